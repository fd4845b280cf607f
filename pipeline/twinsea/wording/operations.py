"""An operation in words, as the report, the workbook and the terminal state it."""

from collections.abc import Collection, Iterator

from twinsea.config.operations import EXAMPLE_BARGE, Operation, Step, subject_of
from twinsea.wording import _, clauses, later, listing
from twinsea.wording.limits import limits_in_words

NORTHS = {
    "true": later("true north"),
    "magnetic": later("magnetic north"),
    "as_given": later("the north of the input's directions"),
}


def described(operation: Operation, norths: Collection[str]) -> str:
    """Its length, limits and vessel in one line. `norths` are the values of the records' column `north`."""
    return clauses(f"{label}: {text}" for label, text in _what_is_set(operation, norths))


def operation_basis(operation: Operation, norths: Collection[str], wind_height: str) -> list[tuple[str, str]]:
    """All that its answer rests on, as labels and texts. What is not set is stated too."""
    rows = list(_what_is_set(operation, norths))
    if any(subject_of(name) == "wind_speed" for name, _limit in operation.all_limits):
        rows.append((_("Wind height"), wind_height))
    if operation.alpha == 1:
        rows.append((_("Forecast factor α"), _("1: no allowance for the error of forecasts")))
    if not (operation.shift or operation.daylight):
        rows.append((_("Hours of work"), _("day and night")))
    return rows


def _what_is_set(operation: Operation, norths: Collection[str]) -> Iterator[tuple[str, str]]:
    if operation.repeat > 1:
        yield (
            _("Campaign"),
            _("the job is done {repeat} times, each as soon as it can", repeat=operation.repeat),
        )
    if not operation.steps:
        yield _("Job"), _length(operation, operation)
    if operation.limits:
        label = _("Limits of all steps") if operation.steps else _("Limits")
        yield label, clauses(limits_in_words(operation.limits, operation.alpha))
    for number, step in enumerate(operation.steps, 1):
        label = listing(filter(None, [_("Step {number}", number=number), step.name]))
        yield label, clauses([_length(step, operation), *limits_in_words(step.limits, operation.alpha)])
    if operation.alpha < 1:
        yield _("Forecast factor α"), f"{operation.alpha:g}"
    if operation.shift or operation.daylight:
        yield _("Hours of work"), listing(_hours_of_work(operation))
    if operation.rao:
        is_example = operation.rao.name == EXAMPLE_BARGE.name
        yield "RAO", listing([operation.rao.name, *([_("an invented barge")] if is_example else [])])
        yield _("Heading"), listing(_heading(operation, norths))
        yield _("Statistic"), _statistic(operation)
    for name, (forward, to_port) in operation.points.items():
        along = (
            _("{metres:g} m aft", metres=-forward)
            if forward < 0
            else _("{metres:g} m forward", metres=forward)
        )
        if to_port < 0:
            across = _("{metres:g} m to starboard", metres=-to_port)
        else:
            across = _("{metres:g} m to port", metres=to_port)
        yield (
            _("Point {name}", name=name),
            _("{along} and {across} of the RAO's origin", along=along, across=across),
        )


def _length(step: Step, operation: Operation) -> str:
    if step.pausable or operation.pausable:
        return _("{hours:g} h, which may be paused", hours=step.hours)
    return _("{hours:g} h without a break", hours=step.hours)


def _hours_of_work(operation: Operation) -> Iterator[str]:
    if operation.shift:
        begins, ends = (f"{int(hour):02}:{round(60 * (hour % 1)):02}" for hour in operation.shift)
        yield f"{begins}–{ends}"
    if operation.daylight:
        yield _("in daylight")


def _heading(operation: Operation, norths: Collection[str]) -> Iterator[str]:
    if not isinstance(operation.heading, str):
        yield _("bow at {degrees:g}°", degrees=operation.heading)
    elif operation.heading == "hold":
        yield _("one heading held through the job")
    elif operation.heading == "best":
        yield _("best heading")
    else:
        yield _("worst heading")
    if operation.heading_range:
        first, last = operation.heading_range
        yield _("within {first:g}° to {last:g}°", first=first, last=last)
    if operation.heading_range or not isinstance(operation.heading, str):
        for north, words in NORTHS.items():
            if north in norths:
                yield _("from {north}", north=_(words))


def _statistic(operation: Operation) -> str:
    if operation.maximum_hours:
        return _("motions are most probable maxima in {hours:g} h", hours=operation.maximum_hours)
    return _("motions are significant single amplitudes")

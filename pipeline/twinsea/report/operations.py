"""An operation in words, as the report and the terminal state it."""

from collections.abc import Collection, Iterator

from twinsea.config.operations import DIRECTIONS, Limits, Operation, Step, is_lower_limit
from twinsea.wording import _, later

_NORTHS = {
    "true": later("true north"),
    "magnetic": later("magnetic north"),
    "as_given": later("the north of the input's directions"),
}


def described(operation: Operation, norths: Collection[str]) -> str:
    """Its length, limits and vessel in one line. `norths` are the values of the records' column `north`."""
    clauses = [_step(operation), *(f"{step.name} {_step(step)}".strip() for step in operation.steps)]
    if operation.alpha < 1:
        clauses.append(_("forecast factor {alpha:g}", alpha=operation.alpha))
    if operation.daylight:
        clauses.append(_("daylight"))
    if operation.shift:
        clauses.append(f"{_('shift')} {operation.shift[0]:g}–{operation.shift[1]:g} h")
    if operation.rao:
        clauses += [
            f"RAO {operation.rao.name}",
            ", ".join(_heading(operation, norths)),
            _statistic(operation),
        ]
    return "; ".join(clause for clause in clauses if clause)


def _step(step: Step) -> str:
    words = [f"{step.hours:g} h"] if step.hours else []
    if step.pausable:
        words.append(_("pausable"))
    return ", ".join([*words, *_limits(step.limits)])


def _limits(limits: Limits) -> Iterator[str]:
    """A direction with both a lowest and a highest value is shown as a range."""
    ranges = [name for name in DIRECTIONS if name in limits and f"min_{name}" in limits]
    for name in ranges:
        yield f"{_(name)} {limits[f'min_{name}']:g}°–{limits[name]:g}°"
    for name, limit in limits.items():
        quantity = name.removeprefix("min_")
        if quantity in ranges:
            continue
        if isinstance(limit, tuple):
            value = ", ".join(f"{period:g} s: {height:g} m" for period, height in limit)
        else:
            value = f"{limit:g}"
        sign = "≥" if is_lower_limit(name) else "≤"
        yield f"{_(quantity)} {sign} {value}"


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
        for north, words in _NORTHS.items():
            if north in norths:
                yield _("from {north}", north=_(words))


def _statistic(operation: Operation) -> str:
    if operation.maximum_hours:
        return _("motions are most probable maxima in {hours:g} h", hours=operation.maximum_hours)
    return _("motions are significant single amplitudes")

"""A plan as the user sees it: in `twinsea inspect`, summary.json and the report.

A plan says which column gives each quantity, in which unit, and why the other columns are not read.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from twinsea.core.messages import Message
from twinsea.parsing.plan.choice import Plan, Use
from twinsea.parsing.plan.columns import Column, Context, Understood, matching

_SENSES = {"from": "coming from", "to": "going to", "cartesian": "going to, anticlockwise from east"}


def describe_plan(
    plan: Plan,
    columns: Sequence[Column],
    understood: Sequence[Understood],
    context: Context,
    taken: Mapping[int, str],
    examples: Callable[[int], list[str]],
) -> dict[str, Any]:
    """The entries of `read_as`. `examples` gives a column's first values.

    `taken` says what the columns outside the plan were read as; one with an empty text is not listed.
    """
    read_as = dict(taken) | _columns_read(plan, understood)
    use_of_column = {use.column: use for use in plan.uses.values()}
    rows = []
    ignored = []
    for index, column in enumerate(columns):
        if read_as.get(index) == "":
            continue
        row = {"column": index + 1, "heading": column.label, "values": examples(index)}
        if index in read_as:
            row["as"] = read_as[index]
        else:
            row["not_read"] = _why_not_read(plan, index, column)
            if any(column.stack) or column.kind != "missing":
                ignored.append(column.label)
        if index in use_of_column:
            row |= _unit_and_sense(use_of_column[index])
        rows.append(row)

    shown: dict[str, Any] = {
        "columns": rows,
        "units": [
            {"of": columns[use.column].label, "value": use.unit.text, "from": use.unit_source}
            for use in plan.uses.values()
        ],
        "notes": _notes_of_turns(plan, columns),
        "ignored": ignored,
        "open": [question.shown() for _, question in sorted(plan.open.items())],
        "settings_used": _settings_used(columns, context),
    }
    if plan.sensors:
        shown["sensors"] = plan.sensors
    if context.provider.name:
        shown["provider"] = context.provider.name
    return shown


def _columns_read(plan: Plan, understood: Sequence[Understood]) -> dict[int, str]:
    """What each column of the plan is read as, such as `wind_speed at 10 m` or `flag on hm0`."""
    read_as = dict.fromkeys(plan.row_flags, "flag on the row")
    for role, use in plan.uses.items():
        meaning = understood[use.column].meaning
        level = f" at {meaning.level:g} m" if meaning.level else ""
        read_as[use.column] = " ".join([role + level, *sorted(meaning.part)])
        read_as |= dict.fromkeys(use.flags, f"flag on {role}")
    return read_as


def _why_not_read(plan: Plan, index: int, column: Column) -> str:
    if index in plan.open:
        return "open"
    if column.kind == "missing":
        return "empty"
    return plan.passed_over.get(index, "not needed")


def _unit_and_sense(use: Use) -> dict[str, str]:
    entries = {"from": use.source, "unit": use.unit.text, "unit_from": use.unit_source}
    if use.bearing:
        entries |= {"sense": _SENSES[use.bearing.sense], "sense_from": use.bearing.source}
    return entries


def _notes_of_turns(plan: Plan, columns: Sequence[Column]) -> list[str]:
    """A note for each direction whose sense is the opposite of ours."""
    notes: list[str] = []
    for role, use in plan.uses.items():
        opposite_sense = "from" if role == "current_direction" else "to"
        if use.bearing and use.bearing.sense == opposite_sense:
            notes.append(Message("{column} is turned by 180°", column=columns[use.column].label))
    return notes


def _settings_used(columns: Sequence[Column], context: Context) -> list[str]:
    """Each entry of `input.columns` that names a column of this file, as `key: column`."""
    settings = context.hints.columns
    named = [(key, setting.column) for key, _, setting in settings.named()]
    named += [("ignore", wanted) for wanted in settings.ignore]
    return [f"{key}: {wanted}" for key, wanted in named if matching(columns, wanted)]

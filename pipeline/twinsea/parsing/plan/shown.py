"""A plan as the user sees it: in `twinsea inspect`, summary.json and the report."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from twinsea.parsing.plan.choice import Plan
from twinsea.parsing.plan.columns import Column, Context, Understood, matching

_SENSES = {"from": "coming from", "to": "going to", "cartesian": "going to, anticlockwise from east"}


def plan_shown(
    plan: Plan,
    columns: Sequence[Column],
    understood: Sequence[Understood],
    context: Context,
    taken: Mapping[int, str],
    examples: Callable[[int], list[str]],
) -> dict[str, Any]:
    """The entries of `read_as`. `taken` says what the columns that are outside the plan were read as."""
    read_as = dict(taken) | dict.fromkeys(plan.row_flags, "flag on the row")
    rows: dict[int, dict[str, str]] = {}
    units = []
    notes = []
    for role, use in plan.uses.items():
        label = columns[use.column].label
        meaning = understood[use.column].meaning
        level = f" at {meaning.level:g} m" if meaning.level else ""
        read_as[use.column] = " ".join([role + level, *sorted(meaning.part)])
        read_as |= dict.fromkeys(use.flags, f"flag on {role}")
        rows[use.column] = {"from": use.source, "unit": use.unit.text, "unit_from": use.unit_source}
        units.append({"of": label, "value": use.unit.text, "from": use.unit_source})
        if use.bearing:
            rows[use.column] |= {"sense": _SENSES[use.bearing.sense], "sense_from": use.bearing.source}
            if use.bearing.sense == ("from" if role == "current_direction" else "to"):
                notes.append(f"{label} is turned by 180°")

    def row(index: int, column: Column) -> dict[str, Any]:
        why_not = "empty" if column.kind == "missing" else plan.passed_over.get(index, "")
        if index in plan.open:
            why_not = "open"
        use = {"as": read_as[index]} if index in read_as else {"not_read": why_not or "not needed"}
        return (
            {"column": index + 1, "heading": column.label, "values": examples(index)}
            | use
            | rows.get(index, {})
        )

    settings = context.hints.columns
    named = [(key, one.column) for key, _, one in settings.named()] + [
        ("ignore", one) for one in settings.ignore
    ]
    return {
        "columns": [row(index, column) for index, column in enumerate(columns) if read_as.get(index) != ""],
        "units": units,
        "notes": notes,
        "ignored": [
            column.label
            for index, column in enumerate(columns)
            if index not in read_as and (any(column.stack) or column.kind != "missing")
        ],
        "open": [question.shown() for _, question in sorted(plan.open.items())],
        "settings_used": [f"{key}: {wanted}" for key, wanted in named if matching(columns, wanted)],
    } | ({"provider": context.provider.name} if context.provider.name else {})

"""Test what a plan gave against the data. A heading can be understood and still be wrong.

A plan says which column gives each quantity, and in which unit. A doubt is a warning about one of its
choices.
"""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from twinsea.core.arrays import Array, Columns, quantile
from twinsea.core.errors import Question
from twinsea.core.messages import Message
from twinsea.parsing.parameters import KINDS, RECORD_HEIGHTS
from twinsea.parsing.plan.choice import Plan
from twinsea.parsing.plan.columns import Column
from twinsea.parsing.plan.scales import setting_for

_FEWEST = 10  # Values that a median says something about.
_HIGHEST_USUAL_HEIGHT = 15  # Metres.
_HIGHEST_USUAL_SPEED = {"wind_speed": 35, "current_speed": 4}  # m/s.
_LONGEST_USUAL_PERIOD = 30  # Seconds.
_CLEARLY_BELOW = 0.95  # The share of Hm0, or of Tz, under which Hmax or Tp is doubted.
_TURN = 2 * np.pi
_FEWEST_FOR_RADIANS = 24
_COMPONENTS_DISAGREE = 30  # Degrees.
_STRONG_WIND = 0.9  # A quantile.
_FRESH_BREEZE = 8  # m/s. A lighter wind need not raise the main sea.
_FEWEST_STRONG_WINDS = 30
_AGAINST_THE_WIND = 120  # Degrees.

_Doubt = tuple[str, Question]
"""A role, and the question about its column."""


def without_impossible_columns(plan: Plan, described: Sequence[Column], columns: Columns) -> Columns:
    """The columns, less any that cannot be what they were taken for. Each doubt is added to `plan.open`."""
    labels = {role: described[use.column].label for role, use in plan.uses.items()}
    for role in columns.keys() & set(RECORD_HEIGHTS):
        usual = _median(columns[role], fewest=1)
        if usual > _HIGHEST_USUAL_HEIGHT:
            cause = Message(
                "its usual height would be {height} m; if the unit is not m, set input.units",
                height=f"{usual:.0f}",
            )
            raise Question(cause, {"units": "cm"})

    kept = dict(columns)
    for role, question in _impossible_columns(plan, labels, columns):
        if role in plan.uses:
            plan.open[plan.uses.pop(role).column] = question
            del kept[role]
    if "current_speed" in kept and _is_signed(kept["current_speed"]):
        kept["current_speed"] = np.abs(kept["current_speed"])
        label = labels["current_speed"]
        cause = Message(
            "column {column} has both signs, as flood and ebb do, so its size is read as the speed",
            column=repr(label),
        )
        question = Question(
            Message("{cause}; input.columns.ignore would leave it out", cause=cause),
            {"columns.ignore": [label]},
        )
        plan.open[plan.uses["current_speed"].column] = question
    for role, question in chain(
        _seemingly_swapped(plan, labels, kept), _seemingly_reversed(plan, labels, kept)
    ):
        plan.open.setdefault(plan.uses[role].column, question)
    return kept


def _impossible_columns(plan: Plan, labels: dict[str, str], columns: Columns) -> Iterator[_Doubt]:
    """The columns whose values cannot be their quantity in their unit, and so are to be left out."""
    for role, use in list(plan.uses.items()):  # The caller removes uses as they are yielded.
        values = columns[role]
        label = labels[role]
        if _median(np.abs(values)) > _HIGHEST_USUAL_SPEED.get(role, np.inf):
            likely_unit = "cm/s" if role == "current_speed" else "km/h"
            yield _in_other_unit(
                role, label, Message("is too fast for {unit}", unit=use.unit.text), likely_unit
            )
        if KINDS[role] == "time" and _median(values) > _LONGEST_USUAL_PERIOD:
            yield _in_other_unit(role, label, Message("is too long for seconds"), "0.1 s")
        if use.bearing and use.unit_source == "default" and _look_like_radians(values):
            yield _in_other_unit(role, label, Message("lies within 2π, as radians do"), "rad")
    has_depth = "dpt" in plan.uses and plan.uses["dpt"].source != "setting"
    if has_depth and "hm0" in columns and _median(columns["dpt"] - columns["hm0"]) < 0:
        cause = Message(
            "column {column} is less than the waves' height, so it is no water depth",
            column=repr(labels["dpt"]),
        )
        silencing = {"columns.ignore": [labels["dpt"]]}
        yield "dpt", Question(Message("{cause}; input.columns.ignore silences this", cause=cause), silencing)


def _in_other_unit(role: str, label: str, cause: str, likely_unit: str) -> _Doubt:
    key = setting_for(role)
    text = Message(
        "column {column} {cause}, and is left out; set its unit in input.{key}",
        column=repr(label),
        cause=cause,
        key=key,
    )
    return role, Question(text, {key: {"column": label, "unit": likely_unit}})


def _seemingly_swapped(plan: Plan, labels: dict[str, str], columns: Columns) -> Iterator[_Doubt]:
    """The columns that are usually below another that they should exceed."""
    for lower, higher in (("hm0", "hmax"), ("tz", "tp"), ("tm02", "tp")):
        if lower not in plan.uses or higher not in plan.uses:
            continue
        if _median(columns[higher] / _CLEARLY_BELOW - columns[lower]) < 0:
            cause = Message(
                "column {higher} is usually below {lower}, as if the two were swapped",
                higher=repr(labels[higher]),
                lower=repr(labels[lower]),
            )
            key = setting_for(lower)
            yield (
                higher,
                Question(
                    Message("{cause}; input.{key} would mend that", cause=cause, key=key),
                    {key: labels[higher]},
                ),
            )


def _seemingly_reversed(plan: Plan, labels: dict[str, str], columns: Columns) -> Iterator[_Doubt]:
    """The directions that seem to have the other sense, by the wind's components or the strongest winds."""
    if {"wind_east", "wind_north", "wind_direction"} <= plan.uses.keys():
        by_components = np.degrees(np.arctan2(-columns["wind_east"], -columns["wind_north"]))
        if _median(_angle_between(by_components, columns["wind_direction"])) > _COMPONENTS_DISAGREE:
            role = "wind_direction"
            text = Message(
                "column {column} disagrees with the wind's components; "
                "if it has the other sense, say so in input.{key}",
                column=repr(labels[role]),
                key=setting_for(role),
            )
            yield role, Question(text, _setting_of_other_sense(plan, role, labels[role]))

    if not {"wind_speed", "wind_direction"} <= columns.keys() or np.isnan(columns["wind_speed"]).all():
        return
    speed = columns["wind_speed"]
    is_strong = speed >= max(np.nanquantile(speed, _STRONG_WIND), _FRESH_BREEZE)
    for role in plan.uses.keys() & {"dir_mean", "dir_peak"}:
        bearing = plan.uses[role].bearing
        if not bearing or bearing.source == "setting":
            continue
        angle = _angle_between(columns[role], columns["wind_direction"])[is_strong]
        if _median(angle, _FEWEST_STRONG_WINDS) > _AGAINST_THE_WIND:
            message = Message(
                "column {column} runs against the strongest winds; "
                "if it has the other sense, say so in {setting}",
                column=repr(labels[role]),
                setting=f"input.{setting_for(role)}",
            )
            yield role, Question(message, _setting_of_other_sense(plan, role, labels[role]))


def _setting_of_other_sense(plan: Plan, role: str, label: str) -> dict[str, object]:
    bearing = plan.uses[role].bearing
    assert bearing
    other_sense = "to" if bearing.sense == "from" else "from"
    return {setting_for(role): {"column": label, "sense": other_sense}}


def _look_like_radians(degrees: Array) -> bool:
    """Whether many different directions all lie within 2π of 0°, or of 180° if they have been turned."""
    known = np.unique(degrees[np.isfinite(degrees)] % 180)
    return bool(known.size >= _FEWEST_FOR_RADIANS and known.max() <= _TURN)


def _is_signed(speed: Array) -> bool:
    """Whether a speed has several negative values. Just one would be a code for no value."""
    return np.unique(speed[speed < 0]).size > 1


def _angle_between(one: Array, other: Array) -> Array:
    """The degrees between two directions, from 0 to 180."""
    return np.asarray(np.abs((one - other + 180) % 360 - 180))


def _median(values: Array, fewest: int = _FEWEST) -> float:
    """The median of the finite values; NaN if there are too few."""
    known = values[np.isfinite(values)]
    return quantile(known, level=0.5) if known.size >= fewest else np.nan

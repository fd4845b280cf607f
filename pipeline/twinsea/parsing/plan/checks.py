"""Test what a plan gave against the data. A heading can be understood and still be wrong."""

from collections.abc import Iterator, Sequence

import numpy as np

from twinsea.core.arrays import Array, Columns, quantile
from twinsea.core.errors import Question
from twinsea.parsing.parameters import KINDS, RECORD_HEIGHTS
from twinsea.parsing.plan.choice import Plan
from twinsea.parsing.plan.columns import Column
from twinsea.parsing.plan.scales import setting_for

_FEWEST = 10  # Values that a median says something about.
_HIGHEST_USUAL_HEIGHT = 15
_HIGHEST_USUAL_SPEED = {"wind_speed": 35, "current_speed": 4}
_LONGEST_USUAL_PERIOD = 30
_CLEARLY_BELOW = 0.95  # The share of Hm0, or of Tz, under which Hmax or Tp is doubted.
_TURN = 2 * np.pi
_FEWEST_FOR_RADIANS = 24
_COMPONENTS_DISAGREE = 30  # Degrees.
_STRONG_WIND = 0.9  # A quantile.
_FRESH_BREEZE = 8  # m/s. A lighter wind need not raise the main sea.
_FEWEST_STRONG_WINDS = 30
_AGAINST_THE_WIND = 120

_Doubt = tuple[str, Question]


def checked(plan: Plan, described: Sequence[Column], columns: Columns) -> Columns:
    """Without the columns that cannot be what they were taken for. The plan keeps each doubt."""
    labels = {role: described[use.column].label for role, use in plan.uses.items()}
    for role in columns.keys() & {*RECORD_HEIGHTS}:
        if (usual := _usual(columns[role], fewest=1)) > _HIGHEST_USUAL_HEIGHT:
            cause = f"its usual height would be {usual:.0f} m; if the unit is not m, set input.units"
            raise Question(cause, {"units": "cm"})

    kept = dict(columns)
    for role, question in _impossible(plan, labels, columns):
        if role in plan.uses:
            plan.open[plan.uses.pop(role).column] = question
            del kept[role]
    if "current_speed" in kept and _is_signed(kept["current_speed"]):
        kept["current_speed"] = np.abs(kept["current_speed"])
        label = labels["current_speed"]
        cause = f"column {label!r} has both signs, as flood and ebb do, so its size is read as the speed"
        question = Question(f"{cause}; input.columns.ignore would leave it out", {"columns.ignore": [label]})
        plan.open[plan.uses["current_speed"].column] = question
    for role, question in _doubtful(plan, labels, kept):
        plan.open.setdefault(plan.uses[role].column, question)
    return kept


def _impossible(plan: Plan, labels: dict[str, str], columns: Columns) -> Iterator[_Doubt]:
    def in_other_unit(role: str, cause: str, unit: str) -> _Doubt:
        key = setting_for(role)
        text = f"column {labels[role]!r} {cause}, and is left out; set its unit in input.{key}"
        return role, Question(text, {key: {"column": labels[role], "unit": unit}})

    for role, use in [*plan.uses.items()]:
        values = columns[role]
        if _usual(np.abs(values)) > _HIGHEST_USUAL_SPEED.get(role, np.inf):
            yield in_other_unit(
                role, f"is too fast for {use.unit.text}", "cm/s" if role == "current_speed" else "km/h"
            )
        if KINDS[role] == "time" and _usual(values) > _LONGEST_USUAL_PERIOD:
            yield in_other_unit(role, "is too long for seconds", "0.1 s")
        if use.bearing and use.unit_source == "default" and _look_like_radians(values):
            yield in_other_unit(role, "lies within 2π, as radians do", "rad")
    has_depth = "dpt" in plan.uses and plan.uses["dpt"].source != "setting"
    if has_depth and "hm0" in columns and _usual(columns["dpt"] - columns["hm0"]) < 0:
        cause = f"column {labels['dpt']!r} is less than the waves' height, so it is no water depth"
        silencing = {"columns.ignore": [labels["dpt"]]}
        yield "dpt", Question(f"{cause}; input.columns.ignore silences this", silencing)


def _doubtful(plan: Plan, labels: dict[str, str], columns: Columns) -> Iterator[_Doubt]:
    for lower, higher in (("hm0", "hmax"), ("tz", "tp"), ("tm02", "tp")):
        if {lower, higher} <= plan.uses.keys() and _usual(
            columns[higher] / _CLEARLY_BELOW - columns[lower]
        ) < 0:
            cause = (
                f"column {labels[higher]!r} is usually below {labels[lower]!r}, as if the two were swapped"
            )
            key = setting_for(lower)
            yield higher, Question(f"{cause}; input.{key} would mend that", {key: labels[higher]})

    def may_be_turned(role: str, cause: str) -> _Doubt:
        bearing = plan.uses[role].bearing
        assert bearing
        key = setting_for(role)
        example = {"column": labels[role], "sense": "to" if bearing.sense == "from" else "from"}
        text = f"column {labels[role]!r} {cause}; if it has the other sense, say so in input.{key}"
        return role, Question(text, {key: example})

    if {"wind_east", "wind_north", "wind_direction"} <= plan.uses.keys():
        by_components = np.degrees(np.arctan2(-columns["wind_east"], -columns["wind_north"]))
        if _usual(_angle(by_components, columns["wind_direction"])) > _COMPONENTS_DISAGREE:
            yield may_be_turned("wind_direction", "disagrees with the wind's components")
    if not {"wind_speed", "wind_direction"} <= columns.keys() or np.isnan(columns["wind_speed"]).all():
        return
    speed = columns["wind_speed"]
    is_strong = speed >= max(np.nanquantile(speed, _STRONG_WIND), _FRESH_BREEZE)
    for role in plan.uses.keys() & {"dir_mean", "dir_peak"}:
        bearing = plan.uses[role].bearing
        angle = _angle(columns[role], columns["wind_direction"])[is_strong]
        if (
            bearing
            and bearing.source != "setting"
            and _usual(angle, _FEWEST_STRONG_WINDS) > _AGAINST_THE_WIND
        ):
            yield may_be_turned(role, "runs against the strongest winds")


def _look_like_radians(degrees: Array) -> bool:
    """They may have been turned by 180° already."""
    known = np.unique(degrees[np.isfinite(degrees)] % 180)
    return bool(known.size >= _FEWEST_FOR_RADIANS and known.max() <= _TURN)


def _is_signed(speed: Array) -> bool:
    """A code for no value would be one negative number."""
    return np.unique(speed[speed < 0]).size > 1


def _angle(one: Array, other: Array) -> Array:
    return np.asarray(np.abs((one - other + 180) % 360 - 180))


def _usual(values: Array, fewest: int = _FEWEST) -> float:
    known = values[np.isfinite(values)]
    return quantile(known, 0.5) if known.size >= fewest else np.nan

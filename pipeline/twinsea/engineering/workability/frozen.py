"""A wind or current that keeps one value for days is a sensor that has stopped."""

import numpy as np

from twinsea.config.operations import DIRECTIONS
from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import iso, own_steps
from twinsea.core.runs import run_numbers
from twinsea.engineering.workability.clock import HOUR, Clock
from twinsea.engineering.workability.quantities import Assessment
from twinsea.schema.records import WEATHER

_DAY = 24 * HOUR
_LONGEST_SPEED = 2 * _DAY  # No calm at sea lasts so long, nor does a wind keep within one knot.
_LONGEST_DIRECTION = 14 * _DAY  # A trade wind keeps to one point of the compass for days.
# Coarse, rounded or daily values each last longer, and a few in a row may be equal.
_MOST_ALIKE = 12
_LONGEST_USUAL = _DAY


def without_frozen_weather(assessment: Assessment, clock: Clock) -> tuple[Assessment, list[str]]:
    """With such readings unknown, and what the user should hear."""
    seconds = clock.read_at
    thawed: Columns = {}
    warnings = []
    for subject in sorted(assessment.measured.keys() & WEATHER.keys()):
        values = assessment.measured[subject]
        rows = np.flatnonzero(np.isfinite(values))
        rows = rows[np.argsort(seconds[rows], stable=True)]
        longest = _LONGEST_DIRECTION if subject in DIRECTIONS else _LONGEST_SPEED
        frozen_seconds = _frozen_seconds(seconds[rows], values[rows], longest)
        frozen = rows[frozen_seconds > 0]
        if not frozen.size:
            continue
        thawed[subject] = values.copy()
        thawed[subject][frozen] = np.nan
        warnings.append(
            f"{subject} is frozen at one value for {frozen_seconds.sum() / HOUR:.0f} h, first at "
            f"{iso(seconds[frozen[0]].astype('datetime64[s]'))}, so those hours are unknown"
        )
    return assessment.changed(lambda quantities: quantities | thawed), warnings


def _frozen_seconds(seconds: Array, values: Array, longest: float) -> Array:
    """The time that each frozen reading stands for, and 0 for the others."""
    if values.size <= _MOST_ALIKE:
        return np.zeros(values.size)
    steps = np.diff(seconds)
    spans = np.clip(steps, 1, np.maximum(own_steps(steps), 1))  # A gap shows nothing of the sensor.
    spans = np.r_[spans, spans[-1]]
    run = run_numbers(values)
    lasts = np.bincount(run, spans)
    others = np.sort(lasts)[:-1]
    usual = min(np.quantile(others, 0.5, method="lower"), _LONGEST_USUAL) if others.size else 0
    is_frozen = (lasts > max(longest, _MOST_ALIKE * usual)) & (np.bincount(run) > _MOST_ALIKE)
    return np.where(is_frozen[run], spans, 0)

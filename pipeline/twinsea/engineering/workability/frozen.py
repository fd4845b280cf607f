"""A wind, current or wave period that keeps one value for days is a sensor that has stopped."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.ndimage import median_filter

from twinsea.config.operations import DIRECTIONS
from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import epoch_seconds, iso, own_steps
from twinsea.core.runs import run_numbers, runs_of
from twinsea.engineering.filled import filled_hours
from twinsea.engineering.workability.clock import HOUR, Clock
from twinsea.engineering.workability.quantities import Assessment
from twinsea.schema.records import BETWEEN, WEATHER_TIME
from twinsea.stages.quality.table_values import PERIODS

_DAY = 24 * HOUR
_LONGEST_SPEED = 2 * _DAY  # No calm at sea lasts so long, nor does a wind keep within one knot.
_LONGEST_DIRECTION = 14 * _DAY  # A trade wind keeps to one point of the compass for days.
_LONGEST_PERIOD = 14 * _DAY  # And its sea to one whole second.
# Coarse, rounded or daily values each last longer, and a few in a row may be equal.
_MOST_ALIKE = 12
_LONGEST_USUAL = _DAY

# In m/s: how far a dead sensor's last digit wanders, and a change that no calm begins or ends with.
_FLICKER = {"wind_speed": 0.15, "current_speed": 0.015}
_JUMP = {"wind_speed": 2.5, "current_speed": 0.25}
_FLICKER_OF_A_CURRENT = 0.03  # Of its highest speed, at most: a weak one may really keep within 1 cm/s.
_BLIP_READINGS = 5  # A median of so many passes over a blip of one or two.
_MOST_BLIPS = 0.15

_SHORTEST_DROPOUT = 6 * HOUR
_LEAST_DROPOUT_READINGS = 4
_LEAST_DROPOUTS = 3
_ABRUPT_SHARE = 1 / 3  # Of the long runs of zeros.

_COMPONENT_DECIMALS = 3


def without_frozen_readings(
    assessment: Assessment, clock: Clock, records: xr.Dataset
) -> tuple[Assessment, list[str]]:
    """With such readings unknown, and what the user should hear."""
    is_frozen: Columns = {}
    warnings = []
    for subject in sorted(assessment.measured.keys() & {*_FLICKER, *DIRECTIONS, *PERIODS}):
        values = assessment.measured[subject]
        rows = np.flatnonzero(np.isfinite(values))
        if rows.size <= _MOST_ALIKE:
            continue
        rows = rows[np.argsort(clock.read_at[rows], stable=True)]
        seconds = clock.read_at[rows]
        if values[rows[0]] and not np.ptp(values[rows]):  # Such as an assumed wind, beside real waves.
            warnings.append(f"{subject} is {values[rows[0]]:g} throughout, and is taken as given")
            continue
        is_dead = np.zeros(rows.size, bool)
        for fault, is_found in _faults(subject, seconds, values[rows], records).items():
            if (is_new := is_found & ~is_dead).any():
                warnings.append(
                    f"{subject} {fault} for {_spans(seconds)[is_new].sum() / HOUR:.0f} h, first at "
                    f"{iso(seconds[is_new.argmax()].astype('datetime64[s]'))}, so those hours are unknown"
                )
            is_dead |= is_found
        if is_dead.any():
            is_frozen[subject] = np.zeros(values.size, bool)
            is_frozen[subject][rows[is_dead]] = True

    def thawed(quantities: Columns) -> Columns:
        blanked = {name: np.where(marks, np.nan, quantities[name]) for name, marks in is_frozen.items()}
        return quantities | blanked

    return assessment.changed(thawed), warnings


def _faults(subject: str, seconds: Array, values: Array, records: xr.Dataset) -> Columns:
    """Which readings have each fault, by the words for it."""
    spans = _spans(seconds)
    if subject in _FLICKER:
        is_frozen = _is_constant(spans, values, _LONGEST_SPEED) | _flickers(subject, seconds, values)
    else:
        is_frozen = _is_constant(spans, values, _LONGEST_PERIOD if subject in PERIODS else _LONGEST_DIRECTION)
    found = {"is frozen at one value": is_frozen}
    if subject in _JUMP:
        found["drops out to zero"] = _is_dropout(spans, values, _JUMP[subject])
    flow = subject.partition("_")[0]
    if f"{flow}_speed" in _FLICKER:
        found["has a frozen component"] = _has_frozen_component(flow, seconds, records)
    return found


def _spans(seconds: Array) -> Array:
    """The time that each reading stands for."""
    steps = np.diff(seconds)
    spans = np.clip(steps, 1, np.maximum(own_steps(steps), 1))  # A gap shows nothing of the sensor.
    return np.asarray(np.r_[spans, spans[-1]])


def _usual_seconds(spans: Array, values: Array) -> float:
    """How long a value usually lasts."""
    others = np.sort(np.bincount(run_numbers(values), spans))[:-1]
    return float(min(np.quantile(others, 0.5, method="lower"), _LONGEST_USUAL)) if others.size else 0


def _is_constant(spans: Array, values: Array, longest: float) -> Array:
    run = run_numbers(values)
    is_long = np.bincount(run, spans) > max(longest, _MOST_ALIKE * _usual_seconds(spans, values))
    return np.asarray((is_long & (np.bincount(run) > _MOST_ALIKE))[run])


def _flickers(subject: str, seconds: Array, speeds: Array) -> Array:
    """The stretches that keep within a last digit of one speed, but for a blip now and then."""
    band = _FLICKER[subject]
    if subject == "current_speed":
        band = min(band, _FLICKER_OF_A_CURRENT * speeds.max())
    spans = _spans(seconds)
    usual = max(_usual_seconds(spans, speeds), HOUR * filled_hours(seconds, speeds))
    longest = int(max(_LONGEST_SPEED, _MOST_ALIKE * usual)) + 1
    elapsed = np.cumsum(spans).astype(np.int64)
    window = pd.Timedelta(seconds=longest)

    def up_to_each(values: Array) -> "pd.api.typing.Rolling[pd.Series[float]]":
        return pd.Series(values, pd.to_timedelta(elapsed, unit="s"), float).rolling(window)

    level = median_filter(speeds, _BLIP_READINGS, mode="mirror")
    is_level = (up_to_each(level).max() - up_to_each(level).min()).to_numpy() <= band
    has_few_blips = up_to_each(np.abs(speeds - level) > band).mean().to_numpy() <= _MOST_BLIPS
    first = np.searchsorted(elapsed, elapsed - longest, "right")
    is_whole = (elapsed >= longest) & (np.arange(speeds.size) - first >= _MOST_ALIKE)
    last = np.flatnonzero(is_level & has_few_blips & is_whole)
    opened = np.bincount(first[last], minlength=speeds.size + 1)
    closed = np.bincount(last + 1, minlength=speeds.size + 1)
    return np.asarray(np.cumsum(opened - closed)[:-1] > 0)


def _is_dropout(spans: Array, speeds: Array, jump: float) -> Array:
    """Hours of zeros with a jump at an end, in a series in which many have one at both."""
    is_zero = speeds == 0
    zeros = runs_of(is_zero)
    elapsed = np.r_[0, np.cumsum(spans)]
    shortest = max(_SHORTEST_DROPOUT, _LEAST_DROPOUT_READINGS * _usual_seconds(spans, speeds))
    is_long = elapsed[zeros.last + 1] - elapsed[zeros.first] >= shortest
    padded = np.r_[0, speeds, 0]
    jumps = np.array([padded[zeros.first], padded[zeros.last + 2]]) >= jump
    found = np.zeros(speeds.size, bool)
    if (is_long & jumps.all(0)).sum() >= max(_LEAST_DROPOUTS, _ABRUPT_SHARE * is_long.sum()):
        found[is_zero] = np.repeat(is_long & jumps.any(0), zeros.sizes)
    return found


def _has_frozen_component(flow: str, at: Array, records: xr.Dataset) -> Array:
    """The times at which the eastward or northward part is constant, though the direction is not."""
    seconds, speed, direction = _vectors(flow, records)
    if seconds.size <= _MOST_ALIKE:
        return np.zeros(at.size, bool)
    spans = _spans(seconds)
    found = np.zeros(seconds.size, bool)
    for part in (np.sin, np.cos):
        component = np.round(speed * part(np.radians(direction)), _COMPONENT_DECIMALS)
        run = run_numbers(component)
        # A stuck vane, or a steady wind on a coarse compass, has one direction and a sound speed.
        turns = np.bincount(run[1:], (np.diff(direction % 360) != 0) & (np.diff(run) == 0), run[-1] + 1)
        found |= _is_constant(spans, component, _LONGEST_SPEED) & (turns[run] > 1)
    if flow == "current" and found.all():  # A tide may be given along its channel alone.
        return np.zeros(at.size, bool)
    return np.asarray(np.interp(at, seconds, found, left=0, right=0) == 1)


def _vectors(flow: str, records: xr.Dataset) -> tuple[Array, Array, Array]:
    """The times, speeds and directions of the readings that have both, in order."""
    parts = [np.empty((3, 0))]
    for time, ending in (("time", ""), (WEATHER_TIME, BETWEEN)):
        names = [f"{flow}_speed{ending}", f"{flow}_direction{ending}"]
        if all(name in records for name in names):
            columns = [records[name].values for name in names]
            parts.append(np.array([epoch_seconds(records[time].values), *columns], float))
    readings = np.hstack(parts)
    readings = readings[:, np.isfinite(readings).all(0) & (readings[1] > 0)]
    seconds, speed, direction = readings[:, np.argsort(readings[0], stable=True)]
    return seconds, speed, direction

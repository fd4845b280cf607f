"""Readings of wind, current, direction or wave period from a sensor that has stopped.

docs/workability.md describes each fault. `spans` are the seconds that each reading stands for.

A frozen reading is one that is stuck at one value. A subject is the quantity that a limit is on, and the
assessment holds each record's value of every subject. The clock is the even time steps that windows are
counted on.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.operations import DIRECTIONS
from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import DAY, HOUR, epoch_seconds, iso, own_steps
from twinsea.core.messages import Message, quantity_named
from twinsea.core.runs import run_numbers, runs_of
from twinsea.engineering.filled import filled_hours
from twinsea.engineering.workability.clock import Clock
from twinsea.engineering.workability.quantities import Assessment
from twinsea.schema.codes import is_usable
from twinsea.schema.records import BETWEEN_SUFFIX, WEATHER_TIME
from twinsea.stages.quality.table_values import PERIODS

# The longest that a sound sensor keeps one value.
_LONGEST_SPEED_SECONDS = 2 * DAY  # No calm at sea lasts so long, nor does a wind keep within one knot.
_LONGEST_DIRECTION_SECONDS = 14 * DAY  # A trade wind keeps to one point of the compass for days.
_LONGEST_PERIOD_SECONDS = 14 * DAY  # A trade wind's sea keeps to one whole second for days.
_LONGEST_HEIGHT_SECONDS = 14 * DAY
# Coarse, rounded or daily values each last longer, and a few in a row may be equal. So a frozen stretch must
# also hold more than so many readings, and last so many times as long as a value usually does.
_MOST_ALIKE = 12
_LONGEST_USUAL_SECONDS = DAY

_SPEEDS = ("wind_speed", "current_speed")
# In m/s: how far a dead sensor's last digit wanders, and a change that no calm begins or ends with.
_FLICKER = {"wind_speed": 0.15, "current_speed": 0.015}
_JUMP = {"wind_speed": 2.5, "current_speed": 0.25}
_FLICKER_OF_A_CURRENT = 0.03  # Of its highest speed, at most: a weak one may really keep within 1 cm/s.
_BLIP_READINGS = 5  # A median of so many passes over a blip of one or two.
_MOST_BLIPS_SHARE = 0.15

_SHORTEST_DROPOUT_SECONDS = 6 * HOUR
_LEAST_DROPOUT_READINGS = 4
_LEAST_DROPOUTS = 3
_ABRUPT_SHARE = 1 / 3  # Of the long runs of zeros.

_COMPONENT_DECIMALS = 3


class _Faults(NamedTuple):
    """Which readings have each fault. A reading has only the first that applies to it."""

    is_frozen: Array
    is_dropout: Array
    has_frozen_component: Array


def without_frozen_readings(
    assessment: Assessment, clock: Clock, records: xr.Dataset
) -> tuple[Assessment, list[str]]:
    """The assessment with the readings of a stopped sensor as NaN, and the warnings about them."""
    dead_rows: Columns = {}
    warnings: list[str] = []
    for subject in sorted(assessment.measured.keys() & {*_SPEEDS, *DIRECTIONS, *PERIODS}):
        rows = np.flatnonzero(np.isfinite(assessment.measured[subject]))
        if rows.size <= _MOST_ALIKE:
            continue
        rows = rows[np.argsort(clock.read_at[rows], stable=True)]
        seconds = clock.read_at[rows]
        values = assessment.measured[subject][rows]
        if values[0] != 0 and np.ptp(values) == 0:  # Such as an assumed wind, beside real waves.
            warnings.append(
                Message(
                    "{quantity} is {value} throughout, and is taken as given",
                    quantity=quantity_named(subject),
                    value=f"{values[0]:g}",
                )
            )
            continue
        faults = _find_faults(subject, seconds, values, records)
        is_dead = faults.is_frozen | faults.is_dropout | faults.has_frozen_component
        if is_dead.any():
            dead_rows[subject] = rows[is_dead]
            warnings += _fault_warnings(subject, seconds, faults)
    return assessment.changed(partial(_blanked, rows_by_subject=dead_rows)), warnings


def without_frozen_periods(records: xr.Dataset) -> tuple[xr.Dataset, list[str]]:
    """The records with frozen periods as NaN, and the warnings. For work that would disguise equal values."""
    seconds = epoch_seconds(records["time"].values)
    warnings: list[str] = []
    for name in PERIODS:
        if name not in records:
            continue
        values = records[name].values
        rows = np.flatnonzero(np.isfinite(values))
        if rows.size <= _MOST_ALIKE or np.ptp(values[rows]) == 0:
            continue
        faults = _find_faults(name, seconds[rows], values[rows], records)
        if faults.is_frozen.any():
            values = values.copy()
            values[rows[faults.is_frozen]] = np.nan
            records = records.assign({name: records[name].copy(data=values)})
            warnings += _fault_warnings(name, seconds[rows], faults)
    return records, warnings


def still_height_warnings(records: xr.Dataset) -> list[str]:
    """A height that keeps one value for weeks still counts, since a harbour's rounded calm may do that."""
    usable = is_usable(records["qc_flag"].values)
    seconds = epoch_seconds(records["time"].values[usable])
    hm0 = records["hm0"].values[usable]
    if hm0.size <= _MOST_ALIKE or np.ptp(hm0) == 0:
        return []
    spans = _spans(seconds)
    is_still = _keeps_one_value(spans, hm0, _LONGEST_HEIGHT_SECONDS)
    if not is_still.any():
        return []
    warning = Message(
        "Hm0 keeps one value for {hours} h, first at {time}. Those hours count, though it may be frozen",
        hours=f"{spans[is_still].sum() / HOUR:.0f}",
        time=iso(seconds[is_still.argmax()].astype("datetime64[s]")),
    )
    return [warning]


def _blanked(quantities: Columns, rows_by_subject: Columns) -> Columns:
    """The quantities, with NaN in the rows that `rows_by_subject` gives for each."""
    blanked = dict(quantities)
    for subject, rows in rows_by_subject.items():
        blanked[subject] = quantities[subject].copy()
        blanked[subject][rows] = np.nan
    return blanked


def _fault_warnings(subject: str, seconds: Array, faults: _Faults) -> list[str]:
    spans = _spans(seconds)

    def fields(is_faulty: Array) -> dict[str, object]:
        first = seconds[is_faulty.argmax()].astype("datetime64[s]")
        return {
            "quantity": quantity_named(subject),
            "hours": f"{spans[is_faulty].sum() / HOUR:.0f}",
            "time": iso(first),
        }

    warnings: list[str] = []
    if faults.is_frozen.any():
        warnings.append(
            Message(
                "{quantity} is frozen at one value for {hours} h, first at {time}, "
                "so those hours are unknown",
                **fields(faults.is_frozen),
            )
        )
    if faults.is_dropout.any():
        warnings.append(
            Message(
                "{quantity} drops out to zero for {hours} h, first at {time}, so those hours are unknown",
                **fields(faults.is_dropout),
            )
        )
    if faults.has_frozen_component.any():
        warnings.append(
            Message(
                "{quantity} has a frozen component for {hours} h, first at {time}, "
                "so those hours are unknown",
                **fields(faults.has_frozen_component),
            )
        )
    return warnings


def _find_faults(subject: str, seconds: Array, values: Array, records: xr.Dataset) -> _Faults:
    """The faults of one quantity's known readings, which are in order of time."""
    spans = _spans(seconds)
    is_dropout = np.zeros(values.size, bool)
    if subject in _SPEEDS:
        is_frozen = _keeps_one_value(spans, values, _LONGEST_SPEED_SECONDS)
        is_frozen |= _flickers(subject, seconds, spans, values)
        is_dropout = _is_dropout(spans, values, _JUMP[subject]) & ~is_frozen
    elif subject in PERIODS:
        is_frozen = _keeps_one_value(spans, values, _LONGEST_PERIOD_SECONDS)
    else:
        is_frozen = _keeps_one_value(spans, values, _LONGEST_DIRECTION_SECONDS)

    has_frozen_component = np.zeros(values.size, bool)
    flow = subject.partition("_")[0]
    if flow in ("wind", "current"):
        has_frozen_component = _has_frozen_component(flow, seconds, records) & ~is_frozen & ~is_dropout
    return _Faults(is_frozen, is_dropout, has_frozen_component)


def _spans(seconds: Array) -> Array:
    """The seconds that each reading stands for: the step to the next, but no more than the usual step."""
    steps = np.diff(seconds)
    spans = np.clip(steps, 1, np.maximum(own_steps(steps), 1))  # A gap shows nothing of the sensor.
    return np.asarray(np.r_[spans, spans[-1]])


def _usual_seconds(spans: Array, values: Array) -> float:
    """How long a value usually lasts: the median run of equal values, leaving out the longest."""
    run_seconds = np.bincount(run_numbers(values), weights=spans)
    all_but_longest = np.sort(run_seconds)[:-1]
    if not all_but_longest.size:
        return 0
    return float(min(np.quantile(all_but_longest, 0.5, method="lower"), _LONGEST_USUAL_SECONDS))


def _keeps_one_value(spans: Array, values: Array, longest_seconds: float) -> Array:
    """The readings in a run of equal values that is too long for a sound sensor."""
    run = run_numbers(values)
    longest_seconds = max(longest_seconds, _MOST_ALIKE * _usual_seconds(spans, values))
    is_long = np.bincount(run, weights=spans) > longest_seconds
    has_many_readings = np.bincount(run) > _MOST_ALIKE
    return np.asarray((is_long & has_many_readings)[run])


def _flickers(subject: str, seconds: Array, spans: Array, speeds: Array) -> Array:
    """The readings in a long window that keeps within a last digit of one speed, but for a few blips."""
    from scipy.ndimage import median_filter  # Slow to import, and needed only for a limit on wind or current.

    tolerance = _FLICKER[subject]
    if subject == "current_speed":
        tolerance = min(tolerance, _FLICKER_OF_A_CURRENT * speeds.max())
    usual_seconds = max(_usual_seconds(spans, speeds), HOUR * filled_hours(seconds, speeds))
    window_seconds = int(max(_LONGEST_SPEED_SECONDS, _MOST_ALIKE * usual_seconds)) + 1
    elapsed = np.cumsum(spans).astype(np.int64)

    # Each reading ends one window.
    level = median_filter(speeds, _BLIP_READINGS, mode="mirror")
    levels = _trailing_windows(level, elapsed, window_seconds)
    is_level = (levels.max() - levels.min()).to_numpy() <= tolerance
    is_blip = np.abs(speeds - level) > tolerance
    has_few_blips = _trailing_windows(is_blip, elapsed, window_seconds).mean().to_numpy() <= _MOST_BLIPS_SHARE
    first = np.searchsorted(elapsed, elapsed - window_seconds, "right")
    is_whole = (elapsed >= window_seconds) & (np.arange(speeds.size) - first >= _MOST_ALIKE)
    last = np.flatnonzero(is_level & has_few_blips & is_whole)

    # A reading lies in such a window if more of them have opened than closed by then.
    opened = np.bincount(first[last], minlength=speeds.size + 1)
    closed = np.bincount(last + 1, minlength=speeds.size + 1)
    return np.asarray(np.cumsum(opened - closed)[:-1] > 0)


def _trailing_windows(
    values: Array, elapsed: Array, window_seconds: int
) -> "pd.api.typing.Rolling[pd.Series[float]]":
    """The window that ends at each value. `elapsed` has the seconds up to each."""
    series = pd.Series(values, index=pd.to_timedelta(elapsed, unit="s"), dtype=float)
    return series.rolling(pd.Timedelta(seconds=window_seconds))


def _is_dropout(spans: Array, speeds: Array, jump: float) -> Array:
    """The readings in a long run of zeros with a jump at an end, if many such runs have one at both ends."""
    is_zero = speeds == 0
    zeros = runs_of(is_zero)
    elapsed = np.r_[0, np.cumsum(spans)]
    shortest = max(_SHORTEST_DROPOUT_SECONDS, _LEAST_DROPOUT_READINGS * _usual_seconds(spans, speeds))
    is_long = elapsed[zeros.last + 1] - elapsed[zeros.first] >= shortest
    previous_speed = np.r_[0, speeds[:-1]]
    next_speed = np.r_[speeds[1:], 0]
    begins_abruptly = previous_speed[zeros.first] >= jump
    ends_abruptly = next_speed[zeros.last] >= jump

    is_dropout = np.zeros(speeds.size, bool)
    abrupt_count = (is_long & begins_abruptly & ends_abruptly).sum()
    if abrupt_count >= max(_LEAST_DROPOUTS, _ABRUPT_SHARE * is_long.sum()):
        is_dropout[is_zero] = np.repeat(is_long & (begins_abruptly | ends_abruptly), zeros.sizes)
    return is_dropout


def _has_frozen_component(flow: str, asked_seconds: Array, records: xr.Dataset) -> Array:
    """Whether, at each asked time, the eastward or northward part is constant though the direction is not.

    `flow` is "wind" or "current".
    """
    seconds, speed, direction = _vector_readings(flow, records)
    if seconds.size <= _MOST_ALIKE:
        return np.zeros(asked_seconds.size, bool)
    spans = _spans(seconds)
    has_turned = np.diff(direction % 360) != 0
    angle = np.radians(direction)
    is_frozen = np.zeros(seconds.size, bool)
    for component in (speed * np.sin(angle), speed * np.cos(angle)):
        rounded = np.round(component, _COMPONENT_DECIMALS)
        run = run_numbers(rounded)
        # A stuck vane, or a steady wind on a coarse compass, has one direction and a sound speed.
        turns_by_run = np.bincount(run[1:], weights=has_turned & (np.diff(run) == 0), minlength=run[-1] + 1)
        is_frozen |= _keeps_one_value(spans, rounded, _LONGEST_SPEED_SECONDS) & (turns_by_run[run] > 1)
    if flow == "current" and is_frozen.all():  # A tide may be given along its channel alone.
        return np.zeros(asked_seconds.size, bool)
    # A time between two readings counts only if both are frozen.
    return np.asarray(np.interp(asked_seconds, seconds, is_frozen, left=0, right=0) == 1)


def _vector_readings(flow: str, records: xr.Dataset) -> Array:
    """Three rows: the seconds, speed and direction of the readings that have both, in order of time.

    They include the readings between the wave records, and leave out calms.
    """
    parts = [np.empty((3, 0))]
    for time_name, suffix in (("time", ""), (WEATHER_TIME, BETWEEN_SUFFIX)):
        speed_name = f"{flow}_speed{suffix}"
        direction_name = f"{flow}_direction{suffix}"
        if speed_name in records and direction_name in records:
            seconds = epoch_seconds(records[time_name].values)
            parts.append(
                np.array([seconds, records[speed_name].values, records[direction_name].values], float)
            )
    readings = np.hstack(parts)
    seconds, speed, _ = readings
    kept = np.flatnonzero(np.isfinite(readings).all(0) & (speed > 0))
    return readings[:, kept[np.argsort(seconds[kept], stable=True)]]

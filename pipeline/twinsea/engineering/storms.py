"""Storms: independent peaks over a threshold, the table of the largest, and what is doubtful about them.

A doubt is a warning about a storm's peak.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.clock import HOUR, cadence, epoch_seconds, share_of_time
from twinsea.core.messages import Message, joined_by_semicolons
from twinsea.engineering.series import usable_column
from twinsea.schema.codes import FAILING_TESTS, QcFlag, QcTest, describe_tests, is_usable

_STORM_QUANTILE = 0.95  # Of Hm0.
_JUST_BELOW_METRES = 1e-9  # So that a record that equals the quantile is over the threshold.
_LOST_RECORD_STEPS = 1.5  # A gap of more than so many usual steps has lost a record.
# A storm may have peaked in a gap that is this much longer than the usual step, and this near its peak.
_LONG_GAP_SECONDS = 3 * HOUR
_NEAR_PEAK_SECONDS = 12 * HOUR


@dataclass(frozen=True)
class Storms:
    """The rows of each storm's peak, and of its first and its last record over the threshold."""

    peak: Array
    first: Array
    last: Array


def find_storms(seconds: Array, height: Array, threshold: float, separation_hours: float) -> Storms:
    """Group the records over the threshold into storms, which lie more than `separation_hours` apart."""
    over = np.flatnonzero(height > threshold)
    opens_storm = np.diff(seconds[over], prepend=-np.inf) > separation_hours * HOUR
    closes_storm = np.roll(opens_storm, -1)
    storm = np.cumsum(opens_storm)
    # Sorted by height within each storm, so each peak takes the place of its storm's first record.
    highest_first = over[np.lexsort((-height[over], storm))]
    return Storms(peak=highest_first[opens_storm], first=over[opens_storm], last=over[closes_storm])


def largest_storms(
    records: xr.Dataset, direction: str, count: int, separation_hours: float
) -> tuple[pd.DataFrame, list[str]]:
    """The table of the `count` largest storms, and the messages of its column `doubt`.

    `direction` names the variable that the column of that name holds.
    """
    usable = is_usable(records["qc_flag"].values)
    time = records["time"].values[usable]
    seconds = epoch_seconds(time)

    def column(name: str) -> Array:
        return usable_column(records, name, usable)

    hm0 = column("hm0")
    threshold = np.quantile(hm0, _STORM_QUANTILE, method="lower") - _JUST_BELOW_METRES
    storms = find_storms(seconds, hm0, threshold, separation_hours)
    largest = np.argsort(-hm0[storms.peak], stable=True)[:count]
    peak = storms.peak[largest]
    first = storms.first[largest]
    last = storms.last[largest]

    hmax = column("hmax")
    seconds_above = np.where(hm0 > threshold, np.nan_to_num(share_of_time(seconds)), 0)
    hours_above_so_far = np.r_[0, np.cumsum(seconds_above)] / HOUR
    doubts = _storm_doubts(seconds, column("qc_flag"), column("qc_tests"), peak)
    table = {
        "rank": np.arange(peak.size) + 1,
        "time": time[peak],
        "hm0": hm0[peak],
        "hmax": [np.fmax.reduce(hmax[start : end + 1]) for start, end in zip(first, last, strict=True)],
        **{name: column(name)[peak] for name in ("tp", "tm02", "tz")},
        "direction": column(direction)[peak],
        "start": time[first],
        "end": time[last],
        "threshold": threshold,
        "hours_above": hours_above_so_far[last + 1] - hours_above_so_far[first],
        "doubt": [str(doubt) for doubt in doubts],
    }
    return pd.DataFrame(table), doubts


def rejected_peaks(records: xr.Dataset, storms: pd.DataFrame, count: int) -> pd.DataFrame:
    """The rejected records that would have been among the `count` largest storms, the highest first."""
    if len(storms) >= count:
        height_to_beat = storms["hm0"].iloc[-1]
    else:
        height_to_beat = storms["threshold"].iloc[-1]
    hm0 = records["hm0"].values
    rows = np.flatnonzero((records["qc_flag"].values == QcFlag.FAIL) & (hm0 > height_to_beat))
    rows = rows[np.argsort(-hm0[rows], stable=True)]
    tests = pd.Series(records["qc_tests"].values[rows])
    names = {bits: _names_of_rejecting_tests(bits) for bits in set(tests)}
    return pd.DataFrame({"time": records["time"].values[rows], "hm0": hm0[rows], "tests": tests.map(names)})


def _names_of_rejecting_tests(bits: int) -> str:
    """The names of a record's failed tests that reject it; if none rejects, the names of all that failed."""
    if bits & FAILING_TESTS:
        return describe_tests(bits & FAILING_TESTS)
    return describe_tests(bits)


def _storm_doubts(seconds: Array, flags: Array, tests: Array, peaks: Array) -> list[str]:
    """For each row in `peaks`, a message with its doubts, or an empty text."""
    usual_step = np.nan_to_num(cadence(seconds))
    # The time before the first record, and after the last, is a gap too.
    edges = np.r_[-np.inf, seconds, np.inf]
    gap_starts, gap_ends = edges[:-1], edges[1:]
    gaps = gap_ends - gap_starts
    by_peak = []
    for peak in peaks:
        doubts = []
        if tests[peak] & QcTest.DUPLICATE_DISAGREES:
            doubts.append(Message("disputed between copies"))
        elif flags[peak] == QcFlag.SUSPECT:
            doubts.append(Message("suspect"))
        lacks_neighbour = max(gaps[peak], gaps[peak + 1]) > _LOST_RECORD_STEPS * usual_step[peak]
        earliest, latest = seconds[peak] - _NEAR_PEAK_SECONDS, seconds[peak] + _NEAR_PEAK_SECONDS
        gaps_nearby = gaps[(gap_ends > earliest) & (gap_starts < latest)]
        if lacks_neighbour or gaps_nearby.max() > usual_step[peak] + _LONG_GAP_SECONDS:
            doubts.append(Message("beside a gap"))
        by_peak.append(joined_by_semicolons(doubts))
    return by_peak

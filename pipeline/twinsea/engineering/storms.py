"""Storms: independent peaks over a threshold, the table of the largest, and what is doubtful about them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.clock import cadence, epoch_seconds, share_of_time
from twinsea.schema.codes import FAILING_TESTS, QcFlag, QcTest, describe_tests, is_usable

_HOUR = 3600
_STORM_QUANTILE = 0.95
_LOST_RECORD = 1.5  # Times the usual step.
# A storm may have peaked in a gap that is this much longer than the usual step, and this near its peak.
_LONG_GAP = 3 * _HOUR
_NEAR_PEAK = 12 * _HOUR

SUSPECT = "suspect"
DISPUTED = "disputed between copies"
BESIDE_A_GAP = "beside a gap"


@dataclass(frozen=True)
class Storms:
    """The rows of each storm's peak, and of its first and its last record over the threshold."""

    peak: Array
    first: Array
    last: Array


def find_storms(seconds: Array, height: Array, threshold: float, separation_hours: float) -> Storms:
    over = np.flatnonzero(height > threshold)
    opens_storm = np.diff(seconds[over], prepend=-np.inf) > separation_hours * _HOUR
    closes_storm = np.roll(opens_storm, -1)
    storm = np.cumsum(opens_storm)
    highest_first = over[np.lexsort((-height[over], storm))]
    return Storms(peak=highest_first[opens_storm], first=over[opens_storm], last=over[closes_storm])


def largest_storms(records: xr.Dataset, direction: str, count: int, separation_hours: float) -> pd.DataFrame:
    """`direction` names the variable that the column of that name holds."""
    usable = is_usable(records["qc_flag"].values)
    time = records["time"].values[usable]
    seconds = epoch_seconds(time)

    def column(name: str) -> Array:
        return records[name].values[usable] if name in records else np.full(time.size, np.nan)

    hm0 = column("hm0")
    threshold = np.quantile(hm0, _STORM_QUANTILE, method="lower") - 1e-9
    storms = find_storms(seconds, hm0, threshold, separation_hours)
    largest = np.argsort(-hm0[storms.peak], stable=True)[:count]
    peak = storms.peak[largest]
    first = storms.first[largest]
    last = storms.last[largest]

    hmax = column("hmax")
    hours_above = np.r_[0, np.cumsum(np.nan_to_num(share_of_time(seconds)) * (hm0 > threshold))] / _HOUR
    return pd.DataFrame(
        {
            "rank": np.arange(peak.size) + 1,
            "time": time[peak],
            "hm0": hm0[peak],
            "hmax": [np.fmax.reduce(hmax[start : end + 1]) for start, end in zip(first, last, strict=True)],
            **{name: column(name)[peak] for name in ("tp", "tm02", "tz")},
            "direction": column(direction)[peak],
            "start": time[first],
            "end": time[last],
            "threshold": threshold,
            "hours_above": hours_above[last + 1] - hours_above[first],
            "doubt": _doubts(seconds, column("qc_flag"), column("qc_tests"), peak),
        }
    )


def rejected_peaks(records: xr.Dataset, storms: pd.DataFrame, count: int) -> pd.DataFrame:
    """The rejected records that would have been among the `count` largest storms, the highest first."""
    lowest = storms["hm0" if len(storms) >= count else "threshold"].iloc[-1]
    hm0 = records["hm0"].values
    rows = np.flatnonzero((records["qc_flag"].values == QcFlag.FAIL) & (hm0 > lowest))
    rows = rows[np.argsort(-hm0[rows], stable=True)]
    tests = pd.Series(records["qc_tests"].values[rows])
    reasons = {found: describe_tests(found & FAILING_TESTS or found) for found in set(tests)}
    return pd.DataFrame({"time": records["time"].values[rows], "hm0": hm0[rows], "tests": tests.map(reasons)})


def _doubts(seconds: Array, flag: Array, tests: Array, peaks: Array) -> list[str]:
    usual_step = np.nan_to_num(cadence(seconds))
    # The time before the first record, and after the last, is a gap too.
    edges = np.r_[-np.inf, seconds, np.inf]
    gaps = np.diff(edges)
    found = []
    for peak in peaks:
        doubts = []
        if tests[peak] & QcTest.DUPLICATE_DISAGREES:
            doubts.append(DISPUTED)
        elif flag[peak] == QcFlag.SUSPECT:
            doubts.append(SUSPECT)
        is_near = (edges[1:] > seconds[peak] - _NEAR_PEAK) & (edges[:-1] < seconds[peak] + _NEAR_PEAK)
        lacks_neighbour = gaps[peak : peak + 2].max() > _LOST_RECORD * usual_step[peak]
        if lacks_neighbour or gaps[is_near].max() > usual_step[peak] + _LONG_GAP:
            doubts.append(BESIDE_A_GAP)
        found.append("; ".join(doubts))
    return found

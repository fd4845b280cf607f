"""The persistence table: how often Hm0 stays within a height for so many hours."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.operations import Operation
from twinsea.config.settings import Climate
from twinsea.core.arrays import Array, ratio
from twinsea.core.clock import epoch_seconds
from twinsea.engineering.groups import MONTHS, counts_by_month, month_of_year
from twinsea.engineering.workability.clock import Clock
from twinsea.engineering.workability.conditions import conditions_of
from twinsea.engineering.workability.quantities import assess
from twinsea.engineering.workability.windows import next_marked


def persistence_table(records: xr.Dataset, settings: Climate, bridge_hours: float) -> pd.DataFrame:
    """A row for each month, height and window. Each is what an operation with that one limit would get."""
    seconds = epoch_seconds(records["time"].values)
    heights = sorted(set(settings.persistence_hm0))
    # A window of part of an hour needs a finer clock, which must not move the shares of the others.
    windows_by_step = defaultdict(list)
    clocks = {}
    for hours in set(settings.persistence_hours):
        clock = Clock.of(seconds, _job(hours, heights[0]), records.attrs["utc_offset"])
        clocks[clock.step] = clock
        windows_by_step[clock.step].append(hours)

    parts: list[pd.DataFrame] = []
    for step, windows in windows_by_step.items():
        parts += _rows_on_clock(records, clocks[step], heights, windows, bridge_hours)
    table = pd.concat(parts).rename_axis("month_number")
    return table.sort_values(["month_number", "hm0", "hours"]).reset_index(drop=True)


def _job(hours: float, hm0: float) -> Operation:
    return Operation(name="window", hours=hours, limits={"hm0": hm0})


def _rows_on_clock(
    records: xr.Dataset, clock: Clock, heights: list[float], windows: list[float], bridge_hours: float
) -> Iterator[pd.DataFrame]:
    """The months of each height and window, indexed by their place in the year."""
    assessment = assess(records, _job(windows[0], heights[0]), rao=None, threads=1)
    month = month_of_year(clock.time, records.attrs["utc_offset"]).astype(np.int8)
    is_listed = np.r_[np.bincount(month, minlength=12) > 0, True]
    for hm0 in heights:
        verdict = conditions_of(_job(windows[0], hm0), assessment, clock, records, bridge_hours).overall
        good_steps_ahead = _run_ahead(verdict.is_good)
        known_steps_ahead = _run_ahead(verdict.is_known)
        for hours in windows:
            length = clock.steps_in(hours)
            known = counts_by_month(month[known_steps_ahead >= length])
            starts = counts_by_month(month[good_steps_ahead >= length])
            columns = {
                "month": [*MONTHS, "all"],
                "hm0": hm0,
                "hours": hours,
                "start_share_known": ratio(starts, known),
                "known_hours": clock.step_hours * known,
            }
            yield pd.DataFrame(columns)[is_listed]


def _run_ahead(marks: Array) -> Array:
    """From each step, how many in a row are marked."""
    return np.asarray(next_marked(~marks)[:-1] - np.arange(marks.size))

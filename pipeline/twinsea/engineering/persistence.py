"""The persistence table: how often Hm0 stays within a height for so many hours."""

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
    utc_offset = records.attrs["utc_offset"]
    seconds = epoch_seconds(records["time"].values)
    heights = sorted(set(settings.persistence_hm0))
    windows = sorted(set(settings.persistence_hours))

    # One job with a step for each window gets a clock that is fine enough for all.
    steps = [{"hours": hours} for hours in windows]
    all_windows = Operation.model_validate({"name": "all", "steps": steps, "limits": {"hm0": heights[0]}})
    clock = Clock.of(seconds, all_windows, utc_offset)
    assessment = assess(records, all_windows, rao=None, threads=1)
    month = month_of_year(clock.time, utc_offset).astype(np.int8)
    is_listed = np.r_[np.bincount(month, minlength=12) > 0, True]

    parts = []
    for hm0 in heights:
        operation = Operation(name="one", hours=1, limits={"hm0": hm0})
        verdict = conditions_of(operation, assessment, clock, records, bridge_hours).overall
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
            parts.append(pd.DataFrame(columns)[is_listed])
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def _run_ahead(marks: Array) -> Array:
    """From each step, how many in a row are marked."""
    return np.asarray(next_marked(~marks)[:-1] - np.arange(marks.size))

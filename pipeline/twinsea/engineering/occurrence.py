"""How often each pair of swell and wind sea occurs."""

from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.engineering.groups import MONTHS, SEASONS, month_of_year
from twinsea.schema.codes import FitStatus, has_usable_spectrum

_PERIODS = {"month": MONTHS, "season": SEASONS}


def occurrence_table(
    records: xr.Dataset, by: Literal["month", "season"], height_step: float, period_step: float
) -> pd.DataFrame:
    """A row for each class that occurs, in each month or season of the year and then in `all`.

    A class includes its lower limits. Its shares are of the fitted records, and of all usable spectra.
    """
    month = month_of_year(records["time"].values, records.attrs["utc_offset"])
    period, names = month if by == "month" else (month + 1) % 12 // 3, [*_PERIODS[by], "all"]
    fitted, usable = (
        records["fit_status"].values == FitStatus.FITTED,
        has_usable_spectrum(records["peak_status"].values),
    )
    end = "_refined" if "hs1_refined" in records else ""
    sea = {}
    for system, name in enumerate(("swell", "sea"), 1):
        sea[f"hs_{name}"] = records[f"hs{system}{end}"].values[fitted], height_step
        sea[f"tp_{name}"] = 1 / records[f"fp{system}{end}"].values[fitted], period_step

    classes = np.stack([np.floor(values / step + 1e-9) for values, step in sea.values()], -1).astype(np.int64)
    everything = np.full(len(classes), len(names) - 1)
    keys, count = np.unique(
        np.r_[np.c_[period[fitted], classes], np.c_[everything, classes]], axis=0, return_counts=True
    )
    table: dict[str, np.ndarray] = {by: np.array(names)[keys[:, 0]]}
    for column, (name, (_, step)) in enumerate(sea.items(), 1):
        table |= {f"{name}_from": step * keys[:, column], f"{name}_to": step * (keys[:, column] + 1)}
    table["count"] = count
    for name, counted in (("share_of_two_peaked", fitted), ("share_of_usable", usable)):
        totals = np.r_[np.bincount(period[counted], minlength=len(names) - 1), counted.sum()]
        table[name] = count / totals[keys[:, 0]]
    return pd.DataFrame(table)

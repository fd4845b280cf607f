"""How often each pair of swell and wind sea occurs."""

from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.core.arrays import Columns
from twinsea.engineering.groups import MONTHS, SEASONS, month_of_year, season_of_month
from twinsea.schema.codes import FitStatus, has_usable_spectrum

_ROUNDING_ERROR = 1e-9  # Of a class's width.


def occurrence_table(
    records: xr.Dataset, by: Literal["month", "season"], height_step: float, period_step: float
) -> pd.DataFrame:
    """A row for each class that occurs, in each month or season of the year and then in `all`.

    A class includes its lower limits. Its shares are of the fitted records, and of all usable spectra.
    """
    month = month_of_year(records["time"].values, records.attrs["utc_offset"])
    labels = MONTHS if by == "month" else SEASONS
    group = month if by == "month" else season_of_month(month)
    is_fitted = records["fit_status"].values == FitStatus.FITTED
    has_spectrum = has_usable_spectrum(records["peak_status"].values)

    parameters = _fitted_parameters(records)
    steps = {"hs_swell": height_step, "tp_swell": period_step, "hs_sea": height_step, "tp_sea": period_step}
    classes = [np.floor(parameters[name][is_fitted] / step + _ROUNDING_ERROR) for name, step in steps.items()]
    # Each record counts twice: in its own group, and in `all`, which is numbered after the others.
    in_own_group = np.column_stack([group[is_fitted], *classes]).astype(np.int64)
    in_all = in_own_group.copy()
    in_all[:, 0] = len(labels)
    cells, count = np.unique(np.vstack([in_own_group, in_all]), axis=0, return_counts=True)
    cell_group, *cell_classes = cells.T

    table: Columns = {by: np.array([*labels, "all"])[cell_group]}
    for (name, step), class_number in zip(steps.items(), cell_classes, strict=True):
        table[f"{name}_from"] = step * class_number
        table[f"{name}_to"] = step * (class_number + 1)
    table["count"] = count
    for name, is_counted in (("share_of_two_peaked", is_fitted), ("share_of_usable", has_spectrum)):
        totals = np.r_[np.bincount(group[is_counted], minlength=len(labels)), is_counted.sum()]
        table[name] = count / totals[cell_group]
    return pd.DataFrame(table)


def _fitted_parameters(records: xr.Dataset) -> Columns:
    """The height and peak period of each record's swell and wind sea, from the refined fit if it was made."""
    suffix = "_refined" if "hs1_refined" in records else ""
    return {
        "hs_swell": records[f"hs1{suffix}"].values,
        "tp_swell": 1 / records[f"fp1{suffix}"].values,
        "hs_sea": records[f"hs2{suffix}"].values,
        "tp_sea": 1 / records[f"fp2{suffix}"].values,
    }

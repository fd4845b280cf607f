"""Whether the calendar months were observed evenly enough for a figure of the whole year."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.engineering.groups import MONTHS

_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
# Of the time that the average calendar month was observed.
_HARDLY_OBSERVED = 1 / 3
_LESS_OBSERVED = 0.8
_MATERIAL_BIAS = 0.02


def is_hardly_observed(times_observed: Array) -> Array:
    """`times_observed` is by calendar month."""
    return np.asarray(times_observed < _HARDLY_OBSERVED * times_observed.mean())


def named(is_meant: Array) -> str:
    return ", ".join(np.array(MONTHS)[is_meant])


@dataclass(frozen=True)
class SeasonalBias:
    """Why an operation's row `all` is not that of a year."""

    months: str
    """Those that were observed too little."""
    low: float
    high: float
    """A year's workable share, with the absent months as bad and as good. Equal if none is absent."""

    @classmethod
    def of(cls, pooled: pd.DataFrame) -> Self | None:
        """From one operation's rows of workability_by_month_of_year."""
        rows = pooled.set_index("month")
        workable = rows["workable"].reindex(MONTHS).to_numpy(float)
        times_observed = rows["known_hours"].reindex(MONTHS).fillna(0).to_numpy(float) / (24 * _DAYS)
        low, high = (float(np.average(np.nan_to_num(workable, nan=fill), weights=_DAYS)) for fill in (0, 1))
        is_thin = is_hardly_observed(times_observed)
        if abs(low - rows["workable"].iloc[-1]) >= _MATERIAL_BIAS and low == high:
            is_thin = times_observed < _LESS_OBSERVED * times_observed.mean()
        return cls(named(is_thin), low, high) if is_thin.any() else None

"""Whether the calendar months were observed evenly enough for a figure of the whole year."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.messages import Message, joined_by_commas
from twinsea.engineering.groups import DAYS_IN_MONTH, MONTHS

# Shares of the time for which the average calendar month was observed.
_HARDLY_OBSERVED = 1 / 3
_LESS_OBSERVED = 0.8
# If weighting the months evenly moves the workable share this much, the less observed months are named.
_MATERIAL_BIAS = 0.02


def is_hardly_observed(times_observed: Array) -> Array:
    """Which calendar months were observed far less than the average one, given how often each was."""
    return np.asarray(times_observed < _HARDLY_OBSERVED * times_observed.mean())


def month_names(is_chosen: Array) -> str:
    """A message such as "Jan, Feb, Dec", from a truth value for each calendar month."""
    return joined_by_commas(Message(MONTHS[month]) for month in np.flatnonzero(is_chosen))


@dataclass(frozen=True)
class SeasonalBias:
    """Why an operation's row `all` is not that of a year."""

    months: str
    """A message that names the months that were observed too little."""
    low: float
    """The workable share of an evenly observed year, if the absent months are wholly bad."""
    high: float
    """That share if they are wholly good. It equals `low` if no month is absent."""

    @classmethod
    def of(cls, pooled: pd.DataFrame) -> Self | None:
        """The bias in one operation's rows of workability_by_month_of_year, or None if they have none."""
        rows = pooled.set_index("month")
        workable = rows["workable"].reindex(MONTHS).to_numpy(float)
        known_hours = rows["known_hours"].reindex(MONTHS).fillna(0).to_numpy(float)
        times_observed = known_hours / (24 * DAYS_IN_MONTH)
        low = float(np.average(np.nan_to_num(workable, nan=0), weights=DAYS_IN_MONTH))
        high = float(np.average(np.nan_to_num(workable, nan=1), weights=DAYS_IN_MONTH))

        pooled_share = rows["workable"].iloc[-1]
        if low == high and abs(low - pooled_share) >= _MATERIAL_BIAS:
            is_underobserved = times_observed < _LESS_OBSERVED * times_observed.mean()
        else:
            is_underobserved = is_hardly_observed(times_observed)
        if not is_underobserved.any():
            return None
        return cls(month_names(is_underobserved), low, high)

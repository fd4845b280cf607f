"""Years of a long series that are unlike the rest, as where it was pieced together from several models."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.clock import local_months

_SIGMA_PER_MAD = 1.4826
_LEAST_HOURS = 4380  # Half a year. The mean of fewer says too little about the year.
_LEAST_YEARS = 3
# A year is odd if its mean is so many robust deviations from the median year's, and also this far.
_ODD_DEVIATIONS = 4
_ODD_LOG_RATIO = np.log(1.15)
# The level has jumped if the years before and after differ by so many standard errors, and also by this much.
_JUMP_ERRORS = 5
_JUMP_LOG_RATIO = np.log(1.1)
_LEAST_YEARS_EACH_SIDE = 3


class Jump(NamedTuple):
    year: int
    """The first at the new level."""
    factor: float


@dataclass(frozen=True)
class Splices:
    odd_years: dict[int, float]
    """Each with its mean height over that of the median year."""
    jump: Jump | None
    """A lasting change of level among the other years."""

    @classmethod
    def of(cls, time: Array, hm0: Array, utc_offset: float) -> Self:
        """From the known hours of a long series."""
        levels = _log_levels(time, hm0, utc_offset)
        if len(levels) < _LEAST_YEARS:
            return cls(odd_years={}, jump=None)
        departures = levels - levels.median()
        deviation = _SIGMA_PER_MAD * departures.abs().median()
        is_odd = departures.abs() > max(_ODD_DEVIATIONS * deviation, _ODD_LOG_RATIO)
        factors = np.exp(departures[is_odd].to_numpy())
        odd_years = dict(zip(departures.index[is_odd].tolist(), factors.tolist(), strict=True))
        return cls(odd_years, _jump_among(levels[~is_odd]))


def year_of(time: Array, utc_offset: float) -> Array:
    """The calendar year on the station's clock."""
    return np.asarray(1970 + local_months(time, utc_offset).astype(np.int64) // 12)


def _log_levels(time: Array, hm0: Array, utc_offset: float) -> "pd.Series[float]":
    """By year, the log of its mean height over the usual one in the same seasons, since it may have gaps."""
    months = local_months(time, utc_offset).astype(np.int64)
    month = months % 12
    usual = np.bincount(month, hm0) / np.maximum(np.bincount(month), 1)
    by_year = pd.DataFrame({"hm0": hm0, "usual": usual[month]}).groupby(1970 + months // 12)
    sums = by_year.sum()[by_year.size() >= _LEAST_HOURS]
    sums = sums[(sums > 0).all(axis="columns")]
    return pd.Series(np.log(sums["hm0"] / sums["usual"]))


def _jump_among(levels: "pd.Series[float]") -> Jump | None:
    """The clearest change between the earlier and the later years, if it is beyond chance."""
    values = levels.to_numpy()
    jump = None
    clearest = float(_JUMP_ERRORS)
    for split in range(_LEAST_YEARS_EACH_SIDE, values.size - _LEAST_YEARS_EACH_SIDE + 1):
        before, after = values[:split], values[split:]
        change = after.mean() - before.mean()
        variance = (before.var() * before.size + after.var() * after.size) / (values.size - 2)
        error = max(np.sqrt(variance * (1 / before.size + 1 / after.size)), np.finfo(float).eps)
        if abs(change) > _JUMP_LOG_RATIO and abs(change) / error > clearest:
            clearest = abs(change) / error
            jump = Jump(int(levels.index[split]), float(np.exp(change)))
    return jump

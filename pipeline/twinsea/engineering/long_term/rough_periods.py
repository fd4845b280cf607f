"""Periods as changeable as the site's, for the limits on them.

A model's period changes smoothly where a buoy's jumps about, so it shows too many long windows. The
analogues and the climate tables keep the smooth periods, which go better with their hour's height.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.engineering.long_term.correction import Correction, dealt_out
from twinsea.engineering.long_term.hourly import PERIODS
from twinsea.engineering.long_term.pair import Pair
from twinsea.engineering.long_term.roughness import changes_of

_STREAM = 1  # Keeps this noise apart from that of the heights.
_TRIED_NOISES = np.r_[0, np.geomspace(0.005, 0.5, 21)]


@dataclass(frozen=True)
class RoughPeriods:
    missing: dict[str, float]
    """For each period that both series have, the deviation of the noise that its logarithm lacks."""
    values: pd.DataFrame
    """By hour of the long series, those periods that have been given that noise."""

    @classmethod
    def of(cls, pair: Pair, correction: Correction, *, has_noise: bool, seed: int) -> Self:
        """A period gets no noise where both it and the heights stay as they are."""
        white_noise = np.random.default_rng([seed, _STREAM]).standard_normal(len(pair.long))
        missing = {}
        columns = {}
        for name in PERIODS:
            if name not in correction.biases:
                continue
            values = correction.values(name, pair).astype(float)
            missing[name] = _missing_noise(name, values, white_noise, pair)
            if has_noise and missing[name] and (correction.applies_to(name) or correction.applies_to("hm0")):
                is_known = np.isfinite(values)
                values[is_known] = _roughened(values[is_known], missing[name] * white_noise[is_known])
                columns[name] = values
        return cls(missing, pd.DataFrame(columns, pair.long.index))

    @property
    def noise(self) -> dict[str, float]:
        return {name: deviation for name, deviation in self.missing.items() if name in self.values}

    def in_hours(self, hours: pd.DataFrame) -> pd.DataFrame:
        """In the rows of a table of corrected hours, as far as those have a period."""
        return self.values.reindex(hours.index).where(hours[self.values.columns].notna())


def _roughened(periods: Array, noise: Array) -> Array:
    return dealt_out(np.sort(periods), by=periods * np.exp(noise))


def _missing_noise(name: str, periods: Array, white_noise: Array, pair: Pair) -> float:
    """The noise that gives the periods the site's mean absolute change, in the hours that both have.

    That change sets how often a limit is crossed. The mean square would be ruled by a few leaps of the peak.
    """
    site = pair.site[name].to_numpy()
    rows = np.flatnonzero(pair.is_fitted & (site > 0) & (periods > 0))
    tried = [_roughened(periods[rows], noise * white_noise[rows]) for noise in _TRIED_NOISES]
    changes = changes_of(pd.DataFrame(np.log([site[rows], *tried]).T, pair.long.index[rows]))
    if changes.empty:
        return 0.0
    of_site, *by_noise = changes.abs().mean()
    return float(np.interp(of_site, np.maximum.accumulate(by_noise), _TRIED_NOISES))

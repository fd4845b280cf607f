"""Correct a long series by the site's records. docs/long-term.md describes the steps.

The heights are *mapped* to the site's distribution, *ordered* so that the calm hours fall in the right
seasons and directions, and *roughened* to the site's change from hour to hour. The last two only deal the
mapped values out again, so all three have one distribution. Periods are only mapped here.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.engineering.long_term.hourly import PERIODS, WAVE_DIRECTIONS, is_between_records, time_of
from twinsea.engineering.long_term.jackknife import STANDARD_ERRORS, standard_error
from twinsea.engineering.long_term.pair import Pair, log_height
from twinsea.engineering.long_term.quantile_map import QuantileMap
from twinsea.engineering.long_term.roughness import lost_roughness, missing_roughness
from twinsea.execution.pools import in_threads

_RIDGE_HOURS = 720  # Each predictor but the height is shrunk as if so many more hours had shown no effect.
_WIND_SCALE = 10  # m/s.
_LEAST_PERIOD_SHARE = 0.25  # Of the fitted hours, in which both must have a period for it to be mapped.
_LEAST_MONTHS_OF_A_PERIOD = 3
# A series with the right mean may still miss the storms and overrate the calms. One year's range is less
# steady than its mean, so this needs more standard errors.
_RANGE_ERRORS = 4
# A mean may also be right because it is too high in one season and too low in another.
_SEASON_ERRORS = 4
_LEAST_SEASONAL_SWING = 0.05  # In the log ratio.
_NEGLIGIBLE = 1e-3  # A smaller log ratio is no bias, however sure it is.


class Difference(NamedTuple):
    """The log of the site's statistic over the long series', and its standard error."""

    log_ratio: float
    error: float

    def exceeds(self, standard_errors: float) -> bool:
        return abs(self.log_ratio) > max(standard_errors * self.error, _NEGLIGIBLE)


class Bias(NamedTuple):
    """How one quantity differs between the two series."""

    of_mean: Difference
    of_range: Difference
    """Of the standard deviation over the mean."""
    of_season: Difference
    """The amplitude of the yearly swing in that of the mean. It is 0 unless the correction can mend it."""

    @property
    def is_in_mean(self) -> bool:
        return self.of_mean.exceeds(STANDARD_ERRORS)

    @property
    def is_in_range(self) -> bool:
        return self.of_range.exceeds(_RANGE_ERRORS)

    @property
    def is_in_season(self) -> bool:
        return self.of_season.exceeds(_SEASON_ERRORS) and self.of_season.log_ratio > _LEAST_SEASONAL_SWING

    @property
    def is_significant(self) -> bool:
        return self.is_in_mean or self.is_in_range or self.is_in_season


@dataclass(frozen=True)
class Fit:
    """The correction from one set of hours. Arrays have a value for each hour of the long series."""

    maps: dict[str, QuantileMap]
    """For `hm0`, and each period that both series have."""
    hm0: Array
    """Mapped, ordered and roughened."""

    def corrected(self, name: str, long: pd.DataFrame) -> Array:
        return self.hm0 if name == "hm0" else self.maps[name](long[name].to_numpy())


@dataclass(frozen=True)
class Correction:
    fit: Fit
    refits: dict[int, Fit]
    """By the month of the year that each leaves out."""
    biases: dict[str, Bias]
    """For each quantity that has a map. One with no significant bias stays as it is."""
    uncorrected_hm0: Array
    """The heights as read, with noise in the hours between the records of a coarse series."""
    noise_between: float
    """The deviation of that noise, in log Hm0."""
    missing_roughness: float
    """The deviation of the noise in log Hm0 that would give the series the site's roughness."""
    noise: float
    """The deviation of the noise that was added."""

    def applies_to(self, name: str) -> bool:
        return name in self.biases and self.biases[name].is_significant

    def values(self, name: str, pair: Pair) -> Array:
        """A quantity of the long series as the answers use it."""
        if self.applies_to(name):
            return self.fit.corrected(name, pair.long)
        return self.uncorrected_hm0 if name == "hm0" else pair.long_as_read[name].to_numpy()

    def mapped(self, name: str, raw: Array) -> Array:
        """Any values of a quantity, through its map if that applies."""
        return self.fit.maps[name](raw) if self.applies_to(name) else raw

    def left_out_values(self, name: str, pair: Pair) -> Array:
        """In each month, a quantity as corrected by the fit that left that month out; else NaN."""
        values = np.full(len(pair.long), np.nan)
        for month, refit in self.refits.items():
            in_month = pair.is_fitted & (pair.month == month)
            if name == "hm0":
                values[in_month] = refit.hm0[in_month]
            else:
                values[in_month] = refit.maps[name](pair.long[name].to_numpy()[in_month])
        return values


def correct(pair: Pair, *, has_noise: bool, seed: int, threads: int) -> Correction:
    """Fit the correction on all common hours, and again with each month left out."""
    white_noise, filling = np.random.default_rng(seed).standard_normal((2, len(pair.long)))
    noise_between = lost_roughness(pair) if has_noise else 0.0
    factor = np.exp(noise_between * filling * is_between_records(pair.long))

    fitter = _Fitter(pair, factor * pair.long["hm0"].to_numpy(), white_noise)
    roughness = missing_roughness(fitter.fit(pair.is_fitted, noise=0).hm0, pair)
    noise = roughness if has_noise else 0.0
    months = pair.months_to_leave_out
    hour_sets = [pair.is_fitted, *(pair.is_fitted & (pair.month != month) for month in months)]
    fit, *refits = in_threads(partial(fitter.fit, noise=noise), hour_sets, threads)
    biases = {name: _bias(name, pair) for name in fit.maps}
    return Correction(
        fit=fit,
        refits=dict(zip(months, refits, strict=True)),
        biases=biases,
        uncorrected_hm0=factor * pair.long_as_read["hm0"].to_numpy(),
        noise_between=noise_between,
        missing_roughness=roughness,
        noise=noise if biases["hm0"].is_significant else 0.0,
    )


class _Fitter:
    """Holds what all fits share."""

    def __init__(self, pair: Pair, heights: Array, white_noise: Array) -> None:
        names = ["hm0", *(name for name in PERIODS if _can_be_mapped(name, pair))]
        self._long = {name: pair.long[name].to_numpy() for name in names} | {"hm0": heights}
        self._site = {name: pair.site[name].to_numpy() for name in names}
        self._sorted_heights = np.sort(self._long["hm0"])
        # With a few seasons only, the order sometimes does harm.
        self._predictors = _predictors(pair.long, heights) if pair.has_all_seasons else None
        self._ridge = _RIDGE_HOURS / pair.hours_per_fitted_step
        self._white_noise = white_noise

    def fit(self, is_used: Array, noise: float) -> Fit:
        maps = {}
        for name, long in self._long.items():
            site = self._site[name]
            rows = np.flatnonzero(is_used)
            rows = rows[np.isfinite(long[rows] + site[rows])]
            maps[name] = QuantileMap.fit(long[rows], site[rows])

        sorted_mapped = maps["hm0"](self._sorted_heights)
        if self._predictors is None:
            hm0 = maps["hm0"](self._long["hm0"])
        else:
            hm0 = dealt_out(sorted_mapped, by=self._predicted(self._predictors, is_used))
        if noise:
            hm0 = dealt_out(sorted_mapped, by=hm0 * np.exp(noise * self._white_noise))
        return Fit(maps, hm0)

    def _predicted(self, predictors: Array, is_used: Array) -> Array:
        """The site's log height, but for a constant, by ridge regression on the predictors."""
        used = predictors[is_used]
        used = used - used.mean(0)
        target = log_height(self._site["hm0"][is_used])
        ridge = np.diag(np.r_[0, np.full(used.shape[1] - 1, self._ridge)])
        coefficients = np.linalg.lstsq(used.T @ used + ridge, used.T @ (target - target.mean()))[0]
        return np.asarray(predictors @ coefficients)


def _can_be_mapped(name: str, pair: Pair) -> bool:
    """Whether both series have this period in enough of their common hours and months."""
    if name not in pair.long or name not in pair.site:
        return False
    is_shared = pair.is_fitted & (pair.long[name].notna() & pair.site[name].notna()).to_numpy()
    has_enough_hours = is_shared.sum() >= _LEAST_PERIOD_SHARE * pair.is_fitted.sum()
    return bool(has_enough_hours and np.unique(pair.month[is_shared]).size >= _LEAST_MONTHS_OF_A_PERIOD)


def dealt_out(sorted_values: Array, by: Array) -> Array:
    """The rising values, placed so that they rank as `by` does."""
    values = np.empty_like(sorted_values)
    values[np.argsort(by)] = sorted_values
    return values


def _predictors(long: pd.DataFrame, hm0: Array) -> Array:
    """By hour: log Hm0, the season, and what the series has of direction, periods and wind."""
    time = time_of(long)
    day_of_year = (time - time.astype("datetime64[Y]")) / np.timedelta64(1, "D")
    season = 2 * np.pi * day_of_year / 365.25
    columns = [log_height(hm0), np.cos(season), np.sin(season)]

    directions = [name for name in (*WAVE_DIRECTIONS, "wind_direction") if _is_mostly_known(name, long)]
    if directions:
        angle = np.radians(long[directions[0]].to_numpy())
        columns += [np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)]
    mean_periods = [name for name in PERIODS if name != "tp" and name in long]
    for name in long.columns.intersection(["tp", *mean_periods[:1]]):
        columns.append(np.log(long[name] / long[name].median()).to_numpy())
    if "wind_speed" in long:
        columns.append(((long["wind_speed"] - long["wind_speed"].mean()) / _WIND_SCALE).to_numpy())
    # Each is about 0 on average, so that is what a missing value counts as.
    return np.asarray(np.nan_to_num(np.stack(columns, -1), posinf=0, neginf=0))


def _is_mostly_known(name: str, table: pd.DataFrame) -> bool:
    return name in table and bool(table[name].notna().mean() > 1 / 2)


def _bias(name: str, pair: Pair) -> Bias:
    long = pair.long[name].to_numpy()
    site = pair.site[name].to_numpy()
    is_shared = pair.is_fitted & np.isfinite(long + site)
    long, site, month = long[is_shared], site[is_shared], pair.month[is_shared]

    def difference(statistic: Callable[[Array], float]) -> Difference:
        def log_ratio(rows: Array | slice) -> float:
            tiny = np.finfo(float).eps  # A constant series has no range.
            return float(np.log(max(statistic(site[rows]), tiny) / max(statistic(long[rows]), tiny)))

        refits = np.array([log_ratio(month != left_out) for left_out in pair.months_to_leave_out])
        return Difference(log_ratio(slice(None)), float(standard_error(refits)))

    of_season = Difference(0, 0)
    if name == "hm0" and pair.has_all_seasons:
        of_season = _seasonal_swing(pair.monthly_log_ratios(name, pair.long[name].to_numpy()))
    return Bias(of_mean=difference(np.mean), of_range=difference(_relative_deviation), of_season=of_season)


def _seasonal_swing(monthly_log_ratios: Array) -> Difference:
    """The amplitude of a yearly wave through the known months."""
    months = np.flatnonzero(np.isfinite(monthly_log_ratios))
    angle = 2 * np.pi * months / 12
    design = np.c_[np.ones(months.size), np.cos(angle), np.sin(angle)]
    coefficients = np.linalg.lstsq(design, monthly_log_ratios[months])[0]
    residuals = monthly_log_ratios[months] - design @ coefficients
    variance = (residuals**2).sum() / max(months.size - design.shape[1], 1)
    return Difference(float(np.hypot(*coefficients[1:])), float(np.sqrt(2 * variance / months.size)))


def _relative_deviation(values: Array) -> float:
    return float(values.std() / values.mean()) if values.any() else 0.0

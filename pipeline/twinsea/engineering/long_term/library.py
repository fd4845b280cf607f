"""The site's measured spectra, as a library in which the long series' hours find their analogues."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.engineering.groups import month_of_year
from twinsea.engineering.long_term.analogues import Analogues, find_analogues, keys_of
from twinsea.engineering.long_term.correction import Correction
from twinsea.engineering.long_term.hourly import PERIODS, WAVE_DIRECTIONS, time_of
from twinsea.engineering.long_term.pair import Pair, log_height

_LEAST_SPECTRA = 500  # Three weeks of hours.
_LEAST_KEYED_SHARE = 0.25  # Of the library, that must have a quantity for hours to be matched on it.


class LeftOut(NamedTuple):
    """The measured hours as the long series would give them, if their own month had not been measured."""

    months: list[tuple[pd.DataFrame, Analogues]]
    """Each month's hours, corrected without that month, and their analogues in the other months."""
    rows: Array
    """The places of all those hours in the library, month after month."""


@dataclass(frozen=True)
class Library:
    """One measured record with a spectrum for each hour that has one. Arrays are by those records.

    Heights and periods are matched on the site's own values. Direction and wind are not corrected, so they
    are matched on what the long series has at the time of each record. That way a turn of the waves towards
    the coast, or another north, does no harm.
    """

    records: xr.Dataset
    site: pd.DataFrame
    """Their rows of the site's hourly table."""
    long: pd.DataFrame
    """The long series in the same hours, as the answers use it."""
    month: Array
    periods: list[str]
    """The periods that hours are matched on: Tp and one mean period, as far as both series have them."""
    direction: str | None
    """The direction that they are matched on, if any."""
    has_wind: bool

    @classmethod
    def of(cls, records: xr.Dataset, pair: Pair, correction: Correction, hours: pd.DataFrame) -> Self | None:
        """None if the site has too few spectra. `hours` are the long series' corrected ones."""
        site = pair.whole_site[(pair.whole_site["row"] >= 0) & (pair.whole_site["hm0"] > 0)]
        site = site[np.isfinite(records["efth"].values[site["row"], 0])]
        if len(site) < _LEAST_SPECTRA:
            return None
        long = hours.reindex(site.index)

        def is_keyed(name: str) -> bool:
            return name in long and bool(long[name].notna().mean() >= _LEAST_KEYED_SHARE)

        mean_periods = [name for name in PERIODS if name != "tp" and name in correction.biases]
        # Te follows the swell more closely than the others, and makes the best second period.
        mean_periods.sort(key=lambda name: name != "te")
        directions = [name for name in WAVE_DIRECTIONS if is_keyed(name)]
        return cls(
            records=without_fitted_seas(records).isel(time=site["row"].to_numpy()),
            site=site,
            long=long,
            month=month_of_year(time_of(site), pair.utc_offset),
            periods=[name for name in ("tp", *mean_periods[:1]) if name in correction.biases],
            direction=directions[0] if directions and "a1" in records else None,
            has_wind=is_keyed("wind_speed"),
        )

    @property
    def hm0(self) -> Array:
        return np.asarray(self.site["hm0"].to_numpy())

    def analogues_of(self, hours: pd.DataFrame, threads: int, among: Array | None = None) -> Analogues:
        """The analogues of corrected hours. `among` marks the only records that may serve."""
        measured = self._keys(self.site, self.long)
        wanted = self._keys(hours, hours)
        # With no period, an hour is matched on the long series' own height and wind in the measured hours.
        has_period = wanted[self.periods].notna().any(axis="columns")
        measured["own_height"] = self._keys(self.long, self.long)["height"]
        wanted["own_height"] = wanted["height"].where(~has_period)
        wanted["height"] = wanted["height"].where(has_period)
        if self.has_wind:
            wanted["wind"] = wanted["wind"].where(~has_period)
        wanted[hours["hm0"].isna().to_numpy()] = np.nan
        if among is not None:
            measured[~among] = np.nan
        return find_analogues(measured, wanted, threads)

    def left_out(self, pair: Pair, correction: Correction, threads: int) -> LeftOut:
        """These hours lack a period or a direction as often as those of the whole long series do."""
        hours = self.long.copy()
        for name in filter(correction.applies_to, correction.biases):
            hours[name] = pd.Series(correction.left_out_values(name, pair), pair.long.index)
        keys = [*self.periods, *([self.direction] if self.direction else [])]
        for name, is_missing in zip(keys, _sample_of_gaps(pair.long[keys], len(hours)).T, strict=True):
            hours[name] = hours[name].mask(is_missing)
        is_paired = self.site.index.isin(pair.long.index[pair.is_fitted & ~pair.long["is_bridged"]])
        months = []
        rows = [np.empty(0, int)]
        for month in correction.refits:
            is_left_out = is_paired & (self.month == month)
            if is_left_out.any():
                analogues = self.analogues_of(hours[is_left_out], threads, among=self.month != month)
                months.append((hours[is_left_out], analogues))
                rows.append(np.flatnonzero(is_left_out))
        return LeftOut(months, np.concatenate(rows))

    def peak_periods(self, hours: pd.DataFrame) -> Array:
        """The hours' Tp. Where they lack it, it is guessed from a mean period, or else from the height."""
        guess = self._guessed_tp(log_height(self.hm0), log_height(hours["hm0"].to_numpy()))
        for name in reversed(self.periods):
            values = hours[name].to_numpy()
            if name != "tp":
                values = self._guessed_tp(np.log(self.site[name].to_numpy()), np.log(values))
            guess = np.where(np.isnan(values), guess, values)
        return guess

    def _guessed_tp(self, measured: Array, wanted: Array) -> Array:
        """Tp at the `wanted` values of a quantity, by a line through log Tp against its `measured` ones."""
        log_tp = np.log(self.site["tp"].to_numpy())
        is_known = np.isfinite(measured + log_tp)
        design = np.c_[np.ones(is_known.sum()), measured[is_known]]
        intercept, slope = np.linalg.lstsq(design, log_tp[is_known])[0]
        return np.asarray(np.exp(intercept + slope * wanted))

    def _keys(self, waves: pd.DataFrame, long: pd.DataFrame) -> pd.DataFrame:
        return keys_of(
            waves["hm0"].to_numpy(),
            {name: waves[name].to_numpy() for name in self.periods},
            long[self.direction].to_numpy() if self.direction else None,
            long["wind_speed"].to_numpy() if self.has_wind else None,
        )


def without_fitted_seas(records: xr.Dataset) -> xr.Dataset:
    """So that fewer simpler seas are worked out beside the measured ones."""
    return records.drop_vars(["efth_fit", "system_hm0"], errors="ignore")


def _sample_of_gaps(table: pd.DataFrame, size: int) -> Array:
    """Which values are missing in so many rows, drawn from all over the table."""
    rows = np.random.default_rng(0).integers(len(table), size=size)
    return np.asarray(table.isna().to_numpy(bool)[rows])

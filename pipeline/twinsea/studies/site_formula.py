"""A site's own two-peak spectrum (Yang et al.'s equation 12): γ from the width, and α from γ."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from pydantic import TypeAdapter

from twinsea.config import ConfigLike, as_config
from twinsea.config.settings import Fit
from twinsea.core.arrays import Array, Columns, scatter
from twinsea.core.bands import Bands
from twinsea.core.clock import calendar
from twinsea.core.errors import InputError
from twinsea.core.provenance import check_format_version
from twinsea.models import double_jonswap
from twinsea.models._convention import Values, require_positive
from twinsea.schema.codes import FitStatus
from twinsea.stages.mapping import labelled, map_records, require_variables
from twinsea.stages.monthly import with_utc_offset
from twinsea.studies.regression import MIN_RECORDS, TooLittleDataError, regress

_SYSTEM = ("hs1", "hs2", "fp1", "fp2")
_SHAPE = ("gamma1", "gamma2", "alpha1", "alpha2")
_MIN_JUDGED_SHARE = 0.5  # Of the records, which need a DI from the other months for a mean to be given.


@dataclass(frozen=True)
class PowerLaw:
    """y = `factor` · x^-`exponent`, fitted by least squares in logarithms. Call it with x to get y.

    Attributes
    ----------
    factor, exponent
        The constants of the law.
    r_squared
        The share of the variance of ln y that it explains.
    log_scatter
        The standard deviation of ln y about it.
    """

    factor: float
    exponent: float
    r_squared: float
    log_scatter: float

    def __call__(self, x: Values) -> Values:
        return self.factor * x**-self.exponent


@dataclass(frozen=True)
class SiteFormula:
    """A site's own two-peak spectrum (Yang et al. 2024, equation 12).

    Attributes
    ----------
    gamma1, gamma2
        The `PowerLaw` of the swell's and the wind sea's γ against the width.
    alpha1, alpha2
        The `PowerLaw` of each system's α against its γ.
    width
        Which width the laws take: "width" or "width_midpoint".
    width_range
        The least and the greatest width that they were fitted to.
    gamma_range
        The gamma_range that γ is held within.
    records, months
        How many records they were fitted to, and in how many months.
    di_left_out
        Mean DI in % on months left out of the fit; None if there were too few to leave one out.
    """

    gamma1: PowerLaw
    gamma2: PowerLaw
    alpha1: PowerLaw
    alpha2: PowerLaw
    width: str
    width_range: tuple[float, float]
    gamma_range: tuple[float, float]
    records: int
    months: int
    di_left_out: float | None

    def shape(self, width: Values) -> dict[str, Values]:
        """Give both systems' γ and α for a spectral width (Yang et al. 2024).

        Parameters
        ----------
        width
            The spectral width B = m0/(S f0), positive and with no unit. The laws were fitted over
            `width_range`.

        Returns
        -------
        dict
            `gamma1`, `gamma2`, `alpha1` and `alpha2`, which have no unit.
        """
        require_positive(width=width)
        lowest, highest = self.gamma_range
        gamma1 = np.minimum(np.maximum(self.gamma1(width), lowest), highest)
        gamma2 = np.minimum(np.maximum(self.gamma2(width), lowest), highest)
        return {
            "gamma1": gamma1,
            "gamma2": gamma2,
            "alpha1": self.alpha1(gamma1),
            "alpha2": self.alpha2(gamma2),
        }

    def spectrum(
        self, freq: Values, *, hs1: Values, hs2: Values, fp1: Values, fp2: Values, width: Values
    ) -> Values:
        """Evaluate the site's spectrum (Yang et al. 2024).

        Like the fit that it follows, it does not return Hm0 exactly.

        Parameters
        ----------
        freq
            Frequencies in Hz, 0 or more.
        hs1, hs2
            Significant heights of the swell and the wind sea in m, 0 or more.
        fp1, fp2
            Their peak frequencies in Hz, positive.
        width
            The spectral width B = m0/(S f0), positive and with no unit. The laws were fitted over
            `width_range`.

        Returns
        -------
        array or DataArray
            Spectral density in m²/Hz.
        """
        return double_jonswap(freq, hs1=hs1, hs2=hs2, fp1=fp1, fp2=fp2, **self.shape(width))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "SiteFormula":
        """Read the formula that a run saved.

        It raises `TooLittleDataError` if the run found no formula, and `InputError` for an unreadable file.

        Parameters
        ----------
        path
            The run's site_formula.json.

        Returns
        -------
        SiteFormula
            The formula.
        """
        try:
            content = json.loads(Path(path).read_bytes())
            check_format_version(content["format_version"], str(path))
            if content["formula"] is None:
                raise TooLittleDataError(f"{path} holds no formula: {content['note']}")
            return site_formula_from_dict(content["formula"])
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{path}: not a site formula of twinsea, or damaged ({error})") from None


def site_formula_from_dict(stored: dict[str, Any]) -> SiteFormula:
    """The formula that `dataclasses.asdict` made `stored` from, with its fields checked."""
    return TypeAdapter(SiteFormula).validate_python(stored)


def fit_site_formula(records: xr.Dataset, config: ConfigLike = None) -> SiteFormula:
    """Fit a site's own two-peak spectrum: γ from the width, and α from γ (Yang et al. 2024).

    It is judged on each month, left out of the fit in turn, so a single month gives constants but no DI.
    With fewer than 20 fitted records it raises `TooLittleDataError`.

    Parameters
    ----------
    records
        Records as `fit_double_jonswap` returns them, or as `open_records` opens them.
    config
        A `Config`, a mapping or a file's path. It gives `studies.width`, the gamma_range of γ and the time
        zone of the months.

    Returns
    -------
    SiteFormula
        The four laws, their ranges, and the mean DI in % on the months left out.

    Examples
    --------
    >>> import twinsea
    >>> records = twinsea.flag_bimodal(twinsea.simulated_spectra(days=30))
    >>> records = twinsea.fit_double_jonswap(twinsea.partition(records))
    >>> formula = twinsea.studies.fit_site_formula(records)
    >>> formula.months  # August and September.
    2
    """
    config = as_config(config)
    formula, _ = cross_validate_site_formula(
        with_utc_offset(records, config), config.fit, config.studies.width
    )
    return formula


def cross_validate_site_formula(records: xr.Dataset, fit: Fit, width_name: str) -> tuple[SiteFormula, Array]:
    """The formula, and each record's DI under the formula of the other months."""
    require_variables(records, ["fit_status", width_name], "call fit_double_jonswap first")
    used = (records["fit_status"].values == FitStatus.FITTED) & (records[width_name].values > 0)
    if used.sum() < MIN_RECORDS:
        raise TooLittleDataError(
            f"it needs {MIN_RECORDS} fitted two-peaked records, and there are {used.sum()}"
        )
    _, month = calendar(records["time"].values[used], records.attrs["utc_offset"])
    width = records[width_name].values[used]
    gamma_range = (fit.gamma_min, fit.gamma_max)

    laws: dict[str, Any] = {}
    predicted: Columns = {}
    for gamma, alpha in (("gamma1", "alpha1"), ("gamma2", "alpha2")):
        fitted_gamma = records[gamma].values[used]
        laws[gamma], left_out = _fit_power_law(width, fitted_gamma, month)
        predicted[gamma] = np.clip(left_out(width), *gamma_range)
        laws[alpha], left_out = _fit_power_law(fitted_gamma, records[alpha].values[used], month)
        predicted[alpha] = left_out(predicted[gamma])

    trial = records.assign(
        {name: labelled(name, scatter(values, used)) for name, values in predicted.items()}
    )
    di = map_records(trial, _deviation, [*_SYSTEM, *_SHAPE], ["di_site_formula"])["di_site_formula"].values
    if np.isfinite(di).sum() >= _MIN_JUDGED_SHARE * used.sum():
        mean_di = float(np.nanmean(di))
    else:
        mean_di = None
        di = np.full_like(di, np.nan)
    formula = SiteFormula(
        **laws,
        width=width_name,
        width_range=(float(width.min()), float(width.max())),
        gamma_range=gamma_range,
        records=int(used.sum()),
        months=np.unique(month).size,
        di_left_out=mean_di,
    )
    return formula, di


def _fit_power_law(x: Array, y: Array, month: Array) -> tuple[PowerLaw, Callable[[Array], Array]]:
    """The law from all records, and a function that applies to each record the law of the other months."""
    log_x, log_y = np.log(x), np.log(y)
    regression = regress(np.ones_like(x), -log_x, log_y, month)
    if np.isnan(regression.constants).any():
        raise TooLittleDataError("its records all have the same width or the same γ")
    intercept, exponent = regression.constants
    misfit = np.var(log_y - intercept + exponent * log_x)
    explained = 1 - misfit / max(np.var(log_y), 1e-300)
    law = PowerLaw(float(np.exp(intercept)), float(exponent), float(explained), float(np.sqrt(misfit)))

    def by_other_months(values: Array) -> Array:
        intercepts, exponents = regression.left_out
        return np.asarray(np.exp(intercepts) * values**-exponents)

    return law, by_other_months


def _deviation(density: Array, bands: Bands, columns: Columns) -> Columns:
    """The DI of the double JONSWAP that `columns` give each record; NaN where they give none."""
    known = np.isfinite(columns["alpha1"] + columns["alpha2"])
    curve = double_jonswap(bands.freq, **{name: columns[name][known, None] for name in (*_SYSTEM, *_SHAPE)})
    return {"di_site_formula": scatter(bands.deviation_index(density[known], curve), known)}

"""A site's own two-peak spectrum (Yang et al.'s equation 12): γ from the width, and α from γ."""

import json
import os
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
from twinsea.stages.monthly import on_clock
from twinsea.studies.regression import MIN_RECORDS, TooLittleDataError, regress

_SYSTEM = ("hs1", "hs2", "fp1", "fp2")
_SHAPE = ("gamma1", "gamma2", "alpha1", "alpha2")


@dataclass(frozen=True)
class PowerLaw:
    """y = `factor` · x^-`exponent`, with the goodness of its fit in logarithms."""

    factor: float
    exponent: float
    r_squared: float
    log_scatter: float

    def __call__(self, x: Values) -> Values:
        return self.factor * x**-self.exponent


@dataclass(frozen=True)
class SiteFormula:
    """γ1 and γ2 as laws of the width, held within `gamma_range`, and α1 and α2 as laws of their γ."""

    gamma1: PowerLaw
    gamma2: PowerLaw
    alpha1: PowerLaw
    alpha2: PowerLaw
    width: str
    """Which width the laws take: `width` or `width_midpoint`."""
    width_range: tuple[float, float]
    gamma_range: tuple[float, float]
    records: int
    months: int
    di_left_out: float | None
    """Mean DI on months left out of the fit; None if there were too few to leave one out."""

    def shape(self, width: Values) -> dict[str, Values]:
        """`gamma1`, `gamma2`, `alpha1` and `alpha2` for a width."""
        require_positive(width=width)
        gamma1, gamma2 = (
            np.minimum(np.maximum(law(width), self.gamma_range[0]), self.gamma_range[1])
            for law in (self.gamma1, self.gamma2)
        )
        return {
            "gamma1": gamma1,
            "gamma2": gamma2,
            "alpha1": self.alpha1(gamma1),
            "alpha2": self.alpha2(gamma2),
        }

    def spectrum(
        self, freq: Values, *, hs1: Values, hs2: Values, fp1: Values, fp2: Values, width: Values
    ) -> Values:
        """The site's spectrum in m²/Hz. Like the fit that it follows, it does not return Hm0 exactly."""
        return double_jonswap(freq, hs1=hs1, hs2=hs2, fp1=fp1, fp2=fp2, **self.shape(width))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "SiteFormula":
        """Read the site_formula.json of a run."""
        try:
            content = json.loads(Path(path).read_bytes())
            check_format_version(content["format_version"], str(path))
            if content["formula"] is None:
                raise TooLittleDataError(f"{path} holds no formula: {content['note']}")
            return formula_from(content["formula"])
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{path}: not a site formula of twinsea, or damaged ({error})") from None


def formula_from(stored: dict[str, Any]) -> SiteFormula:
    return TypeAdapter(SiteFormula).validate_python(stored)


def fit_site_formula(records: xr.Dataset, config: ConfigLike = None) -> SiteFormula:
    """Fit the eight constants, and judge them month by month on the month left out."""
    config = as_config(config)
    return fit_and_judge(on_clock(records, config), config.fit, config.studies.width)[0]


def fit_and_judge(records: xr.Dataset, fit: Fit, width_name: str) -> tuple[SiteFormula, Array]:
    """The formula, and each record's DI under the formula of the other months."""
    require_variables(records, ["fit_status", width_name], "call fit_double_jonswap first")
    used = (records["fit_status"].values == FitStatus.FITTED) & (records[width_name].values > 0)
    if used.sum() < MIN_RECORDS:
        raise TooLittleDataError(
            f"it needs {MIN_RECORDS} fitted two-peaked records, and there are {used.sum()}"
        )
    month = calendar(records["time"].values[used], records.attrs["utc_offset"])[1]
    width, limits = records[width_name].values[used], (fit.gamma_min, fit.gamma_max)

    laws: dict[str, Any] = {}
    predicted: Columns = {}
    for gamma, alpha in (("gamma1", "alpha1"), ("gamma2", "alpha2")):
        fitted_gamma = records[gamma].values[used]
        laws[gamma], (factor, exponent) = _power_law(width, fitted_gamma, month)
        predicted[gamma] = np.clip(factor * width**-exponent, *limits)
        laws[alpha], (factor, exponent) = _power_law(fitted_gamma, records[alpha].values[used], month)
        predicted[alpha] = factor * predicted[gamma] ** -exponent

    trial = records.assign(
        {name: labelled(name, scatter(values, used)) for name, values in predicted.items()}
    )
    di = map_records(trial, _deviation, [*_SYSTEM, *_SHAPE], ["di_site_formula"])["di_site_formula"].values
    formula = SiteFormula(
        **laws,
        width=width_name,
        width_range=(float(width.min()), float(width.max())),
        gamma_range=limits,
        records=int(used.sum()),
        months=np.unique(month).size,
        di_left_out=float(np.nanmean(di)) if np.isfinite(di).sum() >= used.sum() / 2 else None,
    )
    return formula, di if formula.di_left_out is not None else np.full_like(di, np.nan)


def _power_law(x: Array, y: Array, month: Array) -> tuple[PowerLaw, tuple[Array, Array]]:
    log_x, log_y = np.log(x), np.log(y)
    found = regress(np.ones_like(x), -log_x, log_y, month)
    if np.isnan(found.constants).any():
        raise TooLittleDataError("its records all have the same width or the same γ")
    intercept, exponent = found.constants
    misfit = np.var(log_y - intercept + exponent * log_x)
    explained = 1 - misfit / max(np.var(log_y), 1e-300)
    law = PowerLaw(float(np.exp(intercept)), float(exponent), float(explained), float(np.sqrt(misfit)))
    return law, (np.exp(found.left_out[0]), found.left_out[1])


def _deviation(density: Array, bands: Bands, given: Columns) -> Columns:
    known = np.isfinite(given["alpha1"] + given["alpha2"])
    curve = double_jonswap(bands.freq, **{name: given[name][known, None] for name in (*_SYSTEM, *_SHAPE)})
    return {"di_site_formula": scatter(bands.deviation_index(density[known], curve), known)}

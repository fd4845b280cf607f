"""Which figures the report shows, with their captions, or why one cannot be drawn."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from twinsea.config import Config
from twinsea.core.arrays import Array
from twinsea.report.figures import period, relations, spectra
from twinsea.schema.codes import FitStatus, PeakStatus, SeaKind, has_usable_spectrum
from twinsea.stages.fit import gamma_values
from twinsea.studies import SiteFormula

NO_SPECTRA = "the input holds wave parameters but no spectra"
NO_FITS = "no record has a two-peak fit"
NO_STUDIES = "the studies were turned off (studies.enabled)"
_NO_WAVES = "it needs the surface wave by wave, which the input does not give"
_NO_MAXIMA = "no record has both a measured Hmax and a spectrum whose width is from 0.2 to 0.7"


@dataclass(frozen=True)
class Exhibit:
    title: str
    caption: str
    draw: Callable[[], Figure]
    absent: str = ""
    """Why there is no figure, if there is none."""


def period_exhibits(records: xr.Dataset, months: pd.DataFrame) -> dict[str, Exhibit]:
    no_spectra = NO_SPECTRA * (not months["spectra_count"].any())
    return {
        "hm0": Exhibit(
            "Significant wave height",
            "Rejected records stay out of all that follows; suspect ones count.",
            lambda: period.height_series(records),
        ),
        "spectrogram": Exhibit(
            "Spectra through the period",
            "White stretches have no usable spectrum.",
            lambda: period.spectrogram(records),
            no_spectra,
        ),
        "monthly_shares": Exhibit(
            "How often the sea has two peaks",
            "The rule alone also counts some peaks that are sampling noise.",
            lambda: period.monthly_shares(months),
            no_spectra,
        ),
        "monthly_kinds": Exhibit(
            "Kinds of two-peaked sea",
            "By the swell's share of the energy.",
            lambda: period.monthly_kinds(months),
            _no_fits(records),
        ),
    }


def record_exhibits(records: xr.Dataset, summary: dict[str, Any], config: Config) -> dict[str, Exhibit]:
    di, kind, status = (records[name].values for name in ("di", "sea_kind", "peak_status"))
    significant = records["bimodal_p"].values < config.bimodal.significance

    def typical_of(chosen: Array, *names: str) -> int:
        """The record nearest the median in each of these, among those that pass the test if any do."""
        rows = np.flatnonzero(chosen & significant if (chosen & significant).any() else chosen)
        ranks = pd.DataFrame({name: records[name].values[rows] for name in names}).rank(pct=True)
        return int(rows[((ranks - ranks.mean()) ** 2).sum(axis=1).argmin()]) if rows.size else -1

    def of_record(title: str, caption: str, row: int, absent: str) -> Exhibit:
        return Exhibit(
            title,
            caption,
            lambda: spectra.record_spectrum(records.isel(time=row), summary),
            absent * (row < 0),
        )

    no_fits, exhibits = _no_fits(records), {}
    for code in (SeaKind.SWELL_DOMINATED, SeaKind.MIXED, SeaKind.WIND_DOMINATED):
        words, row = code.name.lower().replace("_", "-"), typical_of(kind == code, "hm0", "fp1", "fp2", "di")
        caption = "Nearest the median of its kind in height, peak frequencies and DI."
        exhibits[f"typical_{code.name.lower()}"] = of_record(
            f"A typical {words} sea", caption, row, no_fits or f"no fitted record is {words}"
        )
    worst, typical = (
        -1 if no_fits else int(np.nanargmax(di)),
        typical_of(np.isfinite(di), "gamma1", "gamma2", "di"),
    )
    one_peaked = typical_of(status == PeakStatus.ONE_PEAK, "hm0", "tp")
    return exhibits | {
        "worst_fit": of_record("The worst fit", "The highest DI of the period.", worst, no_fits),
        "typical_one_peaked": of_record(
            "A typical one-peaked sea",
            "Nearest the median in height and period, with the four best models.",
            one_peaked,
            "no record has just one peak" if has_usable_spectrum(status).any() else NO_SPECTRA,
        ),
        "di_surface": Exhibit(
            "DI over all γ pairs",
            "For a typical fit. A wide valley means that γ is loosely determined.",
            lambda: spectra.deviation_surface(records.isel(time=typical), config),
            no_fits or "the grid has a single γ" * (gamma_values(config.fit).size < 2),
        ),
    }


def study_exhibits(
    records: xr.Dataset, tables: dict[str, pd.DataFrame], formula: SiteFormula | None, config: Config
) -> dict[str, Exhibit]:
    lines = " The lines are the site formula's." if formula else " There is no site formula to draw."
    no_fits, width = _no_fits(records), config.studies.width
    no_width = "no fitted record has this width" * (not (records[width].values > 0).any())
    no_studies = NO_STUDIES * (not tables)
    has_widths = bool(tables) and (tables["hmax"]["count"][tables["hmax"]["by"] == "width"] > 0).any()
    return {
        "gamma_width": Exhibit(
            "γ against width",
            "A dot for each fitted system." + lines,
            lambda: relations.gamma_against_width(records, formula, width),
            no_fits or no_width,
        ),
        "alpha_gamma": Exhibit(
            "α against γ",
            "A dot for each fitted system." + lines,
            lambda: relations.alpha_against_gamma(records, formula),
            no_fits,
        ),
        "hmax_width": Exhibit(
            "The largest wave against width",
            "Each line is a formula's mean over the records in a bin.",
            lambda: relations.largest_wave_against_width(records, tables["hmax"]),
            no_studies or _NO_MAXIMA * (not has_widths),
        ),
        "outer_spectrum": Exhibit(
            "The outer spectrum",
            "Each wave's variance at its own frequency. The theory takes height and period as independent.",
            lambda: relations.outer_spectrum(tables["outer_spectrum"]),
            no_studies or _NO_WAVES * tables["outer_spectrum"].empty,
        ),
    }


def _no_fits(records: xr.Dataset) -> str:
    if not has_usable_spectrum(records["peak_status"].values).any():
        return NO_SPECTRA
    return NO_FITS * (not (records["fit_status"].values == FitStatus.FITTED).any())

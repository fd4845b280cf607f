"""Which figures the report shows, with their captions, or why one cannot be drawn."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from twinsea.config import Config
from twinsea.core.arrays import Array
from twinsea.report.figures import period, relations, site, spectra
from twinsea.schema.codes import FitStatus, PeakStatus, SeaKind, has_usable_spectrum
from twinsea.stages.fit import gamma_values
from twinsea.studies import SiteFormula
from twinsea.wording import _, later, word

NO_SPECTRA = later("the input holds wave parameters but no spectra")
NO_FITS = later("no record has a two-peak fit")
NO_STUDIES = later("the studies were turned off (studies.enabled)")
_NO_WAVES = later("it needs the surface wave by wave, which the input does not give")
_NO_MAXIMA = later("no record has both a measured Hmax and a spectrum whose width is from 0.2 to 0.7")


@dataclass(frozen=True)
class Exhibit:
    title: str
    caption: str
    draw: Callable[[], Figure]
    absent: str = ""
    """Why there is no figure, if there is none."""
    reads: tuple[str, ...] = ()
    """The sections of the settings that it depends on, beside the records."""
    span: list[float] | None = None
    """The ends of its time axis in seconds, if a time can be chosen in it."""


def period_exhibits(records: xr.Dataset, months: pd.DataFrame) -> dict[str, Exhibit]:
    no_spectra = NO_SPECTRA * (not months["spectra_count"].any())
    return {
        "hm0": Exhibit(
            later("Significant wave height"),
            later("Rejected records stay out of all that follows; suspect ones count."),
            lambda: period.height_series(records),
            span=period.series_span(records),
        ),
        "spectrogram": Exhibit(
            later("Spectra through the period"),
            later("White stretches have no usable spectrum."),
            lambda: period.spectrogram(records),
            no_spectra,
        ),
        "monthly_shares": Exhibit(
            later("How often the sea has two peaks"),
            later("The rule alone also counts some peaks that are sampling noise."),
            lambda: period.monthly_shares(months),
            no_spectra or later("no record has two peaks") * (not months["bimodal_count"].any()),
        ),
        "monthly_kinds": Exhibit(
            later("Kinds of two-peaked sea"),
            later("By the swell's share of the energy."),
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
        words, row = word(code.name), typical_of(kind == code, "hm0", "fp1", "fp2", "di")
        caption = later("Nearest the median of its kind in height, peak frequencies and DI.")
        exhibits[f"typical_{code.name.lower()}"] = of_record(
            _("A typical sea: {kind}", kind=words),
            caption,
            row,
            no_fits or _("no fitted record is {kind}", kind=words),
        )
    worst, typical = (
        -1 if no_fits else int(np.nanargmax(di)),
        typical_of(np.isfinite(di), "gamma1", "gamma2", "di"),
    )
    one_peaked = typical_of(status == PeakStatus.ONE_PEAK, "hm0", "tp")
    return exhibits | {
        "worst_fit": of_record(
            later("The worst fit"), later("The highest DI of the period."), worst, no_fits
        ),
        "typical_one_peaked": of_record(
            later("A typical one-peaked sea"),
            later("Nearest the median in height and period, with the four best models."),
            one_peaked,
            later("no record has just one peak") if has_usable_spectrum(status).any() else NO_SPECTRA,
        ),
        "di_surface": Exhibit(
            later("DI over all γ pairs"),
            later("For a typical fit. A wide valley means that γ is loosely determined."),
            lambda: spectra.deviation_surface(records.isel(time=typical), config),
            no_fits or later("the grid has a single γ") * (gamma_values(config.fit).size < 2),
        ),
    }


def study_exhibits(
    records: xr.Dataset, tables: dict[str, pd.DataFrame], formula: SiteFormula | None, config: Config
) -> dict[str, Exhibit]:
    dots = (
        _("A dot for each fitted system. The lines are the site formula's.")
        if formula
        else _("A dot for each fitted system.")
    )
    no_fits, width = _no_fits(records), config.studies.width
    no_width = later("no fitted record has this width") * (not (records[width].values > 0).any())
    no_studies = NO_STUDIES * ("hmax" not in tables)
    has_widths = not no_studies and (tables["hmax"]["count"][tables["hmax"]["by"] == "width"] > 0).any()
    return {
        "gamma_width": Exhibit(
            later("γ against width"),
            dots,
            lambda: relations.gamma_against_width(records, formula, width),
            no_fits or no_width,
        ),
        "alpha_gamma": Exhibit(
            later("α against γ"),
            dots,
            lambda: relations.alpha_against_gamma(records, formula),
            no_fits,
        ),
        "hmax_width": Exhibit(
            later("The largest wave against width"),
            later("Each line is a formula's mean over the records in a bin."),
            lambda: relations.largest_wave_against_width(records, tables["hmax"]),
            no_studies or _NO_MAXIMA * (not has_widths),
        ),
        "outer_spectrum": Exhibit(
            later("The outer spectrum"),
            later(
                "Each wave's variance at its own frequency. The theory takes height and period "
                "as independent."
            ),
            lambda: relations.outer_spectrum(tables["outer_spectrum"]),
            no_studies or _NO_WAVES * tables["outer_spectrum"].empty,
        ),
    }


def work_exhibits(tables: dict[str, pd.DataFrame], config: Config) -> dict[str, Exhibit]:
    offset, found = config.station.utc_offset, {}
    for number, operation in enumerate(config.workability.operations, 1):
        hours, months = (
            tables[name][tables[name]["operation"] == operation.name]
            for name in ("workable_hours", "workability")
        )
        found[f"calendar_{number}"] = Exhibit(
            later("Workable hours"),
            later("A column for each day; of many years, an even sample of days."),
            functools.partial(site.calendar, hours, offset),
            later("the records lack what the limits are on") * bool(np.isnan(months["workable"]).all()),
            reads=("workability",),
            span=site.calendar_span(hours, offset),
        )
    return found


def climate_exhibits(tables: dict[str, pd.DataFrame], config: Config) -> dict[str, Exhibit]:
    def directed(table: pd.DataFrame) -> pd.DataFrame:
        return table[table["season"] == "all"].dropna()

    parts, split = {_("The whole sea"): directed(tables["rose"])}, config.climate.long_period
    if "rose_systems" in tables:
        titles = {
            "long": _("Systems of Tp ≥ {split:g} s", split=split),
            "short": _("Systems of Tp < {split:g} s", split=split),
        }
        parts |= {
            titles[str(name)]: directed(table) for name, table in tables["rose_systems"].groupby("systems")
        }
    too_short = later("the record is too short")
    return {
        "roses": Exhibit(
            later("Wave roses"),
            later("Where the waves come from, as a share of the usable records, by height."),
            lambda: site.roses(parts, config.climate.sectors),
            later("the records have no directions") * next(iter(parts.values())).empty,
            ("climate",),
        ),
        "return_plot": Exhibit(
            later("Return plot"),
            later("The band is the interval for peaks over the threshold."),
            lambda: site.return_plot(tables["return_curves"], tables["return_events"]),
            too_short * (not len(tables.get("return_curves", ()))),
            ("extremes",),
        ),
        "return_sensitivity": Exhibit(
            later("Sensitivity to the threshold"),
            later("A sound estimate changes little about the threshold used."),
            lambda: site.threshold_sensitivity(
                tables["return_sensitivity"], tables["return_fits"]["location"].iloc[0]
            ),
            too_short * ("return_sensitivity" not in tables),
            ("extremes",),
        ),
    }


def _no_fits(records: xr.Dataset) -> str:
    if not has_usable_spectrum(records["peak_status"].values).any():
        return NO_SPECTRA
    return NO_FITS * (not (records["fit_status"].values == FitStatus.FITTED).any())

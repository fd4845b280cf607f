"""Which figures the report shows, with their captions, or why one cannot be drawn."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from twinsea.config import Config
from twinsea.core.arrays import Array
from twinsea.report.figures import calendar, extremes, long_term, period, relations, roses, spectra
from twinsea.report.long_term import long_term_tables
from twinsea.schema.codes import FitStatus, PeakStatus, SeaKind, has_usable_spectrum
from twinsea.stages.fit import gamma_values
from twinsea.studies import SiteFormula
from twinsea.wording import _, later, word

NO_STUDIES = later("the studies were turned off (studies.enabled)")
_NO_SPECTRA = later("the input holds wave parameters but no spectra")
_NO_FITS = later("no record has a two-peak fit")
_NO_WAVES = later("it needs the surface wave by wave, which the input does not give")
_NO_MAXIMA = later("no record has both a measured Hmax and a spectrum whose width is from 0.2 to 0.7")
_TOO_SHORT = later("the record is too short")

_Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Exhibit:
    title: str
    caption: str
    draw: Callable[[], Figure]
    absent: str = ""
    """Why there is no figure, if there is none."""
    also_depends_on: tuple[Any, ...] = ()
    """For its cache key: what it depends on, beside the records and their settings."""
    span: list[float] | None = None
    """The ends of its time axis in seconds, if a time can be chosen in it."""
    origin: str = ""
    """What it is marked as, if that is not the origin of the records."""


def all_exhibits(
    records: xr.Dataset, tables: _Tables, summary: dict[str, Any], formula: SiteFormula | None, config: Config
) -> dict[str, Exhibit]:
    """By the names that the templates and the figures' files have for them."""
    return {
        **_of_period(records, tables["monthly"][:-1]),
        **_of_site_formula(records, formula, config),
        **_of_waves(records, tables),
        **_of_operations(tables, config),
        "roses": _roses(tables, config),
        **_of_return_values(tables, config),
        **_of_long_term(long_term_tables(tables), summary, config),
        **_of_typical_kinds(records, summary, config),
        **_of_other_records(records, summary, config),
    }


def _unless(is_there: object, reason: str) -> str:
    """The reason for a figure's absence, or nothing if what it needs is there."""
    return "" if is_there else reason


def _why_no_fits(records: xr.Dataset) -> str:
    if not has_usable_spectrum(records["peak_status"].values).any():
        return _NO_SPECTRA
    return _unless((records["fit_status"].values == FitStatus.FITTED).any(), _NO_FITS)


def _of_period(records: xr.Dataset, months: pd.DataFrame) -> dict[str, Exhibit]:
    no_spectra = _unless(months["spectra_count"].any(), _NO_SPECTRA)
    return {
        "hm0": Exhibit(
            title=later("Significant wave height"),
            caption=later("Rejected records stay out of all that follows; suspect ones count."),
            draw=partial(period.height_series, records),
            span=period.series_span(records),
        ),
        "spectrogram": Exhibit(
            title=later("Spectra through the period"),
            caption=later("White stretches have no usable spectrum."),
            draw=partial(period.spectrogram, records),
            absent=no_spectra,
        ),
        "monthly_shares": Exhibit(
            title=later("How often the sea has two peaks"),
            caption=later("The rule alone also counts some peaks that are sampling noise."),
            draw=partial(period.monthly_shares, months),
            absent=no_spectra or _unless(months["bimodal_count"].any(), later("no record has two peaks")),
        ),
        "monthly_kinds": Exhibit(
            title=later("Kinds of two-peaked sea"),
            caption=later("By the swell's share of the energy."),
            draw=partial(period.monthly_kinds, months),
            absent=_why_no_fits(records),
        ),
    }


def _of_site_formula(records: xr.Dataset, formula: SiteFormula | None, config: Config) -> dict[str, Exhibit]:
    if formula:
        caption = _("A dot for each fitted system. The lines are the site formula's.")
    else:
        caption = _("A dot for each fitted system.")
    width = config.studies.width
    no_fits = _why_no_fits(records)
    no_width = _unless((records[width].values > 0).any(), later("no fitted record has this width"))
    return {
        "gamma_width": Exhibit(
            title=later("γ against width"),
            caption=caption,
            draw=partial(relations.gamma_against_width, records, formula, width),
            absent=no_fits or no_width,
        ),
        "alpha_gamma": Exhibit(
            title=later("α against γ"),
            caption=caption,
            draw=partial(relations.alpha_against_gamma, records, formula),
            absent=no_fits,
        ),
    }


def _of_waves(records: xr.Dataset, tables: _Tables) -> dict[str, Exhibit]:
    no_maxima = no_waves = NO_STUDIES
    if "hmax" in tables:
        by_width = tables["hmax"][tables["hmax"]["by"] == "width"]
        no_maxima = _unless((by_width["count"] > 0).any(), _NO_MAXIMA)
        no_waves = _unless(len(tables["outer_spectrum"]), _NO_WAVES)
    return {
        "hmax_width": Exhibit(
            title=later("The largest wave against width"),
            caption=later("Each line is a formula's mean over the records in a bin."),
            draw=lambda: relations.largest_wave_against_width(records, tables["hmax"]),
            absent=no_maxima,
        ),
        "outer_spectrum": Exhibit(
            title=later("The outer spectrum"),
            caption=later(
                "Each wave's variance at its own frequency. The theory takes height and period "
                "as independent."
            ),
            draw=lambda: relations.outer_spectrum(tables["outer_spectrum"]),
            absent=no_waves,
        ),
    }


def _of_operations(tables: _Tables, config: Config) -> dict[str, Exhibit]:
    utc_offset = config.station.utc_offset
    exhibits = {}
    for number, operation in enumerate(config.workability.operations, 1):
        hours = _rows_of_operation(tables["workable_hours"], operation.name)
        months = _rows_of_operation(tables["workability"], operation.name)
        # The calendar also depends on the RAO's file, so its key has the states that it shows.
        states = [(hours["state"] == state).to_numpy() for state in ("good", "bad")]
        exhibits[f"calendar_{number}"] = Exhibit(
            title=later("Workable hours"),
            caption=later("A column for each day; of many years, an even sample of days."),
            draw=partial(calendar.calendar, hours, utc_offset),
            absent=_unless(
                months["workable"].notna().any(), later("the records lack what the limits are on")
            ),
            also_depends_on=(config.workability, states, hours["start"].to_numpy()),
            span=calendar.calendar_span(hours, utc_offset),
        )
    return exhibits


def _rows_of_operation(table: pd.DataFrame, name: str) -> pd.DataFrame:
    rows = np.flatnonzero(table["operation"] == name)
    lie_together = rows.size > 0 and rows[-1] - rows[0] + 1 == rows.size
    if lie_together:  # A slice needs no copy, which is large for many years' hours.
        return table.iloc[rows[0] : rows[-1] + 1]
    return table.iloc[rows]


def _roses(tables: _Tables, config: Config) -> Exhibit:
    whole_sea = _whole_period_with_directions(tables["rose"])
    by_title = {_("The whole sea"): whole_sea}
    if "rose_systems" in tables:
        split = config.climate.long_period
        titles = {
            "long": _("Systems of Tp ≥ {split:g} s", split=split),
            "short": _("Systems of Tp < {split:g} s", split=split),
        }
        for systems, table in tables["rose_systems"].groupby("systems"):
            by_title[titles[str(systems)]] = _whole_period_with_directions(table)
    return Exhibit(
        title=later("Wave roses"),
        caption=later("Where the waves come from, as a share of the usable records, by height."),
        draw=partial(roses.roses, by_title, config.climate.sectors),
        absent=_unless(len(whole_sea), later("the records have no directions")),
        also_depends_on=(config.climate,),
    )


def _whole_period_with_directions(rose: pd.DataFrame) -> pd.DataFrame:
    return rose[rose["season"] == "all"].dropna()


def _of_return_values(tables: _Tables, config: Config) -> dict[str, Exhibit]:
    def has_rows(*names: str) -> bool:
        return all(len(tables.get(name, ())) for name in names)

    def sensitivity() -> Figure:
        threshold = tables["return_fits"]["location"].iloc[0]
        return extremes.threshold_sensitivity(tables["return_sensitivity"], threshold)

    return {
        "return_plot": Exhibit(
            title=later("Return plot"),
            caption=later("The band is the interval for peaks over the threshold."),
            draw=lambda: extremes.return_plot(tables["return_curves"], tables["return_events"]),
            absent=_unless(has_rows("return_curves", "return_events"), _TOO_SHORT),
            also_depends_on=(config.extremes,),
        ),
        "return_sensitivity": Exhibit(
            title=later("Sensitivity to the threshold"),
            caption=later("A sound estimate changes little about the threshold used."),
            draw=sensitivity,
            absent=_unless(has_rows("return_sensitivity", "return_fits"), _TOO_SHORT),
            also_depends_on=(config.extremes,),
        ),
    }


def _of_long_term(tables: _Tables, summary: dict[str, Any], config: Config) -> dict[str, Exhibit]:
    if not tables:
        return {}
    exhibits = {
        "quantiles": Exhibit(
            title=later("Quantiles of the long series against the site's"),
            caption=later("From 1 to 99.9 %. Each month is corrected by a fit that left it out."),
            draw=partial(long_term.quantile_plot, tables["quantiles"]),
        ),
        "roses": _roses(tables, config),
        "return_plot": _of_return_values(tables, config)["return_plot"],
    }
    # Their tables also depend on the long series' files, so the key has the numbers that they show.
    shown = [
        tables[name] for name in ("quantiles", "rose", "return_curves", "return_events") if name in tables
    ]
    numbers = tuple(table.select_dtypes("number").to_numpy(float) for table in shown)
    origin = summary["long_term"]["origin"]
    return {
        f"long_term_{name}": replace(exhibit, also_depends_on=(origin, *numbers), origin=origin)
        for name, exhibit in exhibits.items()
    }


def _of_typical_kinds(records: xr.Dataset, summary: dict[str, Any], config: Config) -> dict[str, Exhibit]:
    exhibits = {}
    for kind in (SeaKind.SWELL_DOMINATED, SeaKind.MIXED, SeaKind.WIND_DOMINATED):
        row = _typical_row(records, records["sea_kind"].values == kind, ["hm0", "fp1", "fp2", "di"], config)
        none_of_kind = _("no fitted record is {kind}", kind=word(kind.name))
        exhibits[f"typical_{kind.name.lower()}"] = Exhibit(
            title=_("A typical sea: {kind}", kind=word(kind.name)),
            caption=later("Nearest the median of its kind in height, peak frequencies and DI."),
            draw=partial(_spectrum_at, records, row, summary),
            absent=_why_no_fits(records) or _unless(row is not None, none_of_kind),
        )
    return exhibits


def _of_other_records(records: xr.Dataset, summary: dict[str, Any], config: Config) -> dict[str, Exhibit]:
    di = records["di"].values
    peak_status = records["peak_status"].values
    no_fits = _why_no_fits(records)
    worst = None if no_fits else int(np.nanargmax(di))
    typical_fit = _typical_row(records, np.isfinite(di), ["gamma1", "gamma2", "di"], config)
    one_peaked = _typical_row(records, peak_status == PeakStatus.ONE_PEAK, ["hm0", "tp"], config)
    no_spectra = _unless(has_usable_spectrum(peak_status).any(), _NO_SPECTRA)
    return {
        "worst_fit": Exhibit(
            title=later("The worst fit"),
            caption=later("The highest DI of the period."),
            draw=partial(_spectrum_at, records, worst, summary),
            absent=no_fits,
        ),
        "typical_one_peaked": Exhibit(
            title=later("A typical one-peaked sea"),
            caption=later("Nearest the median in height and period, with the four best models."),
            draw=partial(_spectrum_at, records, one_peaked, summary),
            absent=no_spectra or _unless(one_peaked is not None, later("no record has just one peak")),
        ),
        "di_surface": Exhibit(
            title=later("DI over all γ pairs"),
            caption=later("For a typical fit. A wide valley means that γ is loosely determined."),
            draw=lambda: spectra.deviation_surface(records.isel(time=typical_fit), config),
            absent=no_fits or _unless(gamma_values(config.fit).size > 1, later("the grid has a single γ")),
        ),
    }


def _spectrum_at(records: xr.Dataset, row: int | None, summary: dict[str, Any]) -> Figure:
    return spectra.record_spectrum(records.isel(time=row), summary)


def _typical_row(records: xr.Dataset, is_candidate: Array, names: list[str], config: Config) -> int | None:
    """The candidate whose ranks in these variables lie nearest the middle; None if there is no candidate.

    If any candidate has a second peak that is more than sampling noise, only such candidates are considered.
    """
    is_significant = is_candidate & (records["bimodal_p"].values < config.bimodal.significance)
    rows = np.flatnonzero(is_significant if is_significant.any() else is_candidate)
    if not rows.size:
        return None
    ranks = pd.DataFrame({name: records[name].values[rows] for name in names}).rank(pct=True)
    distance = ((ranks - ranks.mean()) ** 2).sum(axis=1)
    return int(rows[distance.argmin()])

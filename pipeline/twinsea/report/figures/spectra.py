"""Figures of single spectra: a record with its fits and rivals, its DI surface, and the models alone."""

from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from twinsea.config import ConfigLike
from twinsea.core.arrays import Array
from twinsea.core.bands import Bands
from twinsea.core.clock import iso
from twinsea.core.errors import TwinseaError
from twinsea.report.figures import style
from twinsea.schema.codes import QcFlag, describe_tests
from twinsea.schema.records import EACH_SYSTEM
from twinsea.stages.fit import di_surface
from twinsea.stages.mapping import own_spectrum
from twinsea.stages.systems import system_spectra
from twinsea.studies.catalogue import Catalogue
from twinsea.studies.curves import record_curves
from twinsea.wording import _, later, word
from twinsea.wording.clock import local_time, zone_name
from twinsea.wording.columns import model_title

# Colours and dashes.
_CURVE_LOOKS = (
    (style.BLUE, "-"),
    (style.RED, "-"),
    (style.ORANGE, "--"),
    (style.GREEN, "-."),
    (style.PINK, ":"),
)
_SYSTEM_COLOURS = ("#cfe3f2", "#f7e2bd", "#cde9df")
_CURVE_POINTS = 400
# The frequency axis ends a little beyond nearly all of the energy, and well beyond the highest peak.
_SHOWN_ENERGY = 0.97
_BEYOND_THE_ENERGY = 1.1
_BEYOND_THE_WIND_SEA = 1.4
_BEYOND_THE_GIVEN_PEAK = 3.2
_BEYOND_ANY_PEAK = 1.6
_TALLEST_RIVAL = 1.8  # Times the measured peak. A model that is taller leaves the figure.
_TWO_PEAK_MODELS = ("ochi", "torsethaugen", "double")


def record_spectrum(record: xr.Dataset, summary: dict[str, Any]) -> Figure:
    """One record's measured spectrum, over its systems, with its fits and the best rival models."""
    density, bands = own_spectrum(record)
    if np.isnan(density).any():
        raise _no_spectrum(record)
    figure, axes = style.new_axes(style.FREQUENCY_LABEL, style.DENSITY_LABEL, top=1.2)
    highest_freq = _end_of_axis(density, bands, wind_sea_peak=float(record["fp2"]))
    freq = np.linspace(bands.freq[0], highest_freq, _CURVE_POINTS)
    if "system_count" in record and record["system_count"] > 0:
        _draw_systems(axes, record, freq)
    else:
        axes.fill_between(bands.freq, density, color="#e8e8e8", lw=0)
    axes.plot(bands.freq, density, ".-", color="black", lw=0.9, ms=3.5, label=_("Measured"), zorder=3)

    site_formula = summary["studies"].get("site_formula", {}).get("formula")
    curves = record_curves(record, freq, site_formula)
    for (name, di, curve), (colour, dashes) in zip(curves, _CURVE_LOOKS, strict=False):
        axes.plot(freq, curve, dashes, color=colour, lw=1.5, label=f"{model_title(name)}, DI {di:.0f}")
    axes.set(xlim=(0, highest_freq), ylim=(0, min(axes.get_ylim()[1], _TALLEST_RIVAL * density.max())))
    style.legend_above(axes, 2)

    heading = _time_and_height(record)
    if np.isfinite(record["bimodal_p"]):
        heading += f", p = {float(record['bimodal_p']):.3f}"
    _add_heading(figure, f"{heading}\n{_remark(record)}")
    return figure


def _no_spectrum(record: xr.Dataset) -> TwinseaError:
    message = f"the record at {iso(record['time'].values)} has no spectrum"
    tests = _failed_tests(record)
    return TwinseaError(f"{message} ({', '.join(tests)})" if tests else message)


def _failed_tests(record: xr.Dataset) -> list[str]:
    return describe_tests(int(record["qc_tests"])).split()


def _remark(record: xr.Dataset) -> str:
    if record["qc_flag"] == QcFlag.FAIL:
        return _("Rejected: {tests}", tests=", ".join(map(word, _failed_tests(record))))
    if record["f_cutoff"] > 0:
        return _("From pressure, which ends at {end:g} Hz", end=float(record["f_cutoff"]))
    return ""


def _end_of_axis(density: Array, bands: Bands, wind_sea_peak: float) -> float:
    """`wind_sea_peak` is NaN in a one-peaked sea."""
    energy_below = np.cumsum(density * bands.width)
    end_of_energy = bands.freq[np.searchsorted(energy_below, _SHOWN_ENERGY * energy_below[-1])]
    wanted = np.fmax(_BEYOND_THE_ENERGY * end_of_energy, _BEYOND_THE_WIND_SEA * wind_sea_peak)
    return float(min(bands.freq[-1], wanted))


def _draw_systems(axes: Axes, record: xr.Dataset, freq: Array) -> None:
    """Stack the systems, so that their outline is their sum, and write each one's direction at its peak."""
    systems = {name: record[name].values for name in EACH_SYSTEM}
    _density, all_bands = own_spectrum(record.drop_vars("f_cutoff"))  # Systems are fitted with any tail.
    curves = system_spectra(freq, all_bands, systems)[: int(record["system_count"])]
    label = f"{model_title('systems')}, DI {float(record['di_systems']):.0f}"
    for number, (curve, top) in enumerate(zip(curves, curves.cumsum(0), strict=True)):
        colour = _SYSTEM_COLOURS[number]
        axes.fill_between(freq, top - curve, top, color=colour, lw=0, label=label if number == 0 else "")
        direction = systems["system_direction"][number]
        if np.isfinite(direction):
            at_peak = (1 / systems["system_tp"][number], 0)
            axes.annotate(
                f"{direction:.0f}°",
                at_peak,
                xytext=(0, 3),
                textcoords="offset points",
                ha="center",
                fontsize=8,
            )


def deviation_surface(record: xr.Dataset, config: ConfigLike) -> Figure:
    """One record's DI over all pairs of γ, with a star at the least."""
    surface = di_surface(record, config)
    gammas = surface["gamma1"].values
    di = surface.values.T  # A row for each γ2.
    if np.isnan(di).all() or gammas.size < 2:
        raise TwinseaError("this record has no surface of valid γ pairs")
    figure, axes = style.new_axes(
        later("γ1, of the swell"), later("γ2, of the wind sea"), top=0.65, right=0.95
    )
    least = np.nanmin(di)
    # The valley is what matters, so the scale stops at about twice its floor.
    levels = ticker.MaxNLocator(12).tick_values(least, min(np.nanmax(di), 2 * least + 1))
    contours = axes.contourf(gammas, gammas, di, levels, cmap="cividis_r", extend="max")
    style.add_colour_bar(axes, contours, "DI (%)")

    row, column = np.unravel_index(np.nanargmin(di), di.shape)
    gamma1 = gammas[column]
    gamma2 = gammas[row]
    label = _("Least DI, {di:.1f}, at γ1 = {first:g}, γ2 = {second:g}", di=least, first=gamma1, second=gamma2)
    axes.plot(gamma1, gamma2, "*", color=style.RED, mec="black", ms=13, clip_on=False, zorder=3, label=label)
    style.legend_above(axes, 1)
    _add_heading(figure, _time_and_height(record))
    return figure


def model_catalogue(catalogue: Catalogue, hs: float, tp: float) -> Figure:
    """Every model for one sea state: those with one peak on the left, and those with two on the right."""
    figure = Figure((11, 4.4), layout="constrained")
    one_peak, two_peaks = figure.subplots(1, 2, sharex=True, sharey=True)
    colours = cycle([style.BLUE, style.ORANGE, style.GREEN, style.RED, style.PINK, style.SKY, "black"])
    dashes = cycle(["-", "--", "-.", ":"])
    for name, density in catalogue.spectra.items():
        axes: Axes = two_peaks if name.startswith(_TWO_PEAK_MODELS) else one_peak
        if name.startswith("ochi") and name != "ochi_hubble_1":
            label = "Ochi-Hubble 2 to 11" if name == "ochi_hubble_2" else ""
            axes.plot(catalogue.freq, density, color="#c4c4c4", lw=0.8, zorder=1, label=label)
        else:
            axes.plot(catalogue.freq, density, next(dashes), color=next(colours), label=model_title(name))

    highest_peak = max(catalogue.freq[density.argmax()] for density in catalogue.spectra.values())
    highest_freq = max(_BEYOND_THE_GIVEN_PEAK / tp, _BEYOND_ANY_PEAK * highest_peak)
    for axes, kind in ((one_peak, "One peak"), (two_peaks, "Two peaks")):
        axes.set(
            title=f"{kind}: Hs {hs:g} m, Tp {tp:g} s", xlabel=style.FREQUENCY_LABEL, xlim=(0, highest_freq)
        )
        axes.legend(loc="upper right")
    one_peak.set(ylabel=style.DENSITY_LABEL, ylim=(0, None))
    return figure


def _time_and_height(record: xr.Dataset) -> str:
    utc_offset = record.attrs["utc_offset"]
    time = local_time(str(iso(record["time"].values)), utc_offset)
    return f"{time} {zone_name(utc_offset)}, Hm0 {float(record['hm0']):.2f} m"


def _add_heading(figure: Figure, text: str) -> None:
    figure.text(style.LEFT_MARGIN / figure.get_figwidth(), 0.99, text, va="top")

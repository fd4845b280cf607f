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
from twinsea.core.clock import iso
from twinsea.core.errors import TwinseaError
from twinsea.report.figures import style
from twinsea.schema.codes import QcFlag, describe_tests
from twinsea.stages.fit import di_surface
from twinsea.stages.mapping import own_spectrum
from twinsea.stages.systems import system_spectra
from twinsea.studies.catalogue import Catalogue
from twinsea.studies.curves import record_curves
from twinsea.wording import _, later, word
from twinsea.wording.columns import model_title

_LOOKS = ((style.BLUE, "-"), (style.RED, "-"), (style.ORANGE, "--"), (style.GREEN, "-."), (style.PINK, ":"))


def record_spectrum(record: xr.Dataset, summary: dict[str, Any]) -> Figure:
    density, bands = own_spectrum(record)
    tests = describe_tests(int(record["qc_tests"])).replace(" ", ", ")
    has_systems = "system_count" in record and bool(record["system_count"] > 0)
    if np.isnan(density).any():
        raise TwinseaError(
            f"the record at {iso(record['time'].values)} has no spectrum" + f" ({tests})" * bool(tests)
        )
    figure, axes = style.new_axes(style.FREQUENCY_LABEL, style.DENSITY_LABEL, top=1.2)
    energy = np.cumsum(density * bands.width)
    end = min(
        bands.freq[-1],
        np.nanmax([1.1 * bands.freq[np.searchsorted(energy, 0.97 * energy[-1])], 1.4 * float(record["fp2"])]),
    )
    freq = np.linspace(bands.freq[0], end, 400)
    if has_systems:
        _systems(axes, record, freq)
    else:
        axes.fill_between(bands.freq, density, color="#e8e8e8", lw=0)
    axes.plot(bands.freq, density, ".-", color="black", lw=0.9, ms=3.5, label=_("Measured"), zorder=3)

    curves = record_curves(record, freq, summary["studies"].get("site_formula", {}).get("formula"))
    for (name, di, curve), (colour, dashes) in zip(curves, _LOOKS, strict=False):
        axes.plot(freq, curve, dashes, color=colour, lw=1.5, label=f"{model_title(name)}, DI {di:.0f}")
    axes.set(xlim=(0, end), ylim=(0, min(axes.get_ylim()[1], 1.8 * density.max())))
    style.legend_above(axes, 2)
    chance = f", p = {float(record['bimodal_p']):.3f}" * bool(np.isfinite(record["bimodal_p"]))
    remark = _("From pressure, which ends at {end:g} Hz", end=float(record["f_cutoff"])) * bool(
        record["f_cutoff"] > 0
    )
    rejected = _("Rejected: {tests}", tests=", ".join(map(word, tests.split(", "))))
    _heading(figure, record, f"{chance}\n" + (rejected if record["qc_flag"] == QcFlag.FAIL else remark))
    return figure


def _systems(axes: Axes, record: xr.Dataset, freq: Array) -> None:
    """Stacked, so that their outline is their sum."""
    given = {str(name): values.values for name, values in record.items() if str(name).startswith("system_")}
    curves = system_spectra(freq, own_spectrum(record.drop_vars("f_cutoff"))[1], given)[
        : int(record["system_count"])
    ]
    label = f"{model_title('systems')}, DI {float(record['di_systems']):.0f}"
    for n, (top, curve, colour) in enumerate(
        zip(curves.cumsum(0), curves, ("#cfe3f2", "#f7e2bd", "#cde9df"), strict=False)
    ):
        axes.fill_between(freq, top - curve, top, color=colour, lw=0, label=label * (not n))
        if np.isfinite(direction := given["system_direction"][n]):
            axes.annotate(
                f"{direction:.0f}°",
                (1 / given["system_tp"][n], 0),
                (0, 3),
                textcoords="offset points",
                ha="center",
                fontsize=8,
            )


def deviation_surface(record: xr.Dataset, config: ConfigLike) -> Figure:
    surface = di_surface(record, config)
    figure, axes = style.new_axes(
        later("γ1, of the swell"), later("γ2, of the wind sea"), top=0.65, right=0.95
    )
    gammas, values = surface["gamma1"].values, surface.values.T
    if np.isnan(values).all() or gammas.size < 2:
        raise TwinseaError("this record has no surface of valid γ pairs")
    least = np.nanmin(values)  # The valley is what matters, so the scale stops at twice its floor.
    levels = ticker.MaxNLocator(12).tick_values(least, min(np.nanmax(values), 2 * least + 1))
    contours = axes.contourf(gammas, gammas, values, levels, cmap="cividis_r", extend="max")
    style.add_colour_bar(axes, contours, "DI (%)")
    row, column = np.unravel_index(np.nanargmin(values), values.shape)
    label = _(
        "Least DI, {di:.1f}, at γ1 = {first:g}, γ2 = {second:g}",
        di=least,
        first=gammas[column],
        second=gammas[row],
    )
    best = gammas[column], gammas[row]
    axes.plot(*best, "*", color=style.RED, mec="black", ms=13, clip_on=False, zorder=3, label=label)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1.03), borderaxespad=0, borderpad=0)
    _heading(figure, record, "")
    return figure


def model_catalogue(found: Catalogue, hs: float, tp: float) -> Figure:
    figure = Figure((11, 4.4), layout="constrained")
    one, two = figure.subplots(1, 2, sharex=True, sharey=True)
    colours = cycle([style.BLUE, style.ORANGE, style.GREEN, style.RED, style.PINK, style.SKY, "black"])
    dashes = cycle(["-", "--", "-.", ":"])
    for name, density in found.spectra.items():
        axes: Axes = two if name.startswith(("ochi", "torsethaugen", "double")) else one
        if name.startswith("ochi") and name != "ochi_hubble_1":
            label = "Ochi-Hubble 2 to 11" * name.endswith("_2")
            axes.plot(found.freq, density, color="#c4c4c4", lw=0.8, zorder=1, label=label)
        else:
            axes.plot(found.freq, density, next(dashes), color=next(colours), label=model_title(name))
    highest_peak = max(found.freq[density.argmax()] for density in found.spectra.values())
    for axes, kind in ((one, "One peak"), (two, "Two peaks")):
        axes.set(
            title=f"{kind}: Hs {hs:g} m, Tp {tp:g} s",
            xlabel=style.FREQUENCY_LABEL,
            xlim=(0, max(3.2 / tp, 1.6 * highest_peak)),
        )
        axes.legend(loc="upper right")
    one.set(ylabel=style.DENSITY_LABEL, ylim=(0, None))
    return figure


def _heading(figure: Figure, record: xr.Dataset, more: str) -> None:
    time = str(iso(record["time"].values))[:16].replace("T", " ")
    figure.text(
        0.75 / figure.get_figwidth(), 0.99, f"{time} UTC, Hm0 {float(record['hm0']):.2f} m{more}", va="top"
    )

"""Figures of the studies: the laws of the site formula, the largest wave and the outer spectrum."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from twinsea.core.arrays import Array
from twinsea.models import bretschneider
from twinsea.report.figures import style
from twinsea.studies import SiteFormula
from twinsea.studies.largest_wave import measured_columns
from twinsea.wording import _, later
from twinsea.wording.columns import HMAX_TITLES

_SYSTEMS = (
    (1, later("Swell"), style.SKY, "#004c77", "-"),
    (2, later("Wind sea"), style.ORANGE, "#8f3f00", "--"),
)


def gamma_against_width(records: xr.Dataset, formula: SiteFormula | None, width_name: str) -> Figure:
    figure, axes = style.new_axes(later("Width B"), later("Peak enhancement γ"))
    width = records[width_name].values
    for system, name, pale, dark, dashes in _SYSTEMS:
        _cloud(axes, width, records[f"gamma{system}"].values, pale, f"{_(name)}, γ{system}")
        if formula:
            span, law = np.geomspace(*formula.width_range, 100), getattr(formula, f"gamma{system}")
            label = f"{law.factor:.2f} B{_power(-law.exponent)}"
            axes.plot(
                span, formula.shape(span)[f"gamma{system}"], dashes, color=dark, lw=2, zorder=3, label=label
            )
    axes.set(xscale="log", yscale="log")
    for axis, subs in (
        (axes.xaxis, (1, 1.5, 2, 3, 5, 7) if np.nanmax(width) < 30 * np.nanmin(width) else (1, 3)),
        (axes.yaxis, (1, 1.5, 2, 3, 4, 5, 7)),
    ):
        axis.set_major_locator(ticker.LogLocator(subs=subs))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(ticker.NullLocator())
    _legend(axes)
    return figure


def alpha_against_gamma(records: xr.Dataset, formula: SiteFormula | None) -> Figure:
    figure, axes = style.new_axes(later("Peak enhancement γ"), later("Scale factor α"))
    for system, name, pale, dark, dashes in _SYSTEMS:
        # Each system moves a little to its own side of the grid's γ, so that neither hides the other.
        _cloud(
            axes,
            records[f"gamma{system}"].values + 0.04 * (system - 1.5),
            records[f"alpha{system}"].values,
            pale,
            f"{_(name)}, α{system}",
        )
        if formula:
            span, law = np.linspace(*formula.gamma_range, 100), getattr(formula, f"alpha{system}")
            label = f"{law.factor:.2f} γ{_power(-law.exponent)}"
            axes.plot(span, law(span), dashes, color=dark, lw=2, zorder=3, label=label)
    axes.set_ylim(0, None)
    _legend(axes)
    return figure


def largest_wave_against_width(records: xr.Dataset, table: pd.DataFrame) -> Figure:
    figure, axes = style.new_axes(later("Width 1/Qp"), "Hmax / Hs", top=0.7)
    given, bins = measured_columns(records), table[(table["by"] == "width") & (table["count"] > 0)]
    _cloud(axes, given["width_qp"], given["hmax"] / given["hs_band"], "#b0b0b0", _("Records"))
    middle = (bins["lower"] + bins["upper"]) / 2
    axes.plot(middle, bins["measured_ratio"], "o", color="black", ms=5, zorder=4, label=_("Mean in a bin"))
    looks = (
        (style.GREEN, "-."),
        (style.PINK, "--"),
        (style.ORANGE, ":"),
        (style.BLUE, "-"),
        (style.RED, "-"),
    )
    for (name, title), (colour, dashes) in zip(HMAX_TITLES.items(), looks, strict=True):
        if bins[f"{name}_ratio"].notna().any():
            look: dict[str, Any] = {"marker": "_" * (len(bins) == 1), "color": colour, "lw": 1.8, "zorder": 3}
            axes.plot(middle, bins[f"{name}_ratio"], dashes, label=_(title), **look)
    _legend(axes, 3)
    return figure


def outer_spectrum(table: pd.DataFrame) -> Figure:
    figure, axes = style.new_axes(
        later("Mean period / period of the wave"), later("Density / (mean height² × mean period)"), top=0.7
    )
    axes.plot(
        table["relative_frequency"],
        table["measured"],
        ".-",
        color="black",
        lw=0.9,
        label=_("From individual waves"),
    )
    freq = np.linspace(0, 3, 200)
    axes.plot(
        freq,
        bretschneider(freq, mean_height=1, mean_period=1),
        color=style.BLUE,
        label=_("Theory (Sun and Ding)"),
    )
    axes.set(xlim=(0, 3), ylim=(0, None))
    style.legend_above(axes, 2)
    return figure


def _power(exponent: float) -> str:
    """In raised letters: mathtext's parser would take longer to set up than a figure takes to draw."""
    return f"{exponent:.2f}".translate(str.maketrans("-.0123456789", "⁻˙⁰¹²³⁴⁵⁶⁷⁸⁹"))


def _cloud(axes: Axes, x: Array, y: Array, colour: str, label: str) -> None:
    size, alpha = (3, 0.45) if np.isfinite(x + y).sum() > 300 else (8, 0.9)
    axes.plot(x, y, ".", color=colour, ms=size, mew=0, alpha=alpha, rasterized=True, label=label)


def _legend(axes: Axes, columns: int = 2) -> None:
    style.legend_above(axes, columns)
    legend = axes.get_legend()
    for handle in legend.get_lines() if legend else ():
        if handle.get_marker() == ".":
            handle.set(alpha=1, markersize=9)

"""Figures of the studies: the laws of the site formula, the largest wave and the outer spectrum."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from twinsea.core.arrays import Array
from twinsea.models import bretschneider
from twinsea.report.figures import style
from twinsea.studies import PowerLaw, SiteFormula
from twinsea.studies.largest_wave import measured_columns
from twinsea.wording import _, later
from twinsea.wording.columns import HMAX_TITLES


class _System(NamedTuple):
    """One of the two systems of a double JONSWAP, and how it is drawn."""

    number: int
    name: str
    dot_colour: str
    line_colour: str
    dashes: str
    nudge: float
    """Added to its γ, which lies on a grid, so that neither system's dots hide the other's."""


_SYSTEMS = (
    _System(1, later("Swell"), style.SKY, "#004c77", "-", nudge=-0.02),
    _System(2, later("Wind sea"), style.ORANGE, "#8f3f00", "--", nudge=0.02),
)
# Colours and dashes, in the order of `HMAX_TITLES`.
_HMAX_LOOKS = (
    (style.GREEN, "-."),
    (style.PINK, "--"),
    (style.ORANGE, ":"),
    (style.BLUE, "-"),
    (style.RED, "-"),
)
_LINE_POINTS = 100
_MANY_DOTS = 300  # More are drawn small and pale.
_WIDE_RANGE = 30  # An axis whose ends differ by this factor gets fewer ticks.
_HIGHEST_RELATIVE_FREQUENCY = 3
_RAISED = str.maketrans("-.0123456789", "⁻˙⁰¹²³⁴⁵⁶⁷⁸⁹")


def gamma_against_width(records: xr.Dataset, formula: SiteFormula | None, width_name: str) -> Figure:
    figure, axes = style.new_axes(later("Width B"), later("Peak enhancement γ"))
    width = records[width_name].values
    for system in _SYSTEMS:
        gamma = f"gamma{system.number}"
        _draw_dots(
            axes, width, records[gamma].values, system.dot_colour, f"{_(system.name)}, γ{system.number}"
        )
        if formula:
            widths = np.geomspace(*formula.width_range, _LINE_POINTS)
            _draw_law(
                axes, widths, formula.shape(widths)[gamma], system, _law_text(getattr(formula, gamma), "B")
            )
    axes.set(xscale="log", yscale="log")
    is_narrow = np.nanmax(width) < _WIDE_RANGE * np.nanmin(width)
    style.plain_log_ticks(axes.xaxis, (1, 1.5, 2, 3, 5, 7) if is_narrow else (1, 3))
    style.plain_log_ticks(axes.yaxis, (1, 1.5, 2, 3, 4, 5, 7))
    _legend_with_large_dots(axes, 2)
    return figure


def alpha_against_gamma(records: xr.Dataset, formula: SiteFormula | None) -> Figure:
    figure, axes = style.new_axes(later("Peak enhancement γ"), later("Scale factor α"))
    for system in _SYSTEMS:
        gamma = records[f"gamma{system.number}"].values + system.nudge
        alpha = records[f"alpha{system.number}"].values
        _draw_dots(axes, gamma, alpha, system.dot_colour, f"{_(system.name)}, α{system.number}")
        if formula:
            gammas = np.linspace(*formula.gamma_range, _LINE_POINTS)
            law = getattr(formula, f"alpha{system.number}")
            _draw_law(axes, gammas, law(gammas), system, _law_text(law, "γ"))
    axes.set_ylim(0, None)
    _legend_with_large_dots(axes, 2)
    return figure


def largest_wave_against_width(records: xr.Dataset, table: pd.DataFrame) -> Figure:
    """`table` is that of hmax.csv."""
    figure, axes = style.new_axes(later("Width 1/Qp"), "Hmax / Hs", top=0.7)
    measured = measured_columns(records)
    _draw_dots(axes, measured["width_qp"], measured["hmax"] / measured["hs_band"], "#b0b0b0", _("Records"))
    bins = table[(table["by"] == "width") & (table["count"] > 0)]
    middle = (bins["lower"] + bins["upper"]) / 2
    axes.plot(middle, bins["measured_ratio"], "o", color="black", ms=5, zorder=4, label=_("Mean in a bin"))
    marker = "_" if len(bins) == 1 else ""  # One bin makes no line.
    for (name, title), (colour, dashes) in zip(HMAX_TITLES.items(), _HMAX_LOOKS, strict=True):
        ratios = bins[f"{name}_ratio"]
        if ratios.notna().any():
            axes.plot(middle, ratios, dashes, marker=marker, color=colour, lw=1.8, zorder=3, label=_(title))
    _legend_with_large_dots(axes, 3)
    return figure


def outer_spectrum(table: pd.DataFrame) -> Figure:
    """`table` is that of outer_spectrum.csv."""
    figure, axes = style.new_axes(
        later("Mean period / period of the wave"), later("Density / (mean height² × mean period)"), top=0.7
    )
    label = _("From individual waves")
    axes.plot(table["relative_frequency"], table["measured"], ".-", color="black", lw=0.9, label=label)
    freq = np.linspace(0, _HIGHEST_RELATIVE_FREQUENCY, 2 * _LINE_POINTS)
    theory = bretschneider(freq, mean_height=1, mean_period=1)
    axes.plot(freq, theory, color=style.BLUE, label=_("Theory (Sun and Ding)"))
    axes.set(xlim=(0, _HIGHEST_RELATIVE_FREQUENCY), ylim=(0, None))
    style.legend_above(axes, 2)
    return figure


def _law_text(law: PowerLaw, variable: str) -> str:
    """The power is in raised letters: mathtext would take longer to set up than a figure takes to draw."""
    power = f"{-law.exponent:.2f}".translate(_RAISED)
    return f"{law.factor:.2f} {variable}{power}"


def _draw_law(axes: Axes, x: Array, y: Array, system: _System, label: str) -> None:
    axes.plot(x, y, system.dashes, color=system.line_colour, lw=2, zorder=3, label=label)


def _draw_dots(axes: Axes, x: Array, y: Array, colour: str, label: str) -> None:
    are_many = np.isfinite(x + y).sum() > _MANY_DOTS
    size = 3 if are_many else 8
    opacity = 0.45 if are_many else 0.9
    axes.plot(x, y, ".", color=colour, ms=size, mew=0, alpha=opacity, rasterized=True, label=label)


def _legend_with_large_dots(axes: Axes, columns: int) -> None:
    style.legend_above(axes, columns)
    legend = axes.get_legend()
    assert legend
    for line in legend.get_lines():
        if line.get_marker() == ".":
            line.set(alpha=1, markersize=9)

"""Figures of the return values."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from twinsea.report.display import method_title
from twinsea.report.figures import style
from twinsea.wording import _, later

# Each method's colour and dashes.
_LOOKS = {
    "peaks": (style.BLUE, "-"),
    "peaks_steadied": (style.ORANGE, "-"),
    "gev": (style.RED, "--"),
    "gumbel": (style.GREEN, "-."),
    "pearson3": (style.PINK, ":"),
}
_SHORTEST_PERIOD_YEARS = 0.2
_TALLEST_INTERVAL = 2  # Times the highest estimate. A wider interval leaves the figure.


def return_plot(curves: pd.DataFrame, events: pd.DataFrame) -> Figure:
    """Each method's height against the return period, with the observed storms."""
    figure, axes = style.new_axes(later("Return period (years)"), "Hm0 (m)", top=0.7)
    for method, curve in curves.groupby("method", sort=False):
        colour, dashes = _LOOKS[str(method)]
        axes.plot(curve["years"], curve["hm0"], dashes, color=colour, label=method_title(str(method)))
        if method == "peaks":
            axes.fill_between(curve["years"], curve["low"], curve["high"], color=colour, alpha=0.15, lw=0)
    for method, observed in events.groupby("method", sort=False):
        label, marker = (_("Storm peaks"), ".") if method == "peaks" else (_("Annual maxima"), "x")
        axes.plot(observed["years"], observed["hm0"], marker, color="black", ms=4, label=label)
    axes.set(xscale="log", xlim=(_SHORTEST_PERIOD_YEARS, None))
    _limit_heights(axes, curves)
    style.plain_log_ticks(axes.xaxis, (1, 2, 5))
    style.legend_above(axes, 3)
    return figure


def threshold_sensitivity(table: pd.DataFrame, threshold_used: float) -> Figure:
    """The return value of one period against the threshold of the storms."""
    y_label = _("{years:g}-year Hm0 (m)", years=table["years"].iloc[0])
    figure, axes = style.new_axes(later("Threshold (m)"), y_label, top=0.7)
    thresholds = table["threshold"]
    axes.fill_between(
        thresholds, table["low"], table["high"], color=style.BLUE, alpha=0.15, lw=0, label=_("Interval")
    )
    axes.plot(thresholds, table["hm0"], "o-", color=style.BLUE, ms=4, label=_("Estimate"))
    axes.axvline(threshold_used, color="black", lw=0.8, ls="--", label=_("Threshold used"))
    _limit_heights(axes, table)
    style.legend_above(axes, 3)
    return figure


def _limit_heights(axes: Axes, estimates: pd.DataFrame) -> None:
    axes.set_ylim(None, min(axes.get_ylim()[1], _TALLEST_INTERVAL * estimates["hm0"].max()))

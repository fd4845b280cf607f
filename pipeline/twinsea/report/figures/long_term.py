"""The figure that compares a long series with the site's records."""

import pandas as pd
from matplotlib.figure import Figure

from twinsea.report.figures import style
from twinsea.wording import _, later

_HEADROOM = 1.05


def quantile_plot(quantiles: pd.DataFrame) -> Figure:
    """The long series' quantiles of Hm0 against the site's, before and after the correction."""
    figure, axes = style.new_axes(later("Measured Hm0 (m)"), later("Hm0 of the long series (m)"))
    top = _HEADROOM * quantiles.drop(columns="level").to_numpy().max()
    site = quantiles["hm0_site"]
    axes.plot([0, top], [0, top], color="black", lw=0.8, label=_("Equal"))
    axes.plot(site, quantiles["hm0_raw"], "x", color=style.ORANGE, ms=4, label=_("As read"))
    axes.plot(site, quantiles["hm0_corrected"], "o", color=style.BLUE, ms=3, label=_("Corrected"))
    axes.set(xlim=(0, top), ylim=(0, top))
    style.legend_above(axes, 3)
    return figure

"""Figures of the work and the climate: the calendar, the roses and the return values."""

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from twinsea.core.arrays import Array
from twinsea.core.clock import epoch_seconds
from twinsea.report.display import method_title
from twinsea.report.figures import style
from twinsea.report.figures.period import FRAME, time_axis
from twinsea.wording import _, later

_STATES = (
    (later("The job can start"), "#006D4F"),
    (later("Within the limits"), "#8FD6BD"),
    (later("Over a limit"), "#F0B48A"),
    (later("Unknown"), "#D9D9D9"),
)
_ROSE_COLOURS = ("#c6dbef", "#6baed6", "#2171b5", "#08306b", style.ORANGE, style.RED)


def calendar_span(hours: pd.DataFrame, utc_offset: float) -> list[float]:
    """From the first midnight on the station's clock to the last, in UTC seconds."""
    first, last = epoch_seconds(hours["time"].to_numpy()[[0, -1]]) + utc_offset * 3600
    return [float(day * 86400 - utc_offset * 3600) for day in (first // 86400, last // 86400 + 1)]


def calendar(hours: pd.DataFrame, utc_offset: float) -> Figure:
    figure, axes = style.new_axes("", later("Hour on the station's clock"), wide=True, **FRAME)
    seconds, (first, last) = epoch_seconds(hours["time"].to_numpy()), calendar_span(hours, utc_offset)
    step = seconds[1] - seconds[0] if seconds.size > 1 else 3600
    state = np.select([hours["start"] == 1, hours["state"] == "good", hours["state"] == "bad"], [0, 1, 2], 3)
    # Each cell shows the step that covers its middle.
    place = ((np.arange(first + 900, last, 1800) - seconds[0]) // step).astype(int)
    cells = np.where((place >= 0) & (place < seconds.size), state[np.clip(place, 0, seconds.size - 1)], 4)
    colours = np.array([*(to_rgb(colour) for _label, colour in _STATES), (1, 1, 1)])
    picture, days = colours[cells.reshape(-1, 48).T], (np.array([first, last]) + utc_offset * 3600) / 86400
    picture = picture[:, :: -(-picture.shape[1] // 1500)]  # Blended days would pass for another state.
    axes.pcolorfast(tuple(days), (0, 24), np.round(255 * picture).astype(np.uint8))
    axes.set(ylim=(24, 0), yticks=range(0, 25, 6))
    time_axis(axes, days, f"UTC{utc_offset:+g}" if utc_offset else "UTC")
    handles = [Patch(color=colour, label=_(label)) for label, colour in _STATES]
    axes.legend(
        handles=handles, loc="lower left", bbox_to_anchor=(0, 1.03), ncols=4, borderaxespad=0, borderpad=0
    )
    return figure


def roses(parts: dict[str, pd.DataFrame], sectors: int) -> Figure:
    """Drawn on plain axes, since polar ones take three times as long."""
    figure = Figure((11, 4) if len(parts) > 1 else (5.4, 4))
    whole = next(iter(parts.values()))
    step = (whole["height_to"] - whole["height_from"]).max()
    below = whole.groupby("height_to")["count"].sum().cumsum()
    step *= max(
        1,
        np.ceil(
            below.index[np.searchsorted(below, 0.99 * below.iloc[-1])] / step / len(_ROSE_COLOURS) - 1e-6
        ),
    )
    for number, (title, table) in enumerate(parts.items()):
        shares = np.zeros((len(_ROSE_COLOURS), sectors))
        level = np.minimum(table["height_from"] / step + 1e-6, len(_ROSE_COLOURS) - 1).astype(int)
        np.add.at(
            shares, (level, np.round(table["sector"] * sectors / 360).astype(int)), 100 * table["share"]
        )
        axes = figure.add_axes((number / len(parts), 0.13, 1 / len(parts), 0.8), aspect=1, frameon=False)
        _rose(axes, shares)
        figure.text((number + 0.5) / len(parts), 0.98, title, ha="center", va="top")
    labels = [f"{n * step:g}–{(n + 1) * step:g}" for n in range(len(_ROSE_COLOURS) - 1)] + [
        f"≥ {5 * step:g} m"
    ]
    handles = [Patch(color=colour, label=label) for colour, label in zip(_ROSE_COLOURS, labels, strict=True)]
    figure.legend(
        handles=handles,
        loc="lower center",
        bbox_to_anchor=(0.5, 0.04),
        ncols=6,
        handlelength=1,
        handletextpad=0.4,
        columnspacing=0.8,
    )
    return figure


def _rose(axes: Axes, shares: Array) -> None:
    def points(radius: Array, angle: Array) -> Array:
        return np.stack([radius * np.sin(angle), radius * np.cos(angle)], -1)

    outer, sectors = shares.cumsum(0), shares.shape[1]
    rings = np.asarray(ticker.MaxNLocator(4).tick_values(0, max(outer.max(), 1))[1:])
    circle, reach = np.linspace(0, 2 * np.pi, 90), rings[-1]
    lines = [
        *points(rings[:, None], circle),
        *points(np.array([0, reach]), np.arange(8)[:, None] * np.pi / 4),
    ]
    axes.add_collection(LineCollection(lines, colors="#cccccc", linewidths=0.6, zorder=0))
    angle = (np.arange(sectors)[:, None] + np.array([0, -0.45, -0.15, 0.15, 0.45])) * 2 * np.pi / sectors
    for radius, colour in zip(outer[::-1], _ROSE_COLOURS[::-1], strict=True):
        axes.add_collection(
            PolyCollection(
                [*points(radius[:, None] * [0, 1, 1, 1, 1], angle)],
                facecolors=colour,
                edgecolors="white",
                linewidths=0.4,
            )
        )
    emptiest = (
        np.convolve(np.tile(outer[-1], 3), np.ones(3), "same")[sectors : 2 * sectors].argmin()
        * 2
        * np.pi
        / sectors
    )
    for ring in rings[-1::-2]:
        axes.annotate(
            f"{ring:g}%",
            tuple(points(ring, emptiest + 0.2)),
            fontsize=8,
            color="#555555",
            ha="center",
            va="center",
        )
    for quarter, name in enumerate("NESW"):
        axes.annotate(
            name, tuple(points(1.11 * reach, np.array(quarter * np.pi / 2))), ha="center", va="center"
        )
    axes.set(xlim=(-1.2 * reach, 1.2 * reach), ylim=(-1.2 * reach, 1.2 * reach))
    axes.set_axis_off()


def return_plot(curves: pd.DataFrame, events: pd.DataFrame) -> Figure:
    figure, axes = style.new_axes(later("Return period (years)"), "Hm0 (m)", top=0.7)
    looks = {
        "peaks": (style.BLUE, "-"),
        "peaks_steadied": (style.ORANGE, "-"),
        "gev": (style.RED, "--"),
        "gumbel": (style.GREEN, "-."),
        "pearson3": (style.PINK, ":"),
    }
    for method, curve in curves.groupby("method", sort=False):
        colour, dashes = looks[str(method)]
        axes.plot(curve["years"], curve["hm0"], dashes, color=colour, label=method_title(str(method)))
        if method == "peaks":
            axes.fill_between(curve["years"], curve["low"], curve["high"], color=colour, alpha=0.15, lw=0)
    for (method, seen), marker in zip(events.groupby("method", sort=False), ".x", strict=False):
        label = _("Storm peaks") if method == "peaks" else _("Annual maxima")
        axes.plot(seen["years"], seen["hm0"], marker, color="black", ms=4, label=label)
    axes.set(xscale="log", xlim=(0.2, None), ylim=(None, min(axes.get_ylim()[1], 2 * curves["hm0"].max())))
    axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_locator(ticker.NullLocator())
    style.legend_above(axes, 3)
    return figure


def threshold_sensitivity(table: pd.DataFrame, chosen: float) -> Figure:
    figure, axes = style.new_axes(
        later("Threshold (m)"), _("{years:g}-year Hm0 (m)", years=table["years"].iloc[0]), top=0.7
    )
    axes.fill_between(
        table["threshold"],
        table["low"],
        table["high"],
        color=style.BLUE,
        alpha=0.15,
        lw=0,
        label=_("Interval"),
    )
    axes.plot(table["threshold"], table["hm0"], "o-", color=style.BLUE, ms=4, label=_("Estimate"))
    axes.axvline(chosen, color="black", lw=0.8, ls="--", label=_("Threshold used"))
    axes.set_ylim(None, min(axes.get_ylim()[1], 2 * table["hm0"].max()))
    style.legend_above(axes, 3)
    return figure

"""Wave roses. They are drawn on plain axes, since polar ones take three times as long."""

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from twinsea.core.arrays import Array
from twinsea.report.figures import style

# A colour for each class of height. The last class has no upper end.
_COLOURS = ("#c6dbef", "#6baed6", "#2171b5", "#08306b", style.ORANGE, style.RED)
_SHARE_WITHIN_THE_CLASSES = 0.99
_ROUNDING = 1e-6
# The outline of a sector's petal: its tip at the centre, and then four points of its arc.
_PETAL_ANGLES = np.array([0, -0.45, -0.15, 0.15, 0.45])  # In sectors, from its middle.
_PETAL_RADII = np.array([0, 1, 1, 1, 1])
_SPOKES = 8
_LABEL_ANGLE = 0.2  # Radians from a sector's middle, so that the rings' labels miss the spokes.


def roses(tables: dict[str, pd.DataFrame], sectors: int) -> Figure:
    """A rose for each table, under its title. The first is the whole sea, and sets the classes of height."""
    count = len(tables)
    figure = Figure((11, 4) if count > 1 else style.NARROW)
    class_width = _class_width(next(iter(tables.values())))
    for number, (title, table) in enumerate(tables.items()):
        axes = figure.add_axes((number / count, 0.13, 1 / count, 0.8), aspect=1, frameon=False)
        _draw_rose(axes, _percentages(table, class_width, sectors))
        figure.text((number + 0.5) / count, 0.98, title, ha="center", va="top")
    _add_legend(figure, class_width)
    return figure


def _class_width(table: pd.DataFrame) -> float:
    """The least multiple of the table's class of height with which the colours cover nearly all records."""
    own_width = (table["height_to"] - table["height_from"]).max()
    count_below = table.groupby("height_to")["count"].sum().cumsum()
    top = count_below.index[np.searchsorted(count_below, _SHARE_WITHIN_THE_CLASSES * count_below.iloc[-1])]
    return float(own_width * max(1, np.ceil(top / own_width / len(_COLOURS) - _ROUNDING)))


def _percentages(table: pd.DataFrame, class_width: float, sectors: int) -> Array:
    """By class of height and by sector."""
    height_class = np.minimum(table["height_from"] / class_width + _ROUNDING, len(_COLOURS) - 1).astype(int)
    sector = np.round(table["sector"] * sectors / 360).astype(int)
    percentages = np.zeros((len(_COLOURS), sectors))
    np.add.at(percentages, (height_class, sector), 100 * table["share"])
    return percentages


def _add_legend(figure: Figure, class_width: float) -> None:
    last = len(_COLOURS) - 1
    labels = [f"{number * class_width:g}–{(number + 1) * class_width:g}" for number in range(last)]
    labels.append(f"≥ {last * class_width:g} m")
    figure.legend(
        handles=[Patch(color=colour, label=label) for colour, label in zip(_COLOURS, labels, strict=True)],
        loc="lower center",
        bbox_to_anchor=(0.5, 0.04),
        ncols=len(_COLOURS),
        handlelength=1,
        handletextpad=0.4,
        columnspacing=0.8,
    )


def _draw_rose(axes: Axes, percentages: Array) -> None:
    radii = percentages.cumsum(0)
    rings = np.asarray(ticker.MaxNLocator(4).tick_values(0, max(radii.max(), 1))[1:])
    _draw_grid(axes, rings)

    sectors = percentages.shape[1]
    angles = (np.arange(sectors)[:, None] + _PETAL_ANGLES) * 2 * np.pi / sectors
    for radius, colour in zip(radii[::-1], _COLOURS[::-1], strict=True):  # The lower classes go on top.
        petals = list(_points(radius[:, None] * _PETAL_RADII, angles))
        axes.add_collection(PolyCollection(petals, facecolors=colour, edgecolors="white", linewidths=0.4))

    label_angle = _emptiest_sector(radii[-1]) * 2 * np.pi / sectors + _LABEL_ANGLE
    for ring in rings[::-2]:
        place = tuple(_points(ring, label_angle))
        axes.annotate(f"{ring:g}%", place, fontsize=8, color="#555555", ha="center", va="center")
    for quarter, name in enumerate("NESW"):
        axes.annotate(name, tuple(_points(1.11 * rings[-1], quarter * np.pi / 2)), ha="center", va="center")
    edge = 1.2 * rings[-1]
    axes.set(xlim=(-edge, edge), ylim=(-edge, edge))
    axes.set_axis_off()


def _draw_grid(axes: Axes, rings: Array) -> None:
    circles = _points(rings[:, None], np.linspace(0, 2 * np.pi, 90))
    spokes = _points(np.array([0, rings[-1]]), np.arange(_SPOKES)[:, None] * 2 * np.pi / _SPOKES)
    axes.add_collection(LineCollection([*circles, *spokes], colors="#cccccc", linewidths=0.6, zorder=0))


def _emptiest_sector(totals: Array) -> int:
    """The one that has the least together with its two neighbours."""
    return int((np.roll(totals, 1) + totals + np.roll(totals, -1)).argmin())


def _points(radius: Array | float, bearing: Array | float) -> Array:
    """x and y on a last axis, for bearings in radians clockwise from the top."""
    return np.stack([radius * np.sin(bearing), radius * np.cos(bearing)], -1)

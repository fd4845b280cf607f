"""What all figures share: size, type, and Okabe and Ito's colour-blind-safe colours."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

BLUE, SKY, GREEN, ORANGE, RED, PINK = "#0072B2", "#56B4E9", "#009E73", "#E69F00", "#D55E00", "#CC79A7"
DENSITY_LABEL, FREQUENCY_LABEL = "Density (m²/Hz)", "Frequency (Hz)"

_DPI = 200
_SETTINGS: Any = {
    "font.size": 10.5,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "pdf.fonttype": 42,
}


@contextlib.contextmanager
def applied() -> Iterator[None]:
    """Our settings over matplotlib's own, whatever the user's matplotlibrc says."""
    with mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(_SETTINGS)
        yield


def new_axes(
    x_label: str, y_label: str, *, wide: bool = False, top: float = 0.55, right: float = 0.2
) -> tuple[Figure, Axes]:
    """Margins are fixed, in inches: an automatic layout would double the time of a report."""
    width, height = (11, 3.5) if wide else (5.4, 4)
    figure = Figure((width, height))
    FigureCanvasAgg(figure)
    axes = figure.add_axes(
        (0.75 / width, 0.62 / height, 1 - (0.75 + right) / width, 1 - (0.62 + top) / height)
    )
    axes.set(xlabel=x_label, ylabel=y_label)
    return figure, axes


def legend_above(axes: Axes, columns: int) -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1.03), ncols=columns, borderaxespad=0, borderpad=0)


def add_colour_bar(axes: Axes, picture: Any, label: str, **options: Any) -> None:
    inch = 1 / (axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi)
    axes.figure.colorbar(
        picture, cax=axes.inset_axes((1 + 0.12 * inch, 0, 0.15 * inch, 1)), label=label, **options
    )


def save(figure: Figure, *paths: Path, simulated: bool = False) -> None:
    if simulated:
        figure.text(0.005, 0.008, "Simulated data", color=RED, fontsize=8.5, weight="bold", va="bottom")
    for path in paths:
        figure.savefig(path, dpi=_DPI)

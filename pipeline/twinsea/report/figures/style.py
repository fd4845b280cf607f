"""What all figures share: size, type and Okabe and Ito's colour-blind-safe colours.

Lengths are in inches.
"""

import contextlib
import functools
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from twinsea.wording import FONT, _, language, later

BLUE = "#0072B2"
SKY = "#56B4E9"
GREEN = "#009E73"
ORANGE = "#E69F00"
RED = "#D55E00"
PINK = "#CC79A7"

DENSITY_LABEL = later("Density (m²/Hz)")
FREQUENCY_LABEL = later("Frequency (Hz)")

# Widths and heights. Two narrow figures stand side by side on the page.
WIDE = (11, 3.5)
NARROW = (5.4, 4)
LEFT_MARGIN = 0.75
_BOTTOM_MARGIN = 0.62
_X_LABEL_DISTANCE = 0.31
_Y_LABEL_DISTANCE = 0.53
_COLOUR_BAR_GAP = 0.12
_COLOUR_BAR_WIDTH = 0.15

_DPI = 160
_NEARLY_WHITE = 251  # Of 255.
_ORIGIN_LABELS = {
    "simulated": later("Simulated data"),
    "model output": later("Model output"),
    "corrected model output": later("Corrected model output"),
}
_SETTINGS: Any = {
    "font.size": 10.5,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "pdf.fonttype": 42,  # TrueType, so that a PDF's text can be searched.
}


@contextlib.contextmanager
def applied() -> Iterator[None]:
    """Within this, matplotlib has our settings, whatever the user's matplotlibrc says."""
    with mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(_SETTINGS)
        if language() != "en":
            mpl.rcParams["font.family"] = ["DejaVu Sans", _add_chinese_font()]
        yield


@functools.cache
def _add_chinese_font() -> str:
    """Make it known to matplotlib, once, and return its name."""
    font_manager.fontManager.addfont(FONT)
    return font_manager.FontProperties(fname=FONT).get_name()


def wide_frame(top: float, right: float) -> list[float]:
    """Where the axes of a wide figure with these margins lie, for the page's script.

    It gives their left, right, top and bottom edges, as shares of the figure from its top left corner.
    """
    width, height = WIDE
    return [LEFT_MARGIN / width, 1 - right / width, top / height, 1 - _BOTTOM_MARGIN / height]


def new_axes(
    x_label: str, y_label: str, *, wide: bool = False, top: float = 0.55, right: float = 0.2
) -> tuple[Figure, Axes]:
    """A figure with fixed margins, since an automatic layout would double the time of a report."""
    width, height = WIDE if wide else NARROW
    figure = Figure((width, height))
    FigureCanvasAgg(figure)
    width_share = 1 - (LEFT_MARGIN + right) / width
    height_share = 1 - (_BOTTOM_MARGIN + top) / height
    axes = figure.add_axes((LEFT_MARGIN / width, _BOTTOM_MARGIN / height, width_share, height_share))
    axes.set(xlabel=_(x_label), ylabel=_(y_label))
    # The labels go where matplotlib would put them. To find that out, it would draw the ticks twice.
    axes.xaxis.set_label_coords(0.5, -_X_LABEL_DISTANCE / (height - _BOTTOM_MARGIN - top))
    axes.yaxis.set_label_coords(-_Y_LABEL_DISTANCE / (width - LEFT_MARGIN - right), 0.5)
    return figure, axes


def legend_above(axes: Axes, columns: int, **options: Any) -> None:
    axes.legend(
        loc="lower left", bbox_to_anchor=(0, 1.03), ncols=columns, borderaxespad=0, borderpad=0, **options
    )


def plain_log_ticks(axis: Axis, steps: tuple[float, ...]) -> None:
    """Label a logarithmic axis with plain numbers, at these multiples of each power of ten."""
    axis.set_major_locator(ticker.LogLocator(subs=steps))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(ticker.NullLocator())


def add_colour_bar(axes: Axes, picture: Any, label: str, **options: Any) -> None:
    axes_width = axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi
    inch = 1 / axes_width  # As a share of the axes.
    bar_axes = axes.inset_axes((1 + _COLOUR_BAR_GAP * inch, 0, _COLOUR_BAR_WIDTH * inch, 1))
    axes.figure.colorbar(picture, cax=bar_axes, label=_(label), **options)


def save(figure: Figure, path: Path, *, origin: str = "") -> None:
    """In the format that the path's suffix names."""
    (content,) = rendered(figure, [path.suffix.removeprefix(".").lower()], origin)
    path.write_bytes(content)


def rendered(figure: Figure, kinds: list[str], origin: str) -> list[bytes]:
    """The figure as a file of each kind, such as `png`. Any `origin` is written in its corner."""
    if origin:
        figure.text(0.005, 0.008, _(_ORIGIN_LABELS[origin]), color=RED, fontsize=8.5, va="bottom")
    files = []
    for kind in kinds:
        file = io.BytesIO()
        if kind == "png":
            _picture_of(figure).save(file, "png", dpi=(_DPI, _DPI))
        else:
            figure.savefig(file, format=kind, dpi=_DPI)
        files.append(file.getvalue())
    return files


def _picture_of(figure: Figure) -> Image.Image:
    """With a palette of 256 colours, which makes its PNG a third of the size in a third of the time."""
    figure.set_dpi(_DPI)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    in_full_colour = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    picture = in_full_colour.quantize(method=Image.Quantize.FASTOCTREE)
    # The octree averages white with its neighbours, which would grey the page.
    picture.putpalette([255 if value > _NEARLY_WHITE else value for value in picture.getpalette() or []])
    return picture

"""What all figures share: size, type, and Okabe and Ito's colour-blind-safe colours."""

import contextlib
import functools
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from twinsea.wording import FONT, _, language, later

BLUE, SKY, GREEN, ORANGE, RED, PINK = "#0072B2", "#56B4E9", "#009E73", "#E69F00", "#D55E00", "#CC79A7"
DENSITY_LABEL, FREQUENCY_LABEL = later("Density (m²/Hz)"), later("Frequency (Hz)")

_DPI = 160
_WIDE, _LEFT, _BELOW = (11, 3.5), 0.75, 0.62
_ORIGINS = {"simulated": later("Simulated data"), "model output": later("Model output")}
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
        if language() != "en":
            mpl.rcParams["font.family"] = ["DejaVu Sans", _own_font()]
        yield


@functools.cache
def _own_font() -> str:
    font_manager.fontManager.addfont(FONT)
    return font_manager.FontProperties(fname=FONT).get_name()


def wide_frame(top: float, right: float) -> list[float]:
    """Where a wide figure's axes lie: left, right, top and bottom, as shares of it from the top left."""
    return [_LEFT / _WIDE[0], 1 - right / _WIDE[0], top / _WIDE[1], 1 - _BELOW / _WIDE[1]]


def new_axes(
    x_label: str, y_label: str, *, wide: bool = False, top: float = 0.55, right: float = 0.2
) -> tuple[Figure, Axes]:
    """Margins are fixed, in inches: an automatic layout would double the time of a report."""
    width, height = _WIDE if wide else (5.4, 4)
    figure = Figure((width, height))
    FigureCanvasAgg(figure)
    axes = figure.add_axes(
        (_LEFT / width, _BELOW / height, 1 - (_LEFT + right) / width, 1 - (_BELOW + top) / height)
    )
    axes.set(xlabel=_(x_label), ylabel=_(y_label))
    # Where they would lie anyway; finding that out draws the ticks twice.
    axes.xaxis.set_label_coords(0.5, -0.31 / (height - _BELOW - top))
    axes.yaxis.set_label_coords(-0.53 / (width - _LEFT - right), 0.5)
    return figure, axes


def legend_above(axes: Axes, columns: int) -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1.03), ncols=columns, borderaxespad=0, borderpad=0)


def add_colour_bar(axes: Axes, picture: Any, label: str, **options: Any) -> None:
    inch = 1 / (axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi)
    axes.figure.colorbar(
        picture, cax=axes.inset_axes((1 + 0.12 * inch, 0, 0.15 * inch, 1)), label=_(label), **options
    )


def save(figure: Figure, path: Path, *, origin: str = "") -> None:
    path.write_bytes(rendered(figure, [path.suffix[1:].lower()], origin)[0])


def rendered(figure: Figure, kinds: list[str], origin: str) -> list[bytes]:
    if origin:
        figure.text(0.005, 0.008, _(_ORIGINS[origin]), color=RED, fontsize=8.5, va="bottom")
    files = [io.BytesIO() for _kind in kinds]
    for kind, file in zip(kinds, files, strict=True):
        if kind == "png":  # With a palette it is a third of the size, and packs in a third of the time.
            figure.set_dpi(_DPI)
            canvas = FigureCanvasAgg(figure)
            canvas.draw()
            picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            _with_palette(picture).save(file, "png", dpi=(_DPI, _DPI))
        else:
            figure.savefig(file, format=kind, dpi=_DPI)
    return [file.getvalue() for file in files]


def _with_palette(picture: Image.Image) -> Image.Image:
    reduced = picture.quantize(method=Image.Quantize.FASTOCTREE)
    # The octree averages white with its neighbours, which would grey the page.
    reduced.putpalette([255 if value > 251 else value for value in reduced.getpalette() or []])
    return reduced

"""Figures of the whole period: the series, the spectrogram and the months. Times are in days since 1970."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from twinsea.core.arrays import Array, ratio
from twinsea.core.clock import DAY, HOUR, cadence, epoch_seconds
from twinsea.report.figures import style
from twinsea.schema.codes import QcFlag, is_usable
from twinsea.wording import _, later, word
from twinsea.wording.clock import zone_name

FRAME: dict[str, Any] = {"top": 0.35, "right": 1.0}
"""The margins of the figures in which a time can be chosen."""
PIXEL_COLUMNS = 1500
"""About how many pixels the axes of a wide figure are across."""

_LONGEST_RECORD = 6 * HOUR  # That one record is drawn as covering.
_BROKEN_LINE = 1.5  # The line breaks where records are so many usual steps apart.
_OUTLINE_RUNS = 10_000  # Several for each pixel.
_SHORTEST_OUTLINE_RUN = 4
_FEW_RECORDS = 200  # Each of fewer gets a dot.
# The scale of heights ends above the highest usable one, and reaches further only so far for rejected ones.
_HEADROOM = 1.15
_HEADROOM_OF_REJECTED = 1.05
_MOST_STRETCH = 1.6

_SHOWN_ENERGY = 0.99  # The spectrogram ends two bands above this share.
_DENSITY_RANGE = 3e3  # From the lowest colour to the peak.
_DENSITY_FLOOR = 1e4  # Below the peak. Zero has no logarithm, and would be as white as a gap.
_INSIDE_THE_ENDS = 0.03  # Days, so that an axis that ends at midnight does not name the next day.
_FEWEST_BAR_PLACES = 5  # Fewer months get margins, and not wider bars.


class _Timeline(NamedTuple):
    """Each record's time on the station's clock, and the length that it is drawn with."""

    days: Array
    steps: Array

    @property
    def starts(self) -> Array:
        return np.asarray(self.days - self.steps / 2)

    @property
    def ends(self) -> Array:
        return np.asarray(self.days + self.steps / 2)


def series_span(records: xr.Dataset) -> list[float]:
    """The ends of the time axis, in UTC seconds since 1970."""
    timeline = _timeline(records)
    ends = DAY * np.array([timeline.starts[0], timeline.ends[-1]]) - HOUR * records.attrs["utc_offset"]
    return [float(end) for end in ends]


def height_series(records: xr.Dataset) -> Figure:
    figure, axes = style.new_axes("", "Hm0 (m)", wide=True, **FRAME)
    timeline = _timeline(records)
    hm0 = records["hm0"].values
    flags = records["qc_flag"].values
    usable = is_usable(flags)
    usable_top = _HEADROOM * hm0[usable].max()
    top = max(usable_top, min(_HEADROOM_OF_REJECTED * np.nanmax(hm0), _MOST_STRETCH * usable_top))

    _draw_usable(axes, _Timeline(timeline.days[usable], timeline.steps[usable]), hm0[usable])
    _mark_flagged(axes, timeline.days, hm0, flags, top)
    _shade_gaps(axes, timeline, flags != QcFlag.MISSING, top)
    axes.set_ylim(0, top)
    time_axis(axes, np.array([timeline.starts[0], timeline.ends[-1]]), records.attrs["utc_offset"])
    style.legend_above(axes, 6)
    return figure


def _draw_usable(axes: Axes, timeline: _Timeline, hm0: Array) -> None:
    """A line that breaks at gaps. A record with a gap on both sides gets a dot, or it would not show."""
    after_gap = np.flatnonzero(np.diff(timeline.days) > _BROKEN_LINE * timeline.steps[1:]) + 1
    shown = _outline(hm0, after_gap)
    after_gap = np.searchsorted(shown, after_gap)
    days = np.insert(timeline.days[shown], after_gap, np.nan)
    heights = np.insert(hm0[shown], after_gap, np.nan)
    if hm0.size < _FEW_RECORDS:
        dots: dict[str, Any] = {"ms": 5}
    else:
        is_alone = np.isnan(np.r_[np.nan, heights[:-1]]) & np.isnan(np.r_[heights[1:], np.nan])
        dots = {"ms": 1.5, "markevery": np.flatnonzero(is_alone).tolist()}
    axes.plot(days, heights, color=style.BLUE, lw=0.8, marker=".", mew=0, label=_("Usable"), **dots)


def _outline(hm0: Array, after_gap: Array) -> Array:
    """The records to draw. Of very many: those beside a gap, and the extremes of short runs."""
    run = hm0.size // _OUTLINE_RUNS
    if run < _SHORTEST_OUTLINE_RUN:
        return np.arange(hm0.size)
    firsts = np.arange(0, hm0.size - run + 1, run)
    runs = hm0[: firsts.size * run].reshape(-1, run)
    ends = np.r_[0, after_gap - 1, after_gap, firsts[-1] + run - 1 : hm0.size]
    return np.unique(np.r_[firsts + runs.argmin(-1), firsts + runs.argmax(-1), ends])


def _mark_flagged(axes: Axes, days: Array, hm0: Array, flags: Array, top: float) -> None:
    level = np.minimum(np.nan_to_num(hm0), top)

    def mark(chosen: Array, label: str, **look: Any) -> None:
        if chosen.any():
            axes.plot(
                days[chosen], level[chosen], ls="", clip_on=False, label=f"{label} ({chosen.sum()})", **look
            )

    rejected = flags == QcFlag.FAIL
    mark(flags == QcFlag.SUSPECT, _("Suspect"), marker="o", mfc="none", ms=4, color=style.ORANGE)
    mark(rejected & (hm0 <= top), _("Rejected"), marker="x", color=style.RED)
    mark(rejected & (hm0 > top), _("Rejected, off the scale"), marker="^", color=style.RED)
    mark(rejected & np.isnan(hm0), _("Rejected, no Hm0"), marker="|", ms=9, color=style.RED)


def _shade_gaps(axes: Axes, timeline: _Timeline, has_data: Array, top: float) -> None:
    """Shade each stretch of over half a step that no record with data covers."""
    gap_starts = np.r_[timeline.starts[0], timeline.ends[has_data]]
    gap_ends = np.r_[timeline.starts[has_data], timeline.ends[-1]]
    lengths = gap_ends - gap_starts
    is_gap = lengths > np.r_[timeline.steps[has_data], timeline.steps[-1]] / 2
    if is_gap.any():
        spans = list(zip(gap_starts[is_gap], lengths[is_gap], strict=True))
        label = _("Gaps ({count})", count=is_gap.sum())
        axes.broken_barh(spans, (0, top), color="#d9d9d9", lw=0.3, zorder=0, label=label)


def spectrogram(records: xr.Dataset) -> Figure:
    figure, axes = style.new_axes("", style.FREQUENCY_LABEL, wide=True, top=0.15, right=1.0)
    timeline = _timeline(records)
    density = records["efth"].values
    freq = records["freq"].values
    width = records["bandwidth"].values
    shown = is_usable(records["qc_flag"].values) & np.isfinite(density[:, 0])
    running_sums = np.zeros((shown.sum() + 1, freq.size))
    np.cumsum(density[shown], axis=0, out=running_sums[1:])

    # Each column of the picture is the mean of the records that cover any of its time.
    time_edges = np.linspace(timeline.starts[0], timeline.ends[-1], PIXEL_COLUMNS + 1)
    first = np.searchsorted(np.maximum.accumulate(timeline.ends[shown]), time_edges[:-1], "right")
    stop = np.searchsorted(np.maximum.accumulate(timeline.starts[shown]), time_edges[1:])
    picture = ratio(running_sums[stop] - running_sums[first], (stop - first)[:, None]).T

    peak = np.nanmax(picture)
    band_edges = np.r_[freq - width / 2, freq[-1] + width[-1] / 2]
    scale = LogNorm(peak / _DENSITY_RANGE, peak)
    picture = np.maximum(picture, peak / _DENSITY_FLOOR)
    mesh = axes.pcolorfast(time_edges, band_edges, picture, norm=scale, cmap="viridis")
    energy_below = np.cumsum(running_sums[-1] * width)
    last_band = min(np.searchsorted(energy_below, _SHOWN_ENERGY * energy_below[-1]) + 2, freq.size - 1)
    axes.set_ylim(band_edges[0], freq[last_band])
    time_axis(axes, time_edges[[0, -1]], records.attrs["utc_offset"])
    style.add_colour_bar(axes, mesh, style.DENSITY_LABEL, extend="min", format="%g")
    return figure


def monthly_shares(months: pd.DataFrame) -> Figure:
    figure, axes = _month_axes(months, later("Share of usable spectra (%)"))
    places = np.arange(len(months))
    by_rule = 100 * months["bimodal_share"]
    by_test = 100 * months["significant_share"]
    axes.bar(places, by_rule, width=0.8, color=style.SKY, label=_("Two peaks by the rule"))
    if by_test.notna().any():
        axes.bar(places, by_test, width=0.45, color=style.BLUE, label=_("Also by the test"))
    style.legend_above(axes, 2)
    return figure


def monthly_kinds(months: pd.DataFrame) -> Figure:
    figure, axes = _month_axes(months, later("Share of fitted two-peaked seas (%)"))
    colours = {"swell_dominated": style.BLUE, "mixed": "#bdbdbd", "wind_dominated": style.ORANGE}
    places = np.arange(len(months))
    below = np.zeros(len(months))
    for kind, colour in colours.items():
        share = 100 * months[f"{kind}_share"].fillna(0).to_numpy()
        axes.bar(places, share, width=0.8, bottom=below, color=colour, label=word(kind).capitalize())
        below = below + share
    axes.set_ylim(0, 100)
    style.legend_above(axes, 3)
    return figure


def time_axis(axes: Axes, ends: Array, utc_offset: float) -> None:
    """Give the x axis the dates between two ends on the station's clock, and name those ends."""
    locator = dates.AutoDateLocator(minticks=4, maxticks=13)
    month = _("%b")
    day = _("%d %b")
    formatter = dates.ConciseDateFormatter(
        locator,
        formats=["%Y", month, "%d", "%H:%M", "%H:%M", "%S"],
        zero_formats=["", "%Y", month, day, "%H:%M", "%H:%M"],
        show_offset=False,
    )
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(formatter)

    inset = _INSIDE_THE_ENDS * min(1, 10 * np.ptp(ends))  # Less on an axis of under a tenth of a day.
    first = _date_of(ends[0] + inset)
    last = _date_of(ends[1] - inset)
    span = first if first == last else _("{first} to {last}", first=first, last=last)
    axes.set(xlim=tuple(ends), xlabel=_("Time ({zone}), {span}", zone=zone_name(utc_offset), span=span))


def _date_of(days: float) -> str:
    return str(np.datetime64(int(np.floor(days)), "D"))


def _timeline(records: xr.Dataset) -> _Timeline:
    seconds = epoch_seconds(records["time"].values)
    steps = np.minimum(np.nan_to_num(cadence(seconds), nan=HOUR), _LONGEST_RECORD)
    return _Timeline((seconds + HOUR * records.attrs["utc_offset"]) / DAY, steps / DAY)


def _month_axes(months: pd.DataFrame, y_label: str) -> tuple[Figure, Axes]:
    """Axes with a place for each month, from 0. Within one year each is named; else only some are."""
    figure, axes = style.new_axes(later("Month"), y_label, top=0.35)
    labels = months["month"].tolist()
    years = {label.partition("-")[0] for label in labels}
    if len(years) == 1:
        names = [_(pd.Timestamp(label).strftime("%b")) for label in labels]
        axes.set_xticks(range(len(labels)), names, fontsize=9)
        axes.set_xlabel(_("Month of {year}", year=years.pop()))
    else:
        # These steps keep to whole quarters and years.
        locator = ticker.MaxNLocator(5, integer=True, steps=[1, 1.2, 2, 2.4, 3, 6, 10])
        places = [int(place) for place in locator.tick_values(0, len(labels)) if place < len(labels)]
        axes.set_xticks(places, [labels[place] for place in places], fontsize=9)
    margin = max(0.6, (_FEWEST_BAR_PLACES - len(labels)) / 2)
    axes.set_xlim(-margin, len(labels) - 1 + margin)
    return figure, axes

"""Figures of the whole period: the series, the spectrogram and the months."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from twinsea.core import clock
from twinsea.core.arrays import Array, ratio
from twinsea.report.figures import style
from twinsea.schema.codes import QcFlag, is_usable
from twinsea.wording import _, later, word

_COLUMNS = 1500  # Of the spectrogram: about one for each pixel.
_FEW = 200
FRAME: dict[str, Any] = {"top": 0.35, "right": 1.0}  # Of figures in which a time can be chosen.


def series_span(records: xr.Dataset) -> list[float]:
    """The ends of the time axis, in seconds."""
    days, step = _days_and_steps(records)
    return [86400 * float(days[0] - step[0] / 2), 86400 * float(days[-1] + step[-1] / 2)]


def height_series(records: xr.Dataset) -> Figure:
    figure, axes = style.new_axes("", "Hm0 (m)", wide=True, **FRAME)
    days, step = _days_and_steps(records)
    hm0, flag = records["hm0"].values, records["qc_flag"].values
    usable = is_usable(flag)
    days_in, step_in = days[usable], step[usable]
    breaks = np.flatnonzero(np.diff(days_in) > 1.5 * step_in[1:])
    line = [np.insert(values, breaks + 1, np.nan) for values in (days_in, hm0[usable])]
    alone = np.flatnonzero(np.isnan(np.r_[np.nan, line[1][:-1]]) & np.isnan(np.r_[line[1][1:], np.nan]))
    axes.plot(
        *line,
        color=style.BLUE,
        lw=0.8,
        marker=".",
        ms=5 if usable.sum() < _FEW else 1.5,
        markevery=None if usable.sum() < _FEW else alone.tolist(),
        mew=0,
        label=_("Usable"),
    )

    top = 1.15 * hm0[usable].max()
    top = max(top, min(1.05 * np.nanmax(hm0), 1.6 * top))
    rejected = flag == QcFlag.FAIL
    marks = (
        (
            flag == QcFlag.SUSPECT,
            {"marker": "o", "mfc": "none", "ms": 4, "color": style.ORANGE},
            later("Suspect"),
        ),
        (rejected & (hm0 <= top), {"marker": "x", "color": style.RED}, later("Rejected")),
        (rejected & (hm0 > top), {"marker": "^", "color": style.RED}, later("Rejected, off the scale")),
        (rejected & np.isnan(hm0), {"marker": "|", "ms": 9, "color": style.RED}, later("Rejected, no Hm0")),
    )
    level = np.minimum(np.nan_to_num(hm0), top)
    for chosen, look, label in marks:
        if chosen.any():
            axes.plot(
                days[chosen],
                level[chosen],
                ls="",
                clip_on=False,
                label=f"{_(label)} ({chosen.sum()})",
                **look,
            )

    # Time that no record covers, or only one with no data.
    held = flag != QcFlag.MISSING
    ends, starts = (
        np.r_[days[0] - step[0] / 2, (days + step / 2)[held]],
        np.r_[(days - step / 2)[held], days[-1] + step[-1] / 2],
    )
    gaps = starts - ends > np.r_[step[held], step[-1]] / 2
    if gaps.any():
        spans = list(zip(ends[gaps], (starts - ends)[gaps], strict=True))
        axes.broken_barh(
            spans, (0, top), color="#d9d9d9", lw=0.3, zorder=0, label=_("Gaps ({count})", count=gaps.sum())
        )
    axes.set_ylim(0, top)
    time_axis(axes, np.array(series_span(records)) / 86400)
    style.legend_above(axes, 6)
    return figure


def spectrogram(records: xr.Dataset) -> Figure:
    figure, axes = style.new_axes("", style.FREQUENCY_LABEL, wide=True, top=0.15, right=1.0)
    days, step = _days_and_steps(records)
    density, freq, width = records["efth"].values, records["freq"].values, records["bandwidth"].values
    kept = is_usable(records["qc_flag"].values) & np.isfinite(density[:, 0])
    sums = np.zeros((kept.sum() + 1, freq.size))
    np.cumsum(density[kept], axis=0, out=sums[1:])

    # Each column is the mean of the records that cover any of its time.
    edges = np.linspace(days[0] - step[0] / 2, days[-1] + step[-1] / 2, _COLUMNS + 1)
    first = np.searchsorted(np.maximum.accumulate((days + step / 2)[kept]), edges[:-1], "right")
    stop = np.searchsorted(np.maximum.accumulate((days - step / 2)[kept]), edges[1:])
    picture = ratio(sums[stop] - sums[first], (stop - first)[:, None]).T
    peak = np.nanmax(picture)
    energy = np.cumsum(sums[-1] * width)
    highest = freq[min(np.searchsorted(energy, 0.99 * energy[-1]) + 2, freq.size - 1)]
    bounds = np.r_[freq - width / 2, freq[-1] + width[-1] / 2]
    mesh = axes.pcolorfast(
        edges, bounds, np.maximum(picture, peak / 1e4), norm=LogNorm(peak / 3e3, peak), cmap="viridis"
    )
    axes.set_ylim(bounds[0], highest)
    time_axis(axes, edges[[0, -1]])
    style.add_colour_bar(axes, mesh, style.DENSITY_LABEL, extend="min", format="%g")
    return figure


def monthly_shares(months: pd.DataFrame) -> Figure:
    figure, axes = _month_axes(months, later("Share of usable spectra (%)"))
    place = np.arange(len(months))
    axes.bar(place, 100 * months["bimodal_share"], 0.8, color=style.SKY, label=_("Two peaks by the rule"))
    if months["significant_share"].notna().any():
        axes.bar(
            place, 100 * months["significant_share"], 0.45, color=style.BLUE, label=_("Also by the test")
        )
    style.legend_above(axes, 2)
    return figure


def monthly_kinds(months: pd.DataFrame) -> Figure:
    figure, axes = _month_axes(months, later("Share of fitted two-peaked seas (%)"))
    below = np.zeros(len(months))
    for kind, colour in (
        ("swell_dominated", style.BLUE),
        ("mixed", "#bdbdbd"),
        ("wind_dominated", style.ORANGE),
    ):
        share = 100 * months[f"{kind}_share"].fillna(0).to_numpy()
        axes.bar(np.arange(len(months)), share, 0.8, below, color=colour, label=word(kind).capitalize())
        below = below + share
    axes.set_ylim(0, 100)
    style.legend_above(axes, 3)
    return figure


def _days_and_steps(records: xr.Dataset) -> tuple[Array, Array]:
    seconds = clock.epoch_seconds(records["time"].values)
    step = np.minimum(np.nan_to_num(clock.cadence(seconds), nan=3600), 6 * 3600)
    return seconds / 86400, step / 86400


def time_axis(axes: Axes, days: Array, zone: str = "UTC") -> None:
    """`days` are its ends, since 1970."""
    locator = dates.AutoDateLocator(minticks=4, maxticks=13)
    axes.xaxis.set_major_locator(locator)
    month, day = _("%b"), _("%d %b")
    formats = {
        "formats": ["%Y", month, "%d", "%H:%M", "%H:%M", "%S"],
        "zero_formats": ["", "%Y", month, day, "%H:%M", "%H:%M"],
    }
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False, **formats))
    first, last = (
        str(np.datetime64(int(end), "D"))
        for end in np.floor(days + np.array([0.03, -0.03]) * min(1, np.ptp(days) * 10))
    )
    span = first if first == last else _("{first} to {last}", first=first, last=last)
    axes.set(xlim=tuple(days), xlabel=_("Time ({zone}), {span}", zone=zone, span=span))


def _month_axes(months: pd.DataFrame, y_label: str) -> tuple[Figure, Axes]:
    figure, axes = style.new_axes(later("Month"), y_label, top=0.35)
    labels, margin = months["month"].tolist(), max(0.6, (5 - len(months)) / 2)
    if labels[0][:4] == labels[-1][:4]:
        axes.set_xticks(
            range(len(labels)), [_(pd.Timestamp(label).strftime("%b")) for label in labels], fontsize=9
        )
        axes.set_xlabel(_("Month of {year}", year=labels[0][:4]))
    else:
        places = [
            int(p)
            for p in ticker.MaxNLocator(5, integer=True, steps=[1, 1.2, 2, 2.4, 3, 6, 10]).tick_values(
                0, len(labels)
            )
            if p < len(labels)
        ]
        axes.set_xticks(places, [labels[place] for place in places], fontsize=9)
    axes.set_xlim(-margin, len(labels) - 1 + margin)
    return figure, axes

"""The calendar of an operation: a column for each day, and a colour for the state of each hour."""

import math

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from twinsea.core.arrays import Array
from twinsea.core.clock import DAY, HOUR, epoch_seconds
from twinsea.report.figures import style
from twinsea.report.figures.period import FRAME, PIXEL_COLUMNS, time_axis
from twinsea.wording import _, later

_COLOURS = {
    later("The job can start"): "#006D4F",
    later("Within the limits"): "#8FD6BD",
    later("Over a limit"): "#F0B48A",
    later("Unknown"): "#D9D9D9",
}
# Places among those colours. The last is white.
_CAN_START, _GOOD, _BAD, _UNKNOWN, _OUTSIDE_THE_RECORDS = range(5)
_CELL_SECONDS = HOUR // 2


def calendar_span(hours: pd.DataFrame, utc_offset: float) -> list[float]:
    """From the first midnight on the station's clock to the last, in UTC seconds since 1970."""
    offset = utc_offset * HOUR
    first_day, last_day = (epoch_seconds(hours["time"].to_numpy()[[0, -1]]) + offset) // DAY
    return [float(first_day * DAY - offset), float((last_day + 1) * DAY - offset)]


def calendar(hours: pd.DataFrame, utc_offset: float) -> Figure:
    """`hours` are one operation's rows of workable_hours.csv."""
    figure, axes = style.new_axes("", later("Hour on the station's clock"), wide=True, **FRAME)
    start, end = calendar_span(hours, utc_offset)
    midnights = np.arange(start, end, DAY)
    # Of more days than pixels, some are left out. Blended ones would pass for another state.
    shown = _state_of_each_cell(hours, midnights[:: math.ceil(midnights.size / PIXEL_COLUMNS)])
    colours = np.array([to_rgb(colour) for colour in (*_COLOURS.values(), "white")])
    picture = np.round(255 * colours).astype(np.uint8)[shown.T]

    local_days = (np.array([start, end]) + utc_offset * HOUR) / DAY
    axes.pcolorfast(tuple(local_days), (0, 24), picture)
    axes.set(ylim=(24, 0), yticks=range(0, 25, 6))
    time_axis(axes, local_days, utc_offset)
    handles = [Patch(color=colour, label=_(label)) for label, colour in _COLOURS.items()]
    style.legend_above(axes, len(handles), handles=handles)
    return figure


def _state_of_each_cell(hours: pd.DataFrame, midnights: Array) -> Array:
    """By day and cell: the state of the clock's step that covers the cell's middle."""
    first, *second = epoch_seconds(hours["time"].to_numpy()[:2])
    step = second[0] - first if second else HOUR
    middles = midnights[:, None] + np.arange(_CELL_SECONDS / 2, DAY, _CELL_SECONDS)
    steps = ((middles - first) // step).astype(int)
    is_inside = (steps >= 0) & (steps < len(hours))
    cells = hours.iloc[steps[is_inside]]
    states = np.full(steps.shape, _OUTSIDE_THE_RECORDS)
    states[is_inside] = np.select(
        [cells["start"] == 1, cells["state"] == "good", cells["state"] == "bad"],
        [_CAN_START, _GOOD, _BAD],
        _UNKNOWN,
    )
    return states

"""Spread rounded values over the range that each stands for.

A map keeps equal values equal. So heights in steps of 0.1 m, or a model's peak periods on its bands, would
stay a staircase, and a limit's share would depend on where it falls between two steps.
"""

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.constant_columns import is_all_nan
from twinsea.engineering.long_term.hourly import PERIODS
from twinsea.engineering.peak_period import peak_period
from twinsea.schema.codes import is_usable
from twinsea.stages.mapping import labelled

_COMMONEST_SHARE = 0.015  # A series is rounded if one value has more of its records than this.
_WIDEST_STEP = 1.5  # Times the usual one.
_SMOOTHING_RECORDS = 25


def unrounded(records: xr.Dataset) -> xr.Dataset:
    """The records, with their usable Hm0 and periods spread out where those are rounded."""
    usable = is_usable(records["qc_flag"].values)
    spread = {}
    for name in ("hm0", *PERIODS):
        if name not in records or is_all_nan(records[name].values):
            continue
        values = peak_period(records) if name == "tp" else records[name].values.copy()
        rows = np.flatnonzero(usable & np.isfinite(values))
        levels, counts = np.unique(values[rows], return_counts=True)
        if levels.size > 1 and counts.max() > _COMMONEST_SHARE * rows.size:
            values[rows] = _spread_out(values[rows], levels, counts)
            spread[name] = labelled(name, values)
    return records.assign(spread) if spread else records


def _spread_out(values: Array, levels: Array, counts: Array) -> Array:
    """Equal values are placed evenly about their level, in the order of their neighbours in time."""
    level = np.searchsorted(levels, values)
    weights = np.hanning(_SMOOTHING_RECORDS + 2)[1:-1] ** 4
    padded = np.pad(values, _SMOOTHING_RECORDS // 2, mode="edge")
    smooth = np.convolve(padded, weights / weights.sum(), "valid")
    rank = pd.Series(smooth).groupby(level).rank(method="first").to_numpy()
    place = (rank - 0.5) / counts[level]

    half_step = _steps(levels, counts) / 2
    lowest = np.maximum(levels - half_step, 0)[level]
    highest = (levels + half_step)[level]
    return np.asarray(lowest + place * (highest - lowest))


def _steps(levels: Array, counts: Array) -> Array:
    """The step of the rounding at each level: the narrower gap beside it, unless that is far above the usual.

    Levels that never occur leave wide gaps. A step may also grow with the level.
    """
    gaps = np.diff(levels)
    steps = np.minimum(np.r_[gaps[0], gaps], np.r_[gaps, gaps[-1]])
    usual_step = np.median(np.repeat(steps, counts))
    usual_level = max(np.median(np.repeat(levels, counts)), usual_step)
    # Evenly spaced frequencies give periods whose step grows with their square.
    return np.asarray(np.minimum(steps, _WIDEST_STEP * usual_step * np.maximum(levels / usual_level, 1) ** 2))

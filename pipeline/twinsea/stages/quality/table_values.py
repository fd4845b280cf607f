"""Impossible values in a table of parameters. Such a value is dropped, and its record is kept."""

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.stages.quality import physics

HEIGHTS = ("hmax", "h10", "h13", "hmean", "crest_max")
PERIODS = ("tp", "tm01", "tm02", "tz", "te", "t13")

_LOWEST_MAXIMUM = 0.8  # Of Hm0. The highest of even a few dozen waves exceeds this.
_STEEPEST_BY_PEAK = 1 / 15  # Real seas stay below this steepness by Tp, so a steeper one confirms no height.
_LEAST_SOUND_SHARE = 0.5  # Of a column's periods, that must be sound for neighbours to be trusted.
_PERIOD_DEPARTURE = 1.5  # The factor by which a wrong period falls short of its neighbours'.


def impossible_values(columns: Columns) -> Columns:
    """For each column of heights or periods, which records hold a value that cannot go with their Hm0.

    A spectrum's parameters all come from one signal, so records that have one are left to the physics tests.
    """
    hm0 = columns["hm0"]
    # A record with no spectrum is NaN in every band, so the first band tells.
    has_only_parameters = np.isnan(columns["efth"][:, 0]) & np.isfinite(hm0)
    at_most = hm0 + columns["rounding"] / 2
    at_least = hm0 - columns["rounding"] / 2

    is_impossible = {
        name: physics.is_impossible_wave(name, columns[name], at_most) for name in HEIGHTS if name in columns
    }
    if "hmax" in columns:
        is_impossible["hmax"] |= columns["hmax"] + columns["rounding"] / 2 < _LOWEST_MAXIMUM * at_least
    is_impossible |= _impossible_periods(columns, at_least)
    return {name: is_wrong & has_only_parameters for name, is_wrong in is_impossible.items()}


def _impossible_periods(columns: Columns, hm0: Array) -> Columns:
    """For each column of periods, which are too long, or are too short for a height that is confirmed.

    A sea that is too steep has a wrong period or a wrong height. The period is blamed only if another period
    of the record, or the periods of its neighbours, fit the height. `hm0` is the least that rounding allows.
    """
    periods = {name: columns[name] for name in PERIODS if name in columns}
    too_long = {name: physics.is_too_long(name, values, columns) for name, values in periods.items()}
    too_short = {name: physics.is_too_steep(hm0, values) for name, values in periods.items()}
    is_sound = {name: np.isfinite(periods[name]) & ~too_long[name] & ~too_short[name] for name in periods}

    fits_own_period = np.zeros(hm0.size, bool)
    for name, values in periods.items():
        if name == "tp":
            fits_own_period |= is_sound[name] & (physics.steepness(hm0, values) < _STEEPEST_BY_PEAK)
        else:
            fits_own_period |= is_sound[name]

    is_impossible = {}
    for name, values in periods.items():
        fits_neighbours = _height_fits_neighbours(columns["seconds"], values, is_sound[name], hm0)
        is_impossible[name] = too_long[name] | (too_short[name] & (fits_own_period | fits_neighbours))
    return is_impossible


def _height_fits_neighbours(seconds: Array, period: Array, is_sound: Array, hm0: Array) -> Array:
    """Whether the sound records around each one have a much longer period, which would fit its height.

    All arrays are by record.
    """
    if is_sound.sum() <= _LEAST_SOUND_SHARE * np.isfinite(period).sum():
        return np.zeros(period.size, bool)
    expected = np.interp(seconds, seconds[is_sound], period[is_sound])
    return np.asarray((expected > _PERIOD_DEPARTURE * period) & ~physics.is_too_steep(hm0, expected))

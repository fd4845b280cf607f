"""Impossible values in a table of parameters. Each costs that value, and not its record."""

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.stages.quality import physics

HEIGHTS = ("hmax", "h10", "h13", "hmean", "crest_max")
PERIODS = ("tp", "tm01", "tm02", "tz", "te", "t13")

_LOWEST_MAXIMUM = 0.8  # Of Hm0. The highest of even a few dozen waves exceeds this.
_STEEPEST_BY_PEAK = 1 / 15  # Real seas stay below this, so a steeper one vouches for nothing.
_MOSTLY = 0.5
_PERIOD_DEPARTURE = 1.5


def impossible_values(given: Columns) -> Columns:
    """For each column that `given` has, which records hold a value that cannot go with their Hm0.

    A spectrum's parameters all come from one signal, so records that have one are left to the physics tests.
    """
    hm0 = given["hm0"]
    is_parameters = np.isnan(given["efth"][:, 0]) & np.isfinite(hm0)
    at_most = hm0 + given["rounding"] / 2
    at_least = hm0 - given["rounding"] / 2

    found = {
        name: physics.is_impossible_wave(name, given[name], at_most) for name in HEIGHTS if name in given
    }
    if "hmax" in given:
        found["hmax"] |= given["hmax"] + given["rounding"] / 2 < _LOWEST_MAXIMUM * at_least
    periods = {name: given[name] for name in PERIODS if name in given}
    too_long = {name: physics.is_too_long(name, values, given) for name, values in periods.items()}
    too_short = {name: physics.is_too_steep(at_least, values) for name, values in periods.items()}
    is_sound = {name: np.isfinite(periods[name]) & ~too_long[name] & ~too_short[name] for name in periods}

    # A sea that is too steep has a wrong period or a wrong height, so something must clear the height.
    is_cleared = np.zeros(hm0.size, bool)
    for name, values in periods.items():
        if name == "tp":
            is_cleared |= is_sound[name] & (physics.steepness(at_least, values) < _STEEPEST_BY_PEAK)
        else:
            is_cleared |= is_sound[name]
    for name, values in periods.items():
        by_neighbours = _neighbours_clear_height(given, values, is_sound[name], at_least)
        found[name] = too_long[name] | (too_short[name] & (is_cleared | by_neighbours))
    return {name: is_wrong & is_parameters for name, is_wrong in found.items()}


def _neighbours_clear_height(given: Columns, period: Array, is_sound: Array, hm0: Array) -> Array:
    """Whether the period is unlike those of the sound records about it, with which the height would do."""
    if is_sound.sum() <= _MOSTLY * np.isfinite(period).sum():
        return np.zeros(period.size, bool)
    expected = np.interp(given["seconds"], given["seconds"][is_sound], period[is_sound])
    return np.asarray((expected > _PERIOD_DEPARTURE * period) & ~physics.is_too_steep(hm0, expected))

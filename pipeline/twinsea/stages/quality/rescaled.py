"""Stretches of heights on another scale than the rest, as when feet are converted twice."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.clock import epoch_seconds, iso
from twinsea.schema.codes import is_usable

_DAY = 86400
_JUMP = 2.5  # The factor from one record to the next.
_LEVEL_JUMP = 2  # The same between the levels on its two sides.
_UNLIKE_THE_REST = 1.5  # The same between the medians. It is less, since the weather differs too.
_LEVEL_RECORDS = 3
_LONGEST_JUMP = 3.1 * 3600
_LONGEST_STEP = 6 * 3600  # A gap adds no more to the length of a stretch.
_LOWEST_SEA = 0.4  # Metres, on the high side. Rounding or a breeze may treble a lower one.
_LOWEST_HEIGHT = 0.01
_ALIKE_JUMPS = 1.5
_SHORTEST = 2 * _DAY  # A storm may come and go as fast.
_SHORTEST_BESIDE_A_GAP = 14 * _DAY  # A gap may hide a real change, so the stretch must outlast any weather.
_LONGEST = 366 * _DAY


@dataclass(frozen=True)
class Rescaled:
    first: np.datetime64
    last: np.datetime64
    factor: float

    @property
    def warning(self) -> str:
        first, last = iso(np.array([self.first, self.last]))
        return (
            f"from {first} to {last} Hm0 is {self.factor:.2g} times the sea on both sides, with a jump at "
            "each end; those records count, so check their unit"
        )


def rescaled_stretches(records: xr.Dataset) -> list[Rescaled]:
    """Each lies between a fall and a like rise, in either order. One of the two may be across a gap."""
    usable = is_usable(records["qc_flag"].values) & (records["hm0"].values >= _LOWEST_HEIGHT)
    time = records["time"].values[usable]
    if time.size < 2 * _LEVEL_RECORDS:
        return []
    seconds = epoch_seconds(time)
    level = np.log(records["hm0"].values[usable])
    rises, falls = (_rises(level, sign) for sign in (1, -1))
    jump = np.diff(level, prepend=level[0])
    is_sudden = np.diff(seconds, prepend=seconds[0]) <= _LONGEST_JUMP

    observed = np.cumsum(np.minimum(np.diff(seconds, prepend=seconds[0]), _LONGEST_STEP))

    found = []
    free_from = 0
    for fall in falls:
        apart = np.abs(observed[rises] - observed[fall])
        are_sudden = is_sudden[rises] & is_sudden[fall]
        is_alike = ~are_sudden | (np.abs(jump[rises] + jump[fall]) < np.log(_ALIKE_JUMPS))
        shortest = np.where(are_sudden, _SHORTEST, _SHORTEST_BESIDE_A_GAP)
        fits = is_alike & (is_sudden[rises] | is_sudden[fall]) & (apart >= shortest) & (apart <= _LONGEST)
        for rise in rises[fits][np.argsort(apart[fits])]:
            first, stop = sorted((fall, rise))
            shift = np.average([jump[first], -jump[stop]], weights=is_sudden[[first, stop]])
            departure = np.median(level[first:stop]) - np.median(np.r_[level[:first], level[stop:]])
            if first >= free_from and departure * np.sign(shift) > np.log(_UNLIKE_THE_REST):
                found.append(Rescaled(time[first], time[stop - 1], float(np.exp(shift))))
                free_from = stop
                break
    return found


def _rises(level: Array, sign: int) -> Array:
    """The first row after each lasting jump: upwards for a `sign` of 1, and downwards for -1."""
    windows = np.lib.stride_tricks.sliding_window_view(sign * level, _LEVEL_RECORDS)
    lasting = windows.min(-1)[_LEVEL_RECORDS:] - windows.max(-1)[:-_LEVEL_RECORDS]
    rows = np.flatnonzero(lasting > np.log(_LEVEL_JUMP)) + _LEVEL_RECORDS
    is_large = sign * (level[rows] - level[rows - 1]) > np.log(_JUMP)
    is_a_sea = np.maximum(level[rows], level[rows - 1]) > np.log(_LOWEST_SEA)
    return np.asarray(rows[is_large & is_a_sea])

"""Stretches of heights on another scale than the rest, as when feet are converted twice.

A level is the height that a stretch of records keeps about.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.clock import epoch_seconds, iso
from twinsea.core.messages import Message
from twinsea.schema.codes import is_usable
from twinsea.stages.quality.limits import LEVEL_RECORDS, SECONDS_PER_DAY, SECONDS_PER_HOUR

_JUMP_FACTOR = 2.5  # The least factor from one record to the next.
_LEVEL_FACTOR = 2  # The least factor between the levels on the two sides of a jump.
# The least factor between the stretch's median and that of the rest. It is less, since weather differs too.
_MEDIAN_FACTOR = 1.5
_ALIKE_JUMPS_FACTOR = 1.5  # The most by which the jumps at the two ends may differ.
_LOWEST_SEA_METRES = 0.4  # On the high side of a jump. Rounding or a breeze may treble a lower sea.
_LOWEST_HEIGHT_METRES = 0.01  # Lower records are left out.

_SUDDEN_SECONDS = 3.1 * SECONDS_PER_HOUR  # A jump that takes longer is one across a gap.
_LONGEST_STEP_SECONDS = 6 * SECONDS_PER_HOUR  # A gap adds no more than this to the length of a stretch.
_SHORTEST_SECONDS = 2 * SECONDS_PER_DAY  # A storm may come and go as fast.
# A gap may hide a real change, so a stretch beside one must outlast any weather.
_SHORTEST_BESIDE_A_GAP_SECONDS = 14 * SECONDS_PER_DAY
_LONGEST_SECONDS = 366 * SECONDS_PER_DAY


@dataclass(frozen=True)
class Rescaled:
    """The times of a stretch's first and last records, and the factor by which its heights seem scaled."""

    first: np.datetime64
    last: np.datetime64
    factor: float

    @property
    def warning(self) -> str:
        first, last = iso(np.array([self.first, self.last]))
        return Message(
            "from {first} to {last} Hm0 is {factor} times the sea on both sides, with a jump at "
            "each end; those records count, so check their unit",
            first=str(first),
            last=str(last),
            factor=f"{self.factor:.2g}",
        )


def rescaled_stretches(records: xr.Dataset) -> list[Rescaled]:
    """The stretches between a fall and a rise of like size, in either order. They do not overlap.

    One of the two jumps may be across a gap.
    """
    usable = is_usable(records["qc_flag"].values) & (records["hm0"].values >= _LOWEST_HEIGHT_METRES)
    time = records["time"].values[usable]
    if time.size < 2 * LEVEL_RECORDS:
        return []
    log_hm0 = np.log(records["hm0"].values[usable])
    jump = np.diff(log_hm0, prepend=log_hm0[0])
    seconds = epoch_seconds(time)
    step_seconds = np.diff(seconds, prepend=seconds[0])
    is_sudden = step_seconds <= _SUDDEN_SECONDS
    observed_seconds = np.cumsum(np.minimum(step_seconds, _LONGEST_STEP_SECONDS))
    rises = _lasting_jumps(log_hm0, sign=1)
    falls = _lasting_jumps(log_hm0, sign=-1)

    stretches = []
    first_free_row = 0
    for fall in falls:
        for rise in _matching_rises(fall, rises, jump, is_sudden, observed_seconds):
            first, stop = sorted((fall, rise))
            # A jump across a gap includes a real change, so only sudden ones measure the factor.
            log_factor = np.average([jump[first], -jump[stop]], weights=is_sudden[[first, stop]])
            rest = np.r_[log_hm0[:first], log_hm0[stop:]]
            departure = np.median(log_hm0[first:stop]) - np.median(rest)
            if first >= first_free_row and departure * np.sign(log_factor) > np.log(_MEDIAN_FACTOR):
                stretches.append(Rescaled(time[first], time[stop - 1], float(np.exp(log_factor))))
                first_free_row = stop
                break
    return stretches


def _matching_rises(fall: int, rises: Array, jump: Array, is_sudden: Array, observed_seconds: Array) -> Array:
    """The rows among `rises` that could be the other end of a stretch from the row `fall`, nearest first.

    The other arrays have a value for each record: its change of log Hm0, whether that was sudden, and the
    time observed up to it.
    """
    seconds_apart = np.abs(observed_seconds[rises] - observed_seconds[fall])
    both_sudden = is_sudden[rises] & is_sudden[fall]
    either_sudden = is_sudden[rises] | is_sudden[fall]
    is_alike = ~both_sudden | (np.abs(jump[rises] + jump[fall]) < np.log(_ALIKE_JUMPS_FACTOR))
    shortest = np.where(both_sudden, _SHORTEST_SECONDS, _SHORTEST_BESIDE_A_GAP_SECONDS)
    matches = is_alike & either_sudden & (seconds_apart >= shortest) & (seconds_apart <= _LONGEST_SECONDS)
    return np.asarray(rises[matches][np.argsort(seconds_apart[matches])])


def _lasting_jumps(log_hm0: Array, sign: int) -> Array:
    """The first row after each lasting jump: upwards for a `sign` of 1, and downwards for -1."""
    windows = np.lib.stride_tricks.sliding_window_view(sign * log_hm0, LEVEL_RECORDS)
    lasting_change = windows.min(-1)[LEVEL_RECORDS:] - windows.max(-1)[:-LEVEL_RECORDS]
    rows = np.flatnonzero(lasting_change > np.log(_LEVEL_FACTOR)) + LEVEL_RECORDS
    is_large = sign * (log_hm0[rows] - log_hm0[rows - 1]) > np.log(_JUMP_FACTOR)
    is_a_sea = np.maximum(log_hm0[rows], log_hm0[rows - 1]) > np.log(_LOWEST_SEA_METRES)
    return np.asarray(rows[is_large & is_a_sea])

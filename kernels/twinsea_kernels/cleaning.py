"""Quality control of the samples in a record: find the defects, bridge the short ones, detrend.

Height alone never makes a spike, since a freak crest is high too. A spike is what no smooth curve
through its neighbours explains, and that is abrupt for its own size.
"""

import math
from typing import NamedTuple

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, kernel, vector_kernel

# Columns of the counts that `clean` returns. The first three also mark single samples.
MISSING, STUCK, SPIKE, BRIDGED, SHIFTS = range(5)
_GOOD = -1

_STUCK_RUN = 5  # The shortest run of equal values that can count as stuck.
_ABRUPT = 0.25  # Roughness over local range: 1 for a spike, 0.18 for a wave of only five samples.
_SMALLEST_SPIKE = 0.5  # In standard deviations; in smooth records all roughness is rounding.
_SMALLEST_SHIFT = 1.5
_PROBES = 201
_SIGMA_PER_MAD = 1.4826


class Limits(NamedTuple):
    """Lengths in samples; thresholds in robust standard deviations."""

    bridge: int
    spike: int
    stuck: int
    roughness: float
    excursion: float


@kernel
def clean(samples: Floats, lengths: Ints, limits: Limits) -> tuple[Ints, Floats]:
    """Clean each record in place, leaving NaN in long gaps. Return its counts and its mean level."""
    counts = np.zeros((len(samples), 5), np.int64)
    levels = np.full(len(samples), np.nan)
    all_marks, scratch = np.empty(samples.shape[1], np.int8), np.empty(samples.shape[1], samples.dtype)
    for record in range(len(samples)):
        size = lengths[record]
        x, marks = samples[record, :size], all_marks[:size]
        bad = _mark_missing(x, marks) + _mark_stuck(x, marks, limits.stuck, scratch)
        if size - bad > 2 * _STUCK_RUN:
            if bad + _mark_excursions(x, marks, limits.excursion):
                _bridge_all(x, marks, limits.bridge)
            levels[record], deviation = _detrend(x, marks)
            found, counts[record, SHIFTS] = _mark_spikes(x, marks, deviation, limits, scratch)
            if found:
                _bridge_all(x, marks, limits.bridge)
                levels[record] += _detrend(x, marks)[0]
        _count_and_blank(x, marks, limits.bridge, counts[record])
    return counts, levels


@vector_kernel
def _mark_missing(x: Floats, marks: Ints) -> int:
    count = 0
    for i in range(x.size):
        missing = not abs(x[i]) < 1e15
        marks[i] = MISSING if missing else _GOOD
        count += missing
    return count


@kernel
def _median(values: Floats, marks: Ints, centre: float, absolute: bool) -> float:
    """Median of an even spread of the good values; golden-ratio steps cannot lock on to a wave."""
    probes, count = np.empty(_PROBES), 0
    for probe in range(_PROBES):
        position = probe * 0.6180339887498949
        i = int((position - int(position)) * values.size)
        if marks[i] == _GOOD:
            probes[count] = abs(values[i] - centre) if absolute else values[i]
            count += 1
    return float(np.median(probes[:count])) if count else 0.0


@vector_kernel
def _mark_stuck(x: Floats, marks: Ints, longest: int, steps: Floats) -> int:
    """Equal values are stuck if they last too long for a calm crest, or end in a jump."""
    runs = 0
    for i in range(x.size - _STUCK_RUN + 1):
        runs += (x[i] == x[i + 1]) & (x[i] == x[i + 2]) & (x[i] == x[i + 3]) & (x[i] == x[i + 4])
    if not runs:
        return 0
    for i in range(x.size - 1):
        steps[i] = x[i + 1] - x[i] if marks[i + 1] == _GOOD else 0.0
    usual = _median(steps[: x.size - 1], marks, 0.0, True)
    count = start = 0
    for stop in range(1, x.size + 1):
        if stop < x.size and x[stop] == x[start]:
            continue
        if stop - start >= _STUCK_RUN and marks[start] == _GOOD:
            jumps = usual > 0 and stop < x.size and abs(x[stop] - x[start]) > 3 * usual
            if jumps or stop - start >= longest:
                marks[start:stop] = STUCK
                count += stop - start
        start = stop
    return count


@vector_kernel
def _mark_excursions(x: Floats, marks: Ints, deviations: float) -> int:
    """Mark values far beyond any crest, such as fill values and lost echoes."""
    centre = _median(x, marks, 0.0, False)
    limit = deviations * _SIGMA_PER_MAD * _median(x, marks, centre, True)
    count = 0
    if limit > 0:
        for i in range(x.size):
            beyond = (marks[i] == _GOOD) & (abs(x[i] - centre) > limit)
            marks[i] = SPIKE if beyond else marks[i]
            count += beyond
    return count


@vector_kernel
def _detrend(x: Floats, marks: Ints) -> tuple[float, float]:
    """Remove the least-squares line of the good samples. Return their mean and deviation."""
    n = st = sx = stt = stx = sxx = 0.0
    origin = np.float64(x[0])
    for i in range(x.size):
        weight = 1.0 if marks[i] == _GOOD else 0.0
        t, value = weight * i, weight * (x[i] - origin)
        n, st, sx = n + weight, st + t, sx + value
        stt, stx, sxx = stt + t * t, stx + t * value, sxx + value * value
    if n < 2:
        return np.nan, 0.0
    slope = (stx - st * sx / n) / (stt - st * st / n)
    intercept = origin + (sx - slope * st) / n
    for i in range(x.size):
        x[i] -= intercept + slope * i
    variance = (sxx - sx * sx / n - slope * (stx - st * sx / n)) / n
    return float(origin + sx / n), math.sqrt(max(variance, 0.0))


@kernel
def _bridge(x: Floats, start: int, stop: int, cubic: bool) -> None:
    """Fill `x[start:stop]` from its neighbours: two on each side if `cubic`, else one."""
    if start == 0 or stop == x.size:
        x[start:stop] = x[stop] if start == 0 else x[start - 1]
        return
    span = stop - start + 1
    left, slope = x[start - 1], (x[stop] - x[start - 1]) / span
    before = after = 0.0
    if cubic and start >= 2 and stop + 1 < x.size:
        before = (x[start - 2] - left + slope) / ((span + 1) * (span + 2))
        after = (x[stop + 1] - x[stop] - slope) / ((span + 1) * (span + 2))
    for t in range(1, span):
        x[start - 1 + t] = left + slope * t + t * (t - span) * (before * (span + 1 - t) + after * (t + 1))


@kernel
def _run_end(marks: Ints, start: int) -> int:
    stop = start
    while stop < marks.size and marks[stop] != _GOOD:
        stop += 1
    return stop


@kernel
def _bridge_all(x: Floats, marks: Ints, longest: int) -> None:
    """Fill every defect, never beyond the range of the good samples: a bridge must not set a record."""
    lowest, highest = np.inf, -np.inf
    for i in range(x.size):
        if marks[i] == _GOOD:
            lowest, highest = min(lowest, x[i]), max(highest, x[i])
    start = 0
    while start < x.size and lowest <= highest:
        stop = _run_end(marks, start)
        if stop > start:
            anchored = marks[max(start - 2, 0)] == _GOOD and marks[min(stop + 1, x.size - 1)] == _GOOD
            _bridge(x, start, stop, anchored and stop - start <= longest)
            for i in range(start, stop):
                x[i] = min(max(x[i], lowest), highest)
        start = stop + 1


@kernel
def _count_and_blank(x: Floats, marks: Ints, longest: int, counts: Ints) -> None:
    bad = 0
    for i in range(x.size):
        bad += marks[i] != _GOOD
    start = 0
    while bad and start < x.size:
        stop = _run_end(marks, start)
        for i in range(start, stop):
            counts[marks[i]] += 1
        if stop - start <= longest and bad < x.size - 2 * _STUCK_RUN:
            counts[BRIDGED] += stop - start
        else:
            x[start:stop] = np.nan
        start = stop + 1


@kernel
def _roughness(x: Floats, i: int) -> float:
    """What the cubic through the four neighbours leaves of sample `i`."""
    return float(x[i] - (4 * (x[i - 1] + x[i + 1]) - x[i - 2] - x[i + 2]) / 6)


@kernel
def _is_abrupt(x: Floats, i: int, limit: float) -> bool:
    rough = abs(_roughness(x, i))
    if rough <= limit:
        return False
    highest = max(x[i - 2], x[i - 1], x[i], x[i + 1], x[i + 2])
    return bool(rough > _ABRUPT * (highest - min(x[i - 2], x[i - 1], x[i], x[i + 1], x[i + 2])))


@kernel
def _squared_roughness(x: Floats, start: int, stop: int) -> float:
    total = 0.0
    for i in range(max(start - 2, 2), min(stop + 2, x.size - 2)):
        total += _roughness(x, i) ** 2
    return total


@kernel
def _best_run(x: Floats, i: int, longest: int, price: float) -> tuple[int, int, float]:
    """The run near `i` whose bridge removes the most roughness, at `price` a sample, and that gain."""
    best = (i, i + 1, -np.inf)
    saved = np.empty(longest, x.dtype)
    for length in range(1, longest + 1):
        for start in range(max(i - length - 1, 0), min(i + 2, x.size - length) + 1):
            gain = _squared_roughness(x, start, start + length) - price * length
            for k in range(length):
                saved[k] = x[start + k]
            _bridge(x, start, start + length, True)
            gain -= _squared_roughness(x, start, start + length)
            for k in range(length):
                x[start + k] = saved[k]
            if gain > best[2]:
                best = (start, start + length, gain)
    return best


@kernel
def _best_shift(x: Floats, first: int, last: int, sign: float) -> tuple[int, float]:
    """The first sample after the largest change of level in a stretch, and its size.

    A non-zero `sign` asks for changes in that direction only.
    """
    where, size = first, 0.0
    for j in range(max(first, 4), min(last, x.size - 4) + 1):
        # A unit step leaves the roughness 1/6, -1/2, 1/2, -1/6, whose squares add up to 5/9.
        inner = _roughness(x, j) - _roughness(x, j - 1)
        shift = (inner / 2 + (_roughness(x, j - 2) - _roughness(x, j + 1)) / 6) * 9 / 5
        if abs(shift) > abs(size) and shift * sign >= 0:
            where, size = j, shift
    return where, size


@vector_kernel
def _mark_spikes(x: Floats, marks: Ints, deviation: float, limits: Limits, rough: Floats) -> tuple[int, int]:
    """Mark and bridge spikes. Return how many there were, and how many lasting changes of level."""
    inner = x.size - 4
    for i in range(inner):
        rough[i] = x[i + 2] - (np.float32(4) * (x[i + 1] + x[i + 3]) - x[i] - x[i + 4]) / np.float32(6)
    usual = _SIGMA_PER_MAD * _median(rough[:inner], marks[2:], 0.0, True)
    limit = max(limits.roughness * usual, _SMALLEST_SPIKE * deviation)
    suspects = 0
    for i in range(inner):
        suspects += abs(rough[i]) > limit
    found = shifts = 0
    i, attempts, price = 2, 0, limit * limit / 4
    while suspects and i < x.size - 2:
        if attempts == 3 or marks[i] != _GOOD or not _is_abrupt(x, i, limit):
            i, attempts = i + 1, 0
            continue
        attempts += 1
        start, stop, gain = _best_run(x, i, min(limits.spike, x.size // 2), price)
        edge, size = _best_shift(x, i - 1, i + 2, 0.0)
        if abs(size) > _SMALLEST_SHIFT * deviation and size * size * 5 / 9 - 1.5 * price > gain:
            back, back_size = _best_shift(x, edge + 3, edge + x.size // 10, -size)
            if abs(back_size) < 0.6 * abs(size):
                shifts, i, attempts = shifts + 1, edge + 2, 0
                continue
            start, stop = edge, back
        _bridge(x, start, stop, stop - start <= limits.spike)
        for k in range(start, stop):
            marks[k] = SPIKE if marks[k] == _GOOD else marks[k]
        found += 1
    return found, shifts

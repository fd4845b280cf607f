"""Quality control of the samples in a record: find the defects, bridge the short ones, detrend.

Height alone never makes a spike, since a freak crest is high too. A spike is what no smooth curve through its
neighbours explains, and that is abrupt for its own size.
"""

import math
from typing import NamedTuple

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, helper, kernel, vector_helper

# Columns of the counts that `clean` returns. The first three also mark single samples.
MISSING, STUCK, SPIKE, BRIDGED, SHIFTS = range(5)
_GOOD = -1

_STUCK_RUN = 5  # The shortest run of equal values that can count as stuck.
_STILL, _SUDDEN = 0.16, 3.0  # Steps of a held value, and into or out of it, in usual second differences.
_ABRUPT = 0.25  # Roughness over local range: 1 for a spike, 0.18 for a wave of only five samples.
_SMALLEST_SPIKE = 0.5  # In standard deviations; in smooth records all roughness is rounding.
_SMALLEST_SHIFT = 1.5
_ZONE_GAP = 4  # Rough samples this close belong to one defect.
_STEP = 0.6  # Share of a zone's squared roughness that a step must explain.
_CURED = 0.15  # Share of a spike's roughness that its bridge may leave.
_PROBES = 201
_SIGMA_PER_MAD = 1.4826


class Limits(NamedTuple):
    """Lengths in samples; thresholds in robust standard deviations."""

    bridge: int
    level: int
    stuck: int
    roughness: float
    excursion: float


@kernel
def clean(samples: Floats, all_marks: Ints, lengths: Ints, limits: Limits) -> tuple[Ints, Floats]:
    """Clean each record in place, leaving NaN in long gaps. Return its counts and its mean level.

    `all_marks` gets each bad sample's kind, and -1 for the good.
    """
    counts = np.zeros((len(samples), 5), np.int64)
    levels = np.full(len(samples), np.nan)
    scratch, probes = np.empty(samples.shape[1], samples.dtype), np.empty(_PROBES)
    for record in range(len(samples)):
        size = lengths[record]
        x, marks = samples[record, :size], all_marks[record, :size]
        bad = _mark_missing(x, marks) + _mark_stuck(x, marks, limits.stuck, scratch, probes)
        if size - bad > 2 * _STUCK_RUN:
            bad += _mark_held(x, marks, scratch, probes)
            if bad + _mark_excursions(x, marks, limits.excursion, probes):
                _bridge_all(x, marks, limits.bridge)
            levels[record], deviation = _detrend(x, marks)
            found, counts[record, SHIFTS] = _mark_spikes(x, marks, deviation, limits, scratch, probes)
            if found:
                _bridge_all(x, marks, limits.bridge)
                levels[record] += _detrend(x, marks)[0]
        _count_and_blank(x, marks, limits.bridge, counts[record])
    return counts, levels


@vector_helper
def _mark_missing(x: Floats, marks: Ints) -> int:
    count = 0
    for i in range(x.size):
        missing = not abs(x[i]) < 1e15
        marks[i] = MISSING if missing else _GOOD
        count += missing
    return count


@helper
def _median(values: Floats, marks: Ints, centre: float, absolute: bool, probes: Floats) -> float:
    """Median of an even spread of the good values; golden-ratio steps cannot lock on to a wave."""
    count = 0
    for probe in range(_PROBES):
        position = probe * 0.6180339887498949
        i = int((position - int(position)) * values.size)
        if marks[i] == _GOOD:
            probes[count] = abs(values[i] - centre) if absolute else values[i]
            count += 1
    if not count:
        return 0.0
    upper = _select(probes, count, count // 2)
    return upper if count % 2 else (upper + _select(probes, count // 2, count // 2 - 1)) / 2


@helper
def _select(values: Floats, count: int, rank: int) -> float:
    """Hoare's selection among the first `count`. NumPy's median takes two seconds to compile."""
    low, high = 0, count - 1
    while low < high:
        pivot, i, j = values[rank], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j], i, j = values[j], values[i], i + 1, j - 1
        low, high = i if j < rank else low, j if rank < i else high
    return float(values[rank])


@vector_helper
def _mean(x: Floats, start: int, stop: int) -> float:
    total, stop = 0.0, min(stop, x.size)
    for i in range(start, stop):
        total += x[i]
    return total / (stop - start)


@vector_helper
def _mark_stuck(x: Floats, marks: Ints, longest: int, steps: Floats, probes: Floats) -> int:
    """Equal values are stuck if they last too long for a calm crest, or end in a jump."""
    runs = 0
    for i in range(x.size - _STUCK_RUN + 1):
        runs += (x[i] == x[i + 1]) & (x[i] == x[i + 2]) & (x[i] == x[i + 3]) & (x[i] == x[i + 4])
    if not runs:
        return 0
    for i in range(x.size - 1):
        steps[i] = x[i + 1] - x[i] if marks[i + 1] == _GOOD else 0.0
    usual = _median(steps[: x.size - 1], marks, 0.0, True, probes)
    count = start = 0
    for stop in range(1, x.size + 1):
        if stop < x.size and (x[stop] == x[start] or marks[stop] == MISSING):
            continue
        equal = 0
        for i in range(start, stop):
            equal += marks[i] == _GOOD
        if equal >= _STUCK_RUN:
            jumps = usual > 0 and stop < x.size and abs(x[stop] - x[start]) > 3 * usual
            if jumps or equal >= longest:
                for i in range(start, stop):
                    marks[i] = STUCK if marks[i] == _GOOD else marks[i]
                count += equal
        start = stop
    return count


@vector_helper
def _mark_held(x: Floats, marks: Ints, bends: Floats, probes: Floats) -> int:
    """Mark where a sensor holds its last value for a moment, perhaps with jitter.

    A real crest is flat too, but the surface neither stops nor starts at once. Chance gives a record one or
    two such places, so only more count.
    """
    for i in range(x.size - 2):
        bend = x[i] - np.float32(2) * x[i + 1] + x[i + 2]
        bends[i] = bend if abs(bend) < 1e15 else np.float32(0)
    usual = _SIGMA_PER_MAD * _median(bends[: x.size - 2], marks, 0.0, True, probes)
    still, sudden = np.float32(_STILL * usual), np.float32(_SUDDEN * usual)
    places = count = 0
    for i in range(x.size - 3):
        first, second, third = abs(x[i + 1] - x[i]), abs(x[i + 2] - x[i + 1]), abs(x[i + 3] - x[i + 2])
        places += (second <= still) & (
            ((first <= still) & (third > sudden)) | ((third <= still) & (first > sudden))
        )
    if places < 3 + x.size // 1000 or usual <= 0:
        return 0
    start = 1
    for stop in range(2, x.size):
        if abs(x[stop] - x[stop - 1]) <= still:
            continue
        jump = max(abs(x[start] - x[start - 1]), abs(x[stop] - x[stop - 1]))
        if stop - start > 3 or (stop - start > 1 and jump > sudden * (0.6 if stop - start > 2 else 1)):
            for i in range(start + 1, stop):
                count += marks[i] == _GOOD
                marks[i] = STUCK if marks[i] == _GOOD else marks[i]
        start = stop
    return count


@vector_helper
def _mark_excursions(x: Floats, marks: Ints, deviations: float, probes: Floats) -> int:
    """Mark values far beyond any crest, such as fill values and lost echoes."""
    centre = _median(x, marks, 0.0, False, probes)
    limit = deviations * _SIGMA_PER_MAD * _median(x, marks, centre, True, probes)
    count = 0
    if limit > 0:
        for i in range(x.size):
            beyond = (marks[i] == _GOOD) & (abs(x[i] - centre) > limit)
            marks[i] = SPIKE if beyond else marks[i]
            count += beyond
    if count:  # A false level that only touches the limit is false for its whole length.
        for first, stop, step in ((1, x.size, 1), (x.size - 2, -1, -1)):
            for i in range(first, stop, step):
                if marks[i] == _GOOD and marks[i - step] == SPIKE and abs(x[i] - centre) > limit / 3:
                    marks[i] = SPIKE
    return count


@vector_helper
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


@helper
def _bridge(x: Floats, start: int, stop: int, cubic: bool) -> None:
    """Fill `x[start:stop]` from its neighbours: two on each side if `cubic`, else one."""
    if start == 0 or stop == x.size:
        for i in range(start, stop):
            x[i] = x[stop] if start == 0 else x[start - 1]
        return
    span = stop - start + 1
    left, slope = x[start - 1], (x[stop] - x[start - 1]) / span
    before = after = 0.0
    if cubic and start >= 2 and stop + 1 < x.size:
        before = (x[start - 2] - left + slope) / ((span + 1) * (span + 2))
        after = (x[stop + 1] - x[stop] - slope) / ((span + 1) * (span + 2))
    for t in range(1, span):
        x[start - 1 + t] = left + slope * t + t * (t - span) * (before * (span + 1 - t) + after * (t + 1))


@helper
def _run_end(marks: Ints, start: int) -> int:
    stop = start
    while stop < marks.size and marks[stop] != _GOOD:
        stop += 1
    return stop


@helper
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


@helper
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
            for i in range(start, stop):
                x[i] = np.nan
        start = stop + 1


@helper
def _roughness(x: Floats, i: int) -> float:
    """What the cubic through the four neighbours leaves of sample `i`."""
    return float(x[i] - (4 * (x[i - 1] + x[i + 1]) - x[i - 2] - x[i + 2]) / 6)


@helper
def _is_abrupt(x: Floats, i: int, limit: float) -> bool:
    rough = abs(_roughness(x, i))
    if rough <= limit:
        return False
    highest = max(x[i - 2], x[i - 1], x[i], x[i + 1], x[i + 2])
    return bool(rough > _ABRUPT * (highest - min(x[i - 2], x[i - 1], x[i], x[i + 1], x[i + 2])))


@helper
def _rough_zone(x: Floats, i: int, limit: float) -> tuple[int, int]:
    """The stretch about `i` in which rough samples follow each other closely."""
    start, last, k = i, i, i + 1
    while start > max(i - 2, 2) and abs(_roughness(x, start - 1)) > limit:
        start -= 1
    while k < min(last + _ZONE_GAP + 1, x.size - 2):
        last, k = k if abs(_roughness(x, k)) > limit else last, k + 1
    return start, last + 1


@helper
def _lone_spike(x: Floats, start: int, stop: int, limit: float) -> int:
    """The one sample whose bridge smooths the whole zone, or -1."""
    roughest = start
    for k in range(start, stop):
        roughest = k if abs(_roughness(x, k)) > abs(_roughness(x, roughest)) else roughest
    saved, allowed = x[roughest], max(limit, _CURED * abs(_roughness(x, roughest)))
    _bridge(x, roughest, roughest + 1, True)
    cured = True
    for k in range(start, stop):
        cured &= abs(_roughness(x, k)) <= allowed
    x[roughest] = saved
    return roughest if cured else -1


@helper
def _step(x: Floats, start: int, stop: int) -> tuple[int, float]:
    """The first sample after a change of level that explains a zone, and its size; or a size of 0."""
    edge, size, squares = start, 0.0, 0.0
    for j in range(max(start, 4), min(stop, x.size - 4) + 1):
        # A unit step leaves the roughness 1/6, -1/2, 1/2, -1/6, whose squares add up to 5/9.
        inner = _roughness(x, j) - _roughness(x, j - 1)
        shift = (inner / 2 + (_roughness(x, j - 2) - _roughness(x, j + 1)) / 6) * 9 / 5
        if abs(shift) > abs(size):
            edge, size = j, shift
    for k in range(min(start, edge - 2), max(stop, edge + 2)):
        squares += _roughness(x, k) ** 2 if size else 0.0
    return edge, size if size * size * 5 / 9 > _STEP * squares else 0.0


@helper
def _offset_ends(x: Floats, start: int, stop: int, size: float, limit: float, reach: int) -> int:
    """Where a level that jumped in a zone returns: the record's end if never, and 0 if it never left.

    A spike or a steep front can look like a step too, but leaves the mean level as it was.
    """
    level = _mean(x, max(start - reach, 0), start)
    k, last = stop + 1, min(stop + x.size // 10, x.size - 2)
    while k < last:
        if abs(_roughness(x, k)) > 0.25 * abs(size) and _is_abrupt(x, k, limit / 2):
            if (_mean(x, stop, k) - level) / size < 0.5:
                return 0
            k = _rough_zone(x, k, min(limit, 0.25 * abs(size)))[1]
            if (_mean(x, k, k + reach) - level) / size < 0.5:
                return k
        k += 1
    return x.size if (_mean(x, stop, stop + reach) - level) / size > 0.5 else 0


@vector_helper
def _mark_spikes(
    x: Floats, marks: Ints, deviation: float, limits: Limits, rough: Floats, probes: Floats
) -> tuple[int, int]:
    """Mark spikes and stretches at a false level. Return their number, and that of lasting shifts."""
    inner = x.size - 4
    for i in range(inner):
        rough[i] = x[i + 2] - (np.float32(4) * (x[i + 1] + x[i + 3]) - x[i] - x[i + 4]) / np.float32(6)
    usual = _SIGMA_PER_MAD * _median(rough[:inner], marks[2:], 0.0, True, probes)
    limit = max(limits.roughness * usual, _SMALLEST_SPIKE * deviation)
    suspects = 0
    for i in range(inner):
        suspects += abs(rough[i]) > limit
    found, shifts, i = 0, 0, 2
    while suspects and i < x.size - 2:
        if marks[i] != _GOOD or not _is_abrupt(x, i, limit):
            i += 1
            continue
        start, stop = _rough_zone(x, i, limit)
        # Beside another defect a bridge may rest on the spike, and so hide which sample it is.
        beside_defect = False
        for k in range(max(start - 2, 0), min(stop + 2, x.size)):
            beside_defect |= marks[k] != _GOOD
        lone, i = -1 if beside_defect else _lone_spike(x, start, stop, limit), stop
        edge, size = _step(x, start, stop)
        jumps = abs(size) > _SMALLEST_SHIFT * deviation
        end = _offset_ends(x, start, stop, size, limit, limits.level) if jumps else 0
        if end:
            if end == x.size and end - edge > x.size // 20:
                shifts += 1
                continue
            i = stop = end
        elif lone >= 0:
            start, stop = lone, lone + 1
        elif beside_defect or start == 2 or stop == x.size - 2:
            start, stop = start - 2, stop + 2
        for k in range(start, stop):
            marks[k] = SPIKE if marks[k] == _GOOD else marks[k]
        found += 1
    return found, shifts

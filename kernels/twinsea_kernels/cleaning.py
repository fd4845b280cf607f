"""Quality control of the samples in a record: find the defects, bridge the short ones, detrend.

Height alone never makes a spike, since a freak crest is high too. A spike is what no smooth curve through its
neighbours explains, and that is abrupt for its own size.

Throughout, `x` is the samples of one record, and `marks` holds the kind of defect of each.

Both have one value for each sample. Every `_mark_` function writes to `marks` in place. A level is the mean
elevation that the waves ride on, and a false level is a stretch where that mean has jumped.
"""

import math
from typing import NamedTuple

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, helper, kernel, vector_helper

# Columns of the counts that `clean` returns. The first three also mark single samples.
MISSING, STUCK, SPIKE, BRIDGED, SHIFTS = range(5)
_GOOD = -1  # The mark of a sample with no defect.
_COUNT_COLUMNS = 5
_LARGEST_VALUE = 1e15  # Anything larger, like NaN, is a missing sample.

_STUCK_RUN = 5  # The shortest run of equal values that can count as stuck.
_STUCK_JUMP = 3  # In median steps: a run that ends in a larger jump is stuck, however short.
_FEWEST_GOOD = 2 * _STUCK_RUN  # A record needs more good samples than this to be cleaned or bridged.

# Steps within a held value, and into or out of it, in usual second differences.
_STILL = 0.16
_SUDDEN = 3.0
_SUDDEN_SHARE_OF_THREE = 0.6  # Three still samples need only this share of the sudden step that two need.
_FEWEST_HOLDS = 3  # In a record, plus one for each `_SAMPLES_PER_CHANCE_HOLD`.
_SAMPLES_PER_CHANCE_HOLD = 1000

_ABRUPT = 0.25  # Roughness over local range: 1 for a spike, 0.18 for a wave of only five samples.
_SMALLEST_SPIKE = 0.5  # In standard deviations; in smooth records all roughness is rounding.
_SMALLEST_SHIFT = 1.5  # In standard deviations.
_ZONE_GAP = 4  # Rough samples this close belong to one defect.
_STEP_EXPLAINS = 0.6  # Share of a zone's squared roughness that a step must explain.
_CURED = 0.15  # Share of a spike's roughness that its bridge may leave.
_RETURN_ROUGHNESS = 0.25  # Share of a step's size that the roughness of its return must pass.
_RETURN_WITHIN = 10  # A level's return is sought within a tenth of the record.
_LASTING = 20  # A false level that runs to the end, for over a twentieth of the record, is a lasting shift.

_PROBES = 201  # Samples that a median is taken from.
_GOLDEN_RATIO = 0.6180339887498949
_SIGMA_PER_MAD = 1.4826


class Limits(NamedTuple):
    """The settings of `clean`."""

    bridge: int
    """The longest defect that is bridged, in samples."""
    level: int
    """How many samples the mean level is taken over, on each side of a step."""
    stuck: int
    """How many equal samples are stuck even if no jump ends them."""
    roughness: float
    """The roughness of a spike, in robust standard deviations of the record's roughness."""
    excursion: float
    """The farthest that a good sample lies from the median, in robust standard deviations."""


@kernel
def clean(samples: Floats, all_marks: Ints, lengths: Ints, limits: Limits) -> tuple[Ints, Floats]:
    """Clean each record in place, leaving NaN in long gaps. Return its counts and its mean level.

    `all_marks` gets each bad sample's kind, and -1 for the good. `samples` and `all_marks` are by record and
    sample, and `lengths` has each record's number of samples.
    """
    counts = np.zeros((len(samples), _COUNT_COLUMNS), np.int64)
    levels = np.full(len(samples), np.nan)
    scratch = np.empty(samples.shape[1], samples.dtype)
    probes = np.empty(_PROBES)
    for record in range(len(samples)):
        size = lengths[record]
        x = samples[record, :size]
        marks = all_marks[record, :size]
        bad = _mark_missing(x, marks) + _mark_stuck(x, marks, limits.stuck, scratch, probes)
        if size - bad > _FEWEST_GOOD:
            bad += _mark_held(x, marks, scratch, probes)
            bad += _mark_excursions(x, marks, limits.excursion, probes)
            if bad:
                _bridge_defects(x, marks, limits.bridge)
            levels[record], deviation = _detrend(x, marks)
            spikes, counts[record, SHIFTS] = _mark_spikes(x, marks, deviation, limits, scratch, probes)
            if spikes:
                _bridge_defects(x, marks, limits.bridge)
                level_change, _ = _detrend(x, marks)
                levels[record] += level_change
        _count_and_blank(x, marks, limits.bridge, counts[record])
    return counts, levels


@vector_helper
def _mark_missing(x: Floats, marks: Ints) -> int:
    """Set every mark: missing for NaN and absurd values, and good for the rest. Return the number missing."""
    count = 0
    for i in range(x.size):
        missing = not abs(x[i]) < _LARGEST_VALUE
        marks[i] = MISSING if missing else _GOOD
        count += missing
    return count


@helper
def _probed_median(values: Floats, marks: Ints, centre: float, absolute: bool, probes: Floats) -> float:
    """The median of an even spread of the good values or, if `absolute`, of their distances from `centre`.

    Steps of the golden ratio cannot lock on to a wave. `probes` is work space. With no good value it is 0.
    """
    count = 0
    for probe in range(_PROBES):
        position = probe * _GOLDEN_RATIO
        i = int((position - int(position)) * values.size)
        if marks[i] == _GOOD:
            probes[count] = abs(values[i] - centre) if absolute else values[i]
            count += 1
    if not count:
        return 0.0
    upper = _value_of_rank(probes, count, count // 2)
    if count % 2:
        return upper
    lower = _value_of_rank(probes, count // 2, count // 2 - 1)
    return (upper + lower) / 2


@helper
def _value_of_rank(values: Floats, count: int, rank: int) -> float:
    """The value that sorting the first `count` would put at `rank`. They are partly sorted in place.

    This is Hoare's selection, since NumPy's median takes two seconds to compile.
    """
    low, high = 0, count - 1
    while low < high:
        pivot = values[rank]
        i = low
        j = high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i += 1
                j -= 1
        if j < rank:
            low = i
        if rank < i:
            high = j
    return float(values[rank])


@vector_helper
def _mean(x: Floats, start: int, stop: int) -> float:
    total = 0.0
    stop = min(stop, x.size)
    for i in range(start, stop):
        total += x[i]
    return total / (stop - start)


@vector_helper
def _mark_stuck(x: Floats, marks: Ints, longest: int, steps: Floats, probes: Floats) -> int:
    """Mark runs of equal values that last too long for a calm crest, or end in a jump. Return the count.

    `steps` and `probes` are work space.
    """
    runs = 0
    for i in range(x.size - _STUCK_RUN + 1):
        runs += (x[i] == x[i + 1]) & (x[i] == x[i + 2]) & (x[i] == x[i + 3]) & (x[i] == x[i + 4])
    if not runs:
        return 0
    for i in range(x.size - 1):
        steps[i] = x[i + 1] - x[i] if marks[i + 1] == _GOOD else 0.0
    # The median size of a step: of its distance from a centre of 0.
    usual_step = _probed_median(steps[: x.size - 1], marks, 0.0, True, probes)
    count = start = 0
    for stop in range(1, x.size + 1):
        if stop < x.size and (x[stop] == x[start] or marks[stop] == MISSING):
            continue
        equal = 0
        for i in range(start, stop):
            equal += marks[i] == _GOOD
        if equal >= _STUCK_RUN:
            jumps = usual_step > 0 and stop < x.size and abs(x[stop] - x[start]) > _STUCK_JUMP * usual_step
            if jumps or equal >= longest:
                for i in range(start, stop):
                    if marks[i] == _GOOD:
                        marks[i] = STUCK
                count += equal
        start = stop
    return count


@vector_helper
def _mark_held(x: Floats, marks: Ints, bends: Floats, probes: Floats) -> int:
    """Mark where a sensor holds its last value for a moment, perhaps with jitter. Return the count.

    A real crest is flat too, but the surface neither stops nor starts at once. Chance gives a record one or
    two such places, so only more count. `bends` and `probes` are work space.
    """
    for i in range(x.size - 2):
        bend = x[i] - np.float32(2) * x[i + 1] + x[i + 2]
        bends[i] = bend if abs(bend) < _LARGEST_VALUE else np.float32(0)
    # From the median size of a bend: of its distance from a centre of 0.
    usual_bend = _SIGMA_PER_MAD * _probed_median(bends[: x.size - 2], marks, 0.0, True, probes)
    still = np.float32(_STILL * usual_bend)
    sudden = np.float32(_SUDDEN * usual_bend)
    places = count = 0
    for i in range(x.size - 3):
        first = abs(x[i + 1] - x[i])
        second = abs(x[i + 2] - x[i + 1])
        third = abs(x[i + 3] - x[i + 2])
        ends_suddenly = (first <= still) & (third > sudden)
        begins_suddenly = (third <= still) & (first > sudden)
        places += (second <= still) & (ends_suddenly | begins_suddenly)
    if places < _FEWEST_HOLDS + x.size // _SAMPLES_PER_CHANCE_HOLD or usual_bend <= 0:
        return 0
    start = 1
    for stop in range(2, x.size):
        if abs(x[stop] - x[stop - 1]) <= still:
            continue
        jump = max(abs(x[start] - x[start - 1]), abs(x[stop] - x[stop - 1]))
        length = stop - start
        least_jump = sudden * (_SUDDEN_SHARE_OF_THREE if length > 2 else 1)
        if length > 3 or (length > 1 and jump > least_jump):
            for i in range(start + 1, stop):
                if marks[i] == _GOOD:
                    marks[i] = STUCK
                    count += 1
        start = stop
    return count


@vector_helper
def _mark_excursions(x: Floats, marks: Ints, deviations: float, probes: Floats) -> int:
    """Mark values far beyond any crest, such as fill values and lost echoes.

    Returns how many lie more than `deviations` robust standard deviations from the median.
    """
    # The plain median, and then the median distance from it.
    centre = _probed_median(x, marks, 0.0, False, probes)
    limit = deviations * _SIGMA_PER_MAD * _probed_median(x, marks, centre, True, probes)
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
    """Take the good samples' least-squares line from `x`, in place. Return their mean and deviation."""
    count = sum_t = sum_x = sum_tt = sum_tx = sum_xx = 0.0
    origin = np.float64(x[0])
    for i in range(x.size):
        weight = 1.0 if marks[i] == _GOOD else 0.0
        t = weight * i
        value = weight * (x[i] - origin)
        count += weight
        sum_t += t
        sum_x += value
        sum_tt += t * t
        sum_tx += t * value
        sum_xx += value * value
    if count < 2:
        return np.nan, 0.0
    slope = (sum_tx - sum_t * sum_x / count) / (sum_tt - sum_t * sum_t / count)
    intercept = origin + (sum_x - slope * sum_t) / count
    for i in range(x.size):
        x[i] -= intercept + slope * i
    variance = (sum_xx - sum_x * sum_x / count - slope * (sum_tx - sum_t * sum_x / count)) / count
    return float(origin + sum_x / count), math.sqrt(max(variance, 0.0))


@helper
def _interpolate(x: Floats, start: int, stop: int, cubic: bool) -> None:
    """Fill `x[start:stop]` from its neighbours: two on each side if `cubic`, else one."""
    if start == 0 or stop == x.size:
        for i in range(start, stop):
            x[i] = x[stop] if start == 0 else x[start - 1]
        return
    span = stop - start + 1
    left = x[start - 1]
    slope = (x[stop] - x[start - 1]) / span
    before = after = 0.0  # The cubic's departures from the straight line, set by the outer neighbours.
    if cubic and start >= 2 and stop + 1 < x.size:
        before = (x[start - 2] - left + slope) / ((span + 1) * (span + 2))
        after = (x[stop + 1] - x[stop] - slope) / ((span + 1) * (span + 2))
    for t in range(1, span):
        x[start - 1 + t] = left + slope * t + t * (t - span) * (before * (span + 1 - t) + after * (t + 1))


@helper
def _run_end(marks: Ints, start: int) -> int:
    """The first good sample from `start` on, or the record's end."""
    stop = start
    while stop < marks.size and marks[stop] != _GOOD:
        stop += 1
    return stop


@helper
def _bridge_defects(x: Floats, marks: Ints, longest: int) -> None:
    """Fill every defect, within the range of the good samples, so that no bridge becomes an extreme.

    A defect of up to `longest` samples with two good ones on each side gets a cubic, and any other a line.
    `x` is changed in place.
    """
    lowest, highest = np.inf, -np.inf
    for i in range(x.size):
        if marks[i] == _GOOD:
            lowest, highest = min(lowest, x[i]), max(highest, x[i])
    start = 0
    while start < x.size and lowest <= highest:
        stop = _run_end(marks, start)
        if stop > start:
            anchored = marks[max(start - 2, 0)] == _GOOD and marks[min(stop + 1, x.size - 1)] == _GOOD
            _interpolate(x, start, stop, anchored and stop - start <= longest)
            for i in range(start, stop):
                x[i] = min(max(x[i], lowest), highest)
        start = stop + 1


@helper
def _count_and_blank(x: Floats, marks: Ints, longest: int, counts: Ints) -> None:
    """Add each kind of defect to `counts`, and put NaN in the defects of more than `longest` samples.

    In a record with hardly any good samples, all defects become NaN. `x` and `counts` are changed in place.
    """
    bad = 0
    for i in range(x.size):
        bad += marks[i] != _GOOD
    start = 0
    while bad and start < x.size:
        stop = _run_end(marks, start)
        for i in range(start, stop):
            counts[marks[i]] += 1
        if stop - start <= longest and bad < x.size - _FEWEST_GOOD:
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
    """Whether sample `i` is rougher than `limit`, and also rough for the range of the five about it."""
    rough = abs(_roughness(x, i))
    if rough <= limit:
        return False
    highest = max(x[i - 2], x[i - 1], x[i], x[i + 1], x[i + 2])
    lowest = min(x[i - 2], x[i - 1], x[i], x[i + 1], x[i + 2])
    return bool(rough > _ABRUPT * (highest - lowest))


@helper
def _rough_zone(x: Floats, i: int, limit: float) -> tuple[int, int]:
    """The start and stop of the stretch about `i` in which rough samples follow each other closely."""
    start = i
    last = i
    k = i + 1
    while start > max(i - 2, 2) and abs(_roughness(x, start - 1)) > limit:
        start -= 1
    while k < min(last + _ZONE_GAP + 1, x.size - 2):
        if abs(_roughness(x, k)) > limit:
            last = k
        k += 1
    return start, last + 1


@helper
def _lone_spike(x: Floats, start: int, stop: int, limit: float) -> int:
    """The one sample whose bridge smooths the whole zone, or -1."""
    roughest = start
    for k in range(start, stop):
        if abs(_roughness(x, k)) > abs(_roughness(x, roughest)):
            roughest = k
    saved = x[roughest]
    allowed = max(limit, _CURED * abs(_roughness(x, roughest)))
    _interpolate(x, roughest, roughest + 1, True)  # With a cubic.
    cured = True
    for k in range(start, stop):
        cured &= abs(_roughness(x, k)) <= allowed
    x[roughest] = saved
    return roughest if cured else -1


@helper
def _best_step(x: Floats, start: int, stop: int) -> tuple[int, float]:
    """The first sample after a change of level that explains a zone, and its size; or a size of 0."""
    edge = start
    size = 0.0
    squares = 0.0
    for j in range(max(start, 4), min(stop, x.size - 4) + 1):
        # A unit step leaves the roughness 1/6, -1/2, 1/2, -1/6, whose squares add up to 5/9.
        inner = _roughness(x, j) - _roughness(x, j - 1)
        shift = (inner / 2 + (_roughness(x, j - 2) - _roughness(x, j + 1)) / 6) * 9 / 5
        if abs(shift) > abs(size):
            edge = j
            size = shift
    for k in range(min(start, edge - 2), max(stop, edge + 2)):
        squares += _roughness(x, k) ** 2 if size else 0.0
    if size * size * 5 / 9 > _STEP_EXPLAINS * squares:
        return edge, size
    return edge, 0.0


@helper
def _false_level_end(x: Floats, start: int, stop: int, size: float, limit: float, reach: int) -> int:
    """Where a level that jumped by `size` in a zone returns: the record's end if never, 0 if it never left.

    A spike or a steep front can look like a step too, but leaves the mean level as it was. The level counts
    as shifted while its mean, over `reach` samples, is off by more than half the jump.
    """
    level = _mean(x, max(start - reach, 0), start)
    k = stop + 1
    last = min(stop + x.size // _RETURN_WITHIN, x.size - 2)
    while k < last:
        if abs(_roughness(x, k)) > _RETURN_ROUGHNESS * abs(size) and _is_abrupt(x, k, limit / 2):
            if (_mean(x, stop, k) - level) / size < 0.5:
                return 0
            _, k = _rough_zone(x, k, min(limit, _RETURN_ROUGHNESS * abs(size)))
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
    # From the median size of the roughness: of its distance from a centre of 0.
    usual_roughness = _SIGMA_PER_MAD * _probed_median(rough[:inner], marks[2:], 0.0, True, probes)
    limit = max(limits.roughness * usual_roughness, _SMALLEST_SPIKE * deviation)
    suspects = 0
    for i in range(inner):
        suspects += abs(rough[i]) > limit
    defects = 0
    shifts = 0
    i = 2
    while suspects and i < x.size - 2:
        if marks[i] != _GOOD or not _is_abrupt(x, i, limit):
            i += 1
            continue
        start, stop = _rough_zone(x, i, limit)
        # Beside another defect a bridge may rest on the spike, and so hide which sample it is.
        beside_defect = False
        for k in range(max(start - 2, 0), min(stop + 2, x.size)):
            beside_defect |= marks[k] != _GOOD
        lone = -1 if beside_defect else _lone_spike(x, start, stop, limit)
        i = stop
        edge, size = _best_step(x, start, stop)
        jumps = abs(size) > _SMALLEST_SHIFT * deviation
        level_end = _false_level_end(x, start, stop, size, limit, limits.level) if jumps else 0
        if level_end:
            if level_end == x.size and level_end - edge > x.size // _LASTING:
                shifts += 1
                continue
            stop = level_end
            i = level_end
        elif lone >= 0:
            start, stop = lone, lone + 1
        elif beside_defect or start == 2 or stop == x.size - 2:
            # The defect may lie just outside the zone, where roughness is hidden or cannot be measured.
            start, stop = start - 2, stop + 2
        for k in range(start, stop):
            if marks[k] == _GOOD:
                marks[k] = SPIKE
        defects += 1
    return defects, shifts

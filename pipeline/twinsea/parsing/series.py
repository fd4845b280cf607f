"""Cut timed samples into records.

A burst is a run of samples between two long gaps, and makes one record. A longer run is continuous, and is
cut into slots: spans of `input.record_seconds` that lie end to end. Times are in epoch milliseconds.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.parsing import limits
from twinsea.parsing.hints import Hints
from twinsea.parsing.reading import Defects, Series
from twinsea.schema.codes import DirectionSource
from twinsea.schema.parts import Bursts, Motion

LONGEST_INTERVAL = 2.5  # Seconds; slower sampling cannot resolve sea waves.
BURST_GAP = 300_000  # Milliseconds. A shorter gap parts bursts only if it recurs.
BURST_ALLOWANCE = 1.35  # A burst may be this many times input.record_seconds, and stay whole.
_SHORTEST_BURST_GAP = 30_000  # Milliseconds.
_SAME_GAP_SHARE = 0.05  # Gaps within this share of their median are one gap that recurs.
_RECURRING_GAP_MARGIN = 0.9  # A gap of more than this share of the recurring one parts bursts.
_FEWEST_RECORD_SAMPLES = 16
_SAME_METRES = 0.0011  # Repeats of a sample agree if they differ by no more.
_FULL_SLOT_SHARE = 0.99
_REGULAR_STEP_RATIOS = (0.45, 1.6)  # To the median step. Rounded times stay within these; a gap does not.
_LEAST_RATE_TOLERANCE = 2e-4  # Relative.
_MOST_RATE_DECIMALS = 3


@dataclass(frozen=True)
class EvenRecords:
    """Records at one rate. `values` is by record, sample and channel."""

    time: Array
    rate: float
    values: Array
    lengths: Array
    """The number of samples in each record; `values` is NaN beyond it."""


class _RecordSamples(NamedTuple):
    rows: slice
    """Where the record's samples stand in the series."""
    ticks: Array
    """The place of each on the record's even clock, from 0."""


@dataclass(frozen=True)
class Slots:
    """Where a continuous series is cut, in milliseconds: on the clock, or counting from `input.start`."""

    length: int
    origin: int

    @classmethod
    def of(cls, hints: Hints) -> Self:
        start = hints.first_instant if hints.start else None
        origin = int(start.astype(np.int64)) // 1000 if start else 0  # `start` is in microseconds.
        return cls(length=round(1000 * hints.record_seconds), origin=origin)

    @property
    def reach(self) -> int:
        """How far from a record's start samples can still bear on it."""
        return round((1 + BURST_ALLOWANCE) * self.length) + BURST_GAP

    def holding(self, milliseconds: Array) -> Array:
        """The number of the slot that holds each time."""
        return np.asarray((milliseconds - self.origin) // self.length)


def in_order(milliseconds: Array, values: Array, defects: Defects) -> tuple[Array, Array]:
    """Sort samples, and keep one of each time. Where repeats disagree, neither is trusted.

    Faults in the times are noted in `defects`.
    """
    if (np.diff(milliseconds) > 0).all():
        return milliseconds, values
    order = np.argsort(milliseconds, stable=True)
    milliseconds, values = milliseconds[order], values[order]
    starts = np.flatnonzero(np.diff(milliseconds, prepend=milliseconds[0] - 1))
    lowest, highest = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    disagree = highest - lowest > _SAME_METRES
    disagreeing_times = int(disagree.reshape(len(starts), -1).any(-1).sum())
    defects.note(Message("repeated samples, read once"), len(milliseconds) - len(starts))
    defects.note(Message("times with samples that disagree, left as gaps"), disagreeing_times)
    return milliseconds[starts], np.where(disagree, np.nan, lowest)


def join(pieces: Sequence[Series], defects: Defects) -> Series:
    """One series in order of time, by sample and channel, with the channels that all the pieces have."""
    tables = [piece.elevation.reshape(len(piece.elevation), -1) for piece in pieces if piece.elevation.size]
    if not tables:
        return pieces[0]
    channels = min(table.shape[1] for table in tables)
    milliseconds, values = in_order(
        np.concatenate([piece.milliseconds for piece in pieces]),
        np.concatenate([table[:, :channels] for table in tables]),
        defects,
    )
    return replace(pieces[0], milliseconds=milliseconds, elevation=values)


def cut_series(series: Series, slots: Slots, defects: Defects, owned: tuple[float, float]) -> list[Bursts]:
    """The records that start after the first of the `owned` milliseconds, and by the second."""
    starts = record_starts(series.milliseconds, slots)
    first, stop = np.searchsorted(series.milliseconds[starts], owned, "right")
    if first >= stop:
        return []
    end = starts[stop] if stop < starts.size else None
    milliseconds = series.milliseconds[:end]
    values = series.elevation[:end].reshape(len(milliseconds), -1)
    return [_as_bursts(placed, series) for placed in place(milliseconds, values, starts[first:stop], defects)]


def _as_bursts(placed: EvenRecords, series: Series) -> Bursts:
    """The first channel is the elevation. If there are three, the others are a buoy's east and north."""
    motion = None
    if placed.values.shape[-1] == 3:
        motion = Motion(placed.values[..., 1:].swapaxes(1, 2), DirectionSource.DISPLACEMENTS, series.north)
    return Bursts(
        placed.time,
        placed.rate,
        np.ascontiguousarray(placed.values[..., 0]),
        placed.lengths,
        series.basis,
        correctable=series.correctable,
        motion=motion,
        is_filtered=series.is_filtered,
    )


def fills_its_slots(milliseconds: Array, slots: Slots) -> bool:
    """Whether the first and the last record each fill a slot."""
    edges = np.r_[record_starts(milliseconds, slots), milliseconds.size]
    begins = milliseconds[edges[[0, -2]]]
    ends = milliseconds[edges[[1, -1]] - 1]
    is_in_one_slot = slots.holding(begins) == slots.holding(ends)
    is_long_enough = ends - begins > _FULL_SLOT_SHARE * slots.length
    return bool((is_in_one_slot & is_long_enough).all())


def record_starts(milliseconds: Array, slots: Slots, gap: float | None = None) -> Array:
    """The index of the first sample of each record. A step of over `gap` milliseconds ends a run.

    A burst is one record. A longer run is cut into slots, so that where a file starts changes nothing.
    """
    steps = np.diff(milliseconds)
    opens_run = np.r_[True, steps > (gap or _burst_gap(steps))]
    closes_run = np.r_[opens_run[1:], True]
    run_durations = milliseconds[closes_run] - milliseconds[opens_run]
    run_of_sample = np.cumsum(opens_run) - 1
    is_continuous = (run_durations > BURST_ALLOWANCE * slots.length)[run_of_sample]
    opens_slot = np.diff(slots.holding(milliseconds)) > 0
    # Within a continuous series a gap is a defect of its record, not the start of another.
    beside_continuous = is_continuous[1:] | is_continuous[:-1]
    return np.flatnonzero(np.r_[True, np.where(beside_continuous, opens_slot, opens_run[1:])])


def _burst_gap(steps: Array) -> float:
    """The milliseconds beyond which a step parts bursts: `BURST_GAP`, unless a shorter gap recurs."""
    short_gaps = steps[(steps > _SHORTEST_BURST_GAP) & (steps <= BURST_GAP)]
    if short_gaps.size < 2:
        return BURST_GAP
    usual_gap = np.median(short_gaps)
    recurrences = (np.abs(short_gaps / usual_gap - 1) < _SAME_GAP_SHARE).sum()
    if recurrences < max(2, short_gaps.size / 2):
        return BURST_GAP
    return float(_RECURRING_GAP_MARGIN * usual_gap)


def place(milliseconds: Array, values: Array, starts: Array, defects: Defects) -> Iterator[EvenRecords]:
    """Put each record's samples at even steps in time, with NaN where one is absent.

    `values` is by sample and channel, and `starts` has the index of each record's first sample. Faults in the
    times are noted in `defects`.
    """
    groups: dict[tuple[float, int], list[_RecordSamples]] = {}
    # A loop over records, since each may have its own rate; it is slight beside the parsing of their rows.
    for start, stop in zip(starts, [*starts[1:], len(milliseconds)], strict=True):
        steps = np.diff(milliseconds[start:stop]) / 1000
        rate = sample_rate(steps) if stop - start >= _FEWEST_RECORD_SAMPLES else 0
        if rate < 1 / LONGEST_INTERVAL:
            first = str(milliseconds[start].astype("datetime64[ms]"))
            defects.note(Message("samples too few or too sparse to make a record"), stop - start, first + "Z")
            continue
        ticks = np.r_[0, np.cumsum(np.round(steps * rate))].astype(np.int64)
        limits.require_at_most(ticks[-1] + 1, limits.RECORD_SAMPLES, Message("samples in a record"))
        # Records of like length share an array, so that one long one cannot inflate all the others.
        length_class = int(ticks[-1]).bit_length()
        groups.setdefault((rate, length_class), []).append(_RecordSamples(slice(start, stop), ticks))

    for (rate, _), records in groups.items():
        lengths = np.array([record.ticks[-1] + 1 for record in records])
        placed = np.full((len(records), lengths.max(), values.shape[1]), np.nan, np.float32)
        for samples, (rows, ticks) in zip(placed, records, strict=True):
            samples[ticks] = values[rows]
            shared_ticks = ticks[1:][np.diff(ticks) == 0]
            samples[shared_ticks] = np.nan
        time = milliseconds[[record.rows.start for record in records]].astype("datetime64[ms]")
        yield EvenRecords(time, rate, placed, lengths)


def sample_rate(steps: Array) -> float:
    """The rate in Hz behind steps in seconds that may be rounded, and broken by gaps.

    It is the roundest rate, or the rate of the roundest interval, that fits the mean step.
    """
    median_step = np.sort(steps)[(len(steps) - 1) // 2]
    low, high = _REGULAR_STEP_RATIOS
    regular = steps[(steps > low * median_step) & (steps < high * median_step)]
    interval = float(regular.mean())
    # The mean is known to the rounding of the times at each end of each unbroken stretch.
    stretches = 1 + len(steps) - len(regular)
    tolerance = max(_LEAST_RATE_TOLERANCE, np.ptp(regular) * np.sqrt(stretches) / regular.sum())
    for decimals in range(_MOST_RATE_DECIMALS + 1):
        round_interval = round(interval, decimals)
        rate_of_round_interval = 1 / round_interval if round_interval else 0.0
        for rate in (round(1 / interval, decimals), rate_of_round_interval):
            if abs(rate * interval - 1) <= tolerance:
                return float(rate)
    return float(f"{1 / interval:.4g}")


def require_wave_sampling(milliseconds: Array) -> None:
    """Refuse samples that are usually too far apart to resolve waves."""
    steps = np.diff(milliseconds)
    if len(steps) and np.median(steps) > 1000 * LONGEST_INTERVAL:
        raise InputError(
            Message(
                "its rows are {step} s apart, too far to show waves (at most {longest} s)",
                step=f"{np.median(steps) / 1000:g}",
                longest=LONGEST_INTERVAL,
            )
        )

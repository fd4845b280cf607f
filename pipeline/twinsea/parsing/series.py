"""Cut timed samples into records."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.parsing import limits
from twinsea.parsing.hints import Hints
from twinsea.parsing.reading import Defects, Series
from twinsea.schema.codes import DirectionSource
from twinsea.schema.parts import Bursts, Motion

LONGEST_INTERVAL = 2.5  # Seconds; slower sampling cannot resolve sea waves.
BURST_GAP = 300_000  # Milliseconds. A shorter gap parts bursts only if it recurs.
BURST_ALLOWANCE = 1.35  # A burst may be this many times input.record_seconds, and stay whole.
_SHORT_GAP = 30_000
_STRAY_SAMPLES = 16
_SAME_METRES = 0.0011


@dataclass(frozen=True)
class Placed:
    """Records at one rate. `values` is by record, sample and channel."""

    time: Array
    rate: float
    values: Array
    lengths: Array


@dataclass(frozen=True)
class Slots:
    """Where a continuous series is cut, in milliseconds: on the clock, or counting from `input.start`."""

    length: int
    origin: int

    @classmethod
    def of(cls, hints: Hints) -> Self:
        start = hints.first_instant if hints.start else None
        return cls(round(1000 * hints.record_seconds), int(start.astype(np.int64)) // 1000 if start else 0)

    @property
    def reach(self) -> int:
        """How far from a record's start samples can still bear on it."""
        return round((1 + BURST_ALLOWANCE) * self.length) + BURST_GAP

    def holding(self, milliseconds: Array) -> Array:
        return np.asarray((milliseconds - self.origin) // self.length)


def in_order(milliseconds: Array, values: Array, defects: Defects) -> tuple[Array, Array]:
    """Sort samples, and keep one of each time. Where repeats disagree, neither is trusted."""
    if (np.diff(milliseconds) > 0).all():
        return milliseconds, values
    order = np.argsort(milliseconds, stable=True)
    milliseconds, values = milliseconds[order], values[order]
    starts = np.flatnonzero(np.diff(milliseconds, prepend=milliseconds[0] - 1))
    lowest, highest = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    disagree = highest - lowest > _SAME_METRES
    defects.note("repeated samples, read once", len(milliseconds) - len(starts))
    defects.note(
        "times with samples that disagree, left as gaps", int(disagree.reshape(len(starts), -1).any(-1).sum())
    )
    return milliseconds[starts], np.where(disagree, np.nan, lowest)


def join(pieces: Sequence[Series], defects: Defects) -> Series:
    channels = [
        piece.elevation.reshape(len(piece.elevation), piece.elevation[:1].size or 1)
        for piece in pieces
        if piece.elevation.size
    ]
    if not channels:
        return pieces[0]
    shared = min(values.shape[1] for values in channels)
    milliseconds, values = in_order(
        np.concatenate([piece.milliseconds for piece in pieces]),
        np.concatenate([v[:, :shared] for v in channels]),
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
    values = series.elevation[:end].reshape(len(series.milliseconds[:end]), -1)
    return [
        Bursts(
            placed.time,
            placed.rate,
            np.ascontiguousarray(placed.values[..., 0]),
            placed.lengths,
            series.basis,
            correctable=series.correctable,
            motion=Motion(placed.values[..., 1:].swapaxes(1, 2), DirectionSource.DISPLACEMENTS, series.north)
            if values.shape[1] == 3
            else None,
            is_filtered=series.is_filtered,
        )
        for placed in place(series.milliseconds[:end], values, starts[first:stop], defects)
    ]


def fills_its_slots(milliseconds: Array, slots: Slots) -> bool:
    """Whether the first and the last record each fill a slot."""
    edges = np.r_[record_starts(milliseconds, slots), milliseconds.size]
    firsts, lasts = milliseconds[edges[[0, -2]]], milliseconds[edges[[1, -1]] - 1]
    return bool(
        ((slots.holding(firsts) == slots.holding(lasts)) & (lasts - firsts > 0.99 * slots.length)).all()
    )


def record_starts(milliseconds: Array, slots: Slots, gap: float | None = None) -> Array:
    """The first sample of each record.

    A burst is one record. A longer run is cut into slots, so that where a file starts changes nothing.
    """
    steps = np.diff(milliseconds)
    opens = np.r_[True, steps > (gap or _burst_gap(steps))]
    run = np.cumsum(opens) - 1
    firsts, lasts = milliseconds[opens], milliseconds[np.r_[opens[1:], True]]
    continuous = (lasts - firsts > BURST_ALLOWANCE * slots.length)[run]
    new_slot = np.diff(slots.holding(milliseconds)) > 0
    # Within a continuous series a gap is a defect of its record, not the start of another.
    beside_continuous = continuous[1:] | continuous[:-1]
    return np.flatnonzero(np.r_[True, np.where(beside_continuous, new_slot, opens[1:])])


def _burst_gap(steps: Array) -> float:
    short = steps[(steps > _SHORT_GAP) & (steps <= BURST_GAP)]
    recurs = short.size > 1 and (np.abs(short / np.median(short) - 1) < 0.05).sum() >= max(2, short.size / 2)
    return float(0.9 * np.median(short)) if recurs else BURST_GAP


def place(milliseconds: Array, values: Array, starts: Array, defects: Defects) -> Iterator[Placed]:
    """Put each record's samples on an even clock of its own, with NaN where one is absent."""
    by_rate: dict[tuple[float, int], list[tuple[slice, Array]]] = {}
    # A loop over records, since each may have its own rate; it is slight beside the parsing of their rows.
    for start, stop in zip(starts, [*starts[1:], len(milliseconds)], strict=True):
        steps = np.diff(milliseconds[start:stop]) / 1000
        rate = sample_rate(steps) if stop - start >= _STRAY_SAMPLES else 0
        if rate < 1 / LONGEST_INTERVAL:
            first = str(milliseconds[start].astype("datetime64[ms]"))
            defects.note("samples too few or too sparse to make a record", stop - start, first + "Z")
            continue
        ticks = np.r_[0, np.cumsum(np.round(steps * rate))].astype(np.int64)
        limits.require_at_most(ticks[-1] + 1, limits.RECORD_SAMPLES, "samples in a record")
        # Records of like length share an array, so that one long one cannot inflate all the others.
        by_rate.setdefault((rate, int(ticks[-1]).bit_length()), []).append((slice(start, stop), ticks))
    for (rate, _), records in by_rate.items():
        lengths = np.array([ticks[-1] + 1 for _, ticks in records])
        placed = np.full((len(records), lengths.max(), values.shape[1]), np.nan, np.float32)
        for row, (part, ticks) in zip(placed, records, strict=True):
            row[ticks] = values[part]
            row[ticks[1:][np.diff(ticks) == 0]] = np.nan
        time = milliseconds[[part.start for part, _ in records]].astype("datetime64[ms]")
        yield Placed(time, rate, placed, lengths)


def sample_rate(steps: Array) -> float:
    """The rate behind steps that may be rounded, and broken by gaps."""
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    regular = steps[(steps > 0.45 * usual) & (steps < 1.6 * usual)]
    interval = float(regular.mean())
    # The mean is known to the rounding of the times at each end of each unbroken stretch.
    doubt = max(2e-4, np.ptp(regular) * np.sqrt(1 + len(steps) - len(regular)) / regular.sum())
    for digits in range(4):
        for rate in (round(1 / interval, digits), 1 / (round(interval, digits) or np.inf)):
            if abs(rate * interval - 1) <= doubt:
                return float(rate)
    return float(f"{1 / interval:.4g}")


def require_wave_sampling(milliseconds: Array) -> None:
    steps = np.diff(milliseconds)
    if len(steps) and np.median(steps) > 1000 * LONGEST_INTERVAL:
        raise InputError(
            f"its rows are {np.median(steps) / 1000:g} s apart, too far to show waves"
            f" (at most {LONGEST_INTERVAL} s)"
        )

"""Weather windows on a regular clock: starts, waits and the durations of jobs, all counted in steps."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from twinsea.core.arrays import Array

_USUAL_STEPS = 60 * np.array([1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720, 1440])


@dataclass(frozen=True)
class Clock:
    seconds: Array
    step: int
    place: Array
    """Each record's step."""

    @classmethod
    def of(cls, seconds: Array) -> Self:
        """Its step is the usual one that the records keep for the longest time."""
        gaps = np.diff(seconds)
        gaps = gaps[(gaps > 0) & (gaps <= max(86400, gaps.min(initial=0)))]
        nearest = np.abs(np.log(gaps[:, None] / _USUAL_STEPS)).argmin(-1)
        step = (
            int(_USUAL_STEPS[np.bincount(nearest, np.minimum(gaps, 3 * np.median(gaps))).argmax()])
            if gaps.size
            else 3600
        )
        phases, counts = np.unique(seconds % step, return_counts=True)
        ticks = (seconds - phases[counts.argmax()] + step // 2) // step
        return cls(
            np.arange(ticks[0], ticks[-1] + 1) * step + phases[counts.argmax()], step, ticks - ticks[0]
        )

    def steps_in(self, hours: float) -> int:
        return max(1, int(np.ceil(hours * 3600 / self.step - 1e-9)))

    def series(self, values: Array, bridge_hours: float) -> Array:
        """The highest value in each step, with short gaps interpolated and NaN in the others."""
        found = np.full(self.seconds.size, np.nan)
        np.fmax.at(found, self.place, values)
        known, empty = np.flatnonzero(np.isfinite(found)), np.flatnonzero(np.isnan(found))
        if known.size > 1:
            empty = empty[(empty > known[0]) & (empty < known[-1])]
            after = np.searchsorted(known, empty)
            empty = empty[(known[after] - known[after - 1] - 1) * self.step <= bridge_hours * 3600 + 1e-6]
            found[empty] = np.interp(empty, known, found[known])
        return found


def starts(good: Array, length: int) -> Array:
    """The steps from which the next `length` are all good."""
    bad = np.r_[0, np.cumsum(np.r_[~good, np.ones(length, bool)])]
    return np.asarray(bad[length : length + good.size] == bad[: good.size])


def unbroken_starts(goods: Sequence[Array], lengths: Sequence[int]) -> Array:
    """Those from which a sequence runs with no waiting."""
    possible, lead = np.ones(goods[0].size, bool), 0
    for good, length in zip(goods, lengths, strict=True):
        possible &= np.r_[starts(good, length), np.zeros(lead, bool)][lead:]
        lead += length
    return possible


def next_of(marks: Array) -> Array:
    """For each step and one beyond, the first marked step from there on; the size if there is none."""
    return np.minimum.accumulate(np.r_[np.where(marks, np.arange(marks.size), marks.size), marks.size][::-1])[
        ::-1
    ]


def waits(possible: Array, blind: Array) -> Array:
    """Steps to the next possible start; NaN where the series ends first, or a `blind` step comes."""
    start, steps = next_of(possible)[:-1], np.arange(possible.size)
    return np.where(start < next_of(blind)[:-1], start - steps, np.nan)


def durations(goods: Sequence[Array], lengths: Sequence[int], blind: Array) -> Array:
    """Steps from each step to the end of a job that may wait before each of its parts; NaN likewise."""
    size = blind.size
    at, lost = np.arange(size), np.zeros(size, bool)
    for good, length in zip(goods, lengths, strict=True):
        at = next_of(starts(good, length))[at]
        lost |= at == size
        at = np.minimum(at + length, size)
    return np.where(lost | (at > next_of(blind)[:-1]), np.nan, at - np.arange(size))


def long_runs(marks: Array, longest: float) -> Array:
    """The marked steps in runs of more than `longest`."""
    run = np.cumsum(~marks)
    return np.asarray(marks & (np.bincount(run, marks)[run] > longest))

"""The regular clock that windows are counted on, and how records are put on it."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from twinsea.config.operations import Operation
from twinsea.core.arrays import Array
from twinsea.core.clock import own_steps

HOUR = 3600
LONGEST_OWN_STEP = 6 * HOUR  # Records further apart are not interpolated, however regular they are.

_USUAL_STEPS = 60 * np.array([1, 2, 5, 10, 15, 20, 30, 60])
_FINER_SHARE = 0.1  # Of the time, that records must keep a finer step for the clock to follow them.
_FINEST_FOR_A_JOB = 300
_JITTER = 1.1
_LEAST_STRADDLING = 10


@dataclass(frozen=True)
class Clock:
    seconds: Array
    """When each step begins."""
    step: int
    """In seconds: an hour, or a whole fraction of one."""
    place: Array
    """The step that each record is nearest to. A reading of wind or current may lie beyond the ends."""
    read_at: Array
    """Each record's own time."""

    @classmethod
    def of(cls, seconds: Array, operation: Operation, utc_offset: float) -> Self:
        """Fine enough for the records, the job's steps and its shift."""
        of_records = _step_of_records(seconds)
        hours = [*(step.hours for step in operation.sequence), *(operation.shift or ())]
        step = math.gcd(of_records, *(round(value * HOUR) for value in hours))
        if step < _FINEST_FOR_A_JOB:
            step = math.gcd(of_records, _FINEST_FOR_A_JOB)

        phases, counts = np.unique(seconds % step, return_counts=True)
        phase = int(phases[counts.argmax()])
        ticks = (seconds - phase + step // 2) // step
        if operation.shift:  # Its edges must fall between steps, so the records move by half a step at most.
            local_phase = (phase + round(utc_offset * HOUR)) % step
            phase += step - local_phase if 2 * local_phase >= step else -local_phase
        return cls(np.arange(ticks[0], ticks[-1] + 1) * step + phase, step, ticks - ticks[0], seconds)

    @property
    def size(self) -> int:
        return self.seconds.size

    @property
    def step_hours(self) -> float:
        return self.step / HOUR

    def steps_in(self, hours: float) -> int:
        return max(1, math.ceil(round(hours * HOUR) / self.step))

    def highest(self, values: Array) -> Array:
        """Of the records in each step; NaN where it has none."""
        found = np.full(self.size, np.nan)
        is_within = (self.place >= 0) & (self.place < self.size)
        np.fmax.at(found, self.place[is_within], values[is_within])
        return found

    def interpolated(self, values: Array, *, is_angle: bool = False) -> Array:
        """Linearly between the known records, however far apart they are. Angles take the shorter way."""
        is_known = np.isfinite(values)
        if not is_known.any():
            return np.full(self.size, np.nan)
        known = np.unwrap(values[is_known], period=360) if is_angle else values[is_known]
        return np.asarray(np.interp(np.arange(self.size), self.place[is_known], known))

    def steps_read(self, is_known: Array) -> Array:
        """The steps that the known records cover, in order.

        Records about the edge between two steps fall to either side. They leave as many steps empty as they
        fill twice, though none is lost, so those empty steps are covered.
        """
        ticks, counts = np.unique(self.place[is_known], return_counts=True)
        empty = ticks[:-1][np.diff(ticks) == 2] + 1
        fewer, more = sorted([empty.size, np.count_nonzero(counts == 2)])
        if fewer >= _LEAST_STRADDLING and more <= _JITTER * fewer and counts.max() == 2:
            return np.union1d(ticks, empty)
        return ticks

    def gap_hours(self, is_known: Array) -> Array:
        """For each step, the hours missing in the gap that it lies in, given which records are known.

        That is 0 at a record, and between two that are one step of their own stretch apart. It is infinite
        before the first and after the last.
        """
        ticks = self.steps_read(is_known)
        if not ticks.size:
            return np.full(self.size, np.inf)
        apart = np.diff(ticks) * self.step
        own_step = own_steps(apart)
        is_on_schedule = apart <= _JITTER * np.minimum(own_step, LONGEST_OWN_STEP)
        missing = np.where(is_on_schedule, 0, apart - np.minimum(own_step, HOUR)) / HOUR
        first = min(ticks[0], 0)
        ticks = ticks - first
        found = np.full(max(self.size - first, ticks[-1] + 1), np.inf)
        found[ticks[0] : ticks[-1]] = np.repeat(missing, np.diff(ticks))
        found[ticks] = 0
        return found[-first : self.size - first]


def _step_of_records(seconds: Array) -> int:
    """The finest usual step that the records keep for a fair share of the time; an hour at most."""
    apart = np.diff(seconds)
    apart = apart[(apart > 0) & (apart <= LONGEST_OWN_STEP)]
    if not apart.size:
        return HOUR
    boundaries = np.sqrt(_USUAL_STEPS[:-1] * _USUAL_STEPS[1:])
    time_kept = np.bincount(np.searchsorted(boundaries, apart), apart).cumsum()
    return int(_USUAL_STEPS[np.searchsorted(time_kept, _FINER_SHARE * time_kept[-1])])

"""The regular clock that windows are counted on, and how records are put on it."""

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from twinsea.config.operations import Operation
from twinsea.core.arrays import Array
from twinsea.core.clock import HOUR, own_steps
from twinsea.engineering.series import first_of_each_value

LONGEST_OWN_STEP = 6 * HOUR  # Records further apart are not interpolated, however regular they are.

_USUAL_STEPS_SECONDS = 60 * np.array([1, 2, 5, 10, 15, 20, 30, 60])
_FINER_SHARE = 0.1  # Of the time, that records must keep a finer step for the clock to follow them.
_FINEST_JOB_STEP_SECONDS = 300  # The lengths of a job's steps and shift make the clock no finer than this.
_STEP_JITTER = 1.1  # Records up to so many of their usual steps apart are on schedule.
# Records straddle the edge between steps if they leave at least so many steps empty and fill as many twice,
# and those two counts are within this factor of each other.
_LEAST_STRADDLING = 10
_STRADDLING_IMBALANCE = 1.1


@dataclass(frozen=True)
class Clock:
    """Even steps from the first record to the last, and the place of each record among them."""

    seconds: Array
    """When each step begins."""
    step: int
    """In seconds: an hour, or a whole fraction of one."""
    place: Array
    """The step that each record is nearest to, in order. A wind or current may be read beyond the ends."""
    read_at: Array
    """Each record's own time, in seconds."""
    _gap_hours_by_mask: dict[bytes, Array] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, seconds: Array, operation: Operation, utc_offset: float) -> Self:
        """The clock for records at the sorted `seconds`: fine enough for them, the job and its shift."""
        record_step = _step_of_records(seconds)
        job_hours = [task.hours for task in operation.sequence] + list(operation.shift or ())
        step = math.gcd(record_step, *(round(hours * HOUR) for hours in job_hours))
        if step < _FINEST_JOB_STEP_SECONDS:
            step = math.gcd(record_step, _FINEST_JOB_STEP_SECONDS)

        # The steps begin where most records lie, such as at 40 minutes past the hour.
        phase = int(np.bincount(seconds % step).argmax())
        ticks = (seconds - phase + step // 2) // step
        if operation.shift:  # Its edges must fall between steps, so the records move by half a step at most.
            local_phase = (phase + round(utc_offset * HOUR)) % step
            phase -= local_phase
            if 2 * local_phase >= step:
                phase += step
        return cls(
            seconds=np.arange(ticks[0], ticks[-1] + 1) * step + phase,
            step=step,
            place=ticks - ticks[0],
            read_at=seconds,
        )

    @property
    def time(self) -> Array:
        """When each step begins, as `datetime64`."""
        return self.seconds.astype("datetime64[s]")

    @property
    def size(self) -> int:
        return self.seconds.size

    @property
    def step_hours(self) -> float:
        return self.step / HOUR

    def steps_in(self, hours: float) -> int:
        """The steps that so many hours take, rounded up."""
        return max(1, math.ceil(round(hours * HOUR) / self.step))

    def highest(self, values: Array) -> Array:
        """For each step, the highest of its records' values; NaN where it has none."""
        by_step = np.full(self.size, np.nan)
        is_counted = (self.place >= 0) & (self.place < self.size) & ~np.isnan(values)
        np.fmax.at(by_step, self.place[is_counted], values[is_counted])
        return by_step

    def interpolated(self, values: Array, *, is_angle: bool = False) -> Array:
        """For each step, the value on a line between the known records, however far apart they are.

        An angle, in degrees, takes the shorter way round.
        """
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
        places = self.place[is_known]
        first_in_step = first_of_each_value(places)
        steps = places[first_in_step]
        record_counts = np.diff(first_in_step, append=places.size)
        lone_empty_steps = steps[:-1][np.diff(steps) == 2] + 1
        fewer, more = sorted([lone_empty_steps.size, np.count_nonzero(record_counts == 2)])
        is_balanced = fewer >= _LEAST_STRADDLING and more <= _STRADDLING_IMBALANCE * fewer
        if is_balanced and record_counts.max() == 2:
            return np.union1d(steps, lone_empty_steps)
        return np.asarray(steps)

    def gap_hours(self, is_known: Array) -> Array:
        """For each step, the hours missing in the gap that it lies in, given which records are known.

        That is 0 at a record, and between two that are one step of their own stretch apart. It is infinite
        before the first and after the last. The array is read-only.
        """
        # Most limits, job steps and headings have the same known records, so each answer is kept.
        key = np.packbits(is_known).tobytes()
        if key not in self._gap_hours_by_mask:
            hours = self._gap_hours_between(self.steps_read(is_known))
            hours.flags.writeable = False
            self._gap_hours_by_mask[key] = hours
        return self._gap_hours_by_mask[key]

    def _gap_hours_between(self, steps_read: Array) -> Array:
        if not steps_read.size:
            return np.broadcast_to(np.inf, self.size)
        seconds_apart = np.diff(steps_read) * self.step
        usual_step = own_steps(seconds_apart)
        is_on_schedule = seconds_apart <= _STEP_JITTER * np.minimum(usual_step, LONGEST_OWN_STEP)
        missing_hours = np.where(is_on_schedule, 0, seconds_apart - np.minimum(usual_step, HOUR)) / HOUR

        # Readings may lie beyond the clock's ends, so this works on a longer axis and then cuts it.
        steps_before = max(-steps_read[0], 0)
        rows = steps_read + steps_before
        hours = np.full(max(steps_before + self.size, rows[-1] + 1), np.inf)
        hours[rows[0] : rows[-1]] = np.repeat(missing_hours, np.diff(rows))
        hours[rows] = 0
        return hours[steps_before : steps_before + self.size]


def _step_of_records(seconds: Array) -> int:
    """The finest usual step in s that the records keep for a fair share of the time; an hour at most."""
    apart = np.diff(seconds)
    apart = apart[(apart > 0) & (apart <= LONGEST_OWN_STEP)]
    if not apart.size:
        return HOUR
    boundaries = np.sqrt(_USUAL_STEPS_SECONDS[:-1] * _USUAL_STEPS_SECONDS[1:])
    nearest_usual_step = np.searchsorted(boundaries, apart)
    time_at_or_finer = np.bincount(nearest_usual_step, weights=apart).cumsum()
    finest = np.searchsorted(time_at_or_finer, _FINER_SHARE * time_at_or_finer[-1])
    return int(_USUAL_STEPS_SECONDS[finest])

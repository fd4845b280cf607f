"""Starts and ends of a job on a regular clock, all counted in steps.

Each is found in two ways. The cautious one takes unknown steps, and those after the series, as bad. The
hopeful one takes them as good, so that the truth lies between the two if the known steps are right.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from twinsea.core.arrays import Array


@dataclass(frozen=True)
class Part:
    """A part of a job, and the steps of the clock on which it can be worked at."""

    length: int
    """In steps of the clock."""
    is_pausable: bool
    is_good: Array
    may_be_good: Array
    """The steps that are good or unknown."""
    is_known: Array

    def continued(self, may_be_good: Array) -> "Part":
        """With further steps, which are all unknown."""
        unknown = np.zeros(may_be_good.size, bool)
        return replace(
            self,
            is_good=np.r_[self.is_good, unknown],
            may_be_good=np.r_[self.may_be_good, may_be_good],
            is_known=np.r_[self.is_known, unknown],
        )


def starts(parts: Sequence[Part], *, hopeful: bool) -> Array:
    """The steps from which the job runs with no waiting: to its end, or into its first pausable part."""
    if hopeful:
        return fits(parts, [part.may_be_good for part in parts], after_end=True)
    return fits(parts, [part.is_good for part in parts], after_end=False)


def fits(parts: Sequence[Part], marks: Sequence[Array], *, after_end: bool) -> Array:
    """The steps from which the parts, one straight after another, each lie wholly on their marked steps.

    `marks` has an array for each part. `after_end` is the mark of the steps beyond the series.
    """
    all_fit = np.ones(marks[0].size, bool)
    delay = 0  # From the start of the job to that of the part.
    for length, marked in zip(_unbroken_lengths(parts), marks, strict=False):
        part_fits = np.r_[_all_marked(marked, length, after_end), np.full(delay, after_end)]
        all_fit &= part_fits[delay:]
        delay += length
    return all_fit


def window_length(parts: Sequence[Part]) -> int:
    """The steps that a start needs with no break."""
    return sum(_unbroken_lengths(parts))


def _unbroken_lengths(parts: Sequence[Part]) -> Iterator[int]:
    """The steps of each part that a start needs. Of a pausable part it needs one, and of later parts none."""
    for part in parts:
        if part.is_pausable:
            yield 1
            return
        yield part.length


@dataclass(frozen=True)
class Course:
    """How a job, or several in a row, goes from each step of the clock and from the one beyond it."""

    steps_taken: Array
    """By part of the job and by starting step: the steps spent on that part, with its waiting."""
    length: Array
    """By starting step: the steps to the end."""

    def then(self, later: "Course") -> "Course":
        """This course, and `later` straight after it. Beyond the series all steps are alike."""
        reached = np.minimum(np.arange(self.length.size) + self.length, self.length.size - 1)
        return Course(self.steps_taken + later.steps_taken[:, reached], self.length + later.length[reached])

    def repeated(self, times: int) -> "Course":
        """By doubling, so that sixty jobs cost eight passes over the series."""
        if times == 1:
            return self
        half = self.repeated(times // 2)
        doubled = half.then(half)
        return doubled.then(self) if times % 2 else doubled


def quickest_course(jobs: Sequence[Sequence[Part]], *, hopeful: bool) -> Course:
    """From each step, the course of whichever of the `jobs` ends soonest. It may wait before each part.

    A job that outlasts the series goes on as if all later steps were good.
    """
    quickest = _course(jobs[0], hopeful=hopeful)
    for parts in jobs[1:]:
        other = _course(parts, hopeful=hopeful)
        is_quicker = other.length < quickest.length
        steps_taken = np.where(is_quicker, other.steps_taken, quickest.steps_taken)
        quickest = Course(steps_taken, np.minimum(other.length, quickest.length))
    return quickest


def _course(parts: Sequence[Part], *, hopeful: bool) -> Course:
    size = parts[0].is_good.size
    first_steps = np.arange(size + 1)
    reached = first_steps  # From each step, when the parts so far are done.
    steps_taken = np.empty((len(parts), size + 1), np.int64)
    for index, part in enumerate(parts):
        is_good = part.may_be_good if hopeful else part.is_good
        if part.is_pausable:
            done = _after_good_steps(is_good, reached, part.length)
        else:
            next_start = next_marked(_all_marked(is_good, part.length, after_end=hopeful))
            # Beyond the series there is no waiting.
            done = np.maximum(next_start[np.minimum(reached, size)], reached) + part.length
        steps_taken[index] = done - reached
        reached = done
    return Course(steps_taken, reached - first_steps)


def next_marked(marks: Array) -> Array:
    """For each step and one beyond, the first marked step from there on; the size if there is none."""
    step_if_marked = np.r_[np.where(marks, np.arange(marks.size), marks.size), marks.size]
    return np.minimum.accumulate(step_if_marked[::-1])[::-1]


def _all_marked(marks: Array, length: int, after_end: bool) -> Array:
    """The steps from which the next `length` are all marked."""
    extended = np.r_[marks, np.full(length, after_end)]
    unmarked_so_far = np.r_[0, np.cumsum(~extended)]
    return np.asarray(unmarked_so_far[length : length + marks.size] == unmarked_so_far[: marks.size])


def _after_good_steps(is_good: Array, first_steps: Array, count: int) -> Array:
    """The step after the `count`th good one from each of `first_steps`. Beyond the series all are good."""
    steps_beyond = max(first_steps.max() - is_good.size, 0) + count
    good_steps = np.flatnonzero(np.r_[is_good, np.ones(steps_beyond, bool)])
    good_steps_before = np.searchsorted(good_steps, first_steps)
    return np.asarray(good_steps[good_steps_before + count - 1] + 1)

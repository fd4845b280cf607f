"""Starts and ends of a job on a regular clock, all counted in steps.

Each is found in two ways. The cautious one takes unknown steps, and those after the series, as bad. The
hopeful one takes them as good, so that the truth lies between the two if the known steps are right.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from twinsea.core.arrays import Array


@dataclass(frozen=True)
class Part:
    """A part of a job, and the steps of the clock on which it can be worked at."""

    length: int
    is_pausable: bool
    is_good: Array
    may_be_good: Array
    is_known: Array


def starts(parts: Sequence[Part], *, hopeful: bool) -> Array:
    """The steps from which the job runs with no waiting: to its end, or into its first pausable part."""
    if hopeful:
        return fits(parts, [part.may_be_good for part in parts], after_end=True)
    return fits(parts, [part.is_good for part in parts], after_end=False)


def fits(parts: Sequence[Part], marks: Sequence[Array], *, after_end: bool) -> Array:
    """The steps from which each part's window holds only its marked steps."""
    size = marks[0].size
    found = np.ones(size, bool)
    lead = 0
    for length, marked in zip(unbroken_lengths(parts), marks, strict=False):
        found &= np.r_[_all_marked(marked, length, after_end), np.full(lead, after_end)][lead:]
        lead += length
    return found


def unbroken_lengths(parts: Sequence[Part]) -> Iterator[int]:
    """Of the parts that a start needs in one window. From a pausable part on, the vessel may wait."""
    for part in parts:
        if part.is_pausable:
            yield 1
            return
        yield part.length


def ends(parts: Sequence[Part], *, hopeful: bool) -> Array:
    """From each step, when the job is done if it may wait before each part.

    A job that outlasts the series goes on as if all later steps were good, and so ends beyond its size.
    """
    size = parts[0].is_good.size
    at = np.arange(size)
    for part in parts:
        good = part.may_be_good if hopeful else part.is_good
        if part.is_pausable:
            at = _after_good_steps(good, at, part.length)
        else:
            next_start = next_marked(_all_marked(good, part.length, hopeful))
            at = np.maximum(next_start[np.minimum(at, size)], at) + part.length
    return at


def next_marked(marks: Array) -> Array:
    """For each step and one beyond, the first marked step from there on; the size if there is none."""
    own = np.r_[np.where(marks, np.arange(marks.size), marks.size), marks.size]
    return np.minimum.accumulate(own[::-1])[::-1]


def _all_marked(marks: Array, length: int, after_end: bool) -> Array:
    """The steps from which the next `length` are all marked."""
    unmarked = np.r_[0, np.cumsum(~np.r_[marks, np.full(length, after_end)])]
    return np.asarray(unmarked[length : length + marks.size] == unmarked[: marks.size])


def _after_good_steps(good: Array, at: Array, count: int) -> Array:
    """The step after the `count`th good one from each of `at`."""
    good_steps = np.flatnonzero(np.r_[good, np.ones(max(at.max() - good.size, 0) + count, bool)])
    return np.asarray(good_steps[np.searchsorted(good_steps, at) + count - 1] + 1)

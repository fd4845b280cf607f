"""From each step of the clock: whether the job can start, how long it waits, and how long it takes."""

from dataclasses import dataclass, replace

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.runs import in_long_runs
from twinsea.engineering.workability import windows
from twinsea.engineering.workability.clock import Clock
from twinsea.engineering.workability.conditions import Conditions

_LONG_GAP_HOURS = 72  # A wait goes on through a shorter gap, which counts as bad.


@dataclass(frozen=True)
class Times:
    """Waits or durations, from each step on which every limit is known; NaN from the others."""

    hours: Array
    is_censored: Array
    """Whether it runs into a long gap or the end of the series, so that `hours` is its lower bound."""
    least_hours: Array
    """If every unknown step were good."""


@dataclass(frozen=True)
class Outlook:
    can_start: Array
    may_start: Array
    """If unknown steps were good."""
    has_room: Array
    """Whether the start's window ends within the series."""
    window_is_known: Array
    heading: Array | None
    """For a job at one heading, one that allows each start."""
    waits: Times
    durations: Times


def outlook_of(conditions: Conditions, clock: Clock) -> Outlook:
    parts = conditions.ways[0]  # What is known does not depend on the heading.
    step = np.arange(clock.size)
    is_known = conditions.overall.is_known
    window = sum(windows.unbroken_lengths(parts))

    starts_by_way = np.array([windows.starts(way, hopeful=False) for way in conditions.ways])
    can_start = np.asarray(starts_by_way.any(0))
    may_start = np.any([windows.starts(way, hopeful=True) for way in conditions.ways], 0)
    window_is_known = windows.fits(parts, [part.is_known for part in parts], after_end=False)
    heading = None
    if conditions.headings is not None:
        heading = np.where(can_start, conditions.headings[starts_by_way.argmax(0)], np.nan)

    next_start = windows.next_marked(can_start)[:-1]
    waits = _times(
        cautious=next_start - step,
        hopeful=windows.next_marked(may_start)[:-1] - step,
        is_unfinished=next_start == clock.size,
        is_blind=_in_long_gap(window_is_known, window, is_known, clock),
        is_asked=is_known & _has_time_to_start(conditions),
        clock=clock,
    )

    end = np.min([windows.ends(way, hopeful=False) for way in conditions.ways], 0)
    longest = max(parts, key=lambda part: 1 if part.is_pausable else part.length)
    longest_is_known = windows.fits([longest], [is_known], after_end=False)
    durations = _times(
        cautious=end - step,
        hopeful=np.min([windows.ends(way, hopeful=True) for way in conditions.ways], 0) - step,
        is_unfinished=end > clock.size,
        is_blind=_in_long_gap(longest_is_known, sum(windows.unbroken_lengths([longest])), is_known, clock),
        is_asked=is_known,
        clock=clock,
    )
    return Outlook(
        can_start, may_start, step + window <= clock.size, window_is_known, heading, waits, durations
    )


def _in_long_gap(window_is_known: Array, window: int, is_known: Array, clock: Clock) -> Array:
    """The unknown steps of a long gap, or of many short ones with no room for a window between them."""
    longest = _LONG_GAP_HOURS / clock.step_hours + window - 1
    return np.asarray(in_long_runs(~window_is_known, longest) & ~is_known)


def _has_time_to_start(conditions: Conditions) -> bool:
    """Whether any shift or day is long enough for the job in one go. If none is, a wait means nothing."""
    in_any_weather = [replace(part, is_good=conditions.is_work_time) for part in conditions.ways[0]]
    return bool(conditions.is_work_time.all() or windows.starts(in_any_weather, hopeful=False).any())


def _times(
    *, cautious: Array, hopeful: Array, is_unfinished: Array, is_blind: Array, is_asked: Array, clock: Clock
) -> Times:
    """`cautious` and `hopeful` are the steps that it takes, with unknown ones as bad and as good."""
    steps_to_gap = windows.next_marked(is_blind)[:-1] - np.arange(clock.size)
    is_censored = is_unfinished | ((steps_to_gap < cautious) & (hopeful < cautious))
    to_hours = np.where(is_asked, clock.step_hours, np.nan)
    return Times(
        np.where(is_censored, hopeful, cautious) * to_hours, is_censored & is_asked, hopeful * to_hours
    )

"""From each step of the clock: whether the job can start, how long it waits, and how long it takes.

Those three answers are the outlook. The clock is the even time steps that windows are counted on, and the
conditions say which steps are good, bad or unknown for each part of the job.
"""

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
    """The hours if every unknown step were good."""


@dataclass(frozen=True)
class Outlook:
    """Each array has a value for each step of the clock."""

    can_start: Array
    may_start: Array
    """Whether the job could start if unknown steps were good."""
    has_room: Array
    """Whether the start's window ends within the series."""
    window_is_known: Array
    """Whether all of the start's window is known."""
    heading: Array | None
    """For a job at one heading, one that allows each start."""
    waits: Times
    durations: Times


def outlook_of(conditions: Conditions, clock: Clock) -> Outlook:
    parts = conditions.parts
    starts_by_heading = _starts_by_heading(conditions)
    can_start = np.asarray(starts_by_heading.any(0))
    may_start = np.any([windows.starts(job, hopeful=True) for job in conditions.parts_by_heading], 0)
    window_is_known = _window_is_known(conditions)
    heading = None
    if conditions.headings is not None:
        heading = np.where(can_start, conditions.headings[starts_by_heading.argmax(0)], np.nan)
    return Outlook(
        can_start=can_start,
        may_start=may_start,
        has_room=np.arange(clock.size) + windows.window_length(parts) <= clock.size,
        window_is_known=window_is_known,
        heading=heading,
        waits=_waits(can_start, may_start, window_is_known, conditions, clock),
        durations=durations_of(conditions, clock),
    )


def known_starts(conditions: Conditions) -> tuple[Array, Array]:
    """An outlook's `can_start` and `window_is_known`, without the work of its waits."""
    return np.asarray(_starts_by_heading(conditions).any(0)), _window_is_known(conditions)


def _starts_by_heading(conditions: Conditions) -> Array:
    return np.array([windows.starts(job, hopeful=False) for job in conditions.parts_by_heading])


def _window_is_known(conditions: Conditions) -> Array:
    return windows.fits(conditions.parts, [part.is_known for part in conditions.parts], after_end=False)


def _waits(
    can_start: Array, may_start: Array, window_is_known: Array, conditions: Conditions, clock: Clock
) -> Times:
    """The time from each step to the next start."""
    step = np.arange(clock.size)
    is_known = conditions.overall.is_known
    next_start = windows.next_marked(can_start)[:-1]
    next_hopeful_start = windows.next_marked(may_start)[:-1]
    return _censored_times(
        cautious=next_start - step,
        hopeful=next_hopeful_start - step,
        is_unfinished=next_start == clock.size,
        in_long_gap=_in_long_gap(window_is_known, windows.window_length(conditions.parts), is_known, clock),
        is_counted=is_known & _has_time_to_start(conditions),
        clock=clock,
    )


def course_of(conditions: Conditions, *, hopeful: bool) -> windows.Course:
    """The job's course with all its repeats, from each step of the clock.

    Each repeat is at the heading that ends it soonest.
    """
    size = conditions.is_work_time.size
    jobs = conditions.parts_by_heading
    if hopeful and conditions.is_work_time_after.size:
        jobs = [[part.continued(conditions.is_work_time_after) for part in job] for job in jobs]
    course = windows.quickest_course(jobs, hopeful=hopeful).repeated(conditions.repeat)
    return windows.Course(course.steps_taken[:, :size], course.length[:size])


def durations_of(conditions: Conditions, clock: Clock) -> Times:
    """The time from each step to the end of the job and all its repeats."""
    is_known = conditions.overall.is_known
    cautious = course_of(conditions, hopeful=False).length
    # The job may wait between its parts, so gaps need only leave room for the longest one.
    longest = max(conditions.parts, key=lambda part: windows.window_length([part]))
    longest_is_known = windows.fits([longest], [is_known], after_end=False)
    return _censored_times(
        cautious=cautious,
        hopeful=course_of(conditions, hopeful=True).length,
        is_unfinished=np.arange(clock.size) + cautious > clock.size,
        in_long_gap=_in_long_gap(longest_is_known, windows.window_length([longest]), is_known, clock),
        is_counted=is_known,
        clock=clock,
    )


def _in_long_gap(window_is_known: Array, window_length: int, is_known: Array, clock: Clock) -> Array:
    """Which unknown steps lie in a long gap, or in many short gaps with no room for a window between."""
    # A gap also spoils the windows that start less than their own length before it.
    most_spoilt_windows = _LONG_GAP_HOURS / clock.step_hours + window_length - 1
    return np.asarray(in_long_runs(~window_is_known, most_spoilt_windows) & ~is_known)


def _has_time_to_start(conditions: Conditions) -> bool:
    """Whether any shift or day is long enough for the job in one go. If none is, a wait means nothing."""
    in_any_weather = [replace(part, is_good=conditions.is_work_time) for part in conditions.parts]
    return bool(conditions.is_work_time.all() or windows.starts(in_any_weather, hopeful=False).any())


def _censored_times(
    *,
    cautious: Array,
    hopeful: Array,
    is_unfinished: Array,
    in_long_gap: Array,
    is_counted: Array,
    clock: Clock,
) -> Times:
    """The hours from each step that `is_counted`, with the hopeful hours where they are censored.

    `cautious` and `hopeful` are the steps that the wait or the job takes, with unknown steps as bad and as
    good. A time is censored if the series ends first (`is_unfinished`), or if it runs into a long gap and
    might be shorter.
    """
    steps_to_gap = windows.next_marked(in_long_gap)[:-1] - np.arange(clock.size)
    is_censored = is_unfinished | ((steps_to_gap < cautious) & (hopeful < cautious))
    hours_per_step = np.where(is_counted, clock.step_hours, np.nan)
    return Times(
        hours=np.where(is_censored, hopeful, cautious) * hours_per_step,
        is_censored=is_censored & is_counted,
        least_hours=hopeful * hours_per_step,
    )

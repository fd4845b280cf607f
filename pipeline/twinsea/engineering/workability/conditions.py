"""On which steps of the clock the weather, the shift and daylight allow each part of a job.

The clock is the even time steps that windows are counted on. The assessment holds each record's value of
every limited quantity. A verdict says on which steps each limit holds, fails or is unknown. The conditions
are the verdicts for one operation, and for each part of its job.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from twinsea.config.operations import Operation, Task
from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import HOUR
from twinsea.engineering.workability.clock import Clock
from twinsea.engineering.workability.headings import allowed_headings, at_chosen_heading, at_heading
from twinsea.engineering.workability.limits import Limit, all_limits, limits_of
from twinsea.engineering.workability.quantities import Assessment
from twinsea.engineering.workability.verdict import Verdict, judge
from twinsea.engineering.workability.windows import Part
from twinsea.models.sun import is_daylight

_HOURS_AFTER_THE_SERIES = 3 * 365 * 24  # For which a campaign's shift and nights are still counted.


@dataclass(frozen=True)
class Conditions:
    weather: Verdict
    """On the limits of the operation and of all its steps together."""
    overall: Verdict
    """On those limits, the shift and daylight."""
    is_work_time: Array
    """The steps that neither the shift nor daylight rules out."""
    is_work_time_after: Array
    """The same for steps beyond the series, as far as a campaign may reach. Empty if not needed."""
    parts_by_heading: list[list[Part]]
    """The job's parts, once for each of `headings`; just once if the job holds no heading."""
    headings: Array | None
    """The headings that the job could be held at, if it must hold one."""
    repeat: int
    """How many times the job is done."""
    is_withheld: Array
    """The steps that a rejected reading makes unknown, for any part of the job at any heading."""
    is_overruled: Array
    """The steps that stay good, since the rejected reading that breaks a limit cannot be a real sea."""

    @property
    def parts(self) -> list[Part]:
        """The parts at the first heading, for what is the same at all: their lengths, and what is known."""
        return self.parts_by_heading[0]


@dataclass(frozen=True)
class _WeatherJudge:
    """Judges one operation's limits.

    A `heading` is an index among its allowed headings, or None for the one that its rule chooses.
    """

    operation: Operation
    assessment: Assessment
    clock: Clock
    bridge_hours: float

    def verdict(self, limits: Sequence[Limit], heading: int | None = None) -> Verdict:
        """By the usable records, but unknown where a rejected one that may be a real sea breaks a limit."""
        verdict = self.verdict_by(self.assessment.measured, limits, heading)
        if self.assessment.plausible and limits:
            return verdict.doubted_by(self.verdict_by(self.assessment.plausible, limits, heading))
        return verdict

    def verdict_by(self, quantities: Columns, limits: Sequence[Limit], heading: int | None = None) -> Verdict:
        if heading is None:
            quantities = at_chosen_heading(quantities, limits, self.operation)
        else:
            quantities = at_heading(quantities, heading)
        return judge(limits, quantities, self.clock, self.bridge_hours)


def conditions_of(
    operation: Operation, assessment: Assessment, clock: Clock, records: xr.Dataset, bridge_hours: float
) -> Conditions:
    weather_judge = _WeatherJudge(operation, assessment, clock, bridge_hours)
    work_time = _work_time_verdict(operation, clock.seconds + clock.step / 2, records)
    weather = weather_judge.verdict(all_limits(operation))
    overall = weather.joined(work_time)
    is_overruled = np.zeros(clock.size, bool)
    if assessment.as_read:
        as_read = weather_judge.verdict_by(assessment.as_read, all_limits(operation))
        is_overruled = overall.is_good & as_read.is_bad

    headings = allowed_headings(operation) if operation.heading == "hold" else None
    heading_indices = [None] if headings is None else list(range(headings.size))
    is_withheld = weather.is_withheld
    parts_by_heading = []
    for heading in heading_indices:
        parts = []
        for task in operation.sequence:
            if heading is None and not operation.steps:  # The task is the whole operation, as judged above.
                verdict = overall
            else:
                verdict = weather_judge.verdict(_limits_during(task, operation), heading).joined(work_time)
                is_withheld = is_withheld | verdict.is_withheld
            parts.append(_part_of_job(task, verdict, clock))
        parts_by_heading.append(parts)
    return Conditions(
        weather=weather,
        overall=overall,
        is_work_time=~work_time.is_bad,
        is_work_time_after=_work_time_after(operation, clock, records),
        parts_by_heading=parts_by_heading,
        headings=headings,
        repeat=operation.repeat,
        is_withheld=is_withheld,
        is_overruled=is_overruled,
    )


def _limits_during(task: Task, operation: Operation) -> list[Limit]:
    return limits_of(operation.limits, operation.alpha) + limits_of(task.limits, operation.alpha)


def _part_of_job(task: Task, verdict: Verdict, clock: Clock) -> Part:
    return Part(
        length=clock.steps_in(task.hours),
        is_pausable=task.is_pausable,
        is_good=verdict.is_good,
        may_be_good=~verdict.is_bad,
        is_known=verdict.is_known,
    )


def _work_time_after(operation: Operation, clock: Clock, records: xr.Dataset) -> Array:
    """A campaign that outlasts the records must still keep its shift and stop for the night."""
    if operation.repeat == 1 or not (operation.shift or operation.daylight):
        return np.zeros(0, bool)
    steps_ahead = np.arange(1, clock.steps_in(_HOURS_AFTER_THE_SERIES) + 1)
    middle = clock.seconds[-1] + (steps_ahead + 0.5) * clock.step
    return np.asarray(~_work_time_verdict(operation, middle, records).is_bad)


def _work_time_verdict(operation: Operation, middle: Array, records: xr.Dataset) -> Verdict:
    """The shift and daylight as limits, at the `middle` of each step. Daylight needs a position."""
    never = np.zeros(middle.size, bool)
    holds = {}
    fails = {}
    if operation.shift:
        local_hour = middle / HOUR + records.attrs["utc_offset"]
        hours_into_shift = (local_hour - operation.shift[0]) % 24
        holds["shift"] = hours_into_shift < operation.shift_hours
        fails["shift"] = ~holds["shift"]
    if operation.daylight and "lat" in records.coords and "lon" in records.coords:
        holds["daylight"] = is_daylight(
            middle, latitude=float(records["lat"]), longitude=float(records["lon"])
        )
        fails["daylight"] = ~holds["daylight"]
    elif operation.daylight:
        holds["daylight"] = never
        fails["daylight"] = never
    return Verdict(holds, fails, is_bridged=never, is_withheld=never)

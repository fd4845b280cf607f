"""On each step of the clock: which limits hold, which fail, and which are unknown."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from twinsea.config.operations import DIRECTIONS, Operation, Task
from twinsea.core.arrays import Array, Columns
from twinsea.engineering.workability.clock import HOUR, Clock
from twinsea.engineering.workability.headings import allowed_headings, at_chosen_heading, at_heading
from twinsea.engineering.workability.limits import TOLERANCE, Limit, limits_of
from twinsea.engineering.workability.quantities import Assessment, all_limits
from twinsea.engineering.workability.windows import Part
from twinsea.models.sun import is_daylight

_ROUNDING_ERROR = 1e-6


@dataclass(frozen=True)
class Verdict:
    """By the limits' names, on each step. A limit that neither holds nor fails is unknown."""

    holds: Columns
    fails: Columns
    is_bridged: Array
    """Whether a value was interpolated across a gap."""
    is_withheld: Array | bool = False
    """Whether it would be good, but that a rejected reading breaks a limit."""

    @property
    def is_good(self) -> Array:
        return np.asarray(np.all([*self.holds.values()], 0))

    @property
    def is_bad(self) -> Array:
        return np.asarray(np.any([*self.fails.values()], 0))

    @property
    def known(self) -> Columns:
        return {name: holds | self.fails[name] for name, holds in self.holds.items()}

    @property
    def is_known(self) -> Array:
        return np.asarray(np.all([*self.known.values()], 0))

    def joined(self, other: "Verdict") -> "Verdict":
        """With the limits of both. Two of one name, as an operation's and its step's, count as one."""
        holds = self.holds | {name: found & self.holds.get(name, True) for name, found in other.holds.items()}
        fails = self.fails | {
            name: found | self.fails.get(name, False) for name, found in other.fails.items()
        }
        return Verdict(holds, fails, self.is_bridged | other.is_bridged, self.is_withheld | other.is_withheld)

    def doubted_by(self, other: "Verdict") -> "Verdict":
        """A good step is unknown if it is bad in the other. A bad one stays known, and so in the shares."""
        is_withheld = self.is_good & other.is_bad
        holds = {name: found & ~(is_withheld & other.fails[name]) for name, found in self.holds.items()}
        return replace(self, holds=holds, is_withheld=is_withheld)


@dataclass(frozen=True)
class Conditions:
    weather: Verdict
    """Of the limits of the operation and of all its steps together."""
    overall: Verdict
    """The same with the shift and daylight."""
    is_work_time: Array
    """Whether the shift and daylight allow work, or may."""
    ways: list[list[Part]]
    """The job's parts, once for each heading that it could be held at; otherwise once."""
    headings: Array | None
    """Those headings."""
    is_withheld: Array
    """The steps that a rejected reading makes unknown, for any part of the job at any heading."""
    is_overruled: Array
    """The steps that stay good, since the rejected reading that breaks a limit is no sea."""


def conditions_of(
    operation: Operation, assessment: Assessment, clock: Clock, records: xr.Dataset, bridge_hours: float
) -> Conditions:
    work_time = _work_time(operation, clock, records)
    every_limit = all_limits(operation)
    is_withheld = np.zeros(clock.size, bool)

    def judged(quantities: Columns, limits: Sequence[Limit], heading: int | None) -> Verdict:
        if heading is None:
            return judge(limits, at_chosen_heading(quantities, limits, operation), clock, bridge_hours)
        return judge(limits, at_heading(quantities, heading), clock, bridge_hours)

    def of_weather(limits: Sequence[Limit], heading: int | None) -> Verdict:
        verdict = judged(assessment.measured, limits, heading)
        if assessment.plausible and limits:
            verdict = verdict.doubted_by(judged(assessment.plausible, limits, heading))
            is_withheld[verdict.is_withheld] = True
        return verdict

    weather = of_weather(every_limit, None)
    overall = weather.joined(work_time)
    is_overruled = np.zeros(clock.size, bool)
    if assessment.as_read:
        is_overruled = overall.is_good & judged(assessment.as_read, every_limit, None).is_bad

    def part(task: Task, heading: int | None) -> Part:
        limits = limits_of(operation.limits, operation.alpha) + limits_of(task.limits, operation.alpha)
        if heading is not None or operation.steps:
            verdict = of_weather(limits, heading).joined(work_time)
        else:
            verdict = overall
        everywhere = np.ones(clock.size, bool)
        return Part(
            length=clock.steps_in(task.hours),
            is_pausable=task.is_pausable,
            is_good=everywhere & verdict.is_good,
            may_be_good=everywhere & ~verdict.is_bad,
            is_known=everywhere & verdict.is_known,
        )

    headings = None
    if operation.heading == "hold":
        headings = allowed_headings(operation)
        ways = [[part(task, heading) for task in operation.sequence] for heading in range(headings.size)]
    else:
        ways = [[part(task, None) for task in operation.sequence]]
    is_work_time = np.ones(clock.size, bool) & ~work_time.is_bad
    return Conditions(weather, overall, is_work_time, ways, headings, is_withheld, is_overruled)


def judge(limits: Sequence[Limit], quantities: Columns, clock: Clock, bridge_hours: float) -> Verdict:
    """A step with records takes the worst of them, and one between records their interpolated quantities."""
    verdict = Verdict({}, {}, np.zeros(clock.size, bool))
    for limit in limits:
        between = {
            subject: clock.interpolated(quantities[subject], is_angle=subject in DIRECTIONS)
            for subject in limit.subjects
        }
        at_records = clock.highest(limit.excess(quantities))
        excess = np.where(np.isnan(at_records), limit.excess(between), at_records)
        gap_hours = np.max(
            [clock.gap_hours(np.isfinite(quantities[subject])) for subject in limit.subjects], 0
        )
        is_known = gap_hours <= bridge_hours + _ROUNDING_ERROR
        own = Verdict(
            holds={limit.name: is_known & (excess <= TOLERANCE)},
            fails={limit.name: is_known & (excess > TOLERANCE)},
            is_bridged=is_known & (gap_hours > 0),
        )
        verdict = verdict.joined(own)
    return verdict


def _work_time(operation: Operation, clock: Clock, records: xr.Dataset) -> Verdict:
    """The shift and daylight as limits, at the middle of each step."""
    middle = clock.seconds + clock.step / 2
    never = np.zeros(clock.size, bool)
    holds = {}
    fails = {}
    if operation.shift:
        hour = middle / HOUR + records.attrs["utc_offset"]
        holds["shift"] = (hour - operation.shift[0]) % 24 < operation.shift_hours
        fails["shift"] = ~holds["shift"]
    if operation.daylight and "lat" in records.coords and "lon" in records.coords:
        holds["daylight"] = is_daylight(
            middle, latitude=float(records["lat"]), longitude=float(records["lon"])
        )
        fails["daylight"] = ~holds["daylight"]
    elif operation.daylight:
        holds["daylight"] = never
        fails["daylight"] = never
    return Verdict(holds, fails, never)

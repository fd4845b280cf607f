"""The settings of marine operations: their steps, their limits and their vessel."""

import difflib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, field_validator, model_validator

from twinsea.config.fields import EXAMPLES, NonNegative, Positive, Section, is_rising

MOTIONS = ("surge", "sway", "heave", "roll", "pitch", "yaw")
# What can be limited at a named point, as in `crane_velocity`.
POINT_MOTIONS = ("motion", "velocity", "acceleration")
DIRECTIONS = ("dir_mean", "dir_peak", "wind_direction", "current_direction")
# A limit on the Hm0 of the waves longer than some period, such as `hm0_above_10s`.
ABOVE_PERIOD = re.compile(r"hm0_above_(\d+(?:\.\d+)?)s")
# A limit on Hm0 that varies with a period, such as `hm0_by_tp`.
BY_PERIOD = re.compile(r"hm0_by_(tp|tz|tm01|tm02|te)")
EXAMPLE_BARGE = EXAMPLES / "example-barge.csv"
SHORTEST_STATISTIC_HOURS = 0.1

RaoAxis = Literal["period", "rad/s", "Hz", "wavenumber", "deep_wavenumber"]
RAO_AXES = get_args(RaoAxis)
HeadingRule = Literal["best", "worst", "hold"]
_ByPeriod = tuple[tuple[Positive, NonNegative], ...]  # Pairs of a period in s and a height in m.
Limits = dict[str, float | _ByPeriod]

_LOWER_PREFIX = "min_"
_ALIASES = {"wind": "wind_speed", "current": "current_speed", "depth": "dpt", "hs": "hm0"}
_PLAIN_NUMBER = re.compile(r"\+?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
_DEFAULT_STATISTIC_HOURS = 3
_HOURS_PER_DAY = 24
_HOURS_PER_YEAR = 8760
_FLOAT_TOLERANCE = 1e-9
_NEED_A_RAO = ("heading", "heading_range", "points", "statistic", "rao_axis", "rao_depth")


def subject_of(limit: str) -> str:
    """The quantity that a limit of this name is on: `dpt` for `min_depth`, and `hm0` for `hs`."""
    subject = limit.removeprefix(_LOWER_PREFIX)
    return _ALIASES.get(subject, subject)


def is_lower_limit(limit: str) -> bool:
    return limit.startswith(_LOWER_PREFIX)


def takes_forecast_factor(subject: str) -> bool:
    """Whether the forecast factor applies: to heights, speeds and motions, but not to periods or depth."""
    from twinsea.schema.records import RECORD_VARIABLES

    is_period = subject in RECORD_VARIABLES and RECORD_VARIABLES[subject].units == "s"
    return not is_period and subject != "dpt"


def _parse_clock_hour(value: Any) -> Any:
    """Hours after midnight, from a text such as `06:30`. Any other value is unchanged."""
    match = re.fullmatch(r"(\d\d?):([0-5]\d)", str(value))
    if not match:
        return value
    hours, minutes = match.groups()
    return int(hours) + int(minutes) / 60


def _parse_heading(value: Any) -> Any:
    """The name of a rule, or degrees from 0 up to 360."""
    if value in get_args(HeadingRule):
        return value
    if re.fullmatch(r"[-+]?\d+\.?\d*", str(value)) and abs(float(value)) <= 360:
        return float(value) % 360
    raise ValueError("give the bow's direction in degrees from 0 to 360, or best, worst or hold")


def _is_pair(value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2


def _checked_limit(name: str, limit: Any) -> dict[str, Any]:
    """One limit as `{name: limit}`; raises a ValueError if its value has the wrong form.

    A range of directions becomes two entries: `min_<name>` for its start, and `<name>` for its end.
    """
    if BY_PERIOD.fullmatch(name):
        if not (isinstance(limit, list | tuple) and limit and all(map(_is_pair, limit))):
            raise ValueError(f"{name} takes pairs of a period and a height, such as [[6, 2.5], [12, 1.5]]")
    elif name in DIRECTIONS and _is_pair(limit):
        if not all(_PLAIN_NUMBER.fullmatch(str(end)) for end in limit):
            raise ValueError(
                f"{name} takes two directions from 0 to 360, such as [330, 30] (found {limit!r})"
            )
        return {_LOWER_PREFIX + name: limit[0], name: limit[1]}
    elif subject_of(name) in DIRECTIONS:
        if not _PLAIN_NUMBER.fullmatch(str(limit)):
            raise ValueError(
                f"{name} takes degrees, or a clockwise range such as [330, 30] (found {limit!r})"
            )
    elif not _PLAIN_NUMBER.fullmatch(str(limit)) or not float(limit) > 0:
        raise ValueError(f"the limit on {name} must be a number above 0, with no unit (found {limit!r})")
    return {name: limit}


_Hour = Annotated[float, BeforeValidator(_parse_clock_hour), Field(ge=0, le=_HOURS_PER_DAY)]
_Degrees = Annotated[float, Field(ge=0, le=360)]


@dataclass(frozen=True)
class Task:
    """A step of an operation, or the whole of an operation that has no steps."""

    hours: float
    limits: Limits
    """The step's own limits, which hold in addition to the operation's."""
    is_pausable: bool


class Step(Section):
    """A part of an operation. The vessel may wait between steps, but not within one unless it is pausable."""

    name: str = ""
    """What the step is called."""
    hours: float | None = Field(default=None, gt=0, le=_HOURS_PER_YEAR)
    """How long the work takes, in hours."""
    limits: Limits = Field(default_factory=dict)
    """The highest allowed value of each quantity; see [limits](workability.md#limits)."""
    pausable: bool = False
    """Whether work can stop at any time and go on later. On an operation, it holds for every step."""

    @field_validator("limits", mode="before")
    @classmethod
    def _check_limit_values(cls, limits: Any) -> Any:
        if not isinstance(limits, dict):
            return limits
        checked: dict[str, Any] = {}
        for name, limit in limits.items():
            entries = _checked_limit(str(name), limit)
            twice = entries.keys() & checked.keys()
            if twice:
                raise ValueError(f"{twice.pop()} is given twice: alone, and as the start of a range")
            checked |= entries
        return checked


class Operation(Step):
    """A piece of work: `hours` and `limits`, or steps that add their own limits to those."""

    name: str = Field(min_length=1, max_length=200)
    """What the tables call it."""
    steps: tuple[Step, ...] = ()
    """Its parts in order, each with `name`, `hours`, `limits` and `pausable`."""
    repeat: int = Field(default=1, ge=1, le=10_000)
    """How many times the whole job is done, each as soon as it can, as for the foundations of a wind farm."""
    alpha: float = Field(default=1, gt=0, le=1)
    """Forecast factor, which multiplies every upper limit but those on periods, directions and depth."""
    daylight: bool = False
    """Whether work needs the sun above the horizon, at `station.latitude` and `station.longitude`."""
    shift: tuple[_Hour, _Hour] | None = None
    """When work begins and ends on the station's clock, such as `[6, 18]` or `["22:00", "06:30"]`."""
    rao: Path | None = None
    """The vessel's RAO file, relative to the configuration file. `example-barge.csv` comes with twinsea."""
    rao_body: int | None = Field(default=None, ge=1)
    """Which body or draught of that file, from 1. By default the first, with a warning if there are more."""
    rao_length: Positive | None = None
    """The RAO file's unit of length, in m: WAMIT's ULEN where there is no .out file, or the unit of an AQWA
    file that states no gravity."""
    rao_axis: RaoAxis | None = None
    """What column 1 of a WAMIT or HAMS file holds, where no .out file says."""
    rao_depth: Positive | None = None
    """The water depth in m that the RAO was computed for. By default what its file says."""
    heading: Annotated[float | HeadingRule, BeforeValidator(_parse_heading)] = "worst"
    """Where the bow points, in degrees from the records' north; `best` or `worst` for each record; or `hold`,
    for the best single heading through each job."""
    heading_range: tuple[_Degrees, _Degrees] | None = None
    """The headings that `best`, `worst` and `hold` choose among, from the first clockwise to the second."""
    statistic: Literal["significant", "maximum"] = "significant"
    """What a limit on a motion applies to: its significant single amplitude, or its most probable maximum."""
    statistic_hours: float = Field(
        default=_DEFAULT_STATISTIC_HOURS, ge=SHORTEST_STATISTIC_HOURS, le=_HOURS_PER_YEAR
    )
    """The hours over which the most probable maximum is taken, with `statistic: maximum`."""
    points: dict[str, tuple[float, float]] = Field(default_factory=dict)
    """Named points, in m forward and to port of the RAO's origin, such as `crane: [-30, 15]`."""

    @field_validator("rao")
    @classmethod
    def _locate_rao(cls, rao: Path | None) -> Path | None:
        """The file's absolute path, so that a later command finds it from any folder."""
        return located_rao(rao).absolute() if rao else None

    @field_validator("points", mode="before")
    @classmethod
    def _drop_heights(cls, points: Any) -> Any:
        """The points without any third coordinate. A point's height has no bearing on its vertical motion."""
        if not isinstance(points, dict):
            return points
        return {
            name: point[:2] if isinstance(point, list | tuple) and len(point) == 3 else point
            for name, point in points.items()
        }

    @property
    def sequence(self) -> list[Task]:
        """The steps in order; or one task, if the operation has no steps."""
        if not self.steps:
            return [Task(hours=self.hours or 0, limits={}, is_pausable=self.pausable)]
        return [Task(step.hours or 0, step.limits, step.pausable or self.pausable) for step in self.steps]

    @property
    def motions(self) -> list[str]:
        """The names of all motions that could be limited: the vessel's six, and those of each point."""
        return [*MOTIONS, *(f"{point}_{kind}" for point in self.points for kind in POINT_MOTIONS)]

    @property
    def all_limits(self) -> list[tuple[str, float | _ByPeriod]]:
        """The name and value of each limit, of the operation and of its steps. A name may recur."""
        return [item for step in (self, *self.steps) for item in step.limits.items()]

    @property
    def limited_motions(self) -> list[str]:
        subjects = {subject_of(name) for name, _ in self.all_limits}
        return [motion for motion in self.motions if motion in subjects]

    @property
    def maximum_hours(self) -> float | None:
        """The hours that maxima of motions are taken over; None if limits are on significant amplitudes."""
        return self.statistic_hours if self.statistic == "maximum" else None

    @property
    def shift_hours(self) -> float:
        """The length of the shift, which may run past midnight; 24 if work never stops."""
        if not self.shift:
            return _HOURS_PER_DAY
        begins, ends = self.shift
        hours = (ends - begins) % _HOURS_PER_DAY
        return _HOURS_PER_DAY if hours == 0 else hours

    @property
    def heading_span(self) -> tuple[float, float]:
        """The first allowed heading, and the degrees clockwise from it to the last."""
        first, last = self.heading_range or (0, 360)
        width = last - first
        if width < 0:  # The range passes through north.
            width += 360
        return first, width

    @model_validator(mode="after")
    def _check_operation(self) -> Self:
        if bool(self.steps) == bool(self.hours) or not all(step.hours for step in self.steps):
            raise ValueError("give hours, or steps that each have hours")
        if not self.all_limits:
            raise ValueError("give at least one limit, such as limits: {hm0: 1.5}")
        longest = max((task.hours for task in self.sequence if not task.is_pausable), default=0)
        exceeds_shift = self.shift_hours < _HOURS_PER_DAY and longest > self.shift_hours + _FLOAT_TOLERANCE
        exceeds_daylight = self.daylight and longest >= _HOURS_PER_DAY
        if exceeds_shift or exceeds_daylight:
            raise ValueError(
                f"{longest:g} hours do not fit in one shift or day; split the work into steps, "
                "or make it pausable"
            )
        self._check_vessel()
        for name, limit in self.all_limits:
            self._check_limit(name, limit)
        return self

    def _check_vessel(self) -> None:
        if not self.rao:
            for name in _NEED_A_RAO:
                default = Operation.model_fields[name].get_default(call_default_factory=True)
                if getattr(self, name) != default:
                    raise ValueError(f"{name} needs the vessel's rao")
        if self.statistic_hours != _DEFAULT_STATISTIC_HOURS and not self.maximum_hours:
            raise ValueError("statistic_hours needs statistic: maximum")
        first, width = self.heading_span
        if not isinstance(self.heading, str) and (self.heading - first) % 360 > width:
            raise ValueError(f"the heading {self.heading:g} lies outside heading_range")

    def _check_limit(self, name: str, limit: float | _ByPeriod) -> None:
        from twinsea.schema.records import RECORD_VARIABLES

        subject = subject_of(name)
        if subject in self.motions and not self.rao:
            raise ValueError(f"the limit on {name} needs the vessel's rao")
        if isinstance(limit, tuple) and not is_rising(period for period, _ in limit):
            raise ValueError(f"the periods of {name} must rise")
        quantities = [
            key for key, variable in RECORD_VARIABLES.items() if variable.dtype == "f8" and not variable.axis
        ]
        known = [*quantities, *self.motions]
        if subject not in known and not ABOVE_PERIOD.fullmatch(subject) and not BY_PERIOD.fullmatch(name):
            options = [*known, *_ALIASES, "hm0_above_10s", "hm0_by_tp"]
            nearest = difflib.get_close_matches(name.lower(), options, n=1, cutoff=0)[0]
            raise ValueError(f"no quantity is called {name}; did you mean {nearest}?")


class Workability(Section):
    """When the work can be done."""

    bridge_hours: float = Field(default=3, ge=0, le=48)
    """Gaps in the records with up to this many hours missing are filled by interpolation."""
    operations: tuple[Operation, ...] = ()
    """A list of [operations](#an-operation)."""

    @model_validator(mode="after")
    def _check_names_differ(self) -> Self:
        names = [operation.name for operation in self.operations]
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"two operations are called {name!r}")
        return self


def located_rao(path: Path) -> Path:
    """The path itself; but the installed example barge, if it has that name and no such file is there."""
    if path.name == EXAMPLE_BARGE.name and not path.exists():
        return EXAMPLE_BARGE
    return path

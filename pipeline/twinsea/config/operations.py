"""The settings of the work at sea."""

import difflib
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, field_validator, model_validator

from twinsea.config.fields import EXAMPLES, NonNegative, Positive, Section

MOTIONS = ("surge", "sway", "heave", "roll", "pitch", "yaw")
OF_A_POINT = ("motion", "velocity", "acceleration")
DIRECTIONS = ("dir_mean", "dir_peak", "wind_direction", "current_direction")
ABOVE_PERIOD = re.compile(r"hm0_above_(\d+(?:\.\d+)?)s")
BY_PERIOD = re.compile(r"hm0_by_(tp|tz|tm01|tm02|te)")
EXAMPLE_BARGE = EXAMPLES / "example-barge.csv"
SHORTEST_STATISTIC_HOURS = 0.1

RaoAxis = Literal["period", "rad/s", "Hz", "wavenumber", "deep_wavenumber"]
RAO_AXES = get_args(RaoAxis)
HeadingRule = Literal["best", "worst", "hold"]
_ByPeriod = tuple[tuple[Positive, NonNegative], ...]
Limits = dict[str, float | _ByPeriod]

_LOWER = "min_"
_OTHER_NAMES = {"wind": "wind_speed", "current": "current_speed", "depth": "dpt", "hs": "hm0"}
_PLAIN_NUMBER = re.compile(r"\+?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
_STATISTIC_HOURS = 3


def subject_of(limit: str) -> str:
    """The quantity that a limit of this name is on."""
    subject = limit.removeprefix(_LOWER)
    return _OTHER_NAMES.get(subject, subject)


def is_lower_limit(limit: str) -> bool:
    return limit.startswith(_LOWER)


def _clock_hour(value: Any) -> Any:
    found = re.fullmatch(r"(\d\d?):([0-5]\d)", str(value))
    return int(found[1]) + int(found[2]) / 60 if found else value


def _heading(value: Any) -> Any:
    if value in get_args(HeadingRule):
        return value
    if re.fullmatch(r"[-+]?\d+\.?\d*", str(value)) and abs(float(value)) <= 360:
        return float(value) % 360
    raise ValueError("give the bow's direction in degrees from 0 to 360, or best, worst or hold")


def _is_pair(value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2


def _checked_limit(name: str, limit: Any) -> dict[str, Any]:
    """The limit by its name; a range of directions as its two ends."""
    if BY_PERIOD.fullmatch(name):
        if not (isinstance(limit, list | tuple) and limit and all(map(_is_pair, limit))):
            raise ValueError(f"{name} takes pairs of a period and a height, such as [[6, 2.5], [12, 1.5]]")
    elif name in DIRECTIONS and _is_pair(limit):
        if not all(_PLAIN_NUMBER.fullmatch(str(end)) for end in limit):
            raise ValueError(
                f"{name} takes two directions from 0 to 360, such as [330, 30] (found {limit!r})"
            )
        return {_LOWER + name: limit[0], name: limit[1]}
    elif subject_of(name) in DIRECTIONS:
        if not _PLAIN_NUMBER.fullmatch(str(limit)):
            raise ValueError(
                f"{name} takes degrees, or a clockwise range such as [330, 30] (found {limit!r})"
            )
    elif not _PLAIN_NUMBER.fullmatch(str(limit)) or not float(limit) > 0:
        raise ValueError(f"the limit on {name} must be a number above 0, with no unit (found {limit!r})")
    return {name: limit}


_Hour = Annotated[float, BeforeValidator(_clock_hour), Field(ge=0, le=24)]
_Degrees = Annotated[float, Field(ge=0, le=360)]


@dataclass(frozen=True)
class Task:
    """A step of an operation; or the whole of one that has no steps."""

    hours: float
    limits: Limits
    """Its own, beside those of the operation."""
    is_pausable: bool


class Step(Section):
    """A part of an operation. The vessel may wait between steps, but not within one unless it is pausable."""

    name: str = ""
    """What the step is called."""
    hours: float | None = Field(default=None, gt=0, le=8760)
    """Its length."""
    limits: Limits = Field(default_factory=dict)
    """The highest allowed value of each quantity; see [limits](workability.md#limits)."""
    pausable: bool = False
    """Whether work can stop at any time and go on later. On an operation, it holds for every step."""

    @field_validator("limits", mode="before")
    @classmethod
    def _numbers(cls, limits: Any) -> Any:
        if not isinstance(limits, dict):
            return limits
        checked: dict[str, Any] = {}
        for name, limit in limits.items():
            found = _checked_limit(str(name), limit)
            if twice := found.keys() & checked.keys():
                raise ValueError(f"{twice.pop()} is given twice: alone, and as the start of a range")
            checked |= found
        return checked


class Operation(Step):
    """A piece of work: `hours` and `limits`, or steps that add their own limits to those."""

    name: str = Field(min_length=1, max_length=200)
    """What the tables call it."""
    steps: tuple[Step, ...] = ()
    """Its parts in order, each with `name`, `hours`, `limits` and `pausable`."""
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
    """In m: WAMIT's ULEN where it has no .out file, or the unit of an AQWA file that states no gravity."""
    rao_axis: RaoAxis | None = None
    """What column 1 of a WAMIT or HAMS file holds, where no .out file says."""
    rao_depth: Positive | None = None
    """The water depth in m that the RAO was computed for. By default what its file says."""
    heading: Annotated[float | HeadingRule, BeforeValidator(_heading)] = "worst"
    """Where the bow points, in degrees from the records' north; `best` or `worst` for each record; or `hold`,
    for the best single heading through each job."""
    heading_range: tuple[_Degrees, _Degrees] | None = None
    """The headings that `best`, `worst` and `hold` choose among, from the first clockwise to the second."""
    statistic: Literal["significant", "maximum"] = "significant"
    """What limits on motions are on: the significant single amplitude, or the most probable maximum."""
    statistic_hours: float = Field(default=_STATISTIC_HOURS, ge=SHORTEST_STATISTIC_HOURS, le=8760)
    """The time that such a maximum is taken over."""
    points: dict[str, tuple[float, float]] = Field(default_factory=dict)
    """Named points, in m forward and to port of the RAO's origin, such as `crane: [-30, 15]`."""

    @field_validator("rao")
    @classmethod
    def _own_or_example(cls, rao: Path | None) -> Path | None:
        """Absolute, so that a later question about the run finds the same file from any folder."""
        if rao and rao.name == EXAMPLE_BARGE.name and not rao.exists():
            return EXAMPLE_BARGE
        return rao.absolute() if rao else None

    @field_validator("points", mode="before")
    @classmethod
    def _in_plan(cls, points: Any) -> Any:
        """A height may be given, but has no bearing on vertical motion."""
        if not isinstance(points, dict):
            return points
        return {
            name: at[:2] if isinstance(at, list | tuple) and len(at) == 3 else at
            for name, at in points.items()
        }

    @property
    def sequence(self) -> list[Task]:
        if not self.steps:
            return [Task(self.hours or 0, {}, self.pausable)]
        return [Task(step.hours or 0, step.limits, step.pausable or self.pausable) for step in self.steps]

    @property
    def motions(self) -> list[str]:
        return [*MOTIONS, *(f"{point}_{kind}" for point in self.points for kind in OF_A_POINT)]

    @property
    def all_limits(self) -> list[tuple[str, float | _ByPeriod]]:
        return [item for step in (self, *self.steps) for item in step.limits.items()]

    @property
    def limited_motions(self) -> list[str]:
        subjects = {subject_of(name) for name, _ in self.all_limits}
        return [motion for motion in self.motions if motion in subjects]

    @property
    def maximum_hours(self) -> float | None:
        return self.statistic_hours if self.statistic == "maximum" else None

    @property
    def shift_hours(self) -> float:
        if not self.shift or (self.shift[1] - self.shift[0]) % 24 == 0:
            return 24
        return (self.shift[1] - self.shift[0]) % 24

    @property
    def heading_span(self) -> tuple[float, float]:
        """The first allowed heading, and the degrees clockwise from it to the last."""
        first, last = self.heading_range or (0, 360)
        return first, last - first if last >= first else last - first + 360

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if bool(self.steps) == bool(self.hours) or not all(step.hours for step in self.steps):
            raise ValueError("give hours, or steps that each have hours")
        if not self.all_limits:
            raise ValueError("give at least one limit, such as limits: {hm0: 1.5}")
        longest = max((task.hours for task in self.sequence if not task.is_pausable), default=0)
        if (self.shift_hours < 24 and longest > self.shift_hours + 1e-9) or (self.daylight and longest >= 24):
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
            for name in ("heading", "heading_range", "points", "statistic", "rao_axis", "rao_depth"):
                if getattr(self, name) != Operation.model_fields[name].get_default(call_default_factory=True):
                    raise ValueError(f"{name} needs the vessel's rao")
        if self.statistic_hours != _STATISTIC_HOURS and not self.maximum_hours:
            raise ValueError("statistic_hours needs statistic: maximum")
        first, width = self.heading_span
        if not isinstance(self.heading, str) and (self.heading - first) % 360 > width:
            raise ValueError(f"the heading {self.heading:g} lies outside heading_range")

    def _check_limit(self, name: str, limit: float | _ByPeriod) -> None:
        from twinsea.schema.records import RECORD_VARIABLES

        subject = subject_of(name)
        if subject in self.motions and not self.rao:
            raise ValueError(f"the limit on {name} needs the vessel's rao")
        if isinstance(limit, tuple) and any(a[0] >= b[0] for a, b in pairwise(limit)):
            raise ValueError(f"the periods of {name} must rise")
        numbers = [key for key, found in RECORD_VARIABLES.items() if found.dtype == "f8" and not found.axis]
        known = [*numbers, *self.motions]
        if subject not in known and not ABOVE_PERIOD.fullmatch(subject) and not BY_PERIOD.fullmatch(name):
            options = [*known, *_OTHER_NAMES, "hm0_above_10s", "hm0_by_tp"]
            nearest = difflib.get_close_matches(name.lower(), options, n=1, cutoff=0)[0]
            raise ValueError(f"no quantity is called {name}; did you mean {nearest}?")


class Workability(Section):
    """When the work can be done."""

    bridge_hours: float = Field(default=3, ge=0, le=48)
    """Gaps with up to so many hours missing are interpolated."""
    operations: tuple[Operation, ...] = ()
    """A list of [operations](#an-operation)."""

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        names = [operation.name for operation in self.operations]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise ValueError(f"two operations are called {twice!r}")
        return self

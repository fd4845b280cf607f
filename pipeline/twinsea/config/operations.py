"""The settings of the work at sea."""

import difflib
import re
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, field_validator, model_validator

from twinsea.config.fields import EXAMPLES, NonNegative, Positive, Section

MOTIONS = ("surge", "sway", "heave", "roll", "pitch", "yaw")
OF_A_POINT = ("motion", "velocity", "acceleration")
ABOVE_PERIOD, BY_PERIOD = (
    re.compile(r"hm0_above_(\d+(?:\.\d+)?)s"),
    re.compile(r"hm0_by_(tp|tz|tm01|tm02|te)"),
)
_OTHER_NAMES = {"wind": "wind_speed", "current": "current_speed", "depth": "dpt", "hs": "hm0"}

RaoAxis = Literal["period", "rad/s", "Hz", "wavenumber", "deep_wavenumber"]
RAO_AXES = get_args(RaoAxis)

_ByPeriod = tuple[tuple[Positive, NonNegative], ...]
Limits = dict[str, float | _ByPeriod]


def limited(name: str) -> tuple[str, int]:
    """What a limit is on, and 1 for an upper limit or -1 for a lower."""
    subject = name.removeprefix("min_")
    return _OTHER_NAMES.get(subject, subject), 1 if subject == name else -1


def _clock_hour(value: Any) -> Any:
    found = re.fullmatch(r"(\d\d?):(\d\d)", str(value))
    return int(found[1]) + int(found[2]) / 60 if found else value


def _heading(value: Any) -> Any:
    if value in ("best", "worst"):
        return value
    if re.fullmatch(r"[-+]?\d+\.?\d*", str(value)) and abs(float(value)) <= 360:
        return float(value) % 360
    raise ValueError("give the bow's direction in degrees from 0 to 360, or best, or worst")


_Hour = Annotated[float, BeforeValidator(_clock_hour), Field(ge=0, le=24)]


class Step(Section):
    """A part of an operation. The vessel may wait between steps, but not within one."""

    name: str = ""
    """What the step is called."""
    hours: float | None = Field(default=None, gt=0, le=8760)
    """Its length."""
    limits: Limits = Field(default_factory=dict)
    """The highest allowed value of each quantity; see [limits](workability.md#limits)."""

    @field_validator("limits", mode="before")
    @classmethod
    def _numbers(cls, limits: Any) -> Any:
        for name, limit in limits.items() if isinstance(limits, dict) else ():
            if BY_PERIOD.fullmatch(str(name)):
                if (
                    not isinstance(limit, list | tuple)
                    or not limit
                    or not all(isinstance(p, list | tuple) and len(p) == 2 for p in limit)
                ):
                    raise ValueError(
                        f"{name} takes pairs of a period and a height, such as [[6, 2.5], [12, 1.5]]"
                    )
            elif not re.fullmatch(r"\+?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", str(limit)) or not float(limit) > 0:
                raise ValueError(
                    f"the limit on {name} must be a number above 0, with no unit (found {limit!r})"
                )
        return limits


class Operation(Step):
    """A piece of work: `hours` and `limits`, or steps that add their own limits to those."""

    name: str = Field(min_length=1, max_length=200)
    """What the tables call it."""
    steps: tuple[Step, ...] = ()
    """Its parts in order, each with `name`, `hours` and `limits`."""
    alpha: float = Field(default=1, gt=0, le=1)
    """Forecast factor, which multiplies every upper limit but those on periods and depth."""
    daylight: bool = False
    """Whether work needs the sun above the horizon, at `station.latitude` and `station.longitude`."""
    shift: tuple[_Hour, _Hour] | None = None
    """First and last hour of work on the station's clock, such as `[6, 18]`."""
    rao: Path | None = None
    """The vessel's RAO file, relative to the configuration file. `example-barge.csv` comes with twinsea."""
    rao_body: int | None = Field(default=None, ge=1)
    """Which body or draught of that file, from 1. By default the first, with a warning if there are more."""
    rao_length: Positive | None = None
    """WAMIT's ULEN in m, where no .out file lies beside the .4."""
    heading: Annotated[float | Literal["best", "worst"], BeforeValidator(_heading)] = "worst"
    """Where the bow points, in degrees from north; or the best or the worst heading for each record."""
    points: dict[str, tuple[float, float]] = Field(default_factory=dict)
    """Named points, in m forward and to port of the RAO's origin, such as `crane: [-30, 15]`."""

    @field_validator("rao")
    @classmethod
    def _own_or_example(cls, rao: Path | None) -> Path | None:
        return EXAMPLES / rao.name if rao and rao.name == "example-barge.csv" and not rao.exists() else rao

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
    def sequence(self) -> list[tuple[float, Limits]]:
        """Each step's hours and its own limits."""
        return [(step.hours or 0, step.limits) for step in self.steps] or [(self.hours or 0, Limits())]

    @property
    def motions(self) -> list[str]:
        return [*MOTIONS, *(f"{point}_{kind}" for point in self.points for kind in OF_A_POINT)]

    @property
    def all_limits(self) -> list[tuple[str, float | _ByPeriod]]:
        return [item for step in (self, *self.steps) for item in step.limits.items()]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if bool(self.steps) == bool(self.hours) or not all(step.hours for step in self.steps):
            raise ValueError("give hours, or steps that each have hours")
        if not self.all_limits:
            raise ValueError("give at least one limit, such as limits: {hm0: 1.5}")
        longest = max(hours for hours, _ in self.sequence)
        if (self.shift and longest > ((self.shift[1] - self.shift[0]) % 24 or 24)) or (
            self.daylight and longest >= 24
        ):
            raise ValueError(f"{longest:g} hours do not fit in one shift or day; split the work into steps")
        if not self.rao and (self.points or self.heading != "worst"):
            raise ValueError("heading and points need the vessel's rao")
        for name, limit in self.all_limits:
            self._check(name, limit)
        return self

    def _check(self, name: str, limit: float | _ByPeriod) -> None:
        from twinsea.schema.records import RECORD_VARIABLES

        subject = limited(name)[0]
        known = [n for n, v in RECORD_VARIABLES.items() if v.dtype == "f8" and not v.axis]
        if subject in self.motions and not self.rao:
            raise ValueError(f"the limit on {name} needs the vessel's rao")
        if isinstance(limit, tuple) and any(a[0] >= b[0] for a, b in pairwise(limit)):
            raise ValueError(f"the periods of {name} must rise")
        if subject not in {*known, *self.motions} and not (
            ABOVE_PERIOD.fullmatch(subject) or BY_PERIOD.fullmatch(name)
        ):
            options = [*known, *self.motions, *_OTHER_NAMES, "hm0_above_10s", "hm0_by_tp"]
            raise ValueError(
                f"no quantity is called {name}; did you mean "
                f"{difflib.get_close_matches(name.lower(), options, 1, 0)[0]}?"
            )


class Workability(Section):
    """When the work can be done."""

    bridge_hours: float = Field(default=3, ge=0, le=48)
    """Gaps up to this long are interpolated."""
    operations: tuple[Operation, ...] = ()
    """A list of [operations](#an-operation)."""

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        names = [operation.name for operation in self.operations]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise ValueError(f"two operations are called {twice!r}")
        return self

"""The kinds of limit.

Each has a `name`, as the user wrote it, and `subjects`, the names of the quantities that it depends on.
Its `excess` is positive where it fails, and NaN where a quantity is unknown.
"""

from dataclasses import dataclass, replace

import numpy as np

from twinsea.config.operations import (
    BY_PERIOD,
    DIRECTIONS,
    Limits,
    Operation,
    is_lower_limit,
    subject_of,
    takes_forecast_factor,
)
from twinsea.core.arrays import Array, Columns

TOLERANCE = 1e-9  # A value that equals its limit holds it, whatever rounding does.


@dataclass(frozen=True)
class Bound:
    """The highest or the lowest value of one quantity."""

    name: str
    subjects: tuple[str]
    value: float
    is_lower: bool

    def excess(self, quantities: Columns) -> Array:
        above = quantities[self.subjects[0]] - self.value
        return -above if self.is_lower else above


@dataclass(frozen=True)
class HeightByPeriod:
    """The highest Hm0 for each period, interpolated in a table. Its subjects are Hm0 and that period."""

    name: str
    subjects: tuple[str, str]
    periods: Array
    heights: Array

    def excess(self, quantities: Columns) -> Array:
        hm0, period = (quantities[subject] for subject in self.subjects)
        # Longer periods than the table has are the more dangerous, so no height is allowed there.
        allowed = np.interp(period, self.periods, self.heights, right=0)
        return np.asarray(np.where(np.isnan(period), np.nan, hm0 - allowed))


@dataclass(frozen=True)
class Sector:
    """The directions from `first` clockwise to `last`."""

    name: str
    subjects: tuple[str]
    first: float
    last: float

    def excess(self, quantities: Columns) -> Array:
        width = self.last - self.first
        if width < 0:
            width += 360
        direction = quantities[self.subjects[0]]
        from_middle = (direction - self.first - width / 2 + 180) % 360 - 180
        return np.asarray(np.abs(from_middle) - width / 2)


Limit = Bound | HeightByPeriod | Sector


def all_limits(operation: Operation) -> list[Limit]:
    """The limits of the operation itself, and then the limits of each of its steps."""
    limits = limits_of(operation.limits, operation.alpha)
    for step in operation.steps:
        limits += limits_of(step.limits, operation.alpha)
    return limits


def limits_of(settings: Limits, alpha: float) -> list[Limit]:
    """The limits of an operation or of a step, with the forecast factor `alpha` applied."""
    limits: list[Limit] = []
    sectors: dict[str, Sector] = {}
    for name, value in settings.items():
        subject = subject_of(name)
        if isinstance(value, tuple):
            by_period = BY_PERIOD.fullmatch(name)
            assert by_period
            periods, heights = np.array(value).T
            limits.append(HeightByPeriod(name, ("hm0", by_period[1]), periods, alpha * heights))
        elif subject in DIRECTIONS:
            sectors[subject] = _sector_with_edge(sectors.get(subject), name, value)
        elif is_lower_limit(name):
            limits.append(Bound(name, (subject,), value, is_lower=True))
        else:
            highest = alpha * value if takes_forecast_factor(subject) else value
            limits.append(Bound(name, (subject,), highest, is_lower=False))
    return [*limits, *sectors.values()]


def _sector_with_edge(sector: Sector | None, name: str, degrees: float) -> Sector:
    """The sector with the edge that the setting `name` gives: `min_` is the first edge, and else the last.

    With one edge it has that setting's name, and its other edge is north. With both it has the subject's.
    """
    subject = subject_of(name)
    if sector is None:
        sector = Sector(name, (subject,), first=0, last=360)
    else:
        sector = replace(sector, name=subject)
    if is_lower_limit(name):
        return replace(sector, first=degrees)
    return replace(sector, last=degrees)

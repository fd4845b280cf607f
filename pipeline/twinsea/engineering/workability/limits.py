"""The kinds of limit. Each gives an excess: positive where it fails, and NaN where a quantity is unknown."""

from dataclasses import dataclass

import numpy as np

from twinsea.config.operations import BY_PERIOD, DIRECTIONS, Limits, is_lower_limit, subject_of
from twinsea.core.arrays import Array, Columns
from twinsea.schema.records import RECORD_VARIABLES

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
        from_middle = (quantities[self.subjects[0]] - self.first - width / 2 + 180) % 360 - 180
        return np.asarray(np.abs(from_middle) - width / 2)


Limit = Bound | HeightByPeriod | Sector


def limits_of(given: Limits, alpha: float) -> list[Limit]:
    """The limits of an operation or of a step, with the forecast factor applied."""
    found: list[Limit] = []
    sectors: dict[str, Sector] = {}
    for name, value in given.items():
        subject = subject_of(name)
        if isinstance(value, tuple):
            by_period = BY_PERIOD.fullmatch(name)
            assert by_period
            periods, heights = np.array(value).T
            found.append(HeightByPeriod(name, ("hm0", by_period[1]), periods, alpha * heights))
        elif subject in DIRECTIONS:
            sector = sectors.get(subject, Sector(subject, (subject,), 0, 360))
            first, last = (value, sector.last) if is_lower_limit(name) else (sector.first, value)
            sectors[subject] = Sector(name if subject not in sectors else subject, (subject,), first, last)
        elif is_lower_limit(name) or not _is_forecast_size(subject):
            found.append(Bound(name, (subject,), value, is_lower_limit(name)))
        else:
            found.append(Bound(name, (subject,), alpha * value, is_lower=False))
    return [*found, *sectors.values()]


def _is_forecast_size(subject: str) -> bool:
    """Whether the forecast factor applies: to heights, speeds and motions, but not to periods or depth."""
    is_period = subject in RECORD_VARIABLES and RECORD_VARIABLES[subject].units == "s"
    return not is_period and subject != "dpt"

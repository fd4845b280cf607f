"""An operation's limits in words, with their units."""

from collections.abc import Iterator

from twinsea.config.operations import (
    ABOVE_PERIOD,
    BY_PERIOD,
    DIRECTIONS,
    MOTIONS,
    Limits,
    is_lower_limit,
    subject_of,
    takes_forecast_factor,
)
from twinsea.schema.records import RECORD_VARIABLES
from twinsea.wording import _, later, listing

_QUANTITIES = {
    "hm0": later("significant wave height"),
    "hmax": later("highest wave"),
    "h10": "H1/10",
    "h13": "H1/3",
    "hmean": later("mean height"),
    "crest_max": later("highest crest"),
    "tp": later("peak period"),
    "tz": later("mean period Tz"),
    "tm01": later("mean period Tm01"),
    "tm02": later("mean period Tm02"),
    "te": later("energy period"),
    "t13": "T1/3",
    "tmax": "Tmax",
    "hs1": later("height of the swell"),
    "hs2": later("height of the wind sea"),
    "dir_mean": later("mean direction"),
    "dir_peak": later("peak direction"),
    "spread": later("spread"),
    "wind_speed": later("wind speed"),
    "wind_direction": later("wind direction"),
    "current_speed": later("current speed"),
    "current_direction": later("current direction"),
    "dpt": later("depth"),
    "shift": later("shift"),
    "daylight": later("daylight"),
}
# The words and the unit of what can be limited at a named point.
_AT_A_POINT = {
    "motion": (later("vertical motion of {point}"), "m"),
    "velocity": (later("vertical velocity of {point}"), "m/s"),
    "acceleration": (later("vertical acceleration of {point}"), "m/s²"),
}
_ROTATIONS = ("roll", "pitch", "yaw")
_UNITS = {"m s-1": "m/s", "s-1": "Hz", "degree": "°", "percent": "%", "1": ""}


def quantity_and_unit(name: str) -> tuple[str, str]:
    """What a limit of this name is on, and its unit. A quantity that has no words keeps its name."""
    subject = subject_of(name)
    point, _underscore, kind = subject.rpartition("_")
    if subject in MOTIONS:
        return _(subject), "°" if subject in _ROTATIONS else "m"
    if subject in RECORD_VARIABLES:
        unit = RECORD_VARIABLES[subject].units
        return _(_QUANTITIES.get(subject, subject)), _UNITS.get(unit, unit)
    if above := ABOVE_PERIOD.fullmatch(subject):
        return _("height of the waves longer than {period} s", period=above[1]), "m"
    if by_period := BY_PERIOD.fullmatch(subject):
        return _("significant wave height by {period}", period=_(_QUANTITIES[by_period[1]])), "m"
    if point and kind in _AT_A_POINT:
        words, unit = _AT_A_POINT[kind]
        return _(words, point=point), unit
    return _(_QUANTITIES.get(subject, subject)), ""


def limits_in_words(limits: Limits, alpha: float) -> Iterator[str]:
    """Each limit as it is judged. One that the forecast factor `alpha` lowers also shows its own value."""
    for name, limit in limits.items():
        subject = subject_of(name)
        quantity, unit = quantity_and_unit(name)
        if isinstance(limit, tuple):
            pairs = [
                _("{height} at {period:g} s", height=_upper_limit(height, unit, alpha), period=period)
                for period, height in limit
            ]
            yield f"{quantity} ≤ {listing(pairs)}"
        elif subject in DIRECTIONS:
            if name == next(other for other in limits if subject_of(other) == subject):  # Once for both ends.
                first, last = limits.get(f"min_{subject}", 0), limits.get(subject, 360)
                yield _(
                    "{quantity} from {first:g}° clockwise to {last:g}°",
                    quantity=quantity,
                    first=first,
                    last=last,
                )
        elif is_lower_limit(name):
            yield f"{quantity} ≥ {_amount(limit, unit)}"
        else:
            factor = alpha if takes_forecast_factor(subject) else 1
            yield f"{quantity} ≤ {_upper_limit(limit, unit, factor)}"


def _upper_limit(limit: float, unit: str, factor: float) -> str:
    if factor == 1:
        return _amount(limit, unit)
    return f"{_amount(factor * limit, unit)} ({factor:g} × {limit:g})"


def _amount(value: float, unit: str) -> str:
    space = "" if unit in {"", "°"} else " "
    return f"{value:g}{space}{unit}"

"""The base of every section of settings, and the kinds of value that need parsing."""

import codecs
import re
import zoneinfo
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel holds the examples; a checkout keeps them at its top.
EXAMPLES = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parents[1] / "configs"


class Section(BaseModel):
    """Settings are immutable, finite and spelt right. A field's docstring is its documentation."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    def require_rising(self, low: str, high: str) -> None:
        lower, higher = getattr(self, low), getattr(self, high)
        if lower is not None and higher is not None and lower >= higher:
            raise ValueError(f"{low} ({lower:g}) must be below {high} ({higher:g})")


def _hours(value: Any) -> Any:
    match = re.fullmatch(r"(?:UTC|GMT)?\s*([+-]?)(\d{1,2})(?::?(\d\d))?", str(value).strip(), re.IGNORECASE)
    if not match:
        return 0 if str(value).upper() in {"UTC", "GMT", "Z"} else value
    return (-1 if match[1] == "-" else 1) * (int(match[2]) + int(match[3] or 0) / 60)


def parse_moment(value: Any) -> datetime:
    """ISO 8601 only: pydantic alone would take 20180101 for seconds since 1970."""
    try:
        moment = datetime.fromisoformat(value.isoformat() if isinstance(value, date) else str(value).strip())
    except ValueError:
        raise ValueError("write a time as 2018-01-31T06:00:00, with a zone if you wish") from None
    if not 1900 <= moment.year < 2200:
        raise ValueError("the year must lie from 1900 to 2199")
    return moment


def _codec(name: str) -> str:
    try:
        "".encode(name)
    except LookupError:
        raise ValueError("not the name of a text encoding, such as gbk, big5 or cp1252") from None
    return codecs.lookup(name).name


def _zone(name: str) -> str:
    if isinstance(hours := _hours(name), str):
        try:
            return zoneinfo.ZoneInfo(name).key
        except (LookupError, ValueError, OSError):
            raise ValueError(
                "write hours ahead of UTC, such as +8, or a name such as Europe/Berlin"
            ) from None
    if not -12 <= hours <= 14:
        raise ValueError("the hours ahead of UTC must lie from -12 to 14")
    return f"{'-' if hours < 0 else '+'}{int(abs(hours)):02}:{round(abs(hours) % 1 * 60):02}"


def zone_meaning(name: str) -> float | str:
    """Hours ahead of UTC, or a key of the tz database."""
    meaning: float | str = _hours(name)
    return meaning


def _listed(value: Any) -> Any:
    return tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)


Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Hours = Annotated[float, BeforeValidator(_hours), Field(ge=-12, le=14)]
Moment = Annotated[datetime, BeforeValidator(parse_moment)]
Encoding = Annotated[str, AfterValidator(_codec)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_listed)]


ZoneName = Annotated[str, AfterValidator(_zone)]

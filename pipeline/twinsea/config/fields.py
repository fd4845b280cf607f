"""The base of every section of settings, and the kinds of value that need parsing."""

import codecs
import re
import zoneinfo
from collections.abc import Iterable
from datetime import date, datetime
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel holds the examples; a checkout keeps them at its top.
EXAMPLES = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parents[1] / "configs"

_UTC_OFFSET = re.compile(
    r"(?:UTC|GMT)?\s*(?P<sign>[+-]?)(?P<hours>\d{1,2})(?::?(?P<minutes>\d\d))?", re.IGNORECASE
)
_LEAST_OFFSET_HOURS, _MOST_OFFSET_HOURS = -12, 14
_FIRST_YEAR, _LAST_YEAR = 1900, 2199


class Section(BaseModel):
    """A group of settings. It cannot be changed, and refuses unknown keys, NaN and infinity.

    The docstring below each field becomes its entry in docs/configuration.md.
    """

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    def require_rising(self, low: str, high: str) -> None:
        """Raise a ValueError if the settings named `low` and `high` are both set, and `low` is not less."""
        lower, higher = getattr(self, low), getattr(self, high)
        if lower is not None and higher is not None and lower >= higher:
            raise ValueError(f"{low} ({lower:g}) must be below {high} ({higher:g})")


def is_rising(values: Iterable[float]) -> bool:
    """Whether each value is greater than the one before it."""
    return all(earlier < later for earlier, later in pairwise(values))


def _parse_utc_offset(value: Any) -> Any:
    """Hours ahead of UTC, from a text such as `8`, `+08:00`, `UTC-3` or `Z`. Others are unchanged."""
    if str(value).upper() in {"UTC", "GMT", "Z"}:
        return 0
    match = _UTC_OFFSET.fullmatch(str(value).strip())
    if not match:
        return value
    hours = int(match["hours"]) + int(match["minutes"] or 0) / 60
    return -hours if match["sign"] == "-" else hours


def parse_moment(value: Any) -> datetime:
    """A time from a date or from ISO 8601 text. Pydantic alone would take 20180101 for seconds since 1970."""
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError("write a time as 2018-01-31T06:00:00, with a zone if you wish") from None
    if not _FIRST_YEAR <= moment.year <= _LAST_YEAR:
        raise ValueError(f"the year must lie from {_FIRST_YEAR} to {_LAST_YEAR}")
    return moment


def _canonical_encoding(name: str) -> str:
    try:
        "".encode(name)
    except LookupError:
        raise ValueError("not the name of a text encoding, such as gbk, big5 or cp1252") from None
    return codecs.lookup(name).name


def _canonical_zone(name: str) -> str:
    """The zone as an offset such as `+08:00`, or as a key of the tz database."""
    hours = _parse_utc_offset(name)
    if isinstance(hours, str):
        try:
            return zoneinfo.ZoneInfo(name).key
        except (LookupError, ValueError, OSError):
            raise ValueError(
                "write hours ahead of UTC, such as +8, or a name such as Europe/Berlin"
            ) from None
    if not _LEAST_OFFSET_HOURS <= hours <= _MOST_OFFSET_HOURS:
        raise ValueError(
            f"the hours ahead of UTC must lie from {_LEAST_OFFSET_HOURS} to {_MOST_OFFSET_HOURS}"
        )
    sign = "-" if hours < 0 else "+"
    minutes = round(abs(hours) % 1 * 60)
    return f"{sign}{int(abs(hours)):02}:{minutes:02}"


def offset_or_zone_name(name: str) -> float | str:
    """The hours ahead of UTC if the zone is a fixed offset; otherwise its name, a key of the tz database."""
    meaning: float | str = _parse_utc_offset(name)
    return meaning


def as_tuple(value: Any) -> tuple[Any, ...]:
    """A tuple, from a list or from a single value."""
    return tuple(value) if isinstance(value, list | tuple) else (value,)


def _as_texts(value: Any) -> Any:
    return tuple(map(str, as_tuple(value)))


Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Hours = Annotated[
    float, BeforeValidator(_parse_utc_offset), Field(ge=_LEAST_OFFSET_HOURS, le=_MOST_OFFSET_HOURS)
]
Moment = Annotated[datetime, BeforeValidator(parse_moment)]
Encoding = Annotated[str, AfterValidator(_canonical_encoding)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]
ZoneName = Annotated[str, AfterValidator(_canonical_zone)]

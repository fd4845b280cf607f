"""Time zones as people name them, from the tz database and, through Babel, from Unicode's CLDR."""

import functools
import re
import zoneinfo
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from twinsea.core import clock
from twinsea.core.arrays import Array

_LOCALES = ("en", "en_GB", "en_SG", "en_AU", "de", "fr", "nl", "zh", "zh_Hant")
_OFFSET = r"\s*([-+])\s*(\d\d?)(?::?(\d\d)|(\.\d+))?(?!\d|-\d)"
_UTC = re.compile(rf"(?<![a-z])(?:utc|gmt|zulu)(?![a-z])(?:{_OFFSET})?|世界[时時]|格林[尼威]治")
_BEIJING = re.compile(
    r"(?:北京|中[国國]|[台臺][北灣湾]|香港)[时時]|[东東][八8][区區]"
    r"|(?<![a-z])(?:bjt|(?:beijing|china)[ _](?:local )?time)(?![a-z])"
)
_LOCAL = re.compile(r"(?<![a-z])(?:local(?:time)?|l[sd]?t)(?![a-z])|[当當本]地[时時]|地方[时時]")
_CUE = re.compile(
    r"(?<![a-z])(?:times?(?![ -]?series)(?:stamps?|zone)?|zone|tz|clock|dates?|"
    r"zeit\w*)(?![a-z])|[时時][间間区區]"
)
_ZONE_CUE = re.compile(r"(?:time ?zone|(?<![a-z])tz|[时時][区區])\s*[:=]\s*(\S.*)")
_ZONE_LABEL = re.compile(r"(?i)\W*(?:(?:local)?[ _]?time[ _]?zone|tz\b|utc[ _]?offset|[时時][区區])")
_UTC_OFFSET = re.compile(
    r"(?:(?:utc|gmt|zone|tz)[ _-]?offset|offset (?:from|to) (?:utc|gmt))(?P<unit>[^\d;+-]*)"
    r"(?P<value>[-+]?\d+(?:\.\d+|(?<!\d{3}):\d\d)?)"
)
_WINTER_AND_SUMMER = re.compile(r"\b(UTC|[A-Z]{2,3}[TZ]) ?(?:/|or|and|&) ?(?!UTC|GMT)([A-Z]{2,3}[TZ])\b")
_UNKNOWN_ABBREVIATION = re.compile(r"[(\[](?!START|TEXT|INT|FLOAT)([A-Z]{2,4}T|WIB|WITA|MSK)[)\]]")
_PAIRS = {
    ("GMT", "BST"): "Europe/London",
    ("CET", "CEST"): "Europe/Berlin",
    ("MEZ", "MESZ"): "Europe/Berlin",
    ("EST", "EDT"): "America/New_York",
    ("PST", "PDT"): "America/Los_Angeles",
    ("AEST", "AEDT"): "Australia/Sydney",
    ("NZST", "NZDT"): "Pacific/Auckland",
}
_IN_WORDS = {
    r"(?<![-+\d.:])([\d.]+) ?h\w* ahead of (?:utc|gmt)": r"UTC+\1",
    r"(?<![-+\d.:])([\d.]+) ?h\w* behind (?:utc|gmt)": r"UTC-\1",
    r"(?:utc|gmt) plus ": "UTC+",
    r"(?:utc|gmt) minus ": "UTC-",
}
OF_THE_FILE = re.compile(r"export|creat|generat|download|print|saved|modif|[导導]出|生成|下[载載]")


class Zone(NamedTuple):
    name: str
    meanings: tuple[float | str, ...]
    """Hours ahead of UTC, or keys of the tz database; none if the name is unknown, or only says local."""


def fixed_zone(hours: float) -> Zone:
    return Zone(f"UTC{hours:+g}" if hours else "UTC", (hours,))


def find_zone(text: str) -> Zone | None:
    """The zone in a text that is about a time: its heading, or what follows it in a cell."""
    lower = text.lower()
    if pair := _WINTER_AND_SUMMER.search(text):
        return Zone(pair[0], tuple(key for names, key in _PAIRS.items() if {*names} == {pair[1], pair[2]}))
    if found := _UTC.search(lower):
        if found[1] or not (other := _named(_UTC.sub(" ", lower), text)) or "coordinated" in lower:
            return _with_offset(found)
        return other
    if found := re.search(rf"(?:^|[(\[:=]){_OFFSET}\s*h?\W*$", lower):
        return _with_offset(found)
    if re.search(r"(?:^|[_( \[])z\W*$", lower):
        return fixed_zone(0)
    if named := _named(lower, text):
        return named
    if unknown := _UNKNOWN_ABBREVIATION.search(text):
        return Zone(unknown[1], ())
    return Zone("local time", ()) if _LOCAL.search(lower) else None


def title_zones(title: str) -> set[Zone]:
    """The zones that a title gives for the table. That of the day it was exported is not one."""
    zones = set()
    for line in _statements(title):
        line = _with_sign(line)
        lower = line.lower()
        if OF_THE_FILE.search(lower):
            line = re.sub(r"\d:\d\d(?::\d\d)?(?: ?[AP]M)? ?\(?[A-Z]+(?:[-+][\d:]+)?", "", line)
            lower = line.lower()
        said = line.strip(" #,;\t")
        if _is_reckoned_from_utc(lower):
            zones.add(Zone(repr(said), ()))
        elif said in _keys_in(line):
            zones.add(Zone(said, (said,)))
        elif _CUE.search(lower) or _UTC.search(lower) or _BEIJING.search(lower):
            zone, stated = find_zone(re.sub(r"[,;\t]+$", "", line)), _ZONE_CUE.search(lower)
            if stated and not zone:
                zone = find_zone(f"{stated[1]:+>2}".upper()) or Zone(stated[1].strip(" ,;\t"), ())
            zones |= {zone} if zone else set()
    return {zone for zone in zones if zone.meanings} or zones


def _with_sign(line: str) -> str:
    """An offset that is given in words, as UTC+8 and its like."""
    line = re.sub(r"(?i)(offset\W*)(?:none|zero|nil)\b", r"\g<1>0", line)
    if (found := _UTC_OFFSET.search(line.lower())) and not re.search(
        r"[a-z],", found["unit"].partition(":")[2]
    ):
        value, unit = found["value"], found["unit"]
        if ":" not in value and (per_hour := 3600 if "sec" in unit else 60 * ("min" in unit)):
            value = f"{float(value) / per_hour:g}"
        return f"time zone: UTC{'+' * value[0].isdigit()}{value}"
    for words, signed in _IN_WORDS.items():
        line = re.sub(words, signed, line, flags=re.IGNORECASE)
    return line


def _is_reckoned_from_utc(lower: str) -> bool:
    """As in `add 5 h for UTC`, which names UTC but does not say that the times are in it."""
    mentions = [*_UTC.finditer(lower)]
    return bool(
        mentions
        and not any(
            found[1] or re.search(r"(?:\bin|\bare|[:(\[]) *$", lower[: found.start()]) for found in mentions
        )
        and re.search(r"\d ?(?:h|hrs?|hours?)\b|\d ?小?[时時]", lower)
        and re.search(r"local|add|subtract|ahead|behind|differ|[加减減快慢差]", lower)
    )


def _keys_in(text: str) -> list[str]:
    return [key for key in re.findall(r"[A-Z][a-z]+(?:/[A-Z][\w-]+)+", text) if key in _keys()]


def _statements(title: str) -> Iterator[str]:
    """A title's lines; and where a row of labels stands over a row of values, each label with its value."""
    lines = title.split("\n")
    rows = [re.split(r"[,;\t]", line) for line in lines]
    is_labels = False
    for line, labels, values in zip(lines, rows, [*rows[1:], []], strict=True):
        if is_labels:  # These are the values, which are told already.
            is_labels = False
            continue
        is_labels = len(labels) == len(values) > 1 and all(re.fullmatch(r"[\w ()]*", cell) for cell in labels)
        is_labels = is_labels and not re.search(r"\d", line) and any(map(_ZONE_LABEL.match, labels))
        if is_labels:
            yield from (f"{a}: {b}" for a, b in zip(labels, values, strict=True) if _ZONE_LABEL.match(a))
        else:
            yield from re.split(r"(?<=[a-zA-Z)])\. +(?=[A-Z])", line)


def to_utc(time: Array, meaning: float | str) -> Array:
    """A summer time's repeated hour is told by the order of the rows, or else lost."""
    if not isinstance(meaning, str):
        return time - clock.offset(meaning)
    steps = np.diff(time[~np.isnat(time)].astype(np.int64))
    if (steps < 0).sum() > (steps > 0).sum():
        return to_utc(time[::-1], meaning)[::-1]
    index = pd.DatetimeIndex(time)
    try:
        placed = index.tz_localize(zoneinfo.ZoneInfo(meaning), ambiguous="infer", nonexistent="NaT")
    except Exception:  # Its class differs between versions of pandas.
        placed = index.tz_localize(zoneinfo.ZoneInfo(meaning), ambiguous="NaT", nonexistent="NaT")
    return np.asarray(placed.tz_convert(None), "datetime64[ms]")


def _with_offset(found: re.Match[str]) -> Zone:
    hours = int(found[2] or 0) + int(found[3] or 0) / 60 + float(found[4] or 0)
    return fixed_zone(-hours if found[1] == "-" else hours) if hours <= 14 else Zone(found[0], ())


def _named(lower: str, text: str) -> Zone | None:
    if _BEIJING.search(lower):
        return fixed_zone(8)
    if keys := _keys_in(text):
        return Zone(keys[0], (keys[0],))
    short = [
        word
        for word in re.findall(r"(?<![A-Za-z])[A-Za-z]{2,4}[TtZz](?![A-Za-z])", text)
        if word.isupper() or re.search(rf"(?i)(?:^|_|\(){word}\)?$", text)
    ]
    if not short and not re.search(r"[a-z] time|zeit|\w\w[时時][间間]", lower):
        return None
    names = _names()
    long = [name for name in names if (len(name) > 5 or not name.isascii()) and name in lower]
    name = max(long, key=len, default=None) or next((word for word in short if word.lower() in names), None)
    return Zone(name, tuple(sorted(names[name.lower()], key=str))) if name else None


@functools.cache
def _keys() -> frozenset[str]:
    return frozenset(zoneinfo.available_timezones())


@functools.cache
def _names() -> dict[str, set[float | str]]:
    """Every name in lower case, with all that it may mean."""
    from babel import Locale
    from babel.core import get_global

    names: dict[str, set[float | str]] = defaultdict(set)
    members = defaultdict(list)
    for key in sorted(_keys()):
        moments = [datetime(2020, month, 15, tzinfo=zoneinfo.ZoneInfo(key)) for month in (1, 7)]
        hours = [
            offset.total_seconds() / 3600 for moment in moments if (offset := moment.utcoffset()) is not None
        ]
        for moment, ahead in zip(moments, hours, strict=True):
            names[str(moment.tzname()).lower()].add(ahead)
        members[get_global("meta_zones").get(key)].append((min(hours), max(hours), key))
    for places in members.values():  # Africa's few summer times are the least steady.
        places.sort(key=lambda place: place[2].startswith(("Africa", "Antarctica", "Arctic")))
    for locale in _LOCALES:
        for region, lengths in Locale.parse(locale).meta_zones.items():
            seasons = [member[:2] for member in members[region]]
            if seasons:
                winter, summer, key = members[region][seasons.index(max(seasons, key=seasons.count))]
                meanings = {
                    "standard": winter,
                    "daylight": winter + 1,
                    "generic": key if summer > winter else winter,
                }
                for forms in lengths.values():
                    for form, name in sorted(forms.items(), reverse=True):
                        is_second_use = form == "generic" and name.lower() in names
                        names[name.lower()] |= set() if is_second_use else {meanings[form]}
    return {name: meanings for name, meanings in names.items() if name[0].isalpha()}

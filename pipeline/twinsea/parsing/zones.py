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
from twinsea.core.messages import Message

_LOCALES = ("en", "en_GB", "en_SG", "en_AU", "de", "fr", "nl", "zh", "zh_Hant")
_LARGEST_OFFSET_HOURS = 14
_BEIJING_HOURS = 8
_LONGEST_ABBREVIATION = 5  # Letters.
_SAMPLE_YEAR = 2020  # Each zone's offsets and abbreviations are taken from this year's January and July.

# Patterns for text in lower case.
# +8, -03:30, +0530 or +5.5, but not the start of a date.
_OFFSET = r"\s*(?P<sign>[-+])\s*(?P<hours>\d\d?)(?::?(?P<minutes>\d\d)|(?P<fraction>\.\d+))?(?!\d|-\d)"
_UTC = re.compile(rf"(?<![a-z])(?:utc|gmt|zulu)(?![a-z])(?:{_OFFSET})?|世界[时時]|格林[尼威]治")  # utc, gmt+8
_FINAL_OFFSET = re.compile(rf"(?:^|[(\[:=]){_OFFSET}\s*h?\W*$")  # time (+8 h)
_FINAL_Z = re.compile(r"(?:^|[_( \[])z\W*$")  # time_z
# 北京时间, 东八区, bjt, china local time
_BEIJING = re.compile(
    r"(?:北京|中[国國]|[台臺][北灣湾]|香港)[时時]|[东東][八8][区區]"
    r"|(?<![a-z])(?:bjt|(?:beijing|china)[ _](?:local )?time)(?![a-z])"
)
_LOCAL = re.compile(
    r"(?<![a-z])(?:local(?:time)?|l[sd]?t)(?![a-z])|[当當本]地[时時]|地方[时時]"
)  # local, lst
# A word that shows a line to be about times. "Time series" does not.
_TIME_WORD = re.compile(
    r"(?<![a-z])(?:times?(?![ -]?series)(?:stamps?|zone)?|zone|tz|clock|dates?|"
    r"zeit\w*)(?![a-z])|[时時][间間区區]"
)
_MAY_BE_A_LONG_NAME = re.compile(r"[a-z] time|zeit|\w\w[时時][间間]")  # pacific time
_STATED_ZONE = re.compile(r"(?:time ?zone|(?<![a-z])tz|[时時][区區])\s*[:=]\s*(\S.*)")  # time zone: 8
# "utc offset (minutes): 480", where `unit` is all between the label and the number.
_STATED_OFFSET = re.compile(
    r"(?:(?:utc|gmt|zone|tz)[ _-]?offset|offset (?:from|to) (?:utc|gmt))(?P<unit>[^\d;+-]*)"
    r"(?P<value>[-+]?\d+(?:\.\d+|(?<!\d{3}):\d\d)?)"
)
_INTRODUCES_A_ZONE = re.compile(r"(?:\bin|\bare|[:(\[]) *$")  # What stands before "utc" in "times are utc".
_SOME_HOURS = re.compile(r"\d ?(?:h|hrs?|hours?)\b|\d ?小?[时時]")
_WORD_OF_DIFFERENCE = re.compile(r"local|add|subtract|ahead|behind|differ|[加减減快慢差]")
EXPORT_WORDS = re.compile(r"export|creat|generat|download|print|saved|modif|[导導]出|生成|下[载載]")
"""Words which show that a time in a title is that of the file's making, and not of its data."""

# Patterns for text as it is written.
_ZONE_LABEL = re.compile(
    r"(?i)\W*(?:(?:local)?[ _]?time[ _]?zone|tz\b|utc[ _]?offset|[时時][区區])"
)  # Time zone
# GMT/BST, or "CET and CEST"
_WINTER_AND_SUMMER = re.compile(r"\b(UTC|[A-Z]{2,3}[TZ]) ?(?:/|or|and|&) ?(?!UTC|GMT)([A-Z]{2,3}[TZ])\b")
_ABBREVIATION = re.compile(r"(?<![A-Za-z])[A-Za-z]{2,4}[TtZz](?![A-Za-z])")  # AEST, mez
_UNKNOWN_ABBREVIATION = re.compile(r"[(\[](?!START|TEXT|INT|FLOAT)([A-Z]{2,4}T|WIB|WITA|MSK)[)\]]")  # (XYT)
_TZ_KEY = re.compile(r"[A-Z][a-z]+(?:/[A-Z][\w-]+)+")  # America/New_York
_CLOCK_WITH_A_ZONE = re.compile(r"\d:\d\d(?::\d\d)?(?: ?[AP]M)? ?\(?[A-Z]+(?:[-+][\d:]+)?")  # 9:30 AM GMT+8
_SENTENCE_END = re.compile(r"(?<=[a-zA-Z)])\. +(?=[A-Z])")

_KEY_OF_WINTER_AND_SUMMER = {
    frozenset({"GMT", "BST"}): "Europe/London",
    frozenset({"CET", "CEST"}): "Europe/Berlin",
    frozenset({"MEZ", "MESZ"}): "Europe/Berlin",
    frozenset({"EST", "EDT"}): "America/New_York",
    frozenset({"PST", "PDT"}): "America/Los_Angeles",
    frozenset({"AEST", "AEDT"}): "Australia/Sydney",
    frozenset({"NZST", "NZDT"}): "Pacific/Auckland",
}
_OFFSETS_IN_WORDS = {
    r"(?<![-+\d.:])([\d.]+) ?h\w* ahead of (?:utc|gmt)": r"UTC+\1",
    r"(?<![-+\d.:])([\d.]+) ?h\w* behind (?:utc|gmt)": r"UTC-\1",
    r"(?:utc|gmt) plus ": "UTC+",
    r"(?:utc|gmt) minus ": "UTC-",
}


class _Place(NamedTuple):
    """A key of the tz database, with its hours ahead of UTC."""

    key: str
    winter: float
    summer: float


class Zone(NamedTuple):
    """A zone as a file names it, and all that the name may mean: CST, for one, has several meanings."""

    name: str
    meanings: tuple[float | str, ...]
    """Hours ahead of UTC, or keys of the tz database; none if the name is unknown, or only says local."""


def fixed_zone(hours: float) -> Zone:
    """The zone that is always `hours` ahead of UTC."""
    return Zone(f"UTC{hours:+g}" if hours else "UTC", (hours,))


def find_zone(text: str) -> Zone | None:
    """The zone in a text that is about a time: its heading, or what follows it in a cell."""
    lower = text.lower()
    if pair := _WINTER_AND_SUMMER.search(text):
        key = _KEY_OF_WINTER_AND_SUMMER.get(frozenset(pair.groups()))
        return Zone(pair[0], (key,) if key else ())
    if utc := _UTC.search(lower):
        if utc["sign"] or "coordinated" in lower:
            return _zone_of_offset(utc)
        # A bare UTC gives way to another zone that is named beside it.
        return _named_zone(_UTC.sub(" ", lower), text) or _zone_of_offset(utc)
    if offset := _FINAL_OFFSET.search(lower):
        return _zone_of_offset(offset)
    if _FINAL_Z.search(lower):
        return fixed_zone(0)
    if named := _named_zone(lower, text):
        return named
    if unknown := _UNKNOWN_ABBREVIATION.search(text):
        return Zone(unknown[1], meanings=())
    return Zone(Message("local time"), meanings=()) if _LOCAL.search(lower) else None


def title_zones(title: str) -> set[Zone]:
    """The zones that a title gives for the table. Unknown zones are returned only if none is known."""
    zones = set()
    for statement in _statements(title):
        if zone := _zone_in_statement(statement):
            zones.add(zone)
    known = {zone for zone in zones if zone.meanings}
    return known or zones


def _zone_in_statement(statement: str) -> Zone | None:
    """The zone that one line or sentence of a title gives. That of the file's export does not count."""
    statement = _with_signed_offset(statement)
    if EXPORT_WORDS.search(statement.lower()):
        statement = _CLOCK_WITH_A_ZONE.sub("", statement)
    lower = statement.lower()
    stripped = statement.strip(" #,;\t")
    if _is_reckoned_from_utc(lower):
        return Zone(repr(stripped), meanings=())
    if stripped in _tz_keys_in(statement):
        return Zone(stripped, (stripped,))
    if not (_TIME_WORD.search(lower) or _UTC.search(lower) or _BEIJING.search(lower)):
        return None
    if zone := find_zone(statement.rstrip(",;\t")):
        return zone
    if stated := _STATED_ZONE.search(lower):
        value = stated[1].rjust(2, "+")  # A lone digit, as in "time zone: 8", is hours ahead.
        return find_zone(value.upper()) or Zone(stated[1].strip(" ,;\t"), meanings=())
    return None


def _with_signed_offset(line: str) -> str:
    """The line, with an offset that is given in words rewritten as UTC+8 or its like."""
    line = re.sub(r"(?i)(offset\W*)(?:none|zero|nil)\b", r"\g<1>0", line)
    if stated := _STATED_OFFSET.search(line.lower()):
        after_label = stated["unit"].partition(":")[2]
        is_number_of_another_clause = re.search(r"[a-z],", after_label)
        if not is_number_of_another_clause:
            return f"time zone: UTC{_signed_hours(stated['value'], stated['unit'])}"
    for words, signed in _OFFSETS_IN_WORDS.items():
        line = re.sub(words, signed, line, flags=re.IGNORECASE)
    return line


def _signed_hours(value: str, unit: str) -> str:
    """An offset in hours, with its sign: 480 in minutes becomes +8."""
    if ":" not in value:
        if "sec" in unit:
            value = f"{float(value) / 3600:g}"
        elif "min" in unit:
            value = f"{float(value) / 60:g}"
    return f"+{value}" if value[0].isdigit() else value


def _is_reckoned_from_utc(lower: str) -> bool:
    """Whether a line is like `add 5 h for UTC`, which names UTC but does not say that the times are in it."""
    mentions = list(_UTC.finditer(lower))
    if not mentions:
        return False
    for mention in mentions:
        if mention["sign"] or _INTRODUCES_A_ZONE.search(lower[: mention.start()]):
            return False
    return bool(_SOME_HOURS.search(lower) and _WORD_OF_DIFFERENCE.search(lower))


def _tz_keys_in(text: str) -> list[str]:
    return [key for key in _TZ_KEY.findall(text) if key in _tz_keys()]


def _statements(title: str) -> Iterator[str]:
    """A title's sentences. A row of labels over a row of values gives "label: value" for a zone's label."""
    lines = title.split("\n")
    rows = [re.split(r"[,;\t]", line) for line in lines]
    holds_values = False
    for line, cells, cells_below in zip(lines, rows, [*rows[1:], []], strict=True):
        if holds_values:  # They were given with the labels above.
            holds_values = False
        elif len(cells) == len(cells_below) and _are_labels_with_a_zone(cells):
            holds_values = True
            for label, value in zip(cells, cells_below, strict=True):
                if _ZONE_LABEL.match(label):
                    yield f"{label}: {value}"
        else:
            yield from _SENTENCE_END.split(line)


def _are_labels_with_a_zone(cells: list[str]) -> bool:
    """Whether there are several cells, all of plain words without digits, and one is a zone's label."""
    if len(cells) < 2 or not any(map(_ZONE_LABEL.match, cells)):
        return False
    return all(re.fullmatch(r"[\w ()]*", cell) and not re.search(r"\d", cell) for cell in cells)


def to_utc(time: Array, meaning: float | str) -> Array:
    """Local times in UTC. `meaning` is one of `Zone.meanings`.

    The hour that repeats when summer time ends is told by the order of the rows, or else becomes NaT.
    """
    if not isinstance(meaning, str):
        return time - clock.offset(meaning)
    steps = np.diff(time[~np.isnat(time)].astype(np.int64))
    is_newest_first = (steps < 0).sum() > (steps > 0).sum()
    if is_newest_first:
        return to_utc(time[::-1], meaning)[::-1]
    index = pd.DatetimeIndex(time)
    try:
        placed = index.tz_localize(zoneinfo.ZoneInfo(meaning), ambiguous="infer", nonexistent="NaT")
    except Exception:  # Its class differs between versions of pandas.
        placed = index.tz_localize(zoneinfo.ZoneInfo(meaning), ambiguous="NaT", nonexistent="NaT")
    return np.asarray(placed.tz_convert(None), "datetime64[ms]")


def _zone_of_offset(match: re.Match[str]) -> Zone:
    """The zone of a match that has the groups of `_OFFSET`; UTC if they are empty."""
    hours = int(match["hours"] or 0) + int(match["minutes"] or 0) / 60 + float(match["fraction"] or 0)
    if hours > _LARGEST_OFFSET_HOURS:
        return Zone(match[0], meanings=())
    return fixed_zone(-hours if match["sign"] == "-" else hours)


def _named_zone(lower: str, text: str) -> Zone | None:
    """The zone that a text names: Beijing's, a key of the tz database, a long name, or an abbreviation.

    Long names are sought in `lower`, and keys and abbreviations in `text`, since their case matters.
    """
    if _BEIJING.search(lower):
        return fixed_zone(_BEIJING_HOURS)
    if keys := _tz_keys_in(text):
        return Zone(keys[0], (keys[0],))
    abbreviations = [word for word in _ABBREVIATION.findall(text) if _is_used_as_abbreviation(word, text)]
    if not abbreviations and not _MAY_BE_A_LONG_NAME.search(lower):
        return None  # Spares the loading of all the names.

    meanings = _meanings_by_name()
    names = [name for name in meanings if name in lower and _is_long_name(name)]
    names.sort(key=len, reverse=True)
    names += [word for word in abbreviations if word.lower() in meanings]
    if not names:
        return None
    return Zone(names[0], tuple(sorted(meanings[names[0].lower()], key=str)))


def _is_used_as_abbreviation(word: str, text: str) -> bool:
    """Whether it is in capitals, or ends the text as in `time_aest`. Otherwise "west" would be a zone."""
    return word.isupper() or bool(re.search(rf"(?i)(?:^|_|\(){word}\)?$", text))


def _is_long_name(name: str) -> bool:
    return len(name) > _LONGEST_ABBREVIATION or not name.isascii()


@functools.cache
def _tz_keys() -> frozenset[str]:
    return frozenset(zoneinfo.available_timezones())


@functools.cache
def _meanings_by_name() -> dict[str, set[float | str]]:
    """Every name of a zone in lower case, with all that it may mean."""
    from babel import Locale
    from babel.core import get_global

    meanings: dict[str, set[float | str]] = defaultdict(set)
    places_by_region = defaultdict(list)  # A region is one of CLDR's metazones, such as Europe_Central.
    for key in sorted(_tz_keys()):
        offsets = []
        for month in (1, 7):
            moment = datetime(_SAMPLE_YEAR, month, 15, tzinfo=zoneinfo.ZoneInfo(key))
            offset = moment.utcoffset()
            assert offset is not None
            hours = offset.total_seconds() / 3600
            offsets.append(hours)
            meanings[str(moment.tzname()).lower()].add(hours)
        region = get_global("meta_zones").get(key)
        places_by_region[region].append(_Place(key, winter=min(offsets), summer=max(offsets)))
    typical_places = {region: _typical_place(places) for region, places in places_by_region.items()}

    for locale in _LOCALES:
        for region, names_by_length in Locale.parse(locale).meta_zones.items():
            if region in typical_places:
                for name_by_form in names_by_length.values():
                    _add_region_names(meanings, name_by_form, typical_places[region])
    return {name: meanings[name] for name in meanings if name[0].isalpha()}


def _typical_place(places: list[_Place]) -> _Place:
    """The first place that has the region's commonest offsets in winter and summer."""
    # Africa's few summer times are the least steady.
    places = sorted(places, key=lambda place: place.key.startswith(("Africa", "Antarctica", "Arctic")))
    seasons = [(place.winter, place.summer) for place in places]
    return places[seasons.index(max(seasons, key=seasons.count))]


def _add_region_names(
    meanings: dict[str, set[float | str]], name_by_form: dict[str, str], place: _Place
) -> None:
    """Add a region's standard, daylight and generic names. A generic name that is taken adds nothing.

    They are added to `meanings`, in place.
    """
    meaning_by_form: dict[str, float | str] = {
        "standard": place.winter,
        "daylight": place.winter + 1,
        "generic": place.key if place.summer > place.winter else place.winter,
    }
    for form, name in sorted(name_by_form.items(), reverse=True):  # The standard name comes first.
        if form != "generic" or name.lower() not in meanings:
            meanings[name.lower()].add(meaning_by_form[form])

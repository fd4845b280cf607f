"""Dates and clocks as text.

Cells that differ in their digits alone have one shape. Each shape is understood once, and its digits are then
taken from all its cells together, so every spelling is read at the speed of the plainest.
"""

import functools
import re
from dataclasses import dataclass

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError, Question
from twinsea.parsing.numbers import calendar_time, full_year

_Span = tuple[int, int]
_LANGUAGES = ("en", "de", "fr", "es", "it", "nl", "pt", "da", "sv", "nb", "pl", "ru", "tr", "id")
_CLOCK = re.compile(
    r"(?<![\d:+])(0{1,2})(?:(?::|[时時点點]|h)(0{1,2})(?:[:分m](0{1,2})(?:[.,:](0+))?)?[分秒s]?|[时時点點])(?![\d])"
)
_PACKED_CLOCK = re.compile(r"(?<=0[Tt])(00)(00)(00)?(?:\.(0+))?(?![\d:])")
_DOTTED_CLOCK = re.compile(r"0[-/.]\w+[-/.]0+[ T](00?\.00(?:\.00)?)(?!0)")
_OFFSET = re.compile(r"(?:(?i:utc|gmt) ?)?([-+])(0{1,2})(?::?(00))?(?![\d/.-])")
_MERIDIEM = re.compile(r"(?i)(?<![a-z])([ap])\.? ?m\.?(?![a-z])|([上下中]午|凌晨|晚上|早上)")
_FILLER = re.compile(
    r"(?i)(?<![^\W\d_])(?:t|st|nd|rd|th|de|of|at|uhr)(?![^\W\d_])|[年月日号號]|(?:星期|[周週])."
)
_MOST_SHAPES = 5000
_OPEN, _YEAR_FIRST, _YEAR_LAST, _DAY_FIRST = range(1, 5)  # How much a date's spelling settles of its order.
_FEWEST_TELLING = 2  # Dates that only one order reads. One alone may be a slip.
DAY = 86_400_000


@dataclass(frozen=True)
class Shape:
    """Where the fields of a time stand in its text."""

    date: tuple[_Span, ...]
    clock: tuple[_Span, ...]
    """Hour, minute, second and its fraction, as far as they are there."""
    offset: tuple[_Span, ...]
    sign: int
    afternoon: bool | None
    words: tuple[tuple[int, str], ...]
    """A month, a weekday or a zone, with where each stands."""


@dataclass(frozen=True)
class Stamps:
    day: Array
    """Midnight, to the millisecond; NaT where there is no readable date."""
    clock: Array
    """Milliseconds since then, less any offset given in digits; NaN where that is unreadable."""
    zone: Array
    zones: list[str]
    """`zone` is each cell's place among these. "" stands for none."""
    order: str | None


@functools.lru_cache(maxsize=2 * _MOST_SHAPES)
def _shape(text: str) -> Shape | None:
    """`text` has 0 for every digit."""

    def take(found: re.Match[str] | None) -> tuple[_Span, ...]:
        nonlocal text
        if not found:
            return ()
        text = text[: found.start()] + " " * len(found[0]) + text[found.end() :]
        return tuple(found.span(n) for n, part in enumerate(found.groups(), 1) if part and part[0] == "0")

    if len(text) > 64 or re.search(r"[;|\t=<>%*\ufffd]", text):
        return None
    if dotted := _DOTTED_CLOCK.search(text):
        text = text[: dotted.start(1)] + dotted[1].replace(".", ":") + text[dotted.end(1) :]
    half = _MERIDIEM.search(text)
    take(half)
    text = re.sub(r"(?<=0000):(?=00:)", " ", text)
    clock = take(_PACKED_CLOCK.search(text) or _CLOCK.search(text))
    shift = _OFFSET.match(text, len(text) - len(text[clock[-1][1] :].lstrip(" "))) if clock else None
    offset = take(shift)
    text = _FILLER.sub(lambda found: " " * len(found[0]), text)
    words = tuple((found.start(), found[0]) for found in re.finditer(r"[^\W\d_]+(?:[/_][A-Z][a-z]+)*", text))
    numbers = [found.span() for found in re.finditer("0+", text)]
    if numbers and (size := numbers[0][1] - (at := numbers[0][0])) in {8, 10, 12, 14}:
        numbers[:1] = [(at, at + 4), *((n, n + 2) for n in range(at + 4, at + size, 2))]
    named_month = len(numbers) == 2 and any(len(word) > 2 for _, word in words)
    if not clock and len(numbers) > 3 and not words[1:]:
        numbers, clock = numbers[:3], tuple(numbers[3:])
        if len(clock) == 1 and (size := clock[0][1] - (at := clock[0][0])) in {4, 6}:
            clock = tuple((n, n + 2) for n in range(at, at + size, 2))
    sizes = [stop - start for start, stop in numbers]
    is_date = (
        (len(sizes) == 3 or named_month) and set(sizes) <= {1, 2, 4} and sizes.count(4) < 2 and max(sizes) > 1
    )
    is_date &= not (named_month and "0.0" in text) and (
        bool(clock) or len(words) <= named_month + (4 in sizes)
    )
    if (
        not (is_date or (clock and not numbers))
        or len(clock) > 4
        or len(words) > 5
        or any(b - a > 2 for a, b in clock[:3])
    ):
        return None
    afternoon = half and (half[1] or half[2]).lower() in {"p", "下午", "中午", "晚上"}
    return Shape(tuple(numbers), clock, offset, -1 if shift and shift[1] == "-" else 1, afternoon, words)


def is_moment(cell: str) -> bool:
    """Whether a text looks like a date, a clock or both."""
    shape = re.sub("[0-9]", "0", cell)
    if re.fullmatch(r"(?:0{8}|0+([-/.])0+\1[0]+) (?:00?|0000|000000|00\.00(?:\.00)?)", shape):
        return bool(_shape(shape))
    # Other numbers that spaces part are columns, unless a clock or a word holds them together.
    columns = r"[-+\d., ]*\d[ ,]+[-+]?[\d.]+|[^:]*:[\d:.]+,? +[-+]?\d*[.,]\d+"
    return bool(_shape(shape)) and not re.fullmatch(columns, cell)


def parse_stamps(cells: Array, lines: Array, order: str | None) -> Stamps:
    """`cells` are UTF-8 bytes."""
    width = -(-cells.dtype.itemsize // 8) * 8
    letters = np.ascontiguousarray(cells, f"S{width}").view(np.uint8).reshape(-1, width)
    while letters.shape[1] > 8 and not letters.view(np.uint64)[:, -1].any():
        letters = letters[:, :-8]
    width, digits = letters.shape[1], np.ascontiguousarray(letters) - np.uint8(48)
    masked = digits * (digits > 9) + np.uint8(48)
    texts, which = _distinct(masked.view(f"S{width}")[:, 0], masked.view(np.uint64))
    keys, clock = np.zeros(len(cells), np.int64), np.full(len(cells), np.nan)
    zone, zones = np.zeros(len(cells), np.int16), [""]
    for index in np.argsort(-np.bincount(which), stable=True)[:_MOST_SHAPES]:
        text = texts[index].decode(errors="replace")
        shape, rows = (
            _shape(text.rstrip()),
            slice(None) if len(texts) == 1 else np.flatnonzero(which == index),
        )
        if shape:
            keys[rows], clock[rows], named = _fields(shape, text, digits[rows])
            zones += [named] * (named not in zones)
            zone[rows] = zones.index(named)
    dates, which = _distinct(keys, keys[:, None])
    days, order = _calendar(dates, which, cells, lines, order)
    return Stamps(days, clock, zone, zones, order)


def _distinct(values: Array, comparable: Array) -> tuple[Array, Array]:
    """`np.unique` with its inverse, for values that come in runs."""
    changes = np.flatnonzero(comparable[1:] != comparable[:-1]) // comparable.shape[1] + 1
    starts = np.r_[0, changes[np.diff(changes, prepend=0) > 0]][: len(values)]
    found, which = np.unique(values[starts], return_inverse=True)
    return found, np.repeat(which, np.diff(starts, append=len(values)))


def _fields(shape: Shape, text: str, digits: Array) -> tuple[Array | int, Array, str]:
    """Each date's key (four digits for each of its fields, and one for their order), clock and zone."""

    def number(span: _Span) -> Array:
        start, value = len(text[: span[0]].encode()), np.zeros(len(digits), np.int32)
        for place in range(start, start + min(span[1] - span[0], 9)):
            value *= 10
            value += digits[:, place]
        return value

    hour, minute, second = (*map(number, shape.clock[:3]), *[np.zeros(len(digits), np.int64)] * 3)[:3]
    if shape.afternoon is not None:
        hour = np.where(hour <= 12, hour % 12 + 12 * shape.afternoon, hour)
    clock = 1000.0 * (3600 * hour + 60 * minute + second)
    clock[(minute > 59) | (second > 60) | (clock > DAY)] = np.nan
    for start, stop in shape.clock[3:]:
        clock += np.round(number((start, stop)) * 10.0 ** (3 - min(stop - start, 9)))
    for span, milliseconds in zip(shape.offset, (3_600_000, 60_000), strict=False):
        clock -= shape.sign * milliseconds * number(span)
    fields, words = [*map(number, shape.date)], [word for _, word in shape.words]
    sizes = [stop - start for start, stop in shape.date]
    layout = _YEAR_FIRST if sizes[:1] == [4] else _YEAR_LAST if sizes[-1:] == [4] else _OPEN
    if len(fields) == 2:
        months = [word for word in words if _calendar_word(word)]  # The last, since "mar" is also a Tuesday.
        fields.insert(1, np.full(len(digits), _calendar_word(months[-1]) if months else 0))
        layout = layout if layout == _YEAR_FIRST else _DAY_FIRST
    named = "UTC" if shape.offset else " ".join(word for word in words if _calendar_word(word) is None)
    key = (
        (fields[0] * 10**4 + fields[1]).astype(np.int64) * 10**5 + (fields[2] * 10 + layout) if fields else 0
    )
    return key, clock, named


def month_named(word: str) -> int:
    """By its English name, or 0."""
    return _calendar_words(("en",)).get(word.lower(), 0)


def _calendar_word(word: str) -> int | None:
    """A month's number, 0 for a weekday, or None."""
    if word.isupper() and word in {"Z", "UTC", "GMT"}:
        return None
    return _calendar_words(("en",)).get(word.lower(), None) or _calendar_words(_LANGUAGES).get(word.lower())


@functools.cache
def _calendar_words(languages: tuple[str, ...]) -> dict[str, int]:
    from babel import Locale

    words = {"mrz": 3, "mär": 3, "sept": 9}
    for part in ("months", "days"):
        for language in languages:
            for lengths in getattr(Locale.parse(language), part).values():
                for number, name in (*lengths["abbreviated"].items(), *lengths["wide"].items()):
                    words.setdefault(name.lower().rstrip("."), number * (part == "months"))
    return words


def _calendar(
    keys: Array, which: Array, cells: Array, lines: Array, given: str | None
) -> tuple[Array, str | None]:
    """The day of each cell, and the order if it mattered."""
    first, middle, last, layout = keys // 10**9, keys // 10**5 % 10**4, keys // 10 % 10**4, keys % 10

    def read(order: str) -> Array:
        year_first = (layout == _YEAR_FIRST) | ((layout == _OPEN) & (order == "ymd"))
        year_first |= (layout == _DAY_FIRST) & (last < 100) & (given == "ymd")
        month_first = ~year_first & (layout != _DAY_FIRST) & (order == "mdy")
        year = np.where((layout == _YEAR_LAST) & (order == "ymd"), 1e4, np.where(year_first, first, last))
        day = np.where(year_first, last, np.where(month_first, middle, first))
        return calendar_time(full_year(year, first=1970), np.where(month_first, first, middle), day)

    if (layout == _YEAR_LAST).sum() >= 2 * _FEWEST_TELLING:
        changed = _with_changed_order(read("dmy"), read("mdy"), which, lines)
        if changed is not None:
            return changed, "dmy and mdy"
    readings, counts = (
        {order: read(order) for order in ([given] if given else ["dmy", "mdy", "ymd"])},
        np.bincount(which),
    )
    rows = {order: counts[~np.isnat(days)].sum() for order, days in readings.items()}
    # An order is out if it fails on rows that another reads; one such row alone may be a slip.
    best, *others = sorted(
        (o for o in rows if rows[o] >= max(rows.values()) - (len(which) > 100)), key=lambda o: -rows[o]
    )
    for other in others:
        differs = ~np.isnat(readings[best]) & ~np.isnat(readings[other]) & (readings[best] != readings[other])
        if differs.any():
            row = int(differs[which].argmax())
            raise Question(
                f"line {lines[row]}: the date {cells[row].decode(errors='replace')} is ambiguous, "
                "since day and month can be read in more than one order; "
                f"set input.date_order to {' or '.join([best, *others])}",
                {"date_order": best},
            )
    return readings[best][which], best if np.isin(layout, [_OPEN, _YEAR_LAST]).any() else None


def _with_changed_order(day_first: Array, month_first: Array, which: Array, lines: Array) -> Array | None:
    """Joined files may change their order once, at the place that keeps the days in a row."""
    only = [
        ~np.isnat(one) & np.isnat(other)
        for one, other in ((day_first, month_first), (month_first, day_first))
    ]
    if min(map(np.count_nonzero, only)) < _FEWEST_TELLING:
        return None
    starts = np.flatnonzero(np.diff(which, prepend=-1))
    runs = which[starts]
    telling = [np.flatnonzero(mask[runs]) for mask in only]
    early, late = (0, 1) if telling[0][0] < telling[1][0] else (1, 0)
    before, after = ((day_first, month_first)[index][runs] for index in (early, late))
    options = []
    for place in range(telling[early][-1] + 1, telling[late][0] + 1):
        days = np.r_[before[:place], after[place:]]
        between = days[telling[early][-1] : telling[late][0] + 1]
        steps = np.diff(between[~np.isnat(between)]).astype(float)
        if (steps >= 0).all() or (steps <= 0).all():
            options.append((float((steps**2).sum()), place))
    if not options:
        raise InputError(
            f"line {lines[starts[telling[late][0]]]}: some dates have the day first and some the month, "
            "as after a spreadsheet has changed them; write them all as 2018-01-31"
        )
    place = min(options)[1]
    return np.repeat(np.r_[before[:place], after[place:]], np.diff(starts, append=len(which)))

"""Dates and clocks as text.

A cell's shape is its text with 0 for every digit, such as `0000-00-00 00:00`. Each shape is parsed once, and
its digits are then taken from all its cells together, so every spelling is read as fast as the plainest.

A date's layout is what its spelling settles of the order of year, month and day. The order itself ("dmy",
"mdy" or "ymd") is chosen afterwards, for all the cells at once.

A clock here is a time of day, such as 13:30.
"""

import functools
import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError, Question
from twinsea.core.messages import Message, about
from twinsea.parsing.numbers import calendar_time, full_year
from twinsea.parsing.reading import at_line

DAY = 86_400_000  # Milliseconds.

_Span = tuple[int, int]
_LANGUAGES = ("en", "de", "fr", "es", "it", "nl", "pt", "da", "sv", "nb", "pl", "ru", "tr", "id")

# These patterns are matched against shapes, so 0 stands for any digit.
_CLOCK = re.compile(
    r"""
    (?<![\d:+]) (0{1,2})                        # The hour,
    (?: (?::|[时時点點]|h) (0{1,2})             # then the minute,
        (?: [:分m] (0{1,2}) (?:[.,:](0+))? )?   # and perhaps the second and its fraction;
        [分秒s]?
      | [时時点點]                              # or the hour alone, in Chinese.
    ) (?![\d])
    """,
    re.VERBOSE,
)
_PACKED_CLOCK = re.compile(r"(?<=0[Tt])(00)(00)(00)?(?:\.(0+))?(?![\d:])")  # 20180131T063000.5
_DOTTED_CLOCK = re.compile(r"0[-/.]\w+[-/.]0+[ T](00?\.00(?:\.00)?)(?!0)")  # 31/01/2018 06.30.00
_COLON_AFTER_THE_YEAR = re.compile(r"(?<=0000):(?=00:)")  # 31/Jan/2018:06:30
_OFFSET = re.compile(r"(?:(?i:utc|gmt) ?)?([-+])(0{1,2})(?::?(00))?(?![\d/.-])")  # +08:00, UTC-5
_MERIDIEM = re.compile(r"(?i)(?<![a-z])([ap])\.? ?m\.?(?![a-z])|([上下中]午|凌晨|晚上|早上)")  # PM, a.m.
# Words that add nothing, as in "31st of January at", and Chinese date marks and weekdays.
_FILLER = re.compile(
    r"(?i)(?<![^\W\d_])(?:t|st|nd|rd|th|de|of|at|uhr)(?![^\W\d_])|[年月日号號]|(?:星期|[周週])."
)
_WORD = re.compile(r"[^\W\d_]+(?:[/_][A-Z][a-z]+)*")  # Jan, CET, America/New_York
# A run of one mark is what is left where lines were overwritten, or a spreadsheet's column was too narrow.
_NEVER_IN_A_TIME = re.compile(r"[;|\t=<>%*\ufffd]|([^\w\s])\1\1")
# 20180131 0630, 2018-01-31 06, 31.01.2018 06.30
_DATE_AND_CLOCK_WITHOUT_COLONS = re.compile(r"(?:0{8}|0+([-/.])0+\1[0]+) (?:00?|0000|000000|00\.00(?:\.00)?)")
# "2018 1 31", or a clock and then a measurement: "06:30 1.25".
_SEVERAL_COLUMNS = re.compile(r"[-+\d., ]*\d[ ,]+[-+]?[\d.]+|[^:]*:[\d:.]+,? +[-+]?\d*[.,]\d+")

_AFTERNOON_WORDS = {"p", "下午", "中午", "晚上"}
_PACKED_DATE_DIGITS = {8, 10, 12, 14}  # From 20180131 to 20180131063000.
_PACKED_CLOCK_DIGITS = {4, 6}
_LONGEST_SHAPE = 64  # Characters.
_MOST_WORDS = 5
_MOST_SHAPES = 5000
_MOST_DIGITS = 9  # Of one field, so that it fits an int32.
_WORD_BYTES = 8  # Cells are compared as uint64.
_ZERO = np.uint8(ord("0"))

# The layouts. A cell with no date has 0.
_NO_DATE = 0
_ANY_ORDER = 1  # 01/02/03
_YEAR_FIRST = 2  # 2003-02-01
_YEAR_LAST = 3  # 01/02/2003
_DAY_FIRST = 4  # 1 Feb 2003

_FEWEST_DECISIVE_DATES = 2  # Dates that only one order reads. One alone may be a typing error.
_MOST_ROWS_WITHOUT_A_SLIP = 100  # In a longer table, an order may fail on one row and still be right.
_IMPOSSIBLE_YEAR = 1e4


@dataclass(frozen=True)
class Shape:
    """Where the fields of a time stand in its text."""

    date: tuple[_Span, ...]
    """Three numbers as written; two if the month is a word; none for a clock alone."""
    clock: tuple[_Span, ...]
    """Hour, minute, second and its fraction, as far as they are there."""
    offset: tuple[_Span, ...]
    """Hours and minutes from UTC, as far as they are there."""
    offset_sign: int
    afternoon: bool | None
    """None for a 24-hour clock."""
    words: tuple[str, ...]
    """Each may be a month, a weekday or a zone."""


class _DateFields(NamedTuple):
    """The three numbers of each distinct date as they are written, and its layout."""

    first: Array
    middle: Array
    last: Array
    layout: Array


@dataclass(frozen=True)
class Stamps:
    """The date, clock and zone of each cell."""

    day: Array
    """Midnight, to the millisecond; NaT where there is no readable date."""
    clock: Array
    """Milliseconds since then, less any offset given in digits; NaN where that is unreadable."""
    zone: Array
    zones: list[str]
    """`zone` is each cell's place among these. "" stands for none."""
    order: str | None
    """The order that the dates were read in; None if their spelling settles it."""


def is_moment(cell: str) -> bool:
    """Whether a text looks like a date, a clock or both."""
    shape_text = re.sub("[0-9]", "0", cell)
    if not _parse_shape(shape_text):
        return False
    if _DATE_AND_CLOCK_WITHOUT_COLONS.fullmatch(shape_text):
        return True
    return not _SEVERAL_COLUMNS.fullmatch(cell)


def parse_stamps(cells: Array, lines: Array, order: str | None) -> Stamps:
    """Read cells of UTF-8 bytes as times. `lines` are their line numbers, for messages.

    If `order` is None it is found from the dates, and a `Question` is raised if they do not settle it.
    """
    digits = _byte_matrix(cells) - _ZERO  # Any other character wraps round to more than 9.
    shape_bytes = digits * (digits > 9) + _ZERO
    shape_texts, shape_of_cell = _unique_in_runs(
        shape_bytes.view(f"S{digits.shape[1]}")[:, 0], shape_bytes.view(np.uint64)
    )

    date_keys = np.zeros(len(cells), np.int64)
    clock = np.full(len(cells), np.nan)
    zone = np.zeros(len(cells), np.int16)
    zones = [""]
    commonest_first = np.argsort(-np.bincount(shape_of_cell), stable=True)
    for index in commonest_first[:_MOST_SHAPES]:
        text = shape_texts[index].decode(errors="replace")
        shape = _parse_shape(text.rstrip())
        if not shape:
            continue
        rows = slice(None) if len(shape_texts) == 1 else np.flatnonzero(shape_of_cell == index)
        own_digits = digits[rows]
        clock[rows] = _clock_milliseconds(shape, text, own_digits)
        if shape.date:
            date_keys[rows] = _date_keys(shape, text, own_digits)
        zone_name = _zone_name(shape)
        if zone_name not in zones:
            zones.append(zone_name)
        zone[rows] = zones.index(zone_name)

    distinct_keys, date_of_cell = _unique_in_runs(date_keys, date_keys[:, None])
    days, order = _days_and_order(_unpack_date_keys(distinct_keys), date_of_cell, cells, lines, order)
    return Stamps(days, clock, zone, zones, order)


@functools.lru_cache(maxsize=2 * _MOST_SHAPES)
def _parse_shape(text: str) -> Shape | None:
    """Find the fields in a text that has 0 for every digit. None if it is no date or clock.

    Each part is blanked out once it is found, so that the rest keep their places.
    """
    if len(text) > _LONGEST_SHAPE or _NEVER_IN_A_TIME.search(text):
        return None
    if dotted := _DOTTED_CLOCK.search(text):
        text = text[: dotted.start(1)] + dotted[1].replace(".", ":") + text[dotted.end(1) :]

    afternoon = None
    if meridiem := _MERIDIEM.search(text):
        afternoon = (meridiem[1] or meridiem[2]).lower() in _AFTERNOON_WORDS
        text = _blanked(text, meridiem)

    text = _COLON_AFTER_THE_YEAR.sub(" ", text)
    clock: tuple[_Span, ...] = ()
    offset: tuple[_Span, ...] = ()
    offset_sign = 1
    if clock_match := _PACKED_CLOCK.search(text) or _CLOCK.search(text):
        clock = _spans_of_digits(clock_match)
        text = _blanked(text, clock_match)
        after_clock = text[clock[-1][1] :].lstrip(" ")
        if offset_match := _OFFSET.match(text, len(text) - len(after_clock)):
            offset = _spans_of_digits(offset_match)
            offset_sign = -1 if offset_match[1] == "-" else 1
            text = _blanked(text, offset_match)

    text = _FILLER.sub(lambda filler: " " * len(filler[0]), text)
    words = tuple(_WORD.findall(text))
    numbers = _spans_of_numbers(text)
    if not clock and len(numbers) > 3 and len(words) <= 1:  # As in 2018 01 31 06 30.
        clock = numbers[3:]
        numbers = numbers[:3]
        if len(clock) == 1 and _length(clock[0]) in _PACKED_CLOCK_DIGITS:
            clock = _pairs_of_digits(*clock[0])

    is_clock_alone = bool(clock) and not numbers
    if not is_clock_alone and not _is_date(text, numbers, words, has_clock=bool(clock)):
        return None
    if len(clock) > 4 or any(_length(span) > 2 for span in clock[:3]) or len(words) > _MOST_WORDS:
        return None
    return Shape(numbers, clock, offset, offset_sign, afternoon, words)


def _blanked(text: str, match: re.Match[str]) -> str:
    return text[: match.start()] + " " * len(match[0]) + text[match.end() :]


def _spans_of_digits(match: re.Match[str]) -> tuple[_Span, ...]:
    """The spans of the match's groups that hold digits."""
    groups = enumerate(match.groups(), 1)
    return tuple(match.span(number) for number, group in groups if group and group[0] == "0")


def _spans_of_numbers(text: str) -> tuple[_Span, ...]:
    """Where each run of digits stands. A packed date at the start is cut into its fields."""
    spans = tuple(number.span() for number in re.finditer("0+", text))
    if not spans or _length(spans[0]) not in _PACKED_DATE_DIGITS:
        return spans
    start, stop = spans[0]
    year = (start, start + 4)
    return (year, *_pairs_of_digits(start + 4, stop), *spans[1:])


def _pairs_of_digits(start: int, stop: int) -> tuple[_Span, ...]:
    return tuple((place, place + 2) for place in range(start, stop, 2))


def _length(span: _Span) -> int:
    return span[1] - span[0]


def _is_date(text: str, numbers: tuple[_Span, ...], words: tuple[str, ...], *, has_clock: bool) -> bool:
    """Whether the text has three numbers, or two and a month's name, with the lengths of a date's fields."""
    lengths = [_length(span) for span in numbers]
    has_month_name = len(numbers) == 2 and any(len(word) > 2 for word in words)
    if len(numbers) != 3 and not has_month_name:
        return False
    if not set(lengths) <= {1, 2, 4} or lengths.count(4) > 1 or max(lengths) == 1:
        return False
    if has_month_name and "0.0" in text:  # A decimal number and a word, as in "12.5 knots".
        return False
    if has_clock:
        return True
    most_words = 1 if has_month_name else 0
    if 4 in lengths:  # A full year makes it sure enough to allow a weekday or a zone.
        most_words += 1
    return len(words) <= most_words


def _byte_matrix(cells: Array) -> Array:
    """The cells' bytes by cell and place, in as few whole uint64 words as hold the longest."""
    width = math.ceil(cells.dtype.itemsize / _WORD_BYTES) * _WORD_BYTES
    matrix = np.ascontiguousarray(cells, f"S{width}").view(np.uint8).reshape(-1, width)
    while matrix.shape[1] > _WORD_BYTES and not matrix.view(np.uint64)[:, -1].any():
        matrix = matrix[:, :-_WORD_BYTES]
    return np.ascontiguousarray(matrix)


def _unique_in_runs(values: Array, as_integers: Array) -> tuple[Array, Array]:
    """`np.unique` with its inverse, but faster for values that come in runs.

    `as_integers` has a row of integers for each value, which are quicker to compare than text.
    """
    changed_rows = np.flatnonzero(as_integers[1:] != as_integers[:-1]) // as_integers.shape[1] + 1
    is_new_row = np.diff(changed_rows, prepend=0) > 0
    run_starts = np.r_[0, changed_rows[is_new_row]][: len(values)]
    distinct, value_of_run = np.unique(values[run_starts], return_inverse=True)
    return distinct, np.repeat(value_of_run, np.diff(run_starts, append=len(values)))


def _number_at(span: _Span, text: str, digits: Array) -> Array:
    """The number that each cell has there. `span` counts characters of `text`, and `digits` counts bytes."""
    first_byte = len(text[: span[0]].encode())
    value = np.zeros(len(digits), np.int32)
    for place in range(first_byte, first_byte + min(_length(span), _MOST_DIGITS)):
        value *= 10
        value += digits[:, place]
    return value


def _clock_milliseconds(shape: Shape, text: str, digits: Array) -> Array:
    """Each cell's time since midnight, less its offset from UTC. NaN if it is impossible."""
    fields = [_number_at(span, text, digits) for span in shape.clock[:3]]
    while len(fields) < 3:
        fields.append(np.zeros(len(digits), np.int64))
    hour, minute, second = fields
    if shape.afternoon is not None:
        first_hour = 12 if shape.afternoon else 0
        hour = np.where(hour <= 12, hour % 12 + first_hour, hour)

    clock: Array = 1000.0 * (3600 * hour + 60 * minute + second)
    clock[(minute > 59) | (second > 60) | (clock > DAY)] = np.nan
    if len(shape.clock) > 3:
        fraction = shape.clock[3]
        decimals = min(_length(fraction), _MOST_DIGITS)
        clock += np.round(_number_at(fraction, text, digits) * 10.0 ** (3 - decimals))
    for span, milliseconds in zip(shape.offset, (3_600_000, 60_000), strict=False):
        clock -= shape.offset_sign * milliseconds * _number_at(span, text, digits)
    return clock


def _date_keys(shape: Shape, text: str, digits: Array) -> Array:
    """Each cell's date as one integer: four digits for each of its three numbers, and one for its layout."""
    numbers = [_number_at(span, text, digits) for span in shape.date]
    has_month_name = len(numbers) == 2
    if has_month_name:
        numbers.insert(1, np.full(len(digits), _month_among(shape.words)))

    if _length(shape.date[0]) == 4:
        layout = _YEAR_FIRST
    elif has_month_name:
        layout = _DAY_FIRST
    elif _length(shape.date[-1]) == 4:
        layout = _YEAR_LAST
    else:
        layout = _ANY_ORDER
    first, middle, last = numbers
    keys: Array = (first * 10**4 + middle).astype(np.int64) * 10**5 + (last * 10 + layout)
    return keys


def _unpack_date_keys(keys: Array) -> _DateFields:
    return _DateFields(
        first=keys // 10**9, middle=keys // 10**5 % 10**4, last=keys // 10 % 10**4, layout=keys % 10
    )


def _month_among(words: tuple[str, ...]) -> int:
    """The number of the last month that is named, or 0. The last counts, since "mar" is also a Tuesday."""
    for word in reversed(words):
        if month := _calendar_word(word):
            return month
    return 0


def _zone_name(shape: Shape) -> str:
    """The words that are no month or weekday; or UTC, if an offset in digits has been taken off."""
    if shape.offset:
        return "UTC"
    return " ".join(word for word in shape.words if _calendar_word(word) is None)


def month_named(word: str) -> int:
    """The number of the month with this English name, or 0."""
    return _calendar_words(("en",)).get(word.lower(), 0)


def _calendar_word(word: str) -> int | None:
    """A month's number, 0 for a weekday, or None."""
    if word in {"Z", "UTC", "GMT"}:
        return None
    return _calendar_words(("en",)).get(word.lower(), None) or _calendar_words(_LANGUAGES).get(word.lower())


@functools.cache
def _calendar_words(languages: tuple[str, ...]) -> dict[str, int]:
    """The names of months, with their numbers, and of weekdays, with 0. A month's name wins over a day's."""
    from babel import Locale

    words = {"mrz": 3, "mär": 3, "sept": 9}
    for part in ("months", "days"):
        for language in languages:
            for lengths in getattr(Locale.parse(language), part).values():
                for number, name in (*lengths["abbreviated"].items(), *lengths["wide"].items()):
                    words.setdefault(name.lower().rstrip("."), number if part == "months" else 0)
    return words


def _days_and_order(
    dates: _DateFields, date_of_cell: Array, cells: Array, lines: Array, stated_order: str | None
) -> tuple[Array, str | None]:
    """The day of each cell, and the order that was used if the spelling left it open."""
    if ((dates.layout == _YEAR_FIRST) | (dates.layout == _NO_DATE)).all():
        return calendar_time(full_year(dates.first, first=1970), dates.middle, dates.last)[date_of_cell], None

    if (dates.layout == _YEAR_LAST).sum() >= 2 * _FEWEST_DECISIVE_DATES:
        day_first = _days_in_order(dates, "dmy", stated_order)
        month_first = _days_in_order(dates, "mdy", stated_order)
        days = _days_if_order_changes(day_first, month_first, date_of_cell, lines)
        if days is not None:
            return days, "dmy and mdy"

    orders = [stated_order] if stated_order else ["dmy", "mdy", "ymd"]
    days_by_order = {order: _days_in_order(dates, order, stated_order) for order in orders}
    best, *rivals = _possible_orders(days_by_order, date_of_cell)
    days = days_by_order[best]
    for rival in rivals:
        rival_days = days_by_order[rival]
        differs = ~np.isnat(days) & ~np.isnat(rival_days) & (days != rival_days)
        if differs.any():
            row = int(differs[date_of_cell].argmax())
            raise _ambiguous_date(cells[row].decode(errors="replace"), lines[row], [best, *rivals])
    order_matters = np.isin(dates.layout, [_ANY_ORDER, _YEAR_LAST]).any()
    return days[date_of_cell], best if order_matters else None


def _days_in_order(dates: _DateFields, order: str, stated_order: str | None) -> Array:
    """Each distinct date, read in this order as far as its layout allows. NaT where that is impossible."""
    first, middle, last, layout = dates
    is_year_first = layout == _YEAR_FIRST
    if order == "ymd":
        is_year_first |= layout == _ANY_ORDER
    if stated_order == "ymd":  # Only a setting makes 18-Jan-31 a day of 2018.
        is_year_first |= (layout == _DAY_FIRST) & (last < 100)
    is_month_first = ~is_year_first & (layout != _DAY_FIRST) & (order == "mdy")

    year = np.where(is_year_first, first, last)
    year = np.where((layout == _YEAR_LAST) & (order == "ymd"), _IMPOSSIBLE_YEAR, year)
    month = np.where(is_month_first, first, middle)
    day = np.where(is_month_first, middle, first)
    day = np.where(is_year_first, last, day)
    return calendar_time(full_year(year, first=1970), month, day)


def _possible_orders(days_by_order: dict[str, Array], date_of_cell: Array) -> list[str]:
    """The orders that read the most rows, from the best down. In a long table, one row fewer will do."""
    cells_per_date = np.bincount(date_of_cell)
    rows_read = {order: cells_per_date[~np.isnat(days)].sum() for order, days in days_by_order.items()}
    fewest_rows = max(rows_read.values())
    if len(date_of_cell) > _MOST_ROWS_WITHOUT_A_SLIP:
        fewest_rows -= 1
    possible = [order for order, rows in rows_read.items() if rows >= fewest_rows]
    return sorted(possible, key=lambda order: -rows_read[order])


def _ambiguous_date(date: str, line: int, orders: list[str]) -> Question:
    advice = (
        f"day and month can be read in more than one order; set input.date_order to {' or '.join(orders)}"
    )
    cause = Message("the date {date} is ambiguous, since {advice}", date=date, advice=advice)
    return Question(about(at_line(line), cause), {"date_order": orders[0]})


def _days_if_order_changes(
    day_first: Array, month_first: Array, date_of_cell: Array, lines: Array
) -> Array | None:
    """The day of each cell, if some dates need the day first and others the month. Otherwise None.

    Files that were joined may change their order once. The change is put where the days then run one way,
    with the smallest steps. `day_first` and `month_first` are the distinct dates, read in each order.
    """
    needs_day_first = ~np.isnat(day_first) & np.isnat(month_first)
    needs_month_first = ~np.isnat(month_first) & np.isnat(day_first)
    if min(np.count_nonzero(needs_day_first), np.count_nonzero(needs_month_first)) < _FEWEST_DECISIVE_DATES:
        return None

    # A run is a stretch of cells with one date.
    run_starts = np.flatnonzero(np.diff(date_of_cell, prepend=-1))
    date_of_run = date_of_cell[run_starts]
    days_before = day_first[date_of_run]
    days_after = month_first[date_of_run]
    runs_before = np.flatnonzero(needs_day_first[date_of_run])
    runs_after = np.flatnonzero(needs_month_first[date_of_run])
    if runs_after[0] < runs_before[0]:
        days_before, days_after = days_after, days_before
        runs_before, runs_after = runs_after, runs_before
    last_before, first_after = runs_before[-1], runs_after[0]

    roughness_by_change = {}
    for change in range(last_before + 1, first_after + 1):
        days = np.r_[days_before[last_before:change], days_after[change : first_after + 1]]
        steps = np.diff(days[~np.isnat(days)]).astype(float)
        if (steps >= 0).all() or (steps <= 0).all():
            roughness_by_change[change] = float((steps**2).sum())
    if not roughness_by_change:
        cause = Message(
            "some dates have the day first and some the month, as after a spreadsheet has changed them; "
            "write them all as 2018-01-31"
        )
        raise InputError(about(at_line(lines[run_starts[first_after]]), cause))
    change = min(roughness_by_change, key=lambda change: roughness_by_change[change])
    day_of_run = np.r_[days_before[:change], days_after[change:]]
    return np.repeat(day_of_run, np.diff(run_starts, append=len(date_of_cell)))

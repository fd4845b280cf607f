"""A time that a title or a file's name gives for what has none of its own.

A clock here is a time of day, such as 13:30.
"""

import re
from typing import NamedTuple

import numpy as np

from twinsea.parsing import limits
from twinsea.parsing.dates import is_moment, parse_stamps
from twinsea.parsing.zones import EXPORT_WORDS

_YEAR_FIRST = re.compile(
    r"""
    (?<!\d) (\d{4}) ([-_./]?) (\d\d?) \2 (\d\d?)    # Year, separator, month and day.
    (?: [-_T\ .]? (\d\d)                            # Hour,
        (?: [-_:.h]? (\d\d)                         # minute
            (?: [-_:.m]? (\d\d) )?                  # and second.
        )?
    )?
    (?!\d) \ ? (Z|UTC)?
    """,
    re.VERBOSE,
)
_START_WORD = re.compile(r"(?i)start|begin|\btime\b|\bdate\b|开始|開始|起始|[时時][间間]|日期")
_LABEL_OF_ANOTHER_TIME = re.compile(r"(?i)\b(end|stop)|deploy|calib|结束")
_LABEL_CHARACTERS = 12
_LABEL = re.compile(r"^\D*?[:=,\t;] *")  # The "Start: " of "Start: 2018-01-31".
_HOUR_JOINED_TO_A_DATE = re.compile(r"\d{10}|T\d")  # 2018013106, 2018-01-31T06


class Start(NamedTuple):
    time: np.datetime64
    has_clock: bool
    zone: str
    source: str = ""
    """`title` or `name`."""


def stated_start(title: str, file_name: str, order: str | None) -> Start | None:
    """The start that the title gives, if it gives just one, or else the one in the file's name.

    A start with a clock is preferred to a date alone.
    """
    in_title = {moment_in(line, order) for line in title.split("\n") if _may_give_the_start(line)}
    starts = [start._replace(source="title") for start in in_title if start]
    if len(starts) > 1:
        starts = []
    if in_name := moment_in(file_name, order=None, in_name=True):
        starts.append(in_name._replace(source="name"))
    return max(starts, key=lambda start: start.has_clock, default=None)


def _may_give_the_start(line: str) -> bool:
    if not _START_WORD.search(line) or EXPORT_WORDS.search(line.lower()):
        return False
    return not _LABEL_OF_ANOTHER_TIME.search(line[:_LABEL_CHARACTERS])


def moment_in(text: str, order: str | None, *, first_year: int = 1950, in_name: bool = False) -> Start | None:
    """The time that follows a line's label, or else the first date in the text that has its year first.

    `order` is that of day, month and year. In a file's name (`in_name`), only the second kind is sought.
    """
    if not in_name and (start := _moment_after_label(text, order)):
        return start
    for match in _YEAR_FIRST.finditer(text):
        year, separator, month, day, hour, minute, second, zone = match.groups("")
        if not separator and len(month + day) < 4:
            continue
        try:
            time = np.datetime64(f"{year}-{month:0>2}-{day:0>2}T{hour:0>2}:{minute:0>2}:{second:0>2}", "ms")
        except ValueError:
            continue
        if first_year <= int(year) <= limits.YEARS[1]:
            # A lone number after a date may count files, not hours.
            has_clock = bool(minute or _HOUR_JOINED_TO_A_DATE.search(match[0]))
            return Start(time, has_clock, zone)
    return None


def _moment_after_label(line: str, order: str | None) -> Start | None:
    cell = _LABEL.sub("", line).strip(' ,;\t"')
    if not is_moment(cell):
        return None
    stamps = parse_stamps(np.array([cell.encode()]), np.ones(1, int), order)
    if np.isnat(stamps.day[0]) or not np.isfinite(stamps.clock[0]):
        return None
    time = stamps.day[0] + np.timedelta64(int(stamps.clock[0]), "ms")
    has_clock = bool(re.search(r"\d[:时h]", cell))
    return Start(time, has_clock, stamps.zones[stamps.zone[0]])

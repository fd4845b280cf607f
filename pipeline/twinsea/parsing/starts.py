"""A time that a title or a file's name gives for what has none of its own."""

import re
from typing import NamedTuple

import numpy as np

from twinsea.parsing.dates import is_moment, parse_stamps
from twinsea.parsing.zones import OF_THE_FILE

_YEAR_FIRST = re.compile(
    r"(?<!\d)(\d{4})([-_./]?)(\d\d?)\2(\d\d?)(?:[-_T "
    r".]?(\d\d)(?:[-_:.h]?(\d\d)(?:[-_:.m]?(\d\d))?)?)?(?!\d) ?(Z|UTC)?"
)
_CUE = re.compile(r"(?i)start|begin|\btime\b|\bdate\b|开始|開始|起始|[时時][间間]|日期")


class Start(NamedTuple):
    time: np.datetime64
    has_clock: bool
    zone: str
    source: str = ""


def stated_start(title: str, file_name: str, order: str | None) -> Start | None:
    lines = [line for line in title.split("\n") if _CUE.search(line) and not OF_THE_FILE.search(line.lower())]
    lines = [line for line in lines if not re.search(r"(?i)\b(end|stop)|deploy|calib|结束", line[:12])]
    titled = {moment for line in lines if (moment := moment_in(line, order))}
    found = [start._replace(source="title") for start in titled if len(titled) == 1]
    found += [start._replace(source="name") for start in [moment_in(file_name, None, in_name=True)] if start]
    return max(found, key=lambda start: start.has_clock, default=None)


def moment_in(text: str, order: str | None, *, first_year: int = 1950, in_name: bool = False) -> Start | None:
    cell = re.sub(r"^\D*?[:=,\t;] *", "", text).strip(' ,;\t"')
    if not in_name and is_moment(cell):
        stamps = parse_stamps(np.array([cell.encode()]), np.ones(1, int), order)
        if not np.isnat(stamps.day[0]) and np.isfinite(stamps.clock[0]):
            time = stamps.day[0] + np.timedelta64(int(stamps.clock[0]), "ms")
            return Start(time, bool(re.search(r"\d[:时h]", cell)), stamps.zones[stamps.zone[0]])
    for found in _YEAR_FIRST.finditer(text):
        year, _, month, day, *clock, zone = found.groups("")
        if not found[2] and len(month + day) < 4:
            continue
        try:
            time = np.datetime64(f"{year}-{month:0>2}-{day:0>2}T" + ":".join(f"{n:0>2}" for n in clock), "ms")
        except ValueError:
            continue
        if first_year <= int(year) < 2200:  # A lone number after a date may count files, not hours.
            return Start(time, bool(clock[1] or re.search(r"\d{10}|T\d", found[0])), zone)
    return None

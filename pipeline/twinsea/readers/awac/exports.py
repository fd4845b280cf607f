"""What the text exports share: their date columns, and the .hdr and .whd files that describe them."""

import functools
import re
from dataclasses import dataclass

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import Rows, calendar_time, dated, load_text, parse_rows
from twinsea.parsing.reading import Defects
from twinsea.parsing.source import Head, Source, read_text, spaced


def export_time(values: Array) -> Array:
    """The station's clock, from the six columns month, day, year, hour, minute and second."""
    month, day, year, *rest = values[:, :6].T
    return calendar_time(year, month, day, *rest)


def dated_width(head: Head) -> int:
    """The number of columns, if rows start with the exports' date; else 0."""
    if not head.numbers or len(head.numbers[0]) < 7:
        return 0
    return len(head.numbers[0]) if np.isnat(export_time(np.array(head.numbers))).mean() <= 0.5 else 0


def read_rows(source: Source, defects: Defects) -> Rows:
    numbers = Head(source).numbers
    if not numbers:
        raise InputError(f"{source.path.name} does not start with rows of numbers")
    return parse_rows(spaced(load_text(source, defects)), len(numbers[0]), defects)


def dated_rows(rows: Rows, hints: Hints, defects: Defects) -> tuple[Rows, Array]:
    return dated(rows, export_time(rows.values) - hints.offset, defects)


def is_burst_headers(head: Head) -> bool:
    """A .whd has as many columns as some .wap layouts, but a sample count and a sound speed among them."""
    if dated_width(head) not in {23, 24, 25}:
        return False
    samples, sound_speed = np.median(np.array(head.numbers)[:, [7, 10]], axis=0)
    return bool(samples >= 64 and 1300 < sound_speed < 1700)


def is_description(head: Head) -> bool:
    return bool(re.search(r"(?m)^(User setup|Data file format)\s*\n-{10}", head.text)) or (
        bool(head.lines) and bool(re.fullmatch(r"(?i)\[.+\.w(pr|ap|as)\]", head.lines[0]))
    )


@dataclass(frozen=True)
class BurstHeaders:
    time: Array
    counter: Array
    samples: Array
    attitude: Array
    """Heading, pitch and roll in degrees."""


def read_burst_headers(source: Source, hints: Hints, defects: Defects) -> BurstHeaders:
    rows, found = _burst_header_rows(source, source.stored.path.stat().st_mtime_ns)
    defects.absorb({f"{kind} in {source.path.name}": details for kind, details in found.items()})
    rows, time = dated_rows(rows, hints, Defects())
    return BurstHeaders(time, rows.values[:, 6], rows.values[:, 7], rows.values[:, 11:14])


@functools.lru_cache(maxsize=2)
def _burst_header_rows(source: Source, modified: int) -> tuple[Rows, Defects]:
    """Cached, because thousands of per-burst files share one .whd."""
    if not is_burst_headers(Head(source)):
        raise InputError(f"{source.path.name} beside it does not hold AWAC burst headers")
    defects = Defects()
    return read_rows(source, defects), defects


@dataclass(frozen=True)
class Description:
    """What a .hdr says of the wave bursts."""

    rate: float | None = None
    samples: float | None = None
    has_surface_tracking: bool = True


def read_description(source: Source | None) -> Description:
    if source is None:
        return Description()
    text = read_text(source)[0]

    def number(key: str) -> float | None:
        found = re.search(rf"(?im)^\s*Wave - {key}\s+(\d+(?:[.,]\d+)?)", text)
        return float(found[1].replace(",", ".")) or None if found else None

    columns = re.search(r"(?ims)^\[[^\n]*\.wad\][ \t]*\n(.*?)(?:^-{10}|^\[|\Z)", text)
    tracked = not columns or bool(re.search(r"\bAST\b|Distance", columns[1]))
    return Description(number("Sampling rate"), number("Number of samples"), tracked)

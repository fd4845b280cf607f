"""What the AWAC's text exports share: their date columns, and the .hdr and .whd files that describe them.

An export is rows of numbers parted by spaces, with no heading. A date is six columns: month, day, year, hour,
minute and second. The .whd has one such row for each burst, and the .hdr lists the instrument's settings.
"""

import functools
import re
from dataclasses import dataclass

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import Rows, calendar_time, dated, load_text, parse_rows
from twinsea.parsing.reading import Defects
from twinsea.parsing.source import Head, Source, read_text, with_spaces_between_cells
from twinsea.readers.companions import naming_file

DATE_COLUMNS = 6
_MOST_UNDATED_SHARE = 0.5

# The columns of a .whd, counted from 0.
_WHD_WIDTHS = {23, 24, 25}
_BURST_COUNTER = 6
_SAMPLE_COUNT = 7
_SOUND_SPEED = 10
_HEADING_PITCH_ROLL = slice(11, 14)

_FEWEST_BURST_SAMPLES = 64
_SLOWEST_SOUND, _FASTEST_SOUND = 1300, 1700  # m/s, in water.

_HDR_SECTION_TITLE = re.compile(r"(?m)^(User setup|Data file format)\s*\n-{10}")
_HDR_SOURCE_PATH = re.compile(r"(?i)\[.+\.w(pr|ap|as)\]")
# The lines under `[path.wad]`, up to a line of dashes or the next file's path.
_HDR_WAD_COLUMNS = re.compile(r"(?ims)^\[[^\n]*\.wad\][ \t]*\n(.*?)(?:^-{10}|^\[|\Z)")


def export_time(values: Array) -> Array:
    """The time of each row on the station's clock, from its date columns."""
    month, day, year, hour, minute, second = values[:, :DATE_COLUMNS].T
    return calendar_time(year, month, day, hour, minute, second)


def dated_width(head: Head) -> int:
    """The number of columns, if rows start with the exports' date; else 0."""
    if not head.numbers or len(head.numbers[0]) <= DATE_COLUMNS:
        return 0
    undated_share = np.isnat(export_time(np.array(head.numbers))).mean()
    return len(head.numbers[0]) if undated_share <= _MOST_UNDATED_SHARE else 0


def read_rows(source: Source, defects: Defects) -> Rows:
    """All the rows of an export, which must be as wide as its first rows."""
    first_rows = Head(source).numbers
    if not first_rows:
        raise InputError(Message("{file} does not start with rows of numbers", file=source.path.name))
    return parse_rows(with_spaces_between_cells(load_text(source, defects)), len(first_rows[0]), defects)


def dated_rows(rows: Rows, hints: Hints, defects: Defects) -> tuple[Rows, Array]:
    """The rows that have a possible date, and their times in UTC."""
    return dated(rows, export_time(rows.values) - hints.offset, defects)


def is_burst_headers(head: Head) -> bool:
    """A .whd has as many columns as some .wap layouts, but a sample count and a sound speed among them."""
    if dated_width(head) not in _WHD_WIDTHS:
        return False
    samples, sound_speed = np.median(np.array(head.numbers)[:, [_SAMPLE_COUNT, _SOUND_SPEED]], axis=0)
    return bool(samples >= _FEWEST_BURST_SAMPLES and _SLOWEST_SOUND < sound_speed < _FASTEST_SOUND)


def is_description(head: Head) -> bool:
    """Whether it is a .hdr or .whr, by a section's title or by the source's path in line 1."""
    if _HDR_SECTION_TITLE.search(head.text):
        return True
    return bool(head.lines and _HDR_SOURCE_PATH.fullmatch(head.lines[0]))


@dataclass(frozen=True)
class BurstHeaders:
    """What a .whd says of each burst."""

    time: Array
    """When it starts, in UTC."""
    counter: Array
    samples: Array
    """How many rows it has in the .wad."""
    attitude: Array
    """Heading, pitch and roll in degrees."""


def read_burst_headers(source: Source, hints: Hints, defects: Defects) -> BurstHeaders:
    rows, whd_defects = _burst_header_rows(source, source.stored.path.stat().st_mtime_ns)
    defects.absorb(naming_file(whd_defects, source))
    rows, time = dated_rows(rows, hints, Defects())
    return BurstHeaders(
        time=time,
        counter=rows.values[:, _BURST_COUNTER],
        samples=rows.values[:, _SAMPLE_COUNT],
        attitude=rows.values[:, _HEADING_PITCH_ROLL],
    )


@functools.lru_cache(maxsize=2)
def _burst_header_rows(source: Source, modified: int) -> tuple[Rows, Defects]:
    """The rows and the defects of a .whd.

    Cached, because thousands of per-burst files share one .whd. `modified` is only part of the cache's key.
    """
    if not is_burst_headers(Head(source)):
        raise InputError(Message("{file} beside it does not hold AWAC burst headers", file=source.path.name))
    defects = Defects()
    return read_rows(source, defects), defects


@dataclass(frozen=True)
class Description:
    """What a .hdr says of the wave bursts."""

    rate: float | None = None
    """Of the rows of the .wad, in Hz."""
    samples: float | None = None
    """Rows in a burst."""
    has_surface_tracking: bool = True
    """False for an Aquadopp, whose .wad has as many columns but no ranges to the surface."""


def read_description(source: Source | None) -> Description:
    if source is None:
        return Description()
    text, _ = read_text(source)
    wad_columns = _HDR_WAD_COLUMNS.search(text)
    return Description(
        rate=_wave_setting(text, "Sampling rate"),
        samples=_wave_setting(text, "Number of samples"),
        has_surface_tracking=not wad_columns or bool(re.search(r"\bAST\b|Distance", wad_columns[1])),
    )


def _wave_setting(text: str, key: str) -> float | None:
    """The number on the line `Wave - key` of a .hdr. None if it is absent or zero."""
    match = re.search(rf"(?im)^\s*Wave - {key}\s+(\d+(?:[.,]\d+)?)", text)
    if not match:
        return None
    return float(match[1].replace(",", ".")) or None

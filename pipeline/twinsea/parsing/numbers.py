"""Rows of numbers as instruments write them, with every damaged line counted."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.messages import Message
from twinsea.parsing import limits
from twinsea.parsing.reading import Defects, at_line
from twinsea.parsing.source import Source, read_text, with_spaces_between_cells

_BLOCK_CHARACTERS = 2_000_000  # Parsed at once. Damage sends only its own block down the slow path.
_TAIL_CHARACTERS = 4 * limits.LINE_CHARACTERS
_TAIL_LINES = 12
_SAMPLE_CHARACTERS = 4096

_ENDS_IN_A_NUMBER = re.compile(r"\d[^\w()\]]*$")
_LAST_DECIMALS = re.compile(r"\d[.,](\d+(?:[eE][-+]?\d*)?)\W*$")  # The "25e-3" of "1.25e-3".
_LAST_DECIMALS_AFTER_POINT = re.compile(_LAST_DECIMALS.pattern.replace("[.,]", r"\."))
_DECIMAL_POINT = re.compile(r",\s*-?\d+\.\d+\s*(?:,|$)")
_BEGINS_WITH_A_LETTER = re.compile(r"\W*[^\W\d]")
_BEGINS_WITH_A_DIGIT = re.compile(r"\W*\d")


@dataclass(frozen=True)
class Rows:
    """One row for each line that is not blank. A damaged line keeps its place, as NaN."""

    values: Array
    lines: Array
    """The line number of each row."""

    def take(self, rows: Array | slice) -> "Rows":
        return Rows(self.values[rows], self.lines[rows])


def load_text(source: Source, defects: Defects, *, is_ragged: bool = False) -> str:
    """A file's text, less a last line that was cut short and might pass for whole.

    In a format that `is_ragged`, a block's last line may be short. A cut line is noted in `defects`.
    """
    text, cut = read_text(source)
    defects.note(Message("gzip streams cut short"), cut)
    return without_cut_line(text, defects, is_ragged=is_ragged)


def without_cut_line(text: str, defects: Defects, *, is_ragged: bool = False) -> str:
    """The text, less its last line if that has no line end and looks shorter than the lines before it.

    A cut line is noted in `defects`.
    """
    if not text or text.endswith("\n"):
        return text
    tail = text[-_TAIL_CHARACTERS:].split("\n")[-_TAIL_LINES:]
    last = tail[-1]
    before = tail[1:-1]  # The first may be a heading, or a part of a line.
    rows = [line for line in before if _ENDS_IN_A_NUMBER.search(line)]
    if not rows:
        rows = [line for line in before if line.strip()]
    if not _looks_cut(last, rows, is_ragged):
        return text
    defects.note(Message("lines cut short"), count=1, first=at_line(text.count("\n") + 1))
    return text[: -len(last)]


def _looks_cut(last: str, before: list[str], is_ragged: bool) -> bool:
    """Whether the line has fewer fields, is narrower or ends in fewer decimals than all the lines before."""
    if not before or not last.strip():
        return False
    is_note_below_rows = _BEGINS_WITH_A_LETTER.match(last) and _BEGINS_WITH_A_DIGIT.match(before[-1])
    if is_note_below_rows:
        return False
    if not is_ragged:
        for separator in ",;\t":
            if last.count(separator) < min(line.count(separator) for line in before):
                return True
        widths = {len(line.rstrip()) for line in before}
        is_fixed_width = len(widths) == 1 and "  " in before[-1]
        if is_fixed_width and len(last.rstrip()) < min(widths):
            return True
    # Where the rows have decimal points, a comma between digits parts two cells.
    pattern = _LAST_DECIMALS_AFTER_POINT if _DECIMAL_POINT.search(before[-1]) else _LAST_DECIMALS
    decimals = {_final_decimals(line, pattern) for line in before}
    last_decimals = _final_decimals(last, pattern)
    return last_decimals < min(decimals) and (len(decimals) == 1 or last_decimals == 0)


def _final_decimals(line: str, pattern: re.Pattern[str]) -> int:
    """How many characters follow the decimal mark of the number that ends the line."""
    decimals = pattern.search(line)
    return len(decimals[1]) if decimals else 0


def commas_to_spaces(text: str) -> str:
    """Comma-separated rows with spaces for their commas, even if a spreadsheet has saved them another way."""
    if re.search(r'[;\t"]', text[:_SAMPLE_CHARACTERS]):
        return with_spaces_between_cells(text)
    return text.replace(",", " ")


def parse_block(text: str, size: int) -> Array | None:
    """Exactly `size` numbers, however they are spread over lines; None if they are damaged."""
    try:
        values = np.array(text.split(), float)
    except ValueError:
        return None
    return values if values.size == size and np.isfinite(values).all() else None


def parse_rows(text: str, width: int, defects: Defects, first_line: int = 1) -> Rows:
    """Parse lines of `width` numbers parted by white space."""
    values = [np.empty((0, width))]
    line_numbers = [np.empty(0, int)]
    for block in _blocks(text):
        lines = block.removesuffix("\n").split("\n")
        block_rows = _parse_sound_lines(lines, width) if block.strip() else None
        if block_rows is None:
            block_rows = _parse_damaged_lines(lines, width)
        values.append(block_rows.values)
        line_numbers.append(block_rows.lines + first_line)
        first_line += len(lines)
    rows = Rows(np.concatenate(values), np.concatenate(line_numbers))
    rows.values[~(np.abs(rows.values) < limits.LARGEST_VALUE)] = np.nan
    defects.note_lines(Message("damaged lines"), rows.lines[np.isnan(rows.values).any(-1)])
    return rows


def _blocks(text: str) -> Iterator[str]:
    """The text in pieces of whole lines, each about `_BLOCK_CHARACTERS` long."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        yield text[start:stop]
        start = stop


def _parse_sound_lines(lines: list[str], width: int) -> Rows | None:
    """The fast path: the rows, numbered from 0, or None if any line is blank or damaged."""
    try:
        values = np.loadtxt(lines, ndmin=2, comments=None)
    except ValueError:
        return None
    return Rows(values, np.arange(len(lines))) if values.shape == (len(lines), width) else None


def _parse_damaged_lines(lines: list[str], width: int) -> Rows:
    """The slow path: the rows, numbered from 0, with NaN for what cannot be read."""
    words = pd.Series(lines, dtype=object).str.split()
    counts = words.map(len).to_numpy()
    values = np.full((len(lines), width), np.nan)
    cells = pd.to_numeric(words[counts == width].explode(), errors="coerce")
    values[counts == width] = cells.to_numpy(float).reshape(-1, width)
    return Rows(values, np.arange(len(lines))).take(counts > 0)


def calendar_time(year: Array, month: Array, day: Array, *clock: Array) -> Array:
    """Times to the millisecond from calendar fields, then hour, minute and second. NaT where impossible."""
    zero = np.zeros_like(year)
    hour, minute, second = (*clock, zero, zero, zero)[:3]
    valid = (second >= 0) & (second <= 60)
    for values, low, high in (
        (year, *limits.YEARS),
        (month, 1, 12),
        (day, 1, 31),
        (hour, 0, 24),
        (minute, 0, 59),
    ):
        valid &= (values >= low) & (values <= high) & (values == np.round(values))
    valid &= (hour < 24) | (minute + second == 0)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype("timedelta64[D]")
    seconds = np.where(valid, hour * 3600 + minute * 60 + second, 0)
    milliseconds = np.round(seconds * 1000).astype("timedelta64[ms]")
    valid = valid & (days.astype("datetime64[M]") == months)  # 30 February would run into March.
    return np.where(valid, days + milliseconds, np.datetime64("NaT", "ms"))


def packed_time(stamp: Array) -> Array:
    """Times to the millisecond from numbers such as 20180131063000. NaT where impossible."""
    year = full_year(stamp // 1e10, first=1970)
    month = stamp // 10**8 % 100
    day = stamp // 10**6 % 100
    hour = stamp // 10**4 % 100
    minute = stamp // 10**2 % 100
    return calendar_time(year, month, day, hour, minute, stamp % 100)


def epoch_time(seconds: Array) -> Array:
    """Times to the millisecond from seconds since 1970. NaT where impossible."""
    low, high = (np.datetime64(str(year), "s").astype(np.int64) for year in limits.YEARS)
    valid = (seconds >= low) & (seconds < high)
    time = np.round(np.where(valid, seconds, 0) * 1000).astype(np.int64).astype("datetime64[ms]")
    return np.where(valid, time, np.datetime64("NaT", "ms"))


def full_year(year: Array, *, first: int) -> Array:
    """Put two-digit years in the hundred years from `first`."""
    return np.where(year < 100, first + (year - first) % 100, year)


def dated(rows: Rows, time: Array, defects: Defects) -> tuple[Rows, Array]:
    """The rows that have a time, and their times.

    The other rows are noted in `defects`, unless they were already counted as damaged lines.
    """
    lost = np.isnat(time)
    defects.note_lines(
        Message("lines with an impossible date"), rows.lines[lost & ~np.isnan(rows.values).any(-1)]
    )
    return (rows.take(~lost), time[~lost]) if lost.any() else (rows, time)

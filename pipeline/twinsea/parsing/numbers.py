"""Rows of numbers as instruments write them, with every damaged line counted."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.parsing import limits
from twinsea.parsing.reading import Defects, at_line
from twinsea.parsing.source import Source, read_text, spaced

_BLOCK_CHARACTERS = 2_000_000


@dataclass(frozen=True)
class Rows:
    """One row for each line that is not blank. A damaged line keeps its place, as NaN."""

    values: Array
    lines: Array

    def take(self, rows: Array | slice) -> "Rows":
        return Rows(self.values[rows], self.lines[rows])


def load_text(source: Source, defects: Defects, *, is_ragged: bool = False) -> str:
    """A file's text, less a last line that was cut short and might pass for whole.

    In a format that `is_ragged`, a block's last line may be short.
    """
    text, cut = read_text(source)
    defects.note("gzip streams cut short", cut)
    return without_cut_line(text, defects, is_ragged=is_ragged)


def without_cut_line(text: str, defects: Defects, *, is_ragged: bool = False) -> str:
    if text and not text.endswith("\n"):
        *before, last = text[-4 * limits.LINE_CHARACTERS :].split("\n")[-12:]
        rows = [line for line in before[1:] if re.search(r"\d[^\w()\]]*$", line)]
        if _looks_cut(last, rows or [line for line in before[1:] if line.strip()], is_ragged):
            defects.note("lines cut short", 1, at_line(text.count("\n") + 1))
            return text[: -len(last)]
    return text


def _looks_cut(last: str, before: list[str], is_ragged: bool) -> bool:
    """Whether the line has fewer fields, is narrower or ends in fewer decimals than all the lines before."""

    def decimals(line: str) -> int:
        found = re.search(r"\d[.,](\d+(?:[eE][-+]?\d*)?)\W*$", line)
        return len(found[1]) if found else 0

    if not before or not last.strip():
        return False
    if re.match(r"\W*[^\W\d]", last) and re.match(r"\W*\d", before[-1]):  # A note below the rows.
        return False
    widths, places = {len(line.rstrip()) for line in before}, {decimals(line) for line in before}
    fields = max((min(line.count(mark) for line in before) - last.count(mark) for mark in ",;\t"), default=0)
    if fields > 0 and not is_ragged:
        return True
    padded = len(widths) == 1 and "  " in before[-1] and not is_ragged
    return (padded and len(last.rstrip()) < min(widths)) or (
        len(places) == 1 and decimals(last) < min(places)
    )


def comma_parted(text: str) -> str:
    return spaced(text) if re.search(r'[;\t"]', text[:4096]) else text.replace(",", " ")


def parse_block(text: str, size: int) -> Array | None:
    """Exactly `size` numbers, however they are spread over lines; None if they are damaged."""
    try:
        values = np.array(text.split(), float)
    except ValueError:
        return None
    return values if values.size == size and np.isfinite(values).all() else None


def parse_rows(text: str, width: int, defects: Defects, first_line: int = 1) -> Rows:
    """Parse lines of `width` numbers parted by white space."""
    values, numbers = [np.empty((0, width))], [np.empty(0, int)]
    for block in _blocks(text):
        lines = block.removesuffix("\n").split("\n")
        rows = _whole_block(lines, width) if block.strip() else None
        rows = rows or _damaged_block(lines, width)
        values.append(rows.values)
        numbers.append(rows.lines + first_line)
        first_line += len(lines)
    found = Rows(np.concatenate(values), np.concatenate(numbers))
    found.values[~(np.abs(found.values) < 1e30)] = np.nan
    defects.note_lines("damaged lines", found.lines[np.isnan(found.values).any(-1)])
    return found


def _blocks(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        yield text[start:stop]
        start = stop


def _whole_block(lines: list[str], width: int) -> Rows | None:
    try:
        values = np.loadtxt(lines, ndmin=2, comments=None)
    except ValueError:
        return None
    return Rows(values, np.arange(len(lines))) if values.shape == (len(lines), width) else None


def _damaged_block(lines: list[str], width: int) -> Rows:
    words = pd.Series(lines, dtype=object).str.split()
    counts = words.map(len).to_numpy()
    values = np.full((len(lines), width), np.nan)
    cells = pd.to_numeric(words[counts == width].explode(), errors="coerce")
    values[counts == width] = cells.to_numpy(float).reshape(-1, width)
    return Rows(values, np.arange(len(lines))).take(counts > 0)


def calendar_time(year: Array, month: Array, day: Array, *clock: Array) -> Array:
    """Times to the millisecond from calendar fields, then hour, minute and second. NaT where impossible."""
    hour, minute, second = (*clock, *[np.zeros_like(year)] * 3)[:3]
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
    milliseconds = np.round(np.where(valid, hour * 3600 + minute * 60 + second, 0) * 1000).astype(
        "timedelta64[ms]"
    )
    return np.where(
        valid & (days.astype("datetime64[M]") == months), days + milliseconds, np.datetime64("NaT", "ms")
    )


def packed_time(stamp: Array) -> Array:
    """From numbers such as 20180131063000."""
    return calendar_time(
        full_year(stamp // 1e10, first=1970),
        *(stamp // 10**power % 100 for power in (8, 6, 4, 2)),
        stamp % 100,
    )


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
    """Keep the rows that have a time. Those lost to a damaged line are already counted."""
    lost = np.isnat(time)
    defects.note_lines("lines with an impossible date", rows.lines[lost & ~np.isnan(rows.values).any(-1)])
    return (rows.take(~lost), time[~lost]) if lost.any() else (rows, time)

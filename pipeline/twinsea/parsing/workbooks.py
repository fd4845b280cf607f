"""The sheets of an xlsx, xls or ods workbook, or the tables of a web page, each as plain text."""

import contextlib
import functools
import io
import re
import zipfile
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from twinsea.core.errors import InputError
from twinsea.parsing import limits
from twinsea.parsing.archives import ZIP, require_unpacked_size, stream_of
from twinsea.parsing.source import Head, Source, read_decoded
from twinsea.parsing.web_tables import Grid, grids_of, is_web_table

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MOST_NOTES = 100  # Lines.
_MOST_CELLS = 200_000_000


@dataclass(frozen=True)
class _Sheet:
    container: Source
    name: str
    stamp: int
    is_hidden: bool
    is_sheet: bool = True
    is_cut: bool = False

    def read(self, start: int, stop: int) -> bytes:
        return _texts(self.container, self.stamp)[self.name].text[start:stop]


class _Text(NamedTuple):
    text: bytes
    is_hidden: bool


def is_hidden_sheet(source: Source) -> bool:
    return isinstance(source.member, _Sheet) and source.member.is_hidden


def is_workbook(head: Head) -> bool:
    if head.raw.startswith(ZIP):
        with (
            contextlib.suppress(zipfile.BadZipFile, ValueError, NotImplementedError),
            stream_of(head.source) as file,
        ):
            names = zipfile.ZipFile(file).namelist()
            return (
                any(name.startswith("xl/workbook.") for name in names)
                or b"opendocument.spreadsheet" in head.raw[:200]
            )
        return head.source.path.suffix.lower() in {".xlsx", ".xlsm", ".ods"}
    if is_web_table(head.raw):
        return True
    return head.raw.startswith(_OLD_EXCEL) and head.source.path.suffix.lower() not in {".doc", ".ppt", ".db"}


def sheets(source: Source) -> list[Source]:
    stamp = source.stored.path.stat().st_mtime_ns
    return [
        Source(
            source.path / re.sub(r"^\.+$|/", "_", name),
            len(text),
            "utf-8",
            member=_Sheet(source, name, stamp, is_hidden),
        )
        for name, (text, is_hidden) in _texts(source, stamp).items()
    ]


@functools.lru_cache(maxsize=4)
def _texts(source: Source, stamp: int) -> dict[str, _Text]:
    """A sheet of notes may state the zone, units or senses, so the others get it as a title."""
    grids = grids_of(read_decoded(source)) if is_web_table(Head(source).raw) else _grids(source)
    texts = {
        name: "".join("\t".join(map(_text, row)) + "\n" for row in _unmerged(grid))
        for name, grid in grids.items()
    }
    is_table = {name: _holds_numbers(text) for name, text in texts.items()}
    if not any(is_table.values()):
        raise InputError("it is a workbook with no table of numbers")
    notes = [line for name, text in texts.items() if not is_table[name] for line in text.split("\n")]
    told = [line for line in notes if line.strip()]
    title = "".join(_as_a_note(line) for line in told[:_MOST_NOTES] if not _is_a_date_alone(line))
    return {
        name: _Text((title + text).encode(errors="replace"), grids[name].is_hidden)
        for name, text in texts.items()
        if is_table[name]
    }


def _as_a_note(line: str) -> str:
    return re.sub(r"\t+", ", ", re.sub(r":? *\t+", ": ", line.strip(), count=1)) + "\n"


def _is_a_date_alone(line: str) -> bool:
    """Such a date is the workbook's, and not each sheet's start."""
    return bool(re.search(r"\d{4}[-/]\d", line)) and not re.search(r"(?i)zone|utc|gmt|时", line)


def _grids(source: Source) -> dict[str, Grid]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    content = source.read_bytes()
    grids = {}
    try:
        if content.startswith(ZIP):
            _require_modest(zipfile.ZipFile(io.BytesIO(content)), source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in book.sheets_metadata:
            sheet = book.get_sheet_by_name(about.name)
            top, left = sheet.start or (0, 0)
            merged = [
                ((first[0] - top, first[1] - left), (last[0] - top, last[1] - left))
                for first, last in sheet.merged_cell_ranges or ()
            ]
            rows: list[list[object]] = [[*row] for row in sheet.to_python()]
            grids[about.name] = Grid(rows, merged, about.visible != SheetVisibleEnum.Visible)
    except (InputError, MemoryError):
        raise
    except BaseException as error:  # A panic in the Rust parser is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"it is a workbook, but cut, damaged or locked by a password ({error})") from None
    return grids


def _unmerged(grid: Grid) -> list[list[object]]:
    """Each merged cell's value in all its places. One that runs on from the first column is a title."""
    width = max(map(len, grid.rows), default=0)
    limits.require_at_most(width * len(grid.rows), _MOST_CELLS, "cells in a sheet")
    rows = [row + [""] * (width - len(row)) for row in grid.rows]
    for (top, left), (bottom, right) in grid.merged:
        if not (0 <= top < len(rows) and 0 <= left < width) or (not left and right > 1):
            continue
        # A number that is merged across columns is one quantity's, and not each one's.
        last = left if isinstance(rows[top][left], float) and right > left else min(right, width - 1)
        for row in rows[top : bottom + 1]:
            row[left : last + 1] = [rows[top][left]] * (last + 1 - left)
    return rows


def _holds_numbers(text: str) -> bool:
    """A sheet of notes has a few numbers too, but at most one after each label."""
    rows = [line.split("\t") for line in text[:200_000].split("\n")]
    counts = [sum(bool(re.match(r"[-+]?[\d.]", cell)) for cell in row) for row in rows]
    return (
        sum(count > 1 for count in counts) > 1 or max(counts) > 3 or sum(counts) > 50 or counts[-2:-1] > [1]
    )


def _require_modest(archive: zipfile.ZipFile, source: Source) -> None:
    require_unpacked_size(sum(entry.file_size for entry in archive.infolist()), source)
    for name in (name for name in archive.namelist() if name.startswith("xl/worksheets/")):
        with archive.open(name) as sheet:  # One stray cell far out makes the parser fill all before it.
            if last := re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4096)):
                columns = sum((letter - 64) * 26**place for place, letter in enumerate(last[1][::-1]))
                limits.require_at_most(columns * int(last[2]), _MOST_CELLS, "cells in a sheet")


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, time):
        cell = timedelta(
            hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond
        )
    if isinstance(cell, timedelta):
        return (
            _text(datetime(2000, 1, 1) + cell)[11:]
            if cell < timedelta(1)
            else "24:00:00"
            if cell == timedelta(1)
            else str(cell)
        )
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        # A stored day number is a little off, so that 01:00 may come as 00:59:59.9997.
        is_whole = not 5000 < moment.microsecond < 995_000
        return (moment + timedelta(microseconds=5000 if is_whole else 500)).isoformat(
            " ", "seconds" if is_whole else "milliseconds"
        )
    return re.sub(r'[\t\r\n"]+', " ", str(cell)).strip()

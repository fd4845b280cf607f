"""The sheets of an xlsx, xls or ods workbook, each as the text of a plain table."""

import contextlib
import functools
import io
import re
import zipfile
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from twinsea.core.errors import InputError
from twinsea.parsing import limits
from twinsea.parsing.archives import ZIP, require_unpacked_size, stream_of
from twinsea.parsing.source import Head, Source

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MOST_CELLS = 200_000_000


@dataclass(frozen=True)
class _Sheet:
    container: Source
    name: str
    stamp: int
    is_sheet: bool = True
    is_cut: bool = False

    def read(self, start: int, stop: int) -> bytes:
        return _texts(self.container, self.stamp)[self.name][start:stop]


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
    return head.raw.startswith(_OLD_EXCEL) and head.source.path.suffix.lower() not in {".doc", ".ppt", ".db"}


def sheets(source: Source) -> list[Source]:
    stamp = source.stored.path.stat().st_mtime_ns
    return [
        Source(
            source.path / re.sub(r"^\.+$|/", "_", name),
            len(text),
            "utf-8",
            member=_Sheet(source, name, stamp),
        )
        for name, text in _texts(source, stamp).items()
    ]


@functools.lru_cache(maxsize=4)
def _texts(source: Source, stamp: int) -> dict[str, bytes]:
    """A sheet of notes may state the zone or the unit, so the others get it as a title."""
    from python_calamine import CalamineWorkbook

    content = source.read_bytes()
    try:
        if content.startswith(ZIP):
            _require_modest(zipfile.ZipFile(io.BytesIO(content)), source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        found = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    except (InputError, MemoryError):
        raise
    except BaseException as error:  # A panic in the Rust parser is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"it is a workbook, but cut, damaged or locked by a password ({error})") from None
    texts = {name: "".join("\t".join(map(_text, row)) + "\n" for row in rows) for name, rows in found.items()}
    is_table = {name: _holds_numbers(text) for name, text in texts.items()}
    if not any(is_table.values()):
        raise InputError("it is a workbook with no table of numbers")
    notes = [line for name, text in texts.items() if not is_table[name] for line in text.split("\n")]
    title = "".join(
        re.sub(r":? *\t+", ": ", line.strip()) + "\n"
        for line in notes
        if re.search(r"(?i)zone|utc|gmt|\bunit|missing|时|单位|缺测|simulated|hindcast", line)
        and len(notes) < 100
    )
    return {name: (title + text).encode(errors="replace") for name, text in texts.items() if is_table[name]}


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
    return re.sub(r'[\t\r\n"]+', " ", str(cell))

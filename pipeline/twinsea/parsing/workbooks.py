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
from twinsea.core.messages import Message
from twinsea.parsing import limits
from twinsea.parsing.archives import ZIP, require_unpacked_size, stream_of
from twinsea.parsing.source import Head, Source, read_decoded
from twinsea.parsing.web_tables import Grid, grids_of, is_web_table

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MOST_NOTES = 100  # Lines.
_MOST_CELLS = 200_000_000
_ODS_TYPE_BYTES = 200  # An ods file names its type within these first bytes.
_SHEET_HEADER_BYTES = 4096
_DIMENSION = re.compile(rb'<dimension ref="\w+:(?P<column>[A-Z]+)(?P<row>\d+)"')  # <dimension ref="A1:F900"

_SAMPLE_CHARACTERS = 200_000
_MOST_NUMBERS_IN_A_NOTE = 3
_MOST_NUMBERS_IN_ALL_NOTES = 50
# A stored day number is a little off, so that 01:00 may come as 00:59:59.9997.
_WHOLE_SECOND_TOLERANCE = timedelta(milliseconds=5)
_HALF_A_MILLISECOND = timedelta(microseconds=500)


@dataclass(frozen=True)
class _Sheet:
    container: Source
    name: str
    modified_ns: int
    """When the file on the disk was last changed, so that a cache of an older one is not used."""
    is_hidden: bool
    is_sheet: bool = True
    is_cut: bool = False

    def read(self, start: int, stop: int) -> bytes:
        return _sheet_texts(self.container, self.modified_ns)[self.name].text[start:stop]


class _SheetText(NamedTuple):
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
                or b"opendocument.spreadsheet" in head.raw[:_ODS_TYPE_BYTES]
            )
        # The zip is damaged, so only its name can tell.
        return head.source.path.suffix.lower() in {".xlsx", ".xlsm", ".ods"}
    if is_web_table(head.raw):
        return True
    return head.raw.startswith(_OLD_EXCEL) and head.source.path.suffix.lower() not in {".doc", ".ppt", ".db"}


def sheets(source: Source) -> list[Source]:
    """Each sheet that holds a table of numbers, as a file of tab-separated text."""
    modified_ns = source.stored.path.stat().st_mtime_ns
    files = []
    for name, (text, is_hidden) in _sheet_texts(source, modified_ns).items():
        file_name = re.sub(r"^\.+$|/", "_", name)
        sheet = _Sheet(source, name, modified_ns, is_hidden)
        files.append(Source(source.path / file_name, len(text), "utf-8", member=sheet))
    return files


@functools.lru_cache(maxsize=4)
def _sheet_texts(source: Source, modified_ns: int) -> dict[str, _SheetText]:
    """The text of each sheet of numbers, by its name. `modified_ns` only keys the cache.

    A sheet of notes may state the zone, units or senses, so the others get it as a title.
    """
    if is_web_table(Head(source).raw):
        grids = grids_of(read_decoded(source))
    else:
        grids = _workbook_grids(source)
    tables = {}
    notes = []
    for name, grid in grids.items():
        text = "".join("\t".join(map(_cell_text, row)) + "\n" for row in _unmerged(grid))
        if _holds_numbers(text):
            tables[name] = text
        else:
            notes += [line for line in text.split("\n") if line.strip()]
    if not tables:
        raise InputError(Message("it is a workbook with no table of numbers"))
    title = "".join(_as_a_note(line) for line in notes[:_MOST_NOTES] if not _is_a_date_alone(line))
    return {
        name: _SheetText((title + text).encode(errors="replace"), grids[name].is_hidden)
        for name, text in tables.items()
    }


def _as_a_note(line: str) -> str:
    """A row of cells as the line "label: value, value"."""
    labelled = re.sub(r":? *\t+", ": ", line.strip(), count=1)
    return re.sub(r"\t+", ", ", labelled) + "\n"


def _is_a_date_alone(line: str) -> bool:
    """Whether a note gives a date and no zone. Such a date is the workbook's, and not each sheet's start."""
    return bool(re.search(r"\d{4}[-/]\d", line)) and not re.search(r"(?i)zone|utc|gmt|时", line)


def _workbook_grids(source: Source) -> dict[str, Grid]:
    """The cells of each sheet of an xlsx, xls or ods workbook, by the sheet's name."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    content = source.read_bytes()
    grids = {}
    try:
        if content.startswith(ZIP):
            _refuse_huge_workbook(zipfile.ZipFile(io.BytesIO(content)), source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for metadata in book.sheets_metadata:
            sheet = book.get_sheet_by_name(metadata.name)
            top, left = sheet.start or (0, 0)
            merged = [
                ((first[0] - top, first[1] - left), (last[0] - top, last[1] - left))
                for first, last in sheet.merged_cell_ranges or ()
            ]
            rows: list[list[object]] = [list(row) for row in sheet.to_python()]
            grids[metadata.name] = Grid(rows, merged, metadata.visible != SheetVisibleEnum.Visible)
    except (InputError, MemoryError):
        raise
    except BaseException as error:  # A panic in the Rust parser is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            Message("it is a workbook, but cut, damaged or locked by a password ({error})", error=error)
        ) from None
    return grids


def _unmerged(grid: Grid) -> list[list[object]]:
    """Rows of equal length, with each merged cell's value in all its places.

    A cell that runs from the first column to the third or beyond is a title, and is not repeated.
    """
    width = max(map(len, grid.rows), default=0)
    limits.require_at_most(width * len(grid.rows), _MOST_CELLS, Message("cells in a sheet"))
    rows = [row + [""] * (width - len(row)) for row in grid.rows]
    for (top, left), (bottom, right) in grid.merged:
        is_inside = 0 <= top < len(rows) and 0 <= left < width
        is_title = left == 0 and right > 1
        if not is_inside or is_title:
            continue
        # A number that is merged across columns is one quantity's, and not each one's.
        last = left if isinstance(rows[top][left], float) and right > left else min(right, width - 1)
        for row in rows[top : bottom + 1]:
            row[left : last + 1] = [rows[top][left]] * (last + 1 - left)
    return rows


def _holds_numbers(text: str) -> bool:
    """Whether a sheet is a table. A sheet of notes has a few numbers too, but mostly one after a label."""
    numbers_per_row = []
    for line in text[:_SAMPLE_CHARACTERS].split("\n"):
        numbers_per_row.append(sum(1 for cell in line.split("\t") if re.match(r"[-+]?[\d.]", cell)))
    rows_with_several = sum(1 for count in numbers_per_row if count > 1)
    # The text ends with a line end, so its last row is the last entry but one.
    last_row_has_several = len(numbers_per_row) > 1 and numbers_per_row[-2] > 1
    return (
        rows_with_several > 1
        or last_row_has_several
        or max(numbers_per_row) > _MOST_NUMBERS_IN_A_NOTE
        or sum(numbers_per_row) > _MOST_NUMBERS_IN_ALL_NOTES
    )


def _refuse_huge_workbook(archive: zipfile.ZipFile, source: Source) -> None:
    """Refuse a workbook that unpacks to too many bytes, or has a sheet that spans too many cells."""
    require_unpacked_size(sum(entry.file_size for entry in archive.infolist()), source)
    for name in archive.namelist():
        if not name.startswith("xl/worksheets/"):
            continue
        with archive.open(name) as sheet:
            last_cell = _DIMENSION.search(sheet.read(_SHEET_HEADER_BYTES))
        if last_cell:  # One stray cell far out makes the parser fill all before it.
            cells = _column_number(last_cell["column"]) * int(last_cell["row"])
            limits.require_at_most(cells, _MOST_CELLS, Message("cells in a sheet"))


def _column_number(letters: bytes) -> int:
    """A is 1, Z is 26 and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _cell_text(cell: object) -> str:
    """A cell's value as a table of text would have it, with no tab, line end or quote."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, time):
        return _clock_text(datetime.combine(date.min, cell) - datetime.min)
    if isinstance(cell, timedelta):
        return _clock_text(cell)
    if isinstance(cell, datetime):
        return _moment_text(cell)
    if isinstance(cell, date):
        return _moment_text(datetime.combine(cell, time()))
    return re.sub(r'[\t\r\n"]+', " ", str(cell)).strip()


def _clock_text(since_midnight: timedelta) -> str:
    if since_midnight > timedelta(days=1):
        return str(since_midnight)
    if since_midnight == timedelta(days=1):
        return "24:00:00"
    any_midnight = datetime(2000, 1, 1)
    return _moment_text(any_midnight + since_midnight).partition(" ")[2]


def _moment_text(moment: datetime) -> str:
    """ISO text, rounded to the second if it is very near one, and otherwise to the millisecond."""
    fraction = timedelta(microseconds=moment.microsecond)
    if _WHOLE_SECOND_TOLERANCE < fraction < timedelta(seconds=1) - _WHOLE_SECOND_TOLERANCE:
        return (moment + _HALF_A_MILLISECOND).isoformat(" ", "milliseconds")
    return (moment + _WHOLE_SECOND_TOLERANCE).isoformat(" ", "seconds")

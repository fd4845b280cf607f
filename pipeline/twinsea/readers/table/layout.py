"""Where a text's table lies: its delimiter, the notes above, the header, the body and the notes below."""

import re
from dataclasses import dataclass

from twinsea.core.errors import InputError, Question
from twinsea.core.messages import Message, about
from twinsea.parsing.reading import at_line
from twinsea.readers.table.aligned import Place, places_of
from twinsea.readers.table.delimiters import delimiter_of, likely_records, lines_across, usual_kinds
from twinsea.readers.table.header import Header, Heading, cells_of_heading, find_header, names_known
from twinsea.readers.table.kinds import NUMBER, SPACES, Kinds, has_its_time, is_record, kind_of, split

OPENING_LINES = 300
"""So many lines at the top of a text are searched for the header and the first record."""

_SAMPLE_CELLS = 20_000  # Of the first rows, which `Layout.written` keeps.
_FEWEST_SAMPLE_ROWS = 12
_MOST_NOTES_BELOW = 400  # Lines.
_BLANKS = ' \t,;|"'  # A line of only these is empty.
# A quoted cell with up to five line breaks in it, and then the rest of its row.
_BROKEN_CELL = r'"(?<![^,;\t\n]")(?:[^"\n]{0,200}+\n){1,5}+[^"\n]{0,200}+"(?![^,;\t\n])'
_BROKEN_ROW = re.compile(rf'{_BROKEN_CELL}(?:{_BROKEN_CELL}|"[^"\n]*+"|[^"\n])*+')


@dataclass(frozen=True)
class Layout:
    """How a table is written, as told from its first lines and from a few further on."""

    delimiter: str
    kinds: Kinds
    headings: tuple[Heading, ...]
    notes: str
    """The lines above the header and below the body."""
    header_line: int
    """The number, from 1, of the header's main line, or else of the first record's."""
    skipped_lines: int
    """Before the body."""
    written: tuple[tuple[str, ...], ...]
    """For each column, its cells in the first rows and in some further on."""
    places: list[Place]
    """Of the columns, if they have fixed widths."""

    @property
    def names(self) -> tuple[str, ...]:
        """Empty where there is no header."""
        return tuple(heading.name for heading in self.headings)

    def room_for_time(self, column: int) -> int:
        """Bytes for each cell of a column of times, in whole words of 8.

        That leaves at least 16 for a zone or a fraction that the rows seen so far lack.
        """
        longest = max((len(cell.encode()) for cell in self.written[column]), default=0)
        return 8 * (longest // 8 + 3)


def with_cells_on_one_line(text: str) -> str:
    """Move the line breaks in quoted cells to the end of their row, so that lines keep their numbers."""

    def joined(row: re.Match[str]) -> str:
        if re.search(r"\n[^\n]*\d[,;\t]\d", row[0]):  # Two stray quotes, with records between them.
            return row[0]
        return row[0].replace("\n", " ") + "\n" * row[0].count("\n")

    if "M" in text:  # Keeps AM and PM with their clock where spaces part the columns.
        text = re.sub(r" (?<=:\d\d )(?=[AP]M\b)", "", text)
    return _BROKEN_ROW.sub(joined, text) if '"' in text else text


def find_layout(text: str) -> tuple[Layout, str]:
    """The table's layout, and its body: the text of its rows, without the header and the notes."""
    lines, line_numbers, rest = _opening_lines(text)
    probes = likely_records(lines)
    delimiter = delimiter_of(probes)
    further_lines = lines_across(rest, like=probes[-1])
    rows = [split(line, delimiter) for line in lines]
    kinds = usual_kinds([split(line, delimiter) for line in (*probes, *further_lines)])
    kinds = _with_sparse_dates(kinds, rows)
    first = _first_record(lines, rows, delimiter, kinds)

    places = places_of(lines[first:], len(kinds)) if delimiter == SPACES else []
    header = find_header(lines[:first], delimiter, kinds, places)
    headings = header.headings if header else (Heading(),) * len(kinds)
    if first == len(rows) - 1 and len(headings) > len(kinds):
        raise InputError(about(at_line(line_numbers[first]), Message("its only row is cut short")))
    if delimiter == SPACES:
        _require_a_value_for_each_name(headings, kinds, line_numbers[first])
        headings = headings[: len(kinds)]
    kinds += ("missing",) * (len(headings) - len(kinds))

    skipped_lines = line_numbers[header.stop - 1] if header else line_numbers[first] - 1
    body, notes_below = without_notes_below(text.split("\n", skipped_lines)[-1], delimiter, kinds)
    first_rows = slice(first, first + max(_FEWEST_SAMPLE_ROWS, _SAMPLE_CELLS // len(kinds)))
    sample = list(zip(lines[first_rows], rows[first_rows], strict=True))
    sample += [(line, split(line, delimiter)) for line in further_lines]
    records = [row for line, row in sample if row and line not in notes_below]
    layout = Layout(
        delimiter,
        kinds,
        headings,
        notes="\n".join([*_notes_above(lines[:first], header), *notes_below]),
        header_line=line_numbers[header.rows[0] if header else first],
        skipped_lines=skipped_lines,
        written=tuple(_cells_of_column(records, column) for column in range(len(kinds))),
        places=places,
    )
    return layout, body


def without_notes_below(body: str, delimiter: str, kinds: Kinds) -> tuple[str, list[str]]:
    """The body without the notes at its end, and their lines. Its first line is never a note."""
    notes: list[str] = []
    end = len(body)
    for _ in range(_MOST_NOTES_BELOW):
        start = body.rfind("\n", 0, max(end - 1, 0)) + 1
        if not start:
            break
        line = body[start:end].rstrip("\n")
        if line.strip(_BLANKS):
            if not _is_note(line, delimiter, kinds):
                break
            notes.insert(0, line)
        end = start
    return (body[:end], notes) if notes else (body, [])


def decimal_mark(layout: Layout, configured: str | None) -> str:
    """The configured mark, or else the one that most numbers have. `1,234` alone is asked about."""
    if configured:
        return "," if configured == "comma" else "."
    if not any("," in "".join(column) for column in layout.written):
        return "."
    cells = [cell for column in layout.written for cell in column if NUMBER.fullmatch(cell)]
    commas = [cell for cell in cells if cell.rfind(",") > cell.rfind(".")]
    points = sum(cell.rfind(".") > cell.rfind(",") for cell in cells)
    if len(commas) <= points:
        return "."
    if all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell) for cell in commas):
        cause = Message(
            "near line {line}: the comma in {number} may be a decimal mark or part thousands; "
            "set input.decimal to comma or point",
            line=layout.skipped_lines + 1,
            number=commas[0],
        )
        raise Question(cause, {"decimal": "comma"})
    return ","


def _opening_lines(text: str) -> tuple[list[str], list[int], str]:
    """The opening's lines that are not empty, their numbers from 1, and the text after the opening."""
    opening = text.split("\n", OPENING_LINES)
    rest = opening.pop() if len(opening) > OPENING_LINES else ""
    filled = {number: line for number, line in enumerate(opening, 1) if line.strip(_BLANKS)}
    if not filled:
        raise InputError(Message("it is empty"))
    return list(filled.values()), list(filled), rest


def _notes_above(lines: list[str], header: Header | None) -> list[str]:
    """The lines above the first record that are neither headings nor damaged records."""
    if not header:
        return lines
    return [line for index, line in enumerate(lines[: header.stop]) if index not in header.rows]


def _cells_of_column(rows: list[list[str]], column: int) -> tuple[str, ...]:
    return tuple(row[column] for row in rows if len(row) > column)


def _require_a_value_for_each_name(headings: tuple[Heading, ...], kinds: Kinds, line: int) -> None:
    """Where spaces part the columns and there are more names than values, nothing says which has none."""
    if names_known([heading.name for heading in headings[len(kinds) :]]):
        cause = Message(
            "its rows have {values} values under {names} names, and do not line up with them; "
            "save it with commas between the columns",
            values=len(kinds),
            names=len(headings),
        )
        raise InputError(about(at_line(line), cause))


def _with_sparse_dates(kinds: Kinds, rows: list[list[str]]) -> Kinds:
    """The columns' kinds, with `time` for a column that seemed empty but has a time in any of `rows`.

    A date that is written once a day may be in none of the lines that the kinds were told from.
    """
    if "missing" not in kinds:
        return kinds
    records = [row for row in rows if len(row) == len(kinds) and is_record(row, kinds)]
    return tuple(
        "time" if kind == "missing" and any(kind_of(row[column]) == "time" for row in records) else kind
        for column, kind in enumerate(kinds)
    )


def _first_record(lines: list[str], rows: list[list[str]], delimiter: str, kinds: Kinds) -> int:
    """The index of the first record among `lines`.

    A title with a date looks like a record with no values, but a header follows it.
    """
    first = None
    for index, row in enumerate(rows):
        if is_record(row, kinds):
            if first is None:
                first = index
            has_values = sum(kind_of(cell) != "missing" for cell in row) > 1
            if has_values or len(kinds) == 1:
                break
        elif (
            first is not None and names_known(cells_of_heading(lines[index], delimiter, kinds, places=[])) > 1
        ):
            first = None
    if first is None:
        # With no rows the delimiter is not known, so any will do.
        if lines and names_known(re.split("[,;\t|]", lines[-1])) > 1:
            raise InputError(Message("it has a header but no rows"))
        raise InputError(Message("it is not a table of numbers, nor any other format that twinsea reads"))
    return first


def _is_note(line: str, delimiter: str, kinds: Kinds) -> bool:
    """Whether the line is words, or a row of totals. A damaged record is no note, so that it is counted."""
    row = split(line, delimiter)
    has_time_and_more = has_its_time(row, kinds) and sum(map(bool, row)) > 1
    if "\ufffd" in line or has_time_and_more or is_record(row, kinds):
        return False
    is_wordy = sum(map(str.isalpha, line)) > sum(map(str.isdigit, line))
    opens_with_a_word = bool(re.match(r"\W*[^\W\d_]", line)) and kinds[0] != "text"
    return is_wordy or (opens_with_a_word and kind_of(row[0] if row else "") == "text")

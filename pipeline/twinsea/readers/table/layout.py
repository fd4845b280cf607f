"""Where a text's table lies: its delimiter, the notes above, the header, the body and the notes below."""

import re
from collections import Counter
from dataclasses import dataclass

from twinsea.core.errors import InputError, Question
from twinsea.parsing.plan.units import unit_named
from twinsea.readers.table.aligned import Place, places_of
from twinsea.readers.table.header import Heading, cells_of_heading, find_header, names_known
from twinsea.readers.table.kinds import NUMBER, SPACES, Kinds, is_record, kind_of, split

OPENING_LINES = 300
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_PROBES = 12  # Lines that the delimiter is told from, and places further on that are looked at.
_LONG_LINE = 2000  # Characters. Fewer such lines are looked at.
_SAMPLE_CELLS = 20_000
_MOST_NOTES_BELOW = 400  # Lines.
_BROKEN_CELL = r'"(?<![^,;\t\n]")(?:[^"\n]{0,200}+\n){1,5}+[^"\n]{0,200}+"(?![^,;\t\n])'
_BROKEN_ROW = re.compile(rf'{_BROKEN_CELL}(?:{_BROKEN_CELL}|"[^"\n]*+"|[^"\n])*+')


@dataclass(frozen=True)
class Layout:
    delimiter: str
    kinds: Kinds
    headings: tuple[Heading, ...]
    notes: str
    """The lines above the header and below the body."""
    header_line: int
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
    """A quoted cell may hold line breaks. They move to the end of its row, and lines keep their numbers."""

    def joined(row: re.Match[str]) -> str:
        if re.search(r"\n[^\n]*\d[,;\t]\d", row[0]):  # Two stray quotes, with records between them.
            return row[0]
        return row[0].replace("\n", " ") + "\n" * row[0].count("\n")

    if "M" in text:  # Keeps AM and PM with their clock where spaces part the columns.
        text = re.sub(r" (?<=:\d\d )(?=[AP]M\b)", "", text)
    return _BROKEN_ROW.sub(joined, text) if '"' in text else text


def find_layout(text: str) -> tuple[Layout, str]:
    """And the body."""
    opening = text.split("\n", OPENING_LINES)
    rest = opening.pop() if len(opening) > OPENING_LINES else ""
    numbered = [(number, line) for number, line in enumerate(opening) if line.strip(' \t,;|"')]
    if not numbered:
        raise InputError("it is empty")
    lines = [line for _, line in numbered]
    probes = _probes(lines)
    delimiter = _delimiter_of(probes)
    further = _lines_across(rest, _PROBES if len(probes[-1]) < _LONG_LINE else 0)
    kinds = _usual_kinds([split(line, delimiter) for line in (*probes, *further)])
    rows = [split(line, delimiter) for line in lines]
    kinds = _with_sparse_dates(kinds, rows)
    first = _first_record(lines, rows, delimiter, kinds)

    places = places_of(lines[first:], len(kinds)) if delimiter == SPACES else []
    header = find_header(lines[:first], delimiter, kinds, places)
    stop = header.stop if header else first
    above = [line for index, line in enumerate(lines[:stop]) if not header or index not in header.rows]
    headings = header.headings if header else (Heading(),) * len(kinds)
    if first == len(rows) - 1 and len(headings) > len(kinds):
        raise InputError(f"line {numbered[first][0] + 1}: its only row is cut short")
    if delimiter == SPACES:
        _require_a_name_for_each(headings, kinds, numbered[first][0] + 1)
        headings = headings[: len(kinds)]
    kinds += ("missing",) * (len(headings) - len(kinds))

    skipped = numbered[stop - 1][0] + 1 if header else numbered[first][0]
    body, below = without_notes_below(text.split("\n", skipped)[-1], delimiter, kinds)
    opening_rows = slice(first, first + max(_PROBES, _SAMPLE_CELLS // len(kinds)))
    sample = list(zip(lines[opening_rows], rows[opening_rows], strict=True))
    sample += [(line, split(line, delimiter)) for line in further]
    records = [row for line, row in sample if row and line not in below]
    layout = Layout(
        delimiter,
        kinds,
        headings,
        notes="\n".join([*above, *below]),
        header_line=numbered[header.rows[0] if header else first][0] + 1,
        skipped_lines=skipped,
        written=tuple(tuple(row[c] for row in records if len(row) > c) for c in range(len(kinds))),
        places=places,
    )
    return layout, body


def without_notes_below(body: str, delimiter: str, kinds: Kinds) -> tuple[str, list[str]]:
    notes: list[str] = []
    end = len(body)
    for _ in range(_MOST_NOTES_BELOW):
        start = body.rfind("\n", 0, max(end - 1, 0)) + 1
        line = body[start:end].rstrip("\n")
        if not start or (line.strip(' \t,;|"') and not _is_note(line, delimiter, kinds)):
            break
        notes[:0] = [line] if line.strip(' \t,;|"') else []
        end = start
    return (body[:end], notes) if notes else (body, [])


def decimal_mark(layout: Layout, configured: str | None) -> str:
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
        raise Question(
            f"near line {layout.skipped_lines + 1}: the comma in {commas[0]} may be a decimal mark or part"
            " thousands; set input.decimal to comma or point",
            {"decimal": "comma"},
        )
    return ","


def _probes(lines: list[str]) -> list[str]:
    """Lines that are most likely records: the later ones of those that are rich in digits."""

    def is_rich(line: str) -> bool:
        start = line[:_LONG_LINE]
        return 3 * sum(map(str.isdigit, start)) >= max(sum(map(str.isalpha, start)), 1)

    rich = [line for line in lines if is_rich(line)]
    if 4 * len(rich) < len(lines) and not any(map(is_rich, lines[-2:])) and len(rich) < _PROBES:
        rich = [line for line in lines if re.search(r"\d", line)] or lines
    later = rich[len(rich) // 2 :]
    wanted = _PROBES if len(later[-1]) < _LONG_LINE else 3
    return later[::-1][:: max(len(later) // wanted, 1)][:wanted][::-1]


def _delimiter_of(lines: list[str]) -> str:
    """The one that makes most sense of these lines; of equals, the first of `_DELIMITERS`."""
    text = "".join(lines)
    present = [delimiter for delimiter in _DELIMITERS if delimiter in text or delimiter == SPACES]
    absent = [delimiter for delimiter in _DELIMITERS if delimiter not in present]
    # All that are absent leave the lines whole, so the first of them stands for the rest.
    candidates = [delimiter for delimiter in _DELIMITERS if delimiter not in absent[1:]]
    scores = {delimiter: _score([split(line, delimiter) for line in lines]) for delimiter in candidates}
    return max(scores, key=scores.__getitem__)


def _lines_across(text: str, count: int) -> list[str]:
    starts = {text.rfind("\n", 0, len(text) * place // count) + 1 for place in range(count)}
    lines = (text[start : text.find("\n", start)] for start in sorted(starts))
    return [line for line in lines if re.search(r"\d", line)]


def _require_a_name_for_each(headings: tuple[Heading, ...], kinds: Kinds, line: int) -> None:
    """With more names than values, nothing says which name has none."""
    if names_known([heading.name for heading in headings[len(kinds) :]]):
        raise InputError(
            f"line {line}: its rows have {len(kinds)} values under {len(headings)} names, and do not line up "
            "with them; save it with commas between the columns"
        )


def _with_sparse_dates(kinds: Kinds, rows: list[list[str]]) -> Kinds:
    """A date that is written once a day may be in none of the lines that were looked at."""
    whole = (
        [row for row in rows if len(row) == len(kinds) and is_record(row, kinds)]
        if "missing" in kinds
        else []
    )
    return tuple(
        "time" if kind == "missing" and any(kind_of(row[column]) == "time" for row in whole) else kind
        for column, kind in enumerate(kinds)
    )


def _first_record(lines: list[str], rows: list[list[str]], delimiter: str, kinds: Kinds) -> int:
    """A title with a date looks like a record with no values, but a header follows it."""
    found = None
    for index, row in enumerate(rows):
        if is_record(row, kinds):
            found = index if found is None else found
            if sum(kind_of(cell) != "missing" for cell in row) > 1 or len(kinds) == 1:
                break
        elif found is not None and names_known(cells_of_heading(lines[index], delimiter, kinds, [])) > 1:
            found = None
    if found is None:
        raise InputError("it is not a table of numbers, nor any other format that twinsea reads")
    return found


def _is_note(line: str, delimiter: str, kinds: Kinds) -> bool:
    """Words, or a row of totals. A damaged record is none, and is counted as damaged."""
    row = split(line, delimiter)
    has_its_time = any(kind == "time" == kind_of(cell) for cell, kind in zip(row, kinds, strict=False))
    if "\ufffd" in line or (has_its_time and sum(map(bool, row)) > 1) or is_record(row, kinds):
        return False
    is_wordy = sum(map(str.isalpha, line)) > sum(map(str.isdigit, line))
    opens_with_a_word = bool(re.match(r"\W*[^\W\d_]", line)) and kinds[0] != "text"
    return is_wordy or (opens_with_a_word and kind_of(row[0] if row else "") == "text")


def _usual_kinds(rows: list[list[str]]) -> Kinds:
    width = Counter(map(len, rows)).most_common(1)[0][0]
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    present = ([kind for kind in map(kind_of, column) if kind != "missing"] for column in columns)
    return tuple(Counter(kinds or ["missing"]).most_common(1)[0][0] for kinds in present)


def _score(rows: list[list[str]]) -> tuple[bool, float]:
    """Whether a delimiter yields numbers, and what share of the characters it makes sense of."""
    cells = [("number" if _is_an_amount(cell) else kind_of(cell), len(cell)) for row in rows for cell in row]
    understood = sum(size for kind, size in cells if kind != "text") / (sum(size for _, size in cells) or 1)
    kinds = _usual_kinds(rows)
    has_numbers = "number" in kinds or any(map(_is_an_amount, rows[-1]))
    return has_numbers and len(kinds) > 1, round(understood, 1)


def _is_an_amount(cell: str) -> bool:
    """Such as `5.2 ft`."""
    number, space, unit = cell.partition(" ")
    return bool(space and NUMBER.fullmatch(number) and unit_named(unit))

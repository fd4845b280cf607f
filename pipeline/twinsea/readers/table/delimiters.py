"""Tell a table's delimiter, and the kinds of its columns, from a few of its lines."""

import re
from collections import Counter

from twinsea.parsing.plan.units import unit_named
from twinsea.readers.table.kinds import NUMBER, SPACES, Kinds, kind_of, split

_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_PROBES = 12  # Lines that are looked at in the opening, and again further on.
_LONG_LINE = 2000  # Characters.
_PROBES_IF_LONG = 3
_MOST_LETTERS_PER_DIGIT = 3  # In a line that is rich in digits.
_LEAST_SHARE_OF_RICH_LINES = 0.25
_PERFECT_SCORE = (True, 1.0)  # Columns of numbers, and nothing that is not understood.


def likely_records(lines: list[str]) -> list[str]:
    """A few lines that are most likely records: from the later half of the lines rich in digits."""
    candidates = [line for line in lines if _is_rich_in_digits(line)]
    are_few = len(candidates) < min(_LEAST_SHARE_OF_RICH_LINES * len(lines), _PROBES)
    if are_few and not any(map(_is_rich_in_digits, lines[-2:])):  # The records themselves are wordy.
        candidates = [line for line in lines if re.search(r"\d", line)] or lines
    later_half = candidates[len(candidates) // 2 :]
    count = _PROBES if len(later_half[-1]) < _LONG_LINE else _PROBES_IF_LONG
    stride = max(len(later_half) // count, 1)
    last_first = later_half[::-stride][:count]
    return last_first[::-1]


def lines_across(text: str, *, like: str) -> list[str]:
    """A few lines with digits, at even steps in the text. Empty if `like`, a usual line, is long."""
    if not text or len(like) >= _LONG_LINE:
        return []
    starts = {text.rfind("\n", 0, len(text) * step // _PROBES) + 1 for step in range(_PROBES)}
    lines = (text[start : text.find("\n", start)] for start in sorted(starts))
    return [line for line in lines if re.search(r"\d", line)]


def delimiter_of(lines: list[str]) -> str:
    """The delimiter that makes most sense of `lines`; of equals, the first of `_DELIMITERS`."""
    text = "".join(lines)
    present = [delimiter for delimiter in _DELIMITERS if delimiter == SPACES or delimiter in text]
    scores = {}
    for delimiter in present:
        scores[delimiter] = _score([split(line, delimiter) for line in lines])
        if scores[delimiter] == _PERFECT_SCORE:
            return delimiter
    # All that are absent leave the lines whole, as a single column is, so the first stands for the rest.
    absent = [delimiter for delimiter in _DELIMITERS if delimiter not in present]
    if absent:
        scores[absent[0]] = _score([split(line, absent[0]) for line in lines])
    return max(sorted(scores, key=_DELIMITERS.index), key=scores.__getitem__)


def usual_kinds(rows: list[list[str]]) -> Kinds:
    """Each column's commonest kind, in the rows of the commonest width. `missing` only if all cells are."""
    width = Counter(map(len, rows)).most_common(1)[0][0]
    whole_rows = [row for row in rows if len(row) == width]
    kinds = []
    for cells in zip(*whole_rows, strict=True):
        counts = Counter(kind for kind in map(kind_of, cells) if kind != "missing")
        kinds.append(counts.most_common(1)[0][0] if counts else "missing")
    return tuple(kinds)


def _is_rich_in_digits(line: str) -> bool:
    start = line[:_LONG_LINE]
    digits = sum(map(str.isdigit, start))
    letters = sum(map(str.isalpha, start))
    return digits > 0 and letters <= _MOST_LETTERS_PER_DIGIT * digits


def _score(rows: list[list[str]]) -> tuple[bool, float]:
    """Whether a delimiter gave several columns with numbers, and the share of characters that are no text."""
    cells = [cell for row in rows for cell in row]
    understood = [cell for cell in cells if kind_of(cell) != "text" or _is_an_amount(cell)]
    share = sum(map(len, understood)) / max(sum(map(len, cells)), 1)
    kinds = usual_kinds(rows)
    has_numbers = "number" in kinds or any(map(_is_an_amount, rows[-1]))
    return has_numbers and len(kinds) > 1, round(share, 1)


def _is_an_amount(cell: str) -> bool:
    """Whether it is a number and a unit, such as `5.2 ft`."""
    number, space, unit = cell.partition(" ")
    return bool(space and NUMBER.fullmatch(number) and unit_named(unit))

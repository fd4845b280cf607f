"""Columns of fixed width, in which a blank cell shows only by the places of the others."""

import re
from collections.abc import Sequence
from itertools import pairwise

Place = tuple[int, int]
"""A column's first character, and the one after its last."""

WORD = re.compile(r"\S+")
_PHRASE = re.compile(r"\S+(?: \S+)*")  # Words with single spaces between them.
_MOST_LINES = 50


def places_of(lines: Sequence[str], width: int) -> list[Place]:
    """Each column's place, from the lines that have `width` words. Empty unless the columns keep apart."""
    spans = [[word.span() for word in WORD.finditer(line)] for line in lines[:_MOST_LINES]]
    whole_rows = [row for row in spans if len(row) == width]
    places = []
    for column in zip(*whole_rows, strict=True):
        starts, stops = zip(*column, strict=True)
        places.append((min(starts), max(stops)))
    return places if all(gap > 0 for gap in _gaps(places)) else []


def is_padded(places: list[Place]) -> bool:
    """Whether any two columns are over one space apart. With single spaces, cells line up by chance."""
    return any(gap > 1 for gap in _gaps(places))


def values_by_place(line: str, places: list[Place]) -> list[str]:
    """The line's cell for each column, with "" for a blank. Empty if its words do not fit the places."""
    cells = [""] * len(places)
    for word in WORD.finditer(line):
        columns = _overlapped(word.span(), places)
        if len(columns) != 1 or cells[columns[0]]:
            return []
        cells[columns[0]] = word[0]
    return cells if is_padded(places) or cells[-1] else []


def names_by_place(line: str, places: list[Place]) -> list[str]:
    """The heading over each column.

    A name over no values is that of an empty column, and is dropped, unless the column next to it has none.
    """
    names = [""] * len(places)
    strays = []
    for phrase in _PHRASE.finditer(line):
        is_one_name = len(_overlapped(phrase.span(), places)) <= 1
        parts = [phrase] if is_one_name else list(WORD.finditer(line, *phrase.span()))
        for part in parts:
            if columns := _overlapped(part.span(), places):
                names[columns[-1]] = f"{names[columns[-1]]} {part[0]}".strip()
            else:
                strays.append(part)
    for stray in strays:
        distances = [max(start - stray.end(), stray.start() - stop) for start, stop in places]
        nearest = distances.index(min(distances))
        if not names[nearest] and distances[nearest] <= 1:
            names[nearest] = stray[0]
    return names


def _gaps(places: list[Place]) -> list[int]:
    """The characters between each column and the next."""
    return [next_start - stop for (_, stop), (next_start, _) in pairwise(places)]


def _overlapped(span: Place, places: list[Place]) -> list[int]:
    """The columns that share a character's place with this span."""
    return [column for column, (start, stop) in enumerate(places) if span[0] < stop and span[1] > start]

"""Columns of fixed width, in which a blank cell shows only by the places of the others."""

import re
from collections.abc import Sequence
from itertools import pairwise

Place = tuple[int, int]
"""A column's first character, and the one after its last."""

WORD = re.compile(r"\S+")
_PHRASE = re.compile(r"\S+(?: \S+)*")
_MOST_LINES = 50


def places_of(lines: Sequence[str], width: int) -> list[Place]:
    """From whole rows; nothing unless their columns keep apart."""
    spans = [[word.span() for word in WORD.finditer(line)] for line in lines[:_MOST_LINES]]
    columns = zip(*(row for row in spans if len(row) == width), strict=True)
    places = [(min(start for start, _ in column), max(stop for _, stop in column)) for column in columns]
    return places if all(left[1] < right[0] for left, right in pairwise(places)) else []


def is_padded(places: list[Place]) -> bool:
    """With one space between cells, things line up by chance."""
    return any(right[0] - left[1] > 1 for left, right in pairwise(places))


def values_by_place(line: str, places: list[Place]) -> list[str]:
    """Nothing if they do not fit."""
    cells = [""] * len(places)
    for word in WORD.finditer(line):
        under = _under(word.span(), places)
        if len(under) != 1 or cells[under[0]]:
            return []
        cells[under[0]] = word[0]
    return cells if is_padded(places) or cells[-1] else []


def names_by_place(line: str, places: list[Place]) -> list[str]:
    """A name over no values is that of an empty column, unless the column next to it has none."""
    cells = [""] * len(places)
    astray = []
    for phrase in _PHRASE.finditer(line):
        is_one_name = len(_under(phrase.span(), places)) <= 1
        for part in [phrase] if is_one_name else WORD.finditer(line, *phrase.span()):
            if under := _under(part.span(), places):
                cells[under[-1]] = f"{cells[under[-1]]} {part[0]}".strip()
            else:
                astray.append(part)
    for part in astray:
        gaps = [max(start - part.end(), part.start() - stop) for start, stop in places]
        nearest = gaps.index(min(gaps))
        if not cells[nearest] and gaps[nearest] <= 1:
            cells[nearest] = part[0]
    return cells


def _under(span: Place, places: list[Place]) -> list[int]:
    return [column for column, (start, stop) in enumerate(places) if span[0] < stop and span[1] > start]

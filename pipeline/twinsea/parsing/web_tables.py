"""The tables of a web page, or of Excel's XML, which databases export under the name .xls."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from itertools import product

from twinsea.core.messages import Message
from twinsea.parsing import limits

Span = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of a merged cell's first corner, and of its last."""

# A web page's or an XML file's first tag, perhaps after a byte-order mark.
_OPENING = re.compile(rb"(?is)(?:\xef\xbb\xbf)?\s*<(?:!doctype html|html|table|meta|head|style|\?xml)")
_NUMBER_IN_A_CELL = re.compile(rb"(?i)>\s*-?\d+[.,]?\d*\s*</(?:td|data|span|font|p)>")  # >1.25</td>
_FEWEST_NUMBERS = 3
_TITLE_LINES = 2  # Of the text before a table, this much is taken as its title.
_MOST_MERGED = 1000  # Rows or columns in one cell.


@dataclass
class Grid:
    """The cells of one sheet or table, by row."""

    rows: list[list[object]] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)
    is_hidden: bool = False


def is_web_table(raw: bytes) -> bool:
    """Whether the bytes begin a page with a table of numbers. An error page may have a table of words."""
    if not _OPENING.match(raw) or not re.search(rb"(?i)<(?:ss:)?table", raw):
        return False
    return len(_NUMBER_IN_A_CELL.findall(raw)) >= _FEWEST_NUMBERS


def grids_of(text: str) -> dict[str, Grid]:
    """Each table by name, and as "notes" the text outside them, which may give their zone or unit."""
    parser = _TableParser()
    parser.feed(text)
    parser.close()
    return parser.grids | {"notes": Grid([[line] for line in parser.outside])}


class _TableParser(HTMLParser):
    """Collects the cells of HTML's tables, and of Excel's XML, whose names may have the prefix `ss:`."""

    def __init__(self) -> None:
        super().__init__()
        self.grids: dict[str, Grid] = {}
        self.outside: list[str] = []
        self._grid = Grid()
        self._name = ""
        self._covered: set[tuple[int, int]] = set()  # The rows and columns within merged cells.
        self._in_cell = False
        self._is_code = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {key.removeprefix("ss:"): value or "" for key, value in attrs}
        tag = tag.removeprefix("ss:")
        self._is_code = tag in {"style", "script"}
        if tag == "worksheet":
            self._name = attributes.get("name", "")
        elif tag == "table":
            self._grid = Grid([[line] for line in self.outside[-_TITLE_LINES:]])
            self._covered = set()
            self.grids[self._name or f"table {len(self.grids) + 1}"] = self._grid
        elif tag in {"tr", "row"}:
            self._grid.rows.append([])
        elif tag in {"td", "th", "cell"} and self._grid.rows:
            self._open_cell(attributes)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._is_code = False
        if tag.removeprefix("ss:") in {"td", "th", "cell", "tr", "row", "table"}:
            self._in_cell = False

    def handle_data(self, data: str) -> None:
        if self._in_cell and self._grid.rows and self._grid.rows[-1]:
            self._grid.rows[-1][-1] = f"{self._grid.rows[-1][-1]}{data}"
        elif data.strip() and not self._is_code:
            self.outside.append(data.strip())

    def _open_cell(self, attributes: dict[str, str]) -> None:
        """Start a cell in the last row, after any places that are merged or that its `index` skips."""
        row = self._grid.rows[-1]
        top = len(self._grid.rows) - 1
        first_column = _count(attributes, "index", default=1) - 1
        while (top, len(row)) in self._covered or len(row) < first_column:
            row.append("")
        left = len(row)

        # HTML counts all the rows or columns of a merged cell, and Excel those after the first.
        height = _count(attributes, "rowspan", _count(attributes, "mergedown", default=0) + 1)
        width = _count(attributes, "colspan", _count(attributes, "mergeacross", default=0) + 1)
        if height > 1 or width > 1:
            self._grid.merged.append(((top, left), (top + height - 1, left + width - 1)))
            self._covered.update(product(range(top, top + height), range(left, left + width)))
            limits.require_at_most(len(self._covered), _MOST_MERGED**2, Message("merged cells"))
        row.append("")
        self._in_cell = True


def _count(attributes: dict[str, str], key: str, default: int) -> int:
    """An attribute that is a whole number, up to `_MOST_MERGED`."""
    text = attributes.get(key, "")
    return min(int(text), _MOST_MERGED) if text.isdecimal() else default

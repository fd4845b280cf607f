"""The tables of a web page, or of Excel's XML, which databases export under the name .xls."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from twinsea.parsing import limits

Span = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of a merged cell's first corner, and of its last."""

_OPENING = re.compile(rb"(?is)(?:\xef\xbb\xbf)?\s*<(?:!doctype html|html|table|meta|head|style|\?xml)")
_MOST_MERGED = 1000  # Rows or columns in one cell.


@dataclass
class Grid:
    rows: list[list[object]] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)
    is_hidden: bool = False


def is_web_table(raw: bytes) -> bool:
    """An error page may have a table too, but not one of numbers."""
    numbers = re.findall(rb"(?i)>\s*-?\d+[.,]?\d*\s*</(?:td|data|span|font|p)>", raw)
    return bool(_OPENING.match(raw)) and bool(re.search(rb"(?i)<(?:ss:)?table", raw)) and len(numbers) > 2


def grids_of(text: str) -> dict[str, Grid]:
    """What stands outside the tables is a grid too, since it may say their zone or unit."""
    parser = _Tables()
    parser.feed(text)
    parser.close()
    return parser.grids | {"notes": Grid([[line] for line in parser.outside])}


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.grids: dict[str, Grid] = {}
        self.outside: list[str] = []
        self._grid = Grid()
        self._name = ""
        self._covered: set[tuple[int, int]] = set()
        self._in_cell = False
        self._is_code = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {key.removeprefix("ss:"): value or "" for key, value in attrs}
        tag = tag.removeprefix("ss:")
        self._is_code = tag in {"style", "script"}
        if tag == "worksheet":
            self._name = given.get("name", "")
        elif tag == "table":
            self._grid = Grid([[line] for line in self.outside[-2:]])
            self._covered = set()
            self.grids[self._name or f"table {len(self.grids) + 1}"] = self._grid
        elif tag in {"tr", "row"}:
            self._grid.rows.append([])
        elif tag in {"td", "th", "cell"} and self._grid.rows:
            self._open_cell(given)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._is_code = False
        self._in_cell &= tag.removeprefix("ss:") not in {"td", "th", "cell", "tr", "row", "table"}

    def handle_data(self, data: str) -> None:
        if self._in_cell and self._grid.rows and self._grid.rows[-1]:
            self._grid.rows[-1][-1] = f"{self._grid.rows[-1][-1]}{data}"
        elif data.strip() and not self._is_code:
            self.outside.append(data.strip())

    def _open_cell(self, given: dict[str, str]) -> None:
        def number(key: str, default: int) -> int:
            return min(int(given[key]), _MOST_MERGED) if given.get(key, "").isdecimal() else default

        row = self._grid.rows[-1]
        line = len(self._grid.rows) - 1
        while (line, len(row)) in self._covered or len(row) < number("index", 1) - 1:
            row.append("")
        down = number("rowspan", number("mergedown", 0) + 1)
        across = number("colspan", number("mergeacross", 0) + 1)
        if down > 1 or across > 1:
            self._grid.merged.append(((line, len(row)), (line + down - 1, len(row) + across - 1)))
            self._covered |= {(line + y, len(row) + x) for y in range(down) for x in range(across)}
            limits.require_at_most(len(self._covered), _MOST_MERGED**2, "merged cells")
        row.append("")
        self._in_cell = True

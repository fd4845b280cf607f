"""Cut a text into the words of words.tsv, units and amounts. What is left over is unknown.

The text is first cut into atoms, and a word is one atom or several in a row: `wave height`, `H1/3`, `m/s`.
"""

import functools
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from twinsea.parsing.plan.units import Unit, unit_named

# Runs of letters, single Chinese characters, numbers and the signs that mean something.
_ATOM = re.compile(r"[\u4e00-\u9fff]|[^\W\d_\u4e00-\u9fff]+|\d+(?:\.\d+)?|[°%<>≥≤]")
# Where words meet in waveHeight, maxT or HSMax.
_CASE_CHANGE = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
# dd/mm/yyyy or hh:mm:ss, whose letters are no units.
_DATE_FORMAT = re.compile(
    r"(?i)\b[dmy]{1,4}([-/.])[dm]{1,3}\1[dy]{1,4}(?:[-T ]h+)?|\bh+:m+(?::s+)?|(?<=h):m+"
)
_NO_ONE_WORD = re.compile(r"hs\W*[_ ]\W*ig")  # The height of infragravity waves is not Hsig.
_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_CHINESE_NUMBERS = {"一": 1, "二": 2, "两": 2, "三": 3, "十": 10}
_AMOUNT = re.compile(rf"({_NUMBER.pattern}|[{''.join(_CHINESE_NUMBERS)}])[ -]?([^\W\d_]+)")  # 10 m, 十米
_LONGEST_WORD = 9  # Atoms.
_LONGEST_UNIT = 6  # Atoms.
_LONGEST_TEXT = 300  # Characters.
_SHORTEST_GLUED = 3  # Letters in a word that is run together with another, unless it is a symbol.
_GLUED_SYMBOLS = ("hs", "tp", "tz", "hm")
_UNKNOWN_COST = 100  # Of an unknown atom, where a known word costs 1.


@dataclass(frozen=True)
class Word:
    text: str
    tags: frozenset[str] = frozenset()
    """What it means in words.tsv."""
    unit: Unit | None = None
    number: float | None = None
    """With a unit it is an amount, such as 10 m."""

    @property
    def is_unknown(self) -> bool:
        return not self.tags and not self.unit and self.number is None


class _Cut(NamedTuple):
    """One way to cut a text into words."""

    cost: int
    words: tuple[Word, ...]


def bare(text: str) -> str:
    """The text in lower case, with neither spaces nor punctuation."""
    return re.sub(r"[^\w°]+|_", "", text.lower())


@functools.cache
def rows() -> list[tuple[str, list[str]]]:
    """The rows of words.tsv: tags parted by spaces, and the words that have those tags."""
    lines = Path(__file__).with_name("words.tsv").read_text(encoding="utf-8").splitlines()
    cells = (line.split("\t") for line in lines if line and not line.startswith("#"))
    return [(tags, words.split(", ")) for tags, words in cells]


@functools.cache
def _dictionary() -> dict[str, frozenset[str]]:
    """The tags of each word, by its bare spelling."""
    return {bare(word): frozenset(tags.split()) for tags, words in rows() for word in words}


@functools.lru_cache(maxsize=16384)
def words_of(text: str) -> tuple[Word, ...]:
    """The words of a text, by the cut that has the fewest unknown atoms, and then the fewest words."""
    text = unicodedata.normalize("NFKC", text[:_LONGEST_TEXT])
    text = _DATE_FORMAT.sub(" ", text)
    text = _CASE_CHANGE.sub("\0", text).lower()  # The NUL parts atoms, and is taken out of the words.
    atoms = [atom.span() for atom in _ATOM.finditer(text)]

    # From the end backwards: the cheapest cut of the text from each atom on.
    cheapest = [_Cut(cost=0, words=())] * (len(atoms) + 1)
    for first in reversed(range(len(atoms))):
        options = []
        for stop in reversed(range(first + 1, min(first + _LONGEST_WORD, len(atoms)) + 1)):
            piece = text[atoms[first][0] : atoms[stop - 1][1]].replace("\0", "")
            rest = cheapest[stop]
            if known := _known_words(piece, stop - first):
                options.append(_Cut(len(known) + rest.cost, known + rest.words))
            elif stop == first + 1:
                options.append(_Cut(_UNKNOWN_COST + rest.cost, (Word(piece), *rest.words)))
        cheapest[first] = min(options, key=lambda cut: cut.cost)
    return cheapest[0].words


@functools.lru_cache(maxsize=65536)
def _known_words(piece: str, atoms: int) -> tuple[Word, ...]:
    """A piece of this many atoms as one word, unit, amount or number, or as words that were run together.

    Empty if it is none of those.
    """
    tags = _dictionary().get(bare(piece), frozenset())
    is_number = bool(_NUMBER.fullmatch(piece))
    # Brackets part a name from its unit: `H (m)` is not the word Hm. And 110 is no tenth without its bar.
    has_brackets = re.search(r"[()\[\]]", piece) and not re.search(r"\d", piece)
    if is_number or has_brackets or "%" in piece or _NO_ONE_WORD.fullmatch(piece):
        tags = frozenset()
    unit = unit_named(piece) if atoms <= _LONGEST_UNIT and _is_balanced(piece) else None
    if tags or unit:
        return (Word(piece, tags, unit),)
    if is_number:
        return (Word(piece, number=float(piece)),)
    if amount := _AMOUNT.fullmatch(piece):
        unit = unit_named(amount[2])
        if unit and unit.kind in {"length", "time", "frequency"}:
            return (Word(piece, unit=unit, number=_CHINESE_NUMBERS.get(amount[1]) or float(amount[1])),)
    return _unglued(piece) if atoms == 1 and piece.isalpha() else ()


def _is_balanced(piece: str) -> bool:
    return piece.count("(") == piece.count(")") and "[" not in piece and "]" not in piece


def _unglued(letters: str) -> tuple[Word, ...]:
    """The known words that were run together, as in `windspeed`; empty if any letter is left over."""
    for size in reversed(range(2, len(letters) + 1)):
        head = letters[:size]
        if head in _dictionary() and (size >= _SHORTEST_GLUED or head in _GLUED_SYMBOLS):
            word = Word(head, _dictionary()[head])
            if size == len(letters):
                return (word,)
            if rest := _unglued(letters[size:]):
                return (word, *rest)
    return ()

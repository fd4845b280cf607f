"""What the notes above and below a table say of its units and directions, clause by clause."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from twinsea.parsing.parameters import KINDS
from twinsea.parsing.plan.meaning import IRRELEVANT, meaning_of
from twinsea.parsing.plan.units import Unit, find_units, scaled, symbols, unit_named
from twinsea.parsing.plan.words import Word, words_of

ANYTHING = ""
UNCLEAR = "?"

MULTIPLIED = re.compile(
    r"(?i)(?<![a-z\d])[x×*] ?10+\b|\b10+ ?[x×](?![a-z])|10+ ?倍|(?:multiplied|scaled) by 10+"
)
"""Which leaves open whether that has been done, or is to be done."""

_MOST_CHARACTERS = 20_000
_SENTENCE_END = re.compile(r"[\n;。；]|\.\s+(?=[A-Z])")
_DATE_FORMAT = re.compile(r"(?i)[dym]+([-/.])[dym]+\1[dym]+|h+:m+(?::s+)?")
_UNIT_CUE = r"(?<![a-z])(?:units?|[单單]位)\s*(?:[:=为是]|are|is|of \w+:?)?"
_ANY_CUE = re.compile(rf"(?:{_UNIT_CUE}|\bin|[(\[:=为以])\s*[\d./-]*\s*$")
# 观测单位 is the body that observed, and no unit.
_UNKNOWN_UNIT = re.compile(r"(?:\bunits?|(?<![\u4e00-\u9fff]{2})[单單]位) ?[:=] ?([a-z]+|[^\W\d_]{1,3})\W*$")
_UNMISTAKABLE = {"rad/s", "dbar", "kpa", "psi", "kn", "km/h", "mph", "cm/s", "m/s"}
_SHORT_LENGTHS = {"cm", "mm", "ft"}  # Unmistakable too, unless in capitals, as in a station's name.
_SCALE_AFTER_A_NAME = re.compile(r"[^\W\d] ?0\.0*1 ?$")  # As in 单位:波高0.1m,周期0.1s.
_OF_NO_COLUMN = re.compile(
    r"depth|altitude|position|coordinat|distance|sensor h|resolution|accuracy|水深|坐标|精度|分辨率"
)
_SUBJECTS = {"wave": "wave", "swell": "wave", "wind": "wind", "current": "current"}
_SPEAKS_OF_DIRECTIONS = re.compile(
    r"(?i)dir|convention|nautical|cartesian|向|mwd|\bdp|(?:wave|wind|current|swell).*(?:going|coming|towards)"
)
_OF_ALL = re.compile(r"(?i)\ball\b|\bdirections\b.*\b(?:but|except)\b|所有|全部")
_HISTORY = re.compile(
    r"(?i)conver(?:ted|sion)|original|former|previous|instead|until|换算|转换|原为|原始|改为"
)
_DENIAL = re.compile(r"(?i)\bnot\b|n't\b|\brather than|\bexcept|不是|并非|而非|除.+外")


@dataclass(frozen=True)
class Notes:
    text: str
    units: tuple[tuple[Unit | str, str], ...]
    """Each stated unit, with its role, `ANYTHING` or `UNCLEAR`. An unknown unit is text."""
    directions: tuple[tuple[str, str], ...]
    """Each sense or north that is stated, with `wave`, `wind`, `current` or `ANYTHING`."""

    def legend(self, heading: str) -> list[str]:
        """What a line or a sentence that begins with this heading says of it, cell by cell."""
        if not heading or heading not in self.text:
            return []
        opening = rf"(?:^|[.;。] ?)[#%*\s\"]*{re.escape(heading)}\"? *(?:[:=;,\t]| - )"
        found = re.search(rf"(?m){opening}(.*?)(?:[.;。] ?[^\W\d][\w ]{{0,20}}[:=]|$)", self.text)
        return [cell.strip(' "') for cell in re.split(r"[;,\t]", found[1])] if found else []

    def direction_words(self, subject: str, among: tuple[str, ...]) -> set[str]:
        """Those stated for the subject, or else for directions in general."""
        own = {word for word, of in self.directions if of == subject and word in among}
        return own or {word for word, of in self.directions if of == ANYTHING and word in among}


@functools.lru_cache(maxsize=64)
def read_notes(text: str, headings: frozenset[str] = frozenset()) -> Notes:
    text = text[:_MOST_CHARACTERS]
    sentences = [sentence for sentence in _SENTENCE_END.split(text) if sentence.strip()]
    # A row of a legend is about its own column alone.
    prose = [one for one in sentences if _SPEAKS_OF_DIRECTIONS.search(one) and not re.search(r"\w_\w+_", one)]
    prose = [one for one in prose if re.split(r"[:=]| - ", one)[0].strip(' #%*"') not in headings]
    return Notes(
        text,
        units=tuple(found for sentence in sentences for found in _units_in_sentence(sentence)),
        directions=tuple(found for sentence in prose for found in _directions_in(sentence)),
    )


def quantities_named(title: str) -> list[str]:
    """The phrases of a title that name a quantity, each quantity once."""
    found = {}
    for line in re.split(r"[\n\t,]", title[:_MOST_CHARACTERS]):
        for phrase in _phrases(words_of(line)):
            meaning = meaning_of(phrase)
            if meaning.role in KINDS and meaning.role != "dpt" and meaning.has_subject:
                found[meaning.role, meaning.part] = phrase
    return [*found.values()]


def _units_in_sentence(sentence: str) -> Iterator[tuple[Unit | str, str]]:
    """Where it tells of a conversion, or denies something, we cannot say which unit holds now."""
    if scale := MULTIPLIED.search(sentence):
        roles = {meaning_of(phrase).role for phrase in _phrases(words_of(sentence))} & KINDS.keys()
        yield from ((scale[0], role) for role in roles)
    is_history = bool(_HISTORY.search(sentence) or _DENIAL.search(sentence))
    clauses = [clause for clause in re.split(r"[,\t]", _DATE_FORMAT.sub(" ", sentence)) if clause.strip()]
    for before, clause in pairwise(["", *clauses]):
        # A unit after a comma belongs to what stands before that.
        is_lone = bool(before and unit_named(clause))
        for unit, subject in _units_in(f"{before} {clause}" if is_lone else clause, sentence):
            is_unbound = is_lone and subject == ANYTHING and not re.search(_UNIT_CUE, before.lower())
            is_of_spectrum = isinstance(unit, Unit) and unit.kind in {"density", "frequency"}
            yield unit, UNCLEAR if (is_history or is_unbound) and not is_of_spectrum else subject


def _units_in(clause: str, sentence: str) -> Iterator[tuple[Unit | str, str]]:
    """A word that merely looks like a unit is none: it takes a cue, brackets or an unmistakable spelling."""
    text = symbols(clause)
    start = 0
    for unit, found in find_units(text):
        before = text[start : found.start()]
        start = found.end()
        is_cued = bool(_ANY_CUE.search(before))
        is_unmistakable = bool(found["per"]) or unit.text in _UNMISTAKABLE
        is_unmistakable |= unit.text in _SHORT_LENGTHS and not re.search(r"\b(CM|MM|F[Tt])\b", clause)
        is_unmistakable |= bool(
            _SCALE_AFTER_A_NAME.search(before) and re.search(_UNIT_CUE, symbols(sentence))
        )
        if unit.kind == "density" and not found["per"]:  # M2 may be a buoy.
            is_cued = bool(re.search(rf"{_UNIT_CUE}|\bin\b|densit|spectr|[谱譜]", before))
        is_in_a_name = not found["per"] and re.match(r"[-.]\w", text[start:])
        stated = scaled(unit, before)
        if stated and (is_cued or is_unmistakable) and not is_in_a_name and not _OF_NO_COLUMN.search(before):
            yield from ((stated, subject) for subject in _subjects_of_unit(before, stated))
    if not start and (unknown := _UNKNOWN_UNIT.search(text)):
        yield unit_named(unknown[1]) or unknown[1], ANYTHING


def _subjects_of_unit(before: str, unit: Unit) -> list[str]:
    """The roles that the words before a unit name."""
    has_cue = bool(re.search(_UNIT_CUE, before))
    words = words_of(re.sub(rf"{_UNIT_CUE}|\bin\b|[\d./-]+\s*$", " ", before))
    roles = [meaning_of(phrase).guess for phrase in _phrases(words)]
    named = [role for role in roles if role and role not in {IRRELEVANT, "speed", "value", "station", "time"}]
    if unit.kind in {"density", "frequency"}:
        return [ANYTHING]
    if named:
        return named
    tags = {tag for word in words for tag in word.tags}
    if "wave" in tags and unit.kind == "length":
        return ["hm0"]
    if IRRELEVANT in tags:
        return []
    is_about_nothing = has_cue or not any(word.is_unknown for word in words)
    return [ANYTHING if is_about_nothing else UNCLEAR]


def _phrases(words: tuple[Word, ...]) -> Iterator[str]:
    """The runs of words that may name a quantity."""
    run: list[str] = []
    for word in (*words, Word("")):
        is_break = (
            not word.tags
            or word.text in {"and", "for", "in"}
            or word.tags & {"time", "year", "month", "station", "unit"}
        )
        if is_break and run:
            yield " ".join(run)
        run = [] if is_break else [*run, word.text]


def _directions_in(sentence: str) -> Iterator[tuple[str, str]]:
    """A sense or a north belongs to the subjects named since the last one; if none was, to those after it."""
    words = words_of(sentence)
    subjects: list[str] = []
    stated: list[tuple[str, list[str]]] = []
    for index, word in enumerate(words):
        if named := [_SUBJECTS[tag] for tag in word.tags if tag in _SUBJECTS]:
            if stated and stated[-1][1] is subjects:
                subjects = []
            subjects += named
        following = words[index + 1] if index + 1 < len(words) else None
        for value in _direction_values(word, following, sentence):
            stated.append((value, subjects))
    for place, (value, own) in enumerate(stated):
        later = next((named for _, named in stated[place:] if named), subjects)
        is_in_doubt = value in {"from", "to"} and _DENIAL.search(sentence)
        values = ("from", "to") if is_in_doubt else (value,)
        is_general = not own and _OF_ALL.search(sentence)
        for subject in [ANYTHING] if is_general else own or later or [ANYTHING]:
            yield from ((one, subject) for one in values)


def _direction_values(word: Word, following: Word | None, sentence: str) -> Iterator[str]:
    """`from` and `to` are prepositions too, so they count only where nothing follows them in their clause."""
    if word.text == "from east" and re.search(r"(?i)from north|90", sentence):  # As in `90 = from east`.
        return
    yield from word.tags & {"true", "magnetic", "cartesian"}
    ends_clause = not following or bool(re.search(rf"(?i)\b{re.escape(word.text)}\b ?[,)\"']", sentence))
    ends_clause |= following is not None and bool(
        following.tags & {"direction", "true", "magnetic", *_SUBJECTS}
    )
    if "coming" in word.tags or ("from" in word.tags and ends_clause):
        yield "from"
    if "going" in word.tags or ("to" in word.tags and ends_clause):
        yield "to"

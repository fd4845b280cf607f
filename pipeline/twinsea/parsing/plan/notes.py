"""What the notes above and below a table say of its units and directions, clause by clause.

A statement's subject is the quantity that it is about: in "wind speed in knots", the wind's speed.
"""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise, zip_longest

from twinsea.parsing.parameters import KINDS
from twinsea.parsing.plan.meaning import IRRELEVANT, meaning_of
from twinsea.parsing.plan.units import Unit, find_units, scaled, symbols, unit_named
from twinsea.parsing.plan.words import Word, words_of

ANYTHING = ""
"""The subject of a statement that names no quantity, and so holds for all."""
UNCLEAR = "?"
"""The subject of a statement that may or may not hold for a given column."""

MULTIPLIED = re.compile(
    r"(?i)(?<![a-z\d])[x×*] ?10+\b|\b10+ ?[x×](?![a-z])|10+ ?倍|(?:multiplied|scaled) by 10+"
)
"""A factor such as "x10" or "scaled by 100". It leaves open whether that has been done, or is to be done."""

_MOST_CHARACTERS = 20_000
_SENTENCE_END = re.compile(r"[\n;。；]|\.\s+(?=[A-Z])")
_DATE_FORMAT = re.compile(r"(?i)[dym]+([-/.])[dym]+\1[dym]+|h+:m+(?::s+)?")  # dd/mm/yyyy or hh:mm, not units.
# A cue is what announces a unit: "units:" or "unit of height", and more weakly "in", a bracket or a colon.
_UNIT_CUE = r"(?<![a-z])(?:units?|[单單]位)\s*(?:[:=为是]|are|is|of \w+:?)?"
_ANY_CUE = re.compile(rf"(?:{_UNIT_CUE}|\bin|[(\[:=为以])\s*[\d./-]*\s*$")
_DENSITY_CUE = re.compile(rf"{_UNIT_CUE}|\bin\b|densit|spectr|[谱譜]")
_CUE_OR_SCALE = re.compile(rf"{_UNIT_CUE}|\bin\b|[\d./-]+\s*$")
# A clause that ends like "unit: fathoms".
# 观测单位 is the body that observed, and no unit.
_UNKNOWN_UNIT = re.compile(r"(?:\bunits?|(?<![\u4e00-\u9fff]{2})[单單]位) ?[:=] ?([a-z]+|[^\W\d_]{1,3})\W*$")
_UNMISTAKABLE = {"rad/s", "dbar", "kpa", "psi", "kn", "km/h", "mph", "cm/s", "m/s"}
_SHORT_LENGTHS = {"cm", "mm", "ft"}  # Unmistakable too, unless in capitals, as in a station's name.
_SCALE_AFTER_A_NAME = re.compile(r"[^\W\d] ?0\.0*1 ?$")  # As in 单位:波高0.1m,周期0.1s.
# A unit after one of these words is of the site or the instrument.
_OF_NO_COLUMN = re.compile(
    r"depth|altitude|position|coordinat|distance|sensor h|resolution|accuracy|水深|坐标|精度|分辨率"
)
_SUBJECTS = {"wave": "wave", "swell": "wave", "wind": "wind", "current": "current"}
_SPEAKS_OF_DIRECTIONS = re.compile(
    r"(?i)dir|convention|nautical|cartesian|向|mwd|\bdp|(?:wave|wind|current|swell).*(?:going|coming|towards)"
)
_OF_ALL = re.compile(r"(?i)\ball\b|\bdirections\b.*\b(?:but|except)\b|所有|全部")
_NAME_OF_A_VARIABLE = re.compile(r"\w_\w+_")  # As in wave_from_direction.
_ROLES_OF_NO_QUANTITY = {"", IRRELEVANT, "speed", "value", "station", "time"}
_HISTORY = re.compile(
    r"(?i)conver(?:ted|sion)|original|former|previous|instead|until|换算|转换|原为|原始|改为"
)
_DENIAL = re.compile(r"(?i)\bnot\b|n't\b|\brather than|\bexcept|不是|并非|而非|除.+外")


@dataclass(frozen=True)
class Notes:
    """The text around a table, and the units and directions that it states."""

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
        next_entry = r"[.;。] ?[^\W\d][\w ]{0,20}[:=]"  # As in "; Tp:".
        entry = re.search(rf"(?m){opening}(.*?)(?:{next_entry}|$)", self.text)
        if not entry:
            return []
        return [cell.strip(' "') for cell in re.split(r"[;,\t]", entry[1])]

    def direction_words(self, subject: str, among: tuple[str, ...]) -> set[str]:
        """Which of the words `among` are stated for the subject, or else for directions in general."""
        own = {word for word, about in self.directions if about == subject and word in among}
        return own or {word for word, about in self.directions if about == ANYTHING and word in among}


@functools.lru_cache(maxsize=64)
def read_notes(text: str, headings: frozenset[str] = frozenset()) -> Notes:
    """The units and directions that a text states. `headings` are the table's column headings."""
    text = text[:_MOST_CHARACTERS]
    units: list[tuple[Unit | str, str]] = []
    directions: list[tuple[str, str]] = []
    for sentence in _SENTENCE_END.split(text):
        if not sentence.strip():
            continue
        units += _units_in_sentence(sentence)
        if _SPEAKS_OF_DIRECTIONS.search(sentence) and not _is_row_of_a_legend(sentence, headings):
            directions += _directions_in(sentence)
    return Notes(text, tuple(units), tuple(directions))


def _is_row_of_a_legend(sentence: str, headings: frozenset[str]) -> bool:
    """Whether a sentence names a variable or begins with a heading, and so is about one column alone."""
    label = re.split(r"[:=]| - ", sentence)[0].strip(' #%*"')
    return label in headings or bool(_NAME_OF_A_VARIABLE.search(sentence))


def quantities_named(title: str) -> list[str]:
    """The phrases of a title that name a quantity, each quantity once."""
    phrase_by_quantity = {}
    for line in re.split(r"[\n\t,]", title[:_MOST_CHARACTERS]):
        for phrase in _phrases(words_of(line)):
            meaning = meaning_of(phrase)
            if meaning.role in KINDS and meaning.role != "dpt" and meaning.has_subject:
                phrase_by_quantity[meaning.role, meaning.part] = phrase
    return list(phrase_by_quantity.values())


def _units_in_sentence(sentence: str) -> Iterator[tuple[Unit | str, str]]:
    """Each unit or factor that a sentence states, with its subject.

    If the sentence tells of a conversion, or denies something, the subject is `UNCLEAR`.
    """
    if factor := MULTIPLIED.search(sentence):
        roles = {meaning_of(phrase).role for phrase in _phrases(words_of(sentence))} & KINDS.keys()
        for role in roles:
            yield factor[0], role
    may_not_hold = bool(_HISTORY.search(sentence) or _DENIAL.search(sentence))
    clauses = [clause for clause in re.split(r"[,\t]", _DATE_FORMAT.sub(" ", sentence)) if clause.strip()]
    for before, clause in pairwise(["", *clauses]):
        # A unit after a comma belongs to what stands before that.
        is_lone_unit = bool(before and unit_named(clause))
        for unit, subject in _units_in_clause(f"{before} {clause}" if is_lone_unit else clause, sentence):
            is_unbound = is_lone_unit and subject == ANYTHING and not re.search(_UNIT_CUE, before.lower())
            is_of_spectrum = isinstance(unit, Unit) and unit.kind in {"density", "frequency"}
            if (may_not_hold or is_unbound) and not is_of_spectrum:
                yield unit, UNCLEAR
            else:
                yield unit, subject


def _units_in_clause(clause: str, sentence: str) -> Iterator[tuple[Unit | str, str]]:
    """Each unit that a clause states, with its subject.

    A word that looks like a unit counts only after a cue, or if its spelling is unmistakable.
    """
    text = symbols(clause)
    end_of_last_unit = 0
    for unit, match in find_units(text):
        before = text[end_of_last_unit : match.start()]
        end_of_last_unit = match.end()
        is_full_density = bool(match["per"])  # As m2/Hz is, and m2 is not.
        is_in_a_name = not is_full_density and re.match(r"[-.]\w", text[match.end() :])
        stated = scaled(unit, before)
        if not stated or is_in_a_name or _OF_NO_COLUMN.search(before):
            continue
        cue = _DENSITY_CUE if unit.kind == "density" else _ANY_CUE  # M2 may be a buoy.
        if is_full_density or cue.search(before) or _is_unmistakable(unit, before, clause, sentence):
            for subject in _subjects_of_unit(before, stated):
                yield stated, subject
    if not end_of_last_unit and (unknown := _UNKNOWN_UNIT.search(text)):
        yield unit_named(unknown[1]) or unknown[1], ANYTHING


def _is_unmistakable(unit: Unit, before: str, clause: str, sentence: str) -> bool:
    """Whether a unit needs no cue just before it: by its spelling, or by a scale in a sentence on units."""
    if unit.text in _UNMISTAKABLE:
        return True
    if unit.text in _SHORT_LENGTHS and not re.search(r"\b(CM|MM|F[Tt])\b", clause):
        return True
    return bool(_SCALE_AFTER_A_NAME.search(before) and re.search(_UNIT_CUE, symbols(sentence)))


def _subjects_of_unit(before: str, unit: Unit) -> list[str]:
    """The roles that the words before a unit name; or else `ANYTHING`, `UNCLEAR` or none."""
    if unit.kind in {"density", "frequency"}:
        return [ANYTHING]
    words = words_of(_CUE_OR_SCALE.sub(" ", before))
    roles = [meaning_of(phrase).guess for phrase in _phrases(words)]
    if quantities := [role for role in roles if role not in _ROLES_OF_NO_QUANTITY]:
        return quantities
    tags = {tag for word in words for tag in word.tags}
    if "wave" in tags and unit.kind == "length":
        return ["hm0"]
    if IRRELEVANT in tags:
        return []
    if re.search(_UNIT_CUE, before) or not any(word.is_unknown for word in words):
        return [ANYTHING]
    return [UNCLEAR]


def _phrases(words: tuple[Word, ...]) -> Iterator[str]:
    """The runs of words that may name a quantity."""
    for is_break, run in groupby(words, _breaks_a_phrase):
        if not is_break:
            yield " ".join(word.text for word in run)


def _breaks_a_phrase(word: Word) -> bool:
    if not word.tags or word.text in {"and", "for", "in"}:
        return True
    return bool(word.tags & {"time", "year", "month", "station", "unit"})


def _directions_in(sentence: str) -> Iterator[tuple[str, str]]:
    """Each sense or north that a sentence states, with its subject.

    It belongs to the subjects named since the last one; if none was, to those after it.
    """
    words = words_of(sentence)
    # Subjects that are named together make a group. Each sense or north is stated with the latest group.
    groups: list[list[str]] = [[]]
    stated: list[tuple[str, int]] = []
    for word, following in zip_longest(words, words[1:]):
        if named := [_SUBJECTS[tag] for tag in word.tags if tag in _SUBJECTS]:
            is_group_used = bool(stated) and stated[-1][1] == len(groups) - 1
            if is_group_used:
                groups.append([])
            groups[-1] += named
        for value in _direction_values(word, following, sentence):
            stated.append((value, len(groups) - 1))

    for value, group in stated:
        subjects = groups[group]
        if not subjects and len(groups) > 1 and not _OF_ALL.search(sentence):
            subjects = groups[1]  # Only the first group can be empty.
        is_denied = value in {"from", "to"} and _DENIAL.search(sentence)
        possible_values = ("from", "to") if is_denied else (value,)
        for subject in subjects or [ANYTHING]:
            for possible in possible_values:
                yield possible, subject


def _direction_values(word: Word, following: Word | None, sentence: str) -> Iterator[str]:
    """The senses and norths that one word of a sentence states."""
    if word.text == "from east" and re.search(r"(?i)from north|90", sentence):  # As in `90 = from east`.
        return
    yield from word.tags & {"true", "magnetic", "cartesian"}
    if "coming" in word.tags or ("from" in word.tags and _is_no_preposition(word, following, sentence)):
        yield "from"
    if "going" in word.tags or ("to" in word.tags and _is_no_preposition(word, following, sentence)):
        yield "to"


def _is_no_preposition(word: Word, following: Word | None, sentence: str) -> bool:
    """Whether a `from` or `to` ends its clause, or stands before a word about directions."""
    if following is None or following.tags & {"direction", "true", "magnetic", *_SUBJECTS}:
        return True
    return bool(re.search(rf"(?i)\b{re.escape(word.text)}\b ?[,)\"']", sentence))

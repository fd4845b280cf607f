"""What a column's heading, and the title above a table, say: a role, a unit and remarks."""

import functools
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from twinsea.parsing.units import Unit, find_units, scaled, symbols, unit_named
from twinsea.parsing.vocabulary import CALENDAR, PARAMETERS, bare, role_of

_BRACKETS = re.compile(r"[(\[{【]((?:[^()\[\]]|\([^()]*\))*)[)\]}】]")
_UNIT_CUE = r"(?<![a-z])(?:units?|[单單]位)\s*(?:[:=为是]|are|is|of \w+:?)?"
# A datum, or another remark that leaves the numbers as they are.
_HARMLESS = re.compile(
    r"msl|mwl|swl|nap|lat|cd|odn?|ahd|m?[lh]+w[sn]?|navd\d*|above|re|rel|relative|to|from|up|true|magnetic|mag|n|abs"
    r"|absolute|gauge|towards?|going|coming|measured|observed|raw|model(?:led)?|total|in|at|of|\d*m?|基面|[实實][测測]|85高程|[来去]向"
)
_OTHER_SUBJECT = re.compile(
    r"depth|altitude|position|coordinat|distance|station|location|sensor h|resolution|accuracy|"
    r"水深|坐标|精度|分辨率"
)


@dataclass(frozen=True)
class Heading:
    name: str
    role: str
    unit: Unit | None
    unexplained: str
    """A remark that may be a unit which we do not know."""


@functools.lru_cache(maxsize=8192)
def parse_heading(text: str) -> Heading:
    """Such as `Elevation (MSL) [cm]`, `Water level cm NAP`, `hs_ft` or `波面(单位:cm)`."""
    text = unicodedata.normalize("NFKC", text).lower().strip(" #%\t")
    if re.fullmatch(r"[\d.,]+", text):
        return Heading(text, "", None, "")
    name, remarks, unit = _BRACKETS.sub(" ", text).strip(), _BRACKETS.findall(text), None
    if not role_of(name):
        name, unit, rest = _part_from_unit(name)
        remarks.append(rest)
    if role_of(name).startswith(("wind_", "current_")):  # Its height or depth is no unit.
        remarks = [re.sub(r"\b\d+(?:\.\d+)? ?m\b(?! ?[/s])", "", remark) for remark in remarks]
    words = []
    for remark in (re.sub(_UNIT_CUE, "", remark).strip() for remark in remarks):
        pieces = [remark] if unit_named(remark) else re.split(r"[,;]", remark)
        for piece in pieces:
            for word in [piece] if unit_named(piece) else piece.removeprefix("in ").split():
                unit = unit_named(word) or unit if not unit or unit.text in {"s", "dm"} else unit
                words += [word] * (not unit_named(word))
    role = role_of(name)
    # A symbol in brackets may say more than the name: "wave height (Hmax)".
    role = next((r for r in map(role_of, words) if r in PARAMETERS and role in {"", *PARAMETERS}), role)
    strange = [word for word in words if not _HARMLESS.fullmatch(bare(word)) and role_of(word) != role]
    return Heading(bare(name), role, unit, "" if unit else " ".join(strange))


def _part_from_unit(text: str) -> tuple[str, Unit | None, str]:
    """Name, unit and what follows, where no brackets part them."""
    cuts = [
        at
        for at in range(1, len(text))
        if not (text[at - 1 : at + 1].isascii() and text[at - 1 : at + 1].isalnum())
    ]
    named = [
        at for at in range(1, min(len(text), 80)) if role_of(text[:at]) not in {"", "irrelevant", *CALENDAR}
    ]
    for at in (*reversed(named), *cuts[:80]):
        rest = symbols(re.sub(r"^[\s_/,.:-]*(?:in )?", "", text[at:]))
        if rest in {"ms", "ms1"} and role_of(text[:at]).endswith(("speed", "east", "north")):
            rest = "m/s"
        if at not in cuts and at < 2:
            continue
        for unit, found in find_units("inch" if rest == "in" else rest.replace("m_s", "m/s")):
            after = rest[found.end() :]
            is_whole = all(_HARMLESS.fullmatch(word) for word in re.split(r"[\W_]+", after))
            if not found.start() and (is_whole or (at in cuts and len(unit.text) > 1)):
                return text[:at].rstrip(" _/,.:-"), unit, after
    return text, None, ""


def title_units(title: str) -> Iterator[tuple[Unit | str, str]]:
    """Each unit that a title states, and the role that it is stated for, if any.

    A word that merely looks like a unit is none: it takes a cue, brackets, or a spelling that can be
    nothing else.
    What follows `unit:` and is not known comes as text.
    """
    for clause in re.split(r"[\n;,\t]", re.sub(r"(?i)[dym]+([-/.])[dym]+\1[dym]+|h+:m+(?::s+)?", " ", title)):
        text, start = symbols(clause), 0
        for unit, found in find_units(text):
            before, after = text[start : found.start()], text[found.end() :]
            cued = re.search(rf"(?:{_UNIT_CUE}|\bin|[(\[:=])\s*[\d./-]*\s*$", before)
            is_plain = found["per"] or unit.text in {"rad/s", "dbar", "kpa", "psi"}
            is_plain = is_plain or (
                unit.text in {"cm", "mm", "ft"} and not re.search(r"\b(CM|MM|F[Tt])\b", clause)
            )
            is_name = (
                unit.kind == "density"
                and not found["per"]
                and not re.search(rf"{_UNIT_CUE}|\bin\b|densit|spectr|[谱譜]", before)
            )
            stated = scaled(unit, before) if cued or not re.search(r"\d ?$", before) else None
            if (
                stated
                and (cued or is_plain)
                and not is_name
                and not _OTHER_SUBJECT.search(before)
                and (found["per"] or not re.match(r"[-.]\w", after))
            ):
                yield stated, _subject(before)
            start = found.end()
        if not start and (unknown := re.search(r"(?:\bunits?|[单單]位) ?[:=] ?([^\W\d_]+)\W*$", text)):
            yield unit_named(unknown[1]) or unknown[1], ""


def _subject(text: str) -> str:
    words = re.findall(r"[^\W_]+", re.sub(rf"{_UNIT_CUE}|\bin\b", " ", text))
    phrases = (" ".join(words[first:last]) for last in range(len(words), 0, -1) for first in range(last))
    return next(
        (role for role in map(role_of, phrases) if role in {*PARAMETERS, "pressure", "air_pressure"}), ""
    )

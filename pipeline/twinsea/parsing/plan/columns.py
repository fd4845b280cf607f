"""What each column means, by the settings, its standard name, a legend, its provider or its heading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from twinsea.config.input import ColumnSetting
from twinsea.core.errors import Question
from twinsea.parsing.hints import Hints
from twinsea.parsing.parameters import KINDS
from twinsea.parsing.plan.meaning import BARE_SPEED, IRRELEVANT, NOT_KEPT, SIGNALS, Meaning, meaning_of
from twinsea.parsing.plan.notes import Notes, read_notes
from twinsea.parsing.plan.providers import Provider, provider_of
from twinsea.parsing.plan.units import unit_named
from twinsea.parsing.plan.words import bare, words_of

_STANDARD_NAME = re.compile(r"[a-z]+(?:_[a-z]+){2,}|(?:east|north)ward_wind|wind_speed")
_SHORTEST_PERIOD = 0.5  # Seconds. ERA5's `tp` is rain.
_LEAST_EPOCH = 1e8
_LAST_DAY = 31
_SENSE_TAGS = frozenset({"from", "to", "coming", "going", "cartesian"})
_DIRECTION_TAGS = _SENSE_TAGS | {"true", "magnetic"}
_EXPLAINING_WDIR = {"wind_speed", "wind_east", "dir_mean", "dir_peak", BARE_SPEED}
_MOST_LISTED = 12


@dataclass(frozen=True)
class Column:
    """A table's column or a NetCDF variable, as its file describes it."""

    label: str
    """What messages and settings call it; its number if it has no heading."""
    stack: tuple[str, ...]
    """Its headings, from the top down."""
    kind: str
    """`number`, `time`, `text` or `missing`."""
    usual: float | None = None
    lowest: float | None = None
    standard_name: str = ""
    descriptions: tuple[str, ...] = ()
    unit: str = ""
    """As an attribute gives it."""
    has_own_units: bool = False
    """Whether its cells, or a column beside it, give each value's unit."""
    holds_units: bool = False
    """Whether its cells are the names of units."""
    is_verdict: bool = False
    """Whether its cells are words such as good and bad."""


@dataclass(frozen=True)
class Context:
    """All that bears on a file's columns, beside themselves."""

    hints: Hints
    notes: Notes
    provider: Provider
    file_name: str
    sense: str = ""
    """That an attribute of the file gives all its directions."""
    north: str = ""
    """That its directions have unless they say otherwise."""

    @classmethod
    def of(cls, columns: Sequence[Column], notes: str, file_name: str, hints: Hints) -> "Context":
        headings = {text for column in columns for text in column.stack}
        return cls(
            hints,
            read_notes(notes, frozenset(headings)),
            provider_of(headings, f"{notes}\n{file_name}"),
            file_name,
        )


@dataclass(frozen=True)
class Understood:
    meaning: Meaning
    source: str
    """On whose word: a key of `schema.read_as.SOURCES`."""
    setting: ColumnSetting | None = None

    @property
    def role(self) -> str:
        return self.meaning.role


def understand(columns: Sequence[Column], context: Context) -> list[Understood]:
    found = [_alone(column, context) for column in columns]
    found = _by_neighbours(columns, _with_odd_units(found), context)
    return _with_settings(columns, found, context.hints)


def matching(columns: Sequence[Column], wanted: str) -> list[int]:
    """The columns that a setting names: by heading, by that without its unit, or by number from 1."""
    named = [(index, column) for index, column in enumerate(columns) if any(column.stack)]
    name = meaning_of(wanted).name
    by_number = [int(wanted) - 1] if wanted.isdecimal() and 1 <= int(wanted) <= len(columns) else []
    return (
        [index for index, column in named if column.label == wanted]
        or [index for index, column in named if column.label.lower() == wanted.lower()]
        or by_number
        or [index for index, column in named if bare(wanted) in map(bare, column.stack)]
        or [index for index, column in named if name and meaning_of(*column.stack).name == name]
    )


def the_column(columns: Sequence[Column], wanted: str, setting: str) -> int:
    found = matching(columns, wanted)
    if len(found) > 1:
        cause = f"several columns match {wanted!r}; set input.columns.{setting} to a number"
        raise Question(cause, {f"columns.{setting}": found[0] + 1})
    if not found:
        cause = f"no column {wanted!r} (input.columns.{setting}) among {listing(columns)}"
        raise Question(cause, {f"columns.{setting}": 1})
    return found[0]


def listing(columns: Sequence[Column]) -> str:
    return ", ".join(
        repr(column.label) if any(column.stack) else column.label for column in columns[:_MOST_LISTED]
    )


def garbling_advice(columns: Sequence[Column]) -> str:
    is_odd = any(not word.isascii() for column in columns for word in meaning_of(*column.stack).unknown)
    return ". If the names are garbled, set input.encoding" if is_odd else ""


def _alone(column: Column, context: Context) -> Understood:
    stack = tuple(context.provider.names.get(text, text) for text in column.stack)
    meaning = meaning_of(*stack)
    source = "heading" if stack == column.stack else "provider"

    legend = [cell for text in column.stack[:1] for cell in context.notes.legend(text)]
    standard_name = column.standard_name or next(filter(_STANDARD_NAME.fullmatch, legend), "")
    descriptions = [text for text in (*legend, *column.descriptions) if text != standard_name]
    described = [meaning_of(text) for text in descriptions if not unit_named(text)]
    whole = next(filter(_is_a_quantity, described), None)
    if standard_name and source != "provider":
        meaning, source = _with_outranking(meaning, meaning_of(standard_name)), "standard name"
        if not meaning.role and not meaning.guess:
            meaning = replace(meaning, role=IRRELEVANT)
    elif whole and (meaning.role != whole.role or whole.part or legend) and source != "provider":
        meaning, source = _with_outranking(meaning, whole), "legend"

    if column.holds_units and meaning.role in {"", IRRELEVANT}:
        meaning = replace(meaning, role="unit")
    if column.is_verdict and not meaning.role:
        meaning = replace(meaning, role="flag")
    if not meaning.senses:
        senses = {tag for one in described if one.role in KINDS for tag in one.tags & _DIRECTION_TAGS}
        if not senses & _SENSE_TAGS:
            said = (read_notes(f"direction {text}").directions for text in descriptions)
            senses |= {word for directions in said for word, _ in directions}
        meaning = replace(meaning, tags=meaning.tags | senses)
    if any("magnetic" in one.tags for one in described):
        meaning = replace(meaning, tags=meaning.tags | {"magnetic"})
    units = [*map(unit_named, legend), *(one.unit for one in described if legend and one.role in KINDS)]
    meaning = replace(meaning, unit=meaning.unit or next(filter(None, units), None))
    return Understood(_unless_implausible(meaning, column), source)


def _is_a_quantity(meaning: Meaning) -> bool:
    """A bare `height` or `direction` adds nothing to a name."""
    return meaning.role in {*KINDS, NOT_KEPT} and (
        meaning.has_subject or bool(meaning.tags & {"peak", "significant"})
    )


def _with_outranking(own: Meaning, other: Meaning) -> Meaning:
    """The other meaning, made more exact by the column's own name if the two agree: VAVH is H1/3."""
    own_words = own.tags - _DIRECTION_TAGS if other.senses else own.tags
    both = replace(other, level=other.level or own.level, unit=own.unit or other.unit)
    are_waves = not (own.tags | other.tags) & {"wind", "current"}
    if are_waves and own.role in KINDS and KINDS[own.role] == KINDS.get(other.role):
        refined = both.with_tags(*own_words)
        if refined.role == own.role:
            return refined
    return both


def _unless_implausible(meaning: Meaning, column: Column) -> Meaning:
    """A name counts for nothing against its unit or its values: `ss [m]` is a surge, and no second."""
    unit = meaning.unit or unit_named(column.unit)
    if meaning.role in {"second", "minute", "millisecond"} and unit and unit.kind != "time":
        return replace(meaning, role="")
    if meaning.name == "ts" and (column.usual or 0) > _LEAST_EPOCH:
        return replace(meaning, role="time", guess="time")
    if meaning.role == "day" and (column.usual or 0) > _LAST_DAY:  # Weather stations' dd is a direction.
        return meaning_of("wind direction") if meaning.name == "dd" else replace(meaning, role="")
    is_period = KINDS.get(meaning.role) == "time" and "inverse" not in meaning.tags
    is_tiny = column.usual is not None and column.usual < _SHORTEST_PERIOD
    if is_period and not meaning.part and (unit.kind != "time" if unit else is_tiny):
        return replace(meaning, role="", guess="")
    return meaning


def _with_odd_units(found: list[Understood]) -> list[Understood]:
    """The only height may be `Hs (pulgadas)`. Then it is its unit that is to be asked about."""
    guesses = [one.meaning.guess for one in found]

    def is_open_in_unit_alone(meaning: Meaning) -> bool:
        has_a_setting = meaning.guess in SIGNALS or KINDS.get(meaning.guess) in {"length", "speed"}
        return meaning.has_odd_unit and has_a_setting and guesses.count(meaning.guess) == 1

    return [
        replace(one, meaning=replace(one.meaning, role=one.meaning.guess))
        if not one.role and is_open_in_unit_alone(one.meaning)
        else one
        for one in found
    ]


def _by_neighbours(columns: Sequence[Column], found: list[Understood], context: Context) -> list[Understood]:
    """A bare `speed`, `direction` or `height`, and a lone U10, mean what the table about them shows."""
    roles = [one.role for one in found]
    has_waves = any("wave" in one.meaning.tags and one.role in KINDS for one in found)
    has_period = any(KINDS.get(role) == "time" for role in roles)
    told = words_of(context.file_name) + words_of(context.notes.text)
    subjects = {tag for word in told for tag in word.tags} & {"wave", "wind", "current"}

    settled: list[Understood] = []
    is_after_a_part = False
    for column, one in zip(columns, found, strict=True):
        meaning = one.meaning
        before = settled[-1].meaning if settled else Meaning()
        flow = next(iter(before.tags & {"wind", "current"}), "")
        is_after_a_part = bool(before.part) or (
            is_after_a_part and not before.role and not before.has_subject
        )
        if meaning.role == BARE_SPEED:
            is_clear = len(subjects) == 1 and "wave" not in subjects and not has_waves
            meaning = (
                meaning.with_tags(*subjects) if is_clear else replace(meaning, role="", guess="wind_speed")
            )
        elif is_after_a_part and meaning.tags - _DIRECTION_TAGS - {"filler"} in ({"period"}, {"direction"}):
            meaning = replace(meaning, role="")  # It may be that part's, or the whole sea's.
        elif meaning.role == "dir_mean" and not meaning.has_subject:
            follows_a_speed = "direction" not in before.tags and flow and f"{flow}_direction" not in roles
            if follows_a_speed:
                meaning = replace(meaning.with_tags(flow, before.layer), level=meaning.level or before.level)
            elif "speed" in before.tags and not flow:
                meaning = replace(meaning, role="", guess="wind_direction")
        elif meaning.name == "wdir" and one.source == "heading" and not {*roles} & _EXPLAINING_WDIR:
            meaning = replace(meaning, role="", guess="dir_mean")  # It may be the waves' or the wind's.
        elif meaning.role == "hm0" and not meaning.has_subject and "significant" not in meaning.tags:
            if not (has_waves or has_period or "wave" in subjects):  # It may be a tide's, or a sensor's.
                meaning = replace(meaning, role="")
        elif meaning.role == "wind_east" and "letter" in meaning.tags and "wind_north" not in roles:
            if column.lowest is not None and column.lowest >= 0:
                meaning = replace(meaning, tags=meaning.tags - {"east"}).with_tags("wind", "speed")
        elif meaning.role == "wind_speed" and not meaning.unit and not column.unit:
            is_told_as_force = any("beaufort" in word.tags for word in told)
            if is_told_as_force and "speed" not in meaning.tags:
                meaning = meaning.with_tags("beaufort")
        settled.append(replace(one, meaning=meaning))
    return settled


def _with_settings(columns: Sequence[Column], found: list[Understood], hints: Hints) -> list[Understood]:
    found = [*found]
    for wanted in hints.columns.ignore:
        for index in matching(columns, wanted):
            found[index] = Understood(Meaning(role=IRRELEVANT), "setting")
    for key, role, setting in hints.columns.named():
        # One run may have waves in one file and wind in another, so a parameter may be absent here.
        if role in SIGNALS or matching(columns, setting.column):
            index = the_column(columns, setting.column, key)
            meaning = replace(found[index].meaning, role=role, flag_of=None)
            found[index] = Understood(meaning, "setting", setting)
    return found

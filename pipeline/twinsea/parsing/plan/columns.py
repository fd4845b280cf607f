"""What each column means, by the settings, its standard name, a legend, its provider or its heading.

A heading's subject is what it says is measured, such as waves or wind. A level is the height of a wind or the
depth of a current, in m.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from twinsea.config.input import ColumnSetting
from twinsea.core.errors import Question
from twinsea.core.messages import Message
from twinsea.parsing.hints import Hints
from twinsea.parsing.parameters import KINDS
from twinsea.parsing.plan.meaning import BARE_SPEED, IRRELEVANT, NOT_KEPT, SIGNALS, Meaning, meaning_of
from twinsea.parsing.plan.notes import Notes, read_notes
from twinsea.parsing.plan.providers import Provider, provider_of
from twinsea.parsing.plan.units import unit_named
from twinsea.parsing.plan.words import bare, words_of

# A CF standard name, such as sea_surface_wave_significant_height.
_STANDARD_NAME = re.compile(r"[a-z]+(?:_[a-z]+){2,}|(?:east|north)ward_wind|wind_speed")
_MAGNETIC_DEGREES = re.compile(r"(?i)(?:deg(?:ree)?s?|°)[ _]?m(?:ag(?:netic)?)?(?:[ _]north)?")
_SHORTEST_PERIOD = 0.5  # Seconds. ERA5's `tp` is rain.
_LEAST_EPOCH = 1e8  # Seconds since 1970. A column `ts` above this is a timestamp, not a period.
_LAST_DAY = 31
_SENSE_TAGS = frozenset({"from", "to", "coming", "going", "cartesian"})
_DIRECTION_TAGS = _SENSE_TAGS | {"true", "magnetic"}
# Beside any of these roles, `wdir` is the wind's direction and not the waves'.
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
    """A typical value of its numbers."""
    lowest: float | None = None
    standard_name: str = ""
    descriptions: tuple[str, ...] = ()
    unit: str = ""
    """The unit that a NetCDF attribute gives it."""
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
    """The sense that an attribute of the file gives all its directions."""
    north: str = ""
    """The north that its directions have unless they say otherwise."""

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
    """A column's meaning, with where that came from and the setting that names the column, if any."""

    meaning: Meaning
    source: str
    """A key of `schema.read_as.SOURCES`."""
    setting: ColumnSetting | None = None

    @property
    def role(self) -> str:
        return self.meaning.role


def understand(columns: Sequence[Column], context: Context) -> list[Understood]:
    """What each column means: first by itself, then by the columns around it, and last by the settings."""
    understood = [_understand_alone(column, context) for column in columns]
    understood = _with_odd_units(understood)
    understood = _by_neighbours(columns, understood, context)
    return _with_settings(columns, understood, context.hints)


def matching(columns: Sequence[Column], wanted: str) -> list[int]:
    """The indices of the columns that a setting's text, `wanted`, names; empty if it names none.

    Five ways to match are tried, from the strictest down, and the first that finds any column decides.
    """
    named = [(index, column) for index, column in enumerate(columns) if any(column.stack)]
    name = meaning_of(wanted).name  # Its letters and digits, without its unit.
    by_number = [int(wanted) - 1] if wanted.isdecimal() and 1 <= int(wanted) <= len(columns) else []
    return (
        # The label exactly, and then in any case.
        [index for index, column in named if column.label == wanted]
        or [index for index, column in named if column.label.lower() == wanted.lower()]
        # The column's number, counted from 1.
        or by_number
        # Any one of its headings, without spaces or punctuation.
        or [index for index, column in named if bare(wanted) in map(bare, column.stack)]
        # Its headings without their unit.
        or [index for index, column in named if name and meaning_of(*column.stack).name == name]
    )


def column_named(columns: Sequence[Column], wanted: str, setting: str) -> int:
    """The index of the one column that `input.columns.<setting>` names as `wanted`, or a `Question`."""
    found = matching(columns, wanted)
    if len(found) > 1:
        cause = Message(
            "several columns match {wanted}; set input.columns.{setting} to a number",
            wanted=repr(wanted),
            setting=setting,
        )
        raise Question(cause, {f"columns.{setting}": found[0] + 1})
    if not found:
        cause = Message(
            "no column {wanted} (input.columns.{setting}) among {names}",
            wanted=repr(wanted),
            setting=setting,
            names=listing(columns),
        )
        raise Question(cause, {f"columns.{setting}": 1})
    return found[0]


def listing(columns: Sequence[Column]) -> str:
    """The labels of the first columns, for a message."""
    return ", ".join(
        repr(column.label) if any(column.stack) else column.label for column in columns[:_MOST_LISTED]
    )


def with_garbling_advice(text: str, columns: Sequence[Column]) -> str:
    """The text, with a sentence more if some unknown word may come from a wrong encoding."""
    is_odd = any(not word.isascii() for column in columns for word in meaning_of(*column.stack).unknown)
    if not is_odd:
        return text
    return Message("{text}. If the names are garbled, set input.encoding", text=text)


def _understand_alone(column: Column, context: Context) -> Understood:
    """What a column means by its provider, standard name, legend or heading, in that order of trust."""
    stack = tuple(context.provider.names.get(text, text) for text in column.stack)
    meaning = meaning_of(*stack)
    source = "heading" if stack == column.stack else "provider"

    legend = context.notes.legend(column.stack[0]) if column.stack else []
    standard_name = column.standard_name or next(filter(_STANDARD_NAME.fullmatch, legend), "")
    descriptions = [text for text in (*legend, *column.descriptions) if text != standard_name]
    described = [meaning_of(text) for text in descriptions if not unit_named(text)]
    quantity = next(filter(_is_a_quantity, described), None)
    if source != "provider":
        if standard_name:
            source = "standard name"
            meaning = _with_outranking(meaning, meaning_of(standard_name))
            if not meaning.role and not meaning.guess:
                meaning = replace(meaning, role=IRRELEVANT)
        elif quantity and (meaning.role != quantity.role or quantity.part or legend):
            source = "legend"
            meaning = _with_outranking(meaning, quantity)

    if column.holds_units and meaning.role in {"", IRRELEVANT}:
        meaning = replace(meaning, role="unit")
    if column.is_verdict and not meaning.role:
        meaning = replace(meaning, role="flag")
    if not meaning.senses:
        meaning = replace(meaning, tags=meaning.tags | _described_direction_tags(descriptions, described))
    is_unit_magnetic = any(_MAGNETIC_DEGREES.fullmatch(text) for text in descriptions)
    if is_unit_magnetic or any("magnetic" in one.tags for one in described):
        meaning = replace(meaning, tags=meaning.tags | {"magnetic"})
    if legend and not meaning.unit:
        units = [unit_named(cell) for cell in legend] + [one.unit for one in described if one.role in KINDS]
        meaning = replace(meaning, unit=next(filter(None, units), None))
    return Understood(_unless_implausible(meaning, column), source)


def _described_direction_tags(descriptions: list[str], described: list[Meaning]) -> set[str]:
    """The senses and norths in a column's descriptions: read as headings, or failing that as sentences."""
    tags: set[str] = set()
    for meaning in described:
        if meaning.role in KINDS:
            tags |= meaning.tags & _DIRECTION_TAGS
    if not tags & _SENSE_TAGS:
        for text in descriptions:
            tags.update(word for word, _ in read_notes(f"direction {text}").directions)
    return tags


def _is_a_quantity(meaning: Meaning) -> bool:
    """Whether a description names a quantity in full. A bare `height` or `direction` does not."""
    return meaning.role in {*KINDS, NOT_KEPT} and (
        meaning.has_subject or bool(meaning.tags & {"peak", "significant"})
    )


def _with_outranking(own: Meaning, other: Meaning) -> Meaning:
    """The meaning `other`, from a standard name or a legend, with details from the heading's meaning `own`.

    The heading gives the unit if it has one, and the level if `other` has none. It may also make a wave
    quantity more exact: a column VAVH that is described as a significant height is H1/3.
    """
    # If `other` states a direction's sense, the heading's sense and north are dropped.
    own_tags = own.tags - _DIRECTION_TAGS if other.senses else own.tags
    merged = replace(other, level=other.level or own.level, unit=own.unit or other.unit)
    are_waves = not (own.tags | other.tags) & {"wind", "current"}
    # For wave quantities of one kind, the heading's tags are added if together they give its role.
    if are_waves and own.role in KINDS and KINDS[own.role] == KINDS.get(other.role):
        refined = merged.with_tags(*own_tags)
        if refined.role == own.role:
            return refined
    return merged


def _unless_implausible(meaning: Meaning, column: Column) -> Meaning:
    """The meaning, unless the column's unit or values contradict it: `ss [m]` is a surge, and no second."""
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


def _with_odd_units(understood: list[Understood]) -> list[Understood]:
    """Give its role to the only column of a quantity, if all that is unknown of it is its unit.

    The only height may be `Hs (pulgadas)`. It is then the unit that is asked about, and not the column.
    """
    guesses = [one.meaning.guess for one in understood]
    settled = []
    for one in understood:
        guess = one.meaning.guess
        has_unit_setting = guess in SIGNALS or KINDS.get(guess) in {"length", "speed"}
        if not one.role and one.meaning.has_odd_unit and has_unit_setting and guesses.count(guess) == 1:
            one = replace(one, meaning=replace(one.meaning, role=guess))
        settled.append(one)
    return settled


@dataclass(frozen=True)
class _TableClues:
    """What a table as a whole shows, for the headings that are unclear by themselves."""

    roles: set[str]
    has_waves: bool
    """Whether some quantity's heading names waves."""
    title_tags: set[str]
    """The tags of the words in the file's name and its notes."""


def _by_neighbours(
    columns: Sequence[Column], understood: list[Understood], context: Context
) -> list[Understood]:
    """Settle a bare `speed`, `direction` or `height`, and a lone U10, by what the table around them shows."""
    title_words = words_of(context.file_name) + words_of(context.notes.text)
    clues = _TableClues(
        roles={one.role for one in understood},
        has_waves=any("wave" in one.meaning.tags and one.role in KINDS for one in understood),
        title_tags={tag for word in title_words for tag in word.tags},
    )
    settled = []
    before = Meaning()
    is_after_a_part = False
    for column, one in zip(columns, understood, strict=True):
        if before.part:
            is_after_a_part = True
        elif before.role or before.has_subject:
            is_after_a_part = False

        meaning = one.meaning
        if meaning.role == BARE_SPEED:
            meaning = _settle_bare_speed(meaning, clues)
        elif is_after_a_part and meaning.tags - _DIRECTION_TAGS - {"filler"} in ({"period"}, {"direction"}):
            meaning = replace(meaning, role="")  # It may be that part's, or the whole sea's.
        elif meaning.role == "dir_mean" and not meaning.has_subject:
            meaning = _settle_bare_direction(meaning, before, clues)
        elif meaning.name == "wdir" and one.source == "heading" and not clues.roles & _EXPLAINING_WDIR:
            meaning = replace(meaning, role="", guess="dir_mean")  # It may be the waves' or the wind's.
        elif meaning.role == "hm0" and not meaning.has_subject and "significant" not in meaning.tags:
            meaning = _settle_bare_height(meaning, clues)
        elif meaning.role == "wind_east" and "letter" in meaning.tags and "wind_north" not in clues.roles:
            if column.lowest is not None and column.lowest >= 0:  # A lone U10 that is never negative.
                meaning = replace(meaning, tags=meaning.tags - {"east"}).with_tags("wind", "speed")
        elif meaning.role == "wind_speed" and "beaufort" in clues.title_tags:
            is_stated_as_speed = meaning.unit or column.unit or "speed" in meaning.tags
            if not is_stated_as_speed:
                meaning = meaning.with_tags("beaufort")
        settled.append(replace(one, meaning=meaning))
        before = meaning
    return settled


def _settle_bare_speed(meaning: Meaning, clues: _TableClues) -> Meaning:
    """A bare speed is of the one flow that the title names, in a table without waves. Else it is unknown."""
    subjects = clues.title_tags & {"wave", "wind", "current"}
    if subjects in ({"wind"}, {"current"}) and not clues.has_waves:
        return meaning.with_tags(*subjects)
    return replace(meaning, role="", guess="wind_speed")


def _settle_bare_direction(meaning: Meaning, before: Meaning, clues: _TableClues) -> Meaning:
    """A bare direction after a flow's speed is that flow's, and after an unknown speed it is unknown."""
    is_our_own_name = meaning.name == bare("dir_mean") and "mean" not in before.tags
    if is_our_own_name and "hm0" in clues.roles:  # As in records.csv, where it is the waves'.
        return meaning
    flow = next(iter(before.tags & {"wind", "current"}), "")
    if flow and "direction" not in before.tags and f"{flow}_direction" not in clues.roles:
        return replace(meaning.with_tags(flow, before.layer), level=meaning.level or before.level)
    if not flow and "speed" in before.tags:
        return replace(meaning, role="", guess="wind_direction")
    return meaning


def _settle_bare_height(meaning: Meaning, clues: _TableClues) -> Meaning:
    """A bare height is the waves' only if something else shows waves. It may be a tide's, or a sensor's."""
    has_period = any(KINDS.get(role) == "time" for role in clues.roles)
    if clues.has_waves or has_period or "wave" in clues.title_tags:
        return meaning
    return replace(meaning, role="")


def _with_settings(columns: Sequence[Column], understood: list[Understood], hints: Hints) -> list[Understood]:
    """A copy of the meanings, changed for each column that `input.columns` names or ignores."""
    understood = list(understood)
    for wanted in hints.columns.ignore:
        for index in matching(columns, wanted):
            understood[index] = Understood(Meaning(role=IRRELEVANT), "setting")
    for key, role, setting in hints.columns.named():
        # One run may have waves in one file and wind in another, so a parameter may be absent here.
        if role in SIGNALS or matching(columns, setting.column):
            index = column_named(columns, setting.column, key)
            meaning = replace(understood[index].meaning, role=role, flag_of=None)
            understood[index] = Understood(meaning, "setting", setting)
    return understood

"""A column's unit, and a direction's sense and north, each with the source that states it.

A subject is the quantity that a note in the file is about. A doubt is a text that may be the column's unit,
and that must be asked about.
"""

from dataclasses import dataclass

from twinsea.core.errors import Question
from twinsea.core.messages import Message
from twinsea.parsing.parameters import ALL_HEIGHTS, KINDS
from twinsea.parsing.plan.columns import Column, Context, Understood
from twinsea.parsing.plan.notes import ANYTHING, MULTIPLIED, UNCLEAR
from twinsea.parsing.plan.units import Unit, known_unit, unit_named
from twinsea.schema.codes import North

SETTING_OF_ROLE = {"dir_mean": "direction"}

# For each kind of quantity, the setting that gives its unit, and the unit that holds if nothing does.
_UNSTATED = {
    "length": ("units", "m"),
    "speed": ("speed_unit", "m/s"),
    "pressure": ("pressure_unit", ""),
    "time": ("", "s"),
    "angle": ("", "deg"),
}
_EXAMPLE_UNITS = {"length": "m", "speed": "m/s", "pressure": "dbar", "time": "s", "angle": "deg"}
# Groups of quantities that share a unit, so that a note on one holds for the others.
_ALIKE = ({*ALL_HEIGHTS, "elevation", "heave"}, {role for role, kind in KINDS.items() if kind == "time"})
_OWN_UNITS = Unit(Message("each value's own unit"), kind="", factor=1)
_NORTHS = {"true": North.TRUE, "magnetic": North.MAGNETIC, "": North.AS_GIVEN}


@dataclass(frozen=True)
class Bearing:
    """How a column gives its directions. `source` says where the sense came from."""

    sense: str
    """`from` or `to`, clockwise from north; or `cartesian`: going to, anticlockwise from east."""
    source: str
    north: North


def setting_for(role: str) -> str:
    """The key below `input` of the setting that names the column for this role."""
    return f"columns.{SETTING_OF_ROLE.get(role, role)}"


def unit_of(column: Column, understood: Understood, kind: str, context: Context) -> tuple[Unit, str]:
    """A column's unit, which must be of this kind, and its source. Raises a `Question` if it is unclear.

    The column's own setting comes first; then its cells, its heading, and last what holds for the whole file.
    """
    role = understood.role
    key = setting_for(role)
    if understood.setting and understood.setting.unit:
        unit = unit_named(understood.setting.unit)
        if not unit or unit.kind not in _fitting_kinds(kind):
            cause = Message(
                "column {column}: input.{key} has a unit that is no {kind}",
                column=repr(column.label),
                key=key,
                kind=kind,
            )
            raise _unit_question(column, role, kind, cause)
        return unit, "setting"
    if column.has_own_units:
        return _OWN_UNITS, "column"
    if factor := MULTIPLIED.search(column.label):
        cause = Message(
            "column {column} has the factor {factor}; "
            "set the unit of its numbers, such as 0.1 m, in input.{key}",
            column=repr(column.label),
            factor=repr(factor[0]),
            key=key,
        )
        raise _unit_question(column, role, kind, cause)

    stated = unit_named(column.unit) or understood.meaning.unit
    if role == "tp":  # It may be given as the peak's frequency.
        if stated and stated.kind == "frequency":
            return stated, "heading"
        if "inverse" in understood.meaning.tags:
            return known_unit("hz"), "default"
    if not stated:
        return _unit_of_the_file(column, understood, kind, context)
    if stated.kind in _fitting_kinds(kind):
        return stated, "heading"
    if stated.kind == "pressure":
        advice = Message("for a pressure gauge, set input.columns.pressure")
    else:
        advice = Message("if it is, set its unit in input.{key}", key=key)
    cause = Message(
        "column {column} is in {unit}, which is no {kind}; {advice}",
        column=repr(column.label),
        unit=stated.text,
        kind=kind,
        advice=advice,
    )
    raise _unit_question(column, role, kind, cause)


def _unit_of_the_file(
    column: Column, understood: Understood, kind: str, context: Context
) -> tuple[Unit, str]:
    """The unit of a column that states none: by the notes, a setting, the provider or the default."""
    role = understood.role
    has_odd_unit = understood.meaning.has_odd_unit
    noted = [] if has_odd_unit else list(_noted_units(role, _fitting_kinds(kind), context))
    if len(noted) == 1 and isinstance(noted[0], Unit):
        return noted[0], "title"

    setting_name, default = _UNSTATED[kind]
    set_unit = getattr(context.hints, setting_name) if setting_name else None
    if kind == "pressure" and not set_unit:
        set_unit = context.hints.units
    if set_unit:
        return known_unit(set_unit), "setting"
    if kind == "speed" and context.provider.speed_unit:
        return known_unit(context.provider.speed_unit), "provider"

    doubts = [unit.text if isinstance(unit, Unit) else unit for unit in noted]
    if column.unit:
        doubts.append(column.unit)
    if setting_name and has_odd_unit:
        doubts += understood.meaning.unknown
    if default and not doubts:
        return known_unit(default), "default"
    if doubts:
        cause = Message("its unit is not clear from {words}", words=repr(" or ".join(sorted(doubts))))
    else:
        cause = Message("it has no unit")
    if not setting_name or (kind == "speed" and any(map(MULTIPLIED.search, doubts))):
        message = Message(
            "column {column}: {cause}; set its unit in input.{key}",
            column=repr(column.label),
            cause=cause,
            key=setting_for(role),
        )
        raise _unit_question(column, role, kind, message)
    example = {setting_name: _EXAMPLE_UNITS[kind]}
    message = Message(
        "column {column}: {cause}; set input.{key}",
        column=repr(column.label),
        cause=cause,
        key=setting_name,
    )
    raise Question(message, example)


def _unit_question(column: Column, role: str, kind: str, cause: str) -> Question:
    """A question that the column's own setting answers."""
    example = {setting_for(role): {"column": column.label, "unit": _EXAMPLE_UNITS[kind]}}
    return Question(cause, example)


def _fitting_kinds(kind: str) -> set[str]:
    """The kinds of unit that a quantity may be in. A pressure may be given as a height of water."""
    return {kind, "length"} if kind == "pressure" else {kind}


def _noted_units(role: str, kinds: set[str], context: Context) -> set[Unit | str]:
    """The units that the file's notes give the quantity `role`. A known unit must be of one of `kinds`.

    Notes on this quantity come first, then notes that name no quantity, then notes on a like quantity, such
    as another wave height. The first of the three that states any unit decides. A unit that is unknown, or
    that may be another column's, is given as text.
    """
    # Each noted unit that is unknown or of a fitting kind, with the subject that it is about.
    fitting = [
        (unit, about) for unit, about in context.notes.units if isinstance(unit, str) or unit.kind in kinds
    ]
    if "time" in kinds:  # A wave period in minutes or hours is the length of a record.
        fitting = [(unit, about) for unit, about in fitting if isinstance(unit, Unit) and unit.factor <= 1]
    # A note on a wind's or a current's speed holds for its components too.
    flow = role.partition("_")[0]
    own_subjects = {role, f"{flow}_speed"} if "speed" in kinds else {role}
    like_subjects = next((group for group in _ALIKE if role in group), set())
    # A second or a degree that names nothing may be the time's or the position's.
    takes_general_note = role != "dpt" and not kinds & {"time", "angle"}
    general_subjects = {ANYTHING} if takes_general_note else set()
    for subjects in (own_subjects, general_subjects, like_subjects):
        if stated := {unit for unit, about in fitting if about in subjects}:
            # A pressure may be in a unit of length, but a unit of pressure is preferred.
            pressures: set[Unit | str] = {
                unit for unit in stated if isinstance(unit, Unit) and unit.kind == "pressure"
            }
            return pressures or stated
    # A unit whose subject we do not know may be this column's, so it must be asked about.
    unclear = [
        unit for unit, about in fitting if about == UNCLEAR and isinstance(unit, Unit) and takes_general_note
    ]
    # A unit with a factor of 1 would change no value, so it raises no question.
    return {unit.text for unit in unclear if unit.factor != 1}


def _north_of(understood: Understood, subject: str, context: Context) -> North:
    """A direction's north: by its setting, its heading, the notes if they state just one, or the file."""
    if understood.setting and understood.setting.north:
        return _NORTHS[understood.setting.north]
    if understood.meaning.north:
        return _NORTHS[understood.meaning.north]
    noted = context.notes.direction_words(subject, ("true", "magnetic"))
    return _NORTHS[noted.pop() if len(noted) == 1 else context.north]


def bearing_of(column: Column, understood: Understood, context: Context) -> Bearing:
    """A direction's sense: by its setting, the file's attribute, its heading, the notes or the default.

    Raises a `Question` if these leave the sense open, or give one that is not of the compass.
    """
    role = understood.role
    subject = role.removesuffix("_direction") if role.endswith("_direction") else "wave"
    usual = "to" if subject == "current" else "from"
    setting = understood.setting
    north = _north_of(understood, subject, context)

    if setting and setting.sense:
        return Bearing(setting.sense, "setting", north)
    if context.sense:
        return Bearing(context.sense, "title", north)
    senses = understood.meaning.senses
    source = "heading" if understood.source == "setting" else understood.source
    if not senses:
        senses = context.notes.direction_words(subject, ("from", "to", "cartesian"))
        source = "title"
        is_general = not any(about == subject for _, about in context.notes.directions)
        if subject == "current" and is_general and senses == {"from"}:
            senses = {"from", "to"}  # Such a note is often meant for the wind and the waves alone.
    if not senses:
        return Bearing(usual, "default", north)
    if len(senses) == 1 and "cartesian" not in senses:
        return Bearing(senses.pop(), source, north)
    if "cartesian" in senses:
        cause = Message("is no compass direction")
    else:
        cause = Message("may be coming from or going to")
    example = {"column": column.label, "sense": "cartesian" if "cartesian" in senses else usual}
    key = setting_for(role)
    message = Message(
        "column {column} {cause}; set its sense in input.{key}",
        column=repr(column.label),
        cause=cause,
        key=key,
    )
    raise Question(message, {key: example})

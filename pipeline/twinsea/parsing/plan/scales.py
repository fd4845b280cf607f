"""A column's unit, and a direction's sense and north, each with on whose word."""

from dataclasses import dataclass

from twinsea.core.errors import Question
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
_ALIKE = ({*ALL_HEIGHTS, "elevation", "heave"}, {role for role, kind in KINDS.items() if kind == "time"})
_OWN_UNITS = Unit("each value's own unit", "", 1)
_NORTHS = {"true": North.TRUE, "magnetic": North.MAGNETIC, "": North.AS_GIVEN}


@dataclass(frozen=True)
class Bearing:
    sense: str
    """`from` or `to`, clockwise from north; or `cartesian`: going to, anticlockwise from east."""
    source: str
    north: North


def setting_for(role: str) -> str:
    return f"columns.{SETTING_OF_ROLE.get(role, role)}"


def unit_of(column: Column, understood: Understood, kind: str, context: Context) -> tuple[Unit, str]:
    """The column's own setting first; then its cells, heading, notes, the file's setting, the default."""
    kinds = {kind, "length"} if kind == "pressure" else {kind}
    name, default = _UNSTATED[kind]
    hints = context.hints
    general = getattr(hints, name, None) or (hints.units if kind == "pressure" else None)

    def question(cause: str) -> Question:
        own = {setting_for(understood.role): {"column": column.label, "unit": _EXAMPLE_UNITS[kind]}}
        return Question(f"column {column.label!r}{cause}", own)

    if understood.setting and understood.setting.unit:
        unit = unit_named(understood.setting.unit)
        if not unit or unit.kind not in kinds:
            raise question(f": input.{setting_for(understood.role)} has a unit that is no {kind}")
        return unit, "setting"
    if column.has_own_units:
        return _OWN_UNITS, "column"

    if scale := MULTIPLIED.search(column.label):
        key = setting_for(understood.role)
        raise question(
            f" has the factor {scale[0]!r}; set the unit of its numbers, such as 0.1 m, in input.{key}"
        )
    stated = unit_named(column.unit) or understood.meaning.unit
    if understood.role == "tp" and ("inverse" in understood.meaning.tags or _is_a_frequency(stated)):
        return (stated, "heading") if stated and _is_a_frequency(stated) else (known_unit("hz"), "default")
    if stated and stated.kind in kinds:
        return stated, "heading"
    if stated:
        advice = "for a pressure gauge, set input.columns.pressure"
        if stated.kind != "pressure":
            advice = f"if it is, set its unit in input.{setting_for(understood.role)}"
        raise question(f" is in {stated.text}, which is no {kind}; {advice}")

    is_noted = not understood.meaning.has_odd_unit
    noted = _noted_units(understood.role, kinds, context) if is_noted else set()
    if len(noted) == 1 and isinstance(only := next(iter(noted)), Unit):
        return only, "title"
    if general:
        return known_unit(general), "setting"
    if kind == "speed" and context.provider.speed_unit:
        return known_unit(context.provider.speed_unit), "provider"

    doubts = [getattr(unit, "text", str(unit)) for unit in noted] + [column.unit] * bool(column.unit)
    if name and understood.meaning.has_odd_unit:
        doubts += understood.meaning.unknown
    if default and not doubts:
        return known_unit(default), "default"
    cause = f"its unit is not clear from {' or '.join(sorted(doubts))!r}" if doubts else "it has no unit"
    if not name or (kind == "speed" and any(map(MULTIPLIED.search, doubts))):
        raise question(f": {cause}; set its unit in input.{setting_for(understood.role)}")
    raise Question(f"column {column.label!r}: {cause}; set input.{name}", {name: _EXAMPLE_UNITS[kind]})


def _is_a_frequency(unit: Unit | None) -> bool:
    return unit is not None and unit.kind == "frequency"


def _noted_units(role: str, kinds: set[str], context: Context) -> set[Unit | str]:
    """Those stated for this quantity; else for none in particular; else for one like it."""
    fitting = [(unit, of) for unit, of in context.notes.units if isinstance(unit, str) or unit.kind in kinds]
    if "time" in kinds:  # A wave period in minutes or hours is the length of a record.
        fitting = [(unit, of) for unit, of in fitting if isinstance(unit, Unit) and unit.factor <= 1]
    flow = role.partition("_")[0]
    own = {role, f"{flow}_speed"} if "speed" in kinds else {role}
    alike = next((group for group in _ALIKE if role in group), set())
    # A second or a degree that names nothing may be the clock's or the position's.
    takes_any = role != "dpt" and not kinds & {"time", "angle"}
    for subjects in (own, {ANYTHING} if takes_any else set(), alike):
        if found := {unit for unit, of in fitting if of in subjects}:
            pressures = {unit for unit in found if isinstance(unit, Unit) and unit.kind == "pressure"}
            return {*pressures} or found
    # A unit whose subject we do not know may be this column's, so it must be asked about.
    unclear = [unit for unit, of in fitting if of == UNCLEAR and isinstance(unit, Unit) and takes_any]
    return {unit.text for unit in unclear if unit.factor != 1}


def bearing_of(column: Column, understood: Understood, context: Context) -> Bearing:
    role = understood.role
    subject = role.removesuffix("_direction") if role.endswith("_direction") else "wave"
    usual = "to" if subject == "current" else "from"
    setting = understood.setting
    norths = context.notes.direction_words(subject, ("true", "magnetic"))
    noted_north = norths.pop() if len(norths) == 1 else ""
    north = _NORTHS[(setting and setting.north) or understood.meaning.north or noted_north or context.north]

    if setting and setting.sense:
        return Bearing(setting.sense, "setting", north)
    if context.sense:
        return Bearing(context.sense, "title", north)
    senses = understood.meaning.senses
    source = "heading" if understood.source == "setting" else understood.source
    if not senses:
        senses = context.notes.direction_words(subject, ("from", "to", "cartesian"))
        source = "title"
        is_general = not any(of == subject for _, of in context.notes.directions)
        if subject == "current" and is_general and senses == {"from"}:
            senses = {"from", "to"}  # Such a note is often meant for the wind and the waves alone.
    if not senses:
        return Bearing(usual, "default", north)
    if len(senses) == 1 and "cartesian" not in senses:
        return Bearing(senses.pop(), source, north)
    cause = "is no compass direction" if "cartesian" in senses else "may be coming from or going to"
    example = {"column": column.label, "sense": "cartesian" if "cartesian" in senses else usual}
    key = setting_for(role)
    raise Question(f"column {column.label!r} {cause}; set its sense in input.{key}", {key: example})

"""What the words of a heading add up to. It has a role only if every word is understood.

A role is what a column is, such as `hm0` or `flag`, and a tag is what a word means in words.tsv. A heading's
subject is what it says is measured, such as waves or wind. A level is the height of a wind or the depth of a
current, in m.
"""

import functools
import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from twinsea.parsing.plan.units import Unit, unit_named
from twinsea.parsing.plan.words import Word, bare, words_of

# The fields of a time, from the largest down.
CALENDAR = ("year", "month", "day", "hour", "minute", "second", "millisecond")
TIME_ROLES = ("time", *CALENDAR, "day_of_year", "zone", "meridiem", "fraction")
SIGNALS = ("elevation", "heave", "pressure")
IRRELEVANT = "irrelevant"
NOT_KEPT = "not kept"
"""A quantity of the sea that records have no place for, such as a gust."""
BARE_SPEED = "speed"
"""A speed that may be the wind's or the current's, which the rest of the table must settle."""

_Tags = frozenset[str]

_MEASURES = frozenset({"height", "period", "direction", "spread", "speed", "east", "north", "depth"})
_SUBJECTS = frozenset({"wave", "wind", "current"})
_PARTS = frozenset({"wind_sea", "swell", "partial"})
_LAYERS = ("surface", "column_mean", "lower")
_STATISTICS = frozenset(
    {"significant", "spectral", "third", "tenth", "mean", "highest", "peak", "crossing"}
    | {"m01", "m02", "energy", "gust", "other"}
)
_NORTHS = frozenset({"true", "magnetic"})
_TAGS_OF_SENSE = {"from": {"from", "coming"}, "to": {"to", "going"}, "cartesian": {"cartesian"}}
_LAST_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]?$")  # The "(m)" of "Hs (m)", even if it is not closed.


class _Role(NamedTuple):
    name: str
    """Empty if the tags add up to nothing."""
    rank: int = 0


_NO_ROLE = _Role("")

# For each measure of waves, its quantities: the role, the statistic that it needs, and those that may stand
# beside that. The first that fits is taken, and of two columns for one quantity the earlier row wins.
_WAVE_QUANTITIES: dict[str, tuple[tuple[str, str, set[str]], ...]] = {
    "height": (
        ("h13", "third", {"significant", "mean", "highest", "crossing"}),
        ("h10", "tenth", {"mean", "highest", "crossing"}),
        ("hm0", "spectral", {"significant", "mean"}),
        ("hm0", "significant", {"mean"}),
        ("h13", "significant", {"mean", "crossing"}),
        ("hmax", "highest", {"crossing"}),
        ("hmean", "mean", {"crossing"}),
        ("hm0", "", set()),
    ),
    "period": (
        ("tp", "peak", {"mean"}),
        ("tm02", "m02", {"mean", "crossing"}),
        ("tm01", "m01", {"mean"}),
        ("te", "energy", {"mean"}),
        ("t13", "third", {"significant", "mean", "highest", "crossing"}),
        ("t13", "significant", {"mean"}),
        (NOT_KEPT, "tenth", {"mean", "highest", "crossing"}),
        ("tmax", "highest", {"crossing"}),
        ("tz", "crossing", {"mean"}),
        ("tz", "mean", set()),
        ("tz", "", set()),
    ),
    "direction": (("dir_peak", "peak", {"mean"}), ("dir_mean", "mean", set()), ("dir_mean", "", set())),
    "spread": (("spread_peak", "peak", {"mean"}), ("spread", "mean", set()), ("spread", "", set())),
}
_OTHER_ROLES = ("air_pressure", "heave", "pressure", "elevation", "density", "frequency", "bandwidth")
_VERDICTS = {"valid", "ok", "good", "isgood", "usable", "bad", "invalid", "rejected"}  # As whole headings.
_HIGHEST_SENSOR_NUMBER = 3  # After a wind, a larger number is its height.
_SHORTEST_AVERAGE = 60  # Seconds. In a wave's heading, a shorter time is a band of periods.


@dataclass(frozen=True)
class Meaning:
    """What a heading says of its column."""

    role: str = ""
    """A quantity as records.nc names it, or the column's part in its table; empty if it is not understood."""
    tags: _Tags = frozenset()
    unit: Unit | None = None
    unknown: tuple[str, ...] = ()
    """The words that are not understood."""
    has_odd_unit: bool = False
    """Whether the unknown words all stand in brackets, where the unit would."""
    guess: str = ""
    """The role that it would have without the unknown words."""
    name: str = ""
    """Its letters and digits, without its unit."""
    level: float | None = None
    """The height of a wind, or the depth of a current, in m."""
    number: float | None = None
    """The number of the sensor, or of the part of the sea."""
    rank: int = 0
    """Of two columns for one quantity, the lower is the more exact."""
    flag_of: "Meaning | None" = field(default=None, repr=False)
    """For a flag on one column, what that column means."""

    @property
    def part(self) -> _Tags:
        """The tags that name a part of the sea, such as `swell`; empty for the whole sea."""
        if "total" in self.tags or {"wind_sea", "swell"} <= self.tags:
            return frozenset()
        return self.tags & _PARTS

    @property
    def layer(self) -> str:
        """The deepest layer of a current that it names; empty if it names none."""
        return next((layer for layer in _LAYERS[::-1] if layer in self.tags), "")

    @property
    def senses(self) -> set[str]:
        """Which of `from`, `to` and `cartesian` the heading states."""
        senses = {sense for sense, tags in _TAGS_OF_SENSE.items() if tags & self.tags}
        if not senses and "either_sense" in self.tags:
            return {"from", "to"}
        return {"cartesian"} if "cartesian" in senses else senses

    @property
    def north(self) -> str:
        return next((north for north in ("magnetic", "true") if north in self.tags), "")

    @property
    def has_subject(self) -> bool:
        """Whether it says what is measured: waves or a part of them, wind or current."""
        return bool(self.tags & (_SUBJECTS | _PARTS))

    def with_tags(self, *tags: str) -> "Meaning":
        """The meaning that the heading would have if words with the given tags stood in it too."""
        return _with_role(replace(self, tags=self.tags | set(tags)))


@dataclass
class _SortedWords:
    """The words of a column's headings, sorted by what they are."""

    tags: set[str] = field(default_factory=set)
    units: list[Unit] = field(default_factory=list)
    amounts: list[Word] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    name: str = ""
    """All but the units, run together."""


@functools.lru_cache(maxsize=8192)
def meaning_of(*stack: str) -> Meaning:
    """The meaning of a heading, or of several headings that stand over each other in one column."""
    if all(not text.strip() or text.replace(",", ".").replace(".", "").isdecimal() for text in stack):
        return Meaning(name=bare("".join(stack)))
    words = _sort_words(stack)
    name = words.name
    tags = words.tags
    unknown = words.unknown

    if name == "min":
        tags = {"minute"}
    if name in _VERDICTS:
        tags = {"flag"}
        unknown = []
    has_t_as_time = name.startswith("t") and not name.startswith("time") and "time" in tags
    is_in_seconds = [unit.text for unit in words.units] == ["s"]
    if has_t_as_time and tags & _STATISTICS and is_in_seconds:  # As in T平均(s), which is a period.
        tags = tags - {"time"} | {"wave", "period"}

    unit, contrary_units = _unit_among(words.units, tags)
    bracketed = " ".join(_LAST_BRACKETS.findall(" ".join(stack).lower()))
    has_odd_unit = bool(unknown) and not unit and all(word in bracketed for word in unknown)
    meaning = Meaning(
        tags=frozenset(tags),
        unit=unit,
        unknown=(*unknown, *contrary_units),
        has_odd_unit=has_odd_unit,
        name=name,
    )
    return _with_role(_with_amounts(meaning, words.amounts))


def _sort_words(stack: tuple[str, ...]) -> _SortedWords:
    """Sort the words of each heading from the top down. A heading below the name may be a unit alone."""
    result = _SortedWords()
    for text in stack:
        words = words_of(text)
        if result.name and (unit := unit_named(text)):
            result.units.append(unit)
            for word in words:
                result.tags |= word.tags & _NORTHS
            continue
        for index, word in enumerate(words):
            is_last = index == len(words) - 1
            if word.number is not None:
                result.amounts.append(word)
            elif word.unit and _is_unit(word, is_first=not result.name, is_last=is_last, tags=result.tags):
                result.units.append(word.unit)
                result.tags |= word.tags & _NORTHS
                continue
            elif word.tags:
                result.tags |= word.tags
            else:
                result.unknown.append(word.text)
            result.name += bare(word.text)
    return result


def _is_unit(word: Word, *, is_first: bool, is_last: bool, tags: set[str]) -> bool:
    """Whether a word that can be a unit is one here: `s` may also be a density, and `min` a minimum.

    `tags` are those of the words before it.
    """
    if not word.tags:
        return not is_first or word.text not in {"m", "mm"}  # Alone, those are a month or a minute.
    if is_first:
        return False
    if word.text == "in":
        return is_last
    return word.text != "min" or bool(tags & set(TIME_ROLES))


def _unit_among(units: list[Unit], tags: set[str]) -> tuple[Unit | None, list[str]]:
    """The heading's unit, and the other units in it that contradict that unit."""
    if tags & {"speed", "east", "north", "wind", "current"}:  # As in wind_ms and speed_m_s.
        spelt = "/".join(unit.text for unit in units).replace("ms", "m/s")
        if joined := unit_named(spelt):
            return joined, []
    if "density" in tags:  # As in S(f) [m2/Hz].
        units = [unit for unit in units if unit.kind == "density"] or units
    if not units:
        return None, []
    return units[-1], [unit.text for unit in units if unit.factor != units[-1].factor]


def _with_amounts(meaning: Meaning, amounts: list[Word]) -> Meaning:
    """The meaning with the heading's numbers as its level or sensor number, or else as unknown words.

    A length, as in `wind 10 m`, is a level. A time of a minute or more is an averaging time, and is ignored.
    """
    is_flow = bool(meaning.tags & {"wind", "current", "speed", "east", "north"})
    for amount in amounts:
        assert amount.number is not None
        size = amount.number * (amount.unit.factor if amount.unit else 1)
        if not amount.unit:
            is_level = is_flow and size > _HIGHEST_SENSOR_NUMBER
            meaning = replace(meaning, level=size) if is_level else replace(meaning, number=size)
        elif amount.unit.kind == "length":
            meaning = replace(meaning, level=size)
        elif amount.unit.kind != "time" or size < _SHORTEST_AVERAGE:
            meaning = replace(meaning, unknown=(*meaning.unknown, amount.text))
    return meaning


def _with_role(meaning: Meaning) -> Meaning:
    """The meaning with the role, guess and rank that its tags give, and for a flag its subject."""
    tags = meaning.tags
    if "wind" in tags and tags & {"height", "period", "wave"} and not tags & {"speed", "direction"}:
        meaning = replace(meaning, tags=tags - {"wind"} | {"wind_sea"})  # As in Hs_wind.
    if "flag" in tags:
        subject = _with_role(replace(meaning, tags=tags - {"flag", "value"}))
        if subject.role == IRRELEVANT and IRRELEVANT in tags:
            return subject
        names_a_column = subject.guess not in {"", IRRELEVANT, "station"}
        meaning = replace(meaning, flag_of=subject if names_a_column else None)
    role, rank = _role_of_tags(meaning)
    # A time shows in its cells, and nothing can make a temperature a wave.
    is_understood = not meaning.unknown or role in {"time", "zone", IRRELEVANT}
    return replace(meaning, role=role if is_understood else "", guess=role, rank=rank)


def _role_of_tags(meaning: Meaning) -> _Role:
    """The role that the tags add up to, whatever words are unknown. The first rule that fits decides."""
    tags = meaning.tags
    measures = _measures(meaning)
    is_of_sea = bool(measures or tags & {"wave", "wind", "gust"})
    if "flag" in tags:
        return _Role("flag")
    if "unit" in tags and not meaning.unit:
        return _Role("unit")
    if IRRELEVANT in tags:
        return _NO_ROLE if is_of_sea and tags & _SUBJECTS else _Role(IRRELEVANT)
    if time_roles := [role for role in TIME_ROLES if role in tags]:
        if not is_of_sea:
            return _Role(_time_role(time_roles, tags))
        # The time of a quantity, such as that of the highest wave.
        return _Role(NOT_KEPT) if tags & {"highest", "gust", "other"} else _NO_ROLE
    for role in _OTHER_ROLES:
        if role in tags and measures <= {"height"} and not tags & (_STATISTICS - {"energy"}):
            return _Role(role)
    if measures or tags & {"wind", "current", "beaufort"}:
        return _quantity(meaning, measures)
    if "energy" in tags:
        return _Role("density")
    if "surface" in tags:
        return _Role("elevation")
    for role in ("station", "parameter", "value"):
        if role in tags:
            return _Role(role)
    return _Role(IRRELEVANT) if tags & {"counter", *_OTHER_ROLES} else _NO_ROLE


def _time_role(time_roles: list[str], tags: _Tags) -> str:
    """The one field of a time that a heading names, or `time` if it names several."""
    if "bookkeeping" in tags:
        return IRRELEVANT
    # As in Hour (UTC).
    is_time_and_one_field = len(time_roles) == 2 and time_roles[0] == "time" and "date" not in tags
    if len(time_roles) == 1 or is_time_and_one_field or "zone" in time_roles:
        return time_roles[-1]
    return "time"


def _measures(meaning: Meaning) -> _Tags:
    """The measures that a heading names, such as `height` or `speed`.

    A measure that only qualifies another is left out, as in `direction from north` or `speed at a height of
    10 m`.
    """
    measures = meaning.tags & _MEASURES
    # A `directional spread` is a spread.
    if "spread" in measures:
        measures -= {"direction"}
    # In `direction from north`, north is no component.
    if "direction" in measures:
        measures -= {"north"}
    # An `eastward speed` is a component.
    if measures & {"east", "north"}:
        measures -= {"speed"}
    # Beside another measure, a height or depth says where the sensor is. A wave keeps its height.
    if len(measures) > 1 and (meaning.level is not None or "wave" not in meaning.tags):
        measures -= {"depth"} if "wave" in meaning.tags else {"height", "depth"}
    # A letter with no level, unlike U10, counts only as a component of something named, as in `wind u`.
    if "letter" in meaning.tags and "wave" not in meaning.tags and meaning.level is None:
        return measures if meaning.tags & {"east", "north"} and meaning.has_subject else frozenset()
    return measures


def _quantity(meaning: Meaning, measures: _Tags) -> _Role:
    """The role of a heading that names a measure, a wind or a current."""
    tags = meaning.tags
    statistics = tags & _STATISTICS
    flows = tags & {"wind", "current"}
    is_lone_letter = "letter" in tags and not measures
    if len(measures) > 1 or len(flows) > 1 or is_lone_letter:
        return _NO_ROLE
    if "beaufort" in tags or "other" in statistics:
        return _Role(NOT_KEPT)

    measure = next(iter(measures), "direction" if meaning.senses else "speed")
    if measure == "depth":
        is_water_depth = not flows and "station" not in tags and statistics <= {"mean"}
        return _Role("dpt" if is_water_depth else IRRELEVANT, rank=0 if "seabed" in tags else 1)
    if flows or measure in {"speed", "east", "north"}:
        return _Role(_flow_quantity(measure, tags))
    if "letter" in tags and meaning.number is not None:
        return _NO_ROLE
    return _wave_quantity(measure, tags)


def _flow_quantity(measure: str, tags: _Tags) -> str:
    """The role of a measure of a wind or a current, such as `wind_speed`; empty if there is none."""
    flows = tags & {"wind", "current"}
    if measure in {"height", "period", "spread"} or (flows and "wave" in tags):
        return ""
    if not tags & _STATISTICS <= {"mean"}:
        return NOT_KEPT
    if "current" in flows:
        return f"current_{measure}"
    if "wind" in flows or "letter" in tags:  # As in U10.
        return f"wind_{measure}"
    return BARE_SPEED if measure == "speed" and "wave" not in tags else ""


def _wave_quantity(measure: str, tags: _Tags) -> _Role:
    """The first row of `_WAVE_QUANTITIES` that fits the statistics among the tags."""
    statistics = tags & _STATISTICS
    for rank, (role, needed, allowed) in enumerate(_WAVE_QUANTITIES[measure]):
        if (not needed or needed in statistics) and statistics <= {needed, *allowed}:
            # A period ranks before the same period given as a frequency.
            return _Role(role, rank + 1 if "inverse" in tags else rank)
    is_highest_of_a_quantity = "highest" in statistics and len(statistics) > 1
    return _Role(NOT_KEPT) if is_highest_of_a_quantity else _NO_ROLE

"""What the words of a heading add up to. It has a role only if every word is understood."""

import functools
import re
from dataclasses import dataclass, field, replace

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
"""Of the wind or of the current: the columns about it must tell."""

_Tags = frozenset[str]

_MEASURES = frozenset({"height", "period", "direction", "spread", "speed", "east", "north", "depth"})
_SUBJECTS = frozenset({"wave", "wind", "current"})
_PARTS = frozenset({"wind_sea", "swell", "partial"})
_LAYERS = ("surface", "column_mean", "lower")
_STATISTICS = frozenset(
    {"significant", "spectral", "third", "tenth", "mean", "highest", "peak", "crossing"}
    | {"m01", "m02", "energy", "gust", "other"}
)
# For each measure of waves, the quantities by their statistics: one that a quantity needs, and those that
# may stand beside it. The first that fits is taken, and of two columns for one quantity the earlier wins.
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
    role: str = ""
    """A quantity as records.nc names it, or the column's part in its table; empty if it is not understood."""
    tags: _Tags = frozenset()
    unit: Unit | None = None
    unknown: tuple[str, ...] = ()
    """The words that are not understood."""
    has_odd_unit: bool = False
    """Whether those all stand in brackets, where the unit would."""
    guess: str = ""
    """The role that it would have without those."""
    name: str = ""
    """Its letters and digits, without its unit."""
    level: float | None = None
    """The height of a wind, or the depth of a current, in m."""
    number: float | None = None
    """Of the sensor or the part."""
    rank: int = 0
    """Of two columns for one quantity, the lower is the more exact."""
    flag_of: "Meaning | None" = field(default=None, repr=False)
    """For a flag on one column, what that column means."""

    @property
    def part(self) -> _Tags:
        """Of the sea; empty for the whole."""
        if "total" in self.tags or {"wind_sea", "swell"} <= self.tags:
            return frozenset()
        return self.tags & _PARTS

    @property
    def layer(self) -> str:
        return next((layer for layer in _LAYERS[::-1] if layer in self.tags), "")

    @property
    def senses(self) -> set[str]:
        """Those of `from`, `to` and `cartesian` that it states."""
        stated = {"from": {"from", "coming"}, "to": {"to", "going"}, "cartesian": {"cartesian"}}
        found = {sense for sense, tags in stated.items() if tags & self.tags}
        if not found and "either_sense" in self.tags:
            return {"from", "to"}
        return {"cartesian"} if "cartesian" in found else found

    @property
    def north(self) -> str:
        return next((north for north in ("magnetic", "true") if north in self.tags), "")

    @property
    def has_subject(self) -> bool:
        return bool(self.tags & (_SUBJECTS | _PARTS))

    def with_tags(self, *tags: str) -> "Meaning":
        """As if these words stood in the heading too."""
        return _resolved(replace(self, tags=self.tags | {*tags}))


@functools.lru_cache(maxsize=8192)
def meaning_of(*stack: str) -> Meaning:
    """Of a heading, or of those that stand over each other in one column."""
    if all(not text.strip() or text.replace(",", ".").replace(".", "").isdecimal() for text in stack):
        return Meaning(name=bare("".join(stack)))
    tags: set[str] = set()
    units: list[Unit] = []
    amounts: list[Word] = []
    unknown: list[str] = []
    name = ""
    for text in stack:
        whole_unit = unit_named(text) if name else None
        words = words_of(text)
        if whole_unit:
            units.append(whole_unit)
            tags |= {tag for word in words for tag in word.tags} & {"true", "magnetic"}
            continue
        for index, word in enumerate(words):
            if word.number is not None:
                amounts.append(word)
            elif word.unit and _is_unit(word, is_first=not name, is_last=index == len(words) - 1, tags=tags):
                units.append(word.unit)
                tags |= word.tags & {"true", "magnetic"}
                continue
            elif word.tags:
                tags |= word.tags
            else:
                unknown.append(word.text)
            name += bare(word.text)

    if name == "min":
        tags = {"minute"}
    if name in _VERDICTS:
        tags, unknown = {"flag"}, []
    is_t = name.startswith("t") and not name.startswith("time") and "time" in tags
    if is_t and tags & _STATISTICS and [unit.text for unit in units] == ["s"]:  # As in T平均(s).
        tags = tags - {"time"} | {"wave", "period"}
    unit, others = _unit_among(units, tags)
    bracketed = " ".join(re.findall(r"[(\[][^()\[\]]*[)\]]?$", " ".join(stack).lower()))
    has_odd_unit = bool(unknown) and not unit and all(word in bracketed for word in unknown)
    meaning = Meaning(
        tags=frozenset(tags), unit=unit, unknown=(*unknown, *others), has_odd_unit=has_odd_unit, name=name
    )
    return _resolved(_with_amounts(meaning, amounts))


def _is_unit(word: Word, *, is_first: bool, is_last: bool, tags: set[str]) -> bool:
    """Some are words too: `s` is a second or a density, `min` a minute or a minimum."""
    if not word.tags:
        return not is_first or word.text not in {"m", "mm"}  # Alone, those are a month or a minute.
    if is_first:
        return False
    if word.text == "in":
        return is_last
    return word.text != "min" or bool(tags & {*TIME_ROLES})


def _unit_among(units: list[Unit], tags: set[str]) -> tuple[Unit | None, list[str]]:
    """The unit, and those that contradict it."""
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


def _resolved(meaning: Meaning) -> Meaning:
    tags = meaning.tags
    if "wind" in tags and tags & {"height", "period", "wave"} and not tags & {"speed", "direction"}:
        meaning = replace(meaning, tags=tags - {"wind"} | {"wind_sea"})  # As in Hs_wind.
    if "flag" in tags:
        subject = _resolved(replace(meaning, tags=tags - {"flag", "value"}))
        if subject.role == IRRELEVANT and IRRELEVANT in tags:
            return subject
        names_a_column = subject.guess not in {"", IRRELEVANT, "station"}
        meaning = replace(meaning, flag_of=subject if names_a_column else None)
    role, rank = _role(meaning)
    # A time shows in its cells, and nothing can make a temperature a wave.
    is_understood = not meaning.unknown or role in {"time", "zone", IRRELEVANT}
    return replace(meaning, role=role if is_understood else "", guess=role, rank=rank)


def _role(meaning: Meaning) -> tuple[str, int]:
    tags = meaning.tags
    measures = _measures(meaning)
    is_of_sea = bool(measures or tags & {"wave", "wind", "gust"})
    for role in ("flag", "unit"):
        if role in tags and not (role == "unit" and meaning.unit):
            return role, 0
    if IRRELEVANT in tags:
        return ("" if is_of_sea and tags & _SUBJECTS else IRRELEVANT), 0
    times = [role for role in TIME_ROLES if role in tags]
    if times and not is_of_sea:
        if "bookkeeping" in tags:
            return IRRELEVANT, 0
        is_one_field = len(times) == 2 and times[0] == "time" and "date" not in tags  # As in Hour (UTC).
        return (times[-1] if len(times) == 1 or is_one_field or "zone" in times else "time"), 0
    if times:
        return (NOT_KEPT if tags & {"highest", "gust", "other"} else ""), 0
    for role in _OTHER_ROLES:
        if role in tags and measures <= {"height"} and not tags & (_STATISTICS - {"energy"}):
            return role, 0
    if measures or tags & {"wind", "current", "beaufort"}:
        return _quantity(meaning, measures)
    if "energy" in tags:
        return "density", 0
    if "surface" in tags:
        return "elevation", 0
    for role in ("station", "parameter", "value"):
        if role in tags:
            return role, 0
    return (IRRELEVANT if tags & {"counter", *_OTHER_ROLES} else ""), 0


def _measures(meaning: Meaning) -> _Tags:
    """Less those that qualify another, as in `direction from north` or `speed at a height of 10 m`."""
    measures = meaning.tags & _MEASURES
    if "spread" in measures:
        measures -= {"direction"}
    if "direction" in measures:
        measures -= {"north"}
    if measures & {"east", "north"}:
        measures -= {"speed"}
    if len(measures) > 1 and (meaning.level is not None or "wave" not in meaning.tags):
        measures -= {"depth"} if "wave" in meaning.tags else {"height", "depth"}
    if "letter" in meaning.tags and "wave" not in meaning.tags and meaning.level is None:
        return measures if meaning.tags & {"east", "north"} and meaning.has_subject else frozenset()
    return measures


def _quantity(meaning: Meaning, measures: _Tags) -> tuple[str, int]:
    tags = meaning.tags
    statistics = tags & _STATISTICS
    flows = tags & {"wind", "current"}
    is_lone_letter = "letter" in tags and not measures
    if len(measures) > 1 or len(flows) > 1 or is_lone_letter:
        return "", 0
    measure = next(iter(measures), "direction" if meaning.senses else "speed")
    if "beaufort" in tags or "other" in statistics:
        return NOT_KEPT, 0
    if measure == "depth":
        is_water_depth = not flows and "station" not in tags and statistics <= {"mean"}
        return ("dpt" if is_water_depth else IRRELEVANT), int("seabed" not in tags)
    if flows or measure in {"speed", "east", "north"}:
        if measure in {"height", "period", "spread"} or (flows and "wave" in tags):
            return "", 0
        if not statistics <= {"mean"}:
            return NOT_KEPT, 0
        flow = next(iter(flows), "wind" if "letter" in tags else "")
        if flow:
            return f"{flow}_{measure}", 0
        return (BARE_SPEED if measure == "speed" and "wave" not in tags else ""), 0

    if "letter" in tags and meaning.number is not None:
        return "", 0
    for rank, (role, needed, allowed) in enumerate(_WAVE_QUANTITIES[measure]):
        if (not needed or needed in statistics) and statistics <= {needed, *allowed}:
            return role, rank + ("inverse" in tags)
    is_highest_of_a_quantity = "highest" in statistics and len(statistics) > 1
    return (NOT_KEPT if is_highest_of_a_quantity else ""), 0

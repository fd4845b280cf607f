"""The plan: which column gives each quantity, why the others do not, and what is left open."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from twinsea.core.errors import InputError, Question
from twinsea.parsing.parameters import KINDS, RECORD_HEIGHTS
from twinsea.parsing.plan.columns import Column, Context, Understood, garbling_advice, listing
from twinsea.parsing.plan.meaning import IRRELEVANT, NOT_KEPT, Meaning
from twinsea.parsing.plan.scales import Bearing, bearing_of, setting_for, unit_of
from twinsea.parsing.plan.units import Unit

_WIND_LEVEL = 10  # Metres. Limits on wind are usually given there.
_LAYER_ORDER = {"surface": 0, "": 0, "column_mean": 1, "lower": 2}
_STRONG_SOURCES = {"setting": 0, "standard name": 1}
_FLOWS = ("wind", "current")
_ANY_QUANTITY = "QUANTITY"


@dataclass(frozen=True)
class Use:
    """How one column gives a quantity."""

    column: int
    source: str
    unit: Unit
    unit_source: str
    bearing: Bearing | None
    flags: tuple[int, ...]
    """The columns of flags on this one alone."""


@dataclass
class Plan:
    uses: dict[str, Use] = field(default_factory=dict)
    """By quantity."""
    row_flags: tuple[int, ...] = ()
    passed_over: dict[int, str] = field(default_factory=dict)
    """The columns that are understood and not read, with the reason."""
    open: dict[int, Question] = field(default_factory=dict)
    """What would have a column read, or read otherwise. The run warns of these."""
    blocking: Question | None = None
    """Why the file's heights cannot be read."""


def make_plan(
    columns: Sequence[Column], understood: Sequence[Understood], context: Context, taken: Collection[int] = ()
) -> Plan:
    """`taken` are the columns that give the time, the station or the spectra."""
    plan = Plan()
    free = [index for index, column in enumerate(columns) if index not in taken and column.kind != "missing"]
    chosen: dict[str, int] = {}
    for role in KINDS:
        candidates = [index for index in free if understood[index].role == role]
        if not candidates:
            continue
        try:
            index = _best(role, candidates, columns, understood, chosen, context, plan)
            if index is not None:
                plan.uses[role] = _use(index, columns, understood, context)
                chosen[role] = index
                if understood[index].meaning.unknown and not understood[index].setting:
                    plan.open[index] = read_in_doubt(
                        columns[index], " ".join(understood[index].meaning.unknown)
                    )
        except Question as question:
            plan.open[candidates[0]] = question
            if role in RECORD_HEIGHTS and not plan.uses.keys() & {*RECORD_HEIGHTS}:
                plan.blocking = plan.blocking or question
        for index in candidates:
            if index != chosen.get(role) and index not in plan.open:
                plan.passed_over[index] = (
                    "a part of the sea" if understood[index].meaning.part else "another column is preferred"
                )

    for flow in _FLOWS:
        _settle_components(flow, plan, columns, understood)
    on_one_column = {flag for index in free for flag in _flags_on(index, understood)}
    plan.row_flags = tuple(index for index in free if _is_row_flag(understood[index], index in on_one_column))
    _account_for_the_rest(plan, free, columns, understood)
    return plan


def require_something(plan: Plan, columns: Sequence[Column], understood: Sequence[Understood]) -> None:
    """Waves need a height. Only a file that names no waves may hold wind or current alone."""
    if plan.uses.keys() & {*RECORD_HEIGHTS}:
        return
    if plan.blocking:
        raise plan.blocking
    has_weather = any(role.startswith(_FLOWS) for role in plan.uses)
    heights = [at for at, one in enumerate(understood) if one.meaning.guess in RECORD_HEIGHTS]
    filled = [at for at in heights if columns[at].kind != "missing"]
    filled.sort(key=lambda at: bool(understood[at].meaning.part))
    if heights and not filled and not has_weather:
        raise InputError(
            f"every cell of column {columns[heights[0]].label!r} is empty; "
            "a model's point on land or ice has no waves"
        )
    if filled:
        label = columns[filled[0]].label
        unknown = " ".join(understood[filled[0]].meaning.unknown)
        doubt = (
            f"has words that are not understood ({unknown!r})"
            if unknown
            else "may not be the whole sea's height"
        )
        question = Question(
            f"column {label!r} {doubt}; to read it, set input.columns.hm0", {"columns.hm0": label}
        )
        if not has_weather or (unknown and understood[filled[0]].meaning.has_subject):
            raise question
        plan.open.setdefault(filled[0], question)
    elif not has_weather:
        of_weather = (plan.open[at] for at in plan.open if understood[at].meaning.guess.startswith(_FLOWS))
        example = next((columns[at].label for at in plan.open), 1)
        raise next(of_weather, None) or Question(
            f"of its columns ({listing(columns)}) none is a significant wave height, a wind or a current. "
            "If one is a height, set input.columns.hm0" + garbling_advice(columns),
            {"columns.hm0": example},
        )


def read_in_doubt(column: Column, words: str) -> Question:
    cause = f"column {column.label!r} is read, though {words!r} in its heading is not understood"
    return Question(f"{cause}; input.columns.ignore would leave it out", {"columns.ignore": [column.label]})


def _best(
    role: str,
    candidates: list[int],
    columns: Sequence[Column],
    understood: Sequence[Understood],
    chosen: dict[str, int],
    context: Context,
    plan: Plan,
) -> int | None:
    """Total beats part, and a column's fellows go with it. Any other tie is a question."""
    if by_setting := [index for index in candidates if understood[index].source == "setting"]:
        return by_setting[0]
    leader = _leader(role, chosen)
    fellow = understood[leader].meaning if leader is not None else Meaning()
    if role.startswith(_FLOWS):
        candidates = [
            index for index in candidates if _is_same_place(understood[index].meaning, fellow, leader)
        ]
    else:
        candidates = [index for index in candidates if understood[index].meaning.part == fellow.part]
    if not candidates:
        return None

    def order(index: int) -> tuple[float, ...]:
        meaning = understood[index].meaning
        return (
            *_place_order(role, meaning, fellow),
            meaning.number != fellow.number,
            meaning.rank,
            _STRONG_SOURCES.get(understood[index].source, len(_STRONG_SOURCES)),
            not meaning.has_subject,
        )

    first, *others = tied = [index for index in candidates if order(index) == min(map(order, candidates))]
    units = [understood[index].meaning.unit for index in tied]
    in_other_units = all(units) and len({unit.factor for unit in units if unit}) == len(tied)
    if not others or in_other_units or context.provider.repeats:
        return first
    is_alike = len({columns[index].stack for index in tied}) == 1
    if leader is not None and is_alike:  # Where headings repeat, the second Tp goes with the second Hs.
        leaders = [index for index, column in enumerate(columns) if column.stack == columns[leader].stack]
        if len(leaders) == len(tied):
            return tied[leaders.index(leader)]

    key = setting_for(role)
    labels = " and ".join(repr(columns[index].label) for index in tied[:4])
    example = first + 1 if is_alike else columns[first].label
    if role.startswith(_FLOWS):  # Two anemometers differ little, and a limit on wind needs one of them.
        plan.open[others[0]] = Question(
            f"of {labels}, the first is read; input.{key} chooses", {key: example}
        )
        return first
    what = "a height" if role in RECORD_HEIGHTS else role
    raise Question(f"columns {labels} are each {what}; set input.{key}", {key: example})


def _leader(role: str, chosen: dict[str, int]) -> int | None:
    """The chosen column that this quantity must go with."""
    flow = role.partition("_")[0]
    if flow in _FLOWS:
        leaders = (
            [f"{flow}_east"] if role.endswith("north") else [f"{flow}_speed"] * role.endswith("direction")
        )
    else:
        leaders = [] if role == "dpt" else [*RECORD_HEIGHTS]
    return next((chosen[name] for name in leaders if name in chosen), None)


def _is_same_place(meaning: Meaning, fellow: Meaning, leader: int | None) -> bool:
    """The direction of another layer's current is no use."""
    return leader is None or _LAYER_ORDER[meaning.layer] == _LAYER_ORDER[fellow.layer] or not meaning.layer


def _place_order(role: str, meaning: Meaning, fellow: Meaning) -> tuple[float, float]:
    if role.startswith("wind"):
        return 0, abs((meaning.level or _WIND_LEVEL) - (fellow.level or _WIND_LEVEL))
    if role.startswith("current"):
        return _LAYER_ORDER[meaning.layer], abs((meaning.level or 0) - (fellow.level or 0))
    return 0, 0


def _use(index: int, columns: Sequence[Column], understood: Sequence[Understood], context: Context) -> Use:
    column = columns[index]
    role = understood[index].role
    if column.kind != "number" and not (column.kind == "text" and "dir" in role):
        key = setting_for(role)
        raise Question(
            f"column {column.label!r} holds text, not numbers; set input.{key} to another", {key: 1}
        )
    unit, unit_source = unit_of(column, understood[index], KINDS[role], context)
    bearing = bearing_of(column, understood[index], context) if "dir" in role else None
    return Use(index, understood[index].source, unit, unit_source, bearing, _flags_on(index, understood))


def _flags_on(index: int, understood: Sequence[Understood]) -> tuple[int, ...]:
    """Those that name this column; or, where several flags name none, the one that follows it."""
    meaning = understood[index].meaning
    flags = {at: one.meaning.flag_of for at, one in enumerate(understood) if one.role == "flag"}
    unnamed = [at for at, subject in flags.items() if subject is None]
    is_repeated = len(unnamed) > 1 and len({understood[at].meaning.name for at in unnamed}) == 1

    def is_on_it(at: int, subject: Meaning | None) -> bool:
        if subject is None:
            return is_repeated and at == index + 1
        is_same = (subject.role, subject.part, subject.layer) == (meaning.role, meaning.part, meaning.layer)
        return is_same and subject.level in {None, meaning.level} and subject.number in {None, meaning.number}

    return tuple(at for at, subject in flags.items() if is_on_it(at, subject))


def _is_row_flag(understood: Understood, is_on_one_column: bool) -> bool:
    return understood.role == "flag" and not understood.meaning.flag_of and not is_on_one_column


def _settle_components(
    flow: str, plan: Plan, columns: Sequence[Column], understood: Sequence[Understood]
) -> None:
    """Components give what no speed or direction of as good a standing does."""
    east, north = plan.uses.get(f"{flow}_east"), plan.uses.get(f"{flow}_north")
    if not east or not north:
        for role in (f"{flow}_east", f"{flow}_north"):
            if lone := plan.uses.pop(role, None):
                key = f"columns.{flow}_speed"
                label = columns[lone.column].label
                cause = f"column {label!r} is one component alone; if it is the speed, set input.{key}"
                plan.open[lone.column] = Question(cause, {key: label})
        return

    def standing(use: Use) -> tuple[float, ...]:
        strength = _STRONG_SOURCES.get(use.source, len(_STRONG_SOURCES))
        return min(strength, 1), *_place_order(flow, understood[use.column].meaning, Meaning()), strength

    for role in (f"{flow}_speed", f"{flow}_direction"):
        if role in plan.uses and standing(plan.uses[role]) > standing(east):
            plan.passed_over[plan.uses.pop(role).column] = "the components give it"


def _account_for_the_rest(
    plan: Plan, free: list[int], columns: Sequence[Column], understood: Sequence[Understood]
) -> None:
    """Nothing vanishes: a column of numbers that is not understood is left open."""
    read = {at for use in plan.uses.values() for at in (use.column, *use.flags)} | {*plan.row_flags}
    for index in free:
        column = columns[index]
        meaning = understood[index].meaning
        if index in read or index in plan.open or index in plan.passed_over:
            continue
        if "beaufort" in meaning.tags and not plan.uses.keys() & {"wind_speed", "wind_east"}:
            cause = f"column {column.label!r} is a Beaufort force, which gives no speed"
            plan.open[index] = Question(
                f"{cause}; input.columns.ignore silences this", {"columns.ignore": [column.label]}
            )
        elif meaning.role == NOT_KEPT:
            plan.passed_over[index] = "records have no such quantity"
        elif _is_to_be_asked_about(column, meaning):
            plan.open[index] = _what_is_it(column, meaning)
        else:
            plan.passed_over[index] = "no bearing on waves"


def _is_to_be_asked_about(column: Column, meaning: Meaning) -> bool:
    if meaning.role == IRRELEVANT or column.kind == "time":
        return False
    if column.kind == "text":
        return not meaning.role and meaning.guess in {*KINDS, "flag"}
    is_lone_letter = len(meaning.name) == 1  # T may be a period, and S a speed.
    may_be_a_period = meaning.role == "time" and meaning.name.startswith("t") and "time" not in meaning.name
    return (
        not meaning.role
        or meaning.role == "value"
        or may_be_a_period
        or (is_lone_letter and meaning.name != "z")
    )


def _what_is_it(column: Column, meaning: Meaning) -> Question:
    cause = f"column {column.label!r} is not understood"
    if meaning.unknown and meaning.guess:
        cause += f" ({' '.join(meaning.unknown)!r})"
    key = setting_for(meaning.guess if meaning.guess in {*KINDS, "flag"} else _ANY_QUANTITY)
    return Question(f"{cause}; to read it, name its quantity, as in input.{key}", {key: column.label})

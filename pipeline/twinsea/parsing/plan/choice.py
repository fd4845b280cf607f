"""The plan: which column gives each quantity, why the others do not, and what is left open.

A level is the height of a wind or the depth of a current, in m. A flag's subject is the column that it
judges. A doubt is a warning about a choice.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from twinsea.core.errors import InputError, Question
from twinsea.core.messages import Message
from twinsea.parsing.parameters import KINDS, RECORD_HEIGHTS
from twinsea.parsing.phrases import joined_by_and
from twinsea.parsing.plan.columns import Column, Context, Understood, listing, with_garbling_advice
from twinsea.parsing.plan.meaning import IRRELEVANT, NOT_KEPT, Meaning
from twinsea.parsing.plan.scales import Bearing, bearing_of, setting_for, unit_of
from twinsea.parsing.plan.units import Unit

_WIND_LEVEL = 10  # Metres. Limits on wind are usually given there.
# For both of these, the lower is preferred.
_LAYER_ORDER = {"surface": 0, "": 0, "column_mean": 1, "lower": 2}
_SOURCE_ORDER = {"setting": 0, "standard name": 1}
_MOST_TIES_LISTED = 4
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
    """How a file's columns are read. Columns are given by their index."""

    uses: dict[str, Use] = field(default_factory=dict)
    """By quantity."""
    row_flags: tuple[int, ...] = ()
    passed_over: dict[int, str] = field(default_factory=dict)
    """The columns that are understood and not read, with the reason."""
    open: dict[int, Question] = field(default_factory=dict)
    """What would have a column read, or read otherwise. The run warns of these."""
    blocking: Question | None = None
    """Why the file's heights cannot be read."""
    sensors: dict[str, dict[str, Any]] = field(default_factory=dict)
    """For the wind and the current: the labels of the `speed` and `direction` that are read, whether a
    setting names them, their `level` in m and `layer`, and the speeds that they are `preferred_to`."""


def make_plan(
    columns: Sequence[Column], understood: Sequence[Understood], context: Context, taken: Collection[int] = ()
) -> Plan:
    """A plan with a column for each quantity. `taken` columns give the time, the station or the spectra."""
    plan = Plan()
    free = [index for index, column in enumerate(columns) if index not in taken and column.kind != "missing"]
    empty = [index for index, column in enumerate(columns) if index not in taken and column.kind == "missing"]
    # No other column may stand in for one that a setting names.
    unavailable = _with_components({understood[index].role for index in empty if understood[index].setting})
    for role in KINDS:
        candidates = [index for index in free if understood[index].role == role]
        if candidates and role not in unavailable:
            _plan_quantity(role, candidates, plan, columns, understood, context)
    for flow in _FLOWS:
        _settle_components(flow, plan, columns, understood)
        if sensor := _sensor_of(flow, plan, [*free, *empty], columns, understood):
            plan.sensors[flow] = sensor
    on_one_column = {flag for index in free for flag in _flags_on(index, understood)}
    plan.row_flags = tuple(index for index in free if _is_row_flag(understood[index], index in on_one_column))
    _account_for_the_rest(plan, free, columns, understood)
    return plan


def require_waves_or_weather(plan: Plan, columns: Sequence[Column], understood: Sequence[Understood]) -> None:
    """Raise unless the plan reads a wave height, or the file holds wind or current alone.

    A column that may be a height, in a file that is kept for its wind or current, is added to `plan.open`.
    """
    if _has_height(plan):
        return
    if plan.blocking:
        raise plan.blocking
    has_weather = any(role.startswith(_FLOWS) for role in plan.uses)
    heights = [index for index, one in enumerate(understood) if one.meaning.guess in RECORD_HEIGHTS]
    filled_heights = [index for index in heights if columns[index].kind != "missing"]

    if filled_heights:
        index = min(
            filled_heights, key=lambda index: bool(understood[index].meaning.part)
        )  # The whole sea's.
        meaning = understood[index].meaning
        question = _question_about_height(columns[index], meaning)
        if not has_weather or (meaning.unknown and meaning.has_subject):
            raise question
        plan.open.setdefault(index, question)
    elif not has_weather:
        if heights:
            raise InputError(
                Message(
                    "every cell of column {column} is empty; a model's point on land or ice has no waves",
                    column=repr(columns[heights[0]].label),
                )
            )
        raise _why_nothing_is_read(plan, columns, understood)


def unknown_words_question(column: Column, words: str) -> Question:
    """The warning that a column is read although the `words` in its heading are unknown."""
    message = Message(
        "column {column} is read, though {words} in its heading is not understood; "
        "{setting} would leave it out",
        column=repr(column.label),
        words=repr(words),
        setting="input.columns.ignore",
    )
    return Question(message, {"columns.ignore": [column.label]})


def _has_height(plan: Plan) -> bool:
    return any(role in plan.uses for role in RECORD_HEIGHTS)


def _question_about_height(column: Column, meaning: Meaning) -> Question:
    if meaning.unknown:
        doubt = Message("has words that are not understood ({words})", words=repr(" ".join(meaning.unknown)))
    else:
        doubt = Message("may not be the whole sea's height")
    cause = Message(
        "column {column} {doubt}; to read it, set input.columns.hm0", column=repr(column.label), doubt=doubt
    )
    return Question(cause, {"columns.hm0": column.label})


def _why_nothing_is_read(plan: Plan, columns: Sequence[Column], understood: Sequence[Understood]) -> Question:
    """The first open question about a wind or a current, or else one that lists the columns."""
    for index, question in plan.open.items():
        if understood[index].meaning.guess.startswith(_FLOWS):
            return question
    example = next((columns[index].label for index in plan.open), 1)
    cause = Message(
        "of its columns ({names}) none is a significant wave height, a wind or a current. "
        "If one is a height, set input.columns.hm0",
        names=listing(columns),
    )
    return Question(with_garbling_advice(cause, columns), {"columns.hm0": example})


def _plan_quantity(
    role: str,
    candidates: list[int],
    plan: Plan,
    columns: Sequence[Column],
    understood: Sequence[Understood],
    context: Context,
) -> None:
    """Enter in the plan which of the candidates gives the quantity, and why each of the others does not."""
    chosen = None
    try:
        best = _best_column(role, candidates, plan, columns, understood, context)
        if best is not None:
            plan.uses[role] = _use(best, columns, understood, context)
            chosen = best
            unknown = understood[best].meaning.unknown
            if unknown and not understood[best].setting:
                plan.open[best] = unknown_words_question(columns[best], " ".join(unknown))
    except Question as question:
        plan.open[candidates[0]] = question
        if role in RECORD_HEIGHTS and not _has_height(plan) and not plan.blocking:
            plan.blocking = question
    for index in candidates:
        if index != chosen and index not in plan.open:
            is_part = understood[index].meaning.part
            plan.passed_over[index] = "a part of the sea" if is_part else "another column is preferred"


def _best_column(
    role: str,
    candidates: list[int],
    plan: Plan,
    columns: Sequence[Column],
    understood: Sequence[Understood],
    context: Context,
) -> int | None:
    """The candidate to read, or None if none goes with its leader (see `_leader`).

    A tie that nothing settles raises a `Question`. For a wind or a current it is added to `plan.open`.
    """
    if by_setting := [index for index in candidates if understood[index].source == "setting"]:
        return by_setting[0]
    leader = _leader(role, plan)
    tied = _most_preferred(role, candidates, understood, leader)
    if not tied:
        return None
    first = tied[0]
    units = [understood[index].meaning.unit for index in tied]
    each_has_another_unit = len({unit.factor for unit in units if unit}) == len(tied)
    if len(tied) == 1 or each_has_another_unit or context.provider.repeats:
        return first

    has_one_heading = len({columns[index].stack for index in tied}) == 1
    if (
        leader is not None and has_one_heading
    ):  # Where headings repeat, the second Tp goes with the second Hs.
        leaders = [index for index, column in enumerate(columns) if column.stack == columns[leader].stack]
        if len(leaders) == len(tied):
            return tied[leaders.index(leader)]

    key = setting_for(role)
    labels = joined_by_and(repr(columns[index].label) for index in tied[:_MOST_TIES_LISTED])
    example = first + 1 if has_one_heading else columns[first].label
    if role.startswith(_FLOWS):  # Two anemometers differ little, and a limit on wind needs one of them.
        plan.open[tied[1]] = Question(
            Message("of {labels}, the first is read; input.{key} chooses", labels=labels, key=key),
            {key: example},
        )
        return first
    what = "a height" if role in RECORD_HEIGHTS else role
    cause = Message("columns {labels} are each {what}; set input.{key}", labels=labels, what=what, key=key)
    raise Question(cause, {key: example})


def _leader(role: str, plan: Plan) -> int | None:
    """The column, already chosen, that this quantity must go with.

    A wave's period or direction goes with the height, a flow's direction with its speed, and a north
    component with the east one.
    """
    flow = role.partition("_")[0]
    leading_roles: tuple[str, ...] = ()
    if flow in _FLOWS:
        if role.endswith("north"):
            leading_roles = (f"{flow}_east",)
        elif role.endswith("direction"):
            leading_roles = (f"{flow}_speed",)
    elif role != "dpt":
        leading_roles = RECORD_HEIGHTS
    return next((plan.uses[name].column for name in leading_roles if name in plan.uses), None)


def _most_preferred(
    role: str, candidates: list[int], understood: Sequence[Understood], leader: int | None
) -> list[int]:
    """The candidates that rank best, among all that are of the leader's layer or part of the sea.

    With no leader, a wave's quantity must be of the whole sea.
    """
    leading = Meaning() if leader is None else understood[leader].meaning
    if not role.startswith(_FLOWS):
        candidates = [index for index in candidates if understood[index].meaning.part == leading.part]
    elif leader is not None:
        candidates = [index for index in candidates if _is_same_layer(understood[index].meaning, leading)]
    ranks = {index: _rank(role, understood[index], leading) for index in candidates}
    best_rank = min(ranks.values(), default=None)
    return [index for index in candidates if ranks[index] == best_rank]


def _rank(role: str, candidate: Understood, leading: Meaning) -> tuple[float, ...]:
    """A key by which the preferred column sorts first."""
    meaning = candidate.meaning
    return (
        *_place_order(role, meaning, leading),
        meaning.number != leading.number,
        meaning.rank,
        _source_order(candidate.source),
        not meaning.has_subject,
    )


def _source_order(source: str) -> int:
    return _SOURCE_ORDER.get(source, len(_SOURCE_ORDER))


def _is_same_layer(meaning: Meaning, leading: Meaning) -> bool:
    """Whether a column names the leader's layer, or none. Another layer's direction is of no use."""
    return not meaning.layer or _LAYER_ORDER[meaning.layer] == _LAYER_ORDER[leading.layer]


def _place_order(role: str, meaning: Meaning, leading: Meaning) -> tuple[float, float]:
    """A flow's layer in order of preference, and its metres from the leader's level."""
    if role.startswith("wind"):
        return 0, abs((meaning.level or _WIND_LEVEL) - (leading.level or _WIND_LEVEL))
    if role.startswith("current"):
        return _LAYER_ORDER[meaning.layer], abs((meaning.level or 0) - (leading.level or 0))
    return 0, 0


def _use(index: int, columns: Sequence[Column], understood: Sequence[Understood], context: Context) -> Use:
    """How the chosen column is read. Raises a `Question` if its cells, unit or sense leave that open."""
    column = columns[index]
    role = understood[index].role
    if column.kind != "number" and not (column.kind == "text" and "dir" in role):
        key = setting_for(role)
        cause = Message(
            "column {column} holds text, not numbers; set input.{key} to another",
            column=repr(column.label),
            key=key,
        )
        raise Question(cause, {key: 1})
    unit, unit_source = unit_of(column, understood[index], KINDS[role], context)
    bearing = bearing_of(column, understood[index], context) if "dir" in role else None
    return Use(index, understood[index].source, unit, unit_source, bearing, _flags_on(index, understood))


def _flags_on(index: int, understood: Sequence[Understood]) -> tuple[int, ...]:
    """The columns of flags on this column alone.

    Those are the flags that name it, and the flag that follows it if several of one heading name no column.
    """
    subjects = {flag: one.meaning.flag_of for flag, one in enumerate(understood) if one.role == "flag"}
    unnamed = [flag for flag, subject in subjects.items() if subject is None]
    is_repeated = len(unnamed) > 1 and len({understood[flag].meaning.name for flag in unnamed}) == 1
    flags = []
    for flag, subject in subjects.items():
        if subject is None:
            is_on_it = is_repeated and flag == index + 1
        else:
            is_on_it = _names_column(subject, understood[index].meaning)
        if is_on_it:
            flags.append(flag)
    return tuple(flags)


def _names_column(subject: Meaning, column: Meaning) -> bool:
    """Whether a flag's subject is this column. A subject with no level or number fits any."""
    is_same_quantity = (subject.role, subject.part, subject.layer) == (column.role, column.part, column.layer)
    return (
        is_same_quantity and subject.level in {None, column.level} and subject.number in {None, column.number}
    )


def _is_row_flag(understood: Understood, is_on_one_column: bool) -> bool:
    return understood.role == "flag" and not understood.meaning.flag_of and not is_on_one_column


def _settle_components(
    flow: str, plan: Plan, columns: Sequence[Column], understood: Sequence[Understood]
) -> None:
    """Drop a component that lacks its partner, and a speed or direction that ranks below the components.

    `plan` is changed in place.
    """
    east = plan.uses.get(f"{flow}_east")
    north = plan.uses.get(f"{flow}_north")
    if not east or not north:
        for role in (f"{flow}_east", f"{flow}_north"):
            if lone := plan.uses.pop(role, None):
                key = f"columns.{flow}_speed"
                label = columns[lone.column].label
                cause = Message(
                    "column {column} is one component alone; if it is the speed, set input.{key}",
                    column=repr(label),
                    key=key,
                )
                plan.open[lone.column] = Question(cause, {key: label})
        return

    def standing(use: Use) -> tuple[float, ...]:
        """The lower is preferred: a column that a setting names, then the better place, then source."""
        place = _place_order(flow, understood[use.column].meaning, Meaning())
        return use.source != "setting", *place, _source_order(use.source)

    for role in (f"{flow}_speed", f"{flow}_direction"):
        if role in plan.uses and standing(plan.uses[role]) > standing(east):
            plan.passed_over[plan.uses.pop(role).column] = "the components give it"


def _with_components(roles: set[str]) -> set[str]:
    """The roles, and the components of each flow whose speed is among them."""
    flows = [flow for flow in _FLOWS if f"{flow}_speed" in roles]
    return roles | {f"{flow}_{axis}" for flow in flows for axis in ("east", "north")}


def _sensor_of(
    flow: str, plan: Plan, candidates: list[int], columns: Sequence[Column], understood: Sequence[Understood]
) -> dict[str, Any] | None:
    """An entry of `Plan.sensors`, or None if the flow is not read. The `candidates` may be empty columns."""
    roles = (f"{flow}_speed", f"{flow}_east")
    use = plan.uses.get(roles[0]) or plan.uses.get(roles[1])
    if not use:
        return None

    def standing(index: int) -> tuple[float, ...]:
        """The lower is preferred."""
        return understood[index].source != "setting", *_rank(flow, understood[index], Meaning()), index

    rivals = [index for index in candidates if understood[index].role in roles]
    direction = plan.uses.get(f"{flow}_direction")
    meaning = understood[use.column].meaning
    return {
        "speed": columns[use.column].label,
        "direction": columns[direction.column].label if direction else "",
        "is_named": use.source == "setting",
        "level": meaning.level,
        "layer": meaning.layer,
        "preferred_to": [columns[index].label for index in rivals if standing(index) > standing(use.column)],
    }


def _account_for_the_rest(
    plan: Plan, free: list[int], columns: Sequence[Column], understood: Sequence[Understood]
) -> None:
    """Enter each remaining column in the plan, as open or as passed over, so that none is lost unseen."""
    read = set(plan.row_flags)
    for use in plan.uses.values():
        read.update((use.column, *use.flags))
    for index in free:
        column = columns[index]
        meaning = understood[index].meaning
        if index in read or index in plan.open or index in plan.passed_over:
            continue
        if "beaufort" in meaning.tags and not plan.uses.keys() & {"wind_speed", "wind_east"}:
            message = Message(
                "column {column} is a Beaufort force, which gives no speed; {setting} silences this",
                column=repr(column.label),
                setting="input.columns.ignore",
            )
            plan.open[index] = Question(message, {"columns.ignore": [column.label]})
        elif meaning.role == NOT_KEPT:
            plan.passed_over[index] = "records have no such quantity"
        elif _is_to_be_asked_about(column, meaning):
            plan.open[index] = _not_understood(column, meaning)
        else:
            plan.passed_over[index] = "no bearing on waves"


def _is_to_be_asked_about(column: Column, meaning: Meaning) -> bool:
    """Whether a column that is not read may yet be a quantity or a flag."""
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


def _not_understood(column: Column, meaning: Meaning) -> Question:
    """The question about a column that is not understood."""
    key = setting_for(meaning.guess if meaning.guess in {*KINDS, "flag"} else _ANY_QUANTITY)
    if meaning.unknown and meaning.guess:
        message = Message(
            "column {column} is not understood ({words}); to read it, name its quantity, as in {setting}",
            column=repr(column.label),
            words=repr(" ".join(meaning.unknown)),
            setting=f"input.{key}",
        )
    else:
        message = Message(
            "column {column} is not understood; to read it, name its quantity, as in {setting}",
            column=repr(column.label),
            setting=f"input.{key}",
        )
    return Question(message, {key: column.label})

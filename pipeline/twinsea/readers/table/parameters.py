"""A table of wave parameters, or of wind and current, with a row for each time."""

import re

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import InputError
from twinsea.parsing.parameters import HEIGHTS, KINDS, WEATHER, parameter_records
from twinsea.parsing.table import Table
from twinsea.parsing.times import find_times
from twinsea.parsing.vocabulary import PARAMETERS, spelling_rank
from twinsea.readers.table import rows
from twinsea.schema.codes import North, QcFlag, vendor_tests
from twinsea.schema.parts import Records

_GOING_TO = re.compile(r"(?<![a-z])(?:to|towards?|going)(?![a-z])|todir|去向")
_FORCE = re.compile(r"(?i)beaufort|\bbft\b|[级級]")  # A class of wind, which no unit turns into a speed.
_CARTESIAN = re.compile(
    r"(?i)(?:dir|向)[^\n]*(?:cartesian|(?:counter|anti)\W?clockwise|\bccw\b|逆[时時][针針])"
)
_COMING_FROM = re.compile(r"from|coming|来向")


def holds_parameters(table: Table) -> bool:
    """Samples come first: an elevation may have a running Hs or the wind beside it."""
    if table.chosen.keys() & {"elevation", "heave", "pressure"}:
        return False
    if not table.find(*HEIGHTS, *(name for name in WEATHER if name != "dpt")):
        return False
    if not table.find("elevation", "heave", "pressure"):
        return not _is_sampled_fast(table) or not table.find(*HEIGHTS)
    return not _is_sampled_fast(table)


def _is_sampled_fast(table: Table) -> bool:
    trial = Table(
        table.cells.take(np.arange(len(table.cells.lines)) < 200).silenced(), table.hints, table.file_name
    )
    trial.hints = table.hints.model_copy(
        update={"date_order": table.hints.date_order or "dmy", "time_zone": "+00:00"}
    )
    try:
        time = find_times(trial, of_samples=True)
    except InputError as error:
        try:
            time = find_times(trial, of_samples=False)
        except InputError:
            return "input.start" in str(error) and "time_unit" not in str(error)
    if time is None:
        return table.hints.sample_interval is not None
    steps = np.abs(np.diff(time[~np.isnat(time)].astype(np.int64)))
    return bool(steps.size > 20 and steps.mean() <= 2500 * 20 and np.median(steps) <= 2500)


def read_parameters(table: Table, time: Array) -> list[Records]:
    rows.require_no_stray_hour(table, time)
    columns = parameter_columns(table)
    heights = [columns[name] for name in columns if name in PARAMETERS]
    rows.require_own_times(table, time, np.stack(heights, -1))
    usual = (
        np.nanmedian(height)
        if np.isfinite(height := columns.get("hm0", columns.get("h13", np.zeros(1)))).any()
        else 0
    )
    if usual > 15:
        raise table.error(f"its usual height would be {usual:.0f} m; if the unit is not m, set input.units")
    return parameter_records(time, columns)


def parameter_columns(table: Table) -> Columns:
    _follow_speeds(table)
    columns: Columns = {}
    flags = None
    for role in PARAMETERS:
        found = [column for column in table.find(role) if table.kinds[column] != "missing"]
        found = [column for column in found if not _FORCE.search(table.names[column])]
        if not found:
            continue
        ranks = [
            spelling_rank(
                role, table.names[column] if role.startswith("wind_") else table.headings[column].name
            )
            for column in found
        ]
        column, name = found[np.argmin(ranks)], table.names[found[np.argmin(ranks)]].lower()
        if role == "hm0" and ranks.count(min(ranks)) > 1:
            raise table.error(
                f"columns {' and '.join(map(table.label, found[:4]))} are each a height; set "
                "input.columns.hm0"
            )
        if "dir" in role and _CARTESIAN.search(f"direction {name}\n{table.title}"):
            table.read_as["notes"].append(f"{table.names[column]} is no compass direction, and is left out")
            continue
        holds_words = table.kinds[column] == "text" and not table.has_units_in_cells(column)
        if holds_words and KINDS[role] == "angle":
            values = _compass_points(table, column)
        elif holds_words and role not in HEIGHTS:
            continue
        else:
            values = table.quantity(column, KINDS[role])
        if "dir" in role:
            is_turned = bool((_COMING_FROM if role == "current_direction" else _GOING_TO).search(name))
            is_turned = is_turned or bool(
                "dir_" in role and re.search(r"(?i)direction[^\n]*(going.to|towards?\b)|去向", table.title)
            )
            values = values + 180 * bool(is_turned)
            table.read_as["notes"] += [f"{table.names[column]} is turned by 180°"] * bool(is_turned)
        if role.startswith("dir_"):
            north = (
                North.MAGNETIC
                if re.search(r"mag|磁", name)
                else North.TRUE
                if re.search(r"true|degt|°t|真", name)
                else North.AS_GIVEN
            )
            columns["north"] = np.full(len(values), north)
        own = rows.flags_for(table, column)
        if role in HEIGHTS and flags is None:
            flags = own
        else:
            values = np.where(own >= QcFlag.FAIL, np.nan, values)
        columns[role] = values
    return columns if flags is None else columns | {"qc_tests": vendor_tests(flags)}


def _follow_speeds(table: Table) -> None:
    """A bare `direction` after a speed belongs to that speed."""
    for column in table.find("dir_mean"):
        before = table.roles[column - 1] if column else ""
        is_bare = table.headings[column].name in {"dir", "direction"} and column not in table.chosen.values()
        if is_bare and before in {"wind_speed", "current_speed"}:
            table.roles[column] = before.replace("speed", "direction")


def _compass_points(table: Table, column: int) -> Array:
    points = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
    chinese = [point.translate(str.maketrans("NESW", "北东南西")) for point in points]
    chinese = [re.sub("([北南])([东西])$", lambda found: found[0][::-1], point) for point in chinese]
    degrees = {name: 22.5 * place for names in (points, chinese) for place, name in enumerate(names)}
    table.used.add(column)
    return np.asarray(table.cells.texts(column).str.upper().map(degrees), float)

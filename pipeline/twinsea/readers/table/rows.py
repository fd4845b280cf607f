"""What decides whether a row counts: its station, its quality flag, and whether its time is its own.

A flag's subject is the column that it judges.
"""

import itertools

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.errors import Question
from twinsea.core.messages import Message, about
from twinsea.parsing.dates import DAY
from twinsea.parsing.reading import Reading, at_line
from twinsea.parsing.stations import choose_station
from twinsea.readers.table.clocks import LAST_HHMM
from twinsea.readers.table.table import Table
from twinsea.schema.codes import QcFlag

# Rows that share a time and differ are an error from this count and share on, or at once in a tiny table.
_FEWEST_CLASHES = 2
_LEAST_SHARE_OF_CLASHES = 0.1
_MOST_ROWS_OF_TINY_TABLE = 4
_MOST_DAMAGED_SHARE = 0.1  # More short rows than this may be their writer's habit.
_MOST_COLUMNS_NAMED = 6  # In a message.


def keep_one_station(table: Table, reading: Reading) -> None:
    """Keep only the rows of the station that `input.station` names, if the table has several.

    A table may give both a station's number and its name. The setting may be either. `table` is changed in
    place, and the station's name is put in `reading.site`.
    """
    columns = [table.chosen["station"]] if "station" in table.chosen else table.find("station")
    for column in sorted(columns, key=lambda column: not _holds_wanted_station(table, column)):
        name_of_row, names = pd.factorize(table.cells.texts(column))
        row_count = len(name_of_row)
        # Where most names repeat, one that a single row has is damage.
        fewest_rows = 2 if row_count > 2 * len(names) else 1
        stations = np.flatnonzero((np.bincount(name_of_row) >= fewest_rows) & (names != ""))
        # Numbers that seldom repeat count the rows, unless the setting names one of them.
        may_be_stations = (
            table.kinds[column] == "text"
            or len(names) <= max(1, row_count / 2)
            or (len(names) < row_count and _holds_wanted_station(table, column))
        )
        if not stations.size or not may_be_stations:
            continue
        chosen = stations[choose_station(table.hints.station, names[stations].tolist())]
        table.take([column], "station")
        if stations.size > 1:
            table.cells = table.cells.take(name_of_row == chosen)
            reading.site["station"] = str(names[chosen])
            table.read_as["station"] = str(names[chosen])


def _holds_wanted_station(table: Table, column: int) -> bool:
    wanted = (table.hints.station or "").strip().lower()
    return bool(wanted) and bool((table.cells.texts(column).str.lower() == wanted).any())


def flags_for(table: Table, column: int) -> Array:
    """The worst of the flags on whole rows and on this column, which holds samples or densities."""
    flags = np.full(len(table.cells.lines), QcFlag.PASS)
    for other in table.find("flag"):
        subject = table.meanings[other].flag_of
        if table.kinds[other] != "missing" and (not subject or subject.role == table.roles[column]):
            flags = np.maximum(flags, table.flags_of(other))
            table.take([other], "flag")
    return flags


def without_short_rows(table: Table, time: Array) -> Array:
    """Each row's time, with NaT for a row that ends early, since nothing tells which cell it has lost.

    Some writers leave out the empty cells at a row's end. Many short rows are therefore kept, if their last
    values are like those that the whole rows have in the same columns. Either way they are counted.
    """
    cells = table.cells
    is_short = np.isin(cells.lines, cells.short_lines) & ~np.isnat(time)
    is_habit = is_short.sum() > max(1, _MOST_DAMAGED_SHARE * is_short.size)
    if is_habit and not _are_out_of_place(table, is_short):
        cells.defects.note_lines(Message("rows that end early, read from the left"), cells.lines[is_short])
        return time
    cells.defects.note_lines(Message("rows with too few cells"), cells.lines[is_short])
    return np.where(is_short, np.datetime64("NaT"), time)


def _are_out_of_place(table: Table, is_short: Array) -> bool:
    """Whether the short rows' values lie far from some column's others, and nearer the next's."""
    number_columns = [column for column, kind in enumerate(table.kinds) if kind == "number"]
    for column, following in itertools.pairwise(number_columns):
        values = table.cells.floats(column)
        short = values[is_short & np.isfinite(values)]
        whole = values[~is_short & np.isfinite(values)]
        distance = _distance_outside(short, whole)
        is_far = distance > 0 and distance > np.ptp(whole)
        if is_far and distance > _distance_outside(short, table.cells.floats(following)[~is_short]):
            return True
    return False


def _distance_outside(values: Array, others: Array) -> float:
    """How far the median of `values` lies outside the range of `others`; 0 if either has no number."""
    others = others[np.isfinite(others)]
    if not values.size or not others.size:
        return 0
    middle = np.median(values)
    return float(max(others.min() - middle, middle - others.max(), 0))


def require_own_times(table: Table, time: Array, values: Array) -> None:
    """Ask if many rows share a time and differ: a column that tells them apart was not understood.

    `values` is (rows, quantities).
    """
    order = np.argsort(time, stable=True)
    time = time[order]
    values = np.nan_to_num(values[order])
    is_clash = (time[1:] == time[:-1]) & (values[1:] != values[:-1]).any(-1)
    if len(time) <= _MOST_ROWS_OF_TINY_TABLE:
        fewest_clashes = 1.0
    else:
        fewest_clashes = max(_FEWEST_CLASHES, _LEAST_SHARE_OF_CLASHES * len(time))
    if is_clash.sum() < fewest_clashes:
        return

    used = set(table.taken)
    if table.plan:
        used.update(use.column for use in table.plan.uses.values())
    unused = [column for column in range(len(table.names)) if column not in used][:_MOST_COLUMNS_NAMED]
    advice = Message("Its times may be cut short, or lack AM and PM")
    if unused:
        advice = Message(
            "If one of {names} is a part of the time, list them all in input.columns.time; "
            "if it names stations, set input.columns.station",
            names=", ".join(map(table.label, unused)),
        )
    line = table.cells.lines[order][1:][is_clash].min()
    settings: dict[str, object] = {"columns.station": table.columns[unused[0]].label} if unused else {}
    raise Question(
        about(at_line(line), Message("rows share a time but differ in value. {advice}", advice=advice)),
        settings,
    )


def require_no_stray_hour(table: Table, time: Array) -> None:
    """Ask if all records have one time of day, and the unknown column after the date may be their hour."""
    known = time[~np.isnat(time)].astype(np.int64)
    dates = [column for column in table.taken if table.roles[column] in {"time", "day"}]
    if not known.size or np.ptp(known % DAY) or not dates:
        return
    column = max(dates) + 1
    if column in table.unknown_number_columns():
        values = table.cells.floats(column)
        are_whole = np.nanmax(values % 1) == 0
        if are_whole and np.nanmin(values) >= 0 and 0 < np.nanmax(values) <= LAST_HHMM:
            cause = Message(
                "column {column} may be the hour; "
                "list it with the date in input.columns.time, or name it in input.columns.ignore",
                column=table.label(column),
            )
            raise table.question(
                cause, {"columns.time": [*table.read_as["time"], table.columns[column].label]}
            )

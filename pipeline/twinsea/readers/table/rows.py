"""What decides whether a row counts: its station, its quality flag, and whether its time is its own."""

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.errors import Question
from twinsea.parsing.dates import DAY
from twinsea.parsing.reading import Reading
from twinsea.parsing.stations import choose_station
from twinsea.readers.table.table import Table
from twinsea.schema.codes import QcFlag

_LAST_CLOCK = 2400


def keep_one_station(table: Table, reading: Reading) -> None:
    """A table may give both a station's number and its name. The setting may be either."""
    wanted = (table.hints.station or "").strip().lower()

    def holds_wanted(column: int) -> bool:
        return bool(wanted) and bool((table.cells.texts(column).str.lower() == wanted).any())

    columns = [table.chosen["station"]] if "station" in table.chosen else table.find("station")
    for column in sorted(columns, key=lambda column: not holds_wanted(column)):
        which, names = pd.factorize(table.cells.texts(column))
        # A name that one row alone has is damage, or a number that counts rows.
        real = np.flatnonzero((np.bincount(which) > (len(which) > 2 * len(names))) & (names != ""))
        may_be_stations = table.kinds[column] == "text" or len(names) <= max(1, len(which) / 2)
        if real.size and (may_be_stations or (len(names) < len(which) and holds_wanted(column))):
            chosen = real[choose_station(table.hints.station, names[real].tolist())]
            table.take([column], "station")
            if real.size > 1:
                table.cells = table.cells.take(which == chosen)
                reading.site["station"] = str(names[chosen])
                table.read_as["station"] = str(names[chosen])


def flags_for(table: Table, column: int) -> Array:
    """The worst of the flags on whole rows and on this column, which holds samples or densities."""
    flags = np.full(len(table.cells.lines), QcFlag.PASS)
    for other in table.find("flag"):
        subject = table.meanings[other].flag_of
        if table.kinds[other] != "missing" and (not subject or subject.role == table.roles[column]):
            flags = np.maximum(flags, table.flags_of(other))
            table.take([other], "flag")
    return flags


def require_own_times(table: Table, time: Array, values: Array) -> None:
    """Many rows that share a time and differ mean that a column which tells them apart was not understood."""
    order = np.argsort(time, stable=True)
    time, values = time[order], np.nan_to_num(values[order])
    clash = (time[1:] == time[:-1]) & (values[1:] != values[:-1]).any(-1)
    if clash.sum() < max(2, 0.1 * len(time)) and not (clash.any() and len(time) < 5):
        return
    read = {*table.taken, *(use.column for use in (table.plan.uses.values() if table.plan else ()))}
    unused = [column for column in range(len(table.names)) if column not in read][:6]
    advice = "Its times may be cut short, or lack AM and PM"
    if unused:
        advice = (
            f"If one of {', '.join(map(table.label, unused))} is a part of the time, list them all in "
            "input.columns.time; if it names stations, set input.columns.station"
        )
    line = table.cells.lines[order][1:][clash].min()
    settings: dict[str, object] = {"columns.station": table.columns[unused[0]].label} if unused else {}
    raise Question(f"line {line}: rows share a time but differ in value. {advice}", settings)


def require_no_stray_hour(table: Table, time: Array) -> None:
    """A column of hours that nothing names would leave every record at midnight."""
    known = time[~np.isnat(time)].astype(np.int64)
    dates = [column for column in table.taken if table.roles[column] in {"time", "day"}]
    if not known.size or np.ptp(known % DAY) or not dates:
        return
    column = max(dates) + 1
    if column in table.find("") and table.kinds[column] == "number":
        values = table.cells.floats(column)
        if np.nanmax(values % 1) == 0 and np.nanmin(values) >= 0 and 0 < np.nanmax(values) <= _LAST_CLOCK:
            raise table.question(
                f"column {table.label(column)} may be the hour; list it with the date in "
                "input.columns.time, or name it in input.columns.ignore",
                {"columns.time": [*table.read_as["time"], table.columns[column].label]},
            )

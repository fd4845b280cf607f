"""What decides whether a row counts: its station, its quality flag, and whether its time is its own."""

import re

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.parsing.reading import Reading
from twinsea.parsing.stations import choose_station
from twinsea.parsing.table import Table
from twinsea.schema.codes import QcFlag

_WORDS = {
    QcFlag.PASS: "good|ok|pass(?:ed)?|valid|g|正常|合格|正确|",
    QcFlag.SUSPECT: "suspect|questionable|doubtful|可疑",
    QcFlag.FAIL: "bad|fail(?:ed)?|invalid|error|rejected|missing|异常|错误|不合格|缺测",
}


def keep_one_station(table: Table, reading: Reading) -> None:
    for column in table.find("station"):
        which, names = pd.factorize(table.cells.texts(column))
        # A name that one row alone has is damage, or a number that counts rows.
        real = np.flatnonzero((np.bincount(which) > (len(which) > 2 * len(names))) & (names != ""))
        if real.size and (table.kinds[column] == "text" or len(names) <= max(1, len(which) / 2)):
            chosen = real[choose_station(table.hints.station, names[real].tolist())]
            table.used.add(column)
            if real.size > 1:
                table.cells = table.cells.take(which == chosen)
                reading.site["station"] = str(names[chosen])
                table.read_as["station"] = str(names[chosen])


def flags_of(table: Table, column: int) -> Array:
    """Each row's flag in QARTOD's terms. Providers differ on 0, 1 and 2, so a mix of those is asked about."""
    table.used.add(column)
    which, words = pd.factorize(table.cells.texts(column).str.lower())
    if table.hints.good_flags:
        good = [flag.lower() for flag in table.hints.good_flags]
        return np.where(words.isin([*good, ""]), QcFlag.PASS, QcFlag.FAIL)[which]
    found = set(words) - {""}
    by_word = [
        next((flag for flag, known in _WORDS.items() if re.fullmatch(known, word)), 0) for word in words
    ]
    if all(by_word):
        return np.array(by_word)[which]
    if len(found) == 1 and not found & {"3", "4", "9"}:
        return np.full(len(which), QcFlag.PASS)
    if found <= {"1", "2", "3", "4", "9"}:
        return np.array([int(word or 1) for word in words])[which]
    raise table.error(
        f"column {table.label(column)} holds the flags {', '.join(sorted(found)[:8])}; set "
        "input.good_flags to those that mean good, or name it in input.columns.ignore"
    )


def flags_for(table: Table, column: int | None) -> Array:
    """The worst of the flags on whole rows and on this column, which is a record's height or a signal."""
    flags = np.full(len(table.cells.lines), QcFlag.PASS)
    own = table.headings[column].name if column is not None else None
    for other in (c for c, role in enumerate(table.roles) if role == "flag" and table.kinds[c] != "missing"):
        subject = re.sub(
            r"(qc|quality|control|flag|code|status|valid(ity)?|error|[质質].*)+$",
            "",
            table.headings[other].name,
        )
        if subject in {"", own, "wave", "waves"}:
            flags = np.maximum(flags, flags_of(table, other))
    return flags


def require_own_times(table: Table, time: Array, values: Array) -> None:
    """Many rows that share a time and differ mean that a column which tells them apart was not understood."""
    order = np.argsort(time, stable=True)
    time, values = time[order], np.nan_to_num(values[order])
    clash = (time[1:] == time[:-1]) & (values[1:] != values[:-1]).any(-1)
    if clash.sum() >= max(2, 0.1 * len(time)) or (clash.any() and len(time) < 5):
        unused = ", ".join(map(table.label, [c for c in range(len(table.names)) if c not in table.used][:6]))
        advice = (
            f"If one of {unused} is a part of the time, list them all in input.columns.time; if "
            "it names stations, head it `station`"
            if unused
            else "Its times may be cut short, or lack AM and PM"
        )
        raise InputError(
            f"line {table.cells.lines[order][1:][clash].min()}: rows share a time but differ in "
            f"value. {advice}"
        )


def require_no_stray_hour(table: Table, time: Array) -> None:
    """A column of hours that nothing names would leave every record at midnight."""
    if not np.isnat(time).all() and np.ptp(time[~np.isnat(time)].astype(np.int64) % 86_400_000) == 0:
        last = max((c for c in table.used if table.roles[c] in {"time", "day"}), default=len(table.names))
        for column in (c for c in table.find("") if c == last + 1 and table.kinds[c] == "number"):
            values = table.cells.numbers(column)
            if np.nanmax(values % 1) == 0 and np.nanmin(values) >= 0 and 0 < np.nanmax(values) <= 2400:
                raise table.error(
                    f"column {table.label(column)} may be the hour; list it with the date in "
                    "input.columns.time, or name it in input.columns.ignore"
                )

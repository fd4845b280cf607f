"""Times that are written as one number: epochs, day numbers, packed dates and clocks."""

import re

import numpy as np

from twinsea.core.arrays import Array
from twinsea.parsing.dates import DAY
from twinsea.parsing.numbers import packed_time
from twinsea.parsing.parameters import RECORD_HEIGHTS
from twinsea.parsing.plan.meaning import SIGNALS
from twinsea.parsing.plan.units import unit_named
from twinsea.parsing.starts import moment_in
from twinsea.readers.table.kinds import NUMBER
from twinsea.readers.table.table import Table

# The range that tells each, and its number for 1970-01-01.
_DAY_NUMBERS = {
    "spreadsheet days": (20_000, 55_000, 25569),
    "MATLAB days": (712_000, 770_000, 719529),
    "Julian days": (2_430_000, 2_490_000, 2440587.5),
}
_MODIFIED_JULIAN = (30_000, 90_000, 40587)


def calendar_of(table: Table, column: int, *, of_samples: bool | None) -> tuple[Array, bool] | None:
    """Milliseconds since 1970 and whether they are UTC; None if the numbers count from an unknown start."""
    values, heading, name = table.cells.numbers(column), table.headings[column], table.names[column]
    known = np.unique(values[np.isfinite(values)][:5000])
    if not known.size:
        raise table.error(f"column {table.label(column)} holds no times")
    usual, step = np.median(known), np.median(np.diff(known)) if known.size > 1 else 0
    unit = heading.unit.text if heading.unit and heading.unit.kind == "time" else table.hints.time_unit

    def taken_as(what: str, milliseconds: Array, *, is_utc: bool = False) -> tuple[Array, bool]:
        table.note_unit(name or str(column + 1), what, "cells")
        return milliseconds, is_utc

    for text in (name, table.title):
        since = re.search(r"(?i)([a-z]+)[ _](?:since|from|after)[ _](\d.*)", text)
        if (
            since
            and (size := unit_named(since[1]))
            and size.kind == "time"
            and (start := moment_in(since[2], None, first_year=1))
        ):
            milliseconds = start.time.astype(np.int64) + values * 1000 * size.factor
            return taken_as(since[0].rstrip(")] ,"), _unrounded(milliseconds))
    if (
        unit in {None, "d"}
        and step < (1e-3 if of_samples or _is_a_sample_step(table, step) else 32)
        and not (table.hints.time_unit and table.hints.start)
    ):
        kinds = {"modified Julian days": _MODIFIED_JULIAN} if "mjd" in name.lower() else _DAY_NUMBERS
        for kind, (low, high, of_1970) in kinds.items():
            if low < usual < high:
                return taken_as(kind, _unrounded((values - of_1970) * DAY))
    if not unit and (packed := _packed(values, usual, heading.name)) is not None:
        return taken_as("packed date", packed)
    for symbol, size_in_ms in {"s": 1e3, "ms": 1.0, "us": 1e-3, "ns": 1e-6}.items():
        if unit in {None, symbol} and 3e11 < usual * size_in_ms < 4e12:
            # An epoch is UTC, unless a logger that was set to local time says so.
            is_utc = not re.search(r"(?i)local|北京|[-+]\d", name)
            return taken_as(f"{symbol} since 1970", values * size_in_ms, is_utc=is_utc)
    return None


def _is_a_sample_step(table: Table, step: float) -> bool:
    """Beside an elevation, steps of 0.5 are seconds and not half days."""
    return bool(table.find(*SIGNALS)) and not table.find(*RECORD_HEIGHTS) and step >= 0.05


def _unrounded(milliseconds: Array) -> Array:
    """Day numbers are often cut to five decimals, which leaves a record's time up to half a second out."""
    steps = np.abs(np.diff(milliseconds[np.isfinite(milliseconds)][:200]))
    if steps.size and np.median(steps) < 10_000:
        return np.asarray(np.round(milliseconds))
    minutes = np.round(milliseconds / 60_000) * 60_000
    return np.asarray(
        minutes if np.nanmax(np.abs(minutes - milliseconds)) < 5000 else np.round(milliseconds, -3)
    )


def _packed(values: Array, usual: float, name: str) -> Array | None:
    """20180131, with or without a clock; or 180131. Counted seconds soon break that pattern."""
    digits = len(str(int(usual)))
    for year_digits in (4, 2):
        is_named = bool(re.match("yymmdd|date$|日期", name))
        if digits - year_digits not in {4, 6, 8, 10} or (year_digits == 2 and not is_named and digits != 10):
            continue
        time = packed_time(values * 10 ** (10 + year_digits - digits))
        # Ten digits may be an epoch, whose first few rows can pass for a date by chance.
        enough = year_digits == 4 or is_named or np.ptp(values[np.isfinite(values)]) > 1e4
        if enough and np.isnat(time[np.isfinite(values)]).mean() < 0.02 + 0.1 * is_named:
            return np.where(np.isnat(time), np.nan, time.astype(np.int64))
    return None


def clock_of(table: Table, column: int) -> Array:
    """Milliseconds since midnight, from hours, HHMM, HHMMSS, HH.MM, a share of the day or a count."""
    values, heading = table.cells.numbers(column), table.headings[column]
    known = values[np.isfinite(values)]
    top, spelt = np.quantile(known, 0.99) if known.size else 0, table.names[column].lower()
    if heading.unit and heading.unit.kind == "time":
        return np.asarray(np.round(values * 1000 * heading.unit.factor))
    cells = [cell for cell in table.cells.layout.written[column] if NUMBER.fullmatch(cell)]
    written = max(map(len, cells), default=0)
    is_padded = written >= 4 and not (known % 1).any() and not any("." in cell for cell in cells)
    if top <= 24 and "hhmm" not in spelt and not is_padded:
        if top < 1 and heading.role != "hour":
            return np.asarray(np.round(values * 86400) * 1000)
        hundredths = np.round(known % 1 * 100)
        if "hh.mm" in spelt or (hundredths.max(initial=0) < 60 and np.isin([30, 15, 10], hundredths).any()):
            values = values // 1 + np.round(values % 1 * 100) / 60
        return np.asarray(np.round(values * 3600) * 1000)
    packed = values * 100 if top <= 2400 and "ss" not in spelt and not (is_padded and written > 4) else values
    hour, minute, second = packed // 10000, packed // 100 % 100, packed % 100
    sound = (hour <= 24) & (minute < 60) & (second < 60)
    if sound[np.isfinite(values)].mean() < 0.98:
        raise table.question(
            f"column {table.label(column)} is no clock such as 1330; if it counts seconds or minutes, put"
            " (s) or (min) in its heading, or else name it in input.columns.ignore",
            {"columns.ignore": [table.columns[column].label]},
        )
    return np.where(sound, np.round(1000 * (3600 * hour + 60 * minute + second)), np.nan)

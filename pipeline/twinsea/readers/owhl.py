"""The Open Wave Height Logger: a CSV table of absolute pressure in mbar, at 4 Hz.

Line 1 names the time zone, and the columns are `POSIXt`, `DateTime`, `frac.seconds` and `Pressure`. A table
of time and air pressure may lie beside it, and then takes the place of `input.air_pressure`.
"""

import contextlib
import re

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.models.linear_theory import METRES_PER_DBAR
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import load_text
from twinsea.parsing.plan.meaning import meaning_of
from twinsea.parsing.reading import Defects, Reading, Series
from twinsea.parsing.source import Head, Source
from twinsea.readers.table.body import read_cells
from twinsea.readers.table.reader import read_table
from twinsea.readers.table.table import Table
from twinsea.readers.table.times import find_times

_HEADER = re.compile(r"(?i)\W*POSIXt\W+DateTime\W+frac.seconds\W+Pressure")
_HEADER_WITHIN_LINES = 3
_MONTH_IN_NAME = slice(0, 6)  # A log's name starts with YYYYMMDD.

_MBAR_PER_DBAR = 100
# The air's pressure as a head of water. A reading further from it is not of the air.
_USUAL_AIR_METRES = 10
_AIR_TOLERANCE_METRES = 1
# The barometer is used only if it has a reading this near to the log's start.
_FURTHEST_READING_MILLISECONDS = 6 * 3_600_000


def is_log(head: Head) -> bool:
    return any(_HEADER.match(line) for line in head.lines[:_HEADER_WITHIN_LINES])


def is_barometer(head: Head) -> bool:
    """Whether its two columns are a time and an air pressure."""
    names = re.split("[,;\t]", head.lines[0]) if head.lines else []
    if len(names) != 2:
        return False
    roles = [meaning_of(name.strip('"')).role for name in names]
    return roles == ["time", "air_pressure"]


def barometer_files(name: str) -> dict[str, list[str]]:
    """The names that the barometer's file beside a log of this name may have."""
    return {"air": [f"{name[_MONTH_IN_NAME]}_airpressure.csv", "airpressure.csv"]}


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    # POSIXt counts the logger's own clock rather than UTC, so DateTime is read, in the zone of line 1.
    columns = hints.columns.model_copy(update={"time": "DateTime"})
    log_hints = hints.model_copy(update={"pressure_kind": "absolute", "columns": columns})
    cells = read_cells(load_text(source, reading.defects), log_hints, reading.defects)
    read_table(Table(cells, log_hints), reading)

    barometer = source.companions.get("air")
    if barometer and reading.parts:
        series = reading.parts[0]
        assert isinstance(series, Series)
        with contextlib.suppress(InputError):
            measured_air = _air_head(barometer, series.milliseconds, hints)
            if measured_air is not None:
                # The table's reader took off `input.air_pressure`, which is put back.
                assumed_air = hints.air_pressure / _MBAR_PER_DBAR * METRES_PER_DBAR
                series.elevation += assumed_air - measured_air
                reading.read_as["notes"] = [Message("absolute pressure, less the barometer's")]
    return reading


def _air_head(barometer: Source, milliseconds: Array, hints: Hints) -> Array | None:
    """The air's pressure at `milliseconds`, in metres of water. None if the barometer has no reading near."""
    plain_hints = Hints(date_order=hints.date_order, utc_offset=hints.utc_offset)
    table = Table(read_cells(load_text(barometer, Defects()), plain_hints, Defects()), plain_hints)
    time = find_times(table, of_samples=False)
    if time is None or len(table.names) != 2:
        return None
    air = table.quantity(column=1, kind="pressure")
    is_usable = ~np.isnat(time) & (np.abs(air - _USUAL_AIR_METRES) < _AIR_TOLERANCE_METRES)
    if not is_usable.any() or not milliseconds.size:
        return None
    air_milliseconds = time[is_usable].astype(np.int64)
    if np.abs(air_milliseconds - milliseconds[0]).min() > _FURTHEST_READING_MILLISECONDS:
        return None
    order = np.argsort(air_milliseconds)
    return np.asarray(np.interp(milliseconds, air_milliseconds[order], air[is_usable][order]))

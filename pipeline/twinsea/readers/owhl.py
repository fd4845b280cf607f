"""The Open Wave Height Logger: a plain table of absolute pressure, with the air's in a file beside it."""

import contextlib
import re

import numpy as np

from twinsea.core.errors import InputError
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

_FURTHEST = 6 * 3_600_000  # Milliseconds from a reading of the barometer.


def is_log(head: Head) -> bool:
    return any(
        re.match(r"(?i)\W*POSIXt\W+DateTime\W+frac.seconds\W+Pressure", line) for line in head.lines[:3]
    )


def is_barometer(head: Head) -> bool:
    names = re.split("[,;\t]", head.lines[0]) if head.lines else []
    return len(names) == 2 and [meaning_of(name.strip('"')).role for name in names] == [
        "time",
        "air_pressure",
    ]


def barometer_files(name: str) -> dict[str, list[str]]:
    return {"air": [f"{name[:6]}_airpressure.csv", "airpressure.csv"]}


def read(source: Source, hints: Hints) -> Reading:
    """Its POSIXt counts the logger's own clock, so the zone in line 1 holds for DateTime."""
    reading = Reading()
    columns = hints.columns.model_copy(update={"time": "DateTime"})
    own = hints.model_copy(update={"pressure_kind": "absolute", "columns": columns})
    read_table(Table(read_cells(load_text(source, reading.defects), own, reading.defects), own), reading)
    if (beside := source.companions.get("air")) and reading.parts:
        assert isinstance(reading.parts[0], Series)
        with contextlib.suppress(InputError):
            reading.read_as["notes"] = _correct(reading.parts[0], beside, hints) or reading.read_as["notes"]
    return reading


def _correct(series: Series, barometer: Source, hints: Hints) -> list[str]:
    plain = Hints(date_order=hints.date_order, utc_offset=hints.utc_offset)
    table = Table(read_cells(load_text(barometer, Defects()), plain, Defects()), plain)
    time = find_times(table, of_samples=False)
    if time is None or len(table.names) != 2:
        return []
    air = table.quantity(1, "pressure")
    known = np.flatnonzero(~np.isnat(time) & (np.abs(air - 10) < 1))
    milliseconds = time[known].astype(np.int64)
    if (
        not known.size
        or not series.milliseconds.size
        or np.abs(milliseconds - series.milliseconds[0]).min() > _FURTHEST
    ):
        return []
    order = np.argsort(milliseconds)
    measured = np.interp(series.milliseconds, milliseconds[order], air[known][order])
    series.elevation += hints.air_pressure / 100 * METRES_PER_DBAR - measured
    return ["absolute pressure, less the barometer's"]

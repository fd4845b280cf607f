"""Datawell's Waves4 messages: rows with no header, in files whose names give their type."""

import re

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.parsing.directions import from_spread
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import dated, epoch_time, load_text, parse_rows
from twinsea.parsing.parameters import parameter_records
from twinsea.parsing.reading import Defects, Reading, on_times, spectra
from twinsea.parsing.source import Head, Source, floats, spaced
from twinsea.schema.codes import North

_TYPE = re.compile(r"(?i)0x(F[0-9A-F]{2})")
_BAND = np.arange(100)
_FREQ = np.select(
    [_BAND < 46, _BAND < 79], [0.025 + 0.005 * _BAND, -0.2 + 0.01 * _BAND], -0.98 + 0.02 * _BAND
)
_SPECTRUM, _DIRECTIONS, _PARAMETERS = 103, 203, 15  # Columns of 0xF20, 0xF21 and 0xF25.
_NO_VALUE = 1e20


def is_message(head: Head) -> bool:
    return bool(_TYPE.search(head.source.path.name))


def is_wave_message(head: Head) -> bool:
    """A renamed spectrum is still known by its width."""
    if found := _TYPE.search(head.source.path.name):
        return found[1].upper() in {"F20", "F25"}
    row = floats(head.spaced_lines[0])
    return len(row) == _SPECTRUM and 1e9 < row[0] < 4e9 and row[1] % 1 == 0 and row[2] in range(2, 18)


def direction_files(name: str) -> dict[str, list[str]]:
    return (
        {"directions": [re.sub("(?i)0xF20", "0xF21", name.removesuffix(".gz"))]}
        if "0xf20" in name.lower()
        else {}
    )


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    if buoy := re.match(r"(.+)\{0x", source.path.name):
        reading.site["station"] = buoy[1]
    if "0xf25" in source.path.name.lower():
        time, values = _load(source, _PARAMETERS, reading.defects)
        columns = {
            name: values[:, place]
            for name, place in {"hm0": 0, "te": 2, "tm01": 3, "tm02": 4, "tp": 8}.items()
        }
        columns |= {
            "dir_peak": np.degrees(values[:, 10]),
            "spread_peak": np.degrees(values[:, 11]),
            "north": np.full(len(time), North.MAGNETIC),
        }
        reading.parts += parameter_records(time, columns)
        return reading
    time, density = _load(source, _SPECTRUM, reading.defects)
    moments = {}
    if beside := source.companions.get("directions"):
        try:
            angles = np.degrees(on_times(time, *_load(beside, _DIRECTIONS, Defects())))
            moments = from_spread(angles[:, :100], angles[:, 100:], North.MAGNETIC)
        except InputError as error:
            reading.defects.note(f"unreadable directions ({error}) in {beside.path.name}", 1)
    reading.add(spectra(time, _FREQ, density, **moments))
    return reading


def _load(source: Source, width: int, defects: Defects) -> tuple[Array, Array]:
    """The times, and what follows the stamp and the count of segments."""
    rows = parse_rows(re.sub("(?i)nan", str(_NO_VALUE), spaced(load_text(source, defects))), width, defects)
    rows, time = dated(rows, epoch_time(rows.values[:, 0]), defects)
    if not len(time):
        raise InputError(f"none of its rows is the {width} numbers of such a Waves4 message")
    return time, np.where(rows.values[:, 3:] < _NO_VALUE, rows.values[:, 3:], np.nan)

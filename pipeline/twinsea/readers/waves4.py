"""Datawell's Waves4 messages: rows of numbers with no header, in files whose names give their type.

A row starts with its UTC epoch time, a stamp and a count of segments. Then message 0xF20 has 100 densities in
m²/Hz, 0xF21 has 100 directions and 100 spreads, and 0xF25 has wave parameters. Angles are in radians.
"""

import re

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import InputError, message_of
from twinsea.core.messages import Message
from twinsea.parsing.directions import from_spread
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import dated, epoch_time, load_text, parse_rows
from twinsea.parsing.parameters import parameter_records
from twinsea.parsing.reading import Defects, Reading, on_times, spectra
from twinsea.parsing.source import Head, Source, floats, with_spaces_between_cells
from twinsea.readers.stated_nan import marking_nan, restoring_nan
from twinsea.schema.codes import North

_MESSAGE_TYPE = re.compile(r"(?i)0x(F[0-9A-F]{2})")

# The bands are 0.005 Hz apart at first, then 0.01 Hz, and then 0.02 Hz.
_BAND_COUNT = 100
_BAND = np.arange(_BAND_COUNT)
_FREQ = np.select(
    [_BAND < 46, _BAND < 79], [0.025 + 0.005 * _BAND, -0.2 + 0.01 * _BAND], -0.98 + 0.02 * _BAND
)

_LEADING_COLUMNS = 3
_SPECTRUM_WIDTH = _LEADING_COLUMNS + _BAND_COUNT
_DIRECTIONS_WIDTH = _LEADING_COLUMNS + 2 * _BAND_COUNT
_PARAMETERS_WIDTH = 15

# The columns of 0xF25, counted from 0 after the leading ones.
_PARAMETER_COLUMNS = {"hm0": 0, "te": 2, "tm01": 3, "tm02": 4, "tp": 8}
_ANGLE_COLUMNS = {"dir_peak": 10, "spread_peak": 11}

_EARLIEST_EPOCH, _LATEST_EPOCH = 1e9, 4e9  # Seconds: the years 2001 and 2096.
_SEGMENT_COUNTS = range(2, 18)


def is_message(head: Head) -> bool:
    """Whether its name has the type of any Waves4 message."""
    return bool(_MESSAGE_TYPE.search(head.source.path.name))


def is_wave_message(head: Head) -> bool:
    """Whether it holds spectra or parameters. A renamed file of spectra is still known by its first row."""
    if message_type := _MESSAGE_TYPE.search(head.source.path.name):
        return message_type[1].upper() in {"F20", "F25"}
    row = floats(head.spaced_lines[0])
    if len(row) != _SPECTRUM_WIDTH:
        return False
    epoch, stamp, segments = row[:_LEADING_COLUMNS]
    return _EARLIEST_EPOCH < epoch < _LATEST_EPOCH and stamp % 1 == 0 and segments in _SEGMENT_COUNTS


def direction_files(name: str) -> dict[str, list[str]]:
    """The name of the 0xF21 file that belongs to a 0xF20 file of this name."""
    if "0xf20" not in name.lower():
        return {}
    return {"directions": [re.sub("(?i)0xF20", "0xF21", name.removesuffix(".gz"))]}


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    if buoy := re.match(r"(.+)\{0x", source.path.name):
        reading.site["station"] = buoy[1]
    if "0xf25" in source.path.name.lower():
        time, values = _read_rows(source, _PARAMETERS_WIDTH, reading.defects)
        reading.parts += parameter_records(time, _parameters(values))
    else:
        time, density = _read_rows(source, _SPECTRUM_WIDTH, reading.defects)
        moments = _moments(source.companions.get("directions"), time, reading.defects)
        reading.add(spectra(time, _FREQ, density, **moments))
    return reading


def _read_rows(source: Source, width: int, defects: Defects) -> tuple[Array, Array]:
    """The time of each row, and its values after the leading columns."""
    rows = parse_rows(marking_nan(with_spaces_between_cells(load_text(source, defects))), width, defects)
    rows, time = dated(rows, epoch_time(rows.values[:, 0]), defects)
    if not len(time):
        raise InputError(
            Message("none of its rows is the {count} numbers of such a Waves4 message", count=width)
        )
    return time, restoring_nan(rows.values[:, _LEADING_COLUMNS:])


def _parameters(values: Array) -> Columns:
    columns = {name: values[:, column] for name, column in _PARAMETER_COLUMNS.items()}
    columns |= {name: np.degrees(values[:, column]) for name, column in _ANGLE_COLUMNS.items()}
    columns["north"] = np.full(len(values), North.MAGNETIC)
    return columns


def _moments(directions_file: Source | None, time: Array, defects: Defects) -> Columns:
    """The directional moments at `time`, or none if the 0xF21 file is absent or unreadable.

    An unreadable file is noted in `defects`.
    """
    if not directions_file:
        return {}
    try:
        own_time, radians = _read_rows(directions_file, _DIRECTIONS_WIDTH, Defects())
    except InputError as error:
        defects.note(
            Message(
                "unreadable directions ({cause}) in {file}",
                cause=message_of(error),
                file=directions_file.path.name,
            ),
            count=1,
        )
        return {}
    degrees = np.degrees(on_times(time, own_time, radians))
    return from_spread(degrees[:, :_BAND_COUNT], degrees[:, _BAND_COUNT:], North.MAGNETIC)

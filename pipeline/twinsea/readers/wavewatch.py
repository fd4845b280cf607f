"""WAVEWATCH III point spectra as text.

Line 1 has the numbers of frequencies and of directions, and their values follow. Then each time has, for each
point, a line with its name, position and weather, and its spectrum. Densities are per radian, with frequency
varying fastest, and directions are those that the waves go to, in radians.
"""

import re
from typing import NamedTuple

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.core.messages import Message, about
from twinsea.parsing.directions import distinct_directions, over_directions
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import load_text, packed_time, parse_block
from twinsea.parsing.parameters import clean_parameters
from twinsea.parsing.reading import Reading, at_line, spectra
from twinsea.parsing.source import Head, Source, with_spaces_between_cells
from twinsea.parsing.stations import choose_station
from twinsea.schema.codes import North
from twinsea.schema.parts import Records

_FIRST_LINE = re.compile(r"\W*WAVEWATCH\W+III\W+SPECTRA'\W+(\d+)\W+(\d+)\W+\d+.*", re.IGNORECASE)
_TIME_LINE = re.compile(r"(?m)^ *(\d{8})[ \t]+(\d{1,6})[ \t]*$")  # YYYYMMDD hhmmss
_POINT_LINE = re.compile(r"(?m)^ *'([^'\n]*)'(.*)$")
_EXPONENT_WITHOUT_E = re.compile(r"(?<=\d)-(?=\d{3}\s)")  # Fortran drops the E before three digits.

# The numbers after a point's name. The last, the current's direction, is not used.
_POINT_LINE_NUMBERS = 7
_LATITUDE = 0
_LONGITUDE = 1
_WEATHER_COLUMNS = {"dpt": 2, "wind_speed": 3, "wind_direction": 4, "current_speed": 5}

# A name with at most this share of the commonest name's spectra is taken to be a damaged one.
_RARE_NAME_SHARE = 0.25


class _Axes(NamedTuple):
    freq: Array
    going_to: Array
    """The directions, in degrees."""
    kept: Array
    """The indices of the distinct directions."""
    step_degrees: float


class _Entry(NamedTuple):
    """One point at one time."""

    stamp: float
    """YYYYMMDDhhmmss."""
    conditions: list[float]
    """The numbers after the point's name."""
    spectrum_text: str


def is_spectra(head: Head) -> bool:
    return bool(_FIRST_LINE.match(head.text))


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading(modelled=True)
    text = load_text(source, reading.defects, is_ragged=True)
    first_line = _FIRST_LINE.match(text)
    if not first_line:
        raise InputError(about(at_line(1), Message("it is cut short")))
    body = _EXPONENT_WITHOUT_E.sub("E-", with_spaces_between_cells(text[first_line.end() :]))
    axes_text, *pieces = _TIME_LINE.split(body)
    axes = _parse_axes(axes_text, band_count=int(first_line[1]), direction_count=int(first_line[2]))
    steps = list(zip(pieces[0::3], pieces[1::3], pieces[2::3], strict=True))
    points = _entries_by_point(steps)
    if not points:
        return reading

    name = _choose_point(points, hints)
    whole_entries = []
    blocks = []
    for entry in points[name]:
        block = parse_block(entry.spectrum_text, axes.freq.size * axes.going_to.size)
        if block is not None:
            whole_entries.append(entry)
            blocks.append(block)
    reading.defects.note(Message("damaged spectra"), len(steps) - len(blocks))
    if blocks:
        conditions = whole_entries[0].conditions
        reading.site = {
            "station": name,
            "latitude": conditions[_LATITUDE],
            "longitude": conditions[_LONGITUDE],
        }
        reading.add(_records(whole_entries, np.array(blocks), axes))
    return reading


def _parse_axes(text: str, band_count: int, direction_count: int) -> _Axes:
    values = parse_block(text, band_count + direction_count)
    if values is None:
        cause = Message(
            "expected {frequencies} frequencies and {directions} directions",
            frequencies=band_count,
            directions=direction_count,
        )
        raise InputError(about(at_line(2), cause))
    going_to = np.degrees(values[band_count:])
    kept, step = distinct_directions(going_to)
    if not step:
        raise InputError(about(at_line(2), Message("its directions are unevenly spaced")))
    return _Axes(values[:band_count], going_to, kept, step)


def _entries_by_point(steps: list[tuple[str, str, str]]) -> dict[str, list[_Entry]]:
    """The entries under each point's name, from the day, the clock and the text of each time."""
    points: dict[str, list[_Entry]] = {}
    for day, clock, text in steps:
        stamp = float(day + clock.zfill(len("hhmmss")))
        pieces = _POINT_LINE.split(text)[1:]
        for name, after_name, spectrum_text in zip(pieces[0::3], pieces[1::3], pieces[2::3], strict=True):
            conditions = [float(number) for number in re.findall(r"-?\d*\.\d+", after_name)]
            if len(conditions) == _POINT_LINE_NUMBERS:
                points.setdefault(name.strip(), []).append(_Entry(stamp, conditions, spectrum_text))
    most_entries = max(map(len, points.values()), default=0)
    return {
        name: entries for name, entries in points.items() if len(entries) > _RARE_NAME_SHARE * most_entries
    }


def _choose_point(points: dict[str, list[_Entry]], hints: Hints) -> str:
    """The name of the point that is read."""
    names = list(points)
    conditions = np.array([entries[0].conditions for entries in points.values()])
    return names[choose_station(hints.station, names, conditions[:, _LATITUDE], conditions[:, _LONGITUDE])]


def _records(entries: list[_Entry], blocks: Array, axes: _Axes) -> Records:
    """One point's records. `blocks` has a row for each entry, with its densities in the file's order."""
    per_radian = blocks.reshape(-1, axes.going_to.size, axes.freq.size).swapaxes(1, 2)
    per_sector = per_radian[..., axes.kept] * np.radians(axes.step_degrees)
    coming_from = axes.going_to[axes.kept] + 180
    density, moments = over_directions(per_sector, coming_from, North.TRUE)
    conditions = np.array([entry.conditions for entry in entries])
    weather = clean_parameters({name: conditions[:, column] for name, column in _WEATHER_COLUMNS.items()})
    time = packed_time(np.array([entry.stamp for entry in entries]))
    return spectra(time, axes.freq, density, **moments, **weather)

"""Datawell Waverider files: displacements (.raw) and spectra (.spt), each of one half-hour.

A .raw has no header, and rows of status, heave, north and west in cm. A .spt has 12 lines of one value each,
and then a row for each of 64 bands. Both have their time only in their name: `buoy}2005-07-01T00h30Z.raw`.
"""

import re
from datetime import datetime, timedelta

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import InputError, Question
from twinsea.core.messages import Message
from twinsea.parsing import limits
from twinsea.parsing.directions import from_angles
from twinsea.parsing.hints import FROM_START, Hints
from twinsea.parsing.numbers import commas_to_spaces, load_text, parse_rows
from twinsea.parsing.reading import Reading, spectra
from twinsea.parsing.source import Head, Source, floats, with_spaces_between_cells
from twinsea.schema.codes import DirectionSource, North
from twinsea.schema.parts import Bursts, Motion

_CM_PER_METRE = 100
_METRES_PER_CM = 0.01

_RAW_RATE_HZ = 1.28
_HALF_HOUR_SAMPLES = 2304
_RAW_COLUMNS = 4
_RAW_ROW = re.compile(r"\d(?:\s+-?\d+){3}")
_LEAST_SHARE_OF_RAW_ROWS = 0.7

_SPT_HEADER_LINES = 12
_SPT_HM0_LINE = 1  # Counted from 0. In cm.
_SPT_PEAK_DENSITY_LINE = 3  # In m²/Hz.
_SPT_BANDS = 64
_SPT_COLUMNS = 6
# A .spt is still recognised with this many damaged header lines, and one whole row among this many.
_MOST_DAMAGED_HEADER_LINES = 2
_ROWS_SEARCHED = 10

# A time, and then the share received and 10 values (.hiw), or 18 values (.his).
_SUMMARY_ROW = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+Z,(?:[\d.]+%(?:,[^,]*){10}|[^,]*(?:,[^,]*){17})")
_TIME_IN_NAME = re.compile(r"(\d{4})-(\d\d)-(\d\d)T(\d\d)[h:_](\d\d)(Z?)", re.IGNORECASE)


def is_raw(head: Head) -> bool:
    """Whether it has no heading, and rows of four integers that have commas or are in a file named .raw."""
    lines = head.spaced_lines if head.lines else []
    if not lines or not re.match(r"[-\d\W]", lines[0]):
        return False
    raw_row_count = sum(1 for line in lines if _RAW_ROW.fullmatch(line))
    if raw_row_count <= _LEAST_SHARE_OF_RAW_ROWS * len(lines):
        return False
    return "," in head.lines[-1] or ".raw" in head.source.path.name.lower()


def is_spectrum(head: Head) -> bool:
    header = head.spaced_lines[:_SPT_HEADER_LINES]
    rows = head.spaced_lines[_SPT_HEADER_LINES : _SPT_HEADER_LINES + _ROWS_SEARCHED]
    single_value_count = sum(len(floats(line)) == 1 for line in header)
    has_header = single_value_count >= _SPT_HEADER_LINES - _MOST_DAMAGED_HEADER_LINES
    return has_header and any(len(row.split()) == _SPT_COLUMNS for row in rows)


def is_summary(head: Head) -> bool:
    """Whether it is a .his or a .hiw, which list the parameters of each record."""
    return bool(head.lines) and bool(_SUMMARY_ROW.fullmatch(head.lines[0]))


def read_raw(source: Source, hints: Hints) -> Reading:
    reading = _reading_with_station(source)
    time = _start_time(source, hints, reading)
    rows = parse_rows(commas_to_spaces(load_text(source, reading.defects)), _RAW_COLUMNS, reading.defects)
    limits.require_at_most(len(rows.values), limits.RECORD_SAMPLES, Message("samples in a record"))
    status, heave_cm, north_cm, west_cm = rows.values.T
    reading.defects.note_lines(Message("samples that the buoy marks as suspect"), rows.lines[status > 0])

    is_good = status == 0
    heave = np.where(is_good, heave_cm / _CM_PER_METRE, np.nan).astype(np.float32)
    east_and_north = np.array([west_cm * -_METRES_PER_CM, north_cm * _METRES_PER_CM])
    east_and_north = np.where(is_good, east_and_north, np.nan).astype(np.float32)
    burst = Bursts(
        time=time,
        rate=1 / hints.sample_interval if hints.sample_interval else _RAW_RATE_HZ,
        surface=heave[None],
        lengths=np.array([heave.size]),
        planned=np.array([_HALF_HOUR_SAMPLES]),
        motion=Motion(east_and_north[None], DirectionSource.DISPLACEMENTS, North.MAGNETIC),
    )
    reading.parts.append(burst)
    return reading


def read_spectrum(source: Source, hints: Hints) -> Reading:
    reading = _reading_with_station(source)
    time = _start_time(source, hints, reading)
    lines = with_spaces_between_cells(load_text(source, reading.defects)).lstrip().split("\n")
    header = parse_rows("\n".join(lines[:_SPT_HEADER_LINES]), width=1, defects=reading.defects).values[:, 0]
    body = "\n".join(lines[_SPT_HEADER_LINES:])
    rows = parse_rows(body, _SPT_COLUMNS, reading.defects, _SPT_HEADER_LINES + 1).values
    freq, share_of_peak, direction, spread, skewness, kurtosis = rows.T
    if header.size != _SPT_HEADER_LINES or freq.size != _SPT_BANDS or np.isnan(freq).any():
        raise InputError(
            Message(
                "it is cut or damaged: expected {lines} header lines and {bands} bands",
                lines=_SPT_HEADER_LINES,
                bands=_SPT_BANDS,
            )
        )
    density = header[_SPT_PEAK_DENSITY_LINE] * share_of_peak[None]
    stated_hm0 = header[[_SPT_HM0_LINE]] / _CM_PER_METRE
    moments = _moments(direction[None], spread[None], skewness[None], kurtosis[None])
    reading.parts.append(spectra(time, freq, density, hm0_provider=stated_hm0, **moments))
    return reading


def _moments(direction: Array, spread: Array, skewness: Array, kurtosis: Array) -> Columns:
    """The directional moments, by inverting the definitions of Kuik, van Vledder and Holthuijsen (1988).

    The direction and the spread are in degrees.
    """
    r1 = 1 - np.radians(spread) ** 2 / 2
    m2 = np.clip((kurtosis * np.radians(spread) ** 4 - 6 + 8 * r1) / 2, -1, 1)
    centred_second_moment = m2 - 1j * skewness * ((1 - m2) / 2) ** 1.5
    alpha2 = direction + np.angle(centred_second_moment, deg=True) / 2
    return from_angles(direction, r1, alpha2, np.abs(centred_second_moment), North.MAGNETIC)


def _reading_with_station(source: Source) -> Reading:
    """An empty reading, whose station is what comes before the brace in the file's name."""
    buoy, brace, _ = source.path.name.partition("}")
    return Reading(site={"station": buoy} if brace and buoy else {})


def _start_time(source: Source, hints: Hints, reading: Reading) -> Array:
    """The record's start in UTC, as an array of one: from the file's name, or else from `input.start`.

    What was assumed is noted in `reading.read_as`.
    """
    if match := _TIME_IN_NAME.search(source.path.name):
        *date_and_clock, utc_mark = match.groups()
        time = _possible_time(*map(int, date_and_clock))
        if time is not None:
            if utc_mark:
                return time
            reading.read_as["zone"] = hints.station_zone
            return time - hints.offset
    if hints.start:
        reading.read_as |= FROM_START
        return np.array([hints.first_instant])
    cause = Message(
        "a Datawell file has its time only in its name (buoy}}2005-07-01T00h30Z); "
        "restore that, or set input.start"
    )
    raise Question(cause, {"start": "2018-01-01T00:00:00"})


def _possible_time(year: int, month: int, day: int, hour: int, minute: int) -> Array | None:
    """As `calendar_time`, which for a single time would take a fifth as long as reading its file."""
    first_year, last_year = limits.YEARS
    is_end_of_day = (hour, minute) == (24, 0)
    if not first_year <= year <= last_year:
        return None
    try:
        moment = datetime(year, month, day, 0 if is_end_of_day else hour, minute)
    except ValueError:
        return None
    return np.array([moment + timedelta(days=is_end_of_day)], "datetime64[ms]")

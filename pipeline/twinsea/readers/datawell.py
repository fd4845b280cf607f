"""Datawell Waverider files: displacements (.raw) and spectra (.spt)."""

import re

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import InputError, Question
from twinsea.parsing import limits
from twinsea.parsing.directions import from_angles
from twinsea.parsing.hints import FROM_START, Hints
from twinsea.parsing.numbers import calendar_time, comma_parted, load_text, parse_rows
from twinsea.parsing.reading import Reading, spectra
from twinsea.parsing.source import Head, Source, floats, spaced
from twinsea.schema.codes import DirectionSource, North
from twinsea.schema.parts import Bursts, Motion

_RATE = 1.28
_HALF_HOUR = 2304
_SPT_HEADER_LINES, _SPT_BANDS = 12, 64
_RAW_ROW = re.compile(r"\d(?:\s+-?\d+){3}")
_SUMMARY_ROW = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+Z,(?:[\d.]+%(?:,[^,]*){10}|[^,]*(?:,[^,]*){17})")
_NAME_TIME = re.compile(r"(\d{4})-(\d\d)-(\d\d)T(\d\d)[h:_](\d\d)(Z?)", re.IGNORECASE)


def is_raw(head: Head) -> bool:
    lines = head.spaced_lines if head.lines else []
    return (
        bool(lines)
        and bool(re.match(r"[-\d\W]", lines[0]))
        and sum(map(bool, map(_RAW_ROW.fullmatch, lines))) > 0.7 * len(lines)
        and ("," in head.lines[-1] or ".raw" in head.source.path.name.lower())
    )


def is_spectrum(head: Head) -> bool:
    header, rows = head.spaced_lines[:_SPT_HEADER_LINES], head.spaced_lines[_SPT_HEADER_LINES:][:10]
    single = sum(len(floats(line)) == 1 for line in header)
    return single >= _SPT_HEADER_LINES - 2 and any(len(row.split()) == 6 for row in rows)


def is_summary(head: Head) -> bool:
    return bool(head.lines) and bool(_SUMMARY_ROW.fullmatch(head.lines[0]))


def read_raw(source: Source, hints: Hints) -> Reading:
    reading = _reading(source)
    time = _time(source, hints, reading)
    rows = parse_rows(comma_parted(load_text(source, reading.defects)), 4, reading.defects)
    limits.require_at_most(len(rows.values), limits.RECORD_SAMPLES, "samples in a record")
    status, heave = rows.values[:, 0], rows.values[:, 1] / 100
    reading.defects.note_lines("samples that the buoy marks as suspect", rows.lines[status > 0])
    heave = np.where(status == 0, heave, np.nan).astype(np.float32)
    # The file has west.
    east_north = np.where(status == 0, rows.values[:, [3, 2]].T * [[-0.01], [0.01]], np.nan)
    motion = Motion(east_north[None].astype(np.float32), DirectionSource.DISPLACEMENTS, North.MAGNETIC)
    rate = 1 / hints.sample_interval if hints.sample_interval else _RATE
    reading.parts.append(
        Bursts(time, rate, heave[None], np.array([heave.size]), planned=np.array([_HALF_HOUR]), motion=motion)
    )
    return reading


def read_spectrum(source: Source, hints: Hints) -> Reading:
    reading = _reading(source)
    time = _time(source, hints, reading)
    lines = spaced(load_text(source, reading.defects)).lstrip().split("\n")
    header = parse_rows("\n".join(lines[:_SPT_HEADER_LINES]), 1, reading.defects).values[:, 0]
    body = "\n".join(lines[_SPT_HEADER_LINES:])
    rows = parse_rows(body, 6, reading.defects, _SPT_HEADER_LINES + 1).values
    if header.size != _SPT_HEADER_LINES or len(rows) != _SPT_BANDS or np.isnan(rows[:, 0]).any():
        raise InputError(
            f"it is cut or damaged: expected {_SPT_HEADER_LINES} header lines and {_SPT_BANDS} bands"
        )
    reading.parts.append(
        spectra(
            time,
            rows[:, 0],
            header[3] * rows[None, :, 1],
            hm0_provider=header[1:2] / 100,
            **_moments(*rows[None, :, 2:].transpose(2, 0, 1)),
        )
    )
    return reading


def _moments(direction: Array, spread: Array, skewness: Array, kurtosis: Array) -> Columns:
    """Kuik, van Vledder and Holthuijsen (1988), backwards."""
    r1 = 1 - np.radians(spread) ** 2 / 2
    m2 = np.clip((kurtosis * np.radians(spread) ** 4 - 6 + 8 * r1) / 2, -1, 1)
    centred = m2 - 1j * skewness * ((1 - m2) / 2) ** 1.5
    return from_angles(
        direction, r1, direction + np.angle(centred, deg=True) / 2, np.abs(centred), North.MAGNETIC
    )


def _reading(source: Source) -> Reading:
    buoy, brace, _ = source.path.name.partition("}")
    return Reading(site={"station": buoy} if brace and buoy else {})


def _time(source: Source, hints: Hints, reading: Reading) -> Array:
    if found := _NAME_TIME.search(source.path.name):
        time = calendar_time(*np.array(found.groups()[:5], float)[:, None])
        if not np.isnat(time[0]):
            reading.read_as |= {} if found[6] else {"zone": hints.station_zone}
            return time if found[6] else time - hints.offset
    if hints.start:
        reading.read_as |= FROM_START
        return np.array([hints.first_instant])
    raise Question(
        "a Datawell file has its time only in its name (buoy}2005-07-01T00h30Z);"
        " restore that, or set input.start",
        {"start": "2018-01-01T00:00:00"},
    )

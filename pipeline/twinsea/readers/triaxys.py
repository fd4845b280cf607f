"""The reports of a TRIAXYS buoy, of which a file may hold several.

A report has a title, lines of `KEY = value`, and then a row for each frequency. In NONDIRSPEC a row is the
frequency and the density. In DIRSPEC it is the density per degree in each direction, from 0 to 360.
"""

import re
from typing import Any

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError, message_of
from twinsea.core.messages import Message, about
from twinsea.parsing.directions import distinct_directions, over_directions
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import load_text, parse_block
from twinsea.parsing.reading import Reading, at_line, spectra
from twinsea.parsing.source import Head, Source, with_spaces_between_cells
from twinsea.parsing.starts import moment_in
from twinsea.parsing.zones import find_zone, to_utc
from twinsea.schema.codes import North
from twinsea.schema.parts import Records

_TITLE = "TRIAXYS BUOY DATA REPORT"
# The first characters of a file, within which are its title and position, and its type.
_TITLE_CHARACTERS = 200
_TYPE_CHARACTERS = 600
# Degrees, minutes and hemisphere, of the latitude and then of the longitude.
_POSITION = re.compile(r"(\d\d)(\d\d\.\d+)([NS])(\d{3})(\d\d\.\d+)([EW])")
_POSITION_DECIMALS = 5
_ROW_OF_NUMBERS = re.compile(r"(?m)^[ \t\"]*\d[.,]\d[^=\n]*\n")


def is_spectrum(head: Head) -> bool:
    """Whether it is a report of a spectrum, with or without directions."""
    has_title = _TITLE in head.text[:_TITLE_CHARACTERS].upper()
    return has_title and bool(re.search(r"(?i)DIRECTIONAL\W+SPECTRUM", head.text[:_TYPE_CHARACTERS]))


def is_directional(head: Head) -> bool:
    return is_spectrum(head) and "NON-DIRECTIONAL" not in head.text[:_TYPE_CHARACTERS].upper()


def read(source: Source, hints: Hints) -> Reading:
    """A damaged report is noted and skipped. If all are damaged, the first one's fault is raised."""
    reading = Reading()
    text = load_text(source, reading.defects, is_ragged=True).upper()
    if position := _POSITION.search(text[:_TITLE_CHARACTERS]):
        reading.site["latitude"] = _decimal_degrees(*position.group(1, 2, 3))
        reading.site["longitude"] = _decimal_degrees(*position.group(4, 5, 6))

    errors = []
    line = 1
    for report in text.split(_TITLE)[1:]:
        header, _, from_last_value = report.rpartition("=")
        body = with_spaces_between_cells(from_last_value.partition("\n")[2])
        try:
            _require_one_report(header)
            time, reading.read_as["zone"] = _time_and_zone(header, hints)
            reading.add(_spectrum(header, body, time))
        except InputError as error:
            errors.append(about(at_line(line), message_of(error)))
            reading.defects.note(Message("damaged reports"), count=1, first=at_line(line))
        line += report.count("\n")
    if errors and not reading.parts:
        raise InputError(errors[0])
    return reading


def _require_one_report(header: str) -> None:
    """Where a title is lost, two reports run together, and the first's date would get the second's values."""
    keys = re.findall(r"(?m)^\W*([A-Z][^=\n]*?)\W*=", f"{header}=")
    if len(set(keys)) < len(keys) or _ROW_OF_NUMBERS.search(header):
        raise InputError(Message("it runs into the next report, whose title is lost"))


def _decimal_degrees(degrees: str, minutes: str, hemisphere: str) -> float:
    sign = -1 if hemisphere in "SW" else 1
    return round((int(degrees) + float(minutes) / 60) * sign, _POSITION_DECIMALS)


def _header_text(header: str, key: str) -> str:
    """The value on the line whose label starts with `key`."""
    match = re.search(rf"(?m)^\W*{key}[^=\n]*=\W*?(\w.*)", header)
    if not match:
        raise InputError(Message("its header lacks {key}", key=key))
    return match[1]


def _header_number(header: str, key: str) -> float:
    match = re.match(r"\d+(?:[.,]\d+)?(?=[\s\",;]*$)", _header_text(header, key))
    if not match:
        raise InputError(Message("its {key} is not a number", key=key))
    return float(match[0].replace(",", "."))


def _time_and_zone(header: str, hints: Hints) -> tuple[Array, Any]:
    """The report's time in UTC, as an array of one, and the entry `zone` of `Reading.read_as`.

    DATE names its zone in brackets. The station's offset stands in if it names none, and chooses if the
    name has several meanings.
    """
    stated = _header_text(header, "DATE")
    date = moment_in(stated.partition("(")[0], "ymd")
    zone = find_zone(stated)
    meanings = zone.meanings if zone else ()
    is_ambiguous = len(meanings) > 1 and hints.utc_offset not in meanings
    if not date or not date.has_clock or is_ambiguous:
        raise InputError(
            Message(
                "its DATE, {date}, is not clear; if its zone is the station's, set station.utc_offset",
                date=stated,
            )
        )
    station_offset = hints.utc_offset or 0
    time = to_utc(np.array([date.time]), meanings[0] if len(meanings) == 1 else station_offset)
    if zone and meanings:
        return time, {"value": zone.name, "from": "title"}
    return time, hints.station_zone


def _spectrum(header: str, body: str, time: Array) -> Records:
    band_count = int(_header_number(header, "NUMBER OF FREQ"))
    if "NON-DIRECTIONAL" in header:
        freq, density = _table(body, band_count, columns=2).T
        return spectra(time, freq, density[None])

    direction_count = int(_header_number(header, "NUMBER OF DIRECTIONS"))
    per_degree = _table(body, band_count, direction_count)
    degrees = _header_number(header, "DIRECTION SPACING") * np.arange(direction_count)
    kept, step = distinct_directions(degrees)
    density, moments = over_directions(per_degree[None, :, kept] * step, degrees[kept], North.MAGNETIC)
    first_freq = _header_number(header, "INITIAL FREQ")
    freq = first_freq + _header_number(header, "FREQUENCY SPACING") * np.arange(band_count)
    return spectra(time, freq, density, **moments)


def _table(body: str, rows: int, columns: int) -> Array:
    values = parse_block(body, rows * columns)
    if values is None:
        raise InputError(
            Message(
                "it is cut or damaged: expected {rows} rows of {columns} numbers", rows=rows, columns=columns
            )
        )
    return values.reshape(rows, columns)

"""TRIAXYS reports: `KEY = value` lines, and then a spectrum with or without directions."""

import re

import numpy as np

from twinsea.core.errors import InputError
from twinsea.parsing.directions import distinct_directions, over_directions
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import load_text, parse_block
from twinsea.parsing.reading import Reading, spectra
from twinsea.parsing.source import Head, Source, spaced
from twinsea.parsing.starts import moment_in
from twinsea.parsing.zones import find_zone, to_utc
from twinsea.schema.codes import North
from twinsea.schema.parts import Records

_OPENING = "TRIAXYS BUOY DATA REPORT"


def is_spectrum(head: Head) -> bool:
    return _OPENING in head.text[:200].upper() and bool(
        re.search(r"(?i)DIRECTIONAL\W+SPECTRUM", head.text[:600])
    )


def is_directional(head: Head) -> bool:
    return is_spectrum(head) and "NON-DIRECTIONAL" not in head.text[:600].upper()


def read(source: Source, hints: Hints) -> Reading:
    reading, line, errors = Reading(), 1, []
    text = load_text(source, reading.defects, is_ragged=True).upper()
    if place := re.search(r"(\d\d)(\d\d\.\d+)([NS])(\d{3})(\d\d\.\d+)([EW])", text[:200]):
        for name, (degrees, minutes, side) in (
            ("latitude", place.groups()[:3]),
            ("longitude", place.groups()[3:]),
        ):
            reading.site[name] = round((int(degrees) + float(minutes) / 60) * (-1 if side in "SW" else 1), 5)
    for report in text.split(_OPENING)[1:]:
        try:
            reading.add(_report(report, hints, reading))
        except InputError as error:
            errors.append(f"line {line}: {error}")
            reading.defects.note("damaged reports", 1, f"line {line}")
        line += report.count("\n")
    if errors and not reading.parts:
        raise InputError(errors[0])
    return reading


def _report(text: str, hints: Hints, reading: Reading) -> Records:
    header, _, rest = text.rpartition("=")
    body = spaced(rest.partition("\n")[2])

    def stated(key: str) -> str:
        if not (found := re.search(rf"(?m)^\W*{key}[^=\n]*=\W*?(\w.*)", header)):
            raise InputError(f"its header lacks {key}")
        return found[1]

    def number(key: str) -> float:
        found = re.match(r"\d+(?:[.,]\d+)?(?=[\s\",;]*$)", stated(key))
        if not found:
            raise InputError(f"its {key} is not a number")
        return float(found[0].replace(",", "."))

    date, zone = moment_in(stated("DATE").partition("(")[0], "ymd"), find_zone(stated("DATE"))
    meanings = zone.meanings if zone and zone.meanings else (hints.utc_offset or 0,)
    if not date or not date.has_clock or (len(meanings) > 1 and hints.utc_offset not in meanings):
        raise InputError(
            f"its DATE, {stated('DATE')}, is not clear; if its zone is the station's, set station.utc_offset"
        )
    reading.read_as["zone"] = (
        {"value": zone.name, "from": "title"} if zone and zone.meanings else hints.station_zone
    )
    time = to_utc(np.array([date.time]), meanings[0] if len(meanings) == 1 else hints.utc_offset or 0)
    bands, is_directional = int(number("NUMBER OF FREQ")), "NON-DIRECTIONAL" not in header
    columns = int(number("NUMBER OF DIRECTIONS")) if is_directional else 2
    values = parse_block(body, bands * columns)
    if values is None:
        raise InputError(f"it is cut or damaged: expected {bands} rows of {columns} numbers")
    table = values.reshape(bands, columns)
    if not is_directional:
        return spectra(time, table[:, 0], table[None, :, 1])
    degrees = number("DIRECTION SPACING") * np.arange(columns)
    kept, step = distinct_directions(degrees)
    density, moments = over_directions(table[None, :, kept] * step, degrees[kept], North.MAGNETIC)
    return spectra(
        time, number("INITIAL FREQ") + number("FREQUENCY SPACING") * np.arange(bands), density, **moments
    )

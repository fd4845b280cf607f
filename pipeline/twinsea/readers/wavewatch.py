"""WAVEWATCH III point spectra as text: per radian, by where the waves go, frequency varying fastest."""

import re

import numpy as np

from twinsea.core.errors import InputError
from twinsea.parsing.directions import distinct_directions, over_directions
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import load_text, packed_time, parse_block
from twinsea.parsing.parameters import tidy
from twinsea.parsing.reading import Reading, spectra
from twinsea.parsing.source import Head, Source, spaced
from twinsea.parsing.stations import choose_station
from twinsea.schema.codes import North

_OPENING = re.compile(r"\W*WAVEWATCH\W+III\W+SPECTRA'\W+(\d+)\W+(\d+)\W+\d+.*", re.IGNORECASE)
_TIME = re.compile(r"(?m)^ *(\d{8})[ \t]+(\d{1,6})[ \t]*$")
_POINT = re.compile(r"(?m)^ *'([^'\n]*)'(.*)$")


def is_spectra(head: Head) -> bool:
    return bool(_OPENING.match(head.text))


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading(modelled=True)
    text = load_text(source, reading.defects, is_ragged=True)
    opening = _OPENING.match(text)
    if not opening:
        raise InputError("line 1: it is cut short")
    bands, directions = int(opening[1]), int(opening[2])
    # Fortran drops the E of a three-digit exponent.
    head, *steps = _TIME.split(re.sub(r"(?<=\d)-(?=\d{3}\s)", "E-", spaced(text[opening.end() :])))
    axes = parse_block(head, bands + directions)
    if axes is None:
        raise InputError(f"line 2: expected {bands} frequencies and {directions} directions")
    kept, step = distinct_directions(np.degrees(axes[bands:]))
    if not step:
        raise InputError("line 2: its directions are unevenly spaced")
    points: dict[str, list[tuple[float, list[str], str]]] = {}
    for day, clock, body in zip(steps[::3], steps[1::3], steps[2::3], strict=True):
        pieces = _POINT.split(body)[1:]
        for name, facts, block in zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True):
            if len(numbers := re.findall(r"-?\d*\.\d+", facts)) == 7:
                points.setdefault(name.strip(), []).append((float(day + clock.zfill(6)), numbers, block))
    points = {name: rows for name, rows in points.items() if 4 * len(rows) > max(map(len, points.values()))}
    if not points:
        return reading
    places = np.array([rows[0][1][:2] for rows in points.values()], float)
    name = [*points][choose_station(hints.station, [*points], *places.T)]
    rows = [(stamp, facts, parse_block(block, bands * directions)) for stamp, facts, block in points[name]]
    whole = [row for row in rows if row[2] is not None]
    reading.defects.note("damaged spectra", len(steps) // 3 - len(whole))
    if whole:
        stamps, table, blocks = (np.array(column, float) for column in zip(*whole, strict=True))
        variance = blocks.reshape(-1, directions, bands).swapaxes(1, 2)[..., kept] * np.radians(step)
        density, moments = over_directions(variance, np.degrees(axes[bands:][kept]) + 180, North.TRUE)
        weather = tidy(
            dict(zip(("dpt", "wind_speed", "wind_direction", "current_speed"), table.T[2:], strict=False))
        )
        reading.site = {"station": name, "latitude": table[0, 0], "longitude": table[0, 1]}
        reading.add(spectra(packed_time(stamps), axes[:bands], density, **moments, **weather))
    return reading

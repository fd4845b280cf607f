"""SWAN's standard spectral file: keywords, and then a 1-D or 2-D block for each time and location."""

import re

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import InputError, Question
from twinsea.models.linear_theory import METRES_PER_DBAR
from twinsea.parsing.directions import distinct_directions, from_spread, over_directions
from twinsea.parsing.hints import FROM_START, Hints
from twinsea.parsing.numbers import load_text, packed_time, parse_block
from twinsea.parsing.reading import Reading, spectra
from twinsea.parsing.source import Head, Source, floats, spaced
from twinsea.parsing.stations import choose_station
from twinsea.schema.codes import North

_TIME = re.compile(r"(?m)^ *(\d{8})\.(\d{1,6})\b.*$")
_BLOCK = re.compile(r"(?m)^ *(FACTOR|ZERO|NODATA|LOCATION)\b.*$")
_SCALES = {"VADENS": 1.0, "ENDENS": METRES_PER_DBAR / 1e4}


def is_spectra(head: Head) -> bool:
    return bool(re.match(r"\W*SWAN\W+1\b", head.text, re.IGNORECASE))


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading(modelled=True)
    text = spaced(re.sub(r"(?m)^\W*\$.*\n", "", load_text(source, reading.defects, is_ragged=True).upper()))
    first = min(
        (found.start() for found in (_TIME.search(text), _BLOCK.search(text)) if found), default=len(text)
    )
    header = _header(text[:first])
    places, freq = header.get("LONLAT") or header.get("LOCATIONS"), header.get("AFREQ") or header.get("RFREQ")
    if not places or not freq or "QUANT" not in header:
        raise InputError("its header is cut or damaged: it needs locations, frequencies and quantities")
    quantities = {
        name[0]: _numbers([code])[0]
        for name, code in zip(header["QUANT"][::3], header["QUANT"][2::3], strict=True)
    }
    if (kind := next(iter(quantities))) not in _SCALES:
        raise InputError(f"it holds {kind}, not variance or energy densities")
    position = [_numbers([row[place:] for row in places]) for place in (1, 0)] if "LONLAT" in header else []
    point = choose_station(hints.station, [""] * len(places), *position)
    reading.site = {
        name: float(values[point]) for name, values in zip(("latitude", "longitude"), position, strict=False)
    }
    time, bodies = _steps(text[first:], "TIME" in header, hints, reading)
    degrees = _numbers(header.get("NDIR", [])) if "NDIR" in header else 270 - _numbers(header.get("CDIR", []))
    blocks = [_block(body, point, len(places), len(freq), degrees.size or len(quantities)) for body in bodies]
    whole = np.array([block is not None for block in blocks], bool)
    reading.defects.note("damaged spectra", int((~whole).sum()))
    if whole.any():
        values = np.array([block for block in blocks if block is not None])
        density, moments = _summed(values, degrees) if degrees.size else _by_quantity(values, quantities)
        reading.add(spectra(time[whole], _numbers(freq), density * _SCALES[kind], **moments))
    return reading


def _header(text: str) -> dict[str, list[list[str]]]:
    """The words of the lines under each keyword."""
    lines, found, at = [line.split() for line in text.split("\n") if line.strip()], {}, 1
    while at + 1 < len(lines):
        key, count = lines[at][0], lines[at + 1][0]
        if not count.isdecimal() or (key == "TIME" and count != "1"):
            raise InputError(
                f"its header is damaged after {key}, or codes its times in another way than ISO's"
            )
        size = 0 if key == "TIME" else int(count) * (3 if key == "QUANT" else 1)
        found[key], at = lines[at + 2 : at + 2 + size], at + 2 + size
        if len(found[key]) < size:
            raise InputError(f"its header is cut or damaged within {key}")
    return found


def _numbers(rows: list[list[str]]) -> Array:
    values = floats(" ".join(row[0] for row in rows if row))
    if len(values) != len(rows):
        raise InputError("a number in its header is damaged")
    return np.array(values)


def _steps(text: str, is_timed: bool, hints: Hints, reading: Reading) -> tuple[Array, list[str]]:
    if is_timed:
        pieces = _TIME.split(text)[1:]
        stamps = [day + clock.ljust(6, "0") for day, clock in zip(pieces[::3], pieces[1::3], strict=True)]
        return packed_time(np.array(stamps, float)), pieces[2::3]
    if not hints.start:
        raise Question(
            "it is from a stationary run, which has no time; set input.start",
            {"start": "2018-01-01T00:00:00"},
        )
    reading.read_as |= FROM_START
    return np.array([hints.first_instant]), [text]


def _block(body: str, point: int, points: int, bands: int, columns: int) -> Array | None:
    """None if it is damaged, as it may be whenever the time has too few blocks or too many."""
    pieces = _BLOCK.split(re.sub(r"(?m)^ *LOCATION\b.*\n(?= *NODATA)", "", body))[1:]
    if len(pieces) != 2 * points:
        return None
    keyword, numbers = pieces[2 * point : 2 * point + 2]
    if keyword in {"ZERO", "NODATA"}:
        return np.full((bands, columns), np.nan)
    is_scaled = keyword == "FACTOR"
    values = parse_block(numbers, bands * columns + is_scaled)
    return (
        None if values is None else (values[0] * values[1:] if is_scaled else values).reshape(bands, columns)
    )


def _summed(values: Array, degrees: Array) -> tuple[Array, Columns]:
    kept, step = distinct_directions(degrees)
    if not step:
        raise InputError("its directions are unevenly spaced")
    return over_directions(np.maximum(values[..., kept], 0) * step, degrees[kept], North.TRUE)


def _by_quantity(values: Array, quantities: dict[str, float]) -> tuple[Array, Columns]:
    """SWAN writes a quantity's exception value in bands that hold no energy."""
    excepted = values == np.array([*quantities.values()])
    found = dict(zip(quantities, np.moveaxis(np.where(excepted, np.nan, values), -1, 0), strict=True))
    density = np.where(excepted[..., 0], 0, values[..., 0])
    direction = found["NDIR"] if "NDIR" in found else 270 - found.get("CDIR", np.nan * density)
    return density, from_spread(direction, found["DSPRDEGR"], North.TRUE) if "DSPRDEGR" in found else {}

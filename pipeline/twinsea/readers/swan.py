"""SWAN's standard spectral file.

Its header is keywords, each followed by a count and that many entries: locations, frequencies, directions and
quantities. Then each time has a block for each location, with a row for each frequency. The columns are the
directions in a 2-D file, and the quantities in a 1-D file. A stationary run has no times.
"""

import re

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import InputError, Question
from twinsea.core.messages import Message
from twinsea.models.linear_theory import METRES_PER_DBAR
from twinsea.parsing.directions import distinct_directions, from_spread, over_directions
from twinsea.parsing.hints import FROM_START, Hints
from twinsea.parsing.numbers import load_text, packed_time, parse_block
from twinsea.parsing.reading import Reading, spectra
from twinsea.parsing.source import Head, Source, floats, with_spaces_between_cells
from twinsea.parsing.stations import choose_station
from twinsea.schema.codes import North

_COMMENT_LINE = re.compile(r"(?m)^\W*\$.*\n")
_TIME_LINE = re.compile(r"(?m)^ *(\d{8})\.(\d{1,6})\b.*$")  # YYYYMMDD.hhmmss
_BLOCK_START = re.compile(r"(?m)^ *(FACTOR|ZERO|NODATA|LOCATION)\b.*$")
_LOCATION_BEFORE_NODATA = re.compile(r"(?m)^ *LOCATION\b.*\n(?= *NODATA)")

_ISO_TIME_CODING = "1"
_LINES_PER_QUANTITY = 3  # Its name, its unit and its exception value.
_PASCALS_PER_DBAR = 1e4
# To variance density. An energy density is ρg times that.
_SCALE_BY_QUANTITY = {"VADENS": 1.0, "ENDENS": METRES_PER_DBAR / _PASCALS_PER_DBAR}

_Lines = list[list[str]]
"""The words of each line."""


def is_spectra(head: Head) -> bool:
    return bool(re.match(r"\W*SWAN\W+1\b", head.text, re.IGNORECASE))


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading(modelled=True)
    text = load_text(source, reading.defects, is_ragged=True).upper()
    header_text, body = _split_header(with_spaces_between_cells(_COMMENT_LINE.sub("", text)))
    header = _parse_header(header_text)
    locations = header.get("LONLAT") or header.get("LOCATIONS")
    freq_lines = header.get("AFREQ") or header.get("RFREQ")
    if not locations or not freq_lines or "QUANT" not in header:
        raise InputError(
            Message("its header is cut or damaged: it needs locations, frequencies and quantities")
        )
    exception_values = _exception_values(header["QUANT"])
    first_quantity = next(iter(exception_values))
    if first_quantity not in _SCALE_BY_QUANTITY:
        raise InputError(
            Message("it holds {quantity}, not variance or energy densities", quantity=first_quantity)
        )

    point, reading.site = _choose_location(locations, hints, is_geographic="LONLAT" in header)
    if "TIME" in header:
        time, steps = _split_by_time(body)
    else:
        time = _stationary_time(hints)
        steps = [body]
        reading.read_as |= FROM_START
    directions = _directions(header)
    shape = (len(freq_lines), directions.size or len(exception_values))
    blocks = [_block_of_point(step, point, len(locations), shape) for step in steps]
    is_whole = np.array([block is not None for block in blocks], bool)
    reading.defects.note(Message("damaged spectra"), int((~is_whole).sum()))
    if not is_whole.any():
        return reading

    values = np.array([block for block in blocks if block is not None])
    if directions.size:
        density, moments = _spectra_of_2d(values, directions)
    else:
        density, moments = _spectra_of_1d(values, exception_values)
    density = density * _SCALE_BY_QUANTITY[first_quantity]
    reading.add(spectra(time[is_whole], _first_numbers(freq_lines), density, **moments))
    return reading


def _split_header(text: str) -> tuple[str, str]:
    """The text before the first time or block, and the rest."""
    matches = [_TIME_LINE.search(text), _BLOCK_START.search(text)]
    end = min((match.start() for match in matches if match), default=len(text))
    return text[:end], text[end:]


def _parse_header(text: str) -> dict[str, _Lines]:
    """The lines of entries under each keyword."""
    lines = [line.split() for line in text.split("\n") if line.strip()]
    header = {}
    keyword_line = 1  # The first line is `SWAN 1`.
    while keyword_line + 1 < len(lines):
        keyword = lines[keyword_line][0]
        count = lines[keyword_line + 1][0]
        if not count.isdecimal() or (keyword == "TIME" and count != _ISO_TIME_CODING):
            raise InputError(
                Message(
                    "its header is damaged after {keyword}, or codes its times in another way than ISO's",
                    keyword=keyword,
                )
            )
        if keyword == "TIME":  # Its number is the coding of the times, not a count.
            line_count = 0
        elif keyword == "QUANT":
            line_count = int(count) * _LINES_PER_QUANTITY
        else:
            line_count = int(count)
        first_entry = keyword_line + 2
        header[keyword] = lines[first_entry : first_entry + line_count]
        if len(header[keyword]) < line_count:
            raise InputError(Message("its header is cut or damaged within {keyword}", keyword=keyword))
        keyword_line = first_entry + line_count
    return header


def _first_numbers(lines: _Lines) -> Array:
    """The number that starts each line."""
    values = floats(" ".join(words[0] for words in lines if words))
    if len(values) != len(lines):
        raise InputError(Message("a number in its header is damaged"))
    return np.array(values)


def _exception_values(quantity_lines: _Lines) -> dict[str, float]:
    """The code for no value of each quantity, by its name, in the file's order."""
    codes = {}
    for first in range(0, len(quantity_lines), _LINES_PER_QUANTITY):
        name_line, _unit_line, code_line = quantity_lines[first : first + _LINES_PER_QUANTITY]
        codes[name_line[0]] = _first_numbers([code_line])[0]
    return codes


def _choose_location(locations: _Lines, hints: Hints, *, is_geographic: bool) -> tuple[int, dict[str, float]]:
    """The index of the location that is read, and its latitude and longitude if the file has them."""
    no_names = [""] * len(locations)
    if not is_geographic:
        return choose_station(hints.station, no_names), {}
    latitude = _first_numbers([words[1:] for words in locations])
    longitude = _first_numbers(locations)
    point = choose_station(hints.station, no_names, latitude, longitude)
    return point, {"latitude": float(latitude[point]), "longitude": float(longitude[point])}


def _split_by_time(body: str) -> tuple[Array, list[str]]:
    """The times, and the text that follows each."""
    pieces = _TIME_LINE.split(body)[1:]
    days, clocks, steps = pieces[0::3], pieces[1::3], pieces[2::3]
    stamps = [day + clock.ljust(len("hhmmss"), "0") for day, clock in zip(days, clocks, strict=True)]
    return packed_time(np.array(stamps, float)), steps


def _stationary_time(hints: Hints) -> Array:
    if not hints.start:
        cause = Message("it is from a stationary run, which has no time; set input.start")
        raise Question(cause, {"start": "2018-01-01T00:00:00"})
    return np.array([hints.first_instant])


def _directions(header: dict[str, _Lines]) -> Array:
    """Where the waves of each column come from, in degrees from north. Empty for a 1-D file."""
    if "NDIR" in header:
        return _first_numbers(header["NDIR"])
    return _from_cartesian(_first_numbers(header.get("CDIR", [])))


def _from_cartesian(degrees: Array) -> Array:
    """Where waves come from, clockwise from north, from where they go to, anticlockwise from east."""
    return 270 - degrees


def _block_of_point(step: str, point: int, point_count: int, shape: tuple[int, int]) -> Array | None:
    """One location's values at one time, by frequency and column.

    None if they are damaged, or if the time has too few blocks or too many to tell which is the location's.
    """
    pieces = _BLOCK_START.split(_LOCATION_BEFORE_NODATA.sub("", step))[1:]
    keywords, texts = pieces[0::2], pieces[1::2]
    if len(keywords) != point_count:
        return None
    if keywords[point] in {"ZERO", "NODATA"}:
        return np.full(shape, np.nan)
    size = shape[0] * shape[1]
    if keywords[point] == "FACTOR":  # The first number scales the others.
        numbers = parse_block(texts[point], 1 + size)
        return None if numbers is None else (numbers[0] * numbers[1:]).reshape(shape)
    numbers = parse_block(texts[point], size)
    return None if numbers is None else numbers.reshape(shape)


def _spectra_of_2d(values: Array, directions: Array) -> tuple[Array, Columns]:
    """Densities and moments, from densities per degree by time, frequency and direction."""
    kept, step = distinct_directions(directions)
    if not step:
        raise InputError(Message("its directions are unevenly spaced"))
    return over_directions(np.maximum(values[..., kept], 0) * step, directions[kept], North.TRUE)


def _spectra_of_1d(values: Array, exception_values: dict[str, float]) -> tuple[Array, Columns]:
    """Densities and moments, from values by time, frequency and quantity. The first is the density."""
    is_exception = values == np.array(list(exception_values.values()))
    # SWAN writes a quantity's exception value in bands that hold no energy.
    density = np.where(is_exception[..., 0], 0, values[..., 0])
    known = np.where(is_exception, np.nan, values)
    by_quantity = {name: known[..., column] for column, name in enumerate(exception_values)}
    if "DSPRDEGR" not in by_quantity:
        return density, {}
    if "NDIR" in by_quantity:
        direction = by_quantity["NDIR"]
    else:
        direction = _from_cartesian(by_quantity.get("CDIR", np.full_like(density, np.nan)))
    return density, from_spread(direction, by_quantity["DSPRDEGR"], North.TRUE)

"""Text files of NOAA's National Data Buoy Center: spectra with their directions, and parameters.

All have a header that starts `YY MM DD hh`, and rows that start with their time in UTC. Historical spectra
have their frequencies in the header, and realtime ones have pairs of `density (frequency)` in each row. The
directions are in four more files of the same shape. A standard meteorological file has named columns.
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import InputError, message_of
from twinsea.core.messages import Message, about
from twinsea.parsing.directions import from_angles
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import calendar_time, dated, full_year, load_text, parse_rows
from twinsea.parsing.parameters import parameter_records
from twinsea.parsing.plausibility import require_wave_spectra
from twinsea.parsing.reading import Defects, Reading, at_line, by_grid, on_times, spectra
from twinsea.parsing.source import Head, Source, floats, with_spaces_between_cells
from twinsea.readers.companions import naming_file
from twinsea.schema.codes import North
from twinsea.schema.parts import Records

_DATE_LABELS = r"^[ \t]*#?[ \t]*YY(?:YY)?[ \t]+MM[ \t]+DD[ \t]+hh(?P<minute>[ \t]+mm)?[ \t]+"


def _header_pattern(first_labels: str) -> re.Pattern[str]:
    """The pattern of a header that has `first_labels` after the date's labels.

    The group `labels` runs to the line's end.
    """
    return re.compile(f"{_DATE_LABELS}(?P<labels>{first_labels}.*)$", re.IGNORECASE | re.MULTILINE)


_HISTORICAL_HEADER = _header_pattern(r"\d*\.\d")
_REALTIME_HEADER = _header_pattern(r".*\(freq_1\)")
_SUMMARY_HEADER = _header_pattern(r"WVHT\s+SwH")
_WEATHER_HEADER = _header_pattern(r"WD(?:IR)?\s+WSPD\s")

# Such as 41013w2020, where the letter tells what the file holds, or 41013.data_spec.
_FILE_NAME = re.compile(
    r"(?P<station>\d{2}[a-z0-9]{3}|[a-z]{4}\d)(?:(?P<letter>[a-z])b?\d{4}|\.data_spec|\.txt)", re.IGNORECASE
)
# For α1, r1, α2 and r2: a realtime file's ending, by the letter in a historical file's name.
_DIRECTION_FILES = {"d": "swdir", "j": "swr1", "i": "swdir2", "k": "swr2"}

_COLUMNS_TO_HOUR = 4
_COLUMNS_TO_MINUTE = 5
_FIRST_YEAR = 1970  # Of years that have two digits.
_MISSING_IN_BAND = 999
_ABOVE_EVERY_MISSING_CODE = "9999"

_HISTORICAL_R_SCALE = 0.01  # Historical files have r1 and r2 times 100.
_MOST_UNSCALED_R = 1.01
_VALUES_TO_TELL_DIRECTIONS = 100  # Fewer densities than this may all be whole by chance.

# How much of a realtime file is searched for its header, and for the usual width of its rows.
_HEADER_CHARACTERS = 8192
_LINES_FOR_WIDTH = 200


class _Parameter(NamedTuple):
    name: str
    """In records.nc."""
    missing: int
    """The column's own code for no value. 99 would be a direction."""


_PARAMETERS = {
    "WVHT": _Parameter("hm0", 99),
    "DPD": _Parameter("tp", 99),
    "APD": _Parameter("tm02", 99),
    "MWD": _Parameter("dir_peak", 999),  # The mean direction of the peak band.
    "WSPD": _Parameter("wind_speed", 99),
    "WDIR": _Parameter("wind_direction", 999),
    "WD": _Parameter("wind_direction", 999),
}


class _Section(NamedTuple):
    """A header and the rows below it."""

    labels: str
    """The header after the date."""
    date_columns: int
    header_line: int
    body: str


class _BandTable(NamedTuple):
    """Densities, or one of the directional quantities, on one grid of frequencies."""

    time: Array
    freq: Array
    values: Array
    """By time and frequency."""


_TableReader = Callable[[Source, Defects], Iterator[_BandTable]]


def _find_header(pattern: re.Pattern[str], head: Head) -> re.Match[str] | None:
    return pattern.search("\n".join(head.spaced_lines))


def is_historical(head: Head) -> bool:
    header = _find_header(_HISTORICAL_HEADER, head)
    if not header:
        return False
    # With commas, and under a title that may state a unit or a zone, the same header is a plain table's.
    is_plain_table = header.start() > 0 and "," in head.lines[-1]
    return not is_plain_table


def is_realtime(head: Head) -> bool:
    return bool(_find_header(_REALTIME_HEADER, head))


def is_summary(head: Head) -> bool:
    return bool(_find_header(_SUMMARY_HEADER, head))


def is_weather(head: Head) -> bool:
    return bool(_find_header(_WEATHER_HEADER, head))


def is_directions(head: Head) -> bool:
    """Whether it holds α1, r1, α2 or r2. A realtime file's header tells, but only a historical one's name."""
    if header := _find_header(_REALTIME_HEADER, head):
        return "spec_1" not in header["labels"].lower()
    name = _FILE_NAME.match(head.source.path.name)
    if not name or not name["letter"]:
        return False
    return name["letter"].lower() in _DIRECTION_FILES and is_historical(head)


def direction_files(name: str) -> dict[str, list[str]]:
    """The names of the four files of directions that belong to the densities in a file of this name."""
    name = name.removesuffix(".gz")
    if ".data_spec" in name:
        return {role: [name.replace("data_spec", role)] for role in _DIRECTION_FILES.values()}
    match = _FILE_NAME.match(name)
    if not match or not match["letter"]:
        return {}
    after_letter = name[match.end("letter") :]
    return {role: [match["station"] + letter + after_letter] for letter, role in _DIRECTION_FILES.items()}


def read_historical(source: Source, hints: Hints) -> Reading:
    reading = _read_spectra(source, _historical_tables, r_scale=_HISTORICAL_R_SCALE)
    for part in reading.parts:
        assert isinstance(part, Records)
        assert part.density is not None
        # A file of directions that was renamed differs from one of densities only in its values.
        density = np.nan_to_num(part.density)
        if density.size > _VALUES_TO_TELL_DIRECTIONS and np.median(density) > 1 and not (density % 1).any():
            raise InputError(
                Message("its values are whole numbers: NDBC's directions or spreads, not densities")
            )
        require_wave_spectra(part)
    return reading


def read_realtime(source: Source, hints: Hints) -> Reading:
    return _read_spectra(source, _realtime_tables, r_scale=1)


def read_weather(source: Source, hints: Hints) -> Reading:
    """Read a standard meteorological file. Most of its rows have wind but no waves."""
    reading = _reading_with_station(source)
    for section in _sections(_WEATHER_HEADER, source, reading.defects):
        labels = section.labels.upper().split()
        section = section._replace(body=section.body.replace("MM", _ABOVE_EVERY_MISSING_CODE))
        time, table = _dated_values(section, len(labels), reading.defects)
        columns: Columns = {"north": np.full(len(time), North.TRUE)}
        for label, values in zip(labels, table.T, strict=True):
            if parameter := _PARAMETERS.get(label):
                columns[parameter.name] = np.where(values < parameter.missing, values, np.nan)
        for part in parameter_records(time, columns):
            reading.parts.append(part if part.is_weather else part.take(np.isfinite(part.columns["hm0"])))
    return reading


def _read_spectra(source: Source, read_tables: _TableReader, r_scale: float) -> Reading:
    """The densities, with the directions of the files beside them. `r_scale` turns r1 and r2 to fractions."""
    reading = _reading_with_station(source)
    direction_tables = {}
    for role, companion in source.companions.items():
        companion_defects = Defects()
        try:
            direction_tables[role] = list(read_tables(companion, companion_defects))
        except InputError as error:
            companion_defects.note(
                Message("unreadable directions ({cause})", cause=message_of(error)), count=1
            )
        reading.defects.absorb(naming_file(companion_defects, companion))
    for densities in read_tables(source, reading.defects):
        moments = _moments(densities, direction_tables, r_scale)
        reading.parts.append(spectra(densities.time, densities.freq, densities.values, **moments))
    return reading


def _moments(densities: _BandTable, direction_tables: dict[str, list[_BandTable]], r_scale: float) -> Columns:
    """The directional moments on the times and bands of the densities. None without α1 and r1."""
    if not direction_tables.keys() >= {"swdir", "swr1"}:
        return {}
    alpha1, r1, alpha2, r2 = (
        _aligned_with(densities, direction_tables.get(role, [])) for role in _DIRECTION_FILES.values()
    )
    # An r1 that is at most 1, and is not all whole numbers, is a fraction already.
    is_scaled = np.nanmax(r1, initial=0) > _MOST_UNSCALED_R or np.nanmax(r1 % 1, initial=0) == 0
    scale = r_scale if is_scaled else 1
    return from_angles(alpha1, scale * r1, alpha2, scale * r2, North.TRUE)


def _aligned_with(densities: _BandTable, tables: list[_BandTable]) -> Array:
    """The tables' values on the times and bands of the densities, since each file has different gaps."""
    aligned = np.full(densities.values.shape, np.nan)
    for table in tables:
        shared, in_densities, in_table = np.intersect1d(densities.freq, table.freq, return_indices=True)
        if shared.size > densities.freq.size / 2:
            values = on_times(densities.time, table.time, table.values[:, in_table])
            aligned[:, in_densities] = np.fmax(aligned[:, in_densities], values)
    return aligned


def _sections(header_pattern: re.Pattern[str], source: Source, defects: Defects) -> Iterator[_Section]:
    """Each header with its rows. Years joined with `cat` repeat the header, and may change their columns."""
    text = with_spaces_between_cells(load_text(source, defects))
    headers = list(header_pattern.finditer(text))
    ends = [header.start() for header in headers[1:]] + [len(text)]
    line = 1
    counted_to = 0
    for header, end in zip(headers, ends, strict=False):
        line += text.count("\n", counted_to, header.end())
        counted_to = header.end()
        yield _Section(
            labels=header["labels"],
            date_columns=_COLUMNS_TO_MINUTE if header["minute"] else _COLUMNS_TO_HOUR,
            header_line=line,
            body=_without_comments(text[header.end() + 1 : end]),
        )


def _dated_values(section: _Section, value_count: int, defects: Defects) -> tuple[Array, Array]:
    """The times of a section's rows, and their values after the date."""
    rows = parse_rows(section.body, section.date_columns + value_count, defects, section.header_line + 1)
    rows, time = dated(rows, _time(rows.values[:, : section.date_columns]), defects)
    return time, rows.values[:, section.date_columns :]


def _historical_tables(source: Source, defects: Defects) -> Iterator[_BandTable]:
    for section in _sections(_HISTORICAL_HEADER, source, defects):
        freq = np.array(floats(section.labels))
        if not freq.size:
            cause = Message("a frequency in the header is not a number")
            raise InputError(about(at_line(section.header_line), cause))
        time, values = _dated_values(section, freq.size, defects)
        yield _BandTable(time, freq, _nan_where_missing(values))


def _realtime_tables(source: Source, defects: Defects) -> Iterator[_BandTable]:
    """A table for each grid of frequencies. A grid that only one of several rows has counts as damage."""
    text = with_spaces_between_cells(load_text(source, defects))
    first_pair = _COLUMNS_TO_MINUTE
    if "spec_1" in text[:_HEADER_CHARACTERS].lower():
        first_pair += 1  # Densities come after a separation frequency.
    body = _without_comments(text)
    if not text.endswith("\n") and "\n" not in body.strip():
        raise InputError(Message("it ends within its first row, which may be cut short"))
    body = body.replace("(", " ").replace(")", " ").replace("MM", str(_MISSING_IN_BAND))
    width = _usual_width(body)
    if (width - first_pair) % 2 or not width:
        raise InputError(Message("its rows are not a date and pairs of a value and a frequency"))

    rows = parse_rows(body, width, defects)
    rows, time = dated(rows, _time(rows.values[:, :_COLUMNS_TO_MINUTE]), defects)
    values = rows.values[:, first_pair::2]
    frequencies = rows.values[:, first_pair + 1 :: 2]
    for freq, has_grid in by_grid(frequencies):
        is_rising = (np.diff(freq, prepend=0) > 0).all()
        if is_rising and has_grid.sum() >= min(2, len(time)):
            yield _BandTable(time[has_grid], freq, _nan_where_missing(values[has_grid]))
        else:
            defects.note_lines(Message("lines with damaged frequencies"), rows.lines[has_grid])


def _usual_width(body: str) -> int:
    """The commonest number of words in the first lines that hold a date and a pair at least; else 0."""
    lines = body.split("\n", _LINES_FOR_WIDTH)[:_LINES_FOR_WIDTH]
    widths = np.array([len(line.split()) for line in lines])
    return int(np.bincount(widths[widths >= _COLUMNS_TO_MINUTE + 2], minlength=1).argmax())


def _reading_with_station(source: Source) -> Reading:
    """An empty reading, with the station if the file's name has it."""
    name = _FILE_NAME.match(source.path.name)
    return Reading(site={"station": name["station"].upper()} if name else {})


def _without_comments(text: str) -> str:
    """The text with its comments and headers blanked, so that lines keep their numbers."""
    if "#" not in text and "Y" not in text:  # Much quicker than the pattern.
        return text
    return re.sub(r"(?im)^[ \t]*(#|YY).*$", "", text)


def _time(date_columns: Array) -> Array:
    year, *month_to_minute = date_columns.T
    return calendar_time(full_year(year, first=_FIRST_YEAR), *month_to_minute)


def _nan_where_missing(values: Array) -> Array:
    return np.where(values == _MISSING_IN_BAND, np.nan, values)

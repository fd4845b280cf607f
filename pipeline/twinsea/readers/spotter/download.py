"""The CSV download and the JSON of Sofar's service: parameters in every record, and a spectrum in some.

The CSV has named columns, among them `f_0`, `df_0` and `varianceDensity_0` for the first band. The JSON has
lists of objects, each with a `timestamp`: some hold parameters, some a spectrum, and some the wind.
"""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import InputError
from twinsea.core.messages import Message, about
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import epoch_time, load_text
from twinsea.parsing.parameters import clean_parameters, parameter_records, with_heights
from twinsea.parsing.plan.words import bare
from twinsea.parsing.reading import Reading, at_line, by_grid, spectra
from twinsea.parsing.source import Head, Source, read_text
from twinsea.readers.moments import stored_moments
from twinsea.readers.table.body import read_cells
from twinsea.schema.codes import North
from twinsea.schema.records import MOMENTS

# Our name for each of Sofar's, which is in lower case and without spaces.
PARAMETERS = {
    "significantwaveheight": "hm0",
    "peakperiod": "tp",
    "meanperiod": "tm01",
    "peakdirection": "dir_peak",
    "meandirection": "dir_mean",
    "meandirectionalspread": "spread",
    "meanspreading": "spread",
    "peakdirectionalspread": "spread_peak",
    "windspeed": "wind_speed",
    "winddirection": "wind_direction",
}
_POSITION = ("latitude", "longitude")
# The frequency, width and density of each band, as the CSV names them.
_SPECTRUM_QUANTITIES = ("f", "df", "variancedensity")

_CSV_HEADER = re.compile(r"(?i)variancedensity_0|epoch time.*significant wave height")
_HEADER_WITHIN_LINES = 20
_SPOTTER_KEY = re.compile('"(spotterId|frequencyData|significantWaveHeight)"')
_INNERMOST_OBJECT = re.compile(r"\{[^{}]*\}")

_Entry = dict[str, Any]
"""An object of the JSON that has a timestamp."""


def is_download(head: Head) -> bool:
    return any(_CSV_HEADER.search(line) for line in head.lines[:_HEADER_WITHIN_LINES])


def is_json(head: Head) -> bool:
    return head.text.lstrip().startswith("{") and bool(_SPOTTER_KEY.search(head.text))


def read_download(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    cells = read_cells(load_text(source, reading.defects), hints, reading.defects)
    names = [heading.partition("(")[0].strip().lower() for heading in cells.layout.names]
    column_of = {name: column for column, name in enumerate(names)}
    try:
        time = epoch_time(cells.numbers(column_of["epoch time"]))
        by_band = {}
        for quantity, columns in _band_columns(column_of).items():
            by_band[quantity] = np.stack([cells.numbers(column) for column in columns], -1)
    except KeyError as absent:
        cause = Message("the header has no column {column}", column=absent)
        raise InputError(about(at_line(cells.layout.header_line), cause)) from None
    reading.defects.note_lines(Message("rows with no readable time"), cells.lines[np.isnat(time)])
    scalars = {bare(name): cells.numbers(column) for name, column in column_of.items() if _is_scalar(name)}
    _add_records(reading, time, scalars, by_band)
    return reading


def _band_columns(column_of: dict[str, int]) -> dict[str, list[int]]:
    """For each quantity that the CSV has by band, its columns. A `KeyError` names one that is absent."""
    band_count = 0
    for quantity in _SPECTRUM_QUANTITIES:
        band_count = max(band_count, sum(name.startswith(f"{quantity}_") for name in column_of))
    if not band_count:
        return {}
    moments = [moment for moment in MOMENTS if f"{moment}_0" in column_of]
    return {
        quantity: [column_of[f"{quantity}_{band}"] for band in range(band_count)]
        for quantity in (*_SPECTRUM_QUANTITIES, *moments)
    }


def read_json(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    text, _ = read_text(source)
    if spotter_id := re.search(r'"spotterId"\s*:\s*"([^"]+)"', text):
        reading.site["station"] = spotter_id[1]
    try:
        json.loads(text)
    except ValueError as error:
        reading.defects.note(
            Message("places where the JSON is cut or damaged"),
            count=1,
            first=at_line(getattr(error, "lineno", 1)),
        )

    entries = _whole_entries(text)
    spectra_by_band_count, without_spectrum = _pair_spectra_with_parameters(entries)
    for band_count, with_spectrum in spectra_by_band_count.items():
        _add_entries(reading, with_spectrum, band_count)
    _add_entries(reading, without_spectrum)
    _add_entries(reading, _wind_entries(entries))
    return reading


def _whole_entries(text: str) -> list[_Entry]:
    """An entry has no object inside it, so each is parsed alone, and a damaged file still gives the rest."""
    entries = []
    for object_text in _INNERMOST_OBJECT.findall(text):
        try:
            entry = json.loads(object_text)
        except ValueError:
            continue
        if "timestamp" in entry:
            entries.append(entry)
    return entries


def _pair_spectra_with_parameters(entries: list[_Entry]) -> tuple[dict[int, list[_Entry]], list[_Entry]]:
    """The spectra with their parameters, by their number of bands, and the parameters that are left over."""
    parameters = {entry["timestamp"]: entry for entry in entries if "significantWaveHeight" in entry}
    # Older files stamp a record's parameters an hour after its spectrum, but give both one position.
    stamp_by_position = {_position(entry): stamp for stamp, entry in parameters.items()}
    if len(stamp_by_position) != len(parameters):  # Positions repeat, so they do not tell the records apart.
        stamp_by_position = {}

    by_band_count: dict[int, list[_Entry]] = {}
    for entry in entries:
        density = entry.get("varianceDensity")
        if isinstance(density, list):
            stamp = stamp_by_position.get(_position(entry), entry["timestamp"])
            by_band_count.setdefault(len(density), []).append(parameters.pop(stamp, {}) | entry)
    return by_band_count, list(parameters.values())


def _position(entry: _Entry) -> tuple[Any, Any]:
    return entry.get("latitude"), entry.get("longitude")


def _wind_entries(entries: list[_Entry]) -> list[_Entry]:
    """The entries of wind, with their speed and direction under the names that the CSV has."""
    winds = [entry for entry in entries if "seasurfaceId" in entry and "speed" in entry]
    return [wind | {"windspeed": wind["speed"], "winddirection": wind.get("direction")} for wind in winds]


def _add_entries(reading: Reading, entries: list[_Entry], band_count: int = 0) -> None:
    """Add the records of entries that all have this many bands."""
    if not entries:
        return
    frame = pd.DataFrame(entries).rename(columns=str.lower)
    time = pd.to_datetime(frame["timestamp"], utc=True, errors="coerce", format="ISO8601").dt.tz_convert(None)
    scalars = {}
    for name in filter(_is_scalar, frame.columns):
        scalars[name] = pd.to_numeric(frame[name], errors="coerce").to_numpy(float)
    by_band = {}
    for name in ("frequency", "df", "variancedensity", *MOMENTS):
        if band_count and name in frame:
            quantity = "f" if name == "frequency" else name
            by_band[quantity] = _lists_as_array(frame[name], band_count)
    _add_records(reading, np.asarray(time, "datetime64[ms]"), scalars, by_band)


def _lists_as_array(cells: "pd.Series[Any]", band_count: int) -> Array:
    """Numbers by record and band. A cell that is not a list of that length gives a row of NaN."""
    absent = [None] * band_count
    rows = [cell if isinstance(cell, list) and len(cell) == band_count else absent for cell in cells]
    return np.asarray(pd.DataFrame(rows).apply(pd.to_numeric, errors="coerce"), float)


def _is_scalar(name: str) -> bool:
    """Whether it is one of the quantities that are read with one value for each record."""
    return bare(name) in PARAMETERS or bare(name) in _POSITION


def _add_records(reading: Reading, time: Array, scalars: Columns, by_band: Columns) -> None:
    """Add the position and the records to `reading`, from arrays under Sofar's names."""
    for name in _POSITION:
        if np.isfinite(scalars.get(name, np.nan)).any():
            reading.site[name] = float(np.nanmedian(scalars[name]))
    parameters = {ours: scalars[sofars] for sofars, ours in PARAMETERS.items() if sofars in scalars}
    parameters["north"] = np.full(len(time), North.TRUE)

    has_spectrum: Any = np.zeros(len(time), bool)
    if by_band.keys() >= {"f", "df"}:
        has_rising_bands = (np.diff(by_band["f"], prepend=0) > 0).all(-1)
        has_spectrum = has_rising_bands & (by_band["df"] > 0).all(-1)
        _add_spectra(reading, time, parameters, by_band, is_usable=has_spectrum & ~np.isnat(time))

    without_spectrum = {name: values[~has_spectrum] for name, values in parameters.items()}
    for part in parameter_records(time[~has_spectrum], without_spectrum):
        # Rows of temperature or of wind alone are not missing wave records.
        reading.parts.append(part if part.is_weather else part.take(np.isfinite(part.columns["hm0"])))


def _add_spectra(
    reading: Reading, time: Array, parameters: Columns, by_band: Columns, is_usable: Array
) -> None:
    """Add the usable records to `reading`, as one part for each grid of bands."""
    columns = with_heights(clean_parameters(parameters)) | stored_moments(by_band)
    for grid, has_grid in by_grid(np.c_[by_band["f"], by_band["df"]]):
        rows = has_grid & is_usable
        if rows.any():
            freq, width = np.split(grid, 2)
            columns_of_rows = {name: values[rows] for name, values in columns.items()}
            reading.add(spectra(time[rows], freq, by_band["variancedensity"][rows], width, **columns_of_rows))

"""The CSV download and the JSON of Sofar's service: parameters in every row, and a spectrum in some."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import InputError
from twinsea.parsing.directions import as_moments
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import epoch_time, load_text
from twinsea.parsing.parameters import parameter_records, tidy, with_heights
from twinsea.parsing.plan.words import bare
from twinsea.parsing.reading import Reading, by_grid, spectra
from twinsea.parsing.source import Head, Source, read_text
from twinsea.readers.table.body import read_cells
from twinsea.schema.codes import North
from twinsea.schema.records import MOMENTS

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


def is_download(head: Head) -> bool:
    return any(
        re.search(r"(?i)variancedensity_0|epoch time.*significant wave height", line)
        for line in head.lines[:20]
    )


def is_json(head: Head) -> bool:
    return head.text.lstrip().startswith("{") and bool(
        re.search('"(spotterId|frequencyData|significantWaveHeight)"', head.text)
    )


def read_download(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    cells = read_cells(load_text(source, reading.defects), hints, reading.defects)
    place = {name.partition("(")[0].strip().lower(): index for index, name in enumerate(cells.layout.names)}
    count = max(
        sum(name.startswith(prefix) for name in place) for prefix in ("f_", "df_", "variancedensity_")
    )
    prefixes = (
        ["f", "df", "variancedensity", *(name for name in MOMENTS if f"{name}_0" in place)] if count else []
    )
    try:
        time = epoch_time(cells.numbers(place["epoch time"]))
        by_band = {
            p: np.stack([cells.numbers(place[f"{p}_{band}"]) for band in range(count)], -1) for p in prefixes
        }
    except KeyError as absent:
        raise InputError(f"line {cells.layout.header_line}: the header has no column {absent}") from None
    reading.defects.note_lines("rows with no readable time", cells.lines[np.isnat(time)])
    _add(
        reading,
        time,
        {bare(name): cells.numbers(column) for name, column in place.items() if _is_wanted(name)},
        by_band,
    )
    return reading


def read_json(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    text = read_text(source)[0]
    if name := re.search(r'"spotterId"\s*:\s*"([^"]+)"', text):
        reading.site["station"] = name[1]
    try:
        json.loads(text)
    except ValueError as error:
        reading.defects.note(
            "places where the JSON is cut or damaged", 1, f"line {getattr(error, 'lineno', 1)}"
        )
    # Each entry is an object with none inside it, so a damaged file still gives those that are whole.
    entries = [entry for entry in map(_entry, re.findall(r"\{[^{}]*\}", text)) if "timestamp" in entry]
    waves = {entry["timestamp"]: entry for entry in entries if "significantWaveHeight" in entry}
    # Older files stamp a record's parameters an hour after its spectrum, but give both one position.
    placed = {(e.get("latitude"), e.get("longitude")): stamp for stamp, e in waves.items()}
    placed = placed if len(placed) == len(waves) else {}
    by_size: dict[int, list[dict[str, Any]]] = {}
    for entry in entries:
        if isinstance(entry.get("varianceDensity"), list):
            stamp = placed.get((entry.get("latitude"), entry.get("longitude")), entry["timestamp"])
            by_size.setdefault(len(entry["varianceDensity"]), []).append(waves.pop(stamp, {}) | entry)
    winds = [
        {**e, "windspeed": e["speed"], "winddirection": e.get("direction")}
        for e in entries
        if "seasurfaceId" in e and "speed" in e
    ]
    for size, rows in (*by_size.items(), (0, [*waves.values()]), (0, winds)):
        frame = pd.DataFrame(rows).rename(columns=str.lower)
        if len(frame):
            time = pd.to_datetime(
                frame["timestamp"], utc=True, errors="coerce", format="ISO8601"
            ).dt.tz_convert(None)
            scalars = {
                n: pd.to_numeric(frame[n], errors="coerce").to_numpy(float)
                for n in frame.columns
                if _is_wanted(n)
            }
            by_band = {
                n.replace("frequency", "f"): _lists(frame[n], size)
                for n in ("frequency", "df", "variancedensity", *MOMENTS)
                if size and n in frame
            }
            _add(reading, np.asarray(time, "datetime64[ms]"), scalars, by_band)
    return reading


def _entry(text: str) -> dict[str, Any]:
    try:
        return dict(json.loads(text))
    except ValueError:
        return {}


def _lists(cells: "pd.Series[Any]", size: int) -> Array:
    whole = [cell if isinstance(cell, list) and len(cell) == size else [None] * size for cell in cells]
    return np.asarray(pd.DataFrame(whole).apply(pd.to_numeric, errors="coerce"), float)


def _is_wanted(name: str) -> bool:
    return bare(name) in {*PARAMETERS, "latitude", "longitude"}


def _add(reading: Reading, time: Array, scalars: Columns, by_band: Columns) -> None:
    for name in ("latitude", "longitude"):
        if np.isfinite(scalars.get(name, np.nan)).any():
            reading.site[name] = float(np.nanmedian(scalars[name]))
    stated = {ours: scalars[theirs] for theirs, ours in PARAMETERS.items() if theirs in scalars}
    stated["north"] = np.full(len(time), North.TRUE)
    has_spectrum: Any = np.zeros(len(time), bool)
    if by_band.keys() >= {"f", "df"}:
        freq, width = by_band["f"], by_band["df"]
        has_spectrum = (np.diff(freq, prepend=0) > 0).all(-1) & (width > 0).all(-1)
        columns = with_heights(tidy(stated))
        if by_band.keys() >= MOMENTS.keys():
            columns |= as_moments(
                by_band["a1"] + 1j * by_band["b1"], by_band["a2"] + 1j * by_band["b2"], North.TRUE
            )
        for bands, rows in by_grid(np.c_[freq, width]):
            if (rows := rows & has_spectrum & ~np.isnat(time)).any():
                centres, widths = np.split(bands, 2)
                reading.add(
                    spectra(
                        time[rows],
                        centres,
                        by_band["variancedensity"][rows],
                        widths,
                        **{n: v[rows] for n, v in columns.items()},
                    )
                )
    # Rows of temperature or of wind alone are no missing wave records.
    for part in parameter_records(
        time[~has_spectrum], {name: values[~has_spectrum] for name, values in stated.items()}
    ):
        reading.parts.append(part if part.is_weather else part.take(np.isfinite(part.columns["hm0"])))

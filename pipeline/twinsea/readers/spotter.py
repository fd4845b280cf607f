"""Sofar Spotter exports: spectra and displacement."""

import re

import numpy as np

from twinsea.core.errors import InputError
from twinsea.parsing.cells import read_cells
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import calendar_time, epoch_time, load_text, parse_rows
from twinsea.parsing.reading import Reading, Series, by_grid, spectra
from twinsea.parsing.series import in_order
from twinsea.parsing.source import Head, Source
from twinsea.parsing.vocabulary import length_factor

_DISPLACEMENT = re.compile(
    r"#?\s*year,\s*month,\s*day,\s*hour,\s*min\w*,\s*sec\w*,\s*m\w*s\w*,\s*x[^,]*,\s*y[^,]*,\s*z\W*(\w*)\W*",
    re.IGNORECASE,
)


def is_spectra(head: Head) -> bool:
    return any("variancedensity_0" in line.lower() for line in head.lines[:20])


def is_displacement(head: Head) -> bool:
    return bool(head.lines) and bool(_DISPLACEMENT.fullmatch(head.lines[0]))


def read_spectra(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    cells = read_cells(load_text(source, reading.defects), hints, reading.defects)
    place = {name.partition("(")[0].strip().lower(): index for index, name in enumerate(cells.names)}
    count = max(
        sum(name.startswith(prefix) for name in place) for prefix in ("f_", "df_", "variancedensity_")
    )
    try:
        time = epoch_time(cells.numbers(place["epoch time"]))
        freq, width, density = (
            np.stack([cells.numbers(place[f"{prefix}_{band}"]) for band in range(max(count, 1))], -1)
            for prefix in ("f", "df", "variancedensity")
        )
    except KeyError as absent:
        raise InputError(f"line {cells.header_line}: the header has no column {absent}") from None

    def optional(name: str) -> np.ndarray:
        return cells.numbers(place[name]) if name in place else np.full(len(time), np.nan)

    sound = ~np.isnat(time) & (np.diff(freq, prepend=0) > 0).all(-1) & (width > 0).all(-1)
    reading.defects.note_lines("rows with no time or no frequencies", cells.lines[~sound])
    height = optional("significant wave height")
    for bands, rows in by_grid(np.c_[freq, width]):
        if (rows := rows & sound).any():
            reading.add(
                spectra(time[rows], bands[:count], density[rows], bands[count:], hm0_provider=height[rows])
            )
    for name in ("latitude", "longitude"):
        if np.isfinite(position := optional(name)).any():
            reading.site[name] = float(np.nanmedian(position))
    return reading


def read_displacement(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    header, _, body = load_text(source, reading.defects).lstrip().partition("\n")
    found = _DISPLACEMENT.fullmatch(header.strip())
    factor = length_factor(found[1] if found else "", hints.units, "z")
    rows = parse_rows(body.replace(",", " "), 10, reading.defects, 2)
    year, month, day, hour, minute, second, millisecond = rows.values[:, :7].T
    time = calendar_time(year, month, day, hour, minute, second + millisecond / 1000)
    known = ~np.isnat(time)
    reading.defects.note_lines("lines with no usable time", rows.lines[~known])
    elevation = factor * rows.values[known, 9]
    reading.parts.append(Series(*in_order(time[known].astype(np.int64), elevation, reading.defects)))
    return reading

"""NMEA logs: parameters (PNORW), spectra (PNORE) and directional moments (PNORF), joined by their time."""

import functools
import operator
import re
from typing import Any

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.parsing.directions import from_compass_moments
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import calendar_time, full_year
from twinsea.parsing.parameters import tidy
from twinsea.parsing.reading import Defects, Reading, on_times, spectra
from twinsea.parsing.source import Head, Source, floats, read_text
from twinsea.readers.awac.parameters import basis_codes, vendor_columns
from twinsea.schema.codes import North, QcTest, bit
from twinsea.schema.parts import Records

_START = re.compile(r"\$PNOR[A-Z]\w?,")
_WAVE_SENTENCE = re.compile(r"\$(PNOR[WEF],[^$*\n]*)(?:\*([0-9A-Fa-f]{2}))?")
_FIELDS = {
    "basis": 2,
    "hm0": 4,
    "h13": 5,
    "h10": 6,
    "hmax": 7,
    "tm02": 8,
    "tp": 9,
    "tz": 10,
    "dir_peak": 11,
    "spread_peak": 12,
    "dir_mean": 13,
    "error": 20,
}
_MOMENTS = ("A1", "B1", "A2", "B2")
# Rows of numbers by kind ("E" or a moment), first frequency, step and count.
_ByBand = dict[tuple[Any, ...], list[list[float]]]
_PARAMETER_COUNT = 21
_SPECTRUM_START = 6
NO_WAVES = "it has no PNORW or PNORE sentence: only currents, band summaries or directions"


def is_nmea(head: Head) -> bool:
    return len(_START.findall(head.text[:20000])) >= min(3, len(head.lines) or 1)


def is_band_summary(head: Head) -> bool:
    return is_nmea(head) and set(_START.findall(head.text)) <= {"$PNORB,", "$PNORF,"} and len(head.lines) > 8


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    parameters, densities = _sentences(source, reading.defects)
    for other in source.companions.values():  # Loggers may keep each kind of sentence in a file of its own.
        more = _sentences(other, Defects())
        parameters, densities = parameters or more[0], more[1] | densities

    table = np.array(parameters).reshape(-1, _PARAMETER_COUNT)
    columns = vendor_columns({name: table[:, place] for name, place in _FIELDS.items()})
    columns |= tidy(
        {
            "current_speed": table[:, 18],
            "current_direction": np.where(table[:, 18] >= 0, table[:, 19], np.nan),
        }
    )
    stated = Records(_time(table, hints), columns=columns)
    stated = stated.take(np.argsort(stated.time, stable=True))
    used = np.zeros(len(stated.time), bool)
    for (kind, first, step, count), rows in densities.items():
        if kind != "E":
            continue
        table = np.array(rows)
        freq = first + step * np.arange(count)
        found = spectra(_time(table, hints), freq, table[:, _SPECTRUM_START:], basis=basis_codes(table[:, 2]))
        for part in _join(found, stated, used, reading.defects):
            part.columns |= _moments(part, densities, hints)
            reading.add(part)
    reading.add(stated.take(~used))
    return reading


def _sentences(source: Source, defects: Defects) -> tuple[list[list[float]], _ByBand]:
    text, cut = read_text(source)
    defects.note("gzip streams cut short", cut)
    parameters: list[list[float]] = []
    densities: _ByBand = {}
    damaged = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not _START.search(line):
            damaged.append(number)
        for body, checksum in _WAVE_SENTENCE.findall(line):
            values = _values(body) if checksum and _checksum(body) == int(checksum, 16) else []
            if body[4] == "W" and len(values) == _PARAMETER_COUNT:
                parameters.append(values)
            elif (
                body[4] != "W"
                and len(values) > _SPECTRUM_START + 2
                and len(values) == _SPECTRUM_START + values[5]
            ):
                densities.setdefault((body[6:8] if body[4] == "F" else "E", *values[3:6]), []).append(values)
            else:
                damaged.append(number)
    defects.note_lines("lines that are no sentence or fail their checksum", np.array(damaged))
    return parameters, densities


def _checksum(body: str) -> int:
    return functools.reduce(operator.xor, body.encode(), 0)


def _values(body: str) -> list[float]:
    words = [word or "nan" for word in body.split(",")[2 if body[4] == "F" else 1 :]]
    if body[4] == "W":
        words[-1] = str(int(words[-1], 16)) if re.fullmatch(r"[0-9A-Fa-f]{1,8}", words[-1]) else "nan"
    return floats(" ".join(words))


def _time(table: Array, hints: Hints) -> Array:
    date, time = table[:, 0], table[:, 1]
    year = full_year(date % 100, first=1990)
    local = calendar_time(
        year, date // 10000, date // 100 % 100, time // 10000, time // 100 % 100, time % 100
    )
    return local - hints.offset


def _moments(records: Records, by_band: _ByBand, hints: Hints) -> Columns:
    """They end at a lower frequency than the spectrum, and -9 fills their highest bands."""
    assert records.bands is not None
    found = {name: np.full((len(records.time), records.bands.freq.size), np.nan) for name in _MOMENTS}
    for (kind, first, step, count), rows in by_band.items():
        if kind in found:
            table = np.array(rows)
            freq = np.round(first + step * np.arange(count), 7)
            _, ours, theirs = np.intersect1d(records.bands.freq, freq, return_indices=True)
            values = on_times(records.time, _time(table, hints), table[:, _SPECTRUM_START + theirs])
            found[kind][:, ours] = np.fmax(found[kind][:, ours], values)
    if not np.isfinite(found["A1"]).any():
        return {}
    return from_compass_moments(
        found["A1"] + 1j * found["B1"], found["A2"] + 1j * found["B2"], North.MAGNETIC
    )


def _join(found: Records, stated: Records, used: Array, defects: Defects) -> list[Records]:
    """Give spectra their parameters. One that has none is suspect: its error code and unit are unknown."""
    assert found.bands is not None
    assert found.density is not None
    matched = np.isin(found.time, stated.time)
    rows = np.searchsorted(stated.time, found.time[matched])
    used |= np.isin(stated.time, found.time)
    paired, alone = found.take(matched), found.take(~matched)
    paired.columns = stated.take(rows).columns
    alone.columns["qc_tests"] = bit(QcTest.VENDOR_WARNING, np.ones(len(alone.time), bool))
    defects.note("spectra with no PNORW sentence to check them against", len(alone.time))
    # The manual gives the unit as cm²/Hz, and real logs have m²/Hz: the stated Hm0 decides.
    excess = found.bands.hm0(np.maximum(found.density[matched], 0)) / paired.columns["hm0_provider"]
    if np.isfinite(excess).any() and 50 < np.nanmedian(excess) < 200:
        for part in (paired, alone):
            part.density = None if part.density is None else part.density / 1e4
    return [paired, alone]

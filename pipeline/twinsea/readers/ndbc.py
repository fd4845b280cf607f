"""Text spectra of NOAA's National Data Buoy Center: historical and realtime."""

import re

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import calendar_time, dated, full_year, load_text, parse_rows
from twinsea.parsing.plausibility import require_wave_spectra
from twinsea.parsing.reading import Reading, by_grid, spectra
from twinsea.parsing.source import Head, Source, floats

_DATE = r"^[ \t]*#?[ \t]*YY(?:YY)?[ \t]+MM[ \t]+DD[ \t]+hh(?P<minute>[ \t]+mm)?[ \t]+"
_HISTORICAL = re.compile(_DATE + r"(?P<bands>\d*\.\d.*)$", re.IGNORECASE | re.MULTILINE)
_REALTIME = re.compile(_DATE + r"(?P<bands>.*\(freq_1\).*)$", re.IGNORECASE | re.MULTILINE)
_SUMMARY = re.compile(_DATE + r"WVHT\s+SwH", re.IGNORECASE | re.MULTILINE)
_NAME = re.compile(
    r"(?P<station>\d{2}[a-z0-9]{3}|[a-z]{4}\d)(?:(?P<kind>[a-z])b?\d{4}|\.data_spec)", re.IGNORECASE
)
_MISSING = 999


def is_historical(head: Head) -> bool:
    return bool(_HISTORICAL.search(head.text[:8192]))


def is_realtime(head: Head) -> bool:
    return bool(_REALTIME.search(head.text[:8192]))


def is_summary(head: Head) -> bool:
    return bool(_SUMMARY.search(head.text[:8192]))


def read_historical(source: Source, hints: Hints) -> Reading:
    reading = _named_reading(source)
    text = load_text(source, reading.defects)
    # Years joined with `cat` repeat the header, and may change bands there.
    headers, line, done = list(_HISTORICAL.finditer(text)), 1, 0
    for header, stop in zip(headers, [*(h.start() for h in headers[1:]), len(text)], strict=False):
        line, done = line + text.count("\n", done, header.end()), header.end()
        freq, dates = np.array(floats(header["bands"])), 5 if header["minute"] else 4
        if not freq.size:
            raise InputError(f"line {line}: a frequency in the header is not a number")
        rows = parse_rows(
            _uncommented(text[header.end() + 1 : stop]), dates + freq.size, reading.defects, line + 1
        )
        rows, time = dated(rows, _time(rows.values[:, :dates]), reading.defects)
        density = _without_fill(rows.values[:, dates:])
        if density.size > 100 and np.median(np.nan_to_num(density)) > 1 and not np.nansum(density % 1):
            raise InputError("its values are whole numbers: NDBC's directions or spreads, not densities")
        reading.parts.append(require_wave_spectra(spectra(time, freq, density)))
    return reading


def read_realtime(source: Source, hints: Hints) -> Reading:
    reading = _named_reading(source)
    text = load_text(source, reading.defects)
    header = _REALTIME.search(text)
    if not header or "spec_1" not in header["bands"].lower():
        raise InputError(
            "line 1: it holds NDBC's directions or spreads; the densities are in the .data_spec file"
        )
    if not text.endswith("\n") and "\n" not in _uncommented(text).strip():
        raise InputError("it ends within its first row, which may be cut short")
    body = _uncommented(text).replace("(", " ").replace(")", " ").replace("MM", str(_MISSING))
    widths = np.array([len(line.split()) for line in body.split("\n", 200)[:200]])
    width = int(np.bincount(widths[widths > 6], minlength=1).argmax())
    if width % 2 or not width:
        raise InputError("its rows are not a date, a separation frequency and pairs of density and frequency")
    rows = parse_rows(body, width, reading.defects)
    rows, time = dated(rows, _time(rows.values[:, :5]), reading.defects)
    for freq, chosen in by_grid(rows.values[:, 7::2]):
        if (np.diff(freq, prepend=0) > 0).all() and chosen.sum() >= min(2, len(time)):
            reading.parts.append(spectra(time[chosen], freq, _without_fill(rows.values[chosen, 6::2])))
        else:
            reading.defects.note_lines("lines with damaged frequencies", rows.lines[chosen])
    return reading


def _named_reading(source: Source) -> Reading:
    name = _NAME.match(source.path.name)
    if name and (name["kind"] or "w").lower() in "dijk":
        raise InputError(
            f"by its name it holds NDBC's directions or spreads; the densities are in {name['station']}w…"
        )
    return Reading(site={"station": name["station"].upper()} if name else {})


def _uncommented(text: str) -> str:
    return re.sub(r"(?im)^[ \t]*(#|YY).*$", "", text) if "#" in text or "Y" in text else text


def _time(fields: Array) -> Array:
    return calendar_time(full_year(fields[:, 0], first=1970), *fields[:, 1:].T)


def _without_fill(density: Array) -> Array:
    return np.where(density == _MISSING, np.nan, density)

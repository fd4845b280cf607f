"""The memory card: displacements (FLT) and cross-spectra (SPC), among many logs."""

import re

import numpy as np

from twinsea.core.arrays import ratio
from twinsea.parsing.directions import as_moments
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import comma_parted, dated, epoch_time, load_text, parse_rows
from twinsea.parsing.reading import Reading, Series, spectra
from twinsea.parsing.series import in_order
from twinsea.parsing.source import Head, Source
from twinsea.readers.spotter.parsed import BAND, FIRST_WAVE_BAND, is_side_table
from twinsea.schema.codes import North

_HEADER = re.compile(r"(?i)\W*(?:millis\W+GPS_Epoch_Time\(s\)\W+outx|type\W+millis\W+t0_GPS_Epoch)")
_LOG = re.compile(
    r"(?i)\d{4,}_(?:\w+\.log|(?:BARO|BARO_RAW|GMN|HDR|HTU|LOC|PWR|SST|SMD|SENS_\w+|SYS|GPS|BMT)\.csv)"
)
_BANDS, _RECORD_SECONDS = 128, 1800


def is_card(head: Head) -> bool:
    return bool(head.lines) and bool(_HEADER.match(head.lines[0]))


def is_spectra(head: Head) -> bool:
    return is_card(head) and "outx" not in head.lines[0].lower()


def is_side_file(head: Head) -> bool:
    """The buoy also opens FLT and SPC files at each start, and may leave them empty."""
    name = head.source.path.name
    is_unused = len(head.lines) <= is_card(head) and re.fullmatch(r"(?i)\d{4,}_(FLT|SPC)\.csv", name)
    return bool(_LOG.fullmatch(name) or is_unused or is_side_table(head))


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    header, _, body = load_text(source, reading.defects).lstrip().partition("\n")
    # Newer cards have a fourth channel, n, which is of no use here.
    has_fourth = bool(re.search(r"(?i)outn|snn_re", header))
    reader = _read_displacements if "outx" in header.lower() else _read_spectra
    reader(comma_parted(body), 4 if has_fourth else 3, reading)
    return reading


def _read_displacements(body: str, channels: int, reading: Reading) -> None:
    # A last field, I, marks samples taken while the filter starts.
    if "I" in body:
        body = re.sub(rf"(?m)(?:[ \t]+\S+){{{channels}}}[ \t]+I[ \t]*$", " 1e20" * channels, body)
    rows = parse_rows(body, 2 + channels, reading.defects, 2)
    rows, time = dated(rows, epoch_time(rows.values[:, 1]), reading.defects)
    metres = np.where(rows.values[:, [4, 2, 3]] < 1e19, rows.values[:, [4, 2, 3]] / 1000, np.nan)
    reading.parts.append(Series(*in_order(time.astype(np.int64), metres, reading.defects), is_filtered=True))


def _read_spectra(body: str, channels: int, reading: Reading) -> None:
    body = re.sub(r"(?i)nan", "0", re.sub(r"(?im)^ *SPEC\w* ", "", body))
    in_a_band = 4 * channels
    rows = parse_rows(body, 4 + in_a_band * _BANDS, reading.defects, 2)
    rows, time = dated(rows, epoch_time(rows.values[:, 2] - _RECORD_SECONDS), reading.defects)
    values = np.moveaxis(rows.values[:, 4:].reshape(-1, _BANDS, in_a_band)[:, FIRST_WAVE_BAND:], -1, 0)
    # The real parts and then the imaginary, each with the channels' own spectra before xy, zx and zy.
    xx, yy, zz = values[:3]
    xy = values[channels]
    zx, zy = values[3 * channels + 1 : 3 * channels + 3]
    scale = np.sqrt(np.abs(zz * (xx + yy)))
    first, second = (
        ratio(zx, scale) + 1j * ratio(zy, scale),
        ratio(xx - yy, xx + yy) + 2j * ratio(xy, xx + yy),
    )
    freq = BAND * np.arange(FIRST_WAVE_BAND, _BANDS)
    reading.add(spectra(time, freq, zz / (1e6 * BAND), **as_moments(first, second, North.TRUE)))

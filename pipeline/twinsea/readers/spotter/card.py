"""A Spotter's memory card: displacements (FLT) and cross-spectra (SPC), in CSV files among many logs.

A row of FLT has a count of milliseconds, the epoch time, and x, y and z in mm. A row of SPC has five leading
fields, and then 128 bands, each with the real and the imaginary parts of the channels' spectra and
cross-spectra. Newer cards have a fourth channel, n, which is of no use here.
"""

import re

import numpy as np

from twinsea.core.arrays import Array, Columns, ratio
from twinsea.parsing.directions import as_moments
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import commas_to_spaces, dated, epoch_time, load_text, parse_rows
from twinsea.parsing.reading import Defects, Reading, Series, spectra
from twinsea.parsing.series import in_order
from twinsea.parsing.source import Head, Source
from twinsea.readers.spotter.parsed import BAND_HZ, FIRST_WAVE_BAND, is_side_table
from twinsea.readers.stated_nan import NO_VALUE
from twinsea.schema.codes import North

_HEADER = re.compile(r"(?i)\W*(?:millis\W+GPS_Epoch_Time\(s\)\W+outx|type\W+millis\W+t0_GPS_Epoch)")
_LOG_NAME = re.compile(
    r"(?i)\d{4,}_(?:\w+\.log|(?:BARO|BARO_RAW|GMN|HDR|HTU|LOC|PWR|SST|SMD|SENS_\w+|SYS|GPS|BMT)\.csv)"
)
_WAVE_FILE_NAME = re.compile(r"(?i)\d{4,}_(FLT|SPC)\.csv")
_MM_PER_METRE = 1000

# The columns of FLT, counted from 0.
_FLT_TIME = 1
_FLT_LEADING_COLUMNS = 2
_FLT_UP_EAST_NORTH = [4, 2, 3]
_LEAST_MARKED_VALUE = NO_VALUE / 10  # Far above any displacement.

# The columns of SPC, counted from 0 once the word that starts each row is taken off.
_SPC_END_TIME = 2
_SPC_LEADING_COLUMNS = 4
_SPC_BANDS = 128
_RECORD_SECONDS = 1800


def is_card(head: Head) -> bool:
    """Whether it has the header of an FLT or an SPC file."""
    return bool(head.lines) and bool(_HEADER.match(head.lines[0]))


def is_spectra(head: Head) -> bool:
    return is_card(head) and "outx" not in head.lines[0].lower()


def is_side_file(head: Head) -> bool:
    """Whether it is a file of the card, or of Sofar's parser, that holds no wave records."""
    name = head.source.path.name
    # The buoy opens FLT and SPC files at each start, and may leave them empty.
    header_lines = 1 if is_card(head) else 0
    is_unused = len(head.lines) <= header_lines and _WAVE_FILE_NAME.fullmatch(name)
    return bool(_LOG_NAME.fullmatch(name) or is_unused or is_side_table(head))


def read_displacements(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    body, channel_count = _body_and_channel_count(source, reading.defects)
    # A last field, I, marks samples taken while the filter starts. They become gaps.
    if "I" in body:
        marked_values = rf"(?m)(?:[ \t]+\S+){{{channel_count}}}[ \t]+I[ \t]*$"
        body = re.sub(marked_values, f" {NO_VALUE}" * channel_count, body)
    rows = parse_rows(body, _FLT_LEADING_COLUMNS + channel_count, reading.defects, first_line=2)
    rows, time = dated(rows, epoch_time(rows.values[:, _FLT_TIME]), reading.defects)
    millimetres = rows.values[:, _FLT_UP_EAST_NORTH]
    metres = np.where(millimetres < _LEAST_MARKED_VALUE, millimetres / _MM_PER_METRE, np.nan)
    milliseconds, metres = in_order(time.astype(np.int64), metres, reading.defects)
    reading.parts.append(Series(milliseconds, metres, is_filtered=True))
    return reading


def read_spectra(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    body, channel_count = _body_and_channel_count(source, reading.defects)
    body = re.sub(r"(?im)^ *SPEC\w* ", "", body)
    body = re.sub(r"(?i)nan", "0", body)
    # As many cross-spectra as channels, and a real and an imaginary part of each.
    values_per_band = 4 * channel_count
    rows = parse_rows(
        body, _SPC_LEADING_COLUMNS + values_per_band * _SPC_BANDS, reading.defects, first_line=2
    )
    rows, time = dated(rows, epoch_time(rows.values[:, _SPC_END_TIME] - _RECORD_SECONDS), reading.defects)

    by_band = rows.values[:, _SPC_LEADING_COLUMNS:].reshape(-1, _SPC_BANDS, values_per_band)
    real, imaginary = np.split(np.moveaxis(by_band[:, FIRST_WAVE_BAND:], -1, 0), 2)
    # Each half has the channels' own spectra, and then the cross-spectra xy, zx and zy.
    xx, yy, zz = real[:3]
    co_xy = real[channel_count]
    _, quad_zx, quad_zy = imaginary[channel_count : channel_count + 3]
    freq = BAND_HZ * np.arange(FIRST_WAVE_BAND, _SPC_BANDS)
    density = zz / (_MM_PER_METRE**2 * BAND_HZ)
    reading.add(spectra(time, freq, density, **_moments(xx, yy, zz, co_xy, quad_zx, quad_zy)))
    return reading


def _body_and_channel_count(source: Source, defects: Defects) -> tuple[str, int]:
    """The rows below the header, parted by spaces, and how many channels the header names."""
    header, _, body = load_text(source, defects).lstrip().partition("\n")
    has_fourth_channel = re.search(r"(?i)outn|snn_re", header)
    return commas_to_spaces(body), 4 if has_fourth_channel else 3


def _moments(xx: Array, yy: Array, zz: Array, co_xy: Array, quad_zx: Array, quad_zy: Array) -> Columns:
    """The directional moments, from the spectra, co-spectrum and quadrature spectra of the displacements."""
    horizontal = xx + yy
    scale = np.sqrt(np.abs(zz * horizontal))
    first = ratio(quad_zx, scale) + 1j * ratio(quad_zy, scale)
    second = ratio(xx - yy, horizontal) + 2j * ratio(co_xy, horizontal)
    return as_moments(first, second, North.TRUE)

"""Nortek's NMEA logs: parameters (PNORW), spectra (PNORE) and directional moments (PNORF).

A sentence is `$`, its name and fields parted by commas, `*`, and a checksum of two hex digits. The sentences
of one burst are joined by their date (MMDDYY) and time (hhmmss).
"""

import functools
import operator
import re
from typing import NamedTuple

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.messages import Message
from twinsea.parsing.directions import from_compass_moments
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import calendar_time, full_year
from twinsea.parsing.reading import Defects, Reading, on_times, spectra
from twinsea.parsing.source import Head, Source, floats, read_text
from twinsea.readers.awac.parameters import basis_codes, current_columns, vendor_columns
from twinsea.schema.codes import North, QcTest, bit_where
from twinsea.schema.parts import Records

NO_WAVES = Message("it has no PNORW or PNORE sentence: only currents, band summaries or directions")

_SENTENCE_START = re.compile(r"\$PNOR[A-Z]\w?,")
_WAVE_SENTENCE = re.compile(r"\$(PNOR[WEF],[^$*\n]*)(?:\*([0-9A-Fa-f]{2}))?")
_SEARCHED_CHARACTERS = 20_000
_FEWEST_SENTENCES = 3
_FEWEST_LINES_OF_SUMMARY = 9

# The fields of all three sentences, counted from the date. PNORF has its moment's name before that.
_DATE = 0
_TIME = 1
_BASIS = 2
_FIRST_YEAR = 1990  # The date has two digits for the year.

# The fields of PNORW.
_PARAMETER_FIELDS = {
    "basis": _BASIS,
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
_CURRENT_SPEED = 18
_CURRENT_DIRECTION = 19
_PARAMETER_FIELD_COUNT = 21

# The fields of PNORE and PNORF.
_FIRST_FREQUENCY = 3
_FREQUENCY_STEP = 4
_BAND_COUNT = 5
_FIRST_BAND = 6
_FEWEST_BANDS = 3
_FREQUENCY_DECIMALS = 7  # As `Bands` rounds them.

_DENSITY = "E"
_MOMENTS = ("A1", "B1", "A2", "B2")

# Densities in cm²/Hz that are read as m²/Hz give 100 times the stated Hm0.
_LEAST_RATIO_IF_CM, _MOST_RATIO_IF_CM = 50, 200
_CM2_PER_M2 = 1e4


class _BandLayout(NamedTuple):
    """What a sentence with a value for each band holds, and on which frequencies."""

    quantity: str
    """`_DENSITY`, or one of `_MOMENTS`."""
    first_hz: float
    step_hz: float
    band_count: float

    @property
    def freq(self) -> Array:
        return self.first_hz + self.step_hz * np.arange(self.band_count)


_Rows = list[list[float]]
_RowsByLayout = dict[_BandLayout, _Rows]


def is_nmea(head: Head) -> bool:
    needed = min(_FEWEST_SENTENCES, len(head.lines) or 1)
    return len(_SENTENCE_START.findall(head.text[:_SEARCHED_CHARACTERS])) >= needed


def is_band_summary(head: Head) -> bool:
    """Whether it has only band summaries (PNORB) and moments (PNORF), which make no records alone."""
    return (
        is_nmea(head)
        and set(_SENTENCE_START.findall(head.text)) <= {"$PNORB,", "$PNORF,"}
        and len(head.lines) >= _FEWEST_LINES_OF_SUMMARY
    )


def sentence_files(name: str) -> dict[str, list[str]]:
    """The names of the other files, where a logger keeps each kind of sentence in a separate file."""
    files = {}
    for sentence in ("PNORW", "PNORE", "PNORF"):
        other_name = re.sub(r"(?i)PNOR[WE]", sentence, name)
        if other_name.lower() != name.lower():
            files[sentence] = [other_name]
    return files


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    parameter_rows, band_rows = _read_sentences(source, reading.defects)
    for companion in source.companions.values():
        # The main file's own sentences take precedence.
        other_parameter_rows, other_band_rows = _read_sentences(companion, Defects())
        parameter_rows = parameter_rows or other_parameter_rows
        band_rows = other_band_rows | band_rows

    parameters = _parameter_records(parameter_rows, hints)
    has_spectrum = np.zeros(len(parameters.time), bool)
    for layout, rows in band_rows.items():
        if layout.quantity != _DENSITY:
            continue
        table = np.array(rows)
        records = spectra(
            _utc_time(table, hints), layout.freq, table[:, _FIRST_BAND:], basis=basis_codes(table[:, _BASIS])
        )
        has_spectrum |= np.isin(parameters.time, records.time)
        for part in _pair_with_parameters(records, parameters, reading.defects):
            part.columns |= _moments(part, band_rows, hints)
            reading.add(part)
    reading.add(parameters.take(~has_spectrum))
    return reading


def _read_sentences(source: Source, defects: Defects) -> tuple[_Rows, _RowsByLayout]:
    """The numbers of the sound PNORW sentences, and the numbers of the sound PNORE and PNORF sentences.

    Damaged sentences are noted in `defects`.
    """
    text, is_cut = read_text(source)
    defects.note(Message("gzip streams cut short"), is_cut)
    parameter_rows: _Rows = []
    band_rows: _RowsByLayout = {}
    damaged_lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not _SENTENCE_START.search(line):
            damaged_lines.append(number)
        for body, checksum in _WAVE_SENTENCE.findall(line):
            is_intact = checksum and _checksum(body) == int(checksum, 16)
            values = _numbers(body) if is_intact else []
            is_parameters = body.startswith("PNORW")
            if is_parameters and len(values) == _PARAMETER_FIELD_COUNT:
                parameter_rows.append(values)
            elif not is_parameters and _has_all_bands(values):
                band_rows.setdefault(_band_layout(body, values), []).append(values)
            else:
                damaged_lines.append(number)
    defects.note_lines(Message("lines that are no sentence or fail their checksum"), np.array(damaged_lines))
    return parameter_rows, band_rows


def _checksum(body: str) -> int:
    """The XOR of the characters between `$` and `*`."""
    return functools.reduce(operator.xor, body.encode(), 0)


def _numbers(body: str) -> list[float]:
    """A sentence's fields from the date on, with NaN for an empty one."""
    name, *fields = body.split(",")
    if name == "PNORF":
        fields = fields[1:]
    fields = [field or "nan" for field in fields]
    if name == "PNORW":
        error_code = fields[-1]
        is_hexadecimal = re.fullmatch(r"[0-9A-Fa-f]{1,8}", error_code)
        fields[-1] = str(int(error_code, 16)) if is_hexadecimal else "nan"
    return floats(" ".join(fields))


def _has_all_bands(values: list[float]) -> bool:
    band_count = len(values) - _FIRST_BAND
    return band_count >= _FEWEST_BANDS and band_count == values[_BAND_COUNT]


def _band_layout(body: str, values: list[float]) -> _BandLayout:
    quantity = body.removeprefix("PNORF,")[:2] if body.startswith("PNORF") else _DENSITY
    return _BandLayout(quantity, values[_FIRST_FREQUENCY], values[_FREQUENCY_STEP], values[_BAND_COUNT])


def _utc_time(table: Array, hints: Hints) -> Array:
    mmddyy = table[:, _DATE]
    hhmmss = table[:, _TIME]
    year = full_year(mmddyy % 100, first=_FIRST_YEAR)
    local_time = calendar_time(
        year, mmddyy // 10000, mmddyy // 100 % 100, hhmmss // 10000, hhmmss // 100 % 100, hhmmss % 100
    )
    return local_time - hints.offset


def _parameter_records(rows: _Rows, hints: Hints) -> Records:
    """The records of the PNORW sentences, in order of time."""
    table = np.array(rows).reshape(-1, _PARAMETER_FIELD_COUNT)
    columns = vendor_columns({name: table[:, field] for name, field in _PARAMETER_FIELDS.items()})
    columns |= current_columns(table[:, _CURRENT_SPEED], table[:, _CURRENT_DIRECTION])
    records = Records(_utc_time(table, hints), columns=columns)
    return records.take(np.argsort(records.time, stable=True))


def _moments(records: Records, band_rows: _RowsByLayout, hints: Hints) -> Columns:
    """The directional moments on the times and bands of `records`, if the log has any.

    They end at a lower frequency than the spectrum, and -9 fills their highest bands.
    """
    assert records.bands is not None
    moments = {name: np.full((len(records.time), records.bands.freq.size), np.nan) for name in _MOMENTS}
    for layout, rows in band_rows.items():
        if layout.quantity not in moments:
            continue
        table = np.array(rows)
        freq = np.round(layout.freq, _FREQUENCY_DECIMALS)
        _, in_spectrum, in_sentence = np.intersect1d(records.bands.freq, freq, return_indices=True)
        values = on_times(records.time, _utc_time(table, hints), table[:, _FIRST_BAND + in_sentence])
        moment = moments[layout.quantity]
        moment[:, in_spectrum] = np.fmax(moment[:, in_spectrum], values)
    if not np.isfinite(moments["A1"]).any():
        return {}
    return from_compass_moments(
        moments["A1"] + 1j * moments["B1"], moments["A2"] + 1j * moments["B2"], North.MAGNETIC
    )


def _pair_with_parameters(records: Records, parameters: Records, defects: Defects) -> tuple[Records, Records]:
    """The spectra that have a PNORW sentence, with its parameters, and the spectra that have none.

    A spectrum that has none is suspect, because its error code and its unit are unknown. All are in m²/Hz.
    Faults in the pairing are noted in `defects`.
    """
    assert records.bands is not None
    assert records.density is not None
    is_paired = np.isin(records.time, parameters.time)
    paired = records.take(is_paired)
    paired.columns = parameters.take(np.searchsorted(parameters.time, paired.time)).columns
    unpaired = records.take(~is_paired)
    unpaired.columns["qc_tests"] = bit_where(QcTest.VENDOR_WARNING, np.ones(len(unpaired.time), bool))
    defects.note(Message("spectra with no PNORW sentence to check them against"), len(unpaired.time))

    # The manual gives the unit as cm²/Hz, and real logs have m²/Hz: the stated Hm0 decides.
    hm0_ratio = records.bands.hm0(np.maximum(records.density[is_paired], 0)) / paired.columns["hm0_provider"]
    if np.isfinite(hm0_ratio).any() and _LEAST_RATIO_IF_CM < np.nanmedian(hm0_ratio) < _MOST_RATIO_IF_CM:
        for part in (paired, unpaired):
            assert part.density is not None
            part.density = part.density / _CM2_PER_M2
    return paired, unpaired

"""What Sofar's parser writes: displacements, a file for each spectrum and moment, and parameters.

All are CSV files with one header line, and rows that start with seven columns from the year to the
millisecond. Then come x, y and z, or the wave parameters, or `dof` and a column for each frequency.
"""

import re
from typing import NamedTuple

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import InputError, Question
from twinsea.core.messages import Message, about
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import calendar_time, commas_to_spaces, dated, load_text, parse_rows
from twinsea.parsing.parameters import parameter_records
from twinsea.parsing.plan.meaning import meaning_of
from twinsea.parsing.plan.units import known_unit
from twinsea.parsing.plan.words import bare
from twinsea.parsing.plausibility import require_wave_spectra
from twinsea.parsing.reading import Defects, Reading, Series, at_line, on_times, spectra
from twinsea.parsing.series import in_order
from twinsea.parsing.source import Head, Source, floats
from twinsea.readers.moments import stored_moments
from twinsea.readers.spotter.download import PARAMETERS
from twinsea.readers.stated_nan import marking_nan, restoring_nan
from twinsea.schema.codes import North
from twinsea.schema.parts import Records
from twinsea.schema.records import MOMENTS

BAND_HZ = 2.5 / 256
"""The width of the buoy's bands: its sample rate over the length of its transforms."""
FIRST_WAVE_BAND = 3
"""The bands below this one hold no waves."""

_DATE_HEADINGS = re.compile(r"(?i)(\W*)year\W+month\W+day\W+hour\W+min\w*\W+sec\w*\W+m\w*s\w*[\s\",;|]+")
_DATE_COLUMNS = 7
# The columns of displacements after the date.
_EAST, _NORTH, _UP = range(3)
# In a file's name: a moment, or a spectrum other than the heave's, which is Szz.
_NOT_HEAVE = re.compile(r"(?i)(?<![a-z])(?:[ab][12]|S(?:xx|yy)|[CQ](?:xy|xz|yz))(?![a-z\d])")
# The parser takes the card's t0, where the last 102 s of the half-hour begin. Our records have their start.
_STAMP_AFTER_START = np.timedelta64(1698, "s")


class _Table(NamedTuple):
    """A file's rows. The headings and the values are those after the date."""

    headings: list[str]
    time: Array
    values: Array


def _headings_after_date(head: Head) -> list[str]:
    """Empty if line 1 does not start with the headings of the parser's date."""
    date = _DATE_HEADINGS.match(head.lines[0]) if head.lines else None
    if not date:
        return []
    text = head.lines[0][date.end() :]
    # Where another mark parts the cells, a comma may be a decimal one.
    separator = r"[;\t|]" if re.search(r"[;\t|]", text) else ","
    headings = [cell.strip(' "') for cell in re.split(separator, text)]
    return [heading for heading in headings if heading]


def is_displacement(head: Head) -> bool:
    return [meaning_of(heading).name for heading in _headings_after_date(head)[:3]] == ["x", "y", "z"]


def is_parsed(head: Head) -> bool:
    """Whether it holds the parser's values by band, or its parameters."""
    names = [bare(heading) for heading in _headings_after_date(head)]
    if names[:1] == ["dof"]:
        return True
    return names[:2] == ["significantwaveheight", "meanperiod"] and head.lines[0].lstrip('"').startswith("#")


def is_side_table(head: Head) -> bool:
    """Whether `head` is the start of one of the parser's files that hold no records."""
    headings = _headings_after_date(head)
    name = head.source.path.name.lower()
    if headings[:1] == ["dof"]:
        return bool(_NOT_HEAVE.search(name))
    if name in {"gps.csv", "system.csv"}:
        return bool(head.lines and re.match(r"(?i)\W*(?:year|millis|gps)", head.lines[0]))
    return bool(headings) and name in {"location.csv", "sst.csv", "barometer.csv"}


def moment_files(name: str) -> dict[str, list[str]]:
    """The names of the four moments' files that belong to the Szz file of this name."""
    if "szz" not in name.lower():
        return {}
    return {moment: [re.sub("(?i)szz", moment, name)] for moment in MOMENTS}


def read_displacement(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    table = _read_table(source, reading.defects)
    heading = table.headings[_UP]
    meaning = meaning_of(heading)
    is_not_a_length = meaning.unit and meaning.unit.kind != "length"
    if is_not_a_length or (meaning.unknown and not hints.units):
        cause = Message("the unit of column {column} is not known; set input.units", column=repr(heading))
        raise Question(about(at_line(1), cause), {"units": "m"})
    unit = meaning.unit or known_unit(hints.units or "m")
    metres = table.values[:, [_UP, _EAST, _NORTH]] * unit.factor
    milliseconds, metres = in_order(table.time.astype(np.int64), metres, reading.defects)
    reading.parts.append(Series(milliseconds, metres))
    return reading


def read(source: Source, hints: Hints) -> Reading:
    """Read the spectra, with the moments in the files beside them, or the parameters."""
    reading = Reading()
    table = _read_table(source, reading.defects)
    start = table.time - _STAMP_AFTER_START
    if table.headings[0] == "dof":
        reading.add(require_wave_spectra(_spectra(table, start, source)))
    else:
        reading.parts += parameter_records(start, _parameters(table))
    return reading


def _read_table(source: Source, defects: Defects) -> _Table:
    headings = _headings_after_date(Head(source))
    _, _, body = load_text(source, defects).lstrip().partition("\n")
    rows = parse_rows(
        marking_nan(commas_to_spaces(body)), _DATE_COLUMNS + len(headings), defects, first_line=2
    )
    year, month, day, hour, minute, second, millisecond = rows.values[:, :_DATE_COLUMNS].T
    time = calendar_time(year, month, day, hour, minute, second + millisecond / 1000)
    rows, time = dated(rows, time, defects)
    return _Table(headings, time, restoring_nan(rows.values[:, _DATE_COLUMNS:]))


def _parameters(table: _Table) -> Columns:
    columns = {}
    for heading, values in zip(table.headings, table.values.T, strict=True):
        if bare(heading) in PARAMETERS:
            columns[PARAMETERS[bare(heading)]] = values
    columns["north"] = np.full(len(table.time), North.TRUE)
    return columns


def _spectra(table: _Table, start: Array, source: Source) -> Records:
    """The table's spectra, with the moments of the companions of `source` if all have the same bands."""
    band_headings = table.headings[1:]
    freq = np.array(floats(" ".join(band_headings).replace(",", ".")))
    if freq.size != len(band_headings):
        raise InputError(about(at_line(1), Message("a frequency in the header is not a number")))
    # Half a band lower, since the header's frequencies are rounded.
    wave_bands = np.flatnonzero(freq > BAND_HZ * (FIRST_WAVE_BAND - 0.5))
    wave_columns = 1 + wave_bands  # After `dof`.

    by_moment = {}
    for moment, companion in source.companions.items():
        other = _read_table(companion, Defects())
        if other.headings == table.headings:
            by_moment[moment] = on_times(table.time, other.time, other.values)[:, wave_columns]
    return spectra(start, freq[wave_bands], table.values[:, wave_columns], **stored_moments(by_moment))

"""What Sofar's parser writes: displacements, a file for each spectrum and moment, and parameters."""

import re

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError, Question
from twinsea.parsing.directions import as_moments
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import calendar_time, comma_parted, dated, load_text, parse_rows
from twinsea.parsing.parameters import parameter_records
from twinsea.parsing.plan.meaning import meaning_of
from twinsea.parsing.plan.units import known_unit
from twinsea.parsing.plan.words import bare
from twinsea.parsing.plausibility import require_wave_spectra
from twinsea.parsing.reading import Defects, Reading, Series, on_times, spectra
from twinsea.parsing.series import in_order
from twinsea.parsing.source import Head, Source, floats
from twinsea.readers.spotter.download import PARAMETERS
from twinsea.schema.codes import North
from twinsea.schema.records import MOMENTS

BAND, FIRST_WAVE_BAND = 2.5 / 256, 3
_DATE = re.compile(r"(?i)(\W*)year\W+month\W+day\W+hour\W+min\w*\W+sec\w*\W+m\w*s\w*[\s\",;|]+")
_NOT_HEAVE = re.compile(r"(?i)(?<![a-z])(?:[ab][12]|S(?:xx|yy)|[CQ](?:xy|xz|yz))(?![a-z\d])")
_NO_VALUE = 1e20
# The parser takes the card's t0, where the last 102 s of the half-hour begin. Our records have their start.
_STAMP_AFTER_START = np.timedelta64(1698, "s")


def _after_date(head: Head) -> list[str]:
    found = _DATE.match(head.lines[0]) if head.lines else None
    return _names(head.lines[0][found.end() :]) if found else []


def _names(text: str) -> list[str]:
    return [
        name.strip(' "')
        for name in re.split(r"[;\t|]" if re.search(r"[;\t|]", text) else ",", text)
        if name.strip(' "')
    ]


def is_displacement(head: Head) -> bool:
    return [meaning_of(name).name for name in _after_date(head)[:3]] == ["x", "y", "z"]


def is_parsed(head: Head) -> bool:
    names = [bare(name) for name in _after_date(head)]
    return names[:1] == ["dof"] or (
        names[:2] == ["significantwaveheight", "meanperiod"] and head.lines[0].lstrip('"')[0] == "#"
    )


def is_side_table(head: Head) -> bool:
    names, name = _after_date(head), head.source.path.name.lower()
    if names[:1] == ["dof"]:
        return bool(_NOT_HEAVE.search(name))
    if (
        name in {"gps.csv", "system.csv"}
        and head.lines
        and re.match(r"(?i)\W*(?:year|millis|gps)", head.lines[0])
    ):
        return True
    return bool(names) and name in {"location.csv", "sst.csv", "system.csv", "barometer.csv", "gps.csv"}


def moment_files(name: str) -> dict[str, list[str]]:
    return {role: [re.sub("(?i)szz", role, name)] for role in MOMENTS} if "szz" in name.lower() else {}


def _load(source: Source, defects: Defects) -> tuple[list[str], Array, Array]:
    """The names and the values after the date, and the times."""
    names = _after_date(Head(source))
    body = comma_parted(load_text(source, defects).lstrip().partition("\n")[2])
    rows = parse_rows(re.sub("(?i)nan", str(_NO_VALUE), body), 7 + len(names), defects, 2)
    year, month, day, hour, minute, second, millisecond = rows.values[:, :7].T
    rows, time = dated(
        rows, calendar_time(year, month, day, hour, minute, second + millisecond / 1000), defects
    )
    return names, np.where(rows.values[:, 7:] < _NO_VALUE, rows.values[:, 7:], np.nan), time


def read_displacement(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    names, values, time = _load(source, reading.defects)
    heading = meaning_of(names[2])
    if (heading.unit and heading.unit.kind != "length") or (heading.unknown and not hints.units):
        raise Question(
            f"line 1: the unit of column {names[2]!r} is not known; set input.units", {"units": "m"}
        )
    metres = values[:, [2, 0, 1]] * (heading.unit or known_unit(hints.units or "m")).factor
    reading.parts.append(Series(*in_order(time.astype(np.int64), metres, reading.defects)))
    return reading


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    names, values, stamp = _load(source, reading.defects)
    time = stamp - _STAMP_AFTER_START
    if names[0] != "dof":
        stated = {
            PARAMETERS[bare(name)]: values[:, column]
            for column, name in enumerate(names)
            if bare(name) in PARAMETERS
        }
        reading.parts += parameter_records(time, stated | {"north": np.full(len(time), North.TRUE)})
        return reading
    freq = np.array(floats(" ".join(names[1:]).replace(",", ".")))
    if freq.size != len(names) - 1:
        raise InputError("line 1: a frequency in the header is not a number")
    waves = np.flatnonzero(freq > BAND * (FIRST_WAVE_BAND - 0.5))
    others = {role: _load(file, Defects()) for role, file in source.companions.items()}
    found = {
        role: on_times(stamp, when, table)[:, 1 + waves]
        for role, (heads, table, when) in others.items()
        if heads == names
    }
    moments = (
        as_moments(found["a1"] + 1j * found["b1"], found["a2"] + 1j * found["b2"], North.TRUE)
        if len(found) == 4
        else {}
    )
    reading.add(require_wave_spectra(spectra(time, freq[waves], values[:, 1 + waves], **moments)))
    return reading

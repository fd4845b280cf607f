"""Our own table: period, heading, dof, amplitude and phase, in our conventions and in any stated units."""

import csv
import re
from dataclasses import dataclass, replace

import numpy as np

from twinsea.config.operations import MOTIONS
from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.models.linear_theory import wavenumber
from twinsea.models.vessel import Rao
from twinsea.readers.rao import long_waves
from twinsea.readers.rao.entries import IS_ROTATION, METRES, Stated, gathered

HEADER = "period,heading,dof,amplitude,phase"

_FIRST_COLUMNS = ("period", "frequency")
_OTHER_COLUMNS = ("heading", "dof", "amplitude", "phase")
_SEPARATORS = ("\t", ";", "|", ",")
_HEADER_WITHIN = 200  # Lines.
_HEADING = re.compile(r"\W*([a-z_ ]*[a-z])\s*(?:[(\[](.*)[)\]])?\W*")
_NO_UNIT = ("", "-")
_RADIANS = {"deg": np.pi / 180, "rad": 1.0}
_DEPTH_NOTE = re.compile(r"(?i)\bdepth\b[\s:=,;]*(\d+\.?\d*)[\s,;]*(m|ft)\b")
_TURN = 2 * np.pi + 0.01
_PHASES_IN_RADIANS = (
    "its phases all lie within 2π, and follow long waves only as radians, so they are read as radians; "
    "the heading `phase (rad)` would say so"
)


@dataclass(frozen=True)
class _Table:
    notes: str
    """What stands above the header."""
    units: dict[str, str]
    """By column, as the header or the row below it gives them."""
    cells: dict[str, list[str]]
    lines: list[int]

    def numbers(self, name: str) -> Array:
        values = np.array([_number(cell) for cell in self.cells[name]])
        self.require(np.isfinite(values), f"its {name} is not a number")
        return values

    def require(self, is_sound: Array, cause: str) -> None:
        if not is_sound.all():
            raise InputError(f"line {self.lines[is_sound.argmin()]}: {cause}")

    def unit(self, name: str, known: tuple[str, ...], default: str) -> str:
        unit = self.units.get(name) or default
        if unit not in known:
            raise InputError(f"its header must give the {name} in {' or '.join(known)}; found {unit!r}")
        return unit


def is_ours(text: str) -> bool:
    return _header_line(text.lower().split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]) is not None


def read(text: str, stated: Stated) -> Rao:
    table = _split(text)
    if "speed" in table.cells:
        table.require(table.numbers("speed") == 0, "its speed is not zero, and motions are computed at rest")
    dofs = table.cells["dof"]
    table.require(np.isin(dofs, MOTIONS), f"its dof is none of {', '.join(MOTIONS)}")
    motion = np.array([MOTIONS.index(dof) for dof in dofs], int)
    freq = _frequencies(table)
    heading = table.numbers("heading")
    if table.unit("heading", ("deg", "rad"), "deg") == "rad":
        heading = np.degrees(heading).round(1)
    elif np.abs(heading).max() <= _TURN and heading.any():
        raise InputError("its headings all lie within 2π; if they are radians, head them `heading (rad)`")

    noted = _DEPTH_NOTE.search(table.notes)
    depth = stated.depth or (float(noted[1]) * METRES[noted[2].lower()] if noted else None)
    amplitude = table.numbers("amplitude")
    table.require(amplitude >= 0, "an amplitude must not be negative")
    amplitude = amplitude * _amplitude_factors(table, IS_ROTATION[motion], freq, depth)
    phase = table.numbers("phase")

    def with_phases_in(unit: str) -> Rao:
        rao = gathered(freq, heading, motion, amplitude * np.exp(1j * phase * _RADIANS[unit]))
        return replace(rao, depth=depth)

    unit = table.unit("phase", ("deg", "rad"), "deg")
    if unit == "rad":
        table.require(np.abs(phase) <= 2 * _TURN, "its phase is too large for the radians of the header")
    rao = with_phases_in(unit)
    may_be_radians = not table.units.get("phase") and phase.any() and np.abs(phase).max() <= _TURN
    if not may_be_radians or np.unique(motion).size < 2 or long_waves.is_in_phase(rao):
        return rao
    if long_waves.is_in_phase(in_radians := with_phases_in("rad")):
        return in_radians.noting(_PHASES_IN_RADIANS)
    raise InputError("its phases all lie within 2π; head them `phase (rad)` or `phase (deg)`")


def _cells(line: str, separator: str | None) -> list[str]:
    if separator:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])]
    return re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?|\S+", line.replace('"', " "))


def _separator(header: str) -> str | None:
    outside_units = re.sub(r"[(\[].*?[)\]]", "", header)
    return next((mark for mark in _SEPARATORS if outside_units.count(mark) >= len(_OTHER_COLUMNS)), None)


def _headings(line: str) -> list[tuple[str, str]]:
    """Each column's name and unit."""
    found = [_HEADING.fullmatch(cell) for cell in _cells(line, _separator(line))]
    return [(match[1], _tidy_unit(match[2] or "")) if match else ("", "") for match in found]


def _header_line(lines: list[str]) -> int | None:
    for index, line in enumerate(lines):
        if "dof" in line and "amplitude" in line:
            names = {name for name, _ in _headings(line.strip("\r"))}
            if names >= {*_OTHER_COLUMNS} and names & {*_FIRST_COLUMNS}:
                return index
    return None


def _tidy_unit(text: str) -> str:
    unit = re.sub(r"°|degrees?|degs", "deg", text.strip(" ()[]"))
    unit = re.sub(r"radians?", "rad", re.sub(r"sec(ond)?s?", "s", unit))
    return "" if unit in _NO_UNIT else unit


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan


def _split(text: str) -> _Table:
    lines = text.lower().replace("\r", "").split("\n")
    at = _header_line(lines)
    assert at is not None
    separator = _separator(lines[at])
    headings = _headings(lines[at])
    names = [name for name, _ in headings]
    if twice := [name for name in (*_FIRST_COLUMNS, *_OTHER_COLUMNS) if names.count(name) > 1]:
        raise InputError(f"its header names {twice[0]} twice")

    rows = {}
    for number, line in enumerate(lines[at + 1 :], at + 2):
        cells = [] if line.lstrip(' "').startswith("#") else _cells(line, separator)
        if any(cells[len(names) :]):
            raise InputError(f"line {number}: it has more cells than the header")
        if any(cells):
            rows[number] = dict(zip(names, cells + [""] * len(names), strict=False))

    units = dict(headings)
    first_line, first_row = next(iter(rows.items()), (0, {}))
    if first_row and first_row["dof"] not in MOTIONS and np.isnan(_number(first_row["heading"])):
        units = {name: units[name] or _tidy_unit(cell) for name, cell in first_row.items()}
        del rows[first_line]
    if not rows:
        raise InputError("it has no rows below its header")
    columns = {name: [row[name] for row in rows.values()] for name in names}
    return _Table("\n".join(lines[:at]), units, columns, [*rows])


def _frequencies(table: _Table) -> Array:
    name = "period" if "period" in table.cells else "frequency"
    values = table.numbers(name)
    table.require(values > 0, f"a {name} must be positive")
    if name == "period":
        table.unit(name, ("s",), "s")
        return 1 / values
    if table.unit(name, ("hz", "rad/s"), "no unit") == "hz":
        return values
    return values / (2 * np.pi)


def _amplitude_factors(table: _Table, is_rotation: Array, freq: Array, depth: float | None) -> Array:
    """To m or radians for a wave of 1 m. The units are those of a column `unit`, or else the header's."""
    own = next((cells for name, cells in table.cells.items() if re.search(r"\bunits?\b", name)), None)
    texts = np.array([_tidy_unit(cell) or table.units["amplitude"] for cell in own or [""] * freq.size])
    slope = wavenumber(freq, np.array(depth or np.inf))
    factors = np.ones(freq.size)
    for text in np.unique(texts):
        # A header may give both kinds, as in `m/m or deg/m`.
        units = [unit for unit in re.split(r"\s+or\s+|[\s,;&|]+", re.sub(r"\s*/\s*", "/", text)) if unit]
        of_rotations = [unit for unit in units if unit.startswith(("deg", "rad"))]
        of_translations = [unit for unit in units if unit not in of_rotations]
        if len(of_rotations) > 1 or not all(re.fullmatch(r"(m|ft|cm|mm)/\1|m|1", u) for u in of_translations):
            raise InputError(f"its amplitudes are in {text!r}, and not in such as m/m and deg/m")
        rows = is_rotation & (texts == text)
        if rows.any():
            if units and not of_rotations:
                raise InputError(f"its rotations need a unit, such as deg/m, beside {text!r}")
            factors[rows] = _rotation_factor(of_rotations[0] if units else "deg/m", slope[rows])
    return factors


def _rotation_factor(unit: str, slope: Array) -> Array | float:
    angle, _, per = unit.partition("/")
    if angle in _RADIANS:
        if per in METRES or not per:
            return _RADIANS[angle] / METRES[per or "m"]
        if per in _RADIANS:
            return _RADIANS[angle] / _RADIANS[per] * slope
        if per == "steepness":
            return _RADIANS[angle] * slope / np.pi
    raise InputError(f"its rotations are in {unit!r}; give deg or rad, per m, ft, deg, rad or steepness")

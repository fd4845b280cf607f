"""Our own table: period, heading, dof, amplitude and phase, in our conventions and in any stated units.

It has a row for each period, heading and motion. A unit may be in brackets after a column's name, in a row
below the header, or for the amplitudes in a column of its own. Notes above the header may give the depth.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from twinsea.config.operations import MOTIONS
from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.models.linear_theory import wavenumber
from twinsea.models.vessel import Rao
from twinsea.readers.rao import long_waves
from twinsea.readers.rao.entries import IS_ROTATION, METRES_PER_UNIT, RaoSettings, rao_from_values
from twinsea.readers.rao.table_cells import Table, split_table, tidy_unit

HEADER = "period,heading,dof,amplitude,phase"

_RADIANS_PER_UNIT = {"deg": np.pi / 180, "rad": 1.0}
_FULL_TURN_RADIANS = 2 * np.pi + 0.01  # With room for rounding.
_DEPTH_NOTE = re.compile(r"(?i)\bdepth\b[\s:=,;]*(\d+\.?\d*)[\s,;]*(m|ft)\b")
_TRANSLATION_UNIT = re.compile(r"(m|ft|cm|mm)/\1|m|1")
_PHASES_IN_RADIANS = Message(
    "its phases all lie within 2π, and follow long waves only as radians, so they are read as radians; "
    "the heading `phase (rad)` would say so"
)


@dataclass(frozen=True)
class _Rows:
    """The table's columns in our units, except for the phase, whose unit may be in doubt."""

    freq: Array
    heading: Array
    motion: Array
    amplitude: Array
    phase: Array
    depth: float | None

    def as_rao(self, phase_unit: str) -> Rao:
        value = self.amplitude * np.exp(1j * self.phase * _RADIANS_PER_UNIT[phase_unit])
        return replace(rao_from_values(self.freq, self.heading, self.motion, value), depth=self.depth)


def read(text: str, settings: RaoSettings) -> Rao:
    """Phases with no unit are degrees, unless all lie within 2π: then the longest wave must settle it."""
    table = split_table(text)
    rows = _convert_rows(table, settings)
    phase_unit = table.unit("phase", ("deg", "rad"), "deg")
    if phase_unit == "rad":
        is_possible = np.abs(rows.phase) <= 2 * _FULL_TURN_RADIANS
        table.require(is_possible, "its phase is too large for the radians of the header")
    rao = rows.as_rao(phase_unit)

    is_unit_in_doubt = not table.units.get("phase") and _may_be_radians(rows.phase)
    has_one_motion = np.unique(rows.motion).size < 2  # Only the phases between motions matter.
    if not is_unit_in_doubt or has_one_motion or long_waves.is_in_phase(rao):
        return rao
    in_radians = rows.as_rao("rad")
    if long_waves.is_in_phase(in_radians):
        return in_radians.with_warnings(_PHASES_IN_RADIANS)
    raise InputError("its phases all lie within 2π; head them `phase (rad)` or `phase (deg)`")


def _convert_rows(table: Table, settings: RaoSettings) -> _Rows:
    if "speed" in table.cells:
        table.require(table.numbers("speed") == 0, "its speed is not zero, and motions are computed at rest")
    dofs = table.cells["dof"]
    table.require(np.isin(dofs, MOTIONS), f"its dof is none of {', '.join(MOTIONS)}")
    motion = np.array([MOTIONS.index(dof) for dof in dofs], int)
    freq = _frequencies(table)
    heading = _headings(table)
    depth = settings.depth or _noted_depth(table.notes)
    amplitude = table.numbers("amplitude")
    table.require(amplitude >= 0, "an amplitude must not be negative")
    amplitude = amplitude * _amplitude_factors(table, IS_ROTATION[motion], freq, depth)
    return _Rows(freq, heading, motion, amplitude, table.numbers("phase"), depth)


def _may_be_radians(angles: Array) -> bool:
    """Whether all lie within 2π, and not all are zero."""
    return bool(angles.any() and np.abs(angles).max() <= _FULL_TURN_RADIANS)


def _headings(table: Table) -> Array:
    """The heading of each row, in degrees."""
    heading = table.numbers("heading")
    if table.unit("heading", ("deg", "rad"), "deg") == "rad":
        return np.asarray(np.degrees(heading).round(1))
    if _may_be_radians(heading):
        raise InputError("its headings all lie within 2π; if they are radians, head them `heading (rad)`")
    return heading


def _noted_depth(notes: str) -> float | None:
    """The depth in m, from a note such as `depth: 30 m`."""
    match = _DEPTH_NOTE.search(notes)
    if not match:
        return None
    return float(match[1]) * METRES_PER_UNIT[match[2].lower()]


def _frequencies(table: Table) -> Array:
    """The frequency of each row, in Hz."""
    name = "period" if "period" in table.cells else "frequency"
    values = table.numbers(name)
    table.require(values > 0, f"a {name} must be positive")
    if name == "period":
        table.unit(name, ("s",), "s")  # Refuses any other unit.
        return 1 / values
    if table.unit(name, ("hz", "rad/s"), "no unit") == "hz":
        return values
    return values / (2 * np.pi)


def _amplitude_factors(table: Table, is_rotation: Array, freq: Array, depth: float | None) -> Array:
    """For each row, the factor that turns its amplitude to m or radians for a wave of 1 m."""
    unit_texts = _amplitude_units(table)
    slope = wavenumber(freq, np.array(depth or np.inf))
    factors = np.ones(freq.size)
    for text in np.unique(unit_texts):
        rotation_unit = _rotation_unit(text)
        rows = is_rotation & (unit_texts == text)
        if not rows.any():
            continue
        if rotation_unit is None:
            raise InputError(f"its rotations need a unit, such as deg/m, beside {text!r}")
        factors[rows] = _rotation_factor(rotation_unit, slope[rows])
    return factors


def _amplitude_units(table: Table) -> Array:
    """The text of each row's unit: that in a column `unit`, or else the header's."""
    header_unit = table.units["amplitude"]
    for name, cells in table.cells.items():
        if re.search(r"\bunits?\b", name):
            return np.array([tidy_unit(cell) or header_unit for cell in cells])
    return np.array([header_unit] * len(table.lines))


def _rotation_unit(text: str) -> str | None:
    """The unit of rotations in a text such as `m/m or deg/m`.

    It is deg/m if the text has no unit at all, and None if it has only units of translations.
    """
    without_spaced_slashes = re.sub(r"\s*/\s*", "/", text)
    units = [unit for unit in re.split(r"\s+or\s+|[\s,;&|]+", without_spaced_slashes) if unit]
    if not units:
        return "deg/m"
    of_rotations = [unit for unit in units if unit.startswith(("deg", "rad"))]
    of_translations = [unit for unit in units if unit not in of_rotations]
    if len(of_rotations) > 1 or not all(_TRANSLATION_UNIT.fullmatch(unit) for unit in of_translations):
        raise InputError(f"its amplitudes are in {text!r}, and not in such as m/m and deg/m")
    return of_rotations[0] if of_rotations else None


def _rotation_factor(unit: str, slope: Array) -> Array | float:
    """One such unit in radians per metre of amplitude. `slope` is that of a wave of 1 m, in radians."""
    angle, _, per = unit.partition("/")
    if angle in _RADIANS_PER_UNIT:
        if per in METRES_PER_UNIT or not per:
            return _RADIANS_PER_UNIT[angle] / METRES_PER_UNIT[per or "m"]
        if per in _RADIANS_PER_UNIT:
            return _RADIANS_PER_UNIT[angle] / _RADIANS_PER_UNIT[per] * slope
        if per == "steepness":
            return _RADIANS_PER_UNIT[angle] * slope / np.pi
    raise InputError(f"its rotations are in {unit!r}; give deg or rad, per m, ft, deg, rad or steepness")

"""OrcaFlex's text data, which declares its units, phases, signs and symmetry.

It is YAML. Each of its `VesselTypes` has `Draughts`, and each draught has a table of displacement RAOs for
each direction. A row is a period or a frequency, and then six pairs of amplitude and phase.
"""

from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
import yaml

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.models.linear_theory import deep_wavenumber
from twinsea.models.vessel import Rao
from twinsea.readers.rao.entries import (
    IS_ROTATION,
    METRES_PER_UNIT,
    from_going_to,
    rao_from_rows,
)

_Section = dict[str, Any]
_Meaning = TypeVar("_Meaning")

# For each motion, the key that gives its sign, our direction and the opposite.
_SIGNS = (
    ("SurgePositive", "forward", "aft"),
    ("SwayPositive", "port", "starboard"),
    ("HeavePositive", "up", "down"),
    ("RollPositiveStarboard", "down", "up"),
    ("PitchPositiveBow", "down", "up"),
    ("YawPositiveBow", "port", "starboard"),
)
# What each motion is multiplied by in the mirror image of a wave, from fore to aft.
_FORE_AND_AFT_MIRROR = np.array([-1, 1, 1, 1, -1, -1])
# Degrees to add to a phase that is reckoned from this event, to reckon it from the crest.
_PHASE_OF_EVENT = {"crest": 0, "trough": 180, "zero up-crossing": 90, "zero down-crossing": -90}
_SYMMETRIES = ("none", "xz plane", "yz plane", "xz and yz planes", "circular")
_WAVE_UNITS = ("amplitude", "max slope", "maximum slope", "max wave slope", "steepness", "wave steepness")
_ALL_ROUND = np.arange(0, 360, 5.0)  # The directions, in degrees, that a circular body is given.
_UNSET = ("", "~")
_NUMBERS_IN_ROW = 13
# The motions along and about x and y, as indices into `MOTIONS`.
_SURGE_AND_SWAY = (0, 1)
_ROLL_AND_PITCH = (3, 4)


class _Table(NamedTuple):
    """The RAOs of one direction."""

    freq: Array
    """In Hz, rising."""
    values: Array
    """By frequency and motion, in our conventions."""


def read(text: str) -> list[Rao]:
    """An RAO for each draught of each vessel type, and then one for each further length of vessel."""
    try:
        # The base loader leaves every value as text.
        raos = _raos_of_model(yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)))
    except yaml.YAMLError as error:
        raise InputError(f"it is cut or damaged: {' '.join(str(error).split())}") from None
    except KeyError as error:
        raise InputError(
            f"its vessel type has no {error.args[0]}; save the model with all its data"
        ) from None
    except (TypeError, ValueError, AttributeError, StopIteration) as error:
        raise InputError(f"its vessel type is not laid out as OrcaFlex writes it ({error})") from None
    if not raos:
        raise InputError("its table of displacement RAOs is empty; load RAOs are forces, not motions")
    return raos


def _raos_of_model(model: _Section) -> list[Rao]:
    metres = _unit_of_length(model.get("General") or {})
    depth = (model.get("Environment") or {}).get("WaterDepth", "")
    at_first_length = []
    at_further_lengths = []
    for vessel_type in model["VesselTypes"]:
        for draught in vessel_type["Draughts"]:
            section = draught.get("DisplacementRAOs") or {}
            if not section.get("RAOs"):
                continue
            rao = _rao(vessel_type, section, metres)
            rao = replace(rao, depth=None if depth in _UNSET else float(depth) * metres)
            first_scale, *further_scales = _scales(vessel_type, draught, model.get("Vessels") or [])
            at_first_length.append(_scaled(rao, first_scale))
            at_further_lengths += [_scaled(rao, scale) for scale in further_scales]
    return at_first_length + at_further_lengths


def _declared(section: _Section, key: str, meanings: dict[str, _Meaning]) -> _Meaning:
    """The meaning of the word that the section has for this key, which must be one of `meanings`."""
    word = str(section.get(key, "")).lower()
    if word not in meanings:
        raise InputError(f"its {key} is {word or 'absent'}; twinsea reads {' or '.join(meanings)}")
    return meanings[word]


def _unit_of_length(general: _Section) -> float:
    """The metres in the model's unit of length."""
    system = general.get("UnitsSystem", "SI")
    if system == "SI":
        return METRES_PER_UNIT["m"]
    if system == "US":
        return METRES_PER_UNIT["ft"]
    return _declared(general, "LengthUnits", METRES_PER_UNIT)


def _scales(vessel_type: _Section, draught: _Section, vessels: list[_Section]) -> list[float]:
    """The distinct lengths of the model's vessels of this type, over the type's own length.

    The vessels at this draught count, or else the first of the type. With none, the scale is 1.
    """
    of_type = [vessel for vessel in vessels if vessel.get("VesselType") == vessel_type.get("Name")]
    at_draught = [vessel for vessel in of_type if vessel.get("Draught") == draught.get("Name")]
    scales = []
    for vessel in at_draught or of_type[:1]:
        vessel_length = vessel.get("Length", "")
        type_length = vessel_type.get("Length", "")
        if vessel_length in _UNSET or type_length in _UNSET:
            scales.append(1.0)
        elif min(float(vessel_length), float(type_length)) > 0:
            scales.append(float(vessel_length) / float(type_length))
        else:
            raise InputError("the Length of a vessel, or of its type, is not above 0")
    return list(dict.fromkeys(scales)) or [1.0]


def _scaled(rao: Rao, scale: float) -> Rao:
    """The RAO of a vessel `scale` times as long, by Froude's law, as OrcaFlex scales a type to a vessel."""
    if scale == 1:
        return rao
    values = rao.values / np.where(IS_ROTATION, scale, 1)
    scaled = replace(rao, freq=rao.freq / np.sqrt(scale), values=values)
    return scaled.with_warnings(
        Message(
            "its vessel is {scale} times as long as the vessel type, and is scaled to that",
            scale=f"{scale:.3g}",
        )
    )


def _rao(vessel_type: _Section, section: _Section, metres: float) -> Rao:
    """One draught's RAO, from its section `DisplacementRAOs`. `metres` is the model's unit of length."""
    tables = {float(entry["RAODirection"]): _table(vessel_type, entry, metres) for entry in section["RAOs"]}
    if len(tables) < len(section["RAOs"]):
        raise InputError("it has two tables of displacement RAOs for one direction")
    # Each direction may have its own periods.
    freq = np.unique(np.concatenate([table.freq for table in tables.values()]))
    values = np.array([_interpolated(table, freq) for table in tables.values()])
    direction, values = _completed_by_symmetry(vessel_type, np.array(list(tables)), values)
    heading = from_going_to(np.repeat(direction, freq.size))
    rao = rao_from_rows(np.tile(freq, direction.size), heading, values.reshape(-1, len(_SIGNS)))

    notes = []
    for degrees, table in tables.items():
        if table.freq.size < freq.size:
            notes.append(
                Message(
                    "its direction {degrees}° lacks some periods, which are filled from its others",
                    degrees=f"{degrees:g}",
                )
            )
    forward, to_port = (float(value) * metres for value in section.get("RAOOrigin", [0, 0])[:2])
    if forward or to_port:
        notes.append(
            Message(
                "points count from its RAOOrigin, {forward} m forward and {to_port} m to port",
                forward=f"{forward:g}",
                to_port=f"{to_port:g}",
            )
        )
    return rao.with_warnings(*notes)


def _interpolated(table: _Table, freq: Array) -> Array:
    """The table's values at `freq`, by frequency and motion."""
    return np.array([np.interp(freq, table.freq, motion) for motion in table.values.T]).T


def _completed_by_symmetry(vessel_type: _Section, direction: Array, values: Array) -> tuple[Array, Array]:
    """The directions, and the values by direction, frequency and motion, with all that symmetry adds.

    The symmetry of port and starboard is left to `Rao.of`.
    """
    symmetry = _declared(vessel_type, "Symmetry", {name: name for name in _SYMMETRIES})
    if symmetry == "circular":
        return _ALL_ROUND, _turned(values[0], _ALL_ROUND - direction[0])
    if "yz" in symmetry:
        mirrored = 180 - direction
        is_new = ~np.isin(mirrored % 360, direction % 360)
        return np.r_[direction, mirrored[is_new]], np.r_[values, values[is_new] * _FORE_AND_AFT_MIRROR]
    return direction, values


def _table(vessel_type: _Section, entry: _Section, metres: float) -> _Table:
    listed = next(rows for key, rows in entry.items() if key.startswith("RAOPeriodOr"))
    if not listed or any(len(row) != _NUMBERS_IN_ROW for row in listed):
        raise InputError(f"a row of its displacement RAOs is not {_NUMBERS_IN_ROW} numbers")
    rows = np.array(listed, float)
    # Rows for the limits of the period, 0 and infinity, are left out.
    rows = rows[(rows[:, 0] > 0) & np.isfinite(rows[:, 0])]
    if not np.isfinite(rows).all():
        raise InputError("a value of its displacement RAOs is not a number")
    first_column = rows[:, 0]
    freq_by_axis = {
        "period (s)": 1 / first_column,
        "frequency (hz)": first_column,
        "frequency (rad/s)": first_column / (2 * np.pi),
    }
    freq = _declared(vessel_type, "WavesReferredToBy", freq_by_axis)

    amplitude = rows[:, 1::2]
    phase = rows[:, 2::2] * _declared(
        vessel_type, "RAOPhaseUnitsConvention", {"degrees": 1, "radians": 180 / np.pi}
    )
    phase *= _declared(vessel_type, "RAOPhaseConvention", {"leads": 1, "lags": -1})
    phase += _declared(vessel_type, "RAOPhaseRelativeToConvention", _PHASE_OF_EVENT)
    values = amplitude * np.exp(1j * np.radians(phase))
    values[:, IS_ROTATION] *= _radians_per_metre(vessel_type, freq, metres)[:, None]
    values *= [_declared(vessel_type, key, {ours: 1, opposite: -1}) for key, ours, opposite in _SIGNS]
    order = np.argsort(freq)
    return _Table(freq[order], values[order])


def _radians_per_metre(vessel_type: _Section, freq: Array, metres: float) -> Array:
    """One unit of the file's rotations, in radians per metre of the wave's amplitude, by frequency.

    Slope and steepness are those of a wave in deep water.
    """
    radians = _declared(vessel_type, "RAOResponseUnits", {"degrees": np.pi / 180, "radians": 1.0})
    with_default = {"RAOWaveUnit": "amplitude"} | vessel_type
    unit = _declared(with_default, "RAOWaveUnit", {name: name for name in _WAVE_UNITS})
    if unit == "amplitude":
        return np.full(freq.size, radians / metres)
    if "slope" in unit:  # An angle over an angle has no unit.
        return deep_wavenumber(freq)
    return np.asarray(radians * deep_wavenumber(freq) / np.pi)  # H/L is 2a k/2π.


def _turned(values: Array, degrees: Array) -> Array:
    """A round body's motions when the waves are turned by each angle, by angle, frequency and motion."""
    cos = np.cos(np.radians(degrees))[:, None]
    sin = np.sin(np.radians(degrees))[:, None]
    turned = np.tile(values, (degrees.size, 1, 1))
    for x, y in (_SURGE_AND_SWAY, _ROLL_AND_PITCH):
        turned[..., x] = cos * values[:, x] - sin * values[:, y]
        turned[..., y] = sin * values[:, x] + cos * values[:, y]
    return turned

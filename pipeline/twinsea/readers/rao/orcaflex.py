"""OrcaFlex's text data, which declares its units, phases, signs and symmetry."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import yaml

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.models.linear_theory import deep_wavenumber
from twinsea.models.vessel import Rao
from twinsea.readers.rao.entries import DEGREES, IS_ROTATION, METRES, from_going_to, gathered_rows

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
_FORE_AND_AFT = np.array([-1, 1, 1, 1, -1, -1])
_EVENTS = {"crest": 0, "trough": 180, "zero up-crossing": 90, "zero down-crossing": -90}
_SYMMETRIES = ("none", "xz plane", "yz plane", "xz and yz planes", "circular")
_WAVE_UNITS = ("amplitude", "max slope", "maximum slope", "max wave slope", "steepness", "wave steepness")
_ALL_ROUND = np.arange(0, 360, 5.0)
_UNSET = ("", "~")
_NUMBERS_IN_ROW = 13


def read(text: str) -> list[Rao]:
    """An RAO for each draught of each vessel type, and after those one for each further length of vessel."""
    try:
        model = yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        metres = _unit_of_length(model.get("General") or {})
        depth = (model.get("Environment") or {}).get("WaterDepth", "")
        found, further = [], []
        for kind in model["VesselTypes"]:
            for draught in kind["Draughts"]:
                if (draught.get("DisplacementRAOs") or {}).get("RAOs"):
                    rao = _rao(kind, draught["DisplacementRAOs"], metres)
                    rao = replace(rao, depth=None if depth in _UNSET else float(depth) * metres)
                    first, *others = _scales(kind, draught, model.get("Vessels") or [])
                    found.append(_scaled(rao, first))
                    further += [_scaled(rao, scale) for scale in others]
    except yaml.YAMLError as error:
        raise InputError(f"it is cut or damaged: {' '.join(str(error).split())}") from None
    except KeyError as error:
        raise InputError(
            f"its vessel type has no {error.args[0]}; save the model with all its data"
        ) from None
    except (TypeError, ValueError, AttributeError, StopIteration) as error:
        raise InputError(f"its vessel type is not laid out as OrcaFlex writes it ({error})") from None
    if not found:
        raise InputError("its table of displacement RAOs is empty; load RAOs are forces, not motions")
    return found + further


def _declared(section: _Section, key: str, meanings: dict[str, _Meaning]) -> _Meaning:
    word = str(section.get(key, "")).lower()
    if word not in meanings:
        raise InputError(f"its {key} is {word or 'absent'}; twinsea reads {' or '.join(meanings)}")
    return meanings[word]


def _unit_of_length(general: _Section) -> float:
    system = general.get("UnitsSystem", "SI")
    if system == "SI":
        return METRES["m"]
    if system == "US":
        return METRES["ft"]
    return _declared(general, "LengthUnits", METRES)


def _scales(kind: _Section, draught: _Section, vessels: list[_Section]) -> list[float]:
    """The lengths of the model's vessels of this type, over the type's own; those at this draught if any."""
    of_type = [vessel for vessel in vessels if vessel.get("VesselType") == kind.get("Name")]
    at_draught = [vessel for vessel in of_type if vessel.get("Draught") == draught.get("Name")]
    scales = []
    for vessel in at_draught or of_type[:1]:
        lengths = [section.get("Length", "") for section in (vessel, kind)]
        if any(length in _UNSET for length in lengths):
            scales.append(1.0)
        elif min(map(float, lengths)) > 0:
            scales.append(float(lengths[0]) / float(lengths[1]))
        else:
            raise InputError("the Length of a vessel, or of its type, is not above 0")
    return [*dict.fromkeys(scales)] or [1.0]


def _scaled(rao: Rao, scale: float) -> Rao:
    """By Froude's law, as OrcaFlex scales a type to a vessel."""
    if scale == 1:
        return rao
    values = rao.values / np.where(IS_ROTATION, scale, 1)
    scaled = replace(rao, freq=rao.freq / np.sqrt(scale), values=values)
    return scaled.noting(f"its vessel is {scale:.3g} times as long as the vessel type, and is scaled to that")


def _rao(kind: _Section, section: _Section, metres: float) -> Rao:
    tables = {float(entry["RAODirection"]): _table(kind, entry, metres) for entry in section["RAOs"]}
    if len(tables) < len(section["RAOs"]):
        raise InputError("it has two tables of displacement RAOs for one direction")
    freq = np.unique(np.concatenate([own for own, _ in tables.values()]))
    direction = np.array([*tables])
    # Each direction may have its own periods.
    values = np.array(
        [[np.interp(freq, own, motion) for motion in table.T] for own, table in tables.values()]
    )
    values = values.transpose(0, 2, 1)

    symmetry = _declared(kind, "Symmetry", {name: name for name in _SYMMETRIES})
    if symmetry == "circular":
        direction, values = _ALL_ROUND, _turned(values[0], _ALL_ROUND - direction[0])
    elif "yz" in symmetry:
        lacks_image = ~np.isin((180 - direction) % 360, direction % 360)
        values = np.r_[values, values[lacks_image] * _FORE_AND_AFT]
        direction = np.r_[direction, 180 - direction[lacks_image]]
    heading = from_going_to(np.repeat(direction, freq.size))
    rao = gathered_rows(np.tile(freq, direction.size), heading, values.reshape(-1, len(_SIGNS)))

    for degrees, (own, _) in tables.items():
        if own.size < freq.size:
            rao = rao.noting(
                f"its direction {degrees:g}° lacks some periods, which are filled from its others"
            )
    forward, to_port = (float(value) * metres for value in section.get("RAOOrigin", "00")[:2])
    if forward or to_port:
        rao = rao.noting(f"points count from its RAOOrigin, {forward:g} m forward and {to_port:g} m to port")
    return rao


def _table(kind: _Section, entry: _Section, metres: float) -> tuple[Array, Array]:
    """One direction's frequencies in rising order, and its six motions in our conventions."""
    listed = next(rows for key, rows in entry.items() if key.startswith("RAOPeriodOr"))
    if not listed or any(len(row) != _NUMBERS_IN_ROW for row in listed):
        raise InputError(f"a row of its displacement RAOs is not {_NUMBERS_IN_ROW} numbers")
    rows = np.array(listed, float)
    rows = rows[(rows[:, 0] > 0) & np.isfinite(rows[:, 0])]  # Without the limits of the period.
    if not np.isfinite(rows).all():
        raise InputError("a value of its displacement RAOs is not a number")
    first = rows[:, 0]
    axes = {"period (s)": 1 / first, "frequency (hz)": first, "frequency (rad/s)": first / (2 * np.pi)}
    freq = _declared(kind, "WavesReferredToBy", axes)

    phase = rows[:, 2::2] * _declared(kind, "RAOPhaseUnitsConvention", {"degrees": 1, "radians": 180 / np.pi})
    phase *= _declared(kind, "RAOPhaseConvention", {"leads": 1, "lags": -1})
    phase += _declared(kind, "RAOPhaseRelativeToConvention", _EVENTS)
    values = rows[:, 1::2] * np.exp(1j * np.radians(phase))
    values[:, IS_ROTATION] *= _radians_per_metre(kind, freq, metres)[:, None]
    values *= [_declared(kind, key, {ours: 1, opposite: -1}) for key, ours, opposite in _SIGNS]
    order = np.argsort(freq)
    return freq[order], values[order]


def _radians_per_metre(kind: _Section, freq: Array, metres: float) -> Array:
    """What one unit of the file's rotations is. Slope and steepness are those of a wave in deep water."""
    radians = _declared(kind, "RAOResponseUnits", {"degrees": DEGREES[-1], "radians": 1.0})
    unit = _declared({"RAOWaveUnit": "amplitude"} | kind, "RAOWaveUnit", {name: name for name in _WAVE_UNITS})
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
    for x, y in ((0, 1), (3, 4)):
        turned[..., x] = cos * values[:, x] - sin * values[:, y]
        turned[..., y] = sin * values[:, x] + cos * values[:, y]
    return turned

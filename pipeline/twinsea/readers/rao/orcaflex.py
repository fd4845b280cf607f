"""OrcaFlex's text data, which declares its units, phases, signs and symmetry."""

import re
from typing import Any

import numpy as np
import yaml

from twinsea.core.errors import InputError
from twinsea.models.vessel import Rao
from twinsea.readers.rao.entries import DEGREES, from_going_to, gathered_rows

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
_METRES = {"m": 1.0, "ft": 0.3048, "mm": 0.001, "cm": 0.01, "in": 0.0254}


def read(text: str) -> list[Rao]:
    try:
        model = yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        general = model.get("General", {})
        unit = {"SI": "m", "US": "ft"}.get(general.get("UnitsSystem", "SI")) or general["LengthUnits"]
        tables = [
            (vessel, draught.get("DisplacementRAOs", {}).get("RAOs"))
            for vessel in model["VesselTypes"]
            for draught in vessel["Draughts"]
        ]
        found = [_rao(vessel, table, _METRES[unit]) for vessel, table in tables if table]
    except yaml.YAMLError as error:
        raise InputError(f"it is cut or damaged: {' '.join(str(error).split())}") from None
    except (KeyError, TypeError, ValueError, AttributeError, StopIteration) as error:
        raise InputError(
            f"its vessel type is not laid out as OrcaFlex writes it ({type(error).__name__}: {error})"
        ) from None
    if not found:
        raise InputError("its table of displacement RAOs is empty; load RAOs are forces, not motions")
    return found


def _declared(vessel: dict[str, Any], key: str, meanings: dict[str, Any]) -> Any:
    if (word := str(vessel.get(key, "")).lower()) not in meanings:
        raise InputError(f"its {key} is {word or 'absent'}; twinsea reads {' or '.join(meanings)}")
    return meanings[word]


def _rao(vessel: dict[str, Any], table: list[dict[str, Any]], metres: float) -> Rao:
    rows = np.array(
        [
            [entry["RAODirection"], *row]
            for entry in table
            for row in next(v for k, v in entry.items() if re.match("RAOPeriodOr", k))
        ],
        float,
    )
    if rows.shape[1:] != (14,):
        raise InputError("a row of its displacement RAOs is not 13 numbers")
    rows = rows[(rows[:, 1] > 0) & np.isfinite(rows[:, 1])]
    axis = {
        "period (s)": 1 / rows[:, 1],
        "frequency (hz)": rows[:, 1],
        "frequency (rad/s)": rows[:, 1] / (2 * np.pi),
    }
    freq, direction = _declared(vessel, "WavesReferredToBy", axis), rows[:, 0]
    phase = rows[:, 3::2] * _declared(
        vessel, "RAOPhaseUnitsConvention", {"degrees": 1, "radians": 180 / np.pi}
    )
    phase *= _declared(vessel, "RAOPhaseConvention", {"leads": 1, "lags": -1})
    phase += _declared(vessel, "RAOPhaseRelativeToConvention", _EVENTS)
    values = (
        rows[:, 2::2]
        * np.exp(1j * np.radians(phase))
        * _declared(vessel, "RAOResponseUnits", {"degrees": DEGREES, "radians": 1})
    )
    values[:, 3:] /= _declared({"RAOWaveUnit": "amplitude"} | vessel, "RAOWaveUnit", {"amplitude": metres})
    values *= [_declared(vessel, key, {ours: 1, opposite: -1}) for key, ours, opposite in _SIGNS]
    if _declared(
        vessel, "Symmetry", {"none": False, "xz plane": False, "yz plane": True, "xz and yz planes": True}
    ):
        rest = ~np.isin((180 - direction) % 360, direction % 360)
        freq, direction = np.r_[freq, freq[rest]], np.r_[direction, 180 - direction[rest]]
        values = np.r_[values, values[rest] * _FORE_AND_AFT]
    return gathered_rows(freq, from_going_to(direction), values)

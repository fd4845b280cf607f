"""A pressure gauge's column, as metres of water over the sensor."""

import re

import numpy as np

from twinsea.core.arrays import Array
from twinsea.models.linear_theory import METRES_PER_DBAR
from twinsea.readers.table.table import Table

_LEAST_AIR = 9.3  # Metres of water that the air is worth, in the deepest low.
_ABSOLUTE, _GAUGE = (
    re.compile(r"(?i)\babs|_abs|psia|bara\b|[绝絕][对對]"),
    re.compile(r"(?i)ga[u]?ge\b|psig|barg\b|head|表压|sea.?pres"),
)


def head_of_water(table: Table, column: int) -> Array:
    hints, head = table.hints, table.quantity(column, "pressure")
    known, table.read_as["is_pressure"] = head[np.isfinite(head)], True
    if not known.size:
        return head
    if abs(known.mean()) < 0.2 * known.std():
        if hints.depth is None:
            raise table.error(
                f"column {table.label(column)} is a pressure with its mean taken off; set station.depth"
            )
        table.read_as["notes"].append("the pressure has no mean, so station.depth gives it")
        return np.asarray(head + hints.depth - hints.sensor_height)
    table.read_as["pressure_kind"] = "absolute" if _is_absolute(table, column, known) else "gauge"
    if table.read_as["pressure_kind"] == "gauge":
        table.read_as["notes"].append("gauge pressure")
        return head
    barometer = table.find("air_pressure")
    air = hints.air_pressure / 100 * METRES_PER_DBAR
    table.read_as["notes"].append(
        "absolute pressure, less " + ("the barometer's" if barometer else "input.air_pressure")
    )
    if barometer:
        table.take(barometer[:1], "air pressure")
        measured = table.numbers(barometer[:1])[:, 0]
        # In whatever unit: the air's pressure is always near one atmosphere.
        usual = np.median(measured[measured > 0]) if (measured > 0).any() else 1.0
        usual /= 10 ** np.round(np.log10(usual / 1013))
        air = usual / 100 * METRES_PER_DBAR if 850 < usual < 1090 else air
    return np.asarray(head - air)


def _is_absolute(table: Table, column: int, known: Array) -> bool:
    hints, name, usual = table.hints, table.names[column], np.median(known)
    if hints.pressure_kind:
        return hints.pressure_kind == "absolute"
    if np.quantile(known, 0.05) < _LEAST_AIR - 2 or usual < _LEAST_AIR:
        return False
    if _ABSOLUTE.search(name) or re.search(r"(?i)absolute|绝对", table.title):
        return True
    if hints.depth is not None:
        return bool(usual - (hints.depth - hints.sensor_height) > 5)
    if _GAUGE.search(name):
        return False
    raise table.question(
        f"column {table.label(column)} is worth {usual:.1f} m of water, which may include the air's pressure;"
        " set input.pressure_kind to gauge or absolute, or give station.depth",
        {"pressure_kind": "gauge"},
    )

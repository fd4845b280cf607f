"""A pressure gauge's column, as metres of water over the sensor."""

import re

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.messages import Message
from twinsea.models.linear_theory import METRES_PER_DBAR
from twinsea.readers.table.table import Table

_ABSOLUTE = re.compile(r"(?i)\babs|_abs|psia|bara\b|[绝絕][对對]")
_GAUGE = re.compile(r"(?i)ga[u]?ge\b|psig|barg\b|head|表压|sea.?pres")

# In metres of water.
_LEAST_AIR_METRES = 9.3  # In the deepest low.
_LEAST_ABSOLUTE_TROUGH_METRES = _LEAST_AIR_METRES - 2
_HALF_THE_AIR_METRES = 5
_TROUGH_QUANTILE = 0.05
_LEAST_MEAN_IN_SIGMAS = 0.2  # A smaller mean has been taken off.

_HPA_PER_DBAR = 100
_ATMOSPHERE_HPA = 1013
_LOWEST_AIR_HPA = 850
_HIGHEST_AIR_HPA = 1090


def head_of_water(table: Table, column: int) -> Array:
    """Take the column, and give it without the air's pressure. One with no mean gets that of its depth.

    How it was read is noted in `table.read_as`.
    """
    hints = table.hints
    head = table.quantity(column, "pressure")
    table.read_as["is_pressure"] = True
    known = head[np.isfinite(head)]
    if not known.size:
        return head
    if abs(known.mean()) < _LEAST_MEAN_IN_SIGMAS * known.std():
        if hints.depth is None:
            raise table.error(
                Message(
                    "column {column} is a pressure with its mean taken off; set station.depth",
                    column=table.label(column),
                )
            )
        table.read_as["notes"].append(Message("the pressure has no mean, so station.depth gives it"))
        return np.asarray(head + hints.depth - hints.sensor_height)
    if _is_absolute(table, column, known):
        table.read_as["pressure_kind"] = "absolute"
        return np.asarray(head - _air_hpa(table) / _HPA_PER_DBAR * METRES_PER_DBAR)
    table.read_as["pressure_kind"] = "gauge"
    table.read_as["notes"].append(Message("gauge pressure"))
    return head


def _air_hpa(table: Table) -> float:
    """The median of the table's barometer, if it has one that is plausible; else `input.air_pressure`.

    A note may be added to `table.read_as`.
    """
    barometer = table.find("air_pressure")[:1]
    if not barometer:
        table.read_as["notes"].append(Message("absolute pressure, less input.air_pressure"))
        return table.hints.air_pressure
    table.read_as["notes"].append(Message("absolute pressure, less the barometer's"))
    table.take(barometer, "air pressure")
    readings = table.numbers(barometer)[:, 0]
    readings = readings[readings > 0]
    median = np.median(readings) if readings.size else 1.0
    # The air's pressure is always near one atmosphere, which shows its unit's power of ten.
    hpa = median / 10 ** np.round(np.log10(median / _ATMOSPHERE_HPA))
    return float(hpa) if _LOWEST_AIR_HPA < hpa < _HIGHEST_AIR_HPA else table.hints.air_pressure


def _is_absolute(table: Table, column: int, head: Array) -> bool:
    """Whether `head`, in metres of water, includes the air's pressure. The user is asked if nothing tells."""
    hints = table.hints
    if hints.pressure_kind:
        return hints.pressure_kind == "absolute"
    usual = np.median(head)
    if np.quantile(head, _TROUGH_QUANTILE) < _LEAST_ABSOLUTE_TROUGH_METRES or usual < _LEAST_AIR_METRES:
        return False
    name = table.names[column]
    if _ABSOLUTE.search(name) or re.search(r"(?i)absolute|绝对", table.title):
        return True
    if hints.depth is not None:
        return bool(usual - (hints.depth - hints.sensor_height) > _HALF_THE_AIR_METRES)
    if _GAUGE.search(name):
        return False
    cause = Message(
        "column {column} is worth {head} m of water, which may include the air's pressure; "
        "set input.pressure_kind to gauge or absolute, or give station.depth",
        column=table.label(column),
        head=f"{usual:.1f}",
    )
    raise table.question(cause, {"pressure_kind": "gauge"})

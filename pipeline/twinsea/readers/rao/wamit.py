"""WAMIT's .4, which HAMS writes too. It holds bare numbers: what they mean is in the .out file beside it."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from twinsea.config.operations import RAO_AXES, RaoAxis
from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.models._convention import GRAVITY
from twinsea.models.linear_theory import deep_wavenumber
from twinsea.models.vessel import Rao
from twinsea.parsing.source import floats, spaced
from twinsea.readers.rao.entries import IS_ROTATION, Stated, from_going_to, gathered, numbers, unit_of_length

_COLUMNS = 7
_SURGE = 1
_HEAVE = 3
_PITCH = 5
_NUMBER = r"([-+]?\d*\.?\d+(?:E[-+]?\d+)?)"
_SAME_PERIOD = 1e-3
_FOLLOWS = 0.25  # How near to 1 a motion is, over the wave's own, when it follows the wave.
_LONGER_THAN_ANY_FREQUENCY = 12
_HIGHEST_LONG_WAVE = 0.7  # rad/s


@dataclass(frozen=True)
class _Log:
    """What the .out file says, in metres and degrees."""

    ulen: float | None
    depth: float | None
    periods: Array
    turns: list[float]
    """Each body's PHIBODY: its x axis, anticlockwise from the global one that headings are given from."""

    @classmethod
    def of(cls, text: str) -> Self:
        scales = re.search(rf"Gravity: +{_NUMBER} +Length scale: +{_NUMBER}", text)
        metres = unit_of_length(float(scales[1])) if scales else np.nan
        depth = None
        if re.search(r"Water depth: +infinite", text):
            depth = np.inf
        elif scales and (finite := re.search(rf"Water depth: +{_NUMBER}", text)):
            depth = float(finite[1]) * metres if float(finite[1]) > 0 else np.inf
        return cls(
            ulen=float(scales[2]) * metres if scales else None,
            depth=depth,
            periods=np.array(re.findall(rf"Wave period \(sec\) = +{_NUMBER}", text), float),
            turns=[float(turn) for turn in re.findall(rf"PHIBODY *= *{_NUMBER}", text)],
        )


def is_numeric(text: str) -> bool:
    return any(len(floats(line)) == _COLUMNS for line in spaced(text[:2000]).split("\n")[:3])


def read(text: str, log_text: str, stated: Stated) -> list[Rao]:
    table = _table(text)
    log = _Log.of(log_text)
    ulen = stated.length or log.ulen
    depth = stated.depth or log.depth
    freq = _frequencies(table, log.periods, ulen or 1, depth, stated.axis)

    _, direction, mode, _, _, real, imaginary = table.T
    body, motion = np.divmod(mode.astype(int) - 1, 6)
    value = (real + 1j * imaginary) / np.where(IS_ROTATION[motion], ulen or 1, 1)
    notes = []
    if not ulen and IS_ROTATION[motion].any():
        if not _tilts_with_slope(table[freq == freq.min()], freq.min(), ulen=1):
            raise InputError(
                "its rotations are scaled by ULEN; put WAMIT's .out file beside it, or set rao_length"
            )
        notes.append("it has no .out file; its pitch in long waves shows that ULEN is 1 m")
    if stated.length and log.ulen and not np.isclose(stated.length, log.ulen, rtol=1e-3):
        notes.append(f"its .out file gives a ULEN of {log.ulen:g} m, but rao_length is used")

    found = []
    for number in np.unique(body):
        rows = body == number
        from_bow = direction[rows] - _turn_of(number, log.turns)
        rao = gathered(freq[rows], from_going_to(from_bow), motion[rows], value[rows])
        found.append(replace(rao, depth=depth, unit_of_length=ulen).noting(*notes))
    return found


def _table(text: str) -> Array:
    """Rows of column 1, heading, mode, modulus, phase, and the real and imaginary parts."""
    lines = enumerate(spaced(text).split("\n"), 1)
    table = np.array(
        [numbers(line, n, _COLUMNS) for n, line in lines if line.strip() and "WAMIT" not in line]
    )
    table = table[table[:, 0] > 0]  # 0 and -1 stand for the limits of the period.
    if not len(table) or (table[:, 2] < 1).any():
        raise InputError("it has no positive period, or a mode below 1")
    return table


def _turn_of(body: int, turns: list[float]) -> float:
    if body < len(turns):
        return turns[body]
    if any(turns):
        raise InputError(f"its .out file turns the bodies' axes, but gives no PHIBODY for body {body + 1}")
    return 0


def _frequencies(
    table: Array, periods: Array, ulen: float, depth: float | None, axis: RaoAxis | None
) -> Array:
    """In Hz, for each row. The .out file's periods show what column 1 holds; else a setting or long waves."""
    first = table[:, 0]
    if axis and axis not in RAO_AXES:
        raise InputError(f"rao_axis must be one of {', '.join(RAO_AXES)}")
    if axis == "wavenumber" and depth is None:
        raise InputError("its wavenumbers need the water depth: set rao_depth, or rao_axis: deep_wavenumber")
    wavenumber = first / ulen
    readings = {
        "period": 1 / first,
        "rad/s": first / (2 * np.pi),
        "Hz": first,
        "deep_wavenumber": np.sqrt(GRAVITY * wavenumber) / (2 * np.pi),
        "wavenumber": np.sqrt(GRAVITY * wavenumber * np.tanh(wavenumber * (depth or np.inf))) / (2 * np.pi),
    }
    if not periods.size:
        return np.asarray(readings[axis or _axis_by_long_waves(table, readings, ulen)])
    for name in [axis] if axis else readings:
        if np.abs(np.unique(readings[name])[:, None] * periods - 1).min(-1).max() < _SAME_PERIOD:
            return np.asarray(readings[name])
    if axis:
        raise InputError(f"with rao_axis: {axis}, its periods are not those of the .out file beside it")
    raise InputError(
        "column 1 matches none of the periods in the .out file beside it, which may be another run's; "
        "if you remove that file, set rao_axis and rao_length"
    )


def _axis_by_long_waves(table: Array, readings: dict[str, Array], ulen: float) -> str:
    """Heave shows at which end the long waves are. If that is the low end, their slope tells the rest."""
    first = table[:, 0]
    lowest = table[first == first.min()]
    follows_at_lowest = _heaves_with_wave(lowest)
    follows_at_highest = _heaves_with_wave(table[first == first.max()])
    if not follows_at_lowest and (first.max() > _LONGER_THAN_ANY_FREQUENCY or follows_at_highest):
        return "period"
    if follows_at_lowest and not follows_at_highest and first.min() < _HIGHEST_LONG_WAVE:
        others = ("rad/s", "Hz", "deep_wavenumber")
        fitting = [name for name in others if _tilts_with_slope(lowest, readings[name].min(), ulen)]
        if fitting == ["rad/s"]:
            return "rad/s"
    if first.min() > 1 and first.max() > _LONGER_THAN_ANY_FREQUENCY and follows_at_highest:
        return "period"
    raise InputError(
        "it is not clear what column 1 holds; put WAMIT's .out file beside it, or set rao_axis to one of "
        + ", ".join(RAO_AXES)
    )


def _heaves_with_wave(rows: Array) -> bool:
    heave = rows[rows[:, 2] == _HEAVE, 3]
    return bool(heave.size and abs(np.median(heave) - 1) < _FOLLOWS)


def _tilts_with_slope(rows: Array, freq: float, ulen: float) -> bool:
    """Shallow water steepens a wave by the factor by which it widens the orbits, which surge then shows."""
    tilt = rows[rows[:, 2] == _PITCH, 3].max(initial=0) / ulen
    orbit = rows[rows[:, 2] == _SURGE, 3].max(initial=1)
    return bool(abs(tilt / (deep_wavenumber(np.array(freq)) * orbit) - 1) < _FOLLOWS)

"""WAMIT's .4, which HAMS writes too.

A row is a period, a frequency or a wavenumber, and then the heading, the mode, the modulus, the phase, and
the real and imaginary parts. These are bare numbers: the .out file beside it shows what column 1 holds, and
gives ULEN, the length by which rotations are scaled.
"""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from twinsea.config.operations import MOTIONS, RAO_AXES, RaoAxis
from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.models._convention import GRAVITY
from twinsea.models.linear_theory import deep_wavenumber
from twinsea.models.vessel import Rao
from twinsea.parsing.source import floats, with_spaces_between_cells
from twinsea.readers.rao.entries import (
    IS_ROTATION,
    RaoSettings,
    from_going_to,
    numbers_in_line,
    rao_from_values,
    unit_of_length,
)

# The columns, counted from 0. What messages call column 1 is the axis.
_COLUMN_COUNT = 7
_AXIS = 0
_MODE = 2
_MODULUS = 3

# The first body's modes. Each further body has the next six numbers.
_SURGE = 1
_HEAVE = 3
_PITCH = 5

# A row is looked for in this much of the file's start.
_SEARCHED_CHARACTERS = 2000
_SEARCHED_LINES = 3

_NUMBER = r"([-+]?\d*\.?\d+(?:E[-+]?\d+)?)"
_PERIOD_TOLERANCE = 1e-3  # Relative.
_ULEN_TOLERANCE = 1e-3  # Relative.
_FOLLOWING_TOLERANCE = 0.25  # How near to 1 a motion is, over the wave's own, when it follows the wave.
_ABOVE_ANY_FREQUENCY = 12  # A value above this in column 1 is a period.
_HIGHEST_LONG_WAVE_OMEGA = 0.7  # rad/s


@dataclass(frozen=True)
class _Log:
    """What the .out file says, in metres, seconds and degrees."""

    ulen: float | None
    depth: float | None
    periods: Array
    turns: list[float]
    """Each body's PHIBODY: its x axis, anticlockwise from the global one that headings are given from."""

    @classmethod
    def of(cls, text: str) -> Self:
        scales = re.search(rf"Gravity: +{_NUMBER} +Length scale: +{_NUMBER}", text)
        ulen = None
        depth = None
        if scales:
            metres = unit_of_length(gravity=float(scales[1]))
            ulen = float(scales[2]) * metres
            if match := re.search(rf"Water depth: +{_NUMBER}", text):
                stated_depth = float(match[1])
                depth = stated_depth * metres if stated_depth > 0 else np.inf
        if re.search(r"Water depth: +infinite", text):
            depth = np.inf
        return cls(
            ulen=ulen,
            depth=depth,
            periods=np.array(re.findall(rf"Wave period \(sec\) = +{_NUMBER}", text), float),
            turns=[float(turn) for turn in re.findall(rf"PHIBODY *= *{_NUMBER}", text)],
        )


def is_numeric(text: str) -> bool:
    """Whether the text starts with rows like a .4 file's."""
    lines = with_spaces_between_cells(text[:_SEARCHED_CHARACTERS]).split("\n")[:_SEARCHED_LINES]
    return any(len(floats(line)) == _COLUMN_COUNT for line in lines)


def read(text: str, log_text: str, settings: RaoSettings) -> list[Rao]:
    """An RAO for each body. `log_text` is that of the .out file, and is empty if there is none."""
    table = _table(text)
    log = _Log.of(log_text)
    ulen = settings.length or log.ulen
    depth = settings.depth or log.depth
    freq = _frequencies(table, log.periods, ulen or 1, depth, settings.axis)

    _, direction, mode, _, _, real, imaginary = table.T
    body, motion = np.divmod(mode.astype(int) - 1, len(MOTIONS))
    value = (real + 1j * imaginary) / np.where(IS_ROTATION[motion], ulen or 1, 1)
    notes = []
    if not ulen and IS_ROTATION[motion].any():
        if not _tilts_with_slope(table[freq == freq.min()], freq.min(), ulen=1):
            raise InputError(
                "its rotations are scaled by ULEN; put WAMIT's .out file beside it, or set rao_length"
            )
        notes.append(Message("it has no .out file; its pitch in long waves shows that ULEN is 1 m"))
    if settings.length and log.ulen and not np.isclose(settings.length, log.ulen, rtol=_ULEN_TOLERANCE):
        notes.append(
            Message("its .out file gives a ULEN of {ulen} m, but rao_length is used", ulen=f"{log.ulen:g}")
        )

    raos = []
    for number in np.unique(body):
        rows = body == number
        from_bow = direction[rows] - _turn_of(number, log.turns)
        rao = rao_from_values(freq[rows], from_going_to(from_bow), motion[rows], value[rows])
        raos.append(replace(rao, depth=depth, unit_of_length=ulen).with_warnings(*notes))
    return raos


def _table(text: str) -> Array:
    """The file's numbers, by row and column."""
    rows = []
    for number, line in enumerate(with_spaces_between_cells(text).split("\n"), 1):
        if line.strip() and "WAMIT" not in line:
            rows.append(numbers_in_line(line, number, _COLUMN_COUNT))
    table = np.array(rows)
    table = table[table[:, _AXIS] > 0]  # 0 and -1 stand for the limits of the period.
    if not len(table) or (table[:, _MODE] < 1).any():
        raise InputError("it has no positive period, or a mode below 1")
    return table


def _turn_of(body: int, turns: list[float]) -> float:
    """The PHIBODY of the body with this index, in degrees."""
    if body < len(turns):
        return turns[body]
    if any(turns):
        raise InputError(f"its .out file turns the bodies' axes, but gives no PHIBODY for body {body + 1}")
    return 0


def _frequencies(
    table: Array, periods: Array, ulen: float, depth: float | None, axis: RaoAxis | None
) -> Array:
    """The frequency of each row, in Hz.

    What column 1 holds is shown by the .out file's `periods`. Without them it is `axis`, or else is inferred
    from the motions in long waves.
    """
    if axis and axis not in RAO_AXES:
        raise InputError(f"rao_axis must be one of {', '.join(RAO_AXES)}")
    if axis == "wavenumber" and depth is None:
        raise InputError("its wavenumbers need the water depth: set rao_depth, or rao_axis: deep_wavenumber")
    freq_by_axis = _freq_by_axis(table[:, _AXIS], ulen, depth)
    if not periods.size:
        return freq_by_axis[axis or _axis_by_long_waves(table, freq_by_axis, ulen)]
    candidates = [freq_by_axis[axis]] if axis else list(freq_by_axis.values())
    for freq in candidates:
        misfit_to_nearest_period = np.abs(np.unique(freq)[:, None] * periods - 1).min(-1)
        if misfit_to_nearest_period.max() < _PERIOD_TOLERANCE:
            return freq
    if axis:
        raise InputError(f"with rao_axis: {axis}, its periods are not those of the .out file beside it")
    raise InputError(
        "column 1 matches none of the periods in the .out file beside it, which may be another run's; "
        "if you remove that file, set rao_axis and rao_length"
    )


def _freq_by_axis(column: Array, ulen: float, depth: float | None) -> dict[str, Array]:
    """The frequencies in Hz, for each thing that column 1 may hold."""
    wavenumber = column / ulen
    return {
        "period": 1 / column,
        "rad/s": column / (2 * np.pi),
        "Hz": column,
        "deep_wavenumber": np.sqrt(GRAVITY * wavenumber) / (2 * np.pi),
        "wavenumber": np.sqrt(GRAVITY * wavenumber * np.tanh(wavenumber * (depth or np.inf))) / (2 * np.pi),
    }


def _axis_by_long_waves(table: Array, freq_by_axis: dict[str, Array], ulen: float) -> str:
    """What column 1 holds, if the motions show it to be periods or rad/s.

    The long waves are at the end of the column where the body heaves with the wave. At the high end they
    mean periods. At the low end they mean rad/s, if no other unit also makes the pitch fit the wave's slope.
    """
    column = table[:, _AXIS]
    lowest_rows = table[column == column.min()]
    follows_at_lowest = _heaves_with_wave(lowest_rows)
    follows_at_highest = _heaves_with_wave(table[column == column.max()])
    is_beyond_frequencies = column.max() > _ABOVE_ANY_FREQUENCY
    if not follows_at_lowest and (is_beyond_frequencies or follows_at_highest):
        return "period"
    if follows_at_lowest and not follows_at_highest and column.min() < _HIGHEST_LONG_WAVE_OMEGA:
        rising_axes = ("rad/s", "Hz", "deep_wavenumber")
        fitting = [
            axis for axis in rising_axes if _tilts_with_slope(lowest_rows, freq_by_axis[axis].min(), ulen)
        ]
        if fitting == ["rad/s"]:
            return "rad/s"
    if column.min() > 1 and is_beyond_frequencies and follows_at_highest:
        return "period"
    raise InputError(
        "it is not clear what column 1 holds; put WAMIT's .out file beside it, or set rao_axis to one of "
        + ", ".join(RAO_AXES)
    )


def _heaves_with_wave(rows: Array) -> bool:
    """Whether the heave in `rows` is about the wave's amplitude."""
    heave = rows[rows[:, _MODE] == _HEAVE, _MODULUS]
    return bool(heave.size and abs(np.median(heave) - 1) < _FOLLOWING_TOLERANCE)


def _tilts_with_slope(rows: Array, freq: float, ulen: float) -> bool:
    """Whether the largest pitch in `rows` is about the slope of a wave of `freq` Hz.

    The depth is not needed: shallow water steepens a wave by the factor by which it widens the orbits, and
    the surge shows that factor.
    """
    tilt = rows[rows[:, _MODE] == _PITCH, _MODULUS].max(initial=0) / ulen
    orbit = rows[rows[:, _MODE] == _SURGE, _MODULUS].max(initial=1)
    return bool(abs(tilt / (deep_wavenumber(np.array(freq)) * orbit) - 1) < _FOLLOWING_TOLERANCE)

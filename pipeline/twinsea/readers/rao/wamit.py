"""WAMIT's .4: rotations are in radians for each wave amplitude over ULEN, which only the .out file gives."""

import re
from dataclasses import replace

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.models.vessel import Rao
from twinsea.parsing.source import floats, spaced
from twinsea.readers.rao.entries import from_going_to, gathered, numbers


def is_numeric(text: str) -> bool:
    return any(len(floats(line)) == 7 for line in spaced(text[:2000]).split("\n")[:3])


def read(text: str, log: str, length: float | None) -> list[Rao]:
    lines = [
        (line, n)
        for n, line in enumerate(spaced(text).split("\n"), 1)
        if line.strip() and "WAMIT" not in line
    ]
    table = np.array([numbers(*line, 7) for line in lines])
    table = table[table[:, 0] > 0]  # 0 and -1 stand for the limits of the period.
    if not len(table) or (table[:, 2] < 1).any():
        raise InputError("it has no positive period, or a mode below 1")
    _, heading, mode, _, _, real, imaginary = table.T
    stated = re.search(r"Gravity: +([\d.]+) +Length scale: +([\d.]+)", log)
    ulen = length or (stated and float(stated[2]) * (0.3048 if stated[1].startswith("32.") else 1))
    freq, (body, motion) = _frequencies(table, log), np.divmod(mode.astype(int) - 1, 6)
    value = (real + 1j * imaginary) / np.where(motion > 2, ulen or 1, 1)
    found = [
        gathered(freq[rows], from_going_to(heading[rows]), motion[rows], value[rows])
        for rows in (body == n for n in np.unique(body))
    ]
    if ulen or not (motion > 2).any():
        return found
    pitch = np.abs(value[(motion == 4) & (freq == freq.min())]).max(initial=0)
    if not 0.8 < pitch / ((2 * np.pi * freq.min()) ** 2 / 9.81) < 1.25:
        raise InputError(
            "its rotations are scaled by ULEN; put WAMIT's .out file beside it, or set rao_length"
        )
    return [
        replace(
            rao,
            warnings=("it has no .out file; its pitch in long waves shows that ULEN is 1 m", *rao.warnings),
        )
        for rao in found
    ]


def _frequencies(table: Array, log: str) -> Array:
    """Column 1 holds periods or rad/s. The log tells which; else the end where heave follows the wave."""
    first, heave = table[:, 0], table[table[:, 2] == 3]
    periods = np.array(re.findall(r"Wave period \(sec\) = +([\d.]+E[-+]\d+)", log), float)
    for freq in (1 / first, first / (2 * np.pi)):
        if periods.size and np.abs(np.unique(freq)[:, None] * periods - 1).min(-1).max() < 1e-3:
            return np.asarray(freq)
    low, high = (
        abs(np.median(heave[heave[:, 0] == end, 3]) - 1) < 0.25 if len(heave) else False
        for end in (first.min(), first.max())
    )
    if first.max() > 12 or (high and not low and first.min() > 1):
        return np.asarray(1 / first)
    if low and not high and first.min() < 0.7:
        return np.asarray(first / (2 * np.pi))
    raise InputError(
        "it is not clear whether column 1 holds periods or frequencies; put WAMIT's .out file beside it"
    )

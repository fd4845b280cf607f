"""AQWA's .LIS: phases lag, rotations are in degrees, and each structure's origin is its centre of gravity."""

import re

import numpy as np

from twinsea.core.errors import InputError
from twinsea.models.vessel import Rao
from twinsea.readers.rao.entries import DEGREES, from_going_to, gathered_rows, numbers


def read(text: str) -> list[Rao]:
    gravity = re.search(r"ACCELERATION DUE TO GRAVITY[ .]*= *([\d.]+)", text)
    metres = 0.3048 if gravity and gravity[1].startswith("32.") else 1.0
    if gravity and not gravity[1].startswith(("9.", "32.")):
        raise InputError(f"its gravity is {gravity[1]}, so its lengths are neither metres nor feet")
    structures: dict[str, list[list[float]]] = {}
    structure, is_wanted, direction = "1", False, np.nan
    for number, line in enumerate(text.split("\n"), 1):
        if "* * *" in line or "VARIATION" in line:
            is_wanted = line.strip().startswith("R.A.O.S-VARIATION WITH WAVE PERIOD")
            structure = next(iter(re.findall(r"STRUCTURE(\d+)", line.replace(" ", ""))), structure)
        elif is_wanted and re.match(r"\s+\d*\.\d", line):
            row = numbers(line, number, 14, 15)
            direction = row.pop(2) if len(row) == 15 else direction
            structures.setdefault(structure, []).append([direction, *row])
    if not structures:
        raise InputError("it has no table R.A.O.S-VARIATION WITH WAVE PERIOD/FREQUENCY")
    found = []
    for rows in map(np.array, structures.values()):
        values = (
            rows[:, 3::2]
            * np.exp(-1j * np.radians(rows[:, 4::2]))
            * DEGREES
            / [1, 1, 1, metres, metres, metres]
        )
        # Of period and frequency, the one with more digits.
        freq = np.where(rows[:, 1] > 10 * rows[:, 2], 1 / rows[:, 1], rows[:, 2] / (2 * np.pi))
        found.append(gathered_rows(freq, from_going_to(rows[:, 0]), values))
    return found

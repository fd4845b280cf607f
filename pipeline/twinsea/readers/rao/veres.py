"""VERES's .re1: x runs aft and y to starboard, heading 0 is a head sea, and rotations are in radians."""

import numpy as np

from twinsea.core.errors import InputError
from twinsea.models.vessel import Rao
from twinsea.parsing.source import spaced
from twinsea.readers.rao.entries import IS_ROTATION, gathered, numbers, unit_of_length

_TITLE_LINES = 6
_HALF_TURN = np.array([-1, -1, 1, -1, -1, 1])
_AT_REST = 0.01


def read(text: str) -> Rao:
    title = text.partition("\n")[0].strip(' \t\r",;')
    names_its_content = any(word in title.upper() for word in ("TRANSFER", "FORCE", "LOAD"))
    if names_its_content and not title.upper().startswith("MOTION"):
        raise InputError(f"line 1 says that it holds {title[:70]!r}; the motions are in the .re1 file")
    body = spaced(text.split("\n", _TITLE_LINES)[-1]).split("\n")
    lines = iter([(line, number) for number, line in enumerate(body, _TITLE_LINES + 1) if line.strip()])

    def take(*counts: int) -> list[float]:
        if not (line := next(lines, None)):
            raise InputError("it is cut short")
        return numbers(*line, *counts)

    _density, gravity = take(2)
    _length, _beam, _draught = take(3)
    _centre_of_gravity = take(2)
    speeds, headings, frequencies, motions = map(int, take(4))
    rows = []
    for _ in range(speeds):
        speed = take(1, 3, 5)[0]
        for _ in range(headings):
            heading = take(1)[0]
            for _ in range(frequencies):
                omega = take(1)[0]
                rows += [[speed, heading, omega, *take(3)] for _ in range(motions)]

    at_rest = [row[1:] for row in rows if abs(row[0]) < _AT_REST and 1 <= row[3] <= 6]
    if not at_rest:
        raise InputError("it has no RAOs at zero speed")
    anticlockwise, omegas, dof, real, imaginary = np.array(at_rest).T
    motion = dof.astype(int) - 1
    value = (real + 1j * imaginary) * _HALF_TURN[motion]
    value[IS_ROTATION[motion]] /= unit_of_length(gravity)
    return gathered(omegas / (2 * np.pi), -anticlockwise, motion, value)

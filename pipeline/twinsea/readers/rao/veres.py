"""VERES's .re1: x runs aft and y to starboard, heading 0 is a head sea, and rotations are in radians."""

import numpy as np

from twinsea.core.errors import InputError
from twinsea.models.vessel import Rao
from twinsea.parsing.source import spaced
from twinsea.readers.rao.entries import gathered, numbers

_TITLE_LINES = 6
_HALF_TURN = np.array([-1, -1, 1, -1, -1, 1])


def read(text: str) -> Rao:
    body = spaced(text.split("\n", _TITLE_LINES)[-1]).split("\n")
    lines = iter([(line, n) for n, line in enumerate(body, _TITLE_LINES + 1) if line.strip()])

    def take(*counts: int) -> list[float]:
        if not (line := next(lines, None)):
            raise InputError("it is cut short")
        return numbers(*line, *counts)

    for count in (2, 3, 2):
        take(count)
    speeds, headings, frequencies, motions = map(int, take(4))
    rows = []
    for _ in range(speeds):
        speed = take(1, 3, 5)[0]
        for _ in range(headings):
            heading = take(1)[0]
            for _ in range(frequencies):
                omega = take(1)[0]
                rows += [[speed, heading, omega, *take(3)] for _ in range(motions)]
    at_rest = [row[1:] for row in rows if abs(row[0]) < 0.01 and 1 <= row[3] <= 6]
    if not at_rest:
        raise InputError("it has no RAOs at zero speed")
    turned, omegas, motion, real, imaginary = np.array(at_rest).T
    index = motion.astype(int) - 1
    return gathered(omegas / (2 * np.pi), -turned, index, (real + 1j * imaginary) * _HALF_TURN[index])

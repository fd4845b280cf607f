"""VERES's .re1: x runs aft and y to starboard, heading 0 is a head sea, and rotations are in radians.

Six lines of title and four of the vessel and the counts come first. Then lines of numbers are nested by
speed, heading and frequency, down to one line for each motion: its number, and its real and imaginary parts.
"""

from typing import NamedTuple

import numpy as np

from twinsea.config.operations import MOTIONS
from twinsea.core.errors import InputError
from twinsea.models.vessel import Rao
from twinsea.parsing.source import with_spaces_between_cells
from twinsea.readers.rao.entries import IS_ROTATION, numbers_in_line, rao_from_values, unit_of_length

_TITLE_LINES = 6
# What each motion is multiplied by when the axes are turned half round the vertical, into ours.
_HALF_TURN = np.array([-1, -1, 1, -1, -1, 1])
_SPEED_AT_REST = 0.01  # Any speed below this.


class _Entry(NamedTuple):
    heading: float
    """In degrees, anticlockwise."""
    omega: float
    """In rad/s."""
    dof: float
    """The motion's number, from 1."""
    real: float
    imaginary: float


class _NumberLines:
    """The lines below the title, to be taken one after another."""

    def __init__(self, text: str) -> None:
        body = with_spaces_between_cells(text.split("\n", _TITLE_LINES)[-1])
        self._lines = enumerate(body.split("\n"), _TITLE_LINES + 1)

    def take(self, *counts: int) -> list[float]:
        """The numbers of the next line that is not blank, which must be as many as one of `counts`."""
        for number, line in self._lines:
            if line.strip():
                return numbers_in_line(line, number, *counts)
        raise InputError("it is cut short")


def read(text: str) -> Rao:
    title = text.partition("\n")[0].strip(' \t\r",;')
    names_its_content = any(word in title.upper() for word in ("TRANSFER", "FORCE", "LOAD"))
    if names_its_content and not title.upper().startswith("MOTION"):
        raise InputError(f"line 1 says that it holds {title[:70]!r}; the motions are in the .re1 file")

    lines = _NumberLines(text)
    _density, gravity = lines.take(2)
    _length, _beam, _draught = lines.take(3)
    _centre_of_gravity = lines.take(2)
    entries = _entries_at_rest(lines)
    if not entries:
        raise InputError("it has no RAOs at zero speed")
    anticlockwise, omega, dof, real, imaginary = np.array(entries).T
    motion = dof.astype(int) - 1
    value = (real + 1j * imaginary) * _HALF_TURN[motion]
    value[IS_ROTATION[motion]] /= unit_of_length(gravity)
    return rao_from_values(omega / (2 * np.pi), -anticlockwise, motion, value)


def _entries_at_rest(lines: _NumberLines) -> list[_Entry]:
    """Take the line of counts and all that follow, and keep the six rigid motions at zero speed."""
    speed_count, heading_count, frequency_count, motion_count = map(int, lines.take(4))
    entries = []
    for _ in range(speed_count):
        speed = lines.take(1, 3, 5)[0]
        for _ in range(heading_count):
            heading = lines.take(1)[0]
            for _ in range(frequency_count):
                omega = lines.take(1)[0]
                for _ in range(motion_count):
                    dof, real, imaginary = lines.take(3)
                    if abs(speed) < _SPEED_AT_REST and 1 <= dof <= len(MOTIONS):
                        entries.append(_Entry(heading, omega, dof, real, imaginary))
    return entries

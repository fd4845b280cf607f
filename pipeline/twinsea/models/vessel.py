"""A vessel's response amplitude operator in our convention, and what it makes of a directional sea."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.bands import Bands

DIRECTIONS = 72  # Of the even grid that gains are put on.
_MIRROR = np.array([1, -1, 1, -1, 1, -1])
_WIDEST_STEP = 90.5
_WITHIN_BAND = (np.arange(16) + 0.5) / 16 - 0.5
_SHRINK = 0.99999
_REFLECTIONS = 4
_FLOOR = np.complex64(1e-12 + 1e-12j)  # Keeps dying moments from the subnormal numbers, which are slow.


@dataclass(frozen=True, eq=False)
class Rao:
    """Motions for a wave of 1 m amplitude, with x forward, y to port and z up."""

    freq: Array
    """In Hz, rising."""
    heading: Array
    """Where the waves come from, in degrees clockwise from the bow; rising, from 0 to under 360."""
    values: Array
    """Complex, by frequency, heading and motion, in m or radians, with phases that lead; NaN if absent."""
    warnings: tuple[str, ...] = ()
    """What the file left open, and where it departs from the limits of long waves."""
    depth: float | None = None
    """The water depth in m that it was computed for, if that is known. Deep water is infinite."""
    unit_of_length: float | None = None
    """The length in m that its file's rotations were scaled by, in a format where that may be unstated."""

    @classmethod
    def of(cls, freq: Array, heading: Array, values: Array) -> Self:
        """In any order. Headings on one side alone mean a symmetric hull."""
        heading = np.round(heading % 360, 6) % 360
        if (heading <= 180).all() or ((heading >= 180) | (heading == 0)).all():
            heading = np.r_[heading, (360 - heading) % 360]
            values = np.concatenate([values, values * _MIRROR], 1)
        freq, rows = np.unique(freq, return_index=True)
        heading, columns = np.unique(heading, return_index=True)
        return cls(freq, heading, values[rows][:, columns])

    def noting(self, *warnings: str) -> Self:
        return replace(self, warnings=(*self.warnings, *warnings))

    @property
    def heading_steps(self) -> Array:
        """From each heading to the next."""
        return np.diff(self.heading, append=self.heading[0] + 360)

    @property
    def heading_gap(self) -> str:
        """The warning for headings that lie too far apart."""
        return (
            f"the RAO's headings leave a gap of {self.heading_steps.max():.0f}°, "
            "so motions in seas from there are a guess, and may be far too low"
        )

    @property
    def has_open_sector(self) -> bool:
        """Whether two headings are too far apart to interpolate between."""
        return bool(self.heading_steps.max() > _WIDEST_STEP)

    def vertical(self, forward: float, to_port: float) -> Array:
        lever = {2: 1.0, 3: to_port, 4: -forward}
        return np.asarray(sum(arm * self.values[..., motion] for motion, arm in lever.items() if arm))

    def gains(self, transfer: Array, bands: Bands, derivative: int = 0) -> Array:
        """The mean of |H|² ω²ⁿ over each band, by band and even direction. Beyond its periods |H| is held."""
        squares, grid = np.abs(transfer) ** 2, np.arange(DIRECTIONS) * 360 / DIRECTIONS
        turned = np.array([np.interp(grid, self.heading, row, period=360) for row in squares])
        before = np.searchsorted(self.heading, grid, "right") - 1
        uncovered = (self.heading_steps[before] > _WIDEST_STEP) & (grid != self.heading[before])
        turned[:, uncovered] = squares.max(-1, keepdims=True)
        freq = bands.freq[:, None] + bands.width[:, None] * _WITHIN_BAND
        return np.array(
            [
                (np.interp(freq, self.freq, column) * (2 * np.pi * freq) ** (2 * derivative)).mean(-1)
                for column in turned.T
            ]
        ).T


def spreading(first: Array, second: Array) -> Iterator[Array]:
    """The moments 0, 1, 2 … of a distribution of directions that has these two.

    It is Lygre and Krogstad's maximum entropy, with two more reflection coefficients that decay as a
    wrapped normal's do: without them, a narrow sea splits into two spikes. Moments that no
    distribution has are shrunk until one does.
    """
    first = first * (_SHRINK / np.maximum(np.abs(first), 1))
    reflection = (second * _SHRINK**2 - first**2) / (1 - np.abs(first) ** 2)
    reflection *= 1 / np.maximum(np.abs(reflection) / _SHRINK, 1)
    first, reflection = first.astype(np.complex64), reflection.astype(np.complex64)
    decay = reflection * first.conj() / np.maximum(np.maximum(np.abs(first), np.abs(reflection)) ** 2, 1e-12)
    weights, latest = [first], [first, np.ones_like(first)]
    yield from latest[::-1]
    while True:
        if len(weights) < _REFLECTIONS:  # A step of Levinson's recursion.
            weights = [a - reflection * b.conj() for a, b in zip(weights, weights[::-1], strict=True)]
            weights, reflection = [*weights, reflection], reflection * decay
        moment = weights[0] * latest[0]
        for weight, earlier in zip(weights[1:], latest[1:], strict=False):
            moment += weight * earlier
        moment += _FLOOR
        latest = [moment, *latest[: _REFLECTIONS - 1]]
        yield moment


def cos_2s(first: Array) -> Iterator[Array]:
    """The moments of the cos-2s distribution with this first one."""
    r1 = np.minimum(np.abs(first), _SHRINK)
    s, turn, moment = r1 / (1 - r1), np.exp(1j * np.angle(first)), np.ones_like(first)
    for order in range(1, DIRECTIONS):
        yield moment
        moment = moment * turn * (s - order + 1) / (s + order)


def cos_squared(first: Array) -> Iterator[Array]:
    """The moments of a cos² distribution over the half circle about this direction."""
    for order in range(DIRECTIONS):
        size = np.sinc(order / 2) + (np.sinc(order / 2 - 1) + np.sinc(order / 2 + 1)) / 2
        yield size * np.exp(1j * order * np.angle(first))

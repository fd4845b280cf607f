"""A vessel's response amplitude operator in our convention, and what it makes of a directional sea."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.bands import Bands
from twinsea.core.messages import Message

DIRECTIONS = 72  # Of the even grid that gains are put on.
_HEAVE, _ROLL, _PITCH = 2, 3, 4  # Places along the axis of motions.
_MIRROR = np.array([1, -1, 1, -1, 1, -1])  # Sway, roll and yaw change sign for waves from the other side.
_WIDEST_STEP = 90.5  # Degrees between two headings that may still be interpolated.
_WITHIN_BAND = (np.arange(16) + 0.5) / 16 - 0.5  # Where a band is sampled, in widths from its centre.
_SHRINK = 0.99999  # The largest size of a moment or reflection coefficient: at 1 the formulas divide by 0.
_REFLECTIONS = 4  # The order of the recursion in `spreading`.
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
        """Make an RAO from frequencies and headings in any order.

        Headings on one side alone mean a symmetric hull, and are mirrored to the other side.
        """
        heading = np.round(heading % 360, 6) % 360
        is_starboard_only = (heading <= 180).all()
        is_port_only = ((heading >= 180) | (heading == 0)).all()
        if is_starboard_only or is_port_only:
            heading = np.r_[heading, (360 - heading) % 360]
            values = np.concatenate([values, values * _MIRROR], 1)
        freq, rows = np.unique(freq, return_index=True)
        heading, columns = np.unique(heading, return_index=True)
        return cls(freq, heading, values[rows][:, columns])

    def with_warnings(self, *warnings: str) -> Self:
        """A copy of the RAO with more warnings added."""
        return replace(self, warnings=(*self.warnings, *warnings))

    @property
    def heading_steps(self) -> Array:
        """The angle in degrees from each heading to the next, round the whole circle."""
        return np.diff(self.heading, append=self.heading[0] + 360)

    @property
    def heading_gap(self) -> str:
        """The warning for headings that lie too far apart."""
        return Message(
            "the RAO's headings leave a gap of {degrees}°, "
            "so motions in seas from there are a guess, and may be far too low",
            degrees=f"{self.heading_steps.max():.0f}",
        )

    @property
    def has_open_sector(self) -> bool:
        """Whether two headings are too far apart to interpolate between."""
        return bool(self.heading_steps.max() > _WIDEST_STEP)

    def vertical(self, forward: float, to_port: float) -> Array:
        """The vertical motion of a point so many m from the origin, by frequency and heading."""
        lever_arms = {_HEAVE: 1.0, _ROLL: to_port, _PITCH: -forward}
        # A motion with no arm is left out, since it may be absent (NaN).
        return np.asarray(sum(arm * self.values[..., motion] for motion, arm in lever_arms.items() if arm))

    def gains(self, transfer: Array, bands: Bands, derivative: int = 0) -> Array:
        """The mean of |H|² ω²ⁿ over each band, by band and even direction.

        H is `transfer`, by the RAO's frequency and heading, and n is `derivative`. Beyond the RAO's periods
        |H| is held. Between headings that are too far apart, the worst heading is taken.
        """
        squares = np.abs(transfer) ** 2
        directions = np.arange(DIRECTIONS) * 360 / DIRECTIONS
        by_direction = np.array([np.interp(directions, self.heading, row, period=360) for row in squares])
        before = np.searchsorted(self.heading, directions, "right") - 1
        in_open_sector = (self.heading_steps[before] > _WIDEST_STEP) & (directions != self.heading[before])
        by_direction[:, in_open_sector] = squares.max(-1, keepdims=True)

        freq = bands.freq[:, None] + bands.width[:, None] * _WITHIN_BAND
        omega_power = (2 * np.pi * freq) ** (2 * derivative)
        band_means = [
            (np.interp(freq, self.freq, column) * omega_power).mean(-1) for column in by_direction.T
        ]
        return np.array(band_means).T


def spreading(first: Array, second: Array) -> Iterator[Array]:
    """The moments 0, 1, 2 … of a distribution of directions with this `first` and `second` moment.

    It is Lygre and Krogstad's maximum entropy, with two more reflection coefficients that decay as a
    wrapped normal's do: without them, a narrow sea splits into two spikes. Moments that no
    distribution has are shrunk until one does.
    """
    first = first * (_SHRINK / np.maximum(np.abs(first), 1))
    reflection = (second * _SHRINK**2 - first**2) / (1 - np.abs(first) ** 2)
    reflection *= 1 / np.maximum(np.abs(reflection) / _SHRINK, 1)
    first = first.astype(np.complex64)
    reflection = reflection.astype(np.complex64)
    decay = reflection * first.conj() / np.maximum(np.maximum(np.abs(first), np.abs(reflection)) ** 2, 1e-12)

    # Each further moment is a weighted sum of the latest ones, which are kept newest first.
    weights = [first]
    latest = [first, np.ones_like(first)]
    yield from latest[::-1]
    while True:
        if len(weights) < _REFLECTIONS:  # A step of Levinson's recursion.
            weights = [a - reflection * b.conj() for a, b in zip(weights, weights[::-1], strict=True)]
            weights.append(reflection)
            reflection = reflection * decay
        moment = weights[0] * latest[0]
        for weight, earlier in zip(weights[1:], latest[1:], strict=False):
            moment += weight * earlier
        moment += _FLOOR
        latest = [moment, *latest[: _REFLECTIONS - 1]]
        yield moment


def cos_2s(first: Array) -> Iterator[Array]:
    """The circular moments 0, 1, 2 … of the cos-2s distribution whose first moment is `first`."""
    r1 = np.minimum(np.abs(first), _SHRINK)
    s = r1 / (1 - r1)
    turn = np.exp(1j * np.angle(first))
    moment = np.ones_like(first)
    for order in range(1, DIRECTIONS):
        yield moment
        moment = moment * turn * (s - order + 1) / (s + order)


def cos_squared(first: Array) -> Iterator[Array]:
    """The circular moments 0, 1, 2 … of a cos² distribution over the half circle about `first`'s angle."""
    for order in range(DIRECTIONS):
        size = np.sinc(order / 2) + (np.sinc(order / 2 - 1) + np.sinc(order / 2 + 1)) / 2
        yield size * np.exp(1j * order * np.angle(first))

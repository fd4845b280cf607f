"""Each source's directions as our four moments: anticlockwise from east, to where the waves go."""

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.schema.codes import North

_LARGEST_MOMENT = 1.01  # No distribution has a moment above 1, but files round theirs.
_LARGEST_STEP_IN_A_CIRCLE = 1.5  # Times the median step. A larger one is the opening of a sector.
_UNEVENNESS = 0.21  # Of a step. Files round their directions, so each end may be a tenth of a step out.


def as_moments(first: Array, second: Array, north: North) -> Columns:
    """The moments' columns, from a1 + i b1 and a2 + i b2 by record and band. Impossible moments are NaN."""
    unknown = complex(np.nan, np.nan)
    first = np.where(np.abs(first) <= _LARGEST_MOMENT, first, unknown)
    second = np.where((np.abs(second) <= _LARGEST_MOMENT) & np.isfinite(first), second, unknown)
    moments = {"a1": first.real, "b1": first.imag, "a2": second.real, "b2": second.imag}
    columns: Columns = {name: values.astype(np.float32) for name, values in moments.items()}
    columns["north"] = np.full(len(first), north)
    return columns


def from_compass_moments(first: Array, second: Array, north: North) -> Columns:
    """Our moments, from complex moments whose angle is where the waves come from, clockwise from north."""
    return as_moments(-1j * np.conj(first), -np.conj(second), north)


def from_angles(direction1: Array, r1: Array, direction2: Array, r2: Array, north: North) -> Columns:
    """Our moments, from the lengths of the first and second moments and their compass directions (from)."""
    first = np.radians(direction1)
    second = np.radians(2 * direction2)
    with np.errstate(invalid="ignore"):
        return from_compass_moments(r1 * np.exp(1j * first), r2 * np.exp(1j * second), north)


def from_spread(direction: Array, spread: Array, north: North) -> Columns:
    """Our moments, from a compass direction (from) and a spread, in degrees.

    The second moments are those of a cos-2s distribution with that spread.
    """
    spread_radians = np.radians(np.where(spread >= 0, spread, np.nan))
    r1 = np.clip(1 - spread_radians**2 / 2, 0, 1)
    r2 = r1 * (2 * r1 - 1) / (2 - r1)
    return from_angles(direction, r1, direction, r2, north)


def over_directions(variance: Array, coming_from: Array, north: North) -> tuple[Array, Columns]:
    """The sum and the moments of a 2-D spectrum, given as m²/Hz in each direction along the last axis."""
    total = variance.sum(-1)
    angle = np.radians(coming_from)
    with np.errstate(invalid="ignore", divide="ignore"):
        first = _fourier_sum(variance, angle) / total
        second = _fourier_sum(variance, 2 * angle) / total
    return total, from_compass_moments(first, second, north)


def _fourier_sum(variance: Array, angle: Array) -> Array:
    return np.asarray((variance * np.cos(angle)).sum(-1) + 1j * (variance * np.sin(angle)).sum(-1))


def distinct_directions(degrees: Array) -> tuple[Array, float]:
    """The indices of the directions to use, since 360 may repeat 0, and their width in degrees.

    The width is 0 if they are not evenly spaced.
    """
    wrapped = np.round(degrees % 360, 3) % 360
    kept = np.sort(np.unique(wrapped, return_index=True)[1])
    steps = np.diff(np.sort(wrapped[kept]), append=wrapped.min() + 360)
    is_circle = steps.max() < _LARGEST_STEP_IN_A_CIRCLE * np.median(steps)
    if not is_circle:
        steps = np.sort(steps)[:-1]
    repeats = degrees.size - kept.size
    is_even = repeats <= 1 and np.abs(steps / steps.mean() - 1).max() < _UNEVENNESS
    return kept, float(steps.mean()) if is_even else 0.0

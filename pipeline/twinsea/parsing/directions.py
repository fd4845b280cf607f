"""Each source's directions as our four moments: anticlockwise from east, to where the waves go."""

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.schema.codes import North


def as_moments(first: Array, second: Array, north: North) -> Columns:
    """From a1 + i b1 and a2 + i b2, by record and band. What no distribution has is no value."""
    first = np.where(np.abs(first) <= 1.01, first, complex(np.nan, np.nan))
    second = np.where((np.abs(second) <= 1.01) & np.isfinite(first), second, complex(np.nan, np.nan))
    parts = {"a1": first.real, "b1": first.imag, "a2": second.real, "b2": second.imag}
    return {name: values.astype(np.float32) for name, values in parts.items()} | {
        "north": np.full(len(first), north)
    }


def from_compass_moments(first: Array, second: Array, north: North) -> Columns:
    """Where the angle runs clockwise from north, and says where the waves come from."""
    return as_moments(-1j * np.conj(first), -np.conj(second), north)


def from_angles(direction1: Array, r1: Array, direction2: Array, r2: Array, north: North) -> Columns:
    first, second = np.radians(direction1), np.radians(2 * direction2)
    with np.errstate(invalid="ignore"):
        return from_compass_moments(r1 * np.exp(1j * first), r2 * np.exp(1j * second), north)


def from_spread(direction: Array, spread: Array, north: North) -> Columns:
    """With no second moments to go by, those of a cos-2s distribution of that spread."""
    r1 = np.clip(1 - np.radians(np.where(spread >= 0, spread, np.nan)) ** 2 / 2, 0, 1)
    return from_angles(direction, r1, direction, r1 * (2 * r1 - 1) / (2 - r1), north)


def over_directions(variance: Array, coming_from: Array, north: North) -> tuple[Array, Columns]:
    """The sum and the moments of a 2-D spectrum, given as m²/Hz in each direction along the last axis."""
    total, angle = variance.sum(-1), np.radians(coming_from)
    with np.errstate(invalid="ignore", divide="ignore"):
        first, second = (
            ((variance * np.cos(order * angle)).sum(-1) + 1j * (variance * np.sin(order * angle)).sum(-1))
            / total
            for order in (1, 2)
        )
    return total, from_compass_moments(first, second, north)


def distinct_directions(degrees: Array) -> tuple[Array, float]:
    """Which to use, since 360 may repeat 0, and their width in degrees; 0 if they are uneven.

    Files round their directions, so each may be a tenth of a step out.
    """
    turned = np.round(degrees % 360, 3) % 360
    kept = np.sort(np.unique(turned, return_index=True)[1])
    steps = np.diff(np.sort(turned[kept]), append=turned.min() + 360)
    is_circle = steps.max() < 1.5 * np.median(steps)
    steps = steps if is_circle else np.sort(steps)[:-1]
    is_even = degrees.size - kept.size <= 1 and np.abs(steps / steps.mean() - 1).max() < 0.21
    return kept, float(steps.mean()) * bool(is_even)

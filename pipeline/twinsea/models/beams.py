"""What an AWAC's three slanted beams measure of a linear wave."""

import numpy as np

from twinsea.core.arrays import Array
from twinsea.models.linear_theory import wavenumber

SLANT = np.radians(25)
_AZIMUTHS = np.radians([0, -120, 120])  # Anticlockwise from the head's X axis.


def beam_responses(freq: Array, going_to: Array, *, depth: float, height: float, cell_range: float) -> Array:
    """Velocity away from the head for a wave exp(iωt) above it, by frequency, direction and beam.

    `going_to` is in radians anticlockwise from the X axis. The head is `height` above the bed, and its cells
    `cell_range` above the head.
    """
    k = wavenumber(freq, np.asarray(depth))[:, None, None]
    rising, falling = np.exp(k * (height + cell_range - depth)), np.exp(-k * (height + cell_range + depth))
    orbit = 2 * np.pi * freq[:, None, None] / (1 - np.exp(-2 * k * depth))
    along = np.cos(going_to[..., None] - _AZIMUTHS)
    velocity = (rising + falling) * np.sin(SLANT) * along + 1j * (rising - falling) * np.cos(SLANT)
    return np.asarray(orbit * velocity * np.exp(-1j * k * cell_range * np.tan(SLANT) * along))

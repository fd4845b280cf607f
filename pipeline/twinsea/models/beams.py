"""What an AWAC's three slanted beams measure of a linear wave."""

import numpy as np

from twinsea.core.arrays import Array
from twinsea.models.linear_theory import wavenumber

SLANT = np.radians(25)  # Of each beam, from the vertical.
_AZIMUTHS = np.radians([0, -120, 120])  # Anticlockwise from the head's X axis.


def beam_responses(freq: Array, going_to: Array, *, depth: float, height: float, cell_range: float) -> Array:
    """Velocity away from the head for a wave exp(iωt) above it, by frequency, direction and beam.

    `going_to` is in radians anticlockwise from the X axis. The head is `height` above the bed, and its cells
    `cell_range` above the head.
    """
    k = wavenumber(freq, np.asarray(depth))[:, None, None]
    # cosh(kz)/sinh(kd) and sinh(kz)/sinh(kd) at the cells, from exponentials that cannot overflow.
    rising = np.exp(k * (height + cell_range - depth))
    falling = np.exp(-k * (height + cell_range + depth))
    orbital_speed = 2 * np.pi * freq[:, None, None] / (1 - np.exp(-2 * k * depth))

    alignment = np.cos(going_to[..., None] - _AZIMUTHS)
    horizontal = (rising + falling) * np.sin(SLANT) * alignment
    vertical = 1j * (rising - falling) * np.cos(SLANT)
    # A cell lies to one side of the head, so the wave passes it earlier or later.
    phase_at_cell = np.exp(-1j * k * cell_range * np.tan(SLANT) * alignment)
    return np.asarray(orbital_speed * (horizontal + vertical) * phase_at_cell)

"""The surface's spectrum from that of pressure, by linear theory."""

import numpy as np

from twinsea.config.settings import Spectrum
from twinsea.core.arrays import Array
from twinsea.models.linear_theory import pressure_response
from twinsea.stages.spectra import MIN_BANDS, Estimate

_LEAST_COVER = 0.5  # Metres of water over the sensor, below which it counts as out of the water.


def surface_spectra(head: Estimate, cover: Array, height: float, settings: Spectrum) -> tuple[Array, ...]:
    """The densities as far up as the sensor feels, that cut-off (NaN for none), and the depth."""
    depth = np.where(cover > _LEAST_COVER, cover + height, np.nan)
    response = pressure_response(head.bands.freq, depth[:, None], height)
    felt = response >= settings.min_pressure_response
    density = np.where(felt, head.density / np.where(felt, response, 1) ** 2, 0)
    usable = np.isfinite(head.dof) & felt[:, MIN_BANDS - 1]
    return density, np.where(usable, head.bands.freq[felt.sum(-1) - 1], np.nan), depth

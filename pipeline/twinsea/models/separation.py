"""Formulas that tell swell from wind sea."""

from typing import Literal

import numpy as np

from twinsea.core.arrays import Array, ratio
from twinsea.core.bands import Bands
from twinsea.models._convention import (
    GRAVITY,
    PHILLIPS_CONSTANT,
    Values,
    broadcasts,
    require_at_least,
    require_positive,
)

_UPPER_LIMIT_HZ = 0.5  # Both formulas' constants belong to integrals that end here.


def separation_frequency(density: Array, bands: Bands, method: Literal["hwang", "wang_hwang"]) -> Array:
    """The frequency in Hz between swell and wind sea, by Hwang et al. 2012 or Wang and Hwang 2001.

    Both start from the frequency above which the waves are steepest. Neither looks for a trough, so both
    can miss it. A spectrum with no energy gives NaN.
    """
    in_range = bands.within(low=None, high=_UPPER_LIMIT_HZ)
    freq = bands.freq[in_range]
    energy = (density * bands.width)[..., in_range]
    if not freq.size:
        return np.full(density.shape[:-1], np.nan)

    if method == "hwang":
        steepest = _steepest_frequency(energy, freq, upper_order=1, lower_order=-1)
        split = np.polyval([24.2084, -9.2021, 1.8906, -0.04286], steepest)
    else:
        steepest = _steepest_frequency(energy, freq, upper_order=2, lower_order=0)
        split = 4.112 * steepest**1.746
    return np.where(energy.sum(-1) > 0, split, np.nan)


def _steepest_frequency(energy: Array, freq: Array, *, upper_order: int, lower_order: int) -> Array:
    """The frequency at which m_upper/√m_lower, of the bands from there upwards, is largest."""
    upper = _moment_from_each_band(energy, freq, upper_order)
    lower = _moment_from_each_band(energy, freq, lower_order)
    steepness = np.nan_to_num(ratio(upper, np.sqrt(lower)))
    return np.asarray(freq[steepness.argmax(-1)])


def _moment_from_each_band(energy: Array, freq: Array, order: int) -> Array:
    """For each band, the spectral moment of that band and all higher ones."""
    highest_first = (energy * freq**order)[..., ::-1]
    return np.asarray(np.cumsum(highest_first, axis=-1)[..., ::-1])


@broadcasts
def guedes_soares_swell_share(*, density1: Values, density2: Values, fp1: Values, fp2: Values) -> Values:
    """The swell's share of m0, from the two peaks alone (Guedes Soares 1984).

    It is exact for two like shapes that do not overlap.

    Parameters
    ----------
    density1, density2
        Densities at the swell's peak and at the wind sea's in m²/Hz, positive.
    fp1, fp2
        Frequencies of those peaks in Hz, positive.

    Returns
    -------
    array or DataArray
        The share, between 0 and 1.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.guedes_soares_swell_share(density1=2, density2=1, fp1=0.1, fp2=0.2).round(3))
    0.5
    """
    require_positive(density1=density1, density2=density2, fp1=fp1, fp2=fp2)
    return density1 * fp1 / (density1 * fp1 + density2 * fp2)


@broadcasts
def portilla_ratio(*, density: Values, fp: Values) -> Values:
    """A peak's density over that of a fully developed sea with the same peak (Portilla et al. 2009).

    Parameters
    ----------
    density
        Density at the peak in m²/Hz, 0 or more.
    fp
        Frequency of the peak in Hz, positive.

    Returns
    -------
    array or DataArray
        The ratio. Above 1 the peak is wind sea, and otherwise swell.

    Examples
    --------
    >>> from twinsea import models
    >>> density = models.pierson_moskowitz_height(0.1, hs=4)  # Fully developed, at its peak.
    >>> print(models.portilla_ratio(density=density, fp=0.1).round(1))
    1.0
    """
    require_at_least(0, density=density)
    require_positive(fp=fp)
    fully_developed = PHILLIPS_CONSTANT * GRAVITY**2 * (2 * np.pi) ** -4 * fp**-5 * np.exp(-1.25)
    return density / fully_developed

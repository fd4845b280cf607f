"""Formulas that tell swell from wind sea."""

from typing import Literal

import numpy as np

from twinsea.core.arrays import Array, ratio
from twinsea.core.bands import Bands
from twinsea.models._convention import GRAVITY, Values, broadcasts, require_at_least, require_positive

_UPPER_LIMIT = 0.5  # Both formulas' constants belong to integrals that end here.


def separation_frequency(density: Array, bands: Bands, method: Literal["hwang", "wang_hwang"]) -> Array:
    """Hwang et al. 2012 or Wang and Hwang 2001. Neither looks for a trough, so both can miss it."""
    part = bands.within(None, _UPPER_LIMIT)
    freq, energy = bands.freq[part], (density * bands.width)[..., part]
    if not freq.size:
        return np.full(density.shape[:-1], np.nan)

    def above(order: int) -> Array:
        return np.asarray(np.cumsum((energy * freq**order)[..., ::-1], axis=-1)[..., ::-1])

    upper, lower = (1, -1) if method == "hwang" else (2, 0)
    steepest = freq[np.nan_to_num(ratio(above(upper), np.sqrt(above(lower)))).argmax(-1)]
    split = (
        np.polyval([24.2084, -9.2021, 1.8906, -0.04286], steepest)
        if method == "hwang"
        else 4.112 * steepest**1.746
    )
    return np.where(energy.sum(-1) > 0, split, np.nan)


@broadcasts
def guedes_soares_swell_share(*, density1: Values, density2: Values, fp1: Values, fp2: Values) -> Values:
    """The swell's share of m0 from the two peaks alone: exact for two like shapes that do not overlap."""
    require_positive(density1=density1, density2=density2, fp1=fp1, fp2=fp2)
    return density1 * fp1 / (density1 * fp1 + density2 * fp2)


@broadcasts
def portilla_ratio(*, density: Values, fp: Values) -> Values:
    """A peak's density over that of a fully developed sea; above 1 it is wind sea (Portilla et al. 2009)."""
    require_at_least(0, density=density)
    require_positive(fp=fp)
    return density / (0.0081 * GRAVITY**2 * (2 * np.pi) ** -4 * fp**-5 * np.exp(-1.25))

"""Glukhovsky's distribution of wave heights in finite depth. In deep water it is Rayleigh's."""

import numpy as np

from twinsea.core.arrays import Array

_SHALLOWEST = 0.5


def exceeded_height(mean: Array, depth: Array, share: float) -> Array:
    """The height that this share of the waves exceeds; NaN where the mean height is over half the depth."""
    relative = np.where(mean <= _SHALLOWEST * depth, mean / depth, np.nan)
    return np.asarray(
        mean * (-4 / np.pi * (1 + relative / np.sqrt(2 * np.pi)) * np.log(share)) ** ((1 - relative) / 2)
    )


def mean_height(significant: Array, depth: Array) -> Array:
    """The mean for which H13% is the significant height, as Chinese port practice takes it."""
    relative = np.linspace(0, _SHALLOWEST, 201)
    factor = exceeded_height(relative, np.ones(1), 0.13)
    factor[0] = 0
    ratios = np.r_[np.sqrt(-4 / np.pi * np.log(0.13)), factor[1:] / relative[1:]]
    return np.asarray(significant / np.interp(significant / depth, factor, ratios, right=np.nan))

"""Glukhovsky's distribution of wave heights in finite depth. In deep water it is Rayleigh's."""

import numpy as np

from twinsea.core.arrays import Array

_MAX_HEIGHT_PER_DEPTH = 0.5  # The distribution holds for a mean height of up to half the depth.
_SIGNIFICANT_SHARE = 0.13  # Of the waves, which exceed the significant height.


def is_too_shallow(mean: Array, depth: Array) -> Array:
    """Whether a mean wave height is too large for the distribution to hold at this depth."""
    return np.asarray(mean > _MAX_HEIGHT_PER_DEPTH * depth)


def exceeded_height(mean: Array, depth: Array, share: float) -> Array:
    """The height in m that `share` of the waves exceed, in a sea of this `mean` height.

    Where the water is too shallow, the ratio of the two heights is that at the distribution's limit.
    """
    height_per_depth = np.minimum(mean / depth, _MAX_HEIGHT_PER_DEPTH)
    base = -4 / np.pi * (1 + height_per_depth / np.sqrt(2 * np.pi)) * np.log(share)
    return np.asarray(mean * base ** ((1 - height_per_depth) / 2))


def mean_height(significant: Array, depth: Array) -> Array:
    """The mean height in m for which H13% is the `significant` height, as Chinese port practice takes it."""
    # The relation has no closed inverse, so it is tabulated for a mean height of 1 m.
    height_per_depth = np.linspace(0, _MAX_HEIGHT_PER_DEPTH, 201)
    depths = 1 / np.maximum(height_per_depth, 1e-300)
    ratios = exceeded_height(np.ones(1), depths, _SIGNIFICANT_SHARE)
    significant_per_mean = np.interp(significant / depth, height_per_depth * ratios, ratios)
    return np.asarray(significant / significant_per_mean)

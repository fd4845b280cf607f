"""Glukhovsky's distribution of wave heights in finite depth. In deep water it is Rayleigh's."""

import numpy as np

from twinsea.core.arrays import Array

_SHALLOWEST = 0.5


def is_too_shallow(mean: Array, depth: Array) -> Array:
    """The distribution holds for a mean height of up to half the depth."""
    return np.asarray(mean > _SHALLOWEST * depth)


def exceeded_height(mean: Array, depth: Array, share: float) -> Array:
    """The height that this share of the waves exceeds. Too shallow a sea has the ratio of the shallowest."""
    relative = np.minimum(mean / depth, _SHALLOWEST)
    base = -4 / np.pi * (1 + relative / np.sqrt(2 * np.pi)) * np.log(share)
    return np.asarray(mean * base ** ((1 - relative) / 2))


def mean_height(significant: Array, depth: Array) -> Array:
    """The mean for which H13% is the significant height, as Chinese port practice takes it."""
    relative = np.linspace(0, _SHALLOWEST, 201)
    ratios = exceeded_height(np.ones(1), 1 / np.maximum(relative, 1e-300), 0.13)
    return np.asarray(significant / np.interp(significant / depth, relative * ratios, ratios))

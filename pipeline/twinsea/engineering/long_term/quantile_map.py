"""A rising map from one sample's distribution to another's."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from twinsea.core.arrays import Array

# Knots further up the tail would follow single storms: on real pairs they gave 10-year errors of up to 72 %.
KNOT_LEVELS = np.arange(1, 19) * 0.05


@dataclass(frozen=True)
class QuantileMap:
    """Straight lines from the origin through pairs of quantiles. Above the last knot, its ratio holds."""

    source: Array
    target: Array

    @classmethod
    def fit(cls, source: Array, target: Array) -> Self:
        """The map that gives the sample `source` the distribution of the sample `target`."""
        # Rounded values give equal quantiles. Those become one knot, at the mean of their targets.
        source_knots, knot = np.unique(_knots(source), return_inverse=True)
        target_knots = np.bincount(knot, _knots(target)) / np.bincount(knot)
        return cls(source_knots, target_knots)

    def __call__(self, values: Array) -> Array:
        return _through_knots(values, self.source, self.target)

    def inverse(self, values: Array) -> Array:
        return _through_knots(values, self.target, self.source)


def _knots(sample: Array) -> Array:
    """The origin, the quantiles, and the mean of the values from the last quantile up."""
    quantiles = np.quantile(sample, KNOT_LEVELS)
    return np.array([0, *quantiles, sample[sample >= quantiles[-1]].mean()])


def _through_knots(values: Array, knots: Array, knot_values: Array) -> Array:
    above = values * (knot_values[-1] / knots[-1])
    return np.where(values > knots[-1], above, np.interp(values, knots, knot_values))

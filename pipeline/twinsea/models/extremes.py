"""Distributions of extremes, fitted by maximum likelihood, with profile intervals of their levels.

A level is a return level: the value that is exceeded once in a return period, on average.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtri, gammaincinv, ndtri

from twinsea.core.arrays import Array

# Takes sets of parameters along the last axis, and gives a value for each set.
_Function = Callable[[Array], Array]

_RESAMPLES = 2000
_NEARLY_ZERO_SHAPE = 1e-12  # Stands for ξ = 0, where the formulas divide by zero.
_START_SHAPE = 0.01
_GUMBEL_START = (-0.45, -0.25)  # Location and ln scale of a Gumbel distribution of mean 0 and variance 1.
_NORMAL_SKEWNESS = 0.01  # Below this Pearson III is taken as the normal distribution.
_IMPOSSIBLE_COST = 1e30
# The search for the edge of the likely parameters, along rays from the best ones.
_RAYS_IN_PLANE = 240
_RAYS_IN_SPACE = 3000
_FIRST_ROUND_STRIDE = 8
_FIRST_STEP = 4.0
_BISECTIONS = 16


@dataclass(frozen=True)
class FittedDistribution:
    """A fitted distribution, and its return levels."""

    location: float
    scale: float
    shape: float
    """ξ, which is positive for a heavy tail; for Pearson III, the skewness."""
    levels: Array
    """Rows of the estimate and the two ends of its interval."""


class _Moments(NamedTuple):
    """Of samples along the last axis, which is kept with a length of 1."""

    mean: Array
    deviation: Array
    skewness: Array


def pareto(
    peaks: Array, threshold: float, events: Array, confidence: float, *, shape_deviation: float = np.inf
) -> FittedDistribution:
    """Fit the generalised Pareto distribution, and find the levels that one of so many `events` exceeds.

    A finite `shape_deviation` steadies the fit: it draws ξ towards 0, as a normal prior would.
    """
    excess = peaks - threshold

    def cost(parameters: Array) -> Array:
        log_scale = parameters[..., :1]
        shape = parameters[..., 1:]
        misfit = log_scale + (1 + shape) * _reduced_variate(excess / np.exp(log_scale), shape)
        penalty = (shape[..., 0] / shape_deviation) ** 2 / 2
        return np.asarray(misfit.sum(-1) + penalty)

    def levels(parameters: Array) -> Array:
        scale = np.exp(parameters[..., :1])
        shape = parameters[..., 1:]
        return np.asarray(threshold + scale * _standard_variate(np.log(events), shape))

    start = np.array([np.log(excess.mean()), _START_SHAPE])
    best, return_levels = _fit_with_intervals(cost, levels, start, confidence)
    return FittedDistribution(
        location=threshold, scale=float(np.exp(best[0])), shape=float(best[1]), levels=return_levels
    )


def extreme_value(
    maxima: Array, years: Array, confidence: float, *, is_gumbel: bool = False
) -> FittedDistribution:
    """Fit annual maxima with the generalised extreme value distribution, or Gumbel's, whose ξ is 0.

    The levels are those of the return periods `years`.
    """
    mean = maxima.mean()
    deviation = maxima.std()
    scaled = (maxima - mean) / deviation

    def unpack(parameters: Array) -> tuple[Array, Array, Array]:
        location = parameters[..., :1]
        log_scale = parameters[..., 1:2]
        shape = 0 * location if is_gumbel else parameters[..., 2:]
        return location, log_scale, shape

    def cost(parameters: Array) -> Array:
        location, log_scale, shape = unpack(parameters)
        reduced = _reduced_variate((scaled - location) / np.exp(log_scale), shape)
        misfit = (1 + shape) * reduced + np.exp(-reduced)
        return np.asarray(scaled.size * log_scale[..., 0] + misfit.sum(-1))

    def levels(parameters: Array) -> Array:
        location, log_scale, shape = unpack(parameters)
        reduced = -np.log(-np.log1p(-1 / years))
        scaled_levels = location + np.exp(log_scale) * _standard_variate(reduced, shape)
        return np.asarray(mean + deviation * scaled_levels)

    start = np.array(_GUMBEL_START if is_gumbel else (*_GUMBEL_START, _START_SHAPE))
    best, return_levels = _fit_with_intervals(cost, levels, start, confidence)
    location, log_scale, shape = (values[0] for values in unpack(best))
    return FittedDistribution(
        location=float(mean + deviation * location),
        scale=float(deviation * np.exp(log_scale)),
        shape=float(shape),
        levels=return_levels,
    )


def pearson3(maxima: Array, years: Array, confidence: float) -> FittedDistribution:
    """Fit annual maxima with Pearson III by moments, as is usual for it.

    The intervals of the levels come from a seeded bootstrap of the fitted distribution.
    """
    fitted = _sample_moments(maxima)
    chances = np.random.default_rng(0).uniform(1e-9, 1, (_RESAMPLES, maxima.size))
    resampled = _sample_moments(_pearson3_quantile(chances, fitted))

    chance_below = 1 - 1 / years
    tails = [(1 - confidence) / 2, (1 + confidence) / 2]
    ends = np.quantile(_pearson3_quantile(chance_below, resampled), tails, axis=0)
    return FittedDistribution(
        location=fitted.mean.item(),
        scale=fitted.deviation.item(),
        shape=fitted.skewness.item(),
        levels=np.vstack([_pearson3_quantile(chance_below, fitted), ends]),
    )


def _sample_moments(samples: Array) -> _Moments:
    size = samples.shape[-1]
    mean = samples.mean(-1, keepdims=True)
    deviation = samples.std(-1, ddof=1, keepdims=True)
    cubes = (((samples - mean) / deviation) ** 3).sum(-1, keepdims=True)
    return _Moments(mean, deviation, skewness=cubes * size / ((size - 1) * (size - 2)))


def _pearson3_quantile(chance_below: Array, moments: _Moments) -> Array:
    """Pearson III is a gamma distribution, shifted and scaled, and mirrored if its skewness is negative."""
    mean, deviation, skewness = moments
    order = 4 / np.maximum(skewness**2, _NORMAL_SKEWNESS**2)
    gamma_quantile = gammaincinv(order, np.where(skewness > 0, chance_below, 1 - chance_below))
    skewed = np.sign(skewness) * (gamma_quantile - order) / np.sqrt(order)
    standard = np.where(np.abs(skewness) < _NORMAL_SKEWNESS, ndtri(chance_below), skewed)
    return np.asarray(mean + deviation * standard)


def _reduced_variate(z: Array, shape: Array) -> Array:
    """ln(1 + ξz)/ξ; NaN beyond the distribution's end, and for |ξ| ≥ 1, where no fit is sound."""
    nonzero = np.where(shape == 0, _NEARLY_ZERO_SHAPE, shape)
    shape = np.where(np.abs(shape) < 1, nonzero, np.nan)
    return np.asarray(np.log1p(shape * z) / shape)


def _standard_variate(reduced: Array, shape: Array) -> Array:
    """The z that has this reduced variate: the inverse of `_reduced_variate`."""
    shape = np.where(shape == 0, _NEARLY_ZERO_SHAPE, shape)
    return np.asarray(np.expm1(shape * reduced) / shape)


def _fit_with_intervals(
    cost: _Function, levels: _Function, start: Array, confidence: float
) -> tuple[Array, Array]:
    """The parameters of least `cost`, and rows of their levels and of the two ends of each interval.

    `cost` is the negative log-likelihood. A level's profile interval is its range over the region of likely
    parameters, so the levels are evaluated along that region's edge.
    """
    with np.errstate(all="ignore"):
        best = _minimise(cost, start)
        allowed_cost = cost(best) + chdtri(1, 1 - confidence) / 2
        rays = _even_directions(start.size)
        # A first round finds the region's shape, so that the second can spread its rays evenly over the edge.
        rough_edge = _region_edge(cost, best, rays[::_FIRST_ROUND_STRIDE], allowed_cost)
        variances, axes = np.linalg.eigh(np.cov((rough_edge - best).T) + 1e-12 * np.eye(start.size))
        stretched_rays = rays * np.sqrt(variances / variances.max()) @ axes.T
        edge_levels = levels(_region_edge(cost, best, stretched_rays, allowed_cost))
    return best, np.array([levels(best), edge_levels.min(0), edge_levels.max(0)])


def _minimise(cost: _Function, start: Array) -> Array:
    from scipy.optimize import minimize

    def finite_cost(parameters: Array) -> Array:
        return np.nan_to_num(cost(parameters), nan=_IMPOSSIBLE_COST)

    simplex = start + 0.1 * np.eye(start.size + 1, start.size)
    options = {"xatol": 1e-6, "fatol": 1e-9, "initial_simplex": simplex}
    search: Any = minimize  # Its stubs know no initial simplex of this type.
    return np.asarray(search(finite_cost, start, method="Nelder-Mead", options=options).x)


def _even_directions(dimensions: int) -> Array:
    """Rows of unit vectors, spread evenly round a circle (2) or, as a Fibonacci spiral, over a sphere (3)."""
    if dimensions == 2:
        angle = np.arange(_RAYS_IN_PLANE) * (2 * np.pi / _RAYS_IN_PLANE)
        return np.stack([np.cos(angle), np.sin(angle)], -1)
    golden_angle = np.pi * (3 - np.sqrt(5))
    angle = np.arange(_RAYS_IN_SPACE) * golden_angle
    height = np.linspace(-1, 1, _RAYS_IN_SPACE)
    radius = np.sqrt(1 - height**2)
    return np.stack([radius * np.cos(angle), radius * np.sin(angle), height], -1)


def _region_edge(cost: _Function, best: Array, rays: Array, allowed_cost: Array) -> Array:
    """The farthest parameters along each ray from `best` whose cost is allowed, found by bisection."""
    distance = np.zeros((len(rays), 1))
    step = _FIRST_STEP
    for _ in range(_BISECTIONS):
        is_allowed = cost(best + (distance + step) * rays) <= allowed_cost
        distance += step * is_allowed[:, None]
        step /= 2
    return np.asarray(best + distance * rays)

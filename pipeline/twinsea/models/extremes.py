"""Distributions of extremes, fitted by maximum likelihood, with profile intervals of their levels."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import chdtri, gammaincinv, ndtri

from twinsea.core.arrays import Array

# Takes sets of parameters along the last axis, and gives a value for each set.
_Function = Callable[[Array], Array]
_RESAMPLES = 2000


@dataclass(frozen=True)
class Fitted:
    location: float
    scale: float
    shape: float
    """ξ, which is positive for a heavy tail; for Pearson III, the skewness."""
    levels: Array
    """Rows of the estimate and the two ends of its interval."""


def pareto(
    peaks: Array, threshold: float, events: Array, confidence: float, *, shape_deviation: float = np.inf
) -> Fitted:
    """The generalised Pareto distribution, and the levels that one of so many `events` exceeds.

    A finite `shape_deviation` steadies the fit: it draws ξ towards 0, as a normal prior would.
    """
    excess = peaks - threshold

    def cost(p: Array) -> Array:
        log_scale = p[..., :1]
        shape = p[..., 1:]
        misfit = log_scale + (1 + shape) * _reduced(excess / np.exp(log_scale), shape)
        return np.asarray(misfit.sum(-1) + (shape[..., 0] / shape_deviation) ** 2 / 2)

    def levels(p: Array) -> Array:
        return np.asarray(threshold + np.exp(p[..., :1]) * _expanded(np.log(events), p[..., 1:]))

    best, found = _estimate(cost, levels, np.array([np.log(excess.mean()), 0.01]), confidence)
    return Fitted(threshold, float(np.exp(best[0])), float(best[1]), found)


def extreme_value(maxima: Array, years: Array, confidence: float, *, is_gumbel: bool = False) -> Fitted:
    """The generalised extreme value distribution of annual maxima, or Gumbel's, whose ξ is 0."""
    mean, deviation = maxima.mean(), maxima.std()
    scaled = (maxima - mean) / deviation

    def shape(p: Array) -> Array:
        return 0 * p[..., :1] if is_gumbel else p[..., 2:]

    def cost(p: Array) -> Array:
        reduced = _reduced((scaled - p[..., :1]) / np.exp(p[..., 1:2]), shape(p))
        return np.asarray(scaled.size * p[..., 1] + ((1 + shape(p)) * reduced + np.exp(-reduced)).sum(-1))

    def levels(p: Array) -> Array:
        return np.asarray(
            mean
            + deviation
            * (p[..., :1] + np.exp(p[..., 1:2]) * _expanded(-np.log(-np.log1p(-1 / years)), shape(p)))
        )

    best, found = _estimate(cost, levels, np.array([-0.45, -0.25, 0.01])[: 2 if is_gumbel else 3], confidence)
    return Fitted(
        float(mean + deviation * best[0]), float(deviation * np.exp(best[1])), float(shape(best)[0]), found
    )


def pearson3(maxima: Array, years: Array, confidence: float) -> Fitted:
    """By moments, as is usual for it, with an interval from a seeded bootstrap of the fitted distribution."""

    def moments(samples: Array) -> tuple[Array, Array, Array]:
        mean, deviation, size = (
            samples.mean(-1, keepdims=True),
            samples.std(-1, ddof=1, keepdims=True),
            samples.shape[-1],
        )
        return (
            mean,
            deviation,
            (((samples - mean) / deviation) ** 3).sum(-1, keepdims=True) * size / ((size - 1) * (size - 2)),
        )

    def quantile(below: Array, mean: Array, deviation: Array, skewness: Array) -> Array:
        order = 4 / np.maximum(skewness**2, 1e-4)
        standard = (
            np.sign(skewness)
            * (gammaincinv(order, np.where(skewness > 0, below, 1 - below)) - order)
            / np.sqrt(order)
        )
        return np.asarray(mean + deviation * np.where(np.abs(skewness) < 0.01, ndtri(below), standard))

    fitted = moments(maxima)
    resampled = moments(
        quantile(np.random.default_rng(0).uniform(1e-9, 1, (_RESAMPLES, maxima.size)), *fitted)
    )
    ends = np.quantile(
        quantile(1 - 1 / years, *resampled), [(1 - confidence) / 2, (1 + confidence) / 2], axis=0
    )
    return Fitted(
        fitted[0].item(),
        fitted[1].item(),
        fitted[2].item(),
        np.vstack([quantile(1 - 1 / years, *fitted), ends]),
    )


def _reduced(z: Array, shape: Array) -> Array:
    """ln(1 + ξz)/ξ; NaN beyond the distribution's end, and for |ξ| ≥ 1, where no fit is sound."""
    shape = np.where(np.abs(shape) < 1, np.where(shape == 0, 1e-12, shape), np.nan)
    return np.asarray(np.log1p(shape * z) / shape)


def _expanded(reduced: Array, shape: Array) -> Array:
    shape = np.where(shape == 0, 1e-12, shape)
    return np.asarray(np.expm1(shape * reduced) / shape)


def _estimate(cost: _Function, levels: _Function, start: Array, confidence: float) -> tuple[Array, Array]:
    """A level's profile interval is its range over the likely parameters, whose edge is searched for."""
    from scipy.optimize import minimize

    with np.errstate(all="ignore"):
        options = {
            "xatol": 1e-6,
            "fatol": 1e-9,
            "initial_simplex": start + 0.1 * np.eye(start.size + 1, start.size),
        }
        search: Any = minimize  # Its stubs know no initial simplex of this type.
        best = search(
            lambda p: np.nan_to_num(cost(p), nan=1e30), start, method="Nelder-Mead", options=options
        ).x
        allowed, rays = cost(best) + chdtri(1, 1 - confidence) / 2, _rays(start.size)
        # A first round finds the region's shape, so that the second can spread its rays evenly over the edge.
        edge = _edge(cost, best, rays[::8], allowed)
        values, vectors = np.linalg.eigh(np.cov((edge - best).T) + 1e-12 * np.eye(start.size))
        found = levels(_edge(cost, best, rays * np.sqrt(values / values.max()) @ vectors.T, allowed))
    return best, np.array([levels(best), found.min(0), found.max(0)])


def _rays(dimensions: int) -> Array:
    count = 240 if dimensions == 2 else 3000
    turn = np.arange(count) * (2 * np.pi / count if dimensions == 2 else np.pi * (3 - np.sqrt(5)))
    height = np.linspace(-1, 1, count) * (dimensions == 3)
    ring = np.sqrt(1 - height**2)
    return np.stack([ring * np.cos(turn), ring * np.sin(turn), height][:dimensions], -1)


def _edge(cost: _Function, best: Array, rays: Array, allowed: Array) -> Array:
    inside, step = np.zeros((len(rays), 1)), 4.0
    for _ in range(16):
        inside += step * (cost(best + (inside + step) * rays) <= allowed)[:, None]
        step /= 2
    return np.asarray(best + inside * rays)

"""One-peaked spectra as s(x) = S fp/m0 against x = f/fp (Liu, Hou and Jiang)."""

import numpy as np
from scipy.special import gammaln

from twinsea.models._convention import Values, broadcasts, require, require_at_least, require_positive

_PM_PEAKEDNESS = 5 * np.exp(-1.25)
_MAX_GAMMA = 1000


def _above_zero(x: Values) -> Values:
    # Every shape has underflowed to 0 by here, so this guards the negative powers and changes nothing.
    return np.maximum(x, 1e-3)


def peak_weight(x: Values) -> Values:
    """JONSWAP's exponent of γ."""
    return np.exp(-((x - 1) ** 2) / np.where(x <= 1, 2 * 0.07**2, 2 * 0.09**2))


def log_jonswap(x: Values, gamma: Values, tail: Values = 5.0) -> Values:
    """ln of x^-m exp(-m/4 x^-4) γ^r, unnormalised."""
    x = _above_zero(x)
    return -tail * (np.log(x) + 0.25 / np.square(x * x)) + peak_weight(x) * np.log(gamma)


def jonswap_unit_peak(x: Values, gamma: Values) -> Values:
    return np.exp(log_jonswap(x, gamma) + 1.25) / gamma


@broadcasts
def dimensionless_pierson_moskowitz(x: Values, *, m: Values = 5.0) -> Values:
    """Pierson-Moskowitz with tail exponent `m`. At 5 it is also Mitsuyasu and Bretschneider."""
    require("m", m, m > 1, "above 1")
    x = _above_zero(x)
    scale = np.log(4) + (m - 1) / 4 * np.log(m / 4) - gammaln((m - 1) / 4)
    return np.exp(scale - m * (np.log(x) + 0.25 / np.square(x * x)))


@broadcasts
def dimensionless_strekalov_krylov(x: Values) -> Values:
    """Strekalov-Krylov, which is the general Pierson-Moskowitz form at m = 7."""
    return dimensionless_pierson_moskowitz(x, m=7)


@broadcasts
def jonswap_energy_factor(gamma: Values) -> Values:
    """E(γ): how much the peak enhancement multiplies the energy."""
    require("gamma", gamma, (gamma >= 1) & (gamma <= _MAX_GAMMA), f"from 1 to {_MAX_GAMMA}")
    # Only the excess over Pierson-Moskowitz needs quadrature; σ changes at the peak, so a rule each side.
    nodes, weights = np.polynomial.legendre.leggauss(40)
    x = np.r_[0.75 + 0.25 * nodes, 1.35 + 0.35 * nodes]
    plain = np.r_[0.25 * weights, 0.35 * weights] * 5 * np.exp(log_jonswap(x, 1.0))
    return 1 + (plain * np.expm1(np.log(gamma)[..., None] * peak_weight(x))).sum(-1)


@broadcasts
def dimensionless_jonswap(x: Values, *, gamma: Values = 3.3) -> Values:
    """JONSWAP, normalised over its whole tail."""
    return 5 / jonswap_energy_factor(gamma) * np.exp(log_jonswap(x, gamma))


@broadcasts
def peakedness_from_gamma(gamma: Values) -> Values:
    """JONSWAP's peakedness p = S(fp) fp/m0."""
    return _PM_PEAKEDNESS / jonswap_energy_factor(gamma) * gamma


@broadcasts
def gamma_from_peakedness(peakedness: Values) -> Values:
    """The γ, from 1 to 100, whose JONSWAP has this peakedness."""
    gammas = np.geomspace(1, 100, 2000)
    table = peakedness_from_gamma(gammas)
    within = (peakedness >= table[0] * (1 - 1e-5)) & (peakedness <= table[-1])
    require("peakedness", peakedness, within, f"from {table[0]:.4f} to {table[-1]:.2f}")
    return np.interp(peakedness, table, gammas)


@broadcasts
def dimensionless_darbyshire(x: Values, *, tp: Values) -> Values:
    """Darbyshire (Scott 1965). Its width is fixed in Hz, so the form depends on the peak period."""
    require_positive(tp=tp)
    peak = 2 * np.pi / tp
    distance = peak * (x - 1)
    outside = (distance <= -0.26) | (distance >= 1.65) | (x <= 0)
    decay = np.abs(distance) / np.sqrt(0.065 * np.where(outside, 1, distance + 0.26))
    return np.where(outside, 0, 3.424 * peak * np.exp(-decay))


def wen_tail_level(peakedness: Values, depth_ratio: Values) -> Values:
    """Wen's Q."""
    polynomial = 6.77 - 1.088 * peakedness + 0.013 * peakedness**2
    return polynomial * (1.307 - 1.426 * depth_ratio) / (5.813 - 5.137 * depth_ratio)


def wen_holds(peakedness: Values, depth_ratio: Values) -> Values:
    """The stated range, less the corner where Q would exceed P and the peak would turn into a dip."""
    level = wen_tail_level(peakedness, depth_ratio)
    return (
        (peakedness >= 1.27) & (peakedness < 6.77) & (depth_ratio <= 0.5) & (level > 0) & (level < peakedness)
    )


def require_wen_range(peakedness: Values, depth_ratio: Values) -> None:
    require("0.626 H/depth", depth_ratio, (depth_ratio >= 0) & (depth_ratio <= 0.5), "from 0 to 0.5")
    holds = wen_holds(peakedness, depth_ratio) | np.isnan(depth_ratio)
    require("Wen's peakedness", peakedness, holds, "from 1.27 to under 6.77 (swell lies below that)")


@broadcasts
def dimensionless_wen(x: Values, *, peakedness: Values, depth_ratio: Values = 0.0) -> Values:
    """Wen et al. 1989. `depth_ratio` is mean height over depth, 0 in deep water."""
    require_wen_range(peakedness, depth_ratio)
    require_at_least(0, x=x)
    level = wen_tail_level(peakedness, depth_ratio)
    near = peakedness * np.exp(-95 * np.log(peakedness / level) * np.abs(x - 1) ** 2.4)
    return np.where(x <= 1.15, near * (x > 0), level * (1.15 / _above_zero(x)) ** (4 - 2 * depth_ratio))

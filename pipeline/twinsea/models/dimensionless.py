"""One-peaked spectra as s(x) = S fp/m0 against x = f/fp.

The forms and their coefficients are as Liu, Hou and Jiang give them; docs/published.md has the paper.
"""

import numpy as np
from scipy.special import gammaln

from twinsea.models._convention import Values, broadcasts, require, require_at_least, require_positive

_PM_PEAKEDNESS = 5 * np.exp(-1.25)
_MAX_GAMMA = 1000
# JONSWAP's width σ of the peak enhancement, as a share of fp.
SIGMA_BELOW_PEAK = 0.07
SIGMA_ABOVE_PEAK = 0.09
_SMALLEST_X = 1e-3  # Every shape has underflowed to 0 by here.
_QUADRATURE_NODES = 40
_PEAKEDNESS_ROUNDING = 1e-5  # Relative; lets a rounded peakedness of γ = 1 pass.
# The range that Wen et al. state.
_WEN_MIN_PEAKEDNESS = 1.27
_WEN_MAX_PEAKEDNESS = 6.77
_WEN_MAX_DEPTH_RATIO = 0.5


def _above_zero(x: Values) -> Values:
    """Keep f/fp from 0, where its negative powers are infinite. No shape's value changes."""
    return np.maximum(x, _SMALLEST_X)


def peak_weight(x: Values) -> Values:
    """JONSWAP's exponent r of γ: 1 at the peak, and 0 far from it."""
    two_sigma_squared = np.where(x <= 1, 2 * SIGMA_BELOW_PEAK**2, 2 * SIGMA_ABOVE_PEAK**2)
    return np.exp(-((x - 1) ** 2) / two_sigma_squared)


def log_jonswap(x: Values, gamma: Values, tail: Values = 5.0) -> Values:
    """ln of the unnormalised JONSWAP shape x^-m exp(-m/4 x^-4) γ^r, where m is `tail`."""
    x = _above_zero(x)
    return -tail * (np.log(x) + 0.25 / np.square(x * x)) + peak_weight(x) * np.log(gamma)


def jonswap_unit_peak(x: Values, gamma: Values) -> Values:
    """The JONSWAP shape, scaled to 1 at x = 1. Unscaled it is γ exp(-5/4) there."""
    return np.exp(log_jonswap(x, gamma) + 1.25) / gamma


@broadcasts
def dimensionless_pierson_moskowitz(x: Values, *, m: Values = 5.0) -> Values:
    """The Pierson-Moskowitz form with any tail exponent (Liu, Hou and Jiang).

    At m = 5 it is also the form of Mitsuyasu and of Bretschneider.

    Parameters
    ----------
    x
        Frequency over peak frequency, 0 or more.
    m
        Exponent of the tail f^-m, above 1.

    Returns
    -------
    array or DataArray
        The dimensionless density S fp/m0.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.dimensionless_pierson_moskowitz(1.0).round(4))  # 5 exp(-5/4)
    1.4325
    """
    require("m", m, m > 1, "above 1")
    x = _above_zero(x)
    log_scale = np.log(4) + (m - 1) / 4 * np.log(m / 4) - gammaln((m - 1) / 4)
    return np.exp(log_scale - m * (np.log(x) + 0.25 / np.square(x * x)))


@broadcasts
def dimensionless_strekalov_krylov(x: Values) -> Values:
    """The Strekalov-Krylov form, which is Pierson-Moskowitz with m = 7 (Liu, Hou and Jiang).

    Parameters
    ----------
    x
        Frequency over peak frequency, 0 or more.

    Returns
    -------
    array or DataArray
        The dimensionless density S fp/m0.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> x = np.arange(0.01, 20, 0.01)
    >>> print((models.dimensionless_strekalov_krylov(x).sum() * 0.01).round(3))  # Its area.
    1.0
    """
    return dimensionless_pierson_moskowitz(x, m=7)


@broadcasts
def jonswap_energy_factor(gamma: Values) -> Values:
    """E(γ), by which JONSWAP's peak enhancement multiplies the energy (Liu, Hou and Jiang).

    Parameters
    ----------
    gamma
        Peak enhancement factor γ, from 1 to 1000.

    Returns
    -------
    array or DataArray
        The m0 of JONSWAP over that of Pierson-Moskowitz with the same tail.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.jonswap_energy_factor([1, 3.3]).round(3))
    [1. 1.525]
    """
    require("gamma", gamma, (gamma >= 1) & (gamma <= _MAX_GAMMA), f"from 1 to {_MAX_GAMMA}")
    # Only the excess over Pierson-Moskowitz needs quadrature. σ changes at the peak, so one Gauss rule
    # covers x from 0.5 to 1, and another from 1 to 1.7.
    nodes, weights = np.polynomial.legendre.leggauss(_QUADRATURE_NODES)
    x = np.r_[0.75 + 0.25 * nodes, 1.35 + 0.35 * nodes]
    x_weights = np.r_[0.25 * weights, 0.35 * weights]
    # Without its peak enhancement the shape has an area of 1/5, hence the factor 5.
    unenhanced_energy = x_weights * 5 * np.exp(log_jonswap(x, 1.0))
    excess = np.expm1(np.log(gamma)[..., None] * peak_weight(x))
    return 1 + (unenhanced_energy * excess).sum(-1)


@broadcasts
def dimensionless_jonswap(x: Values, *, gamma: Values = 3.3) -> Values:
    """The JONSWAP form, with an area of 1 over its whole tail (Liu, Hou and Jiang).

    Parameters
    ----------
    x
        Frequency over peak frequency, 0 or more.
    gamma
        Peak enhancement factor γ, from 1 to 1000.

    Returns
    -------
    array or DataArray
        The dimensionless density S fp/m0.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.dimensionless_jonswap(1.0, gamma=3.3).round(2))
    3.1
    """
    # The shape's area is a fifth of the energy factor.
    return 5 / jonswap_energy_factor(gamma) * np.exp(log_jonswap(x, gamma))


@broadcasts
def peakedness_from_gamma(gamma: Values) -> Values:
    """JONSWAP's peakedness p = S(fp) fp/m0 (Liu, Hou and Jiang).

    Parameters
    ----------
    gamma
        Peak enhancement factor γ, from 1 to 1000.

    Returns
    -------
    array or DataArray
        The peakedness, which has no unit.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.peakedness_from_gamma(1).round(4))  # 5 exp(-5/4)
    1.4325
    """
    return _PM_PEAKEDNESS / jonswap_energy_factor(gamma) * gamma


@broadcasts
def gamma_from_peakedness(peakedness: Values) -> Values:
    """The γ of the JONSWAP spectrum that has a given peakedness (Liu, Hou and Jiang).

    Parameters
    ----------
    peakedness
        S(fp) fp/m0, from 1.4325 (γ = 1) up to its value at γ = 100.

    Returns
    -------
    array or DataArray
        γ, from 1 to 100.

    Examples
    --------
    >>> from twinsea import models
    >>> peakedness = models.peakedness_from_gamma(3.3)
    >>> print(models.gamma_from_peakedness(peakedness).round(3))
    3.3
    """
    gammas = np.geomspace(1, 100, 2000)
    table = peakedness_from_gamma(gammas)
    within = (peakedness >= table[0] * (1 - _PEAKEDNESS_ROUNDING)) & (peakedness <= table[-1])
    require("peakedness", peakedness, within, f"from {table[0]:.4f} to {table[-1]:.2f}")
    return np.interp(peakedness, table, gammas)


@broadcasts
def dimensionless_darbyshire(x: Values, *, tp: Values) -> Values:
    """Darbyshire's form (Scott 1965).

    Its width is fixed in Hz, so the form depends on the peak period.

    Parameters
    ----------
    x
        Frequency over peak frequency, 0 or more.
    tp
        Peak period in s, positive.

    Returns
    -------
    array or DataArray
        The dimensionless density S fp/m0.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.dimensionless_darbyshire(1.0, tp=10).round(3))  # 3.424 · 2π/tp
    2.151
    """
    require_positive(tp=tp)
    peak_omega = 2 * np.pi / tp
    distance = peak_omega * (x - 1)  # From the peak, in rad/s.
    outside = (distance <= -0.26) | (distance >= 1.65) | (x <= 0)
    decay = np.abs(distance) / np.sqrt(0.065 * np.where(outside, 1, distance + 0.26))
    return np.where(outside, 0, 3.424 * peak_omega * np.exp(-decay))


def wen_tail_level(peakedness: Values, depth_ratio: Values) -> Values:
    """Wen's Q: the dimensionless density at x = 1.15, where the tail begins."""
    polynomial = 6.77 - 1.088 * peakedness + 0.013 * peakedness**2
    return polynomial * (1.307 - 1.426 * depth_ratio) / (5.813 - 5.137 * depth_ratio)


def wen_holds(peakedness: Values, depth_ratio: Values) -> Values:
    """Whether the values lie in the range that Wen et al. state, where Q lies between 0 and the peak."""
    is_peakedness_in_range = (peakedness >= _WEN_MIN_PEAKEDNESS) & (peakedness < _WEN_MAX_PEAKEDNESS)
    return is_peakedness_in_range & (depth_ratio <= _WEN_MAX_DEPTH_RATIO)


def require_wen_range(peakedness: Values, depth_ratio: Values) -> None:
    is_deep_enough = (depth_ratio >= 0) & (depth_ratio <= _WEN_MAX_DEPTH_RATIO)
    require("the depth ratio, 0.626 H/depth,", depth_ratio, is_deep_enough, "from 0 to 0.5")
    holds = wen_holds(peakedness, depth_ratio) | np.isnan(depth_ratio)
    require("Wen's peakedness", peakedness, holds, "from 1.27 to under 6.77 (swell lies below that)")


@broadcasts
def dimensionless_wen(x: Values, *, peakedness: Values, depth_ratio: Values = 0.0) -> Values:
    """Wen's form for wind seas (Wen et al. 1989).

    Parameters
    ----------
    x
        Frequency over peak frequency, 0 or more.
    peakedness
        S(fp) fp/m0, from 1.27 to under 6.77.
    depth_ratio
        Mean wave height over depth, from 0 (deep water) to 0.5.

    Returns
    -------
    array or DataArray
        The dimensionless density S fp/m0.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.dimensionless_wen(1.0, peakedness=3).round(3))  # The peak is the peakedness.
    3.0
    """
    require_wen_range(peakedness, depth_ratio)
    require_at_least(0, x=x)
    level = wen_tail_level(peakedness, depth_ratio)
    about_peak = peakedness * np.exp(-95 * np.log(peakedness / level) * np.abs(x - 1) ** 2.4)
    tail = level * (1.15 / _above_zero(x)) ** (4 - 2 * depth_ratio)
    return np.where(x <= 1.15, about_peak * (x > 0), tail)

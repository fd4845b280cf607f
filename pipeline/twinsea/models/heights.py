"""Laws of the largest wave in a record, and distributions of height and elevation."""

import numpy as np

from twinsea.models._convention import Values, broadcasts, require, require_at_least, require_positive

# Wen C. et al.'s constants, and the range of 1/Qp that they were fitted over.
QP_DIVISOR = 1.4114
QP_SLOPE = 0.1813
QP_WIDTH_RANGE = (0.2, 0.7)
OCHI_MAX_EPSILON = 0.9
_WIDTH_ROUNDING = 1e-9  # Lets a width at either end of its range pass.
_MAX_STEEPNESS = 0.2


def _log_count(hs: Values, wave_count: Values) -> Values:
    """ln of the number of waves, after checking the two parameters that every law of Hmax takes."""
    require_at_least(0, hs=hs)
    require_at_least(2, wave_count=wave_count)
    return np.log(wave_count)


@broadcasts
def hmax_longuet_higgins(*, hs: Values, wave_count: Values) -> Values:
    """The most probable largest of Rayleigh-distributed heights (Longuet-Higgins 1952).

    Parameters
    ----------
    hs
        Significant height in m, 0 or more.
    wave_count
        Number of waves in the record, at least 2.

    Returns
    -------
    array or DataArray
        The largest wave height in m.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.hmax_longuet_higgins(hs=1, wave_count=1000).round(3))  # √(ln N / 2)
    1.858
    """
    return hs * np.sqrt(_log_count(hs, wave_count) / 2)


@broadcasts
def hmax_rayleigh_mean(*, hs: Values, wave_count: Values) -> Values:
    """The mean of the largest of Rayleigh-distributed heights (Longuet-Higgins 1952).

    Parameters
    ----------
    hs
        Significant height in m, 0 or more.
    wave_count
        Number of waves in the record, at least 2.

    Returns
    -------
    array or DataArray
        The largest wave height in m.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.hmax_rayleigh_mean(hs=1, wave_count=1000).round(3))
    1.936
    """
    log_count = _log_count(hs, wave_count)
    return hs * (np.sqrt(log_count / 2) + np.euler_gamma / np.sqrt(8 * log_count))


@broadcasts
def hmax_forristall(*, hs: Values, wave_count: Values) -> Values:
    """The most probable largest height under a Weibull distribution (Forristall 1978).

    Parameters
    ----------
    hs
        Significant height in m, 0 or more.
    wave_count
        Number of waves in the record, at least 2.

    Returns
    -------
    array or DataArray
        The largest wave height in m.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.hmax_forristall(hs=1, wave_count=1000).round(3))
    1.69
    """
    return hs / 4 * (8.42 * _log_count(hs, wave_count)) ** (1 / 2.126)


@broadcasts
def hmax_ochi(*, hs: Values, wave_count: Values, epsilon: Values) -> Values:
    """Ochi's most probable largest height, for a spectrum of finite width (in Wen C. et al. 2017).

    Ochi counts positive maxima. A count of zero crossings, as Wen C. et al. use, is in effect reduced twice.

    Parameters
    ----------
    hs
        Significant height in m, 0 or more.
    wave_count
        Number of waves in the record, at least 2.
    epsilon
        Spectral width ε, from 0 to under 0.9.

    Returns
    -------
    array or DataArray
        The largest wave height in m.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.hmax_ochi(hs=1, wave_count=1000, epsilon=0).round(3))  # As Longuet-Higgins.
    1.858
    """
    require("epsilon", epsilon, (epsilon >= 0) & (epsilon < OCHI_MAX_EPSILON), "from 0 to under 0.9")
    q = np.sqrt(1 - epsilon**2)
    return hs * np.sqrt((_log_count(hs, wave_count) + np.log(2 * q / (1 + q))) / 2)


@broadcasts
def hmax_qp(
    *,
    hs: Values,
    wave_count: Values,
    qp: Values,
    divisor: Values = QP_DIVISOR,
    slope: Values = QP_SLOPE,
    extrapolate: bool = False,
) -> Values:
    """The largest height from Goda's peakedness Qp (Wen C. et al. 2017).

    The formula is hs (√ln N / `divisor` - `slope` / Qp).

    Parameters
    ----------
    hs
        Significant height in m, 0 or more.
    wave_count
        Number of waves in the record, at least 2.
    qp
        Goda's peakedness, positive. The formula was fitted for 1/Qp from 0.2 to 0.7.
    divisor, slope
        The formula's constants, with no unit; `divisor` is positive. The defaults are the paper's, and
        `studies.fit_qp_formula` gives a site's own.
    extrapolate
        Whether to accept 1/Qp outside 0.2 to 0.7.

    Returns
    -------
    array or DataArray
        The largest wave height in m.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.hmax_qp(hs=1, wave_count=1000, qp=2).round(3))
    1.772
    """
    require_positive(qp=qp, divisor=divisor)
    low, high = QP_WIDTH_RANGE
    if not extrapolate:
        width = 1 / qp
        is_in_range = (width >= low - _WIDTH_ROUNDING) & (width <= high + _WIDTH_ROUNDING)
        require("1/qp", width, is_in_range, f"from {low} to {high}")
    return hs * (np.sqrt(_log_count(hs, wave_count)) / divisor - slope / qp)


@broadcasts
def rayleigh_exceedance(height: Values, *, hs: Values) -> Values:
    """The chance that a wave exceeds a height, by Rayleigh's law (Longuet-Higgins 1952).

    Parameters
    ----------
    height
        Wave height in m, 0 or more.
    hs
        Significant height in m, positive.

    Returns
    -------
    array or DataArray
        A probability, from 0 to 1.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.rayleigh_exceedance(2, hs=2).round(3))  # exp(-2)
    0.135
    """
    require_at_least(0, height=height)
    require_positive(hs=hs)
    return np.exp(-2 * (height / hs) ** 2)


@broadcasts
def rayleigh_density(height: Values, *, hs: Values) -> Values:
    """The probability density of wave height, by Rayleigh's law (Longuet-Higgins 1952).

    Parameters
    ----------
    height
        Wave height in m, 0 or more.
    hs
        Significant height in m, positive.

    Returns
    -------
    array or DataArray
        Probability density in 1/m.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.rayleigh_density(1, hs=2).round(3))  # exp(-1/2)
    0.607
    """
    return rayleigh_exceedance(height, hs=hs) * 4 * height / hs**2


@broadcasts
def hou_exceedance(height: Values, *, hs: Values, peakedness: Values, alpha: Values, gamma: Values) -> Values:
    """The chance that a wave exceeds a height, as a mixture of two Rayleigh laws (Hou 1990).

    No values of `alpha` and `gamma` are published. With either of them 0 the law is Rayleigh's.

    Parameters
    ----------
    height
        Wave height in m, 0 or more.
    hs
        Significant height in m, positive.
    peakedness
        S(fp) fp/m0, positive.
    alpha
        The weight of the second law, from 0 to 1.
    gamma
        Widens the second law, whose hs² is multiplied by 1 + gamma/√peakedness. That must be positive.

    Returns
    -------
    array or DataArray
        A probability, from 0 to 1.

    Examples
    --------
    >>> from twinsea import models
    >>> chance = models.hou_exceedance(2, hs=2, peakedness=3, alpha=0, gamma=1)
    >>> print(chance.round(3))  # Rayleigh's exp(-2).
    0.135
    """
    require_positive(peakedness=peakedness)
    require("alpha", alpha, (alpha >= 0) & (alpha <= 1), "from 0 to 1")
    widening = 1 + gamma / np.sqrt(peakedness)
    require("1 + gamma/√peakedness", widening, widening > 0, "positive")
    wide = rayleigh_exceedance(height, hs=hs * np.sqrt(widening))
    return (1 - alpha) * rayleigh_exceedance(height, hs=hs) + alpha * wide


@broadcasts
def huang_density(z: Values, *, steepness: Values, epsilon: Values = 0.0) -> Values:
    """The probability density of surface elevation in third-order Stokes waves (Huang et al. 1983).

    Parameters
    ----------
    z
        Elevation over its standard deviation σ.
    steepness
        σ times the peak wavenumber, from 0 to 0.2.
    epsilon
        Spectral width ε, from 0 to 1. It reduces the steepness by the factor 1 - ε (Ding and Hou 1992).

    Returns
    -------
    array or DataArray
        Probability density of `z`, which has no unit.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.huang_density(0, steepness=0).round(3))  # The normal law's 1/√2π.
    0.399
    """
    require("steepness", steepness, (steepness >= 0) & (steepness <= _MAX_STEEPNESS), "from 0 to 0.2")
    require("epsilon", epsilon, (epsilon >= 0) & (epsilon <= 1), "from 0 to 1")
    s = (1 - epsilon) * steepness
    m = 1 + s**2
    r = 1 + 9 / 4 * s**2 * z**2
    k = (m * (z - s * (z**2 - 1) + s**2 * (13 * z**3 / 8 - 2 * z))) ** 2
    j = m * (1 - 2 * s * z + s**2 * (39 * z**2 / 8 - 2))
    return np.exp(-k / 2) / np.sqrt(2 * np.pi) * (j / np.sqrt(r) + 9 / 8 * s**2 / (m * r**1.5))

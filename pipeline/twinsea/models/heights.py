"""Laws of the largest wave in a record, and distributions of height and elevation."""

import numpy as np

from twinsea.models._convention import Values, broadcasts, require, require_at_least, require_positive

QP_DIVISOR, QP_SLOPE = 1.4114, 0.1813
QP_WIDTH_RANGE = (0.2, 0.7)
OCHI_MAX_EPSILON = 0.9


def _log_count(hs: Values, wave_count: Values) -> Values:
    require_at_least(0, hs=hs)
    require_at_least(2, wave_count=wave_count)
    return np.log(wave_count)


@broadcasts
def hmax_longuet_higgins(*, hs: Values, wave_count: Values) -> Values:
    """The most probable largest of `wave_count` Rayleigh-distributed heights."""
    return hs * np.sqrt(_log_count(hs, wave_count) / 2)


@broadcasts
def hmax_rayleigh_mean(*, hs: Values, wave_count: Values) -> Values:
    """The mean, rather than the most probable value, of that largest height."""
    log_count = _log_count(hs, wave_count)
    return hs * (np.sqrt(log_count / 2) + np.euler_gamma / np.sqrt(8 * log_count))


@broadcasts
def hmax_forristall(*, hs: Values, wave_count: Values) -> Values:
    """The most probable largest height under Forristall's 1978 Weibull distribution."""
    return hs / 4 * (8.42 * _log_count(hs, wave_count)) ** (1 / 2.126)


@broadcasts
def hmax_ochi(*, hs: Values, wave_count: Values, epsilon: Values) -> Values:
    """Ochi's most probable largest height for a spectral width `epsilon` under 0.9.

    His count is of positive maxima. Given zero crossings, as in Wen C. et al., it is reduced twice.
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
    """Wen C. et al. 2017: hs (√ln N / `divisor` - `slope` / Qp).

    It was fitted for 1/Qp from 0.2 to 0.7, and refuses other widths unless told to `extrapolate`.
    """
    require_positive(qp=qp, divisor=divisor)
    low, high = QP_WIDTH_RANGE
    if not extrapolate:
        require("1/qp", 1 / qp, (1 / qp >= low - 1e-9) & (1 / qp <= high + 1e-9), f"from {low} to {high}")
    return hs * (np.sqrt(_log_count(hs, wave_count)) / divisor - slope / qp)


@broadcasts
def rayleigh_exceedance(height: Values, *, hs: Values) -> Values:
    """The chance that a wave is higher than `height`."""
    require_at_least(0, height=height)
    require_positive(hs=hs)
    return np.exp(-2 * (height / hs) ** 2)


@broadcasts
def rayleigh_density(height: Values, *, hs: Values) -> Values:
    """The probability density of `height`, per metre."""
    return rayleigh_exceedance(height, hs=hs) * 4 * height / hs**2


@broadcasts
def hou_exceedance(height: Values, *, hs: Values, peakedness: Values, alpha: Values, gamma: Values) -> Values:
    """Hou's 1990 chance that a wave is higher than `height`. With `alpha` or `gamma` 0 it is Rayleigh's.

    `peakedness` is S(fp) fp/m0. No values of `alpha` and `gamma` are published; they must be supplied.
    """
    require_positive(peakedness=peakedness)
    require("alpha", alpha, (alpha >= 0) & (alpha <= 1), "from 0 to 1")
    widening = 1 + gamma / np.sqrt(peakedness)
    require("1 + gamma/√peakedness", widening, widening > 0, "positive")
    wide = rayleigh_exceedance(height, hs=hs * np.sqrt(widening))
    return (1 - alpha) * rayleigh_exceedance(height, hs=hs) + alpha * wide


@broadcasts
def huang_density(z: Values, *, steepness: Values, epsilon: Values = 0.0) -> Values:
    """Huang et al.'s 1983 density of elevation over its deviation σ, for third-order Stokes waves.

    `steepness` is σ times the peak wavenumber. Ding and Hou reduce it by the spectral width `epsilon`.
    """
    require("steepness", steepness, (steepness >= 0) & (steepness <= 0.2), "from 0 to 0.2")
    require("epsilon", epsilon, (epsilon >= 0) & (epsilon <= 1), "from 0 to 1")
    s = (1 - epsilon) * steepness
    m, r = 1 + s**2, 1 + 9 / 4 * s**2 * z**2
    k = (m * (z - s * (z**2 - 1) + s**2 * (13 * z**3 / 8 - 2 * z))) ** 2
    j = m * (1 - 2 * s * z + s**2 * (39 * z**2 / 8 - 2))
    return np.exp(-k / 2) / np.sqrt(2 * np.pi) * (j / np.sqrt(r) + 9 / 8 * s**2 / (m * r**1.5))

"""Two-peaked spectra S(f), in m²/Hz. Index 1 is the lower peak."""

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.bands import Bands
from twinsea.models._convention import (
    GRAVITY,
    Values,
    broadcasts,
    dimensional_spectrum,
    require,
    require_at_least,
    require_positive,
)
from twinsea.models.dimensionless import log_jonswap, peak_weight
from twinsea.models.one_peak import jonswap, pierson_moskowitz

# R1, a1, b1, a2, b2, λ1, c2, d2 of members 1 to 11, numbered as WAFO does; 1 is the most probable.
_OCHI_HUBBLE_FAMILY = np.array(
    [
        [0.84, 0.70, 0.046, 1.15, 0.039, 3.00, 1.54, 0.062],
        [0.84, 0.93, 0.056, 1.50, 0.046, 3.00, 2.77, 0.112],
        [0.84, 0.41, 0.016, 0.88, 0.026, 2.55, 1.82, 0.089],
        [0.84, 0.74, 0.052, 1.30, 0.039, 2.65, 3.90, 0.085],
        [0.84, 0.62, 0.039, 1.03, 0.030, 2.60, 0.53, 0.069],
        [0.95, 0.70, 0.046, 1.50, 0.046, 1.35, 2.48, 0.102],
        [0.65, 0.61, 0.039, 0.94, 0.036, 4.95, 2.48, 0.102],
        [0.90, 0.81, 0.052, 1.60, 0.033, 1.80, 2.95, 0.105],
        [0.77, 0.54, 0.039, 0.61, 0.000, 4.50, 1.95, 0.082],
        [0.73, 0.70, 0.046, 0.99, 0.039, 6.40, 1.78, 0.069],
        [0.92, 0.70, 0.046, 1.37, 0.039, 0.70, 1.78, 0.069],
    ]
)
OCHI_HUBBLE_MEMBERS = range(1, len(_OCHI_HUBBLE_FAMILY) + 1)
TORSETHAUGEN_MAX_HS = 50  # m: where its formulas end. No real sea comes near.


@broadcasts
def ochi_hubble(
    freq: Values, *, hs1: Values, hs2: Values, fp1: Values, fp2: Values, lambda1: Values, lambda2: Values
) -> Values:
    """The six-parameter spectrum (Ochi and Hubble 1976).

    It is the sum of two Pierson-Moskowitz forms with m = 4λ + 1.

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    hs1, hs2
        Significant heights of the swell and the wind sea in m, 0 or more.
    fp1, fp2
        Their peak frequencies in Hz, positive.
    lambda1, lambda2
        Their shape parameters λ, positive. A larger one gives a sharper peak.

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.002)
    >>> density = models.ochi_hubble(freq, hs1=3, hs2=4, fp1=0.07, fp2=0.12, lambda1=3, lambda2=1)
    >>> print(models.significant_height(density, freq).round(2))
    5.0
    """
    require_positive(fp1=fp1, fp2=fp2, lambda1=lambda1, lambda2=lambda2)
    swell = pierson_moskowitz(freq, hs=hs1, tp=1 / fp1, m=4 * lambda1 + 1)
    return swell + pierson_moskowitz(freq, hs=hs2, tp=1 / fp2, m=4 * lambda2 + 1)


@broadcasts
def ochi_hubble_family(freq: Values, *, hs: Values, member: Values = 1) -> Values:
    """One of the 11 spectra for a height alone (Ochi and Hubble 1976).

    The second height is √(1 - R1²) hs, not the rounded one of their table, so that `hs` is kept.

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    hs
        Significant height in m, 0 or more.
    member
        A whole number from 1 to 11, as WAFO numbers them. 1 is the most probable spectrum.

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.002)
    >>> density = models.ochi_hubble_family(freq, hs=3)
    >>> print(models.significant_height(density, freq).round(2))
    3.0
    """
    member = np.asarray(member, float)
    require(
        "member", np.nan_to_num(member), np.isin(member, OCHI_HUBBLE_MEMBERS), "a whole number from 1 to 11"
    )
    require_at_least(0, hs=hs)
    r1, a1, b1, a2, b2, lambda1, c2, d2 = np.moveaxis(_OCHI_HUBBLE_FAMILY[member.astype(int) - 1], -1, 0)
    return ochi_hubble(
        freq,
        hs1=r1 * hs,
        hs2=np.sqrt(1 - r1**2) * hs,
        fp1=a1 * np.exp(-b1 * hs) / (2 * np.pi),
        fp2=a2 * np.exp(-b2 * hs) / (2 * np.pi),
        lambda1=lambda1,
        lambda2=c2 * np.exp(-d2 * hs),
    )


@broadcasts
def torsethaugen(freq: Values, *, hs: Values, tp: Values, gravity: Values = GRAVITY) -> Values:
    """The simplified two-peak spectrum (Torsethaugen and Haver 2004).

    γ is raised to 1 where the formula gives less. Its m0 is within -0.9 and +3.1 % of hs²/16.

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    hs
        Significant height of the whole sea in m, positive and under 50.
    tp
        Peak period of the dominant system in s, positive.
    gravity
        Acceleration of gravity in m/s², positive.

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.0001)
    >>> density = models.torsethaugen(freq, hs=3, tp=12)
    >>> print(round(1 / freq[density.argmax()], 1))  # The peak period.
    12.0
    """
    require_positive(hs=hs, tp=tp, gravity=gravity)
    require("hs", hs, hs < TORSETHAUGEN_MAX_HS, "under 50 m")
    developed_tp = 6.6 * np.cbrt(hs)
    wind_dominates = tp <= developed_tp
    # How far tp lies from the fully developed sea's (0) towards the shortest or longest period (1).
    period_span = np.where(wind_dominates, developed_tp - 2 * np.sqrt(hs), 25 - developed_tp)
    distance = np.minimum(np.abs(tp - developed_tp) / period_span, 1)

    wind_sea_share = 0.7 + 0.3 * np.exp(-((distance / 0.5) ** 2))
    swell_share = 0.6 + 0.4 * np.exp(-((distance / 0.3) ** 2))
    dominant_share = np.where(wind_dominates, wind_sea_share, swell_share)
    dominant_hs = dominant_share * hs
    secondary_hs = hs * np.sqrt(np.maximum(1 - dominant_share**2, 0))
    secondary_tp = np.where(
        wind_dominates | (secondary_hs == 0), developed_tp + 2, 6.6 * np.cbrt(secondary_hs)
    )

    steepness = 2 * np.pi / gravity * np.where(wind_dominates, dominant_hs / tp**2, hs / developed_tp**2)
    gamma = np.maximum(35 * steepness ** (6 / 7) * np.where(wind_dominates, 1, 1 + 6 * distance), 1)
    normalisation = (1 + 1.1 * np.log(gamma) ** 1.19) / gamma

    def secondary_shape(x: Values) -> Values:
        return 3.26 * np.exp(log_jonswap(x, gamma=1.0, tail=4.0))

    def dominant_shape(x: Values) -> Values:
        return normalisation * secondary_shape(x) * gamma ** peak_weight(x)

    dominant = dimensional_spectrum(freq, dominant_hs, tp, dominant_shape)
    return dominant + dimensional_spectrum(freq, secondary_hs, secondary_tp, secondary_shape)


@broadcasts
def double_jonswap(
    freq: Values,
    *,
    hs1: Values,
    hs2: Values,
    fp1: Values,
    fp2: Values,
    gamma1: Values = 3.3,
    gamma2: Values = 3.3,
    alpha1: Values = None,
    alpha2: Values = None,
) -> Values:
    """The sum of two JONSWAP spectra (Yang et al. 2024).

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    hs1, hs2
        Significant heights of the swell and the wind sea in m, 0 or more.
    fp1, fp2
        Their peak frequencies in Hz, positive.
    gamma1, gamma2
        Their peak enhancement factors γ, from 1 to 1000.
    alpha1, alpha2
        Their scale factors α, positive. With a fit's α the result is the fitted curve. By default each
        system is scaled to return its own height.

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.002)
    >>> density = models.double_jonswap(freq, hs1=3, hs2=4, fp1=0.07, fp2=0.12)
    >>> print(models.significant_height(density, freq).round(2))
    5.0
    """
    require_positive(fp1=fp1, fp2=fp2)
    return _jonswap_system(freq, hs1, fp1, gamma1, alpha1) + _jonswap_system(freq, hs2, fp2, gamma2, alpha2)


def jonswap_within(freq: Array, bands: Bands, *, hs: float, tp: float, gamma: float, tail: float) -> Array:
    """A system of the refined fit: scaled to return `hs` over `bands`, and not over its whole tail."""
    shape = np.exp(log_jonswap(freq * tp, gamma, tail))
    on_bands = np.exp(log_jonswap(bands.freq * tp, gamma, tail))
    return np.asarray(hs**2 / 16 * shape / bands.moment(on_bands))


def _jonswap_system(freq: Values, hs: Values, fp: Values, gamma: Values, alpha: Values) -> Values:
    """One system of the double JONSWAP: scaled by `alpha`, or to return `hs` if that is None."""
    if alpha is None:
        return jonswap(freq, hs=hs, tp=1 / fp, gamma=gamma)
    require_positive(alpha=alpha)
    require_at_least(1, gamma=gamma)
    return dimensional_spectrum(freq, hs, 1 / fp, lambda x: 5 * alpha * np.exp(log_jonswap(x, gamma)))

"""Two-peaked spectra S(f), in m²/Hz. Index 1 is the lower peak."""

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.bands import Bands
from twinsea.models._convention import (
    GRAVITY,
    Values,
    broadcasts,
    placed,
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


@broadcasts
def ochi_hubble(
    freq: Values, *, hs1: Values, hs2: Values, fp1: Values, fp2: Values, lambda1: Values, lambda2: Values
) -> Values:
    """Ochi and Hubble's six-parameter spectrum: two Pierson-Moskowitz forms with m = 4λ + 1."""
    require_positive(fp1=fp1, fp2=fp2, lambda1=lambda1, lambda2=lambda2)
    swell = pierson_moskowitz(freq, hs=hs1, tp=1 / fp1, m=4 * lambda1 + 1)
    return swell + pierson_moskowitz(freq, hs=hs2, tp=1 / fp2, m=4 * lambda2 + 1)


@broadcasts
def ochi_hubble_family(freq: Values, *, hs: Values, member: Values = 1) -> Values:
    """One of the 11 spectra that Ochi and Hubble give for a height alone.

    The second height is √(1 - R1²) hs, not the rounded one of their table, so that `hs` is kept.
    """
    member = np.asarray(member, float)
    require("member", np.nan_to_num(member), np.isin(member, np.arange(1, 12)), "a whole number from 1 to 11")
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
    """Torsethaugen and Haver's simplified spectrum; `tp` is that of the dominant system.

    γ is raised to 1 where the formula gives less. Its m0 is within -0.9 and +3.1 % of hs²/16.
    """
    require_positive(hs=hs, tp=tp, gravity=gravity)
    require("hs", hs, hs < 50, "under 50 m")
    developed = 6.6 * np.cbrt(hs)
    windy = tp <= developed
    reach = np.where(windy, developed - 2 * np.sqrt(hs), 25 - developed)
    e = np.minimum(np.abs(tp - developed) / reach, 1)
    share = np.where(windy, 0.7 + 0.3 * np.exp(-((e / 0.5) ** 2)), 0.6 + 0.4 * np.exp(-((e / 0.3) ** 2)))
    h1, h2 = share * hs, hs * np.sqrt(np.maximum(1 - share**2, 0))
    steepness = 2 * np.pi / gravity * np.where(windy, h1 / tp**2, hs / developed**2)
    gamma = np.maximum(35 * steepness ** (6 / 7) * np.where(windy, 1, 1 + 6 * e), 1)
    t2 = np.where(windy | (h2 == 0), developed + 2, 6.6 * np.cbrt(h2))
    scale = (1 + 1.1 * np.log(gamma) ** 1.19) / gamma

    def plain(x: Values) -> Values:
        return 3.26 * np.exp(log_jonswap(x, 1.0, 4.0))

    dominant = placed(freq, h1, tp, lambda x: scale * plain(x) * gamma ** peak_weight(x))
    return dominant + placed(freq, h2, t2, plain)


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

    With a fit's α this is the fitted curve. Without, each system is scaled to return its own height.
    """
    require_positive(fp1=fp1, fp2=fp2)
    return _system(freq, hs1, fp1, gamma1, alpha1) + _system(freq, hs2, fp2, gamma2, alpha2)


def jonswap_within(freq: Array, bands: Bands, *, hs: float, tp: float, gamma: float, tail: float) -> Array:
    """A system of the refined fit: scaled to return `hs` over `bands`, and not over its whole tail."""
    shape, on_bands = (np.exp(log_jonswap(f * tp, gamma, tail)) for f in (freq, bands.freq))
    return np.asarray(hs**2 / 16 * shape / bands.moment(on_bands))


def _system(freq: Values, hs: Values, fp: Values, gamma: Values, alpha: Values) -> Values:
    if alpha is None:
        return jonswap(freq, hs=hs, tp=1 / fp, gamma=gamma)
    require_positive(alpha=alpha)
    require_at_least(1, gamma=gamma)
    return placed(freq, hs, 1 / fp, lambda x: 5 * alpha * np.exp(log_jonswap(x, gamma)))

"""One-peaked spectra S(f), in m²/Hz."""

from typing import Literal

import numpy as np

from twinsea.core.errors import ParameterError
from twinsea.models import dimensionless as forms
from twinsea.models._convention import (
    GRAVITY,
    Values,
    broadcasts,
    placed,
    require,
    require_at_least,
    require_positive,
)

T13_PER_TP = 0.937
WEN_T13_PER_TP = 5.72 / (2 * np.pi)
_PERIOD_LAW = 0.6749697893111729  # Γ(5/4)⁴, of Bretschneider's distribution of periods.


def _minus_five(freq: Values, level: Values, cutoff: Values) -> Values:
    """2π · level · ω^-5 exp(-cutoff ω^-4), the form that several models share."""
    require_at_least(0, freq=freq)
    omega = np.maximum(2 * np.pi * freq, 1e-6)
    return 2 * np.pi * level * omega**-5 * np.exp(-cutoff * omega**-4)


@broadcasts
def pierson_moskowitz(freq: Values, *, hs: Values, tp: Values, m: Values = 5.0) -> Values:
    """Pierson-Moskowitz by height and peak period, with tail exponent `m`."""
    return placed(freq, hs, tp, lambda x: forms.dimensionless_pierson_moskowitz(x, m=m))


@broadcasts
def pierson_moskowitz_wind(freq: Values, *, wind_speed: Values) -> Values:
    """The fully developed sea under a wind of `wind_speed` m/s at 19.5 m."""
    require_positive(wind_speed=wind_speed)
    return _minus_five(freq, 0.0081 * GRAVITY**2, 0.74 * (GRAVITY / wind_speed) ** 4)


@broadcasts
def pierson_moskowitz_height(freq: Values, *, hs: Values) -> Values:
    """The fully developed sea of height `hs`, whose peak period is 5.0 √hs."""
    require_positive(hs=hs)
    return _minus_five(freq, 0.78, 3.12 / hs**2)


@broadcasts
def pierson_moskowitz_shifted(freq: Values, *, hs: Values, tp: Values) -> Values:
    """The fully developed sea slid along the axis to peak at `tp`.

    In a long, low swell part of it slides below 0 Hz, and that energy is lost.
    """
    require_at_least(0, freq=freq)
    require_positive(hs=hs, tp=tp)
    shifted = np.maximum(freq - 1 / tp + 1.257 / (2 * np.pi * np.sqrt(hs)), 0)
    return pierson_moskowitz_height(shifted, hs=hs) * (freq > 0)


@broadcasts
def jonswap(freq: Values, *, hs: Values, tp: Values, gamma: Values = 3.3) -> Values:
    """JONSWAP, normalised to return `hs` at every γ."""
    return placed(freq, hs, tp, lambda x: forms.dimensionless_jonswap(x, gamma=gamma))


@broadcasts
def strekalov_krylov(freq: Values, *, hs: Values, tp: Values) -> Values:
    """Strekalov-Krylov. Its mean period Tm02 is 0.8184 `tp`."""
    return placed(freq, hs, tp, forms.dimensionless_strekalov_krylov)


@broadcasts
def mitsuyasu(freq: Values, *, hs: Values, tp: Values) -> Values:
    """Mitsuyasu, with its published constants 0.258 and 1.03, which give 0.2 % too much energy."""
    require_at_least(0, hs=hs)
    require_positive(tp=tp)
    omega13 = 2 * np.pi / (tp * (0.8 * 1.03) ** 0.25)
    return _minus_five(freq, 0.258 * hs**2 * omega13**4, 1.03 * omega13**4)


@broadcasts
def darbyshire(freq: Values, *, hs: Values, tp: Values = None) -> Values:
    """Darbyshire (Scott 1965). Without `tp` the peak follows from the height: ω0 = 1/(0.1 hs + 1.35)."""
    tp = 2 * np.pi * (0.1 * hs + 1.35) if tp is None else tp
    return placed(freq, hs, tp, lambda x: forms.dimensionless_darbyshire(x, tp=tp))


@broadcasts
def bretschneider(freq: Values, *, mean_height: Values, mean_period: Values) -> Values:
    """Bretschneider as Sun and Ding corrected it, which is also their theoretical outer spectrum.

    The means are those of individual waves. It equals Pierson-Moskowitz with hs = 1.596 `mean_height`.
    """
    require_at_least(0, mean_height=mean_height)
    require_positive(mean_period=mean_period)
    cutoff = _PERIOD_LAW * (2 * np.pi / mean_period) ** 4
    return _minus_five(freq, 2 / np.pi * mean_height**2 * cutoff, cutoff)


def _wen_parameters(h13: Values, t13: Values, depth: Values) -> tuple[Values, Values]:
    require_at_least(0, hs=h13)
    require_positive(period=t13)
    if depth is not None:
        require_positive(depth=depth)
    return 95.3 * h13**1.35 / t13**2.7, 0.0 if depth is None else 0.626 * h13 / depth


@broadcasts
def wen_applies(*, hs: Values, tp: Values, depth: Values = None) -> Values:
    """Whether a sea lies in the range of `wen`, which refuses the others."""
    return forms.wen_holds(*_wen_parameters(hs, WEN_T13_PER_TP * tp, depth))


@broadcasts
def wen(freq: Values, *, hs: Values, tp: Values, depth: Values = None) -> Values:
    """Wen et al. 1989, for wind seas; in deep water unless `depth` is given.

    Its m0 is within 4.3 % of hs²/16 for a peakedness of 1.5 to 5.5, and up to 28 % off beyond.
    """
    peakedness, ratio = _wen_parameters(hs, WEN_T13_PER_TP * tp, depth)
    return placed(
        freq, hs, tp, lambda x: forms.dimensionless_wen(x, peakedness=peakedness, depth_ratio=ratio)
    )


@broadcasts
def wen_design_code(freq: Values, *, h13: Values, t13: Values, depth: Values = None) -> Values:
    """Wen's spectrum with the design code JTS 145's rounded constants, which leave a step at 1.05/t13."""
    require_at_least(0, freq=freq)
    peakedness, ratio = _wen_parameters(h13, t13, depth)
    forms.require_wen_range(peakedness, ratio)
    deep = np.asarray(ratio) <= 0.1
    require("Wen's peakedness", peakedness, ~deep | (peakedness >= 1.54), "at least 1.54 in deep water")
    deep_level = 1.522 - 0.245 * peakedness + 0.00292 * peakedness**2
    require("Wen's peakedness", peakedness, ~deep | (deep_level > 0), "under 6.756 in deep water")
    level = np.where(deep, deep_level, forms.wen_tail_level(peakedness, ratio))
    x = np.maximum(t13 * freq, 1e-6)
    near = 0.0687 * peakedness * np.exp(-95 * np.log(peakedness / level) * np.abs(1.1 * x - 1) ** 2.4)
    tail = level * np.where(deep, 0.0824 * x**-4, 0.0687 * (1.05 / x) ** (4 - 2 * ratio))
    return h13**2 * t13 * np.where(x <= 1.05, near * (freq > 0), tail)


SignificantModel = Literal[
    "pierson_moskowitz",
    "pierson_moskowitz_shifted",
    "jonswap",
    "strekalov_krylov",
    "mitsuyasu",
    "darbyshire",
    "wen",
]


def significant_form(
    freq: Values, *, model: SignificantModel, h13: Values, t13: Values, **shape: Values
) -> Values:
    """A model by H1/3 and T1/3, as Liu, Hou and Jiang give it. `shape` is its `gamma` or `depth`.

    `pierson_moskowitz` and `darbyshire` take their peak from the height alone.
    """
    if model == "pierson_moskowitz":
        return pierson_moskowitz_height(freq, hs=h13, **shape)
    if model == "darbyshire":
        return darbyshire(freq, hs=h13, **shape)
    by_period = {
        "pierson_moskowitz_shifted": (pierson_moskowitz_shifted, T13_PER_TP),
        "jonswap": (jonswap, T13_PER_TP),
        "strekalov_krylov": (strekalov_krylov, T13_PER_TP),
        "mitsuyasu": (mitsuyasu, (0.8 * 1.03) ** 0.25),
        "wen": (wen, WEN_T13_PER_TP),
    }
    if model not in by_period:
        raise ParameterError(f"model must be pierson_moskowitz, darbyshire or one of {', '.join(by_period)}")
    function, t13_per_tp = by_period[model]
    return function(freq, hs=h13, tp=np.divide(t13, t13_per_tp), **shape)

"""One-peaked spectra S(f), in m²/Hz."""

from typing import Literal

import numpy as np

from twinsea.core.errors import ParameterError
from twinsea.models import dimensionless as forms
from twinsea.models._convention import (
    GRAVITY,
    PHILLIPS_CONSTANT,
    Values,
    broadcasts,
    dimensional_spectrum,
    require,
    require_at_least,
    require_positive,
)

# The significant period T1/3 over the peak period, as each model takes it.
T13_PER_TP = 0.937
_MITSUYASU_T13_PER_TP = (0.8 * 1.03) ** 0.25
WEN_T13_PER_TP = 5.72 / (2 * np.pi)
_PERIOD_LAW = 0.6749697893111729  # Γ(5/4)⁴, of Bretschneider's distribution of periods.
_NEARLY_ZERO = 1e-6  # Stands for a frequency of 0, whose negative powers are infinite.
# The design code's deep water: the most mean height over depth, and the least peakedness there.
_CODE_DEEP_RATIO = 0.1
_CODE_MIN_DEEP_PEAKEDNESS = 1.54


def _omega_minus_five_form(freq: Values, level: Values, cutoff: Values) -> Values:
    """2π · level · ω^-5 exp(-cutoff ω^-4), the form that several models share."""
    require_at_least(0, freq=freq)
    omega = np.maximum(2 * np.pi * freq, _NEARLY_ZERO)
    return 2 * np.pi * level * omega**-5 * np.exp(-cutoff * omega**-4)


@broadcasts
def pierson_moskowitz(freq: Values, *, hs: Values, tp: Values, m: Values = 5.0) -> Values:
    """The Pierson-Moskowitz spectrum by height and peak period (Liu, Hou and Jiang).

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    hs
        Significant height in m, 0 or more.
    tp
        Peak period in s, positive.
    m
        Exponent of the tail f^-m, above 1.

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.002)
    >>> density = models.pierson_moskowitz(freq, hs=3, tp=9)
    >>> print(models.significant_height(density, freq).round(2))
    3.0
    """
    return dimensional_spectrum(freq, hs, tp, lambda x: forms.dimensionless_pierson_moskowitz(x, m=m))


@broadcasts
def pierson_moskowitz_wind(freq: Values, *, wind_speed: Values) -> Values:
    """The fully developed sea under a steady wind, by Pierson and Moskowitz.

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    wind_speed
        Wind speed in m/s at 19.5 m above the sea, positive.

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.002)
    >>> density = models.pierson_moskowitz_wind(freq, wind_speed=20)
    >>> print(models.significant_height(density, freq).round(1))
    8.5
    """
    require_positive(wind_speed=wind_speed)
    return _omega_minus_five_form(freq, PHILLIPS_CONSTANT * GRAVITY**2, 0.74 * (GRAVITY / wind_speed) ** 4)


@broadcasts
def pierson_moskowitz_height(freq: Values, *, hs: Values) -> Values:
    """The fully developed Pierson-Moskowitz sea of a given height (Liu, Hou and Jiang).

    Its peak period is 5.0 √hs.

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    hs
        Significant height in m, positive.

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.0001)
    >>> density = models.pierson_moskowitz_height(freq, hs=4)
    >>> print(round(1 / freq[density.argmax()], 1))  # The peak period.
    10.0
    """
    require_positive(hs=hs)
    return _omega_minus_five_form(freq, 0.78, 3.12 / hs**2)


@broadcasts
def pierson_moskowitz_shifted(freq: Values, *, hs: Values, tp: Values) -> Values:
    """The fully developed sea, slid along the frequency axis to a given peak (Liu, Hou and Jiang).

    In a long, low swell part of it slides below 0 Hz, and that energy is lost.

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    hs
        Significant height in m, positive.
    tp
        Peak period in s, positive.

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.0001)
    >>> density = models.pierson_moskowitz_shifted(freq, hs=4, tp=8)
    >>> print(round(1 / freq[density.argmax()], 1))  # The peak period.
    8.0
    """
    require_at_least(0, freq=freq)
    require_positive(hs=hs, tp=tp)
    developed_fp = 1.257 / (2 * np.pi * np.sqrt(hs))
    shifted = np.maximum(freq - 1 / tp + developed_fp, 0)
    return pierson_moskowitz_height(shifted, hs=hs) * (freq > 0)


@broadcasts
def jonswap(freq: Values, *, hs: Values, tp: Values, gamma: Values = 3.3) -> Values:
    """The JONSWAP spectrum, normalised to return `hs` at every γ.

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    hs
        Significant height in m, 0 or more.
    tp
        Peak period in s, positive.
    gamma
        Peak enhancement factor γ, from 1 to 1000.

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.002)
    >>> density = models.jonswap(freq, hs=3, tp=9, gamma=7)
    >>> print(models.significant_height(density, freq).round(2))
    3.0
    """
    return dimensional_spectrum(freq, hs, tp, lambda x: forms.dimensionless_jonswap(x, gamma=gamma))


@broadcasts
def strekalov_krylov(freq: Values, *, hs: Values, tp: Values) -> Values:
    """The Strekalov-Krylov spectrum, whose mean period Tm02 is 0.8184 `tp` (Liu, Hou and Jiang).

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    hs
        Significant height in m, 0 or more.
    tp
        Peak period in s, positive.

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.002)
    >>> density = models.strekalov_krylov(freq, hs=3, tp=9)
    >>> print(models.significant_height(density, freq).round(2))
    3.0
    """
    return dimensional_spectrum(freq, hs, tp, forms.dimensionless_strekalov_krylov)


@broadcasts
def mitsuyasu(freq: Values, *, hs: Values, tp: Values) -> Values:
    """Mitsuyasu's spectrum (Liu, Hou and Jiang).

    Its published constants, 0.258 and 1.03, give 0.2 % too much energy.

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    hs
        Significant height in m, 0 or more.
    tp
        Peak period in s, positive.

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.002)
    >>> density = models.mitsuyasu(freq, hs=3, tp=9)
    >>> print(models.significant_height(density, freq).round(3))
    3.003
    """
    require_at_least(0, hs=hs)
    require_positive(tp=tp)
    omega13 = 2 * np.pi / (tp * _MITSUYASU_T13_PER_TP)
    return _omega_minus_five_form(freq, 0.258 * hs**2 * omega13**4, 1.03 * omega13**4)


@broadcasts
def darbyshire(freq: Values, *, hs: Values, tp: Values = None) -> Values:
    """Darbyshire's spectrum (Scott 1965).

    Its published constants give 0.5 % too much energy.

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    hs
        Significant height in m, 0 or more.
    tp
        Peak period in s, positive. By default it follows from the height, as 2π (0.1 hs + 1.35).

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.0001)
    >>> density = models.darbyshire(freq, hs=3, tp=9)
    >>> print(round(1 / freq[density.argmax()], 1))  # The peak period.
    9.0
    """
    if tp is None:
        tp = 2 * np.pi * (0.1 * hs + 1.35)
    return dimensional_spectrum(freq, hs, tp, lambda x: forms.dimensionless_darbyshire(x, tp=tp))


@broadcasts
def bretschneider(freq: Values, *, mean_height: Values, mean_period: Values) -> Values:
    """Bretschneider's spectrum as Sun and Ding corrected it, which is also their outer spectrum.

    It equals Pierson-Moskowitz with hs = 1.596 `mean_height`.

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    mean_height
        Mean height of the individual waves in m, 0 or more.
    mean_period
        Mean period of the individual waves in s, positive.

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.002)
    >>> density = models.bretschneider(freq, mean_height=1, mean_period=8)
    >>> print(models.significant_height(density, freq).round(3))
    1.596
    """
    require_at_least(0, mean_height=mean_height)
    require_positive(mean_period=mean_period)
    cutoff = _PERIOD_LAW * (2 * np.pi / mean_period) ** 4
    return _omega_minus_five_form(freq, 2 / np.pi * mean_height**2 * cutoff, cutoff)


def _wen_parameters(h13: Values, t13: Values, depth: Values) -> tuple[Values, Values]:
    """Wen's peakedness, and the mean height over the depth, which is 0 if no depth is given."""
    require_at_least(0, hs=h13)
    require_positive(period=t13)
    depth_ratio = 0.0
    if depth is not None:
        require_positive(depth=depth)
        depth_ratio = 0.626 * h13 / depth
    peakedness = 95.3 * h13**1.35 / t13**2.7
    return peakedness, depth_ratio


@broadcasts
def wen_applies(*, hs: Values, tp: Values, depth: Values = None) -> Values:
    """Whether a sea lies in the range of `wen`, which refuses the others (Wen et al. 1989).

    Parameters
    ----------
    hs
        Significant height in m, 0 or more.
    tp
        Peak period in s, positive.
    depth
        Water depth in m, positive; None for deep water.

    Returns
    -------
    array or DataArray
        True for each sea within the range.

    Examples
    --------
    >>> from twinsea import models
    >>> print(models.wen_applies(hs=3, tp=[7, 15]))  # A wind sea, and a swell.
    [ True False]
    """
    return forms.wen_holds(*_wen_parameters(hs, WEN_T13_PER_TP * tp, depth))


@broadcasts
def wen(freq: Values, *, hs: Values, tp: Values, depth: Values = None) -> Values:
    """Wen's spectrum for wind seas (Wen et al. 1989).

    Its peakedness, 95.3 hs^1.35/(0.91 tp)^2.7, must be from 1.27 to under 6.77; `wen_applies` tests that.
    Its m0 is within 4.3 % of hs²/16 for a peakedness of 1.5 to 5.5, and up to 28 % off beyond.

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    hs
        Significant height in m, 0 or more.
    tp
        Peak period in s, positive.
    depth
        Water depth in m, positive; None for deep water. 0.626 times the height over it is at most 0.5.

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.0001)
    >>> density = models.wen(freq, hs=3, tp=7)
    >>> print(round(1 / freq[density.argmax()], 1))  # The peak period.
    7.0
    """
    peakedness, depth_ratio = _wen_parameters(hs, WEN_T13_PER_TP * tp, depth)
    return dimensional_spectrum(
        freq, hs, tp, lambda x: forms.dimensionless_wen(x, peakedness=peakedness, depth_ratio=depth_ratio)
    )


@broadcasts
def wen_design_code(freq: Values, *, h13: Values, t13: Values, depth: Values = None) -> Values:
    """Wen's spectrum with the rounded constants of the design code JTS 145.

    The rounding leaves a step at 1.05/t13. The peakedness, 95.3 h13^1.35/t13^2.7, must be from 1.27 to
    under 6.77, and in deep water from 1.54 to under 6.756.

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    h13
        Significant height H1/3 in m, positive.
    t13
        Significant period T1/3 in s, positive.
    depth
        Water depth in m, positive; None for deep water. 0.626 times the height over it is at most 0.5.

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.0001)
    >>> density = models.wen_design_code(freq, h13=3, t13=7)
    >>> print(round(1 / freq[density.argmax()], 1))  # The peak period.
    7.7
    """
    require_at_least(0, freq=freq)
    peakedness, depth_ratio = _wen_parameters(h13, t13, depth)
    forms.require_wen_range(peakedness, depth_ratio)
    is_deep = np.asarray(depth_ratio) <= _CODE_DEEP_RATIO
    require(
        "Wen's peakedness",
        peakedness,
        ~is_deep | (peakedness >= _CODE_MIN_DEEP_PEAKEDNESS),
        "at least 1.54 in deep water",
    )
    deep_tail_level = 1.522 - 0.245 * peakedness + 0.00292 * peakedness**2
    require("Wen's peakedness", peakedness, ~is_deep | (deep_tail_level > 0), "under 6.756 in deep water")

    level = np.where(is_deep, deep_tail_level, forms.wen_tail_level(peakedness, depth_ratio))
    x = np.maximum(t13 * freq, _NEARLY_ZERO)
    about_peak = 0.0687 * peakedness * np.exp(-95 * np.log(peakedness / level) * np.abs(1.1 * x - 1) ** 2.4)
    tail = level * np.where(is_deep, 0.0824 * x**-4, 0.0687 * (1.05 / x) ** (4 - 2 * depth_ratio))
    return h13**2 * t13 * np.where(x <= 1.05, about_peak * (freq > 0), tail)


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
    """A one-peaked spectrum by significant height and period (Liu, Hou and Jiang).

    Parameters
    ----------
    freq
        Frequencies in Hz, 0 or more.
    model
        "pierson_moskowitz", "pierson_moskowitz_shifted", "jonswap", "strekalov_krylov", "mitsuyasu",
        "darbyshire" or "wen".
    h13
        Significant height H1/3 in m, positive.
    t13
        Significant period T1/3 in s, positive. "pierson_moskowitz" and "darbyshire" ignore it, and take
        their peak from the height.
    shape
        Further keywords of the model: `gamma` for "jonswap", or `depth` in m for "wen".

    Returns
    -------
    array or DataArray
        Spectral density in m²/Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.0001)
    >>> density = models.significant_form(freq, model="jonswap", h13=3, t13=9.37)
    >>> print(round(1 / freq[density.argmax()], 1))  # The peak period.
    10.0
    """
    if model == "pierson_moskowitz":
        return pierson_moskowitz_height(freq, hs=h13, **shape)
    if model == "darbyshire":
        return darbyshire(freq, hs=h13, **shape)
    by_period = {
        "pierson_moskowitz_shifted": (pierson_moskowitz_shifted, T13_PER_TP),
        "jonswap": (jonswap, T13_PER_TP),
        "strekalov_krylov": (strekalov_krylov, T13_PER_TP),
        "mitsuyasu": (mitsuyasu, _MITSUYASU_T13_PER_TP),
        "wen": (wen, WEN_T13_PER_TP),
    }
    if model not in by_period:
        raise ParameterError(f"model must be pierson_moskowitz, darbyshire or one of {', '.join(by_period)}")
    function, t13_per_tp = by_period[model]
    return function(freq, hs=h13, tp=np.divide(t13, t13_per_tp), **shape)

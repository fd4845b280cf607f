"""Parameters of a spectrum's shape, on bare arrays (Chien 2007)."""

import functools
from dataclasses import dataclass
from typing import Literal

import numpy as np

from twinsea.core.arrays import Array, Columns, pick, ratio
from twinsea.core.bands import Bands
from twinsea.core.errors import ParameterError
from twinsea.models._convention import Values, require
from twinsea.models.dimensionless import dimensionless_jonswap, dimensionless_pierson_moskowitz
from twinsea_kernels.energy_band import energy_bands


def _widths_from_moments(m0: Array, m1: Array, m2: Array, m4: Array) -> Columns:
    return {
        "nu": np.sqrt(np.maximum(ratio(m0 * m2, m1**2) - 1, 0)),
        "epsilon": np.sqrt(np.maximum(1 - ratio(m2**2, m0 * m4), 0)),
    }


def ordinary_widths(density: Array, bands: Bands) -> Columns:
    """The widths `nu` and `epsilon` and Goda's peakedness `qp`, from moments about 0 Hz."""
    m0, m1, m2, m4 = (bands.moment(density, order) for order in (0, 1, 2, 4))
    return _widths_from_moments(m0, m1, m2, m4) | {"qp": ratio(2 * bands.moment(density**2, order=1), m0**2)}


def median_frequency(density: Array, bands: Bands) -> Array:
    """The frequency in Hz that halves each record's energy, which is taken as even within a band."""
    energy = density * bands.width
    cumulative = np.cumsum(energy, axis=-1)
    half = cumulative[:, -1] / 2
    band = (cumulative >= half[:, None]).argmax(-1)
    share_above_median = ratio(pick(cumulative, band) - half, pick(energy, band))
    return np.asarray(bands.freq[band] + bands.width[band] * (0.5 - share_above_median))


def moments_about(density: Array, bands: Bands, reference: Array) -> Columns:
    """Geometric means m0 to m4 of the moments on each side of `reference`, and their parameters.

    The band that holds the reference is cut in two there. With no energy on one side, all parameters are NaN.
    """
    below = bands.share_below(reference)
    offset = bands.freq - reference[:, None]
    moments = np.ones((5, len(density)))
    for share, sign in ((below, -1), (1 - below, 1)):
        energy = density * share
        # From the reference to the middle of the part of each band that lies on this side.
        distance = np.maximum(sign * offset + (1 - share) * bands.width / 2, 0)
        for order in range(5):
            moments[order] *= np.sqrt(bands.moment(energy))
            energy *= distance
    m0, m1, m2, m3, m4 = moments
    ratios = {
        "ratio1": ratio(m0 * m3, m1 * m2),
        "ratio2": ratio(m2**2, m1 * m3),
        "ratio3": ratio(m2 * m3, m1 * m4),
        "ratio4": ratio(m3**2, m2 * m4),
    }
    by_order = {f"m{order}": moment for order, moment in enumerate(moments)}
    return by_order | _widths_from_moments(m0, m1, m2, m4) | ratios


def sb_band(density: Array, bands: Bands, share: float) -> Columns:
    """The band that holds `share` of the energy, the peak over its level S, and V = S fp/(fH - fL)."""
    require("share", share, 0 < share < 1, "between 0 and 1")
    level, low, high = energy_bands(np.ascontiguousarray(density, float), bands.freq, share).T
    peak_over_level = ratio(density.max(-1), level)
    return {
        "s": peak_over_level,
        "f_low": low,
        "f_high": high,
        "v": ratio(peak_over_level * bands.freq[density.argmax(-1)], high - low),
    }


@dataclass(frozen=True)
class SbRegression:
    """γ or m as `factor` · V^`exponent`, fitted to exact spectra (Chien 2007).

    Call it with V to get the estimate.

    Attributes
    ----------
    factor, exponent
        The constants of the power law.
    mean_error
        Mean of |estimate - true|/true over the spectra that it was fitted to.
    v_min, v_max
        The range of V in those spectra.
    """

    factor: float
    exponent: float
    mean_error: float
    v_min: float
    v_max: float

    def __call__(self, v: Values) -> Values:
        return self.factor * v**self.exponent

    def covers(self, v: Values) -> Values:
        """Tell whether V lies within 1 % of the range that the regression was fitted over.

        Parameters
        ----------
        v
            The shape parameter V of `sb_parameters`, which has no unit.

        Returns
        -------
        float, array or DataArray
            1 where the estimate is no extrapolation, else 0.
        """
        return 1.0 * ((v >= 0.99 * self.v_min) & (v <= 1.01 * self.v_max))


@functools.cache
def sb_regression(parameter: Literal["gamma", "m"], share: float = 0.65) -> SbRegression:
    """Regress JONSWAP's γ or Pierson-Moskowitz's m on the shape parameter V (Chien 2007).

    Parameters
    ----------
    parameter
        "gamma", which is fitted from 1 to 5, or "m", which is fitted from 3 to 25.
    share
        The share of the energy within the band that defines V, between 0 and 1.

    Returns
    -------
    SbRegression
        The power law, its mean error and its range.

    Examples
    --------
    >>> from twinsea import models
    >>> regression = models.sb_regression("gamma")
    >>> print(round(regression(regression.v_min)), round(regression(regression.v_max)))
    1 5
    """
    if parameter not in {"gamma", "m"}:
        raise ParameterError(f"parameter must be 'gamma' or 'm', but is {parameter!r}")
    # The axis runs far out because at m = 3 the tail holds energy until then.
    bands = Bands.of(np.r_[np.arange(200, 1500) / 500, np.geomspace(3, 300, 200)])
    if parameter == "gamma":
        true_values = np.arange(4, 21) / 4
        spectra = dimensionless_jonswap(bands.freq, gamma=true_values[:, None])
    else:
        true_values = np.arange(3.0, 26)
        spectra = dimensionless_pierson_moskowitz(bands.freq, m=true_values[:, None])
    v = sb_band(spectra, bands, share)["v"]
    exponent, intercept = np.polyfit(np.log(v), np.log(true_values), 1)
    error = np.abs(np.exp(intercept) * v**exponent / true_values - 1).mean()
    return SbRegression(
        factor=float(np.exp(intercept)),
        exponent=float(exponent),
        mean_error=float(error),
        v_min=float(v.min()),
        v_max=float(v.max()),
    )


def sb_estimates(density: Array, bands: Bands, share: float) -> Columns:
    """The columns of `sb_band`, with the γ and m that V suggests and whether each is within its range."""
    band = sb_band(density, bands, share)
    gamma_regression = sb_regression("gamma", share)
    m_regression = sb_regression("m", share)
    return band | {
        "gamma": gamma_regression(band["v"]),
        "m": m_regression(band["v"]),
        "gamma_in_range": gamma_regression.covers(band["v"]),
        "m_in_range": m_regression.covers(band["v"]),
    }

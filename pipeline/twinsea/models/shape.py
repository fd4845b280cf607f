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


def _widths(m0: Array, m1: Array, m2: Array, m4: Array) -> Columns:
    return {
        "nu": np.sqrt(np.maximum(ratio(m0 * m2, m1**2) - 1, 0)),
        "epsilon": np.sqrt(np.maximum(1 - ratio(m2**2, m0 * m4), 0)),
    }


def ordinary_widths(density: Array, bands: Bands) -> Columns:
    """ν, ε and Qp."""
    m0, m1, m2, m4 = (bands.moment(density, order) for order in (0, 1, 2, 4))
    return _widths(m0, m1, m2, m4) | {"qp": ratio(2 * bands.moment(density**2, 1), m0**2)}


def median_frequency(density: Array, bands: Bands) -> Array:
    energy = density * bands.width
    below = np.cumsum(energy, axis=-1)
    half = below[:, -1] / 2
    band = (below >= half[:, None]).argmax(-1)
    return np.asarray(
        bands.freq[band] + bands.width[band] * (0.5 - ratio(pick(below, band) - half, pick(energy, band)))
    )


def moments_about(density: Array, bands: Bands, reference: Array) -> Columns:
    """Geometric means m0 to m4 of the moments on each side of `reference`, and their parameters.

    The band that holds the reference is cut in two there. With no energy on one side, all parameters are NaN.
    """
    below, offset = bands.share_below(reference), bands.freq - reference[:, None]
    moments = np.ones((5, len(density)))
    for share, sign in ((below, -1), (1 - below, 1)):
        energy = density * share
        distance = np.maximum(sign * offset + (1 - share) * bands.width / 2, 0)
        for order in range(5):
            moments[order] *= np.sqrt(bands.moment(energy))
            energy *= distance
    m0, m1, m2, m3, m4 = moments
    ratios = (m0 * m3, m1 * m2), (m2**2, m1 * m3), (m2 * m3, m1 * m4), (m3**2, m2 * m4)
    return (
        {f"m{order}": moment for order, moment in enumerate(moments)}
        | _widths(m0, m1, m2, m4)
        | {f"ratio{number}": ratio(*pair) for number, pair in enumerate(ratios, 1)}
    )


def sb_band(density: Array, bands: Bands, share: float) -> Columns:
    """The band that holds `share` of the energy, the peak over its level S, and V = S fp/(fH - fL)."""
    require("share", share, 0 < share < 1, "between 0 and 1")
    level, low, high = energy_bands(np.ascontiguousarray(density, float), bands.freq, share).T
    height = ratio(density.max(-1), level)
    return {
        "s": height,
        "f_low": low,
        "f_high": high,
        "v": ratio(height * bands.freq[density.argmax(-1)], high - low),
    }


@dataclass(frozen=True)
class SbRegression:
    """γ or m as `factor` · V^`exponent`, fitted to exact spectra with V from `v_min` to `v_max`."""

    factor: float
    exponent: float
    mean_error: float
    """Mean of |estimate - true|/true over those spectra."""
    v_min: float
    v_max: float

    def __call__(self, v: Values) -> Values:
        return self.factor * v**self.exponent

    def covers(self, v: Values) -> Values:
        """1 where the estimate is no extrapolation, else 0."""
        return 1.0 * ((v >= 0.99 * self.v_min) & (v <= 1.01 * self.v_max))


@functools.cache
def sb_regression(parameter: Literal["gamma", "m"], share: float = 0.65) -> SbRegression:
    """Regress JONSWAP's γ (1 to 5) or Pierson-Moskowitz's m (3 to 25) on V, for an energy share."""
    if parameter not in {"gamma", "m"}:
        raise ParameterError(f"parameter must be 'gamma' or 'm', but is {parameter!r}")
    # The axis runs far out because at m = 3 the tail holds energy until then.
    bands = Bands.of(np.r_[np.arange(200, 1500) / 500, np.geomspace(3, 300, 200)])
    if parameter == "gamma":
        true = np.arange(4, 21) / 4
        spectra = dimensionless_jonswap(bands.freq, gamma=true[:, None])
    else:
        true = np.arange(3.0, 26)
        spectra = dimensionless_pierson_moskowitz(bands.freq, m=true[:, None])
    v = sb_band(spectra, bands, share)["v"]
    exponent, intercept = np.polyfit(np.log(v), np.log(true), 1)
    error = np.abs(np.exp(intercept) * v**exponent / true - 1).mean()
    return SbRegression(
        float(np.exp(intercept)), float(exponent), float(error), float(v.min()), float(v.max())
    )


def sb_estimates(density: Array, bands: Bands, share: float) -> Columns:
    found = sb_band(density, bands, share)
    v, gamma, m = found["v"], sb_regression("gamma", share), sb_regression("m", share)
    return found | {
        "gamma": gamma(v),
        "m": m(v),
        "gamma_in_range": gamma.covers(v),
        "m_in_range": m.covers(v),
    }

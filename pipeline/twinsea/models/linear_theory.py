"""Linear wave theory: how much of a wave a sensor near the bed feels."""

import numpy as np

from twinsea.core.arrays import Array
from twinsea.models._convention import GRAVITY

_PASCALS_PER_DBAR = 1e4
_SEAWATER_DENSITY = 1025  # kg/m³
METRES_PER_DBAR = _PASCALS_PER_DBAR / (_SEAWATER_DENSITY * GRAVITY)
_BOTTOMLESS = 1e7  # Metres that stand for an infinite depth.


def deep_wavenumber(freq: Array) -> Array:
    """The wavenumber in rad/m in deep water, for `freq` in Hz."""
    return np.asarray((2 * np.pi * freq) ** 2 / GRAVITY)


def wavenumber(freq: Array, depth: Array) -> Array:
    """The wavenumber in rad/m that solves ω² = gk tanh(kd), for `freq` in Hz and `depth` in m."""
    depth = np.minimum(depth, _BOTTOMLESS)
    deep_kd = np.maximum((2 * np.pi * freq) ** 2 * depth / GRAVITY, 1e-12)
    # Eckart's estimate is within 5 %, so three Newton steps suffice.
    kd = deep_kd / np.sqrt(np.tanh(deep_kd))
    for _ in range(3):
        tanh = np.tanh(kd)
        kd = kd - (kd * tanh - deep_kd) / (tanh + kd * (1 - tanh**2))
    return np.asarray(kd / depth)


def pressure_response(freq: Array, depth: Array, sensor_height: float | Array) -> Array:
    """The pressure head at `sensor_height` m above the bed, for each metre of surface elevation.

    This is cosh(k z)/cosh(k d), in a form that cannot overflow.
    """
    k = wavenumber(freq, depth)
    reflection = (1 + np.exp(-2 * k * sensor_height)) / (1 + np.exp(-2 * k * depth))
    return np.asarray(np.exp(k * (sensor_height - depth)) * reflection)

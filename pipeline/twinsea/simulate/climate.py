"""An invented wave climate that evolves smoothly: seasons, storms, swell events and tide.

Its numbers are plausible for their kind of site. None is taken from, or tuned to, a paper's results.
"""

import functools
from dataclasses import dataclass

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import epoch_seconds
from twinsea.models import double_jonswap, jonswap

PARAMETERS = ("hs1", "fp1", "gamma1", "hs2", "fp2", "gamma2")
_TERMS = 60  # Cosines in each smooth random signal.
_SWELL_SPREAD = 15  # Degrees.
_WIND_SEA_SPREAD = 30
_SHARE_STRIDE = 3  # The swell's share is evaluated at every third frequency, and held between.
_WINTER_PEAK_DAY = 15
_LUNAR_TIDE_HOURS = 12.4206
_SOLAR_TIDE_HOURS = 12
_HOURS_A_YEAR = 8765.82


@dataclass(frozen=True)
class Climate:
    """Median heights in m, the swell's usual period in s, and the depth and tidal amplitude in m."""

    swell: float
    wind_sea: float
    swell_period: float
    swell_peak_day: float
    depth: float
    tide: float


SHALLOW_SHELF = Climate(swell=0.35, wind_sea=0.7, swell_period=9.5, swell_peak_day=235, depth=13, tide=1.4)
OPEN_OCEAN = Climate(swell=1.3, wind_sea=2.0, swell_period=12.5, swell_peak_day=15, depth=2000, tide=0)


def sea_states(time: Array, climate: Climate, seed: int) -> Columns:
    """The true double JONSWAP and depth at each time. They depend on the time and the seed alone."""
    hours = epoch_seconds(time) / 3600
    # Each call draws from the same random stream, so their order is part of the result.
    wander = functools.partial(smooth_signal, hours, np.random.default_rng([seed, 0]))
    winter = _season(hours, _WINTER_PEAK_DAY)
    swell_season = _season(hours, climate.swell_peak_day)

    storms = wander(40, 400)
    swell_events = wander(80, 700)
    hs2 = climate.wind_sea * np.exp(0.2 * winter + 0.5 * storms - 0.03 * storms**2)
    swell_period = climate.swell_period * np.exp(0.1 * wander(60, 500) + 0.04 * swell_events)
    tide = np.cos(2 * np.pi * hours / _LUNAR_TIDE_HOURS) + 0.35 * np.cos(
        2 * np.pi * hours / _SOLAR_TIDE_HOURS
    )
    return {
        "hs1": climate.swell * np.exp(0.3 * swell_season + 0.5 * swell_events),
        "fp1": 1 / swell_period,
        "gamma1": np.clip(3.5 * np.exp(0.3 * wander(50, 300)), 1, 7),
        "hs2": hs2,
        "fp2": 1 / np.minimum(4.4 * np.sqrt(hs2) * np.exp(0.07 * wander(30, 200)), 0.95 * swell_period),
        "gamma2": np.clip(2.2 * np.exp(0.3 * wander(30, 200)), 1, 7),
        "depth": climate.depth + climate.tide * tide,
        # The swell keeps to one sector, and the wind turns with the monsoon.
        "direction1": (110 + 15 * wander(100, 900)) % 360,
        "direction2": (75 - 70 * winter + 45 * wander(30, 300)) % 360,
        "wind_speed": 8.5 * np.sqrt(hs2) * np.exp(0.08 * wander(6, 60)),
    }


def smooth_signal(hours: Array, rng: np.random.Generator, shortest: float, longest: float) -> Array:
    """A random signal of unit variance, with periods from `shortest` to `longest` hours."""
    periods = np.geomspace(shortest, longest, _TERMS) * rng.uniform(0.97, 1.03, _TERMS)
    phases = rng.random(_TERMS)
    cosines = np.cos(2 * np.pi * (hours[:, None] / periods + phases))
    return np.asarray(np.sqrt(2 / _TERMS) * cosines.sum(-1))


def _season(hours: Array, peak_day: float) -> Array:
    """A yearly cycle from -1 to 1, which is highest on this day of the year."""
    return np.asarray(np.cos(2 * np.pi * (hours - 24 * peak_day) / _HOURS_A_YEAR))


def true_spectra(freq: Array, states: Columns) -> Array:
    """The spectra of the sea states in m²/Hz, by record and frequency."""
    return np.asarray(double_jonswap(freq, **{name: states[name][:, None] for name in PARAMETERS}))


def random_components(density: Array, step: float, rng: np.random.Generator) -> Array:
    """Coefficients of an unscaled inverse FFT. Random amplitudes make spectra scatter as at sea."""
    normal = rng.standard_normal((*density.shape, 2), np.float32).view(np.complex64)[..., 0]
    return np.asarray(normal * np.sqrt(density * step / 4).astype(np.float32))


def random_directions(freq: Array, states: Columns, rng: np.random.Generator) -> Array:
    """The direction in degrees that each component comes from, by record and frequency.

    A component belongs to the swell or the wind sea at random, by their shares of the energy there.
    """
    swell = _system_spectra(freq[::_SHARE_STRIDE], states, system=1)
    sea = _system_spectra(freq[::_SHARE_STRIDE], states, 2)
    swell_share = np.repeat(swell / (swell + sea + 1e-30), _SHARE_STRIDE, -1)[:, : freq.size]
    is_swell = rng.random(swell_share.shape, np.float32) < swell_share
    scatter = rng.standard_normal(swell_share.shape, np.float32)
    return np.where(
        is_swell,
        states["direction1"][:, None] + _SWELL_SPREAD * scatter,
        states["direction2"][:, None] + _WIND_SEA_SPREAD * scatter,
    )


def _system_spectra(freq: Array, states: Columns, system: int) -> Array:
    """The spectra of the swell (1) or of the wind sea (2)."""
    hs, fp, gamma = (states[f"{name}{system}"][:, None] for name in ("hs", "fp", "gamma"))
    return np.asarray(jonswap(freq, hs=hs, tp=1 / fp, gamma=gamma))

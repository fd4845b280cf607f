"""An invented wave climate that evolves smoothly: seasons, storms, swell events and tide.

Its numbers are plausible for their kind of site. None is taken from, or tuned to, a paper's results.
"""

from dataclasses import dataclass

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import epoch_seconds
from twinsea.models import double_jonswap, jonswap

PARAMETERS = ("hs1", "fp1", "gamma1", "hs2", "fp2", "gamma2")
_TERMS = 60
_SPREADS = (15, 30)  # Degrees, of the swell and of the wind sea.
_COARSE = 3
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
    hours, rng = epoch_seconds(time) / 3600, np.random.default_rng([seed, 0])

    def wander(shortest: float, longest: float) -> Array:
        """A smooth signal of unit variance, with periods in this range of hours."""
        periods, phases = (
            np.geomspace(shortest, longest, _TERMS) * rng.uniform(0.97, 1.03, _TERMS),
            rng.random(_TERMS),
        )
        return np.asarray(
            np.sqrt(2 / _TERMS) * np.cos(2 * np.pi * (hours[:, None] / periods + phases)).sum(-1)
        )

    def season(peak_day: float) -> Array:
        return np.asarray(np.cos(2 * np.pi * (hours - 24 * peak_day) / _HOURS_A_YEAR))

    storms, events = wander(40, 400), wander(80, 700)
    hs2 = climate.wind_sea * np.exp(0.2 * season(15) + 0.5 * storms - 0.03 * storms**2)
    swell_period = climate.swell_period * np.exp(0.1 * wander(60, 500) + 0.04 * events)
    tide = np.cos(2 * np.pi * hours / 12.4206) + 0.35 * np.cos(2 * np.pi * hours / 12)
    return {
        "hs1": climate.swell * np.exp(0.3 * season(climate.swell_peak_day) + 0.5 * events),
        "fp1": 1 / swell_period,
        "gamma1": np.clip(3.5 * np.exp(0.3 * wander(50, 300)), 1, 7),
        "hs2": hs2,
        "fp2": 1 / np.minimum(4.4 * np.sqrt(hs2) * np.exp(0.07 * wander(30, 200)), 0.95 * swell_period),
        "gamma2": np.clip(2.2 * np.exp(0.3 * wander(30, 200)), 1, 7),
        "depth": climate.depth + climate.tide * tide,
        # The swell keeps to one sector, and the wind turns with the monsoon.
        "direction1": (110 + 15 * wander(100, 900)) % 360,
        "direction2": (75 - 70 * season(15) + 45 * wander(30, 300)) % 360,
        "wind_speed": 8.5 * np.sqrt(hs2) * np.exp(0.08 * wander(6, 60)),
    }


def true_spectra(freq: Array, states: Columns) -> Array:
    return np.asarray(double_jonswap(freq, **{name: states[name][:, None] for name in PARAMETERS}))


def random_components(density: Array, step: float, rng: np.random.Generator) -> Array:
    """Coefficients of an unscaled inverse FFT. Random amplitudes make spectra scatter as real ones do."""
    normal = rng.standard_normal((*density.shape, 2), np.float32).view(np.complex64)[..., 0]
    return np.asarray(normal * np.sqrt(density * step / 4).astype(np.float32))


def random_directions(freq: Array, states: Columns, rng: np.random.Generator) -> Array:
    """For each component, the direction that it comes from: its system's, by that system's share there."""
    swell, sea = (
        jonswap(
            freq[::_COARSE],
            hs=states[f"hs{n}"][:, None],
            tp=1 / states[f"fp{n}"][:, None],
            gamma=states[f"gamma{n}"][:, None],
        )
        for n in (1, 2)
    )
    share = np.repeat(swell / (swell + sea + 1e-30), _COARSE, -1)[:, : freq.size]
    is_swell, scatter = (
        rng.random(share.shape, np.float32) < share,
        rng.standard_normal(share.shape, np.float32),
    )
    return np.where(
        is_swell,
        states["direction1"][:, None] + _SPREADS[0] * scatter,
        states["direction2"][:, None] + _SPREADS[1] * scatter,
    )

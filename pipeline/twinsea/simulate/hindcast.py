"""A simulated hindcast of a simulated deployment's site, with the faults that real ones have."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd

from twinsea.core import clock
from twinsea.core.arrays import Array
from twinsea.core.errors import ConfigError, TwinseaError
from twinsea.core.provenance import SIMULATED_NOTICE, is_marked_simulated
from twinsea.simulate.climate import Climate, sea_states, smooth_signal

_HOURS_A_YEAR = 8766
# The model's faults. It is late and low, and lower still in storms, and its periods are long.
_HOURS_LATE = 2
_HEIGHT_FACTOR = 0.85
_HEIGHT_POWER = 0.95
_PERIOD_FACTOR = 1.08
# Deviations of its slowly changing errors: in the logarithms of height and period, and in degrees.
_HEIGHT_ERROR = 0.12
_PERIOD_ERROR = 0.06
_DIRECTION_ERROR = 10
_ERROR_HOURS = (20, 300)
_TZ_OVER_TP = 0.78  # Of a JONSWAP.
_PEAK_GROWTH = 0.7  # At one height and period, a JONSWAP's peak grows about as γ to this power.


def hindcast_file(folder: Path) -> Path:
    """It lies beside the deployment's folder. Within it, it would be read as part of the records."""
    folder = folder.absolute()
    return folder.with_name(f"{folder.name}-hindcast.csv")


def write_hindcast(
    path: Path, time: Array, climate: Climate, seed: int, utc_offset: float, recipe: str
) -> None:
    """Write it for these hours of the station's clock, unless it is there with the same `recipe`."""
    title = f"# {SIMULATED_NOTICE} Recipe {hashlib.sha256(recipe.encode()).hexdigest()[:8]}.\n"
    try:
        if path.exists():
            with path.open(errors="replace") as file:
                old_title = file.readline()
            if old_title == title:
                return
            if not is_marked_simulated(old_title):
                raise ConfigError(f"{path} was not written by twinsea, so it stays; move it away")
        years = np.split(time, range(_HOURS_A_YEAR, time.size, _HOURS_A_YEAR))
        table = pd.concat([_modelled(hours, climate, seed) for hours in years])
        table.insert(0, "time", clock.iso(time + clock.offset(_HOURS_LATE - utc_offset)))
        draft = path.with_name(f".{path.name}")
        draft.write_text(title + table.to_csv(index=False))
        draft.replace(path)
    except OSError as error:
        raise TwinseaError(f"{path}: {error.strerror}") from None


def _modelled(time: Array, climate: Climate, seed: int) -> pd.DataFrame:
    sea = sea_states(time, climate, seed)
    hours = clock.epoch_seconds(time) / clock.HOUR
    rng = np.random.default_rng([seed, 3])
    height_error, period_error, direction_error = (smooth_signal(hours, rng, *_ERROR_HOURS) for _ in range(3))

    # By system and hour.
    energy = np.array([sea["hs1"], sea["hs2"]]) ** 2
    tp = 1 / np.array([sea["fp1"], sea["fp2"]])
    gamma = np.array([sea["gamma1"], sea["gamma2"]])
    direction = np.radians([sea["direction1"], sea["direction2"]])
    peak_density = energy * tp * gamma**_PEAK_GROWTH
    peak_period = np.where(peak_density[0] > peak_density[1], tp[0], tp[1])
    tm02 = _TZ_OVER_TP * np.sqrt(energy.sum(0) / (energy / tp**2).sum(0))
    mean_direction = np.angle((energy * np.exp(1j * direction)).sum(0), deg=True)

    hm0 = _HEIGHT_FACTOR * np.sqrt(energy.sum(0)) ** _HEIGHT_POWER * np.exp(_HEIGHT_ERROR * height_error)
    period_factor = _PERIOD_FACTOR * np.exp(_PERIOD_ERROR * period_error)
    return pd.DataFrame(
        {
            "hm0 (m)": hm0.round(3),
            "tp (s)": (period_factor * peak_period).round(2),
            "tm02 (s)": (period_factor * tm02).round(2),
            "mean wave direction": (mean_direction + _DIRECTION_ERROR * direction_error).round() % 360,
            "wind speed (m/s)": (sea["wind_speed"] * np.exp(_HEIGHT_ERROR / 2 * height_error)).round(1),
        }
    )

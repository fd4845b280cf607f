"""Simulated seas of a known number of systems, and measures of how well a fit finds them."""

import numpy as np

import twinsea
from tests.support import seas
from twinsea import models

COUNTS = {
    "JONSWAP": 1,
    "f^-4": 1,
    "Ochi-Hubble": 1,
    "Gaussian swell": 1,
    "two clear peaks": 2,
    "weak swell": 2,
    "weak sea": 2,
    "three peaks": 3,
}


def truth(kind, freq, count):
    rng = np.random.default_rng(5)

    def between(low, high):
        return rng.uniform(low, high, (count, 1))

    def jonswap(hs, low, high):
        return models.jonswap(freq, hs=hs, tp=1 / between(low, high), gamma=between(1.5, 5))

    return {
        "JONSWAP": lambda: models.jonswap(freq, hs=2, tp=between(5, 14), gamma=between(1, 7)),
        "f^-4": lambda: models.pierson_moskowitz(freq, hs=2, tp=between(5, 14), m=4),
        "Ochi-Hubble": lambda: models.pierson_moskowitz(
            freq, hs=2, tp=between(5, 14), m=4 * between(0.8, 3) + 1
        ),
        "Gaussian swell": lambda: (
            3 * np.exp(-0.5 * ((freq - between(0.06, 0.11)) / between(0.012, 0.02)) ** 2)
        ),
        "two clear peaks": lambda: jonswap(between(0.8, 1.5), 0.06, 0.1) + jonswap(between(1, 2), 0.16, 0.25),
        "weak swell": lambda: jonswap(0.25, 0.06, 0.09) + jonswap(1.5, 0.16, 0.22),
        "weak sea": lambda: jonswap(1.5, 0.07, 0.1) + jonswap(0.7, 0.2, 0.28),
        "three peaks": lambda: (
            jonswap(0.8, 0.055, 0.07) + jonswap(1.1, 0.11, 0.135) + jonswap(1.1, 0.22, 0.28)
        ),
    }[kind]()


def score(kind, dof, count, bands=seas.GRIDS["NDBC"]):
    """The share of right counts and the mean DI from the truth. With no `dof`, on spectra of bursts."""
    if dof:
        records = seas.measured(truth(kind, bands.freq, count), bands, dof)
    else:
        records, bands = seas.from_samples(truth(kind, seas.FINE.freq, count)), seas.GRIDS["0.01 Hz"]
    found = twinsea.fit_systems(records, {"spectrum": {"dof": dof}})
    deviation = bands.deviation_index(truth(kind, bands.freq, count), found["efth_systems"].values)
    return float((found["system_count"] == COUNTS[kind]).mean()), float(deviation.mean())


def on_real_records(records):
    """Mean DI; that of fit and measurement from the hours about them; an oscillator's rms errors."""
    freq, width = records["freq"].values, records["bandwidth"].values
    measured, fitted = records["efth"].values, records["efth_systems"].values
    usable = np.isfinite(fitted[:, 0])
    hourly = np.diff(records["time"].values) == np.timedelta64(1, "h")
    rows = 1 + np.flatnonzero(hourly[1:] & hourly[:-1] & usable[2:] & usable[1:-1] & usable[:-2])
    about = (measured[rows - 1] + measured[rows + 1]) / 2
    apart = [
        float(np.mean(100 * (np.abs(s[rows] - about) @ width) / (about @ width))) for s in (fitted, measured)
    ]
    r = freq * np.array([[5], [8], [12], [16]])
    gain = (width / ((1 - r**2) ** 2 + (0.3 * r) ** 2)).T
    errors = 100 * np.sqrt(np.mean((np.sqrt(fitted[usable] @ gain / (measured[usable] @ gain)) - 1) ** 2, 0))
    return float(records["di_systems"].mean()), apart, errors

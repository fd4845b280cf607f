"""Simulated records of a ship-borne wave recorder, written as a table of heave and hull pressure."""

from pathlib import Path

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.provenance import SIMULATED_NOTICE
from twinsea.simulate.climate import random_components, true_spectra
from twinsea.simulate.faults import plant

INTERVAL_MS, SAMPLES = 590, 3051
BAND = (0.04, 0.5)
_FASTER_FROM = np.datetime64("2004-09-06")  # Day 250, when Station Mike went from 90 to 45 minutes.
_SHIP_FOLLOWS_BELOW = 0.15  # Hz
_NOISE = 0.005


def schedule(start: np.datetime64, days: float) -> Array:
    step = np.arange(np.ceil(days * 32)).astype(int)
    time = start + step * np.timedelta64(2700, "s")
    return np.asarray(time[(time >= _FASTER_FROM) | (step % 2 == 0)])


def write_month(stem: Path, time: Array, states: Columns, faults: Array, rng: np.random.Generator) -> None:
    freq = np.fft.rfftfreq(SAMPLES, INTERVAL_MS / 1000)
    waves = random_components(true_spectra(freq, states), freq[1], rng)
    followed = 1 / (1 + (freq / _SHIP_FOLLOWS_BELOW) ** 4)
    heave, hull = (np.fft.irfft(waves * share, SAMPLES, norm="forward") for share in (followed, 1 - followed))
    hull += _NOISE * rng.standard_normal(hull.shape)
    written = np.arange(SAMPLES) < SAMPLES * plant(faults, heave, hull, rng)[:, None]
    stamps = time[:, None] + np.arange(SAMPLES) * np.timedelta64(INTERVAL_MS, "ms")
    with stem.with_suffix(".csv").open("w") as file:
        file.write(f"# {SIMULATED_NOTICE}\ntime,heave (m),pressure (m)\n")
        for row, kept in enumerate(written):
            cells = np.stack([v[row, kept].astype(object) for v in (heave, hull)], -1)
            cells = np.c_[np.datetime_as_string(stamps[row, kept]).astype(object), cells]
            file.write("%s,%.3f,%.3f\n" * len(cells) % tuple(cells.ravel()))

"""Simulated records of a ship-borne wave recorder, written as a table of heave and hull pressure."""

from pathlib import Path

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.provenance import SIMULATED_NOTICE
from twinsea.simulate.climate import random_components, true_spectra
from twinsea.simulate.faults import plant_faults

INTERVAL_MS = 590  # Between samples.
SAMPLES = 3051
BAND = (0.04, 0.5)  # Hz
_FAST_INTERVAL_S = 2700  # Between records.
_FAST_RECORDS_A_DAY = 32
_FASTER_FROM = np.datetime64("2004-09-06")  # Day 250, when Station Mike went from 90 to 45 minutes.
_SHIP_FOLLOWS_BELOW = 0.15  # Hz
_NOISE = 0.005  # m


def schedule(start: np.datetime64, days: float) -> Array:
    """The start of each record: every 90 minutes at first, and then every 45."""
    step = np.arange(np.ceil(days * _FAST_RECORDS_A_DAY)).astype(int)
    time = start + step * np.timedelta64(_FAST_INTERVAL_S, "s")
    return np.asarray(time[(time >= _FASTER_FROM) | (step % 2 == 0)])


def write_month(stem: Path, time: Array, states: Columns, faults: Array, rng: np.random.Generator) -> None:
    """Write the records that start at `time` to `stem`.csv."""
    freq = np.fft.rfftfreq(SAMPLES, INTERVAL_MS / 1000)
    waves = random_components(true_spectra(freq, states), freq[1], rng)
    # The ship heaves with the long waves, and the pressure on its hull shows the rest.
    followed = 1 / (1 + (freq / _SHIP_FOLLOWS_BELOW) ** 4)
    heave, hull = (np.fft.irfft(waves * share, SAMPLES, norm="forward") for share in (followed, 1 - followed))
    hull += _NOISE * rng.standard_normal(hull.shape)
    written_share = plant_faults(faults, heave, hull, rng)
    written = np.arange(SAMPLES) < SAMPLES * written_share[:, None]
    stamps = time[:, None] + np.arange(SAMPLES) * np.timedelta64(INTERVAL_MS, "ms")
    with stem.with_suffix(".csv").open("w") as file:
        file.write(f"# {SIMULATED_NOTICE}\ntime,heave (m),pressure (m)\n")
        for row, kept in enumerate(written):
            file.write(_csv_lines(stamps[row, kept], heave[row, kept], hull[row, kept]))


def _csv_lines(stamps: Array, heave: Array, hull: Array) -> str:
    """A line for each sample, all formatted in one operation for speed."""
    columns = (np.datetime_as_string(stamps), heave, hull)
    cells = np.stack([column.astype(object) for column in columns], -1)
    template = "%s,%.3f,%.3f\n" * len(cells)
    return template % tuple(cells.ravel())

"""Instrument faults, planted at known records."""

import numpy as np

from twinsea.core.arrays import Array

# What a run should do with each: mend it, fall back on pressure (an AWAC only), or reject the record.
MENDED = ("spikes",)
REJECTED = ("stuck", "gain", "short")
FAULTS = (*MENDED, "lost_echo", *REJECTED)
_RECORDS_PER_FAULT = 150
_SHORT_SHARE = 0.1


def choose_faults(count: int, seed: int) -> Array:
    """A fault's name or "" for each record. Faults keep apart, so that none can hide another."""
    places = np.arange(4, count - 4, 8)
    number = min(places.size, max(len(FAULTS), count // _RECORDS_PER_FAULT))
    faults = np.full(count, "", object)
    faults[np.random.default_rng([seed, 1]).choice(places, number, replace=False)] = np.resize(FAULTS, number)
    return faults


def plant(faults: Array, surface: Array, pressure: Array, rng: np.random.Generator) -> Array:
    """Spoil both zero-mean signals in place. Return the share of each record that gets written."""
    for row in np.flatnonzero(faults != ""):
        fault, size = faults[row], surface.shape[1]
        if fault == "spikes":
            surface[row, rng.choice(np.arange(10, size - 10, 10), 6, replace=False)] += 8 * surface[row].std()
        elif fault == "lost_echo":
            surface[row, size // 4 : size // 4 + size // 3] = np.nan
        for signal in (surface[row], pressure[row]):
            if fault == "stuck":
                signal[signal.size // 3 :] = signal[signal.size // 3]
            elif fault == "gain":
                signal *= 2
    return np.where(faults == "short", _SHORT_SHARE, 1.0)

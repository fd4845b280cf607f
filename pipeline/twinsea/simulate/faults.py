"""Instrument faults, planted at known records."""

import numpy as np

from twinsea.core.arrays import Array

# What a run should do with each: mend it, fall back on pressure (an AWAC only), or reject the record.
MENDED = ("spikes",)
REJECTED = ("stuck", "gain", "short")
FAULTS = (*MENDED, "lost_echo", *REJECTED)
_RECORDS_PER_FAULT = 150
_SPACING = 8  # Records from one possible fault to the next.
_SHORT_SHARE = 0.1  # Of a short record, that gets written.
_SPIKES = 6
_SPIKE_SPACING = 10  # Samples.
_SPIKE_HEIGHT = 8  # Standard deviations.
_GAIN = 2


def choose_faults(count: int, seed: int) -> Array:
    """A fault's name or "" for each record. Faults keep apart, so that none can hide another."""
    places = np.arange(_SPACING // 2, count - _SPACING // 2, _SPACING)
    number = min(places.size, max(len(FAULTS), count // _RECORDS_PER_FAULT))
    faults = np.full(count, "", object)
    chosen = np.random.default_rng([seed, 1]).choice(places, number, replace=False)
    faults[chosen] = np.resize(FAULTS, number)
    return faults


def plant_faults(faults: Array, surface: Array, pressure: Array, rng: np.random.Generator) -> Array:
    """Spoil both zero-mean signals in place. Return the share of each record that gets written."""
    size = surface.shape[1]
    for row in np.flatnonzero(faults != ""):
        fault = faults[row]
        if fault == "spikes":
            places = np.arange(_SPIKE_SPACING, size - _SPIKE_SPACING, _SPIKE_SPACING)
            surface[row, rng.choice(places, _SPIKES, replace=False)] += _SPIKE_HEIGHT * surface[row].std()
        elif fault == "lost_echo":
            start = size // 4
            surface[row, start : start + size // 3] = np.nan
        elif fault == "stuck":
            for signal in (surface[row], pressure[row]):
                start = signal.size // 3
                signal[start:] = signal[start]
        elif fault == "gain":
            surface[row] *= _GAIN
            pressure[row] *= _GAIN
    return np.where(faults == "short", _SHORT_SHARE, 1.0)

"""Spectra from samples by Welch's method, and the bulk parameters of any spectrum."""

from dataclasses import dataclass

import numpy as np
import scipy.fft
import xarray as xr

from twinsea.config.settings import Spectrum
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.bands import Bands
from twinsea.core.errors import ConfigError, InputError
from twinsea.schema.codes import QcTest, aggregate, bit
from twinsea.stages.mapping import map_records, require_variables
from twinsea_kernels.segments import sum_power, taper_segments

DEFAULT_BAND = (0.02, 1.0)
MIN_BANDS = 3
_MAX_DENSITY = 1e9
_BLOCK_SAMPLES = 65536  # Tapered samples in hand at a time: they and their transforms stay in the cache.
# Written out, because importing scipy.signal for its windows takes as long as a year's spectra.
_COSINE_TERMS = {
    "boxcar": [1.0],
    "hann": [0.5, -0.5],
    "hamming": [0.54, -0.46],
    "blackman": [0.42, -0.5, 0.08],
}


@dataclass(frozen=True)
class Estimate:
    density: Array
    bands: Bands
    dof: Array
    band_correlation: float


def welch(samples: Array, lengths: Array, rate: float, settings: Spectrum) -> Estimate:
    """Spectra of detrended float32 records. One shorter than a segment gives NaN."""
    size = round(rate / settings.resolution)
    step = max(1, size - int(size * settings.overlap))
    window = _window(settings.window, size)
    everything = Bands.of(np.arange(size // 2 + 1) * rate / size, np.full(size // 2 + 1, rate / size))
    part = everything.within(settings.fmin or DEFAULT_BAND[0], settings.fmax or DEFAULT_BAND[1])
    bands = require_bands(everything[part])

    counts = np.maximum((lengths - size) // step + 1, 0)
    power, weights = np.zeros((len(samples), bands.freq.size)), np.zeros(len(samples))
    most = max(1, int(counts.max(initial=0)))
    rows = max(1, _BLOCK_SAMPLES // (most * size))
    buffer, taper = np.empty((rows * most, size), np.float32), window.astype(np.float32)
    for start in range(0, len(samples), rows):
        block = slice(start, start + rows)
        weights[block] = taper_segments(samples[block], counts[block], taper, step, buffer)
        transforms = scipy.fft.rfft(buffer[: counts[block].sum()])
        sum_power(transforms.view(np.float32), counts[block], part.start, power[block])

    sides = np.where(2 * np.arange(part.start, part.stop) == size, 1, 2)
    present = ratio(weights, counts * (window**2).sum())
    neighbour = np.abs(np.fft.rfft(window**2)[1] / (window**2).sum()) ** 2
    density = ratio(power * sides, rate * weights[:, None])
    return Estimate(density, bands, _degrees_of_freedom(window, step, counts) * present, float(neighbour))


def require_bands(bands: Bands) -> Bands:
    if bands.freq.size < MIN_BANDS:
        raise InputError(f"fewer than {MIN_BANDS} of its bands lie between spectrum.fmin and spectrum.fmax")
    return bands


def _window(name: str, size: int) -> Array:
    phase = 2 * np.pi * np.arange(size) / size
    return np.asarray(sum(term * np.cos(order * phase) for order, term in enumerate(_COSINE_TERMS[name])))


def _degrees_of_freedom(window: Array, step: int, counts: Array) -> Array:
    """Welch 1967: two for each segment, less what overlapping segments share."""
    shared = np.zeros(len(counts))
    for lag in range(1, -(-window.size // step)):
        correlation = (window[lag * step :] * window[: -lag * step]).sum() / (window**2).sum()
        shared += np.maximum(counts - lag, 0) * correlation**2
    return ratio(2 * counts**2, counts + 2 * shared)


def is_complete(density: Array) -> Array:
    """A spectrum with a missing or impossible band, or with no energy, is missing as a whole."""
    return np.asarray(((density >= 0) & (density < _MAX_DENSITY)).all(-1) & (density > 0).any(-1))


def bulk_parameters(density: Array, bands: Bands) -> Columns:
    density = np.where(is_complete(density)[:, None], density, np.nan)
    m0 = bands.moment(density)
    return {
        "hm0": 4 * np.sqrt(m0),
        "tp": np.where(m0 > 0, 1 / bands.freq[density.argmax(-1)], np.nan),
        "tm01": ratio(m0, bands.moment(density, 1)),
        "tm02": np.sqrt(ratio(m0, bands.moment(density, 2))),
        "te": ratio(bands.moment(density, -1), m0),
    }


def with_bulk_parameters(records: xr.Dataset) -> xr.Dataset:
    """Complete a Dataset that holds only `efth`, or lacks flags, to what `twinsea.read` gives."""
    require_variables(records, ["time", "freq", "efth"], "the stages work on what twinsea.read returns")
    if set(records["efth"].dims) != {"time", "freq"} or not (np.diff(records["freq"], prepend=0) > 0).all():
        raise ConfigError("efth must lie on time and freq alone, with freq positive and rising")

    def complete(density: Array, bands: Bands, given: Columns) -> Columns:
        found = bulk_parameters(density, bands)
        tests = bit(QcTest.NO_DATA, np.isnan(given.get("hm0", found["hm0"])))
        return found | {"qc_tests": tests, "qc_flag": aggregate(tests)}

    absent = [
        name for name in ("hm0", "tp", "tm01", "tm02", "te", "qc_tests", "qc_flag") if name not in records
    ]
    return map_records(records, complete, ["hm0"] * ("hm0" in records), absent) if absent else records

"""Spectra from samples by Welch's method, and the bulk parameters of any spectrum."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy.fft

from twinsea.config.settings import Spectrum
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.bands import Bands
from twinsea.core.errors import InputError
from twinsea.schema.codes import QcTest, bit
from twinsea_kernels.segments import sum_power, taper_segments

DEFAULT_BAND = (0.02, 1.0)
MIN_BANDS = 3
_MAX_DENSITY = 1e9
_ROUNDING = 1e-4  # Share of the peak by which interpolation may take a density below 0.
_RAMP_SECONDS = 5
_LONG_WAVES = 0.06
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
    history: Array
    """By record and segment, the power in all bands and in those of periods over 16 s; NaN after the last."""


@dataclass(frozen=True)
class Segments:
    """How records at one rate are cut for Welch's method, and which bins are kept."""

    window: Array
    step: int
    ramp: int
    bins: slice
    bands: Bands

    @classmethod
    def of(cls, rate: float, settings: Spectrum) -> Self:
        size = round(rate / settings.resolution)
        everything = Bands.of(np.arange(size // 2 + 1) * rate / size, np.full(size // 2 + 1, rate / size))
        bins = everything.within(settings.fmin or DEFAULT_BAND[0], settings.fmax or DEFAULT_BAND[1])
        step, ramp = max(1, size - int(size * settings.overlap)), round(_RAMP_SECONDS * rate)
        return cls(_window(settings.window, size), step, ramp, bins, require_bands(everything[bins]))

    def counts(self, lengths: Array) -> Array:
        return np.asarray(np.maximum((lengths - self.window.size) // self.step + 1, 0))

    def transforms(
        self, samples: Array, counts: Array, together: int = 1
    ) -> Iterator[tuple[slice, Array, Array]]:
        """A few records at a time: which, their segments' transforms, and their sums of squared weights."""
        size, most = self.window.size, max(1, int(counts.max(initial=0)))
        rows = together * max(1, _BLOCK_SAMPLES // (most * size))
        buffer, taper = np.empty((rows * most, size), np.float32), self.window.astype(np.float32)
        for start in range(0, len(samples), rows):
            block = slice(start, start + rows)
            weights = taper_segments(samples[block], counts[block], taper, self.step, self.ramp, buffer)
            yield block, scipy.fft.rfft(buffer[: counts[block].sum()]), weights


def welch(samples: Array, lengths: Array, rate: float, settings: Spectrum) -> Estimate:
    """Spectra of detrended float32 records. One shorter than a segment gives NaN."""
    cut = Segments.of(rate, settings)
    window, bands, counts = cut.window, cut.bands, cut.counts(lengths)
    power, weights = np.zeros((len(samples), bands.freq.size)), np.zeros(len(samples))
    history, low = (
        np.full((len(samples), counts.max(initial=1), 2), np.nan),
        bands.within(None, _LONG_WAVES).stop,
    )
    for block, transforms, weight in cut.transforms(samples, counts):
        weights[block] = weight
        sum_power(
            transforms.view(np.float32), counts[block], cut.bins.start, low, power[block], history[block]
        )
    sides = np.where(2 * np.arange(cut.bins.start, cut.bins.stop) == window.size, 1, 2)
    present = ratio(weights, counts * (window**2).sum())
    neighbour = np.abs(np.fft.rfft(window**2)[1] / (window**2).sum()) ** 2
    density = ratio(power * sides, rate * weights[:, None])
    return Estimate(
        density, bands, _degrees_of_freedom(window, cut.step, counts) * present, float(neighbour), history
    )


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


def without_rounding_negatives(density: Array) -> tuple[Array, Array]:
    """The densities, and the test for those that are negative in earnest."""
    if not (density < 0).any():
        return density, np.zeros(len(density), np.int32)
    slight = (density < 0) & (density >= -_ROUNDING * np.nan_to_num(density).max(-1, keepdims=True))
    # A negative whole number, such as -9, is a code for no value.
    earnest = (density < 0) & ~slight & ~((density % 1 == 0) | (density <= -9))
    return np.where(slight, 0, density), bit(QcTest.NEGATIVE_DENSITY, earnest.any(-1))

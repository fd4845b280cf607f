"""Spectra from samples by Welch's method, and the bulk parameters of any spectrum."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import scipy.fft

from twinsea.config.settings import Spectrum
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.bands import Bands
from twinsea.core.errors import InputError
from twinsea.schema.codes import QcTest, bit_where
from twinsea_kernels.segments import sum_power, taper_segments

MIN_BANDS = 3
_DEFAULT_FMIN_HZ = 0.02
_DEFAULT_FMAX_HZ = 1.0
_MAX_DENSITY = 1e9  # m²/Hz. A spectrum that reaches this is taken as missing.
_ROUNDING_SHARE = 1e-4  # Share of the peak by which interpolation may take a density below 0.
_HIGHEST_MISSING_CODE = -9  # Densities from here down are codes for no value, whole numbers or not.
_RAMP_SECONDS = 5
_LONG_WAVES_HZ = 0.06  # The top of the long-period bands in `Estimate.segment_power`.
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
    """The spectra of some records, as Welch's method estimates them."""

    density: Array
    """In m²/Hz, with the shape (record, band)."""
    bands: Bands
    dof: Array
    """Each record's degrees of freedom; NaN if it has no spectrum."""
    band_correlation: float
    """The correlation of the sampling noise in neighbouring bands."""
    segment_power: Array
    """By record and segment, the power in all bands and in those of periods over 16 s; NaN after the last."""


class TransformedBlock(NamedTuple):
    """The Fourier transforms of the segments of a few consecutive rows of samples."""

    rows: slice
    transforms: Array
    """Complex64 with the shape (segment, bin): all segments of the first row, then those of the next."""
    squared_weights: Array
    """For each row, the sum of the squared weights of its samples."""


@dataclass(frozen=True)
class Segments:
    """How records at one rate are cut for Welch's method, and which bins are kept."""

    window: Array
    step: int
    """Samples from the start of one segment to the start of the next."""
    ramp: int
    """Samples over which the weight falls to zero beside a gap."""
    bins: slice
    bands: Bands

    @classmethod
    def of(cls, rate: float, settings: Spectrum) -> Self:
        """The segments for samples at `rate` Hz."""
        size = round(rate / settings.resolution)
        bin_count = size // 2 + 1
        all_bands = Bands.of(np.arange(bin_count) * rate / size, np.full(bin_count, rate / size))
        bins = all_bands.within(settings.fmin or _DEFAULT_FMIN_HZ, settings.fmax or _DEFAULT_FMAX_HZ)
        return cls(
            window=_window(settings.window, size),
            step=max(1, size - int(size * settings.overlap)),
            ramp=round(_RAMP_SECONDS * rate),
            bins=bins,
            bands=require_bands(all_bands[bins]),
        )

    def counts(self, lengths: Array) -> Array:
        """How many whole segments fit in each record, given its number of samples in `lengths`."""
        return np.asarray(np.maximum((lengths - self.window.size) // self.step + 1, 0))

    def transforms(self, samples: Array, counts: Array, channels: int = 1) -> Iterator[TransformedBlock]:
        """Taper and transform `counts` segments of each row of `samples`, a few rows at a time.

        Where each record takes up several rows, its `channels`, they stay in one block.
        """
        size = self.window.size
        most_segments = max(1, int(counts.max(initial=0)))
        rows_per_block = channels * max(1, _BLOCK_SAMPLES // (most_segments * size))
        buffer = np.empty((rows_per_block * most_segments, size), np.float32)
        taper = self.window.astype(np.float32)
        for start in range(0, len(samples), rows_per_block):
            rows = slice(start, start + rows_per_block)
            squared_weights = taper_segments(samples[rows], counts[rows], taper, self.step, self.ramp, buffer)
            yield TransformedBlock(rows, scipy.fft.rfft(buffer[: counts[rows].sum()]), squared_weights)


def welch(samples: Array, lengths: Array, rate: float, settings: Spectrum) -> Estimate:
    """Spectra of detrended float32 rows of samples at `rate` Hz. A row shorter than a segment gives NaN."""
    segments = Segments.of(rate, settings)
    window = segments.window
    bins = segments.bins
    counts = segments.counts(lengths)
    long_band_count = segments.bands.within(low=None, high=_LONG_WAVES_HZ).stop

    power = np.zeros((len(samples), segments.bands.freq.size))
    squared_weights = np.zeros(len(samples))
    segment_power = np.full((len(samples), counts.max(initial=1), 2), np.nan)
    for block in segments.transforms(samples, counts):
        rows = block.rows
        squared_weights[rows] = block.squared_weights
        real_and_imaginary = block.transforms.view(np.float32)
        sum_power(
            real_and_imaginary, counts[rows], bins.start, long_band_count, power[rows], segment_power[rows]
        )

    # Every bin but the Nyquist frequency's also stands for its negative frequency.
    is_nyquist = 2 * np.arange(bins.start, bins.stop) == window.size
    sides = np.where(is_nyquist, 1, 2)
    window_energy = (window**2).sum()
    share_outside_gaps = ratio(squared_weights, counts * window_energy)
    return Estimate(
        density=ratio(power * sides, rate * squared_weights[:, None]),
        bands=segments.bands,
        dof=_degrees_of_freedom(window, segments.step, counts) * share_outside_gaps,
        band_correlation=float(np.abs(np.fft.rfft(window**2)[1] / window_energy) ** 2),
        segment_power=segment_power,
    )


def require_bands(bands: Bands) -> Bands:
    """Return the bands, or raise an InputError if they are too few to make a spectrum."""
    if bands.freq.size < MIN_BANDS:
        raise InputError(f"fewer than {MIN_BANDS} of its bands lie between spectrum.fmin and spectrum.fmax")
    return bands


def _window(name: str, size: int) -> Array:
    """The periodic window of this name, as a sum of cosines."""
    phase = 2 * np.pi * np.arange(size) / size
    return np.asarray(sum(term * np.cos(order * phase) for order, term in enumerate(_COSINE_TERMS[name])))


def _degrees_of_freedom(window: Array, step: int, counts: Array) -> Array:
    """Two for each of `counts` segments, less what overlapping segments share (Welch 1967)."""
    shared = np.zeros(len(counts))
    for lag in range(1, math.ceil(window.size / step)):
        correlation = (window[lag * step :] * window[: -lag * step]).sum() / (window**2).sum()
        shared += np.maximum(counts - lag, 0) * correlation**2
    return ratio(2 * counts**2, counts + 2 * shared)


def is_complete(density: Array) -> Array:
    """Whether each spectrum has some energy, and no missing or impossible band. Any other is missing."""
    return np.asarray(((density >= 0) & (density < _MAX_DENSITY)).all(-1) & (density > 0).any(-1))


def bulk_parameters(density: Array, bands: Bands) -> Columns:
    """`hm0` in m, and `tp`, `tm01`, `tm02` and `te` in s. They are NaN for an incomplete spectrum."""
    density = np.where(is_complete(density)[:, None], density, np.nan)
    m0 = bands.moment(density)
    return {
        "hm0": 4 * np.sqrt(m0),
        "tp": np.where(m0 > 0, 1 / bands.freq[density.argmax(-1)], np.nan),
        "tm01": ratio(m0, bands.moment(density, order=1)),
        "tm02": np.sqrt(ratio(m0, bands.moment(density, 2))),
        "te": ratio(bands.moment(density, -1), m0),
    }


def without_rounding_negatives(density: Array) -> tuple[Array, Array]:
    """The densities with 0 where slightly negative, and `NEGATIVE_DENSITY` for records that are worse."""
    is_negative = density < 0
    if not is_negative.any():
        return density, np.zeros(len(density), np.int32)
    peak = np.nan_to_num(density).max(-1, keepdims=True)
    is_slight = is_negative & (density >= -_ROUNDING_SHARE * peak)
    # A negative whole number, such as -9, is a code for no value.
    is_missing_code = (density % 1 == 0) | (density <= _HIGHEST_MISSING_CODE)
    is_wrong = is_negative & ~is_slight & ~is_missing_code
    return np.where(is_slight, 0, density), bit_where(QcTest.NEGATIVE_DENSITY, is_wrong.any(-1))

"""Directional moments, from cross-spectra of the surface with displacements, velocities or beams."""

import functools

import numpy as np

from twinsea.config.settings import Spectrum
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.bands import Bands
from twinsea.models.beams import SLANT, beam_responses
from twinsea.models.linear_theory import wavenumber
from twinsea.parsing.directions import as_moments
from twinsea.schema.codes import DirectionSource
from twinsea.schema.parts import Motion
from twinsea.stages.samples import CleanSamples
from twinsea.stages.spectra import MIN_BANDS, Segments
from twinsea_kernels.segments import sum_products

_NYQUIST_MARGIN = 0.49  # Moments are kept below this share of the motion's sample rate.
_FREQUENCY_TOLERANCE_HZ = 1e-6

# The estimate from an AWAC's slanted beams.
_CHANNELS = 4  # The surface, and three beams.
_PAIRS = np.triu_indices(_CHANNELS, 1)  # The first and the second channel of each pair.
_HARMONICS = 5  # 1, cos θ, sin θ, cos 2θ and sin 2θ.
_ANGLE_STEP_DEGREES = 10  # Between the directions θ for which the estimator is fitted.
_WIDEST_ARRAY = 3.6  # Wavenumber times the cells' distance from the axis, beyond which they alias.
_DEPTH_STEP = 0.02  # Records whose depths differ by less than this share use one estimator.
_LEAST_COVER_METRES = 1  # Of water over the instrument.
_RIDGE = 0.02  # The regularisation of the estimator's least squares.
_LEAST_COHERENCE = 0.02  # Of each beam with the surface. A record with less has no directions.
_LEAST_RESPONSE = 1e-30  # Avoids a division by zero.


def moments_of(
    motion: Motion, surface: CleanSamples, sensor_height: Array, bands: Bands, settings: Spectrum
) -> Columns:
    """The columns a1, b1, a2 and b2 on `bands`, with `north` and `dir_source`; or none, if no record has any.

    A moment is NaN where the motion's sample rate or the cells' spacing gives none. `sensor_height` is each
    record's height of the instrument above the bed, in m.
    """
    # The surface is sampled at the rate of the motion, or at twice that.
    decimation = surface.values.shape[1] // motion.values.shape[2]
    rate = surface.rate / decimation
    if (bands.freq < rate / 2).sum() < MIN_BANDS or not surface.passed.any():
        return {}
    segments = Segments.of(rate, settings)
    freq = segments.bands.freq
    elevation = surface.values
    if decimation > 1:  # The mean of each two samples falls at the time of the velocities.
        elevation = (elevation[:, ::2] + elevation[:, 1::2]) * np.float32(0.5)
    lengths = np.where(surface.passed, surface.lengths // decimation, 0)
    cross = _cross_spectra(elevation, motion.values, segments, segments.counts(lengths))

    if motion.attitude is None:
        first, second = _moments_from_components(cross, motion.source)
    else:
        # Undo the damping by that mean: twice in the surface's own spectrum, and once in its cross-spectra.
        gain = np.cos(np.pi * freq / surface.rate) if decimation > 1 else 1
        cross[:, 0, 0] /= gain
        cross[:, 0] /= gain
        first, second = _moments_from_beams(cross, freq, surface.level, sensor_height, motion)

    nearest = segments.bands.nearest(bands.freq)
    is_resolved = bands.freq < min(freq[-1] + _FREQUENCY_TOLERANCE_HZ, _NYQUIST_MARGIN * rate)
    first = np.where(is_resolved, first[:, nearest], np.nan)
    second = np.where(is_resolved, second[:, nearest], np.nan)
    return as_moments(first, second, motion.north) | {"dir_source": np.full(len(first), motion.source)}


def _cross_spectra(elevation: Array, motions: Array, segments: Segments, counts: Array) -> Array:
    """Σ conj(X_i) X_j over segments, with the shape (record, i, j, band), for i ≤ j.

    Channel 0 is the elevation, and the others are those of `motions`.
    """
    channels = np.concatenate([elevation[:, None], motions], 1, dtype=np.float32)
    # A gap is filled with zeros, so a mean that was left in would make a step at its edges.
    has_gaps = np.isnan(motions.sum((1, 2))) & (counts > 0)
    for record in np.flatnonzero(has_gaps):
        sample_counts = np.isfinite(channels[record]).sum(-1)
        means = np.nansum(channels[record], -1) / np.maximum(sample_counts, 1)
        channels[record] -= means[:, None]

    record_count, channel_count, sample_count = channels.shape
    # The kernel keeps the real and imaginary parts of each band side by side.
    cross = np.zeros((record_count, channel_count, channel_count, 2 * segments.bands.freq.size), np.float32)
    rows = channels.reshape(-1, sample_count)
    for block in segments.transforms(rows, np.repeat(counts, channel_count), channel_count):
        records = slice(block.rows.start // channel_count, block.rows.stop // channel_count)
        sum_products(block.transforms.view(np.float32), counts[records], segments.bins.start, cross[records])
    return cross.view(np.complex64)


def _moments_from_components(cross: Array, source: DirectionSource) -> tuple[Array, Array]:
    """a1 + i b1 and a2 + i b2 by record and band, from the channels up, east and north."""
    up_power, east_power, north_power = (cross[:, channel, channel].real for channel in range(3))
    horizontal_power = east_power + north_power
    # Velocities are in phase with the surface, and displacements a quarter period behind.
    if source == DirectionSource.VELOCITIES:
        with_surface = cross[:, 0, 1:].real
    else:
        with_surface = -cross[:, 0, 1:].imag
    first = (with_surface[:, 0] + 1j * with_surface[:, 1]) * ratio(1, np.sqrt(up_power * horizontal_power))
    second = (east_power - north_power + 2j * cross[:, 1, 2].real) * ratio(1, horizontal_power)
    # A dead channel would put every wave on the other's axis.
    both_alive = np.minimum(east_power.sum(-1), north_power.sum(-1)) > 0
    return np.where(both_alive[:, None], first, np.nan), second


def _moments_from_beams(
    cross: Array, freq: Array, cover: Array, sensor_height: Array, motion: Motion
) -> tuple[Array, Array]:
    """a1 + i b1 and a2 + i b2 by record and band, from the surface and three slanted beams.

    `cover` is the water over the instrument, in m.
    """
    assert motion.attitude is not None
    harmonics = _harmonics(cross, freq, cover, sensor_height, motion.cell_share)
    harmonics[~_is_coherent(cross)] = np.nan
    total, cos1, sin1, cos2, sin2 = np.moveaxis(harmonics, 1, 0)

    # From the instrument's own axes to angles anticlockwise from east.
    heading = motion.attitude[:, :1]
    turn = np.exp(1j * np.radians(90 - heading))
    scale = ratio(1, total)
    first = (cos1 + 1j * sin1) * scale * turn
    second = (cos2 + 1j * sin2) * scale * turn**2
    return _at_most_one(first), _at_most_one(second)


def _harmonics(cross: Array, freq: Array, cover: Array, sensor_height: Array, cell_share: float) -> Array:
    """The directional distribution's integrals with 1, cos θ, sin θ, cos 2θ and sin 2θ.

    The shape is (record, harmonic, band). They are NaN for a record with too little water.
    """
    surface_power = cross[:, :1, 0].real
    pairs = cross[:, _PAIRS[0], _PAIRS[1]] * ratio(1, surface_power).astype(np.float32)
    measured = np.concatenate([np.ones_like(pairs.real[:, :1]), pairs.real, pairs.imag], 1)

    cover_and_depth = np.where(cover > _LEAST_COVER_METRES, [cover, cover + sensor_height], np.nan)
    depth_classes = np.round(np.log(cover_and_depth) / _DEPTH_STEP).T
    has_depth = np.isfinite(depth_classes[:, 0])
    harmonics = np.full((len(cross), _HARMONICS, freq.size), np.nan)
    for depth_class in np.unique(depth_classes[has_depth], axis=0):
        rows = (depth_classes == depth_class).all(-1)
        class_cover, class_depth = np.exp(depth_class * _DEPTH_STEP)
        weights = _estimator(freq.tobytes(), class_cover, class_depth, cell_share)
        harmonics[rows] = (weights * measured[rows, None]).sum(2)
    return harmonics


def _is_coherent(cross: Array) -> Array:
    """Whether every beam of a record moves with the surface, taken over all bands."""
    powers = cross[:, range(_CHANNELS), range(_CHANNELS)].real
    surface_power = powers[:, :1].sum(-1)
    beam_powers = powers[:, 1:].sum(-1)
    coherence = ratio(np.abs(cross[:, 0, 1:]).sum(-1) ** 2, surface_power * beam_powers)
    return np.asarray(coherence.min(-1) > _LEAST_COHERENCE)


def _at_most_one(moment: Array) -> Array:
    """The complex moment, scaled down where noise has taken its magnitude over 1."""
    return np.asarray(moment * (1 / np.maximum(np.abs(moment), 1)))


@functools.lru_cache(maxsize=256)
def _estimator(freq_bytes: bytes, cover: float, depth: float, cell_share: float) -> Array:
    """Weights on the cross-spectra that come nearest to 1, cos θ, sin θ, cos 2θ and sin 2θ for every θ.

    The shape is (harmonic, term, band). The terms are 1, and the real and then the imaginary part of each
    pair's cross-spectrum over the surface's spectrum. The beams' own spectra are left out, since Doppler
    noise adds to them. The frequencies come as bytes, which the cache can hash.
    """
    freq = np.frombuffer(freq_bytes)
    angle = np.radians(np.arange(0, 360, _ANGLE_STEP_DEGREES))
    cell_range = cell_share * cover

    # What each pair would measure of a unit wave, with the shape (band, angle, pair).
    beams = beam_responses(freq, angle, depth=depth, height=depth - cover, cell_range=cell_range)
    responses = np.concatenate([np.ones_like(beams[..., :1]), beams], -1)
    pairs = responses[..., _PAIRS[0]].conj() * responses[..., _PAIRS[1]]

    # Ridge regression in each band, with each pair scaled to a root mean square of 1.
    pair_rms = np.maximum(np.sqrt((np.abs(pairs) ** 2).mean(1, keepdims=True)), _LEAST_RESPONSE)
    scales = np.concatenate([np.ones_like(pair_rms[..., :1]), pair_rms, pair_rms], -1)
    design = np.concatenate([np.ones_like(pairs.real[..., :1]), pairs.real, pairs.imag], -1) / scales
    targets = np.stack(
        [np.ones_like(angle), np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)], -1
    )
    normal = design.swapaxes(1, 2) @ design + _RIDGE**2 * angle.size * np.eye(design.shape[2])
    weights = np.linalg.solve(normal, design.swapaxes(1, 2) @ targets) / scales.swapaxes(1, 2)

    is_aliased = wavenumber(freq, np.asarray(depth)) * cell_range * np.tan(SLANT) > _WIDEST_ARRAY
    weights[is_aliased] = np.nan
    return np.ascontiguousarray(weights.T, np.float32)

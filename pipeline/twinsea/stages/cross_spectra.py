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
from twinsea.stages.spectra import Segments
from twinsea_kernels.segments import sum_products

_WIDEST_ARRAY = 3.6  # Wavenumber times the cells' distance from the axis, beyond which they alias.
_DEPTH_STEP = 0.02  # Records whose depths differ by less than this share use one estimator.
_RIDGE = 0.02
_LEAST_COHERENCE = 0.02
_PAIRS = np.triu_indices(4, 1)


def moments_of(
    motion: Motion, surface: CleanSamples, height: Array, bands: Bands, settings: Spectrum
) -> Columns:
    """On `bands`, with NaN where the motion's rate or the cells' spacing gives none."""
    factor = surface.values.shape[1] // motion.values.shape[2]
    rate, passed = surface.rate / factor, surface.passed
    if (bands.freq < rate / 2).sum() < 3 or not passed.any():
        return {}
    cut = Segments.of(rate, settings)
    # The mean of each two ranges falls at the time of the velocities.
    up = (
        surface.values
        if factor == 1
        else (surface.values[:, ::2] + surface.values[:, 1::2]) * np.float32(0.5)
    )
    cross = _cross_spectra(up, motion.values, cut, cut.counts(surface.lengths // factor * passed))
    if motion.attitude is None:
        first, second = _from_components(cross, motion.source)
    else:
        gain = np.cos(np.pi * cut.bands.freq / surface.rate) if factor > 1 else 1
        cross[:, 0, 0] /= gain
        cross[:, 0] /= gain
        first, second = _from_beams(cross, cut.bands.freq, surface.level, height, motion)
    nearest = cut.bands.nearest(bands.freq)
    within = bands.freq < min(cut.bands.freq[-1] + 1e-6, 0.49 * rate)
    first, second = (np.where(within, moment[:, nearest], np.nan) for moment in (first, second))
    return as_moments(first, second, motion.north) | {"dir_source": np.full(len(first), motion.source)}


def _cross_spectra(up: Array, others: Array, cut: Segments, counts: Array) -> Array:
    """Σ conj(X_i) X_j by record, i, j and band, for i ≤ j."""
    channels = np.concatenate([up[:, None], others], 1, dtype=np.float32)
    for row in np.flatnonzero(
        np.isnan(others.sum((1, 2))) & (counts > 0)
    ):  # A gap's edges would keep the mean.
        present = np.isfinite(channels[row])
        channels[row] -= (np.nansum(channels[row], -1) / np.maximum(present.sum(-1), 1))[:, None]
    size = channels.shape[1]
    cross = np.zeros((len(up), size, size, 2 * cut.bands.freq.size), np.float32)
    for rows, transforms, _ in cut.transforms(
        channels.reshape(-1, channels.shape[2]), np.repeat(counts, size), size
    ):
        block = slice(rows.start // size, rows.stop // size)
        sum_products(transforms.view(np.float32), counts[block], cut.bins.start, cross[block])
    return cross.view(np.complex64)


def _from_components(cross: Array, source: DirectionSource) -> tuple[Array, Array]:
    zz, ee, nn = (cross[:, channel, channel].real for channel in range(3))
    # Velocities are in phase with the surface, and displacements a quarter period behind.
    along = cross[:, 0, 1:].real if source == DirectionSource.VELOCITIES else -cross[:, 0, 1:].imag
    first = (along[:, 0] + 1j * along[:, 1]) * ratio(1, np.sqrt(zz * (ee + nn)))
    second = (ee - nn + 2j * cross[:, 1, 2].real) * ratio(1, ee + nn)
    # A dead channel would put every wave on the other's axis.
    is_alive = np.minimum(ee.sum(-1), nn.sum(-1)) > 0
    return np.where(is_alive[:, None], first, np.nan), second


def _from_beams(
    cross: Array, freq: Array, cover: Array, height: Array, motion: Motion
) -> tuple[Array, Array]:
    assert motion.attitude is not None
    pairs = cross[:, _PAIRS[0], _PAIRS[1]] * ratio(1, cross[:, :1, 0].real).astype(np.float32)
    measured = np.concatenate([np.ones_like(pairs.real[:, :1]), pairs.real, pairs.imag], 1)
    found = np.full((len(cross), 5, freq.size), np.nan)
    steps = np.round(np.log(np.where(cover > 1, [cover, cover + height], np.nan)) / _DEPTH_STEP).T
    for step in np.unique(steps[np.isfinite(steps[:, 0])], axis=0):
        rows = (steps == step).all(-1)
        weights = _estimator(freq.tobytes(), *np.exp(step * _DEPTH_STEP), motion.cell_share)
        found[rows] = (weights * measured[rows, None]).sum(2)
    powers = cross[:, range(4), range(4)].real
    coherence = ratio(np.abs(cross[:, 0, 1:]).sum(-1) ** 2, powers[:, :1].sum(-1) * powers[:, 1:].sum(-1))
    found[~(coherence.min(-1) > _LEAST_COHERENCE)] = np.nan
    turn = np.exp(1j * np.radians(90 - motion.attitude[:, :1]))
    scale = ratio(1, found[:, 0])
    first, second = (
        (found[:, 1] + 1j * found[:, 2]) * scale * turn,
        (found[:, 3] + 1j * found[:, 4]) * scale * turn**2,
    )
    return first * (1 / np.maximum(np.abs(first), 1)), second * (1 / np.maximum(np.abs(second), 1))


@functools.lru_cache(maxsize=256)
def _estimator(frequencies: bytes, cover: float, depth: float, cell_share: float) -> Array:
    """Weights on the cross-spectra that come nearest to 1, cos θ, sin θ, cos 2θ and sin 2θ for every θ.

    The beams' own spectra are left out, since Doppler noise adds to them.
    """
    freq, angle, reach = np.frombuffer(frequencies), np.radians(np.arange(0, 360, 10)), cell_share * cover
    beams = beam_responses(freq, angle, depth=depth, height=depth - cover, cell_range=reach)
    responses = np.concatenate([np.ones_like(beams[..., :1]), beams], -1)
    pairs = responses[..., _PAIRS[0]].conj() * responses[..., _PAIRS[1]]
    size = np.maximum(np.sqrt((np.abs(pairs) ** 2).mean(1, keepdims=True)), 1e-30)
    scales = np.concatenate([np.ones_like(size[..., :1]), size, size], -1)
    design = np.concatenate([np.ones_like(pairs.real[..., :1]), pairs.real, pairs.imag], -1) / scales
    targets = np.stack(
        [np.ones_like(angle), np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)], -1
    )
    normal = design.swapaxes(1, 2) @ design + _RIDGE**2 * angle.size * np.eye(design.shape[2])
    weights = np.linalg.solve(normal, design.swapaxes(1, 2) @ targets) / scales.swapaxes(1, 2)
    weights[wavenumber(freq, np.asarray(depth)) * reach * np.tan(SLANT) > _WIDEST_ARRAY] = np.nan
    return np.ascontiguousarray(weights.T, np.float32)

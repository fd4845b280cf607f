"""A vessel's motions in each record, from the Fourier series of its gains and of the sea's directions.

A gain is the squared RAO in one band, for waves from one side. A motion's variance is the sum, over bands
and directions, of the gain times the waves' energy. As a Fourier series in the heading, that sum is worked
out once and then serves every heading.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import xarray as xr

from twinsea.config.operations import MOTIONS, POINT_MOTIONS
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.bands import Bands
from twinsea.core.clock import HOUR
from twinsea.models.vessel import DIRECTIONS, Rao, spreading

MAXIMUM_SUFFIX = "_max"  # Ends the name of a motion's most probable maximum.

_ROTATIONS = ("roll", "pitch", "yaw")
_NEGLIGIBLE = 1e-14  # Products of smaller values may be subnormal in single precision, which is slow.


@dataclass(frozen=True)
class Waves:
    """A sea, or one part of it."""

    energy: Array
    """The variance in m², by record and band."""
    first_moment: Array
    """The mean of exp(iθ), with θ where the waves come from; NaN where they have no direction.

    It is by record, or by record and band.
    """
    moments: Iterator[Array]
    """The means of exp(inθ) for n = 0, 1, 2 …, with any finite value where `first_moment` is NaN."""

    @property
    def has_direction(self) -> Array:
        """By record and band; it has a single column if the direction is the same in all bands."""
        return np.asarray(np.isfinite(self.first_moment).reshape(len(self.energy), -1))


@dataclass(frozen=True)
class Response:
    transfer: Array
    """Complex, by the RAO's frequencies and headings, in m or degrees."""
    derivative: int
    """0 for a motion, 1 for its velocity and 2 for its acceleration."""


def responses(rao: Rao, points: Mapping[str, tuple[float, float]]) -> dict[str, Response]:
    """The six motions, and the vertical motion, velocity and acceleration of each named point."""
    by_name = {}
    for index, name in enumerate(MOTIONS):
        transfer = rao.values[..., index]
        if name in _ROTATIONS:
            transfer = transfer * (180 / np.pi)
        by_name[name] = Response(transfer, derivative=0)
    for point, (forward, to_port) in points.items():
        for derivative, kind in enumerate(POINT_MOTIONS):
            by_name[f"{point}_{kind}"] = Response(rao.vertical(forward, to_port), derivative)
    return by_name


def undirected_waves(records: xr.Dataset, bands: Bands) -> Waves:
    """The records' spectra, without any directions that they have."""
    energy = records["efth"].values * bands.width
    return Waves(energy, first_moment=np.full(len(energy), np.nan), moments=iter(()))


def measured_waves(records: xr.Dataset, bands: Bands) -> Waves:
    """The records' spectra, with each band spread over the directions by its four measured moments."""
    if "a1" not in records:
        return undirected_waves(records, bands)
    # From angles anticlockwise from east that waves go to, to those clockwise from north that they come from.
    first = -records["b1"].values - 1j * records["a1"].values.astype(float)
    second = -records["a2"].values + 1j * records["b2"].values.astype(float)
    first_or_zero = np.nan_to_num(first)
    if np.isnan(second[np.isfinite(first)]).any():
        second = np.where(np.isnan(second), _second_moment_of_cos_2s(first_or_zero), second)
    energy = records["efth"].values * bands.width
    return Waves(energy, first, spreading(first_or_zero, np.nan_to_num(second)))


def _second_moment_of_cos_2s(first: Array) -> Array:
    """The second circular moment of the cos-2s spreading that has this first one."""
    r1 = np.minimum(np.abs(first), 1)
    return np.asarray(r1 * (2 * r1 - 1) / (2 - r1) * np.exp(2j * np.angle(first)))


def share_outside(rao: Rao, bands: Bands, energy: Array) -> Array:
    """Of each record's energy, the share at periods that the RAO does not reach."""
    below_first, below_last = bands.share_below(rao.freq[[0, -1]])
    band_share_outside = 1 - (below_last - below_first)
    return ratio((energy * band_share_outside).sum(-1), energy.sum(-1))


class Vessel:
    """An RAO's gains on the records' bands.

    `only` names the responses to keep. With `maximum_hours`, each also has its most probable maximum.
    """

    def __init__(
        self,
        rao: Rao,
        points: Mapping[str, tuple[float, float]],
        bands: Bands,
        *,
        only: Collection[str] | None = None,
        maximum_hours: float | None = None,
    ) -> None:
        kept = responses(rao, points)
        if only:
            kept = {name: response for name, response in kept.items() if name in only}
        self._names = list(kept)
        self._maximum_hours = maximum_hours

        gains = [rao.gains(response.transfer, bands, response.derivative) for response in kept.values()]
        if maximum_hours:
            # A maximum needs the response's own period, and so the variance of its rate of change too.
            gains += [
                rao.gains(response.transfer, bands, response.derivative + 1) for response in kept.values()
            ]
        # By band, direction and response. Any rates of change count as further responses, after the others.
        self._gains = np.stack(gains, -1)

        harmonics = np.fft.rfft(self._gains, axis=1) / DIRECTIONS
        harmonics[:, 1:-1] *= 2  # Each of these also stands for its negative order.
        # Two layouts, since each of the products in `_fourier_terms` needs its own to be contiguous:
        # by band, response and order; and by order, band and response.
        self._harmonics_by_band = np.ascontiguousarray(_single_precision(harmonics).swapaxes(1, 2))
        self._harmonics_by_order = np.ascontiguousarray(np.moveaxis(self._harmonics_by_band, -1, 0))

    def motions(self, sea: Iterable[Waves], headings: Array) -> Columns:
        """Significant single amplitudes, and any maxima, by record and heading."""
        variances = np.moveaxis(np.maximum(self._variances(sea, headings), 0), -1, 0)
        m0 = variances[: len(self._names)]
        amplitudes = dict(zip(self._names, 2 * np.sqrt(m0), strict=True))
        if self._maximum_hours:
            m2 = variances[len(self._names) :]
            zero_crossings = HOUR * self._maximum_hours * np.sqrt(ratio(m2, m0)) / (2 * np.pi)
            maxima = np.sqrt(2 * m0 * np.log(np.fmax(zero_crossings, 1)))
            for name, maximum in zip(self._names, maxima, strict=True):
                amplitudes[name + MAXIMUM_SUFFIX] = maximum
        return amplitudes

    def _variances(self, sea: Iterable[Waves], headings: Array) -> Array:
        """The variances in all parts of the sea together, by record, heading and response."""
        undirected: Array = np.zeros((1, 1))  # The same at every heading.
        terms_by_part: list[Array] = []
        for waves in sea:
            has_direction = waves.has_direction
            # A product, so that a record with no spectrum stays NaN.
            undirected = undirected + self._variances_from_worst_side(waves.energy * ~has_direction)
            if has_direction.any():
                directed_energy = np.where(has_direction & (waves.energy > 0), waves.energy, 0)
                terms_by_part.append(self._fourier_terms(directed_energy, waves.moments))
        if not terms_by_part:
            return np.repeat(undirected[:, None], len(headings), 1)
        terms = sum(terms_by_part[1:], start=terms_by_part[0])
        return np.asarray(_sum_at_headings(terms, headings) + undirected[:, None])

    def _variances_from_worst_side(self, energy: Array) -> Array:
        """Variances by record and response, if the waves come long-crested from each motion's worst side."""
        band_count, side_count, response_count = self._gains.shape
        total = energy.sum(-1)
        variances = np.zeros((len(energy), response_count))
        variances[np.isnan(total)] = np.nan
        has_energy = total > 0
        if has_energy.any():
            by_side = energy[has_energy] @ self._gains.reshape(band_count, -1)
            by_side = by_side.reshape(-1, side_count, response_count)
            worst_side = by_side[..., : len(self._names)].argmax(1, keepdims=True)
            if self._maximum_hours:  # A rate of change takes the side of its motion.
                worst_side = np.tile(worst_side, 2)
            variances[has_energy] = np.take_along_axis(by_side, worst_side, 1)[:, 0]
        return variances

    def _fourier_terms(self, energy: Array, moments: Iterator[Array]) -> Array:
        """The gains' harmonics times the sea's moments, summed over bands: by record, response and order."""
        band_count, response_count, order_count = self._harmonics_by_band.shape
        energy = _single_precision(energy)
        zeroth = next(moments)
        needed_moments = islice(chain([zeroth], moments), order_count)

        direction_differs_by_band = zeroth.ndim == 2
        if direction_differs_by_band:
            terms = [
                (energy * moment) @ self._harmonics_by_order[order]
                for order, moment in enumerate(needed_moments)
            ]
            return np.stack(terms, -1)

        # The bands can be summed first. The energy is real, so one real product serves both parts.
        real_and_imaginary = self._harmonics_by_band.view(np.float32).reshape(band_count, -1)
        summed = (energy @ real_and_imaginary).view(np.complex64).reshape(-1, response_count, order_count)
        return np.asarray(summed * _single_precision(np.stack(list(needed_moments), -1))[:, None])


def _single_precision(values: Array) -> Array:
    """The values in single precision, with zero for any that is negligible."""
    dtype = np.complex64 if np.iscomplexobj(values) else np.float32
    return np.where(np.abs(values) < _NEGLIGIBLE, 0, values).astype(dtype)


def _sum_at_headings(terms: Array, headings: Array) -> Array:
    """The real sum of the Fourier series at each heading in degrees: by record, heading and response.

    `terms` is by record, response and order. The term c of order n gives Re(c) cos(nh) + Im(c) sin(nh) at
    the heading h, so one real matrix product sums them all.
    """
    record_count, response_count, order_count = terms.shape
    angle = np.outer(np.arange(order_count), np.radians(headings))
    cos_and_sin = np.stack([np.cos(angle), np.sin(angle)], 1).reshape(2 * order_count, -1).astype(np.float32)
    real_and_imaginary = terms.astype(np.complex64, copy=False).view(np.float32).reshape(-1, 2 * order_count)
    summed = real_and_imaginary @ cos_and_sin
    return np.asarray(summed.reshape(record_count, response_count, -1).swapaxes(1, 2))

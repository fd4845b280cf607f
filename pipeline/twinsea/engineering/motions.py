"""A vessel's motions in each record, from the Fourier series of its gains and of the sea's directions."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import xarray as xr

from twinsea.config.operations import MOTIONS, OF_A_POINT
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.bands import Bands
from twinsea.models.vessel import DIRECTIONS, Rao, spreading

MAXIMUM = "_max"  # Ends the name of a motion's most probable maximum.

_ROTATIONS = MOTIONS[3:]
_NEGLIGIBLE = 1e-14


@dataclass(frozen=True)
class Waves:
    """A sea, or one part of it."""

    energy: Array
    """The variance in each band of each record."""
    first: Array
    """The mean of exp(iθ), with θ where the waves come from: by record, or by record and band."""
    moments: Iterator[Array]
    """Those of orders 0, 1, 2 …, with any finite value where `first` is NaN."""


@dataclass(frozen=True)
class Response:
    transfer: Array
    """Complex, by the RAO's frequencies and headings, in m or degrees."""
    derivative: int
    """0 for a motion, 1 for its velocity and 2 for its acceleration."""


def responses(rao: Rao, points: Mapping[str, tuple[float, float]]) -> dict[str, Response]:
    """The six motions, and the vertical ones of each named point."""
    found = {}
    for index, name in enumerate(MOTIONS):
        transfer = rao.values[..., index]
        found[name] = Response(transfer * (180 / np.pi) if name in _ROTATIONS else transfer, 0)
    for point, (forward, to_port) in points.items():
        for derivative, kind in enumerate(OF_A_POINT):
            found[f"{point}_{kind}"] = Response(rao.vertical(forward, to_port), derivative)
    return found


def undirected_waves(records: xr.Dataset, bands: Bands) -> Waves:
    energy = records["efth"].values * bands.width
    return Waves(energy, np.full(len(energy), np.nan), iter(()))


def measured_waves(records: xr.Dataset, bands: Bands) -> Waves:
    if "a1" not in records:
        return undirected_waves(records, bands)
    # From angles anticlockwise from east that waves go to, to those clockwise from north that they come from.
    first = -records["b1"].values - 1j * records["a1"].values.astype(float)
    second = -records["a2"].values + 1j * records["b2"].values.astype(float)
    known = np.nan_to_num(first)
    if np.isnan(second[np.isfinite(first)]).any():  # That of a cos-2s spreading stands in.
        r1 = np.minimum(np.abs(known), 1)
        second = np.where(
            np.isnan(second), r1 * (2 * r1 - 1) / (2 - r1) * np.exp(2j * np.angle(known)), second
        )
    return Waves(records["efth"].values * bands.width, first, spreading(known, np.nan_to_num(second)))


def share_outside(rao: Rao, bands: Bands, energy: Array) -> Array:
    """Of each record's energy, the share at periods that the RAO does not reach."""
    below_first, below_last = bands.share_below(rao.freq[[0, -1]])
    return ratio((energy * (1 - (below_last - below_first))).sum(-1), energy.sum(-1))


class Vessel:
    """An RAO's gains on the records' bands.

    `only` keeps some of its responses. With `maximum_hours`, each also has its most probable maximum.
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
        wanted = {name: found for name, found in responses(rao, points).items() if not only or name in only}
        self._names = [*wanted]
        self._maximum_hours = maximum_hours
        # A maximum needs the response's own period, and so the variance of its rate of change too.
        rates = (0, 1) if maximum_hours else (0,)
        self._gains = np.stack(
            [
                rao.gains(one.transfer, bands, one.derivative + rate)
                for rate in rates
                for one in wanted.values()
            ],
            -1,
        )
        harmonics = np.fft.rfft(self._gains, axis=1) / DIRECTIONS
        harmonics[:, 1:-1] *= 2
        # In two layouts, since each of the products in `_terms` needs its own to be contiguous.
        self._harmonics = np.ascontiguousarray(_single(harmonics).swapaxes(1, 2))
        self._by_order = np.ascontiguousarray(np.moveaxis(self._harmonics, -1, 0))

    def motions(self, sea: Iterable[Waves], headings: Array) -> Columns:
        """Single amplitudes by record and heading: the significant ones, and any maxima."""
        variances = np.moveaxis(np.maximum(self._variances(sea, headings), 0), -1, 0)
        m0 = variances[: len(self._names)]
        found = dict(zip(self._names, 2 * np.sqrt(m0), strict=True))
        if self._maximum_hours:
            m2 = variances[len(self._names) :]
            crossings = 3600 * self._maximum_hours * np.sqrt(ratio(m2, m0)) / (2 * np.pi)
            maxima = np.sqrt(2 * m0 * np.log(np.fmax(crossings, 1)))
            found |= {name + MAXIMUM: values for name, values in zip(self._names, maxima, strict=True)}
        return found

    def _variances(self, sea: Iterable[Waves], headings: Array) -> Array:
        """By record, heading and response."""
        at_any_heading: Array = np.zeros((1, 1))
        terms: list[Array] = []
        for waves in sea:
            has_direction = np.isfinite(waves.first).reshape(len(waves.energy), -1)
            at_any_heading = at_any_heading + self._from_worst_side(waves.energy * ~has_direction)
            if has_direction.any():
                directed = np.where(has_direction & (waves.energy > 0), waves.energy, 0)
                terms.append(self._terms(directed, waves.moments))
        if not terms:
            return np.repeat(at_any_heading[:, None], len(headings), 1)
        return np.asarray(_turned(sum(terms[1:], terms[0]), headings) + at_any_heading[:, None])

    def _from_worst_side(self, energy: Array) -> Array:
        """The variances if these waves come long-crested from each motion's worst side."""
        total = energy.sum(-1)
        found = np.zeros((len(energy), self._gains.shape[-1]))
        found[np.isnan(total)] = np.nan
        rows = total > 0
        if rows.any():
            by_side = energy[rows] @ self._gains.reshape(len(self._gains), -1)
            by_side = by_side.reshape(-1, *self._gains.shape[1:])
            worst = by_side[..., : len(self._names)].argmax(1, keepdims=True)
            sides = np.tile(worst, found.shape[1] // len(self._names))
            found[rows] = np.take_along_axis(by_side, sides, 1)[:, 0]
        return found

    def _terms(self, energy: Array, moments: Iterator[Array]) -> Array:
        """The Fourier series of the gain times that of the sea, by record, response and order."""
        bands, response_count, orders = self._harmonics.shape
        energy = _single(energy)
        zeroth = next(moments)
        series = islice(chain([zeroth], moments), orders)
        differs_by_band = zeroth.ndim == 2
        if differs_by_band:
            return np.stack([(energy * moment) @ self._by_order[n] for n, moment in enumerate(series)], -1)
        terms = (energy @ self._harmonics.view(np.float32).reshape(bands, -1)).view(np.complex64)
        return np.asarray(
            terms.reshape(-1, response_count, orders) * _single(np.stack([*series], -1))[:, None]
        )


def _single(values: Array) -> Array:
    """In single precision, and without values whose products would be subnormal, which is slow."""
    dtype = np.complex64 if np.iscomplexobj(values) else np.float32
    return np.where(np.abs(values) < _NEGLIGIBLE, 0, values).astype(dtype)


def _turned(terms: Array, headings: Array) -> Array:
    """The series' real sum, by record, heading and response: a heading only turns each term."""
    angle = np.outer(np.arange(terms.shape[-1]), np.radians(headings))
    turns = np.stack([np.cos(angle), np.sin(angle)], 1).reshape(-1, len(headings)).astype(np.float32)
    summed = terms.astype(np.complex64, copy=False).view(np.float32).reshape(-1, len(turns)) @ turns
    return np.asarray(summed.reshape(*terms.shape[:2], -1).swapaxes(1, 2))

"""A vessel's motions in each record, as significant single amplitudes."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, islice
from typing import Literal

import numpy as np
import xarray as xr

from twinsea.config.operations import MOTIONS, OF_A_POINT
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.bands import Bands
from twinsea.models.vessel import DIRECTIONS, Rao, spreading

HEADINGS = np.arange(0, 360, 15.0)
Heading = float | Literal["best", "worst"]


@dataclass(frozen=True)
class Waves:
    """A sea, or one part of it."""

    energy: Array
    """The variance in each band of each record."""
    first: Array
    """The mean of exp(iθ), with θ where the waves come from: by record, or by record and band."""
    moments: Iterator[Array]
    """Those of orders 0, 1, 2 …, with any finite value where `first` is NaN."""


def measured_waves(records: xr.Dataset, bands: Bands) -> Waves:
    energy = records["efth"].values * bands.width
    if "a1" not in records:
        return Waves(energy, np.full(len(energy), np.nan), iter(()))
    first = -records["b1"].values - 1j * records["a1"].values.astype(float)
    second = -records["a2"].values + 1j * records["b2"].values.astype(float)
    known = np.nan_to_num(first)
    r1 = np.minimum(np.abs(known), 1)
    usual = (
        r1 * (2 * r1 - 1) / (2 - r1) * np.exp(2j * np.angle(known))
        if np.isnan(second[np.isfinite(first)]).any()
        else 0
    )
    return Waves(energy, first, spreading(known, np.where(np.isnan(second), usual, second)))


def _single(values: Array) -> Array:
    """In single precision, and without values whose products would be subnormal, which is slow."""
    return np.where(np.abs(values) < 1e-14, 0, values).astype(
        np.complex64 if np.iscomplexobj(values) else np.float32
    )


def _turned(terms: Array, headings: Array) -> Array:
    """The series' real sum, by record, heading and motion: a heading only turns each term."""
    angle = np.outer(np.arange(terms.shape[-1]), np.radians(headings))
    turns = np.stack([np.cos(angle), np.sin(angle)], 1).reshape(-1, len(headings)).astype(np.float32)
    summed = terms.astype(np.complex64, copy=False).view(np.float32).reshape(-1, len(turns)) @ turns
    return np.asarray(summed.reshape(*terms.shape[:2], -1).swapaxes(1, 2))


class Vessel:
    """An RAO's gains on the records' bands, for its six motions and those of its named points."""

    def __init__(self, rao: Rao, points: Mapping[str, tuple[float, float]], bands: Bands) -> None:
        transfers = {
            name: (rao.values[..., n] * (180 / np.pi if n > 2 else 1), 0) for n, name in enumerate(MOTIONS)
        }
        transfers |= {
            f"{name}_{kind}": (rao.vertical(*at), n)
            for name, at in points.items()
            for n, kind in enumerate(OF_A_POINT)
        }
        self.names = [*transfers]
        self._gains = np.stack(
            [rao.gains(transfer, bands, derivative) for transfer, derivative in transfers.values()], -1
        )
        harmonics = np.fft.rfft(self._gains, axis=1) / DIRECTIONS
        harmonics[:, 1:-1] *= 2
        # In two layouts, since each of the products in `_terms` needs its own to be contiguous.
        self._harmonics = np.ascontiguousarray(_single(harmonics).swapaxes(1, 2))
        self._by_order = np.ascontiguousarray(np.moveaxis(self._harmonics, -1, 0))
        self._outside = 1 - np.diff(bands.share_below(rao.freq[[0, -1]]), axis=0)[0]

    def share_outside(self, energy: Array) -> Array:
        return ratio((energy * self._outside).sum(-1), energy.sum(-1))

    def amplitudes(self, sea: Iterable[Waves], headings: Array) -> Array:
        """By record, heading and motion. Undirected waves come long-crested from each motion's worst."""
        any_heading: Array = np.zeros((1, 1))
        terms: list[Array] = []
        for waves in sea:
            known = np.isfinite(waves.first).reshape(len(waves.energy), -1)
            worst = np.zeros((len(known), len(self.names)))
            if (rows := (~known & (waves.energy > 0)).any(-1)).any():
                undirected = (waves.energy * ~known)[rows] @ self._gains.reshape(len(self._gains), -1)
                worst[rows] = undirected.reshape(-1, *self._gains.shape[1:]).max(1)
            any_heading = any_heading + np.where(np.isnan(waves.energy.sum(-1, keepdims=True)), np.nan, worst)
            if known.any():
                energy = np.where(known & (waves.energy > 0), waves.energy, 0)
                terms.append(self._terms(energy, waves.moments))
        by_heading = _turned(sum(terms[1:], terms[0]), headings) if terms else np.zeros((len(headings), 1))
        return np.asarray(2 * np.sqrt(np.maximum(by_heading + any_heading[:, None], 0)))

    def _terms(self, energy: Array, moments: Iterator[Array]) -> Array:
        """The Fourier series of the gain times that of the sea, by record, motion and order."""
        (bands, motions, orders), energy, first = self._harmonics.shape, _single(energy), next(moments)
        series = islice(chain([first], moments), orders)
        if first.ndim == 2:
            return np.stack([(energy * m) @ self._by_order[n] for n, m in enumerate(series)], -1)
        terms = (energy @ self._harmonics.view(np.float32).reshape(bands, -1)).view(np.complex64)
        return np.asarray(terms.reshape(-1, motions, orders) * _single(np.stack([*series], -1))[:, None])

    def motions(self, sea: Iterable[Waves], heading: Heading, limits: Mapping[str, float]) -> Columns:
        """The best heading is the one that keeps the motion nearest its limit lowest."""
        headings = HEADINGS if isinstance(heading, str) else np.array([heading])
        found = self.amplitudes(sea, headings)
        if heading == "worst":
            return {"heading": np.full(len(found), np.nan)} | dict(
                zip(self.names, found.max(1).T, strict=True)
            )
        use = [
            found[..., self.names.index(name)] / limit for name, limit in (limits or {"roll": 1.0}).items()
        ]
        chosen = np.nan_to_num(np.max(use, 0)).argmin(-1)
        return {"heading": headings[chosen]} | dict(
            zip(self.names, found[np.arange(len(found)), chosen].T, strict=True)
        )

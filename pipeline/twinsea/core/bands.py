"""A frequency grid with its band widths, and the integrals over it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from twinsea.core.arrays import Array

_TOLERANCE = 1e-6

# Published grids, as centres and widths. Files round these centres and leave out the widths.
_NDBC_47 = (
    np.r_[0.02, np.arange(325, 926, 50) / 1e4, np.arange(10, 36) / 100, np.arange(365, 486, 20) / 1000],
    np.repeat([0.01, 0.005, 0.01, 0.02], [1, 13, 26, 7]),
)
_WAVERIDER_64 = (
    np.r_[np.arange(25, 96, 5) / 1000, 0.10125, np.arange(11, 59) / 100],
    np.repeat([0.005, 0.0075, 0.01], [15, 1, 48]),
)
_PUBLISHED = (_NDBC_47, (_NDBC_47[0][1:], _NDBC_47[1][1:]), _WAVERIDER_64)


@dataclass(frozen=True, eq=False)
class Bands:
    """Band centres and widths in Hz. Spectra on them have frequency as their last axis."""

    freq: Array
    width: Array

    @classmethod
    def of(cls, freq: ArrayLike, width: ArrayLike | None = None) -> Self:
        """Without widths, take those of a published grid that matches, else go half way to each neighbour."""
        # Rounding makes one grid of the same bands stored as float32, as float64 and as text.
        centres = np.round(np.asarray(freq, float), 7)
        if width is not None:
            return cls(centres, np.round(np.asarray(width, float), 7))
        for known, widths in _PUBLISHED:
            if known.size == centres.size and np.abs(known - centres).max() < 0.0013:
                return cls(known.copy(), widths.copy())
        return cls(centres, np.round(np.gradient(centres), 7))

    @classmethod
    def ndbc(cls) -> Self:
        return cls.of(_NDBC_47[0])

    @classmethod
    def even(cls, first: float, last: float, step: float) -> Self:
        return cls.of(np.arange(first, last + step / 2, step))

    @property
    def key(self) -> bytes:
        return self.freq.tobytes() + self.width.tobytes()

    def within(self, low: float | None, high: float | None) -> slice:
        """The bands whose centres lie from `low` to `high`; None leaves that end open."""
        start = np.searchsorted(self.freq, (low or 0) * (1 - _TOLERANCE))
        return slice(int(start), int(np.searchsorted(self.freq, (high or np.inf) * (1 + _TOLERANCE))))

    def __getitem__(self, part: slice) -> Self:
        return type(self)(self.freq[part].copy(), self.width[part].copy())

    def nearest(self, freq: Array) -> Array:
        """The band that lies nearest to each of these frequencies."""
        return np.searchsorted((self.freq[1:] + self.freq[:-1]) / 2, freq)

    def moment(self, density: Array, order: int = 0) -> Array:
        # Not a matrix product: BLAS would make a record's last digits depend on its neighbours.
        return np.asarray(np.multiply(density, self.width * self.freq**order, order="C").sum(-1))

    def hm0(self, density: Array) -> Array:
        return np.asarray(4 * np.sqrt(self.moment(density)))

    def deviation_index(self, measured: Array, model: Array) -> Array:
        return np.asarray(100 * self.moment(np.abs(measured - model)) / self.moment(measured))

    def share_below(self, frequency: Array) -> Array:
        """The part of each band that lies below each record's `frequency`."""
        return np.asarray(np.clip((frequency[..., None] - self.freq) / self.width + 0.5, 0, 1))

    def rebin(self, density: Array, target: "Bands") -> Array:
        """Move spectra to other bands with their variance kept: what lies outside joins the end bands."""
        gaps = (target.freq + target.width / 2)[:-1], (target.freq - target.width / 2)[1:]
        cuts = (gaps[0] + gaps[1]) / 2
        shares = np.diff(self.share_below(np.r_[-np.inf, cuts, np.inf]), axis=0)
        energy = np.zeros((len(density), target.freq.size))
        for into, source in zip(*np.nonzero(shares), strict=True):
            energy[:, into] += density[:, source] * (shares[into, source] * self.width[source])
        energy[np.isnan(density).any(-1)] = np.nan
        return np.asarray(energy / target.width)

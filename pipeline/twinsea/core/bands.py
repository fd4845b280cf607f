"""A frequency grid with its band widths, and the integrals over it."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from twinsea.core.arrays import Array

_RELATIVE_TOLERANCE = 1e-6
# Rounding to so many decimals makes one grid of the same bands stored as float32, as float64 and as text.
_DECIMALS = 7
_CENTRE_TOLERANCE_HZ = 0.0013  # Files round the published centres, at worst 0.10125 Hz to 0.1.
_SAME_CENTRE_HZ = 1e-5


class _PublishedGrid(NamedTuple):
    """A grid whose files give rounded centres, and no widths."""

    centres: Array
    widths: Array

    def is_rounded_to(self, centres: Array) -> bool:
        """Whether they are its own: most of them exactly, and the others rounded."""
        if self.centres.size != centres.size:
            return False
        distance = np.abs(self.centres - centres)
        return bool(distance.max() < _CENTRE_TOLERANCE_HZ and np.median(distance) < _SAME_CENTRE_HZ)


_NDBC_47 = _PublishedGrid(
    np.r_[0.02, np.arange(325, 926, 50) / 1e4, np.arange(10, 36) / 100, np.arange(365, 486, 20) / 1000],
    np.repeat([0.01, 0.005, 0.01, 0.02], [1, 13, 26, 7]),
)
_NDBC_46 = _PublishedGrid(_NDBC_47.centres[1:], _NDBC_47.widths[1:])
_WAVERIDER_64 = _PublishedGrid(
    np.r_[np.arange(25, 96, 5) / 1000, 0.10125, np.arange(11, 59) / 100],
    np.repeat([0.005, 0.0075, 0.01], [15, 1, 48]),
)
_PUBLISHED_GRIDS = (_NDBC_47, _NDBC_46, _WAVERIDER_64)


@dataclass(frozen=True, eq=False)
class Bands:
    """Band centres and widths in Hz. Spectra on them are in m²/Hz, with frequency as their last axis."""

    freq: Array
    width: Array

    @classmethod
    def of(cls, freq: ArrayLike, width: ArrayLike | None = None) -> Self:
        """The bands with the centres `freq`, in Hz.

        Without `width`, the widths come from a published grid that matches, or else reach half way to each
        neighbour.
        """
        centres = np.round(np.asarray(freq, float), _DECIMALS)
        if width is not None:
            return cls(centres, np.round(np.asarray(width, float), _DECIMALS))
        for grid in _PUBLISHED_GRIDS:
            if grid.is_rounded_to(centres):
                return cls(grid.centres.copy(), grid.widths.copy())
        return cls(centres, np.round(np.gradient(centres), _DECIMALS))

    @classmethod
    def ndbc(cls) -> Self:
        """The 47 bands of NDBC's present buoys."""
        return cls.of(_NDBC_47.centres)

    @classmethod
    def even(cls, first: float, last: float, step: float) -> Self:
        """Bands of one width, with centres from `first` to `last`."""
        return cls.of(np.arange(first, last + step / 2, step))

    @property
    def key(self) -> bytes:
        """Equal for equal grids, and fit for a dict."""
        return self.freq.tobytes() + self.width.tobytes()

    def within(self, low: float | None, high: float | None) -> slice:
        """The bands whose centres lie from `low` to `high`; None leaves that end open."""
        start = np.searchsorted(self.freq, (low or 0) * (1 - _RELATIVE_TOLERANCE))
        stop = np.searchsorted(self.freq, (high or np.inf) * (1 + _RELATIVE_TOLERANCE))
        return slice(int(start), int(stop))

    def __getitem__(self, part: slice) -> Self:
        return type(self)(self.freq[part].copy(), self.width[part].copy())

    def nearest(self, freq: Array) -> Array:
        """The index of the band that lies nearest to each frequency in `freq`."""
        return np.searchsorted((self.freq[1:] + self.freq[:-1]) / 2, freq)

    def moment(self, density: Array, order: int = 0) -> Array:
        """The spectral moment of this order. That of order 0 is the variance."""
        # Not a matrix product: BLAS would make a record's last digits depend on its neighbours.
        return np.asarray(np.multiply(density, self.width * self.freq**order, order="C").sum(-1))

    def hm0(self, density: Array) -> Array:
        return np.asarray(4 * np.sqrt(self.moment(density)))

    def deviation_index(self, measured: Array, model: Array) -> Array:
        """DI: the area between the two spectra, as a percentage of the measured variance."""
        return np.asarray(100 * self.moment(np.abs(measured - model)) / self.moment(measured))

    def share_below(self, frequency: Array) -> Array:
        """The part of each band that lies below each record's `frequency`."""
        return np.asarray(np.clip((frequency[..., None] - self.freq) / self.width + 0.5, 0, 1))

    def rebin(self, density: Array, target: "Bands") -> Array:
        """Move spectra to other bands with their variance kept: what lies outside joins the end bands."""
        upper_edges = (target.freq + target.width / 2)[:-1]
        next_lower_edges = (target.freq - target.width / 2)[1:]
        boundaries = np.r_[-np.inf, (upper_edges + next_lower_edges) / 2, np.inf]
        shares = np.diff(self.share_below(boundaries), axis=0)  # By target band and own band.
        energy = np.zeros((len(density), target.freq.size))
        for target_band, own_band in zip(*np.nonzero(shares), strict=True):
            width_moved = shares[target_band, own_band] * self.width[own_band]
            energy[:, target_band] += density[:, own_band] * width_moved
        energy[np.isnan(density).any(-1)] = np.nan
        return np.asarray(energy / target.width)

"""Put the spectra of all files on one frequency grid, and keep those of other grids as they are too."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.bands import Bands
from twinsea.core.constant_columns import constant
from twinsea.schema.parts import Records
from twinsea.schema.records import MOMENTS
from twinsea.stages.waves import OUTER_BANDS

_NOMINAL_BANDS = Bands.even(0.1, 0.3, 0.1)  # An axis for records that have no spectra at all.


@dataclass(frozen=True)
class MergedSpectra:
    columns: Columns
    """By record and band: `efth` and what goes with it."""
    axes: dict[str, tuple[Any, Array]]
    """The dimensions and values of their coordinates."""


@dataclass(frozen=True)
class _Spectra:
    """The chosen records of one part that has spectra."""

    rows: Array
    """Where they go in the merged records."""
    bands: Bands
    density: Array
    moments: Columns
    """Empty if they have no directions by band."""

    @property
    def is_present(self) -> Array:
        return np.asarray(np.isfinite(self.density[:, 0]))


def merge_spectra(parts: Sequence[Records], chosen_rows: Array) -> MergedSpectra:
    """`chosen_rows` are the records to keep, counted through all parts."""
    size = chosen_rows.size
    destinations = _destinations(parts, chosen_rows)
    spectra = _chosen_spectra(parts, destinations)
    grids = _grids_commonest_first(spectra)

    columns = {}
    axes: dict[str, tuple[Any, Array]] = {
        "freq": ("freq", grids[0].freq),
        "bandwidth": ("freq", grids[0].width),
    }
    if len(grids) > 1:
        axes |= _native_axes(grids)
    if any("outer" in part.columns for part in parts):
        columns["outer"] = _outer_spectra(parts, destinations, size)
        axes["outer_freq"] = ("outer_freq", OUTER_BANDS.freq)
    columns |= _densities(spectra, grids, size)
    columns |= _moments(spectra, grids[0], size)
    return MergedSpectra(columns, axes)


def _destinations(parts: Sequence[Records], chosen_rows: Array) -> list[Array]:
    """For each part, the merged row that each of its records goes to, or -1 if it is dropped."""
    sizes = [len(part.time) for part in parts]
    destinations = np.full(sum(sizes), -1)
    destinations[chosen_rows] = np.arange(chosen_rows.size)
    return np.split(destinations, np.cumsum(sizes)[:-1])


def _chosen_spectra(parts: Sequence[Records], destinations: list[Array]) -> list[_Spectra]:
    spectra = []
    for part, rows in zip(parts, destinations, strict=True):
        if part.bands is None or part.density is None:
            continue
        is_chosen = rows >= 0
        chosen = slice(None) if is_chosen.all() else is_chosen  # A slice copies nothing.
        moments = {name: part.columns[name][chosen] for name in MOMENTS if "a1" in part.columns}
        spectra.append(_Spectra(rows[chosen], part.bands, part.density[chosen], moments))
    return spectra


def _grids_commonest_first(spectra: list[_Spectra]) -> list[Bands]:
    """Of two that are as common, the one with more bands comes first."""
    grids = {part.bands.key: part.bands for part in spectra}
    counts = Counter[bytes]()
    for part in spectra:
        counts[part.bands.key] += int(part.is_present.sum())
    used = [key for key, count in counts.items() if count]
    used.sort(key=lambda key: (-counts[key], -len(key), key))
    return [grids[key] for key in used] or [_NOMINAL_BANDS]


def _densities(spectra: list[_Spectra], grids: list[Bands], size: int) -> Columns:
    """`efth` on the first grid. A record of another is rebinned to it, and also kept in `efth_native`."""
    common = grids[0]
    if not spectra:
        return {
            "efth": constant(np.full(common.freq.size, np.nan), size),
            "rebinned": np.zeros(size, np.int8),
        }
    columns = {"efth": np.full((size, common.freq.size), np.nan), "rebinned": np.zeros(size, np.int8)}
    if len(grids) > 1:
        columns["efth_native"] = np.full((size, _most_bands(grids)), np.nan)
        columns["grid"] = np.zeros(size, np.int32)
    grid_numbers = {bands.key: number for number, bands in enumerate(grids)}
    for part in spectra:
        is_present = part.is_present
        if not is_present.any():
            continue
        rows = part.rows[is_present]
        density = part.density[is_present]
        grid = grid_numbers[part.bands.key]
        if grid == 0:
            columns["efth"][rows] = density
        else:
            columns["efth"][rows] = part.bands.rebin(density, common)
            columns["efth_native"][rows, : part.bands.freq.size] = density
            columns["grid"][rows] = grid
            columns["rebinned"][rows] = 1
    return columns


def _moments(spectra: list[_Spectra], common: Bands, size: int) -> Columns:
    """The directional moments on the common grid; none if no part has any."""
    directional = [part for part in spectra if part.moments]
    if not directional:
        return {}
    columns = {name: np.full((size, common.freq.size), np.nan, np.float32) for name in MOMENTS}
    for part in directional:
        is_on_common_grid = part.bands.key == common.key
        for name, values in part.moments.items():
            columns[name][part.rows] = values if is_on_common_grid else _rebinned_mean(values, part, common)
    return columns


def _rebinned_mean(values: Array, part: _Spectra, common: Bands) -> Array:
    """For each common band, the mean of the values that are rebinned into it, weighted by their energy."""
    weight = np.nan_to_num(part.density) * np.isfinite(values)
    return ratio(part.bands.rebin(weight * np.nan_to_num(values), common), part.bands.rebin(weight, common))


def _outer_spectra(parts: Sequence[Records], destinations: list[Array], size: int) -> Array:
    outer = np.full((size, OUTER_BANDS.freq.size), np.nan, np.float32)
    for part, rows in zip(parts, destinations, strict=True):
        if "outer" in part.columns:
            is_chosen = rows >= 0
            outer[rows[is_chosen]] = part.columns["outer"][is_chosen]
    return outer


def _native_axes(grids: list[Bands]) -> dict[str, tuple[Any, Array]]:
    """A row of centres and a row of widths for each grid, with NaN after its last band."""
    freq = np.full((len(grids), _most_bands(grids)), np.nan)
    width = freq.copy()
    for row, bands in enumerate(grids):
        freq[row, : bands.freq.size] = bands.freq
        width[row, : bands.freq.size] = bands.width
    return {"freq_native": (("grids", "band"), freq), "bandwidth_native": (("grids", "band"), width)}


def _most_bands(grids: list[Bands]) -> int:
    return max(bands.freq.size for bands in grids)

"""Describe every usable spectrum as one to three wave systems, each with its direction."""

import functools
from itertools import combinations

import numpy as np
import xarray as xr

from twinsea.config import ConfigLike, as_config
from twinsea.config.settings import Systems
from twinsea.core.arrays import Array, Columns, ratio, scatter_columns
from twinsea.core.bands import Bands
from twinsea.models.systems import is_wind_sea, system_shapes
from twinsea.schema.codes import SystemKind, SystemsStatus, is_usable
from twinsea.schema.records import EACH_SYSTEM, SYSTEMS
from twinsea.stages.directions import coming_from, mean_moment, spread_of
from twinsea.stages.mapping import map_records, on_all_cores
from twinsea.stages.spectra import is_complete
from twinsea.stages.uncertainty import degrees_of_freedom
from twinsea.stages.user_dataset import conformed
from twinsea_kernels import systems as kernel

_BAND = (0.02, 1.25)
_PEAKS, _PEAK_STEP = (0.035, 0.8), 0.11
# A model has no scatter, and no shape is exact: beyond some such ν the count would follow the shapes' faults.
_USUAL_DOF, _MOST_DOF = 30, 60
_SHARED = 3  # Times the correlation of neighbouring bands, by which Welch's bands repeat each other.
_OPTIONAL = ("band_correlation", "a1", "b1", "dpt", "wind_speed", "wind_direction")


def fit_systems(records: xr.Dataset, config: ConfigLike = None) -> xr.Dataset:
    """Add `system_count`, `di_systems`, `efth_systems`, and each system's height, period and direction.

    It takes what `read` or any later stage returns.
    """
    config = as_config(config)
    records = degrees_of_freedom(conformed(records), config.spectrum.dof, config.station.utc_offset)
    with on_all_cores(config.engine.workers):
        return find_systems(records, config.systems)


def find_systems(records: xr.Dataset, settings: Systems) -> xr.Dataset:
    inputs = ["qc_flag", "dof", *(name for name in _OPTIONAL if name in records)]
    outputs = [*SYSTEMS, *EACH_SYSTEM, "efth_systems"]
    return map_records(records, functools.partial(_find, settings=settings), inputs, outputs, with_tail=True)


def system_spectra(freq: Array, bands: Bands, given: Columns) -> Array:
    """Each system's densities at `freq`, from the stored variables. Its height is that within `bands`."""
    shape = {name: given[f"system_{name}"] for name in ("tp", "gamma", "tail", "sigma")}
    within = system_shapes(bands.freq, **shape)
    peak = np.nan_to_num(ratio((given["system_hm0"] / 4) ** 2, bands.moment(within)))
    return np.asarray((within if freq is bands.freq else system_shapes(freq, **shape)) * peak[..., None])


class Search:
    """What the kernel needs of a grid: its bands joined into at most 48, and the starts of new systems."""

    def __init__(self, bands: Bands) -> None:
        self.part = bands.within(*_BAND) if bands[bands.within(*_BAND)].freq.size > 2 else slice(None)
        own = bands[self.part]
        self.starts, self.width = _groups(own), own.width
        self.widths = np.add.reduceat(own.width, self.starts)
        freq, counts = self.join(bands.freq[None])[0], np.diff(self.starts, append=own.freq.size)
        spare = (0, kernel.BANDS - freq.size)
        freq = np.pad(freq, spare, mode="edge")
        self.table = np.array(
            [freq, np.log(freq), freq**-4.0, np.pad(counts, spare), np.pad(self.widths, spare)], np.float32
        )
        low, high = np.log(np.clip(_PEAKS, freq[0], freq[-1]))
        self.peaks = np.linspace(low, high, 2 + int((high - low) / _PEAK_STEP))
        gamma, tail = (np.full(self.peaks.size, np.exp(value)) for value in kernel.JONSWAP_START)
        self.shapes = system_shapes(freq, tp=np.exp(-self.peaks), gamma=gamma, tail=tail, sigma=np.nan * tail)
        self.shapes = np.maximum(self.shapes, 1e-12).astype(np.float32)

    def join(self, density: Array) -> Array:
        return np.asarray(np.add.reduceat(density[:, self.part] * self.width, self.starts, -1) / self.widths)

    def scaled(self, density: Array) -> Array:
        joined = self.join(density)
        joined /= np.maximum(joined.max(-1, keepdims=True), 1e-300)
        return np.pad(joined, ((0, 0), (0, kernel.BANDS - joined.shape[1]))).astype(np.float32)

    def run(self, density: Array, dof: Array, settings: Systems) -> tuple[Array, Array]:
        return kernel.fit(
            self.scaled(density),
            dof,
            self.table,
            self.peaks,
            self.shapes,
            float(settings.threshold),
            settings.most,
        )


def _groups(bands: Bands) -> Array:
    """The first band of each group. Groups widen with frequency, as the peaks do."""
    scale = np.maximum(bands.freq, 0.08)
    for share in np.r_[0, np.geomspace(0.01, 1, 100)]:
        place = np.cumsum(np.minimum(bands.width / (share * scale + 1e-12), 1))
        starts = np.flatnonzero(np.diff(np.ceil(place - 1e-9), prepend=0))
        if starts.size <= kernel.BANDS:
            break
    return starts


def _find(density: Array, bands: Bands, given: Columns, settings: Systems) -> Columns:
    status = np.select(
        [~is_usable(given["qc_flag"]), ~is_complete(density)],
        [SystemsStatus.REJECTED, SystemsStatus.NO_SPECTRUM],
        SystemsStatus.FITTED,
    )
    rows = status == SystemsStatus.FITTED
    density, given = density[rows], {name: values[rows] for name, values in given.items()}
    dof = np.nan_to_num(given["dof"], nan=_USUAL_DOF) / (
        1 + _SHARED * np.nan_to_num(given.get("band_correlation", 0.0))
    )
    fitted = (
        Search(bands).run(density, np.minimum(dof, _MOST_DOF), settings)[0]
        if rows.any()
        else np.empty((0, kernel.MOST, kernel.SIZE))
    )
    fitted = np.take_along_axis(fitted, np.argsort(fitted[..., 1])[..., None], 1)
    peak, fp, first, second = np.moveaxis(np.exp(fitted[..., :4]), -1, 0)
    is_gaussian = fitted[..., 4] == 1
    found = {
        "tp": 1 / fp,
        "gamma": np.where(is_gaussian, np.nan, first),
        "tail": np.where(is_gaussian, np.nan, second),
        "sigma": np.where(is_gaussian, first * fp, np.nan),
    }
    curves = system_shapes(bands.freq, **found) * np.nan_to_num(peak)[..., None]
    curves *= (bands.moment(density) / bands.moment(curves.sum(1)))[:, None, None]
    total, present = curves.sum(1), np.isfinite(fp)
    found["hm0"] = np.where(present, bands.hm0(curves), np.nan)
    # A band's measured energy is shared among the systems as their fitted densities are.
    found |= _directions(
        curves * (density * bands.width / np.maximum(total, 1e-300))[:, None], bands, given, present
    )
    summed = {
        "efth_systems": total,
        "di_systems": bands.deviation_index(density, total),
        "system_count": present.sum(-1),
    }
    for one, other in combinations(range(kernel.MOST), 2):
        turn = found["direction"][:, one] - found["direction"][:, other]
        summed[f"crossing_{one + 1}{other + 1}"] = np.abs((turn + 180) % 360 - 180)
    return scatter_columns({f"system_{name}": v for name, v in found.items()} | summed, rows) | {
        "systems_status": status
    }


def _directions(energy: Array, bands: Bands, given: Columns, present: Array) -> Columns:
    absent = np.full(len(energy), np.nan)
    if "a1" in given:
        first = (given["a1"].astype(float) + 1j * given["b1"])[:, None]
        mean, share = mean_moment(energy, first)
    else:
        mean, share = np.full(present.shape, np.nan), np.where(present, 0.0, np.nan)
    direction, wind = coming_from(mean), given.get("wind_speed", absent)
    kind, windy = np.zeros(present.shape), np.isfinite(wind)
    if windy.any():
        # With either direction unknown, the waves are taken to follow the wind.
        angle = np.nan_to_num(direction - given.get("wind_direction", absent)[:, None])[windy, :, None]
        forced = is_wind_sea(
            energy[windy],
            bands.freq,
            depth=given.get("dpt", absent)[windy],
            wind_speed=wind[windy],
            angle_to_wind=angle,
        )
        kind[windy] = np.where(forced, SystemKind.WIND_SEA, SystemKind.SWELL)
    return {
        "direction": direction,
        "spread": spread_of(mean),
        "directed_share": share,
        "kind": kind * present,
    }

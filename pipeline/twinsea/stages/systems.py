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
from twinsea.stages.spectra import MIN_BANDS, is_complete
from twinsea.stages.uncertainty import degrees_of_freedom
from twinsea.stages.user_dataset import as_records
from twinsea_kernels import systems as kernel

_FITTED_RANGE_HZ = (0.02, 1.25)
_STARTING_PEAKS_HZ = (0.035, 0.8)  # The range of the peak frequencies at which new systems are tried.
_STARTING_PEAK_STEP = 0.11  # Between those, in ln Hz.

_USUAL_DOF = 30  # For a spectrum whose own are not known, such as a model's.
_MOST_DOF = 60  # No shape is exact: with more, the count of systems would follow the shapes' faults.
# Welch's bands partly repeat each other, so dof is divided by 1 + this times their correlation.
_CORRELATION_WEIGHT = 3

_EVEN_GROUPS_BELOW_HZ = 0.08  # Above this, groups of bands widen in proportion to frequency.
_RELATIVE_GROUP_WIDTHS = np.r_[0, np.geomspace(0.01, 1, 100)]  # Width over frequency; tried in turn.
_FLOAT_TOLERANCE = 1e-9
# These keep divisors and the kernel's shapes above zero.
_LEAST_GROUP_WIDTH_HZ = 1e-12
_LEAST_SHAPE = 1e-12
_LEAST_DENSITY = 1e-300

# The places of a system's numbers in the kernel's result. The first four are logarithms.
_LOG_FP = 1
_IS_GAUSSIAN = 4

_OPTIONAL_INPUTS = ("band_correlation", "a1", "b1", "dpt", "wind_speed", "wind_direction")


def fit_systems(records: xr.Dataset, config: ConfigLike = None) -> xr.Dataset:
    """Describe every usable spectrum as the sum of one to three wave systems.

    Each system is a JONSWAP or, for swell, a Gaussian. A further system is kept only if it improves the fit
    by more than sampling noise would. Systems are told apart by frequency alone, and their sum has the
    measured Hm0.

    Parameters
    ----------
    records
        What `read` or any later stage returns, or any Dataset with `efth` in m²/Hz on `time` and `freq`.
    config
        A `Config`, a dict of sections or the path of a YAML file. `systems.most`, `systems.threshold`,
        `spectrum.dof`, `station.utc_offset` and `engine.workers` are read.

    Returns
    -------
    xarray.Dataset
        The records with `system_count`, the summed curve `efth_systems` in m²/Hz, its deviation index
        `di_systems` in percent, and `systems_status`. On the dimension `system`, longest period first, are
        `system_hm0` in m, `system_tp` in s, each system's shape and, where the records have directional
        moments, `system_direction` in degrees (coming from). They are NaN for a system that is absent.

    Examples
    --------
    Recover a swell of 1 m and 12.5 s, and a wind sea of 1.5 m and 5 s.

    >>> import numpy as np
    >>> import xarray as xr
    >>> import twinsea
    >>> freq = np.arange(4, 51) / 100
    >>> swell = twinsea.models.jonswap(freq, hs=1.0, tp=12.5, gamma=4.0)
    >>> wind_sea = twinsea.models.jonswap(freq, hs=1.5, tp=5.0, gamma=2.0)
    >>> time = [np.datetime64("2018-01-01", "ns")]
    >>> records = xr.Dataset({"efth": (("time", "freq"), [swell + wind_sea])}, {"time": time, "freq": freq})
    >>> record = twinsea.fit_systems(records).isel(time=0)
    >>> record["system_hm0"].values.round(1).tolist()
    [1.0, 1.5, nan]
    >>> record["system_tp"].values.round(1).tolist()
    [12.5, 5.0, nan]
    """
    config = as_config(config)
    records = degrees_of_freedom(as_records(records), config.spectrum.dof, config.station.utc_offset)
    with on_all_cores(config.engine.workers):
        return find_systems(records, config.systems)


def find_systems(records: xr.Dataset, settings: Systems) -> xr.Dataset:
    """The records with wave systems fitted to each spectrum. They must already have `dof`.

    Each record is treated without regard to the others.
    """
    inputs = ["qc_flag", "dof", *(name for name in _OPTIONAL_INPUTS if name in records)]
    outputs = [*SYSTEMS, *EACH_SYSTEM, "efth_systems"]
    fit = functools.partial(_system_columns, settings=settings)
    return map_records(records, fit, inputs, outputs, with_tail=True)


def system_spectra(freq: Array, bands: Bands, columns: Columns) -> Array:
    """Each system's densities in m²/Hz at `freq`, rebuilt from the stored `system_*` variables.

    The shape is (record, system, frequency). Each curve has its `system_hm0` within `bands`.
    """
    parameters = {name: columns[f"system_{name}"] for name in ("tp", "gamma", "tail", "sigma")}
    shapes_on_bands = system_shapes(bands.freq, **parameters)
    peak_density = np.nan_to_num(ratio((columns["system_hm0"] / 4) ** 2, bands.moment(shapes_on_bands)))
    shapes = shapes_on_bands if freq is bands.freq else system_shapes(freq, **parameters)
    return np.asarray(shapes * peak_density[..., None])


class SystemSearch:
    """The kernel's search for systems, prepared for one frequency grid.

    The kernel works on exactly `kernel.BANDS` bands. So the bands of a finer grid are joined into groups,
    and the rest is padded with bands of no weight.
    """

    def __init__(self, bands: Bands) -> None:
        self._fitted_part = bands.within(*_FITTED_RANGE_HZ)
        if bands[self._fitted_part].freq.size < MIN_BANDS:
            self._fitted_part = slice(None)
        fitted_bands = bands[self._fitted_part]
        self._band_widths = fitted_bands.width
        self._group_starts = _group_starts(fitted_bands)
        self._group_widths = np.add.reduceat(fitted_bands.width, self._group_starts)

        group_freq = self._group_means(bands.freq[None])[0]
        group_sizes = np.diff(self._group_starts, append=fitted_bands.freq.size)
        padding = (0, kernel.BANDS - group_freq.size)
        freq = np.pad(group_freq, padding, mode="edge")
        weights = np.pad(group_sizes, padding)
        widths = np.pad(self._group_widths, padding)
        # The rows are the kernel's FREQ, LOG_FREQ, QUARTIC, WEIGHT and WIDTH.
        self.table = np.array([freq, np.log(freq), freq**-4.0, weights, widths], np.float32)
        self.peaks, self.shapes = _starting_systems(freq)

    def _group_means(self, density: Array) -> Array:
        """Each row's mean over each group of bands, weighted by the bands' widths."""
        energy = density[:, self._fitted_part] * self._band_widths
        return np.asarray(np.add.reduceat(energy, self._group_starts, -1) / self._group_widths)

    def scaled(self, density: Array) -> Array:
        """The spectra as the kernel takes them: grouped, scaled to a peak of 1, padded, and float32."""
        grouped = self._group_means(density)
        grouped /= np.maximum(grouped.max(-1, keepdims=True), _LEAST_DENSITY)
        return np.pad(grouped, ((0, 0), (0, kernel.BANDS - grouped.shape[1]))).astype(np.float32)

    def run(self, density: Array, dof: Array, settings: Systems) -> tuple[Array, Array]:
        """The kernel's numbers with the shape (record, system, number), and each record's deviance."""
        threshold = float(settings.threshold)
        return kernel.fit(
            self.scaled(density), dof, self.table, self.peaks, self.shapes, threshold, settings.most
        )


def _starting_systems(freq: Array) -> tuple[Array, Array]:
    """The peak frequencies, in ln Hz, at which new systems are tried, and their JONSWAP shapes at `freq`."""
    low, high = np.log(np.clip(_STARTING_PEAKS_HZ, freq[0], freq[-1]))
    log_peaks = np.linspace(low, high, 2 + int((high - low) / _STARTING_PEAK_STEP))
    log_gamma, log_tail = kernel.JONSWAP_START
    shapes = system_shapes(
        freq,
        tp=np.exp(-log_peaks),
        gamma=np.full(log_peaks.size, np.exp(log_gamma)),
        tail=np.full(log_peaks.size, np.exp(log_tail)),
        sigma=np.full(log_peaks.size, np.nan),
    )
    return log_peaks, np.maximum(shapes, _LEAST_SHAPE).astype(np.float32)


def _group_starts(bands: Bands) -> Array:
    """The first band of each group, for the narrowest groups of which there are at most `kernel.BANDS`.

    Groups widen with frequency, as spectral peaks do.
    """
    scale = np.maximum(bands.freq, _EVEN_GROUPS_BELOW_HZ)
    for relative_width in _RELATIVE_GROUP_WIDTHS:
        share_of_group = np.minimum(bands.width / (relative_width * scale + _LEAST_GROUP_WIDTH_HZ), 1)
        group_number = np.ceil(np.cumsum(share_of_group) - _FLOAT_TOLERANCE)
        starts = np.flatnonzero(np.diff(group_number, prepend=0))
        if starts.size <= kernel.BANDS:
            break
    return starts


def _system_columns(density: Array, bands: Bands, columns: Columns, settings: Systems) -> Columns:
    """The `SYSTEMS` and `EACH_SYSTEM` columns and `efth_systems`, with NaN for unfitted records."""
    status = np.select(
        [~is_usable(columns["qc_flag"]), ~is_complete(density)],
        [SystemsStatus.REJECTED, SystemsStatus.NO_SPECTRUM],
        SystemsStatus.FITTED,
    )
    fitted = status == SystemsStatus.FITTED
    density = density[fitted]
    columns = {name: values[fitted] for name, values in columns.items()}

    peak_density, each_system = _fit_shapes(density, bands, _effective_dof(columns), settings)
    present = np.isfinite(each_system["tp"])
    curves = system_shapes(bands.freq, **each_system) * np.nan_to_num(peak_density)[..., None]
    curves *= (bands.moment(density) / bands.moment(curves.sum(1)))[:, None, None]  # To the measured m0.
    total = curves.sum(1)
    each_system["hm0"] = np.where(present, bands.hm0(curves), np.nan)

    # A band's measured energy is shared among the systems as their fitted densities are.
    energy = curves * (density * bands.width / np.maximum(total, _LEAST_DENSITY))[:, None]
    each_system |= _system_directions(energy, columns, present)
    each_system["kind"] = _system_kinds(energy, bands, each_system["direction"], columns, present)

    results = {f"system_{name}": values for name, values in each_system.items()}
    results["efth_systems"] = total
    results["di_systems"] = bands.deviation_index(density, total)
    results["system_count"] = present.sum(-1)
    results |= _crossing_angles(each_system["direction"])
    return scatter_columns(results, fitted) | {"systems_status": status}


def _effective_dof(columns: Columns) -> Array:
    """The degrees of freedom by which the search judges whether a further system is more than noise."""
    dof = np.nan_to_num(columns["dof"], nan=_USUAL_DOF)
    correlation = np.nan_to_num(columns.get("band_correlation", 0.0))
    return np.asarray(np.minimum(dof / (1 + _CORRELATION_WEIGHT * correlation), _MOST_DOF))


def _fit_shapes(density: Array, bands: Bands, dof: Array, settings: Systems) -> tuple[Array, Columns]:
    """Each system's relative peak density, and its parameters for `system_shapes`.

    All have the shape (record, system), with the longest period first, and NaN for absent systems. `density`
    is by record and band, and `dof` by record.
    """
    if len(density):
        systems, _ = SystemSearch(bands).run(density, dof, settings)
    else:
        systems = np.empty((0, kernel.MOST, kernel.SIZE))
    by_frequency = np.argsort(systems[..., _LOG_FP])
    systems = np.take_along_axis(systems, by_frequency[..., None], 1)
    # A Gaussian keeps its σ/fp in the place where a JONSWAP has its γ.
    peak_density, fp, gamma_or_width, tail = np.moveaxis(np.exp(systems[..., :_IS_GAUSSIAN]), -1, 0)
    is_gaussian = systems[..., _IS_GAUSSIAN] == 1
    return peak_density, {
        "tp": 1 / fp,
        "gamma": np.where(is_gaussian, np.nan, gamma_or_width),
        "tail": np.where(is_gaussian, np.nan, tail),
        "sigma": np.where(is_gaussian, gamma_or_width * fp, np.nan),
    }


def _system_directions(energy: Array, columns: Columns, present: Array) -> Columns:
    """Each system's direction and spread, from its `energy` with the shape (record, system, band)."""
    if "a1" in columns:
        first_moment = (columns["a1"].astype(float) + 1j * columns["b1"])[:, None]
        mean, directed_share = mean_moment(energy, first_moment)
    else:
        mean = np.full(present.shape, np.nan)
        directed_share = np.where(present, 0.0, np.nan)
    return {"direction": coming_from(mean), "spread": spread_of(mean), "directed_share": directed_share}


def _system_kinds(energy: Array, bands: Bands, direction: Array, columns: Columns, present: Array) -> Array:
    """Each system's `SystemKind`: swell or wind sea by wave age, and unknown where there is no wind speed."""
    absent = np.full(len(energy), np.nan)
    wind_speed = columns.get("wind_speed", absent)
    has_wind = np.isfinite(wind_speed)
    kind = np.full(present.shape, SystemKind.UNKNOWN, float)
    if has_wind.any():
        # With either direction unknown, the waves are taken to follow the wind.
        angle_to_wind = np.nan_to_num(direction - columns.get("wind_direction", absent)[:, None])
        is_driven = is_wind_sea(
            energy[has_wind],
            bands.freq,
            depth=columns.get("dpt", absent)[has_wind],
            wind_speed=wind_speed[has_wind],
            angle_to_wind=angle_to_wind[has_wind, :, None],
        )
        kind[has_wind] = np.where(is_driven, SystemKind.WIND_SEA, SystemKind.SWELL)
    return np.where(present, kind, SystemKind.UNKNOWN)


def _crossing_angles(direction: Array) -> Columns:
    """The angle between each two systems of a record, from 0 to 180 degrees."""
    angles = {}
    for one, other in combinations(range(kernel.MOST), 2):
        difference = direction[:, one] - direction[:, other]
        angles[f"crossing_{one + 1}{other + 1}"] = np.abs((difference + 180) % 360 - 180)
    return angles

"""Which seas have two peaks, and which of those second peaks are more than sampling noise."""

import functools

import numpy as np
import xarray as xr

from twinsea.config import ConfigLike, as_config
from twinsea.config.settings import Bimodal
from twinsea.core.arrays import Array, Columns, pick, ratio, scatter, scatter_columns
from twinsea.core.bands import Bands
from twinsea.models.sampling import sampling_noise
from twinsea.schema.codes import PeakStatus, is_usable
from twinsea.schema.records import PEAKS
from twinsea.stages.mapping import map_records, on_all_cores
from twinsea.stages.spectra import is_complete
from twinsea.stages.uncertainty import degrees_of_freedom, hm0_interval
from twinsea.stages.user_dataset import as_records
from twinsea_kernels.peaks import PeakRule, find_two_peaks, second_peak_chance

_JUST_BELOW = 1 - 1e-6  # Lowers a value by more than its rounding error, ahead of a comparison.
_POSITION_DECIMALS = 6  # A frequency this close to a band's centre counts as lying on it.
_DOF_TOLERANCE = 1e-9


def flag_bimodal(records: xr.Dataset, config: ConfigLike = None) -> xr.Dataset:
    """Find the records whose spectrum has two peaks, and test whether the second could be noise.

    By default a sea is two-peaked if its Hm0 is at least 0.2 m, and a second peak lies over 0.05 Hz from the
    main one, reaches 30 % of it, and is parted from it by a trough of at most 2/3 of its own density.

    Parameters
    ----------
    records
        What `read` or `quality_control` returns, or any Dataset with `efth` in m²/Hz on `time` and `freq`.
    config
        A `Config`, a dict of sections or the path of a YAML file. The section `bimodal` is read, and
        `spectrum.dof`, `fit.seed`, `station.utc_offset` and `engine.workers`.

    Returns
    -------
    xarray.Dataset
        The records with `bimodal` (1 or 0), its reason `peak_status`, the lower and upper peak frequencies
        `fp1` and `fp2` in Hz, and `bimodal_p`, the chance of so marked a second peak in a one-peaked sea.
        They also get `width`, the degrees of freedom `dof`, and the 90 % interval `hm0_low` to `hm0_high`
        in m.

    Examples
    --------
    Find the peaks of a swell of 12.5 s and a wind sea of 5 s.

    >>> import numpy as np
    >>> import xarray as xr
    >>> import twinsea
    >>> freq = np.arange(4, 51) / 100
    >>> swell = twinsea.models.jonswap(freq, hs=1.0, tp=12.5, gamma=4.0)
    >>> wind_sea = twinsea.models.jonswap(freq, hs=1.5, tp=5.0, gamma=2.0)
    >>> time = [np.datetime64("2018-01-01", "ns")]
    >>> records = xr.Dataset({"efth": (("time", "freq"), [swell + wind_sea])}, {"time": time, "freq": freq})
    >>> record = twinsea.flag_bimodal(records).isel(time=0)
    >>> print(f"{record.bimodal:d}: {1 / record.fp1:.1f} s, {1 / record.fp2:.1f} s")
    1: 12.5 s, 5.0 s
    """
    config = as_config(config)
    records = degrees_of_freedom(as_records(records), config.spectrum.dof, config.station.utc_offset)
    with on_all_cores(config.engine.workers):
        return flag_peaks(records, config.bimodal, config.fit.seed)


def flag_peaks(records: xr.Dataset, settings: Bimodal, seed: int) -> xr.Dataset:
    """The records with their peaks found and two-peaked spectra flagged. They must already have `dof`.

    Each record is treated without regard to the others.
    """
    inputs = ["hm0", "qc_flag", "dof", "band_correlation"]
    find_peaks = functools.partial(_peak_columns, settings=settings, seed=seed)
    return map_records(hm0_interval(records), find_peaks, inputs, PEAKS)


def peak_bands(bands: Bands, columns: Columns) -> tuple[Array, Array]:
    """The indices of the bands at each record's `fp1` and `fp2`."""
    low = np.searchsorted(bands.freq, columns["fp1"] * _JUST_BELOW)
    high = np.searchsorted(bands.freq, columns["fp2"] * _JUST_BELOW)
    return low, high


def _peak_columns(density: Array, bands: Bands, columns: Columns, settings: Bimodal, seed: int) -> Columns:
    """The `PEAKS` columns. Their numbers are NaN for the records that do not have two peaks."""
    searched = bands.within(settings.fmin, settings.fmax)
    rule = PeakRule(
        first=searched.start,
        last=searched.stop - 1,
        separation=float(settings.separation),
        peak_ratio=float(settings.peak_ratio),
        trough_ratio=float(settings.trough_ratio),
    )
    low, high = find_two_peaks(density, bands.freq, rule).T
    reasons = {  # The first that holds is taken.
        PeakStatus.REJECTED: ~is_usable(columns["qc_flag"]),
        PeakStatus.NO_SPECTRUM: ~is_complete(density),
        PeakStatus.TOO_CALM: columns["hm0"] < settings.min_hm0 * _JUST_BELOW,
        PeakStatus.ONE_PEAK: low < 0,
    }
    status = np.select(list(reasons.values()), list(reasons), PeakStatus.TWO_PEAKS)

    is_bimodal = status == PeakStatus.TWO_PEAKS
    density = density[is_bimodal]
    low, high = low[is_bimodal], high[is_bimodal]
    dof = columns["dof"][is_bimodal]
    correlation = columns["band_correlation"][is_bimodal]
    results = _widths(density, bands, low, high)
    results["fp1"] = bands.freq[low]
    results["fp2"] = bands.freq[high]
    results["bimodal_p"] = _bimodal_p(density, bands, rule, dof, correlation, settings.trials, seed)
    return scatter_columns(results, is_bimodal) | {"bimodal": is_bimodal, "peak_status": status}


def _widths(density: Array, bands: Bands, low: Array, high: Array) -> Columns:
    """The spectral width m0/(S f0), with f0 midway between the peak bands `low` and `high`.

    For `width`, S is the mean density of the two peaks. For `width_midpoint`, it is the density at f0.
    `density` is by record and band, and `low` and `high` by record.
    """
    f0 = (bands.freq[low] + bands.freq[high]) / 2
    position = np.round(np.interp(f0, bands.freq, np.arange(bands.freq.size)), _POSITION_DECIMALS)
    band_below = position.astype(int)
    fraction = position % 1
    at_f0 = (1 - fraction) * pick(density, band_below) + fraction * pick(density, band_below + 1)
    at_peaks = (pick(density, low) + pick(density, high)) / 2
    m0 = bands.moment(density)
    return {"width": m0 / (at_peaks * f0), "width_midpoint": ratio(m0, at_f0 * f0)}


def _bimodal_p(
    density: Array, bands: Bands, rule: PeakRule, dof: Array, correlation: Array, trials: int, seed: int
) -> Array:
    """Each record's chance that noise alone gives so marked a second peak; NaN if it cannot be tested.

    `density` is by record and band, and `dof` by record.
    """
    tested = np.isfinite(dof) & (trials > 0)
    spectra = density[tested]
    # A peak in the last band that is searched must also be higher than the band after it.
    band_count = min(bands.freq.size, rule.last + 2)

    # Records with the same whole degrees of freedom and the same correlation share their simulated noise.
    noise_parameters = np.c_[np.floor(dof + _DOF_TOLERANCE), correlation][tested]
    groups, group_of_record = np.unique(noise_parameters, axis=0, return_inverse=True)
    chance = np.empty(len(spectra))
    for group, (group_dof, group_correlation) in enumerate(groups):
        noise = _noise_table(seed, trials, band_count, max(group_dof, 1.0), group_correlation)
        rows = group_of_record.ravel() == group
        chance[rows] = second_peak_chance(spectra[rows], bands.freq, rule, noise)
    return scatter(chance, tested)


@functools.lru_cache(maxsize=16)
def _noise_table(seed: int, trials: int, band_count: int, dof: float, correlation: float) -> Array:
    """Simulated sampling noise, as factors on the density. Drawing it costs more than the test itself."""
    return sampling_noise(np.random.default_rng(seed), trials, band_count, dof, correlation)

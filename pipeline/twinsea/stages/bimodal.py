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
from twinsea.stages.user_dataset import conformed
from twinsea_kernels.peaks import PeakRule, find_two_peaks, second_peak_chance


def flag_bimodal(records: xr.Dataset, config: ConfigLike = None) -> xr.Dataset:
    """Add `bimodal`, the two peaks and their widths, `bimodal_p`, and the interval of Hm0."""
    config = as_config(config)
    records = degrees_of_freedom(conformed(records), config.spectrum.dof, config.station.utc_offset)
    with on_all_cores(config.engine.workers):
        return flag_peaks(records, config.bimodal, config.fit.seed)


def flag_peaks(records: xr.Dataset, settings: Bimodal, seed: int) -> xr.Dataset:
    """The part of `flag_bimodal` that needs no other record."""
    inputs = ["hm0", "qc_flag", "dof", "band_correlation"]
    return map_records(
        hm0_interval(records), functools.partial(_flag, settings=settings, seed=seed), inputs, PEAKS
    )


def peak_bands(bands: Bands, given: Columns) -> tuple[Array, Array]:
    """The bands of `fp1` and `fp2`."""
    low, high = (np.searchsorted(bands.freq, given[name] * (1 - 1e-6)) for name in ("fp1", "fp2"))
    return low, high


def _flag(density: Array, bands: Bands, given: Columns, settings: Bimodal, seed: int) -> Columns:
    part = bands.within(settings.fmin, settings.fmax)
    thresholds = map(float, (settings.separation, settings.peak_ratio, settings.trough_ratio))
    rule = PeakRule(part.start, part.stop - 1, *thresholds)
    low, high = find_two_peaks(density, bands.freq, rule).T
    status = np.select(
        [
            ~is_usable(given["qc_flag"]),
            ~is_complete(density),
            given["hm0"] < settings.min_hm0 * (1 - 1e-6),
            low < 0,
        ],
        [PeakStatus.REJECTED, PeakStatus.NO_SPECTRUM, PeakStatus.TOO_CALM, PeakStatus.ONE_PEAK],
        PeakStatus.TWO_PEAKS,
    )
    two = status == PeakStatus.TWO_PEAKS
    spectra, low, high = density[two], low[two], high[two]
    found = _widths(spectra, bands, low, high) | {"fp1": bands.freq[low], "fp2": bands.freq[high]}
    found["bimodal_p"] = _chance(
        spectra, bands, rule, given["dof"][two], given["band_correlation"][two], settings.trials, seed
    )
    return scatter_columns(found, two) | {"bimodal": two, "peak_status": status}


def _widths(density: Array, bands: Bands, low: Array, high: Array) -> Columns:
    middle = (bands.freq[low] + bands.freq[high]) / 2
    position = np.round(np.interp(middle, bands.freq, np.arange(bands.freq.size)), 6)
    band, part = position.astype(int), position % 1
    at_middle = (1 - part) * pick(density, band) + part * pick(density, band + 1)
    at_peaks, m0 = (pick(density, low) + pick(density, high)) / 2, bands.moment(density)
    return {"width": m0 / (at_peaks * middle), "width_midpoint": ratio(m0, at_middle * middle)}


def _chance(
    density: Array, bands: Bands, rule: PeakRule, dof: Array, correlation: Array, trials: int, seed: int
) -> Array:
    tested = np.isfinite(dof) & (trials > 0)
    spectra, chance = density[tested], np.empty(tested.sum())
    kinds, kind = np.unique(np.c_[np.floor(dof + 1e-9), correlation][tested], axis=0, return_inverse=True)
    for index, (kind_dof, kind_correlation) in enumerate(kinds):
        size = min(bands.freq.size, rule.last + 2)
        noise = _noise(seed, trials, size, max(kind_dof, 1.0), kind_correlation)
        rows = kind.ravel() == index
        chance[rows] = second_peak_chance(spectra[rows], bands.freq, rule, noise)
    return scatter(chance, tested)


@functools.lru_cache(maxsize=16)
def _noise(seed: int, trials: int, bands: int, dof: float, correlation: float) -> Array:
    """One table serves all like records: drawing it anew for each would cost more than the test."""
    return sampling_noise(np.random.default_rng(seed), trials, bands, dof, correlation)

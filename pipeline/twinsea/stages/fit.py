"""The published fit: a double JONSWAP through both measured peaks, with the best γ pair of a grid."""

import functools

import numpy as np
import xarray as xr

from twinsea.config import ConfigLike, as_config
from twinsea.config.settings import Bimodal, Fit
from twinsea.core.arrays import Array, Columns, pick, ratio, scatter_columns
from twinsea.core.bands import Bands
from twinsea.core.errors import ConfigError
from twinsea.models.dimensionless import jonswap_unit_peak
from twinsea.schema.codes import FitStatus, SeaKind
from twinsea.schema.records import FIT, RECORD_VARIABLES
from twinsea.stages.bimodal import peak_bands
from twinsea.stages.mapping import map_records, on_all_cores, own_spectrum, require_variables
from twinsea.stages.refine import refine_fit
from twinsea.stages.user_dataset import conformed
from twinsea_kernels import gamma_grid


def fit_double_jonswap(records: xr.Dataset, config: ConfigLike = None) -> xr.Dataset:
    """Add the grid fit and the kind of sea and, unless `fit.refine` is off, the refined fit."""
    config = as_config(config)
    with on_all_cores(config.engine.workers):
        return fit_peaks(conformed(records), config.fit, config.bimodal)


def fit_peaks(records: xr.Dataset, settings: Fit, kinds: Bimodal) -> xr.Dataset:
    inputs = ["peak_status", "bimodal_p", "fp1", "fp2", "f_split"]
    require_variables(records, inputs, "call flag_bimodal and partition first")
    records = records.drop_vars([name for name in records.data_vars if "_refined" in str(name)])
    records = map_records(
        records, functools.partial(_fit, settings=settings, kinds=kinds), inputs, [*FIT, "efth_fit"]
    )
    return refine_fit(records, settings) if settings.refine else records


def di_surface(record: xr.Dataset, config: ConfigLike = None) -> xr.DataArray:
    """One two-peaked record's DI on `gamma1` and `gamma2`; NaN where a pair needs a negative height.

    Choose the record first, as in `di_surface(records.sel(time="2018-06-01T12:00"))`.
    """
    require_variables(record, ["fp1", "fp2"], "call flag_bimodal first")
    if record["fp1"].size != 1:
        raise ConfigError(f"di_surface takes one record, not {record['fp1'].size}: select a time first")
    record = record.squeeze("time") if "time" in record.dims else record
    if np.isnan(record["fp1"]):
        raise ConfigError("this record does not have two peaks, so it has no DI surface")
    (density, bands), gammas = own_spectrum(record), gamma_values(as_config(config).fit)
    low, high = peak_bands(bands, {name: record[name].values for name in ("fp1", "fp2")})
    surface = gamma_grid.surface(density, bands.freq, bands.width, int(low), int(high), gammas)
    return xr.DataArray(
        surface, {"gamma1": gammas, "gamma2": gammas}, name="di", attrs=RECORD_VARIABLES["di"].attrs
    )


def gamma_values(settings: Fit) -> Array:
    steps = int((settings.gamma_max - settings.gamma_min) / settings.gamma_step + 1e-9)
    return np.round(settings.gamma_min + settings.gamma_step * np.arange(steps + 1), 9)


def _fit(density: Array, bands: Bands, given: Columns, settings: Fit, kinds: Bimodal) -> Columns:
    status, gammas = given["peak_status"].copy(), gamma_values(settings)
    if settings.significant_only:
        doubtful = ~(given["bimodal_p"] < kinds.significance)
        status[(status == FitStatus.FITTED) & doubtful] = FitStatus.NOT_SIGNIFICANT
    tried = np.flatnonzero(status == FitStatus.FITTED)
    low, high = (band[tried] for band in peak_bands(bands, given))
    winners, deviation = gamma_grid.search(density[tried], bands.freq, bands.width, low, high, gammas)
    valid = winners[:, 0] >= 0
    status[tried[~valid]] = FitStatus.NO_VALID_PAIR

    fitted, winners = status == FitStatus.FITTED, winners[valid]
    peaks = np.stack([low[valid], high[valid]])
    found = _describe(
        density[fitted], bands, peaks, gammas[winners.T], given["f_split"][fitted], settings, kinds
    )
    at_edge = (winners == 0) | (winners == gammas.size - 1)
    found |= {"di": deviation[valid], "gamma_edge": at_edge[:, 0] + 2 * at_edge[:, 1]}
    return scatter_columns(found, fitted) | {"fit_status": status}


def _describe(
    density: Array, bands: Bands, peaks: Array, gamma: Array, split: Array, settings: Fit, kinds: Bimodal
) -> Columns:
    """Heights, α and curve of the winning pairs. `peaks` and `gamma` have a row for each system."""
    fp = bands.freq[peaks]
    u, v = jonswap_unit_peak(bands.freq / fp[..., None], gamma[..., None])
    s1, s2, c, d = pick(density, peaks[0]), pick(density, peaks[1]), pick(u, peaks[1]), pick(v, peaks[0])
    amplitude = np.stack([s1 - d * s2, s2 - c * s1]) / (1 - c * d)
    curve = amplitude[0, :, None] * u + amplitude[1, :, None] * v

    band, level = np.arange(bands.freq.size), settings.overlap_level
    first = (v >= level).argmax(-1)[:, None]
    last = band[-1] - (u >= level)[:, ::-1].argmax(-1)[:, None]
    inside = ratio(s1[:, None] * u, s1[:, None] * u + s2[:, None] * v)
    overlapping = np.select([band < first, band > last], [1.0, 0.0], inside)
    swell = np.where(first <= last, overlapping, bands.freq < split[:, None])
    hs = np.stack([bands.hm0(density * swell), bands.hm0(density * (1 - swell))])

    alpha = amplitude * fp / (5 / 16 * np.exp(-1.25) * hs**2 * gamma)
    share = hs[0] ** 2 / (hs**2).sum(0)
    dominated = [share > kinds.swell_share, share < kinds.wind_share]
    pairs = {"hs": hs, "gamma": gamma, "alpha": alpha}
    return {
        f"{name}{system + 1}": values[system] for name, values in pairs.items() for system in range(2)
    } | {
        "sea_kind": np.select(dominated, [SeaKind.SWELL_DOMINATED, SeaKind.WIND_DOMINATED], SeaKind.MIXED),
        "hm0_fit": bands.hm0(curve),
        "efth_fit": curve,
    }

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
from twinsea.schema.codes import FitStatus, GammaEdge, SeaKind
from twinsea.schema.records import FIT, RECORD_VARIABLES
from twinsea.stages.bimodal import peak_bands
from twinsea.stages.mapping import map_records, on_all_cores, own_spectrum, require_variables
from twinsea.stages.refine import refine_fit
from twinsea.stages.user_dataset import as_records
from twinsea_kernels import gamma_grid

_GAMMA_DECIMALS = 9  # The grid is rounded to these, so that 1 + 23 × 0.1 is 3.3.
_FLOAT_TOLERANCE = 1e-9


def fit_double_jonswap(records: xr.Dataset, config: ConfigLike = None) -> xr.Dataset:
    """Fit a sum of two JONSWAP spectra to each two-peaked record.

    The grid fit is that of Yang et al. (2024): the curve passes through both measured peaks, and the pair
    of γ with the least deviation index (DI) wins. The refined fit starts there, also frees the peak
    frequencies and the swell's share of the energy, and keeps the measured Hm0. System 1 is the swell, and
    system 2 the wind sea.

    Parameters
    ----------
    records
        What `partition` returns.
    config
        A `Config`, a dict of sections or the path of a YAML file. The sections `fit` and `bimodal` are
        read, and `engine.workers`.

    Returns
    -------
    xarray.Dataset
        The records with `hs1` and `hs2` in m, `gamma1`, `gamma2`, `alpha1`, `alpha2`, `di` in percent,
        `sea_kind`, and the curve `efth_fit` in m²/Hz. `fit_status` says why a record has no fit. Unless
        `fit.refine` is off, the refined fit adds variables such as `hs1_refined` and `efth_refined`.

    Raises
    ------
    ConfigError
        If `flag_bimodal` and `partition` have not been called.

    Examples
    --------
    Recover the γ of 4 and 2 that a spectrum was made with.

    >>> import numpy as np
    >>> import xarray as xr
    >>> import twinsea
    >>> freq = np.arange(4, 51) / 100
    >>> swell = twinsea.models.jonswap(freq, hs=1.0, tp=12.5, gamma=4.0)
    >>> wind_sea = twinsea.models.jonswap(freq, hs=1.5, tp=5.0, gamma=2.0)
    >>> time = [np.datetime64("2018-01-01", "ns")]
    >>> records = xr.Dataset({"efth": (("time", "freq"), [swell + wind_sea])}, {"time": time, "freq": freq})
    >>> records = twinsea.partition(twinsea.flag_bimodal(records))
    >>> record = twinsea.fit_double_jonswap(records).isel(time=0)
    >>> print(f"{record.gamma1:.1f}, {record.gamma2:.1f}")
    4.0, 2.0
    """
    config = as_config(config)
    with on_all_cores(config.engine.workers):
        return fit_peaks(as_records(records), config.fit, config.bimodal)


def fit_peaks(records: xr.Dataset, settings: Fit, kinds: Bimodal) -> xr.Dataset:
    """`fit_double_jonswap` for records that are already in the form that the stages expect.

    `kinds` is the section `bimodal`, which sets the kinds of sea and the level of significance.
    """
    inputs = ["peak_status", "bimodal_p", "fp1", "fp2", "f_split"]
    require_variables(records, inputs, "call flag_bimodal and partition first")
    # An earlier refined fit would not belong to the new grid fit.
    records = records.drop_vars([name for name in records.data_vars if "_refined" in str(name)])
    grid_fit = functools.partial(_grid_fit, settings=settings, bimodal=kinds)
    records = map_records(records, grid_fit, inputs, [*FIT, "efth_fit"])
    return refine_fit(records, settings) if settings.refine else records


def di_surface(record: xr.Dataset, config: ConfigLike = None) -> xr.DataArray:
    """Compute one two-peaked record's deviation index (DI) for every pair of γ in the grid.

    The grid fit takes the least of these values. The surface shows how well the record settles each γ.

    Parameters
    ----------
    record
        One record of what `flag_bimodal` returns, such as `records.sel(time="2018-06-01T12:00")`.
    config
        A `Config`, a dict of sections or the path of a YAML file. `fit.gamma_min`, `fit.gamma_max` and
        `fit.gamma_step` are read.

    Returns
    -------
    xarray.DataArray
        DI in percent on `gamma1` (swell) and `gamma2` (wind sea). It is NaN where a pair would need a
        system of negative energy.

    Raises
    ------
    ConfigError
        If `flag_bimodal` has not been called, or `record` is not one record with two peaks.

    Examples
    --------
    The least DI lies at the γ of 4 and 2 that the spectrum was made with.

    >>> import numpy as np
    >>> import xarray as xr
    >>> import twinsea
    >>> freq = np.arange(4, 51) / 100
    >>> swell = twinsea.models.jonswap(freq, hs=1.0, tp=12.5, gamma=4.0)
    >>> wind_sea = twinsea.models.jonswap(freq, hs=1.5, tp=5.0, gamma=2.0)
    >>> time = [np.datetime64("2018-01-01", "ns")]
    >>> records = xr.Dataset({"efth": (("time", "freq"), [swell + wind_sea])}, {"time": time, "freq": freq})
    >>> surface = twinsea.di_surface(twinsea.flag_bimodal(records).isel(time=0))
    >>> best = surface.isel(surface.argmin(...))
    >>> print(f"{best.gamma1:.1f}, {best.gamma2:.1f}")
    4.0, 2.0
    """
    require_variables(record, ["fp1", "fp2"], "call flag_bimodal first")
    if record["fp1"].size != 1:
        raise ConfigError(f"di_surface takes one record, not {record['fp1'].size}: select a time first")
    record = record.squeeze("time") if "time" in record.dims else record
    if np.isnan(record["fp1"]):
        raise ConfigError("this record does not have two peaks, so it has no DI surface")
    density, bands = own_spectrum(record)
    gammas = gamma_values(as_config(config).fit)
    low, high = peak_bands(bands, {name: record[name].values for name in ("fp1", "fp2")})
    surface = gamma_grid.surface(density, bands.freq, bands.width, int(low), int(high), gammas)
    return xr.DataArray(
        surface, {"gamma1": gammas, "gamma2": gammas}, name="di", attrs=RECORD_VARIABLES["di"].attrs
    )


def gamma_values(settings: Fit) -> Array:
    """The grid of γ, from `gamma_min` up to `gamma_max` at most."""
    steps = int((settings.gamma_max - settings.gamma_min) / settings.gamma_step + _FLOAT_TOLERANCE)
    return np.round(settings.gamma_min + settings.gamma_step * np.arange(steps + 1), _GAMMA_DECIMALS)


def _grid_fit(density: Array, bands: Bands, columns: Columns, settings: Fit, bimodal: Bimodal) -> Columns:
    """The `FIT` columns and `efth_fit`, with NaN for the records that have no fit."""
    # PeakStatus.TWO_PEAKS is FitStatus.FITTED, and the other codes of PeakStatus keep their meaning.
    status = columns["peak_status"].copy()
    if settings.significant_only:
        is_significant = columns["bimodal_p"] < bimodal.significance
        status[(status == FitStatus.FITTED) & ~is_significant] = FitStatus.NOT_SIGNIFICANT

    tried = np.flatnonzero(status == FitStatus.FITTED)
    low, high = (band[tried] for band in peak_bands(bands, columns))
    gammas = gamma_values(settings)
    winners, deviation = gamma_grid.search(density[tried], bands.freq, bands.width, low, high, gammas)
    has_valid_pair = winners[:, 0] >= 0
    status[tried[~has_valid_pair]] = FitStatus.NO_VALID_PAIR

    fitted = status == FitStatus.FITTED
    winners = winners[has_valid_pair]
    peaks = np.stack([low[has_valid_pair], high[has_valid_pair]])
    results = _describe_winners(
        density[fitted], bands, peaks, gammas[winners.T], columns["f_split"][fitted], settings.overlap_level
    )
    results["sea_kind"] = _sea_kind(results["hs1"], results["hs2"], bimodal)
    results["di"] = deviation[has_valid_pair]
    at_edge = (winners == 0) | (winners == gammas.size - 1)
    results["gamma_edge"] = np.select(
        [at_edge.all(-1), at_edge[:, 0], at_edge[:, 1]],
        [GammaEdge.BOTH, GammaEdge.GAMMA1, GammaEdge.GAMMA2],
        GammaEdge.NONE,
    )
    return scatter_columns(results, fitted) | {"fit_status": status}


def _describe_winners(
    density: Array, bands: Bands, peaks: Array, gamma: Array, f_split: Array, overlap_level: float
) -> Columns:
    """The heights, α and curve that go with each record's winning pair of γ.

    `peaks`, the bands of the two peaks, and `gamma` have the shape (system, record).
    """
    fp = bands.freq[peaks]
    swell_shape, sea_shape = jonswap_unit_peak(bands.freq / fp[..., None], gamma[..., None])
    swell_peak = pick(density, peaks[0])
    sea_peak = pick(density, peaks[1])

    # Solve for the two amplitudes with which the sum of the shapes passes through both measured peaks.
    swell_at_sea_peak = pick(swell_shape, peaks[1])
    sea_at_swell_peak = pick(sea_shape, peaks[0])
    determinant = 1 - swell_at_sea_peak * sea_at_swell_peak
    swell_amplitude = (swell_peak - sea_at_swell_peak * sea_peak) / determinant
    sea_amplitude = (sea_peak - swell_at_sea_peak * swell_peak) / determinant
    curve = swell_amplitude[:, None] * swell_shape + sea_amplitude[:, None] * sea_shape

    # Where both shapes are present, the measured energy is shared in proportion to them; elsewhere by side.
    band = np.arange(bands.freq.size)
    first_of_sea = (sea_shape >= overlap_level).argmax(-1)[:, None]
    last_of_swell = band[-1] - (swell_shape >= overlap_level)[:, ::-1].argmax(-1)[:, None]
    swell_curve = swell_peak[:, None] * swell_shape
    proportion = ratio(swell_curve, swell_curve + sea_peak[:, None] * sea_shape)
    with_overlap = np.select([band < first_of_sea, band > last_of_swell], [1.0, 0.0], proportion)
    swell_share = np.where(first_of_sea <= last_of_swell, with_overlap, bands.freq < f_split[:, None])
    hs = np.stack([bands.hm0(density * swell_share), bands.hm0(density * (1 - swell_share))])

    # A JONSWAP's peak density is α (5/16) Hs²/fp · exp(-1.25) γ.
    alpha = np.stack([swell_amplitude, sea_amplitude]) * fp / (5 / 16 * np.exp(-1.25) * hs**2 * gamma)
    return {
        "hs1": hs[0],
        "hs2": hs[1],
        "gamma1": gamma[0],
        "gamma2": gamma[1],
        "alpha1": alpha[0],
        "alpha2": alpha[1],
        "hm0_fit": bands.hm0(curve),
        "efth_fit": curve,
    }


def _sea_kind(hs1: Array, hs2: Array, bimodal: Bimodal) -> Array:
    """Each record's `SeaKind`, by the swell's share of the energy."""
    swell_share = hs1**2 / (hs1**2 + hs2**2)
    return np.select(
        [swell_share > bimodal.swell_share, swell_share < bimodal.wind_share],
        [SeaKind.SWELL_DOMINATED, SeaKind.WIND_DOMINATED],
        SeaKind.MIXED,
    )

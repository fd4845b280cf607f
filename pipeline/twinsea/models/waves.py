"""The individual waves of a record, and the outer spectrum that they make."""

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, ratio
from twinsea.core.bands import Bands
from twinsea.models._convention import Values, require_positive
from twinsea_kernels.crossings import split_waves, variance_by_frequency


def individual_waves(elevation: Values, *, sample_rate: float) -> xr.Dataset:
    """The `height`, `period` and `crest` of each zero up-crossing wave about the series' mean.

    Samples run along the last axis, or a DataArray's last dimension. Several records come back padded
    with NaN along `wave`. A wave that holds a NaN is left out; nothing else is cleaned.
    """
    require_positive(sample_rate=sample_rate)
    series = xr.DataArray(elevation)
    samples = np.asarray(series, float).reshape(-1, series.shape[-1])
    samples = samples - ratio(np.nansum(samples, -1), np.isfinite(samples).sum(-1))[:, None]
    heights, periods, crests, counts = split_waves(
        np.ascontiguousarray(samples), np.full(len(samples), samples.shape[1])
    )
    present, frame = np.arange(counts.max()) < counts[:, None], series.isel({series.dims[-1]: 0}, drop=True)

    def labelled(values: Array, units: str) -> xr.Variable:
        padded = np.where(present, values[:, : counts.max()], np.nan).reshape(*frame.shape, counts.max())
        return xr.Variable((*frame.dims, "wave"), padded, {"units": units})

    waves = {"height": (heights, "m"), "period": (periods / sample_rate, "s"), "crest": (crests, "m")}
    return xr.Dataset({name: labelled(*found) for name, found in waves.items()}, frame.coords)


def outer_spectrum(freq: Values, *, height: Values, period: Values) -> Values:
    """Sun and Ding's outer spectrum in m²/Hz: the variance H²/8 of each wave, put at its own 1/T.

    Waves run along the last axis, or the dimension `wave`. Its theoretical form is `bretschneider`.
    """
    bands = Bands.of(freq)

    def plain(heights: Array, periods: Array) -> Array:
        require_positive(period=periods)
        rows = (
            np.ascontiguousarray(v, float).reshape(-1, v.shape[-1])
            for v in np.broadcast_arrays(heights, periods)
        )
        found = bin_wave_energy(next(rows), next(rows), bands)
        return found.reshape(*heights.shape[:-1], -1)

    if not isinstance(height, xr.DataArray):
        return plain(np.asarray(height, float), np.asarray(period, float))
    spectrum = xr.apply_ufunc(
        plain, height, period, input_core_dims=[["wave"]] * 2, output_core_dims=[["freq"]], keep_attrs=False
    )
    return spectrum.assign_coords(freq=bands.freq)


def bin_wave_energy(heights: Array, periods: Array, bands: Bands) -> Array:
    """Outer spectra from rows of waves, in which a height of 0 or NaN is padding."""
    edges = np.r_[bands.freq - bands.width / 2, bands.freq[-1] + bands.width[-1] / 2]
    return np.asarray(variance_by_frequency(heights, periods, edges) / bands.width)

"""The individual waves of a record, and the outer spectrum that they make."""

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, ratio
from twinsea.core.bands import Bands
from twinsea.models._convention import Values, require_positive
from twinsea_kernels.crossings import split_waves, variance_by_frequency


def individual_waves(elevation: Values, *, sample_rate: float) -> xr.Dataset:
    """Split a series into its zero up-crossing waves, about the series' mean.

    A wave that holds a NaN is left out; nothing else is cleaned.

    Parameters
    ----------
    elevation
        Surface elevation in m. Samples run along the last axis, or a DataArray's last dimension.
    sample_rate
        Samples a second, positive.

    Returns
    -------
    xarray.Dataset
        `height` and `crest` in m and `period` in s, on `wave`. Several records are padded with NaN to
        the same number of waves.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> seconds = np.arange(0, 80, 0.25)
    >>> waves = models.individual_waves(np.cos(2 * np.pi * seconds / 8), sample_rate=4)
    >>> print(waves["height"].values[0].round(2), waves["period"].values[0].round(2))
    2.0 8.0
    """
    require_positive(sample_rate=sample_rate)
    series = xr.DataArray(elevation)
    samples = np.asarray(series, float).reshape(-1, series.shape[-1])
    means = ratio(np.nansum(samples, -1), np.isfinite(samples).sum(-1))
    samples = np.ascontiguousarray(samples - means[:, None])
    lengths = np.full(len(samples), samples.shape[1])
    heights, periods, crests, counts = split_waves(samples, lengths)

    records = series.isel({series.dims[-1]: 0}, drop=True)  # Carries the other dimensions and their labels.
    waves = {
        "height": _wave_variable(heights, counts, records, "m"),
        "period": _wave_variable(periods / sample_rate, counts, records, "s"),
        "crest": _wave_variable(crests, counts, records, "m"),
    }
    return xr.Dataset(waves, records.coords)


def _wave_variable(values: Array, counts: Array, records: xr.DataArray, units: str) -> xr.Variable:
    """Rows of `counts` waves, on the dimensions of `records` and `wave`, padded with NaN."""
    most_waves = counts.max()
    is_wave = np.arange(most_waves) < counts[:, None]
    padded = np.where(is_wave, values[:, :most_waves], np.nan).reshape(*records.shape, most_waves)
    return xr.Variable((*records.dims, "wave"), padded, {"units": units})


def outer_spectrum(freq: Values, *, height: Values, period: Values) -> Values:
    """The outer spectrum: the variance H²/8 of each wave, put at its own 1/T (Sun and Ding).

    Its theoretical form is `bretschneider`.

    Parameters
    ----------
    freq
        Band centres in Hz, rising.
    height
        Wave heights in m, along the last axis or the dimension `wave`. 0 or NaN is padding.
    period
        The periods of those waves in s, positive.

    Returns
    -------
    array or DataArray
        Density in m²/Hz, averaged over the waves, with frequency in place of the waves.

    Examples
    --------
    >>> from twinsea import models
    >>> density = models.outer_spectrum([0.1, 0.2, 0.3], height=[2, 2], period=[5, 5])
    >>> print(density.round(2))  # 0.5 m² in a band 0.1 Hz wide.
    [0. 5. 0.]
    """
    bands = Bands.of(freq)

    def on_bare_arrays(heights: Array, periods: Array) -> Array:
        require_positive(period=periods)
        height_rows, period_rows = (
            np.ascontiguousarray(values, float).reshape(-1, values.shape[-1])
            for values in np.broadcast_arrays(heights, periods)
        )
        return bin_wave_energy(height_rows, period_rows, bands).reshape(*heights.shape[:-1], -1)

    if not isinstance(height, xr.DataArray):
        return on_bare_arrays(np.asarray(height, float), np.asarray(period, float))
    spectrum = xr.apply_ufunc(
        on_bare_arrays,
        height,
        period,
        input_core_dims=[["wave"]] * 2,
        output_core_dims=[["freq"]],
        keep_attrs=False,
    )
    return spectrum.assign_coords(freq=bands.freq)


def bin_wave_energy(heights: Array, periods: Array, bands: Bands) -> Array:
    """Outer spectra from rows of waves, in which a height of 0 or NaN is padding."""
    edges = np.r_[bands.freq - bands.width / 2, bands.freq[-1] + bands.width[-1] / 2]
    return np.asarray(variance_by_frequency(heights, periods, edges) / bands.width)

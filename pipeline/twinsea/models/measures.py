"""Measures of a whole spectrum, for arrays and DataArrays.

A DataArray brings its own `freq` and, if it has one, `bandwidth`. An array has frequency as its last
axis and needs `freq`. Widths not given are those of a published grid, or else half way to each neighbour.
"""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.core.errors import ParameterError
from twinsea.models import separation, shape
from twinsea.models._convention import Values, require_at_least


def _bands(density: Values, freq: Values, bandwidth: Values) -> Bands:
    if isinstance(density, xr.DataArray):
        freq = density.coords.get("freq") if freq is None else freq
        bandwidth = density.coords.get("bandwidth") if bandwidth is None else bandwidth
    if freq is None or not (np.diff(freq) > 0).all():
        raise ParameterError("freq must be given, in rising order")
    # Unlike a file's, these frequencies may be finer than `Bands.of` rounds to.
    known = Bands.of(freq, bandwidth)
    if bandwidth is None and np.allclose(known.width, np.gradient(np.asarray(freq)), rtol=0, atol=2e-7):
        return Bands(np.asarray(freq, float), np.gradient(np.asarray(freq, float)))
    return known


def _measure(
    function: Callable[[Array, Bands], Columns],
    names: Sequence[str],
    density: Values,
    freq: Values,
    bandwidth: Values,
) -> dict[str, Values]:
    bands = _bands(density, freq, bandwidth)

    def plain(spectra: Array) -> tuple[Array, ...] | Array:
        require_at_least(0, density=spectra)
        found = function(spectra.reshape(-1, bands.freq.size), bands)
        results = tuple(found[name].reshape(spectra.shape[:-1])[()] for name in names)
        return results if len(names) > 1 else results[0]

    if isinstance(density, xr.DataArray):
        results = xr.apply_ufunc(
            plain,
            density,
            input_core_dims=[["freq"]],
            output_core_dims=[[]] * len(names),
            dask="parallelized",
            output_dtypes=[float] * len(names),
            keep_attrs=False,
        )
    else:
        results = plain(np.asarray(density, float))
    return dict(zip(names, results if len(names) > 1 else [results], strict=True))


def significant_height(density: Values, freq: Values = None, *, bandwidth: Values = None) -> Values:
    """Hm0 = 4√m0, with no tail added. A missing band makes it missing."""
    return _measure(lambda s, bands: {"hm0": bands.hm0(s)}, ["hm0"], density, freq, bandwidth)["hm0"]


def deviation_index(
    measured: Values, model: Values, freq: Values = None, *, bandwidth: Values = None
) -> Values:
    """Misfit as a percentage of the measured variance (Liu 1983): under 30 is good, over 70 unreasonable."""
    # Liu weights each relative error by S, which cancels: empty bands need no guard.
    misfit = significant_height(np.abs(np.subtract(measured, model)), freq, bandwidth=bandwidth)
    return 100 * (misfit / significant_height(measured, freq, bandwidth=bandwidth)) ** 2


def spectral_widths(density: Values, freq: Values = None, *, bandwidth: Values = None) -> dict[str, Values]:
    """The widths `nu` and `epsilon`, and Goda's peakedness `qp`."""
    return _measure(shape.ordinary_widths, ["nu", "epsilon", "qp"], density, freq, bandwidth)


def reference_moments(
    density: Values,
    freq: Values = None,
    *,
    about: Literal["peak", "median"] = "peak",
    bandwidth: Values = None,
) -> dict[str, Values]:
    """Chien's `m0` to `m4` about the `reference` frequency, `nu`, `epsilon`, and `ratio1` to `ratio4`."""
    if about not in {"peak", "median"}:
        raise ParameterError(f"about must be 'peak' or 'median', but is {about!r}")

    def moments(spectra: Array, bands: Bands) -> Columns:
        peak = np.where(bands.moment(spectra) > 0, bands.freq[spectra.argmax(-1)], np.nan)
        reference = peak if about == "peak" else shape.median_frequency(spectra, bands)
        return shape.moments_about(spectra, bands, reference) | {"reference": reference}

    names = [
        "reference",
        "m0",
        "m1",
        "m2",
        "m3",
        "m4",
        "nu",
        "epsilon",
        "ratio1",
        "ratio2",
        "ratio3",
        "ratio4",
    ]
    return _measure(moments, names, density, freq, bandwidth)


def sb_parameters(density: Values, freq: Values = None, *, share: float = 0.65) -> dict[str, Values]:
    """Chien's SB as `v`, with its parts `s`, `f_low` and `f_high`, and the `gamma` and `m` that it suggests.

    `gamma_in_range` and `m_in_range` are 0 where an estimate lies beyond its regression.
    """
    return _measure(
        lambda spectra, bands: shape.sb_estimates(spectra, bands, share),
        ["v", "s", "f_low", "f_high", "gamma", "m", "gamma_in_range", "m_in_range"],
        density,
        freq,
        None,
    )


def separation_frequency(
    density: Values,
    freq: Values = None,
    *,
    method: Literal["hwang", "wang_hwang"] = "hwang",
    bandwidth: Values = None,
) -> Values:
    """The frequency between swell and wind sea by Hwang et al. 2012, or by Wang and Hwang 2001.

    Both return a number for any sea: check that it lies between the peaks.
    """
    if method not in {"hwang", "wang_hwang"}:
        raise ParameterError(f"method must be 'hwang' or 'wang_hwang', but is {method!r}")

    def split(spectra: Array, bands: Bands) -> Columns:
        return {"f_split": separation.separation_frequency(spectra, bands, method)}

    return _measure(split, ["f_split"], density, freq, bandwidth)["f_split"]

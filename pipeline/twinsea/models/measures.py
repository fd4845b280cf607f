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

# `Bands.of` rounds frequencies. Widths within this many Hz of the midway ones differ by that rounding alone.
_WIDTH_ROUNDING = 2e-7


def _bands(density: Values, freq: Values, bandwidth: Values) -> Bands:
    """The frequency bands, from the arguments or else from the coordinates of a DataArray."""
    if isinstance(density, xr.DataArray):
        if freq is None:
            freq = density.coords.get("freq")
        if bandwidth is None:
            bandwidth = density.coords.get("bandwidth")
    if freq is None or not (np.diff(freq) > 0).all():
        raise ParameterError("freq must be given, in rising order")
    rounded = Bands.of(freq, bandwidth)
    if bandwidth is not None:
        return rounded
    if np.allclose(rounded.width, np.gradient(np.asarray(freq)), rtol=0, atol=_WIDTH_ROUNDING):
        # Unlike a file's, these frequencies may be finer than `Bands.of` rounds to.
        exact = np.asarray(freq, float)
        return Bands(exact, np.gradient(exact))
    return rounded


def _measure(
    function: Callable[[Array, Bands], Columns],
    names: Sequence[str],
    density: Values,
    freq: Values,
    bandwidth: Values,
) -> dict[str, Values]:
    """Apply `function`, which takes spectra by record and band, to an array or DataArray of any shape.

    Returns its columns `names`, each shaped like `density` without the frequency axis.
    """
    bands = _bands(density, freq, bandwidth)

    def on_bare_arrays(spectra: Array) -> tuple[Array, ...] | Array:
        require_at_least(0, density=spectra)
        columns = function(spectra.reshape(-1, bands.freq.size), bands)
        results = tuple(columns[name].reshape(spectra.shape[:-1])[()] for name in names)
        return results if len(names) > 1 else results[0]

    if isinstance(density, xr.DataArray):
        results = xr.apply_ufunc(
            on_bare_arrays,
            density,
            input_core_dims=[["freq"]],
            output_core_dims=[[]] * len(names),
            dask="parallelized",
            output_dtypes=[float] * len(names),
            keep_attrs=False,
        )
    else:
        results = on_bare_arrays(np.asarray(density, float))
    if len(names) == 1:
        return {names[0]: results}
    return dict(zip(names, results, strict=True))


def significant_height(density: Values, freq: Values = None, *, bandwidth: Values = None) -> Values:
    """The significant height Hm0 = 4√m0, with no tail added.

    Parameters
    ----------
    density
        Spectra in m²/Hz, 0 or more: an array with frequency last, or a DataArray on `freq`.
    freq
        Band centres in Hz, rising. A DataArray brings its own.
    bandwidth
        Band widths in Hz. By default a DataArray's own, those of a published grid, or half way to each
        neighbour.

    Returns
    -------
    array or DataArray
        Hm0 in m for each spectrum; NaN if a band is missing.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.002)
    >>> density = models.jonswap(freq, hs=3, tp=10)
    >>> print(models.significant_height(density, freq).round(2))
    3.0
    """

    def height(spectra: Array, bands: Bands) -> Columns:
        return {"hm0": bands.hm0(spectra)}

    return _measure(height, ["hm0"], density, freq, bandwidth)["hm0"]


def deviation_index(
    measured: Values, model: Values, freq: Values = None, *, bandwidth: Values = None
) -> Values:
    """The deviation index DI: a model's misfit as a percentage of the measured variance (Liu 1983).

    Parameters
    ----------
    measured, model
        Spectra on the same bands, in m²/Hz, 0 or more: an array with frequency last, or a DataArray on
        `freq`.
    freq
        Band centres in Hz, rising. A DataArray brings its own.
    bandwidth
        Band widths in Hz. By default a DataArray's own, those of a published grid, or half way to each
        neighbour.

    Returns
    -------
    array or DataArray
        DI in %. Under 30 is a good fit, and over 70 an unreasonable one.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.002)
    >>> density = models.jonswap(freq, hs=3, tp=10)
    >>> print(models.deviation_index(density, 0.9 * density, freq).round(1))
    10.0
    """
    # Liu weights each relative error by S, which cancels: empty bands need no guard.
    # The sums over bands are taken as heights, whose squared ratio is the ratio of the sums.
    misfit = significant_height(np.abs(np.subtract(measured, model)), freq, bandwidth=bandwidth)
    return 100 * (misfit / significant_height(measured, freq, bandwidth=bandwidth)) ** 2


def spectral_widths(density: Values, freq: Values = None, *, bandwidth: Values = None) -> dict[str, Values]:
    """The spectral widths ν and ε, and Goda's peakedness Qp (as in Chien 2007).

    ν and ε depend strongly on the highest band, so compare them only on one grid.

    Parameters
    ----------
    density
        Spectra in m²/Hz, 0 or more: an array with frequency last, or a DataArray on `freq`.
    freq
        Band centres in Hz, rising. A DataArray brings its own.
    bandwidth
        Band widths in Hz. By default a DataArray's own, those of a published grid, or half way to each
        neighbour.

    Returns
    -------
    dict
        `nu`, `epsilon` and `qp` for each spectrum. None has a unit.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.002)
    >>> density = models.pierson_moskowitz(freq, hs=3, tp=10)
    >>> print(models.spectral_widths(density, freq)["qp"].round(2))  # Exactly 2 for this model.
    2.0
    """
    return _measure(shape.ordinary_widths, ["nu", "epsilon", "qp"], density, freq, bandwidth)


def reference_moments(
    density: Values,
    freq: Values = None,
    *,
    about: Literal["peak", "median"] = "peak",
    bandwidth: Values = None,
) -> dict[str, Values]:
    """Moments of a spectrum about its peak or median frequency (Chien 2007).

    Each is the geometric mean of the moments on the two sides of that frequency.

    Parameters
    ----------
    density
        Spectra in m²/Hz, 0 or more: an array with frequency last, or a DataArray on `freq`.
    freq
        Band centres in Hz, rising. A DataArray brings its own.
    about
        The reference frequency: "peak" or "median".
    bandwidth
        Band widths in Hz. By default a DataArray's own, those of a published grid, or half way to each
        neighbour.

    Returns
    -------
    dict
        `reference` in Hz; `m0` to `m4` in m² Hzⁿ; and, with no unit, the widths `nu` and `epsilon` and
        `ratio1` to `ratio4`, which are m0 m3/(m1 m2), m2²/(m1 m3), m2 m3/(m1 m4) and m3²/(m2 m4).

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.002)
    >>> density = models.jonswap(freq, hs=4, tp=10)
    >>> moments = models.reference_moments(density, freq, about="median")
    >>> print(moments["m0"].round(3))  # Half of the 1 m² lies on each side.
    0.5
    """
    if about not in {"peak", "median"}:
        raise ParameterError(f"about must be 'peak' or 'median', but is {about!r}")

    def moments(spectra: Array, bands: Bands) -> Columns:
        if about == "peak":
            reference = np.where(bands.moment(spectra) > 0, bands.freq[spectra.argmax(-1)], np.nan)
        else:
            reference = shape.median_frequency(spectra, bands)
        return shape.moments_about(spectra, bands, reference) | {"reference": reference}

    moment_names = [f"m{order}" for order in range(5)]
    ratio_names = [f"ratio{number}" for number in range(1, 5)]
    names = ["reference", *moment_names, "nu", "epsilon", *ratio_names]
    return _measure(moments, names, density, freq, bandwidth)


def sb_parameters(density: Values, freq: Values = None, *, share: float = 0.65) -> dict[str, Values]:
    """The shape parameter SB, and the γ and tail exponent m that it suggests (Chien 2007).

    SB is taken as V = (peak density/level) · fp/(fH - fL). The spectrum crosses that level at fL and fH,
    and the band between them holds `share` of the energy.

    Parameters
    ----------
    density
        Spectra in m²/Hz, 0 or more: an array with frequency last, or a DataArray on `freq`.
    freq
        Band centres in Hz, rising. A DataArray brings its own.
    share
        The share of the energy within the band, between 0 and 1.

    Returns
    -------
    dict
        `v` and the peak over the level `s`, with no unit; `f_low` and `f_high` in Hz; `gamma` and `m`;
        and `gamma_in_range` and `m_in_range`, which are 0 where an estimate lies beyond its regression,
        else 1.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.002)
    >>> density = models.jonswap(freq, hs=3, tp=10, gamma=3)
    >>> print(models.sb_parameters(density, freq)["gamma"].round(0))
    3.0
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
    """The frequency between swell and wind sea (Hwang et al. 2012, or Wang and Hwang 2001).

    Both methods return a number for any sea: check that it lies between the peaks.

    Parameters
    ----------
    density
        Spectra in m²/Hz, 0 or more: an array with frequency last, or a DataArray on `freq`.
    freq
        Band centres in Hz, rising. A DataArray brings its own.
    method
        "hwang" or "wang_hwang".
    bandwidth
        Band widths in Hz. By default a DataArray's own, those of a published grid, or half way to each
        neighbour.

    Returns
    -------
    array or DataArray
        The frequency in Hz; NaN for a spectrum with no energy up to 0.5 Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from twinsea import models
    >>> freq = np.arange(0.002, 3, 0.002)
    >>> density = models.double_jonswap(freq, hs1=1, hs2=1.5, fp1=0.07, fp2=0.2)
    >>> print(0.07 < models.separation_frequency(density, freq) < 0.2)
    True
    """
    if method not in {"hwang", "wang_hwang"}:
        raise ParameterError(f"method must be 'hwang' or 'wang_hwang', but is {method!r}")

    def split(spectra: Array, bands: Bands) -> Columns:
        return {"f_split": separation.separation_frequency(spectra, bands, method)}

    return _measure(split, ["f_split"], density, freq, bandwidth)["f_split"]

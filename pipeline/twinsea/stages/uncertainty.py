"""Each spectrum's degrees of freedom, and the interval of Hm0 that follows from them."""

import functools

import numpy as np
import xarray as xr
from scipy.special import chdtri

from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.bands import Bands
from twinsea.core.clock import cadence, local_months
from twinsea.schema.codes import DofSource, is_usable
from twinsea.stages.mapping import map_records

_DOF_VARIABLES = ["dof", "dof_source", "band_correlation"]

# The estimate from the scatter between records. A difference is one band's change between two records.
_MIN_DIFFERENCES = 30  # Below this the estimate is worse than ±25 %.
_MONTHLY_DIFFERENCES = 500  # A month with fewer takes the estimate from all months together.
_ENERGETIC_SHARE = 0.05  # Of the peak. Weaker bands are mostly rounding.
_CONSECUTIVE_STEPS = 1.5  # Records further apart than so many usual steps are not compared.
_LEAST_VARIANCE = 1e-9  # Avoids a division by zero.
_MIN_DOF, _MAX_DOF = 2, 1000

_CORRELATED_LAGS = 2  # The noise in bands further apart than this is taken as independent.
_LOW_TAIL, _HIGH_TAIL = 0.05, 0.95  # The χ² probabilities of the ends of a 90 % interval.


def degrees_of_freedom(records: xr.Dataset, configured: float | None, utc_offset: float) -> xr.Dataset:
    """Add `dof`, `dof_source` and `band_correlation`.

    A spectrum estimated from samples keeps its own degrees of freedom. Others take `configured`, which is
    `spectrum.dof`, or else those that they already have, or else an estimate from the scatter between
    records, by month on the clock `utc_offset` hours ahead of UTC. Model output has none.
    """
    optional = [name for name in (*_DOF_VARIABLES, "modelled") if name in records]
    choose_dof = functools.partial(_dof_columns, configured=configured, utc_offset=utc_offset)
    return map_records(records, choose_dof, ["qc_flag", *optional], _DOF_VARIABLES, whole=True)


def hm0_interval(records: xr.Dataset) -> xr.Dataset:
    """Add `hm0_low` and `hm0_high`, the ends of the 90 % interval that sampling noise gives to Hm0."""
    return map_records(
        records, _hm0_interval, ["dof", "band_correlation"], ["hm0_low", "hm0_high"], with_tail=True
    )


def _dof_columns(
    density: Array, bands: Bands, columns: Columns, configured: float | None, utc_offset: float
) -> Columns:
    dof = columns.get("dof", np.full(len(density), np.nan))
    source = columns.get("dof_source", np.where(dof > 0, DofSource.CONFIGURED, DofSource.UNKNOWN))
    is_modelled = columns.get("modelled", np.zeros(len(density))) > 0
    # A record with no spectrum is NaN in every band, so the first band tells.
    is_measured = np.isfinite(density[:, 0]) & ~is_modelled

    if configured is not None:
        is_from_samples = source == DofSource.OWN_SPECTRUM
        dof = np.where(is_from_samples, dof, configured)
        source = np.where(is_from_samples, source, DofSource.CONFIGURED)
    if (is_measured & np.isnan(dof)).any():
        usable = is_measured & is_usable(columns["qc_flag"])
        estimate = _dof_from_scatter(density, columns["seconds"], usable, utc_offset)
        source = np.where(np.isnan(dof), DofSource.ESTIMATED_FROM_DATA, source)
        dof = np.where(np.isnan(dof), estimate, dof)

    is_known = is_measured & np.isfinite(dof)
    correlation = np.nan_to_num(columns.get("band_correlation", 0.0))
    return {
        "dof": np.where(is_known, dof, np.nan),
        "dof_source": np.select(
            [is_known, is_modelled], [source, DofSource.MODEL_HAS_NO_SCATTER], DofSource.UNKNOWN
        ),
        "band_correlation": np.where(is_known, correlation, np.nan),
    }


def _dof_from_scatter(density: Array, seconds: Array, usable: Array, utc_offset: float) -> Array:
    """Each record's degrees of freedom ν, from the variance of the change in ln S between usable records.

    It is estimated month by month, so that a growing archive leaves old results alone. A real change of the
    sea biases it low. It is NaN if there are too few records. `density` is by record and band, and `seconds`
    and `usable` by record.
    """
    rows = np.flatnonzero(usable)[np.argsort(seconds[usable], stable=True)]
    is_consecutive = np.diff(seconds[rows]) <= _CONSECUTIVE_STEPS * cadence(seconds[rows])[1:]
    earlier = rows[:-1][is_consecutive]
    later = rows[1:][is_consecutive]
    squares, differences = _scatter_of_pairs(density[earlier], density[later])

    _, month = np.unique(local_months(seconds.astype("datetime64[s]"), utc_offset), return_inverse=True)
    monthly_squares = np.bincount(month[later], squares, month.max() + 1)
    monthly_differences = np.bincount(month[later], differences, month.max() + 1)
    pooled_variance = np.nan
    if monthly_differences.sum() >= _MIN_DIFFERENCES:
        pooled_variance = monthly_squares.sum() / monthly_differences.sum()
    monthly_variance = ratio(monthly_squares, monthly_differences)
    variance = np.where(monthly_differences >= _MONTHLY_DIFFERENCES, monthly_variance, pooled_variance)

    # The variance is 2 ψ'(ν/2), and ψ'(a) is 1/(a - ½) to 1 % from ν = 7 up.
    dof = np.round(4 / np.maximum(variance, _LEAST_VARIANCE) + 1)
    return np.asarray(np.clip(dof, _MIN_DOF, _MAX_DOF)[month])


def _scatter_of_pairs(first: Array, second: Array) -> tuple[Array, Array]:
    """For each pair of spectra, the squared changes of ln S about their mean, summed over energetic bands.

    The second result is the number of independent terms in that sum. `first` and `second` are by pair and
    band.
    """
    # The sum of two χ² values is independent of their ratio, so choosing bands by it adds no bias.
    total = first + second
    chosen = (first > 0) & (second > 0) & (total >= _ENERGETIC_SHARE * total.max(-1, keepdims=True))
    change = np.log(np.where(chosen, second, 1) / np.where(chosen, first, 1))
    count = chosen.sum(-1)
    squares = (change**2).sum(-1) - change.sum(-1) ** 2 / np.maximum(count, 1)
    return squares, np.maximum(count - 1, 0)


def _hm0_interval(density: Array, bands: Bands, columns: Columns) -> Columns:
    """The interval of Hm0, taking m0 as χ² with the degrees of freedom that match its variance."""
    dof = columns["dof"]
    energy = density * bands.width
    # The variance of m0 is 2/dof times this sum over pairs of bands.
    correlated_products = np.zeros(len(density))
    for lag in range(_CORRELATED_LAGS + 1):
        correlation = columns["band_correlation"] ** (lag**2)
        products = (energy[:, lag:] * energy[:, : energy.shape[1] - lag]).sum(-1)
        orders = 2 if lag else 1  # Two different bands make a pair in either order.
        noise_bias = 1 + 2 * correlation / dof  # By which products of noisy densities overstate true ones.
        correlated_products += orders * correlation * products / noise_bias
    m0 = bands.moment(density)
    m0_dof = dof * ratio(m0**2, correlated_products)
    return {
        "hm0_low": 4 * np.sqrt(m0 * m0_dof / chdtri(m0_dof, _LOW_TAIL)),
        "hm0_high": 4 * np.sqrt(m0 * m0_dof / chdtri(m0_dof, _HIGH_TAIL)),
    }

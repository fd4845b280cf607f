"""Each spectrum's degrees of freedom, and the interval of Hm0 that follows from them."""

import numpy as np
import xarray as xr
from scipy.special import chdtri

from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.bands import Bands
from twinsea.core.clock import cadence, local_months
from twinsea.schema.codes import DofSource, is_usable
from twinsea.stages.mapping import map_records

_DOF = ["dof", "dof_source", "band_correlation"]
_MIN_DIFFERENCES = 30  # Below this the estimate is worse than ±25 %.
_MONTHLY_DIFFERENCES = 500
_ENERGETIC = 0.05  # Share of the peak; weaker bands are mostly rounding.
_MAX_DOF = 1000


def degrees_of_freedom(records: xr.Dataset, configured: float | None, utc_offset: float) -> xr.Dataset:
    """Take them from our own spectrum, else from `spectrum.dof`, else from the scatter between records."""

    def settle(density: Array, bands: Bands, given: Columns) -> Columns:
        dof = given.get("dof", np.full(len(density), np.nan))
        source = given.get("dof_source", np.where(dof > 0, DofSource.CONFIGURED, DofSource.UNKNOWN))
        own, modelled = source == DofSource.OWN_SPECTRUM, given.get("modelled", np.zeros(len(density))) > 0
        measured = np.isfinite(density[:, 0]) & ~modelled
        if configured is not None:
            dof, source = np.where(own, dof, configured), np.where(own, source, DofSource.CONFIGURED)
        if (measured & np.isnan(dof)).any():
            usable = measured & is_usable(given["qc_flag"])
            estimate = _from_scatter(density, given["seconds"], usable, utc_offset)
            source = np.where(np.isnan(dof), DofSource.ESTIMATED_FROM_DATA, source)
            dof = np.where(np.isnan(dof), estimate, dof)
        known = measured & np.isfinite(dof)
        return {
            "dof": np.where(known, dof, np.nan),
            "dof_source": np.select(
                [known, modelled], [source, DofSource.MODEL_HAS_NO_SCATTER], DofSource.UNKNOWN
            ),
            "band_correlation": np.where(known, np.nan_to_num(given.get("band_correlation", 0.0)), np.nan),
        }

    inputs = ["qc_flag", *(name for name in (*_DOF, "modelled") if name in records)]
    return map_records(records, settle, inputs, _DOF, whole=True)


def hm0_interval(records: xr.Dataset) -> xr.Dataset:
    return map_records(
        records, _hm0_interval, ["dof", "band_correlation"], ["hm0_low", "hm0_high"], with_tail=True
    )


def _from_scatter(density: Array, seconds: Array, usable: Array, utc_offset: float) -> Array:
    """Month by month, so that a growing archive leaves old results alone. Real change biases it low."""
    rows = np.flatnonzero(usable)[np.argsort(seconds[usable], stable=True)]
    adjacent = np.diff(seconds[rows]) <= 1.5 * cadence(seconds[rows])[1:]
    earlier, later = rows[:-1][adjacent], rows[1:][adjacent]
    first, second = density[earlier], density[later]
    # The sum of two χ² values is independent of their ratio, so choosing bands by it adds no bias.
    total = first + second
    chosen = (first > 0) & (second > 0) & (total >= _ENERGETIC * total.max(-1, keepdims=True))
    change = np.log(np.where(chosen, second, 1) / np.where(chosen, first, 1))
    count = chosen.sum(-1)
    squares = (change**2).sum(-1) - change.sum(-1) ** 2 / np.maximum(count, 1)

    month = np.unique(local_months(seconds.astype("datetime64[s]"), utc_offset), return_inverse=True)[1]
    sums, terms = (np.bincount(month[later], v, month.max() + 1) for v in (squares, np.maximum(count - 1, 0)))
    pooled = sums.sum() / terms.sum() if terms.sum() >= _MIN_DIFFERENCES else np.nan
    variance = np.where(terms >= _MONTHLY_DIFFERENCES, ratio(sums, terms), pooled)
    # The variance is 2 ψ'(ν/2), and ψ'(a) is 1/(a - ½) to 1 % from ν = 7 up.
    return np.asarray(np.clip(np.round(4 / np.maximum(variance, 1e-9) + 1), 2, _MAX_DOF)[month])


def _hm0_interval(density: Array, bands: Bands, given: Columns) -> Columns:
    dof, energy = given["dof"], density * bands.width
    spread = np.zeros(len(density))
    for lag in range(3):
        correlation = given["band_correlation"] ** lag**2
        products = (energy[:, lag:] * energy[:, : energy.shape[1] - lag]).sum(-1)
        # Products of noisy densities overstate the true ones by this divisor.
        spread += (2 if lag else 1) * correlation * products / (1 + 2 * correlation / dof)
    m0 = bands.moment(density)
    total_dof = dof * ratio(m0**2, spread)
    low, high = (4 * np.sqrt(m0 * total_dof / chdtri(total_dof, tail)) for tail in (0.05, 0.95))
    return {"hm0_low": low, "hm0_high": high}

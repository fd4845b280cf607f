"""The refined fit, which frees the peaks and keeps m0, and the intervals of its parameters."""

import functools
from typing import NamedTuple

import numpy as np
import xarray as xr

from twinsea.config.settings import Fit
from twinsea.core.arrays import Array, Columns, scatter_columns
from twinsea.core.bands import Bands
from twinsea.models.sampling import sampling_noise
from twinsea.schema.codes import FitStatus, RefineStatus
from twinsea.schema.records import INTERVALS, REFINED, REFINED_PARAMETERS
from twinsea.stages.mapping import map_records
from twinsea_kernels import refine as kernel

_PEAK_REACH = 1.4  # The factor by which a peak may move outwards; inwards it stops midway to the other.
_LEAST_SHARE = 0.01  # Of the energy, that each system keeps.
_JONSWAP_TAIL = 5.0  # The exponent n of a tail that falls as f^-n.
_LEAST_TAIL, _MOST_TAIL = 2.5, 12.0
_INTERVAL_QUANTILES = (0.05, 0.95)


class BoundedParameters(NamedTuple):
    """The kernel's parameters and their bounds, each with the shape (record, parameter).

    The parameters are ln fp1, ln fp2, ln γ1, ln γ2, the swell's share of the energy, and the two tail
    exponents.
    """

    values: Array
    lower: Array
    upper: Array


def refine_fit(records: xr.Dataset, settings: Fit) -> xr.Dataset:
    """Add the refined fit to records that have the grid fit, and its intervals if they are asked for."""
    inputs = ["fit_status", "fp1", "fp2", "gamma1", "gamma2", "hs1", "hs2", "dof", "band_correlation"]
    outputs = [*REFINED, "efth_refined"]
    if settings.intervals:
        outputs.extend(INTERVALS)
    return map_records(records, functools.partial(_refine, settings=settings), inputs, outputs)


def starting_point(grid: Columns, settings: Fit) -> BoundedParameters:
    """The kernel's parameters at the grid fit's winner, and their bounds."""
    log_fp1 = np.log(grid["fp1"])
    log_fp2 = np.log(grid["fp2"])
    middle = (log_fp1 + log_fp2) / 2
    reach = np.log(_PEAK_REACH)
    log_gamma_min, log_gamma_max = np.log([settings.gamma_min, settings.gamma_max])
    swell_share = grid["hs1"] ** 2 / (grid["hs1"] ** 2 + grid["hs2"] ** 2)

    start = _as_columns(
        log_fp1,
        log_fp2,
        np.log(grid["gamma1"]),
        np.log(grid["gamma2"]),
        swell_share,
        _JONSWAP_TAIL,
        _JONSWAP_TAIL,
    )
    lower = _as_columns(
        log_fp1 - reach, middle, log_gamma_min, log_gamma_min, _LEAST_SHARE, _LEAST_TAIL, _LEAST_TAIL
    )
    upper = _as_columns(
        middle, log_fp2 + reach, log_gamma_max, log_gamma_max, 1 - _LEAST_SHARE, _MOST_TAIL, _MOST_TAIL
    )
    return BoundedParameters(np.clip(start, lower, upper), lower, upper)


def _as_columns(*parameters: Array | float) -> Array:
    """One array of the shape (record, parameter). A single number holds for every record."""
    return np.stack(np.broadcast_arrays(*parameters), -1)


def _refine(density: Array, bands: Bands, columns: Columns, settings: Fit) -> Columns:
    """The refined fit's columns, with NaN for the records that have no grid fit."""
    fitted = columns["fit_status"] == FitStatus.FITTED
    density = density[fitted]
    grid = {name: values[fitted] for name, values in columns.items()}
    parameters = starting_point(grid, settings)
    curve, converged = _minimise(density, bands, parameters, settings)

    physical = _physical_parameters(parameters.values, bands.hm0(density))
    results = {f"{name}_refined": values for name, values in physical.items()}
    results["efth_refined"] = curve
    results["di_refined"] = bands.deviation_index(density, curve)
    results["hm0_refined"] = bands.hm0(curve)
    if settings.intervals:
        results |= _intervals(curve, bands, parameters, grid, settings)

    at_bound = ((parameters.values <= parameters.lower) | (parameters.values >= parameters.upper)).any(-1)
    status = np.full(len(fitted), RefineStatus.NO_GRID_FIT)
    status[fitted] = np.select(
        [converged == 0, at_bound],
        [RefineStatus.NOT_CONVERGED, RefineStatus.AT_BOUND],
        RefineStatus.CONVERGED,
    )
    return scatter_columns(results, fitted) | {"status_refined": status}


def _minimise(
    density: Array, bands: Bands, parameters: BoundedParameters, settings: Fit
) -> tuple[Array, Array]:
    """Move `parameters.values`, in place, to the best fit. Return the curves, and whether each converged."""
    free_count = kernel.PARAMETERS if settings.free_tails else kernel.FIXED_TAILS
    return kernel.refine(
        density, bands.freq, bands.width, parameters.values, parameters.lower, parameters.upper, free_count
    )


def _physical_parameters(parameters: Array, hm0: Array) -> Columns:
    """The kernel's parameters as heights in m, peak frequencies in Hz, γ and tail exponents.

    `parameters` is by record and parameter, and `hm0` by record.
    """
    log_fp1, log_fp2, log_gamma1, log_gamma2, swell_share, tail1, tail2 = parameters.T
    return {
        "hs1": hm0 * np.sqrt(swell_share),
        "hs2": hm0 * np.sqrt(1 - swell_share),
        "fp1": np.exp(log_fp1),
        "fp2": np.exp(log_fp2),
        "gamma1": np.exp(log_gamma1),
        "gamma2": np.exp(log_gamma2),
        "tail1": tail1,
        "tail2": tail2,
    }


def _intervals(
    curve: Array, bands: Bands, solution: BoundedParameters, columns: Columns, settings: Fit
) -> Columns:
    """The `INTERVALS` columns, from refits of each fitted curve with simulated sampling noise.

    They are NaN for a record whose degrees of freedom are not known.
    """
    trials = settings.interval_trials
    limits = np.full((len(curve), len(REFINED_PARAMETERS), 2), np.nan)
    for record in np.flatnonzero(np.isfinite(columns["dof"])):  # A record's refits dwarf this loop's cost.
        time_seed = int(columns["seconds"][record]) % 2**64  # A seed cannot be negative, as before 1970.
        rng = np.random.default_rng([settings.seed, time_seed])
        noise = sampling_noise(
            rng, trials, bands.freq.size, columns["dof"][record], columns["band_correlation"][record]
        )
        replicas = curve[record] * noise
        parameters = BoundedParameters(*(np.tile(part[record], (trials, 1)) for part in solution))
        _minimise(replicas, bands, parameters, settings)
        refits = _physical_parameters(parameters.values, bands.hm0(replicas))
        by_parameter = [refits[name] for name in REFINED_PARAMETERS]
        limits[record] = np.quantile(by_parameter, _INTERVAL_QUANTILES, axis=-1).T
    # INTERVALS names the low and then the high end of each parameter in turn.
    return dict(zip(INTERVALS, limits.reshape(len(curve), len(INTERVALS)).T, strict=True))

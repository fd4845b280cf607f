"""The refined fit, which frees the peaks and keeps m0, and the intervals of its parameters."""

import functools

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

_PEAK_REACH = 1.4  # How far a peak may move outwards; inwards it stops midway to the other.
_LEAST_SHARE = 0.01
_TAIL, _TAIL_RANGE = 5.0, (2.5, 12.0)


def refine_fit(records: xr.Dataset, settings: Fit) -> xr.Dataset:
    inputs = ["fit_status", "fp1", "fp2", "gamma1", "gamma2", "hs1", "hs2", "dof", "band_correlation"]
    outputs = [*REFINED, "efth_refined", *(INTERVALS if settings.intervals else ())]
    return map_records(records, functools.partial(_refine, settings=settings), inputs, outputs)


def starting_point(grid: Columns, settings: Fit) -> tuple[Array, Array, Array]:
    """The kernel's parameters at the grid's winner, and their lower and upper bounds."""
    fp1, fp2 = np.log(grid["fp1"]), np.log(grid["fp2"])
    middle, reach = (fp1 + fp2) / 2, np.log(_PEAK_REACH)
    gammas = np.log([settings.gamma_min, settings.gamma_max])
    triples = [
        (fp1, fp1 - reach, middle),
        (fp2, middle, fp2 + reach),
        (np.log(grid["gamma1"]), *gammas),
        (np.log(grid["gamma2"]), *gammas),
        (grid["hs1"] ** 2 / (grid["hs1"] ** 2 + grid["hs2"] ** 2), _LEAST_SHARE, 1 - _LEAST_SHARE),
        (_TAIL, *_TAIL_RANGE),
        (_TAIL, *_TAIL_RANGE),
    ]
    start, lower, upper = (
        np.stack(np.broadcast_arrays(*column), -1) for column in zip(*triples, strict=True)
    )
    return np.clip(start, lower, upper), lower, upper


def _refine(density: Array, bands: Bands, given: Columns, settings: Fit) -> Columns:
    fitted = given["fit_status"] == FitStatus.FITTED
    density, grid = density[fitted], {name: values[fitted] for name, values in given.items()}
    parameters, lower, upper = starting_point(grid, settings)
    curve, converged = kernel.refine(
        density, bands.freq, bands.width, parameters, lower, upper, _free(settings)
    )

    found = {f"{name}_refined": values for name, values in _physical(parameters, bands.hm0(density)).items()}
    found |= {
        "efth_refined": curve,
        "di_refined": bands.deviation_index(density, curve),
        "hm0_refined": bands.hm0(curve),
    }
    if settings.intervals:
        found |= _intervals(curve, bands, (parameters, lower, upper), grid, settings)
    at_bound = ((parameters <= lower) | (parameters >= upper)).any(-1)
    status = np.full(len(fitted), RefineStatus.NO_GRID_FIT)
    outcomes = [RefineStatus.NOT_CONVERGED, RefineStatus.AT_BOUND]
    status[fitted] = np.select([converged == 0, at_bound], outcomes, RefineStatus.CONVERGED)
    return scatter_columns(found, fitted) | {"status_refined": status}


def _free(settings: Fit) -> int:
    return kernel.PARAMETERS if settings.free_tails else kernel.FIXED_TAILS


def _physical(parameters: Array, hm0: Array) -> Columns:
    log_fp1, log_fp2, log_gamma1, log_gamma2, share, tail1, tail2 = parameters.T
    return {
        "hs1": hm0 * np.sqrt(share),
        "hs2": hm0 * np.sqrt(1 - share),
        "fp1": np.exp(log_fp1),
        "fp2": np.exp(log_fp2),
        "gamma1": np.exp(log_gamma1),
        "gamma2": np.exp(log_gamma2),
        "tail1": tail1,
        "tail2": tail2,
    }


def _intervals(
    curve: Array, bands: Bands, solution: tuple[Array, ...], given: Columns, settings: Fit
) -> Columns:
    """Measure each fitted curve again many times with its own noise, and refit."""
    trials = settings.interval_trials
    limits = np.full((len(curve), len(REFINED_PARAMETERS), 2), np.nan)
    for record in np.flatnonzero(np.isfinite(given["dof"])):  # A record's refits dwarf this loop's cost.
        rng = np.random.default_rng([settings.seed, int(given["seconds"][record]) % 2**64])
        noise = sampling_noise(
            rng, trials, bands.freq.size, given["dof"][record], given["band_correlation"][record]
        )
        replicas = curve[record] * noise
        parameters, lower, upper = (np.tile(values[record], (trials, 1)) for values in solution)
        kernel.refine(replicas, bands.freq, bands.width, parameters, lower, upper, _free(settings))
        refits = _physical(parameters, bands.hm0(replicas))
        limits[record] = np.quantile([refits[name] for name in REFINED_PARAMETERS], [0.05, 0.95], axis=-1).T
    return dict(zip(INTERVALS, limits.reshape(len(curve), len(INTERVALS)).T, strict=True))

"""Monthly statistics: the paper's table 2, with counts, spread and coverage."""

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config import Config, ConfigLike, as_config
from twinsea.config.settings import Monthly
from twinsea.core import clock
from twinsea.core.arrays import Array, Columns, group_deviations, group_means, group_sums, ratio
from twinsea.core.errors import ConfigError
from twinsea.schema.codes import FitStatus, PeakStatus, QcFlag, SeaKind, has_usable_spectrum, is_usable
from twinsea.schema.monthly import AVERAGED, MONTHLY_VARIABLES
from twinsea.stages.mapping import require_variables
from twinsea.stages.user_dataset import conformed

_INPUTS = ("qc_flag", "peak_status", "bimodal_p", "fit_status", "sea_kind")
_CROSSINGS = ("crossing_12", "crossing_13", "crossing_23")
_OF_SYSTEMS = ("system_count", "di_systems", "dir_mean", *_CROSSINGS)
_LONGEST_STAND_IN = 6 * 3600  # Seconds of calendar that one record can stand for.


def monthly_statistics(records: xr.Dataset, config: ConfigLike = None) -> xr.Dataset:
    """One row for each month, on the station's clock, from the first record's to the last one's.

    `time` is the month's start in UTC, and `month` its label.
    """
    config, records = as_config(config), conformed(records) if "efth" in records else records
    if config.qc.enabled and config.qc.physics and "time" in records.dims:
        seconds = clock.epoch_seconds(records["time"].values)
        stray = np.isin(seconds, np.sort(seconds)[clock.strays(np.sort(seconds))])
        records = records.isel(time=~stray) if stray.any() else records
    return _statistics(on_clock(records, config), config.monthly, config.bimodal.significance, by_month=True)


def monthly_tables(
    records: xr.Dataset, settings: Monthly, significance: float
) -> tuple[xr.Dataset, pd.DataFrame]:
    """The months, and the same as a table with a last row `all`."""
    parts = [_statistics(records, settings, significance, by_month=by_month) for by_month in (True, False)]
    table = {name: np.concatenate([part[name].values for part in parts]) for name in ("month", *parts[0])}
    return parts[0], pd.DataFrame(table)


def on_clock(records: xr.Dataset, config: Config) -> xr.Dataset:
    """The records with the configured clock as `utc_offset`, or else the one that they were read with."""
    is_set = "utc_offset" in config.station.model_fields_set
    return records.assign_attrs(
        utc_offset=config.station.utc_offset if is_set else float(records.attrs.get("utc_offset", 0))
    )


def _statistics(records: xr.Dataset, settings: Monthly, significance: float, *, by_month: bool) -> xr.Dataset:
    require_variables(records, _INPUTS, "call fit_double_jonswap first")
    if not records["time"].size:
        raise ConfigError("the Dataset has no records")
    utc_offset, time = records.attrs["utc_offset"], records["time"].values
    months, group = clock.calendar(time, utc_offset)
    edges = np.r_[months, months[-1] + clock.MONTH].astype("datetime64[ns]") - clock.offset(utc_offset)
    labels = months.astype(str)
    if not by_month:
        edges, group, labels = edges[[0, -1]], np.zeros_like(group), np.array(["all"])

    inputs = [*_INPUTS, *(name for name in (*AVERAGED, "duration", "grid", *_OF_SYSTEMS) if name in records)]
    names = [name for name in MONTHLY_VARIABLES if "_refined" not in name or "di_refined" in records]

    def reduce(*arrays: Array) -> tuple[Array, ...]:
        given = dict(zip(inputs, arrays, strict=True))
        found = _counts(given, group, labels.size, significance) | _averages(given, group, labels.size)
        found |= _of_systems(given, group, labels.size)
        found["coverage"] = _coverage(given, clock.epoch_seconds(time), clock.epoch_seconds(edges), group)
        found["complete"] = found["coverage"] >= settings.min_coverage
        return tuple(found[name].astype(MONTHLY_VARIABLES[name].dtype) for name in names)

    variables = [records.variables[name] for name in inputs]
    results = xr.apply_ufunc(
        reduce,
        *(variable if variable.chunks is None else variable.chunk(-1) for variable in variables),
        input_core_dims=[["time"]] * len(inputs),
        output_core_dims=[["month"]] * len(names),
        dask="parallelized",
        output_dtypes=[MONTHLY_VARIABLES[name].dtype for name in names],
        dask_gufunc_kwargs={"output_sizes": {"month": labels.size}},
    )
    table = {
        name: ("time", found.data, MONTHLY_VARIABLES[name].attrs)
        for name, found in zip(names, results, strict=True)
    }
    coords = {
        "time": edges[:-1],
        "month": ("time", labels, {"long_name": "month on the station's clock"}),
        "time_bounds": (("time", "bounds"), np.c_[edges[:-1], edges[1:]]),
    }
    site = {name: records.variables[name] for name in ("station", "lat", "lon") if name in records.variables}
    return xr.Dataset(table, coords | site, records.attrs)


def count_grids(grid: Array | None, counted: Array, group: Array, size: int) -> Array:
    """On how many frequency grids the counted records of each group lie."""
    grid = np.zeros(len(group), np.int64) if grid is None else grid.astype(np.int64)
    span = grid.max(initial=0) + 1
    return np.bincount(np.unique((group * span + grid)[counted]) // span, minlength=size)


def _counts(given: Columns, group: Array, size: int, significance: float) -> Columns:
    def count(which: Array) -> Array:
        return group_sums(which, group, size)

    two, fitted = given["peak_status"] == PeakStatus.TWO_PEAKS, count(given["fit_status"] == FitStatus.FITTED)
    spectra, untested = (
        count(has_usable_spectrum(given["peak_status"])),
        count(two & np.isnan(given["bimodal_p"])),
    )
    significant = np.where(untested > 0, np.nan, count(given["bimodal_p"] < significance))
    return {
        "records": np.bincount(group, minlength=size),
        "count": count(is_usable(given["qc_flag"])),
        "rejected": count(given["qc_flag"] == QcFlag.FAIL),
        "missing": count(given["qc_flag"] == QcFlag.MISSING),
        "spectra_count": spectra,
        "bimodal_count": count(two),
        "bimodal_share": ratio(count(two), spectra),
        "significant_count": significant,
        "significant_share": ratio(significant, spectra),
        "fit_count": fitted,
        "grids": count_grids(given.get("grid"), has_usable_spectrum(given["peak_status"]), group, size),
    } | {
        f"{kind.name.lower()}_share": ratio(count(given["sea_kind"] == kind), fitted)
        for kind in SeaKind
        if kind
    }


def _averages(given: Columns, group: Array, size: int) -> Columns:
    usable, found = is_usable(given["qc_flag"]), {"hm0_max": np.full(size, np.nan)}
    np.fmax.at(found["hm0_max"], group[usable], given["hm0"][usable])
    for name in given.keys() & AVERAGED:
        found[name] = group_means(given[name][usable], group[usable], size)
        found[f"{name}_std"] = group_deviations(given[name][usable], group[usable], size)
    return found


def _of_systems(given: Columns, group: Array, size: int) -> Columns:
    count, deviation, direction, *crossings = (
        given.get(name, np.full(len(group), np.nan)) for name in _OF_SYSTEMS
    )
    crosses = np.where(np.isfinite(count + direction), (np.array(crossings) > 45).any(0), np.nan)
    return {
        f"systems_{n}_share": group_means(np.where(count > 0, count == n, np.nan), group, size)
        for n in (1, 2, 3)
    } | {
        "di_systems": group_means(deviation, group, size),
        "crossing_share": group_means(crosses, group, size),
    }


def _coverage(given: Columns, seconds: Array, edges: Array, group: Array) -> Array:
    order = np.argsort(seconds, stable=True)
    step = clock.share_of_time(seconds[order])
    own_length = np.nan_to_num(given.get("duration", np.zeros(len(seconds)))[order])
    step = np.where(np.isnan(step), own_length, np.minimum(step, np.maximum(_LONGEST_STAND_IN, own_length)))
    covered = step * is_usable(given["qc_flag"][order])
    return np.asarray(np.minimum(group_sums(covered, group[order], len(edges) - 1) / np.diff(edges), 1))

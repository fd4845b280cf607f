"""Monthly statistics: table 2 of Yang et al. (2024), with counts, spread and coverage."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config import Config, ConfigLike, as_config
from twinsea.config.settings import Monthly
from twinsea.core import clock
from twinsea.core.arrays import Array, Columns, group_deviations, group_means, group_sums, ratio
from twinsea.core.constant_columns import is_all_nan
from twinsea.core.errors import ConfigError
from twinsea.schema.codes import FitStatus, PeakStatus, QcFlag, SeaKind, has_usable_spectrum, is_usable
from twinsea.schema.monthly import AVERAGED, CROSSING_DEGREES, MONTHLY_VARIABLES
from twinsea.schema.records import MOST_SYSTEMS
from twinsea.stages.mapping import require_variables
from twinsea.stages.user_dataset import as_records

_INPUTS = ("qc_flag", "peak_status", "bimodal_p", "fit_status", "sea_kind")
_CROSSINGS = ("crossing_12", "crossing_13", "crossing_23")
_OPTIONAL_INPUTS = (*AVERAGED, "duration", "grid", "system_count", "di_systems", "dir_mean", *_CROSSINGS)
_LONGEST_COVER_SECONDS = 6 * 3600  # The most calendar time that one record covers, unless it is longer.


@dataclass(frozen=True)
class _Periods:
    """The rows of a table: the months, or the whole span as one row."""

    labels: Array
    edges: Array
    """The UTC time at which each period starts, and then the end of the last."""
    of_record: Array
    """The index of each record's period."""


def monthly_statistics(records: xr.Dataset, config: ConfigLike = None) -> xr.Dataset:
    """Count the two-peaked seas and average the fits, month by month.

    Months are on the station's clock, and run from the first record's to the last one's, empty ones
    included. Means are of the usable records that have a value.

    Parameters
    ----------
    records
        What `fit_double_jonswap` returns, with or without the variables of `fit_systems`.
    config
        A `Config`, a dict of sections or the path of a YAML file. The section `monthly` is read, and
        `station.utc_offset`, `bimodal.significance`, `qc.enabled` and `qc.physics`. Without a
        `station.utc_offset`, the clock is the one that the records were read with.

    Returns
    -------
    xarray.Dataset
        A row for each month, with its start in UTC as `time` and its label as `month`. It has counts such
        as `records`, `count` (usable) and `bimodal_count`; shares from 0 to 1 such as `coverage` and
        `bimodal_share`; and the means of `hm0` in m, `di` in percent, and each γ and α, with standard
        deviations such as `hm0_std`.

    Raises
    ------
    ConfigError
        If `fit_double_jonswap` has not been called, or there are no records.

    Examples
    --------
    Fifteen days of hourly records from 20 August are 12 days of August and 3 of September.

    >>> import twinsea
    >>> records = twinsea.flag_bimodal(twinsea.simulated_spectra(days=15))
    >>> records = twinsea.fit_double_jonswap(twinsea.partition(records))
    >>> months = twinsea.monthly_statistics(records)
    >>> months["month"].values.tolist()
    ['2018-08', '2018-09']
    >>> months["records"].values.tolist()
    [288, 72]
    >>> months["coverage"].values.round(2).tolist()
    [0.39, 0.1]
    """
    config = as_config(config)
    if "efth" in records:
        records = as_records(records)
    if config.qc.enabled and config.qc.physics and "time" in records.dims:
        records = _without_stray_dates(records)
    return _statistics(
        with_utc_offset(records, config), config.monthly, config.bimodal.significance, by_month=True
    )


def monthly_tables(
    records: xr.Dataset, settings: Monthly, significance: float
) -> tuple[xr.Dataset, pd.DataFrame]:
    """The monthly statistics as a Dataset, and as a table with a last row `all` for the whole span."""
    months = _statistics(records, settings, significance, by_month=True)
    whole_span = _statistics(records, settings, significance, by_month=False)
    table = {
        name: np.concatenate([months[name].values, whole_span[name].values]) for name in ("month", *months)
    }
    return months, pd.DataFrame(table)


def with_utc_offset(records: xr.Dataset, config: Config) -> xr.Dataset:
    """The records with the attribute `utc_offset`: the configured one, or else the one that they have."""
    if "utc_offset" in config.station.model_fields_set:
        return records.assign_attrs(utc_offset=config.station.utc_offset)
    return records.assign_attrs(utc_offset=float(records.attrs.get("utc_offset", 0)))


def count_grids(grid: Array | None, counted: Array, group: Array, size: int) -> Array:
    """On how many frequency grids the `counted` records of each of `size` groups lie.

    `grid` and `group` hold an index for each record. Without `grid`, all records share one.
    """
    grid = np.zeros(len(group), np.int64) if grid is None else grid.astype(np.int64)
    grid_count = grid.max(initial=0) + 1
    # One number stands for each pair of a group and a grid.
    pairs = np.unique((group * grid_count + grid)[counted])
    return np.bincount(pairs // grid_count, minlength=size)


def _without_stray_dates(records: xr.Dataset) -> xr.Dataset:
    """The records less any that lie far in time from all others. It looks at `time` alone."""
    seconds = clock.epoch_seconds(records["time"].values)
    in_order = np.sort(seconds)
    is_stray = np.isin(seconds, in_order[clock.strays(in_order)])
    return records.isel(time=~is_stray) if is_stray.any() else records


def _statistics(records: xr.Dataset, settings: Monthly, significance: float, *, by_month: bool) -> xr.Dataset:
    """The `MONTHLY_VARIABLES` for each month, or for the whole span. They are lazy if the records are."""
    require_variables(records, _INPUTS, "call fit_double_jonswap first")
    if not records["time"].size:
        raise ConfigError("the Dataset has no records")
    time = records["time"].values
    periods = _periods(time, records.attrs["utc_offset"], by_month=by_month)
    inputs = [*_INPUTS, *(name for name in _OPTIONAL_INPUTS if name in records)]
    outputs = [name for name in MONTHLY_VARIABLES if "_refined" not in name or "di_refined" in records]

    summarise = functools.partial(
        _summarise, time=time, periods=periods, settings=settings, significance=significance
    )
    results = _reduce_over_time(records, summarise, inputs, outputs, periods.labels.size)
    starts, ends = periods.edges[:-1], periods.edges[1:]
    coords = {
        "time": starts,
        "month": ("time", periods.labels, {"long_name": "month on the station's clock"}),
        "time_bounds": (("time", "bounds"), np.c_[starts, ends]),
    }
    site = {name: records.variables[name] for name in ("station", "lat", "lon") if name in records.variables}
    table = {name: ("time", values, MONTHLY_VARIABLES[name].attrs) for name, values in results.items()}
    return xr.Dataset(table, coords | site, records.attrs)


def _periods(time: Array, utc_offset: float, *, by_month: bool) -> _Periods:
    months, month_of_record = clock.calendar(time, utc_offset)
    edges = np.r_[months, months[-1] + clock.MONTH].astype("datetime64[ns]") - clock.offset(utc_offset)
    if by_month:
        return _Periods(months.astype(str), edges, month_of_record)
    return _Periods(np.array(["all"]), edges[[0, -1]], np.zeros_like(month_of_record))


def _reduce_over_time(
    records: xr.Dataset,
    function: Callable[[Columns], Columns],
    inputs: list[str],
    outputs: list[str],
    size: int,
) -> Columns:
    """Apply a function from whole columns of records to columns of `size` rows, lazily under dask."""

    def on_arrays(*arrays: Array) -> tuple[Array, ...]:
        results = function(dict(zip(inputs, arrays, strict=True)))
        return tuple(results[name].astype(MONTHLY_VARIABLES[name].dtype) for name in outputs)

    variables = [records.variables[name] for name in inputs]
    in_one_chunk = [variable if variable.chunks is None else variable.chunk(-1) for variable in variables]
    reduced = xr.apply_ufunc(
        on_arrays,
        *in_one_chunk,
        input_core_dims=[["time"]] * len(inputs),
        output_core_dims=[["month"]] * len(outputs),
        dask="parallelized",
        output_dtypes=[MONTHLY_VARIABLES[name].dtype for name in outputs],
        dask_gufunc_kwargs={"output_sizes": {"month": size}},
    )
    return {name: variable.data for name, variable in zip(outputs, reduced, strict=True)}


def _summarise(
    columns: Columns, time: Array, periods: _Periods, settings: Monthly, significance: float
) -> Columns:
    """Every statistic, with a value for each period."""
    group = periods.of_record
    size = periods.labels.size
    results = _counts_and_shares(columns, group, size, significance)
    results |= _averages(columns, group, size)
    results |= _system_statistics(columns, group, size)
    results |= _coverage(columns, clock.epoch_seconds(time), periods)
    results["complete"] = results["coverage"] >= settings.min_coverage
    return results


def _counts_and_shares(columns: Columns, group: Array, size: int, significance: float) -> Columns:
    def count(is_counted: Array) -> Array:
        return group_sums(is_counted, group, size)

    has_spectrum = has_usable_spectrum(columns["peak_status"])
    is_bimodal = columns["peak_status"] == PeakStatus.TWO_PEAKS
    spectra_count = count(has_spectrum)
    bimodal_count = count(is_bimodal)
    fit_count = count(columns["fit_status"] == FitStatus.FITTED)
    untested_count = count(is_bimodal & np.isnan(columns["bimodal_p"]))
    significant_count = np.where(untested_count > 0, np.nan, count(columns["bimodal_p"] < significance))
    return {
        "records": np.bincount(group, minlength=size),
        "count": count(is_usable(columns["qc_flag"])),
        "rejected": count(columns["qc_flag"] == QcFlag.FAIL),
        "missing": count(columns["qc_flag"] == QcFlag.MISSING),
        "spectra_count": spectra_count,
        "bimodal_count": bimodal_count,
        "bimodal_share": ratio(bimodal_count, spectra_count),
        "significant_count": significant_count,
        "significant_share": ratio(significant_count, spectra_count),
        "fit_count": fit_count,
        "grids": count_grids(columns.get("grid"), has_spectrum, group, size),
        "swell_dominated_share": ratio(count(columns["sea_kind"] == SeaKind.SWELL_DOMINATED), fit_count),
        "mixed_share": ratio(count(columns["sea_kind"] == SeaKind.MIXED), fit_count),
        "wind_dominated_share": ratio(count(columns["sea_kind"] == SeaKind.WIND_DOMINATED), fit_count),
    }


def _averages(columns: Columns, group: Array, size: int) -> Columns:
    """The highest Hm0, and the mean and standard deviation of each `AVERAGED` variable, of usable records."""
    usable = is_usable(columns["qc_flag"])
    hm0_max = np.full(size, np.nan)
    np.fmax.at(hm0_max, group[usable], columns["hm0"][usable])
    results = {"hm0_max": hm0_max}
    for name in columns.keys() & AVERAGED:
        rows = slice(0) if is_all_nan(columns[name]) else usable  # An empty column needs no look at its rows.
        results[name] = group_means(columns[name][rows], group[rows], size)
        results[f"{name}_std"] = group_deviations(columns[name][rows], group[rows], size)
    return results


def _system_statistics(columns: Columns, group: Array, size: int) -> Columns:
    """The shares of one, two and three systems and of crossing seas, and the mean DI; NaN without systems."""
    absent = np.full(len(group), np.nan)
    system_count = columns.get("system_count", absent)
    results = {}
    for count in range(1, MOST_SYSTEMS + 1):
        has_so_many = np.where(system_count > 0, system_count == count, np.nan)
        results[f"systems_{count}_share"] = group_means(has_so_many, group, size)
    results["di_systems"] = group_means(columns.get("di_systems", absent), group, size)

    has_directed_systems = np.isfinite(system_count) & np.isfinite(columns.get("dir_mean", absent))
    angles = np.array([columns.get(name, absent) for name in _CROSSINGS])
    crosses = np.where(has_directed_systems, (angles > CROSSING_DEGREES).any(0), np.nan)
    results["crossing_share"] = group_means(crosses, group, size)
    return results


def _coverage(columns: Columns, seconds: Array, periods: _Periods) -> Columns:
    """The share of each period that usable records cover, and its hours that no record with data covers.

    A record covers one step of its schedule, up to a limit; or its own duration, where no step is known.
    """
    order = np.argsort(seconds, stable=True)
    step = clock.share_of_time(seconds[order])
    duration = np.nan_to_num(columns.get("duration", np.zeros(len(seconds)))[order])
    longest = np.maximum(_LONGEST_COVER_SECONDS, duration)
    cover = np.where(np.isnan(step), duration, np.minimum(step, longest))
    flags = columns["qc_flag"][order]
    group = periods.of_record[order]
    length = np.diff(clock.epoch_seconds(periods.edges))
    by_usable = group_sums(np.where(is_usable(flags), cover, 0), group, length.size)
    missing = _missing_seconds(seconds[order], cover, flags != QcFlag.MISSING, periods)
    return {"coverage": np.minimum(by_usable / length, 1), "missing_hours": missing / clock.HOUR}


def _missing_seconds(starts: Array, cover: Array, has_data: Array, periods: _Periods) -> Array:
    """For each period, the time between the first record and the last that no record with data covers."""
    gap_starts = np.r_[starts[0], (starts + cover)[has_data]]
    gaps = np.r_[starts[has_data], starts[-1] + cover[-1]] - gap_starts
    is_gap = gaps > 0
    # A gap may run across the end of a period, so the missing time is added up along the clock.
    gap_edges = np.c_[gap_starts, gap_starts + gaps][is_gap].ravel()
    total = np.cumsum(gaps[is_gap])
    missing_so_far = np.c_[total - gaps[is_gap], total].ravel()
    edges = clock.epoch_seconds(periods.edges)
    return np.diff(np.interp(edges, np.r_[starts[0], gap_edges], np.r_[0, missing_so_far]))

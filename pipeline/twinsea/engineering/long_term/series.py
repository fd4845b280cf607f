"""The long series as records: as it was read, and as it is corrected."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.input import Input, LongTerm
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.clock import HOUR, epoch_seconds, offset
from twinsea.core.constant_columns import constant, is_all_nan, is_constant
from twinsea.engineering.long_term.correction import Correction
from twinsea.engineering.long_term.hourly import (
    HEIGHTS,
    PERIODS,
    WAVE_DIRECTIONS,
    nearest_hour,
    time_of,
)
from twinsea.engineering.long_term.pair import Pair
from twinsea.engineering.long_term.rough_periods import RoughPeriods
from twinsea.engineering.peak_period import peak_period
from twinsea.schema.codes import QcFlag
from twinsea.schema.records import BORROWED, WEATHER, WEATHER_BETWEEN
from twinsea.stages.mapping import labelled

_ALWAYS_KEPT = ("hm0", "tp", "qc_flag", "qc_tests", "simulated", "modelled", "north")
_KEPT_IF_FILLED = (*HEIGHTS, *PERIODS, *WAVE_DIRECTIONS, *WEATHER, *BORROWED, *WEATHER_BETWEEN)
_NOMINAL_BANDS = 3
_SETTINGS = "long_term_settings"
_CORRECTION_KEYS = set(LongTerm.model_fields) - set(Input.model_fields)


@dataclass(frozen=True)
class Decades:
    """The corrected long series, and all that it was made from."""

    site_records: xr.Dataset
    pair: Pair
    correction: Correction
    hours: pd.DataFrame
    """As `corrected_hours` gives them."""
    records: xr.Dataset
    """The same hours as records."""
    rough_periods: RoughPeriods


def as_long_series(records: xr.Dataset, settings: LongTerm) -> xr.Dataset:
    """Of a long series' records, only what the long term uses. Any spectra give their parameters alone.

    An attribute keeps the settings of the correction, so that a later question gets the run's own series.
    Those that `settings` does not set stay as the records have them.
    """
    kept_settings = correction_settings(records).model_copy(
        update=settings.model_dump(include=_CORRECTION_KEYS, exclude_unset=True)
    )
    records = records.assign_attrs({_SETTINGS: kept_settings.model_dump_json(include=_CORRECTION_KEYS)})
    records = records.assign(tp=labelled("tp", peak_period(records)))
    names = [name for name in _ALWAYS_KEPT if name in records]
    names += [name for name in _KEPT_IF_FILLED if name in records and not is_all_nan(records[name].values)]
    bands = records[["efth"]].isel(freq=slice(_NOMINAL_BANDS)).coords
    no_spectra = labelled("efth", constant(np.full(_NOMINAL_BANDS, np.nan), records.sizes["time"]))
    return records[list(dict.fromkeys(names))].assign_coords(bands).assign(efth=no_spectra)


def correction_settings(long_records: xr.Dataset) -> LongTerm:
    """Those that `as_long_series` has kept, or else the defaults."""
    return LongTerm.model_validate_json(long_records.attrs.get(_SETTINGS, "{}"))


def corrected_hours(pair: Pair, correction: Correction, long_records: xr.Dataset) -> pd.DataFrame:
    """A row for each hour that the answers use, by its hours from 1970, with `qc_flag` and `qc_tests`.

    Those are the hours of the long series' own schedule. Its gaps are left to `workability.bridge_hours`,
    but keep any wind or current, and any rejected record, which may have been a squall.
    """
    long = pair.long
    waves = {name: correction.values(name, pair) for name in ("hm0", *PERIODS) if name in long}
    growth = np.nan_to_num(ratio(waves["hm0"], long["hm0"].to_numpy()), nan=1)
    waves |= {name: growth * long[name].to_numpy() for name in HEIGHTS[1:] if name in long}
    waves |= {name: long[name].to_numpy() for name in WAVE_DIRECTIONS if name in long}
    table = pd.DataFrame(waves, long.index)[~long["is_bridged"]].reindex(pair.whole_long.index)
    flags = np.where(table["hm0"].notna(), QcFlag.PASS, QcFlag.MISSING)
    table = table.assign(qc_flag=flags.astype(np.int8), qc_tests=np.int32(0))

    rejected = _rejected_records(long_records, pair, correction)
    rejected = rejected[rejected.index.isin(table.index[table["hm0"].isna()])]
    table.update(rejected)
    weather = pair.whole_long[pair.whole_long.columns.intersection(list(WEATHER))]
    return table.join(weather)[table["hm0"].notna() | weather.notna().any(axis="columns")]


def hourly_records(hours: pd.DataFrame, site_records: xr.Dataset) -> xr.Dataset:
    """The rows of `corrected_hours` as records at the site.

    They have a depth only if the site has one throughout, since a tide cannot be carried to other years.
    """
    size = len(hours)
    columns = {str(name): values.to_numpy() for name, values in hours.items()}
    columns.setdefault("tp", constant(np.nan, size))
    columns["efth"] = constant(np.full(_NOMINAL_BANDS, np.nan), size)
    depths = _known_depths(site_records)
    if depths.size and np.ptp(depths) == 0:
        columns["dpt"] = constant(depths[0], size)
    position = {name: site_records[name] for name in ("lat", "lon") if name in site_records.coords}
    return xr.Dataset(
        {name: labelled(name, values) for name, values in columns.items()},
        coords={"time": time_of(hours).astype("datetime64[ns]"), **position},
        attrs={"utc_offset": site_records.attrs["utc_offset"]},
    )


def mapped_records(long_records: xr.Dataset, pair: Pair, correction: Correction) -> xr.Dataset:
    """The long series' own records, moved by the lag, with mapped heights and periods.

    Storms and return values come from these. Reordering would spread the highest hours over more storms.
    """
    records = long_records.assign_coords(time=long_records["time"].values + offset(pair.lag_hours))
    is_kept = np.isin(nearest_hour(epoch_seconds(records["time"].values)), pair.whole_long.index)
    if not is_kept.all():
        records = records.isel(time=is_kept)
    raw = records["hm0"].values
    columns: Columns = {"hm0": correction.mapped("hm0", raw)}
    growth = np.nan_to_num(ratio(columns["hm0"], raw), nan=1)
    columns |= {name: growth * records[name].values for name in HEIGHTS[1:] if name in records}
    for name in PERIODS:
        if name in records and not is_constant(records[name].values):
            columns[name] = correction.mapped(name, records[name].values)
    mapped = records.assign({name: labelled(name, values) for name, values in columns.items()})
    return mapped.assign_attrs(utc_offset=pair.utc_offset)


def at_mean_depth(records: xr.Dataset, site_records: xr.Dataset) -> xr.Dataset:
    """The records with the site's mean depth, if it has one."""
    depths = _known_depths(site_records)
    if not depths.size:
        return records
    return records.assign(dpt=labelled("dpt", constant(depths.mean(), records.sizes["time"])))


def series_table(decades: Decades) -> pd.DataFrame:
    """series.csv: the usable hours, with the height before and after each step."""
    pair = decades.pair
    correction = decades.correction
    hours = decades.hours.join(decades.rough_periods.in_hours(decades.hours).add_suffix("_roughened"))
    usable = hours[hours["qc_flag"] == QcFlag.PASS].drop(columns=["qc_flag", "qc_tests"])
    raw = pair.long_as_read["hm0"].reindex(usable.index).to_numpy()
    mapped = raw
    if correction.applies_to("hm0"):
        mapped = correction.mapped("hm0", pair.long["hm0"].reindex(usable.index).to_numpy())
    heights = {"time": time_of(usable), "hm0_raw": raw, "hm0_mapped": mapped}
    return pd.concat([pd.DataFrame(heights), usable.reset_index(drop=True)], axis="columns")


def _known_depths(records: xr.Dataset) -> Array:
    depths = records["dpt"].values if "dpt" in records else np.empty(0)
    return np.asarray(depths[np.isfinite(depths)])


def _rejected_records(long_records: xr.Dataset, pair: Pair, correction: Correction) -> pd.DataFrame:
    """By hour, the mapped height and the marks of the highest rejected record."""
    rejected = long_records.isel(time=long_records["qc_flag"].values == QcFlag.FAIL)
    columns = {
        "hm0": correction.mapped("hm0", rejected["hm0"].values),
        "qc_flag": rejected["qc_flag"].values,
        "qc_tests": rejected["qc_tests"].values,
    }
    hours = nearest_hour(epoch_seconds(rejected["time"].values) + pair.lag_hours * HOUR)
    table = pd.DataFrame(columns, hours).sort_values("hm0", ascending=False, kind="stable")
    return table[~table.index.duplicated()].dropna()

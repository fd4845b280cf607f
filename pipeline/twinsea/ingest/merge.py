"""Merge the records of all files into one Dataset."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from twinsea.config.settings import Station
from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import epoch_seconds
from twinsea.core.constant_columns import take_rows
from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.core.provenance import MODEL_NOTICE, SIMULATED_NOTICE
from twinsea.ingest.inventory import InputFile
from twinsea.ingest.merge_duplicates import Choice, choose_records
from twinsea.ingest.merge_site import settle_site
from twinsea.ingest.merge_spectra import merge_spectra
from twinsea.ingest.merge_weather import JoinedWeather, joined_weather
from twinsea.ingest.read_result import ReadResult
from twinsea.schema.codes import flag_from_tests, with_no_data
from twinsea.schema.parts import Records, stacked
from twinsea.schema.records import AXES, BETWEEN_SUFFIX, INGESTED, WEATHER_BETWEEN, WEATHER_TIME
from twinsea.stages.mapping import labelled

_ADDED_BY_LATER_STAGES = ("hm0_low", "hm0_high")
# Records may conflict in this share of the series, or in so few, and still be of one station.
_MOST_CONFLICTING_SHARE = 0.5
_FEW_CONFLICTS = 2
_MOST_FILES_NAMED = 4


def merge(results: Mapping[InputFile, ReadResult], station: Station) -> tuple[xr.Dataset, dict[str, Any]]:
    """The records in time order, and the `duplicates` and `conflicts` of summary.json."""
    weather = [part for result in results.values() for part in result.weather]
    with_waves = {file: result for file, result in results.items() if result.parts}
    parts = [part for result in with_waves.values() for part in result.parts]
    file_of_each_part = [file for file, result in with_waves.items() for _ in result.parts]

    site = settle_site(with_waves, station)
    choice = choose_records(parts, file_of_each_part)
    _require_one_station(choice, list(with_waves))
    duplicates = {"repeated": choice.repeated, "in_another_form": choice.in_another_form}
    return _dataset(parts, weather, choice, site), {"duplicates": duplicates, "conflicts": choice.conflicting}


def _require_one_station(choice: Choice, files: list[InputFile]) -> None:
    if choice.conflicting > max(_FEW_CONFLICTS, _MOST_CONFLICTING_SHARE * choice.rows.size):
        names = ", ".join(str(file.source.path) for file in files[:_MOST_FILES_NAMED])
        raise InputError(
            Message(
                "{names}: {count} records share a time but differ, as those of two stations would; "
                "give each station a run of its own",
                names=names,
                count=choice.conflicting,
            )
        )


def _dataset(
    parts: Sequence[Records], weather: Sequence[Records], choice: Choice, site: dict[str, Any]
) -> xr.Dataset:
    time = np.concatenate([part.time for part in parts])[choice.rows]
    columns = _columns(parts, choice, site.get("depth"))
    joined = joined_weather(epoch_seconds(time), columns, weather) if weather else None
    if joined:
        columns |= joined.of_records
    spectra = merge_spectra(parts, choice.rows)

    variables = {name: labelled(name, values) for name, values in (columns | spectra.columns).items()}
    coords = _coordinates(time, spectra.axes, site)
    if joined and joined.between:
        coords[WEATHER_TIME] = joined.seconds_between.astype("datetime64[s]").astype("datetime64[ns]")
        variables |= _weather_between(joined)
    return xr.Dataset(variables, coords, _attributes(columns, site))


def _columns(parts: Sequence[Records], choice: Choice, site_depth: float | None) -> Columns:
    """The columns with one value for each chosen record."""
    columns = {}
    for name in INGESTED:
        if name in choice.amended:
            columns[name] = choice.amended[name]
        elif name not in _ADDED_BY_LATER_STAGES:
            columns[name] = take_rows(stacked(parts, name), choice.rows)
    columns |= choice.amended
    columns["qc_tests"] = with_no_data(columns["qc_tests"], columns["hm0"])
    columns["qc_flag"] = flag_from_tests(columns["qc_tests"])
    if site_depth is not None:
        columns["dpt"] = np.where(np.isnan(columns["dpt"]), site_depth, columns["dpt"])
    return columns


def _coordinates(time: Array, axes: Mapping[str, tuple[Any, Array]], site: dict[str, Any]) -> dict[str, Any]:
    coords: dict[str, Any] = {name: (dims, values, AXES[name].attrs) for name, (dims, values) in axes.items()}
    for name, key in (("lat", "latitude"), ("lon", "longitude")):
        if key in site:
            coords[name] = ((), site[key], AXES[name].attrs)
    coords["time"] = time.astype("datetime64[ns]")
    coords["station"] = ((), site["station"], {"long_name": "station name", "cf_role": "timeseries_id"})
    return coords


def _weather_between(joined: JoinedWeather) -> dict[str, xr.Variable]:
    variables = {}
    for quantity, values in joined.between.items():
        name = quantity + BETWEEN_SUFFIX
        variables[name] = xr.Variable(WEATHER_TIME, values, WEATHER_BETWEEN[name].attrs)
    return variables


def _attributes(columns: Columns, site: dict[str, Any]) -> dict[str, Any]:
    attributes = {"utc_offset": site["utc_offset"]}
    notices = []
    if columns["simulated"].any():
        notices.append(SIMULATED_NOTICE)
    if columns["modelled"].any():
        notices.append(MODEL_NOTICE)
    if notices:
        attributes["comment"] = " ".join(notices)
    return attributes

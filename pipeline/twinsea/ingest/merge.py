"""Merge the records of all files into one Dataset, and settle the station's name, place and clock."""

import logging
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from twinsea.config.settings import Station
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.bands import Bands
from twinsea.core.clock import epoch_seconds
from twinsea.core.errors import ConfigError, InputError
from twinsea.core.provenance import MODEL_NOTICE, SIMULATED_NOTICE
from twinsea.ingest.find import Found
from twinsea.ingest.merge_duplicates import Choice, choose_records, stacked
from twinsea.ingest.merge_weather import joined_weather
from twinsea.ingest.read_task import Harvest
from twinsea.schema.codes import aggregate, with_no_data
from twinsea.schema.parts import Records
from twinsea.schema.records import AXES, BETWEEN, INGESTED, MOMENTS, WEATHER_BETWEEN, WEATHER_TIME
from twinsea.stages.mapping import labelled
from twinsea.stages.waves import OUTER_BANDS

_NOMINAL_BANDS = Bands.even(0.1, 0.3, 0.1)  # An axis for records that have no spectra at all.
_LATER = ("hm0_low", "hm0_high")


log = logging.getLogger(__name__)


def merge(harvests: Mapping[Found, Harvest], station: Station) -> tuple[xr.Dataset, dict[str, Any]]:
    """The records, and how many were in the input more than once."""
    weather = [part for harvest in harvests.values() for part in harvest.weather]
    harvests = {found: harvest for found, harvest in harvests.items() if harvest.parts}
    named = [(part, found) for found, harvest in harvests.items() for part in harvest.parts]
    parts, files = zip(*named, strict=True)
    site, choice = _site(harvests, station), choose_records(parts, files)
    if choice.conflicting > max(2, choice.rows.size / 2):
        raise InputError(
            f"{', '.join(str(found.source.path) for found in [*harvests][:4])}: "
            f"{choice.conflicting} records share a time but"
            " differ, as those of two stations would; give each station a run of its own"
        )
    twice = {"repeated": choice.repeated, "in_another_form": choice.in_another_form}
    return _assemble(parts, weather, choice, site), {"duplicates": twice, "conflicts": choice.conflicting}


def _assemble(
    parts: Sequence[Records], weather: Sequence[Records], choice: Choice, site: dict[str, Any]
) -> xr.Dataset:
    columns = {
        name: stacked(parts, name)[choice.rows] for name in INGESTED if name not in _LATER
    } | choice.amended
    time = np.concatenate([part.time for part in parts])[choice.rows]
    joined = joined_weather(epoch_seconds(time), columns, weather) if weather else None
    if joined:
        columns |= joined.of_records
    columns["qc_tests"] = with_no_data(columns["qc_tests"], columns["hm0"])
    columns["qc_flag"] = aggregate(columns["qc_tests"])
    columns["dpt"] = np.where(np.isnan(columns["dpt"]), site.get("depth", np.nan), columns["dpt"])

    # For each part, the row of the Dataset that each of its records goes to, or -1.
    places = np.full(sum(len(part.time) for part in parts), -1)
    places[choice.rows] = np.arange(choice.rows.size)
    destinations = np.split(places, np.cumsum([len(part.time) for part in parts])[:-1])
    spectra, grids = _spectra(parts, destinations, choice.rows.size)
    spectra |= _moments(parts, destinations, choice.rows.size, grids[0])
    axes = {"freq": ("freq", grids[0].freq), "bandwidth": ("freq", grids[0].width)} | _native_axes(grids)
    if any("outer" in part.columns for part in parts):
        columns["outer"] = np.full((choice.rows.size, OUTER_BANDS.freq.size), np.nan, np.float32)
        axes["outer_freq"] = ("outer_freq", OUTER_BANDS.freq)
        for part, rows in zip(parts, destinations, strict=True):
            if "outer" in part.columns:
                columns["outer"][rows[rows >= 0]] = part.columns["outer"][rows >= 0]

    axes |= {
        name: ((), site[key]) for name, key in (("lat", "latitude"), ("lon", "longitude")) if key in site
    }
    coords = {name: (*axis, AXES[name].attrs) for name, axis in axes.items()} | {
        "time": time.astype("datetime64[ns]"),
        "station": ((), site["station"], {"long_name": "station name", "cf_role": "timeseries_id"}),
    }
    notices = [
        notice
        for name, notice in (("simulated", SIMULATED_NOTICE), ("modelled", MODEL_NOTICE))
        if np.nansum(columns[name])
    ]
    attrs = {"utc_offset": site["utc_offset"]} | ({"comment": " ".join(notices)} if notices else {})
    variables = {name: labelled(name, values) for name, values in (columns | spectra).items()}
    if joined and joined.between:
        coords[WEATHER_TIME] = joined.seconds_between.astype("datetime64[s]").astype("datetime64[ns]")
        for name, values in joined.between.items():
            variables[name + BETWEEN] = xr.Variable(
                WEATHER_TIME, values, WEATHER_BETWEEN[name + BETWEEN].attrs
            )
    return xr.Dataset(variables, coords, attrs)


def _spectra(parts: Sequence[Records], destinations: list[Array], size: int) -> tuple[Columns, list[Bands]]:
    """`efth` on the commonest grid. Records on other grids are rebinned to it, and kept as they are too."""
    present = [
        (part.bands, part.density, rows, (rows >= 0) & np.isfinite(part.density[:, 0]))
        for part, rows in zip(parts, destinations, strict=True)
        if part.bands is not None and part.density is not None
    ]
    counts, by_key = Counter[bytes](), {bands.key: bands for bands, *_ in present}
    for bands, _, _, kept in present:
        counts[bands.key] += kept.sum()
    keys = sorted((key for key in counts if counts[key]), key=lambda key: (-counts[key], -len(key), key))
    grids = [by_key[key] for key in keys] or [_NOMINAL_BANDS]

    found = {"efth": np.full((size, grids[0].freq.size), np.nan), "rebinned": np.zeros(size, np.int8)}
    if len(grids) > 1:
        found["efth_native"] = np.full((size, max(bands.freq.size for bands in grids)), np.nan)
        found["grid"] = np.zeros(size, np.int32)
    for bands, density, rows, kept in present:
        if not kept.any():
            continue
        grid = keys.index(bands.key)
        found["efth"][rows[kept]] = bands.rebin(density[kept], grids[0]) if grid else density[kept]
        if grid:
            found["efth_native"][rows[kept], : bands.freq.size] = density[kept]
            found["grid"][rows[kept]], found["rebinned"][rows[kept]] = grid, 1
    return found, grids


def _moments(parts: Sequence[Records], destinations: list[Array], size: int, bands: Bands) -> Columns:
    """On the common grid: each band has the mean of what is rebinned into it, by energy."""
    directed = [
        (part, part.bands, part.density, rows)
        for part, rows in zip(parts, destinations, strict=True)
        if "a1" in part.columns and part.bands and part.density is not None
    ]
    found = {name: np.full((size, bands.freq.size), np.nan, np.float32) for name in MOMENTS if directed}
    for part, own, density, rows in directed:
        for name in MOMENTS:
            values = part.columns[name][rows >= 0]
            if own.key != bands.key:
                weight = np.nan_to_num(density[rows >= 0]) * np.isfinite(values)
                values = ratio(own.rebin(weight * np.nan_to_num(values), bands), own.rebin(weight, bands))
            found[name][rows[rows >= 0]] = values
    return found


def _native_axes(grids: list[Bands]) -> dict[str, tuple[Any, Any]]:
    if len(grids) == 1:
        return {}
    table = np.full((2, len(grids), max(bands.freq.size for bands in grids)), np.nan)
    for row, bands in enumerate(grids):
        table[:, row, : bands.freq.size] = bands.freq, bands.width
    return {"freq_native": (("grids", "band"), table[0]), "bandwidth_native": (("grids", "band"), table[1])}


def _site(harvests: Mapping[Found, Harvest], station: Station) -> dict[str, Any]:
    """The configuration wins; then the earliest file that says."""
    spans = {found: harvest.time[[0, -1]].tolist() for found, harvest in harvests.items() if harvest.parts}
    files = sorted(spans, key=spans.__getitem__)
    site: dict[str, Any] = {"utc_offset": 0.0, "station": _default_name(harvests)}
    for found in reversed(files):
        site |= harvests[found].site

    # A stored run states its clock, and its name is the user's choice rather than the provider's.
    named = [
        (harvests[f].site["station"], f)
        for f in files
        if harvests[f].site.keys() & {"station", "utc_offset"} == {"station"}
    ]
    furthest: dict[str, Found] = {}
    for name, found in named:
        for other_name, other in furthest.items():
            if other_name != name and spans[found][0] <= spans[other][1]:
                raise ConfigError(
                    f"{other.source.path} and {found.source.path} cover the same time at different stations"
                    f" ({other_name} and {name}); give each station a run of its own"
                )
        furthest[name] = max(found, furthest.get(name, found), key=lambda file: spans[file][1])
    if len(furthest) > 1:
        site["station"] = ", ".join(furthest)
        log.warning(
            "the files name more than one station (%s); their records are taken as one series",
            site["station"],
        )

    given = station.model_dump(exclude_unset=True, exclude_none=True)
    site |= {"station" if name == "name" else name: value for name, value in given.items()}
    # A file's name may hold bytes that are no text, which NetCDF could not store.
    return site | {"station": re.sub("[\0\ud800-\udfff]", "\ufffd", site["station"])}


def _default_name(harvests: Mapping[Found, Harvest]) -> str:
    if all(part.columns["simulated"].all() for harvest in harvests.values() for part in harvest.parts):
        return "simulated site"
    paths = sorted({found.source.stored.path for found in harvests})
    return paths[0].name.partition(".")[0] if len(paths) == 1 else Path(os.path.commonpath(paths)).name

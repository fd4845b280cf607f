"""Settle the station's name, place, depth and clock from the settings and from what the files say."""

import logging
import os
import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from twinsea.config.settings import Station
from twinsea.core.errors import ConfigError
from twinsea.ingest.inventory import InputFile
from twinsea.ingest.read_result import ReadResult

# A file's name may hold bytes that are no text, which NetCDF could not store.
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")

log = logging.getLogger(__name__)


class _Span(NamedTuple):
    first: datetime
    last: datetime


def settle_site(results: Mapping[InputFile, ReadResult], station: Station) -> dict[str, Any]:
    """`station` and `utc_offset`, and `latitude`, `longitude` and `depth` where they are known.

    A setting wins over the files, and an earlier file over a later one. Every file must have wave records.
    """
    spans = {file: _Span(*result.time[[0, -1]].tolist()) for file, result in results.items()}
    earliest_first = sorted(spans, key=spans.__getitem__)
    site: dict[str, Any] = {"utc_offset": 0.0, "station": _default_name(results)}
    for file in reversed(earliest_first):
        site |= results[file].site

    provider_names = {
        file: results[file].site["station"] for file in earliest_first if _is_named_by_provider(results[file])
    }
    stations = _stations_in_turn(provider_names, spans)
    if len(stations) > 1:
        site["station"] = ", ".join(stations)
        log.warning(
            "the files name more than one station (%s); their records are taken as one series",
            site["station"],
        )

    configured = station.model_dump(exclude_unset=True, exclude_none=True)
    if "name" in configured:
        configured["station"] = configured.pop("name")
    site |= configured
    site["station"] = _NOT_TEXT.sub("\ufffd", site["station"])
    return site


def _is_named_by_provider(result: ReadResult) -> bool:
    """A file that also states the station's clock is a stored run, and its name was the user's choice."""
    return "station" in result.site and "utc_offset" not in result.site


def _stations_in_turn(names: Mapping[InputFile, str], spans: Mapping[InputFile, _Span]) -> list[str]:
    """The different names of files in time order. They may follow one another, but must not overlap."""
    latest_file: dict[str, InputFile] = {}  # For each station, the file so far that ends last.
    for file, name in names.items():
        for other_name, other in latest_file.items():
            if other_name != name and spans[file].first <= spans[other].last:
                raise ConfigError(
                    f"{other.source.path} and {file.source.path} cover the same time at different stations"
                    f" ({other_name} and {name}); give each station a run of its own"
                )
        if name not in latest_file or spans[file].last >= spans[latest_file[name]].last:
            latest_file[name] = file
    return list(latest_file)


def _default_name(results: Mapping[InputFile, ReadResult]) -> str:
    """The name of the only file, or of the folder that holds them all."""
    parts = (part for result in results.values() for part in result.parts)
    if all(part.columns["simulated"].all() for part in parts):
        return "simulated site"
    paths = {file.source.stored.path for file in results}
    if len(paths) == 1:
        return paths.pop().name.partition(".")[0]
    return Path(os.path.commonpath(list(paths))).name

"""Settle the station's name, place and clock from the configuration and the files."""

import logging
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from twinsea.config import Config
from twinsea.core.errors import ConfigError
from twinsea.ingest.harvest import Harvest
from twinsea.readers.discovery import Found

log = logging.getLogger(__name__)


def settle_site(harvests: Mapping[Found, Harvest], config: Config) -> dict[str, Any]:
    """The configuration wins; then the earliest file that says."""
    spans = {
        found: (
            min(part.time.min() for part in harvest.parts),
            max(part.time.max() for part in harvest.parts),
        )
        for found, harvest in harvests.items()
        if harvest.parts
    }
    files = sorted(spans, key=lambda found: spans[found])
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

    given = config.station.model_dump(exclude_unset=True, exclude_none=True)
    site |= {"station" if name == "name" else name: value for name, value in given.items()}
    # A file's name may hold bytes that are no text, which NetCDF could not store.
    return site | {"station": re.sub("[\0\ud800-\udfff]", "\ufffd", site["station"])}


def _default_name(harvests: Mapping[Found, Harvest]) -> str:
    if all(part.columns["simulated"].all() for harvest in harvests.values() for part in harvest.parts):
        return "simulated site"
    paths = [found.source.path for found in harvests]
    return paths[0].name.partition(".")[0] if len(paths) == 1 else Path(os.path.commonpath(paths)).name

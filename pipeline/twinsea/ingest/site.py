"""Settle the station's name, place and clock from the configuration and the files."""

import logging
import os
from collections.abc import Mapping
from itertools import pairwise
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
    for (name, found), (other_name, other) in pairwise(named):
        if name != other_name and spans[other][0] <= spans[found][1]:
            raise ConfigError(
                f"{found.source.path} and {other.source.path} cover the same time at different stations"
                f" ({name} and {other_name}); give each station a run of its own"
            )
    if len(names := dict.fromkeys(name for name, _ in named)) > 1:
        site["station"] = ", ".join(names)
        log.warning(
            "the files name more than one station (%s); their records are taken as one series",
            site["station"],
        )

    given = config.station.model_dump(exclude_unset=True, exclude_none=True)
    return site | {"station" if name == "name" else name: value for name, value in given.items()}


def _default_name(harvests: Mapping[Found, Harvest]) -> str:
    if all(part.columns["simulated"].all() for harvest in harvests.values() for part in harvest.parts):
        return "simulated site"
    paths = [found.source.path for found in harvests]
    return paths[0].name.partition(".")[0] if len(paths) == 1 else Path(os.path.commonpath(paths)).name

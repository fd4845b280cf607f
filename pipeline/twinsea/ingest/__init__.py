"""Find the files, read them in parallel, and merge their records.

Raw samples stay in the task that reads them.
"""

import logging
import os
from collections.abc import Sequence
from typing import Any

import xarray as xr

from twinsea.config import ConfigLike, as_config
from twinsea.config.applied import READING, noting_settings
from twinsea.config.input import Input
from twinsea.config.settings import Station
from twinsea.execution.checksums import Checksums
from twinsea.execution.runner import Runner
from twinsea.ingest.account import account_of, nothing_readable, tell
from twinsea.ingest.doubts import reading_doubts
from twinsea.ingest.find import Inventory, discover
from twinsea.ingest.merge import merge
from twinsea.ingest.read import read_files
from twinsea.parsing.hints import Hints
from twinsea.stages.measure import Measure, measuring

log = logging.getLogger(__name__)


def read(
    paths: str | os.PathLike[str] | Sequence[str | os.PathLike[str]], config: ConfigLike = None
) -> xr.Dataset:
    """Read files, folders or patterns into a Dataset of spectra (`efth`) and record statistics.

    Defects, and files that are left out, are logged as warnings. No records at all raise `InputError`.
    """
    listed = [paths] if isinstance(paths, str | os.PathLike) else paths
    config = as_config(config).updated("input", paths=[os.fspath(path) for path in listed])
    with Runner(config.engine) as runner:
        records, account = ingest(
            discover(config.input), measuring(config), config.input, config.station, runner
        )
    for doubt in reading_doubts(account["inputs"], config.input):
        log.warning("%s", doubt)
    return noting_settings(records, config, READING)


def ingest(
    inventory: Inventory,
    measure: Measure,
    settings: Input,
    station: Station,
    runner: Runner,
    checksums: Checksums | None = None,
) -> tuple[xr.Dataset, dict[str, Any]]:
    """The records, and the account of the files as summary.json has it."""
    harvests = read_files(inventory.files, Hints.of(settings, station), measure, runner, checksums)
    with runner.step("merge"):
        account = account_of(inventory, harvests, checksums)
        if not any(harvest.parts for harvest in harvests.values()):
            raise nothing_readable(account, settings.paths)
        records, twice = merge({f: h for f, h in harvests.items() if not h.error}, station)
        account |= twice
    tell(account, int(records["rebinned"].sum()))
    return records, account

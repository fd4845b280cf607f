"""Find the files, read them in parallel, and merge their records.

Raw samples stay in the task that reads them.
"""

import logging
import os
from collections.abc import Sequence
from typing import Any

import xarray as xr

from twinsea.config import ConfigLike, as_config
from twinsea.config.applied import READING, with_applied_settings
from twinsea.config.input import Input
from twinsea.config.settings import Station
from twinsea.core.constant_columns import with_own_arrays
from twinsea.execution.runner import Runner
from twinsea.ingest.account import account_of, log_losses, nothing_readable
from twinsea.ingest.checksums import Checksums
from twinsea.ingest.doubts import reading_doubts
from twinsea.ingest.find import discover
from twinsea.ingest.inventory import Inventory
from twinsea.ingest.merge import merge
from twinsea.ingest.read import read_files
from twinsea.parsing.hints import Hints
from twinsea.stages.measure import Measure, make_measure

log = logging.getLogger(__name__)


def read(
    paths: str | os.PathLike[str] | Sequence[str | os.PathLike[str]], config: ConfigLike = None
) -> xr.Dataset:
    """Read wave files into one Dataset, with a row for each record.

    The format of each file is told by its content. Raw samples are cleaned and become spectra and wave
    statistics. Damage, and files that are left out, are logged as warnings of the logger `twinsea`.

    Parameters
    ----------
    paths
        Files, folders or patterns.
    config
        A `Config`, a mapping or a YAML file's path. Its `input`, `station`, `samples`, `spectrum`,
        `directions` and `engine` apply.

    Returns
    -------
    xarray.Dataset
        In time order, with `time` in UTC: `efth` in m²/Hz on `freq`, `hm0` in m, periods in s, directions in
        degrees, and `qc_flag`. What the files do not give is NaN. The records have not had `quality_control`.

    Raises
    ------
    InputError
        If no file gives a record. The message says why, for each file.

    Examples
    --------
    >>> import pathlib, twinsea
    >>> rows = ["time,Hs (cm),Tp (s)", "2024-03-01T00:00Z,152,7.1", "2024-03-01T01:00Z,160,7.4"]
    >>> _ = pathlib.Path("buoy.csv").write_text("\\n".join(rows) + "\\n")
    >>> twinsea.read("buoy.csv")["hm0"].values.round(2).tolist()
    [1.52, 1.6]
    """
    if isinstance(paths, str | os.PathLike):
        paths = [paths]
    config = as_config(config).updated("input", paths=[os.fspath(path) for path in paths])
    inventory = discover(config.input)
    with Runner(config.engine) as runner:
        records, account = ingest(inventory, make_measure(config), config.input, config.station, runner)
    for doubt in reading_doubts(account["inputs"], config.input):
        log.warning("%s", doubt)
    return with_own_arrays(with_applied_settings(records, config, READING))


def ingest(
    inventory: Inventory,
    measure: Measure,
    settings: Input,
    station: Station,
    runner: Runner,
    checksums: Checksums | None = None,
) -> tuple[xr.Dataset, dict[str, Any]]:
    """The records of all files, and the account of the files as summary.json has it."""
    results = read_files(inventory.files, Hints.of(settings, station), measure, runner, checksums)
    with runner.step("merge"):
        account = account_of(inventory, results, checksums)
        readable = {file: result for file, result in results.items() if not result.error}
        if not any(result.parts for result in readable.values()):
            raise nothing_readable(account, settings.paths)
        records, duplicates = merge(readable, station)
    account |= duplicates
    log_losses(account, rebinned=int(records["rebinned"].sum()))
    return records, account

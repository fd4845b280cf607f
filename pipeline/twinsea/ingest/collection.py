"""The whole of ingest, with an account of what became of each file."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from twinsea.config import Config, ConfigLike, as_config
from twinsea.core.clock import iso
from twinsea.core.errors import InputError
from twinsea.execution.runner import Runner
from twinsea.ingest.assembly import assemble
from twinsea.ingest.checksums import Checksums
from twinsea.ingest.duplicates import choose_records
from twinsea.ingest.files import read_files
from twinsea.ingest.harvest import Harvest
from twinsea.ingest.site import settle_site
from twinsea.readers.discovery import Found, Inventory, discover

_MOST_TOLD = 20  # Files named in the log or in an error; summary.json has them all.

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Ingested:
    records: xr.Dataset
    account: dict[str, Any]
    """`inputs`, `left_out`, `passed_over` and `duplicates`, as in summary.json."""


def read(
    paths: str | os.PathLike[str] | Sequence[str | os.PathLike[str]], config: ConfigLike = None
) -> xr.Dataset:
    """Read files, folders or patterns into a Dataset of spectra (`efth`) and record statistics.

    Defects, and files that are left out, are logged as warnings. No records at all raise `InputError`.
    """
    listed = [paths] if isinstance(paths, str | os.PathLike) else paths
    config = as_config(config).updated("input", paths=[os.fspath(path) for path in listed])
    with Runner(config.engine) as runner:
        return ingest(discover(config.input), config, runner, with_checksums=False).records


def ingest(inventory: Inventory, config: Config, runner: Runner, *, with_checksums: bool = True) -> Ingested:
    checksums = Checksums(inventory.sources, runner) if with_checksums else None
    harvests = read_files(inventory.files, config, runner, checksums)
    with runner.step("merge"):
        left_out = left_out_files(inventory, harvests)
        used = {found: harvest for found, harvest in harvests.items() if not harvest.error}
        named_parts = [(part, found.format_name) for found, harvest in used.items() for part in harvest.parts]
        if not named_parts:
            reasons = _abridged(
                [f"{path}: {why}" for path, why in (left_out or inventory.passed_over).items()]
            )
            raise InputError("\n".join(reasons or [f"{', '.join(config.input.paths)}: no files are there"]))
        parts, format_names = zip(*named_parts, strict=True)
        choice = choose_records(parts, format_names)
        records = assemble(parts, choice, settle_site(used, config))

    account = {
        "inputs": [describe_file(found, harvest, checksums) for found, harvest in used.items()],
        "left_out": [{"path": str(path), "reason": why} for path, why in left_out.items()],
        "passed_over": [{"path": str(path), "reason": why} for path, why in inventory.passed_over.items()],
        "duplicates": {"repeated": choice.repeated, "in_another_form": choice.in_another_form},
    }
    _tell(account, int(records["rebinned"].sum()))
    return Ingested(records, account)


def left_out_files(inventory: Inventory, harvests: Mapping[Found, Harvest]) -> dict[Path, str]:
    unread = {found.source.path: harvest.error for found, harvest in harvests.items() if harvest.error}
    return dict(sorted((inventory.left_out | unread).items()))


def describe_file(found: Found, harvest: Harvest, checksums: Checksums | None = None) -> dict[str, Any]:
    time = np.concatenate([np.empty(0, "datetime64[s]"), *(part.time for part in harvest.parts)])
    own, *companions = (
        {"path": str(source.path), "bytes": source.size, "sha256": checksums and checksums[source.path]}
        for source in found.sources
    )
    return own | {
        "format": found.format_name,
        "companions": companions,
        "simulated": any(np.nansum(part.columns["simulated"]) for part in harvest.parts),
        "records": time.size,
        "first": str(iso(time.min())) if time.size else None,
        "last": str(iso(time.max())) if time.size else None,
        "defects": harvest.defects.sentences(),
    }


def _tell(account: dict[str, Any], rebinned: int) -> None:
    lost = [f"{file['path']} is left out: {file['reason']}" for file in account["left_out"]]
    damaged = [
        f"{file['path']}: {'; '.join(file['defects'])}" for file in account["inputs"] if file["defects"]
    ]
    for line in (*_abridged(lost), *_abridged(damaged)):
        log.warning("%s", line)
    if twice := sum(account["duplicates"].values()):
        log.warning("%d records are in the input more than once, and are read once", twice)
    if rebinned:
        log.info(
            "%d records on other frequency grids are rebinned for efth, and analysed on their own", rebinned
        )


def _abridged(lines: list[str]) -> list[str]:
    return (
        lines
        if len(lines) <= _MOST_TOLD
        else [*lines[:_MOST_TOLD], f"and {len(lines) - _MOST_TOLD} more files"]
    )

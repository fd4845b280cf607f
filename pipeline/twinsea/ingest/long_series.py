"""Find and read the long series of `long_term.paths`, apart from the site's own records."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xarray as xr

from twinsea.config import Config
from twinsea.config.settings import Station
from twinsea.core.errors import InputError, message_of
from twinsea.core.messages import Message
from twinsea.engineering.long_term import as_long_series
from twinsea.execution.runner import Runner
from twinsea.ingest import ingest
from twinsea.ingest.checksums import Checksums
from twinsea.ingest.doubts import reading_doubts
from twinsea.ingest.find import discover
from twinsea.ingest.inventory import Inventory
from twinsea.stages.measure import make_measure
from twinsea.stages.qc import apply_quality_control, quality_warnings, require_usable, without_stray_dates

# The long series lies elsewhere, so the site's name, position and depth are not its own.
_SHARED_STATION_KEYS = {"utc_offset", "sensor_height", "magnetic_declination"}


@dataclass(frozen=True)
class LongSeries:
    records: xr.Dataset | None
    """As `as_long_series` gives them; None if none could be read."""
    account: dict[str, Any]
    """Its `inputs` and `left_out`, as summary.json has them."""
    warnings: list[str]
    error: str = ""


def discover_inputs(config: Config) -> tuple[Inventory, Inventory]:
    """The files of the site's records, and those of the long series, which may be none.

    Where one's folder holds the other's files, those are not read twice: a hindcast would otherwise fill the
    gaps of the measurements. The very same files may serve both, with other columns or stations.
    """
    inventory = discover(config.input, config.output_folder, config.engine.workers)
    if not config.long_term.paths:
        return inventory, Inventory()
    long_inventory = discover(config.long_term.as_input, config.output_folder, config.engine.workers)
    own = _stored_paths(inventory)
    long = _stored_paths(long_inventory)
    if long < own:
        _pass_over(inventory, long, "it is of the long series")
    elif own < long:
        _pass_over(long_inventory, own, "it is of the site's records")
    return inventory, long_inventory


def _stored_paths(inventory: Inventory) -> set[Path]:
    return {file.source.stored.path for file in inventory.files}


def _pass_over(inventory: Inventory, paths: set[Path], reason: str) -> None:
    inventory.passed_over |= dict.fromkeys(sorted(paths), reason)
    inventory.files = [file for file in inventory.files if file.source.stored.path not in paths]


def read_long_series(
    inventory: Inventory, config: Config, runner: Runner, checksums: Checksums
) -> LongSeries | None:
    """None if there is no long series. One that cannot be read must not cost the site's own results."""
    if not config.long_term.paths:
        return None
    settings = config.long_term.as_input
    station = Station(**config.station.model_dump(include=_SHARED_STATION_KEYS, exclude_unset=True))
    measure = make_measure(config.model_copy(update={"input": settings, "station": station}))
    try:
        records, account = ingest(inventory, measure, settings, station, runner, checksums)
        with runner.timing("quality control"):
            records = apply_quality_control(records, config.qc)
            require_usable(records, ", ".join(settings.paths))
    except InputError as error:
        return LongSeries(None, {"inputs": [], "left_out": []}, [], _with_own_section(message_of(error)))

    warnings = [*quality_warnings(records, account["inputs"]), *reading_doubts(account["inputs"], settings)]
    left_out = [file | {"reason": _with_own_section(file["reason"])} for file in account["left_out"]]
    return LongSeries(
        as_long_series(without_stray_dates(records), config.long_term),
        {"inputs": account["inputs"], "left_out": left_out},
        list(map(_with_own_section, warnings)),
    )


def _with_own_section(text: str) -> str:
    """The readers name their settings as those of `input`."""
    if "input." not in text:
        return text
    return Message("{text} (for the long series, write long_term in place of input)", text=text)

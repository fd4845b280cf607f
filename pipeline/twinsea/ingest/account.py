"""What became of each file: for summary.json, the log and `twinsea inspect`."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from twinsea.config import Config
from twinsea.config.settings import Engine
from twinsea.core.clock import epoch_seconds, iso
from twinsea.core.errors import InputError
from twinsea.execution.checksums import Checksums
from twinsea.execution.runner import Runner
from twinsea.ingest.find import Found, Inventory, discover
from twinsea.ingest.merge_duplicates import stacked
from twinsea.ingest.read import read_files
from twinsea.ingest.read_task import Harvest
from twinsea.parsing.hints import Hints
from twinsea.schema.codes import aggregate, count_tests, is_usable, with_no_data
from twinsea.schema.parts import Records
from twinsea.schema.read_as import SOURCES
from twinsea.stages.measure import measuring

_NOT_STORED = {"by_position", "is_pressure", "pressure_kind", "columns"}
_UNCONVERTED = {"m", "s", "m/s", "deg"}
_MOST_TOLD = 20  # Files named in the log or in an error; summary.json has them all.


log = logging.getLogger(__name__)


def account_of(
    inventory: Inventory, harvests: Mapping[Found, Harvest], checksums: Checksums | None = None
) -> dict[str, Any]:
    unread = {found.source.path: harvest for found, harvest in harvests.items() if harvest.error}
    unread |= {
        path: Harvest(error=reason) for path, reason in inventory.left_out.items() if path not in unread
    }
    return {
        "inputs": [_describe(f, harvest, checksums) for f, harvest in harvests.items() if not harvest.error],
        "left_out": [
            {"path": str(path), "reason": unread[path].error}
            | ({"settings": unread[path].asked} if unread[path].asked else {})
            for path in sorted(unread)
        ],
        "passed_over": [{"path": str(path), "reason": why} for path, why in inventory.passed_over.items()],
    }


def survey(config: Config) -> dict[str, Any]:
    """The account without a run. Each input also has its `site`, further `facts` and its `plan`."""
    inventory = discover(config.input)
    with Runner(Engine()) as runner:
        harvests = read_files(
            inventory.files, Hints.of(config.input, config.station), measuring(config), runner
        )
    account = account_of(inventory, harvests)
    for file, harvest in zip(account["inputs"], (h for h in harvests.values() if not h.error), strict=True):
        file |= {"site": harvest.site, "facts": [*_facts(harvest.parts)] if harvest.parts else []}
        file["defects"] += _record_defects(harvest.parts) if harvest.parts else ()
    plans = {str(found.source.path): harvest.read_as for found, harvest in harvests.items()}
    for file in (*account["inputs"], *account["left_out"]):
        file["plan"] = plans.get(file["path"], {})
    return account


def nothing_readable(account: dict[str, Any], paths: Sequence[str]) -> InputError:
    reasons = [f"{file['path']}: {file['reason']}" for file in account["left_out"] or account["passed_over"]]
    reasons += [
        f"{file['path']}: "
        + (
            "it holds wind or current but no waves. If a column is a height, set input.columns.hm0"
            + "".join(f"; {question['cause']}" for question in file["read_as"].get("open", ())[:3])
            if file["weather_rows"]
            else "it holds no whole record"
        )
        for file in account["inputs"]
    ]
    return InputError("\n".join(_abridged(reasons) or [f"{', '.join(paths)}: no files are there"]))


def how_read(read_as: dict[str, Any]) -> Iterator[str]:
    """For `twinsea inspect`. Where its table of columns shows a unit, only a conversion is told here."""
    tabled = {row["heading"] for row in read_as.get("columns", ()) if row.get("unit") in _UNCONVERTED}
    if read_as.get("time"):
        yield f"time from {', '.join(read_as['time'])}" + f", dates as {read_as.get('date_order')}" * (
            "date_order" in read_as
        )
    if "start" in read_as:
        yield f"start {SOURCES[read_as['start']]}"
    yield f"zone {read_as['zone']['value']}, {SOURCES[read_as['zone']['from']]}"
    for unit in read_as.get("units", ()):
        if unit["of"] not in tabled:
            yield f"{unit['of']} in {unit['value']}, {SOURCES[unit['from']]}"
    yield from [f"station {read_as.get('station')}"] * ("station" in read_as)
    yield from read_as.get("notes", ())
    if read_as.get("ignored"):
        yield f"ignored: {', '.join(read_as['ignored'])}"


def _facts(parts: list[Records]) -> Iterator[str]:
    steps = np.diff(np.unique(np.concatenate([epoch_seconds(part.time) for part in parts])))
    if steps.size:
        yield f"usually {np.median(steps) / 60:g} minutes apart, and at most {steps.max() / 60:g}"
    for bands in {part.bands.key: part.bands for part in parts if part.bands}.values():
        yield f"{bands.freq.size} bands from {bands.freq[0]:g} to {bands.freq[-1]:g} Hz"
    if not any(part.bands for part in parts):
        yield "no spectra, so these records get statistics but no fit"
    hm0 = stacked(parts, "hm0")[is_usable(aggregate(stacked(parts, "qc_tests").astype(np.int32)))]
    if np.isfinite(hm0).any():
        yield f"Hm0 from {np.nanmin(hm0):.2f} to {np.nanmax(hm0):.2f} m"


def _record_defects(parts: list[Records]) -> Iterator[str]:
    tests = with_no_data(stacked(parts, "qc_tests").astype(np.int32), stacked(parts, "hm0"))
    for name, count in count_tests(tests).items():
        yield f"records marked {name}: {count}"
    for kind in ("missing", "stuck", "spiky"):
        if count := np.nansum(stacked(parts, f"samples_{kind}")):
            yield f"{kind} samples: {count:.0f}"


def _describe(found: Found, harvest: Harvest, checksums: Checksums | None) -> dict[str, Any]:
    time = harvest.time
    weather = np.concatenate([time[:0], *(part.time for part in harvest.weather)]).astype(time.dtype)
    own, *companions = (
        {
            "path": str(source.path),
            "bytes": source.size,
            "sha256": checksums and checksums[source.stored.path],
        }
        for source in found.sources
    )
    return own | {
        "format": found.format_name,
        "companions": companions,
        "simulated": any(np.nansum(part.columns["simulated"]) for part in harvest.parts),
        "modelled": any(np.any(part.columns["modelled"]) for part in harvest.parts),
        "read_as": {key: value for key, value in harvest.read_as.items() if key not in _NOT_STORED},
        "weather_rows": sum(len(part.time) for part in harvest.weather),
        "weather_span": [str(iso(weather.min())), str(iso(weather.max()))] if weather.size else None,
        "records": time.size,
        "first": str(iso(time.min())) if time.size else None,
        "last": str(iso(time.max())) if time.size else None,
        "defects": harvest.defects.sentences(),
    }


def tell(account: dict[str, Any], rebinned: int) -> None:
    lost = [f"{file['path']} is left out: {file['reason']}" for file in account["left_out"]]
    damaged = [
        f"{file['path']}: {'; '.join(file['defects'])}" for file in account["inputs"] if file["defects"]
    ]
    for line in (*_abridged(lost), *_abridged(damaged)):
        log.warning("%s", line)
    if twice := sum(account["duplicates"].values()):
        log.warning("%d records are in the input more than once, and are read once", twice)
    if account["conflicts"]:
        log.warning(
            "%d records share a time with another that differs; the higher of each is kept, as suspect",
            account["conflicts"],
        )
    if rebinned:
        log.info("%d records on other grids are rebinned for efth, and analysed on their own", rebinned)


def _abridged(lines: list[str]) -> list[str]:
    return lines[:_MOST_TOLD] + [f"and {len(lines) - _MOST_TOLD} more files"] * (len(lines) > _MOST_TOLD)

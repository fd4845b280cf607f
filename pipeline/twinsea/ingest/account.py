"""What became of each file, for summary.json and the log."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from twinsea.core.clock import iso
from twinsea.core.errors import InputError
from twinsea.core.messages import Message, about, joined_as_lines, joined_by_semicolons
from twinsea.ingest.checksums import Checksums
from twinsea.ingest.inventory import InputFile, Inventory
from twinsea.ingest.read_result import ReadResult
from twinsea.parsing.source import Source

# Keys of `read_as` that serve only the reading itself, or `twinsea inspect`.
_NOT_STORED = {"by_position", "is_pressure", "pressure_kind", "columns"}
_MOST_FILES_NAMED = 20  # In the log or in an error; summary.json has them all.
_MOST_QUESTIONS_NAMED = 3

log = logging.getLogger(__name__)


def account_of(
    inventory: Inventory, results: Mapping[InputFile, ReadResult], checksums: Checksums | None = None
) -> dict[str, Any]:
    """The `inputs`, `left_out` and `passed_over` of summary.json."""
    unread = {path: ReadResult(error=reason) for path, reason in inventory.left_out.items()}
    inputs = []
    for file, result in results.items():
        if result.error:
            unread[file.source.path] = result
        else:
            inputs.append(_describe_input(file, result, checksums))

    left_out = []
    for path in sorted(unread):
        entry: dict[str, Any] = {"path": str(path), "reason": unread[path].error}
        if unread[path].suggested_settings:
            entry["settings"] = unread[path].suggested_settings
        left_out.append(entry)
    passed_over = [{"path": str(path), "reason": reason} for path, reason in inventory.passed_over.items()]
    return {"inputs": inputs, "left_out": left_out, "passed_over": passed_over}


def _describe_input(file: InputFile, result: ReadResult, checksums: Checksums | None) -> dict[str, Any]:
    time = result.time
    weather_span = None
    weather_time = np.concatenate([time[:0], *(part.time for part in result.weather)]).astype(time.dtype)
    if weather_time.size:
        weather_span = [str(iso(weather_time.min())), str(iso(weather_time.max()))]
    return _describe_source(file.source, checksums) | {
        "format": file.format_name,
        "companions": [_describe_source(source, checksums) for source in file.source.companions.values()],
        "simulated": any(part.columns["simulated"].any() for part in result.parts),
        "modelled": any(part.columns["modelled"].any() for part in result.parts),
        "read_as": {key: value for key, value in result.read_as.items() if key not in _NOT_STORED},
        "weather_rows": weather_time.size,
        "weather_span": weather_span,
        "records": time.size,
        "first": str(iso(time[0])) if time.size else None,
        "last": str(iso(time[-1])) if time.size else None,
        "defects": result.defects.sentences(),
    }


def _describe_source(source: Source, checksums: Checksums | None) -> dict[str, Any]:
    checksum = checksums[source.stored.path] if checksums else None
    return {"path": str(source.path), "bytes": source.size, "sha256": checksum}


def nothing_readable(account: dict[str, Any], paths: Sequence[str]) -> InputError:
    """The error for an input with no wave record. It gives each file's reason."""
    unread = account["left_out"] or account["passed_over"]
    reasons: list[str] = [about(file["path"], file["reason"]) for file in unread]
    reasons += [about(file["path"], _why_no_waves(file)) for file in account["inputs"]]
    if not reasons:
        return InputError(Message("{paths}: no files are there", paths=", ".join(paths)))
    return InputError(joined_as_lines(_abridged(reasons)))


def _why_no_waves(file: dict[str, Any]) -> str:
    if not file["weather_rows"]:
        return Message("it holds no whole record")
    questions = file["read_as"].get("open", ())[:_MOST_QUESTIONS_NAMED]
    cause = Message("it holds wind or current but no waves. If a column is a height, set input.columns.hm0")
    return joined_by_semicolons([cause, *(question["cause"] for question in questions)])


def log_losses(account: dict[str, Any], rebinned: int) -> None:
    """Warn of files that were left out or damaged, and of records that were in the input twice."""
    left_out = [f"{file['path']} is left out: {file['reason']}" for file in account["left_out"]]
    damaged = [
        f"{file['path']}: {'; '.join(file['defects'])}" for file in account["inputs"] if file["defects"]
    ]
    for line in (*_abridged(left_out), *_abridged(damaged)):
        log.warning("%s", line)
    duplicates = sum(account["duplicates"].values())
    if duplicates:
        log.warning("%d records are in the input more than once, and are read once", duplicates)
    if account["conflicts"]:
        log.warning(
            "%d records share a time with another that differs; the higher of each is kept, as suspect",
            account["conflicts"],
        )
    if rebinned:
        log.info("%d records on other grids are rebinned for efth, and analysed on their own", rebinned)


def _abridged(lines: list[str]) -> list[str]:
    if len(lines) <= _MOST_FILES_NAMED:
        return lines
    return [
        *lines[:_MOST_FILES_NAMED],
        Message("and {count} more files", count=len(lines) - _MOST_FILES_NAMED),
    ]

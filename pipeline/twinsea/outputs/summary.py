"""summary.json: what a run read, with which settings, and what became of the records."""

import json
import logging
from pathlib import Path
from typing import Any

import xarray as xr

from twinsea.core.clock import iso
from twinsea.core.errors import InputError
from twinsea.core.messages import recipes_of_messages, without_messages
from twinsea.core.provenance import (
    FORMAT_VERSION,
    NOTICES,
    check_format_version,
    is_modelled,
    is_simulated,
    origin_of,
)
from twinsea.core.results_folder import LONG_TERM
from twinsea.version import __version__

_REQUIRED_KEYS = ("configuration", "counts", "studies", "inputs", "outputs")
_MOST_WARNINGS_LOGGED = 20

log = logging.getLogger(__name__)


def heading(records: xr.Dataset) -> dict[str, Any]:
    """What every JSON file of a run starts with."""
    content = {
        "format_version": FORMAT_VERSION,
        "twinsea_version": __version__,
        "simulated": is_simulated(records),
        "modelled": is_modelled(records),
    }
    origin = origin_of(records)
    if origin:
        content["notice"] = NOTICES[origin]
    time = records["time"].values
    return content | {
        "station": str(records["station"].values),
        "first": str(iso(time[0])),
        "last": str(iso(time[-1])),
    }


def origin_of_table(name: str, origin_of_records: str, summary: dict[str, Any]) -> str:
    """A table of the long term has an origin of its own."""
    return str(summary["long_term"]["origin"]) if name.startswith(LONG_TERM) else origin_of_records


def with_message_recipes(summary: dict[str, Any], in_tables: list[str]) -> dict[str, Any]:
    """The summary in plain text, with what the report needs to translate its messages and the tables'.

    That is added as `messages`: the template and the values of each message, by its text.
    """
    recipes = summary.get("messages", {}) | recipes_of_messages([summary, in_tables])
    plain: dict[str, Any] = without_messages(summary)
    return plain | {"messages": dict(sorted(recipes.items()))}


def log_warnings(summary: dict[str, Any]) -> None:
    warnings = summary["warnings"]
    for warning in warnings[:_MOST_WARNINGS_LOGGED]:
        log.warning("%s", warning)
    if len(warnings) > _MOST_WARNINGS_LOGGED:
        log.warning("summary.json has %d more warnings", len(warnings) - _MOST_WARNINGS_LOGGED)


def write_json(path: Path, content: dict[str, Any]) -> None:
    text = json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False)
    # A file name that is not valid Unicode keeps its odd bytes as escapes.
    path.write_bytes(text.encode(errors="backslashreplace") + b"\n")


def read_summary(path: Path) -> dict[str, Any]:
    try:
        summary: dict[str, Any] = json.loads(path.read_bytes())
        check_format_version(summary["format_version"], str(path))
        for key in _REQUIRED_KEYS:
            if key not in summary:
                raise ValueError(f"it has no {key}")
    except (OSError, ValueError, KeyError, TypeError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path}: not the summary of a finished run ({cause})") from None
    return summary

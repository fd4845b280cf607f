"""summary.json: what a run read, with which settings, and what became of the records."""

import json
from pathlib import Path
from typing import Any

import xarray as xr

from twinsea.core.clock import iso
from twinsea.core.errors import InputError
from twinsea.core.provenance import (
    FORMAT_VERSION,
    NOTICES,
    check_format_version,
    is_modelled,
    is_simulated,
    origin_of,
)
from twinsea.version import __version__


def heading(records: xr.Dataset) -> dict[str, Any]:
    """What every JSON file of a run starts with."""
    origin = origin_of(records)
    return {
        "format_version": FORMAT_VERSION,
        "twinsea_version": __version__,
        "simulated": is_simulated(records),
        "modelled": is_modelled(records),
        **({"notice": NOTICES[origin]} if origin else {}),
        "station": str(records["station"].values),
        "first": str(iso(records["time"].values[0])),
        "last": str(iso(records["time"].values[-1])),
    }


def write_json(path: Path, content: dict[str, Any]) -> None:
    # A file name that is not valid Unicode keeps its odd bytes as escapes.
    text = json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False)
    path.write_bytes(text.encode(errors="backslashreplace") + b"\n")


def read_summary(path: Path) -> dict[str, Any]:
    try:
        summary: dict[str, Any] = json.loads(path.read_bytes())
        check_format_version(summary["format_version"], str(path))
        if absent := [
            key for key in ("configuration", "counts", "studies", "inputs", "outputs") if key not in summary
        ]:
            raise ValueError(f"it has no {absent[0]}")
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path}: not the summary of a finished run ({getattr(error, 'strerror', error)})"
        ) from None
    return summary

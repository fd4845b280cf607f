"""summary.json: what a run read, with which settings, and what became of the records."""

import json
from enum import IntEnum
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from twinsea.config import Config, as_config
from twinsea.core.clock import iso
from twinsea.core.errors import InputError
from twinsea.core.provenance import FORMAT_VERSION, SIMULATED_NOTICE, check_format_version
from twinsea.schema.codes import count_tests, is_usable
from twinsea.schema.records import RECORD_VARIABLES
from twinsea.version import __version__

_COUNTED = (
    "qc_flag",
    "basis",
    "dof_source",
    "peak_status",
    "split_method",
    "fit_status",
    "sea_kind",
    "gamma_edge",
    "status_refined",
    "best_model",
)


def is_simulated(records: xr.Dataset) -> bool:
    return bool(records["simulated"].values.any())


def heading(records: xr.Dataset) -> dict[str, Any]:
    """What every JSON file of a run starts with."""
    simulated = is_simulated(records)
    return {
        "format_version": FORMAT_VERSION,
        "twinsea_version": __version__,
        "simulated": simulated,
        **({"notice": SIMULATED_NOTICE} if simulated else {}),
        "station": str(records["station"].values),
        "first": str(iso(records["time"].values[0])),
        "last": str(iso(records["time"].values[-1])),
    }


def summarise(
    records: xr.Dataset, config: Config, account: dict[str, Any], findings: dict[str, Any]
) -> dict[str, Any]:
    usable = is_usable(records["qc_flag"].values)
    counts: dict[str, Any] = {
        "records": usable.size,
        "usable": int(usable.sum()),
        "rebinned": int(records["rebinned"].values.sum()),
        "qc_tests": count_tests(records["qc_tests"].values),
    }
    for name in _COUNTED:
        codes = RECORD_VARIABLES[name].codes
        if name in records and codes and issubclass(codes, IntEnum):
            found = zip(*np.unique(records[name].values, return_counts=True), strict=True)
            counts[name] = {codes(code).name.lower(): int(count) for code, count in found}
    difference = (records["hm0"].values - records["hm0_provider"].values)[
        usable & np.isfinite(records["efth"].values[:, 0])
    ]
    return heading(records) | {
        "band": records["freq"].values[[0, -1]].tolist(),
        "counts": counts,
        "hm0_minus_provider": _spread(difference[np.isfinite(difference)]),
        **account,
        "studies": findings,
        "configuration": config.model_dump(mode="json"),
    }


def _spread(values: np.ndarray) -> dict[str, float] | None:
    return (
        {"count": values.size, "mean": float(values.mean()), "largest": float(np.abs(values).max())}
        if values.size
        else None
    )


def write_json(path: Path, content: dict[str, Any]) -> None:
    # A file name that is not valid Unicode keeps its odd bytes as escapes.
    text = json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False)
    path.write_bytes(text.encode(errors="backslashreplace") + b"\n")


def read_summary(path: Path) -> dict[str, Any]:
    try:
        summary: dict[str, Any] = json.loads(path.read_bytes())
        check_format_version(summary["format_version"], str(path))
        if absent := [key for key in ("configuration", "counts", "studies", "inputs") if key not in summary]:
            raise ValueError(f"it has no {absent[0]}")
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path}: not the summary of a finished run ({getattr(error, 'strerror', error)})"
        ) from None
    return summary


def stored_config(summary: dict[str, Any]) -> Config:
    return as_config(summary["configuration"])

"""What became of the records, for summary.json."""

from enum import IntEnum
from typing import Any

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.schema.codes import count_tests, is_usable
from twinsea.schema.records import RECORD_VARIABLES

# The variables for which the records of each code are counted.
_CODED_VARIABLES = (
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
    "north",
    "dir_source",
    "systems_status",
)


def count_records(records: xr.Dataset) -> dict[str, Any]:
    """The entries `band`, `place`, `counts` and `hm0_minus_provider` of summary.json."""
    usable = is_usable(records["qc_flag"].values)
    counts: dict[str, Any] = {
        "records": usable.size,
        "usable": int(usable.sum()),
        "rebinned": int(records["rebinned"].values.sum()),
        "grids": len(np.unique(records["grid"].values[usable])) if "grid" in records else 1,
        "qc_tests": count_tests(records["qc_tests"].values),
    }
    for name in _CODED_VARIABLES:
        codes = RECORD_VARIABLES[name].codes
        if name in records and codes and issubclass(codes, IntEnum):
            counts[name] = _count_by_code(records[name].values, codes)
    return {
        "band": records["freq"].values[[0, -1]].tolist(),
        "place": place_of(records),
        "counts": counts,
        "hm0_minus_provider": _hm0_minus_provider(records, usable),
    }


def place_of(records: xr.Dataset) -> dict[str, Any]:
    """The station's position, and the depths of its usable records in m. What is not known is None."""
    depths = records["dpt"].values[is_usable(records["qc_flag"].values)]
    depths = depths[np.isfinite(depths)]
    depth = None
    if depths.size:
        depth = {"mean": float(depths.mean()), "least": float(depths.min()), "greatest": float(depths.max())}
    latitude, longitude = (
        float(records[name]) if name in records.coords else None for name in ("lat", "lon")
    )
    return {"latitude": latitude, "longitude": longitude, "depth": depth}


def _count_by_code(values: Array, codes: type[IntEnum]) -> dict[str, int]:
    present, counts = np.unique(values, return_counts=True)
    return {codes(code).name.lower(): int(count) for code, count in zip(present, counts, strict=True)}


def _hm0_minus_provider(records: xr.Dataset, usable: Array) -> dict[str, float] | None:
    """How the Hm0 of usable spectra differs from the provider's own, in m; None if no record has both."""
    difference = records["hm0"].values - records["hm0_provider"].values
    has_spectrum = np.isfinite(records["efth"].values[:, 0])
    difference = difference[usable & has_spectrum & np.isfinite(difference)]
    if not difference.size:
        return None
    return {
        "count": difference.size,
        "mean": float(difference.mean()),
        "largest": float(abs(difference).max()),
    }

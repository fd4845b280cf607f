"""What became of the records, for summary.json."""

from enum import IntEnum
from typing import Any

import numpy as np
import xarray as xr

from twinsea.schema.codes import count_tests, is_usable
from twinsea.schema.records import RECORD_VARIABLES

_COUNTED = (
    "qc_flag basis dof_source peak_status split_method fit_status sea_kind gamma_edge status_refined"
    " best_model north dir_source systems_status"
)


def count_records(records: xr.Dataset) -> dict[str, Any]:
    usable = is_usable(records["qc_flag"].values)
    counts: dict[str, Any] = {
        "records": usable.size,
        "usable": int(usable.sum()),
        "rebinned": int(records["rebinned"].values.sum()),
        "grids": len(np.unique(records["grid"].values[usable])) if "grid" in records else 1,
        "qc_tests": count_tests(records["qc_tests"].values),
    }
    for name in _COUNTED.split():
        codes = RECORD_VARIABLES[name].codes
        if name in records and codes and issubclass(codes, IntEnum):
            found = zip(*np.unique(records[name].values, return_counts=True), strict=True)
            counts[name] = {codes(code).name.lower(): int(count) for code, count in found}
    excess = records["hm0"].values - records["hm0_provider"].values
    excess = excess[usable & np.isfinite(records["efth"].values[:, 0] + excess)]
    spread = excess.size and {
        "count": excess.size,
        "mean": float(excess.mean()),
        "largest": float(abs(excess).max()),
    }
    return {
        "band": records["freq"].values[[0, -1]].tolist(),
        "counts": counts,
        "hm0_minus_provider": spread or None,
    }

"""CSV tables: UTF-8, one header row, and an empty cell for no value.

No cell holds a user's text, so none can become a formula in a spreadsheet.
"""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import iso
from twinsea.schema.codes import describe_tests
from twinsea.schema.records import RECORD_VARIABLES

_NUMERIC_CODES = ("qc_flag", "qc_tests")
_BLOCK_ROWS = 2000


def write_csv(path: Path, table: Columns | pd.DataFrame, *, simulated: bool) -> None:
    """Formats a block of rows in one call: pandas' writer took five times as long."""
    columns = {str(name): np.asarray(values) for name, values in table.items()}
    size = len(next(iter(columns.values())))
    if simulated:
        columns["origin"] = np.full(size, "simulated", object)
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(columns) + "\n")
        for start in range(0, size, _BLOCK_ROWS):
            file.write(_rows([values[start : start + _BLOCK_ROWS] for values in columns.values()]))


def _rows(columns: list[Array]) -> str:
    filled = [values.dtype.kind != "f" or not np.isnan(values).all() for values in columns]
    layout = (
        ("%.7g" if values.dtype.kind == "f" else "%s") * used
        for values, used in zip(columns, filled, strict=True)
    )
    cells = np.stack(
        [values.astype(object) for values, used in zip(columns, filled, strict=True) if used], -1
    )
    text = ((",".join(layout) + "\n") * len(cells)) % tuple(cells.ravel())
    return text.replace(",nan", ",")


def record_table(records: xr.Dataset, names: Iterable[str]) -> Columns:
    """Time and those of `names` that the run made, with reason codes as words."""
    table = {"time": iso(records["time"].values)}
    for name in names:
        if name not in records:
            continue
        values, codes = records.variables[name].values, RECORD_VARIABLES[name].codes
        if codes is None or name in _NUMERIC_CODES:
            table[name] = values
        else:
            found, place = np.unique(values, return_inverse=True)
            table[name] = np.array([str(codes(int(code)).name).lower() for code in found], object)[place]
        if name == "qc_tests":
            found, place = np.unique(values, return_inverse=True)
            table["qc_reason"] = np.array([describe_tests(int(tests)) for tests in found], object)[place]
    return table

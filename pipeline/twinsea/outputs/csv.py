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
from twinsea.core.errors import InputError
from twinsea.schema.codes import describe_tests
from twinsea.schema.records import RECORD_VARIABLES
from twinsea_kernels.text import csv_rows

_NUMERIC_CODES = ("qc_flag", "qc_tests")
_BLOCK_ROWS = 4096


def write_csv(path: Path, table: Columns | pd.DataFrame, *, simulated: bool) -> None:
    columns = {str(name): np.asarray(values) for name, values in table.items()}
    size = len(next(iter(columns.values())))
    if simulated:
        columns["origin"] = np.full(size, "simulated", object)
    with path.open("wb") as file:
        file.write(",".join(columns).encode() + b"\n")
        for start in range(0, size, _BLOCK_ROWS):
            file.write(_rows([values[start : start + _BLOCK_ROWS] for values in columns.values()]).data)


def read_csv(path: Path) -> pd.DataFrame:
    try:
        return pd.read_csv(path).drop(columns="origin", errors="ignore")
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: not a table of a finished run ({error})") from None


def _rows(columns: list[Array]) -> Array:
    is_word = np.array([values.dtype.kind in "OU" for values in columns], np.int64)
    cells, words = np.empty((len(columns[0]), len(columns))), [""]
    for index, values in enumerate(columns):
        if is_word[index]:
            places, distinct = pd.factorize(values)
            cells[:, index] = places + len(words)
            words += distinct.tolist()
        else:
            cells[:, index] = values
    return csv_rows(cells, is_word, np.array(words, "S").view(np.uint8).reshape(len(words), -1))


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

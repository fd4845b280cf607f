"""CSV tables: UTF-8, one header row, and an empty cell for no value.

A user's text is quoted where it must be, and never starts as a spreadsheet's formula would.
"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import iso
from twinsea.core.errors import InputError
from twinsea.schema.codes import North, SystemKind, describe_tests
from twinsea.schema.records import EACH_SYSTEM, RECORD_VARIABLES
from twinsea_kernels.text import csv_rows

_NUMERIC_CODES = ("qc_flag", "qc_tests")
_USERS_TEXT = ["operation", "stopped_by", "reason"]
_BLOCK_ROWS = 4096


def write_csv(path: Path, table: Columns | pd.DataFrame, *, origin: str) -> None:
    columns = {str(name): np.asarray(values) for name, values in table.items()}
    columns |= {name: iso(values).astype("S") for name, values in columns.items() if values.dtype.kind == "M"}
    size = len(next(iter(columns.values())))
    if origin:
        columns["origin"] = np.full(size, origin, object)
    with path.open("wb") as file:
        file.write(b",".join(map(_cell, columns)) + b"\n")
        for start in range(0, size, _BLOCK_ROWS):
            file.write(_rows([values[start : start + _BLOCK_ROWS] for values in columns.values()]).data)


def _cell(value: object) -> bytes:
    text = str(value)
    if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")):
        text = f"'{text}"
    if re.search(r'[",;\t\r\n]', text):
        text = '"' + text.replace('"', '""') + '"'
    return text.encode(errors="replace")


def read_csv(path: Path) -> pd.DataFrame:
    try:
        table = pd.read_csv(
            path, dtype=dict.fromkeys(_USERS_TEXT, str), keep_default_na=False, na_values=[""]
        )
        for name in table.columns.intersection(_USERS_TEXT):
            table[name] = table[name].fillna("").str.replace(r"^'(?=\s*[-=+@]|[\t\r])", "", regex=True)
        for name in (
            name for name in ("time", "start", "end") if name in table and table[name].dtype.kind not in "if"
        ):
            table[name] = table[name].str.rstrip("Z").to_numpy().astype("datetime64[s]")
        return table.drop(columns="origin", errors="ignore")
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: not a table of a finished run ({error})") from None


def _rows(columns: list[Array]) -> Array:
    is_word = np.array([values.dtype.kind in "OUS" for values in columns], np.int64)
    cells, words = np.empty((len(columns[0]), len(columns))), [b""]
    for index, values in enumerate(columns):
        if values.dtype.kind == "S":  # Our own times, which need no guard and are all different.
            cells[:, index] = np.arange(len(values)) + len(words)
            words += values.tolist()
        elif is_word[index]:
            places, distinct = pd.factorize(values)
            cells[:, index] = places + len(words)
            words += map(_cell, distinct)
        else:
            cells[:, index] = values
    return csv_rows(cells, is_word, np.array(words, "S").view(np.uint8).reshape(len(words), -1))


def record_table(records: xr.Dataset, names: Iterable[str]) -> Columns:
    """Time and those of `names` that the run made, with reason codes as words."""
    table = {"time": records["time"].values}
    for name in names:
        if name not in records:
            continue
        values, codes = records.variables[name].values, RECORD_VARIABLES[name].codes
        if codes is None or name in _NUMERIC_CODES:
            table[name] = values
        else:
            table[name] = _words(codes, values)
        if name == "qc_tests":
            found, place = np.unique(values, return_inverse=True)
            table["qc_reason"] = np.array([describe_tests(int(tests)) for tests in found], object)[place]
    return table


def system_table(records: xr.Dataset) -> Columns:
    """A row for each system of each record."""
    record, system = np.nonzero(np.isfinite(records["system_hm0"].values))
    table = {"time": records["time"].values[record], "system": system + 1}
    table |= {name.removeprefix("system_"): records[name].values[record, system] for name in EACH_SYSTEM}
    return table | {
        "kind": _words(SystemKind, table["kind"]),
        "north": _words(North, records["north"].values[record]),
    }


def _words(codes: Any, values: Array) -> Array:
    found, place = np.unique(values, return_inverse=True)
    return np.array([str(codes(int(code)).name).lower() for code in found], object)[place]

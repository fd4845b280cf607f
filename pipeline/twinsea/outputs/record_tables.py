"""The records as tables, with their codes as words."""

from collections.abc import Callable, Iterable
from enum import IntEnum, IntFlag

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.core.arrays import Array, Columns
from twinsea.core.constant_columns import compacted, constant, is_constant
from twinsea.schema.codes import North, SystemKind, describe_tests
from twinsea.schema.records import EACH_SYSTEM, RECORD_VARIABLES

_CODES_KEPT_AS_NUMBERS = ("qc_flag", "qc_tests")


def record_table(records: xr.Dataset, names: Iterable[str]) -> Columns:
    """A row for each record, with `time` and those of `names` that the run made."""
    table = {"time": records["time"].values}
    for name in names:
        if name not in records:
            continue
        values = records.variables[name].values
        codes = RECORD_VARIABLES[name].codes
        if codes is None or name in _CODES_KEPT_AS_NUMBERS:
            table[name] = values
        else:
            table[name] = _code_names(values, codes)
        if name == "qc_tests":
            table["qc_reason"] = _in_words(values, describe_tests)
    return table


def system_table(records: xr.Dataset) -> Columns:
    """A row for each system of each record."""
    record, system = np.nonzero(np.isfinite(records["system_hm0"].values))
    table = {"time": records["time"].values[record], "system": system + 1}
    for name in EACH_SYSTEM:
        table[name.removeprefix("system_")] = records[name].values[record, system]
    table["kind"] = _code_names(table["kind"], SystemKind)
    table["north"] = _code_names(records["north"].values[record], North)
    return table


def _code_names(values: Array, codes: type[IntEnum] | type[IntFlag]) -> Array:
    return _in_words(values, lambda code: str(codes(code).name).lower())


def _in_words(codes: Array, words_of: Callable[[int], str]) -> Array:
    if is_constant(compacted(codes)):
        return constant(words_of(int(codes[0])), len(codes))
    places, different_codes = pd.factorize(codes)
    return np.asarray(np.array([words_of(int(code)) for code in different_codes], object)[places])

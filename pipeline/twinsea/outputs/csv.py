"""CSV tables: UTF-8, one header row, and an empty cell for no value.

A user's text is quoted where it must be, and never starts as a spreadsheet's formula would.
"""

import itertools
import re
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import iso
from twinsea.core.constant_columns import compacted, constant, is_constant
from twinsea.core.errors import InputError
from twinsea_kernels.text import csv_rows

_BLOCK_ROWS = 8192
_USERS_TEXT = ["operation", "stopped_by", "reason", "quantity", "waits_most"]
_TIME_COLUMNS = ("time", "start", "end")
_STARTS_A_FORMULA = r"\s*[-=+@]|[\t\r]"
_NEEDS_QUOTES = r'[",;\t\r\n]'
_DATE_LENGTH = len("2018-01-01")


def write_csv(path: Path, table: Columns | pd.DataFrame, *, origin: str) -> None:
    """`origin` is empty for measurements. Otherwise it fills a last column, so that no row is mistaken."""
    columns = {str(name): _as_column(values) for name, values in table.items()}
    size = len(next(iter(columns.values())))
    if origin:
        columns["origin"] = constant(origin, size)
    to_write = _with_constants_joined(list(columns.values()), size)
    with path.open("wb") as file:
        file.write(b",".join(map(_text_cell, columns)) + b"\n")
        for start in range(0, size, _BLOCK_ROWS):
            file.write(_rows([values[start : start + _BLOCK_ROWS] for values in to_write]).data)


def read_csv(path: Path) -> pd.DataFrame:
    """The table that `write_csv` was given."""
    try:
        table = pd.read_csv(
            path, dtype=dict.fromkeys(_USERS_TEXT, str), keep_default_na=False, na_values=[""]
        )
        for name in table.columns.intersection(_USERS_TEXT):
            table[name] = table[name].fillna("").str.replace(f"^'(?={_STARTS_A_FORMULA})", "", regex=True)
        for name in _TIME_COLUMNS:
            # `start` is a number in workable_hours.csv.
            if name in table and table[name].dtype.kind not in "if":
                table[name] = table[name].str.rstrip("Z").to_numpy().astype("datetime64[s]")
        return table.drop(columns="origin", errors="ignore")
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: not a table of a finished run ({error})") from None


def _as_column(values: "Array | pd.Series[Any]") -> Array:
    """A constant column where it can be. pandas' own array of text is kept, for a tenth of the memory."""
    if isinstance(values, pd.Series) and isinstance(values.dtype, pd.StringDtype):
        return cast(Array, values.array)
    array = np.asarray(values)
    return compacted(array) if array.dtype.kind in "biuf" else array


def _with_constants_joined(columns: list[Array], size: int) -> list[Array]:
    """Each run of constant columns as one column of their finished text, which is then made only once."""
    joined = []
    for are_constant, neighbours in itertools.groupby(columns, is_constant):
        if are_constant:
            line = _rows([values[:1] for values in neighbours]).tobytes()
            joined.append(constant(line.removesuffix(b"\n"), size))
        else:
            joined += neighbours
    return joined


def _rows(columns: list[Array]) -> Array:
    """The bytes of these rows. The kernel gets each cell as a number, or as a row of a table of words."""
    cells = np.empty((len(columns[0]), len(columns)))
    is_word = np.zeros(len(columns), np.int64)
    words = [np.array([b""])]
    word_count = 1
    for index, values in enumerate(columns):
        if values.dtype.kind in "biuf":
            cells[:, index] = values
            continue
        own_words, places = _as_words(values)
        is_word[index] = True
        cells[:, index] = np.where(places < 0, 0, word_count + places)
        words.append(own_words)
        word_count += len(own_words)
    padded_words = np.concatenate(words).view(np.uint8).reshape(word_count, -1)
    return csv_rows(cells, is_word, padded_words)


def _as_words(values: Array) -> tuple[Array, Array]:
    """A column's different cells as bytes, and each row's place among them, or -1 for no value."""
    if values.dtype.kind == "M":
        return _time_cells(values), np.arange(len(values))
    if values.dtype.kind == "S":  # The finished text of constant columns.
        return values[:1], np.zeros(len(values), int)
    places, texts = pd.factorize(values)
    return np.array([_text_cell(text) for text in texts], "S"), places


def _text_cell(value: object) -> bytes:
    text = str(value)
    if re.match(_STARTS_A_FORMULA, text):
        text = f"'{text}"
    if re.search(_NEEDS_QUOTES, text):
        text = '"' + text.replace('"', '""') + '"'
    return text.encode(errors="replace")


def _time_cells(time: Array) -> Array:
    """As `iso`, in bytes. A series has few different days and times of day, so each is written only once."""
    if np.isnat(time).any():
        return iso(time).astype("S")
    day = time.astype("datetime64[D]")
    day_places, days = pd.factorize(day)
    clock_places, clocks = pd.factorize(time - day)
    day_texts = days.astype(f"S{_DATE_LENGTH}")
    clock_texts = np.array([text[_DATE_LENGTH:] for text in iso(np.datetime64(0, "s") + clocks)], "S")
    return np.char.add(day_texts[day_places], clock_texts[clock_places])

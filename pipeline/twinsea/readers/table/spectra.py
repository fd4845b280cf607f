"""A table with a time and one column for each frequency."""

import re

import numpy as np

from twinsea.core.errors import InputError
from twinsea.parsing import vocabulary
from twinsea.parsing.cells import Cells
from twinsea.parsing.hints import Hints
from twinsea.parsing.plausibility import require_wave_spectra
from twinsea.parsing.reading import spectra
from twinsea.parsing.times import Times
from twinsea.schema.parts import Records

MIN_BANDS = 5
_FREQUENCY = re.compile(
    r"(?:(?:f|freq|frequency|s|e|x|psd|efth|频率|頻率)\W?[ _=(]*(?=\d*[.,]))?"
    r"(?P<value>(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)[ _(\[]*(?P<unit>hz|rad/s)?[)\]]*(?: *[(\[].*[)\]])?"
)
_SQUARED = re.compile(r"(?<![a-z])(m|dm|cm|mm|ft)(?:\^|\*\*)?2")
_PER_RADIAN = re.compile(r"rad/s|/ ?rad|rad\W*-1")
_FILL_VALUES = (999, 9999, 99999)


def frequency_columns(names: tuple[str, ...]) -> dict[int, float]:
    found = {column: _FREQUENCY.fullmatch(name.lower()) for column, name in enumerate(names)}
    return {column: float(match["value"].replace(",", ".")) for column, match in found.items() if match}


def read_spectra(cells: Cells, times: Times | None, hints: Hints) -> Records:
    if times is None:
        raise InputError(f"line {cells.header_line}: no column holds times; set input.columns.time")
    columns = frequency_columns(cells.names)
    if strays := [
        c for c in range(min(columns), max(columns)) if c not in columns and c not in times.columns
    ]:
        raise InputError(
            f"line {cells.header_line}: column {cells.label(strays[0])} stands among the frequencies"
            " but is none"
        )
    freq, density = (
        np.array(list(columns.values())),
        np.stack([cells.numbers(column) for column in columns], -1),
    )
    density[np.isin(density, _FILL_VALUES)] = np.nan

    words = " ".join((*cells.names, cells.title)).lower()
    squared = _SQUARED.search(words)
    density *= vocabulary.length_factor(squared[1] if squared else "", hints.units, "of densities") ** 2
    if _PER_RADIAN.search(words):
        if "hz" in words:
            raise InputError(
                f"line {cells.header_line}: it names both Hz and rad/s; give frequencies and densities in one"
            )
        freq, density = freq / (2 * np.pi), density * 2 * np.pi
    known = ~np.isnat(times.utc)
    cells.defects.note_lines("rows with no readable time", cells.lines[~known])
    time = times.utc[known]
    if len(time) > 4 and np.unique(time).size < 0.3 * len(time):
        raise InputError(
            "many rows share a time: it holds several stations or directions, or its times are cut short"
        )
    return require_wave_spectra(spectra(time, freq, density[known]))

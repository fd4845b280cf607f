"""Tables of spectra. A wide one has a column for each frequency; a long one, a row for each time and band."""

import re
from typing import NamedTuple

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.messages import Message
from twinsea.parsing import limits
from twinsea.parsing.parameters import RECORD_HEIGHTS, clean_parameters, with_heights
from twinsea.parsing.phrases import joined_by_and
from twinsea.parsing.plan.notes import read_notes
from twinsea.parsing.plan.units import Unit, unit_named
from twinsea.parsing.plausibility import require_wave_spectra
from twinsea.parsing.reading import by_grid, spectra
from twinsea.readers.table import rows
from twinsea.readers.table.elapsed import since_start
from twinsea.readers.table.parameters import parameter_columns
from twinsea.readers.table.spectral_units import spectral_factors
from twinsea.readers.table.table import Table
from twinsea.readers.table.times import find_times, no_times
from twinsea.schema.codes import QcFlag
from twinsea.schema.parts import Records

_FEWEST_BANDS = 5
# A heading in lower case, such as `0.05`, `f_0p05`, `s(0.05hz)` or `0.31 rad/s (m2 s)`.
_FREQUENCY = re.compile(
    r"(?P<prefix>(?:f|freq|frequency|s|e|x|psd|efth|density|ω|w|omega|频率|頻率)\W?[ _=(]*(?=\d*[.,p]))?"
    r"(?P<value>(?:\d+[.,p]?\d*|[.,]\d+)(?:e[-+]?\d+)?)"
    r"[ _(\[]*(?P<unit>hz|rad/s|s\b)?[)\]]*"
    r"(?: *[(\[](?P<remark>.*)[)\]])?"
)
_MOST_DENSITIES_NAMED = 4  # In a message.

# Two columns with no header are one spectrum only within these limits.
_FEWEST_UNHEADED_BANDS = 10
_MOST_UNHEADED_BANDS = 600
_HIGHEST_UNHEADED_FREQUENCY = 13  # In Hz or rad/s.

_MOST_CELLS_PER_ROW = 50  # Bounds the memory that a long table takes as times by frequencies.
# Fewer records than these have lost rows, and have no grid of their own.
_FEWEST_RECORDS_OF_GRID = 3
_LEAST_SHARE_OF_GRID = 0.02


class _LongColumns(NamedTuple):
    frequency: int
    density: int


class _Grid(NamedTuple):
    """Masks of a long table's bands, and of the records that have just those."""

    has_band: Array
    has_record: Array


def holds_spectra(table: Table) -> bool:
    return len(_frequency_headings(table)) >= _FEWEST_BANDS or _long_columns(table) is not None


def read_spectra(table: Table) -> list[Records]:
    """The records that have a time, in one part for each grid of frequencies."""
    long_columns = _long_columns(table)
    time = find_times(table, of_samples=False)
    if time is None and (long_columns or len(table.cells.lines) == 1):
        time = since_start(table, np.zeros(len(table.cells.lines)), Message("it holds one spectrum"))
    if time is None:
        raise no_times(table)
    table.note_unreadable_times(time)
    rows.require_no_stray_hour(table, time)
    parts = _read_long(table, time, long_columns) if long_columns else [_read_wide(table, time)]
    return [require_wave_spectra(part.take(~np.isnat(part.time))) for part in parts]


def _frequency_headings(table: Table) -> dict[int, re.Match[str]]:
    """The headings that are frequencies, by column, except any that a setting names."""
    headings = {}
    for column, name in enumerate(table.names):
        heading = _FREQUENCY.fullmatch(name.lower())
        if heading and table.understood[column].source != "setting":
            headings[column] = heading
    return headings


def _long_columns(table: Table) -> _LongColumns | None:
    """The columns of a long table of spectra, or None for any other table. It may change `table.roles`."""
    frequencies = table.find("frequency")
    if table.find(*RECORD_HEIGHTS) and not any(table.meanings[column].unit for column in frequencies):
        return None  # Beside a height, F and E may be anything.
    if _is_unheaded_spectrum(table):
        table.roles[:] = ["frequency", "density"]
        return _LongColumns(frequency=0, density=1)
    if not frequencies:
        return None
    densities = _density_columns(table)
    if len(densities) > 1:
        labels = joined_by_and(map(table.label, densities[:_MOST_DENSITIES_NAMED]))
        cause = Message(
            "columns {labels} are each a density; name the others in input.columns.ignore", labels=labels
        )
        raise table.question(
            cause, {"columns.ignore": [table.columns[column].label for column in densities[1:]]}
        )
    return _LongColumns(frequencies[0], densities[0]) if densities else None


def _density_columns(table: Table) -> list[int]:
    """The columns of spectral density.

    They are the columns named so; else the columns with a density's unit; else the only column of numbers
    with no role.
    """
    if named := table.find("density"):
        return named
    by_unit = [
        column
        for column, meaning in enumerate(table.meanings)
        if meaning.unit and meaning.unit.kind == "density"
    ]
    if by_unit:
        return by_unit
    unknown = table.unknown_number_columns()
    return unknown if len(unknown) == 1 else []


def _is_unheaded_spectrum(table: Table) -> bool:
    """Whether it is two bare columns: low numbers that rise, and numbers that are never negative."""
    if any(table.names) or table.kinds != ("number", "number"):
        return False
    if not _FEWEST_UNHEADED_BANDS <= len(table.cells.lines) <= _MOST_UNHEADED_BANDS:
        return False
    freq = table.cells.floats(0)
    are_frequencies = np.nanmax(freq, initial=0) <= _HIGHEST_UNHEADED_FREQUENCY and (np.diff(freq) > 0).all()
    return bool(are_frequencies and (table.cells.floats(1) >= 0).all())


def _read_wide(table: Table, time: Array) -> Records:
    """A spectrum from each row, with any parameters that stand beside it."""
    headings = _frequency_headings(table)
    columns = list(headings)
    for column in range(columns[0], columns[-1]):
        if column not in headings and column not in table.taken:
            raise table.error(
                Message(
                    "column {column} stands among the frequencies but is none", column=table.label(column)
                )
            )
    if any(heading["unit"] == "s" for heading in headings.values()):
        raise table.error(Message("its columns are periods; twinsea reads densities by frequency"))

    freq = np.array([float(re.sub("[,p]", ".", heading["value"])) for heading in headings.values()])
    to_hertz, to_density = _wide_factors(table, freq, list(headings.values()))
    density = table.numbers(columns) * to_density
    table.take(columns, read_as="")
    table.take(columns[:1], f"the first of {len(columns)} densities")
    freq, density = _without_empty_ends(table, columns, freq, density)

    parameters = clean_parameters(parameter_columns(table))
    if parameters.keys() & {"hm0", "h13"}:
        parameters = with_heights(parameters)
    rows.require_own_times(table, time, density)
    return spectra(time, freq * to_hertz, density, **parameters)


def _wide_factors(table: Table, freq: Array, headings: list[re.Match[str]]) -> tuple[float, float]:
    """`spectral_factors`, with the units in the frequencies' headings and in the time's."""
    words = {word for heading in headings for word in (heading["unit"], heading["remark"]) if word}
    units = set(filter(None, map(unit_named, words)))
    # A corner cell such as "time \ frequency (rad/s)" speaks for the whole table.
    corner = " ; ".join(name for column, name in enumerate(table.names) if table.roles[column] == "time")
    for unit, _ in read_notes(corner).units:
        if isinstance(unit, Unit) and unit.kind in {"frequency", "density"}:
            units.add(unit)
    prefixes = " ".join({heading["prefix"] or "" for heading in headings})
    return spectral_factors(table, freq, units, f"{corner} {prefixes}")


def _without_empty_ends(table: Table, columns: list[int], freq: Array, density: Array) -> tuple[Array, Array]:
    """Leave out the first and last bands if no row has them, since no record would then be complete.

    Bands that are left out are noted in `table.read_as`.
    """
    filled = np.flatnonzero(np.isfinite(density).any(0))
    if not _FEWEST_BANDS <= filled.size < freq.size:
        return freq, density
    holes = set(range(filled[0], filled[-1])) - set(filled)
    if holes:
        raise table.error(
            Message("column {column} has no number in any row", column=table.label(columns[min(holes)]))
        )
    table.read_as["notes"].append(Message("empty bands at its ends are left out"))
    return freq[filled], density[:, filled]


def _read_long(table: Table, time: Array, columns: _LongColumns) -> list[Records]:
    """Gather the rows of each time into a spectrum. There is a part for each grid of frequencies."""
    table.take([columns.frequency], "frequency")
    table.take([columns.density], "density")
    freq = table.cells.numbers(columns.frequency)
    to_hertz, to_density = _long_factors(table, freq[np.isfinite(freq)], columns)
    is_good = rows.flags_for(table, columns.density) < QcFlag.FAIL
    density = np.where(is_good, table.numbers([columns.density])[:, 0] * to_density, np.nan)

    is_usable = ~np.isnat(time) & np.isfinite(freq)
    times, record_of_row = np.unique(time[is_usable], return_inverse=True)
    bands, band_of_row = np.unique(freq[is_usable], return_inverse=True)
    limits.require_at_most(bands.size, limits.BANDS, Message("bands"))
    most_cells = _MOST_CELLS_PER_ROW * is_usable.sum()
    limits.require_at_most(bands.size * times.size, most_cells, Message("times by frequencies"))
    densities = np.full((times.size, bands.size), np.nan)
    densities[record_of_row, band_of_row] = density[is_usable]
    if (np.abs(densities[record_of_row, band_of_row] - density[is_usable]) > 0).any():
        raise table.error(
            Message(
                "rows share a time and a frequency but differ in value: "
                "it holds several directions or stations, or its times are cut short"
            )
        )
    has_row = np.zeros(densities.shape)
    has_row[record_of_row, band_of_row] = 1
    return [
        spectra(times[has_record], bands[has_band] * to_hertz, densities[has_record][:, has_band])
        for has_band, has_record in _grids(has_row)
    ]


def _long_factors(table: Table, freq: Array, columns: _LongColumns) -> tuple[float, float]:
    """`spectral_factors`, with the two headings' units. An unknown word in the density's is asked about."""
    bracketed = " ".join(re.findall(r"[(\[].*", table.names[columns.density].lower()))
    doubts = [word for word in table.meanings[columns.density].unknown if word in bracketed]
    if doubts and not table.hints.units:
        cause = Message(
            "column {column}: its unit is not clear from {words}",
            column=table.label(columns.density),
            words=repr(" ".join(doubts)),
        )
        raise table.question(Message("{cause}; set input.units", cause=cause), {"units": "m"})
    units = set(filter(None, (table.meanings[column].unit for column in columns)))
    return spectral_factors(table, freq, units, " ".join(table.names[column] for column in columns))


def _grids(has_row: Array) -> list[_Grid]:
    """The grids of frequencies, the commonest first. `has_row` is (records, bands), of 0 and 1.

    Records join the commonest grid if they are few, or if they have no band that it lacks.
    """
    grids = [_Grid(bands > 0, has_record) for bands, has_record in by_grid(has_row)]
    grids.sort(key=lambda grid: (-grid.has_record.sum(), -grid.has_band.sum()))
    kept = grids[:1]
    for grid in grids[1:]:
        commonest = kept[0]
        count = grid.has_record.sum()
        are_few = count < _FEWEST_RECORDS_OF_GRID or count < _LEAST_SHARE_OF_GRID * len(has_row)
        if are_few or not (grid.has_band & ~commonest.has_band).any():
            commonest.has_record[grid.has_record] = True
        else:
            kept.append(grid)
    return kept

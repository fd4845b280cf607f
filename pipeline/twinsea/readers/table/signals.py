"""The values of a table of samples: elevation, a gauge's pressure, or a ship's heave and hull pressure."""

from dataclasses import replace

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import Question
from twinsea.core.messages import Message
from twinsea.parsing.plan.columns import with_garbling_advice
from twinsea.parsing.plan.meaning import SIGNALS, meaning_of
from twinsea.readers.table import rows
from twinsea.readers.table.pressure import head_of_water
from twinsea.readers.table.table import Table
from twinsea.schema.codes import Basis, QcFlag

_BAROMETER_UNITS = {"hpa", "mbar"}
_FEWEST_SAMPLES_CHECKED = 100
_MOST_SAMPLES_CHECKED = 100_000
_SIGMA_PER_MEDIAN_DEVIATION = 1.48  # For a normal distribution.
_HIGHEST_HM0_METRES = 32
_HIGHEST_MEAN_LEVEL_METRES = 1.0  # Or Hm0, if that is more.


def read_signal(table: Table, *, is_fast: bool) -> tuple[Array, Basis]:
    """Each row's elevation or head of water in metres, NaN if it is flagged as bad, and which of the two.

    `is_fast` says that the rows may be close enough for samples. It only chooses the advice in a question.
    """
    columns = _signal_columns(table, is_fast=is_fast)
    is_gauge = [table.roles[column] for column in columns] == ["pressure"]
    values = head_of_water(table, columns[0]) if is_gauge else _summed_elevation(table, columns)
    is_bad = rows.flags_for(table, columns[0]) >= QcFlag.FAIL
    table.cells.defects.note_lines(Message("samples that the file flags as bad"), table.cells.lines[is_bad])
    values[is_bad] = np.nan
    if is_gauge:
        return values, Basis.PRESSURE
    _check_level(table, values[np.isfinite(values)][:_MOST_SAMPLES_CHECKED])
    return values, Basis.ELEVATION


def _signal_columns(table: Table, *, is_fast: bool) -> list[int]:
    """The columns that hold the samples.

    They are the columns that settings name; else the one elevation, heave or pressure, or a heave and a hull
    pressure. An unknown column that is chosen gets its role in `table.roles`.
    """
    chosen = [column for role, column in table.chosen.items() if role in SIGNALS]
    if chosen:
        return chosen
    unknown = table.unknown_number_columns()
    if not any(table.names) and len(unknown) == 1:
        table.roles[unknown[0]] = "elevation"
    elevation, heave, pressure = (table.find(role) for role in ("elevation", "heave", "pressure"))
    if len(elevation) == 1:
        return elevation
    if not elevation and len(heave) == 1:
        hull = [column for column in pressure if not _is_barometer(table, column)]
        if not hull:
            return heave
        hull_unit = table.meanings[hull[0]].unit
        if len(hull) == 1 and hull_unit and hull_unit.kind == "length":
            return heave + hull
    if not elevation and not heave and len(pressure) == 1:
        return pressure
    raise _which_column(table, elevation + heave + pressure, unknown, is_fast=is_fast)


def _is_barometer(table: Table, column: int) -> bool:
    """Whether a pressure beside a heave is a buoy's barometer, which is no part of the wave."""
    unit = table.meanings[column].unit
    return unit is not None and unit.text in _BAROMETER_UNITS


def _which_column(table: Table, signals: list[int], unknown: list[int], *, is_fast: bool) -> Question:
    """The question for a table with several signals or none. Its example is the likeliest column."""
    which_setting = Message(
        "If it does hold waves, set input.columns.elevation for the surface, "
        "input.columns.pressure for a pressure gauge, or input.columns.hm0 for a significant height"
    )
    advice = with_garbling_advice(which_setting, table.columns)
    if signals:
        cause = Message(
            "of its columns ({names}) it is not clear which make up the elevation. {advice}",
            names=table.listing(),
            advice=advice,
        )
    else:
        cause = Message(
            "of its columns ({names}) none is an elevation, a pressure, a wave height or a frequency. "
            "{advice}",
            names=table.listing(),
            advice=advice,
        )
    guessed = [column for column, meaning in enumerate(table.meanings) if meaning.guess in SIGNALS]
    candidates = signals + guessed + unknown
    likeliest = candidates[0] if candidates else len(table.names) - 1
    if not is_fast:
        role = "hm0"
    elif likeliest in guessed:
        role = table.meanings[likeliest].guess
    else:
        role = "elevation"
    return table.question(cause, {f"columns.{role}": table.columns[likeliest].label})


def _summed_elevation(table: Table, columns: list[int]) -> Array:
    """The sum of `columns`, in metres. `table.context` may be replaced."""
    if len(columns) == 1 and meaning_of(table.names[columns[0]]).role == "pressure":
        cause = Message(
            "column {column} is a pressure, not the surface; name it in input.columns.pressure",
            column=table.label(columns[0]),
        )
        raise table.question(cause, {"columns.pressure": table.columns[columns[0]].label})
    kinds = ["pressure" if table.roles[column] == "pressure" else "length" for column in columns]
    if "pressure" in kinds and not table.hints.units:  # On a hull it is a level, in metres unless stated.
        hints = table.hints.model_copy(update={"pressure_unit": table.hints.pressure_unit or "m"})
        table.context = replace(table.context, hints=hints)
    terms = [table.quantity(column, kind) for column, kind in zip(columns, kinds, strict=True)]
    return np.asarray(np.sum(terms, axis=0))


def _check_level(table: Table, elevation: Array) -> None:
    """Ask for the unit if metres were assumed and the waves are too high. Note a mean far above 0.

    The level is the samples' mean. The note is added to the table's defects.
    """
    if elevation.size < _FEWEST_SAMPLES_CHECKED:
        return
    level = np.median(elevation)
    sigma = _SIGMA_PER_MEDIAN_DEVIATION * np.median(np.abs(elevation - level))
    hm0 = 4 * sigma
    if hm0 > _HIGHEST_HM0_METRES and table.read_as["units"][-1]["from"] == "default":
        cause = Message(
            "its Hm0 would be about {hm0} m; if the unit is not m, set input.units", hm0=f"{hm0:.0f}"
        )
        raise table.question(cause, {"units": "cm"})
    if level > max(_HIGHEST_MEAN_LEVEL_METRES, hm0):
        table.cells.defects.note(
            Message(
                "elevations far above 0, as a head of water is (for a pressure gauge, "
                "set input.columns.pressure)"
            ),
            1,
        )

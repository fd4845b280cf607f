"""A table of elevation, or of a ship's heave and hull pressure, which add up to it."""

import numpy as np

from twinsea.config import Config
from twinsea.config.settings import Input
from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.models.linear_theory import METRES_PER_DBAR
from twinsea.readers.reading import Series
from twinsea.readers.series import in_order, require_wave_sampling
from twinsea.readers.table import vocabulary
from twinsea.readers.table.cells import Cells
from twinsea.readers.table.times import Times, configured_column, since_start

_FILL_VALUES = (-99999, -9999, -999.99, -999.9, -999, 9999, 99999)


def read_series(cells: Cells, times: Times | None, config: Config) -> Series:
    settings = config.input
    columns = _signal_columns(cells, times.columns if times else (), settings)
    elevation = np.sum([_metres(cells, column, settings) for column in columns], axis=0)
    if times is None:
        if settings.sample_interval is None:
            raise InputError(
                "no column holds times; set input.columns.time, or input.sample_interval and input.start"
            )
        # By line, so that an empty cell, which in one column is an empty line, stays a gap.
        time = since_start(
            (cells.lines - cells.lines[0]) * settings.sample_interval, config, "its rows have no times"
        )
    else:
        time = times.utc
    known = ~np.isnat(time)
    cells.defects.note_lines("rows with no readable time", cells.lines[~known])
    milliseconds, elevation = time[known].astype(np.int64), elevation[known]
    steps = np.diff(milliseconds)
    if (steps < 0).sum() > (steps > 0).sum():
        milliseconds, elevation = milliseconds[::-1], elevation[::-1]
    milliseconds = _refine_stamps(milliseconds, elevation, settings, cells.lines[known])
    milliseconds, elevation = in_order(milliseconds, elevation, cells.defects)
    require_wave_sampling(milliseconds)
    _check_interval(milliseconds, settings)
    return Series(milliseconds, elevation, correctable=True)


def _signal_columns(cells: Cells, taken: tuple[int, ...], settings: Input) -> list[int]:
    wanted = {role: name for role, name in settings.columns.model_dump().items() if name and role != "time"}
    if wanted:
        return [configured_column(cells, name, f"input.columns.{role}") for role, name in wanted.items()]
    free = [
        column
        for column, kind in enumerate(cells.kinds)
        if column not in taken and kind in {"number", "missing"}
    ]
    if not any(cells.names) and len(numeric := [c for c in free if cells.kinds[c] == "number"]) == 1:
        return numeric
    parts = {column: vocabulary.name_and_unit(cells.names[column]) for column in free}
    elevation, heave, pressure = (
        [column for column in free if parts[column][0] in words]
        for words in (vocabulary.ELEVATION, vocabulary.HEAVE, vocabulary.PRESSURE)
    )
    # A buoy's barometer is no part of the wave.
    hull = [column for column in pressure if parts[column][1] not in {"hpa", "mbar", "mb"}]
    if len(elevation) == 1 or (not elevation and len(heave) == 1 and not hull):
        return elevation or heave
    if not elevation and len(heave) == len(hull) == 1 and parts[hull[0]][1] in vocabulary.METRES:
        return heave + hull
    for column, name in enumerate(cells.names):
        if cells.kinds[column] == "text" and vocabulary.name_and_unit(name)[0] in vocabulary.ELEVATION:
            example = cells.texts(column).iloc[-1]
            raise InputError(
                f"line {cells.lines[-1]}: column {name!r} holds text such as {example!r}, not numbers"
            )
    there = ", ".join(map(cells.label, range(min(len(cells.names), 12))))
    problem = (
        "it is not clear which make up the elevation"
        if elevation or heave
        else "none is an elevation or a frequency"
    )
    raise InputError(
        f"line {cells.header_line}: of its columns ({there}) {problem}. If it does hold waves, set"
        " input.columns.elevation, or input.columns.heave and input.columns.pressure"
    )


def _metres(cells: Cells, column: int, settings: Input) -> Array:
    unit = vocabulary.name_and_unit(cells.names[column])[1] or vocabulary.stated_unit(cells.title)
    values = cells.numbers(column)
    values = np.where(np.isin(values, _FILL_VALUES), np.nan, values)
    if unit in vocabulary.DBAR and settings.columns.pressure:
        return values * (vocabulary.DBAR[unit] * METRES_PER_DBAR)
    return values * vocabulary.length_factor(unit, settings.units, cells.label(column))


def _refine_stamps(milliseconds: Array, elevation: Array, settings: Input, lines: Array) -> Array:
    """Count samples on from their stamps where those are coarser, as whole seconds or a record's start."""
    same = np.diff(milliseconds) == 0
    if not same.size or (same & (np.diff(elevation) != 0)).mean() < 0.05:
        return milliseconds
    if settings.sample_interval is None:
        raise InputError(
            f"line {lines[same.argmax() + 1]}: rows share a time but differ in value. If the times are"
            " coarser than the samples, set input.sample_interval"
        )
    step, row = 1000 * settings.sample_interval, np.arange(len(milliseconds))
    rough = milliseconds + step * (row - np.maximum.accumulate(np.where(np.r_[False, same], 0, row)))
    breaks = np.r_[True, np.abs(np.diff(rough) - step) > max(1000, step)]
    origin = np.maximum.accumulate(np.where(breaks, row, 0))
    counted = milliseconds[origin] + np.round(step * (row - origin)).astype(np.int64)
    if (astray := np.abs(counted - rough) > 5000).any():
        line = lines[astray.argmax()]
        raise InputError(f"line {line}: the times drift away from input.sample_interval; check that setting")
    return np.asarray(counted)


def _check_interval(milliseconds: Array, settings: Input) -> None:
    steps = np.diff(milliseconds) / 1000
    if settings.sample_interval and steps.size:
        found = steps[steps < 1.6 * np.median(steps)].mean()
        if abs(found / settings.sample_interval - 1) > 0.01:
            raise InputError(
                f"its rows are {found:.4g} s apart; input.sample_interval is {settings.sample_interval:g}"
            )

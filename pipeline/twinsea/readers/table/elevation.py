"""A table of elevation, or of a ship's heave and hull pressure, which add up to it."""

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.models.linear_theory import METRES_PER_DBAR
from twinsea.parsing import vocabulary
from twinsea.parsing.cells import Cells
from twinsea.parsing.hints import Hints
from twinsea.parsing.reading import Series
from twinsea.parsing.series import in_order, require_wave_sampling
from twinsea.parsing.times import Times, configured_column, since_start

_FILL_VALUES = (-99999, -9999, -999.99, -999.9, -999, 9999, 99999)


def read_series(cells: Cells, times: Times | None, hints: Hints) -> Series:
    columns = _signal_columns(cells, times.columns if times else (), hints)
    elevation = np.sum([_metres(cells, column, hints) for column in columns], axis=0)
    if times is None:
        if hints.sample_interval is None:
            raise InputError(
                "no column holds times; set input.columns.time, or input.sample_interval and input.start"
            )
        # By line, so that an empty cell, which in one column is an empty line, stays a gap.
        time = since_start(
            (cells.lines - cells.lines[0]) * hints.sample_interval, hints, "its rows have no times"
        )
    else:
        time = times.utc
    known = ~np.isnat(time)
    cells.defects.note_lines("rows with no readable time", cells.lines[~known])
    milliseconds, elevation = time[known].astype(np.int64), elevation[known]
    steps = np.diff(milliseconds)
    if (steps < 0).sum() > (steps > 0).sum():
        milliseconds, elevation = milliseconds[::-1], elevation[::-1]
    milliseconds = _refine_stamps(milliseconds, elevation, hints, cells.lines[known])
    milliseconds, elevation = in_order(milliseconds, elevation, cells.defects)
    require_wave_sampling(milliseconds)
    _check_interval(milliseconds, hints)
    return Series(milliseconds, elevation, correctable=True)


def _signal_columns(cells: Cells, taken: tuple[int, ...], hints: Hints) -> list[int]:
    wanted = {role: name for role, name in hints.columns.model_dump().items() if name and role != "time"}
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

    problem = (
        "it is not clear which make up the elevation"
        if elevation or heave
        else "none is an elevation or a frequency"
    )
    raise InputError(
        f"line {cells.header_line}: of its columns ({cells.listing()}) {problem}. If it does hold waves, set"
        " input.columns.elevation, or input.columns.heave and input.columns.pressure"
    )


def _metres(cells: Cells, column: int, hints: Hints) -> Array:
    unit = vocabulary.name_and_unit(cells.names[column])[1] or vocabulary.stated_unit(cells.title)
    values = cells.numbers(column)
    values = np.where(np.isin(values, _FILL_VALUES), np.nan, values)
    if unit in vocabulary.DBAR and hints.columns.pressure:
        return values * (vocabulary.DBAR[unit] * METRES_PER_DBAR)
    return values * vocabulary.length_factor(unit, hints.units, cells.label(column))


def _refine_stamps(milliseconds: Array, elevation: Array, hints: Hints, lines: Array) -> Array:
    """Count samples on from their stamps where those are coarser, as whole seconds or a record's start."""
    same = np.diff(milliseconds) == 0
    if not same.size or (same & (np.diff(elevation) != 0)).mean() < 0.05:
        return milliseconds
    if hints.sample_interval is None:
        raise InputError(
            f"line {lines[same.argmax() + 1]}: rows share a time but differ in value. If the times are"
            " coarser than the samples, set input.sample_interval"
        )
    step, row = 1000 * hints.sample_interval, np.arange(len(milliseconds))
    rough = milliseconds + step * (row - np.maximum.accumulate(np.where(np.r_[False, same], 0, row)))
    breaks = np.r_[True, np.abs(np.diff(rough) - step) > max(1000, step)]
    origin = np.maximum.accumulate(np.where(breaks, row, 0))
    counted = milliseconds[origin] + np.round(step * (row - origin)).astype(np.int64)
    if (astray := np.abs(counted - rough) > 5000).any():
        line = lines[astray.argmax()]
        raise InputError(f"line {line}: the times drift away from input.sample_interval; check that setting")
    return np.asarray(counted)


def _check_interval(milliseconds: Array, hints: Hints) -> None:
    steps = np.diff(milliseconds) / 1000
    if hints.sample_interval and steps.size:
        found = steps[steps < 1.6 * np.median(steps)].mean()
        if abs(found / hints.sample_interval - 1) > 0.01:
            raise InputError(
                f"its rows are {found:.4g} s apart; input.sample_interval is {hints.sample_interval:g}"
            )

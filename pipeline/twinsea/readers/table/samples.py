"""A table of samples, with one in each row or a burst in each row, and the times of those samples."""

import re

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError, Question
from twinsea.core.messages import Message, about
from twinsea.parsing.hints import Hints
from twinsea.parsing.plan.columns import Understood
from twinsea.parsing.plan.meaning import Meaning
from twinsea.parsing.reading import Series, at_line
from twinsea.parsing.series import in_order, require_wave_sampling
from twinsea.readers.table import rows
from twinsea.readers.table.elapsed import since_start
from twinsea.readers.table.milliseconds import LONGEST_SAMPLE_STEP, SECOND
from twinsea.readers.table.signals import read_signal
from twinsea.readers.table.table import Table
from twinsea.readers.table.times import find_times
from twinsea.schema.parts import Bursts

_FEWEST_NUMBERED_SAMPLES = 128  # In a row that holds a burst.
_FEWEST_UNHEADED_SAMPLES = 4 * _FEWEST_NUMBERED_SAMPLES
_HIGHEST_FREQUENCY_HEADING = 30  # Numbered columns that end no higher may be a spectrum's.
_NUMBERED_HEADING = re.compile(r"\D{0,12}(\d+(?:\.\d+)?)?(?: \(\w+\))?")

_TIMES_LOOKED_AT = 200
_FEWEST_STEPS = 20
_LONGEST_MEAN_STEP = 20 * LONGEST_SAMPLE_STEP  # Allows for the pauses between bursts.

_LEAST_SHARE_OF_SHARED_STAMPS = 0.05  # For the stamps to be coarser than the samples.
_MOST_DRIFT = 5 * SECOND  # Of counted times from the stamps.
_GAP_IN_STEPS = 1.6  # A step of this many median steps has lost a sample.
_INTERVAL_TOLERANCE = 0.01  # Relative.

_LOWEST_RATE_HZ = 0.4
_RATE = re.compile(r"(?i)(?:sampl\w*[ _](?:rate|freq\w*)|\bfs|采样[频頻]?率)\D{0,8}?(\d+(?:\.\d+)?) ?hz")


def read_series(table: Table, time: Array | None) -> Series:
    """The samples of a table that has one in each row. `time` is None if no column holds times.

    How they were read is noted in `table.read_as`.
    """
    cells = table.cells
    elevation, basis = read_signal(table, is_fast=time is None or are_of_samples(time))
    interval = interval_of(table)
    if time is None:
        if interval is None:
            cause = Message(
                "no column holds times; set input.columns.time, or input.sample_interval and input.start"
            )
            raise Question(cause, {"sample_interval": 0.5, "start": "2018-01-01T00:00:00"})
        # By line, so that an empty cell, which in one column is an empty line, stays a gap.
        time = since_start(
            table, (cells.lines - cells.lines[0]) * interval, Message("its rows have no times")
        )
    table.note_unreadable_times(time)
    has_time = ~np.isnat(time)
    milliseconds = time[has_time].astype(np.int64)
    elevation = elevation[has_time]
    steps = np.diff(milliseconds)
    if (steps < 0).sum() > (steps > 0).sum():
        milliseconds = milliseconds[::-1]
        elevation = elevation[::-1]
    refined = _refine_stamps(milliseconds, elevation, interval, cells.lines[has_time])
    if refined is not milliseconds:
        table.read_as["by_position"] = True
    milliseconds, elevation = in_order(refined, elevation, cells.defects)
    require_wave_sampling(milliseconds)
    _check_interval(milliseconds, table.hints)
    return Series(milliseconds, elevation, correctable=True, basis=basis)


def are_of_samples(time: Array) -> bool:
    """Whether the times are close enough for samples, which may have coarse stamps or come in bursts."""
    steps = np.abs(np.diff(time[~np.isnat(time)][:_TIMES_LOOKED_AT].astype(np.int64)))
    if steps.size <= _FEWEST_STEPS:
        return False
    return bool(np.median(steps) <= LONGEST_SAMPLE_STEP and steps.mean() <= _LONGEST_MEAN_STEP)


def burst_columns(table: Table) -> list[int]:
    """The samples' columns, if each row holds a burst: very many, and numbered or timed if headed at all."""
    if len(table.names) < _FEWEST_NUMBERED_SAMPLES:
        return []
    number_of_column = {}
    for column, name in enumerate(table.names):
        heading = _NUMBERED_HEADING.fullmatch(name)
        if heading and heading[1] and table.kinds[column] != "time":
            number_of_column[column] = float(heading[1])
    numbered = list(number_of_column)
    if len(numbered) >= _FEWEST_NUMBERED_SAMPLES:
        return numbered if number_of_column[numbered[-1]] > _HIGHEST_FREQUENCY_HEADING else []
    unheaded = [
        column for column, name in enumerate(table.names) if not name and table.kinds[column] == "number"
    ]
    if len(unheaded) >= _FEWEST_UNHEADED_SAMPLES and "time" in table.kinds:
        return unheaded
    return []


def read_bursts(table: Table, columns: list[int]) -> Bursts:
    """The bursts of a table that has a burst of elevations in each row, across `columns`.

    The first of those columns is given its role in `table`, in place.
    """
    time = find_times(table, of_samples=False)
    interval = interval_of(table)
    if time is None or interval is None:
        key, example = ("columns.time", 1) if time is None else ("sample_interval", 0.5)
        cause = Message(
            "each row seems to hold a burst of {count} samples; if so, set input.{key}",
            count=len(columns),
            key=key,
        )
        raise table.question(cause, {key: example})

    # The first column stands for all. Its heading is a sample's number, so only its unit is kept.
    first = columns[0]
    table.roles[first] = "elevation"
    table.understood[first] = Understood(Meaning(unit=table.meanings[first].unit), "heading")
    values = table.numbers(columns) * table.unit(first, "length").factor
    table.take(columns, read_as="")
    table.take([first], f"the first of {len(columns)} samples")

    table.note_unreadable_times(time)
    rows.require_own_times(table, time, values)
    has_time = ~np.isnat(time)
    lengths = np.where(np.isfinite(values), np.arange(1, len(columns) + 1), 0).max(-1)  # To the last value.
    return Bursts(
        time[has_time],
        1 / interval,
        values[has_time].astype(np.float32),
        lengths[has_time],
        planned=np.full(has_time.sum(), len(columns)),
        correctable=True,
    )


def interval_of(table: Table) -> float | None:
    """Seconds between samples, from the setting, or else from a sampling rate in the title."""
    if table.hints.sample_interval:
        return table.hints.sample_interval
    rate = _RATE.search(table.title)
    if rate and float(rate[1]) >= _LOWEST_RATE_HZ:
        return 1 / float(rate[1])
    return None


def _refine_stamps(milliseconds: Array, elevation: Array, interval: float | None, lines: Array) -> Array:
    """The samples' times in ms, counted on from their stamps where the stamps are coarser than the samples.

    Stamps that are fine enough come back as the same array.

    Whole seconds, or a record's start, are such stamps.
    """
    is_repeat = np.diff(milliseconds) == 0
    if not is_repeat.size or (is_repeat & (np.diff(elevation) != 0)).mean() < _LEAST_SHARE_OF_SHARED_STAMPS:
        return milliseconds
    if interval is None:
        raise Question(
            about(
                at_line(lines[is_repeat.argmax() + 1]),
                Message(
                    "rows share a time but differ in value. "
                    "If the times are coarser than the samples, set input.sample_interval"
                ),
            ),
            {"sample_interval": 0.5},
        )
    step = SECOND * interval
    row = np.arange(len(milliseconds))
    # Counting from each stamp's first row gives rough times, which show where the sampling broke off.
    first_of_stamp = np.maximum.accumulate(np.where(np.r_[False, is_repeat], 0, row))
    rough = milliseconds + step * (row - first_of_stamp)
    starts_run = np.r_[True, np.abs(np.diff(rough) - step) > max(SECOND, step)]
    # Counting from the first row of each unbroken run gives even times.
    first_of_run = np.maximum.accumulate(np.where(starts_run, row, 0))
    counted = milliseconds[first_of_run] + np.round(step * (row - first_of_run)).astype(np.int64)
    has_drifted = np.abs(counted - rough) > _MOST_DRIFT
    if has_drifted.any():
        line = lines[has_drifted.argmax()]
        cause = Message("the times drift away from input.sample_interval; check that setting")
        raise InputError(about(at_line(line), cause))
    return np.asarray(counted)


def _check_interval(milliseconds: Array, hints: Hints) -> None:
    """Raise if the rows' mean step, without the gaps, contradicts `input.sample_interval`."""
    if not hints.sample_interval or milliseconds.size < 2:
        return
    steps = np.diff(milliseconds) / SECOND
    mean_step = steps[steps < _GAP_IN_STEPS * np.median(steps)].mean()
    if abs(mean_step / hints.sample_interval - 1) > _INTERVAL_TOLERANCE:
        raise InputError(
            Message(
                "its rows are {step} s apart; input.sample_interval is {interval}",
                step=f"{mean_step:.4g}",
                interval=f"{hints.sample_interval:g}",
            )
        )

"""Read a plain table of any kind."""

import re

from twinsea.core.errors import Question
from twinsea.core.provenance import is_marked_model, is_marked_simulated
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import load_text
from twinsea.parsing.parameters import RECORD_HEIGHTS
from twinsea.parsing.plan.meaning import SIGNALS
from twinsea.parsing.reading import Reading
from twinsea.parsing.source import Head, Source
from twinsea.readers.table import parameters, reshape, rows, samples, spectra
from twinsea.readers.table.body import read_cells
from twinsea.readers.table.table import Table
from twinsea.readers.table.times import find_times, no_times


def is_text(head: Head) -> bool:
    return bool(head.lines)


def is_simulation_truth(head: Head) -> bool:
    """Whether it is the table of true parameters that comes with simulated records."""
    return bool(head.lines) and bool(re.fullmatch("time,.*,fault,origin", head.lines[0]))


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    cells = read_cells(load_text(source, reading.defects), hints, reading.defects)
    cells = reshape.by_time(cells, hints, source.full_name)
    return read_table(Table(cells, hints, source.full_name), reading)


def read_table(table: Table, reading: Reading) -> Reading:
    """Add the table's content and its account to the reading. A question carries the account so far."""
    if not len(table.cells.lines):
        return reading
    origin_columns = [column for column, name in enumerate(table.names) if name == "origin"]
    origins = " ".join(table.cells.texts(column).iloc[0] for column in origin_columns)
    reading.simulated = is_marked_simulated(table.title) or "simulated" in origins
    reading.modelled = table.context.provider.modelled
    reading.modelled |= is_marked_model(f"{table.title} {origins} {table.file_name}")
    try:
        rows.keep_one_station(table, reading)
        _read_content(table, reading)
    except Question as question:
        question.read_as = table.account()
        raise
    reading.read_as = table.account()
    return reading


def _read_content(table: Table, reading: Reading) -> None:
    """Read the table as the kind that it is, and put its content in `reading.parts`."""
    if burst_columns := samples.burst_columns(table):
        reading.parts.append(samples.read_bursts(table, burst_columns))
    elif spectra.holds_spectra(table):
        reading.parts += spectra.read_spectra(table)
    elif not parameters.may_hold_parameters(table):
        reading.parts.append(samples.read_series(table, find_times(table, of_samples=True)))
    else:
        _read_parameters_or_samples(table, reading)


def _read_parameters_or_samples(table: Table, reading: Reading) -> None:
    """Put the table's parameters, or else its samples, in `reading.parts`.

    Headings that suggest parameters may yet stand over samples, so the steps in time decide.
    """
    has_signal = bool(table.find(*SIGNALS))
    time = find_times(table, of_samples=None)
    if time is None:
        is_fast = samples.interval_of(table) is not None
    else:
        is_fast = samples.are_of_samples(time)
    if is_fast and (has_signal or table.find(*RECORD_HEIGHTS)):
        reading.parts.append(samples.read_series(table, time))
    elif time is None:
        raise no_times(table)
    else:
        reading.parts += parameters.read_parameters(table, time)

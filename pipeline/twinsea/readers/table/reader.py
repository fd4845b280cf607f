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
    return bool(head.lines) and bool(re.fullmatch("time,.*,fault,origin", head.lines[0]))


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    cells = read_cells(load_text(source, reading.defects), hints, reading.defects)
    return read_table(
        Table(reshape.by_time(cells, hints, source.full_name), hints, source.full_name), reading
    )


def read_table(table: Table, reading: Reading) -> Reading:
    if not len(table.cells.lines):
        return reading
    origins = " ".join(table.cells.texts(c).iloc[0] for c, name in enumerate(table.names) if name == "origin")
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
    if burst := samples.burst_columns(table):
        reading.parts.append(samples.read_bursts(table, burst))
    elif spectra.holds_spectra(table):
        reading.parts += spectra.read_spectra(table)
    elif not parameters.may_hold_parameters(table):
        reading.parts.append(samples.read_series(table, find_times(table, of_samples=True)))
    else:
        has_signal = bool(table.find(*SIGNALS))
        time = find_times(table, of_samples=None)
        is_fast = samples.interval_of(table) is not None if time is None else samples.are_of_samples(time)
        if is_fast and (has_signal or table.find(*RECORD_HEIGHTS)):
            reading.parts.append(samples.read_series(table, time))
        elif time is None:
            raise no_times(table)
        else:
            reading.parts += parameters.read_parameters(table, time)

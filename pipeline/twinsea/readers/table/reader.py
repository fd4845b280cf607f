"""Read a plain table of any kind."""

import re

import numpy as np

from twinsea.core.provenance import is_marked_model, is_marked_simulated
from twinsea.parsing.cells import read_cells
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import load_text
from twinsea.parsing.reading import Reading
from twinsea.parsing.source import Head, Source
from twinsea.parsing.table import Table
from twinsea.parsing.times import find_times
from twinsea.readers.table import parameters, rows, samples, spectra


def is_text(head: Head) -> bool:
    return bool(head.lines)


def is_simulation_truth(head: Head) -> bool:
    return bool(head.lines) and bool(re.fullmatch("time,.*,fault,origin", head.lines[0]))


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    cells = read_cells(load_text(source, reading.defects), hints, reading.defects)
    return read_table(Table(spectra.upright(cells, hints), hints, source.full_name), reading)


def read_table(table: Table, reading: Reading) -> Reading:
    if not len(table.cells.lines):
        return reading
    origins = " ".join(table.cells.texts(c).iloc[0] for c, name in enumerate(table.names) if name == "origin")
    reading.simulated = is_marked_simulated(table.title) or "simulated" in origins
    reading.modelled = is_marked_model(f"{table.title} {origins} {table.file_name}")
    rows.keep_one_station(table, reading)
    if burst := samples.burst_columns(table):
        reading.parts.append(samples.read_bursts(table, burst))
    elif spectra.holds_spectra(table):
        reading.parts += spectra.read_spectra(table)
    elif parameters.holds_parameters(table):
        time = find_times(table, of_samples=False)
        if time is None:
            raise table.error("no column holds times; set input.columns.time")
        table.cells.defects.note_lines("rows with no readable time", table.cells.lines[np.isnat(time)])
        reading.parts += parameters.read_parameters(table, time)
    else:
        reading.parts.append(samples.read_series(table))
    reading.read_as = table.account()
    return reading

"""Read a plain table of any kind."""

import re

import numpy as np

from twinsea.core.decoding import guess_encoding
from twinsea.core.provenance import is_marked_model, is_marked_simulated
from twinsea.parsing.cells import read_cells
from twinsea.parsing.hints import Hints
from twinsea.parsing.layout import SAMPLE_LINES
from twinsea.parsing.numbers import load_text, without_cut_line
from twinsea.parsing.reading import Defects, NeedsWholeFileError, Reading
from twinsea.parsing.source import Head, Source, read_lines
from twinsea.parsing.table import Table
from twinsea.parsing.times import find_times
from twinsea.parsing.vocabulary import KNOWN_WORDS
from twinsea.readers.table import parameters, rows, samples, spectra


def is_text(head: Head) -> bool:
    return bool(head.lines)


def is_simulation_truth(head: Head) -> bool:
    return bool(head.lines) and bool(re.fullmatch("time,.*,fault,origin", head.lines[0]))


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    cells = read_cells(load_text(source, reading.defects), hints, reading.defects)
    return read_table(Table(spectra.upright(cells, hints), hints, source.full_name), reading)


def read_slice(source: Source, hints: Hints, start: int, stop: int) -> Reading:
    """Of a long series whose rows each have their own time. The file's opening says how to read them."""
    head = Head(source)
    encoding, lines = (
        source.encoding or guess_encoding(head.raw, KNOWN_WORDS),
        head.text.split("\n", SAMPLE_LINES),
    )
    if (
        encoding.startswith(("utf-16", "utf-32"))
        or len(lines) <= SAMPLE_LINES
        or head.raw.count(b"\n") < SAMPLE_LINES
    ):
        raise NeedsWholeFileError
    opening = "\n".join(lines[:SAMPLE_LINES]) + "\n"
    trial = Table(read_cells(opening, hints, Defects()), hints, source.full_name)
    is_series = not (
        samples.burst_columns(trial) or spectra.holds_spectra(trial) or parameters.holds_parameters(trial)
    )
    if (
        not is_series
        or trial.find("station", "air_pressure")
        or 0 < start < 2 * len(opening.encode())
        or stop < 2 * len(opening.encode())
    ):
        raise NeedsWholeFileError
    reading, text = Reading(), read_lines(source, start, stop, encoding)
    reading.lines, text = text.count("\n"), without_cut_line(text, reading.defects)
    cells = (
        read_cells(opening + text, hints, reading.defects, SAMPLE_LINES)
        if start
        else read_cells(text, hints, reading.defects)
    )
    if read_table(Table(cells, hints, source.full_name), reading).read_as.get("by_position"):
        raise NeedsWholeFileError
    return reading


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

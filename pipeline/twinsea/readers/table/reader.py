"""Read a plain table of either kind."""

from twinsea.core.provenance import is_marked_simulated
from twinsea.parsing.cells import read_cells
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import load_text
from twinsea.parsing.reading import Reading
from twinsea.parsing.source import Head, Source
from twinsea.parsing.times import find_times
from twinsea.readers.table.elevation import read_series
from twinsea.readers.table.spectra import MIN_BANDS, frequency_columns, read_spectra


def is_text(head: Head) -> bool:
    return bool(head.lines)


def is_simulation_truth(head: Head) -> bool:
    return bool(head.lines) and head.lines[0].startswith("time,") and head.lines[0].endswith(",fault,origin")


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    cells = read_cells(load_text(source, reading.defects), hints, reading.defects)
    if not len(cells.lines):
        return reading
    origins = [cells.texts(column).iloc[0] for column, name in enumerate(cells.names) if name == "origin"]
    reading.simulated = is_marked_simulated(cells.title) or "simulated" in origins
    is_spectra = len(frequency_columns(cells.names)) >= MIN_BANDS
    reading.parts.append(
        (read_spectra if is_spectra else read_series)(cells, find_times(cells, hints), hints)
    )
    return reading

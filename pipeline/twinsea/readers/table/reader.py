"""Read a plain table of either kind."""

from twinsea.config import Config
from twinsea.core.provenance import is_marked_simulated
from twinsea.readers.numbers import load_text
from twinsea.readers.reading import Reading
from twinsea.readers.source import Head, Source
from twinsea.readers.table.cells import read_cells
from twinsea.readers.table.elevation import read_series
from twinsea.readers.table.spectra import MIN_BANDS, frequency_columns, read_spectra
from twinsea.readers.table.times import find_times


def is_text(head: Head) -> bool:
    return bool(head.lines)


def is_simulation_truth(head: Head) -> bool:
    return bool(head.lines) and head.lines[0].startswith("time,") and head.lines[0].endswith(",fault,origin")


def read(source: Source, config: Config) -> Reading:
    reading = Reading()
    cells = read_cells(load_text(source, reading.defects), config.input, reading.defects)
    if not len(cells.lines):
        return reading
    origins = [cells.texts(column).iloc[0] for column, name in enumerate(cells.names) if name == "origin"]
    reading.simulated = is_marked_simulated(cells.title) or "simulated" in origins
    is_spectra = len(frequency_columns(cells.names)) >= MIN_BANDS
    reading.parts.append(
        (read_spectra if is_spectra else read_series)(cells, find_times(cells, config), config)
    )
    return reading

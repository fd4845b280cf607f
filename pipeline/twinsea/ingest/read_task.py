"""The read task: it takes a file, or a slice of one, and gives a row for each record."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from twinsea.core.errors import OUT_OF_MEMORY, InputError, TwinseaError
from twinsea.core.messages import Message
from twinsea.execution.cache import Tree
from twinsea.ingest.inventory import InputFile
from twinsea.ingest.lone_spectra import is_lone_spectrum, measure_lone_spectra
from twinsea.ingest.read_result import ReadResult
from twinsea.parsing.hints import Hints
from twinsea.parsing.reading import Defects, Reading, Series, SliceReader
from twinsea.parsing.series import Slots, cut_series, fills_its_slots, join
from twinsea.schema.parts import Bursts, Records
from twinsea.stages.measure import Measure

UNEXPECTED = Message("reading it failed in a way that twinsea does not expect")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Piece:
    """A file, or a slice of one."""

    file: InputFile
    byte_range: tuple[int, int] | None = None
    slice_reader: SliceReader | None = field(default=None, compare=False)
    """It holds the plan that was made for the whole file, so that all slices are read alike."""


@dataclass(frozen=True)
class ReadTask:
    """A piece to read. The other fields are for a seam, where a series goes on in another piece."""

    piece: Piece
    owned_spans: Sequence[tuple[float, float]] = ()
    """This task makes the records that start after the first millisecond of a span, and by its second."""
    neighbours: Sequence[Piece] = ()
    """The pieces that must be read again, since their series touch or overlap this one's."""
    samples_in_hand: Sequence[Series] = ()
    """The ends of series that earlier tasks have read."""
    known_origin: dict[str, bool] | None = None
    """Set if the piece's own ends are in hand. It is then not read again, and this is its `origin`."""


def read_pieces(
    tasks: Sequence[ReadTask], hints: Hints, measure: Measure, *, with_column_table: bool
) -> list[Tree]:
    """The `ReadResult` of each task, as a tree.

    The table of how each column was read is as large as a day's records, so it is kept only on request.
    """
    results = [_result_or_error(task, hints, measure) for task in tasks]
    measure_lone_spectra(results, measure)
    if not with_column_table:
        for result in results:
            result.read_as.pop("columns", None)
    return [result.to_tree() for result in results]


def _result_or_error(task: ReadTask, hints: Hints, measure: Measure) -> ReadResult:
    """A file's fault is returned and not raised: one bad file must not stop a night's run."""
    path = task.piece.file.source.path
    try:
        return _result_of(task, hints, measure)
    except (InputError, OSError) as error:
        return ReadResult.of_error(error)
    except MemoryError:
        raise TwinseaError(f"{path}: {OUT_OF_MEMORY}, or split the file") from None
    except Exception as error:
        log.debug("while reading %s", path, exc_info=True)
        reason = Message(
            "{failure} ({exception}: {error})",
            failure=UNEXPECTED,
            exception=type(error).__name__,
            error=error,
        )
        return ReadResult(error=reason, error_may_pass=True)


def _result_of(task: ReadTask, hints: Hints, measure: Measure) -> ReadResult:
    file = task.piece.file
    file_hints = hints.for_file(file.source.path)
    if task.known_origin:
        reading = Reading()
        origin = task.known_origin
    else:
        reading = _read_piece(task.piece, hints)
        origin = {"simulated": reading.simulated, "modelled": reading.modelled or file_hints.model_output}
    usual_zone = hints.station_zone if file.format.is_local else {"value": "UTC", "from": "format"}
    result = ReadResult(
        defects=reading.defects,
        site=reading.site,
        read_as={"zone": usual_zone} | reading.read_as,
        origin=origin,
        lines=reading.lines,
    )

    parts = [part for part in reading.parts if not isinstance(part, Series)]
    series = _series_in(reading)
    if task.owned_spans:
        parts += _cut_at_seam(series, task, hints, result)
    elif series:
        parts += _cut_alone(series[0], Slots.of(file_hints), result)
    if is_lone_spectrum(parts):
        assert isinstance(parts[0], Records)
        result.lone_spectrum = parts[0]
        return result
    for part in parts:
        if len(part.time):
            result.add(measure(part))
    return result


def _read_piece(piece: Piece, hints: Hints) -> Reading:
    source = piece.file.source
    file_hints = hints.for_file(source.path)
    if piece.byte_range and piece.slice_reader:
        return piece.slice_reader(source, file_hints, *piece.byte_range)
    return piece.file.format.read(source, file_hints)


def _series_in(reading: Reading) -> list[Series]:
    return [part for part in reading.parts if isinstance(part, Series) and part.milliseconds.size]


def _cut_alone(series: Series, slots: Slots, result: ReadResult) -> list[Bursts]:
    """Cut a series into records with no knowledge of its neighbours, and note in `result` what a seam needs.

    A short series is cut whole, and again at the seam if it has neighbours. A long one keeps back the records
    within reach of its ends, with enough samples to cut them later.
    """
    first = int(series.milliseconds[0])
    last = int(series.milliseconds[-1])
    result.span = [first, last]
    end_length = 2 * slots.reach
    if last - first <= 2 * end_length:
        result.fills_whole_slots = fills_its_slots(series.milliseconds, slots)
        return cut_series(series, slots, result.defects, (-np.inf, last))

    for end in (series.between(first, first + end_length), series.between(last - end_length, last)):
        # Copies, or they would keep the whole series in memory.
        copy = replace(end, milliseconds=end.milliseconds.copy(), elevation=end.elevation.astype(np.float32))
        result.ends.append(copy)
    return cut_series(series, slots, result.defects, (first + slots.reach, last - slots.reach))


def _cut_at_seam(own_series: list[Series], task: ReadTask, hints: Hints, result: ReadResult) -> list[Bursts]:
    """Join the piece's samples with its neighbours', and cut the records that the task owns."""
    neighbours = [_read_piece(piece, hints) for piece in task.neighbours]
    if any(neighbour.simulated for neighbour in neighbours):
        result.origin = result.origin | {"simulated": True}
    all_series = [*own_series, *task.samples_in_hand]
    for neighbour in neighbours:
        all_series += _series_in(neighbour)

    # Samples that overlap are defects of this piece only within its own span, so they are counted there.
    for own in own_series:
        first, last = own.milliseconds[[0, -1]]
        join([series.between(first, last) for series in all_series], result.defects)
    joined = join(all_series, Defects())

    slots = Slots.of(hints.for_file(task.piece.file.source.path))
    bursts = []
    for span in task.owned_spans:
        bursts += cut_series(joined, slots, result.defects, span)
    return bursts

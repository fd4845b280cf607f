"""Read every file of an inventory, in parallel and through the cache."""

import functools
from collections.abc import Mapping, Sequence

from twinsea.core.errors import InputError
from twinsea.core.messages import joined_by_semicolons
from twinsea.execution.cache import Tree, work_key
from twinsea.execution.runner import Job, Place, Runner
from twinsea.ingest.across_files import (
    date_order_of_siblings,
    drop_stand_in_sensors,
    pass_over_hidden_copies,
    refuse_shared_start,
    refuse_spectra_that_lack_bands,
    refuse_station_by_number,
)
from twinsea.ingest.batches import in_batches
from twinsea.ingest.checksums import Checksums
from twinsea.ingest.inventory import PLAIN_TABLE, InputFile
from twinsea.ingest.read_result import ReadResult
from twinsea.ingest.read_task import Piece, ReadTask, read_pieces
from twinsea.ingest.seams import seam_tasks
from twinsea.parsing.hints import Hints
from twinsea.parsing.series import Slots
from twinsea.stages.measure import Measure

_STAGE = "ingest"
_TEXT_SHARE = 0.5  # Of a slice's size, since text takes more memory to parse.


def read_files(
    files: Sequence[InputFile],
    hints: Hints,
    measure: Measure,
    runner: Runner,
    checksums: Checksums | None = None,
    *,
    with_column_table: bool = False,
) -> dict[InputFile, ReadResult]:
    """The result of each file. One that fails, or gives no records, has its reason in `error`.

    Without `checksums` nothing is cached. `with_column_table` keeps how each column was read, in `read_as`.
    """
    runner.compile_ahead(purpose for file in files for purpose in file.format.kernels)
    read = functools.partial(read_pieces, hints=hints, measure=measure, with_column_table=with_column_table)
    reader = _Reader(read, hints, runner, checksums)

    pieces: list[Piece] = []
    refused: dict[InputFile, ReadResult] = {}
    for file in files:
        try:
            pieces += _pieces_of(file, hints, runner.settings.slice_megabytes)
        except (InputError, OSError) as error:
            refused[file] = ReadResult.of_error(error)

    by_piece = reader.run([ReadTask(piece) for piece in pieces])
    refuse_shared_start(by_piece)
    refuse_station_by_number(by_piece, hints)
    joined_files = _cut_at_seams(by_piece, reader, Slots.of(hints))

    by_file = _by_file(by_piece) | refused
    results = {file: by_file[file] for file in files}
    date_order = None if hints.date_order else date_order_of_siblings(results)
    if date_order:
        hints = hints.model_copy(update={"date_order": date_order})
        return read_files(files, hints, measure, runner, checksums, with_column_table=with_column_table)
    for file, result in results.items():
        # The samples of a joined file may all be in its neighbours' records.
        if not (result.parts or result.weather or result.error or file in joined_files):
            result.error = joined_by_semicolons([file.format.if_empty, *result.defects.sentences()])
        if result.error:
            result.parts = []
    refuse_spectra_that_lack_bands(results)
    drop_stand_in_sensors(results)
    pass_over_hidden_copies(results)
    return results


def _pieces_of(file: InputFile, hints: Hints, megabytes: float) -> list[Piece]:
    """The file's slices, or the whole file if it is short or cannot be sliced."""
    source = file.source
    share = _TEXT_SHARE if file.format_name == PLAIN_TABLE else 1
    slice_bytes = round(megabytes * 1e6 * share)
    plan_slices = file.format.plan_slices
    if source.size <= slice_bytes or not plan_slices or file.is_packed:
        return [Piece(file)]
    slice_reader = plan_slices(source, hints.for_file(source.path), slice_bytes)
    if not slice_reader:
        return [Piece(file)]
    starts = range(0, source.size, slice_bytes)
    return [Piece(file, (start, min(start + slice_bytes, source.size)), slice_reader) for start in starts]


def _cut_at_seams(by_piece: dict[Piece, ReadResult], reader: "_Reader", slots: Slots) -> set[InputFile]:
    """Add the records that span two pieces to `by_piece`. Return the files that were joined to another."""
    tasks = list(seam_tasks(by_piece, slots))
    at_seams = reader.run(tasks)
    joined_files = set()
    for task in tasks:
        was_read_again = not task.known_origin
        if was_read_again:
            by_piece[task.piece] = at_seams[task.piece]
        else:
            by_piece[task.piece].append(at_seams[task.piece])
        if was_read_again or task.neighbours:
            joined_files.add(task.piece.file)
    return joined_files


def _by_file(by_piece: Mapping[Piece, ReadResult]) -> dict[InputFile, ReadResult]:
    """The slices of each file as one result. They must come in the file's order."""
    by_file: dict[InputFile, ReadResult] = {}
    for piece, result in by_piece.items():
        result.ends = []  # The seams are cut, so these samples can go.
        if piece.file in by_file:
            by_file[piece.file].append(result)
        else:
            by_file[piece.file] = result
    return by_file


class _Reader:
    """Turns read tasks into jobs with cache keys, and runs them."""

    def __init__(
        self, read: functools.partial[list[Tree]], hints: Hints, runner: Runner, checksums: Checksums | None
    ) -> None:
        self._read_pieces = read
        self._settings_key = work_key(self._read_pieces)
        self._hints = hints
        self._runner = runner
        self._checksums = checksums

    def run(self, tasks: Sequence[ReadTask]) -> dict[Piece, ReadResult]:
        """The results in the order of the tasks."""
        alone, batches = in_batches(tasks, lambda task: task.piece.file.source)
        results = self._run_batches([[task] for task in alone], Place.ENGINE)
        # Reading a small file is nearly all Python, so threads would only wait for one another.
        place = Place.FORKS if self._runner.settings.kind == "threads" else Place.ENGINE
        results |= self._run_batches(batches, place)
        return {task.piece: results[task.piece] for task in tasks}

    def _run_batches(self, batches: list[list[ReadTask]], place: Place) -> dict[Piece, ReadResult]:
        results = {}

        def receive(number: int, trees: list[Tree]) -> None:
            for task, tree in zip(batches[number], trees, strict=True):
                results[task.piece] = ReadResult.from_tree(tree)

        self._runner.run(_STAGE, [self._job(batch) for batch in batches], receive, place)
        return results

    def _job(self, batch: list[ReadTask]) -> Job:
        call = functools.partial(self._read_pieces, batch)
        checksums = self._checksums
        if checksums is None:
            return Job(call)
        pieces = [piece for task in batch for piece in (task.piece, *task.neighbours)]
        key = work_key(
            self._settings_key,
            [self._content_of(piece, checksums) for piece in pieces],
            [_seam_of(task) for task in batch],
        )

        def is_reusable(trees: list[Tree]) -> bool:
            if any(tree["error_may_pass"] for tree in trees):
                return False
            sources = [source for piece in pieces for source in piece.file.sources]
            return all(checksums.still_holds(source.stored.path) for source in sources)

        return Job(call, key, is_reusable)

    def _content_of(self, piece: Piece, checksums: Checksums) -> Tree:
        """All that the reading of a piece depends on, beside the settings."""
        files = []
        for source in piece.file.sources:
            on_disk = source.stored.path
            # Its name counts too: some formats keep their time or their station there.
            name = source.path.parts[len(on_disk.parts) - 1 :]
            files.append([name, checksums[on_disk]])
        patterns = self._hints.patterns_fitting(piece.file.source.path)
        return [files, piece.file.format_name, piece.byte_range, patterns]


def _seam_of(task: ReadTask) -> Tree:
    samples = [vars(series) for series in task.samples_in_hand]
    return [len(task.neighbours), task.owned_spans, task.known_origin, samples]

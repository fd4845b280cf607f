"""Read every file of an inventory, in parallel and through the cache."""

import functools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from twinsea.execution.cache import Tree, work_key
from twinsea.execution.checksums import Checksums
from twinsea.execution.runner import Job, Runner
from twinsea.ingest.find import Found
from twinsea.ingest.read_task import Harvest, Piece, ReadTask, harvest
from twinsea.ingest.seams import seam_tasks
from twinsea.parsing.hints import Hints
from twinsea.parsing.series import Slots
from twinsea.readers.formats import BY_NAME
from twinsea.stages.measure import Measure

_TEXT_SHARE = 0.5  # Of a slice's size, since text takes more memory to parse.
_ByPiece = dict[Piece, Harvest]


def read_files(
    files: Sequence[Found], hints: Hints, measure: Measure, runner: Runner, checksums: Checksums | None = None
) -> dict[Found, Harvest]:
    """A file that gives an error or no records comes back with its reason in `error`."""
    step = functools.partial(harvest, hints=hints, measure=measure)

    def run(tasks: Iterable[ReadTask]) -> _ByPiece:
        listed = [*tasks]
        trees = runner.collect("ingest", [_job(task, step, checksums) for task in listed])
        return {task.piece: Harvest.from_tree(tree) for task, tree in zip(listed, trees, strict=True)}

    pieces = run(
        ReadTask(piece) for file in files for piece in _slices(file, runner.settings.slice_megabytes)
    )
    for second_try in (_with_settled_dates, _whole_unless_agreed):
        redone = {
            found: new for found, own in _by_file(pieces).items() if len(own) > 1 and (new := second_try(own))
        }
        done = (
            run(ReadTask(piece) for new in redone.values() for piece in new if piece not in pieces) | pieces
        )
        pieces = {
            piece: done[piece] for found, own in _by_file(pieces).items() for piece in redone.get(found, own)
        }
    _refuse_shared_start(pieces)
    seams = [*seam_tasks(pieces, Slots.of(hints))]
    for task, done_at_seam in zip(seams, run(seams).values(), strict=True):
        pieces[task.piece] = _together([pieces[task.piece], done_at_seam]) if task.marks else done_at_seam
    joined = {
        task.piece.found for task in seams if task.neighbours or not task.marks
    }  # Their samples may all be in others' records.
    harvests = {found: _together([*own.values()]) for found, own in _by_file(pieces).items()}
    for found, whole in harvests.items():
        if not (whole.parts or whole.weather or whole.error or found in joined):
            whole.error = "; ".join([BY_NAME[found.format_name].if_empty, *whole.defects.sentences()])
        if whole.error:
            whole.parts = []
    return harvests


def _by_file(pieces: _ByPiece) -> dict[Found, _ByPiece]:
    files: dict[Found, _ByPiece] = {}
    for piece, found in pieces.items():
        files.setdefault(piece.found, {})[piece] = found
    return files


def _slices(found: Found, megabytes: float) -> list[Piece]:
    size, step = (
        found.source.size,
        round(megabytes * 1e6 * (_TEXT_SHARE if found.format_name == "plain table" else 1)),
    )
    if size <= step or not BY_NAME[found.format_name].read_slice or found.packed:
        return [Piece(found)]
    return [Piece(found, (start, min(start + step, size))) for start in range(0, size, step)]


def _with_settled_dates(slices: _ByPiece) -> list[Piece]:
    """A slice of the 1st to the 12th cannot tell day from month, but another may."""
    orders = {found.read_as["date_order"] for found in slices.values() if "date_order" in found.read_as}
    if len(orders) != 1:
        return []
    return [
        replace(piece, date_order=min(orders)) if "input.date_order" in found.error else piece
        for piece, found in slices.items()
    ]


def _whole_unless_agreed(slices: _ByPiece) -> list[Piece]:
    """Slices of a table stand only if all were understood in the same way, or all refused."""
    file = next(iter(slices)).found
    readings = [
        found.read_as | {"zone": found.read_as.get("zone", {}).get("from")}
        for found in slices.values()
        if found.span or found.error
    ]
    agreed = file.format_name != "plain table" or all(reading == readings[0] for reading in readings)
    return [] if agreed and not any(found.needs_whole_file for found in slices.values()) else [Piece(file)]


def _together(harvests: list[Harvest]) -> Harvest:
    """Of one file, in its order."""
    whole = harvests[0]
    for other in harvests[1:]:
        for defect in other.defects.values():
            if line := re.fullmatch(r"line (\d+)", defect["first"]):
                defect["first"] = f"line {int(line[1]) + whole.lines}"
        whole.defects.absorb(other.defects)
        whole.parts, whole.lines, whole.error = (
            whole.parts + other.parts,
            whole.lines + other.lines,
            whole.error or other.error,
        )
    whole.ends = []
    return whole


def _refuse_shared_start(pieces: Mapping[Piece, Harvest]) -> None:
    started = {piece: found for piece, found in pieces.items() if found.read_as.get("start") == "setting"}
    # Files that count on from one start, each where the last stopped, are one series.
    spans = sorted({piece.found: found.span or [0, 0] for piece, found in started.items()}.values())
    if len(spans) > 1 and len({first for first, _ in spans}) < len(spans):
        for found in started.values():
            found.span, found.error = (
                None,
                (
                    f"it is one of {len(spans)} files that would begin together at input.start; "
                    "drop that setting and put each file's time in its name, as in 20180131_0600.csv"
                ),
            )


def _job(task: ReadTask, step: functools.partial[Tree], checksums: Checksums | None) -> Job:
    call = functools.partial(step, task)
    if checksums is None:
        return Job(call)
    pieces = (task.piece, *task.neighbours)
    sources = [source for piece in pieces for source in piece.found.sources]
    key = work_key(
        # Names count too: some formats keep their time or their station there.
        [
            (source.path.relative_to(source.stored.path.parent).as_posix(), checksums[source.stored.path])
            for source in sources
        ],
        [(piece.found.format_name, piece.byte_range, piece.date_order) for piece in pieces],
        (task.owned, task.marks, [*map(vars, task.ends)]),
        step,
    )
    return Job(
        call,
        key,
        lambda tree: not tree["passing"] and all(checksums.still_holds(s.stored.path) for s in sources),
    )

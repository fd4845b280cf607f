"""Read every file of an inventory, in parallel and through the cache."""

import functools
import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from twinsea.core.errors import InputError
from twinsea.execution.cache import Tree, work_key
from twinsea.execution.checksums import Checksums
from twinsea.execution.runner import Job, Runner
from twinsea.ingest.find import Found
from twinsea.ingest.read_task import Harvest, Piece, ReadTask, harvest
from twinsea.ingest.seams import seam_tasks
from twinsea.parsing.hints import Hints
from twinsea.parsing.series import Slots
from twinsea.parsing.workbooks import is_hidden_sheet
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

    planned: list[Piece] = []
    refused: dict[Found, Harvest] = {}
    for file in files:
        try:
            planned += _slices(file, hints, runner.settings.slice_megabytes)
        except (InputError, OSError) as error:
            refused[file] = Harvest.of_error(error)
    pieces = run(map(ReadTask, planned))
    _refuse_shared_start(pieces)
    _refuse_station_by_number(pieces, hints)
    seams = [*seam_tasks(pieces, Slots.of(hints))]
    for task, done_at_seam in zip(seams, run(seams).values(), strict=True):
        pieces[task.piece] = _together([pieces[task.piece], done_at_seam]) if task.marks else done_at_seam
    joined = {
        task.piece.found for task in seams if task.neighbours or not task.marks
    }  # Their samples may all be in others' records.
    harvests = {found: _together([*own.values()]) for found, own in _by_file(pieces).items()}
    harvests = {file: refused.get(file) or harvests[file] for file in files}
    for found, whole in harvests.items():
        if not (whole.parts or whole.weather or whole.error or found in joined):
            whole.error = "; ".join([BY_NAME[found.format_name].if_empty, *whole.defects.sentences()])
        if whole.error:
            whole.parts = []
    _pass_over_hidden_copies(harvests)
    return harvests


def _by_file(pieces: _ByPiece) -> dict[Found, _ByPiece]:
    files: dict[Found, _ByPiece] = {}
    for piece, found in pieces.items():
        files.setdefault(piece.found, {})[piece] = found
    return files


def _slices(found: Found, hints: Hints, megabytes: float) -> list[Piece]:
    source = found.source
    step = round(megabytes * 1e6 * (_TEXT_SHARE if found.format_name == "plain table" else 1))
    plan = BY_NAME[found.format_name].plan_slices
    if source.size <= step or not plan or found.packed:
        return [Piece(found)]
    reader = plan(source, hints.for_file(source.path), step)
    if not reader:
        return [Piece(found)]
    return [
        Piece(found, (start, min(start + step, source.size)), reader) for start in range(0, source.size, step)
    ]


def _together(harvests: list[Harvest]) -> Harvest:
    """Of one file, in its order."""
    whole = harvests[0]
    for other in harvests[1:]:
        for defect in other.defects.values():
            if line := re.fullmatch(r"line (\d+)", defect["first"]):
                defect["first"] = f"line {int(line[1]) + whole.lines}"
        whole.defects.absorb(other.defects)
        whole.asked = whole.asked or other.asked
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
    spans = sorted(
        {piece.found: found.span or _span_of_records(found) for piece, found in started.items()}.values()
    )
    if len(spans) > 1 and len({first for first, _ in spans}) < len(spans):
        for found in started.values():
            found.span, found.error = (
                None,
                (
                    f"it is one of {len(spans)} files that would begin together at input.start; "
                    "put each file's time in its name, as in 20180131_0600.csv, "
                    "or give each its own in input.files"
                ),
            )


def _span_of_records(harvest: Harvest) -> list[int]:
    seconds = harvest.time.astype(np.int64)
    return [int(seconds[0]), int(seconds[-1])] if seconds.size else [0, 0]


def _refuse_station_by_number(pieces: Mapping[Piece, Harvest], hints: Hints) -> None:
    """On two grids, such as ERA5's for waves and for wind, one number is two places."""
    numbered = [
        found
        for piece, found in pieces.items()
        if found.read_as.get("station") == hints.for_file(piece.found.source.path).station == hints.station
        and found.site.keys() >= {"latitude", "longitude"}
        and found.site.get("station") != hints.station
    ]
    places = sorted({f"{found.site['latitude']:.2f},{found.site['longitude']:.2f}" for found in numbered})
    if not hints.station or len(places) < 2:
        return
    for found in numbered:
        found.weather = []
        found.asked = {"station": places[0]}
        found.error = (
            f"point {hints.station} lies at {places[0]} in one file and at {places[1]} in another; "
            "set input.station to lat,lon"
        )


def _pass_over_hidden_copies(harvests: Mapping[Found, Harvest]) -> None:
    """A hidden sheet is often an older copy. It gives only the times that no visible sheet has."""
    for found, hidden in harvests.items():
        if not is_hidden_sheet(found.source) or hidden.error:
            continue
        beside = [
            harvest
            for other, harvest in harvests.items()
            if other.source.path.parent == found.source.path.parent and not is_hidden_sheet(other.source)
        ]
        shown = np.concatenate([hidden.time[:0], *(harvest.time for harvest in beside)])
        hidden.defects.note(
            "records of a hidden sheet that a visible one replaces", np.isin(hidden.time, shown).sum()
        )
        hidden.parts, hidden.weather = (
            [kept for part in parts if (kept := part.take(~np.isin(part.time, shown))).time.size]
            for parts in (hidden.parts, hidden.weather)
        )


def _job(task: ReadTask, step: functools.partial[Tree], checksums: Checksums | None) -> Job:
    call = functools.partial(step, task)
    if checksums is None:
        return Job(call)
    hints = step.keywords["hints"]
    pieces = (task.piece, *task.neighbours)
    sources = [source for piece in pieces for source in piece.found.sources]
    key = work_key(
        # Names count too: some formats keep their time or their station there.
        [
            (source.path.relative_to(source.stored.path.parent).as_posix(), checksums[source.stored.path])
            for source in sources
        ],
        [(piece.found.format_name, piece.byte_range) for piece in pieces],
        [hints.patterns_fitting(piece.found.source.path) for piece in pieces],
        (task.owned, task.marks, [*map(vars, task.ends)]),
        step,
    )
    return Job(
        call,
        key,
        lambda tree: not tree["passing"] and all(checksums.still_holds(s.stored.path) for s in sources),
    )

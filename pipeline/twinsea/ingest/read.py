"""Read every file of an inventory, in parallel and through the cache."""

import functools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from twinsea.execution.cache import Tree, work_key
from twinsea.execution.checksums import Checksums
from twinsea.execution.runner import Job, Runner
from twinsea.ingest.find import Found
from twinsea.ingest.read_task import Harvest, ReadTask, harvest
from twinsea.parsing.hints import Hints
from twinsea.parsing.series import BURST_ALLOWANCE, BURST_GAP, Slots
from twinsea.readers.formats import BY_NAME
from twinsea.stages.measure import Measure


def read_files(
    files: Sequence[Found], hints: Hints, measure: Measure, runner: Runner, checksums: Checksums | None = None
) -> dict[Found, Harvest]:
    """A file that gives an error or no records comes back with its reason in `error`."""

    step = functools.partial(harvest, hints=hints, measure=measure)

    def run(tasks: list[ReadTask]) -> Iterator[tuple[Found, Harvest]]:
        trees = runner.collect("ingest", [_job(task, step, checksums) for task in tasks])
        return zip((task.found for task in tasks), map(Harvest.from_tree, trees), strict=True)

    harvests: dict[Found, Harvest] = {}
    for found, piece in run(
        [task for file in files for task in _slices(file, runner.settings.slice_megabytes)]
    ):
        whole = harvests.setdefault(found, piece)
        if whole is not piece:
            whole.parts += piece.parts
            whole.defects.absorb(piece.defects)
            whole.error = whole.error or piece.error
    _refuse_shared_start(harvests)
    seams = _seam_tasks(harvests, Slots.of(hints))
    harvests |= run(seams)

    joined = {task.found for task in seams}  # Their samples may all have gone into their neighbours' records.
    for found, whole in harvests.items():
        if not (whole.parts or whole.weather or whole.error or found in joined):
            whole.error = "; ".join([BY_NAME[found.format_name].if_empty, *whole.defects.sentences()])
        if whole.error:
            whole.parts = []
    return harvests


def _refuse_shared_start(harvests: Mapping[Found, Harvest]) -> None:
    started = [h for h in harvests.values() if h.read_as.get("start") == "setting" and not h.error]
    for harvest_of_file in started if len(started) > 1 else ():
        harvest_of_file.span = None
        harvest_of_file.error = (
            f"it is one of {len(started)} files that would all begin at input.start; drop that "
            "setting and put each"
            " file's time in its name, as in 20180131_0600.csv"
        )


def _slices(found: Found, megabytes: float) -> list[ReadTask]:
    size, step = found.source.size, round(megabytes * 1e6)
    if size <= step or not BY_NAME[found.format_name].read_slice or found.packed:
        return [ReadTask(found)]
    return [ReadTask(found, (start, min(start + step, size))) for start in range(0, size, step)]


def _job(task: ReadTask, step: functools.partial[Tree], checksums: Checksums | None) -> Job:
    call = functools.partial(step, task)
    if checksums is None:
        return Job(call)
    sources = [source for found in (task.found, *task.neighbours) for source in found.sources]
    key = work_key(
        # Names count too: some formats keep their time or their station there.
        [
            (source.path.relative_to(source.stored.path.parent).as_posix(), checksums[source.stored.path])
            for source in sources
        ],
        (task.found.format_name, task.byte_range, task.after),
        step,
    )
    return Job(
        call,
        key,
        lambda tree: not tree["passing"] and all(checksums.still_holds(s.stored.path) for s in sources),
    )


def _seam_tasks(harvests: Mapping[Found, Harvest], slots: Slots) -> list[ReadTask]:
    """Tasks that reread those files with their neighbours. A record goes to the first with its start."""
    spans = {found: harvest.span for found, harvest in harvests.items() if harvest.span}
    tasks = []
    for format_name in sorted({found.format_name for found in spans}):
        files = sorted(
            (f for f in spans if f.format_name == format_name), key=lambda f: (spans[f][0], -spans[f][1])
        )
        firsts, lasts = np.array([spans[found] for found in files]).T
        first_slots, last_slots = slots.holding(firsts), slots.holding(lasts)
        aligned = np.array([harvests[found].whole_slots for found in files])
        covered = np.r_[-np.inf, np.maximum.accumulate(lasts)]
        for index, found in enumerate(files):
            gap = np.maximum(firsts - lasts[index], firsts[index] - lasts).astype(float)
            gap[index] = np.inf
            shares_slot = (first_slots == last_slots[index]) | (last_slots == first_slots[index])
            touching = ((gap <= BURST_GAP) | shares_slot) & np.isfinite(gap)
            if (touching & ((gap <= 0) | ~aligned | ~aligned[index])).any():
                near = np.flatnonzero(gap <= (1 + BURST_ALLOWANCE) * slots.length + BURST_GAP)
                tasks.append(
                    ReadTask(found, neighbours=[files[other] for other in near], after=covered[index])
                )
    return tasks

"""Read every file of an inventory, in parallel and through the cache."""

import functools
from collections.abc import Iterator, Sequence

from twinsea.config import Config
from twinsea.execution.cache import work_key
from twinsea.execution.runner import Job, Runner
from twinsea.ingest.checksums import Checksums
from twinsea.ingest.harvest import Harvest, ReadTask, harvest
from twinsea.ingest.seams import seam_tasks
from twinsea.readers.discovery import Found
from twinsea.readers.formats import BY_NAME
from twinsea.readers.series import Slots


def read_files(
    files: Sequence[Found], config: Config, runner: Runner, checksums: Checksums | None = None
) -> dict[Found, Harvest]:
    """A file that gives an error or no records comes back with its reason in `error`."""

    def run(tasks: list[ReadTask]) -> Iterator[tuple[Found, Harvest]]:
        trees = runner.collect("ingest", [_job(task, config, checksums) for task in tasks])
        return zip((task.found for task in tasks), map(Harvest.from_tree, trees), strict=True)

    harvests: dict[Found, Harvest] = {}
    for found, piece in run([task for file in files for task in _slices(file, config)]):
        whole = harvests.setdefault(found, piece)
        if whole is not piece:
            whole.parts += piece.parts
            whole.defects.absorb(piece.defects)
            whole.error = whole.error or piece.error
    seams = seam_tasks(harvests, Slots.of(config))
    harvests |= run(seams)

    joined = {task.found for task in seams}  # Their samples may all have gone into their neighbours' records.
    for found, whole in harvests.items():
        if not (whole.parts or whole.error or found in joined):
            whole.error = "; ".join([BY_NAME[found.format_name].if_empty, *whole.defects.sentences()])
        if whole.error:
            whole.parts = []
    return harvests


def _slices(found: Found, config: Config) -> list[ReadTask]:
    size, step = found.source.size, round(config.engine.slice_megabytes * 1e6)
    if size <= step or not BY_NAME[found.format_name].read_slice or found.packed:
        return [ReadTask(found)]
    return [ReadTask(found, (start, min(start + step, size))) for start in range(0, size, step)]


def _job(task: ReadTask, config: Config, checksums: Checksums | None) -> Job:
    call = functools.partial(harvest, task, config)
    if checksums is None:
        return Job(call)
    sources = [source for found in (task.found, *task.neighbours) for source in found.sources]
    key = work_key(
        # Names count too: some formats keep their time or their station there.
        [(source.path.name, checksums[source.path]) for source in sources],
        (task.found.format_name, task.byte_range, task.after),
        (config.station.utc_offset, config.station.sensor_height, config.samples),
        config.input.model_dump(mode="json", exclude={"paths", "exclude"}),
        config.spectrum.model_dump(exclude={"dof"}),
    )
    return Job(
        call, key, lambda tree: not tree["passing"] and all(checksums.still_holds(s.path) for s in sources)
    )

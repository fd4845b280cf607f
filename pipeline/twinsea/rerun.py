"""Skip a run if its settings, its input and its results are all as they were after the last one."""

import time
from pathlib import Path
from typing import Any

from twinsea.config import Config
from twinsea.core.results_folder import CACHE_FOLDER, SUMMARY
from twinsea.execution.cache import Cache, work_key
from twinsea.execution.publishing import claim
from twinsea.execution.runner import COMPILING
from twinsea.ingest.checksums import Stamp, is_settled
from twinsea.ingest.paths import listed_files
from twinsea.outputs.summary import read_summary, write_json

_LAST_RUN = "finished-run"  # Its key in the cache.
# A companion's name begins as its main file's does, or it is a barometer's file, or a Spotter's CSV.
_SHARED_LETTERS = 3
_BAROMETER_PREFIX = "air"


def state_of(config: Config) -> str | None:
    """A key of the settings and of every file that a run could read. None while a file may be changing."""
    files = listed_files(config.input, config.output_folder)
    if config.long_term.paths:
        files += listed_files(config.long_term, config.output_folder)
    files += [operation.rao for operation in config.workability.operations if operation.rao]
    try:
        files += _possible_companions(files, config)
    except OSError:
        return None
    now = time.time_ns()
    stamps = {str(file): Stamp.of(file) for file in files}
    if not all(is_settled(stamp, now) for stamp in stamps.values()):
        return None
    # A clock that was set answers a reader's question, where the same clock by default does not.
    clock_is_set = "utc_offset" in config.station.model_fields_set
    return work_key(config, clock_is_set, sorted(stamps.items()))


def _possible_companions(files: list[Path], config: Config) -> list[Path]:
    """Other files that may be read together with `files`. Too many only cost a rerun."""
    listed_whole = {Path(path).resolve() for path in (*config.input.paths, *config.long_term.paths)}
    prefixes = {file.name.lower()[:_SHARED_LETTERS] for file in files} | {_BAROMETER_PREFIX}
    companions = []
    for folder in {file.parent for file in files} - listed_whole:
        for path in folder.iterdir():
            could_be = path.name.lower()[:_SHARED_LETTERS] in prefixes or path.suffix.lower() == ".csv"
            if could_be and path.is_file():
                companions.append(path)
    return companions


def remember(cache: Cache, state: str | None, folder: Path, summary: dict[str, Any]) -> None:
    """Note in the cache that the results in `folder` were made from `state`."""
    if summary["left_out"]:
        state = None  # The fault of a file that was left out may pass, so the next run must try it again.
    cache.store(_LAST_RUN, {"state": state, "outputs": _stamps_of_outputs(folder, summary["outputs"])})


def finished_already(config: Config) -> dict[str, Any] | None:
    """If the results in the folder are this run's, their summary, rewritten with every task as reused."""
    cache = Cache(config.output_folder / CACHE_FOLDER)
    if not (config.cache.enabled and cache.load(_LAST_RUN)):
        return None
    with claim(config.output_folder) as folder:
        last_run = cache.load(_LAST_RUN)  # Again, since another run may have ended before we had the lock.
        if not last_run or not last_run["state"] or last_run["state"] != state_of(config):
            return None
        if last_run["outputs"] != _stamps_of_outputs(folder.path, list(last_run["outputs"])):
            return None
        summary = read_summary(folder.path / SUMMARY)
        summary["stages"] = _all_reused(summary["stages"])
        write_json(folder.staging / SUMMARY, summary)
        folder.publish(keep_others=True)
        remember(cache, last_run["state"], folder.path, summary)
    return summary


def _all_reused(stages: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    reused = {}
    for name, account in stages.items():
        if name in (COMPILING, "checksums"):
            continue
        reused[name] = account | {"seconds": 0}
        if "tasks" in account:
            reused[name]["reused"] = account["tasks"]
    return reused


def _stamps_of_outputs(folder: Path, names: list[str]) -> dict[str, list[int]]:
    """Without the time of change, which publishing moves when it links a file."""
    stamps = {name: Stamp.of(folder / name) for name in names}
    return {
        name: [stamp.modified, stamp.size, stamp.inode] if stamp else [] for name, stamp in stamps.items()
    }

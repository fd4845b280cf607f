"""A run of which nothing has changed, neither settings nor input nor results, has nothing left to do."""

import time
from pathlib import Path
from typing import Any

from twinsea.config import Config
from twinsea.core.results_folder import STATE_FOLDER, SUMMARY
from twinsea.execution.cache import Cache, work_key
from twinsea.execution.checksums import is_settled, stamp
from twinsea.execution.publishing import claim
from twinsea.ingest.find import listed_files
from twinsea.outputs.summary import read_summary, write_json

_MEMO = "finished-run"


def state_of(config: Config) -> str:
    """A key of the settings and of every file that a run could read; "" while one may be changing."""
    files = [
        *listed_files(config.input, config.output_folder),
        *(o.rao for o in config.workability.operations if o.rao),
    ]
    # Companions lie beside the files, and need not be among them.
    folders = {file.parent for file in files} - {Path(path).resolve() for path in config.input.paths}
    stems = {file.name.lower()[:3] for file in files} | {"air"}
    try:
        files += [
            path
            for folder in folders
            for path in sorted(folder.iterdir())
            if path.is_file() and (path.name.lower()[:3] in stems or path.suffix.lower() == ".csv")
        ]
    except OSError:
        return ""
    now, stamps = time.time_ns(), {str(file): stamp(file) for file in sorted(files)}
    is_steady = all(is_settled(found, now) for found in stamps.values())
    return work_key(config, "utc_offset" in config.station.model_fields_set, stamps) if is_steady else ""


def remember(cache: Cache, state: str, folder: Path, summary: dict[str, Any]) -> None:
    """Not if a file was left out, since its fault may pass."""
    cache.store(
        _MEMO, {"state": state * (not summary["left_out"]), "outputs": _outputs(folder, summary["outputs"])}
    )


def finished_already(config: Config) -> dict[str, Any] | None:
    """The summary, now with every task as reused, if the results in the folder are this run's."""
    cache = Cache(config.output_folder / STATE_FOLDER / "cache")
    if not (config.cache.enabled and cache.load(_MEMO)):
        return None
    with claim(config.output_folder) as folder:
        memo = cache.load(_MEMO)
        if (
            not memo
            or memo["state"] != (state_of(config) or None)
            or memo["outputs"] != _outputs(folder.path, memo["outputs"])
        ):
            return None
        summary = read_summary(folder.path / SUMMARY)
        stages = {
            name: stage
            for name, stage in summary["stages"].items()
            if not name.startswith(("compiling", "checksums"))
        }
        summary["stages"] = {
            name: stage | {"seconds": 0} | ({"reused": stage["tasks"]} if "tasks" in stage else {})
            for name, stage in stages.items()
        }
        write_json(folder.staging / SUMMARY, summary)
        folder.publish(keep_others=True)
        remember(cache, memo["state"], folder.path, summary)
    return summary


def _outputs(folder: Path, names: list[str]) -> dict[str, list[int]]:
    return {name: [*stamp(folder / name)[1:]] for name in names}

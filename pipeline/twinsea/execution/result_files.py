"""The way by which a worker process hands a result to the run.

All workers of a `ProcessPoolExecutor` answer through one pipe. If one is killed in the middle of its answer,
as it may be when memory runs out, the executor waits for the rest for ever. So a result goes into a file,
and only the file's name goes through the pipe, which takes so short a message whole or not at all.
"""

import functools
import pickle
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class _ResultFile:
    path: Path


class ResultFiles:
    """A temporary folder that only this user can open. Where none can be had, results take the pipe."""

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def answering_by_file(self, calls: Mapping[int, Callable[[], Any]]) -> dict[int, Callable[[], Any]]:
        """The calls as workers are to make them. `result_of` turns an answer into its call's result."""
        if self._folder is None:
            try:
                self._folder = tempfile.TemporaryDirectory(prefix="twinsea-", ignore_cleanup_errors=True)
            except OSError:
                return dict(calls)
        folder = self._folder.name
        return {number: functools.partial(_call_and_write, call, folder) for number, call in calls.items()}

    def close(self) -> None:
        """Delete the folder, once the workers have ended."""
        if self._folder:
            self._folder.cleanup()


def result_of(answer: Any) -> Any:
    """Read and delete the file that a worker answered with. Any other answer is the result itself."""
    if not isinstance(answer, _ResultFile):
        return answer
    with answer.path.open("rb") as file:
        result = pickle.load(file)
    answer.path.unlink()
    return result


def _call_and_write(call: Callable[[], Any], folder: str) -> Any:
    result = call()
    try:
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
            pickle.dump(result, file, pickle.HIGHEST_PROTOCOL)
    except OSError:
        return result  # A full temporary folder must not cost the run.
    return _ResultFile(Path(file.name))

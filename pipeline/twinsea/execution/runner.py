"""Run jobs on the configured engine, except those whose results are in the cache."""

import contextlib
import functools
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from twinsea.config.settings import Engine
from twinsea.core.cores import allocated_cores
from twinsea.core.errors import OUT_OF_MEMORY, TwinseaError
from twinsea.execution.cache import Cache, Tree, source_digest
from twinsea.execution.cluster import ClusterEngine
from twinsea.execution.local import LocalEngine, Receiver

# Called with a stage's name, its finished tasks and all its tasks.
Progress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Job:
    call: Callable[[], Tree]
    key: str | None = None
    """Names the result in the cache."""
    keep: Callable[[Tree], bool] = lambda result: True
    """Whether a result may be reused."""


class Runner:
    def __init__(
        self,
        settings: Engine,
        state: Path = Path(),
        cache: Cache | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.cache = cache
        self.stages: dict[str, dict[str, Any]] = {}
        """For each stage its seconds, and how many of its tasks were reused."""
        self.settings, self._state = settings, state
        self._progress = progress or (lambda stage, done, total: None)
        self._engine: LocalEngine | ClusterEngine | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._engine:
            self._engine.close()

    @contextlib.contextmanager
    def step(self, stage: str) -> Iterator[None]:
        """Time and announce work that this process does itself."""
        start = time.perf_counter()
        self._progress(stage, 0, 1)
        with _naming(stage):
            yield
        self._progress(stage, 1, 1)
        self._account(stage, seconds=time.perf_counter() - start)

    def run(self, stage: str, jobs: Sequence[Job], receive: Receiver) -> None:
        """Hand each job's number and result to `receive`, in any order."""
        start, done, calls = time.perf_counter(), 0, {}

        def deliver(index: int, result: Tree) -> None:
            nonlocal done
            receive(index, result)
            done += 1
            self._progress(stage, done, len(jobs))

        def keep_and_deliver(index: int, result: Tree) -> None:
            job = jobs[index]
            if self.cache and job.key and job.keep(result):
                self.cache.store(job.key, result)
            deliver(index, result)

        if not jobs:
            return
        self._progress(stage, 0, len(jobs))
        for index, job in enumerate(jobs):
            found = self.cache.load(job.key) if self.cache and job.key else None
            if found is None:
                calls[index] = functools.partial(_with_same_code, source_digest(), job.call)
            else:
                deliver(index, found)
        if calls:
            with _naming(stage):
                self._started().run(calls, keep_and_deliver)
        self._account(
            stage, seconds=time.perf_counter() - start, tasks=len(jobs), reused=len(jobs) - len(calls)
        )

    def collect(self, stage: str, jobs: Sequence[Job]) -> list[Tree]:
        results: list[Tree] = [None] * len(jobs)
        self.run(stage, jobs, results.__setitem__)
        return results

    def settle(self) -> None:
        """Wait until no worker thread is busy: a fork would inherit its locks, with nobody to free them."""
        if isinstance(self._engine, LocalEngine):
            wait(self._engine.warming)

    def _started(self) -> LocalEngine | ClusterEngine:
        """Only on first need: a run with nothing new asks nothing of the queue."""
        settings = self.settings
        if self._engine is None and settings.kind in {"threads", "processes"}:
            self._engine = LocalEngine(
                settings.workers or allocated_cores(), processes=settings.kind == "processes"
            )
        self._engine = self._engine or ClusterEngine(settings, self._state)
        return self._engine

    def _account(self, stage: str, **amounts: float) -> None:
        totals = self.stages.setdefault(stage, {})
        totals |= {name: round(totals.get(name, 0) + amount, 3) for name, amount in amounts.items()}


@contextlib.contextmanager
def _naming(stage: str) -> Iterator[None]:
    try:
        yield
    except (MemoryError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and "start new thread" not in str(error):
            raise
        raise TwinseaError(f"in the stage {stage!r}, {OUT_OF_MEMORY}") from None


def _with_same_code(expected: str, call: Callable[[], Tree]) -> Tree:
    if source_digest() != expected:
        raise TwinseaError(
            "a worker has another version of twinsea than this run; install the same one on all"
        )
    return call()

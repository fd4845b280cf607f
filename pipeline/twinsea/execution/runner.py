"""Run the jobs of each stage, take from the cache what is done already, and keep account of the time."""

import contextlib
import functools
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import Any, Self

from twinsea.config.settings import Engine
from twinsea.core.errors import OUT_OF_MEMORY, TwinseaError
from twinsea.execution.cache import Cache, Tree, source_digest
from twinsea.execution.cluster import ClusterPool
from twinsea.execution.cores import allocated_cores, local_workers
from twinsea.execution.pools import Calls, ForkedPool, Pool, SpawnedPool, ThreadPool, on_own_thread
from twinsea.execution.process import may_fork, release_memory

Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the number of its finished tasks, and the number of all its tasks."""
Receiver = Callable[[int, Tree], None]
"""Called with a job's place in its list, and its result."""

COMPILING = "compiling (first run only)"
_MOST_LOCAL_WORKERS = 6  # No stage on this machine has more long tasks, and each process takes memory.


class Place(Enum):
    """Where a stage's jobs run."""

    ENGINE = auto()
    """On the configured engine, which may be other machines."""
    THREADS = auto()
    """On threads of this process, since they need all the records."""
    FORKS = auto()
    """On forks of this process where that is allowed, since they hold Python's global lock."""


@dataclass(frozen=True)
class Job:
    call: Callable[[], Tree]
    key: str | None = None
    """Names the result in the cache. Without a key it is not cached."""
    is_reusable: Callable[[Tree], bool] = lambda result: True
    """Asked before a result is cached."""


class Runner:
    """Use it in a `with` block, which ends the engine's workers."""

    def __init__(
        self,
        settings: Engine,
        state_folder: Path = Path(),
        cache: Cache | None = None,
        progress: Progress | None = None,
        warm_ups: Iterable[Callable[[], None]] = (),
    ) -> None:
        """The next of `warm_ups` is called each time that this thread has to wait for the engine."""
        self.settings = settings
        self.cache = cache
        self.stages: dict[str, dict[str, Any]] = {}
        """For each stage its `seconds`, and if it has jobs, its `tasks` and how many were `reused`."""
        self._state_folder = state_folder
        self._progress = progress or _ignore_progress
        self._warm_ups = list(warm_ups)
        self._engine: Pool | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._engine:
            self._engine.close()

    @contextlib.contextmanager
    def step(self, stage: str) -> Iterator[None]:
        """Announce and time work that this thread does itself."""
        self._progress(stage, 0, 1)
        with self.timing(stage):
            yield
        self._progress(stage, 1, 1)

    @contextlib.contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        """Count the time towards the stage, and name the stage if memory runs out."""
        start = time.perf_counter()
        try:
            yield
        except (MemoryError, RuntimeError) as error:
            if isinstance(error, RuntimeError) and "start new thread" not in str(error):
                raise
            raise TwinseaError(f"in the stage {stage!r}, {OUT_OF_MEMORY}") from None
        self.add_to_account(stage, seconds=time.perf_counter() - start)

    def collect(self, stage: str, jobs: Sequence[Job], place: Place = Place.ENGINE) -> list[Tree]:
        """The jobs' results, in the jobs' order."""
        with self.collecting(stage, jobs, place) as results:
            pass
        return results

    @contextlib.contextmanager
    def collecting(self, stage: str, jobs: Sequence[Job], place: Place) -> Iterator[list[Tree]]:
        """As `collect`, while this thread does the work of the `with` block. Leaving it fills the list."""
        results: list[Tree] = [None] * len(jobs)
        with self.running(stage, jobs, results.__setitem__, place):
            yield results

    def run(self, stage: str, jobs: Sequence[Job], receive: Receiver, place: Place = Place.ENGINE) -> None:
        """Hand each job's result to `receive` as it finishes, so that they need not all be held at once."""
        with self.running(stage, jobs, receive, place):
            pass

    @contextlib.contextmanager
    def running(
        self, stage: str, jobs: Sequence[Job], receive: Receiver, place: Place = Place.ENGINE
    ) -> Iterator[None]:
        """As `run`, while this thread does the work of the `with` block. Leaving it waits for the jobs."""
        if not jobs:
            yield
            return
        self._progress(stage, 0, len(jobs))
        with contextlib.ExitStack() as pools:
            with self.timing(stage):
                calls = self._receive_cached(stage, jobs, receive)
                results = self._pool_at(place, pools).start(calls) if calls else iter(())
                if calls and place is Place.ENGINE and self._warm_ups:
                    self._warm_up()
            yield
            reused = len(jobs) - len(calls)
            with self.timing(stage):
                for done, (number, result) in enumerate(results, reused + 1):
                    self._keep(jobs[number], result)
                    receive(number, result)
                    self._progress(stage, done, len(jobs))
        self.add_to_account(stage, tasks=len(jobs), reused=reused)
        release_memory()

    def compile_ahead(self, purposes: Iterable[str]) -> None:
        """Compile the kernels for these purposes side by side, if the process may fork.

        Otherwise each kernel is compiled when it is first called, one at a time under numba's lock.
        """
        if may_fork():
            from twinsea_kernels.ahead import ALWAYS, still_to_compile

            calls = still_to_compile([ALWAYS, *purposes])
            self.collect(COMPILING, [Job(call) for call in calls], Place.FORKS)

    def add_to_account(self, stage: str, **amounts: float) -> None:
        totals = self.stages.setdefault(stage, {})
        for name, amount in amounts.items():
            totals[name] = round(totals.get(name, 0) + amount, 3)

    def _warm_up(self) -> None:
        # Importing matplotlib leaves tracebacks as garbage, which the command seldom collects. On this
        # thread they would keep the callers' variables, and so a second copy of all the records.
        on_own_thread(self._warm_ups.pop(0))

    def _receive_cached(self, stage: str, jobs: Sequence[Job], receive: Receiver) -> Calls:
        """Hand over the results that are in the cache, and return the calls of the other jobs."""
        calls = {}
        for number, job in enumerate(jobs):
            cached = self.cache.load(job.key) if self.cache and job.key else None
            if cached is None:
                calls[number] = functools.partial(_with_same_code, source_digest(), job.call)
            else:
                receive(number, cached)
                self._progress(stage, number + 1 - len(calls), len(jobs))
        return calls

    def _keep(self, job: Job, result: Tree) -> None:
        if self.cache and job.key and job.is_reusable(result):
            self.cache.store(job.key, result)

    def _pool_at(self, place: Place, pools: contextlib.ExitStack) -> Pool:
        """The engine lasts for the run. Any other pool is closed with `pools`."""
        if place is Place.ENGINE:
            # Started only now, so that a run with nothing new asks nothing of a queue.
            self._engine = self._engine or self._start_engine()
            return self._engine
        workers = local_workers(self.settings.workers, most=_MOST_LOCAL_WORKERS)
        pool = ForkedPool(workers) if place is Place.FORKS else ThreadPool(workers)
        return pools.enter_context(contextlib.closing(pool))

    def _start_engine(self) -> Pool:
        workers = self.settings.workers or allocated_cores()
        if self.settings.kind == "threads":
            return ThreadPool(workers)
        if self.settings.kind == "processes":
            return SpawnedPool(workers)
        return ClusterPool(self.settings, self._state_folder)


def _ignore_progress(stage: str, done: int, total: int) -> None:
    pass


def _with_same_code(expected_digest: str, call: Callable[[], Tree]) -> Tree:
    """Make the call, unless this worker has other code than the run, which could give other results."""
    if source_digest() != expected_digest:
        raise TwinseaError(
            "a worker has another version of twinsea than this run; install the same one on all"
        )
    return call()

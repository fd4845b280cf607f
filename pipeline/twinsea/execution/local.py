"""Engines on this machine: dask over a pool of threads or of processes."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any

from dask.delayed import Delayed, delayed

from twinsea.core.errors import TwinseaError
from twinsea.core.start_up import warm_up
from twinsea.execution.cache import Tree

Calls = Mapping[int, Callable[[], Tree]]
Receiver = Callable[[int, Tree], None]

_ATTEMPTS = 3

log = logging.getLogger(__name__)


def as_tasks(calls: Calls) -> list[Delayed]:
    """Each task returns a list of its number and its result."""
    return [delayed(_Numbered(index, call), name="twinsea", pure=False)() for index, call in calls.items()]


class _Numbered:
    """A callable that dask does not look into."""

    def __init__(self, index: int, call: Callable[[], Tree]) -> None:
        self.index, self.call = index, call

    def __call__(self) -> list[Tree]:
        return [self.index, self.call()]


class LocalEngine:
    def __init__(self, workers: int, *, processes: bool) -> None:
        self._workers, self._processes = workers, processes
        self._pool = self._new_pool()
        self.warming = [] if processes else [self._pool.submit(warm_up)]

    def run(self, calls: Calls, receive: Receiver) -> None:
        pending = dict(calls)

        def hand_over(key: Any, numbered: list[Tree], *state: Any) -> None:
            del pending[numbered[0]]
            receive(numbered[0], numbered.pop())  # Popped, or dask would hold every result to the end.

        for _ in range(_ATTEMPTS):
            try:
                return self._compute(as_tasks(pending), hand_over)
            except BrokenExecutor:
                log.warning("a worker process was lost; its work starts again")
                self.close()
                self._pool = self._new_pool()
        raise TwinseaError(f"worker processes were lost {_ATTEMPTS} times; they may be short of memory")

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def _compute(self, tasks: list[Delayed], after_task: Callable[..., None]) -> None:
        from dask.base import compute

        callbacks = [(None, None, None, after_task, None)]
        compute(*tasks, scheduler=self._pool, callbacks=callbacks, optimize_graph=False, chunksize=1)

    def _new_pool(self) -> Executor:
        if not self._processes:
            return ThreadPoolExecutor(self._workers)
        # Spawned, since OpenMP and HDF5 do not survive a fork.
        return ProcessPoolExecutor(self._workers, multiprocessing.get_context("spawn"), _follow_parent)


def _follow_parent() -> None:
    """Leave Ctrl-C to the run, and end with it even if it is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()

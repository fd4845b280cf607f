"""Pools of threads and of processes on this machine."""

import contextlib
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    as_completed,
)
from typing import Any, Protocol, TypeVar

from twinsea.core.errors import TwinseaError
from twinsea.execution.process import may_fork, release_memory
from twinsea.execution.result_files import ResultFiles, result_of

Calls = Mapping[int, Callable[[], Any]]
"""Work to do, each call under a number of the caller's choice."""
Results = Iterator[tuple[int, Any]]
"""Each call's number and result, in the order in which they finish."""

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_ATTEMPTS = 3

log = logging.getLogger(__name__)


class Pool(Protocol):
    def start(self, calls: Calls) -> Results:
        """Start on the calls, and return at once. Going through the results waits for them."""

    def close(self) -> None:
        """Drop the calls that have not begun, and end the workers."""


def in_threads(
    function: Callable[[_Item], _Result], items: Sequence[_Item], threads: int
) -> Iterator[_Result]:
    """As `map`, on several threads. That gains if `function` is mostly NumPy's or a kernel's work."""
    if threads == 1 or len(items) <= 1:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(threads) as executor:
        yield from executor.map(function, items)


def on_own_thread(call: Callable[[], None]) -> None:
    """Make the call on a new thread, and wait for it."""
    with ThreadPoolExecutor(1) as executor:
        executor.submit(call).result()


class ThreadPool:
    """Its threads last only as long as their calls, so that the command is free to fork between stages."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._executor: Executor | None = None

    def start(self, calls: Calls) -> Results:
        self._executor = ThreadPoolExecutor(self._workers)
        return self._then_close(_as_finished(submit_all(self._executor, calls)))

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(cancel_futures=True)

    def _then_close(self, results: Results) -> Results:
        yield from results
        self.close()


class SpawnedPool:
    """Fresh Python processes, for `engine.kind: processes`. Calls and results must pickle."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._executor = self._new_executor()
        self._files = ResultFiles()

    def start(self, calls: Calls) -> Results:
        by_file = self._files.answering_by_file(calls)
        return self._despite_lost_workers(by_file)  # Handed out when the first result is asked for.

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)
        self._files.close()

    def _despite_lost_workers(self, unfinished: dict[int, Callable[[], Any]]) -> Results:
        for _ in range(_ATTEMPTS):
            try:
                for number, answer in _as_finished(submit_all(self._executor, unfinished)):
                    del unfinished[number]
                    yield number, result_of(answer)
                return
            except BrokenExecutor:
                log.warning("a worker process was lost; its work starts again")
                self._executor.shutdown(cancel_futures=True)
                self._executor = self._new_executor()
        raise TwinseaError(f"worker processes were lost {_ATTEMPTS} times; they may be short of memory")

    def _new_executor(self) -> Executor:
        return ProcessPoolExecutor(self._workers, multiprocessing.get_context("spawn"), _follow_parent)


class ForkedPool:
    """For work that holds Python's global lock and so gains nothing from threads, such as drawing.

    Forked workers inherit the loaded modules and the calls, which fresh processes would take seconds to get.
    Only results must pickle. Where forking is not allowed or fails, this thread makes the calls in turn.
    """

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._executor: Executor | None = None
        self._files = ResultFiles()

    def start(self, calls: Calls) -> Results:
        futures = {}
        if self._workers > 1 and may_fork():
            # A limit on processes, or a system with no shared memory, leaves all the work to this thread.
            with contextlib.suppress(OSError, NotImplementedError, BrokenExecutor):
                futures = self._hand_out(calls)
        return self._then_the_rest(futures, dict(calls))

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(cancel_futures=True)
        self._files.close()

    def _hand_out(self, calls: Calls) -> dict[Future[Any], int]:
        earlier_children = set(multiprocessing.active_children())
        workers = min(self._workers, len(calls))
        by_file = self._files.answering_by_file(calls)
        self._executor = ProcessPoolExecutor(
            workers, multiprocessing.get_context("fork"), _inherit, (by_file,)
        )
        try:
            return {self._executor.submit(_call_inherited, number): number for number in calls}
        except OSError:
            # Those that were forked before the failure would wait for work for ever.
            for worker in set(multiprocessing.active_children()) - earlier_children:
                worker.kill()
            raise

    def _then_the_rest(
        self, futures: dict[Future[Any], int], unfinished: dict[int, Callable[[], Any]]
    ) -> Results:
        with contextlib.suppress(BrokenExecutor):
            for number, answer in _as_finished(futures):
                del unfinished[number]
                yield number, result_of(answer)
        self.close()
        for number, call in unfinished.items():
            yield number, call()


def submit_all(executor: Executor, calls: Calls) -> dict[Future[Any], int]:
    """Each call's future, with the call's number."""
    return {executor.submit(call): number for number, call in calls.items()}


def _as_finished(futures: dict[Future[Any], int]) -> Results:
    for future in as_completed(futures):
        yield futures.pop(future), future.result()  # Popped, so that no result is held to the end.


_inherited_calls: Calls = {}


def _inherit(calls: Calls) -> None:
    """Set up a forked worker."""
    global _inherited_calls
    _inherited_calls = calls
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _follow_parent()


def _call_inherited(number: int) -> Any:
    try:
        return _inherited_calls[number]()
    finally:
        release_memory()  # A fork that waits for the others would hold all that its call has freed.


def _follow_parent() -> None:
    """In a worker process: leave Ctrl-C to the run, and end with the run even if that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(1)

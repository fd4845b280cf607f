"""Work that holds the GIL, such as drawing and compiling, done beside other work in forked processes."""

import contextlib
import os
import pickle
import signal
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any

from twinsea.core.results_folder import STATE_FOLDER

_Job = Callable[[], Any]

_MOST_JOBS = 256  # A job's ticket is one byte in a pipe.


class Helpers:
    """Forked helpers take jobs until none is left, and so does whoever asks for the results.

    They inherit the records and the loaded modules, which a spawned process would take seconds to get. They
    use neither HDF5 nor OpenMP, and what one fails to deliver is done here.
    """

    def __init__(self, jobs: Sequence[_Job], helpers: int) -> None:
        self._jobs, self._helpers = jobs, dict[int, IO[bytes]]()
        self._tickets, counter = os.pipe()
        os.write(counter, bytes(range(min(len(jobs), _MOST_JOBS))))
        os.close(counter)
        with (
            contextlib.suppress(OSError),
            warnings.catch_warnings(action="ignore", category=DeprecationWarning),
        ):
            for _ in range(min(helpers, len(jobs)) if sys.platform == "linux" else 0):
                tray = tempfile.TemporaryFile()  # noqa: SIM115 - it outlives this call
                if not (process := os.fork()):
                    self._help(tray)
                self._helpers[process] = tray

    def _taken(self) -> Iterator[tuple[int, Any]]:
        while ticket := os.read(self._tickets, 1):
            yield ticket[0], self._jobs[ticket[0]]()

    def _help(self, tray: IO[bytes]) -> None:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(120)  # It may have inherited a lock that another thread held.
            # The run's own lock must end with the run, even if that is killed.
            for name in os.listdir("/proc/self/fd"):  # noqa: PTH208
                with contextlib.suppress(OSError):
                    if f"/{STATE_FOLDER}/" in os.readlink(f"/proc/self/fd/{name}"):  # noqa: PTH115
                        os.close(int(name))
            pickle.dump(dict(self._taken()), tray)
            tray.flush()
        finally:
            os._exit(0)

    def results(self) -> list[Any]:
        found = dict(self._taken())
        while self._helpers:
            process, tray = self._helpers.popitem()
            with tray, contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
                os.waitpid(process, 0)
                tray.seek(0)
                found |= pickle.load(tray)
        return [found[index] if index in found else job() for index, job in enumerate(self._jobs)]

    def close(self) -> None:
        for process, tray in self._helpers.items():
            with tray, contextlib.suppress(OSError):
                os.kill(process, signal.SIGKILL)
                os.waitpid(process, 0)
        os.close(self._tickets)

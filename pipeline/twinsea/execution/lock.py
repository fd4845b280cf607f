"""One run at a time in an output folder."""

import contextlib
import errno
import fcntl
import os
import socket
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from twinsea.core.errors import TwinseaError

_HELD = {errno.EAGAIN, errno.EACCES}
_BEAT_SECONDS, _STALE_SECONDS = 10, 120


@contextlib.contextmanager
def exclusive(state: Path) -> Iterator[None]:
    """The kernel drops this lock when its process ends, however that happens."""
    with (state / "lock").open("a+", errors="replace") as file, contextlib.ExitStack() as fallback:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in _HELD:
                file.seek(0)
                raise _busy(state, file.read(200)) from None
            fallback.enter_context(_heartbeat(state))
        with contextlib.suppress(OSError):
            os.ftruncate(file.fileno(), 0)
            os.write(file.fileno(), _this_process().encode())
        yield


@contextlib.contextmanager
def _heartbeat(state: Path) -> Iterator[None]:
    """For file systems without locks: a file that counts as held while its run keeps touching it."""
    path, finished = state / "heartbeat", threading.Event()
    with contextlib.suppress(FileNotFoundError):
        if (
            _has_ended(path.read_text(errors="replace"))
            or time.time() - path.stat().st_mtime > _STALE_SECONDS
        ):
            path.unlink()
    try:
        with path.open("x") as file:
            file.write(_this_process())
    except FileExistsError:
        raise _busy(state, path.read_text(errors="replace")) from None

    def beat() -> None:
        while not finished.wait(_BEAT_SECONDS):
            with contextlib.suppress(OSError):
                os.utime(path)

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
        path.unlink(missing_ok=True)


def _this_process() -> str:
    return f"process {os.getpid()} on {socket.gethostname()}"


def _has_ended(holder: str) -> bool:
    number, _, host = holder.removeprefix("process ").partition(" on ")
    if host == socket.gethostname() and number.isdecimal():
        try:
            os.getpgid(int(number))
        except ProcessLookupError:
            return True
    return False


def _busy(state: Path, holder: str) -> TwinseaError:
    who = f" ({holder})" if holder.startswith("process ") else ""
    return TwinseaError(
        f"{state.parent}: another run{who} is writing there; wait for it, or choose another --out"
    )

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

_HELD_BY_ANOTHER = {errno.EAGAIN, errno.EACCES}
_LONGEST_NAME = 200  # Of the lock's holder, in characters.
_BEAT_SECONDS = 10
_STALE_SECONDS = 120


@contextlib.contextmanager
def exclusive(state_folder: Path) -> Iterator[None]:
    """Hold the folder's lock, or raise if another run does. The kernel drops it however its process ends."""
    with (state_folder / "lock").open("a+", errors="replace") as file, contextlib.ExitStack() as fallback:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in _HELD_BY_ANOTHER:
                file.seek(0)
                raise _busy(state_folder, holder=file.read(_LONGEST_NAME)) from None
            fallback.enter_context(_heartbeat(state_folder))
        with contextlib.suppress(OSError):  # Our name only serves another run's error message.
            os.ftruncate(file.fileno(), 0)
            os.write(file.fileno(), _this_process().encode())
        yield


@contextlib.contextmanager
def _heartbeat(state_folder: Path) -> Iterator[None]:
    """For file systems without locks: a file that counts as held while its run keeps touching it."""
    path = state_folder / "heartbeat"
    with contextlib.suppress(FileNotFoundError):
        is_stale = time.time() - path.stat().st_mtime > _STALE_SECONDS
        if is_stale or _has_ended(path.read_text(errors="replace")):
            path.unlink()
    try:
        with path.open("x") as file:
            file.write(_this_process())
    except FileExistsError:
        raise _busy(state_folder, holder=path.read_text(errors="replace")) from None

    finished = threading.Event()
    threading.Thread(target=_keep_touching, args=(path, finished), daemon=True).start()
    try:
        yield
    finally:
        finished.set()
        path.unlink(missing_ok=True)


def _keep_touching(path: Path, finished: threading.Event) -> None:
    while not finished.wait(_BEAT_SECONDS):
        with contextlib.suppress(OSError):
            os.utime(path)


def _this_process() -> str:
    return f"process {os.getpid()} on {socket.gethostname()}"


def _has_ended(holder: str) -> bool:
    """Whether the holder, as `_this_process` names it, was on this machine and is no longer there."""
    number, _, host = holder.removeprefix("process ").partition(" on ")
    if host == socket.gethostname() and number.isdecimal():
        try:
            os.getpgid(int(number))
        except ProcessLookupError:
            return True
    return False


def _busy(state_folder: Path, holder: str) -> TwinseaError:
    who = f" ({holder})" if holder.startswith("process ") else ""
    return TwinseaError(
        f"{state_folder.parent}: another run{who} is writing there; wait for it, or choose another --out"
    )

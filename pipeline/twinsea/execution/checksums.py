"""The checksum of each input, remembered while the file system shows the file untouched."""

import functools
import hashlib
import time
from collections.abc import Iterable
from pathlib import Path

from twinsea.execution.cache import work_key
from twinsea.execution.runner import Job, Runner
from twinsea.parsing.source import Source

_BLOCK_BYTES = 8 * 1024**2  # Each block waits for the GIL, which start-up holds meanwhile.


class Checksums:
    def __init__(self, sources: Iterable[Source], runner: Runner) -> None:
        by_path = {source.path: source for source in sources}
        self._stamps = {path: stamp(path) for path in by_path}
        memory = work_key("checksums")
        known = (runner.cache.load(memory) if runner.cache else None) or {}
        self._found = {path: known.get(_name(source, self._stamps[path])) for path, source in by_path.items()}

        started, unknown = time.time_ns(), [path for path, found in self._found.items() if not found]
        jobs = [Job(functools.partial(_checksum, by_path[path])) for path in unknown]
        self._found |= zip(unknown, runner.collect("checksums", jobs), strict=True)
        if runner.cache:
            lasting = [path for path in by_path if is_settled(self._stamps[path], started)]
            runner.cache.store(
                memory, {_name(by_path[path], self._stamps[path]): self._found[path] for path in lasting}
            )

    def __getitem__(self, path: Path) -> str | None:
        return self._found[path]

    def still_holds(self, path: Path) -> bool:
        return self._found[path] is not None and stamp(path) == self._stamps[path]


def stamp(path: Path) -> tuple[int, ...]:
    """The change time comes first: unlike the modification time, no copy or `touch` can set it back."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_ctime_ns, status.st_mtime_ns, status.st_size, status.st_ino


def _name(source: Source, stamp: tuple[int, ...]) -> str:
    return f"{source.path} {source.size} {stamp}"


def is_settled(found: tuple[int, ...], now: int) -> bool:
    """A file changed within one tick of its clock could change again and keep its stamp."""
    return bool(found) and now - found[0] > (0.05e9 if found[0] % 10**9 else 2e9)


def _checksum(source: Source) -> str | None:
    digest = hashlib.sha256()
    try:
        for start in range(0, source.size, _BLOCK_BYTES):
            digest.update(source.read_bytes(start, start + _BLOCK_BYTES))
    except OSError:
        return None  # The read task meets the same fault, and reports it.
    return digest.hexdigest()

"""The checksum of each input, remembered while the file system shows the file untouched."""

import functools
import hashlib
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, Self

from twinsea.execution.cache import work_key
from twinsea.execution.runner import Job, Runner
from twinsea.ingest.batches import in_batches
from twinsea.parsing.source import Source

_BLOCK_BYTES = 8 * 1024**2  # Large, since a thread waits for the GIL after each block.
_NANOSECONDS = 10**9
# The longest tick of a file system's clock, in seconds: where it keeps fractions, and where it does not.
_FINE_TICK = 0.05
_COARSE_TICK = 2


class Stamp(NamedTuple):
    """What the file system tells of a file without reading it. Times are in nanoseconds."""

    changed: int
    """Unlike the time of modification, no copy or `touch` can set it back."""
    modified: int
    size: int
    inode: int

    @classmethod
    def of(cls, path: Path) -> Self | None:
        try:
            status = path.stat()
        except OSError:
            return None
        return cls(status.st_ctime_ns, status.st_mtime_ns, status.st_size, status.st_ino)


def is_settled(stamp: Stamp | None, now: int) -> bool:
    """Whether a later change must show in the stamp. One within the same tick of the clock would not."""
    if stamp is None:
        return False
    tick = _FINE_TICK if stamp.changed % _NANOSECONDS else _COARSE_TICK
    return now - stamp.changed > tick * _NANOSECONDS


class Checksums:
    """SHA-256 by path. It is None for a file that could not be read."""

    def __init__(self, sources: Iterable[Source], runner: Runner) -> None:
        sources = list(sources)
        self._stamps = {source.path: Stamp.of(source.path) for source in sources}
        cache_key = work_key("checksums")
        remembered = (runner.cache.load(cache_key) if runner.cache else None) or {}
        self._checksums = {source.path: remembered.get(self._identity(source)) for source in sources}

        started = time.time_ns()
        unknown = [source for source in sources if not self._checksums[source.path]]
        self._take(unknown, runner)
        if runner.cache:
            settled = [source for source in sources if is_settled(self._stamps[source.path], started)]
            runner.cache.store(cache_key, {self._identity(source): self[source.path] for source in settled})

    def __getitem__(self, path: Path) -> str | None:
        return self._checksums[path]

    def still_holds(self, path: Path) -> bool:
        """Whether the file is as it was when its checksum was taken."""
        return self[path] is not None and Stamp.of(path) == self._stamps[path]

    def _identity(self, source: Source) -> str:
        return f"{source.path} {source.size} {self._stamps[source.path]}"

    def _take(self, sources: list[Source], runner: Runner) -> None:
        alone, batches = in_batches(sources, lambda source: source)
        batches += [[source] for source in alone]
        jobs = [Job(functools.partial(_checksums_of, batch)) for batch in batches]

        def receive(number: int, checksums: list[str | None]) -> None:
            for source, checksum in zip(batches[number], checksums, strict=True):
                self._checksums[source.path] = checksum

        runner.run("checksums", jobs, receive)


def _checksums_of(sources: list[Source]) -> list[str | None]:
    return [_checksum_of(source) for source in sources]


def _checksum_of(source: Source) -> str | None:
    digest = hashlib.sha256()
    try:
        for start in range(0, source.size, _BLOCK_BYTES):
            digest.update(source.read_bytes(start, start + _BLOCK_BYTES))
    except OSError:
        return None  # The read task meets the same fault, and reports it.
    return digest.hexdigest()

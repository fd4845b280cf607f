"""Finished work, stored under a key of all that it depends on.

An entry is a checksum, a JSON tree and the bytes of its arrays. One that fails its checksum is a miss.
"""

import contextlib
import functools
import hashlib
import json
import logging
import math
import struct
import zlib
from pathlib import Path
from typing import Any

import numba
import numpy as np
from pydantic import BaseModel

import twinsea_kernels
from twinsea.version import __version__

# JSON values, with arrays of numbers or times as further leaves.
Tree = Any

# Code, the tables of words and providers, the templates and the catalogues.
_SOURCE_SUFFIXES = {".py", ".tsv", ".yaml", ".html", ".css", ".js", ".po"}
_PREFIX = struct.Struct("<IQ")
log = logging.getLogger(__name__)


@functools.cache
def source_digest() -> str:
    """Tells any two states of our code apart, also between releases."""
    digest = hashlib.sha256(__version__.encode())
    for package in (Path(__file__).parents[1], Path(twinsea_kernels.__file__).parent):
        for file in sorted(file for file in package.rglob("*") if file.suffix in _SOURCE_SUFFIXES):
            digest.update(file.read_bytes())
    return digest.hexdigest()


def work_key(*dependencies: Any) -> str:
    """A key from JSON values, settings, arrays, and steps with all that they are handed."""

    def plain(value: Any) -> Any:
        if isinstance(value, BaseModel):
            return value.model_dump(mode="json")
        if isinstance(value, functools.partial):
            return [value.func.__module__, value.func.__qualname__, value.args, value.keywords]
        return [value.dtype.str, value.shape, hashlib.sha256(_bytes_of(value).data).hexdigest()]

    text = json.dumps([source_digest(), np.__version__, numba.__version__, dependencies], default=plain)
    return hashlib.sha256(text.encode()).hexdigest()[:40]


class Cache:
    def __init__(self, folder: Path) -> None:
        self._folder, self._writable = folder, True
        self._used: set[str] = set()

    def load(self, key: str) -> Tree | None:
        self._used.add(key)
        try:
            return _decode(key, (self._folder / key).read_bytes())
        except (OSError, ValueError, TypeError, struct.error):
            return None

    def store(self, key: str, tree: Tree) -> None:
        self._used.add(key)
        if not self._writable:
            return
        try:
            self._folder.mkdir(exist_ok=True)
            # Written in place: an entry that a kill cuts short fails its checksum.
            (self._folder / key).write_bytes(_encode(key, tree))
        except OSError as error:
            self._writable = False
            log.warning("%s: %s; the run goes on without saving its work", self._folder, error.strerror)

    def drop_unused(self) -> None:
        with contextlib.suppress(OSError):
            for entry in self._folder.iterdir():
                if entry.name not in self._used:
                    entry.unlink()


def _bytes_of(array: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8)


def _encode(key: str, tree: Tree) -> bytes:
    buffers: list[memoryview] = []

    def set_aside(array: np.ndarray) -> Tree:
        buffers.append(_bytes_of(array).data)
        return {"array of": array.dtype.str, "shape": array.shape}

    header = json.dumps(tree, default=set_aside).encode()
    body = b"".join([header, *buffers])
    return _PREFIX.pack(zlib.crc32(body, zlib.crc32(key.encode())), len(header)) + body


def _decode(key: str, content: bytes) -> Tree:
    checksum, position = _PREFIX.unpack_from(content)
    body = memoryview(content)[_PREFIX.size :]
    if zlib.crc32(body, zlib.crc32(key.encode())) != checksum:
        raise ValueError("damaged entry")

    def revive(node: dict[str, Any]) -> Tree:
        nonlocal position
        if "array of" not in node:
            return node
        array = np.frombuffer(body, node["array of"], math.prod(node["shape"]), position)
        position += array.nbytes
        return array.reshape(node["shape"]).copy()

    return json.loads(bytes(body[:position]), object_hook=revive)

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
from twinsea.core.arrays import Array
from twinsea.core.constant_columns import compacted, is_constant
from twinsea.core.messages import recipes_of_messages, with_messages
from twinsea.version import __version__

Tree = Any
"""JSON values, whose leaves may also be arrays of numbers or of times."""

# Code, the tables of words and providers, and the report's templates, catalogues and font.
_SOURCE_SUFFIXES = {".py", ".tsv", ".yaml", ".html", ".css", ".js", ".po", ".ttf"}
_KEY_LENGTH = 40
_PREFIX = struct.Struct("<IQ")  # An entry's checksum, and the length of its JSON.

log = logging.getLogger(__name__)


@functools.cache
def source_digest() -> str:
    """A digest that tells any two states of our code apart, also between releases."""
    digest = hashlib.sha256(__version__.encode())
    for package in (Path(__file__).parents[1], Path(twinsea_kernels.__file__).parent):
        for file in sorted(package.rglob("*")):
            if file.suffix in _SOURCE_SUFFIXES:
                digest.update(file.read_bytes())
    return digest.hexdigest()


def work_key(*dependencies: Any) -> str:
    """A key from JSON values, settings, arrays, and partial functions with all that they are handed.

    It also changes with our code, and with the versions of NumPy and numba.
    """
    versions = [source_digest(), np.__version__, numba.__version__]
    text = json.dumps([versions, dependencies], default=_as_json)
    return hashlib.sha256(text.encode()).hexdigest()[:_KEY_LENGTH]


def _as_json(dependency: Any) -> Any:
    if isinstance(dependency, BaseModel):
        return dependency.model_dump(mode="json")
    if isinstance(dependency, functools.partial):
        function = dependency.func
        return [function.__module__, function.__qualname__, dependency.args, dependency.keywords]
    # Equal arrays must have equal keys, whether or not they are held as constant columns.
    content = dependency[:1] if is_constant(compacted(dependency)) else dependency
    return [dependency.dtype.str, dependency.shape, hashlib.sha256(_bytes_of(content)).hexdigest()]


class Cache:
    """A folder with a file for each key. A fault of the disk costs the saved work, and never the run."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._is_writable = True
        self._used_keys: set[str] = set()

    def load(self, key: str) -> Tree | None:
        """None if the entry is absent or damaged."""
        self._used_keys.add(key)
        try:
            return _decode(key, (self._folder / key).read_bytes())
        except (OSError, ValueError, TypeError, KeyError, struct.error):
            return None

    def store(self, key: str, tree: Tree) -> None:
        self._used_keys.add(key)
        if not self._is_writable:
            return
        try:
            self._folder.mkdir(exist_ok=True)
            # Written in place: an entry that a kill cuts short fails its checksum.
            (self._folder / key).write_bytes(_encode(key, tree))
        except OSError as error:
            self._is_writable = False
            log.warning("%s: %s; the run goes on without saving its work", self._folder, error.strerror)

    def drop_unused(self) -> None:
        """Delete the entries that were neither loaded nor stored through this object."""
        with contextlib.suppress(OSError):
            for entry in self._folder.iterdir():
                if entry.name not in self._used_keys:
                    entry.unlink()


def _bytes_of(array: Array) -> memoryview:
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8).data


def _checksum(key: str, body: bytes | memoryview) -> int:
    """It covers the key too, so that an entry under another's name is a miss."""
    return zlib.crc32(body, zlib.crc32(key.encode()))


def _encode(key: str, tree: Tree) -> bytes:
    arrays: list[memoryview] = []

    def set_aside(array: Array) -> Tree:
        arrays.append(_bytes_of(array))
        return {"array of": array.dtype.str, "shape": array.shape}

    text = json.dumps({"tree": tree, "messages": recipes_of_messages(tree)}, default=set_aside).encode()
    body = b"".join([text, *arrays])
    return _PREFIX.pack(_checksum(key, body), len(text)) + body


def _decode(key: str, content: bytes) -> Tree:
    checksum, text_length = _PREFIX.unpack_from(content)
    body = memoryview(content)[_PREFIX.size :]
    if _checksum(key, body) != checksum:
        raise ValueError("damaged entry")
    position = text_length

    def with_array(node: dict[str, Any]) -> Tree:
        """JSON is read in the order in which it was written, so each array's bytes are the next."""
        nonlocal position
        if "array of" not in node:
            return node
        array = np.frombuffer(body, node["array of"], math.prod(node["shape"]), position)
        position += array.nbytes
        return array.reshape(node["shape"]).copy()

    entry = json.loads(bytes(body[:text_length]), object_hook=with_array)
    return with_messages(entry["tree"], entry["messages"])

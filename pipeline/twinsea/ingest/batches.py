"""Put many small files into few tasks, since a task and its cache entry cost as much as reading one."""

import os
import zlib
from collections.abc import Callable, Sequence
from typing import TypeVar

from twinsea.parsing.source import Source

_Item = TypeVar("_Item")

_SMALL_FILE_BYTES = 128 * 1024
_USUAL_BATCH_SIZE = 100
_LARGEST_BATCH_SIZE = 3 * _USUAL_BATCH_SIZE


def in_batches(
    items: Sequence[_Item], source_of: Callable[[_Item], Source]
) -> tuple[list[_Item], list[list[_Item]]]:
    """The items that deserve a task each, and the batches of the others.

    A batch ends at a file whose name says so. Adding or removing a file then changes one batch, and leaves
    the others' work in the cache, where counting files off would change every later batch.
    """
    small = [item for item in items if source_of(item).size <= _SMALL_FILE_BYTES]
    if len(small) <= _USUAL_BATCH_SIZE:
        return list(items), []
    batches: list[list[_Item]] = [[]]
    for item in small:
        batches[-1].append(item)
        if _ends_a_batch(source_of(item)) or len(batches[-1]) == _LARGEST_BATCH_SIZE:
            batches.append([])
    large = [item for item in items if source_of(item).size > _SMALL_FILE_BYTES]
    return large, [batch for batch in batches if batch]


def _ends_a_batch(source: Source) -> bool:
    """True for one name in `_USUAL_BATCH_SIZE`, as if by chance."""
    return zlib.crc32(os.fsencode(source.path.name)) % _USUAL_BATCH_SIZE == 0

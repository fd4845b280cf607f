"""The process's own costs, which are much of a run: imports, the garbage collector and the allocator."""

import atexit
import contextlib
import gc
import os
import sys
from collections.abc import Iterator

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's numbers for them.


def tune_process() -> None:
    """For the command alone: a library must leave its caller's process as it is."""
    # Searching the imported modules for garbage, during the run and again at exit, took a fifth of the time.
    gc.freeze()
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Our matrices are small and our own threads fill the cores, so BLAS's threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Reuse the memory of temporary arrays, and not fault it in anew.
    _glibc("mallopt", _MMAP_THRESHOLD, 32 * 1024**2)
    _glibc("mallopt", _TRIM_THRESHOLD, 128 * 1024**2)


def release_memory() -> None:
    """Hand back what many small arrays have left free, which a large one cannot reuse."""
    _glibc("malloc_trim", 0)


def _glibc(function: str, *arguments: int) -> None:
    if sys.platform == "linux":
        with contextlib.suppress(ImportError, OSError, AttributeError):
            import ctypes

            getattr(ctypes.CDLL(None), function)(*arguments)


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Imports make many objects and no garbage, so searching for it wastes an eighth of their time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # This pair moves them to the oldest generation without a search.
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()


def warm_up() -> None:
    """Set off what numba and xarray load on first use, so that another core can read meanwhile."""
    import numpy as np
    import xarray as xr

    from twinsea_kernels.outliers import window_medians

    window_medians(np.zeros(0), np.zeros(0, np.int64), np.zeros(0, np.int64))
    xr.Variable("time", [])

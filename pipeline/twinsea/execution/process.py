"""What the `twinsea` command may do to its own process, and a library may not do to its caller's."""

import atexit
import contextlib
import gc
import os
import sys
import threading

# glibc's numbers for these two options of `mallopt`.
_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
_MEBIBYTE = 1024**2
_OBJECTS_BETWEEN_COLLECTIONS = 2_000_000  # More than a year's run makes.
_SECONDS_BETWEEN_THREADS = 0.0005

_is_the_command = False


def set_up_for_command() -> None:
    """Tune the process for a run, and allow it to fork. Call it before NumPy and netCDF4 are imported."""
    global _is_the_command
    _is_the_command = True

    # Searching the imported modules for garbage, during the run and again at exit, takes a fifth of the time.
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)

    # A thread that comes out of a kernel waits this long for the GIL, if another is running Python.
    sys.setswitchinterval(_SECONDS_BETWEEN_THREADS)

    # Our matrices are small and our own threads fill the cores, so BLAS's threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # HDF5's locks fail on some NFS and Lustre mounts, and a run has a lock of its own.
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

    # Keep the memory of temporary arrays for the next ones, which saves faulting it in again.
    _call_glibc("mallopt", _M_MMAP_THRESHOLD, 32 * _MEBIBYTE)
    _call_glibc("mallopt", _M_TRIM_THRESHOLD, 128 * _MEBIBYTE)


def start_xarray_without_dask_arrays() -> None:
    """In the command, spare xarray its import of dask.array, which takes a sixth of all the imports' time.

    xarray looks for that module once, as it makes its first variable. The command makes no dask arrays.
    """
    if not _is_the_command or "dask.array" in sys.modules:
        return
    import xarray as xr

    sys.modules["dask.array"] = None  # type: ignore[assignment]  # Python's mark for a module that is absent.
    try:
        xr.Variable("time", [])
    finally:
        del sys.modules["dask.array"]


def may_fork() -> bool:
    """Only the command forks, on Linux, and only while no other thread could be holding a lock."""
    return _is_the_command and sys.platform == "linux" and threading.active_count() == 1


def release_memory() -> None:
    """In the command, hand back what many small arrays have left free, since a large one cannot reuse it."""
    if _is_the_command:
        _call_glibc("malloc_trim", 0)


def _call_glibc(function: str, *arguments: int) -> None:
    """Does nothing where the C library is another."""
    if sys.platform == "linux":
        with contextlib.suppress(ImportError, OSError, AttributeError):
            import ctypes

            getattr(ctypes.CDLL(None), function)(*arguments)

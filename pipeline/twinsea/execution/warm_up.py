"""Work that a run will need anyway, and that the main thread can do while it waits for the workers.

It is all imports. They hold the GIL, so they go best beside reading and fitting, which mostly do not.
"""

import importlib
from collections.abc import Callable

import xarray as xr

from twinsea_kernels.ahead import load_numba


def warm_ups(modules: list[str]) -> list[Callable[[], None]]:
    """One for each stage that runs on the engine, in the order of need. The last imports `modules`."""

    def import_modules() -> None:
        for module in modules:
            importlib.import_module(module)

    return [load_numba, _load_xarray, import_modules]


def _load_xarray() -> None:
    """xarray imports dask.array when it makes its first variable."""
    xr.Variable("time", [])

"""Compile options and array types, in one place."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
_Function = TypeVar("_Function", bound=Callable[..., Any])

# Enough to vectorise sums. Full fastmath would also delete the checks for NaN and infinity.
_VECTOR_MATH = {"reassoc", "contract", "nsz"}


def kernel(function: _Function) -> _Function:
    """Compile with strict IEEE arithmetic."""
    return _compile(function, fastmath=False)


def vector_kernel(function: _Function) -> _Function:
    """Compile with leave to reorder sums, for loops that must use SIMD."""
    return _compile(function, fastmath=_VECTOR_MATH)


def _compile(function: _Function, *, fastmath: bool | set[str]) -> _Function:
    # Serial and without the GIL: dask spreads records over cores. `parallel=True` would abort the
    # process when called from dask's threads under numba's workqueue layer.
    options = {"nogil": True, "error_model": "numpy", "fastmath": fastmath}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder is writable, so compile anew in each process.
        return cast(_Function, numba.njit(**options)(function))

"""Compile options and array types, in one place."""

import contextlib
import pickle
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


def helper(function: _Function) -> _Function:
    """Compile for other kernels alone, which saves the time of a Python interface and of a cache file."""
    return _compile(function, fastmath=False, is_inner=True)


def vector_helper(function: _Function) -> _Function:
    return _compile(function, fastmath=_VECTOR_MATH, is_inner=True)


def inlined(function: _Function) -> _Function:
    """A few operations on scalars, which must not keep the loop about them from using SIMD."""
    return cast(
        _Function,
        numba.njit(
            error_model="numpy",
            fastmath={"contract"},
            forceinline=True,
            no_cpython_wrapper=True,
            no_cfunc_wrapper=True,
        )(function),
    )


def _compile(function: _Function, *, fastmath: bool | set[str], is_inner: bool = False) -> _Function:
    # Serial and without the GIL: dask spreads records over cores. `parallel=True` would abort the
    # process when called from dask's threads under numba's workqueue layer.
    options = {"nogil": True, "error_model": "numpy", "fastmath": fastmath, "no_cfunc_wrapper": True}
    if is_inner:
        # Counting references to arrays is half a small function's code; only one that makes them needs it.
        makes_arrays = bool({"empty", "zeros", "full", "copy"} & {*function.__code__.co_names})
        return cast(
            _Function,
            _for_types_alone(numba.njit(no_cpython_wrapper=True, _nrt=makes_arrays, **options)(function)),
        )
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except (RuntimeError, OSError):  # No folder is writable, so compile anew in each process.
        return cast(_Function, numba.njit(**options)(function))
    if cache := getattr(compiled, "_cache", None):  # A folder over its quota must not fail the run.
        cache.save_overload = _forgiving(cache.save_overload)
        cache.load_overload = _forgiving(cache.load_overload)
    return cast(_Function, compiled)


def _for_types_alone(compiled: Any) -> Any:
    """Else numba compiles it again for each constant that it is called with."""
    if resolve := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda given, named: resolve(
            tuple(map(numba.types.unliteral, given)), named
        )
    return compiled


def _forgiving(use_cache: Callable[..., Any]) -> Callable[..., Any]:
    def attempt(*arguments: Any) -> Any:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            return use_cache(*arguments)
        return None

    return attempt

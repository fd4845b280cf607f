"""Compile options and array types, in one place.

Some of the tuning here uses names that numba keeps private. Each use is guarded, so that a version of numba
without that name compiles more slowly, and still runs.
"""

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
# Serial and without the GIL, for `twinsea.execution` to spread over cores. `parallel=True` would abort the
# process when called from several threads under numba's workqueue layer.
_OPTIONS = {"nogil": True, "error_model": "numpy"}
_MAKERS_OF_ARRAYS = {"empty", "zeros", "full", "copy"}


def kernel(function: _Function) -> _Function:
    """Compile with strict IEEE arithmetic."""
    return _compile_kernel(function, fastmath=False)


def vector_kernel(function: _Function) -> _Function:
    """Compile with leave to reorder sums, for loops that must use SIMD."""
    return _compile_kernel(function, fastmath=_VECTOR_MATH)


def helper(function: _Function) -> _Function:
    """Compile for other kernels alone, which saves the time of a Python interface and of a cache file."""
    return _compile_helper(function, fastmath=False)


def vector_helper(function: _Function) -> _Function:
    """Compile a function that only kernels call, and let the compiler reorder its sums."""
    return _compile_helper(function, fastmath=_VECTOR_MATH)


def inlined(function: _Function) -> _Function:
    """Compile a few operations on scalars, which must not keep the loop about them from using SIMD."""
    tuning = _if_known(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    return cast(_Function, numba.njit(error_model="numpy", fastmath={"contract"}, **tuning)(function))


def _compile_kernel(function: _Function, *, fastmath: bool | set[str]) -> _Function:
    options = _OPTIONS | {"fastmath": fastmath} | _if_known(no_cfunc_wrapper=True)
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except (RuntimeError, OSError):  # No folder is writable, so compile anew in each process.
        return cast(_Function, numba.njit(**options)(function))
    with contextlib.suppress(AttributeError):
        cache = compiled._cache
        cache.save_overload = _ignoring_disk_faults(cache.save_overload)
        cache.load_overload = _ignoring_disk_faults(cache.load_overload)
    return cast(_Function, compiled)


def _compile_helper(function: _Function, *, fastmath: bool | set[str]) -> _Function:
    # Counting references to arrays (`_nrt`) is half a small function's code, and needless if it makes none.
    makes_arrays = not _MAKERS_OF_ARRAYS.isdisjoint(function.__code__.co_names)
    tuning = _if_known(no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=makes_arrays)
    compiled = numba.njit(fastmath=fastmath, **_OPTIONS, **tuning)(function)
    with contextlib.suppress(AttributeError):
        compiled.get_call_template = _ignoring_constants(compiled.get_call_template, numba.types.unliteral)
    return cast(_Function, compiled)


def _if_known(**options: bool) -> dict[str, Any]:
    """The undocumented options, less any that this numba lacks and so would fail to compile with."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def _ignoring_constants(resolve_call: Callable[..., Any], plain_type: Callable[[Any], Any]) -> Any:
    """Resolve a call by its arguments' types alone, or numba compiles a helper again for each constant."""

    def resolve_by_types(arguments: Any, *others: Any, **named: Any) -> Any:
        return resolve_call(tuple(map(plain_type, arguments)), *others, **named)

    return resolve_by_types


def _ignoring_disk_faults(use_cache: Callable[..., Any]) -> Callable[..., Any]:
    """A folder over its quota, or a damaged file, then costs a compilation and not the run."""

    def attempt(*arguments: Any, **named: Any) -> Any:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            return use_cache(*arguments, **named)
        return None

    return attempt

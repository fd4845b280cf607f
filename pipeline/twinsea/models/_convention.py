"""What all model functions share: broadcasting over arrays and DataArrays, and checked parameters."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
import xarray as xr

from twinsea.core.errors import ParameterError

GRAVITY = 9.81  # m/s²
PHILLIPS_CONSTANT = 0.0081  # The level α of a fully developed sea's tail.

# A number, a NumPy array or a DataArray. What comes back is a DataArray if any argument was one.
Values: TypeAlias = Any
_Model = TypeVar("_Model", bound=Callable[..., Any])


def broadcasts(function: _Model) -> _Model:
    """Let a NumPy formula take DataArrays, which broadcast by name and stay lazy under dask."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def broadcasting(*args: Any, **kwargs: Any) -> Any:
        arguments_by_name = signature.bind(*args, **kwargs).arguments
        arrays = {name: value for name, value in arguments_by_name.items() if isinstance(value, xr.DataArray)}

        def on_bare_arrays(*values: Any) -> Any:
            arguments = arguments_by_name | dict(zip(arrays, values, strict=True))
            numeric = {name: _as_float_array(value) for name, value in arguments.items()}
            return np.asarray(function(**numeric))[()]  # [()] turns a 0-d array into a scalar.

        if not arrays:
            return on_bare_arrays()
        result = xr.apply_ufunc(
            on_bare_arrays, *arrays.values(), dask="parallelized", output_dtypes=[float], keep_attrs=False
        )
        return result.rename(function.__name__)

    return cast(_Model, broadcasting)


def _as_float_array(value: Any) -> Any:
    """Numbers become a float array. None, text and flags pass unchanged."""
    if value is None or isinstance(value, str | bool):
        return value
    return np.asarray(value, float)


def require(name: str, value: Values, holds: Values, expected: str) -> None:
    """Raise `ParameterError` where `holds` is false or `value` is not finite.

    `expected` states the range for the message. NaN within an array is a missing record, and is let through.
    """
    value, holds = np.broadcast_arrays(np.asarray(value, float), holds)
    wrong = ~(holds & np.isfinite(value))
    if value.ndim:
        wrong &= ~np.isnan(value)
    if wrong.any():
        raise ParameterError(f"{name} must be {expected}, but is {value[wrong].flat[0]:g}")


def require_positive(**values: Values) -> None:
    for name, value in values.items():
        require(name, value, np.asarray(value) > 0, "positive")


def require_at_least(least: float, **values: Values) -> None:
    for name, value in values.items():
        require(name, value, np.asarray(value) >= least, f"at least {least:g}")


def dimensional_spectrum(freq: Values, hs: Values, tp: Values, shape: Callable[[Values], Values]) -> Values:
    """The spectrum in m²/Hz of height `hs` and peak period `tp`, from its `shape` S fp/m0 against f/fp."""
    require_at_least(0, freq=freq, hs=hs)
    require_positive(tp=tp)
    return hs**2 / 16 * tp * shape(freq * tp)

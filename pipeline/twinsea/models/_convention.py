"""What all model functions share: broadcasting over arrays and DataArrays, and checked parameters."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
import xarray as xr

from twinsea.core.errors import ParameterError

GRAVITY = 9.81

# A number, a NumPy array or a DataArray. What comes back is a DataArray if any argument was one.
Values: TypeAlias = Any
_Model = TypeVar("_Model", bound=Callable[..., Any])


def broadcasts(function: _Model) -> _Model:
    """Let a NumPy formula take DataArrays, which broadcast by name and stay lazy under dask."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def labelled(*args: Any, **kwargs: Any) -> Any:
        given = signature.bind(*args, **kwargs).arguments
        arrays = {name: value for name, value in given.items() if isinstance(value, xr.DataArray)}

        def plain(*values: Any) -> Any:
            arguments = given | dict(zip(arrays, values, strict=True))
            return np.asarray(function(**{name: _numeric(value) for name, value in arguments.items()}))[()]

        if not arrays:
            return plain()
        result = xr.apply_ufunc(
            plain, *arrays.values(), dask="parallelized", output_dtypes=[float], keep_attrs=False
        )
        return result.rename(function.__name__)

    return cast(_Model, labelled)


def _numeric(value: Any) -> Any:
    return value if value is None or isinstance(value, str | bool) else np.asarray(value, float)


def require(name: str, value: Values, holds: Values, expected: str) -> None:
    """Refuse a value outside its range. NaN in an array is a missing record, and stays missing."""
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


def placed(freq: Values, hs: Values, tp: Values, shape: Callable[[Values], Values]) -> Values:
    """The spectrum in m²/Hz whose dimensionless form is `shape`."""
    require_at_least(0, freq=freq, hs=hs)
    require_positive(tp=tp)
    return hs**2 / 16 * tp * shape(freq * tp)

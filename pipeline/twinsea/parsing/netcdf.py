"""Safe access to a NetCDF file's variables."""

import contextlib
import math
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.core.netcdf_lock import NETCDF_LOCK
from twinsea.parsing import limits
from twinsea.parsing.numbers import epoch_time
from twinsea.parsing.reading import Defects
from twinsea.parsing.source import Source

_HEADER_ROOM = 1024**2  # Bytes of padding after a classic file.
_PADDING = b"\xff"  # The classic format would give zeros past a cut. These bytes give NaN, or -1.
_CUT_TIME = -1
_WORD_BYTES = 4  # The classic format aligns its numbers to these.
_PADDED_HALF = 0xFFFFFFFF  # The last word of a double that is cut in two.
_NUMERIC_KINDS = "fiu"  # NumPy's floats, integers and unsigned integers.
_PACKING_ALLOWANCE = 10  # A variable may take this many times more memory than an archive may unpack to.
_FLOAT_BYTES = 8


class NetcdfFile:
    """An open NetCDF file of `size` bytes. Iterating over it gives the names of its variables."""

    def __init__(self, dataset: Any, size: int) -> None:
        self._variables = dataset.variables
        self._size = size
        self.attrs: dict[str, Any] = dict(dataset.__dict__)

    def __contains__(self, name: str) -> bool:
        return name in self._variables

    def first_of(self, *names: str) -> str | None:
        """The first of the given names that a variable has."""
        return next((name for name in names if name in self), None)

    def dims(self, name: str) -> tuple[str, ...]:
        return tuple(self._variable(name).dimensions)

    def units(self, name: str) -> str:
        """The variable's units in lower case; empty if it has none."""
        return (self.attribute(name, "units") or self.attribute(name, "unit")).lower()

    def __iter__(self) -> Iterator[str]:
        return map(str, self._variables)

    def attribute(self, name: str, key: str) -> str:
        """The text of the variable's attribute whose name in lower case is `key`; empty if it has none."""
        variable = self._variable(name)
        for attribute in variable.ncattrs():
            if attribute.lower() == key:
                return str(variable.getncattr(attribute))
        return ""

    def numbers_in(self, name: str, key: str) -> list[float]:
        """The numbers in the variable's attribute `key`; empty if that is absent or text."""
        values = np.ravel(getattr(self._variable(name), key, []))
        return values.astype(float).tolist() if values.dtype.kind in _NUMERIC_KINDS else []

    def sizes(self, name: str) -> dict[str, int]:
        """The length of each of the variable's dimensions."""
        return dict(zip(self.dims(name), self._variable(name).shape, strict=True))

    def is_numeric(self, name: str) -> bool:
        return getattr(self._variable(name).dtype, "kind", "O") in _NUMERIC_KINDS

    def values(
        self, name: str, at: Mapping[str, int | slice] | None = None, *, any_range: bool = False
    ) -> Array:
        """Numbers with the file's scale applied and its fill values as NaN.

        `at` selects along dimensions. `any_range` disregards a valid range, which some files give wrongly.
        """
        variable = self._variable(name)
        index = tuple((at or {}).get(dim, slice(None)) for dim in variable.dimensions)
        size = np.broadcast_to(0, variable.shape)[index].size
        most_values = limits.unpacked_limit(_PACKING_ALLOWANCE * self._size) // _FLOAT_BYTES
        limits.require_at_most(size, most_values, Message("values in {name}", name=name))
        variable.set_auto_maskandscale(not any_range)
        with np.errstate(invalid="ignore"), warnings.catch_warnings(action="ignore"):
            stored = variable[index or ...]
            if not any_range:
                return np.asarray(np.ma.filled(np.ma.asarray(stored).astype(float), np.nan))
            fills = [getattr(variable, key, np.nan) for key in ("_FillValue", "missing_value")]
            is_missing = np.isin(stored, fills) | ~(np.abs(stored) < limits.LARGEST_VALUE)
            values = np.where(is_missing, np.nan, stored.astype(float))
        return np.asarray(values * getattr(variable, "scale_factor", 1) + getattr(variable, "add_offset", 0))

    def texts(self, name: str) -> list[str]:
        """A variable of characters or strings, as one text for each entry along its first dimension."""
        values = self._characters(name)
        if values.dtype.kind == "S":
            return [_decoded(row) for row in values]
        return [str(value).strip() for value in values.ravel()]

    def text(self, name: str) -> str:
        """A variable of characters or strings, as one text."""
        values = self._characters(name)
        if values.dtype.kind == "S":
            return _decoded(values)
        return "".join(map(str, values.ravel()))

    def scalar(self, *names: str) -> float | None:
        """The median of the first named variable that exists, to a float32's digits; None if unknown."""
        name = self.first_of(*names)
        if not name:
            return None
        values = self.values(name).ravel()
        return float(f"{np.nanmedian(values):.7g}") if np.isfinite(values).any() else None

    def time(self, name: str) -> Array:
        """UTC to the millisecond, with NaT for what is filled or cut."""
        variable = self._variable(name)
        values = self.values(name).ravel()
        attrs = {key: getattr(variable, key) for key in ("units", "calendar") if hasattr(variable, key)}
        is_cut = (values == _CUT_TIME) | (values.view(np.uint64) & _PADDED_HALF == _PADDED_HALF)
        known = np.isfinite(values) & ~is_cut
        with warnings.catch_warnings(action="ignore"):
            decoded = xr.decode_cf(xr.Dataset({"t": ("n", values[known], attrs)}))["t"].values
        if decoded.dtype.kind != "M":
            raise InputError(
                Message(
                    "variable {name}: not a time of the standard calendar (units {units})",
                    name=name,
                    units=repr(attrs.get("units")),
                )
            )
        seconds = np.full(values.size, np.nan)
        seconds[known] = decoded.astype("datetime64[us]").astype(np.int64) / 1e6
        return epoch_time(seconds)

    def _characters(self, name: str) -> Array:
        return np.asarray(np.ma.filled(self._variable(name)[...], b""))

    def _variable(self, name: str) -> Any:
        if name not in self:
            raise InputError(Message("it has no variable {name}", name=name))
        return self._variables[name]


@contextlib.contextmanager
def open_netcdf(source: Source, defects: Defects) -> Iterator[NetcdfFile]:
    """Open the file from memory, which takes no lock: file locks fail on some cluster file systems."""
    import netCDF4

    content = source.unpacked()[0]
    try:
        with NETCDF_LOCK:
            size = len(content)
            if content.startswith(b"CDF"):
                content = _padded_classic_file(content, defects)
            with netCDF4.Dataset("input", memory=content) as dataset:
                yield NetcdfFile(dataset, size)
    except (OSError, RuntimeError, ValueError, IndexError, OverflowError, AttributeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            Message("it is NetCDF, but cut, damaged or laid out in an unknown way ({cause})", cause=cause)
        ) from None


def _padded_classic_file(content: bytes, defects: Defects) -> bytes:
    """A file of the classic format, padded to beyond the size that its header declares. A cut is noted.

    The note is added to `defects`.
    """
    import netCDF4

    # A number that is cut through would be completed by the padding, and pass for another.
    content = content[: len(content) - len(content) % _WORD_BYTES]
    with netCDF4.Dataset("header", memory=content + _PADDING * _HEADER_ROOM) as dataset:
        variables = dataset.variables.values()
        declared_bytes = sum(math.prod(variable.shape) * variable.dtype.itemsize for variable in variables)
    limits.require_at_most(
        declared_bytes, limits.unpacked_limit(len(content)), Message("bytes of data declared")
    )
    missing_bytes: int = max(declared_bytes - len(content), 0)
    defects.note(Message("bytes or more cut from the end"), missing_bytes)
    return content + _PADDING * (missing_bytes + _HEADER_ROOM)


def _decoded(characters: Array) -> str:
    return np.asarray(characters).tobytes().replace(b"\0", b"").decode(errors="replace").strip()

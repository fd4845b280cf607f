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
from twinsea.core.netcdf_lock import NETCDF_LOCK
from twinsea.parsing import limits
from twinsea.parsing.numbers import epoch_time
from twinsea.parsing.reading import Defects
from twinsea.parsing.source import Source

_HEADER_ROOM = 1024**2


class NetcdfFile:
    def __init__(self, dataset: Any, size: int) -> None:
        self._variables, self._size = dataset.variables, size
        self.attrs: dict[str, Any] = dict(dataset.__dict__)

    def __contains__(self, name: str) -> bool:
        return name in self._variables

    def first_of(self, *names: str) -> str | None:
        return next((name for name in names if name in self), None)

    def dims(self, name: str) -> tuple[str, ...]:
        return tuple(self._variable(name).dimensions)

    def units(self, name: str) -> str:
        return (self.attribute(name, "units") or self.attribute(name, "unit")).lower()

    def __iter__(self) -> Iterator[str]:
        return map(str, self._variables)

    def attribute(self, name: str, key: str) -> str:
        """In any letter case."""
        variable = self._variable(name)
        return next((str(variable.getncattr(own)) for own in variable.ncattrs() if own.lower() == key), "")

    def numbers_in(self, name: str, key: str) -> list[float]:
        values = np.ravel(getattr(self._variable(name), key, []))
        return values.astype(float).tolist() if values.dtype.kind in "fiu" else []

    def sizes(self, name: str) -> dict[str, int]:
        return dict(zip(self.dims(name), self._variable(name).shape, strict=True))

    def is_numeric(self, name: str) -> bool:
        return getattr(self._variable(name).dtype, "kind", "O") in "fiu"

    def values(
        self, name: str, at: Mapping[str, int | slice] | None = None, *, any_range: bool = False
    ) -> Array:
        """Numbers with the file's scale applied and its fill values as NaN.

        `at` selects along dimensions. `any_range` disregards a valid range, which some files give wrongly.
        """
        variable = self._variable(name)
        index = tuple((at or {}).get(dim, slice(None)) for dim in variable.dimensions)
        size = np.broadcast_to(0, variable.shape)[index].size
        limits.require_at_most(size, limits.unpacked_limit(10 * self._size) // 8, f"values in {name}")
        variable.set_auto_maskandscale(not any_range)
        with np.errstate(invalid="ignore"), warnings.catch_warnings(action="ignore"):
            stored = variable[index or ...]
            if not any_range:
                return np.asarray(np.ma.filled(np.ma.asarray(stored).astype(float), np.nan))
            fills = [getattr(variable, key, np.nan) for key in ("_FillValue", "missing_value")]
            values = np.where(np.isin(stored, fills) | ~(np.abs(stored) < 1e30), np.nan, stored.astype(float))
        return np.asarray(values * getattr(variable, "scale_factor", 1) + getattr(variable, "add_offset", 0))

    def texts(self, name: str) -> list[str]:
        """One for each entry along the first dimension."""
        values = np.asarray(np.ma.filled(self._variable(name)[...], b""))
        if values.dtype.kind == "S":
            return [
                np.asarray(row).tobytes().replace(b"\0", b"").decode(errors="replace").strip()
                for row in values
            ]
        return [str(value).strip() for value in values.ravel()]

    def scalar(self, *names: str) -> float | None:
        name = self.first_of(*names)
        values = self.values(name).ravel() if name else np.empty(0)
        return float(f"{np.nanmedian(values):.7g}") if np.isfinite(values).any() else None

    def text(self, name: str) -> str:
        values = np.ma.filled(self._variable(name)[...], b"")
        if np.asarray(values).dtype.kind == "S":
            return np.asarray(values).tobytes().replace(b"\0", b"").decode(errors="replace").strip()
        return "".join(map(str, np.ravel(values)))

    def time(self, name: str) -> Array:
        """UTC to the millisecond, with NaT for what is filled or cut."""
        variable, values = self._variable(name), self.values(name).ravel()
        attrs = {key: getattr(variable, key) for key in ("units", "calendar") if hasattr(variable, key)}
        known, seconds = np.isfinite(values) & (values != -1), np.full(values.size, np.nan)
        with warnings.catch_warnings(action="ignore"):
            decoded = xr.decode_cf(xr.Dataset({"t": ("n", values[known], attrs)}))["t"].values
        if decoded.dtype.kind != "M":
            raise InputError(
                f"variable {name}: not a time of the standard calendar (units {attrs.get('units')!r})"
            )
        seconds[known] = decoded.astype("datetime64[us]").astype(np.int64) / 1e6
        return epoch_time(seconds)

    def _variable(self, name: str) -> Any:
        if name not in self:
            raise InputError(f"it has no variable {name}")
        return self._variables[name]


@contextlib.contextmanager
def open_netcdf(source: Source, defects: Defects) -> Iterator[NetcdfFile]:
    """Open from memory, which takes no file lock: those fail on some cluster file systems."""
    import netCDF4

    content = source.unpacked()[0]
    try:
        with NETCDF_LOCK:
            size = len(content)
            if content.startswith(b"CDF"):
                # The classic format would give zeros past a cut. These bytes give NaN, and time -1.
                with netCDF4.Dataset("header", memory=content + b"\xff" * _HEADER_ROOM) as dataset:
                    needed = sum(math.prod(v.shape) * v.dtype.itemsize for v in dataset.variables.values())
                limits.require_at_most(needed, limits.unpacked_limit(size), "bytes of data declared")
                defects.note("bytes or more cut from the end", max(needed - size, 0))
                content += b"\xff" * (max(needed - size, 0) + _HEADER_ROOM)
            with netCDF4.Dataset("input", memory=content) as dataset:
                yield NetcdfFile(dataset, size)
    except (OSError, RuntimeError, ValueError, IndexError, OverflowError, AttributeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"it is NetCDF, but cut, damaged or laid out in an unknown way ({cause})") from None

"""The one station or grid point that is read from a NetCDF file, and what goes with its records."""

import math
from collections.abc import Collection

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.reading import Reading
from twinsea.parsing.stations import choose_station

_COORDINATE_VARIABLES = {
    "latitude": ("lat", "latitude", "LATITUDE", "metaDeployLatitude"),
    "longitude": ("lon", "longitude", "LONGITUDE", "metaDeployLongitude"),
}
_NAME_VARIABLES = ("station_name", "site_name", "name", "station", "site", "station_id")
_FLOAT32_DIGITS = 7


def time_name(file: NetcdfFile) -> str:
    """The variable with the records' times: `valid_time`, else `time`, else the first with a time's units."""
    candidates = [name for name in file if " since " in file.units(name)]
    if not candidates:
        raise InputError(Message("it has no time variable, with units such as `hours since 2018-01-01`"))
    if "valid_time" in candidates:
        name = "valid_time"
    else:
        name = next((name for name in candidates if name.lower() == "time"), candidates[0])
    if len(file.dims(name)) > 1:
        raise InputError(
            Message(
                "variable {name}: it has several dimensions, as a forecast's does; "
                "select one lead time first",
                name=name,
            )
        )
    return name


def is_cartesian(file: NetcdfFile) -> bool:
    """Whether directions are Cartesian. SWAN says so once for all of them, whatever their own names say."""
    return "cartesian" in str(file.attrs.get("Directional_convention", "")).lower()


def site_scalars(file: NetcdfFile, variables: dict[str, str]) -> dict[str, float]:
    """Entries for `Reading.site`, from the variable that is named for each key, where it has a value."""
    scalars = {key: file.scalar(name) for key, name in variables.items()}
    return {key: value for key, value in scalars.items() if value is not None}


def choose_point(
    file: NetcdfFile, name: str, axes: Collection[str], wanted: str | None, reading: Reading
) -> dict[str, int]:
    """The index of the `wanted` station along each dimension of this variable that is not among `axes`.

    The point's name and position are noted in the reading.
    """
    sizes = {dim: size for dim, size in file.sizes(name).items() if dim not in axes}
    count = math.prod(sizes.values())
    if not count:
        raise InputError(Message("variable {name}: it is empty", name=name))
    coordinates = {}
    for key, candidates in _COORDINATE_VARIABLES.items():
        if variable := file.first_of(*candidates):
            coordinates[key] = _coordinate_of_points(file, variable, sizes)
    names = _point_names(file, sizes, count)
    point = choose_station(wanted, names, coordinates.get("latitude"), coordinates.get("longitude"))

    for key, values in coordinates.items():
        if np.isfinite(values[point]):
            reading.site[key] = float(f"{values[point]:.{_FLOAT32_DIGITS}g}")
    if names[point]:
        reading.site["station"] = names[point]
    if count > 1:
        reading.read_as["station"] = names[point] or str(point + 1)
    if not sizes:
        return {}
    indices = np.unravel_index(point, list(sizes.values()))
    return {dim: int(index) for dim, index in zip(sizes, indices, strict=True)}


def _coordinate_of_points(file: NetcdfFile, name: str, sizes: dict[str, int]) -> Array:
    """A coordinate at every point, as a flat array. One that drifts with time gives its middle value."""
    dims = file.dims(name)
    point_axes = [dims.index(dim) for dim in sizes if dim in dims]
    values = np.moveaxis(file.values(name), point_axes, range(len(point_axes)))
    # One axis for each of the points' dimensions, and a last one for all the others, such as time.
    shape = [size if dim in dims else 1 for dim, size in sizes.items()]
    ordered = np.sort(values.reshape(*shape, -1))  # NaN comes last.
    middle_index = np.isfinite(ordered).sum(-1, keepdims=True) // 2
    middle = np.take_along_axis(ordered, middle_index, -1)[..., 0]
    return np.broadcast_to(middle, list(sizes.values())).ravel()


def _point_names(file: NetcdfFile, sizes: dict[str, int], count: int) -> list[str]:
    """The name of each point, or empty texts if the file names none."""
    for variable in _NAME_VARIABLES:
        dims = file.dims(variable) if variable in file else ()
        if not dims or sizes.get(dims[0]) != count:
            continue
        if not file.is_numeric(variable):
            return file.texts(variable)
        numbers = file.values(variable)
        if numbers.min() > count:  # Smaller numbers only count the stations, from 0 or from 1.
            return [f"{number:.0f}" for number in numbers]
    return [""] * count

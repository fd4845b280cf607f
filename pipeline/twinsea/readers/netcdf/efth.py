"""Spectra on frequency, with or without directions: wavespectra, WAVEWATCH III, SWAN, ERA5 and NDBC.

One variable holds the density, along time, frequency, perhaps direction, and perhaps stations or a grid. It
may be a logarithm, and per degree or per radian. Without an axis of directions, other variables of the same
shape may hold the direction and the spread of each band.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import InputError, Question, message_of
from twinsea.core.messages import Message
from twinsea.parsing.directions import distinct_directions, from_angles, from_spread, over_directions
from twinsea.parsing.hints import Hints
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.parameters import clean_parameters, with_heights
from twinsea.parsing.plan.apply import to_sense
from twinsea.parsing.plan.densities import density_scale
from twinsea.parsing.reading import Reading, spectra
from twinsea.readers.moments import stored_moments
from twinsea.readers.netcdf.points import choose_point, is_cartesian, time_name
from twinsea.readers.netcdf.variables import Variables
from twinsea.schema.codes import North
from twinsea.schema.parts import Records

_ERA5_DENSITY = "d2fd"
_WAVEWATCH_1D_DENSITY = "ef"
_SWAN_DENSITY = "density"
_DENSITY_NAMES = (
    "efth",
    _ERA5_DENSITY,
    _WAVEWATCH_1D_DENSITY,
    "spectral_wave_density",
    _SWAN_DENSITY,
    "energy_1d",
    "VSPEC1D",
)
_FREQUENCY_DIMENSION = re.compile("f|freq.*")
_DIRECTION_DIMENSION = re.compile("dir.*|theta")

_BLOCK_RECORDS = 1000  # Of 2-D spectra, which are summed as they are read.
_FEWEST_DIRECTIONS_FOR_MOMENTS = 3
_LARGEST_LOGARITHM = 20  # Damage may give more, which would overflow. Quality control rejects either.
_LOGARITHM_OFFSET = 1e-12  # WAVEWATCH III stores log10(density + 1e-12).

# ERA5 numbers its frequencies and directions from 1. The directions are those that the waves go to.
_ERA5_FIRST_HZ = 0.03453
_ERA5_FREQUENCY_RATIO = 1.1
_ERA5_FIRST_DEGREES = 7.5
_ERA5_STEP_DEGREES = 15

_NDBC_DIRECTIONS = ("mean_wave_dir", "wave_spectrum_r1", "principal_wave_dir", "wave_spectrum_r2")
_NDBC_MISSING = 999
_MOST_UNSCALED_R = 1.5  # Above this, r1 and r2 are stored times 100.
# Of WAVEWATCH III, and of SWAN.
_DIRECTION_AND_SPREAD = (("th1m", "sth1m"), ("theta_1d", "spread_1d"))


@dataclass(frozen=True)
class _Density:
    """The variable of densities, at one point of the file."""

    file: NetcdfFile
    name: str
    point: dict[str, int]
    units: str
    time_variable: str
    freq_dim: str
    direction_dim: str | None

    @classmethod
    def of(cls, file: NetcdfFile, name: str, point: dict[str, int]) -> Self:
        freq_dim = _dimension(file, name, _FREQUENCY_DIMENSION)
        assert freq_dim
        direction_dim = _dimension(file, name, _DIRECTION_DIMENSION)
        return cls(file, name, point, file.units(name), time_name(file), freq_dim, direction_dim)

    @property
    def is_era5(self) -> bool:
        return self.name == _ERA5_DENSITY

    def linear_values(self, records: slice = slice(None)) -> Array:
        """The densities in the file's unit, with any logarithm undone."""
        values = self.values_of(self.name, records)
        if self.is_era5:  # A missing bin holds nothing.
            return np.asarray(np.nan_to_num(10 ** np.minimum(values, _LARGEST_LOGARITHM)))
        if "log" in self.units:
            return np.asarray(np.maximum(10 ** np.minimum(values, _LARGEST_LOGARITHM) - _LOGARITHM_OFFSET, 0))
        return values

    def values_of(self, variable: str, records: slice = slice(None)) -> Array:
        """A variable with the density's dimensions: by time, frequency and, if it has them, directions."""
        time_dims = self.file.dims(self.time_variable)
        selection = self.point | dict.fromkeys(time_dims, records)
        # Files of logarithms may declare a `valid_min` of 0, which would mask real values.
        values = self.file.values(variable, selection, any_range="log" in self.units)
        dims = [dim for dim in self.file.dims(variable) if dim not in self.point]
        order = [dims.index(dim) for dim in (*time_dims, self.freq_dim, self.direction_dim) if dim in dims]
        values = values.transpose(order)
        has_time_axis = any(dim in dims for dim in time_dims)
        return values if has_time_axis else values[None]


class _Sectors(NamedTuple):
    kept: Array
    """The indices of the distinct directions."""
    coming_from: Array
    """For each of those, in degrees."""
    width: float
    """In the unit of angle that the density is per."""


def density_name(file: NetcdfFile) -> str | None:
    """The name of the variable that holds spectra, if there is one."""
    by_standard_name = [
        name for name in file if file.attribute(name, "standard_name").endswith("variance_spectral_density")
    ]
    for name in (*_DENSITY_NAMES, *by_standard_name):
        if name in file and _dimension(file, name, _FREQUENCY_DIMENSION):
            return name
    return None


def read(file: NetcdfFile, name: str, hints: Hints, reading: Reading) -> None:
    """Add to `reading` one point's spectra from the variable `name`, with the parameters stated there."""
    axes = set(file.dims(time_name(file)))
    for pattern in (_FREQUENCY_DIMENSION, _DIRECTION_DIMENSION):
        if dim := _dimension(file, name, pattern):
            axes.add(dim)
    point = choose_point(file, name, axes, hints.station, reading)
    reading.modelled |= _is_laid_out_by_a_model(file, name)
    records = density_records(file, name, point)

    stated = clean_parameters(Variables(file, hints, reading).parameters(point))
    if "hm0" in stated:
        stated = with_heights(stated)
    records.columns = stated | records.columns
    assert records.density is not None
    if name == _ERA5_DENSITY and not np.nansum(records.density):
        cause = Message("the point has no waves: it is land or ice. Set input.station to another")
        raise Question(cause, {"station": "2"})
    reading.add(records)


def density_records(file: NetcdfFile, name: str, point: dict[str, int]) -> Records:
    """A density variable as m²/Hz on time and frequency, with the moments of its directions."""
    variable = _Density.of(file, name, point)
    time = file.time(variable.time_variable)
    freq = file.values(variable.freq_dim)
    if variable.is_era5 and freq.min() >= 1:
        freq = _ERA5_FIRST_HZ * _ERA5_FREQUENCY_RATIO ** (freq - 1)
    if variable.direction_dim:
        sectors = _sectors(variable, variable.direction_dim)
        density, moments = _summed_over_directions(variable, sectors, time.size)
    else:
        density = variable.linear_values()
        moments = _moments_beside(variable)
    if len(density) != time.size:
        raise InputError(
            Message(
                "variable {name}: it does not lie on the times of {time}",
                name=name,
                time=variable.time_variable,
            )
        )
    if name == _SWAN_DENSITY and "scale_density" in file:  # SWAN packs each spectrum by its own factor.
        density = density * file.values("scale_density", point).reshape(-1, 1)

    freq_units = "" if variable.is_era5 else file.units(variable.freq_dim)
    try:
        scale = density_scale(variable.units, freq_units, has_directions=bool(variable.direction_dim))
    except InputError as error:
        raise InputError(Message("variable {name}: {cause}", name=name, cause=message_of(error))) from None
    width = _band_widths(file, variable.freq_dim)
    if width is not None:
        width = width * scale.to_hertz
    return spectra(time, freq * scale.to_hertz, density * scale.to_density, width, **moments)


def _dimension(file: NetcdfFile, name: str, pattern: re.Pattern[str]) -> str | None:
    """The variable's first dimension whose name, in lower case, fits the pattern."""
    return next((dim for dim in file.dims(name) if pattern.fullmatch(dim.lower())), None)


def _is_laid_out_by_a_model(file: NetcdfFile, name: str) -> bool:
    """Whether it has names or units that only ERA5 and WAVEWATCH III use."""
    has_wavewatch_wind = "wnd" in file and "frequency" in file
    return name in {_ERA5_DENSITY, _WAVEWATCH_1D_DENSITY} or "log10" in file.units(name) or has_wavewatch_wind


def _band_widths(file: NetcdfFile, freq_dim: str) -> Array | None:
    """In the unit of the frequencies, if the file states them."""
    if "frequency1" in file and "frequency2" in file:
        return file.values("frequency2") - file.values("frequency1")
    if "bandwidth" in file and file.dims("bandwidth") == (freq_dim,):
        return file.values("bandwidth")
    return None


def _sectors(variable: _Density, axis: str) -> _Sectors:
    file = variable.file
    angles = file.values(axis)
    if angles.size == 1:
        return _Sectors(kept=np.zeros(1, int), coming_from=angles, width=1.0)
    is_in_radians = "rad" in file.units(axis)
    degrees = np.degrees(angles) if is_in_radians else angles
    if variable.is_era5:
        is_numbered = angles.max() == angles.size
        if is_numbered:
            degrees = _ERA5_FIRST_DEGREES + _ERA5_STEP_DEGREES * (angles - 1)
        degrees = degrees + 180
    elif is_cartesian(file):
        degrees = to_sense(degrees, "cartesian", "from")
    elif _is_going_to(file, axis):
        degrees = to_sense(degrees, "to", "from")
    kept, step = distinct_directions(degrees)
    if not step:
        raise InputError(Message("variable {name}: the directions repeat or are unevenly spaced", name=axis))
    is_per_radian = (
        "rad" in variable.units or variable.is_era5 or (is_in_radians and "deg" not in variable.units)
    )
    return _Sectors(kept, degrees[kept], width=float(np.radians(step)) if is_per_radian else step)


def _is_going_to(file: NetcdfFile, axis: str) -> bool:
    """Whether the axis says that its directions are where the waves go to."""
    standard_name = file.attribute(axis, "standard_name")
    if "from_direction" in standard_name:
        return False
    return bool(
        re.search(r"(?<![a-z])to[ _]direction", f"{standard_name} {file.attribute(axis, 'long_name')}")
    )


def _summed_over_directions(
    variable: _Density, sectors: _Sectors, record_count: int
) -> tuple[Array, Columns]:
    """The densities by time and frequency, and the directional moments, of 2-D spectra."""
    densities = []
    moments = []
    for first in range(0, max(record_count, 1), _BLOCK_RECORDS):
        block = (
            variable.linear_values(slice(first, first + _BLOCK_RECORDS))[..., sectors.kept] * sectors.width
        )
        block_density, block_moments = over_directions(block, sectors.coming_from, North.TRUE)
        densities.append(block_density)
        moments.append(block_moments)
    density = np.concatenate(densities)
    if sectors.kept.size < _FEWEST_DIRECTIONS_FOR_MOMENTS:
        return density, {}
    return density, {name: np.concatenate([columns[name] for columns in moments]) for name in moments[0]}


def _moments_beside(variable: _Density) -> Columns:
    """The directional moments of 1-D spectra, from other variables with the density's dimensions."""
    file = variable.file
    dims = set(file.dims(variable.name))
    by_band = {}
    for name in file:
        if name != variable.name and set(file.dims(name)) == dims and file.is_numeric(name):
            by_band[name] = variable.values_of(name)

    if moments := stored_moments(by_band):
        return moments
    if by_band.keys() >= set(_NDBC_DIRECTIONS):
        alpha1, r1, alpha2, r2 = (
            np.where(by_band[name] < _NDBC_MISSING, by_band[name], np.nan) for name in _NDBC_DIRECTIONS
        )
        scale = 0.01 if np.nanmax(r1, initial=0) > _MOST_UNSCALED_R else 1
        return from_angles(alpha1, scale * r1, alpha2, scale * r2, North.TRUE)
    for direction, spread in _DIRECTION_AND_SPREAD:
        if direction in by_band and spread in by_band:
            sense = "cartesian" if is_cartesian(file) else "from"
            return from_spread(to_sense(by_band[direction], sense, "from"), by_band[spread], North.TRUE)
    return {}

"""Wave parameters, wind and current in NetCDF, by standard name or by Copernicus', IMOS's and ERA5's."""

import re

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import InputError
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.parameters import HEIGHTS, KINDS, parameter_records
from twinsea.parsing.reading import Reading
from twinsea.parsing.units import unit_named
from twinsea.parsing.vocabulary import role_of, spelling_rank
from twinsea.readers.netcdf.points import choose_point, time_name
from twinsea.schema.codes import North, QcFlag, vendor_tests
from twinsea.schema.records import INGESTED

_WAVE = "sea_surface_wave_"
_STANDARD = {
    variable.standard_name: name for name, variable in reversed(INGESTED.items()) if name in KINDS
} | {
    _WAVE + "zero_upcrossing_period": "tz",
    _WAVE + "to_direction": "dir_mean",
    _WAVE + "mean_from_direction": "dir_mean",
    _WAVE + "peak_period": "tp",
    "significant_height_of_wind_and_swell_waves": "hm0",
    "direction_of_sea_water_velocity": "current_direction",
    "eastward_wind": "wind_east",
    "northward_wind": "wind_north",
    "eastward_sea_water_velocity": "current_east",
    "northward_sea_water_velocity": "current_north",
}
_LEVELS = re.compile(r"(?i)depth|level|height|z|expver")


def roles(file: NetcdfFile) -> dict[str, str]:
    """The variable for each of our names. A name outranks a standard name, which two may share."""
    found: dict[str, list[str]] = {}
    along = set(file.dims(time_name(file)))
    for name in file:
        standard = file.attribute(name, "standard_name")
        role = role_of(name) if role_of(name) in KINDS else _STANDARD.get(standard or "none", "")
        is_part = name.upper() == "SWHT" or re.search("swell_wave|_wind_wave", standard)
        is_level = role == "dpt" and name != "dpt" and "sea_floor" not in standard
        by_band = any(re.fullmatch("f|freq.*", dim.lower()) for dim in file.dims(name))
        is_timed = along <= set(file.dims(name)) or role == "dpt"
        if (
            role
            and is_timed
            and file.is_numeric(name)
            and not (is_part or is_level or by_band or name in file.dims(name))
        ):
            found.setdefault(role, []).append(name)
    return {
        role: min(names, key=lambda n: (role_of(n) != role, spelling_rank(role, n.lower())))
        for role, names in found.items()
    }


def read(file: NetcdfFile, station: str | None, reading: Reading) -> None:
    found = roles(file)
    main = next(
        (
            found[role]
            for role in (*HEIGHTS, "wind_speed", "wind_east", "current_speed", "current_east")
            if role in found
        ),
        None,
    )
    if not main:
        raise InputError(
            f"it is NetCDF with no wave spectra, wave height, wind or current among {', '.join([*file][:12])}"
        )
    of_time = time_name(file)
    axes = {*file.dims(of_time), *(dim for dim in file.dims(main) if _LEVELS.fullmatch(dim))}
    columns = parameter_columns(file, choose_point(file, main, axes, station, reading), reading)
    time = file.time(of_time)
    if f"{of_time}_QC" in file:
        time[file.values(f"{of_time}_QC") == QcFlag.FAIL] = np.datetime64("NaT", "ms")
    reading.defects.note("records with no usable time", int(np.isnat(time).sum()))
    reading.parts += parameter_records(time, columns)
    if not reading.parts:
        raise InputError(
            f"variable {main} has no values there; if the point is land or ice, set input.station to another"
        )


def parameter_columns(file: NetcdfFile, at: dict[str, int], reading: Reading) -> Columns:
    columns: Columns = {}
    for role, name in roles(file).items():
        text, standard = file.units(name), file.attribute(name, "standard_name")
        unit = unit_named(re.sub(r"^deg.*", "deg", text))
        if text and (not unit or unit.kind != KINDS[role]):
            if role in HEIGHTS:
                raise InputError(f"variable {name}: {text!r} is not a known unit of length")
            continue
        values, flags = _series(file, name, at)
        values = values * (unit.factor if unit else 1)
        if "dir" in role and ("from_" if role == "current_direction" else "_to_") in standard:
            values = values + 180
        if role in HEIGHTS and (role == "hm0" or "qc_tests" not in columns):
            columns["qc_tests"] = vendor_tests(np.where(np.isnan(values), QcFlag.PASS, flags))
        else:
            values = np.where(flags == QcFlag.FAIL, np.nan, values)
        if role.startswith("dir_"):
            datum = " ".join(
                file.attribute(name, key) for key in ("reference_datum", "long_name", "units")
            ).lower()
            columns["north"] = np.full(len(values), North.MAGNETIC if "magnetic" in datum else North.TRUE)
        columns[role] = values
        reading.read_as.setdefault("units", []).append(
            {"of": name, "value": unit.text if unit else "SI", "from": "heading" if unit else "default"}
        )
    return columns


def _series(file: NetcdfFile, name: str, at: dict[str, int]) -> tuple[Array, Array]:
    """Values and QARTOD's flags by time, from the first level that has any."""
    of_time = time_name(file)

    def by_time(variable: str) -> Array:
        dims, values = [dim for dim in file.dims(variable) if dim not in at], file.values(variable, at)
        if file.dims(of_time) and file.dims(of_time)[0] in dims:
            return np.moveaxis(values, dims.index(file.dims(of_time)[0]), 0).reshape(
                file.values(of_time).size, -1
            )
        return np.tile(values.ravel(), (file.values(of_time).size, 1))

    values = by_time(name)
    rows, level = np.arange(len(values)), np.isfinite(values).argmax(-1)
    listed = [
        other
        for other in file.attribute(name, "ancillary_variables").split()
        if re.search("(?i)qc|quality", other)
    ]
    flag_name = file.first_of(f"{name}_QC", f"{name}_quality_control", *listed[:1])
    flags = (
        np.broadcast_to(by_time(flag_name), values.shape)[rows, level] if flag_name else np.ones(len(values))
    )
    # Copernicus calls 3 bad, and IMOS questionable.
    doubtful = QcFlag.FAIL if flag_name == f"{name}_QC" else QcFlag.SUSPECT
    return values[rows, level], np.select(
        [flags == 3, (flags == 4) | (flags == 9)], [doubtful, QcFlag.FAIL], QcFlag.PASS
    )

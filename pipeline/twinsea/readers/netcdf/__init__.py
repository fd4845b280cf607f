"""NetCDF files, told apart by their variables.

A file is our own records.nc, one of CDIP's, a model's or a buoy's spectra, or else a set of wave parameters.
"""

from twinsea.core.provenance import is_marked_model, is_marked_simulated
from twinsea.parsing.hints import Hints
from twinsea.parsing.netcdf import NetcdfFile, open_netcdf
from twinsea.parsing.reading import Reading
from twinsea.parsing.source import Head, Source
from twinsea.readers.netcdf import cdip, clock, efth, parameters, records

_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
# The attributes, in any case, in which a model's name marks the file as modelled. Measured files may name
# models among their users, so the others do not count. These are not `variables._PROVIDER_ATTRIBUTES`:
# `history` counts only here, and `GRIB_centre` only there.
_MODEL_ATTRIBUTES = {"title", "source", "product_name", "history", "institution", "grib_centredescription"}


def is_netcdf(head: Head) -> bool:
    return head.raw.startswith(_SIGNATURES)


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    with open_netcdf(source, reading.defects) as file:
        reading.simulated = is_marked_simulated(" ".join(map(str, file.attrs.values())))
        reading.modelled = _names_a_model(file, source.path.name)
        if "efth" in file and "twinsea_version" in file.attrs:
            records.read(file, reading)
        elif "waveEnergyDensity" in file:
            cdip.read_spectra(file, reading)
        elif "xyzZDisplacement" in file:
            cdip.read_displacement(file, reading)
        elif name := efth.density_name(file):
            efth.read(file, name, hints, reading)
            clock.put_in_utc(reading, file, hints, source.path)
        else:
            parameters.read(file, hints, reading)
            clock.put_in_utc(reading, file, hints, source.path)
        # A station that a variable names takes precedence.
        if station := _station_in_attributes(file):
            reading.site = {"station": station} | reading.site
    return reading


def _names_a_model(file: NetcdfFile, file_name: str) -> bool:
    origin = " ".join(str(value) for key, value in file.attrs.items() if key.lower() in _MODEL_ATTRIBUTES)
    return is_marked_model(f"{origin} {file_name}") or "grib" in origin.lower()


def _station_in_attributes(file: NetcdfFile) -> str:
    """The station's name, or an empty text."""
    if "station" in file.attrs:
        return str(file.attrs["station"]).strip().upper()
    for key in ("platform_code", "site_name"):
        if key in file.attrs:
            return str(file.attrs[key]).strip()
    return ""

"""NetCDF files, told apart by their variables."""

from twinsea.core.errors import InputError
from twinsea.core.provenance import is_marked_simulated
from twinsea.parsing.hints import Hints
from twinsea.parsing.netcdf import open_netcdf
from twinsea.parsing.reading import Reading
from twinsea.parsing.source import Head, Source
from twinsea.readers.netcdf import buoys, efth, records


def is_netcdf(head: Head) -> bool:
    return head.raw.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n"))


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    with open_netcdf(source, reading.defects) as file:
        reading.simulated = is_marked_simulated(" ".join(map(str, file.attrs.values())))
        if "efth" in file:
            (records.read if "twinsea_version" in file.attrs else efth.read)(file, reading)
        elif "spectral_wave_density" in file:
            buoys.read_ndbc(file, reading)
        elif "waveEnergyDensity" in file:
            buoys.read_cdip_spectra(file, reading)
        elif "xyzZDisplacement" in file:
            buoys.read_cdip_displacement(file, reading)
        else:
            raise InputError(
                "it is NetCDF with no wave spectra: none of efth, spectral_wave_density, waveEnergyDensity"
                " and xyzZDisplacement"
            )
    return reading

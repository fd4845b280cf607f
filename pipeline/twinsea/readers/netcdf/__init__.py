"""NetCDF files, told apart by their variables."""

from twinsea.core.provenance import is_marked_model, is_marked_simulated
from twinsea.parsing.hints import Hints
from twinsea.parsing.netcdf import open_netcdf
from twinsea.parsing.reading import Reading
from twinsea.parsing.source import Head, Source
from twinsea.readers.netcdf import cdip, clock, efth, parameters, records

_ABOUT = {"title", "source", "product_name", "history", "institution", "grib_centredescription"}


def is_netcdf(head: Head) -> bool:
    return head.raw.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n"))


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    with open_netcdf(source, reading.defects) as file:
        reading.simulated = is_marked_simulated(" ".join(map(str, file.attrs.values())))
        # Measured files may name models among their users, so only these attributes count.
        about = " ".join(str(value) for key, value in file.attrs.items() if key.lower() in _ABOUT)
        reading.modelled = is_marked_model(f"{about} {source.path.name}") or "grib" in about.lower()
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
        named = next(
            (
                str(file.attrs[key]).strip()
                for key in ("station", "platform_code", "site_name")
                if key in file.attrs
            ),
            "",
        )
        reading.site = (
            {"station": named.upper() if "station" in file.attrs else named} if named else {}
        ) | reading.site
    return reading

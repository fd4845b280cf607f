"""Files that we know and do not read: what each is, and the way in."""

import re

from twinsea.parsing.source import Head

_BY_WAVESPECTRA = "read it with wavespectra and save it with to_netcdf"
_AS_TABLE = "export its samples, spectra or parameters as a CSV table"
_SIGNATURES = {
    rb"GRIB": "a GRIB file; ask for NetCDF, or convert it with grib_to_netcdf",
    rb"BUFR": f"a BUFR message; {_AS_TABLE}",
    rb"MATLAB \d": f"a MATLAB file; {_AS_TABLE}",
    rb"\x7f[\x7f\x79]": f"a Teledyne RDI ADCP file; process it with WavesMon, and {_AS_TABLE}",
    rb"\xa5[\x0a\x0c].\x10": "a Nortek Signature file; export its waves as NMEA, or as a CSV table",
    rb"SQLite format 3": f"an SQLite database, such as RBR's .rsk; {_AS_TABLE}",
    rb"DHI_DFS": f"a MIKE dfs file; with mikeio, {_AS_TABLE}",
    rb"PAR1": "a Parquet table; save it as CSV",
    rb"\x93NUMPY": f"a NumPy array; {_AS_TABLE}",
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd": "a 7z, RAR or Zstandard archive; unpack it first",
    rb"%PDF": "a PDF document, not data",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture, not data",
    rb"\xd0\xcf\x11\xe0|PK\x03\x04": "an office document, not data",
    rb"(?i)\s*<(?:!doctype html|html)": "a web page, as a failed download gives; fetch the file again",
    rb"\s*<\?xml": f"an XML file; {_AS_TABLE}",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file with git lfs pull",
    rb"\s*\[?\s*\{\s*[\"']": f"JSON, but not a Spotter's; {_AS_TABLE}",
    rb"(?i)forecast valid for": f"an Octopus forecast; {_BY_WAVESPECTRA}",
    rb"(?i)\s*\* sea-bird": f"a Sea-Bird file; {_AS_TABLE}",
    rb"TRIAXYS": "a TRIAXYS report with no spectrum; give the DIRSPEC or NONDIRSPEC files",
    rb"File Name: (?:sp|xy|pm)\d{5}": "CDIP's text; its NetCDF files are read",
    rb"[0-9A-F]{4}(?:,[0-9A-F]{4}){4}\s": (
        "a Datawell .hxv file; convert it to .raw or .spt with Datawell's software"
    ),
}
_SUFFIXES = {
    (".bva", ".rdt", ".sdt", ".hva"): "a Datawell logger's file; convert it with Waves4 or W@ves21",
    (".re1", ".lis", ".4", ".owr"): "a vessel's RAO; name it in an operation's `rao`",
    (".zarray", ".zattrs"): f"part of a Zarr store; {_BY_WAVESPECTRA}",
}


def is_document(head: Head) -> bool:
    return head.source.path.suffix.lower() in {".docx", ".pptx", ".odt", ".odp"}


def known_kind(head: Head) -> str | None:
    suffix = head.source.path.suffix.lower()
    signed = (
        what for signature, what in _SIGNATURES.items() if re.match(signature, head.raw[:200], re.DOTALL)
    )
    return next(signed, None) or next((what for ends, what in _SUFFIXES.items() if suffix in ends), None)

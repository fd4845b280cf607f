"""Kinds of file that are recognised but not read: what each is, and how to convert it to one that is."""

import re

from twinsea.core.messages import Message
from twinsea.parsing.source import Head

_BY_WAVESPECTRA = "read it with wavespectra and save it with to_netcdf"
_AS_TABLE = "export its samples, spectra or parameters as a CSV table"
_SIGNATURE_BYTES = 200

# The reason, by a pattern for the first bytes of the file.
_REASON_BY_SIGNATURE = {
    rb"GRIB": "it is a GRIB file; ask for NetCDF, or convert it with grib_to_netcdf",
    rb"BUFR": f"it is a BUFR message; {_AS_TABLE}",
    rb"MATLAB \d": f"it is a MATLAB file; {_AS_TABLE}",
    rb"\x7f[\x7f\x79]": f"it is a Teledyne RDI ADCP file; process it with WavesMon, and {_AS_TABLE}",
    rb"\xa5[\x0a\x0c].\x10": ("it is a Nortek Signature file; export its waves as NMEA, or as a CSV table"),
    rb"SQLite format 3": f"it is an SQLite database, such as RBR's .rsk; {_AS_TABLE}",
    rb"DHI_DFS": f"it is a MIKE dfs file; with mikeio, {_AS_TABLE}",
    rb"PAR1": "it is a Parquet table; save it as CSV",
    rb"\x93NUMPY": f"it is a NumPy array; {_AS_TABLE}",
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd": "it is a 7z, RAR or Zstandard archive; unpack it first",
    rb"%PDF": Message("it is a PDF document, not data"),
    rb"\x89PNG|\xff\xd8\xff|GIF8": Message("it is a picture, not data"),
    rb"\xd0\xcf\x11\xe0|PK\x03\x04": Message("it is an office document, not data"),
    rb"(?i)\s*<(?:!doctype html|html)": "it is a web page, as a failed download gives; fetch the file again",
    rb"\s*<\?xml": f"it is an XML file; {_AS_TABLE}",
    rb"version https://git-lfs": "it is a Git LFS pointer; fetch the file with git lfs pull",
    rb"\s*\[?\s*\{\s*[\"']": f"it is JSON, but not a Spotter's; {_AS_TABLE}",
    rb"(?i)forecast valid for": f"it is an Octopus forecast; {_BY_WAVESPECTRA}",
    rb"(?i)\s*\* sea-bird": f"it is a Sea-Bird file; {_AS_TABLE}",
    rb"TRIAXYS": "it is a TRIAXYS report with no spectrum; give the DIRSPEC or NONDIRSPEC files",
    rb"File Name: (?:sp|xy|pm)\d{5}": "it is CDIP's text; its NetCDF files are read",
    rb"[0-9A-F]{4}(?:,[0-9A-F]{4}){4}\s": (
        "it is a Datawell .hxv file; convert it to .raw or .spt with Datawell's software"
    ),
}
_REASON_BY_SUFFIXES = {
    (".bva", ".rdt", ".sdt", ".hva"): ("it is a Datawell logger's file; convert it with Waves4 or W@ves21"),
    (".re1", ".lis", ".4", ".owr"): "it is a vessel's RAO; name it in an operation's `rao`",
    (".zarray", ".zattrs"): f"it is part of a Zarr store; {_BY_WAVESPECTRA}",
}


def is_office_document(head: Head) -> bool:
    return head.source.path.suffix.lower() in {".docx", ".pptx", ".odt", ".odp"}


def reason_unread(head: Head) -> str | None:
    """Why the file is not read, if its first bytes or its suffix show it to be of a known kind."""
    for signature, reason in _REASON_BY_SIGNATURE.items():
        if re.match(signature, head.raw[:_SIGNATURE_BYTES], re.DOTALL):
            return reason
    suffix = head.source.path.suffix.lower()
    for suffixes, reason in _REASON_BY_SUFFIXES.items():
        if suffix in suffixes:
            return reason
    return None

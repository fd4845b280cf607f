"""Kinds of file that are recognised but not read: what each is, and how to convert it to one that is."""

import re

from twinsea.core.messages import Message
from twinsea.parsing.source import Head

_BY_WAVESPECTRA = Message("read it with wavespectra and save it with to_netcdf")
_AS_TABLE = Message("export its samples, spectra or parameters as a CSV table")
_SIGNATURE_BYTES = 200

# The reason, by a pattern for the first bytes of the file.
_REASON_BY_SIGNATURE = {
    rb"GRIB": Message("it is a GRIB file; ask for NetCDF, or convert it with grib_to_netcdf"),
    rb"BUFR": Message("it is a BUFR message; {advice}", advice=_AS_TABLE),
    rb"MATLAB \d": Message("it is a MATLAB file; {advice}", advice=_AS_TABLE),
    rb"\x7f[\x7f\x79]": Message(
        "it is a Teledyne RDI ADCP file; process it with WavesMon, and {advice}", advice=_AS_TABLE
    ),
    rb"\xa5[\x0a\x0c].\x10": Message(
        "it is a Nortek Signature file; export its waves as NMEA, or as a CSV table"
    ),
    rb"SQLite format 3": Message("it is an SQLite database, such as RBR's .rsk; {advice}", advice=_AS_TABLE),
    rb"DHI_DFS": Message("it is a MIKE dfs file; with mikeio, {advice}", advice=_AS_TABLE),
    rb"PAR1": Message("it is a Parquet table; save it as CSV"),
    rb"\x93NUMPY": Message("it is a NumPy array; {advice}", advice=_AS_TABLE),
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd": Message("it is a 7z, RAR or Zstandard archive; unpack it first"),
    rb"%PDF": Message("it is a PDF document, not data"),
    rb"\x89PNG|\xff\xd8\xff|GIF8": Message("it is a picture, not data"),
    rb"\xd0\xcf\x11\xe0|PK\x03\x04": Message("it is an office document, not data"),
    rb"(?i)\s*<(?:!doctype html|html)": Message(
        "it is a web page, as a failed download gives; fetch the file again"
    ),
    rb"\s*<\?xml": Message("it is an XML file; {advice}", advice=_AS_TABLE),
    rb"version https://git-lfs": Message("it is a Git LFS pointer; fetch the file with git lfs pull"),
    rb"\s*\[?\s*\{\s*[\"']": Message("it is JSON, but not a Spotter's; {advice}", advice=_AS_TABLE),
    rb"(?i)forecast valid for": Message("it is an Octopus forecast; {advice}", advice=_BY_WAVESPECTRA),
    rb"(?i)\s*\* sea-bird": Message("it is a Sea-Bird file; {advice}", advice=_AS_TABLE),
    rb"TRIAXYS": Message("it is a TRIAXYS report with no spectrum; give the DIRSPEC or NONDIRSPEC files"),
    rb"File Name: (?:sp|xy|pm)\d{5}": Message("it is CDIP's text; its NetCDF files are read"),
    rb"[0-9A-F]{4}(?:,[0-9A-F]{4}){4}\s": Message(
        "it is a Datawell .hxv file; convert it to .raw or .spt with Datawell's software"
    ),
}
_REASON_BY_SUFFIXES = {
    (".bva", ".rdt", ".sdt", ".hva"): Message(
        "it is a Datawell logger's file; convert it with Waves4 or W@ves21"
    ),
    (".re1", ".lis", ".4", ".owr"): Message("it is a vessel's RAO; name it in an operation's `rao`"),
    (".zarray", ".zattrs"): Message("it is part of a Zarr store; {advice}", advice=_BY_WAVESPECTRA),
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

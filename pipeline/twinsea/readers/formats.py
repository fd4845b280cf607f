"""The list of formats. A file has the first one that recognises its content."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum

from twinsea.parsing.hints import Hints
from twinsea.parsing.reading import Reading
from twinsea.parsing.source import Head, Source, stem_of
from twinsea.readers import datawell, ndbc, netcdf, spotter
from twinsea.readers.awac import exports, nmea, wad, wap, wpr
from twinsea.readers.table import reader as table


class Rank(IntEnum):
    """Where two forms hold the same record, the lower rank is read."""

    ORIGINAL = 0
    EXPORT = 1
    SUMMARY = 2


@dataclass(frozen=True)
class Format:
    name: str
    recognise: Callable[[Head], bool]
    read: Callable[[Source, Hints], Reading]
    rank: Rank = Rank.EXPORT
    companions: Callable[[str], dict[str, list[str]]] = field(default=lambda name: {})
    """From a file's name, the names that each of its companions may have."""
    read_slice: Callable[[Source, Hints, int, int], Reading] | None = None
    if_empty: str = "it holds no records"


@dataclass(frozen=True)
class Companion:
    """A file that belongs to another, and holds no records of its own."""

    name: str
    recognise: Callable[[Head], bool]
    belongs_to: str
    holds_data: bool = False
    """Whether records are lost if its main file is absent."""


def _wad_companions(name: str) -> dict[str, list[str]]:
    stem = stem_of(name)  # A per-burst export ends in its burst's number, of three digits or more.
    stems = [stem, *(stem[:-digits] for digits in (3, 4, 5) if stem[-digits:].isdigit())]
    return {role: [f"{stem}.{role}" for stem in stems] for role in ("whd", "hdr")}


def _nmea_companions(name: str) -> dict[str, list[str]]:
    other = re.sub(r"(?i)PNOR([WE])", lambda found: "PNORE" if found[1] in "Ww" else "PNORW", name)
    return {"sentences": [other]} if other != name else {}


FORMATS: tuple[Format | Companion, ...] = (
    Format("AWAC .wpr", wpr.is_wpr, wpr.read, Rank.ORIGINAL, read_slice=wpr.read, if_empty=wpr.NO_BURSTS),
    Format("NetCDF", netcdf.is_netcdf, netcdf.read),
    Companion("AWAC NMEA bands or directions", nmea.is_band_summary, "the PNORW and PNORE sentences"),
    Format("AWAC NMEA", nmea.is_nmea, nmea.read, Rank.SUMMARY, _nmea_companions, if_empty=nmea.NO_WAVES),
    Format("NDBC historical", ndbc.is_historical, ndbc.read_historical, Rank.ORIGINAL),
    Format("NDBC realtime", ndbc.is_realtime, ndbc.read_realtime, Rank.SUMMARY),
    Companion("NDBC .spec summary", ndbc.is_summary, "the .data_spec file"),
    Format("Datawell .raw", datawell.is_raw, datawell.read_raw, Rank.ORIGINAL),
    Format("Datawell .spt", datawell.is_spectrum, datawell.read_spectrum),
    Companion("Datawell .his or .hiw summary", datawell.is_summary, "the .raw or .spt files"),
    Format("Spotter spectra", spotter.is_spectra, spotter.read_spectra),
    Format("Spotter displacement", spotter.is_displacement, spotter.read_displacement),
    Companion("AWAC .hdr or .whr description", exports.is_description, "the .wad or .wap file"),
    Companion("AWAC .whd burst headers", exports.is_burst_headers, "the .wad file"),
    Format("AWAC .wad", wad.is_wad, wad.read, companions=_wad_companions),
    Format("AWAC .wap", wap.is_wap, wap.read, companions=lambda name: {"was": [f"{stem_of(name)}.was"]}),
    Companion(
        "AWAC .was spectra or .wdr directions", wap.is_was, "the .wap file of the same name", holds_data=True
    ),
    Companion("true parameters of a simulation", table.is_simulation_truth, "the simulated records"),
    Format("plain table", table.is_text, table.read),
)
BY_NAME = {form.name: form for form in FORMATS if isinstance(form, Format)}
# What Nortek's software writes beside its wave files: currents, sensors, directions and logs.
AWAC_SIDE_FILES = re.compile(r"\.([av][123]|sen|ssl|dat|dep|log|wdr|wds|wcf|wbp|whr|hdr)", re.IGNORECASE)


def identify(head: Head) -> Format | Companion | None:
    return next((form for form in FORMATS if form.recognise(head)), None)

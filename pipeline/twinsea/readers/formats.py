"""The list of formats, and the choice of one for a file.

A file has the first format in `FORMATS` that recognises it, so each is listed above any that would also
accept its files. The plain table accepts nearly any text, and comes last.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum

from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.parsing.hints import Hints
from twinsea.parsing.reading import Reading, SliceReader
from twinsea.parsing.source import Head, Source
from twinsea.readers import datawell, ndbc, netcdf, owhl, swan, triaxys, waves4, wavewatch
from twinsea.readers.awac import exports, nmea, wad, wap, wpr
from twinsea.readers.spotter import card, download, parsed
from twinsea.readers.table import reader as table
from twinsea.readers.table.slices import plan_slices
from twinsea.readers.unread import reason_unread


class Rank(IntEnum):
    """Where two forms hold the same record, the lower rank is read."""

    BEFORE_SAMPLES = -1
    """An instrument's own spectra, where the samples that it stores have been filtered."""
    ORIGINAL = 0
    """What the instrument or its operator stores."""
    EXPORT = 1
    """What a program made of the original."""
    SUMMARY = 2
    """A shortened or rounded form."""


def _no_companions(name: str) -> dict[str, list[str]]:
    return {}


@dataclass(frozen=True)
class Format:
    """A kind of file that holds records, and how it is read."""

    name: str
    recognise: Callable[[Head], bool]
    read: Callable[[Source, Hints], Reading]
    rank: Rank = Rank.EXPORT
    companions: Callable[[str], dict[str, list[str]]] = field(default=_no_companions)
    """From a file's name, the names that each of its companions may have, by the companion's role."""
    plan_slices: Callable[[Source, Hints, int], SliceReader | None] | None = None
    """Gives the reader for slices of a file, of this many bytes each, or None if it must be read whole."""
    if_empty: str = Message("it holds no records")
    """The reason that is given for a file that yields no records."""
    kernels: tuple[str, ...] = ()
    """The groups of kernels that reading it is known to need compiled."""
    is_local: bool = False
    """Whether its times are on the station's clock. Those of other formats are UTC, or say what they are."""


@dataclass(frozen=True)
class Companion:
    """A file that belongs to another, and holds no records of its own."""

    name: str
    recognise: Callable[[Head], bool]
    belongs_to: str
    """The files that hold its records, in words for the user."""
    holds_data: bool = False
    """Whether records are lost if its main file is absent."""


def _plan_wpr_slices(source: Source, hints: Hints, slice_bytes: int) -> SliceReader:
    """A .wpr needs no plan, since its reader finds the first burst of any slice."""
    return wpr.read


_PLAIN_TABLE = Format(
    Message("plain table"), table.is_text, table.read, plan_slices=plan_slices, kernels=("tables",)
)

FORMATS: tuple[Format | Companion, ...] = (
    Format(
        "AWAC .wpr",
        wpr.is_wpr,
        wpr.read,
        Rank.ORIGINAL,
        plan_slices=_plan_wpr_slices,
        if_empty=wpr.NO_BURSTS,
        kernels=("nortek", "samples", "drop-outs"),
        is_local=True,
    ),
    Format("NetCDF", netcdf.is_netcdf, netcdf.read),
    Companion(
        Message("Spotter log or side file"),
        card.is_side_file,
        Message("the FLT, SPC, Szz or displacement files"),
    ),
    Companion(
        Message("AWAC NMEA bands or directions"),
        nmea.is_band_summary,
        Message("the PNORW and PNORE sentences"),
    ),
    Format(
        "AWAC NMEA",
        nmea.is_nmea,
        nmea.read,
        Rank.SUMMARY,
        companions=nmea.sentence_files,
        if_empty=nmea.NO_WAVES,
        is_local=True,
    ),
    Companion(
        Message("NDBC directions or spreads"),
        ndbc.is_directions,
        Message("the densities in the w or .data_spec file"),
        holds_data=True,
    ),
    Format(
        Message("NDBC historical"),
        ndbc.is_historical,
        ndbc.read_historical,
        Rank.ORIGINAL,
        companions=ndbc.direction_files,
    ),
    Format(
        Message("NDBC realtime"),
        ndbc.is_realtime,
        ndbc.read_realtime,
        Rank.SUMMARY,
        companions=ndbc.direction_files,
    ),
    Companion(Message("NDBC .spec summary"), ndbc.is_summary, Message("the .data_spec file")),
    Format(Message("NDBC standard meteorological"), ndbc.is_weather, ndbc.read_weather, Rank.SUMMARY),
    Format("Datawell .raw", datawell.is_raw, datawell.read_raw, Rank.ORIGINAL, kernels=("samples",)),
    Format("Datawell .spt", datawell.is_spectrum, datawell.read_spectrum),
    Companion(
        Message("Datawell .his or .hiw summary"), datawell.is_summary, Message("the .raw or .spt files")
    ),
    Format("Datawell Waves4", waves4.is_wave_message, waves4.read, companions=waves4.direction_files),
    Companion(Message("Datawell Waves4 message"), waves4.is_message, Message("the 0xF20 and 0xF25 files")),
    Format(Message("Spotter spectra"), download.is_download, download.read_download),
    Format("Spotter JSON", download.is_json, download.read_json),
    Format(Message("Spotter card SPC"), card.is_spectra, card.read_spectra, Rank.BEFORE_SAMPLES),
    Format(Message("Spotter card FLT"), card.is_card, card.read_displacements, Rank.ORIGINAL),
    Format(Message("Spotter displacement"), parsed.is_displacement, parsed.read_displacement),
    Format(Message("Spotter parsed card"), parsed.is_parsed, parsed.read, companions=parsed.moment_files),
    Format("TRIAXYS DIRSPEC", triaxys.is_directional, triaxys.read, Rank.ORIGINAL),
    Format("TRIAXYS NONDIRSPEC", triaxys.is_spectrum, triaxys.read),
    Format(Message("WAVEWATCH III text"), wavewatch.is_spectra, wavewatch.read),
    Format(Message("SWAN text"), swan.is_spectra, swan.read),
    Format("Open Wave Height Logger", owhl.is_log, owhl.read, companions=owhl.barometer_files),
    Companion(Message("air pressure"), owhl.is_barometer, Message("the pressure gauge's files")),
    Companion(
        Message("AWAC .hdr or .whr description"), exports.is_description, Message("the .wad or .wap file")
    ),
    Companion(Message("AWAC .whd burst headers"), exports.is_burst_headers, Message("the .wad file")),
    Format(
        "AWAC .wad", wad.is_wad, wad.read, companions=wad.header_files, kernels=("samples",), is_local=True
    ),
    Format("AWAC .wap", wap.is_wap, wap.read, companions=wap.spectrum_files, is_local=True),
    Companion(
        Message("AWAC .was spectra or .wdr directions"),
        wap.is_was,
        Message("the .wap file of the same name"),
        holds_data=True,
    ),
    Companion(
        Message("true parameters of a simulation"),
        table.is_simulation_truth,
        Message("the simulated records"),
    ),
    _PLAIN_TABLE,
)
FORMAT_BY_NAME = {form.name: form for form in FORMATS if isinstance(form, Format)}
# What Nortek's software writes beside its wave files: currents, sensors, directions and logs.
AWAC_SIDE_SUFFIX = re.compile(r"\.([av][123]|sen|ssl|dat|dep|log|wdr|wds|wcf|wbp|whr|hdr)", re.IGNORECASE)


def identify(head: Head) -> Format | Companion:
    """The format of a file. If it has none that is read, an `InputError` says what it is instead."""
    form = next((form for form in FORMATS if form.recognise(head)), None)
    # Text of a kind that is known and not read, such as XML, would otherwise pass as a plain table.
    if form is None or form is _PLAIN_TABLE:
        reason = reason_unread(head)
        if reason:
            raise InputError(reason)
    if form is not None:
        return form
    if head.raw.strip():
        raise InputError(Message("it is binary, in no format that twinsea reads"))
    raise InputError(Message("it is empty"))

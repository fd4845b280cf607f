"""The .wap export, a row of parameters for each burst, with the spectra of the .was beside it."""

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.parsing.directions import from_spread
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import load_text, parse_rows
from twinsea.parsing.parameters import tidy
from twinsea.parsing.reading import Defects, Reading, spectra
from twinsea.parsing.source import Head, Source, floats, spaced, stem_of
from twinsea.readers.awac import exports
from twinsea.readers.awac.parameters import vendor_columns
from twinsea.schema.codes import North
from twinsea.schema.parts import Records

# The columns after the time, as far as they are used; `-` is one that is not. The last is the error code.
_LAYOUTS = {
    31: (
        "basis hm0 h13 h10 hmax hmean tm02 tp tz t13 - tmax dir_peak spread_peak dir_mean - - - - - "
        "- wave_count"
    ),
    30: "basis hm0 h13 h10 hmax tm02 tp tz t13 - tmax dir_peak spread_peak dir_mean - - - - - - wave_count",
    27: "basis hm0 h13 h10 hmax tm02 tp tz dir_peak spread_peak dir_mean - - - - - - wave_count",
    26: "basis hm0 h13 h10 hmax tm02 tp tz dir_peak spread_peak dir_mean",
    24: "basis hm0 h13 h10 hmax tm02 tp tz dir_peak spread_peak dir_mean",
    23: "hm0 h13 h10 hmax tm02 tp tz dir_peak spread_peak dir_mean",
    21: "hm0 h13 h10 hmax tm02 tp tz dir_peak spread_peak dir_mean",
    17: "hm0 tm02 tp dir_peak spread_peak dir_mean",
    15: "hm0 tm02 tp dir_peak spread_peak dir_mean",
}


def is_wap(head: Head) -> bool:
    """To be asked after .wad and .whd, which share some widths."""
    width = exports.dated_width(head)
    if width not in _LAYOUTS:
        return False
    # The current-profile export (.sen) has dates too, with a battery voltage and a sound speed.
    rows = np.array(head.numbers)
    usual = dict(zip(_LAYOUTS[width].split(), np.median(rows[:, 6:], axis=0), strict=False))
    whole_codes = (rows[:, -1] == np.round(rows[:, -1])).mean() > 0.5
    return bool(
        whole_codes and usual["hm0"] < 30 and max(usual["tp"], usual["tm02"]) < 110 and usual["tp"] != 0
    )


def is_was(head: Head) -> bool:
    freq = np.array(floats(head.spaced_lines[0]))
    return bool(
        freq.size >= 10
        and (
            len(head.lines) == 1
            or "," not in head.lines[0]
            or (len(head.numbers) > 1 and len(head.numbers[0]) == freq.size)
        )
        and np.isfinite(freq).all()
        and 0 < freq[0] <= 0.1
        and (np.diff(freq) > 0).all()
        and freq[-1] <= 4
    )


def spectrum_files(name: str) -> dict[str, list[str]]:
    return {role: [f"{stem_of(name)}.{role}"] for role in ("was", "wdr")}


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    rows = exports.read_rows(source, reading.defects)
    names = _LAYOUTS[rows.values.shape[1]].split()
    fields = dict(zip(names, rows.values[:, 6:].T, strict=False)) | {"error": rows.values[:, -1]}
    time = exports.export_time(rows.values) - hints.offset
    records = Records(time, columns=vendor_columns(fields))
    if rows.values.shape[1] > 15:
        records.columns |= tidy(
            {
                "current_speed": rows.values[:, -3],
                "current_direction": np.where(rows.values[:, -3] >= 0, rows.values[:, -2], np.nan),
            }
        )
    if was := source.companions.get("was"):
        records = _with_spectra(records, was, reading.defects)
    if (wdr := source.companions.get("wdr")) and records.bands:
        records.columns |= _band_directions(records, wdr, fields, reading.defects)
    reading.defects.note_lines(
        "lines with an impossible date", rows.lines[np.isnat(time) & np.isfinite(rows.values).all(-1)]
    )
    reading.parts.append(records.take(~np.isnat(time)))
    return reading


def _with_spectra(records: Records, was: Source, defects: Defects) -> Records:
    """Row k of the .was belongs to row k of the .wap; it has no times of its own."""
    name, found = was.path.name, Defects()
    if not is_was(Head(was)):
        defects.note(
            f"records without a spectrum, because {name} does not start with frequencies", len(records.time)
        )
        return records
    text = spaced(load_text(was, found))
    table = parse_rows(text, len(floats(text.lstrip().partition("\n")[0])), found).values
    defects.absorb({f"{kind} in {name}": details for kind, details in found.items()})
    if not table.size:
        return records
    density = np.full((len(records.time), table.shape[1]), np.nan)
    shared = min(len(density), len(table) - 1)
    density[:shared] = table[1 : shared + 1]
    paired = spectra(records.time, table[0], density, **records.columns)
    if len(table) - 1 != len(density):
        trusted = _rows_in_step(paired, shared)
        assert paired.density is not None
        paired.density[trusted:] = np.nan
        defects.note(
            f"records without a spectrum, because {name} has {len(table) - 1} rows", len(density) - trusted
        )
        defects.note(f"rows of {name} that match no record", len(table) - 1 - trusted)
    return paired


def _rows_in_step(paired: Records, shared: int) -> int:
    """Where a row was lost, the spectra stop giving the .wap's own Hm0."""
    assert paired.bands is not None
    assert paired.density is not None
    stated: Array = paired.columns["hm0_provider"]
    hm0 = paired.bands.hm0(np.where(paired.density >= 0, paired.density, np.nan))
    allowed = 0.011 + 0.005 * stated
    stop = min([shared, *np.flatnonzero(np.abs(hm0 - stated) > allowed)[:1]])
    # Just before that, a spectrum that fits a neighbour's height as well may already be the neighbour's.
    fits_neighbour = np.abs(hm0 - np.roll(stated, -1)) <= allowed
    fits_neighbour |= np.abs(hm0 - np.roll(stated, 1)) <= allowed
    return int(np.flatnonzero(~fits_neighbour[:stop]).max(initial=-1)) + 1


def _band_directions(records: Records, wdr: Source, fields: Columns, defects: Defects) -> Columns:
    """A .wdr has a mean direction for each band, and no spread: the vendor's at the peak stands for all."""
    assert records.bands is not None
    text = spaced(load_text(wdr, Defects()))
    table = parse_rows(text, len(floats(text.lstrip().partition("\n")[0])) or 1, Defects()).values
    if len(table) - 1 != len(records.time) or not is_was(Head(wdr)):
        defects.note(
            f"records without directions by band, because {wdr.path.name} does not match", len(records.time)
        )
        return {}
    direction = table[1:, Bands.of(table[0]).nearest(records.bands.freq)]
    known = (
        (direction >= 0)
        & (records.bands.freq <= table[0, -1] + 1e-6)
        & np.isfinite(records.columns["dir_peak"])[:, None]
    )
    return from_spread(np.where(known, direction, np.nan), fields["spread_peak"][:, None], North.MAGNETIC)

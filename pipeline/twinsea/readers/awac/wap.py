"""The AWAC's .wap export, with the spectra of the .was and the directions of the .wdr beside it.

A .wap has a row for each burst: its date, the wave parameters, usually the current, and an error code. Only
the number of columns tells its layout. A .was or .wdr has the frequencies in line 1, and then a row for each
row of the .wap, with no times of its own.
"""

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.core.errors import InputError
from twinsea.core.messages import Message, about
from twinsea.parsing.directions import from_spread
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import load_text, parse_rows
from twinsea.parsing.reading import Defects, Reading, at_line, spectra
from twinsea.parsing.source import Head, Source, floats, stem_of, with_spaces_between_cells
from twinsea.readers.awac import exports
from twinsea.readers.awac.parameters import current_columns, vendor_columns
from twinsea.readers.companions import naming_file
from twinsea.schema.codes import North
from twinsea.schema.parts import Records

# By the number of columns: those after the date, as far as they are used. `-` is one that is not used.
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
# The last three columns. The narrowest layout has no current.
_CURRENT_SPEED = -3
_CURRENT_DIRECTION = -2
_ERROR_CODE = -1
_WIDTH_WITHOUT_CURRENT = 15

# A file whose usual values reach these holds something other than waves.
_HM0_LIMIT_METRES = 30
_PERIOD_LIMIT_SECONDS = 110

# What line 1 of a .was must have. The usual grid is from 0.02 Hz to 0.49, 0.99 or 1.99 Hz.
_FEWEST_BANDS = 10
_HIGHEST_FIRST_BAND_HZ = 0.1
_HIGHEST_LAST_BAND_HZ = 4
_SAME_FREQUENCY_HZ = 1e-6

# A spectrum fits a row of the .wap if their Hm0 differ by at most these metres plus this share.
_HM0_TOLERANCE_METRES = 0.011
_HM0_TOLERANCE_SHARE = 0.005


def is_wap(head: Head) -> bool:
    """Whether it is a .wap. To be asked after .wad and .whd, which share some widths."""
    width = exports.dated_width(head)
    if width not in _LAYOUTS:
        return False
    # The current-profile export (.sen) has dates too, with a battery voltage and a sound speed.
    rows = np.array(head.numbers)
    medians = np.median(rows[:, exports.DATE_COLUMNS :], axis=0)
    usual = dict(zip(_LAYOUTS[width].split(), medians, strict=False))
    error_codes = rows[:, _ERROR_CODE]
    most_codes_are_whole = (error_codes == np.round(error_codes)).mean() > 0.5
    return bool(
        most_codes_are_whole
        and usual["hm0"] < _HM0_LIMIT_METRES
        and max(usual["tp"], usual["tm02"]) < _PERIOD_LIMIT_SECONDS
        and usual["tp"] != 0
    )


def is_was(head: Head) -> bool:
    """Whether line 1 is rising wave frequencies, as in a .was or a .wdr."""
    freq = np.array(floats(head.spaced_lines[0]))
    if freq.size < _FEWEST_BANDS:
        return False
    if len(head.lines) != 1 and "," in head.lines[0]:
        # With commas it may be a plain table's header, so the rows must be numbers of the same width.
        has_rows_to_match = len(head.numbers) > 1 and len(head.numbers[0]) == freq.size
        if not has_rows_to_match:
            return False
    return bool(
        np.isfinite(freq).all()
        and 0 < freq[0] <= _HIGHEST_FIRST_BAND_HZ
        and (np.diff(freq) > 0).all()
        and freq[-1] <= _HIGHEST_LAST_BAND_HZ
    )


def spectrum_files(name: str) -> dict[str, list[str]]:
    """The names of the .was and the .wdr that belong to the .wap of this name."""
    return {role: [f"{stem_of(name)}.{role}"] for role in ("was", "wdr")}


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    rows = exports.read_rows(source, reading.defects)
    width = rows.values.shape[1]
    if len(rows.values) == 1 and width < max(_LAYOUTS) and "\n" not in Head(source).text:
        # What is left of a wider layout's row would be read by the columns of a narrower one.
        cause = Message("its only row has no line end, and may be cut short; if it is whole, add one")
        raise InputError(about(at_line(1), cause))
    fields = dict(zip(_LAYOUTS[width].split(), rows.values[:, exports.DATE_COLUMNS :].T, strict=False))
    fields["error"] = rows.values[:, _ERROR_CODE]
    time = exports.export_time(rows.values) - hints.offset
    records = Records(time, columns=vendor_columns(fields))
    if width > _WIDTH_WITHOUT_CURRENT:
        records.columns |= current_columns(rows.values[:, _CURRENT_SPEED], rows.values[:, _CURRENT_DIRECTION])

    if was := source.companions.get("was"):
        records = _with_spectra(records, was, reading.defects)
    wdr = source.companions.get("wdr")
    if wdr and records.bands:
        records.columns |= _band_directions(records, wdr, fields["spread_peak"], reading.defects)

    # Undated rows are dropped last, because the .was and the .wdr are paired with the rows by position.
    has_impossible_date = np.isnat(time) & np.isfinite(rows.values).all(-1)
    reading.defects.note_lines(Message("lines with an impossible date"), rows.lines[has_impossible_date])
    reading.parts.append(records.take(~np.isnat(time)))
    return reading


def _band_table(source: Source, defects: Defects) -> Array:
    """The numbers of a .was or .wdr: the frequencies in row 0, and then a row for each burst."""
    text = with_spaces_between_cells(load_text(source, defects))
    first_line = text.lstrip().partition("\n")[0]
    return parse_rows(text, len(floats(first_line)) or 1, defects).values


def _with_spectra(records: Records, was: Source, defects: Defects) -> Records:
    """The records with the spectra of the .was, as far as its rows can be paired with the .wap's.

    A mismatch is noted in `defects`.
    """
    name = was.path.name
    record_count = len(records.time)
    if not is_was(Head(was)):
        defects.note(
            Message("records without a spectrum, because {file} does not start with frequencies", file=name),
            record_count,
        )
        return records
    was_defects = Defects()
    table = _band_table(was, was_defects)
    defects.absorb(naming_file(was_defects, was))
    if not table.size:
        return records

    freq = table[0]
    was_rows = table[1:]
    shared_count = min(record_count, len(was_rows))
    density = np.full((record_count, freq.size), np.nan)
    density[:shared_count] = was_rows[:shared_count]
    paired = spectra(records.time, freq, density, **records.columns)
    if len(was_rows) != record_count:
        trusted_count = _count_rows_in_step(paired, shared_count)
        assert paired.density is not None
        paired.density[trusted_count:] = np.nan
        defects.note(
            Message(
                "records without a spectrum, because {file} has {count} rows", file=name, count=len(was_rows)
            ),
            record_count - trusted_count,
        )
        defects.note(Message("rows of {file} that match no record", file=name), len(was_rows) - trusted_count)
    return paired


def _count_rows_in_step(paired: Records, shared_count: int) -> int:
    """How many of the first spectra surely belong to their records, when one of the files has lost a row.

    From the lost row on, the spectra stop giving the .wap's own Hm0.
    """
    assert paired.bands is not None
    assert paired.density is not None
    stated_hm0: Array = paired.columns["hm0_provider"]
    hm0 = paired.bands.hm0(np.where(paired.density >= 0, paired.density, np.nan))
    tolerance = _HM0_TOLERANCE_METRES + _HM0_TOLERANCE_SHARE * stated_hm0
    misfits = np.flatnonzero(np.abs(hm0 - stated_hm0) > tolerance)
    first_misfit = misfits.min(initial=shared_count)

    # Just before that, a spectrum that fits a neighbour's height as well may already be the neighbour's.
    fits_neighbour = np.abs(hm0 - np.roll(stated_hm0, -1)) <= tolerance
    fits_neighbour |= np.abs(hm0 - np.roll(stated_hm0, 1)) <= tolerance
    last_certain = np.flatnonzero(~fits_neighbour[:first_misfit]).max(initial=-1)
    return int(last_certain) + 1


def _band_directions(records: Records, wdr: Source, spread_at_peak: Array, defects: Defects) -> Columns:
    """Directional moments by record and band, or none if the .wdr does not match the records.

    A .wdr has a mean direction for each band, and no spread: the vendor's at the peak stands for all bands. A
    mismatch is noted in `defects`.
    """
    assert records.bands is not None
    table = _band_table(wdr, Defects())
    if len(table) - 1 != len(records.time) or not is_was(Head(wdr)):
        defects.note(
            Message("records without directions by band, because {file} does not match", file=wdr.path.name),
            len(records.time),
        )
        return {}
    wdr_freq = table[0]
    direction = table[1:, Bands.of(wdr_freq).nearest(records.bands.freq)]
    is_known = (
        (direction >= 0)
        & (records.bands.freq <= wdr_freq[-1] + _SAME_FREQUENCY_HZ)
        & np.isfinite(records.columns["dir_peak"])[:, None]
    )
    return from_spread(np.where(is_known, direction, np.nan), spread_at_peak[:, None], North.MAGNETIC)

"""Text files of NOAA's National Data Buoy Center: spectra with their directions, and parameters."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import InputError
from twinsea.parsing.directions import from_angles
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import calendar_time, dated, full_year, load_text, parse_rows
from twinsea.parsing.parameters import parameter_records
from twinsea.parsing.plausibility import require_wave_spectra
from twinsea.parsing.reading import Defects, Reading, by_grid, on_times, spectra
from twinsea.parsing.source import Head, Source, floats, spaced
from twinsea.schema.codes import North
from twinsea.schema.parts import Records

_DATE = r"^[ \t]*#?[ \t]*YY(?:YY)?[ \t]+MM[ \t]+DD[ \t]+hh(?P<minute>[ \t]+mm)?[ \t]+"
_HISTORICAL, _REALTIME, _SUMMARY, _WEATHER = (
    re.compile(f"{_DATE}(?P<rest>{rest}.*)$", re.IGNORECASE | re.MULTILINE)
    for rest in (r"\d*\.\d", r".*\(freq_1\)", r"WVHT\s+SwH", r"WD(?:IR)?\s+WSPD\s")
)
_NAME = re.compile(
    r"(?P<station>\d{2}[a-z0-9]{3}|[a-z]{4}\d)(?:(?P<kind>[a-z])b?\d{4}|\.data_spec|\.txt)", re.IGNORECASE
)
_MISSING = 999
# For α1, r1, α2 and r2: the letter in a historical file's name, and a realtime file's ending.
_DIRECTIONS = {"d": "swdir", "j": "swr1", "i": "swdir2", "k": "swr2"}
# Ours, and the column's own code for no value: 99 is a direction. MWD is that of the peak band.
_PARAMETERS = {
    "WVHT": ("hm0", 99),
    "DPD": ("tp", 99),
    "APD": ("tm02", 99),
    "MWD": ("dir_peak", 999),
    "WSPD": ("wind_speed", 99),
    "WDIR": ("wind_direction", 999),
    "WD": ("wind_direction", 999),
}
# Times, frequencies and the values on them.
_Table = tuple[Array, Array, Array]


def _header(pattern: re.Pattern[str], head: Head) -> re.Match[str] | None:
    return pattern.search("\n".join(head.spaced_lines))


def is_historical(head: Head) -> bool:
    """Under a title, which may state a unit or a zone, the same header is a plain table's."""
    found = _header(_HISTORICAL, head)
    return bool(found) and (not found.start() or "," not in head.lines[-1])  # type: ignore[union-attr]


def is_realtime(head: Head) -> bool:
    return bool(_header(_REALTIME, head))


def is_summary(head: Head) -> bool:
    return bool(_header(_SUMMARY, head))


def is_weather(head: Head) -> bool:
    return bool(_header(_WEATHER, head))


def is_directions(head: Head) -> bool:
    if found := _header(_REALTIME, head):
        return "spec_1" not in found["rest"].lower()
    name = _NAME.match(head.source.path.name)
    return bool(name and (name["kind"] or "w").lower() in _DIRECTIONS and is_historical(head))


def direction_files(name: str) -> dict[str, list[str]]:
    name = name.removesuffix(".gz")
    if ".data_spec" in name:
        return {role: [name.replace("data_spec", role)] for role in _DIRECTIONS.values()}
    found = _NAME.match(name)
    return {
        role: [name[:5] + letter + name[6:]]
        for letter, role in _DIRECTIONS.items()
        if found and found["kind"]
    }


def read_historical(source: Source, hints: Hints) -> Reading:
    reading = _read(source, _historical_tables, r_scale=0.01)
    for part in reading.parts:
        assert isinstance(part, Records)
        density = np.nan_to_num(part.density)  # type: ignore[arg-type]
        if density.size > 100 and np.median(density) > 1 and not (density % 1).any():
            raise InputError("its values are whole numbers: NDBC's directions or spreads, not densities")
        require_wave_spectra(part)
    return reading


def read_realtime(source: Source, hints: Hints) -> Reading:
    return _read(source, _realtime_tables, r_scale=1)


def read_weather(source: Source, hints: Hints) -> Reading:
    reading = _named_reading(source)
    for header, line, body in _sections(_WEATHER, source, reading.defects):
        names, dates = header["rest"].upper().split(), 5 if header["minute"] else 4
        rows = parse_rows(body.replace("MM", "9999"), dates + len(names), reading.defects, line + 1)
        rows, time = dated(rows, _time(rows.values[:, :dates]), reading.defects)
        columns: Columns = {"north": np.full(len(time), North.TRUE)}
        for name, values in zip(names, rows.values[:, dates:].T, strict=True):
            if name in _PARAMETERS:
                columns[_PARAMETERS[name][0]] = np.where(values < _PARAMETERS[name][1], values, np.nan)
        for part in parameter_records(time, columns):
            reading.parts.append(part if part.is_weather else part.take(np.isfinite(part.columns["hm0"])))
    return reading


def _read(source: Source, tables: Callable[[Source, Defects], Iterator[_Table]], r_scale: float) -> Reading:
    reading, beside = _named_reading(source), {}
    for role, file in source.companions.items():
        found = Defects()
        try:
            beside[role] = [*tables(file, found)]
        except InputError as error:
            found.note(f"unreadable directions ({error})", 1)
        reading.defects.absorb({f"{kind} in {file.path.name}": details for kind, details in found.items()})
    for time, freq, density in tables(source, reading.defects):
        moments = {}
        if beside.keys() >= {"swdir", "swr1"}:
            alpha1, r1, alpha2, r2 = (
                _joined(time, freq, beside.get(role, [])) for role in _DIRECTIONS.values()
            )
            scale = r_scale if np.nanmax(r1, initial=0) > 1.01 or np.nanmax(r1 % 1, initial=0) == 0 else 1
            moments = from_angles(alpha1, scale * r1, alpha2, scale * r2, North.TRUE)
        reading.parts.append(spectra(time, freq, density, **moments))
    return reading


def _joined(time: Array, freq: Array, tables: list[_Table]) -> Array:
    """By time and band, since each file has gaps of its own."""
    found = np.full((len(time), freq.size), np.nan)
    for other_time, other_freq, values in tables:
        shared, ours, theirs = np.intersect1d(freq, other_freq, return_indices=True)
        if shared.size > freq.size / 2:
            found[:, ours] = np.fmax(found[:, ours], on_times(time, other_time, values[:, theirs]))
    return found


def _sections(
    pattern: re.Pattern[str], source: Source, defects: Defects
) -> Iterator[tuple[re.Match[str], int, str]]:
    """Years joined with `cat` repeat the header, and may change their columns there."""
    text = spaced(load_text(source, defects))
    headers, line, done = list(pattern.finditer(text)), 1, 0
    for header, stop in zip(headers, [*(h.start() for h in headers[1:]), len(text)], strict=False):
        line, done = line + text.count("\n", done, header.end()), header.end()
        yield header, line, _uncommented(text[header.end() + 1 : stop])


def _historical_tables(source: Source, defects: Defects) -> Iterator[_Table]:
    for header, line, body in _sections(_HISTORICAL, source, defects):
        freq, dates = np.array(floats(header["rest"])), 5 if header["minute"] else 4
        if not freq.size:
            raise InputError(f"line {line}: a frequency in the header is not a number")
        rows = parse_rows(body, dates + freq.size, defects, line + 1)
        rows, time = dated(rows, _time(rows.values[:, :dates]), defects)
        yield time, freq, _without_fill(rows.values[:, dates:])


def _realtime_tables(source: Source, defects: Defects) -> Iterator[_Table]:
    text = spaced(load_text(source, defects))
    first = 6 if "spec_1" in text[:8192].lower() else 5  # Densities come after a separation frequency.
    if not text.endswith("\n") and "\n" not in _uncommented(text).strip():
        raise InputError("it ends within its first row, which may be cut short")
    body = _uncommented(text).replace("(", " ").replace(")", " ").replace("MM", str(_MISSING))
    widths = np.array([len(line.split()) for line in body.split("\n", 200)[:200]])
    width = int(np.bincount(widths[widths > 6], minlength=1).argmax())
    if (width - first) % 2 or not width:
        raise InputError("its rows are not a date and pairs of a value and a frequency")
    rows = parse_rows(body, width, defects)
    rows, time = dated(rows, _time(rows.values[:, :5]), defects)
    for freq, chosen in by_grid(rows.values[:, first + 1 :: 2]):
        if (np.diff(freq, prepend=0) > 0).all() and chosen.sum() >= min(2, len(time)):
            yield time[chosen], freq, _without_fill(rows.values[chosen, first::2])
        else:
            defects.note_lines("lines with damaged frequencies", rows.lines[chosen])


def _named_reading(source: Source) -> Reading:
    name = _NAME.match(source.path.name)
    return Reading(site={"station": name["station"].upper()} if name else {})


def _uncommented(text: str) -> str:
    return re.sub(r"(?im)^[ \t]*(#|YY).*$", "", text) if "#" in text or "Y" in text else text


def _time(fields: Array) -> Array:
    return calendar_time(full_year(fields[:, 0], first=1970), *fields[:, 1:].T)


def _without_fill(density: Array) -> Array:
    return np.where(density == _MISSING, np.nan, density)

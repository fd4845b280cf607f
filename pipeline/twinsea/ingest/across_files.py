"""Faults that show only when the results of several files are compared. Each function amends the results."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import Question
from twinsea.core.messages import Message
from twinsea.ingest.inventory import PLAIN_TABLE, InputFile
from twinsea.ingest.read_result import ReadResult
from twinsea.ingest.read_task import Piece
from twinsea.parsing.hints import Hints
from twinsea.parsing.workbooks import is_hidden_sheet
from twinsea.schema.parts import Records

# Fewer spectra than these have lost rows, and have no grid of their own.
_FEWEST_OF_A_GRID = 3
_LEAST_SHARE_OF_A_GRID = 0.02
_SAME_BAND_HZ = 0.0013  # A whole grid may have been given its published centres.


def refuse_shared_start(results: Mapping[Piece, ReadResult]) -> None:
    """Refuse the files with no calendar time of their own, if `input.start` makes two begin together.

    Files that count on from one start, each from where the last stopped, are one series and are accepted.
    """
    undated = {piece: result for piece, result in results.items() if result.read_as.get("start") == "setting"}
    beginnings = {piece.file: _beginning_of(result) for piece, result in undated.items()}
    if len(set(beginnings.values())) == len(beginnings):
        return
    for result in undated.values():
        result.span = None
        result.error = Message(
            "it is one of {count} files that would begin together at input.start; "
            "put each file's time in its name, as in 20180131_0600.csv, or give each its own in input.files",
            count=len(beginnings),
        )


def _beginning_of(result: ReadResult) -> int:
    if result.span:
        return result.span[0]
    time = result.time
    return int(time[0].astype(np.int64)) if time.size else 0


def refuse_station_by_number(results: Mapping[Piece, ReadResult], hints: Hints) -> None:
    """Refuse the files from which a number in `input.station` chose points, if those are different places.

    That happens on two grids, such as ERA5's for waves and for wind.
    """
    if not hints.station:
        return
    numbered = [result for piece, result in results.items() if _was_chosen_by_number(piece, result, hints)]
    places = sorted({f"{result.site['latitude']:.2f},{result.site['longitude']:.2f}" for result in numbered})
    if len(places) < 2:
        return
    for result in numbered:
        result.weather = []
        result.suggested_settings = {"station": places[0]}
        result.error = Message(
            "point {point} lies at {place} in one file and at {other_place} in another; "
            "set input.station to lat,lon",
            point=hints.station,
            place=places[0],
            other_place=places[1],
        )


def _was_chosen_by_number(piece: Piece, result: ReadResult, hints: Hints) -> bool:
    """Whether the run's `input.station` chose a point of known position, and not by its name."""
    return (
        result.read_as.get("station") == hints.station
        and hints.for_file(piece.file.source.path).station == hints.station
        and result.site.keys() >= {"latitude", "longitude"}
        and result.site.get("station") != hints.station
    )


def drop_stand_in_sensors(results: Mapping[InputFile, ReadResult]) -> None:
    """Drop a wind or current that was read only because its file lacks the one that other files prefer.

    Else the day on which a surface current meter was dead would get the current at the sea bed.
    """
    better_sensors: dict[tuple[str, str], dict[str, Any]] = {}  # By flow, and the label that each outranks.
    for result in results.values():
        for flow, sensor in result.read_as.get("sensors", {}).items():
            better_sensors |= {
                (flow, label): sensor for label in sensor["preferred_to"] if label != sensor["speed"]
            }

    for result in results.values():
        for flow, sensor in list(result.read_as.get("sensors", {}).items()):
            better = better_sensors.get((flow, sensor["speed"]))
            if not better or sensor["is_named"]:
                continue
            del result.read_as["sensors"][flow]
            cause = Message(
                "it has no {better}, and {column} does not stand in for that",
                better=repr(better["speed"]),
                column=repr(sensor["speed"]),
            )
            result.read_as["open"].append(Question(cause, {f"columns.{flow}_speed": sensor["speed"]}).shown())
            dropped = {f"{flow}_speed"}
            if not sensor["direction"] or sensor["direction"] != better["direction"]:
                dropped.add(f"{flow}_direction")
            for part in (*result.parts, *result.weather):
                for name in part.columns.keys() & dropped:
                    part.columns[name] = np.full(part.time.size, np.nan)


def date_order_of_siblings(results: Mapping[InputFile, ReadResult]) -> str | None:
    """The order of day and month that settles the files in which both can be read, if other files show it.

    Up to the 12th, a daily file cannot. Its siblings are the files in its folder whose names differ only in
    their digits.
    """
    orders = set()
    settled = set()
    ambiguous = set()
    for file, result in results.items():
        path = file.source.path
        family = (path.parent, re.sub(r"\d+", "0", path.name))
        if "date_order" in result.suggested_settings:
            ambiguous.add(family)
        elif "date_order" in result.read_as:
            orders.add(result.read_as["date_order"])
            settled.add(family)
    is_settled = ambiguous and ambiguous <= settled and orders in ({"dmy"}, {"mdy"})
    return str(orders.pop()) if is_settled else None


def refuse_spectra_that_lack_bands(results: Mapping[InputFile, ReadResult]) -> None:
    """Refuse a table's lone spectrum that has only some of the bands of the other tables' usual grid.

    Alone, a spectrum that has lost rows passes for one on a grid of its own, with too low a height.
    """
    tables = [result for file, result in results.items() if file.format_name == PLAIN_TABLE]
    parts = [(result, part.bands, len(part.time)) for result in tables for part in result.parts if part.bands]
    counts = Counter[bytes]()
    for _, bands, count in parts:
        counts[bands.key] += count
    if len(counts) < 2:
        return
    usual = max((bands for _, bands, _ in parts), key=lambda bands: (counts[bands.key], bands.freq.size))
    fewest_of_a_grid = max(_FEWEST_OF_A_GRID, _LEAST_SHARE_OF_A_GRID * counts.total())
    for result, bands, count in parts:
        if count > 1 or counts[bands.key] >= fewest_of_a_grid or bands.freq.size >= usual.freq.size:
            continue
        distance = np.abs(bands.freq[:, None] - usual.freq).min(-1)
        if distance.max() < _SAME_BAND_HZ:
            result.parts = []
            result.error = Message(
                "its spectrum has only {count} of the {usual} bands that the other files have, so it is cut "
                "or has lost rows",
                count=bands.freq.size,
                usual=usual.freq.size,
            )


def pass_over_hidden_copies(results: Mapping[InputFile, ReadResult]) -> None:
    """Keep from a hidden sheet only the times that no visible sheet has, since it is often an older copy."""
    for sheet, hidden in results.items():
        if not is_hidden_sheet(sheet.source) or hidden.error:
            continue
        workbook = sheet.source.path.parent
        visible_times = [
            result.time
            for file, result in results.items()
            if file.source.path.parent == workbook and not is_hidden_sheet(file.source)
        ]
        visible = np.concatenate([hidden.time[:0], *visible_times])
        replaced = np.isin(hidden.time, visible).sum()
        hidden.defects.note(Message("records of a hidden sheet that a visible one replaces"), replaced)
        hidden.parts = _without_times(hidden.parts, visible)
        hidden.weather = _without_times(hidden.weather, visible)


def _without_times(parts: list[Records], times: Array) -> list[Records]:
    remaining = [part.take(~np.isin(part.time, times)) for part in parts]
    return [part for part in remaining if part.time.size]

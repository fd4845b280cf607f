"""What the readers left open, and the settings that found nothing to act on."""

import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any, NamedTuple

from twinsea.config.input import Input
from twinsea.core.messages import Message, about
from twinsea.parsing.parameters import CONVERTED_FROM_H10_NOTE

_BRACKET = re.compile(r"[(\[（]")


class _Subject(NamedTuple):
    column: str
    """Its heading, without any brackets."""
    aspect: str


def reading_doubts(inputs: list[dict[str, Any]], settings: Input) -> list[str]:
    """Warnings about the `inputs` of summary.json."""
    return [
        *_unused_column_settings(inputs, settings),
        *_weather_of_other_times(inputs),
        *_assumed_unlike_others(inputs),
        *_sensors_in_other_places(inputs),
        *_left_open(inputs),
    ]


def _unused_column_settings(inputs: list[dict[str, Any]], settings: Input) -> list[str]:
    used = {setting for file in inputs for setting in file["read_as"].get("settings_used", ())}
    of_each_file = [settings]
    if settings.files:
        of_each_file = [settings.for_file(PurePath(file["path"])) for file in inputs]
    named = {(key, setting.column) for own in of_each_file for key, _, setting in own.columns.named()}
    return [
        Message(
            "{setting} names {column}, which no file has", setting=f"input.columns.{key}", column=repr(column)
        )
        for key, column in sorted(named)
        if f"{key}: {column}" not in used
    ]


def _weather_of_other_times(inputs: list[dict[str, Any]]) -> list[str]:
    # Times are compared as ISO 8601 text, which sorts as they do.
    first = min((file["first"] for file in inputs if file["records"]), default="")
    last = max((file["last"] for file in inputs if file["records"]), default="")
    warnings: list[str] = []
    for file in inputs:
        if not file.get("weather_span"):
            continue
        start, end = file["weather_span"]
        if start > last or end < first:
            warnings.append(
                Message(
                    "{file}: its wind or current is of other times than the waves, and is not used",
                    file=file["path"],
                )
            )
    return warnings


def _assumed_unlike_others(inputs: list[dict[str, Any]]) -> list[str]:
    """Files whose unit or zone is assumed, where other files state another one for the same column."""
    assumed: dict[tuple[_Subject, str], list[str]] = {}  # By subject and value, the files.
    stated: dict[_Subject, dict[str, str]] = {}  # By subject and value, a file.
    for file in inputs:
        for subject, value, source in _units_and_zone(file["read_as"]):
            if source == "default":
                assumed.setdefault((subject, value), []).append(file["path"])
            else:
                stated.setdefault(subject, {}).setdefault(value, file["path"])

    warnings: list[str] = []
    for (subject, value), paths in assumed.items():
        others = stated.get(subject, {})
        if others and value not in others:
            other_value, other_path = next(iter(others.items()))
            cause = Message(
                "{assumed} is assumed for {column}, but {other} states {stated}; {setting} can correct that",
                assumed=value,
                column=repr(subject.column),
                other=other_path,
                stated=other_value,
                setting="input.files",
            )
            warnings.append(about(_first_and_count(paths), cause))
    return warnings


def _units_and_zone(read_as: dict[str, Any]) -> Iterator[tuple[_Subject, str, str]]:
    """Each column's unit or zone, with its source."""
    for unit in read_as.get("units", ()):
        yield _Subject(_without_brackets(unit["of"]), "unit"), unit["value"], unit["from"]
    if read_as.get("time"):
        zone = read_as["zone"]
        yield _Subject(_without_brackets(read_as["time"][0]), "zone"), zone["value"], zone["from"]


def _sensors_in_other_places(inputs: list[dict[str, Any]]) -> list[str]:
    """Files whose winds, or currents, are read as one series though they state other heights or layers."""
    warnings: list[str] = []
    for flow in ("wind", "current"):
        by_place: dict[object, tuple[str, str]] = {}
        for file in inputs:
            sensor = file["read_as"].get("sensors", {}).get(flow)
            if sensor and (sensor["level"] or sensor["layer"]):
                by_place.setdefault((sensor["level"], sensor["layer"]), (repr(sensor["speed"]), file["path"]))
        if len(by_place) > 1:
            (column, path), (other_column, other_path), *_ = by_place.values()
            warnings.append(
                Message(
                    "{column} of {file} and {other_column} of {other} are read as one series, "
                    "with no conversion",
                    column=column,
                    file=path,
                    other_column=other_column,
                    other=other_path,
                )
            )
    return warnings


def _without_brackets(heading: str) -> str:
    return _BRACKET.split(heading)[0].strip()


def _first_and_count(paths: list[str]) -> str:
    if len(paths) == 1:
        return paths[0]
    return Message("{file} and {count} more files", file=paths[0], count=len(paths) - 1)


def _left_open(inputs: list[dict[str, Any]]) -> list[str]:
    """Each open question once, however many files have it."""
    paths_by_cause: dict[str, list[str]] = {}
    for file in inputs:
        causes = [question["cause"] for question in file["read_as"].get("open", ())]
        causes += [note for note in file["read_as"].get("notes", ()) if note == CONVERTED_FROM_H10_NOTE]
        for cause in causes:
            paths_by_cause.setdefault(cause, []).append(file["path"])

    return [about(_first_and_count(paths), cause) for cause, paths in paths_by_cause.items()]

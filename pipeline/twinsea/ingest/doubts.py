"""What the readers left open, and the settings that found nothing to act on."""

from itertools import chain
from pathlib import PurePath
from typing import Any

from twinsea.config.input import Input
from twinsea.core.messages import Message, about
from twinsea.parsing.parameters import CONVERTED_FROM_H10_NOTE


def reading_doubts(inputs: list[dict[str, Any]], settings: Input) -> list[str]:
    """Warnings about the `inputs` of summary.json."""
    return [*_unused_column_settings(inputs, settings), *_weather_of_other_times(inputs), *_left_open(inputs)]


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
    wave_spans = [(file["first"], file["last"]) for file in inputs if file["records"]]
    warnings: list[str] = []
    for file in inputs:
        if not file.get("weather_span"):
            continue
        start, end = file["weather_span"]
        own_span = [(file["first"], file["last"])] if file["records"] else []  # The likeliest, so the first.
        if not any(start <= last and first <= end for first, last in chain(own_span, wave_spans)):
            warnings.append(
                Message(
                    "{file}: its wind or current is of other times than the waves, and is not used",
                    file=file["path"],
                )
            )
    return warnings


def _left_open(inputs: list[dict[str, Any]]) -> list[str]:
    """Each open question once, however many files have it."""
    paths_by_cause: dict[str, list[str]] = {}
    for file in inputs:
        causes = [question["cause"] for question in file["read_as"].get("open", ())]
        causes += [note for note in file["read_as"].get("notes", ()) if note == CONVERTED_FROM_H10_NOTE]
        for cause in causes:
            paths_by_cause.setdefault(cause, []).append(file["path"])

    warnings: list[str] = []
    for cause, paths in paths_by_cause.items():
        files = paths[0]
        if len(paths) > 1:
            files = Message("{file} and {count} more files", file=paths[0], count=len(paths) - 1)
        warnings.append(about(files, cause))
    return warnings

"""What the readers left open, and the settings that found nothing to act on."""

from pathlib import PurePath
from typing import Any

from twinsea.config.input import Input
from twinsea.parsing.parameters import CONVERTED


def reading_doubts(inputs: list[dict[str, Any]], settings: Input) -> list[str]:
    """Each once, however many files have it."""
    files_of: dict[str, list[str]] = {}
    for file in inputs:
        causes = [question["cause"] for question in file["read_as"].get("open", ())]
        causes += [note for note in file["read_as"].get("notes", ()) if note == CONVERTED]
        for cause in causes:
            files_of.setdefault(cause, []).append(file["path"])
    doubts = [
        f"{first}{f' and {len(others)} more files' if others else ''}: {cause}"
        for cause, (first, *others) in files_of.items()
    ]
    return [*_idle_columns(inputs, settings), *_weather_of_other_times(inputs), *doubts]


def _idle_columns(inputs: list[dict[str, Any]], settings: Input) -> list[str]:
    used = {setting for file in inputs for setting in file["read_as"].get("settings_used", ())}
    named = {
        (key, setting.column)
        for file in inputs
        for key, _, setting in settings.for_file(PurePath(file["path"])).columns.named()
    }
    return [
        f"input.columns.{key} names {column!r}, which no file has"
        for key, column in sorted(named)
        if f"{key}: {column}" not in used
    ]


def _weather_of_other_times(inputs: list[dict[str, Any]]) -> list[str]:
    waves = [(file["first"], file["last"]) for file in inputs if file["records"]]
    return [
        f"{file['path']}: its wind or current is of other times than the waves, and is not used"
        for file in inputs
        if (span := file.get("weather_span"))
        and not any(span[0] <= last and first <= span[1] for first, last in waves)
    ]

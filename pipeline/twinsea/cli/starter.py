"""The text of a first configuration, from a survey of the user's files."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from twinsea.config import Config

# For each setting that a reader may ask for, what else it can be than the reader's example.
_HINTS = {
    "start": "The time of second 0, or the day of the first row.",
    "sample_interval": "Seconds between samples.",
    "date_order": "dmy, mdy or ymd.",
    "decimal": "comma or point.",
    "units": "m, dm, cm, mm, ft or in.",
    "time_zone": "Hours ahead of UTC, or a name such as Europe/Berlin.",
    "time_unit": "ms, s, min, h or d.",
    "station": "A name, a number from 1, or lat,lon.",
    "frequency_unit": "Hz or rad/s.",
    "speed_unit": "m/s, cm/s, kn or km/h.",
    "pressure_unit": "dbar, Pa, hPa, kPa, mbar, bar, psi or m.",
    "pressure_kind": "gauge, or absolute if it includes the air's.",
    "good_flags": "The flags of good rows.",
}
_ANY_QUANTITY = "QUANTITY"
_ANY_QUANTITY_HINT = "Put its quantity for QUANTITY: hm0, tp, tz, direction, wind_speed or another."
_AWAC_SAMPLES = {"AWAC .wpr", "AWAC .wad"}
_EXAMPLE_OPERATION = [
    "# workability:",
    "#   operations:",
    "#     - {name: crew transfer, hours: 12, limits: {hm0: 1.5}}",
]
_NO_LINE_BREAKS = 10**9  # A width for YAML's writer.


class _Suggestion(NamedTuple):
    value: object
    hint: str
    is_set: bool = False
    """Otherwise it is a comment, and its value only an example."""


def open_questions(survey: dict[str, Any]) -> list[str]:
    """The settings without which files are left out, each once."""
    keys = [key for file in survey["left_out"] for key in file.get("settings", ())]
    return list(dict.fromkeys(f"input.{key.partition('.')[0]}" for key in keys))


def starter_text(survey: dict[str, Any], config: Config, folder: Path) -> str:
    """The settings that `config` was given, and suggestions. `folder` is where the text will be saved."""
    given = config.model_dump(mode="json", exclude_unset=True, exclude={"name"})
    given["input"]["paths"] = [_path_from(folder, path) for path in config.input.paths]
    suggestions = {
        "station": _station_suggestions(survey, config),
        "input": {},
        "fit": {
            "significant_only": _Suggestion(
                False, "true fits only second peaks that are more than sampling noise."
            )
        },
    }

    lines = list(_opening_comment(survey))
    for section in dict.fromkeys([*suggestions, *given]):
        values = given.get(section, {})
        lines.append("")
        if not isinstance(values, dict):
            lines.append(f"{section}: {_as_yaml(values)}")
            continue
        lines += _section_lines(section, values, suggestions.get(section, {}))
        if section == "input":
            lines += _question_lines(survey, values)
    if "workability" not in given:
        lines += ["", *_EXAMPLE_OPERATION]
    return "\n".join(lines) + "\n"


def _path_from(folder: Path, path: str) -> str:
    expanded = Path(path).expanduser()
    return str(expanded) if expanded.is_absolute() else os.path.relpath(expanded, folder)


def _opening_comment(survey: dict[str, Any]) -> Iterator[str]:
    yield "# Written by `twinsea init`. Paths are relative to this file."
    yield "# A setting after a # is not in force, and its value is only an example."
    by_format: dict[str, list[dict[str, Any]]] = {}
    for file in survey["inputs"]:
        by_format.setdefault(file["format"], []).append(file)
    for format_name, files in by_format.items():
        if any(file["simulated"] for file in files):
            format_name += ", SIMULATED"
        yield f"# {format_name}: {', '.join(_contents(files))}."
    if survey["left_out"]:
        count = len(survey["left_out"])
        yield f"# Files that cannot be read as they stand: {count}. `twinsea inspect` says why."


def _contents(files: list[dict[str, Any]]) -> Iterator[str]:
    yield f"files {len(files)}"
    with_records = [file for file in files if file["records"]]
    if with_records:
        yield f"records {sum(file['records'] for file in files)}"
        first = min(file["first"] for file in with_records)
        last = max(file["last"] for file in with_records)
        yield f"{first} to {last}"
    weather_rows = sum(file["weather_rows"] for file in files)
    if weather_rows:
        yield f"rows of wind or current {weather_rows}"


def _station_suggestions(survey: dict[str, Any], config: Config) -> dict[str, _Suggestion]:
    """Only the name is set. Any other setting would overrule the files, or answer a question for the user."""
    sites = [file["site"] for file in survey["inputs"] if file["site"]]
    site = sites[0] if sites else {}
    formats = {file["format"] for file in survey["inputs"]}
    suggestions = {
        "name": _Suggestion(site.get("station", config.name), "Shown in every output.", is_set=True),
        "utc_offset": _Suggestion(
            site.get("utc_offset", 0),
            "Hours ahead of UTC: of the months, the shifts, and times that name no zone.",
        ),
        "latitude": _Suggestion(site.get("latitude", 32.6), "The position is needed for daylight."),
        "longitude": _Suggestion(site.get("longitude", 121.7), "Degrees east."),
        "magnetic_declination": _Suggestion(0, "Degrees east. It turns magnetic directions to true ones."),
    }
    if formats & _AWAC_SAMPLES:
        suggestions["sensor_height"] = _Suggestion(0.5, "Of the head above the bed, in m.")
    else:
        suggestions["depth"] = _Suggestion(site.get("depth", 20), "In m; else the files', or deep water.")
    return suggestions


def _section_lines(section: str, given: dict[str, Any], suggestions: dict[str, _Suggestion]) -> Iterator[str]:
    yield f"{section}:"
    for key, value in given.items():
        yield f"  {key}: {_as_yaml(value)}"
    for key, suggestion in suggestions.items():
        if key not in given:
            mark = "" if suggestion.is_set else "# "
            yield f"  {mark}{key}: {_as_yaml(suggestion.value)}  # {suggestion.hint}"


def _question_lines(survey: dict[str, Any], given: dict[str, Any]) -> Iterator[str]:
    """What the files leave open, as comments that become settings when their # is taken out."""
    setting_lines: dict[str, str] = {}
    column_lines: dict[str, str] = {}
    for cause, key, example in _suggested_settings(survey):
        setting, _, quantity = key.partition(".")
        if quantity:
            hint = " ".join(cause.partition(";")[0].split())
            if quantity == _ANY_QUANTITY:
                hint = _ANY_QUANTITY_HINT
            # A quantity has one column, but several columns may be unknown, or to be ignored.
            subject = f"{quantity} {example}" if quantity in {_ANY_QUANTITY, "ignore"} else quantity
            column_lines.setdefault(subject, f"  #   {quantity}: {_as_yaml(example)}  # {hint}")
        elif setting not in given:
            hint = _HINTS.get(setting, "")
            setting_lines.setdefault(setting, f"  # {setting}: {_as_yaml(example)}  # {hint}")
    yield from setting_lines.values()
    if column_lines:
        yield "  # Add to columns:" if "columns" in given else "  # columns:"
        yield from column_lines.values()


def _suggested_settings(survey: dict[str, Any]) -> Iterator[tuple[str, str, object]]:
    """The cause, the key below `input` and an example, for each setting that a reader suggests."""
    questions = [(file["reason"], file.get("settings", {})) for file in survey["left_out"]]
    for file in (*survey["inputs"], *survey["left_out"]):
        questions += [(question["cause"], question["settings"]) for question in file["plan"].get("open", ())]
    for cause, settings in questions:
        for key, example in settings.items():
            yield cause, key, example


def _as_yaml(value: object) -> str:
    """One line of YAML, with all text in quotes."""
    style = '"' if isinstance(value, str | list) else None
    # As the one item of a list, since YAML's writer would end a bare value with a mark of the document's end.
    text: str = yaml.safe_dump(
        [value], default_flow_style=True, default_style=style, allow_unicode=True, width=_NO_LINE_BREAKS
    )
    return text.strip().removeprefix("[").removesuffix("]")

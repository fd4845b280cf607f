"""A first configuration for the files of a survey."""

import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from twinsea.config import Config

# What else a setting that a reader asks for may be.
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
_ANY_QUANTITY = "Put its quantity for QUANTITY: hm0, tp, tz, direction, wind_speed or another."

_OPERATION = """
# workability:
#   operations:
#     - {name: crew transfer, hours: 12, limits: {hm0: 1.5}}
"""


def open_questions(found: dict[str, Any]) -> list[str]:
    """The settings without which files are left out."""
    asked = (key.partition(".")[0] for file in found["left_out"] for key in file.get("settings", ()))
    return [f"input.{key}" for key in dict.fromkeys(asked)]


def _open_lines(found: dict[str, Any], given: dict[str, Any]) -> Iterator[str]:
    """What the files leave open, as comments that become settings when their # is taken out."""
    questions = [(file["reason"], file.get("settings", {})) for file in found["left_out"]]
    questions += [
        (question["cause"], question["settings"])
        for file in (*found["inputs"], *found["left_out"])
        for question in file["plan"].get("open", ())
    ]
    asked: dict[str, str] = {}
    columns: dict[str, str] = {}
    for cause, settings in questions:
        for key, value in settings.items():
            section, _, name = key.partition(".")
            if name:
                hint = _ANY_QUANTITY if name == "QUANTITY" else " ".join(cause.partition(";")[0].split())
                slot = f"{name} {value}" if name in {"QUANTITY", "ignore"} else name
                columns.setdefault(slot, f"  #   {name}: {_scalar(value)}  # {hint}")
            elif section not in given:
                asked.setdefault(section, f"  # {section}: {_scalar(value)}  # {_HINTS.get(section, '')}")
    yield from asked.values()
    if columns:
        yield "  # Add to columns:" if "columns" in given else "  # columns:"
        yield from columns.values()


def starter_text(found: dict[str, Any], config: Config, folder: Path) -> str:
    """`folder` is where the text will lie, which its paths are relative to."""
    given = config.model_dump(mode="json", exclude_unset=True, exclude={"name"})
    paths = (Path(path).expanduser() for path in config.input.paths)
    given["input"]["paths"] = [str(p) if p.is_absolute() else os.path.relpath(p, folder) for p in paths]
    formats = Counter(file["format"] for file in found["inputs"])
    site: dict[str, Any] = next((file["site"] for file in found["inputs"] if file["site"]), {})
    suggested: dict[str, dict[str, tuple[str, str]]] = {
        "station": {
            "name": (_scalar(site.get("station", config.name)), "Shown in every output."),
            "utc_offset": (
                _scalar(site.get("utc_offset", 0)),
                "Hours ahead of UTC, of the months and of times that name no zone.",
            ),
        },
        "input": {},
        "fit": {
            "significant_only": ("false", "true fits only second peaks that are more than sampling noise.")
        },
    }
    if formats.keys() & {"AWAC .wpr", "AWAC .wad"}:
        suggested["station"]["sensor_height"] = ("0.5", "Of the head above the bed, in m.")
    else:
        suggested["station"]["depth"] = (
            _scalar(site.get("depth", 20)),
            "In m, for Wen's spectrum; else the files', or deep water.",
        )

    lines = [*_findings(found, formats)]
    for section in dict.fromkeys([*suggested, *given]):
        values = given.get(section, {})
        if not isinstance(values, dict):
            lines += ["", f"{section}: {_scalar(values)}"]
            continue
        lines += ["", f"{section}:", *(f"  {key}: {_scalar(value)}" for key, value in values.items())]
        for key, (example, hint) in suggested.get(section, {}).items():
            # A clock that is set answers the question of an unclear zone, so only the user may set it.
            is_set = section == "station" and (
                key == "name" or (key == "utc_offset" and "input.time_zone" not in open_questions(found))
            )
            lines += [f"  {'' if is_set else '# '}{key}: {example}  # {hint}"] * (key not in values)
        lines += _open_lines(found, values) if section == "input" else ()
    return "\n".join(lines) + "\n" + _OPERATION * ("workability" not in given)


def _findings(found: dict[str, Any], formats: Counter[str]) -> Iterator[str]:
    yield "# Written by `twinsea init`. Paths are relative to this file."
    for name, count in formats.items():
        files = [file for file in found["inputs"] if file["format"] == name and file["records"]]
        span = f", {min(f['first'] for f in files)} to {max(f['last'] for f in files)}" if files else ""
        marked = ", SIMULATED" * any(file["simulated"] for file in files)
        yield f"# {name}{marked}: files {count}, records {sum(file['records'] for file in files)}{span}."
    if found["left_out"]:
        yield (
            f"# Files that cannot be read as they stand: {len(found['left_out'])}. `twinsea inspect` says"
            " why."
        )


def _scalar(value: Any) -> str:
    """One line of YAML, quoted wherever the text needs it."""
    style = '"' if isinstance(value, str | list) else None
    text: str = yaml.safe_dump(
        [value], default_flow_style=True, default_style=style, allow_unicode=True, width=10**9
    )
    return text.strip()[1:-1]

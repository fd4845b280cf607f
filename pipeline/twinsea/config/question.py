"""The settings of `twinsea workability`: a run's operations, or a file's, with what the options change."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from twinsea.config.loading import load_config, parse_value, with_overrides
from twinsea.config.operations import is_lower_limit, subject_of
from twinsea.config.settings import Config
from twinsea.core.errors import ConfigError

_Tree = dict[str, Any]

_NEW_OPERATION = "operation"
_STATION_KEYS = ("utc_offset", "latitude", "longitude", "depth", "magnetic_declination")
_SETTABLE = ("workability", "engine.workers", *(f"station.{key}" for key in _STATION_KEYS))
_OF_AN_OPERATION = re.compile(r"\s*workability\.operations\.(\d+)\.")
_NO_LIMIT = "none"
_OF_ONE_RAO_FILE = ("rao_body", "rao_length", "rao_axis", "rao_depth")


@dataclass(frozen=True)
class Question:
    """The command's options."""

    config: str | None
    operation: str | None
    hours: float | None
    limits: Sequence[str]
    rao: Path | None
    heading: str | None
    overrides: Sequence[str]

    @property
    def is_new_operation(self) -> bool:
        return self.hours is not None and bool(self.limits) and not self.operation and not self.config


def settings_for(question: Question, of_run: _Tree) -> Config:
    """`of_run` is the run's own section `workability`."""
    for override in question.overrides:
        key = override.partition("=")[0].strip()
        if not any(key == name or key.startswith(f"{name}.") for name in _SETTABLE):
            raise ConfigError(
                f"--set {override}: it cannot apply to a finished run. Run again with it; here, set only "
                + ", ".join(_SETTABLE)
            )
    if question.is_new_operation:
        operation = _changed({"name": _NEW_OPERATION}, question)
        return with_overrides({"workability": of_run | {"operations": [operation]}}, question.overrides)

    if question.config:
        settings = load_config(question.config, overrides=question.overrides)
    else:
        settings = with_overrides({"workability": of_run}, question.overrides)
    tree = settings.model_dump(mode="json", exclude_unset=True)
    operations = tree.get("workability", {}).get("operations")
    if not operations:
        raise ConfigError(
            "there is no operation: give --hours and --limit, as in --hours 12 --limit hm0=1.5, or --config"
        )
    chosen = _chosen(operations, question)
    for override in question.overrides:
        place = _OF_AN_OPERATION.match(override)
        if place and int(place[1]) < len(operations) and (other := operations[int(place[1])]) not in chosen:
            raise ConfigError(
                f"--set {override}: it changes {other['name']!r}, which this question is not about"
            )
    tree["workability"]["operations"] = [_changed(one, question) for one in chosen]
    return with_overrides(tree, ())


def _chosen(operations: list[_Tree], question: Question) -> list[_Tree]:
    """The operations that the question is about."""
    names = ", ".join(repr(operation["name"]) for operation in operations)
    if question.operation is not None:
        operations = [operation for operation in operations if operation["name"] == question.operation]
        if not operations:
            raise ConfigError(f"--operation {question.operation}: there is none of that name, only {names}")
    elif len(operations) > 1 and (question.hours is not None or question.limits or question.rao):
        raise ConfigError(
            f"say with --operation which of {names} to change, or give both --hours and --limit"
        )
    elif question.heading is not None and not question.rao:
        operations = [operation for operation in operations if operation.get("rao")]
        if not operations:
            raise ConfigError(f"--heading needs a vessel, and none of {names} has a rao")
    return operations


def _changed(operation: _Tree, question: Question) -> _Tree:
    if question.hours is not None:
        if operation.get("steps"):
            raise ConfigError(
                f"--hours: {operation['name']!r} has steps; change one with "
                "--set workability.operations.N.steps.M.hours=HOURS, counting from 0"
            )
        operation["hours"] = question.hours
    if question.rao:
        operation = {key: value for key, value in operation.items() if key not in _OF_ONE_RAO_FILE}
        operation["rao"] = question.rao
    if question.heading is not None:
        if not operation.get("rao"):
            raise ConfigError(f"--heading needs a vessel, and {operation['name']!r} has none: give --rao")
        operation["heading"] = question.heading

    changed: set[tuple[str, bool]] = set()
    for text in question.limits:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise ConfigError(f"--limit {text}: expected NAME=VALUE, such as hm0=1.5")
        if _meaning(name) in changed:
            raise ConfigError(f"--limit {text}: that limit is given twice")
        changed.add(_meaning(name))
        _change_limit(operation, name, value)
    return operation


def _change_limit(operation: _Tree, name: str, text: str) -> None:
    """Where the operation has it, in whatever spelling; a new limit holds for every step."""
    value = parse_value(text, f"--limit {name}")
    replaced = {_meaning(name)}
    if isinstance(value, list):  # A range of directions is kept as its two ends.
        replaced.add((subject_of(name), True))
    parts = [operation, *operation.get("steps", ())]
    holders = [part for part in parts if replaced & {*map(_meaning, part.get("limits", {}))}]
    if len(holders) > 1 and text != _NO_LIMIT:
        raise ConfigError(
            f"--limit {name}: {operation['name']!r} has that limit in several places; change one with "
            f"--set workability.operations.N.steps.M.limits.{name}=VALUE, counting from 0"
        )
    if not holders and text == _NO_LIMIT:
        raise ConfigError(f"--limit {name}={text}: {operation['name']!r} has no such limit")
    for part in holders or [operation]:
        kept = {key: old for key, old in part.get("limits", {}).items() if _meaning(key) not in replaced}
        part["limits"] = kept if text == _NO_LIMIT else kept | {name: value}


def _meaning(limit: str) -> tuple[str, bool]:
    return subject_of(limit), is_lower_limit(limit)

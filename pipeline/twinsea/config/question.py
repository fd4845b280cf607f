"""The settings of `twinsea workability`: a run's operations, or a file's, with what the options change."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from twinsea.config.loading import load_config, parse_value, with_overrides
from twinsea.config.operations import is_lower_limit, subject_of
from twinsea.config.settings import Config
from twinsea.core.errors import ConfigError

_Tree = dict[str, Any]

_NEW_OPERATION_NAME = "operation"
_STATION_KEYS = ("utc_offset", "latitude", "longitude", "depth", "magnetic_declination")
_CORRECTION_KEYS = ("noise", "seed", "leave_out_years")
_SETTABLE = (
    "workability",
    "engine.workers",
    *(f"long_term.{key}" for key in _CORRECTION_KEYS),
    *(f"station.{key}" for key in _STATION_KEYS),
)
_OPERATION_INDEX = re.compile(r"\s*workability\.operations\.(\d+)\.")
_NO_LIMIT = "none"
# These describe one RAO file, so they are dropped when --rao gives another.
_RAO_FILE_KEYS = ("rao_body", "rao_length", "rao_axis", "rao_depth")


class _LimitIdentity(NamedTuple):
    """What makes two limits the same, however they are spelt, as `hs` and `hm0` are."""

    subject: str
    is_lower: bool


@dataclass(frozen=True)
class WorkabilityOptions:
    """The options of `twinsea workability`. `limits` holds each --limit, and `overrides` each --set."""

    config: str | None
    operation: str | None
    hours: float | None
    limits: Sequence[str]
    rao: Path | None
    heading: str | None
    overrides: Sequence[str]

    @property
    def is_new_operation(self) -> bool:
        """Whether the options define an operation of their own, rather than change an existing one."""
        return self.hours is not None and bool(self.limits) and not self.operation and not self.config


def settings_for(question: WorkabilityOptions, of_run: _Tree) -> Config:
    """The settings with the operations that the options choose, changed as the options say.

    `of_run` is the section `workability` that the finished run was made with.
    """
    _require_settable(question.overrides)
    if question.is_new_operation:
        operation = _with_options({"name": _NEW_OPERATION_NAME}, question)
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
    chosen = _chosen_operations(operations, question)
    _require_overrides_of_chosen(question.overrides, operations, chosen)
    tree["workability"]["operations"] = [_with_options(operation, question) for operation in chosen]
    return with_overrides(tree, overrides=())


def _require_settable(overrides: Sequence[str]) -> None:
    """Raise a ConfigError for a --set that cannot apply to a finished run."""
    for override in overrides:
        key = override.partition("=")[0].strip()
        if not any(key == name or key.startswith(f"{name}.") for name in _SETTABLE):
            raise ConfigError(
                f"--set {override}: it cannot apply to a finished run. Run again with it; here, set only "
                + ", ".join(_SETTABLE)
            )


def _require_overrides_of_chosen(
    overrides: Sequence[str], operations: list[_Tree], chosen: list[_Tree]
) -> None:
    """Raise a ConfigError for a --set on an operation that is not chosen, since it would have no effect."""
    for override in overrides:
        match = _OPERATION_INDEX.match(override)
        if not match or int(match[1]) >= len(operations):
            continue
        operation = operations[int(match[1])]
        if operation not in chosen:
            raise ConfigError(
                f"--set {override}: it changes {operation['name']!r}, which this question is not about"
            )


def _chosen_operations(operations: list[_Tree], question: WorkabilityOptions) -> list[_Tree]:
    """The operation that --operation names; for --heading alone, each that has a vessel; or else all."""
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


def _with_options(operation: _Tree, question: WorkabilityOptions) -> _Tree:
    """The operation with --hours, --rao, --heading and each --limit applied. It may be changed in place."""
    if question.hours is not None:
        if operation.get("steps"):
            raise ConfigError(
                f"--hours: {operation['name']!r} has steps; change one with "
                "--set workability.operations.N.steps.M.hours=HOURS, counting from 0"
            )
        operation["hours"] = question.hours
    if question.rao:
        operation = {key: value for key, value in operation.items() if key not in _RAO_FILE_KEYS}
        operation["rao"] = question.rao
    if question.heading is not None:
        if not operation.get("rao"):
            raise ConfigError(f"--heading needs a vessel, and {operation['name']!r} has none: give --rao")
        operation["heading"] = question.heading

    changed: set[_LimitIdentity] = set()
    for text in question.limits:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise ConfigError(f"--limit {text}: expected NAME=VALUE, such as hm0=1.5")
        if _limit_identity(name) in changed:
            raise ConfigError(f"--limit {text}: that limit is given twice")
        changed.add(_limit_identity(name))
        _change_limit(operation, name, value)
    return operation


def _change_limit(operation: _Tree, name: str, text: str) -> None:
    """Set a limit in place, or remove it if `text` is `none`.

    It is changed in the operation or the step that has it, under any spelling. A new limit goes on the
    operation, and so holds for every step.
    """
    value = parse_value(text, f"--limit {name}")
    replaced = {_limit_identity(name)}
    if isinstance(value, list):  # A range of directions is kept as its two ends.
        replaced.add(_LimitIdentity(subject_of(name), is_lower=True))
    parts = [operation, *operation.get("steps", ())]
    parts_with_limit = []
    for part in parts:
        if any(_limit_identity(key) in replaced for key in part.get("limits", {})):
            parts_with_limit.append(part)
    if len(parts_with_limit) > 1 and text != _NO_LIMIT:
        raise ConfigError(
            f"--limit {name}: {operation['name']!r} has that limit in several places; change one with "
            f"--set workability.operations.N.steps.M.limits.{name}=VALUE, counting from 0"
        )
    if not parts_with_limit and text == _NO_LIMIT:
        raise ConfigError(f"--limit {name}={text}: {operation['name']!r} has no such limit")
    for part in parts_with_limit or [operation]:
        kept = {
            key: old for key, old in part.get("limits", {}).items() if _limit_identity(key) not in replaced
        }
        part["limits"] = kept if text == _NO_LIMIT else kept | {name: value}


def _limit_identity(limit: str) -> _LimitIdentity:
    return _LimitIdentity(subject_of(limit), is_lower_limit(limit))

"""From a YAML file and `--set` overrides to checked settings, with errors that point at the line."""

import difflib
import glob
import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import yaml
from pydantic import BaseModel, ValidationError

from twinsea.config.fields import EXAMPLES
from twinsea.config.operations import Operation
from twinsea.config.settings import Config
from twinsea.core.decoding import decode, guess_encoding
from twinsea.core.errors import ConfigError

PathLike: TypeAlias = str | os.PathLike[str]
ConfigLike: TypeAlias = Config | Mapping[str, Any] | PathLike | None
_Key: TypeAlias = tuple[str, ...]

_MAX_BYTES = 1_000_000
_MAX_VALUES = 20_000

log = logging.getLogger(__name__)


def load_config(
    path: PathLike | None = None,
    *,
    inputs: Sequence[PathLike] = (),
    out: PathLike | None = None,
    overrides: Sequence[str] = (),
) -> Config:
    """Load a configuration file, or the defaults.

    A bare name is also looked up in `configs/` and among the examples. `overrides` are written
    `section.key=value`. They, `inputs` and `out` are relative to the current folder.
    """
    tree: dict[str, Any] = {}
    places: dict[_Key, str] = {}
    if path is not None:
        file = _locate(Path(path))
        tree = _read(file, places)
        _anchor_paths(tree, file.resolve().parent)
        tree.setdefault("name", file.stem)
    for override in overrides:
        _apply(override, tree, places)
    if inputs:
        _put(tree, ("input", "paths"), [os.fspath(item) for item in inputs])
        tree.setdefault("name", Path(inputs[0]).resolve().name.split(".")[0].strip("*?") or "run")
    if out is not None:
        tree["out"] = os.fspath(out)
    return _validate(tree, places)


def with_overrides(tree: dict[str, Any], overrides: Sequence[str]) -> Config:
    places: dict[_Key, str] = {}
    for override in overrides:
        _apply(override, tree, places)
    return _validate(tree, places)


def parse_value(text: str, option: str) -> Any:
    """A value on the command line: a list, a mapping or a quoted text in YAML, or else the text itself."""
    is_yaml = text.startswith(("[", "{", "'", '"')) or text.lower() in {"", "null"}
    return _parse(text, option, {}) if is_yaml else text


def as_config(config: ConfigLike) -> Config:
    """Settings from any of the forms that the public functions accept."""
    if isinstance(config, Config):
        return config
    return _validate(dict(config), {}) if isinstance(config, Mapping) else load_config(config)


def example_names() -> list[str]:
    return sorted(path.name for path in EXAMPLES.glob("*.yaml"))


def setting_names(model: type[BaseModel] = Config, prefix: str = "") -> Iterator[str]:
    for name, field in model.model_fields.items():
        yield prefix + name
        if isinstance(field.default, BaseModel):
            yield from setting_names(type(field.default), f"{prefix}{name}.")


def _locate(path: Path) -> Path:
    candidates = [path]
    if len(path.parts) == 1:
        candidates += [
            folder / f"{path}{end}" for folder in (Path("configs"), EXAMPLES) for end in ("", ".yaml")
        ]
    for candidate in candidates:
        if candidate.is_file():
            return candidate
    raise ConfigError(f"{path}: no such configuration file. The examples are {', '.join(example_names())}")


def _read(file: Path, places: dict[_Key, str]) -> dict[str, Any]:
    try:
        if file.stat().st_size > _MAX_BYTES:
            raise ConfigError(f"{file}: too large for a configuration. Data files go after --input")
        raw = file.read_bytes()
    except OSError as error:
        raise ConfigError(f"{file}: {error.strerror}") from None
    encoding = guess_encoding(raw)
    if not encoding.startswith("utf"):
        log.warning(
            "%s is not Unicode and is read as %s; if names look wrong, save it as UTF-8", file, encoding
        )
    tree = _parse(decode(raw, encoding=encoding), str(file), places)
    if not isinstance(tree, dict | None):
        raise ConfigError(f"{file}, line 1: expected sections such as `input:`. Data files go after --input")
    return tree or {}


def _parse(text: str, source: str, places: dict[_Key, str]) -> Any:
    """Keep every scalar as text, for its setting to type: YAML reads 8:00 as 480, and 046042 in octal."""
    budget = iter(range(_MAX_VALUES))

    def convert(node: yaml.Node, key: _Key) -> Any:
        if next(budget, None) is None or len(key) > 10:
            raise ConfigError(f"{source}: too many values, or too deeply nested, for a configuration")
        if isinstance(node, yaml.SequenceNode):
            places.update(
                {
                    (*key, str(i)): f"{source}, line {item.start_mark.line + 1}"
                    for i, item in enumerate(node.value)
                }
            )
            return [convert(item, (*key, str(index))) for index, item in enumerate(node.value)]
        if not isinstance(node, yaml.MappingNode):
            return (
                None
                if not getattr(node, "style", None) and node.value.lower() in {"", "~", "null"}
                else node.value
            )
        mapping: dict[str, Any] = {}
        for name_node, value in node.value:
            name, place = str(name_node.value), f"{source}, line {name_node.start_mark.line + 1}"
            if name in mapping:
                raise ConfigError(f"{place}: {'.'.join((*key, name))} is given twice")
            places[(*key, name)] = place
            mapping[name] = convert(value, (*key, name))
        known = set(setting_names())
        return {k: v for k, v in mapping.items() if v is not None or ".".join((*key, k)) not in known}

    try:
        root = yaml.compose(text.replace("\x1a", ""), Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        hint = " (indent with spaces, not tabs)" if "\\t" in str(error.problem) else ""
        raise ConfigError(f"{source}, line {line}: not valid YAML: {error.problem}{hint}") from None
    except (yaml.YAMLError, RecursionError):
        raise ConfigError(f"{source}: not a YAML text. Data files go after --input") from None
    return None if root is None else convert(root, ())


def _anchor_paths(tree: dict[str, Any], folder: Path) -> None:
    def anchored(item: Any) -> Any:
        if not isinstance(item, str):
            return item
        path = Path(os.path.expanduser(item))  # noqa: PTH111 - pathlib's raises on an unknown user
        is_pattern = not (folder / path).exists() and any(sign in item for sign in "*?[")
        return str(Path(glob.escape(str(folder)) if is_pattern else folder) / path)

    if "out" in tree:
        tree["out"] = anchored(tree["out"])
    work = tree.get("workability")
    operations = work.get("operations") if isinstance(work, dict) else None
    for operation in operations if isinstance(operations, list) else ():
        if isinstance(operation, dict) and "rao" in operation:
            operation["rao"] = anchored(operation["rao"])
    section = tree.get("input")
    if isinstance(section, dict) and "paths" in section:
        paths = section["paths"]
        section["paths"] = [anchored(item) for item in (paths if isinstance(paths, list) else [paths])]


def _apply(override: str, tree: dict[str, Any], places: dict[_Key, str]) -> None:
    name, equals, text = override.partition("=")
    if not equals:
        raise ConfigError(f"--set {override}: expected section.key=value")
    key = tuple(name.strip().split("."))
    _put(tree, key, parse_value(text.strip(), f"--set {name}"))
    places[key] = places[key[:1]] = f"--set {override}"


def _put(tree: Any, key: _Key, value: Any) -> None:
    """A number in the key chooses an item of a list, from 0."""
    for depth, name in enumerate(key[:-1], 1):
        is_item = isinstance(tree, list) and name.isdecimal() and int(name) < len(tree)
        tree = tree[int(name)] if is_item else tree.setdefault(name, {}) if isinstance(tree, dict) else None
        if not isinstance(tree, dict) and not (isinstance(tree, list) and depth < len(key) - 1):
            raise ConfigError(f"{'.'.join(key[:depth])}: expected a section of settings, found {tree!r}")
    if value is None and ".".join(key) in setting_names():
        tree.pop(key[-1], None)
    else:
        tree[key[-1]] = value


def _validate(tree: dict[str, Any], places: dict[_Key, str]) -> Config:
    try:
        return Config.model_validate(tree)
    except ValidationError as error:
        raise ConfigError("\n".join(_explain(dict(fault), places) for fault in error.errors())) from None


def _explain(fault: dict[str, Any], places: dict[_Key, str]) -> str:
    key = tuple(str(part) for part in fault["loc"])
    place = next((places[key[:depth]] for depth in range(len(key), 0, -1) if key[:depth] in places), None)
    name, cause = ".".join(key), fault["msg"].removeprefix("Value error, ")
    if fault["type"] == "extra_forbidden":
        cause = f"unknown key; did you mean {_nearest(key)}?"
    elif fault["type"] == "model_type":
        cause = f"expected a section of settings, found {fault['input']!r}"
    elif not isinstance(fault["input"], dict):
        cause = f"{cause[0].lower()}{cause[1:]} (found {fault['input']!r})"
    return ": ".join(part for part in (place or "configuration", name, cause) if part)


def _nearest(key: _Key) -> str:
    """The most similar setting, favouring the right key in the wrong section."""

    def likeness(name: str) -> float:
        whole = difflib.SequenceMatcher(None, ".".join(key).lower(), name).ratio()
        return whole + difflib.SequenceMatcher(None, key[-1].lower(), name.rpartition(".")[2]).ratio()

    if key[:2] == ("workability", "operations"):
        return difflib.get_close_matches(key[-1], Operation.model_fields, 1, 0)[0]
    return max(setting_names(), key=likeness)

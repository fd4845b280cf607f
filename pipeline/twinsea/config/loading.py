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

from twinsea.config.fields import EXAMPLES, as_tuple
from twinsea.config.operations import Operation
from twinsea.config.settings import Config
from twinsea.core.decoding import decode, guess_encoding
from twinsea.core.errors import ConfigError

PathLike: TypeAlias = str | os.PathLike[str]
ConfigLike: TypeAlias = Config | Mapping[str, Any] | PathLike | None
# The path to a value in the tree of settings, such as ("fit", "gamma_max").
_Key: TypeAlias = tuple[str, ...]
# Where each key was given, for error messages: "site.yaml, line 7" or "--set fit.gamma_max=9".
_Places: TypeAlias = dict[_Key, str]

# Anything beyond these is not a configuration, and is most likely a data file.
_MAX_BYTES = 1_000_000
_MAX_VALUES = 20_000
_MAX_DEPTH = 10

_DOS_END_OF_FILE = "\x1a"

log = logging.getLogger(__name__)


def load_config(
    path: PathLike | None = None,
    *,
    inputs: Sequence[PathLike] = (),
    out: PathLike | None = None,
    overrides: Sequence[str] = (),
) -> Config:
    """Load and check the settings of a run, from a YAML file or from the defaults.

    Paths within the file are relative to its own folder. Those in `inputs`, `out` and `overrides` are
    relative to the current folder.

    Parameters
    ----------
    path
        The YAML file. A bare name is also looked up in `configs/` and among the examples that come with
        twinsea, with or without `.yaml`. Without a path, the defaults are used.
    inputs
        Files, folders or patterns to read, in place of `input.paths`.
    out
        The output folder, in place of the file's `out`.
    overrides
        Settings that replace the file's, each written as `section.key=value`.

    Returns
    -------
    Config
        The checked settings.

    Raises
    ------
    ConfigError
        If the file cannot be read, a key is unknown or a value is wrong. The message names the line.

    Examples
    --------
    >>> from pathlib import Path
    >>> import twinsea
    >>> _ = Path("site.yaml").write_text("station: {depth: 12.5, utc_offset: +08:00}")
    >>> config = twinsea.load_config("site.yaml", overrides=["fit.gamma_max=10"])
    >>> config.name, config.station.depth, config.station.utc_offset, config.fit.gamma_max
    ('site', 12.5, 8.0, 10.0)
    """
    tree: dict[str, Any] = {}
    places: _Places = {}
    if path is not None:
        file = _find_config_file(Path(path))
        tree = _read_config_file(file, places)
        _make_paths_absolute(tree, file.resolve().parent)
        tree.setdefault("name", file.stem)
    for override in overrides:
        _apply_override(override, tree, places)
    if inputs:
        _set_value(tree, ("input", "paths"), [os.fspath(item) for item in inputs])
        first_input_name = Path(inputs[0]).resolve().name.split(".")[0].strip("*?")
        tree.setdefault("name", first_input_name or "run")
    if out is not None:
        tree["out"] = os.fspath(out)
    return _validate(tree, places)


def with_overrides(tree: dict[str, Any], overrides: Sequence[str]) -> Config:
    """Checked settings from a tree of dicts and `section.key=value` texts. The tree is changed in place."""
    places: _Places = {}
    for override in overrides:
        _apply_override(override, tree, places)
    return _validate(tree, places)


def parse_value(text: str, option: str) -> Any:
    """A value on the command line: a list, a mapping or a quoted text in YAML, or else the text itself."""
    is_yaml = text.startswith(("[", "{", "'", '"')) or text.lower() in {"", "null"}
    return _parse_yaml(text, option, places={}) if is_yaml else text


def as_config(config: ConfigLike) -> Config:
    """Settings from any of the forms that the public functions accept."""
    if isinstance(config, Config):
        return config
    if isinstance(config, Mapping):
        return _validate(dict(config), places={})
    return load_config(config)


def example_names() -> list[str]:
    return sorted(path.name for path in EXAMPLES.glob("*.yaml"))


def setting_names(model: type[BaseModel] = Config, prefix: str = "") -> Iterator[str]:
    """The dotted name of every section and setting, such as `fit` and `fit.gamma_max`."""
    for name, field in model.model_fields.items():
        yield prefix + name
        if isinstance(field.default, BaseModel):
            yield from setting_names(type(field.default), f"{prefix}{name}.")


def _find_config_file(path: Path) -> Path:
    candidates = [path]
    if len(path.parts) == 1:
        for folder in (Path("configs"), EXAMPLES):
            candidates += [folder / path, folder / f"{path}.yaml"]
    for candidate in candidates:
        if candidate.is_file():
            return candidate
    raise ConfigError(f"{path}: no such configuration file. The examples are {', '.join(example_names())}")


def _read_config_file(file: Path, places: _Places) -> dict[str, Any]:
    """The file's tree of settings, not yet checked. The line of each key is added to `places`."""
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
    tree = _parse_yaml(decode(raw, encoding=encoding), str(file), places)
    if not isinstance(tree, dict | None):
        raise ConfigError(f"{file}, line 1: expected sections such as `input:`. Data files go after --input")
    return tree or {}


def _parse_yaml(text: str, source: str, places: _Places) -> Any:
    """A YAML text as dicts, lists, texts and None. The line of each key is added to `places`.

    Every scalar stays text, for its setting to convert: YAML would read 8:00 as 480, and 046042 as octal.
    `source` names the text in messages.
    """
    try:
        root = yaml.compose(text.replace(_DOS_END_OF_FILE, ""), Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        hint = " (indent with spaces, not tabs)" if "\\t" in str(error.problem) else ""
        raise ConfigError(f"{source}, line {line}: not valid YAML: {error.problem}{hint}") from None
    except (yaml.YAMLError, RecursionError):
        raise ConfigError(f"{source}: not a YAML text. Data files go after --input") from None
    if root is None:
        return None
    return _NodeConverter(source, places).convert(root, key=())


class _NodeConverter:
    """Turns YAML's nodes into plain values, notes the line of each key, and limits how many there are."""

    def __init__(self, source: str, places: _Places) -> None:
        self._source = source
        self._places = places
        self._value_count = 0
        self._setting_names = set(setting_names())

    def convert(self, node: yaml.Node, key: _Key) -> Any:
        self._value_count += 1
        if self._value_count > _MAX_VALUES or len(key) > _MAX_DEPTH:
            raise ConfigError(f"{self._source}: too many values, or too deeply nested, for a configuration")
        if isinstance(node, yaml.SequenceNode):
            return self._convert_list(node, key)
        if isinstance(node, yaml.MappingNode):
            return self._convert_mapping(node, key)
        is_quoted = getattr(node, "style", None)
        if not is_quoted and node.value.lower() in {"", "~", "null"}:
            return None
        return node.value

    def _convert_list(self, node: yaml.SequenceNode, key: _Key) -> list[Any]:
        items = []
        for index, item in enumerate(node.value):
            item_key = (*key, str(index))
            self._places[item_key] = self._place_of(item)
            items.append(self.convert(item, item_key))
        return items

    def _convert_mapping(self, node: yaml.MappingNode, key: _Key) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for name_node, value_node in node.value:
            name = str(name_node.value)
            item_key = (*key, name)
            place = self._place_of(name_node)
            if name in mapping:
                raise ConfigError(f"{place}: {'.'.join(item_key)} is given twice")
            self._places[item_key] = place
            mapping[name] = self.convert(value_node, item_key)
        # An empty setting takes its default. An empty unknown key stays, so that it is reported.
        for name in list(mapping):
            if mapping[name] is None and ".".join((*key, name)) in self._setting_names:
                del mapping[name]
        return mapping

    def _place_of(self, node: yaml.Node) -> str:
        return f"{self._source}, line {node.start_mark.line + 1}"


def _make_paths_absolute(tree: dict[str, Any], folder: Path) -> None:
    """Join `out`, each `rao` and the `paths` to the configuration file's folder, in place.

    The tree is not checked yet, so any part of it may have the wrong type. Such parts are left alone.
    """
    if "out" in tree:
        tree["out"] = _path_from(folder, tree["out"])

    workability = tree.get("workability")
    if isinstance(workability, dict) and isinstance(workability.get("operations"), list):
        for operation in workability["operations"]:
            if isinstance(operation, dict) and "rao" in operation:
                operation["rao"] = _path_from(folder, operation["rao"])

    for section in (tree.get("input"), tree.get("long_term")):
        if isinstance(section, dict) and "paths" in section:
            section["paths"] = [_path_from(folder, path) for path in as_tuple(section["paths"])]


def _path_from(folder: Path, value: Any) -> Any:
    """A path or a pattern, joined to `folder`. A value that is not text is unchanged."""
    if not isinstance(value, str):
        return value
    path = Path(os.path.expanduser(value))  # noqa: PTH111 - pathlib's raises on an unknown user
    is_pattern = not (folder / path).exists() and any(sign in value for sign in "*?[")
    if is_pattern:  # Brackets in the folder's own name must not become part of the pattern.
        folder = Path(glob.escape(str(folder)))
    return str(folder / path)


def _apply_override(override: str, tree: dict[str, Any], places: _Places) -> None:
    """Apply one `section.key=value` text to `tree` in place, and note its origin in `places`."""
    name, equals, text = override.partition("=")
    if not equals:
        raise ConfigError(f"--set {override}: expected section.key=value")
    key = tuple(name.strip().split("."))
    _set_value(tree, key, parse_value(text.strip(), f"--set {name}"))
    places[key] = f"--set {override}"
    places[key[:1]] = f"--set {override}"  # For a fault that is found in the section as a whole.


def _set_value(tree: Any, key: _Key, value: Any) -> None:
    """Set a value in the tree, in place, making any absent sections. None restores a setting's default.

    A number in the key chooses an item of a list, from 0.
    """
    *sections, last = key
    for depth, name in enumerate(sections, 1):
        tree = _branch(tree, name)
        may_be_a_list = depth < len(sections)  # The value itself must go into a dict.
        if not (isinstance(tree, dict) or (may_be_a_list and isinstance(tree, list))):
            raise ConfigError(f"{'.'.join(key[:depth])}: expected a section of settings, found {tree!r}")
    if value is None and ".".join(key) in setting_names():
        tree.pop(last, None)
    else:
        tree[last] = value


def _branch(tree: dict[str, Any] | list[Any], name: str) -> Any:
    """A dict's entry, which is made if it is absent; or a list's item, or None if there is none.

    A new entry is added to `tree` in place.
    """
    if isinstance(tree, dict):
        return tree.setdefault(name, {})
    if name.isdecimal() and int(name) < len(tree):
        return tree[int(name)]
    return None


def _validate(tree: dict[str, Any], places: _Places) -> Config:
    try:
        return Config.model_validate(tree)
    except ValidationError as error:
        raise ConfigError(
            "\n".join(_describe_fault(dict(fault), places) for fault in error.errors())
        ) from None


def _describe_fault(fault: dict[str, Any], places: _Places) -> str:
    """One of pydantic's errors as a line for the user: where it was given, the key, and what is wrong."""
    key = tuple(str(part) for part in fault["loc"])
    cause = fault["msg"].removeprefix("Value error, ")
    if fault["type"] == "extra_forbidden":
        cause = f"unknown key; did you mean {_nearest_setting(key)}?"
    elif fault["type"] == "model_type":
        cause = f"expected a section of settings, found {fault['input']!r}"
    elif not isinstance(fault["input"], dict):
        cause = f"{cause[0].lower()}{cause[1:]} (found {fault['input']!r})"
    parts = (_place_given(key, places), ".".join(key), cause)
    return ": ".join(part for part in parts if part)


def _place_given(key: _Key, places: _Places) -> str:
    """Where the key was given, or else the nearest section that holds it."""
    for depth in range(len(key), 0, -1):
        if key[:depth] in places:
            return places[key[:depth]]
    return "configuration"


def _nearest_setting(key: _Key) -> str:
    """The most similar setting, favouring the right key in the wrong section."""

    def likeness(name: str) -> float:
        whole = difflib.SequenceMatcher(None, ".".join(key).lower(), name).ratio()
        last_part = difflib.SequenceMatcher(None, key[-1].lower(), name.rpartition(".")[2]).ratio()
        return whole + last_part

    if key[:2] == ("workability", "operations"):
        return difflib.get_close_matches(key[-1], Operation.model_fields, n=1, cutoff=0)[0]
    return max(setting_names(), key=likeness)

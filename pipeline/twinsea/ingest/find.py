"""From the paths that a user gives to the files to read, each with its format and companions."""

import contextlib
import fnmatch
import functools
import glob
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from twinsea.config.input import Input
from twinsea.core.errors import ConfigError, InputError
from twinsea.core.results_folder import (
    ANSWER_FOLDER,
    DESIGN_FOLDER,
    PLOT_FOLDER,
    RECORDS,
    STATE_FOLDER,
    owned_names,
)
from twinsea.parsing.archives import is_archive, members
from twinsea.parsing.source import Head, Source, stem_of
from twinsea.parsing.workbooks import is_workbook, sheets
from twinsea.readers.formats import AWAC_SIDE_FILES, BY_NAME, Companion, Format, identify
from twinsea.readers.unread import is_document

_MOST_NESTED = 2
# From a folder and a name in lower case, the file there.
_Beside = Callable[[Path, str], Source | None]
_NOT_DATA = ("*.yaml", "*.yml", "Thumbs.db", "desktop.ini", "~$*")


@dataclass(frozen=True)
class Found:
    source: Source
    format_name: str
    packed: bool
    """Whether it can only be read whole."""

    @property
    def sources(self) -> list[Source]:
        return [self.source, *self.source.companions.values()]


@dataclass
class Inventory:
    files: list[Found] = field(default_factory=list)
    left_out: dict[Path, str] = field(default_factory=dict)
    """Files that may hold data and could not be used, with the reason."""
    passed_over: dict[Path, str] = field(default_factory=dict)
    """Files that hold no records of their own, and why."""

    @property
    def kernels(self) -> set[str]:
        return {purpose for found in self.files for purpose in BY_NAME[found.format_name].kernels}

    @property
    def sources(self) -> list[Source]:
        """The files on the disk that are read."""
        return [
            *{source.stored.path: source.stored for found in self.files for source in found.sources}.values()
        ]


def discover(settings: Input, out: Path | None = None) -> Inventory:
    """Results found in a folder are passed over, except the records.nc of another folder than `out`."""
    results = functools.cache(lambda folder: {folder / name for name in owned_names(folder)})
    own_folder = out and out.resolve()
    inventory, companions = Inventory(), dict[Path, Companion]()
    listing = functools.cache(lambda folder: {path.name.lower(): path for path in sorted(folder.iterdir())})

    def on_disk(folder: Path, name: str) -> Source | None:
        path = listing(folder).get(name)
        return _source(path, settings) if path and not _matches(path, settings.exclude) else None

    def take(source: Source, beside: _Beside, depth: int = 0) -> None:
        head = Head(source)
        if (is_book := is_workbook(head)) or (is_archive(head) and not is_document(head)):
            if depth > _MOST_NESTED:
                raise InputError("it is an archive deep within archives; unpack it first")
            inner, whole = (sheets(source), True) if is_book else members(source)
            if not whole or not inner:
                inventory.left_out[source.path] = (
                    "the archive is cut or damaged; the files before that are read"
                    if inner
                    else "the archive is empty"
                )
            named = {(file.path.parent, file.path.name.lower()): file for file in inner}
            for file in sorted(inner, key=lambda file: file.path):
                if _matches(file.path, (*settings.exclude, *_NOT_DATA)):
                    inventory.passed_over[file.path] = "excluded by its name"
                    continue
                with _leaving_out(file.path, inventory):
                    take(file, lambda folder, name: named.get((folder, name)), depth + 1)
        elif isinstance(form := identify(head), Format):
            source = _with_companions(source, form, beside)
            inventory.files.append(Found(source, form.name, source.is_packed() or bool(source.member)))
        else:
            companions[source.path] = form

    for path, named in _expand(settings, inventory).items():
        if _matches(path, settings.exclude if named else (*settings.exclude, *_NOT_DATA)):
            inventory.passed_over[path] = "excluded by its name"
            continue
        is_result = any(path in results(folder) for folder in path.parents[:2])
        if is_result and not named and (path.name != RECORDS or path.parent == own_folder):
            inventory.passed_over[path] = "a result of an earlier run"
            continue
        with _leaving_out(path, inventory):
            take(_source(path, settings), on_disk)
    _place_companions(inventory, companions)
    _require_fitting_patterns(settings, inventory)
    return inventory


def _require_fitting_patterns(settings: Input, inventory: Inventory) -> None:
    paths = [*(found.source.path for found in inventory.files), *inventory.left_out, *inventory.passed_over]
    fitting = {pattern for path in paths for pattern in settings.patterns_fitting(path)}
    if idle := [pattern for pattern in settings.files if pattern not in fitting]:
        raise ConfigError(f"input.files: no input file has a name like {idle[0]!r}")


@contextlib.contextmanager
def _leaving_out(path: Path, inventory: Inventory) -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        inventory.left_out[path] = explain(error)


def listed_files(settings: Input, out: Path) -> list[Path]:
    """What the paths name now, but for the results of the run itself."""
    return [
        path
        for path in _expand(settings, Inventory())
        if not path.is_relative_to(out.resolve())
        or path.name not in {Path(name).name for name in owned_names(out)}
    ]


def explain(error: Exception) -> str:
    return f"it cannot be read: {error.strerror}" if isinstance(error, OSError) else str(error)


def _source(path: Path, settings: Input) -> Source:
    if path.exists() and not path.is_file():
        raise InputError("it is not a regular file")
    return Source(path, path.stat().st_size, settings.for_file(path).encoding)


def _matches(path: Path, patterns: tuple[str, ...]) -> bool:
    return any(fnmatch.fnmatch(path.name, pattern) for pattern in patterns)


def _expand(settings: Input, inventory: Inventory) -> dict[Path, bool]:
    """Each file once, in an order that the caller's cannot change, and whether it was named outright."""
    if not settings.paths:
        raise ConfigError("no input: give --input PATH, or input.paths in the configuration")
    found: dict[Path, bool] = {}
    for given in settings.paths:
        literal = Path(os.path.expanduser(given))  # noqa: PTH111 - pathlib's raises on an unknown user
        named = os.path.lexists(literal) and bool(given)
        matches = [literal] if named else [Path(match) for match in glob.glob(str(literal), recursive=True)]  # noqa: PTH207
        if not matches or not given:
            raise ConfigError(f"{given}: no such file or folder, and no file matches it as a pattern")
        for match in matches:
            for path in _walk(match, inventory) if match.is_dir() else [match]:
                whole = path.parent.resolve() / path.name
                found[whole] = found.get(whole, False) or (named and path == match)
    return dict(sorted(found.items()))


def _walk(folder: Path, inventory: Inventory) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        inventory.left_out[Path(error.filename)] = explain(error)

    seen = set()
    for parent, folders, names in os.walk(folder, onerror=unreadable, followlinks=True):
        here = Path(parent)
        is_results = STATE_FOLDER in folders and here != folder
        if is_results or here.resolve() in seen:
            folders.clear()
            if is_results:
                inventory.passed_over[here] = "a folder of results"
            continue
        seen.add(here.resolve())
        unwanted = (
            ("__MACOSX", DESIGN_FOLDER, PLOT_FOLDER, ANSWER_FOLDER)
            if STATE_FOLDER in folders
            else ("__MACOSX",)
        )
        folders[:] = [name for name in folders if not name.startswith(".") and name not in unwanted]
        yield from (here / name for name in names if not name.startswith("."))


def _with_companions(source: Source, form: Format, beside: _Beside) -> Source:
    companions = {}
    for role, names in form.companions(source.path.name).items():
        files = (beside(source.path.parent, name.lower() + end) for name in names for end in ("", ".gz"))
        if file := next(filter(None, files), None):
            companions[role] = file
    return replace(source, companions=companions)


def _place_companions(inventory: Inventory, companions: dict[Path, Companion]) -> None:
    """A companion is no loss if its main file is there."""

    def stem(path: Path) -> tuple[Path, str]:
        return path.parent, stem_of(path.name.lower())

    used = {
        other.path: found.source.path
        for found in inventory.files
        for other in found.source.companions.values()
    }
    awac = {stem(found.source.path) for found in inventory.files if found.format_name.startswith("AWAC")}
    awac |= set(map(stem, used))
    tables = [found.source.path for found in inventory.files if found.format_name == "plain table"]
    for path in [*tables, *inventory.left_out, *companions]:
        if path in used or (stem(path) in awac and AWAC_SIDE_FILES.fullmatch(path.suffix)):
            inventory.left_out.pop(path, None)
            companions.pop(path, None)
            inventory.passed_over[path] = (
                f"read with {used[path].name}" if path in used else "an AWAC export with no wave heights"
            )
    inventory.files = [found for found in inventory.files if found.source.path not in inventory.passed_over]
    for path, companion in companions.items():
        is_loss = companion.holds_data or not inventory.files
        reason = f"it is a companion file ({companion.name}); the records come from {companion.belongs_to}"
        (inventory.left_out if is_loss else inventory.passed_over)[path] = reason

"""Tell the format of each file that a user gives, open archives, and pair files with their companions."""

import contextlib
import fnmatch
import functools
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from twinsea.config.input import Input
from twinsea.core.errors import ConfigError, InputError
from twinsea.core.messages import Message
from twinsea.core.results_folder import RECORDS, owned_names
from twinsea.execution.cores import local_workers
from twinsea.execution.pools import ForkedPool
from twinsea.ingest.inventory import PLAIN_TABLE, InputFile, Inventory
from twinsea.ingest.paths import expand_paths
from twinsea.parsing.archives import is_archive, members
from twinsea.parsing.source import Head, Source, stem_of
from twinsea.parsing.workbooks import is_workbook, sheets
from twinsea.readers.formats import AWAC_SIDE_SUFFIX, FORMATS, Companion, Format, identify
from twinsea.readers.unread import is_office_document

_Lookup = Callable[[Path, str], Source | None]
"""From a folder and a name in lower case, the file there."""

_FILES_IN_A_TASK = 500
_MOST_WORKERS = 4
_MOST_NESTED_ARCHIVES = 2
_NOT_DATA = ("*.yaml", "*.yml", "Thumbs.db", "desktop.ini", "~$*")
_EXCLUDED = "excluded by its name"


def discover(settings: Input, out: Path | None = None, workers: int | None = 1) -> Inventory:
    """Sort the files of `settings.paths` into those to read, those left out and those passed over.

    Results of earlier runs that are found in a folder are passed over. The exception is the records.nc of
    another folder than `out`, which is an input like any other. `workers` is as `engine.workers`.
    """
    inventory = Inventory()
    paths = list(expand_paths(settings, inventory).items())
    batches = [paths[first : first + _FILES_IN_A_TASK] for first in range(0, len(paths), _FILES_IN_A_TASK)]
    if len(batches) <= 1:
        workers = 1
    search = _Search(settings, out)
    calls = {number: functools.partial(search.sort_files, batch) for number, batch in enumerate(batches)}
    with contextlib.closing(ForkedPool(local_workers(workers, most=_MOST_WORKERS))) as pool:
        sorted_batches = dict(pool.start(calls))
    for number in calls:
        inventory.absorb(sorted_batches[number])
    _pass_over_companions(inventory)
    _require_fitting_patterns(settings, inventory)
    return inventory


class _Search:
    """Builds inventories, file by file. It remembers the folders that it has listed."""

    def __init__(self, settings: Input, out: Path | None) -> None:
        self._inventory = Inventory()
        self._settings = settings
        self._out = out.resolve() if out else None
        self._results_in = functools.cache(_results_in)
        self._files_in = functools.cache(_files_by_lower_case_name)

    def sort_files(self, paths: list[tuple[Path, bool]]) -> Inventory:
        """The inventory of these files alone. Each comes with whether the user named that very file."""
        self._inventory = Inventory()
        for path, is_named in paths:
            self._add_path(path, is_named=is_named)
        return self._inventory

    def _add_path(self, path: Path, *, is_named: bool) -> None:
        if _matches(path, self._settings.exclude) or (not is_named and _matches(path, _NOT_DATA)):
            self._inventory.passed_over[path] = _EXCLUDED
        elif not is_named and self._is_earlier_result(path):
            self._inventory.passed_over[path] = "a result of an earlier run"
        else:
            with self._inventory.leaving_out_on_error(path):
                self._add_source(self._source_at(path), self._on_disk, depth=0)

    def _is_earlier_result(self, path: Path) -> bool:
        if path.name == RECORDS and path.parent != self._out:
            return False
        # Figures lie one folder below the other results.
        return path in self._results_in(path.parent) or path in self._results_in(path.parent.parent)

    def _add_source(self, source: Source, beside: _Lookup, depth: int) -> None:
        head = Head(source)
        if is_workbook(head):
            _require_shallow(depth)
            self._add_members(source, sheets(source), depth, is_whole=True)
        elif is_archive(head) and not is_office_document(head):
            _require_shallow(depth)
            inner, is_whole = members(source)
            self._add_members(source, inner, depth, is_whole=is_whole)
        else:
            kind = identify(head)
            if isinstance(kind, Companion):
                self._inventory.companions[source.path] = kind.name
            else:
                source = _with_companions(source, kind, beside)
                is_packed = source.is_packed() or bool(source.member)
                self._inventory.files.append(InputFile(source, kind.name, is_packed))

    def _add_members(self, container: Source, inner: list[Source], depth: int, *, is_whole: bool) -> None:
        """Add the files of an archive, or the sheets of a workbook."""
        if not inner:
            self._inventory.left_out[container.path] = Message("the archive is empty")
        elif not is_whole:
            self._inventory.left_out[container.path] = Message(
                "the archive is cut or damaged; the files before that are read"
            )
        by_place = {(member.path.parent, member.path.name.lower()): member for member in inner}
        for member in sorted(inner, key=lambda member: member.path):
            if _matches(member.path, (*self._settings.exclude, *_NOT_DATA)):
                self._inventory.passed_over[member.path] = _EXCLUDED
                continue
            with self._inventory.leaving_out_on_error(member.path):
                self._add_source(member, lambda folder, name: by_place.get((folder, name)), depth + 1)

    def _on_disk(self, folder: Path, name: str) -> Source | None:
        path = self._files_in(folder).get(name)
        if path is None or _matches(path, self._settings.exclude):
            return None
        return self._source_at(path)

    def _source_at(self, path: Path) -> Source:
        if not path.is_file() and path.exists():
            raise InputError(Message("it is not a regular file"))
        return Source(path, path.stat().st_size, self._settings.for_file(path).encoding)


def _results_in(folder: Path) -> set[Path]:
    return {folder / name for name in owned_names(folder)}


def _files_by_lower_case_name(folder: Path) -> dict[str, Path]:
    return {path.name.lower(): path for path in sorted(folder.iterdir())}


def _matches(path: Path, patterns: Iterable[str]) -> bool:
    return any(fnmatch.fnmatch(path.name, pattern) for pattern in patterns)


def _require_shallow(depth: int) -> None:
    if depth > _MOST_NESTED_ARCHIVES:
        raise InputError(Message("it is an archive deep within archives; unpack it first"))


def _with_companions(source: Source, form: Format, beside: _Lookup) -> Source:
    companions = {}
    for role, names in form.companions(source.path.name).items():
        companion = _first_present(source.path.parent, names, beside)
        if companion:
            companions[role] = companion
    return replace(source, companions=companions)


def _first_present(folder: Path, names: list[str], beside: _Lookup) -> Source | None:
    for name in names:
        source = beside(folder, name.lower()) or beside(folder, f"{name.lower()}.gz")
        if source:
            return source
    return None


def _pass_over_companions(inventory: Inventory) -> None:
    """Pass over each file that belongs to another. A companion with data and no main file is left out."""
    main_files = {
        companion.path: file.source.path
        for file in inventory.files
        for companion in file.source.companions.values()
    }
    awac_files = [file.source.path for file in inventory.files if file.format_name.startswith("AWAC")]
    deployments = {_folder_and_stem(path) for path in (*awac_files, *main_files)}

    # A companion may also have been taken for a table, or for a file that cannot be read.
    tables = [file.source.path for file in inventory.files if file.format_name == PLAIN_TABLE]
    for path in [*tables, *inventory.left_out, *inventory.companions]:
        if path in main_files:
            inventory.passed_over[path] = f"read with {main_files[path].name}"
        elif AWAC_SIDE_SUFFIX.fullmatch(path.suffix) and _folder_and_stem(path) in deployments:
            inventory.passed_over[path] = "an AWAC export with no wave heights"
        else:
            continue
        inventory.left_out.pop(path, None)
        inventory.companions.pop(path, None)
    inventory.files = [file for file in inventory.files if file.source.path not in inventory.passed_over]

    kinds = {kind.name: kind for kind in FORMATS if isinstance(kind, Companion)}
    for path, kind_name in inventory.companions.items():
        companion = kinds[kind_name]
        reason = Message(
            "it is a companion file ({kind}); the records come from {main_files}",
            kind=companion.name,
            main_files=companion.belongs_to,
        )
        if companion.holds_data or not inventory.files:
            inventory.left_out[path] = reason
        else:
            inventory.passed_over[path] = reason


def _folder_and_stem(path: Path) -> tuple[Path, str]:
    return path.parent, stem_of(path.name.lower())


def _require_fitting_patterns(settings: Input, inventory: Inventory) -> None:
    """A pattern of `input.files` that fits no file is probably misspelt, and its settings would be lost."""
    if not settings.files:
        return
    paths = [*(file.source.path for file in inventory.files), *inventory.left_out, *inventory.passed_over]
    fitting = {pattern for path in paths for pattern in settings.patterns_fitting(path)}
    for pattern in settings.files:
        if pattern not in fitting:
            raise ConfigError(f"input.files: no input file has a name like {pattern!r}")

"""From the files, folders and patterns that a user gives to the files that they name."""

import glob
import os
from collections.abc import Iterator
from pathlib import Path

from twinsea.config.input import Input
from twinsea.core.errors import ConfigError
from twinsea.core.results_folder import ANSWER_FOLDER, DESIGN_FOLDER, PLOT_FOLDER, STATE_FOLDER, owned_names
from twinsea.ingest.inventory import Inventory, reason_of

_MACOS_METADATA = "__MACOSX"
_FOLDERS_OF_RESULTS = (DESIGN_FOLDER, PLOT_FOLDER, ANSWER_FOLDER)


def expand_paths(settings: Input, inventory: Inventory) -> dict[Path, bool]:
    """Each file once, with whether the user named that very file. Folders that are skipped are noted.

    The files are sorted, so that the order in which they were given cannot change a result.
    """
    if not settings.paths:
        raise ConfigError("no input: give --input PATH, or input.paths in the configuration")
    is_named: dict[Path, bool] = {}
    for text in settings.paths:
        literal = Path(os.path.expanduser(text))  # noqa: PTH111 - pathlib's raises on an unknown user
        exists = os.path.lexists(literal)
        if exists:
            matches = [literal]
        else:
            matches = [Path(match) for match in glob.glob(str(literal), recursive=True)]  # noqa: PTH207
        if not matches or not text:
            raise ConfigError(f"{text}: no such file or folder, and no file matches it as a pattern")
        for match in matches:
            if match.is_dir():
                for path in _files_below(match, inventory):
                    is_named.setdefault(path, False)
            else:
                path = match.parent.resolve() / match.name
                is_named[path] = exists or is_named.get(path, False)
    return dict(sorted(is_named.items()))


def listed_files(settings: Input, out: Path) -> list[Path]:
    """The files that the paths name now, without the results of the run itself."""
    out = out.resolve()
    result_names = {Path(name).name for name in owned_names(out)}
    paths = expand_paths(settings, Inventory())
    return [path for path in paths if not (path.name in result_names and path.is_relative_to(out))]


def _files_below(top: Path, inventory: Inventory) -> Iterator[Path]:
    """The files in a folder and its subfolders, without hidden ones and without folders of results."""

    def leave_out(error: OSError) -> None:
        inventory.left_out[Path(error.filename)] = reason_of(error)

    visited = set()  # Links are followed, and may lead in a circle.
    for parent, subfolders, names in os.walk(top, onerror=leave_out, followlinks=True):
        folder = Path(parent)
        real_folder = folder.resolve()
        holds_results = STATE_FOLDER in subfolders
        if holds_results and folder != top:
            inventory.passed_over[folder] = "a folder of results"
            subfolders.clear()
            continue
        if real_folder in visited:
            subfolders.clear()
            continue
        visited.add(real_folder)

        skipped = {_MACOS_METADATA}
        if holds_results:
            skipped.update(_FOLDERS_OF_RESULTS)
        subfolders[:] = [name for name in subfolders if not name.startswith(".") and name not in skipped]
        yield from (real_folder / name for name in names if not name.startswith("."))

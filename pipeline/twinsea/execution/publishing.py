"""Replace all the results in a folder in one step, and leave every other file alone.

For a moment each result is a symbolic link through `.twinsea/current`, which turns from the old set to the
new in one rename. Then the links become plain files again. The next run finishes what a kill interrupts.
"""

import contextlib
import errno
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from twinsea.core.errors import ConfigError, TwinseaError
from twinsea.core.results_folder import OWNED_LIST, STATE_FOLDER, SUMMARY, owned_names
from twinsea.execution.lock import exclusive
from twinsea.version import __version__

_NO_LINKS = {errno.EPERM, errno.EOPNOTSUPP, errno.ENOSYS, errno.EXDEV}


@contextlib.contextmanager
def claim(path: Path) -> Iterator["OutputFolder"]:
    """Lock an output folder for a run. A fault of the file system within it becomes a plain error."""
    try:
        folder = OutputFolder(path)
        folder.state.mkdir(parents=True, exist_ok=True)
        with exclusive(folder.state):
            folder.settle()
            try:
                folder.staging.mkdir()
                yield folder
            finally:
                folder.settle()
    except OSError as error:
        cause = error.strerror or error
        raise TwinseaError(
            f"{error.filename or path}: {cause}. Any earlier results are as they were"
        ) from None


class OutputFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.state = path / STATE_FOLDER
        self.staging = self.state / "new"
        """Where results are written before they are published."""
        self._old = self.state / "old"
        self._current = self.state / "current"
        self._draft_link = self.state / "link"

    def protect(self, inputs: Iterable[Path]) -> None:
        """Refuse a run that would replace one of its own inputs."""
        results = {(self.path / name).resolve() for name in owned_names(self.path)}
        if not results:
            return
        for path in inputs:
            if path.resolve() in results:
                raise ConfigError(f"{path} is an input, and this run would replace it; choose another --out")

    def staged_names(self) -> list[str]:
        files = [path for path in self.staging.rglob("*") if path.is_file()]
        return sorted(file.relative_to(self.staging).as_posix() for file in files)

    def publish(self, *, keep_others: bool = False) -> None:
        """Put the staged files in place. All other earlier results go, unless `keep_others`."""
        staged = set(self.staged_names())
        earlier = owned_names(self.path)
        for name in sorted(staged):
            self._require_replaceable(name, earlier)
            _flush(self.staging / name)
        self._list_owned(staged | earlier)  # Both, so that after a kill the next run can clear either away.
        for name in staged:
            (self.path / name).parent.mkdir(exist_ok=True)
        self._switch(sorted(staged if keep_others else staged | earlier))
        self.settle()
        if not keep_others:
            with contextlib.suppress(
                OSError
            ):  # The results are in place; a list that is too long does no harm.
                self._list_owned(staged)

    def settle(self) -> None:
        """Turn links into the files that they show, and clear away the rest."""
        for name in owned_names(self.path):
            link = self.path / name
            if link.is_symlink() and str(link.readlink()) == _through_current(name):
                if link.exists():
                    (self._current / name).replace(link)
                else:
                    link.unlink()
        for leftover in (self._current, self._draft_link):
            leftover.unlink(missing_ok=True)
        for folder in (self._old, self.staging):
            shutil.rmtree(folder, ignore_errors=True)

    def _require_replaceable(self, name: str, earlier: set[str]) -> None:
        target = self.path / name
        if target.is_dir() or (os.path.lexists(target) and name not in earlier):
            raise ConfigError(
                f"{target} was not written by twinsea, so it stays. Move it, or choose another --out"
            )

    def _switch(self, names: list[str]) -> None:
        """Make each of these names show its staged file, or nothing if it has none."""
        try:
            self._link_through_current(names)
        except OSError as error:
            if error.errno not in _NO_LINKS:
                raise
            self._replace_one_by_one(names)
        else:
            self._point(self._current, self.staging.name)
            _flush(self.state)

    def _link_through_current(self, names: list[str]) -> None:
        """Turn the results into links that still show the old files."""
        self._point(self._current, self._old.name)
        for name in names:
            if (self.path / name).is_file():
                (self._old / name).parent.mkdir(parents=True, exist_ok=True)
                (self._old / name).hardlink_to((self.path / name).resolve())
        for name in names:
            if (self.path / name).is_file() or (self.staging / name).exists():
                self._point(self.path / name, _through_current(name))

    def _replace_one_by_one(self, names: list[str]) -> None:
        """Without links the summary, which vouches for the set, is the first to go and the last to come."""
        if SUMMARY in names:
            (self.path / SUMMARY).unlink(missing_ok=True)
        for name in names:
            (self.path / name).unlink(missing_ok=True)
        for name in sorted(self.staged_names(), key=lambda name: name == SUMMARY):
            (self.staging / name).replace(self.path / name)

    def _point(self, link: Path, target: str) -> None:
        """Make `link` a symbolic link to `target` in one step, whatever it was before."""
        self._draft_link.symlink_to(target)
        self._draft_link.replace(link)

    def _list_owned(self, names: set[str]) -> None:
        draft = self.state / "outputs.draft"
        draft.write_text(json.dumps({"twinsea_version": __version__, "outputs": sorted(names)}))
        _flush(draft)
        draft.replace(self.path / OWNED_LIST)


def _through_current(name: str) -> str:
    """The target of a result's link, relative to the link's own folder."""
    up_to_output_folder = "../" * name.count("/")
    return f"{up_to_output_folder}{STATE_FOLDER}/current/{name}"


def _flush(path: Path) -> None:
    """Wait until the file or folder is on the disk, so that a power cut cannot leave it empty."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # Some file systems cannot flush a folder.
            raise
    finally:
        os.close(descriptor)

"""The files that a run was given, sorted by what becomes of them."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from twinsea.core.errors import InputError, message_of
from twinsea.core.messages import Message
from twinsea.parsing.source import Source
from twinsea.readers.formats import FORMAT_BY_NAME, Format

PLAIN_TABLE = "plain table"


@dataclass(frozen=True)
class InputFile:
    """A file whose format is known. It may be a member of an archive, or a sheet of a workbook."""

    source: Source
    format_name: str
    is_packed: bool
    """Whether it can only be read whole."""

    @property
    def format(self) -> Format:
        return FORMAT_BY_NAME[self.format_name]

    @property
    def sources(self) -> list[Source]:
        """The file itself, and then its companions."""
        return [self.source, *self.source.companions.values()]


@dataclass
class Inventory:
    files: list[InputFile] = field(default_factory=list)
    """The files to read."""
    left_out: dict[Path, str] = field(default_factory=dict)
    """Files that may hold data and could not be used, with the reason."""
    passed_over: dict[Path, str] = field(default_factory=dict)
    """Files that hold no records of their own, with the reason."""
    companions: dict[Path, str] = field(default_factory=dict)
    """Files that belong to another, with the name of their kind. Each ends as left out or passed over."""

    def absorb(self, later: "Inventory") -> None:
        self.files += later.files
        self.left_out |= later.left_out
        self.passed_over |= later.passed_over
        self.companions |= later.companions

    @property
    def sources(self) -> list[Source]:
        """The files on the disk that are read, each once."""
        on_disk = [source.stored for file in self.files for source in file.sources]
        return list({source.path: source for source in on_disk}.values())

    @contextlib.contextmanager
    def leaving_out_on_error(self, path: Path) -> Iterator[None]:
        try:
            yield
        except (InputError, OSError) as error:
            self.left_out[path] = reason_of(error)


def reason_of(error: Exception) -> str:
    """Why a file is left out, in words that follow its name."""
    if isinstance(error, OSError):
        return Message("it cannot be read: {cause}", cause=error.strerror)
    return message_of(error)

"""What comes of reading a file, or a slice of one, and its form in the cache."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.core.errors import InputError, Question
from twinsea.execution.cache import Tree
from twinsea.ingest.inventory import reason_of
from twinsea.parsing.reading import Defects, Series
from twinsea.schema.parts import Records


@dataclass
class ReadResult:
    parts: list[Records] = field(default_factory=list)
    """The wave records, in a part for each frequency grid or kind of samples."""
    weather: list[Records] = field(default_factory=list)
    """Rows of wind and current alone."""
    read_as: dict[str, Any] = field(default_factory=dict)
    """How the file was understood, as `Reading.read_as` has it."""
    defects: Defects = field(default_factory=Defects)
    site: dict[str, Any] = field(default_factory=dict)
    """What the file says of its station, as `Reading.site` has it."""
    origin: dict[str, bool] = field(default_factory=dict)
    """Whether its records are `simulated`, and whether they are `modelled`."""
    lines: int = 0
    """How many lines a slice of text has."""
    lone_spectrum: Records | None = None
    """A file's only spectrum, while it waits to be measured with those of the task's other files."""

    span: list[int] | None = None
    """The first and last millisecond of a series of samples, which may go on in another file or slice."""
    fills_whole_slots: bool = False
    """Whether that series starts and ends where the clock would cut it into records anyway."""
    ends: list[Series] = field(default_factory=list)
    """The first and the last hours of a long series. Their records wait for the neighbours' samples."""

    error: str = ""
    """Why the file is left out, if it is."""
    suggested_settings: dict[str, Any] = field(default_factory=dict)
    """The settings below `input` that would mend the error, each with a value that might be right."""
    error_may_pass: bool = False
    """Whether the error may be gone on the next run, and so must not be cached."""

    @classmethod
    def of_error(cls, error: InputError | OSError) -> Self:
        if isinstance(error, Question):
            return cls(error=reason_of(error), suggested_settings=error.settings, read_as=error.read_as)
        return cls(error=reason_of(error), error_may_pass=isinstance(error, OSError))

    @property
    def time(self) -> Array:
        """The times of all its wave records, in order."""
        no_times = np.empty(0, "datetime64[s]")
        return np.sort(np.concatenate([no_times, *(part.time for part in self.parts)]))

    def add(self, records: Records) -> None:
        """Add measured records, each marked as simulated or modelled if it or its file is."""
        for name, is_marked in self.origin.items():
            of_file = np.full(len(records.time), is_marked)
            records.columns[name] = of_file | (records.columns.get(name, 0) > 0)
        if records.is_weather:
            self.weather.append(records)
        else:
            self.parts.append(records)

    def append(self, later: "ReadResult") -> None:
        """Take in the result of a later slice of the same file."""
        self.defects.absorb(later.defects, lines_before=self.lines)
        self.parts = self.parts + later.parts
        self.weather = self.weather + later.weather
        self.lines += later.lines
        self.error = self.error or later.error
        self.suggested_settings = self.suggested_settings or later.suggested_settings

    def to_tree(self) -> Tree:
        return vars(self) | {
            "parts": [_tree_of_records(part) for part in self.parts],
            "weather": [_tree_of_records(part) for part in self.weather],
            "ends": [vars(end) for end in self.ends],
            "defects": dict(self.defects),
        }

    @classmethod
    def from_tree(cls, tree: Tree) -> Self:
        objects = {
            "parts": [_records_of_tree(part) for part in tree["parts"]],
            "weather": [_records_of_tree(part) for part in tree["weather"]],
            "ends": [Series(**end) for end in tree["ends"]],
            "defects": Defects(tree["defects"]),
        }
        return cls(**(tree | objects))


def _tree_of_records(records: Records) -> Tree:
    """Columns of one type and shape go in one array, since each array costs as much as a day's values do."""
    names_by_layout: dict[object, list[str]] = {}
    for name, values in records.columns.items():
        names_by_layout.setdefault((values.dtype, values.shape), []).append(name)
    blocks = [
        [names, np.array([records.columns[name] for name in names])] for names in names_by_layout.values()
    ]
    bands = None if records.bands is None else vars(records.bands)
    return vars(records) | {"bands": bands, "columns": blocks}


def _records_of_tree(tree: Tree) -> Records:
    columns: Columns = {}
    for names, block in tree["columns"]:
        columns.update(zip(names, block, strict=True))
    bands = None if tree["bands"] is None else Bands(**tree["bands"])
    return Records(**(tree | {"bands": bands, "columns": columns}))

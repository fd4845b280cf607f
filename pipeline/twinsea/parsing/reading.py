"""What a reader returns. Times are UTC; lengths are metres."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.bands import Bands
from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.parsing import limits
from twinsea.parsing.hints import Hints
from twinsea.parsing.source import Source
from twinsea.schema.codes import Basis, North
from twinsea.schema.parts import Bursts, Records
from twinsea.schema.records import MOMENTS

_FEWEST_BANDS = 3
_SAME_FREQUENCY_HZ = 1e-6


@dataclass
class Series:
    """Samples not yet cut into records, at rising times in epoch milliseconds."""

    milliseconds: Array
    elevation: Array
    """One value for each time, or a buoy's displacements up, east and north."""
    correctable: bool = False
    basis: Basis = Basis.ELEVATION
    is_filtered: bool = False
    north: North = North.TRUE

    def between(self, first: float, last: float) -> "Series":
        """The samples from one epoch millisecond to another, both included."""
        start = np.searchsorted(self.milliseconds, first)
        stop = np.searchsorted(self.milliseconds, last, "right")
        return replace(self, milliseconds=self.milliseconds[start:stop], elevation=self.elevation[start:stop])


def at_line(number: int) -> Message:
    """A place in a text file, counted from 1."""
    return Message("line {number}", number=number)


def at_byte(number: int) -> Message:
    """A place in a binary file, counted from 0."""
    return Message("byte {number}", number=number)


class Defects(dict[str, dict[str, Any]]):
    """What was wrong in a file. For each kind: its `count`, and the `first` place, which may be empty."""

    def note(self, kind: str, count: int, first: str = "") -> None:
        """Add to the count of a kind. `first` comes from `at_line` or `at_byte`."""
        if count:
            self.setdefault(kind, {"count": 0, "first": first})["count"] += int(count)

    def note_lines(self, kind: str, lines: Array) -> None:
        """Note a defect in each of `lines`, which are numbered from 1 and in order."""
        if len(lines):
            self.note(kind, len(lines), at_line(lines[0]))

    def absorb(self, other: dict[str, dict[str, Any]], *, lines_before: int = 0) -> None:
        """Add the defects in `other`. If they are of a slice of text, `lines_before` lines come before it."""
        for kind, defect in other.items():
            self.note(kind, defect["count"], _further_down(defect["first"], lines_before))

    def sentences(self) -> list[str]:
        """One message for each kind of defect."""
        sentences: list[str] = []
        for kind, defect in self.items():
            if defect["first"]:
                sentence = Message(
                    "{kind}: {count}, first at {place}",
                    kind=kind,
                    count=defect["count"],
                    place=defect["first"],
                )
            else:
                sentence = Message("{kind}: {count}", kind=kind, count=defect["count"])
            sentences.append(sentence)
        return sentences


def _further_down(place: str, lines: int) -> str:
    """The place this many lines further on. A place that is no line stays as it is."""
    if isinstance(place, Message) and place.template == at_line(1).template:
        return at_line(int(place.values["number"]) + lines)
    return place


@dataclass
class Reading:
    """All that a reader found in one file, or in one slice of it."""

    parts: list[Bursts | Records | Series] = field(default_factory=list)
    defects: Defects = field(default_factory=Defects)
    site: dict[str, Any] = field(default_factory=dict)
    """What the file says of `station`, `latitude`, `longitude`, `depth` and `utc_offset`."""
    simulated: bool = False
    modelled: bool = False
    lines: int = 0
    """The number of lines, if this is a slice of text. Its defects count their lines from its start."""
    read_as: dict[str, Any] = field(default_factory=dict)
    """The file's time columns, its zone and units with the source of each, and what was ignored."""

    def add(self, records: Records) -> None:
        """Add the records that have a time, and count the others as a defect."""
        self.defects.note(Message("records with no usable time"), int(np.isnat(records.time).sum()))
        self.parts.append(records.take(~np.isnat(records.time)))


SliceReader = Callable[[Source, Hints, int, int], Reading]
"""Reads the records that begin from one byte to before another."""


def on_times(time: Array, other_time: Array, values: Array) -> Array:
    """The rows of `values`, which are at `other_time`, put on `time`. NaN where there is none."""
    aligned = np.full((len(time), *values.shape[1:]), np.nan)
    if len(other_time):
        order = np.argsort(other_time)
        places = np.searchsorted(other_time[order], time)
        rows = order[np.minimum(places, len(order) - 1)]
        matches = other_time[rows] == time
        aligned[matches] = values[rows[matches]]
    return aligned


def by_grid(bands: Array) -> Iterator[tuple[Array, Array]]:
    """Each distinct row of `bands`, with 0 for NaN, and a mask of the rows that have it."""
    grids, grid_of_row = np.unique(np.nan_to_num(bands), axis=0, return_inverse=True)
    return ((grid, grid_of_row.ravel() == index) for index, grid in enumerate(grids))


def spectra(
    time: Array, freq: Array, density: Array, width: Array | None = None, **columns: Array
) -> Records:
    """Ready-made spectra, with their frequencies checked and put in rising order. A 0 Hz band is left out."""
    limits.require_at_most(freq.size, limits.BANDS, Message("bands"))
    if not np.isfinite(freq).all() or (freq < 0).any() or (width is not None and not (width > 0).all()):
        raise InputError(Message("its frequencies or band widths are missing or negative"))
    order = np.argsort(freq)
    if (freq == 0).any():
        order = order[1:]
    if order.size < _FEWEST_BANDS or np.diff(freq[order], prepend=0).min() < _SAME_FREQUENCY_HZ:
        raise InputError(Message("a spectrum needs at least three frequencies, all different"))
    bands = Bands.of(freq[order], None if width is None else width[order])
    columns = {name: values[:, order] if name in MOMENTS else values for name, values in columns.items()}
    return Records(time, bands, np.asarray(density[:, order], float), columns)

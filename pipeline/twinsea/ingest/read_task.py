"""The read task: a file, or a slice of one, in; a row for each record out."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.bands import Bands
from twinsea.core.errors import OUT_OF_MEMORY, InputError, Question, TwinseaError
from twinsea.execution.cache import Tree
from twinsea.ingest.find import Found, explain
from twinsea.parsing.hints import Hints
from twinsea.parsing.reading import Defects, Reading, Series, SliceReader
from twinsea.parsing.series import Slots, cut_series, fills_its_slots, join
from twinsea.readers.formats import BY_NAME
from twinsea.schema.parts import Bursts, Records
from twinsea.stages.measure import Measure

UNEXPECTED = "reading it failed in a way that twinsea does not expect"

log = logging.getLogger(__name__)


@dataclass
class Harvest:
    parts: list[Records] = field(default_factory=list)
    weather: list[Records] = field(default_factory=list)
    read_as: dict[str, Any] = field(default_factory=dict)
    defects: Defects = field(default_factory=Defects)
    site: dict[str, Any] = field(default_factory=dict)
    marks: dict[str, bool] = field(default_factory=dict)
    """`simulated` and `modelled`."""
    lines: int = 0
    span: list[int] | None = None
    """The first and last millisecond of a series, which may go on in another file or slice."""
    whole_slots: bool = False
    """Whether that series starts and ends where the clock would cut it anyway."""
    ends: list[Series] = field(default_factory=list)
    """The first and last hours of a long series. Their records wait for the neighbours' samples."""
    error: str = ""
    asked: dict[str, Any] = field(default_factory=dict)
    """The settings below `input` that would mend the error, each with a value that might be right."""
    passing: bool = False
    """Whether the error may be gone on the next run."""

    @classmethod
    def of_error(cls, error: InputError | OSError) -> Self:
        if isinstance(error, Question):
            return cls(error=str(error), asked=error.settings, read_as=error.read_as)
        return cls(error=explain(error), passing=isinstance(error, OSError))

    @property
    def time(self) -> Array:
        return np.sort(np.concatenate([np.empty(0, "datetime64[s]"), *(part.time for part in self.parts)]))

    def to_tree(self) -> Tree:
        def plain(parts: list[Records]) -> Tree:
            return [vars(part) | {"bands": part.bands and vars(part.bands)} for part in parts]

        return vars(self) | {
            "parts": plain(self.parts),
            "weather": plain(self.weather),
            "ends": [*map(vars, self.ends)],
            "defects": dict(self.defects),
        }

    @classmethod
    def from_tree(cls, tree: Tree) -> Self:
        revived: dict[str, Any] = {
            name: [
                Records(**part | {"bands": part["bands"] and Bands(**part["bands"])}) for part in tree[name]
            ]
            for name in ("parts", "weather")
        }
        return cls(
            **tree
            | revived
            | {"ends": [Series(**end) for end in tree["ends"]], "defects": Defects(tree["defects"])}
        )


@dataclass(frozen=True)
class Piece:
    """A file, or a slice of one."""

    found: Found
    byte_range: tuple[int, int] | None = None
    reader: SliceReader | None = field(default=None, compare=False)
    """Of a slice. It holds the plan that was made for the whole file."""


@dataclass(frozen=True)
class ReadTask:
    piece: Piece
    owned: Sequence[tuple[float, float]] = ()
    """At a seam: the records that start after each first millisecond, and by the second, are this task's."""
    neighbours: Sequence[Piece] = ()
    """Those that are read again, since their series touch or overlap this one's."""
    ends: Sequence[Series] = ()
    """Samples that are in hand."""
    marks: dict[str, bool] | None = None
    """The piece's own, if its samples are among those in hand and it is not read again."""


def harvest(task: ReadTask, hints: Hints, measure: Measure) -> Tree:
    """Never raises for a file's sake: one bad file must not stop a night's run."""
    path = task.piece.found.source.path
    try:
        return _harvest(task, hints, measure).to_tree()
    except (InputError, OSError) as error:
        return Harvest.of_error(error).to_tree()
    except MemoryError:
        raise TwinseaError(f"{path}: {OUT_OF_MEMORY}, or split the file") from None
    except Exception as error:
        log.debug("while reading %s", path, exc_info=True)
        return Harvest(error=f"{UNEXPECTED} ({type(error).__name__}: {error})", passing=True).to_tree()


def _harvest(task: ReadTask, hints: Hints, measure: Measure) -> Harvest:
    reading = Reading() if task.marks else _read(task.piece, hints)
    own = hints.for_file(task.piece.found.source.path)
    zone = (
        hints.station_zone
        if BY_NAME[task.piece.found.format_name].is_local
        else {"value": "UTC", "from": "format"}
    )
    marks = task.marks or {"simulated": reading.simulated, "modelled": reading.modelled or own.model_output}
    result = Harvest(
        defects=reading.defects,
        site=reading.site,
        read_as={"zone": zone} | reading.read_as,
        marks=marks,
        lines=reading.lines,
    )
    parts = [part for part in reading.parts if not isinstance(part, Series)]
    if task.owned:
        parts += _cut_at_seam(_series_of(reading), task, hints, result)
    elif series := _series_of(reading):
        parts += _cut_alone(series[0], Slots.of(own), result)
    for part in parts:
        if len(part.time):
            records = measure(part)
            for name, is_marked in result.marks.items():
                records.columns[name] = np.full(len(records.time), is_marked) | (
                    records.columns.get(name, 0) > 0
                )
            (result.weather if records.is_weather else result.parts).append(records)
    return result


def _read(piece: Piece, hints: Hints) -> Reading:
    source = piece.found.source
    if piece.byte_range and piece.reader:
        return piece.reader(source, hints.for_file(source.path), *piece.byte_range)
    return BY_NAME[piece.found.format_name].read(source, hints.for_file(source.path))


def _series_of(reading: Reading) -> list[Series]:
    return [part for part in reading.parts if isinstance(part, Series) and part.milliseconds.size]


def _cut_alone(series: Series, slots: Slots, result: Harvest) -> list[Bursts]:
    first, last = result.span = [int(series.milliseconds[0]), int(series.milliseconds[-1])]
    if last - first <= 4 * slots.reach:
        result.whole_slots = fills_its_slots(series.milliseconds, slots)
        return cut_series(series, slots, result.defects, (-np.inf, last))
    ends = (series.between(first, first + 2 * slots.reach), series.between(last - 2 * slots.reach, last))
    result.ends = [
        replace(end, milliseconds=end.milliseconds.copy(), elevation=end.elevation.astype(np.float32))
        for end in ends
    ]
    return cut_series(series, slots, result.defects, (first + slots.reach, last - slots.reach))


def _cut_at_seam(own: list[Series], task: ReadTask, hints: Hints, result: Harvest) -> list[Bursts]:
    others = [_read(piece, hints) for piece in task.neighbours]
    result.marks = result.marks | {
        "simulated": result.marks["simulated"] or any(other.simulated for other in others)
    }
    pieces = [*own, *task.ends, *(series for other in others for series in _series_of(other))]
    for series in own:  # Joined within this piece's own span only to count its overlaps.
        join([piece.between(*series.milliseconds[[0, -1]]) for piece in pieces], result.defects)
    whole = join(pieces, Defects())
    slots = Slots.of(hints.for_file(task.piece.found.source.path))
    return [bursts for owned in task.owned for bursts in cut_series(whole, slots, result.defects, owned)]

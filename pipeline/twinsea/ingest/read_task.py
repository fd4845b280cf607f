"""The read task: a file, or a slice of one, in; a row for each record out."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.bands import Bands
from twinsea.core.errors import OUT_OF_MEMORY, InputError, TwinseaError
from twinsea.execution.cache import Tree
from twinsea.ingest.find import Found, explain
from twinsea.parsing.hints import Hints
from twinsea.parsing.reading import Defects, Reading, Series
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
    span: list[int] | None = None
    """The first and last millisecond of a series, which may go on in another file."""
    whole_slots: bool = False
    """Whether that series starts and ends where the clock would cut it anyway."""
    error: str = ""
    passing: bool = False
    """Whether the error may be gone on the next run."""

    @property
    def time(self) -> Array:
        return np.sort(np.concatenate([np.empty(0, "datetime64[s]"), *(part.time for part in self.parts)]))

    def to_tree(self) -> Tree:
        def plain(parts: list[Records]) -> Tree:
            return [vars(part) | {"bands": part.bands and vars(part.bands)} for part in parts]

        return vars(self) | {
            "parts": plain(self.parts),
            "weather": plain(self.weather),
            "defects": dict(self.defects),
        }

    @classmethod
    def from_tree(cls, tree: Tree) -> Self:
        def revived(name: str) -> list[Records]:
            return [
                Records(**part | {"bands": part["bands"] and Bands(**part["bands"])}) for part in tree[name]
            ]

        return cls(
            **tree
            | {"parts": revived("parts"), "weather": revived("weather"), "defects": Defects(tree["defects"])}
        )


@dataclass(frozen=True)
class ReadTask:
    found: Found
    byte_range: tuple[int, int] | None = None
    neighbours: Sequence[Found] = ()
    """Files whose series touch or overlap this one's."""
    after: float = -np.inf
    """Records that start by this millisecond belong to an earlier neighbour."""


def harvest(task: ReadTask, hints: Hints, measure: Measure) -> Tree:
    """Never raises for a file's sake: one bad file must not stop a night's run."""
    try:
        return _harvest(task, hints, measure).to_tree()
    except (InputError, OSError) as error:
        return Harvest(error=explain(error), passing=isinstance(error, OSError)).to_tree()
    except MemoryError:
        raise TwinseaError(f"{task.found.source.path}: {OUT_OF_MEMORY}, or split the file") from None
    except Exception as error:
        log.debug("while reading %s", task.found.source.path, exc_info=True)
        return Harvest(error=f"{UNEXPECTED} ({type(error).__name__}: {error})", passing=True).to_tree()


def _harvest(task: ReadTask, hints: Hints, measure: Measure) -> Harvest:
    reading = _read(task.found, hints, task.byte_range)
    zone = (
        hints.station_zone if BY_NAME[task.found.format_name].is_local else {"value": "UTC", "from": "format"}
    )
    result = Harvest(defects=reading.defects, site=reading.site, read_as={"zone": zone} | reading.read_as)
    parts = [part for part in reading.parts if not isinstance(part, Series)]
    if series := _series_of(reading):
        result.span = [int(series[0].milliseconds[0]), int(series[0].milliseconds[-1])]
        result.whole_slots = fills_its_slots(series[0].milliseconds, Slots.of(hints))
        parts += _cut_with_neighbours(series[0], reading, task, hints)
    for part in parts:
        if len(part.time):
            records = measure(part)
            records.columns.setdefault("simulated", np.full(len(records.time), reading.simulated))
            modelled = np.full(len(records.time), reading.modelled or hints.model_output)
            records.columns["modelled"] = modelled | (records.columns.get("modelled", 0) > 0)
            (result.weather if records.is_weather else result.parts).append(records)
    return result


def _read(found: Found, hints: Hints, byte_range: tuple[int, int] | None = None) -> Reading:
    form = BY_NAME[found.format_name]
    if byte_range and form.read_slice:
        return form.read_slice(found.source, hints, *byte_range)
    return form.read(found.source, hints)


def _series_of(reading: Reading) -> list[Series]:
    return [part for part in reading.parts if isinstance(part, Series) and part.milliseconds.size]


def _cut_with_neighbours(own: Series, reading: Reading, task: ReadTask, hints: Hints) -> list[Bursts]:
    first, last = own.milliseconds[[0, -1]]
    if task.neighbours:
        others = [_read(found, hints) for found in task.neighbours]
        reading.simulated |= any(other.simulated for other in others)
        pieces = [own, *(series for other in others for series in _series_of(other))]
        # Joined within this file's own span only to count its overlaps.
        join([piece.between(first, last) for piece in pieces], reading.defects)
        own = join(pieces, Defects())
    return cut_series(own, Slots.of(hints), reading.defects, (task.after, last))

"""The tasks that cut records at a seam, where a series of samples goes on from one piece to the next.

A record belongs to the first piece that holds its start. Of a long piece, only the ends are left to cut. A
piece that is short, or that another overlaps, is read again with its neighbours.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from twinsea.core.arrays import Array
from twinsea.ingest.read_result import ReadResult
from twinsea.ingest.read_task import Piece, ReadTask
from twinsea.parsing.series import BURST_GAP, Slots


def seam_tasks(results: Mapping[Piece, ReadResult], slots: Slots) -> Iterator[ReadTask]:
    """Only series of one format, and all of elevation or all of pressure, can go on from one another."""
    by_kind: dict[tuple[str, bool], dict[Piece, list[int]]] = {}
    for piece, result in results.items():
        if result.span:
            kind = (piece.file.format_name, bool(result.read_as.get("is_pressure")))
            by_kind.setdefault(kind, {})[piece] = result.span
    for kind in sorted(by_kind):
        yield from _Timeline(by_kind[kind], results, slots).tasks()


class _Timeline:
    """Pieces of one kind in the order of their starts, the longer first. Times are in milliseconds."""

    def __init__(
        self, spans: Mapping[Piece, list[int]], results: Mapping[Piece, ReadResult], slots: Slots
    ) -> None:
        self._pieces = sorted(spans, key=lambda piece: (spans[piece][0], -spans[piece][1]))
        self._results = [results[piece] for piece in self._pieces]
        self._reach = slots.reach
        self._firsts, self._lasts = np.array([spans[piece] for piece in self._pieces]).T
        self._first_slots = slots.holding(self._firsts)
        self._last_slots = slots.holding(self._lasts)
        self._fills_whole_slots = np.array([result.fills_whole_slots for result in self._results])

        # For each piece, the last time that an earlier one holds.
        self._covered_to = np.r_[-np.inf, np.maximum.accumulate(self._lasts)[:-1]]
        next_firsts = np.r_[self._firsts[1:], np.inf]
        is_overlapped = (self._firsts <= self._covered_to) | (self._lasts >= next_firsts)
        has_ends = np.array([bool(result.ends) for result in self._results])
        self._ends_suffice = has_ends & ~is_overlapped

    def tasks(self) -> Iterator[ReadTask]:
        for index, piece in enumerate(self._pieces):
            first = float(self._firsts[index])
            last = float(self._lasts[index])
            gaps = self._gaps_from(index)
            near = np.flatnonzero(gaps <= self._reach)
            to_read_again = [self._pieces[other] for other in near if not self._ends_suffice[other]]
            facing_ends = []
            for other in near[self._ends_suffice[near]]:
                first_end, last_end = self._results[other].ends
                facing_ends.append(last_end if other < index else first_end)

            if self._ends_suffice[index]:
                result = self._results[index]
                owned = [(first - 1, first + self._reach), (last - self._reach, last)]
                yield ReadTask(piece, owned, to_read_again, [*result.ends, *facing_ends], result.origin)
            elif self._may_share_a_record(index, gaps):
                owned = [(max(self._covered_to[index], first - 1), last)]
                yield ReadTask(piece, owned, to_read_again, facing_ends)

    def _gaps_from(self, index: int) -> Array:
        """The time between this piece and each other: negative where they overlap, infinite for itself."""
        gaps = np.maximum(self._firsts - self._lasts[index], self._firsts[index] - self._lasts).astype(float)
        gaps[index] = np.inf
        return np.asarray(gaps)

    def _may_share_a_record(self, index: int, gaps: Array) -> bool:
        """Whether it overlaps another piece, or touches one at a place where no record would end anyway."""
        shares_a_slot = (self._first_slots == self._last_slots[index]) | (
            self._last_slots == self._first_slots[index]
        )
        touches = ((gaps <= BURST_GAP) | shares_a_slot) & np.isfinite(gaps)
        is_clean_cut = (gaps > 0) & self._fills_whole_slots & self._fills_whole_slots[index]
        return bool((touches & ~is_clean_cut).any())

"""The tasks that cut records where a series goes on from one file or slice to the next."""

from collections.abc import Iterator, Mapping

import numpy as np

from twinsea.ingest.read_task import Harvest, Piece, ReadTask
from twinsea.parsing.series import BURST_GAP, Slots


def seam_tasks(harvests: Mapping[Piece, Harvest], slots: Slots) -> Iterator[ReadTask]:
    """A record goes to the first piece that has its start.

    Of a long piece only the ends are left to do. One that is short, or that another overlaps, is read again.
    """
    spans = {piece: harvest.span for piece, harvest in harvests.items() if harvest.span}

    def kind(piece: Piece) -> tuple[str, bool]:
        return piece.found.format_name, bool(harvests[piece].read_as.get("is_pressure"))

    for alike in sorted({*map(kind, spans)}):
        pieces = sorted((p for p in spans if kind(p) == alike), key=lambda p: (spans[p][0], -spans[p][1]))
        firsts, lasts = np.array([spans[piece] for piece in pieces]).T
        first_slots, last_slots = slots.holding(firsts), slots.holding(lasts)
        aligned = np.array([harvests[piece].whole_slots for piece in pieces])
        covered = np.r_[-np.inf, np.maximum.accumulate(lasts)]
        overlapped = (firsts <= covered[:-1]) | (lasts >= np.r_[firsts[1:], np.inf])
        in_hand = np.array([bool(harvests[piece].ends) for piece in pieces]) & ~overlapped
        for index, piece in enumerate(pieces):
            gap = np.maximum(firsts - lasts[index], firsts[index] - lasts).astype(float)
            gap[index] = np.inf
            near, first, last = np.flatnonzero(gap <= slots.reach), float(firsts[index]), float(lasts[index])
            again = [pieces[other] for other in near if not in_hand[other]]
            ends = [harvests[pieces[other]].ends[int(other < index)] for other in near if in_hand[other]]
            shares_slot = (first_slots == last_slots[index]) | (last_slots == first_slots[index])
            touching = ((gap <= BURST_GAP) | shares_slot) & np.isfinite(gap)
            if in_hand[index]:
                owned = [(first - 1, first + slots.reach), (last - slots.reach, last)]
                yield ReadTask(piece, owned, again, [*harvests[piece].ends, *ends], harvests[piece].marks)
            elif (touching & ((gap <= 0) | ~aligned | ~aligned[index])).any():
                yield ReadTask(piece, [(max(covered[index], first - 1), last)], again, ends)

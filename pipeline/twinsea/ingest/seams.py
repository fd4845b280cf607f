"""Find the series that go on from one file into another, so that how they were split changes nothing."""

from collections.abc import Mapping

import numpy as np

from twinsea.ingest.harvest import Harvest, ReadTask
from twinsea.readers.discovery import Found
from twinsea.readers.series import BURST_ALLOWANCE, BURST_GAP, Slots


def seam_tasks(harvests: Mapping[Found, Harvest], slots: Slots) -> list[ReadTask]:
    """Tasks that reread those files with their neighbours. A record goes to the first with its start."""
    spans = {found: harvest.span for found, harvest in harvests.items() if harvest.span}
    tasks = []
    for format_name in sorted({found.format_name for found in spans}):
        files = sorted(
            (f for f in spans if f.format_name == format_name), key=lambda f: (spans[f][0], -spans[f][1])
        )
        firsts, lasts = np.array([spans[found] for found in files]).T
        first_slots, last_slots = slots.holding(firsts), slots.holding(lasts)
        aligned = np.array([harvests[found].whole_slots for found in files])
        covered = np.r_[-np.inf, np.maximum.accumulate(lasts)]
        for index, found in enumerate(files):
            gap = np.maximum(firsts - lasts[index], firsts[index] - lasts).astype(float)
            gap[index] = np.inf
            shares_slot = (first_slots == last_slots[index]) | (last_slots == first_slots[index])
            touching = ((gap <= BURST_GAP) | shares_slot) & np.isfinite(gap)
            if (touching & ((gap <= 0) | ~aligned | ~aligned[index])).any():
                near = np.flatnonzero(gap <= (1 + BURST_ALLOWANCE) * slots.length + BURST_GAP)
                tasks.append(
                    ReadTask(found, neighbours=[files[other] for other in near], after=covered[index])
                )
    return tasks

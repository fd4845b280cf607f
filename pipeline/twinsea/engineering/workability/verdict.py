"""Judging limits on each step of the clock: which hold, which fail, and which are unknown.

That judgement is a verdict. The clock is the even time steps that windows are counted on, and a subject is
the quantity that a limit is on.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from twinsea.config.operations import DIRECTIONS
from twinsea.core.arrays import Array, Columns
from twinsea.engineering.workability.clock import Clock
from twinsea.engineering.workability.limits import TOLERANCE, Limit

_ROUNDING_ERROR_HOURS = 1e-6


@dataclass(frozen=True)
class Verdict:
    """Where each limit holds and where it fails, by the limits' names. Elsewhere it is unknown.

    Each array has a value for each step of the clock.
    """

    holds: Columns
    fails: Columns
    is_bridged: Array
    """Whether a value was interpolated across a gap."""
    is_withheld: Array
    """Whether the step would be good, but is unknown because a rejected reading breaks a limit."""

    @property
    def is_good(self) -> Array:
        """Where every limit holds."""
        is_good = np.ones(self.is_bridged.size, bool)
        for holds in self.holds.values():
            is_good &= holds
        return is_good

    @property
    def is_bad(self) -> Array:
        """Where any limit fails."""
        is_bad = np.zeros(self.is_bridged.size, bool)
        for fails in self.fails.values():
            is_bad |= fails
        return is_bad

    @property
    def known_by_limit(self) -> Columns:
        return {name: holds | self.fails[name] for name, holds in self.holds.items()}

    @property
    def is_known(self) -> Array:
        """Where every limit either holds or fails."""
        is_known = np.ones(self.is_bridged.size, bool)
        for known in self.known_by_limit.values():
            is_known &= known
        return is_known

    @property
    def is_any_known(self) -> Array:
        """Where at least one limit holds or fails."""
        return np.asarray(np.any(list(self.known_by_limit.values()), 0))

    def joined(self, other: "Verdict") -> "Verdict":
        """The verdict on the limits of both. Two limits of one name count as one."""
        holds = self.holds | other.holds
        fails = self.fails | other.fails
        for name in self.holds.keys() & other.holds.keys():
            holds[name] = self.holds[name] & other.holds[name]
            fails[name] = self.fails[name] | other.fails[name]
        return Verdict(holds, fails, self.is_bridged | other.is_bridged, self.is_withheld | other.is_withheld)

    def doubted_by(self, other: "Verdict") -> "Verdict":
        """This verdict, with a good step unknown where the other finds it bad.

        A bad step stays known, and so stays in the shares.
        """
        is_withheld = self.is_good & other.is_bad
        holds = {name: held & ~(is_withheld & other.fails[name]) for name, held in self.holds.items()}
        return replace(self, holds=holds, is_withheld=is_withheld)


def judge(limits: Sequence[Limit], quantities: Columns, clock: Clock, bridge_hours: float) -> Verdict:
    """The verdict on quantities that have one value for each record.

    A limit is unknown in a gap in which more than `bridge_hours` are missing.
    """
    never = np.zeros(clock.size, bool)
    verdict = Verdict(holds={}, fails={}, is_bridged=never, is_withheld=never)
    for limit in limits:
        gaps = [clock.gap_hours(np.isfinite(quantities[subject])) for subject in limit.subjects]
        gap_hours = np.max(gaps, 0)
        is_known = gap_hours <= bridge_hours + _ROUNDING_ERROR_HOURS
        if is_known.any():
            excess = excess_by_step(limit, quantities, clock)
            holds = is_known & (excess <= TOLERANCE)
            fails = is_known & (excess > TOLERANCE)
        else:
            holds = fails = never
        is_bridged = is_known & (gap_hours > 0)
        verdict = verdict.joined(Verdict({limit.name: holds}, {limit.name: fails}, is_bridged, never))
    return verdict


def excess_by_step(limit: Limit, quantities: Columns, clock: Clock) -> Array:
    """The limit's excess on each step: the worst of its records, or else that of interpolated quantities."""
    at_records = clock.highest(limit.excess(quantities))
    is_between_records = np.isnan(at_records)
    if not is_between_records.any():
        return at_records
    interpolated = {
        subject: clock.interpolated(quantities[subject], is_angle=subject in DIRECTIONS)
        for subject in limit.subjects
    }
    return np.where(is_between_records, limit.excess(interpolated), at_records)

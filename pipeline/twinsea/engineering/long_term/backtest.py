"""An operation's long-term answer against the site's own, in the hours that both have.

This shows whatever the correction leaves out, such as a sea breeze that a model lacks.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.messages import Message
from twinsea.engineering.workability.answer import Answer
from twinsea.engineering.workability.clock import Clock
from twinsea.engineering.workability.outlook import known_starts

_FAR_SHARE = 0.04
_LEAST_HOURS = 500


class _Marks(NamedTuple):
    """By step of an answer's clock. A share is that of the marked steps, among those that count."""

    is_marked: Array
    counts: Array


class _Shares(NamedTuple):
    long_term: float
    site: float


def backtest_doubts(long_term: Answer, site: Answer) -> Iterator[str]:
    """One warning at most: on the workable share if that is far off, and else on the starts."""
    workable = _shares_if_far_apart(long_term, site, _good_hours_of_work)
    if workable:
        yield Message(
            "in the measured hours the long series gives {share} workable and the records {site_share}. "
            "If the records are right, it may be that far off in all years",
            share=f"{workable.long_term:.0%}",
            site_share=f"{workable.site:.0%}",
        )
        return
    starts = _shares_if_far_apart(long_term, site, _possible_starts)
    if starts:
        yield Message(
            "in the measured hours the long series gives {share} possible starts and the records "
            "{site_share}. If the records are right, its starts and waits may be off in all years",
            share=f"{starts.long_term:.0%}",
            site_share=f"{starts.site:.0%}",
        )


def _shares_if_far_apart(
    long_term: Answer, site: Answer, marks_of: Callable[[Answer], _Marks]
) -> _Shares | None:
    """Over the steps that count in both answers, if there are enough of those."""
    long_steps, site_steps = _matching_steps(long_term.clock, site.clock)
    long_marks = marks_of(long_term)
    site_marks = marks_of(site)
    is_common = long_marks.counts[long_steps] & site_marks.counts[site_steps]
    if is_common.sum() * site.clock.step_hours < _LEAST_HOURS:
        return None
    shares = _Shares(
        long_term=long_marks.is_marked[long_steps[is_common]].mean(),
        site=site_marks.is_marked[site_steps[is_common]].mean(),
    )
    if abs(shares.long_term - shares.site) <= _FAR_SHARE:
        return None
    return shares


def _matching_steps(long: Clock, site: Clock) -> tuple[Array, Array]:
    """For each of the site's steps within the long series: the nearest long step, and the site's own."""
    nearest = (site.seconds - long.seconds[0] + long.step // 2) // long.step
    site_steps = np.flatnonzero((nearest >= 0) & (nearest < long.size))
    return nearest[site_steps], site_steps


def _possible_starts(answer: Answer) -> _Marks:
    return _Marks(*known_starts(answer.conditions))


def _good_hours_of_work(answer: Answer) -> _Marks:
    overall = answer.conditions.overall
    return _Marks(overall.is_good, overall.is_known & answer.conditions.is_work_time)

"""An operation's long-term answer against the site's own, in the hours that both have.

This shows whatever the correction leaves out, such as a sea breeze that a model lacks.
"""

from collections.abc import Iterator

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.messages import Message
from twinsea.engineering.workability.answer import Answer
from twinsea.engineering.workability.outlook import known_starts

_FAR_SHARE = 0.04
_LEAST_HOURS = 500


def backtest_doubts(long_term: Answer, site: Answer) -> Iterator[str]:
    """One warning at most: on the workable share if that is far off, and else on the starts."""
    clock = long_term.clock
    places = (site.clock.seconds - clock.seconds[0] + clock.step // 2) // clock.step
    site_steps = np.flatnonzero((places >= 0) & (places < clock.size))

    def far_shares(ours: tuple[Array, Array], measured: tuple[Array, Array]) -> dict[str, str]:
        """Each pair has the steps that are marked, and those that count."""
        is_marked, counts = (values[places[site_steps]] for values in ours)
        is_marked_at_site, counts_at_site = (values[site_steps] for values in measured)
        is_common = counts & counts_at_site
        if is_common.sum() * site.clock.step_hours < _LEAST_HOURS:
            return {}
        share = is_marked[is_common].mean()
        site_share = is_marked_at_site[is_common].mean()
        if abs(share - site_share) <= _FAR_SHARE:
            return {}
        return {"share": f"{share:.0%}", "site_share": f"{site_share:.0%}"}

    if shares := far_shares(_good_hours_of_work(long_term), _good_hours_of_work(site)):
        yield Message(
            "in the measured hours the long series gives {share} workable and the records {site_share}. "
            "If the records are right, it may be that far off in all years",
            **shares,
        )
    elif shares := far_shares(known_starts(long_term.conditions), known_starts(site.conditions)):
        yield Message(
            "in the measured hours the long series gives {share} possible starts and the records "
            "{site_share}. If the records are right, its starts and waits may be off in all years",
            **shares,
        )


def _good_hours_of_work(answer: Answer) -> tuple[Array, Array]:
    overall = answer.conditions.overall
    return overall.is_good, overall.is_known & answer.conditions.is_work_time

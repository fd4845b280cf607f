"""The headings that an operation may take, and the choice among them."""

from collections.abc import Sequence

import numpy as np

from twinsea.config.operations import Operation
from twinsea.core.arrays import Array, Columns, pick
from twinsea.engineering.workability.limits import Bound, Limit

_STEP = 15.0  # Degrees.


def allowed_headings(operation: Operation) -> Array:
    if not isinstance(operation.heading, str):
        return np.array([operation.heading])
    first, width = operation.heading_span
    turns = np.arange(0, width, _STEP)
    if width < 360:
        turns = np.r_[turns, width]
    return np.asarray((first + turns) % 360)


def best_heading(quantities: Columns, limits: Sequence[Limit]) -> Array:
    """For each record, the index of the heading that keeps the motion nearest its limit lowest.

    A quantity that depends on the heading is by record and heading. If none is limited, roll decides.
    """
    shares = [
        quantities[limit.subjects[0]] / limit.value
        for limit in limits
        if isinstance(limit, Bound) and not limit.is_lower and quantities[limit.subjects[0]].ndim == 2
    ]
    if not shares:
        any_motion = next(values for values in quantities.values() if values.ndim == 2)
        shares = [quantities.get("roll", any_motion)]
    return np.asarray(np.nan_to_num(np.max(shares, 0)).argmin(-1))


def at_chosen_heading(quantities: Columns, limits: Sequence[Limit], operation: Operation) -> Columns:
    """One value for each record: each motion's worst, or the motions at the best heading for these limits."""
    motions = {name: values for name, values in quantities.items() if values.ndim == 2}
    if not motions or operation.heading == "worst":
        return quantities | {name: values.max(-1) for name, values in motions.items()}
    best = best_heading(quantities, limits)
    return quantities | {name: pick(values, best) for name, values in motions.items()}


def at_heading(quantities: Columns, index: int) -> Columns:
    return {name: values[:, index] if values.ndim == 2 else values for name, values in quantities.items()}

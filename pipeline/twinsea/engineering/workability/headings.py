"""The headings that an operation may take, and the choice among them.

Among the quantities, a motion is by record and heading, and any other is by record alone.

A limit's subjects are the quantities that it is on.
"""

from collections.abc import Sequence

import numpy as np

from twinsea.config.operations import Operation
from twinsea.core.arrays import Array, Columns, pick
from twinsea.engineering.workability.limits import Bound, Limit

_STEP_DEGREES = 15.0


def allowed_headings(operation: Operation) -> Array:
    """In degrees: the operation's fixed heading, or the headings that its rule chooses among."""
    if not isinstance(operation.heading, str):
        return np.array([operation.heading])
    first, width = operation.heading_span
    turns = np.arange(0, width, _STEP_DEGREES)
    if width < 360:
        turns = np.r_[turns, width]
    return np.asarray((first + turns) % 360)


def best_heading(quantities: Columns, limits: Sequence[Limit]) -> Array:
    """For each record, the index of the heading that keeps the motion nearest its limit lowest.

    If no motion is limited, roll decides.
    """
    motions = _motions_among(quantities)
    shares_of_limit = []
    for limit in limits:
        if isinstance(limit, Bound) and not limit.is_lower and limit.subjects[0] in motions:
            shares_of_limit.append(motions[limit.subjects[0]] / limit.value)
    if shares_of_limit:
        severity = np.max(shares_of_limit, 0)
    elif "roll" in motions:
        severity = motions["roll"]
    else:
        severity = next(iter(motions.values()))
    return np.asarray(np.nan_to_num(severity).argmin(-1))


def at_chosen_heading(quantities: Columns, limits: Sequence[Limit], operation: Operation) -> Columns:
    """The quantities by record alone: each motion at its worst, or at the best heading for `limits`."""
    motions = _motions_among(quantities)
    if not motions or operation.heading == "worst":
        return quantities | {name: values.max(-1) for name, values in motions.items()}
    best = best_heading(quantities, limits)
    return quantities | {name: pick(values, best) for name, values in motions.items()}


def at_heading(quantities: Columns, index: int) -> Columns:
    """The quantities by record alone, with the motions at the allowed heading of this `index`."""
    return quantities | {name: values[:, index] for name, values in _motions_among(quantities).items()}


def _motions_among(quantities: Columns) -> Columns:
    return {name: values for name, values in quantities.items() if values.ndim == 2}

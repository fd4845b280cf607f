"""Directional moments that a file stores in our own convention, as a1, b1, a2 and b2."""

from twinsea.core.arrays import Columns
from twinsea.parsing.directions import as_moments
from twinsea.schema.codes import North
from twinsea.schema.records import MOMENTS


def stored_moments(by_band: Columns) -> Columns:
    """The moments' columns, on true north, if all four are in `by_band`. Otherwise no columns."""
    if not by_band.keys() >= MOMENTS.keys():
        return {}
    return as_moments(by_band["a1"] + 1j * by_band["b1"], by_band["a2"] + 1j * by_band["b2"], North.TRUE)

"""Numbers that stand for no value, such as 99.99 and -999."""

import re

import numpy as np

from twinsea.core.arrays import Array

# From 9 to 999999, each also with up to four decimal nines.
_NINES = [round(10.0**digits - 10.0**-places, places) for digits in range(1, 7) for places in range(5)]
_CHINESE = (99.7, 99.8, 999.7, 999.8, 9997, 9998, 99997, 99998)  # Not observed, and observed but invalid.
_ENDS_OF_16_BITS = (327.67, 3276.7, 32767, 32768, 655.35, 6553.5, 65535)
_POSITIVE_CODES = np.array([*_NINES, *_CHINESE, *_ENDS_OF_16_BITS])
_CODES = np.unique([*_POSITIVE_CODES, *-_POSITIVE_CODES])
_NUMBER = r"(-?\d+(?:\.\d+)?)"
_STATED = re.compile(
    # "missing value: -999",
    rf"(?i)(?:missing|no[ _]?data|fill[ _]?value|invalid|nulo|sin dato|缺[测測失省]值?)"
    rf"[^\d;。]{{0,20}}?{_NUMBER}"
    # but not "missing: 12 hours", which counts them;
    rf"(?![\d.]* ?(?:%|h\b|hours|days|records|[小天条年月]|-\d))"
    # or "-999 means no data", but not "12 missing rows".
    rf"|{_NUMBER}\W{{0,3}}(?:is |means |for |表示|为)?(?:missing(?! (?:rec|row|hour|day))|no data|缺[测測失])"
)
_LEAST_CODE = 9
_LARGE_CODE = 99  # From here on, a code need not stand apart if it is far commoner than its neighbours.
_LONG_CODE = 9.99  # Too many nines to be the highest value more than once.
_LEAST_LONE_HEIGHT = 9.9  # A period or a wind may keep that value for a day, but no sea does.
_NEIGHBOURHOOD = 0.05  # A code's neighbours are the values within this share of it.
_NEIGHBOURS_PER_REPEAT = 3  # A real value may come once for this many neighbours,
_CHANCE_REPEATS = 2  # and this many times more.
_CHANCE_REPEATS_AMONG_OTHERS = 6  # A day's tide turns four times, and may peak at 99 cm/s each time.
_FAR_ABOVE = 1.5  # Times the highest other value.


def stated_codes(notes: str, *, may_be_zero: bool = False) -> list[float]:
    """The codes for no value that the notes state.

    A stated 0 counts only if `may_be_zero`, as for a height or a period. An elevation may truly be 0.
    """
    codes = [float(first or second) for line in notes.split("\n") for first, second in _STATED.findall(line)]
    return [code for code in codes if code < 0 or code >= _LEAST_CODE or (may_be_zero and code == 0)]


def codes_in(values: Array, *, kind: str = "") -> list[float]:
    """The codes that stand apart from the other values, or are far commoner than their neighbours.

    `kind` is the kind of their unit, such as `length` or `angle`, where that is known.
    """
    values = values[np.isfinite(values)]
    large = values[np.abs(values) >= _LEAST_CODE]
    candidates = large[_may_be_codes(large)]
    if not candidates.size:
        return []
    codes, counts = np.unique(candidates, return_counts=True)
    others = values[~_may_be_codes(values)]
    if not others.size and codes.size == 1 and kind != "angle":  # As in a dead sensor's daily file.
        least = _LEAST_LONE_HEIGHT if kind == "length" else _LONG_CODE
        if abs(codes[0]) >= least and counts[0] > _CHANCE_REPEATS:
            return [float(codes[0])]
    if kind == "angle":
        has_no_other_negatives = others.min(initial=0) >= 0
        return [float(code) for code in codes if abs(code) > 360 or (code < 0 and has_no_other_negatives)]
    return [float(code) for code, count in zip(codes, counts, strict=True) if _is_code(code, count, others)]


def _may_be_codes(values: Array) -> Array:
    """Which values are among `_CODES`. `np.isin` would sort the codes anew for each column."""
    return np.asarray(_CODES.take(np.searchsorted(_CODES, values), mode="clip") == values)


def _is_code(code: float, count: int, others: Array) -> bool:
    """Whether a number that comes `count` times is a code. A small one needs more evidence."""
    low, high = (others.min(), others.max()) if others.size else (0, 0)
    margin = (high - low) / 2
    is_only_negative = code < 0 <= low
    is_apart = is_only_negative or code < low - margin or code > max(high + margin, _FAR_ABOVE * high)
    neighbours = np.count_nonzero(np.abs(others / code - 1) < _NEIGHBOURHOOD)
    chance_repeats = _CHANCE_REPEATS_AMONG_OTHERS if neighbours else _CHANCE_REPEATS
    is_common = count > chance_repeats + neighbours / _NEIGHBOURS_PER_REPEAT
    if abs(code) >= _LARGE_CODE:
        return bool(is_apart or is_common)
    if not others.size:
        return False
    if code >= _LONG_CODE:
        return bool(count > 1 and (is_apart or (code > high and is_common)))
    if code == _LEAST_CODE:  # A storm in whole metres may well reach it.
        return bool(count > 1 and code > 2 * high)
    return bool(is_apart and (code < 0 or count > 1))

"""Numbers that stand for no value, such as 99.99 and -999."""

import re

import numpy as np

from twinsea.core.arrays import Array

_NINES = [round(10.0**digits - 10.0**-places, places) for digits in range(1, 7) for places in range(5)]
_CODES = np.unique([sign * code for code in (*_NINES, 32767, 32768, 65535) for sign in (1, -1)])
_STATED = re.compile(
    r"(?i)(?:missing|no[ _]?data|fill[ _]?value|invalid|缺[测測失省]值?)\D{0,20}?(-?\d+(?:\.\d+)?)"
    r"|(-?\d+(?:\.\d+)?)\W{0,3}(?:is |means |for |表示|为)?(?:missing|no data|缺[测測失])"
)


def stated_codes(title: str) -> list[float]:
    codes = [float(first or second) for line in title.split("\n") for first, second in _STATED.findall(line)]
    return [code for code in codes if code <= 0 or code >= 9]


def codes_in(values: Array, *, is_angle: bool = False) -> list[float]:
    """The codes that stand apart from the other values, or are far commoner than their neighbours."""
    values = values[np.isfinite(values)]
    large = values[np.abs(values) >= 9]
    found, counts = np.unique(large[np.isin(large, _CODES)], return_counts=True)
    if not found.size:
        return []
    others = values[~np.isin(values, found)]
    low, high = (others.min(), others.max()) if others.size else (0, 0)
    codes = []
    for code, count in zip(found, counts, strict=True):
        if is_angle:
            is_code = abs(code) > 360 or code < 0 <= low
        else:
            apart = code < 0 <= low or not low - (high - low) / 2 <= code <= max(
                high + (high - low) / 2, 1.5 * high
            )
            common = count > 2 + (np.abs(others / code - 1) < 0.05).sum() / 3
            is_code = (
                (apart or common) if abs(code) >= 99 else apart and (code < 0 or count > 1) and others.size
            )
        codes += [float(code)] * bool(is_code)
    return codes

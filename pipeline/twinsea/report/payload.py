"""The records as the page's script reads them: packed columns, as many as the page has room for.

templates/records.js unpacks them.
"""

import base64
import math
import zlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, ratio
from twinsea.core.clock import DAY, HOUR, epoch_seconds
from twinsea.core.constant_columns import is_all_nan
from twinsea.schema.codes import FitStatus, QcFlag, QcTest, SystemKind, is_usable
from twinsea.stages.directions import coming_from
from twinsea.wording import _, word
from twinsea.wording.columns import heading

# Variables, each with the decimals that are stored and shown.
_ESSENTIAL = {"qc_flag": 0, "qc_tests": 0, "hm0": 2}
_OTHER_PARAMETERS = {
    "tp": 1,
    "tm02": 1,
    "tz": 1,
    "h13": 2,
    "hmax": 2,
    "dir_mean": 0,
    "dir_peak": 0,
    "spread": 0,
    "wind_speed": 1,
    "wind_direction": 0,
    "dpt": 1,
}
_SYSTEMS = {
    "system_hm0": 2,
    "system_tp": 2,
    "system_direction": 0,
    "system_spread": 0,
    "system_kind": 0,
    "system_gamma": 1,
    "system_tail": 1,
    "system_sigma": 4,
    "di_systems": 0,
}
_GRID_FIT = {
    "hs1": 2,
    "hs2": 2,
    "fp1": 4,
    "fp2": 4,
    "gamma1": 1,
    "gamma2": 1,
    "alpha1": 2,
    "alpha2": 2,
    "di": 0,
    "fit_status": 0,
}
_REFINED_FIT = {
    "hs1_refined": 2,
    "hs2_refined": 2,
    "fp1_refined": 4,
    "fp2_refined": 4,
    "gamma1_refined": 1,
    "gamma2_refined": 1,
    "tail1_refined": 1,
    "tail2_refined": 1,
    "di_refined": 0,
}

# A spectrum is stored as the logarithm of its peak, and the root of each density over that peak.
_LOG_PEAK_OFFSET = 40  # Keeps the logarithm positive. spectrum.js takes it off again.
_LOG_PEAK_SCALE = 200.0
_DENSITY_LEVELS = 250.0
_FEWER_DENSITY_LEVELS = 60.0  # From `_MANY_RECORDS` on, since fewer pack better.
_MANY_RECORDS = 20_000
_DIRECTION_STEP = 3  # Degrees.

# Bytes before base64. They keep the page of a year under 5 MB, and any other under 10 MB.
_ROOM_FOR_A_YEAR = 2_400_000
_MOST_ROOM = 5_800_000
_ABOUT_A_YEAR = 400 * DAY
_MOST_VALUES_IN_A_BYTE = 3
_LARGEST_CODE = 2**32 - 1
_BLOCK_RECORDS = 4096


class _Column(NamedTuple):
    values: Array
    """By record, or by record and band. None may be negative."""
    scale: float
    """The values are multiplied by it, and rounded to whole numbers."""


class _Packed(NamedTuple):
    name: str
    values_in_a_row: int
    bytes_in_a_value: int
    scale: float
    content: bytes


def payload(records: xr.Dataset, utc_offset: float) -> dict[str, Any]:
    seconds = epoch_seconds(records["time"].values)
    room = _ROOM_FOR_A_YEAR if np.ptp(seconds) < _ABOUT_A_YEAR else _MOST_ROOM
    essential = {"step": _Column(np.diff(seconds, prepend=seconds[0]), 1.0)} | _columns(records, _ESSENTIAL)
    packed = _pack_all(essential)
    is_complete = True
    for group in _optional_groups(records):
        more = _packed_within(group, room - _size(packed))
        if more is None:
            is_complete = False
        else:
            packed += more

    usable_hm0 = np.where(is_usable(records["qc_flag"].values), records["hm0"].values, -1)
    shown = {"hm0": _ESSENTIAL["hm0"]} | _OTHER_PARAMETERS
    return {
        "first": int(seconds[0]),
        "offset": round(utc_offset * HOUR),
        "size": seconds.size,
        "highest": int(seconds[usable_hm0.argmax()]),
        "freq": records["freq"].values.tolist(),
        "width": records["bandwidth"].values.tolist(),
        "columns": [[*layout, base64.b64encode(content).decode()] for *layout, content in packed],
        "shown": [[name, heading(name), decimals] for name, decimals in shown.items()],
        "words": _words(is_complete=is_complete),
    }


def _optional_groups(records: xr.Dataset) -> Iterator[dict[str, _Column]]:
    """Columns that are of use only together, the most useful first."""
    yield _columns(records, _OTHER_PARAMETERS)
    density = records["efth"].values
    peak = np.nan_to_num(density.max(-1))
    if peak.any():
        log_peak = np.log(np.where(peak > 0, peak, np.nan)) + _LOG_PEAK_OFFSET
        shape = _in_blocks(lambda spectra, peaks: np.sqrt(ratio(spectra, peaks[:, None])), density, peak)
        levels = _DENSITY_LEVELS if len(peak) < _MANY_RECORDS else _FEWER_DENSITY_LEVELS
        yield {"peak": _Column(log_peak, _LOG_PEAK_SCALE), "efth": _Column(shape, levels)}
    yield _columns(records, _SYSTEMS)
    if peak.any():
        yield _columns(records, _GRID_FIT)
    yield _columns(records, _REFINED_FIT)
    if "a1" in records:
        directions = _in_blocks(
            lambda a1, b1: coming_from(a1 + 1j * b1), records["a1"].values, records["b1"].values
        )
        yield {"direction": _Column(directions, 1 / _DIRECTION_STEP)}


def _columns(records: xr.Dataset, decimals: dict[str, int]) -> dict[str, _Column]:
    """Those of these variables that have any value."""
    present = [name for name in decimals if name in records and not is_all_nan(records[name].values)]
    return {name: _Column(records[name].values, 10.0 ** decimals[name]) for name in present}


def _packed_within(group: dict[str, _Column], room: int) -> list[_Packed] | None:
    """None if the group needs more bytes than `room`."""
    if not group:
        return []
    # Packing is the slow part, so what cannot fit is not tried.
    if sum(np.isfinite(column.values).sum() for column in group.values()) >= _MOST_VALUES_IN_A_BYTE * room:
        return None
    packed = _pack_all(group)
    return packed if _size(packed) <= room else None


def _size(packed: list[_Packed]) -> int:
    return sum(len(column.content) for column in packed)


def _pack_all(columns: dict[str, _Column]) -> list[_Packed]:
    return [_pack(name, column) for name, column in columns.items()]


def _pack(name: str, column: _Column) -> _Packed:
    """As whole numbers from 1, with 0 for no value. All lowest bytes come first, which packs better."""

    def codes_of(values: Array) -> Array:
        return np.clip(np.nan_to_num(np.round(values * column.scale) + 1), 0, _LARGEST_CODE)

    codes = _in_blocks(codes_of, column.values, dtype="<u4").reshape(len(column.values), -1)
    bytes_in_a_value = math.ceil(int(codes.max(initial=1)).bit_length() / 8)
    by_significance = np.ascontiguousarray(codes).view(np.uint8).reshape(-1, codes.itemsize).T
    content = zlib.compress(by_significance[:bytes_in_a_value].tobytes(), level=1)
    return _Packed(name, codes.shape[1], bytes_in_a_value, column.scale, content)


def _in_blocks(function: Callable[..., Array], *arrays: Array, dtype: str = "f4") -> Array:
    """Apply a function to a block of records at a time, so that its temporaries stay small."""
    result = np.empty(arrays[0].shape, dtype)
    for first in range(0, len(result), _BLOCK_RECORDS):
        rows = slice(first, first + _BLOCK_RECORDS)
        result[rows] = function(*(array[rows] for array in arrays))
    return result


def _words(*, is_complete: bool) -> dict[str, Any]:
    """The texts that the script shows, in the page's language."""
    lacking = ""
    if not is_complete:
        lacking = _(
            "The period is too long for this page to hold every detail; `twinsea plot` draws any record."
        )
    return {
        "flags": {int(flag): word(flag.name) for flag in QcFlag},
        "tests": {int(test): word(test.name) for test in QcTest},
        "fits": {int(status): word(status.name) for status in FitStatus},
        "kinds": {int(kind): word(kind.name) for kind in SystemKind},
        "system": [_("system"), *map(heading, ("hm0", "tp", "direction", "spread")), _("kind")],
        "quality": _("quality"),
        "reasons": _("reasons"),
        "twoPeakFit": _("two-peak fit"),
        "measured": _("Measured"),
        "systems": _("Systems"),
        "grid": _("Grid fit"),
        "refined": _("Refined fit"),
        "direction": heading("direction"),
        "frequency": _("Frequency (Hz)"),
        "density": _("Density (m²/Hz)"),
        "noSpectrum": _("There is no spectrum to show."),
        "lacking": lacking,
    }

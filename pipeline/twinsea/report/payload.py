"""The records as the page's script reads them: packed columns, as many as the page has room for."""

import base64
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, ratio
from twinsea.core.clock import epoch_seconds
from twinsea.schema.codes import FitStatus, QcFlag, QcTest, SystemKind, is_usable
from twinsea.stages.directions import coming_from
from twinsea.wording import _, word
from twinsea.wording.columns import heading

# With the decimals that are shown and stored.
_SHOWN = {
    "hm0": 2,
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
_OF_SYSTEMS = {"hm0": 2, "tp": 2, "direction": 0, "spread": 0, "kind": 0, "gamma": 1, "tail": 1, "sigma": 4}
_OF_FITS = {"hs": 2, "fp": 4, "gamma": 1, "alpha": 2}
_OF_REFINED = {"hs": 2, "fp": 4, "gamma": 1, "tail": 1}
_BLOCK_RECORDS = 4096
_ROOM_A_YEAR, _MOST_ROOM = 2_400_000, 5_800_000  # Bytes before base64, which keep a page under 5 and 10 MB.


def payload(records: xr.Dataset) -> dict[str, Any]:
    seconds, size = epoch_seconds(records["time"].values), records.sizes["time"]
    room = _ROOM_A_YEAR if np.ptp(seconds) < 400 * 86400 else _MOST_ROOM
    columns, packed, lacking = {}, [], False

    def named(decimals: dict[str, int]) -> dict[str, tuple[Array, float]]:
        return {
            name: (records[name].values, 10.0**places)
            for name, places in decimals.items()
            if name in records and np.isfinite(records[name].values).any()
        }

    density = records["efth"].values
    peak = np.nan_to_num(density.max(-1))
    groups = [
        {"step": (np.diff(seconds, prepend=seconds[0]), 1.0)}
        | named({"qc_flag": 0, "qc_tests": 0, "hm0": 2}),
        named({name: places for name, places in _SHOWN.items() if name != "hm0"}),
        {
            "peak": (np.log(np.where(peak > 0, peak, np.nan)) + 40, 200.0),
            "efth": (
                _in_blocks(lambda s, top: np.sqrt(ratio(s, top[:, None])), density, peak),
                250.0 if size < 20_000 else 60.0,
            ),
        }
        if peak.any()
        else {},
        named({f"system_{name}": places for name, places in _OF_SYSTEMS.items()} | {"di_systems": 0}),
        named(
            {f"{name}{n}": places for name, places in _OF_FITS.items() for n in (1, 2)}
            | {"di": 0, "fit_status": 0}
        )
        if peak.any()
        else {},
        named(
            {f"{name}{n}_refined": places for name, places in _OF_REFINED.items() for n in (1, 2)}
            | {"di_refined": 0}
        ),
        {
            "direction": (
                _in_blocks(lambda a, b: coming_from(a + 1j * b), records["a1"].values, records["b1"].values),
                1 / 3,
            )
        }
        if "a1" in records
        else {},
    ]
    for number, group in enumerate(groups):
        # Packing is the slow part, so what cannot fit is not tried.
        fits = not number or sum(np.isfinite(values).sum() for values, _scale in group.values()) < 3 * room
        blocks = {name: _packed(*column) for name, column in group.items()} if fits else {}
        needed = sum(len(block) for block, _layout in blocks.values())
        if fits and (needed <= room or not number):
            room -= needed
            for name, (block, layout) in blocks.items():
                columns[name] = layout
                packed.append(base64.b64encode(block).decode())
        else:
            lacking = True
    return {
        "first": int(seconds[0]),
        "size": size,
        "highest": int(
            seconds[np.where(is_usable(records["qc_flag"].values), records["hm0"].values, -1).argmax()]
        ),
        "freq": records["freq"].values.tolist(),
        "width": records["bandwidth"].values.tolist(),
        "columns": [
            [name, *layout, text] for (name, layout), text in zip(columns.items(), packed, strict=True)
        ],
        "shown": [[name, heading(name), places] for name, places in _SHOWN.items()],
        "words": _words()
        | {
            "lacking": _(
                "The period is too long for this page to hold every detail; `twinsea plot` draws any record."
            )
            * lacking
        },
    }


def _in_blocks(function: Callable[..., Array], *arrays: Array, dtype: str = "f4") -> Array:
    """So that the temporaries of many years do not set the run's peak of memory."""
    found = np.empty(arrays[0].shape, dtype)
    for first in range(0, len(found), _BLOCK_RECORDS):
        rows = slice(first, first + _BLOCK_RECORDS)
        found[rows] = function(*(array[rows] for array in arrays))
    return found


def _packed(values: Array, scale: float) -> tuple[bytes, list[float]]:
    """Whole numbers from 1, with 0 for no value, a byte plane at a time since that packs far better."""
    codes = _in_blocks(
        lambda block: np.clip(np.nan_to_num(np.round(block * scale) + 1), 0, 2**32 - 1), values, dtype="<u4"
    ).reshape(len(values), -1)
    planes = (int(codes.max(initial=1)).bit_length() + 7) // 8 or 1
    data = np.ascontiguousarray(codes).view(np.uint8).reshape(-1, 4).T[:planes].tobytes()
    return zlib.compress(data, 1), [codes.shape[1], planes, scale]


def _words() -> dict[str, Any]:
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
    }

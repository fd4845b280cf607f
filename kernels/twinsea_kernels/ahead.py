"""Each kernel's types, so that it can be compiled before it is called. The slowest to compile come first."""

import functools
import importlib
from collections.abc import Callable, Iterable
from typing import Any

import numba
import numpy as np

from twinsea_kernels.cleaning import Limits
from twinsea_kernels.peaks import PeakRule

# By kernel: what it is needed for, and its arguments. `f4:2` is an array of float32 with two dimensions.
_KERNELS = {
    "cleaning.clean": ("samples", "f4:2 i1:2 i8:1 limits"),
    "systems.fit": ("systems", "f4:2 f8:1 f4:2 f8:1 f4:2 f8 i8"),
    "refine.refine": ("refine", "f8:2 f8:1 f8:1 f8:2 f8:2 f8:2 i8"),
    "gamma_grid._search": ("spectra", "f8:2 f8:1 f8:3 i8:1 i8:2 i8:2 f8:1"),
    "bridging.bridge_by_spectrum": ("drop-outs", "f4:2 i1:2 i8:1 i8"),
    "peaks.second_peak_chance": ("spectra", "f8:2 f8:1 rule f8:2"),
    "nortek.index_blocks": ("nortek", "bytes"),
    "text.csv_rows": ("always", "f8:2 i8:1 u1:2"),
    "plain_rows.split_plain_rows": ("long text", "bytes i8 b1:1 f8:2 u1:3"),
    "energy_band.energy_bands": ("studies", "f8:2 f8:1 f8"),
    "nortek.decode_bursts": ("nortek", "bytes i8:2 f4:2 f4:2 f4:3"),
    "segments.sum_products": ("samples", "f4:2 i8:1 i8 f4:4"),
    "segments.taper_segments": ("samples", "f4:2 i8:1 f4:1 i8 i8 f4:2"),
    "crossings.split_waves": ("samples", "f4:2 i8:1"),
    "peaks.find_two_peaks": ("spectra", "f8:2 f8:1 rule"),
    "gamma_grid._shapes": ("spectra", "f8:1 i8:1 f8:1"),
    "gamma_grid._surface": ("report", "f8:1 f8:1 f8:2 f8:2 i8 i8"),
    "segments.sum_power": ("samples", "f4:2 i8:1 i8 i8 f8:2 f8:3"),
    "crossings.variance_by_frequency": ("samples", "f8:2 f8:2 f8:1"),
    "nortek.next_header": ("nortek", "bytes i8"),
    "crossings.means_of_highest": ("samples", "f8:2 f8:2 f8:2 i8:1"),
    "outliers.window_medians": ("always", "f8:1 i8:1 i8:1"),
    "outliers.grubbs_statistics": ("always", "f8:1 i8:1 i8:1"),
}
PURPOSES = frozenset(purpose for purpose, _ in _KERNELS.values())
_EXAMPLES = {
    "limits": Limits(0, 0, 0, 0.0, 0.0),
    "rule": PeakRule(0, 0, 0.0, 0.0, 0.0),
    "bytes": np.frombuffer(b"", np.uint8),
}


def still_to_compile(purposes: Iterable[str]) -> list[Callable[[], None]]:
    """A job for each kernel that is neither loaded nor saved. One that cannot be saved waits to be called."""
    jobs: list[Callable[[], None]] = []
    for name, (purpose, arguments) in _KERNELS.items():
        if purpose in purposes:
            kernel = _kernel(name)
            if not getattr(kernel, "signatures", True) and _is_saved(kernel) is False:
                jobs.append(functools.partial(_compile, kernel, arguments))
    return jobs


def are_saved() -> bool:
    return all(_is_saved(_kernel(name)) for name in _KERNELS)


def _kernel(name: str) -> Any:
    module, _, function = name.partition(".")
    return getattr(importlib.import_module(f"twinsea_kernels.{module}"), function)


def _is_saved(kernel: Any) -> bool | None:
    """For this kind of processor. None if it has no cache, or a damaged one, which a call will cope with."""
    try:
        saved = kernel._cache._cache_file._load_index()
        return bool(saved) and any(key[1] == kernel.targetctx.codegen().magic_tuple() for key in saved)
    except Exception:
        return None


def _compile(kernel: Any, arguments: str) -> None:
    def example(word: str) -> Any:
        kind, _, dimensions = word.partition(":")
        return _EXAMPLES[word] if word in _EXAMPLES else np.zeros((1,) * int(dimensions or 0), kind)[()]

    kernel.compile(tuple(numba.typeof(example(word)) for word in arguments.split()))

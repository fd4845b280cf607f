"""Each kernel's types, so that it can be compiled before it is called. The slowest to compile come first."""

import functools
import importlib
from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import Any

import numba
import numpy as np

from twinsea_kernels.cleaning import Limits
from twinsea_kernels.peaks import PeakRule

ALWAYS = "always"
# By kernel: its purpose, which a format or a stage asks for by that name, and the types of its arguments.
# `f4:2` is an array of float32 with two dimensions, and `i8` an integer.
_KERNELS = {
    "cleaning.clean": ("samples", "f4:2 i1:2 i8:1 limits"),
    "systems.fit": ("systems", "f4:2 f8:1 f4:2 f8:1 f4:2 f8 i8"),
    "refine.refine": ("fit", "f8:2 f8:1 f8:1 f8:2 f8:2 f8:2 i8"),
    "gamma_grid._search": ("fit", "f8:2 f8:1 f8:3 i8:1 i8:2 i8:2 f8:1"),
    "bridging.bridge_by_spectrum": ("drop-outs", "f4:2 i1:2 i8:1 i8"),
    "peaks.second_peak_chance": ("two peaks", "f8:2 f8:1 rule f8:2"),
    "nortek.index_blocks": ("nortek", "bytes"),
    "text.csv_rows": (ALWAYS, "f8:2 i8:1 u1:2"),
    "plain_rows.split_plain_rows": ("tables", "bytes i8 b1:1 f8:2 u1:3"),
    "energy_band.energy_bands": ("studies", "f8:2 f8:1 f8"),
    "nortek.decode_bursts": ("nortek", "bytes i8:2 f4:2 f4:2 f4:3"),
    "segments.sum_products": ("samples", "f4:2 i8:1 i8 f4:4"),
    "segments.taper_segments": ("samples", "f4:2 i8:1 f4:1 i8 i8 f4:2"),
    "crossings.split_waves": ("samples", "f4:2 i8:1"),
    "peaks.find_two_peaks": ("two peaks", "f8:2 f8:1 rule"),
    "gamma_grid._shapes": ("fit", "f8:1 i8:1 f8:1"),
    "gamma_grid._surface": ("fit", "f8:1 f8:1 f8:2 f8:2 i8 i8"),
    "segments.sum_power": ("samples", "f4:2 i8:1 i8 i8 f8:2 f8:3"),
    "crossings.variance_by_frequency": ("samples", "f8:2 f8:2 f8:1"),
    "nortek.next_header": ("nortek", "bytes i8"),
    "crossings.means_of_highest": ("samples", "f8:2 f8:2 f8:2 i8:1"),
    "outliers.window_medians": (ALWAYS, "f8:1 i8:1 i8:1"),
    "outliers.grubbs_statistics": (ALWAYS, "f8:1 i8:1 i8:1"),
}
PURPOSES = frozenset(purpose for purpose, _ in _KERNELS.values())
_EXAMPLES = {
    "limits": Limits(bridge=0, level=0, stuck=0, roughness=0.0, excursion=0.0),
    "rule": PeakRule(first=0, last=0, separation=0.0, peak_ratio=0.0, trough_ratio=0.0),
    "bytes": np.frombuffer(b"", np.uint8),
}


class _CacheState(Enum):
    SAVED = auto()
    NOT_SAVED = auto()
    NO_FOLDER = auto()
    UNKNOWN = auto()


def still_to_compile(purposes: Iterable[str], *, also_if_unsure: bool = False) -> list[Callable[[], None]]:
    """For each kernel with one of these purposes that is neither loaded nor saved, a call that compiles it.

    Compiling in another process is of use only if the kernel can be saved. So one whose cache cannot be seen
    is left to be compiled when it is first called, unless `also_if_unsure`.
    """
    wanted = set(purposes)
    calls: list[Callable[[], None]] = []
    for name, (purpose, arguments) in _KERNELS.items():
        if purpose not in wanted:
            continue
        kernel = _kernel(name)
        if not hasattr(kernel, "compile") or kernel.signatures:  # numba is turned off, or it is loaded.
            continue
        state = _cache_state(kernel)
        if state is _CacheState.NOT_SAVED or (state is _CacheState.UNKNOWN and also_if_unsure):
            calls.append(functools.partial(_compile, kernel, arguments))
    return calls


def some_are_not_saved() -> bool:
    """Whether a kernel is known to be missing from the disk, or to have no place there."""
    states = {_cache_state(_kernel(name)) for name in _KERNELS}
    return _CacheState.NOT_SAVED in states or _CacheState.NO_FOLDER in states


def load_numba() -> None:
    """Call the smallest kernel. numba loads most of itself on the first call of any."""
    no_rows = np.zeros(0, np.int64)
    _kernel("outliers.window_medians")(np.zeros(0), no_rows, no_rows)


def _kernel(name: str) -> Any:
    module, _, function = name.partition(".")
    return getattr(importlib.import_module(f"twinsea_kernels.{module}"), function)


def _cache_state(kernel: Any) -> _CacheState:
    """Whether the kernel is saved for this kind of processor. numba has no public way to ask that."""
    try:
        if kernel.stats.cache_path is None:
            return _CacheState.NO_FOLDER
        processor = kernel.targetctx.codegen().magic_tuple()
        saved_for = [key[1] for key in kernel._cache._cache_file._load_index()]
    except Exception:  # A damaged index, or a numba whose private names have changed.
        return _CacheState.UNKNOWN
    return _CacheState.SAVED if processor in saved_for else _CacheState.NOT_SAVED


def _compile(kernel: Any, arguments: str) -> None:
    kernel.compile(tuple(numba.typeof(_example(word)) for word in arguments.split()))


def _example(word: str) -> Any:
    """A value of the type that a word of `_KERNELS` stands for."""
    if word in _EXAMPLES:
        return _EXAMPLES[word]
    dtype, _, dimensions = word.partition(":")
    if not dimensions:
        return np.dtype(dtype).type(0)
    return np.zeros((1,) * int(dimensions), dtype)

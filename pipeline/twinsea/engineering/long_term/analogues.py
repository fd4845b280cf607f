"""For an hour that has only parameters, the measured records that are most like it: its *analogues*."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.engineering.long_term.pair import log_height
from twinsea.execution.pools import in_threads

if TYPE_CHECKING:
    from scipy import sparse, spatial

ANALOGUES = 30  # From 10 to 100 score alike. One alone is so noisy that it breaks windows.

# Each quantity's weight, against 1 for the logarithm of a period.
_HEIGHT_WEIGHT = 0.25
_DIRECTION_WEIGHT = 0.15
_WIND_WEIGHT = 1 / 20  # For each m/s.
# An hour is unlike anything measured if the middle of its analogues lies so far from it: 28 % in a period, or
# 45° in direction. Nearer than that, a JONSWAP does worse than the analogues on real spectra.
_FURTHEST_MIDDLE = 0.25
_FURTHEST_DIRECTION = _DIRECTION_WEIGHT * 2 * np.sin(np.radians(45) / 2)
_BLOCK_HOURS = 20_000
_DIRECTION_KEYS = ["direction_north", "direction_east"]


@dataclass(frozen=True)
class Analogues:
    weights: "sparse.csr_array"
    """By hour and measured record. An hour's weights add up to 1, or it has none."""
    is_outside: Array
    """Whether the hour lies outside anything measured, so that its analogues may be too calm."""

    def mean_of(self, values: Array) -> Array:
        """For each hour, the mean of its analogues' `values`, which are by measured record. NaN with none."""
        means = np.asarray(self.weights @ values.astype(np.float32))
        means[np.diff(self.weights.indptr) == 0] = np.nan
        return means


def keys_of(
    hm0: Array, periods: dict[str, Array], direction: Array | None, wind: Array | None
) -> pd.DataFrame:
    """The coordinates in which hours are compared. Only an hour with no period is keyed by its `wind`."""
    keys = {"height": _HEIGHT_WEIGHT * log_height(hm0)}
    keys |= {name: np.log(values) for name, values in periods.items()}
    if direction is not None:
        angle = np.radians(direction)
        keys |= dict(
            zip(_DIRECTION_KEYS, _DIRECTION_WEIGHT * np.array([np.cos(angle), np.sin(angle)]), strict=True)
        )
    if wind is not None:
        keys["wind"] = _WIND_WEIGHT * wind
    return pd.DataFrame(keys)


def find_analogues(measured: pd.DataFrame, wanted: pd.DataFrame, threads: int) -> Analogues:
    """Both tables have the same keys. Each wanted hour is matched on those that it has."""
    from scipy import sparse, spatial

    rows = np.zeros((len(wanted), ANALOGUES), np.int32)
    counts = np.zeros(len(wanted), np.int32)
    is_outside = np.ones(len(wanted), bool)
    has_key = wanted.notna().to_numpy()
    pattern = has_key @ 2 ** np.arange(has_key.shape[1])
    for value in np.unique(pattern[pattern > 0]):
        hours = np.flatnonzero(pattern == value)
        names = wanted.columns[has_key[hours[0]]]
        candidates = np.flatnonzero(measured[names].notna().all(axis="columns"))
        if not candidates.size:
            continue
        points = wanted[names].to_numpy()[hours]
        tree = spatial.KDTree(measured[names].to_numpy()[candidates])
        blocks = np.split(points, range(_BLOCK_HOURS, len(points), _BLOCK_HOURS))
        nearest = np.concatenate(list(in_threads(partial(_nearest, tree), blocks, threads)))
        count = nearest.shape[1]
        rows[hours, :count] = candidates[nearest]
        counts[hours] = count
        is_outside[hours] = _is_outside(points, tree.data, nearest, is_direction=names.isin(_DIRECTION_KEYS))

    is_used = np.arange(ANALOGUES) < counts[:, None]
    weights = np.repeat(1 / np.maximum(counts, 1).astype(np.float32), counts)
    first_of_each_hour = np.r_[0, np.cumsum(counts)].astype(np.int32)
    matrix = sparse.csr_array((weights, rows[is_used], first_of_each_hour), (len(wanted), len(measured)))
    return Analogues(matrix, is_outside)


def _nearest(tree: "spatial.KDTree", points: Array) -> Array:
    """By point, the places of its nearest ones in the tree."""
    count = min(ANALOGUES, tree.n)
    return np.reshape(tree.query(points, count)[1], (len(points), count)).astype(np.int32)


def _is_outside(points: Array, measured: Array, nearest: Array, is_direction: Array) -> Array:
    """Which points lie beyond the range of the measured ones, or far from the middle of their nearest."""
    is_beyond = (points < measured.min(0)) | (points > measured.max(0))
    middle = np.stack([coordinate.astype(np.float32)[nearest].mean(-1) for coordinate in measured.T], -1)
    offset = middle - points
    is_far = np.linalg.norm(offset[:, ~is_direction], axis=-1) > _FURTHEST_MIDDLE
    is_from_elsewhere = np.linalg.norm(offset[:, is_direction], axis=-1) > _FURTHEST_DIRECTION
    return np.asarray(is_beyond[:, ~is_direction].any(-1) | is_far | is_from_elsewhere)

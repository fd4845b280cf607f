"""A job for each figure, with a cache key of all that the figure shows."""

import functools
from typing import Any

import matplotlib
import numpy as np
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.provenance import origin_of
from twinsea.execution.cache import work_key
from twinsea.execution.runner import Job
from twinsea.report.exhibits import Exhibit
from twinsea.report.figures import style

# Sections of the settings that change no record. A change in one redraws only the figures that depend on it.
_LATER_SECTIONS = {"workability", "long_term", "climate", "extremes", "engine", "cache", "out", "name"}


def drawing_jobs(
    exhibits: dict[str, Exhibit],
    kinds: list[str],
    records: xr.Dataset,
    configuration: dict[str, Any],
    *,
    is_cached: bool,
) -> dict[str, Job]:
    """By name, for each exhibit that can be drawn. A job gives the bytes of a file for each of `kinds`."""
    origin = origin_of(records)
    common_key = _common_key(records, configuration, kinds) if is_cached else None
    jobs = {}
    for name, exhibit in exhibits.items():
        if exhibit.absent:
            continue
        key = work_key(common_key, name, exhibit.also_depends_on) if is_cached else None
        jobs[name] = Job(functools.partial(_draw, exhibit, kinds, exhibit.origin or origin), key)
    return jobs


def _common_key(records: xr.Dataset, configuration: dict[str, Any], kinds: list[str]) -> str:
    """A key of what every figure depends on. `work_key` adds our code, the catalogues and the font."""
    values = {str(name): variable.values for name, variable in records.variables.items() if variable.ndim}
    settings = {name: section for name, section in configuration.items() if name not in _LATER_SECTIONS}
    return work_key(dict(sorted(values.items())), settings, kinds, matplotlib.__version__)


def _draw(exhibit: Exhibit, kinds: list[str], origin: str) -> dict[str, Array]:
    """The files' bytes are given as arrays, which the cache can hold."""
    files = style.rendered(exhibit.draw(), kinds, origin)
    return {kind: np.frombuffer(content, np.uint8) for kind, content in zip(kinds, files, strict=True)}

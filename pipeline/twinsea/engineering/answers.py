"""The same answers for Python, from what `read`, a stage or `open_records` returns."""

import logging
import os
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config import ConfigLike, as_config
from twinsea.core.errors import ConfigError
from twinsea.engineering.motions import Vessel, measured_waves
from twinsea.engineering.site import describe_site
from twinsea.engineering.workability import load_raos, workability_tables
from twinsea.models.vessel import Rao
from twinsea.readers.rao import read_rao
from twinsea.schema.codes import is_usable
from twinsea.stages.given import conformed
from twinsea.stages.mapping import grids_of
from twinsea.stages.monthly import on_clock
from twinsea.stages.qc import on_calendar, require_usable

log = logging.getLogger(__name__)


def workability(records: xr.Dataset, config: ConfigLike) -> dict[str, pd.DataFrame]:
    """The tables of `workability.operations`, by their files' names."""
    config = as_config(config)
    settings = config.workability
    if not settings.operations:
        raise ConfigError("there is no operation: give workability.operations")
    raos = load_raos(settings)
    tables, warnings = workability_tables(_prepared(records, config), settings, raos, config.engine.workers)
    for line in warnings:
        log.warning("%s", line)
    return tables


def site_tables(records: xr.Dataset, config: ConfigLike = None) -> dict[str, pd.DataFrame]:
    """The site's climate and its return values, by their files' names."""
    records, config = _prepared(records, config), as_config(config)
    site = describe_site(records, config.climate, config.extremes)
    for line in site.warnings:
        log.warning("%s", line)
    return site.tables


def vessel_motions(
    records: xr.Dataset,
    rao: Rao | str | os.PathLike[str],
    *,
    heading: float | list[float] | np.ndarray,
    points: Mapping[str, tuple[float, float]] | None = None,
) -> xr.Dataset:
    """Significant single amplitudes in m and degrees, on `time` and, for several headings, on `heading`.

    `heading` is the bow's, in degrees from north. `points` are metres forward and to port of the RAO's
    origin.
    Waves with no direction come from each motion's worst.
    """
    records, headings = conformed(records).compute(), np.asarray(heading, float)
    bands = grids_of(records)[0]
    vessel = Vessel(rao if isinstance(rao, Rao) else read_rao(rao), points or {}, bands)
    found = vessel.amplitudes([measured_waves(records, bands)], headings.ravel())
    found[~is_usable(records["qc_flag"].values)] = np.nan
    motions = xr.Dataset(
        {name: (("time", "heading"), found[..., n]) for n, name in enumerate(vessel.names)},
        {"time": records["time"].values, "heading": headings.ravel()},
    )
    return motions if headings.ndim else motions.isel(heading=0)


def _prepared(records: xr.Dataset, config: ConfigLike) -> xr.Dataset:
    records, config = conformed(records).compute(), as_config(config)
    require_usable(records, "the Dataset")
    place = {
        name: value
        for name, value in (("lat", config.station.latitude), ("lon", config.station.longitude))
        if value is not None
    }
    records = records if records.indexes["time"].is_monotonic_increasing else records.sortby("time")
    return on_calendar(on_clock(records, config)).assign_coords(place)

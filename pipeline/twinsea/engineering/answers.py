"""The same answers for Python, from what `read`, a stage or `open_records` returns."""

import logging
import os
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config import Config, ConfigLike, as_config
from twinsea.config.operations import SHORTEST_STATISTIC_HOURS
from twinsea.core.errors import ConfigError
from twinsea.engineering.motions import Vessel, measured_waves, responses, share_outside
from twinsea.engineering.rao_coverage import as_far_as_given, of_headings, of_periods
from twinsea.engineering.site import describe_site
from twinsea.engineering.station import at_station
from twinsea.engineering.workability import load_raos, workability_tables
from twinsea.engineering.workability.doubts import of_energy_outside
from twinsea.models.vessel import Rao
from twinsea.readers.rao import read_rao
from twinsea.schema.codes import is_usable
from twinsea.stages.mapping import grids_of
from twinsea.stages.qc import on_calendar, require_usable
from twinsea.stages.user_dataset import conformed

log = logging.getLogger(__name__)


def workability(records: xr.Dataset, config: ConfigLike) -> dict[str, pd.DataFrame]:
    """When each of `workability.operations` can be done.

    Parameters
    ----------
    records
        What `read`, a stage or `open_records` returns. A run's have passed `quality_control`.
    config
        Its `workability` and `station` apply. A setting for reading or quality control is refused, unless
        the records were made with it.

    Returns
    -------
    dict of DataFrame
        The tables, by their files' names. Doubts are logged as warnings.
    """
    config = as_config(config)
    settings = config.workability
    if not settings.operations:
        raise ConfigError("there is no operation: give workability.operations")
    raos = load_raos(settings)
    tables, warnings = workability_tables(_prepared(records, config), settings, raos, config.engine.workers)
    _tell(warnings)
    return tables


def site_tables(records: xr.Dataset, config: ConfigLike = None) -> dict[str, pd.DataFrame]:
    """The site's climate, its largest storms and its return values.

    Parameters
    ----------
    records
        What `read`, a stage or `open_records` returns. A run's have passed `quality_control`.
    config
        Its `climate`, `extremes` and `station` apply. A setting for reading or quality control is refused,
        unless the records were made with it.

    Returns
    -------
    dict of DataFrame
        The tables, by their files' names. Doubts are logged as warnings.
    """
    config = as_config(config)
    site = describe_site(_prepared(records, config), config.climate, config.extremes)
    _tell(site.warnings)
    return site.tables


def vessel_motions(
    records: xr.Dataset,
    rao: Rao | str | os.PathLike[str],
    *,
    heading: float | list[float] | np.ndarray,
    points: Mapping[str, tuple[float, float]] | None = None,
    maximum_hours: float | None = None,
) -> xr.Dataset:
    """A vessel's motions in each record. Waves with no direction come from each motion's worst side.

    Parameters
    ----------
    records
        What `read`, a stage or `open_records` returns.
    rao
        What `read_rao` returns, or a file for it.
    heading
        Where the bow points, in degrees from the records' own north; or several headings.
    points
        Named points, in m forward and to port of the RAO's origin.
    maximum_hours
        Adds each motion's most probable maximum in so many hours, as `heave_max` and so on.

    Returns
    -------
    Dataset
        Significant single amplitudes in m and degrees, on `time` and, for several headings, on `heading`.
    """
    headings = np.asarray(heading)
    if headings.dtype.kind not in "fiu" or not np.isfinite(headings).all():
        raise ConfigError("heading must be in degrees; twinsea.workability takes best, worst and hold")
    if maximum_hours is not None and not maximum_hours >= SHORTEST_STATISTIC_HOURS:
        raise ConfigError(f"maximum_hours must be at least {SHORTEST_STATISTIC_HOURS}")
    if not isinstance(rao, Rao):
        rao = read_rao(rao)
    rao = as_far_as_given(rao)
    records = conformed(records).compute()
    bands = grids_of(records)[0]
    vessel = Vessel(rao, points or {}, bands, maximum_hours=maximum_hours)
    each_heading = headings.ravel().astype(float)
    waves = measured_waves(records, bands)
    found = vessel.motions([waves], each_heading)
    usable = is_usable(records["qc_flag"].values)[:, None]
    motions = xr.Dataset(
        {name: (("time", "heading"), np.where(usable, values, np.nan)) for name, values in found.items()},
        {"time": records["time"].values, "heading": each_heading},
    )
    _tell([*of_energy_outside(share_outside(rao, bands, waves.energy)[usable[:, 0]])])
    every = responses(rao, {})
    resonant = {name: every[name] for name in ("heave", "roll", "pitch")}
    _tell([*of_headings(rao), *of_periods(rao, bands, waves.energy[usable[:, 0]], resonant)])
    return motions if headings.ndim else motions.isel(heading=0)


def _prepared(records: xr.Dataset, config: Config) -> xr.Dataset:
    records = conformed(records).compute()
    require_usable(records, "the Dataset")
    if not records.indexes["time"].is_monotonic_increasing:
        records = records.sortby("time")
    return on_calendar(at_station(records, config))


def _tell(warnings: list[str]) -> None:
    for line in warnings:
        log.warning("%s", line)

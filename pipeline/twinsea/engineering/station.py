"""Bring finished records into line with the settings of a new question, or refuse those that cannot apply."""

import logging

import numpy as np
import xarray as xr

from twinsea.config import Config
from twinsea.config.applied import applied_settings, require_applied
from twinsea.core.errors import ConfigError
from twinsea.schema.codes import North, QcTest
from twinsea.stages.directions import to_true_north
from twinsea.stages.mapping import labelled
from twinsea.stages.monthly import with_utc_offset

log = logging.getLogger(__name__)


def at_station(records: xr.Dataset, config: Config) -> xr.Dataset:
    """The records with the configured clock, position, depth and north."""
    require_applied(records, config)
    station = config.station
    applied = applied_settings(records).get("station")  # The settings that the records were made with.
    position = {"lat": station.latitude, "lon": station.longitude}
    records = records.assign_coords({name: value for name, value in position.items() if value is not None})
    if station.depth is not None:
        records = _at_depth(records, station.depth, (applied or {}).get("depth"))
    if station.magnetic_declination is not None:
        records = _with_declination(records, station.magnetic_declination, applied)
    return with_utc_offset(records, config)


def _at_depth(records: xr.Dataset, depth: float, previous_depth: float | None) -> xr.Dataset:
    """The records with `depth` in m in place of no depth, or of the one that was configured before.

    A record that measured its depth keeps it.
    """
    if depth == previous_depth:
        return records
    if (records["qc_tests"].values & QcTest.FROM_PRESSURE).any():
        raise ConfigError(
            "station.depth cannot apply to records that are already made, since their spectra from pressure "
            "rest on it. Run again with it, or leave it out"
        )
    depths = records["dpt"].values if "dpt" in records else np.full(records.sizes["time"], np.nan)
    is_unmeasured = np.isnan(depths) | (depths == previous_depth)
    return records.assign(dpt=labelled("dpt", np.where(is_unmeasured, depth, depths)))


def _with_declination(
    records: xr.Dataset, declination: float, applied: dict[str, float] | None
) -> xr.Dataset:
    """The records with their magnetic directions turned to true north.

    `applied` holds the station's settings that they were made with; it is None if they do not say.
    """
    previous = (applied or {}).get("magnetic_declination")
    if declination == previous:
        return records
    north = records["north"].values if "north" in records else np.empty(0)
    if (north == North.MAGNETIC).any():
        return to_true_north(records, declination)
    if applied is None and (north == North.TRUE).any():  # Older records do not say what turned them.
        log.warning("the directions are from true north already, so station.magnetic_declination is not used")
        return records
    if previous is None:
        cause = "no direction in them is marked as magnetic"
    else:
        cause = f"they were made with {previous:g}"
    raise ConfigError(f"station.magnetic_declination cannot apply to these records: {cause}")

"""The public functions for workability, site tables and vessel motions."""

import logging
import os
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config import Config, ConfigLike, as_config
from twinsea.config.operations import SHORTEST_STATISTIC_HOURS
from twinsea.core.arrays import Array
from twinsea.core.bands import Bands
from twinsea.core.errors import ConfigError
from twinsea.engineering.motions import Vessel, measured_waves, responses, share_outside
from twinsea.engineering.rao_coverage import (
    energy_outside_warnings,
    heading_gap_warnings,
    period_gap_warnings,
    without_unsupported_motions,
)
from twinsea.engineering.site import describe_site
from twinsea.engineering.station import at_station
from twinsea.engineering.workability import load_raos, workability_tables
from twinsea.models.vessel import Rao
from twinsea.readers.rao import read_rao
from twinsea.schema.codes import is_usable
from twinsea.stages.mapping import grids_of
from twinsea.stages.qc import require_usable, without_stray_dates
from twinsea.stages.user_dataset import as_records

log = logging.getLogger(__name__)

_RESONANT_MOTIONS = ("heave", "roll", "pitch")


def workability(records: xr.Dataset, config: ConfigLike) -> dict[str, pd.DataFrame]:
    """Find when each of `workability.operations` can be done, and how long it waits for its weather.

    Doubts about the answer are logged as warnings. docs/workability.md explains the limits and each column.

    Parameters
    ----------
    records
        What `read`, a stage or `open_records` returns. Pass them through `quality_control` first, as a run
        does, to leave faulty records out.
    config
        A `Config`, a mapping of its keys, or a YAML file. Its `workability` and `station` apply. A setting
        for reading or quality control is refused, unless the records were made with it.

    Returns
    -------
    dict of pandas.DataFrame
        The tables, by their files' names. Shares are from 0 to 1, and waits and durations are in hours.

        - `workability`: a row for each operation and month, and one for `all`.
        - `workability_by_month_of_year`: the same with the years pooled.
        - `workable_hours`: a row for each operation and step of its clock.
        - `workability_comparison`: what simpler descriptions of the sea would have decided.
        - `campaigns`: the days that a job with `repeat` takes, by the month of its start, if there is one.
        - `motions`: a row for each record, if an operation has an RAO and the records have spectra.

    Raises
    ------
    ConfigError
        If there is no operation, or a setting or an RAO cannot be used.

    Examples
    --------
    A day of 18 calm hours and then 6 rough ones is workable for three quarters of its time. A job of
    12 hours fits into the calm ones in 18 - 12 + 1 ways.

    >>> import pandas as pd
    >>> import twinsea
    >>> time = pd.date_range("2018-01-01", periods=24, freq="h")
    >>> pd.DataFrame({"time": time, "hm0": [1.0] * 18 + [2.0] * 6}).to_csv("day.csv", index=False)
    >>> lift = {"name": "lift", "hours": 12, "limits": {"hm0": 1.5}}
    >>> tables = twinsea.workability(twinsea.read("day.csv"), {"workability": {"operations": [lift]}})
    >>> float(tables["workability"].set_index("month").loc["all", "workable"])
    0.75
    >>> int(tables["workable_hours"]["start"].sum())
    7
    """
    config = as_config(config)
    settings = config.workability
    if not settings.operations:
        raise ConfigError("there is no operation: give workability.operations")
    raos = load_raos(settings)
    records = as_in_a_run(records, config)
    tables, warnings = workability_tables(records, settings, raos, config.engine.workers)
    _log_warnings(warnings)
    return tables


def site_tables(records: xr.Dataset, config: ConfigLike = None) -> dict[str, pd.DataFrame]:
    """Tabulate the site's wave climate, its largest storms and the return values of Hm0.

    Doubts about the answer are logged as warnings. docs/site.md explains each table.

    Parameters
    ----------
    records
        What `read`, a stage or `open_records` returns. Pass them through `quality_control` first, as a run
        does, to leave faulty records out.
    config
        A `Config`, a mapping of its keys, or a YAML file; None for the defaults. Its `climate`, `extremes`,
        `station` and `workability.bridge_hours` apply. A setting for reading or quality control is refused,
        unless the records were made with it.

    Returns
    -------
    dict of pandas.DataFrame
        The tables, by their files' names. Heights are in m, periods in s and directions in degrees.

        - `scatter`, `rose`, `exceedance` and `heights`: the climate.
        - `persistence`: how often Hm0 stays within a height for so many hours.
        - `storms`: the largest storms.
        - `return_values` and `return_fits`: each method's values, or the `reason` why it has none.
        - Where the records allow: `rose_systems`, `storms_rejected`, `return_curves`, `return_events` and
          `return_sensitivity`.

    Raises
    ------
    ConfigError
        If a setting cannot apply to these records.

    Examples
    --------
    Three of these six records reach 2 m, and the storm peaks at 2.5 m. They are too few for a return value.

    >>> import pandas as pd
    >>> import twinsea
    >>> time = pd.date_range("2018-01-01", periods=6, freq="h")
    >>> pd.DataFrame({"time": time, "hm0": [1.0, 1.5, 2.0, 2.5, 2.0, 1.5]}).to_csv("hours.csv", index=False)
    >>> tables = twinsea.site_tables(twinsea.read("hours.csv"))
    >>> tables["exceedance"].query("month == 'all' and height == 2")["share"].tolist()
    [0.5]
    >>> tables["storms"]["hm0"].tolist()
    [2.5]
    >>> tables["return_values"]["reason"].iloc[0]
    'the period is beyond four times the observed length'
    """
    config = as_config(config)
    site = describe_site(as_in_a_run(records, config), config)
    _log_warnings(site.warnings)
    return site.tables


def vessel_motions(
    records: xr.Dataset,
    rao: Rao | str | os.PathLike[str],
    *,
    heading: float | list[float] | np.ndarray,
    points: Mapping[str, tuple[float, float]] | None = None,
    maximum_hours: float | None = None,
) -> xr.Dataset:
    """Work out a vessel's linear motions at zero speed in each record's spectrum.

    Waves with no direction come long-crested from each motion's worst side. A warning is logged if the
    RAO's periods or headings are too few for these waves.

    Parameters
    ----------
    records
        What `read`, a stage or `open_records` returns, with spectra.
    rao
        What `read_rao` returns, or a file for it.
    heading
        Where the bow points, in degrees clockwise from the records' own north; or several headings.
    points
        Named points, in m forward and to port of the RAO's origin. Each adds its vertical
        `<name>_motion`, `<name>_velocity` and `<name>_acceleration`, in m, m/s and m/s².
    maximum_hours
        Adds each motion's most probable maximum in so many hours, as `heave_max` and so on.

    Returns
    -------
    xarray.Dataset
        Significant single amplitudes, 2√m0: `surge`, `sway` and `heave` in m, and `roll`, `pitch` and `yaw`
        in degrees. They are on `time` and, for several headings, on `heading`. They are NaN for a record
        that is not usable, and for a motion that the RAO does not give.

    Raises
    ------
    ConfigError
        If a heading is not a number, `maximum_hours` is under 0.1, or the RAO cannot be read.

    Examples
    --------
    A raft that follows the surface heaves 1 m in a wave of 1 m amplitude, at any period. Its significant
    amplitude is then half of Hm0.

    >>> import pandas as pd
    >>> import twinsea
    >>> rows = [(period, heading) for period in range(2, 31) for heading in range(0, 181, 45)]
    >>> raft = pd.DataFrame(rows, columns=["period", "heading"]).assign(dof="heave", amplitude=1, phase=0)
    >>> raft.to_csv("raft.csv", index=False)
    >>> records = twinsea.simulated_spectra(days=1)
    >>> motions = twinsea.vessel_motions(records, "raft.csv", heading=0)
    >>> (motions["heave"] / records["hm0"]).values[:3].round(3).tolist()
    [0.5, 0.5, 0.5]
    """
    headings = np.asarray(heading)
    is_numeric = headings.dtype.kind in "fiu"
    if not is_numeric or not np.isfinite(headings).all():
        raise ConfigError("heading must be in degrees; twinsea.workability takes best, worst and hold")
    if maximum_hours is not None and not maximum_hours >= SHORTEST_STATISTIC_HOURS:
        raise ConfigError(f"maximum_hours must be at least {SHORTEST_STATISTIC_HOURS}")
    if not isinstance(rao, Rao):
        rao = read_rao(rao)
    rao = without_unsupported_motions(rao)

    records = as_records(records).compute()
    usable = is_usable(records["qc_flag"].values)
    bands = grids_of(records)[0]
    waves = measured_waves(records, bands)
    vessel = Vessel(rao, points or {}, bands, maximum_hours=maximum_hours)
    heading_axis = headings.ravel().astype(float)
    variables = {
        name: (("time", "heading"), np.where(usable[:, None], amplitudes, np.nan))
        for name, amplitudes in vessel.motions([waves], heading_axis).items()
    }
    motions = xr.Dataset(variables, coords={"time": records["time"].values, "heading": heading_axis})
    _log_warnings(_coverage_warnings(rao, bands, waves.energy[usable]))
    return motions if headings.ndim else motions.isel(heading=0)


def _coverage_warnings(rao: Rao, bands: Bands, energy: Array) -> list[str]:
    """Warnings that the RAO has too few periods or headings. `energy` is by usable record and band."""
    all_motions = responses(rao, points={})
    resonant = {name: all_motions[name] for name in _RESONANT_MOTIONS}
    return [
        *energy_outside_warnings(share_outside(rao, bands, energy)),
        *heading_gap_warnings(rao),
        *period_gap_warnings(rao, bands, energy, resonant),
    ]


def as_in_a_run(records: xr.Dataset, config: Config) -> xr.Dataset:
    """The records as a run tabulates them: in memory, in order, at the station, and without stray dates."""
    return without_stray_dates(at_station(in_order(records), config))


def in_order(records: xr.Dataset) -> xr.Dataset:
    """A user's records in memory, and in order of time. Raises an InputError if none is usable."""
    records = as_records(records).compute()
    require_usable(records, "the Dataset")
    if not records.indexes["time"].is_monotonic_increasing:
        records = records.sortby("time")
    return records


def _log_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        log.warning("%s", warning)

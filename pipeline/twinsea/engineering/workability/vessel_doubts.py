"""Warnings about an operation's vessel: its heading, and how well its RAO suits the site."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from twinsea.config.operations import Operation
from twinsea.core.arrays import Columns
from twinsea.core.messages import Message
from twinsea.engineering.motions import responses
from twinsea.engineering.rao_coverage import (
    energy_outside_warnings,
    heading_gap_warnings,
    period_gap_warnings,
)
from twinsea.models.linear_theory import wavenumber
from twinsea.models.vessel import Rao
from twinsea.schema.codes import is_usable
from twinsea.stages.mapping import grids_of

# Two depths are far apart if they differ by the first factor, and the site's long waves differ by the second
# in length.
_OTHER_DEPTH = 1.25
_OTHER_WAVELENGTH = 1.03
_LONG_WAVES_QUANTILE = 0.9  # Of the peak periods.


def vessel_warnings(operation: Operation, rao: Rao, records: xr.Dataset, motions: Columns) -> Iterator[str]:
    """`motions` has the columns of motions.csv."""
    yield from _heading_warnings(operation, motions)
    yield from energy_outside_warnings(motions["outside_share"])
    yield from _depth_warnings(rao, records)
    yield from heading_gap_warnings(rao)

    bands = grids_of(records)[0]
    energy = records["efth"].values[is_usable(records["qc_flag"].values)] * bands.width
    all_motions = responses(rao, operation.points)
    limited = {name: all_motions[name] for name in operation.limited_motions}
    yield from period_gap_warnings(rao, bands, energy, limited)


def _heading_warnings(operation: Operation, motions: Columns) -> Iterator[str]:
    """Warn if the heading cannot be applied for lack of directions, or is from magnetic north."""
    assessed = np.count_nonzero(motions["heading_rule"] != "")
    undirected = assessed - np.count_nonzero(motions["north"] != "")
    takes_worst_of_all = operation.heading == "worst" and not operation.heading_range
    if undirected and not takes_worst_of_all:
        yield Message(
            "{count} of {total} records have no directions by band, so the worst heading is taken for them",
            count=undirected,
            total=assessed,
        )

    names_a_heading = operation.heading_range or not isinstance(operation.heading, str)
    magnetic = np.count_nonzero(motions["north"] == "magnetic")
    if names_a_heading and magnetic:
        yield Message(
            "its heading is from magnetic north in {count} of {total} records, as their directions are; "
            "station.magnetic_declination makes both true",
            count=magnetic,
            total=assessed,
        )


def _depth_warnings(rao: Rao, records: xr.Dataset) -> Iterator[str]:
    """Warn if the RAO is for another water depth, and the site's waves are long enough to feel that."""
    if rao.depth is None or "dpt" not in records:
        return
    depths = records["dpt"].values
    periods = records["tp"].values
    is_known = is_usable(records["qc_flag"].values) & np.isfinite(depths) & np.isfinite(periods)
    if not is_known.any():
        return
    site_depth = np.median(depths[is_known])
    shallower, deeper = sorted([site_depth, rao.depth])
    freq = 1 / np.quantile(periods[is_known], _LONG_WAVES_QUANTILE)
    shallower_wavenumber, deeper_wavenumber = wavenumber(freq, np.array([shallower, deeper]))
    depths_differ = deeper > _OTHER_DEPTH * shallower
    waves_differ = shallower_wavenumber > _OTHER_WAVELENGTH * deeper_wavenumber
    if not (depths_differ and waves_differ):
        return
    if np.isinf(rao.depth):
        yield Message(
            "its RAO is for deep water, but the site has {site_depth} m, where the vessel moves differently",
            site_depth=f"{site_depth:.0f}",
        )
    else:
        yield Message(
            "its RAO is for {rao_depth} m of water, but the site has {site_depth} m, "
            "where the vessel moves differently",
            rao_depth=f"{rao.depth:g}",
            site_depth=f"{site_depth:.0f}",
        )

"""Wind and current that were read between the wave records count too."""

from dataclasses import replace

import numpy as np
import xarray as xr

from twinsea.core.arrays import Columns
from twinsea.core.clock import epoch_seconds
from twinsea.engineering.workability.clock import LONGEST_OWN_STEP, Clock
from twinsea.engineering.workability.quantities import Assessment
from twinsea.schema.records import BETWEEN, WEATHER_TIME


def with_weather_between(
    assessment: Assessment, clock: Clock, records: xr.Dataset
) -> tuple[Assessment, Clock]:
    """Each reading joins the records as one that has no waves."""
    names = {subject: subject + BETWEEN for subject in assessment.measured if subject + BETWEEN in records}
    if not names:
        return assessment, clock
    seconds = epoch_seconds(records[WEATHER_TIME].values)
    place = (seconds - clock.seconds[0] + clock.step // 2) // clock.step
    margin = LONGEST_OWN_STEP // clock.step
    is_within = (place >= -margin) & (place < clock.size + margin)
    readings = {subject: records[name].values[is_within] for subject, name in names.items()}
    places = np.r_[clock.place, place[is_within]]
    order = np.argsort(places, stable=True)

    def joined(quantities: Columns) -> Columns:
        found = {}
        for subject, values in quantities.items():
            unknown = np.full((is_within.sum(), *values.shape[1:]), np.nan)
            found[subject] = np.concatenate([values, readings.get(subject, unknown)])[order]
        return found

    read_at = np.r_[clock.read_at, seconds[is_within]]
    return assessment.changed(joined), replace(clock, place=places[order], read_at=read_at[order])

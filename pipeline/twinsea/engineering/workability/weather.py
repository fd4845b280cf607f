"""Wind and current that were read between the wave records count too.

A subject is the quantity that a limit is on, and the assessment holds each record's value of every subject.
The clock is the even time steps that windows are counted on.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import epoch_seconds
from twinsea.engineering.workability.clock import LONGEST_OWN_STEP, Clock
from twinsea.engineering.workability.quantities import Assessment
from twinsea.schema.records import BETWEEN_SUFFIX, WEATHER_TIME


def with_weather_between(
    assessment: Assessment, clock: Clock, records: xr.Dataset
) -> tuple[Assessment, Clock]:
    """The assessment and its clock with a further row for each such reading, which has no waves."""
    subjects = [subject for subject in assessment.measured if subject + BETWEEN_SUFFIX in records]
    if not subjects:
        return assessment, clock
    seconds = epoch_seconds(records[WEATHER_TIME].values)
    place = (seconds - clock.seconds[0] + clock.step // 2) // clock.step
    # A reading just beyond an end of the clock still serves to interpolate up to that end.
    margin = LONGEST_OWN_STEP // clock.step
    is_within = (place >= -margin) & (place < clock.size + margin)
    readings = {subject: records[subject + BETWEEN_SUFFIX].values[is_within] for subject in subjects}

    places = np.r_[clock.place, place[is_within]]
    read_at = np.r_[clock.read_at, seconds[is_within]]
    order = np.argsort(places, stable=True)
    assessment = assessment.changed(partial(_with_readings, readings=readings, order=order))
    return assessment, replace(clock, place=places[order], read_at=read_at[order])


def _with_readings(quantities: Columns, readings: Columns, order: Array) -> Columns:
    """Each quantity with its readings appended, or NaN if it has none, and then put in this order."""
    merged = {}
    for subject, values in quantities.items():
        if subject in readings:
            added = readings[subject]
        else:
            added = np.full((order.size - len(values), *values.shape[1:]), np.nan)
        merged[subject] = np.concatenate([values, added])[order]
    return merged

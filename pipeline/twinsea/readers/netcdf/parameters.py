"""NetCDF files of wave parameters, wind and current, with no spectra: Copernicus, IMOS, ERA5 and the like.

Each quantity is a variable along the time, and perhaps also along stations, a grid or levels of depth. Its
flags, if it has any, are in another variable.

A plan says which variable gives each quantity, and in which unit.
"""

import re

import numpy as np

from twinsea.core.errors import Question
from twinsea.core.messages import Message
from twinsea.parsing.hints import Hints
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.parameters import RECORD_HEIGHTS, WEATHER, parameter_records
from twinsea.parsing.plan.choice import require_waves_or_weather
from twinsea.parsing.reading import Reading
from twinsea.readers.netcdf.points import choose_point, time_name
from twinsea.readers.netcdf.variables import Variables
from twinsea.schema.codes import QcFlag

# Dimensions that are not of stations: each time is read from the first level along them that has a value.
_LEVEL_DIMENSION = re.compile(r"(?i)depth|level|height|z|expver")


def read(file: NetcdfFile, hints: Hints, reading: Reading) -> None:
    """Put the file's wave parameters, wind and current in `reading`, with any defects."""
    variables = Variables(file, hints, reading)
    try:
        require_waves_or_weather(variables.plan, variables.columns, variables.understood)
    except Question as question:
        question.read_as = variables.shown()
        raise
    main = _main_variable(variables)
    time_variable = time_name(file)
    levels = [dim for dim in file.dims(main) if _LEVEL_DIMENSION.fullmatch(dim)]
    point = choose_point(file, main, {*file.dims(time_variable), *levels}, hints.station, reading)
    columns = variables.parameters(point)

    time = file.time(time_variable)
    time_flags = f"{time_variable}_QC"
    if time_flags in file:
        time[file.values(time_flags) == QcFlag.FAIL] = np.datetime64("NaT", "ms")
    reading.defects.note(Message("records with no usable time"), int(np.isnat(time).sum()))
    reading.parts += parameter_records(time, columns, reading.read_as["notes"])
    if not reading.parts:
        cause = Message(
            "variable {name} has no values there; if the point is land or ice, set input.station to another",
            name=main,
        )
        raise Question(cause, {"station": "2"})


def _main_variable(variables: Variables) -> str:
    """The variable whose dimensions give the stations: a wave height, else wind or current, else any."""
    uses = variables.plan.uses
    wind_and_current = [role for role in WEATHER if role != "dpt"]
    role = next(role for role in (*RECORD_HEIGHTS, *wind_and_current, *uses) if role in uses)
    return variables.names[uses[role].column]

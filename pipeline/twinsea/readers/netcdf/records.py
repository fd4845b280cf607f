"""Our own records.nc, as input: everything that was measured, each record on its own grid.

`efth` has all the spectra on the main grid of frequencies. If some were measured on others, `grid` has the
number of each record's grid, with 0 for the main one, and `efth_native` has the spectra on those grids.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.provenance import check_format_version
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.reading import Reading, spectra
from twinsea.readers.netcdf.efth import density_records
from twinsea.readers.netcdf.points import site_scalars
from twinsea.schema.codes import SERIES_TESTS
from twinsea.schema.parts import Records
from twinsea.schema.records import BETWEEN_SUFFIX, INGESTED, MOMENTS, WEATHER, WEATHER_TIME

_MAIN_GRID = 0


def read(file: NetcdfFile, reading: Reading) -> None:
    """Add the records of one of our own records.nc files to `reading`."""
    check_format_version(file.attrs.get("format_version"), "it")
    reading.modelled = False
    reading.site |= _site(file)
    if "simulated" in file:  # That variable tells it record by record.
        reading.simulated = False

    if WEATHER_TIME in file:
        weather = {
            name: file.values(name + BETWEEN_SUFFIX) for name in WEATHER if name + BETWEEN_SUFFIX in file
        }
        reading.parts.append(Records(file.time(WEATHER_TIME), columns=weather, is_weather=True))

    records = density_records(file, "efth", point={})
    records.columns = {name: _by_time(file, name) for name in (*INGESTED, *MOMENTS, "outer") if name in file}
    if "qc_tests" in records.columns:  # The series tests run anew, with the new neighbours and hints.
        stored_tests = np.nan_to_num(records.columns["qc_tests"]).astype(np.int32)
        records.columns["qc_tests"] = stored_tests & ~int(SERIES_TESTS)
    if "efth_native" in file:
        for part in _on_native_grids(file, records):
            reading.add(part)
    else:
        reading.add(records)


def _site(file: NetcdfFile) -> dict[str, Any]:
    site: dict[str, Any] = site_scalars(file, {"latitude": "lat", "longitude": "lon"})
    site["utc_offset"] = float(file.attrs.get("utc_offset", 0))
    if "station" in file:
        site["station"] = file.text("station")
    return site


def _on_native_grids(file: NetcdfFile, records: Records) -> Iterator[Records]:
    """The records of each grid in turn, with their spectra as they were measured."""
    grid_of_record = file.values("grid")
    native_density = _by_time(file, "efth_native")
    yield records.take(grid_of_record == _MAIN_GRID)

    grids = zip(file.values("freq_native"), file.values("bandwidth_native"), strict=True)
    for grid, (freq, width) in enumerate(grids):
        if grid == _MAIN_GRID:
            continue
        rows = grid_of_record == grid
        part = records.take(rows)
        is_band = freq > 0  # Shorter grids are padded.
        if "a1" in part.columns and records.bands:  # The moments are stored on the main grid only.
            nearest = records.bands.nearest(freq[is_band])
            part.columns |= {name: part.columns[name][:, nearest] for name in MOMENTS}
        yield spectra(
            part.time, freq[is_band], native_density[rows][:, is_band], width[is_band], **part.columns
        )


def _by_time(file: NetcdfFile, name: str) -> Array:
    """A variable's values, with time as their first axis."""
    return np.moveaxis(file.values(name), file.dims(name).index("time"), 0)

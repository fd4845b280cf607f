"""Our own records.nc, as input: everything that was measured, each record on its own grid."""

import numpy as np

from twinsea.core.provenance import check_format_version
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.reading import Reading, spectra
from twinsea.readers.netcdf.efth import density_records
from twinsea.schema.codes import SERIES_TESTS
from twinsea.schema.parts import Records
from twinsea.schema.records import BETWEEN, INGESTED, MOMENTS, WEATHER, WEATHER_TIME


def read(file: NetcdfFile, reading: Reading) -> None:
    check_format_version(file.attrs.get("format_version"), "it")
    reading.modelled = False
    reading.site |= {
        key: value
        for key, name in (("latitude", "lat"), ("longitude", "lon"))
        if (value := file.scalar(name)) is not None
    }
    reading.site |= {"utc_offset": float(file.attrs.get("utc_offset", 0))}
    if "station" in file:
        reading.site["station"] = file.text("station")
    reading.simulated &= "simulated" not in file  # That variable tells it record by record.

    if WEATHER_TIME in file:
        between = {name: file.values(name + BETWEEN) for name in WEATHER if name + BETWEEN in file}
        reading.parts.append(Records(file.time(WEATHER_TIME), columns=between, is_weather=True))

    records = density_records(file, "efth", {})
    records.columns = {name: _by_time(file, name) for name in (*INGESTED, *MOMENTS, "outer") if name in file}
    if "qc_tests" in records.columns:  # The series tests run anew, with the new neighbours and hints.
        records.columns["qc_tests"] = np.nan_to_num(records.columns["qc_tests"]).astype(np.int32) & ~int(
            SERIES_TESTS
        )
    if "efth_native" not in file:
        reading.add(records)
        return
    grid, native = file.values("grid"), _by_time(file, "efth_native")
    reading.add(records.take(grid == 0))
    for index, (freq, width) in enumerate(
        zip(file.values("freq_native"), file.values("bandwidth_native"), strict=True)
    ):
        if index:
            part, bands = records.take(grid == index), freq > 0
            if "a1" in part.columns and records.bands:
                nearest = records.bands.nearest(freq[bands])
                part.columns |= {name: part.columns[name][:, nearest] for name in MOMENTS}
            reading.add(
                spectra(
                    part.time, freq[bands], native[grid == index][:, bands], width[bands], **part.columns
                ),
            )


def _by_time(file: NetcdfFile, name: str) -> np.ndarray:
    return np.moveaxis(file.values(name), file.dims(name).index("time"), 0)

"""The NetCDF layouts of the Coastal Data Information Program.

Variables named `wave...` hold the spectra, in m²/Hz on `waveTime` and `waveFrequency`. Those named `xyz...`
hold the displacements in m, at a fixed rate from one start time, and those named `meta...` the site.
"""

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.parsing.directions import from_compass_moments
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.reading import Reading, Series, spectra
from twinsea.readers.netcdf.points import site_scalars
from twinsea.schema.codes import North, QcFlag, QcTest, bit_where
from twinsea.schema.records import MOMENTS

_HIGHEST_FILL = -999  # The fill is -999.99, and is undeclared in some copies.
_LOWEST_RATE_HZ, _HIGHEST_RATE_HZ = 0.4, 100
_SITE_VARIABLES = {
    "latitude": "metaDeployLatitude",
    "longitude": "metaDeployLongitude",
    "depth": "metaWaterDepth",
}


def read_spectra(file: NetcdfFile, reading: Reading) -> None:
    """Add the file's spectra to `reading`."""
    _read_site(file, reading)
    time = file.time("waveTime")
    flag = _values_or_nan(file, "waveFlagPrimary", time.size)
    stated_hm0 = _values_or_nan(file, "waveHs", time.size)
    tests = (
        bit_where(QcTest.VENDOR_ERROR, flag == QcFlag.FAIL)
        | bit_where(QcTest.VENDOR_WARNING, flag == QcFlag.SUSPECT)
        | bit_where(QcTest.NO_DATA, flag == QcFlag.MISSING)
    )
    if "waveTimeBounds" in file:
        duration = np.ptp(file.values("waveTimeBounds"), axis=-1)
    else:
        duration = np.full(time.size, np.nan)
    records = spectra(
        time,
        file.values("waveFrequency"),
        _by_time_and_band(file, "waveEnergyDensity"),
        file.values("waveBandwidth") if "waveBandwidth" in file else None,
        hm0_provider=np.where(stated_hm0 > 0, stated_hm0, np.nan),
        qc_tests=tests,
        vendor_code=_values_or_nan(file, "waveFlagSecondary", time.size),
        duration=duration,
        **_moments(file),
    )
    reading.add(records)


def read_displacement(file: NetcdfFile, reading: Reading) -> None:
    """Add the buoy's displacements to `reading`, with any defects."""
    _read_site(file, reading)
    elevation = file.values("xyzZDisplacement").ravel()
    rate = file.scalar("xyzSampleRate")
    start = file.time("xyzStartTime")[0]
    if not rate or not _LOWEST_RATE_HZ <= rate <= _HIGHEST_RATE_HZ or np.isnat(start):
        raise InputError(Message("variables xyzSampleRate and xyzStartTime: one has no usable value"))
    is_bad = elevation <= _HIGHEST_FILL
    if "xyzFlagPrimary" in file:
        is_bad |= file.values("xyzFlagPrimary").ravel() >= QcFlag.SUSPECT
    reading.defects.note(Message("samples that CDIP flags or fills"), int(is_bad.sum()))

    seconds = np.arange(elevation.size) / rate - (file.scalar("xyzFilterDelay") or 0)
    milliseconds = start.astype(np.int64) + np.round(1000 * seconds).astype(np.int64)
    channels = [elevation]
    if "xyzXDisplacement" in file and "xyzYDisplacement" in file:  # By the buoy's compass.
        west = file.values("xyzYDisplacement").ravel()
        north = file.values("xyzXDisplacement").ravel()
        channels += [-west, north]
    reading.parts.append(Series(milliseconds, np.where(is_bad, np.nan, channels).T, north=North.MAGNETIC))


def _read_site(file: NetcdfFile, reading: Reading) -> None:
    """Note in `reading` the site, and whether the file holds a model's output."""
    reading.modelled = "waveModelInputSource" in file
    reading.site |= site_scalars(file, _SITE_VARIABLES)
    if "metaStationName" in file:
        reading.site["station"] = file.text("metaStationName")


def _values_or_nan(file: NetcdfFile, name: str, size: int) -> Array:
    return file.values(name) if name in file else np.full(size, np.nan)


def _by_time_and_band(file: NetcdfFile, name: str) -> Array:
    values = file.values(name)
    return values if file.dims(name)[0] == "waveTime" else values.T


def _moments(file: NetcdfFile) -> Columns:
    names = [f"wave{moment.upper()}Value" for moment in MOMENTS]
    if not all(name in file for name in names):
        return {}
    a1, b1, a2, b2 = (_by_time_and_band(file, name) for name in names)
    return from_compass_moments(a1 + 1j * b1, a2 + 1j * b2, North.TRUE)

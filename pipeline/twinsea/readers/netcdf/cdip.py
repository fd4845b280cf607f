"""The NetCDF layouts of the Coastal Data Information Program."""

import numpy as np

from twinsea.core.errors import InputError
from twinsea.parsing.directions import from_compass_moments
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.reading import Reading, Series, spectra
from twinsea.schema.codes import North, QcFlag, QcTest, bit
from twinsea.schema.records import MOMENTS

_CDIP_FILL = -999  # Undeclared in some copies.


def read_spectra(file: NetcdfFile, reading: Reading) -> None:
    _read_cdip_site(file, reading)
    time = file.time("waveTime")

    def optional(name: str) -> np.ndarray:
        return file.values(name) if name in file else np.full(time.size, np.nan)

    flag, stated = optional("waveFlagPrimary"), optional("waveHs")
    tests = (
        bit(QcTest.VENDOR_ERROR, flag == QcFlag.FAIL)
        | bit(QcTest.VENDOR_WARNING, flag == QcFlag.SUSPECT)
        | bit(QcTest.NO_DATA, flag == QcFlag.MISSING)
    )

    def by_band(name: str) -> np.ndarray:
        return file.values(name) if file.dims(name)[0] == "waveTime" else file.values(name).T

    moments = {}
    if all(f"wave{name.upper()}Value" in file for name in MOMENTS):
        a1, b1, a2, b2 = (by_band(f"wave{name.upper()}Value") for name in MOMENTS)
        moments = from_compass_moments(a1 + 1j * b1, a2 + 1j * b2, North.TRUE)
    records = spectra(
        time,
        file.values("waveFrequency"),
        by_band("waveEnergyDensity"),
        file.values("waveBandwidth") if "waveBandwidth" in file else None,
        hm0_provider=np.where(stated > 0, stated, np.nan),
        qc_tests=tests,
        vendor_code=optional("waveFlagSecondary"),
        duration=np.ptp(file.values("waveTimeBounds"), axis=-1) if "waveTimeBounds" in file else optional(""),
        **moments,
    )
    reading.add(records)


def read_displacement(file: NetcdfFile, reading: Reading) -> None:
    _read_cdip_site(file, reading)
    elevation, rate, start = (
        file.values("xyzZDisplacement").ravel(),
        file.scalar("xyzSampleRate"),
        file.time("xyzStartTime")[0],
    )
    if not rate or not 0.4 <= rate <= 100 or np.isnat(start):
        raise InputError("variables xyzSampleRate and xyzStartTime: one has no usable value")
    bad = elevation <= _CDIP_FILL
    if "xyzFlagPrimary" in file:
        bad |= file.values("xyzFlagPrimary").ravel() >= QcFlag.SUSPECT
    reading.defects.note("samples that CDIP flags or fills", int(bad.sum()))
    seconds = np.arange(elevation.size) / rate - (file.scalar("xyzFilterDelay") or 0)
    channels = [elevation]
    if "xyzXDisplacement" in file and "xyzYDisplacement" in file:  # North and west, by the buoy's compass.
        channels += [-file.values("xyzYDisplacement").ravel(), file.values("xyzXDisplacement").ravel()]
    milliseconds = start.astype(np.int64) + np.round(1000 * seconds).astype(np.int64)
    reading.parts.append(Series(milliseconds, np.where(bad, np.nan, channels).T, north=North.MAGNETIC))


def _read_cdip_site(file: NetcdfFile, reading: Reading) -> None:
    reading.modelled = "waveModelInputSource" in file
    found = {"latitude": "metaDeployLatitude", "longitude": "metaDeployLongitude", "depth": "metaWaterDepth"}
    reading.site |= {key: value for key, name in found.items() if (value := file.scalar(name)) is not None}
    if "metaStationName" in file:
        reading.site["station"] = file.text("metaStationName")

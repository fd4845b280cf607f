"""The NetCDF layouts of NDBC and of CDIP."""

import numpy as np

from twinsea.core.errors import InputError
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.reading import Reading, Series, spectra
from twinsea.readers.netcdf.efth import density_records, read_site
from twinsea.schema.codes import QcFlag, QcTest, bit

_CDIP_FILL = -999  # Undeclared in some copies.


def read_ndbc(file: NetcdfFile, reading: Reading) -> None:
    read_site(file, reading)
    if "station" in file.attrs:
        reading.site["station"] = str(file.attrs["station"]).upper()
    reading.add(density_records(file, "spectral_wave_density"))


def read_cdip_spectra(file: NetcdfFile, reading: Reading) -> None:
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
    density = file.values("waveEnergyDensity")
    records = spectra(
        time,
        file.values("waveFrequency"),
        density if file.dims("waveEnergyDensity")[0] == "waveTime" else density.T,
        file.values("waveBandwidth") if "waveBandwidth" in file else None,
        hm0_provider=np.where(stated > 0, stated, np.nan),
        qc_tests=tests,
        vendor_code=optional("waveFlagSecondary"),
        duration=np.ptp(file.values("waveTimeBounds"), axis=-1) if "waveTimeBounds" in file else optional(""),
    )
    reading.add(records)


def read_cdip_displacement(file: NetcdfFile, reading: Reading) -> None:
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
    reading.parts.append(
        Series(
            start.astype(np.int64) + np.round(1000 * seconds).astype(np.int64),
            np.where(bad, np.nan, elevation),
        )
    )


def _read_cdip_site(file: NetcdfFile, reading: Reading) -> None:
    read_site(file, reading)
    if "metaStationName" in file:
        reading.site["station"] = file.text("metaStationName")

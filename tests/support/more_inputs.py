"""Writers of simulated files in further formats, from their descriptions. The waves come from 60°."""

import io
import json
import tarfile
import zipfile

import numpy as np
import pandas as pd
import xarray as xr

from tests.support import inputs
from tests.support.inputs import FREQ, densities, heights, hours, rows

FROM, WAYS = 60, np.arange(0, 360, 30.0)
SPREADING = (
    np.cos(np.radians(WAYS - FROM) / 2) ** 8 / (np.cos(np.radians(WAYS) / 2) ** 8).sum() / 30
)  # Per degree.
COUNT = 12
HM0 = heights(densities(COUNT))
_A1, _B1 = 0.8 * np.cos(np.radians(270 - FROM)), 0.8 * np.sin(np.radians(270 - FROM))
_EPOCH = hours(COUNT).as_unit("s").astype(int)


def two_dimensional():
    return densities(COUNT)[..., None] * SPREADING


def _on(freq):
    """The same heights on other bands."""
    found = np.array([np.interp(freq, FREQ, row, 0, 0) for row in densities(COUNT)])
    return found * (HM0 / heights(found, np.gradient(freq)))[:, None] ** 2


def ndbc_weather():
    header = (
        "#YY  MM DD hh mm WDIR WSPD GST  WVHT   DPD   APD MWD   PRES\n#yr  mo dy hr mn degT m/s  "
        "m/s     m   sec   sec deg    hPa\n"
    )
    body = (
        f"{t:%Y %m %d %H} 00  99  7.5 99.0 {h:.2f} 12.50 99.00 {FROM} 1013.0\n{t:%Y %m %d %H} "
        "30 999  8.0 99.0 99.00 99.00 99.00 999 1013.0\n"
        for t, h in zip(hours(COUNT), HM0, strict=True)
    )
    return header + "".join(body)


def parameter_table():
    return pd.DataFrame(
        {
            "时间": hours(COUNT),
            "有效波高(m)": HM0.round(3),
            "谱峰周期(s)": 12.5,
            "波向": "ENE",
            "风速(m/s)": 7.5,
        }
    ).to_csv(index=False)


def waves4():
    band = np.arange(100)
    freq = np.where(
        band < 46, 0.025 + 0.005 * band, np.where(band < 79, -0.2 + 0.01 * band, -0.98 + 0.02 * band)
    )
    return rows([f"{t} 31134 17" for t in _EPOCH], _on(freq), form="{:.6f}").replace(" ", "\t")


def triaxys():
    return "".join(
        "TRIAXYS BUOY DATA REPORT - TAS1\nTYPE\t= DIRECTIONAL SPECTRUM\nDATE    = "
        f"{time + pd.Timedelta(hours=9):%Y-%m-%d %H:%M}(JST)\n"
        "NUMBER OF FREQUENCIES = 38\nINITIAL FREQUENCY (Hz) = 0.030\nFREQUENCY SPACING (Hz) = "
        "0.010\nNUMBER OF DIRECTIONS = 13\n"
        "DIRECTION SPACING (DEG) = 30\nROWS = 0.03 TO 0.41 Hz\n" + rows(table, table[:, 0], form="{:.4E}")
        for time, table in zip(hours(COUNT), two_dimensional(), strict=True)
    )


def wavewatch_text():
    text = (
        "'WAVEWATCH III SPECTRA'  38  12  1 'points'\n"
        + rows(FREQ[None], form="{:.3E}")
        + rows(np.radians((WAYS[None] + 180) % 360), form="{:.2E}")
    )
    for time, table in zip(hours(COUNT), two_dimensional(), strict=True):
        text += f"{time:%Y%m%d %H%M%S}\n'P1        '  40.98-171.12  46.6  7.50 225.6  0.18  94.1\n" + rows(
            np.degrees(table.T), form="{:.3E}"
        )
    return text


def swan_text():
    """Energy densities by Cartesian direction, with a dry second point."""
    text = (
        "SWAN   1\n$ a comment\nTIME\n 1\nLONLAT\n 2\n 121.0 33.0\n 120.0 33.0\nAFREQ\n 38\n"
        + rows(FREQ)
        + "CDIR\n 12\n"
        + rows((270 - WAYS) % 360)
    )
    text += "QUANT\n 1\nEnDens\nJ/m2/Hz/degr\n -99\n"
    for time, table in zip(hours(COUNT), two_dimensional(), strict=True):
        text += (
            f"{time:%Y%m%d.%H%M%S}   date and time\nFACTOR\n 0.1E-01\n"
            + rows(table * 1025 * 9.81 * 100, form="{:.0f}")
            + "NODATA\n"
        )
    return text


def spotter_json():
    stamps, bands = (
        hours(COUNT).strftime("%Y-%m-%dT%H:%M:%S.000Z"),
        {"frequency": FREQ.tolist(), "df": [0.01] * 38},
    )
    moments = {"a1": [_A1] * 38, "b1": [_B1] * 38, "a2": [0] * 38, "b2": [0] * 38}
    found = [
        bands | moments | {"varianceDensity": row.tolist(), "timestamp": stamp}
        for stamp, row in zip(stamps, densities(COUNT), strict=True)
    ]
    return json.dumps({"data": {"spotterId": "SPOT-1", "waves": [], "frequencyData": found}}, indent=0)


def spotter_card_spectra():
    table, zz = np.zeros((COUNT, 128, 12)), _on(np.arange(128) * 2.5 / 256) * 1e6 * 2.5 / 256
    table[..., 0], table[..., 1], table[..., 2], table[..., 10], table[..., 11] = (
        zz / 2,
        zz / 2,
        zz,
        _A1 * zz,
        _B1 * zz,
    )
    body = rows([f"SPECA 1 {t} {t + 1800} 33" for t in _EPOCH], table.reshape(COUNT, -1), form="{:.1f}")
    return "type,millis,t0_GPS_Epoch_Time(s),tN_GPS_Epoch_Time(s),ens_count,Sxx_re\n" + body.replace(" ", ",")


def spotter_parsed():
    freq = np.arange(128) * 2.5 / 256
    # The parser stamps a spectrum with the card's t0, 102 s before its half-hour ends.
    body = rows(
        hours(COUNT).strftime("%Y %m %d %H 28 18 0 30 nan nan nan"), _on(freq)[:, 3:], form="{:.4e}"
    ).replace(" ", ",")
    return f"# year,month,day,hour,min,sec,milisec,dof,{','.join(map(str, freq))}\n{body}"


def displacements(seconds):
    """Up, east and north of a buoy in long-crested waves. It is furthest ahead just after the crest."""
    along = np.sin(2 * np.pi * inputs.FREQUENCIES * seconds[:, None] + [0, 1, 2]) @ inputs.AMPLITUDES
    return inputs.elevation(seconds), -along * np.sin(np.radians(FROM)), -along * np.cos(np.radians(FROM))


def spotter_card_displacements(minutes=20):
    seconds = np.arange(0, 60 * minutes, 0.4)
    up, east, north = displacements(seconds)
    body = rows(1000 * seconds, _EPOCH[0] + seconds, 1000 * np.c_[east, north, up], form="{:.2f}").replace(
        " ", ","
    )
    return "millis,GPS_Epoch_Time(s),outx(mm),outy(mm),outz(mm)\n" + body.replace("\r", ",I\r", 3)


def owhl(minutes=20):
    seconds = np.arange(0, 60 * minutes, 0.5)
    stamps = (inputs.START + pd.to_timedelta(seconds // 1 + 7200, "s")).strftime("1,%Y-%-m-%-d %-H:%-M:%-S")
    body = "".join(
        f"{stamp},{100 * (s % 1):.0f},{p:.2f},17.9\n"
        for stamp, s, p in zip(stamps, seconds, 100 * inputs.head_of_water(seconds, 10) + 1013, strict=True)
    )
    return (
        "SN1 a unit tz UTC+2,startMinute,0,minutes per "
        "hour,60\nPOSIXt,DateTime,frac.seconds,Pressure.mbar,TempC\n" + body
    )


def netcdf(variables, coords, **attrs):
    dataset = xr.Dataset(variables, {"time": hours(COUNT)} | coords, attrs)
    return bytes(dataset.to_netcdf(engine="scipy", unlimited_dims=["time"]))


def wavewatch_netcdf():
    table = np.log10(np.degrees(two_dimensional())[:, None] * np.array([4, 1])[:, None, None] + 1e-12)
    going_to = (
        "direction",
        (WAYS + 180) % 360,
        {"standard_name": "sea_surface_wave_to_direction", "units": "degree"},
    )
    variables = {
        "efth": (
            ("time", "station", "frequency", "direction"),
            table,
            {"units": "log10(m2 s rad-1 +1E-12)", "valid_min": 0.0},
        )
    }
    return netcdf(
        variables | {"latitude": ("station", [50.0, 51]), "longitude": ("station", [359.0, 358])},
        {"frequency": FREQ, "direction": going_to},
    )


def era5_parameters():
    grid = np.stack([HM0, HM0 * np.nan], -1)[:, None]
    variables = {"swh": (grid, "m"), "mwd": (0 * grid + FROM, "Degree true"), "pp1d": (0 * grid + 12.5, "s")}
    return netcdf(
        {name: (("time", "latitude", "longitude"), v, {"units": u}) for name, (v, u) in variables.items()},
        {"latitude": [33.0], "longitude": [121.5, 121]},
    )


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def tarred(files, packing=""):
    with tarfile.open(fileobj=(content := io.BytesIO()), mode=f"w:{packing}") as archive:
        for name, text in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text.encode())
            archive.addfile(entry, io.BytesIO(text.encode()))
    return content.getvalue()


def workbook(engine="openpyxl"):
    """With a sheet of notes that states the zone, a title, and numbers stored as text."""
    frame = inputs.spectra_frame(COUNT, start=inputs.START + pd.Timedelta(hours=8)).astype({"0.1": str})
    with pd.ExcelWriter(content := io.BytesIO(), engine=engine) as book:
        pd.DataFrame([["Project", "Farm 7"], ["Time zone", "UTC+8"]]).to_excel(
            book, sheet_name="notes", header=False, index=False
        )
        frame.to_excel(book, sheet_name="谱", index=False)
    return content.getvalue()


# Files by name, and the settings that they cannot supply.
TEXTS = {
    "41000h2018.txt": ndbc_weather,
    "参数.csv": parameter_table,
    "b{0xF20}2018-01.csv": waves4,
    "a.DIRSPEC": triaxys,
    "ww3.spec": wavewatch_text,
    "swan.spec": swan_text,
    "a.json": spotter_json,
    "0001_SPC.CSV": spotter_card_spectra,
    "Szz.csv": spotter_parsed,
    "0001_FLT.CSV": spotter_card_displacements,
    "20180113_0200_00.csv": owhl,
}
BINARIES = {
    "ww3.nc": wavewatch_netcdf,
    "era5.nc": era5_parameters,
    "a.zip": lambda: zipped({"site/a.txt": inputs.ndbc(COUNT), "__MACOSX/._a.txt": "junk"}),
    "a.tar": lambda: tarred({"../a.txt": inputs.ndbc(COUNT)}),
    "a.tgz": lambda: tarred({"a.txt": inputs.ndbc(COUNT)}, "gz"),
    "a.xlsx": workbook,
    "a.ods": lambda: workbook("odf"),
}
STATIONS = {"swan.spec": "1", "ww3.nc": "51,-2", "era5.nc": "33.1,121.4"}

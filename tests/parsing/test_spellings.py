"""One sea, in seeded random combinations of title, unit, zone, date spelling, layout and missing code."""

import random

import numpy as np
import pandas as pd

import twinsea
from tests.support import inputs
from twinsea.ingest.read_task import UNEXPECTED

TITLES = [
    "",
    "Platform K6 / Radar",
    "Station CM2, buoy M2",
    "Radac WaveGuide\nExported 2019-02-03 10:00 CET",
    "江苏 如东 测站",
    "Water depth: 1300 cm",
    "AWAC AST time series",
]
# Hours ahead of UTC, and the words in a title, in a heading or in each cell.
ZONES = [
    (0, "", "", ""),
    (8, "Time zone: UTC+8", "", ""),
    (8, "时间为北京时间", "", ""),
    (-5, "All times are GMT-5", "", ""),
    (8, "", " (BJT)", ""),
    (5.5, "", " (UTC+05:30)", ""),
    (9, "", " [JST]", ""),
    (1, "", " (Europe/Berlin)", ""),
    (1, "", "", " CET"),
    (-3, "", "", "-03:00"),
]
STAMPS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y/%m/%d %H:%M:%S",
    "%d.%m.%Y %H:%M:%S",
    "%m/%d/%Y %I:%M:%S %p",
    "%d %b %Y %H:%M:%S",
    "%B %d %Y %H:%M:%S",
    "%Y年%m月%d日 %H:%M:%S",
    "%Y%m%dT%H%M%S",
]
FIELDS = [
    "Year Month Day Hour Minutes Seconds",
    "YYYY MM DD hh mm ss",
    "年 月 日 时 分 秒",
    "yr mo dy hr mn sec",
]
LENGTHS = {"m": 1, "cm": 100, "mm": 1000, "ft": 1 / 0.3048, "厘米": 100, "metres": 1}
DENSITIES = {"m2/Hz": 1, "m²·s": 1, "cm^2/Hz": 1e4, "cm2 s": 1e4, "ft**2/Hz": 1 / 0.3048**2}
CODES = ["", "NaN", "-999", "9999", "999.9", "-9999.99", "--"]


def time_columns(rng, time, heading, in_cell, *, as_one):
    fraction = ".%f" * bool(time.microsecond.any())
    style = (
        "stamp"
        if as_one or in_cell
        else rng.choice(["stamp", "stamp", "apart", "fields", "days", "clock number"])
    )
    if style == "apart":
        return {
            f"Date{heading}": time.strftime(rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%Y%m%d"])),
            "Time": time.strftime(f"%H:%M:%S{fraction}"),
        }
    if style == "fields" and not heading:
        parts = (
            time.year,
            time.month,
            time.day,
            time.hour,
            time.minute,
            time.second + time.microsecond / 1e6,
        )
        return dict(zip(rng.choice(FIELDS).split(), parts, strict=True))
    if style == "days":
        return {
            f"time{heading}": (
                (time - pd.Timestamp("1970")) / pd.Timedelta(days=1) + rng.choice([25569, 719529])
            ).map("{:.9f}".format)
        }
    if style == "clock number" and not time.second.any():
        return {
            f"date{heading}": time.strftime("%Y-%m-%d"),
            "time": time.strftime(rng.choice(["%H%M", "%H%M%S", "%H%M" if time.minute.any() else "%H"])),
        }
    return {
        rng.choice(["time", "Date/Time", "时间", "timestamp"]) + heading: time.strftime(
            rng.choice(STAMPS).replace("%S", f"%S{fraction}")
        )
        + in_cell
    }


def written(rng):
    """The file, and the times and heights that it holds."""
    layout = rng.choice(["wide", "wide", "long", "turned", "series", "parameters"])
    hours, in_title, heading, in_cell = rng.choice([z for z in ZONES if layout != "turned" or not z[2]])
    density, code, titles = inputs.densities(8), rng.choice(CODES), [rng.choice(TITLES), in_title]
    utc, hm0 = inputs.hours(8, inputs.START + pd.Timedelta(hours=9)), inputs.heights(density)
    if layout == "series":
        frame = inputs.series_frame(8, 1.0, utc[0])
        rows, utc, hm0, values = (
            pd.DatetimeIndex(frame["time"]),
            utc[:1],
            np.array([inputs.HM0]),
            frame["elevation"].to_numpy(),
        )
    else:
        rows, values = (
            utc.repeat(inputs.FREQ.size) if layout == "long" else utc,
            hm0.copy() if layout == "parameters" else density,
        )
        hm0[3] = np.nan
    times = time_columns(rng, rows + pd.Timedelta(hours=hours), heading, in_cell, as_one=layout == "turned")
    unit, factor = rng.choice([*(LENGTHS if values.ndim == 1 else DENSITIES).items()])
    freq, axis = inputs.FREQ, rng.choice(["Hz", "Hz", "rad/s"])
    if values.ndim == 2 and axis == "rad/s":
        freq, unit, factor = 2 * np.pi * freq, "m2 s/rad", 0.5 / np.pi
    cells = np.char.mod("%.6g", values * factor).astype(object)
    cells[3] = code
    spelling = (
        rng.choice(["{} ({})", "{} [{}]", "{} {}", "{}_{}", "title"])
        if layout in {"series", "parameters", "long"}
        else "title"
    )
    name = rng.choice(
        {
            "series": ["elevation", "Water level", "波面"],
            "parameters": ["Hs", "Significant wave height", "有效波高"],
        }.get(layout, ["density"])
    )
    name, titles = (
        (name, [*titles, f"{rng.choice(['Unit:', 'units =', '单位：'])} {unit}"])
        if spelling == "title"
        else (spelling.format(name, unit), titles)
    )
    if layout == "wide":
        columns = times | {
            f"{f:.6g}" + f" {axis}" * (axis != "Hz"): column for f, column in zip(freq, cells.T, strict=True)
        }
    elif layout == "turned":
        columns = {f"frequency ({axis})": freq} | dict(zip(*times.values(), cells, strict=True))
    else:
        columns = (
            times
            | ({f"frequency ({axis})": np.tile(freq, 8)} if layout == "long" else {})
            | {name: cells.ravel()}
        )
    text = "".join(f"{title}\n" for title in titles if title) + pd.DataFrame(columns).to_csv(
        index=False, sep=rng.choice(",;\t")
    )
    return (
        text.replace("\n", rng.choice(["\n", "\r\n"])).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])),
        utc,
        hm0,
    )


def outcome(seed, folder):
    """Nothing for the clean result, or else the message. A wrong result fails."""
    content, utc, hm0 = written(random.Random(seed))
    try:
        records = twinsea.read(inputs.save(folder / "sea.csv", content))
    except twinsea.InputError as error:
        return str(error)
    np.testing.assert_array_equal(records["time"], utc, err_msg=f"seed {seed}")
    np.testing.assert_allclose(
        records["hm0"], hm0, rtol=0.02 if len(utc) == 1 else 1e-4, err_msg=f"seed {seed}"
    )
    return ""


def test_every_spelling_gives_the_clean_result_or_names_its_cause(tmp_path):
    messages = [message for seed in range(200) if (message := outcome(seed, tmp_path))]
    assert all("input." in message and UNEXPECTED not in message for message in messages), messages
    assert len(messages) <= 10, messages

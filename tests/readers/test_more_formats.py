"""Containers, more buoys, models and parameters: on simulated files with known truth, and on real ones."""

import re

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support import inputs
from tests.support import more_inputs as more
from tests.support.inputs import save
from tests.support.real import real
from tests.support.runs import run
from twinsea.ingest.read_task import UNEXPECTED

FILES = more.TEXTS | more.BINARIES


def read(path, **settings):
    return twinsea.read(path, {"input": {"station": more.STATIONS.get(path.name)} | settings})


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_its_times_heights_and_directions(tmp_path, name):
    records = read(save(tmp_path / name, FILES[name]()))
    expected = more.HM0 if records.sizes["time"] > 1 else [inputs.HM0]
    np.testing.assert_array_equal(records["time"], inputs.hours(len(expected)))
    np.testing.assert_allclose(records["hm0"], expected, rtol=0.015)
    direction = records["dir_mean"].fillna(records["dir_peak"])
    if name.startswith(("a.z", "a.t", "a.x", "a.o", "b{", "Szz", "2018")):
        assert direction.isnull().all()
    else:
        np.testing.assert_allclose(direction, 67.5 if name == "参数.csv" else more.FROM, atol=1)
    assert records["modelled"].all() == name.startswith(("ww3", "swan", "era5"))


def with_separator(text, separator, decimal="."):
    """As a spreadsheet saves the lines that are rows of numbers."""
    is_row = re.compile(r"[-+\d.,\sEenaI]+|SPECA.*|#?YY.*").fullmatch
    return (
        "\n".join(
            re.sub(r"[ ,\t]+", separator, line.strip()).replace(".", decimal) if is_row(line) else line
            for line in text.splitlines()
        )
        + "\n"
    )


RESAVED = {
    "UTF-16": lambda text: text.encode("utf-16"),
    "BOM and CR": lambda text: text.replace("\r\n", "\n").replace("\n", "\r").encode("utf-8-sig"),
    "GBK": lambda text: text.encode("gbk"),
    "commas": lambda text: with_separator(text, ","),
    "tabs": lambda text: with_separator(text, "\t"),
    "semicolons and decimal commas": lambda text: with_separator(text, ";", ","),
}
OLDER = {
    "a.txt": inputs.ndbc,
    "a.data_spec": inputs.ndbc_realtime,
    "a.wap": inputs.wap,
    "a.wad": inputs.wad,
    "a.nmea": inputs.nmea,
    "b}2018-01-13T00h00Z.raw": inputs.datawell_raw,
    "b}2018-01-13T00h00Z.spt": inputs.datawell_spt,
    "spotter.csv": inputs.spotter_spectra,
    "displacement.csv": inputs.spotter_displacement,
}


@pytest.mark.parametrize("name", more.TEXTS | OLDER)
def test_a_text_saved_in_another_way_is_read_the_same_or_refused(tmp_path, name):
    text = (more.TEXTS | OLDER)[name]()
    clean, refused = read(save(tmp_path / name, text), time_zone="+3" * (name != "参数.csv") or None), {}
    for way, resave in RESAVED.items():
        try:
            records = read(save(tmp_path / name, resave(text)), time_zone="+3" * (name != "参数.csv") or None)
        except twinsea.InputError as error:
            refused[way] = str(error)
        else:
            np.testing.assert_array_equal(records["time"], clean["time"], err_msg=way)
            np.testing.assert_allclose(records["hm0"], clean["hm0"], err_msg=way)
    assert not refused.keys() & {"UTF-16", "BOM and CR", "GBK"}
    assert not any(UNEXPECTED in message for message in refused.values())


def test_a_file_of_several_points_lists_them_and_land_is_no_calm_sea(tmp_path):
    path = save(tmp_path / "grid.nc", more.era5_parameters())
    for station, message in (
        (None, "1 at 33,121.5; 2 at 33,121"),
        ("2", "land or ice"),
        ("40,121", "km from"),
    ):
        with pytest.raises(twinsea.InputError, match=message):
            read(path, station=station)


def test_model_output_says_so_wherever_it_shows(tmp_path):
    results = run(
        save(tmp_path / "a.spec", more.wavewatch_text()), tmp_path / "out", report={"enabled": True}
    )
    assert all(set(pd.read_csv(path)["origin"]) <= {"model output"} for path in results.out.glob("*.csv"))
    assert "Model output." in (results.out / "report.html").read_text()
    assert "model output" in twinsea.open_records(results.out).attrs["title"]
    assert results.records["system_count"].notnull().all()
    assert results.records["hm0_low"].isnull().all(), "a model has no sampling noise"


def test_wind_and_current_of_another_file_join_by_time(tmp_path):
    save(tmp_path / "waves.txt", inputs.ndbc())
    time = pd.date_range(inputs.START + pd.Timedelta(minutes=2), periods=60, freq="10min")
    wind = save(
        tmp_path / "met.csv",
        pd.DataFrame(
            {"time": time, "wind speed (kn)": np.arange(60), "direction": 200, "Current (cm/s)": 50}
        ),
    )
    records = twinsea.read(tmp_path)
    np.testing.assert_allclose(records["wind_speed"][:10], np.arange(0, 60, 6) * 0.514444, rtol=1e-5)
    assert (records["wind_direction"][0], records["current_speed"][0]) == (200, 0.5)
    assert records["wind_speed"][11:].isnull().all()
    assert records["dir_mean"].isnull().all()
    with pytest.raises(twinsea.InputError, match="wind or current but no waves"):
        twinsea.read(wind)


def test_companions_are_found_within_an_archive_and_a_bomb_is_refused(tmp_path):
    records = twinsea.read(
        save(tmp_path / "a.zip", more.zipped({"d/a.wap": inputs.wap(), "d/A.WAS": inputs.was()}))
    )
    np.testing.assert_array_equal(records["efth"], inputs.densities())
    with pytest.raises(twinsea.InputError, match="unpacks to more than the limit"):
        twinsea.read(save(tmp_path / "b.zip", more.zipped({"a.txt": "\n" * 70_000_000})))


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"GRIB\0\0\0\2" + bytes(99), "grib_to_netcdf"),
        (b"MATLAB 5.0 MAT-file" + bytes(200), "MATLAB"),
        (b"<!DOCTYPE html>\n<p>404</p>", "failed download"),
    ],
)
def test_a_file_that_we_do_not_read_is_named_with_the_way_in(tmp_path, content, reason):
    with pytest.raises(twinsea.InputError, match=reason):
        twinsea.read(save(tmp_path / "a.dat", content))


# The first record's height and direction, from the provider or from wavespectra.
REAL = {
    "spotter/0235_SPC.CSV": (1.174, None),
    "spotter/spot30857c.zip": (0.135, None),
    "spotter/spotter_20180214.json": (1.62, 349.2),
    "waves4/brisbane_4183{0xF20}2020-02.csv.gz": (1.06, None),
    "waves4/brisbane_4183{0xF25}2020-02.csv.gz": (1.06, 89.8),
    "triaxys/triaxys.DIRSPEC": (3.414, 231),
    "triaxys/triaxys.NONDIRSPEC": (3.435, None),
    "models/ww3file.nc": (0.743, 210),
    "models/W001933N55743_201605.nc": (0.706, 23.9),
    # wavespectra takes the step between directions as the rounded 0.17, not 2π/36.
    "models/ww3station.spec": (1.142 * np.sqrt(2 * np.pi / 36 / 0.17), 113),
    "models/swanfile.spec": (1.719, 250.2),
    "models/P1.SP1": (1.602, 299),
    "models/swanfile.nc": (0.203, 292),
    "models/era5file.nc": (4.6, 15),
    "parameters/46097h201908qc.txt.gz": (1.07, 295),
    "parameters/IR_201511_TS_MO_61198.nc": (2.11, 70),
    "parameters/BOM_20240301_CAPE-SORELL_RT_WAVE-PARAMETERS_monthly.nc": (3.07, 232),
    "parameters/single_year_hindcast_multiparam.csv": (2.484, 15.1),
    "long/A.txt.gz": (0.2845, None),
    "long/example_weather.csv.gz": (0.59, None),
}


@pytest.mark.parametrize("name", REAL)
def test_real_files_give_their_reference(name):
    first = read(real(name), station="1", start="2020-01-01" if name.endswith("SP1") else None).isel(time=0)
    hm0, direction = REAL[name]
    assert first["hm0"] == pytest.approx(hm0, rel=0.01)
    assert direction is None or first["dir_mean"].fillna(first["dir_peak"]) == pytest.approx(
        direction, abs=0.6
    )


def test_rows_with_a_height_but_no_spectrum_are_records():
    records = read(real("spotter/SPOT-30897C_2024-02-29_2024-03-02_download.csv"))
    assert (records.sizes["time"], records["efth"][:, 0].count(), records["hm0"].max()) == (90, 40, 4.68)

"""Tables of parameters, as hindcast providers and surveyors head them."""

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support import inputs
from tests.support.inputs import save

TIME = pd.date_range("2021-01-13", periods=30, freq="h")
RISE = 1 + np.arange(30) / 100


def first_record(tmp_path, columns, title=""):
    table = pd.DataFrame({"time": TIME} | columns)
    return twinsea.read(save(tmp_path / "a.csv", title + table.to_csv(index=False))).isel(time=0)


@pytest.mark.parametrize(
    ("headed", "expected"),
    [
        ({"Sign. Wave Height [m]": 2, "Wind speed at 10m [m/s]": 8}, {"hm0": 2, "wind_speed": 8}),
        ({"Hs_swell": 1, "Hs_total": 2, "Tp_swell": 13, "Tp_total": 7}, {"hm0": 2, "tp": 7}),
        (
            {"W10": 8, "D10": 200, "HS": 2, "DIRM": 120},
            {"wind_speed": 8, "wind_direction": 200, "dir_mean": 120},
        ),
        ({"hs": 2, "wind_speed_100m": 10, "wind_speed_10m": 8}, {"wind_speed": 8}),
        ({"hs": 2, "wind speed (100 m)": 10, "wind speed (10 m)": 8}, {"wind_speed": 8}),
        ({"有效波高": 2, "100米风速": 10, "10米风速": 8}, {"wind_speed": 8}),
        ({"hs": 2, "Dir (Cartesian)": 40}, {"dir_mean": np.nan}),
        ({"hs": 2, "wind (Beaufort)": 4}, {"hm0": 2, "wind_speed": np.nan}),
    ],
    ids=str,
)
def test_each_column_gives_its_own_quantity(tmp_path, headed, expected):
    record = first_record(tmp_path, {name: value * RISE for name, value in headed.items()})
    assert {name: record[name].item() for name in expected} == pytest.approx(expected, nan_ok=True)


def test_units_typed_into_the_cells_are_used(tmp_path):
    typed = {"Hs": (150, " cm"), "Tp": (8, "s"), "wind": (10, " kn"), "MWD": (120, "°")}
    record = first_record(
        tmp_path, {n: [f"{v:.1f}{unit}" for v in size * RISE] for n, (size, unit) in typed.items()}
    )
    found = record[["hm0", "tp", "wind_speed", "dir_mean"]].to_array()
    np.testing.assert_allclose(found, [1.5, 8, 5.144, 120], rtol=1e-3)


@pytest.mark.parametrize(
    ("title", "hours"),
    [
        ("latitude,utc_offset_seconds,timezone,timezone_abbreviation\n32.5,28800,Asia/Shanghai,GMT+8\n\n", 8),
        ("latitude,utc_offset_seconds,timezone,timezone_abbreviation\n54.5,3600,Europe/Berlin,CET\n\n", 1),
        ("latitude,longitude,utc_offset_seconds,timezone\n54.5,3,0,GMT\n\n", 0),
        ("Station,Latitude,Time Zone\nA,40.1,-5\n", -5),
        ("# UTC offset: +8\n", 8),
        ("# UTC offset (hours) = 10\n", 10),
        ("# Offset from UTC: -03:30\n", -3.5),
        ("# GMT offset (minutes): 330\n", 5.5),
        ("Timezone offset: 8\n", 8),
        ("Time: 8 hours ahead of UTC\n", 8),
        ("Time base: GMT minus 4\n", -4),
        ("Asia/Shanghai\n", 8),
        ("台灣時間\n", 8),
        ("Times in UTC; add 8 h for local time\n", 0),
        ("A value every 1 h, UTC\n", 0),
    ],
)
def test_an_offset_from_utc_is_not_taken_for_utc(tmp_path, title, hours):
    assert first_record(tmp_path, {"hs": RISE}, title)["time"] == TIME[0] - pd.Timedelta(hours=hours)


@pytest.mark.parametrize("title", ["UTC = local time - 8 h\n", "Time: local, add 5 hours for UTC\n"])
def test_a_sum_that_leads_to_utc_is_asked_about(tmp_path, title):
    with pytest.raises(twinsea.InputError, match=r"input\.time_zone"):
        first_record(tmp_path, {"hs": RISE}, title)


def test_a_forecasts_time_is_its_valid_time(tmp_path):
    table = pd.DataFrame({"issue time": TIME[0] - pd.Timedelta("6h"), "valid time": TIME, "hs": RISE})
    np.testing.assert_array_equal(twinsea.read(save(tmp_path / "a.csv", table))["time"], TIME)


def test_an_empty_band_is_left_out_at_the_end_and_named_in_the_middle(tmp_path):
    frame = inputs.spectra_frame()
    ended, holed = frame.copy(), frame.copy()
    ended.iloc[:, -1] = holed.iloc[:, 9] = np.nan
    whole = twinsea.read(save(tmp_path / "a.csv", frame))
    np.testing.assert_allclose(twinsea.read(save(tmp_path / "b.csv", ended))["efth"], whole["efth"][:, :-1])
    with pytest.raises(twinsea.InputError, match=f"{frame.columns[9]}.* has no number"):
        twinsea.read(save(tmp_path / "c.csv", holed))


@pytest.mark.parametrize(
    ("headings", "quantity"),
    [
        ("wind_speed,dir_mean", "dir_mean"),
        ("wind_speed_mean,dir_mean", "wind_direction"),
        ("wind_speed,Direction", "wind_direction"),
    ],
)
def test_our_own_name_for_the_waves_direction_holds_after_a_wind(tmp_path, headings, quantity):
    rows = [f"2020-01-01T0{hour}:00Z,1.{hour},{5 + hour},{200 + hour}" for hour in range(4)]
    (tmp_path / "a.csv").write_text("\n".join([f"time,hm0,{headings}", *rows, ""]))
    assert twinsea.read(tmp_path / "a.csv")[quantity].values.tolist() == [200, 201, 202, 203]

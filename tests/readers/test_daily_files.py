"""What shows only when one file of a series is unlike the others."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support.inputs import save
from tests.support.runs import run
from tests.support.sea import SEA, SERIAL, read, rows_of

SENSORS = "time,Hs (m),Wind speed 10m (m/s),Wind speed 100m (m/s),Surface current speed,Bottom current speed"


def day(number, header, cells):
    rows = [f"2020-01-0{number} {hour:02}:00,{cells}" for hour in range(3)]
    return save(Path(f"days/{number}.csv"), "\n".join([header, *rows, ""]))


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("days").mkdir()


def test_a_dead_sensors_day_does_not_take_another_sensors_values():
    day(1, SENSORS, "1.2,10,14,1.1,0.3")
    day(2, SENSORS, "1.2,,14,,0.3")
    day(3, SENSORS, "1.2,11,,1.2,")
    records = twinsea.read("days", SERIAL)
    np.testing.assert_allclose(records["wind_speed"], np.repeat([10, np.nan, 11], 3))
    np.testing.assert_allclose(records["current_speed"], np.repeat([1.1, np.nan, 1.2], 3))


def test_a_column_that_no_file_fills_gives_way_unless_a_setting_names_it():
    path = day(2, SENSORS, "1.2,,14,,0.3")
    np.testing.assert_allclose(read(path)["wind_speed"], 14)
    assert read(path, columns={"wind_speed": "Wind speed 10m (m/s)"})["wind_speed"].isnull().all()


def test_a_unit_and_a_zone_that_are_assumed_against_other_files_get_warnings(caplog):
    day(1, "time (UTC+8),Hs (ft)", "3.1")
    day(3, "time,Hs", "3.1")
    twinsea.read("days", SERIAL)
    assert re.search(r"3.csv: m is assumed for 'Hs', but \S+1.csv states ft", caplog.text)
    assert re.search(r"3.csv: UTC is assumed for 'time', but \S+1.csv states UTC\+8", caplog.text)


def test_the_wind_of_a_day_without_waves_is_not_called_unused(caplog):
    for number, cells in enumerate(["1.2,10", ",11", "1.3,12"], 1):
        day(number, "time,Hs (m),Wind speed (m/s)", cells)
    twinsea.read("days", SERIAL)
    assert "is not used" not in caplog.text


def test_a_day_with_only_its_header_is_told_so(caplog):
    day(1, "time,Hs (m)", "1.2")
    save(Path("days/2.csv"), "time,Hs (m)\n")
    twinsea.read("days", SERIAL)
    assert "2.csv is left out: it has a header but no rows" in caplog.text


def test_a_row_that_has_lost_a_cell_is_counted_and_not_read(caplog):
    lines = ("time,Hs (m),Tp (s),Wind speed (m/s)\n" + rows_of("hm0", "tp", "wind_speed")).split("\n")
    lines[3] = f"{SEA.index[2]},1.7,14.1"
    records = read(Path("a.csv"), "\n".join(lines))
    np.testing.assert_array_equal(records["time"], SEA.index.delete(2))
    assert "rows with too few cells: 1, first at line 4" in caplog.text


def test_a_writer_that_leaves_out_empty_last_cells_loses_no_row():
    lines = rows_of("hm0", "tp", "wind_speed").split("\n")
    lines[10:40] = [line.rpartition(",")[0] for line in lines[10:40]]
    records = read(Path("a.csv"), "\n".join(["time,Hs (m),Tp (s),Wind speed (m/s)", *lines]))
    np.testing.assert_allclose(records["tp"], SEA.tp, atol=0.006)


def test_spectra_take_the_depth_of_their_parameters_and_a_dispute_gets_a_warning():
    spectra = twinsea.simulated_spectra(days=1)
    spectra["efth"].to_pandas().to_csv("days/spectra.csv")
    table = spectra["efth"].integrate("freq").to_pandas().pow(0.5).mul(4).round(2).to_frame("Hs (m)")
    table.iloc[5] += 2
    table.assign(**{"Water depth (m)": 31.5}).to_csv("days/parameters.csv")
    results = run("days", "out")
    np.testing.assert_allclose(results.records["dpt"], 31.5)
    assert any(text.startswith("1 records are in the input twice") for text in results.summary["warnings"])


def test_many_short_rows_whose_values_belong_further_right_are_not_read(caplog):
    cells = ["1.21,14.2,0.5", "1.25,0.4", "1.22,15.1,0.5", "1.27,0.6", "1.24,15.3,0.7"]
    rows = [f"{time},{row}\n" for time, row in zip(SEA.index, cells, strict=False)]
    records = read(Path("a.csv"), "time,Hs (m),Wind speed (m/s),Current speed (m/s)\n" + "".join(rows))
    np.testing.assert_allclose(records["wind_speed"], [14.2, 15.1, 15.3])
    assert "rows with too few cells: 2, first at line 3" in caplog.text


@pytest.mark.parametrize("code", ["9.99", "9.9"])
def test_a_day_of_one_code_is_no_storm(code):
    for number, hm0 in enumerate(["1.2", code, "1.3"], 1):
        day(number, "time,Hs (m),Tp (s)", f"{hm0},9.9")
    records = twinsea.read("days", SERIAL)
    assert records["hm0"].max() == 1.3
    np.testing.assert_allclose(records["tp"].dropna("time"), 9.9)


@pytest.mark.parametrize("ending", ["1", "15."])
def test_a_file_that_is_cut_within_its_last_number_loses_that_row(caplog, ending):
    cells = ["1.21,14.2", "1.25,14.85", "1.22,15.1", f"1.27,{ending}"]
    rows = [f"{time},{row}" for time, row in zip(SEA.index, cells, strict=False)]
    records = read(Path("a.csv"), "\n".join(["time,Hs (m),Wind speed (m/s)", *rows]))
    np.testing.assert_allclose(records["wind_speed"], [14.2, 14.85, 15.1])
    assert "lines cut short: 1, first at line 5" in caplog.text


def spectrum_file(hour, freq):
    density = twinsea.models.jonswap(freq, hs=1.7, tp=9)
    rows = [f"2020-01-01 {hour:02}:00,{f:.4f},{s:.5f}\n" for f, s in zip(freq, density, strict=True)]
    return save(Path(f"days/{hour}.csv"), "time,frequency (Hz),density (m2/Hz)\n" + "".join(rows))


WAVERIDER = np.r_[np.arange(25, 101, 5) / 1000, np.arange(11, 59) / 100]


@pytest.mark.parametrize("damaged", [WAVERIDER[:18], np.delete(WAVERIDER, [16, 17])], ids=["cut", "holed"])
def test_a_spectrum_that_lacks_the_other_files_bands_is_left_out(caplog, damaged):
    for hour, freq in enumerate([WAVERIDER, damaged, WAVERIDER]):
        spectrum_file(hour, freq)
    np.testing.assert_allclose(twinsea.read("days", SERIAL)["hm0"], [1.7, 1.7], rtol=0.02)
    assert f"1.csv is left out: its spectrum has only {damaged.size} of the 64 bands" in caplog.text


def test_a_grid_that_is_only_near_a_published_one_keeps_its_own_frequencies():
    np.testing.assert_allclose(read(spectrum_file(0, WAVERIDER + 0.001))["freq"], WAVERIDER + 0.001)


def test_a_file_without_the_preferred_sensors_column_gives_none_but_keeps_a_shared_direction(caplog):
    day(1, "time,Hs,Surface current speed,Current direction,Bottom current speed", "1.2,0.9,90,0.2")
    day(2, "time,Hs,Current direction,Bottom current speed", "1.2,95,0.3")
    records = twinsea.read("days", SERIAL)
    np.testing.assert_allclose(records["current_speed"], np.repeat([0.9, np.nan], 3))
    np.testing.assert_allclose(records["current_direction"], np.repeat([90, 95], 3))
    assert "2.csv: it has no 'Surface current speed'" in caplog.text


def test_winds_at_two_heights_in_two_files_get_a_warning(caplog):
    day(1, "time,Hs,Wind speed 10m", "1.2,10")
    day(2, "time,Hs,Wind speed 100m", "1.2,14")
    twinsea.read("days", SERIAL)
    assert "are read as one series" in caplog.text


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y"])
def test_daily_files_take_the_order_of_day_and_month_from_their_siblings(form):
    days = pd.date_range("2023-01-02", "2023-01-13")
    for date in days:
        save(Path(f"days/{date:%Y%m%d}.csv"), f"time,Hs\n{date:{form}} 00:00,1.2\n{date:{form}} 01:00,1.3\n")
    np.testing.assert_array_equal(twinsea.read("days", SERIAL)["time"][::2], days)


def test_a_day_without_heights_is_counted(caplog):
    day(1, "time,Hs (m),Wind speed (m/s)", "1.2,10")
    day(2, "time,Hs (m),Wind speed (m/s)", ",25")
    twinsea.read("days", SERIAL)
    assert "2.csv: rows with no wave height: 3" in caplog.text


def test_a_tide_that_peaks_at_99_keeps_its_peaks(caplog):
    speeds = [99, 91, 61, 20, 34, 74, 99, 98, 74, 30, 25, 70, 99, 90, 60, 20, 35, 75, 99, 97, 70, 30, 20, 65]
    rows = [f"20230113{hour:02},1.2,{speed}\n" for hour, speed in enumerate(speeds)]
    records = read(Path("a.csv"), "time,Hs (m),Current speed (cm/s)\n" + "".join(rows))
    np.testing.assert_allclose(100 * records["current_speed"], speeds)
    assert not caplog.text

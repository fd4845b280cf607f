"""Each column, unit and zone of a table is used, known to be irrelevant, or asked about."""

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support import inputs
from tests.support.inputs import save
from tests.support.runs import run

HEIGHTS = inputs.heights(inputs.densities())


def spectra(**leading):
    return pd.concat(
        [pd.DataFrame(leading, index=range(30)), inputs.spectra_frame().drop(columns="time")], axis=1
    )


TIME = inputs.hours(30)
QUESTIONS = {
    "an unclear zone": (
        spectra(**{"time (CST)": TIME + pd.Timedelta(hours=8)}),
        "time_zone",
        {"time_zone": "+8"},
    ),
    "local time": (
        spectra(**{"local time": TIME + pd.Timedelta(hours=1)}),
        "time_zone",
        {"time_zone": "Europe/Oslo"},
    ),
    "hours from a start": (
        spectra(time=np.arange(30)),
        "time_unit",
        {"time_unit": "h", "start": "2018-01-13"},
    ),
    "an unnamed hour": (
        spectra(date=TIME.date, slot=TIME.hour),
        "columns.time",
        {"columns": {"time": ["date", "slot"]}},
    ),
    "two stations": (
        pd.concat([spectra(buoy="N", time=TIME), spectra(buoy="S", time=TIME).replace(0, 1)]),
        "station",
        {"station": "n"},
    ),
    "flags of 0 and 1": (
        pd.DataFrame({"time": TIME, "Hs": HEIGHTS, "QC": np.arange(30) % 2}),
        "good_flags",
        {"good_flags": [0]},
    ),
    "two heights": (
        pd.DataFrame({"time": TIME, "Hs 1": 1.0, "Hs 2": HEIGHTS}),
        "columns.hm0",
        {"columns": {"hm0": "Hs 2"}},
    ),
    "centimetres unsaid": (pd.DataFrame({"time": TIME, "Hs": 100 * HEIGHTS}), "units", {"units": "cm"}),
}


@pytest.mark.parametrize("case", QUESTIONS)
def test_what_cannot_be_settled_is_asked_and_the_answer_gives_the_clean_result(tmp_path, case):
    table, setting, answer = QUESTIONS[case]
    path = save(tmp_path / "a.csv", table)
    with pytest.raises(twinsea.InputError, match=rf"input\.{setting}"):
        twinsea.read(path)
    records = twinsea.read(path, {"input": answer})
    np.testing.assert_array_equal(records["time"], TIME)
    np.testing.assert_allclose(records["hm0"], HEIGHTS)


def test_a_stated_zone_beats_the_stations_and_every_output_says_how_the_file_was_read(cli, tmp_path):
    table = pd.DataFrame({"Date": TIME.date, "Hour": TIME.hour, "Hs [cm]": 100 * HEIGHTS, "Battery": 12.1})
    path = save(tmp_path / "a.csv", "Times in UTC\n" + table.to_csv(index=False))
    results = run(path, tmp_path / "out", station={"utc_offset": 8}, report={"enabled": True})
    how = results.summary["inputs"][0]["read_as"]
    assert results.summary["first"] == "2018-01-13T00:00:00Z"
    assert (how["time"], how["zone"], how["ignored"]) == (
        ["Date", "Hour"],
        {"value": "UTC", "from": "title"},
        ["Battery"],
    )
    for text in (cli("inspect", path).text, (results.out / "report.html").read_text()):
        assert all(
            words in text for words in ("time from Date, Hour", "from the title", "in cm", "ignored: Battery")
        )


def test_a_repeated_summer_hour_is_told_by_the_order_of_the_rows(tmp_path):
    utc = inputs.hours(30, "2018-10-27T12:00")
    local = utc.tz_localize("UTC").tz_convert("Europe/Berlin").tz_localize(None)
    records = twinsea.read(
        save(tmp_path / "a.csv", spectra(time=local)), {"input": {"time_zone": "Europe/Berlin"}}
    )
    np.testing.assert_array_equal(records["time"], utc)


def test_rows_that_share_a_time_but_differ_are_no_repeats(tmp_path):
    results = run(
        save(tmp_path / "a.csv", pd.DataFrame({"time": TIME[np.r_[0:29, 5]], "Hs": np.r_[HEIGHTS[:29], 3]})),
        tmp_path / "out",
    )
    assert (results.summary["conflicts"], results.summary["duplicates"]["repeated"]) == (1, 0)
    assert results.records["qc_flag"][5] == 3
    twins = [save(tmp_path / f"{n}.txt", inputs.ndbc(density=n * inputs.densities())) for n in (1, 2)]
    with pytest.raises(twinsea.InputError, match="two stations"):
        twinsea.read(twins)


def test_bursts_take_their_times_from_names_and_never_all_from_one_start(tmp_path):
    seconds = np.arange(1200) / 2
    for name in ("2018-01-13_06h00", "2018-01-13_07h00"):
        save(tmp_path / f"{name}.csv", pd.DataFrame({"t [s]": seconds, "eta": inputs.elevation(seconds)}))
    np.testing.assert_array_equal(twinsea.read(tmp_path)["time"], TIME[6:8])
    with pytest.raises(twinsea.InputError, match="would begin together"):
        twinsea.read(tmp_path, {"input": {"start": "2018-01-13"}})


def test_a_burst_in_each_row(tmp_path):
    table = pd.DataFrame(
        [100 * inputs.elevation(np.arange(1024) / 2)] * 2, columns=[f"s{n}" for n in range(1024)]
    )
    table.insert(0, "time", TIME[:2])
    records = twinsea.read(
        save(tmp_path / "a.csv", "Sampling rate: 2 Hz, unit: cm\n" + table.to_csv(index=False))
    )
    np.testing.assert_allclose(records["hm0"], [inputs.HM0] * 2, rtol=0.02)


@pytest.mark.parametrize("dates", ["%Y-%m-%dT%H:%M:%S.%f", "%d/%m/%Y %H:%M:%S.%f"])
@pytest.mark.parametrize("megabytes", [0.3, 2])
def test_how_a_long_text_is_sliced_changes_nothing(tmp_path, dates, megabytes):
    frame = inputs.series_frame(24 * 60, 1.0, inputs.START - pd.Timedelta(hours=13.2)).drop(
        range(30_000, 33_000)
    )
    lines = frame.assign(time=frame["time"].dt.strftime(dates)).to_csv(index=False).split("\n")
    lines[70_000] += ",7"
    path = save(tmp_path / "a.csv", "\n".join(lines))
    whole, sliced = (
        run(path, tmp_path / str(size), engine={"slice_megabytes": size}, studies={"enabled": False})
        for size in (99, megabytes)
    )
    assert sliced.summary["stages"]["ingest"]["tasks"] > 4 > whole.summary["stages"]["ingest"]["tasks"]
    assert sliced.records.identical(whole.records)
    assert sliced.summary["inputs"] == whole.summary["inputs"]
    assert "first at line 70001" in sliced.summary["inputs"][0]["defects"][0]
    assert whole.records.sizes["time"] == 49


def test_daily_files_give_the_records_of_the_whole_series(tmp_path):
    frame, config = inputs.series_frame(18 * 60, 1.0), {"station": {"name": "a"}}
    parts = [
        save(tmp_path / f"{n}.csv", frame[slice(*cut)])
        for n, cut in enumerate([(0, 25_000), (25_000, 26_000), (26_000, None)])
    ]
    assert twinsea.read(parts, config).identical(twinsea.read(save(tmp_path / "whole.txt", frame), config))

"""Readings that are coarse, frozen or rejected never pass silently for good hours."""

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support.inputs import save
from tests.support.runs import run
from tests.support.series import parameters
from tests.support.work import JONSWAP, ask, directional, whole


def coarse_flow(column, minutes=0):
    """Hourly waves, and a flow that is read every 6 h."""
    time = pd.date_range("2020", periods=24 * 10 + 1, freq="h")
    waves = pd.DataFrame({"time": time, "Hs": 1 + np.sin(np.arange(time.size) / 9) / 5})
    speeds = np.resize([1.1, 1.15, 2.5, 1.1], time[::6].size)
    return waves, pd.DataFrame({"time": time[::6] + pd.Timedelta(minutes=minutes), column: speeds})


@pytest.mark.parametrize("flow", ["wind", "current"])
@pytest.mark.parametrize("case", ["same file", "own file", "off the hour"])
def test_hourly_waves_leave_the_answer_of_a_coarse_flow_as_it_is(tmp_path, caplog, flow, case):
    waves, readings = coarse_flow(f"{flow} speed", 10 * (case == "off the hour"))
    files = [waves.merge(readings, how="left")] if case == "same file" else [waves, readings]
    paths = [save(tmp_path / f"{n}.csv", one) for n, one in enumerate(files)]
    results = run(paths, tmp_path / "a")
    again = run(results.out / "records.nc", tmp_path / "b")
    with_its_waves = twinsea.read([results.out / "records.nc", save(tmp_path / "waves.csv", waves)])
    assert results.records[f"{flow}_speed"].notnull().all()
    for records in (twinsea.open_records(results.out), again.records, with_its_waves):
        caplog.clear()
        found = whole(ask(records, hours=4, limits={"hm0": 2, flow: 1.2}))
        # From 19 h to 6 h the line between the readings is within the limit, and at 18 h the reading is.
        assert found["workable"] == pytest.approx(131 / 241)
        assert f"for {flow}_speed, records 6 h apart hide the peaks" in caplog.text


def test_readings_beyond_the_waves_ends_bear_on_their_first_and_last_hours(tmp_path):
    waves, winds = coarse_flow("wind speed")
    records = twinsea.read([save(tmp_path / "a.csv", waves[10:-10]), save(tmp_path / "b.csv", winds)])
    states = ask(records, hours=1, limits={"wind": 2.3})["workable_hours"]["state"].tolist()
    assert states[:4] == ["good", "good", "bad", "good"]
    assert states[-4:] == ["good", "bad", "good", "good"]


def squall(heights):
    hm0 = 1 + 0.03 * np.sin(np.arange(600.0))
    hm0[100:110] = [1.3, 1.7, 2.1, 2.5, 2.7, 2.7, 2.5, 2.1, 1.7, 1.3]
    hm0[300 : 300 + len(heights)] = heights
    wind = 5 + np.sin(np.arange(600.0))
    wind[300 : 300 + len(heights)] = 22
    records = twinsea.quality_control(parameters(hm0, wind_speed=wind))
    assert (records["qc_flag"][300 : 300 + len(heights)] == 4).all()
    return records


@pytest.mark.parametrize(
    "job",
    [
        {"hours": 6, "limits": {"hm0": 1.5}},
        {"steps": [{"hours": 3, "limits": {"hm0": 1.5}}, {"hours": 3, "limits": {"hm0": 1.6}}]},
    ],
)
def test_a_rejected_squall_is_not_bridged_into_good_hours(caplog, job):
    hours = ask(squall([2.0, 1.9]), **job)["workable_hours"]
    assert hours["state"][299:303].tolist() == ["good", "unknown", "unknown", "good"]
    assert hours["start"][294:303].tolist() == [1, 0, 0, 0, 0, 0, 0, 0, 1]
    assert "2 h, first at 2018-01-13T12:00:00Z, are unknown rather than good" in caplog.text


@pytest.mark.parametrize(("limits", "state"), [({"hm0": 2.2}, "good"), ({"hm0": 1.5, "wind": 12}, "bad")])
def test_a_rejected_reading_that_decides_nothing_costs_no_known_hour(caplog, limits, state):
    tables = ask(squall([2.0, 1.9]), hours=6, limits=limits)
    assert (tables["workable_hours"]["state"][300], whole(tables)["unknown_hours"]) == (state, 0)
    assert not caplog.messages


def test_a_reading_that_is_no_sea_is_bridged_with_a_warning(caplog):
    assert whole(ask(squall([15]), hours=6, limits={"hm0": 1.5}))["unknown_hours"] == 0
    assert "1 h, first at 2018-01-13T12:00:00Z, count as good" in caplog.text


@pytest.mark.parametrize("heading", ["worst", "hold"])
def test_a_rejected_squall_counts_for_a_motion_too(heading):
    height = 1 + 0.03 * np.sin(np.arange(60.0))
    height[30] = 2
    records = twinsea.quality_control(directional([0] * 60, 0.8, 0.5, density=height[:, None] ** 2 * JONSWAP))
    job = {"hours": 1, "rao": "example-barge.csv", "heading": heading}
    heave = ask(records, limits={"heave": 9}, **job)["motions"]["heave"]
    assert np.isnan(heave[30])
    hours = ask(records, limits={"heave": 1.2 * heave.max()}, **job)["workable_hours"]
    assert (hours["state"][30], hours["start"][29:32].tolist()) == ("unknown", [1, 0, 1])


@pytest.mark.parametrize("flow", ["wind", "current"])
@pytest.mark.parametrize(("hours", "stuck"), [(1, 0), (1, 3.4), (6, 0)])
def test_a_frozen_flow_is_unknown(caplog, flow, hours, stuck):
    at = np.arange(0, 720, hours)
    speed = np.where((at >= 120) & (at < 420), stuck, 6 + np.sin(at))
    records = parameters(np.ones(at.size), hours, **{f"{flow}_speed": speed})
    found = whole(ask(records, hours=12, limits={flow: 4}))
    assert (found["workable"], found["unknown_hours"]) == (0, 299 + hours)
    assert f"{flow}_speed is frozen at one value for 300 h, first at 2018-01-06T00" in caplog.text


def test_a_wind_that_is_always_zero_is_unknown():
    assert whole(ask(parameters(np.ones(100), wind_speed=0), hours=1, limits={"wind": 9}))["known_hours"] == 0


def test_a_wind_frozen_between_the_wave_records_is_unknown(tmp_path):
    waves, _ = coarse_flow("wind speed")
    time = pd.date_range("2020", periods=6 * 240 + 1, freq="10min")
    wind = np.where(time.day.isin([3, 4, 5]), 2, 15 + np.sin(np.arange(time.size)))
    winds = pd.DataFrame({"time": time, "wind speed": wind})
    records = twinsea.read([save(tmp_path / "a.csv", waves), save(tmp_path / "b.csv", winds)])
    assert whole(ask(records, hours=1, limits={"wind": 12}))["workable"] == 0


@pytest.mark.parametrize("case", ["a calm", "whole knots", "daily values", "a gap"])
def test_a_real_wind_is_not_frozen(caplog, case):
    at = np.arange(2400)
    wind = 6 + 2 * np.sin(at / 5)
    if case == "a calm":
        wind[100:140] = 0
    elif case == "whole knots":
        wind = 0.514 * np.round(12 + 3 * np.sin(at / 30))
    elif case == "daily values":
        wind = np.repeat(np.resize([5, 7, 6, 6, 6, 6, 8], 100), 24)
    else:
        wind[100:400] = np.r_[[5] * 10, [np.nan] * 280, [5] * 10]
    ask(parameters(np.ones(at.size), wind_speed=wind), hours=6, limits={"wind": 12})
    assert "frozen" not in caplog.text

"""Readings that are coarse, frozen or rejected never pass silently for good hours."""

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support.inputs import save
from tests.support.runs import run
from tests.support.work import ask, whole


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

"""What must never change an answer, on generated series and jobs with gaps.

That the largest records survive thinning and rounding is in tests/stages/test_storm_peaks.py.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import twinsea
from tests.support import runs
from tests.support.inputs import save
from tests.support.series import parameters, weather
from tests.support.work import FREQ, ask, directional, whole
from twinsea import models
from twinsea.schema.codes import North

STATION = {"latitude": 50, "longitude": 5, "utc_offset": 1}
SEEDS = st.integers(0, 10**6)
SIZE = 24 * 90


@st.composite
def jobs(draw):
    step = st.fixed_dictionaries(
        {
            "hours": st.sampled_from([0.5, 1, 2, 3, 5]),
            "limits": st.fixed_dictionaries({"hm0": st.sampled_from([1.013, 1.307, 1.811])}),
        }
    )
    work_time = st.sampled_from(
        [{}, {}, {"shift": [5, 22]}, {"shift": ["20:30", "13:00"]}, {"daylight": True}]
    )
    return {"steps": draw(st.lists(step, min_size=1, max_size=3))} | draw(work_time)


def gappy(seed):
    """From April to June, with gaps that are bridged, short and long."""
    rng = np.random.default_rng(seed)
    hm0 = weather(SIZE, seed)
    for hours in (1, 2, 3, 6, 20, 100):
        at = rng.integers(10, SIZE - 110)
        hm0[at : at + hours] = np.nan
    return hm0


def answer(hm0, job, **columns):
    return ask(parameters(hm0, start="2018-03-31T23:00", **columns), station=STATION, **job)


def assert_same_tables(found, expected):
    for name in ("workability", "workability_by_month_of_year", "workable_hours"):
        pd.testing.assert_frame_equal(found[name], expected[name])


@given(SEEDS, jobs())
def test_a_limit_that_always_holds_changes_nothing_where_it_is_known(seed, job):
    hm0, names = gappy(seed), ["workable", "start_share_known"]
    plain = answer(hm0, job)["workability"]
    with_wind = job | {"limits": {"wind": 12}}
    wind = 5 + np.sin(np.arange(SIZE))
    pd.testing.assert_frame_equal(answer(hm0, with_wind, wind_speed=wind)["workability"][names], plain[names])

    # April's last windows reach a day into May.
    partly = answer(hm0, with_wind, wind_speed=np.where(np.arange(SIZE) < 24 * 31, wind, np.nan))[
        "workability"
    ]
    for name in names:
        assert partly[name][0] == pytest.approx(plain[name][0], nan_ok=True)
        assert np.isnan(partly[name][2])
        assert not partly[name].iloc[-1] < partly[name][:-1].min()
        assert not partly[name].iloc[-1] > partly[name][:-1].max()


@given(SEEDS, jobs(), st.permutations([1, 3, 6]))
def test_a_slow_sea_gives_the_same_answer_at_any_step(seed, job, steps):
    hour = np.arange(24 * 40 + 1)
    hm0 = np.interp(hour, hour[::6], weather(hour.size, seed, noise=0)[::6])
    outage = (hour > 300) & (hour < 300 + 6 * (2 + seed % 20))
    records = parameters(np.where(outage, np.nan, hm0), start="2018-04-10")
    hourly = ask(records, station=STATION, **job)
    changing = np.where(hour < 600, hour % steps[0] == 0, hour % steps[1] == 0)
    for kept in (hour % 3 == 0, hour % 6 == 0, changing):
        assert_same_tables(ask(records.isel(time=kept), station=STATION, **job), hourly)


def eased(job, how):
    *first, last = job["steps"]
    changes = {
        "loosened": {"limits": {"hm0": last["limits"]["hm0"] + 0.3}},
        "shortened": {"hours": max(last["hours"] - 1, last["hours"] % 1 or 1)},
        "paused": {"pausable": True},
    }
    return job | {"steps": [*first, last | changes[how]]}


@given(SEEDS, jobs(), st.sampled_from(["loosened", "shortened", "paused"]))
def test_an_easier_job_has_no_fewer_starts_and_no_longer_waits(seed, job, how):
    hm0 = gappy(seed)
    hard, easy = (answer(hm0, one)["workable_hours"] for one in (job, eased(job, how)))
    assert (easy["start"] >= hard["start"]).all()
    # A lower bound is no wait: the true one may be longer.
    assert not (easy["wait"] > hard["wait"])[hard["wait_is_lower_bound"] == 0].any()


@given(SEEDS, jobs(), st.integers(200, SIZE - 500), st.sampled_from([80, 300, SIZE]))
def test_cutting_a_series_leaves_each_wait_or_marks_it_as_a_lower_bound(seed, job, at, hours):
    hm0 = weather(SIZE, seed)
    cut = hm0.copy()
    cut[at : at + hours] = np.nan
    truth = answer(hm0, job)
    with_gap = answer(cut, job)
    for tables in (with_gap, answer(cut[:at], job)):
        found = tables["workable_hours"].dropna(subset="wait")
        true_wait = truth["workable_hours"]["wait"][found.index]
        assert np.where(
            found["wait_is_lower_bound"], found["wait"] <= true_wait, found["wait"] == true_wait
        ).all()
    shares, true_share = with_gap["workability"], truth["workability"]["start_share"]
    assert not ((shares["start_share"] > true_share) | (shares["start_share_high"] < true_share)).any()


@settings(max_examples=10)
@given(SEEDS, st.floats(0, 360), st.floats(-40, 40), st.sampled_from([None, "best", "worst", "hold"]))
def test_turning_the_waves_with_the_heading_or_with_their_north_changes_no_motion(
    seed, turn, declination, rule
):
    rng = np.random.default_rng(seed)
    ways, bow = rng.uniform(0, 360, 12), rng.uniform(0, 360)
    density = models.jonswap(FREQ, hs=2, tp=rng.uniform(5, 14))

    def motions(waves_turned, bow_turned, north, **station):
        sea = directional(ways + waves_turned, 0.85, 0.55, density=density)
        first = round((bow + bow_turned) % 360, 6)
        heading = (
            {"heading": rule, "heading_range": [first, (first + 100) % 360]} if rule else {"heading": first}
        )
        job = {
            "hours": 3,
            "rao": "example-barge.csv",
            "points": {"tip": [-30, 20]},
            "limits": {"tip_motion": 1},
        }
        tables = ask(sea.assign(north=("time", np.full(12, north))), station=station, **job | heading)
        return tables["motions"][["heave", "roll", "pitch", "tip_motion"]]

    expected = motions(0, 0, North.TRUE)
    np.testing.assert_allclose(motions(turn, turn, North.TRUE), expected, rtol=1e-3)
    magnetic = motions(-declination, 0, North.MAGNETIC, magnetic_declination=declination)
    np.testing.assert_allclose(magnetic, expected, rtol=1e-3)


def table_of(seed):
    time = pd.date_range("2018-04-20", periods=SIZE, freq="h", tz="UTC")
    return pd.DataFrame({"time": time, "Hs (m)": gappy(seed).round(2)})[:700].dropna()


def run_on(paths, out, job):
    work = {"operations": [{"name": "a"} | job]}
    runs.run(
        paths, out, workability=work, station=STATION, studies={"enabled": False}, cache={"enabled": False}
    )
    return runs.tables(out)


@settings(max_examples=6)
@given(SEEDS, jobs(), st.sampled_from(["Asia/Shanghai", "Asia/Kolkata", "America/New_York"]))
def test_another_zone_and_shuffled_split_or_repeated_files_give_the_same_tables(seed, job, zone):
    table = table_of(seed)
    mixed = table.assign(time=table["time"].dt.tz_convert(zone)).sample(frac=1, random_state=seed)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pieces = [mixed[:300], table[100:200], mixed[250:]]
        files = [save(folder / f"{n}.csv", piece) for n, piece in enumerate(pieces)]
        expected = run_on(save(folder / "whole.csv", table), folder / "a", job)
        assert run_on(files, folder / "b", job) == expected


@settings(max_examples=6)
@given(SEEDS, jobs())
def test_a_run_the_command_and_python_give_the_same_tables(cli, seed, job):
    config = {"station": STATION, "workability": {"operations": [{"name": "a"} | job]}}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        path = save(folder / "a.csv", table_of(seed))
        of_run = run_on(path, folder / "run", job)
        runs.run(path, folder / "bare")
        save(folder / "a.yaml", yaml.safe_dump(config))
        for words in (["run"], ["bare", "--config", str(folder / "a.yaml")]):
            assert cli("workability", folder / words[0], *words[1:]).status == 0
            answers = runs.tables(folder / words[0] / "workability")
            assert len(answers) == 4
            assert answers == {name: of_run[name] for name in answers}

        in_python = twinsea.workability(twinsea.quality_control(twinsea.read(path)), config)
        stored = pd.read_csv(folder / "run/workability.csv").iloc[-1]
        numbers = in_python["workability"].select_dtypes("number").columns
        assert whole(in_python)[numbers].tolist() == pytest.approx(
            stored[numbers].tolist(), rel=1e-5, nan_ok=True
        )

"""Weather windows, against plain loops, references and series whose answers are known."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import twinsea
from tests.support import inputs, seas
from tests.support.inputs import save
from tests.support.real import REFERENCE, real
from tests.support.runs import run
from tests.support.series import parameters
from tests.support.work import ask, bridged, end_of_job, whole
from twinsea.core.bands import Bands


def series(hm0, hours=1, start="2018-01-30"):
    density = inputs.densities(1)[0]
    shape = density / inputs.heights(density) ** 2
    return seas.dataset(np.outer(np.square(hm0), shape), Bands.of(inputs.FREQ), start, hours)


def plain_loop(hm0, steps, bridge):
    """For a series with short gaps, so that only its end censors."""
    values = bridged(hm0, bridge)
    size, total = len(values), sum(hours for hours, _, _ in steps)
    known = [n for n in range(size) if not math.isnan(values[n])]
    ends, least_ends = (
        [end_of_job(values, steps, n, hopeful=way) for n in range(size + 1)] for way in (False, True)
    )
    starts, maybe = ([n for n, end in enumerate(found) if end == n + total] for found in (ends, least_ends))
    waits = [min([s for s in starts if s >= n] or [s for s in maybe if s >= n]) - n for n in known]
    windows = [n for n in range(size - total + 1) if not np.isnan(values[n : n + total]).any()]
    found = {
        "workable": sum(values[n] <= min(limit for _, limit, _ in steps) for n in known) / len(known),
        "duration_p50": np.percentile([(ends[n] or least_ends[n]) - n for n in known], 50),
        "duration_p90": np.percentile([(ends[n] or least_ends[n]) - n for n in known], 90),
        "censored_durations": sum(ends[n] is None for n in known),
    }
    if any(pausable for _, _, pausable in steps):
        return found
    return found | {
        "start_share": len(starts) / (size - total + 1),
        "start_share_high": sum(n <= size - total for n in maybe) / (size - total + 1),
        "start_share_known": len(starts) / len(windows),
        "wait_mean": np.mean(waits),
        "wait_p90": np.percentile(waits, 90),
        "censored_waits": sum(n > max(starts, default=-1) for n in known),
    }


@given(
    st.integers(0, 10**6),
    st.integers(0, 4),
    st.lists(
        st.tuples(st.integers(1, 7), st.floats(1.2, 2.2), st.sampled_from([False, False, False, True])),
        min_size=1,
        max_size=3,
    ),
)
def test_windows_equal_a_plain_loops(seed, bridge, steps):
    rng = np.random.default_rng(seed)
    hm0 = 1.5 + 0.6 * np.sin(np.cumsum(rng.uniform(0, 0.5, 200))) + rng.uniform(0, 0.1, 200)
    for start in np.arange(10, 190, 40) + rng.integers(0, 9, 5):
        hm0[start : start + rng.integers(1, 7)] = np.nan
    listed = [{"hours": hours, "limits": {"hm0": limit}, "pausable": pause} for hours, limit, pause in steps]
    found = whole(ask(series(hm0).dropna("time"), bridge, steps=listed))
    expected = plain_loop(hm0, steps, bridge)
    assert found[[*expected]].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("hours", "bridge", "expected"),
    [
        (12, 0, (0.4911, 24.3, 74, 65)),
        (24, 0, (0.382, 34.8, 98, 77)),
        (72, 0, (0.1575, 217.2, 577, 125)),
        (12, 3, (0.4991, 24.1, 74, 65)),
        (24, 3, (0.3937, 33.9, 97, 77)),
        (72, 3, (0.1652, 207, 571, 125)),
    ],
)
def test_the_windows_of_a_real_year(hours, bridge, expected):
    """The reference's waits are from every hour, and leave out those that the end of the year censors."""
    records = twinsea.read(real("ndbc/41013w2020.txt.gz"), {"directions": {"enabled": False}})
    tables = ask(records, bridge, hours=hours, limits={"hm0": 1.5})
    assert whole(tables)[["workable", "start_share"]].tolist() == pytest.approx(
        (0.6568, expected[0]), abs=0.002
    )
    by_hour = tables["workable_hours"]
    waits = by_hour.index.to_series().where(by_hour["start"] == 1).bfill() - by_hour.index
    assert [waits.mean(), waits.quantile(0.9), waits.isna().sum()] == pytest.approx(expected[1:], rel=0.01)
    is_exact = by_hour["wait"].notna() & (by_hour["wait_is_lower_bound"] == 0)
    assert is_exact.mean() > 0.9
    assert (by_hour["wait"] == waits)[is_exact].all()


def test_other_limits_and_options():
    records = series(np.tile([1.0, 2.0], 24), start="2018-03-20")
    swell = inputs.heights(records["efth"].values[0] * (inputs.FREQ < 0.125))

    def workable(limits, **more):
        return whole(ask(records, station={"latitude": 0, "longitude": 120}, hours=1, limits=limits, **more))[
            "workable"
        ]

    assert (workable({"hm0": 2}), workable({"hm0": 2}, alpha=0.8)) == (1, 0.5)
    assert (workable({"hm0_above_8s": 1.001 * swell}), workable({"hm0_above_8s": 0.999 * swell})) == (0.5, 0)
    assert (workable({"hm0_by_tp": [[5, 3], [15, 1]]}), workable({"hm0_by_tp": [[5, 3], [9, 3]]})) == (0.5, 0)
    assert workable({"hm0": 3}, shift=["22:00", "04:00"]) == 0.25
    assert workable({"min_hm0": 1.5}) == 0.5
    lit = ask(records, station={"latitude": 0, "longitude": 120}, hours=1, limits={"hm0": 3}, daylight=True)[
        "workable_hours"
    ]
    assert sorted(set(lit["time"][lit["state"] == "good"].dt.hour)) == [*range(10), 22, 23]


def test_what_the_records_lack_is_unknown_and_never_good(caplog):
    found = ask(series(np.tile([1.0, 2.0], 24)), hours=1, limits={"hm0": 1.5, "wind": 12})
    assert set(found["workable_hours"]["state"]) == {"unknown", "bad"}
    assert np.isnan(whole(found)["workable"])
    assert "the limit on wind needs" in caplog.text


def test_a_wait_into_a_long_gap_is_a_lower_bound_and_years_give_a_range():
    hm0 = np.r_[np.ones(8760), np.tile([1.0, 2.0], 4380)]
    hm0[3900:4000], hm0[4000:4200], hm0[4200:4300] = 2, np.nan, 2
    found = ask(parameters(hm0), hours=1, limits={"hm0": 1.5})
    assert whole(found)[["censored_waits", "unknown_hours", "waits_are_lower_bounds"]].tolist() == [
        101,
        200,
        0,
    ]
    assert found["workable_hours"].loc[3950, ["wait", "wait_is_lower_bound"]].tolist() == [50, 1]
    assert found["workability"].set_index("month")["waits_are_lower_bounds"]["2018-06"] == 1
    january = found["workability_by_month_of_year"].iloc[0]
    assert january[["workable", "workable_low", "workable_high", "years"]].tolist() == [0.75, 0.5, 1, 2]


def test_a_rough_end_of_the_year_is_not_left_out_of_its_waits():
    hm0 = np.r_[np.full(24 * 33, 0.8), np.full(24 * 28, 2.0)]
    december = ask(parameters(hm0, start="1998-11-01"), hours=72, limits={"hm0": 1})["workability"].iloc[1]
    assert december[["wait_p50", "waits_are_lower_bounds"]].tolist() == [pytest.approx(372, abs=1), 1]


def test_a_real_december_waits_for_weeks():
    """Alone, the year can only say how long it would wait if a calm followed."""
    records = twinsea.read(real("long/A.txt.gz")).sel(time=slice("1998", "1999"))
    alone, followed = (
        ask(one, hours=72, limits={"hm0": 1})["workability"].set_index("month").loc["1998-12"]
        for one in (records.sel(time="1998"), records)
    )
    assert followed["wait_p50"] == pytest.approx(1026, rel=0.02)

    december = bridged(records["hm0"].sel(time="1998-12").to_series().asfreq("h").tolist(), 3)
    may_be_calm = [not hm0 > 1 for hm0 in december] + [True] * 72
    starts = [hour for hour in range(len(december) + 1) if all(may_be_calm[hour : hour + 72])]
    known = [hour for hour, hm0 in enumerate(december) if not math.isnan(hm0)]
    waits = [min(start for start in starts if start >= hour) - hour for hour in known]
    assert alone[["wait_p50", "waits_are_lower_bounds"]].tolist() == [np.median(waits), 1]
    assert alone["wait_p50"] > 100


def test_short_gaps_that_leave_no_room_for_the_job_censor_its_waits(caplog):
    hm0 = np.ones(1000)
    hm0[100:900].reshape(-1, 20)[:, :5] = np.nan
    found = whole(ask(parameters(hm0), hours=24, limits={"hm0": 1.5}))
    assert found[["start_share_known", "wait_p90", "waits_are_lower_bounds"]].tolist() == [1, 0, 1]


def test_a_series_that_changes_its_step():
    records = twinsea.read(real("faults/answers/step-change.csv", REFERENCE))
    found = whole(ask(records, hours=12, limits={"hm0": 1.5}))
    assert found["start_share"] == pytest.approx(0.398, abs=0.002)
    assert found[["wait_p50", "wait_p90"]].tolist() == pytest.approx([13, 176], abs=1)


def calm(hours, days=20, start="2018-12-05"):
    return parameters(np.full(days * 24 // hours + 1, 0.5), hours, start)


@pytest.mark.parametrize("hours", [1, 3, 6])
@pytest.mark.parametrize("minute", [0, 30, 40])
def test_a_job_as_long_as_its_shift_starts_once_a_day(hours, minute):
    records = calm(hours, start=f"2018-12-05T00:{minute:02}")
    found = ask(records, station={"utc_offset": 2}, hours=10, shift=[8, 18], limits={"hm0": 1})
    starts = found["workable_hours"].query("start == 1")["time"]
    assert starts.tolist() == pd.date_range("2018-12-05T06:00", periods=20).tolist()
    assert whole(found)["workable_in_hours"] == 1


@pytest.mark.parametrize("hours", [1, 3, 6])
def test_short_steps_take_their_own_time(hours):
    halves = whole(ask(calm(hours), steps=[{"hours": 0.5}] * 8, limits={"hm0": 1}))
    assert halves[["duration_p10", "duration_p90"]].tolist() == [4, 4]
    late = ask(calm(hours), hours=2, shift=["08:15", "10:15"], limits={"hm0": 1})["workable_hours"]
    assert set(late.query("start == 1")["time"].dt.strftime("%H:%M")) == {"08:15"}


def test_a_northern_december_has_no_twelve_hours_of_daylight(caplog):
    found = ask(calm(6), station={"latitude": 54, "longitude": 0}, hours=12, daylight=True, limits={"hm0": 1})
    assert whole(found)["start_share"] == 0
    assert whole(found)["workable"] == pytest.approx(7.4 / 24, abs=0.03)
    assert "no shift or day is long enough" in caplog.text


def test_a_pausable_job_may_be_longer_than_its_shift():
    found = ask(calm(1), hours=25, pausable=True, shift=[8, 18], limits={"hm0": 1})
    assert whole(found)["duration_p10"] == 25 + 2 * 14


@pytest.mark.parametrize(
    ("hours", "warning"), [(1, None), (3, "hide the peaks"), (12, "cannot show windows")]
)
def test_coarse_records_are_warned_of(caplog, hours, warning):
    found = whole(ask(calm(hours), hours=6, limits={"hm0": 1}))
    assert [warning in line for line in caplog.messages] == [True] * bool(warning)
    assert found["start_share_known"] == pytest.approx(1 if hours <= 6 else np.nan, nan_ok=True)


def test_hours_without_wind_are_left_out_whether_rough_or_calm(caplog):
    hm0 = np.tile(np.repeat([1.0, 2.0], 24), 50)
    records = parameters(hm0, wind_speed=np.where(np.arange(hm0.size) < 480, 5, np.nan))
    assert whole(ask(records, hours=6, limits={"hm0": 1.5, "wind": 12}))["workable"] == 0.5
    assert "the limit on wind is unknown in 80%" in caplog.text
    assert "wind_speed is 5 throughout, and is taken as given" in caplog.text


def test_the_limit_on_tp_and_the_scatter_table_have_one_tp():
    tp = np.linspace(7, 13, 200)
    records = seas.dataset(
        twinsea.models.jonswap(seas.GRIDS["0.01 Hz"].freq, hs=1.5, tp=tp[:, None]).squeeze()
    )
    scatter = twinsea.site_tables(records)["scatter"].query("season == 'all' and period_to <= 10")
    workable = whole(ask(records, hours=1, limits={"tp": 10}))["workable"]
    assert workable == pytest.approx(scatter["share"].sum())
    assert workable == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("limits", [{"dir_mean": [330, 30]}, {"min_dir_mean": 330, "dir_mean": 30}])
def test_a_range_of_directions_crosses_north_and_has_no_forecast_factor(limits):
    records = parameters(np.ones(8), 3, dir_mean=[300, 330, 350, 10, 30, 60, 170, 190])
    states = ask(records, hours=1, alpha=0.5, limits=limits)["workable_hours"]["state"]
    assert np.flatnonzero(states == "good").tolist() == [*range(3, 13)]


@pytest.mark.parametrize("case", ["no waves", "rejected waves", "own file", "between the rows"])
def test_the_wind_counts_when_no_usable_wave_record_holds_it(tmp_path, case):
    time = pd.date_range("2018", periods=24 * 6, freq="h")
    is_gale = time.hour.isin([10, 11, 12])
    table = pd.DataFrame(
        {"time": time, "Hs": 2 + np.sin(np.arange(time.size) / 9) / 3, "wind": 5 + 15 * is_gale}
    )
    files = {
        "no waves": [table.assign(Hs=table["Hs"].mask(is_gale))],
        "rejected waves": [table.assign(Hs=table["Hs"].mask(is_gale, 0))],
        "own file": [table[["time", "Hs"]][~is_gale], table[["time", "wind"]]],
        "between the rows": [
            pd.concat(
                [table.assign(wind=5), table.assign(Hs=np.nan, time=time + pd.Timedelta("10min"))]
            ).sort_values("time")
        ],
    }[case]
    work = {"operations": [{"name": "a", "hours": 24, "limits": {"hm0": 5, "wind": 12}}]}
    results = run(
        [save(tmp_path / f"{n}.csv", one) for n, one in enumerate(files)], tmp_path / "a", workability=work
    )
    again = run(results.out / "records.nc", tmp_path / "b", workability=work)
    for tables in (
        results.tables,
        again.tables,
        twinsea.workability(twinsea.open_records(results.out), {"workability": work}),
    ):
        assert whole(tables)[["workable", "start_share"]].tolist() == [21 / 24, 0]


def test_a_shift_round_the_clock_holds_any_job():
    assert whole(ask(calm(1), hours=30, shift=[0, 24], limits={"hm0": 1}))["start_share"] == 1

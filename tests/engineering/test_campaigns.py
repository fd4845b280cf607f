"""Repeated jobs and the persistence table, against plain loops on generated series with gaps."""

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support.long_seas import TRANSFER, hindcast, long_term, measured, records_of, wander
from tests.support.work import ask, bridged, end_of_campaign

TIME = pd.date_range("2019-01-10", periods=1500, freq="h")
MONTH_OF = TIME.strftime("%b").tolist()


def gappy_sea(seed, folder, longest_gap):
    rng = np.random.default_rng(seed)
    hm0 = (1.2 * np.exp(0.4 * wander(seed, 6, TIME.size))).round(3)
    for first in rng.integers(5, TIME.size - 150, 8):
        hm0[first : first + rng.integers(1, longest_gap)] = np.nan
    records = records_of(pd.DataFrame({"hm0": hm0}, TIME).dropna(), folder / "sea.csv")
    return records, np.array(bridged(hm0, 3))


@pytest.mark.parametrize("seed", range(8))
def test_a_campaign_takes_as_long_as_its_jobs_one_after_another(tmp_path, seed):
    rng = np.random.default_rng(seed)
    records, hm0 = gappy_sea(seed, tmp_path, longest_gap=12)
    steps = [(int(rng.integers(1, 8)), rng.uniform(1, 2), bool(rng.integers(2))) for _ in range(3)]
    repeat = int(rng.integers(2, 12))
    settings = [
        {"name": name, "hours": hours, "limits": {"hm0": limit}, "pausable": pausable}
        for name, (hours, limit, pausable) in zip("abc", steps, strict=True)
    ]
    tables = ask(records, steps=settings, repeat=repeat)

    rows = []
    for at in np.flatnonzero(np.isfinite(hm0)):
        finished = end_of_campaign(hm0, steps, repeat, at, hopeful=False)
        end, spent = finished or end_of_campaign(hm0, steps, repeat, at, hopeful=True)
        waits = np.subtract(spent, [repeat * hours for hours, _, _ in steps])
        rows.append([f"{TIME[at]:%b}", end - at, not finished, *waits])
    plain = pd.DataFrame(rows, columns=["month", "hours", "is_censored", "a", "b", "c"])

    pooled = tables["workability_by_month_of_year"].set_index("month")
    campaigns = tables["campaigns"].set_index("month")
    for month, starts in [*plain.groupby("month"), ("all", plain)]:
        row = campaigns.loc[month]
        waits = starts[["a", "b", "c"]]
        for level in (10, 50, 90):
            hours = np.percentile(starts["hours"], level)
            assert pooled.loc[month, f"duration_p{level}"] == pytest.approx(hours)
            assert 24 * row[f"days_p{level}"] == pytest.approx(hours)
            assert 24 * row[f"weather_days_p{level}"] == pytest.approx(
                np.percentile(waits.sum(axis=1), level)
            )
        assert row["durations_are_lower_bounds"] == (starts["is_censored"].mean() > 0.05)
        if waits.any(axis=None):
            assert row["waits_most"] == waits.sum().idxmax()
            assert row["waits_most_share"] == pytest.approx(waits.sum().max() / waits.to_numpy().sum())


@pytest.mark.parametrize("seed", range(3))
def test_across_long_gaps_a_campaign_is_never_longer_than_on_the_whole_series(tmp_path, seed):
    hm0 = pd.DataFrame({"hm0": 1.2 * np.exp(0.4 * wander(seed, 6, TIME.size))}, TIME)
    job = {"hours": 6, "limits": {"hm0": 1.3}, "repeat": 30}
    whole = ask(records_of(hm0, tmp_path / "whole.csv"), **job)["campaigns"].iloc[0]
    cut = hm0.drop(hm0.loc["2019-02-02":"2019-02-12"].index)
    january = ask(records_of(cut, tmp_path / "cut.csv"), **job)["campaigns"].iloc[0]
    assert january["durations_are_lower_bounds"]
    assert january["days_p90"] <= whole["days_p90"]


def test_nights_are_not_weather(tmp_path):
    calm = pd.DataFrame({"hm0": 0.5 + 0.1 * np.sin(np.arange(TIME.size) / 9)}, TIME)
    tables = ask(records_of(calm, tmp_path / "a.csv"), hours=10, shift=[6, 18], limits={"hm0": 1}, repeat=5)
    january = tables["campaigns"].iloc[0]
    assert 4.4 < january["days_p10"] < january["days_p90"] < 5.4
    assert january["weather_days_p90"] == 0
    assert january["work_days"] == pytest.approx(january["days_p50"])


@pytest.mark.parametrize("pausable", [False, True])
def test_a_campaign_keeps_its_shift_after_the_records_end(tmp_path, pausable):
    calm = pd.DataFrame({"hm0": 0.5 + 0.1 * np.sin(np.arange(TIME.size) / 9)}, TIME)
    job = {"hours": 12, "shift": [6, 18], "limits": {"hm0": 1}, "repeat": 300, "pausable": pausable}
    campaigns = ask(records_of(calm, tmp_path / "a.csv"), **job)["campaigns"]
    assert campaigns["durations_are_lower_bounds"].all()
    np.testing.assert_allclose(campaigns[["days_p10", "days_p90", "work_days"]], 300, atol=0.5)
    assert not campaigns["weather_days_p90"].any()


def test_outages_in_one_season_are_not_silently_weather(tmp_path, caplog):
    time = pd.date_range("2019", "2020", freq="h")
    calm = pd.DataFrame({"hm0": 0.5 + 0.1 * np.sin(np.arange(time.size) / 9)}, time)
    is_out = (time.month == 7) & (time.day % 10 == 0)
    ask(records_of(calm[~is_out], tmp_path / "a.csv"), hours=12, limits={"hm0": 1}, repeat=20)
    assert "lengthens the mean campaign from 10.0 to 11." in caplog.text
    assert "for a start in Jul" in caplog.text


def test_a_campaign_that_outlasts_the_records_says_so(tmp_path, caplog):
    records, _ = gappy_sea(0, tmp_path, longest_gap=2)
    row = ask(records, hours=24, limits={"hm0": 9}, repeat=100)["campaigns"].iloc[-1]
    assert (row["durations_are_lower_bounds"], row["days_p50"]) == (1, 100)
    assert "100% of the campaigns outlast the records" in caplog.text


def test_the_long_terms_campaign_has_the_true_length_within_its_interval(tmp_path):
    campaign = TRANSFER | {"repeat": 60}
    tables = long_term(tmp_path, measured().loc["2018"], hindcast(), [campaign]).tables
    ours = tables["campaigns"].set_index("month").loc["Mar"]
    hm0 = measured()["hm0"]
    starts = np.flatnonzero(hm0.index.month == 3)[::24]
    values = hm0.tolist()
    days = [
        (end_of_campaign(values, [(12, 1.5, False)], 60, at, hopeful=False)[0] - at) / 24 for at in starts
    ]
    assert ours["days_p50_correction_low"] < np.median(days) < ours["days_p50_correction_high"]
    assert ours["days_p50_correction_high"] < 1.25 * ours["days_p50"]


@pytest.mark.parametrize("seed", range(3))
def test_persistence_counts_the_windows_that_are_wholly_known(tmp_path, seed):
    records, hm0 = gappy_sea(seed, tmp_path, longest_gap=100)
    table = twinsea.site_tables(records)["persistence"]
    assert table["month"].unique().tolist() == ["Jan", "Feb", "Mar", "all"]
    assert len(table) == 4 * 6 * 5
    for row in table.itertuples():
        starts = [at for at in range(TIME.size - int(row.hours) + 1) if row.month in ("all", MONTH_OF[at])]
        highest = np.array([hm0[at : at + int(row.hours)].max() for at in starts])
        known = highest[np.isfinite(highest)]
        assert row.known_hours == known.size
        assert row.start_share_known == pytest.approx((known <= row.hm0 + 1e-9).mean())


def test_both_lists_can_be_set_and_agree_with_an_operation(tmp_path):
    records, _ = gappy_sea(1, tmp_path, longest_gap=30)
    config = {
        "climate": {"persistence_hm0": 1.25, "persistence_hours": [9, 1.5]},
        "workability": {"bridge_hours": 20},
    }
    table = twinsea.site_tables(records, config)["persistence"]
    assert table["hours"].unique().tolist() == [1.5, 9]
    operation = ask(records, bridge_hours=20, hours=1.5, limits={"hm0": 1.25})["workability_by_month_of_year"]
    np.testing.assert_allclose(
        table.query("hours == 1.5")["start_share_known"], operation["start_share_known"]
    )


def test_a_short_window_does_not_move_the_others(tmp_path):
    records, _ = gappy_sea(1, tmp_path, longest_gap=30)
    alone, together = (
        twinsea.site_tables(records, {"climate": {"persistence_hours": hours}})["persistence"]
        for hours in ([12], [12, 0.25])
    )
    pd.testing.assert_frame_equal(together.query("hours == 12").reset_index(drop=True), alone)

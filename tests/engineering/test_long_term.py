"""The correction of a long series, against an invented sea whose truth is known."""

import numpy as np
import pytest

import twinsea
from tests.support.long_seas import (
    TRANSFER,
    TRUTH,
    YEARS,
    hindcast,
    long_term,
    measured,
    plain_shares,
    records_of,
    true_sea,
    wander,
    whole,
)
from tests.support.real import real

SITE = measured().loc["2018"]


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return long_term(tmp_path_factory.mktemp("long"), SITE, hindcast())


def test_the_shares_are_those_that_the_buoy_would_have_shown(usual):
    row = whole(usual.tables)
    workable, starts = plain_shares(measured()["hm0"])
    assert plain_shares(hindcast()["hm0"])[0] > workable + 0.15
    assert row["workable"] == pytest.approx(workable, abs=0.015)
    assert row["start_share_known"] == pytest.approx(starts, abs=0.015)
    assert row["workable_correction_low"] < workable < row["workable_correction_high"] < workable + 0.06
    assert row["start_share_known_correction_low"] < starts < row["start_share_known_correction_high"]


def test_the_tables_are_those_of_the_series_that_is_written(usual):
    series = usual.tables["series"].set_index("time")
    np.testing.assert_allclose(
        whole(usual.tables)[["workable", "start_share_known"]].astype(float), plain_shares(series["hm0"])
    )
    np.testing.assert_allclose(np.sort(series["hm0"]), np.sort(series["hm0_mapped"]))
    np.testing.assert_allclose(series["hm0_raw"], hindcast()["hm0"], atol=5e-4)
    assert usual.tables["storms"]["time"][0] == series["hm0_raw"].idxmax()
    assert usual.tables["storms"]["hm0"][0] == pytest.approx(series["hm0_mapped"].max())
    assert series["tp"].mean() == pytest.approx(TRUTH["tp"].mean(), rel=0.005)


def test_the_noise_is_the_buoys_own_and_can_be_seeded_or_turned_off(usual, tmp_path):
    assert usual.correction["noise"]["sigma"] == pytest.approx(0.05, abs=0.005)
    other = long_term(tmp_path, SITE, hindcast(), seed=1)
    assert not other.tables["series"].equals(usual.tables["series"])
    smooth = long_term(tmp_path, SITE, hindcast(), noise=False)
    assert smooth.correction["noise"]["sigma"] == 0
    assert whole(smooth.tables)["start_share_known"] > whole(usual.tables)["start_share_known"] + 0.02
    assert "has no noise added" in smooth.correction["warnings"][0]


def test_the_evidence_is_from_months_left_out(tmp_path):
    """A fit that saw the one wrong month would bend towards it."""
    site = TRUTH.loc["2018"].copy()
    site.loc["2018-07", "hm0"] *= 1.3
    tables = long_term(tmp_path, site, hindcast(error=0), noise=False).tables
    skill = tables["skill"].set_index(["quantity", "series"])
    difference = hindcast(error=0)["hm0"].loc["2018"] - site["hm0"]
    assert skill.loc["hm0", "raw"][["bias", "scatter"]].tolist() == pytest.approx(
        [difference.mean(), difference.std()], abs=1e-3
    )
    in_sample = tables["series"].set_index("time")["hm0"].loc["2018"] - site["hm0"]
    assert skill.loc["hm0", "corrected"]["scatter"] > 1.05 * in_sample.std()


def test_the_measured_months_are_ranked_among_all_years(usual):
    hm0 = usual.tables["series"].set_index("time")["hm0"]
    means = hm0.groupby([hm0.index.month, hm0.index.year]).mean().unstack()
    ranks = usual.tables["ranks"].set_index("month")
    assert ranks["rank"][:-1].tolist() == means.rank(axis=1, ascending=False)[2018].tolist()
    assert ranks["rank"]["all"] == means.mean().rank(ascending=False)[2018]
    assert set(ranks["years"]) == {8}


@pytest.mark.parametrize(
    ("change", "lag"), [(lambda long: long.shift(8, "h"), -8), (lambda long: long[::3], 0)]
)
def test_a_late_or_coarse_series_gives_the_same_shares(usual, tmp_path, change, lag):
    other = long_term(tmp_path, SITE, change(hindcast()))
    assert other.correction["lag_hours"] == usual.correction["lag_hours"] + lag
    for share in ("workable", "start_share_known"):
        assert whole(other.tables)[share] == pytest.approx(whole(usual.tables)[share], abs=0.01)


def test_a_series_with_no_bias_stays_as_it_is(tmp_path):
    tables, correction = long_term(tmp_path, SITE, hindcast(factor=1, error=0.03))
    assert not correction["applied"]
    assert "no significant bias" in correction["reason"]
    assert tables["series"]["hm0"].equals(tables["series"]["hm0_raw"])


def test_a_series_with_the_right_mean_but_too_low_storms_is_corrected(tmp_path):
    flattened = TRUTH["hm0"] ** 0.7
    flattened *= SITE["hm0"].mean() / flattened.loc["2018"].mean()
    tables, correction = long_term(tmp_path, SITE, TRUTH.assign(hm0=flattened))
    assert correction["applied"]
    assert tables["series"]["hm0"].quantile(0.95) == pytest.approx(TRUTH["hm0"].quantile(0.95), rel=0.04)


def spliced(year):
    long = hindcast()
    long.loc[year, "hm0"] *= 1.4
    return long


@pytest.mark.parametrize(
    ("site", "long", "words"),
    [
        (SITE.loc["2018-01":"2018-02"], hindcast(), "too little overlap with the records: 1.9 months"),
        (SITE, hindcast().loc[:"2017"], "from 2011-01-01 to 2017-12-31"),
        (SITE, true_sea(seed=30), "too poorly"),
        (SITE, spliced("2018"), "spliced: in the measured year, 2018"),
        (SITE, hindcast()[::12], "12 h apart"),
    ],
    ids=["short", "apart", "unrelated", "spliced", "coarse"],
)
def test_an_unfit_series_is_refused(tmp_path, site, long, words):
    with pytest.raises(twinsea.InputError, match=words):
        long_term(tmp_path, site, long)


def test_a_short_campaign_is_mapped_but_not_ordered(tmp_path):
    correction = long_term(tmp_path, SITE.loc["2018-04":"2018-06"], hindcast()).correction
    assert correction["applied"]
    assert not correction["ordered"]
    assert "covers only 3.0 months" in correction["warnings"][0]


def test_an_odd_year_is_named_and_can_be_left_out(tmp_path):
    tables, correction = long_term(tmp_path, SITE, spliced("2013"))
    assert correction["odd_years"] == [2013]
    assert "2013 (1." in correction["warnings"][0]
    assert tables["return_values"].dropna(subset="hm0")["doubt"].str.contains("spliced").all()
    tables, correction = long_term(tmp_path, SITE, spliced("2013"), leave_out_years=2013)
    assert not correction["odd_years"]
    assert 2013 not in {*tables["series"]["time"].dt.year, *tables["storms"]["time"].dt.year}


def test_a_lasting_change_of_level_is_named(tmp_path):
    long = hindcast()
    long.loc["2015":, "hm0"] *= 1.3
    assert "from 2015 on" in long_term(tmp_path, SITE, long).correction["warnings"][0]


def test_gaps_stay_gaps_and_wind_is_not_corrected(tmp_path):
    wind = np.round(8 + 3 * np.sin(np.arange(YEARS.size) / 9), 1)
    long = hindcast().assign(wind_speed=wind)
    long.loc["2012-03", ["hm0", "tp"]] = np.nan
    windy = TRANSFER | {"name": "windy", "limits": {"wind": 9}}
    tables, correction = long_term(tmp_path, SITE, long, [TRANSFER, windy])
    assert whole(tables)["unknown_hours"] == 31 * 24
    assert whole(tables, "windy")["workable"] == pytest.approx((wind <= 9).mean())
    assert "windy: wind_speed is the long series' own, and is not corrected" in correction["warnings"]


def test_a_real_pair_has_the_prototypes_knots_and_its_spliced_years():
    buoy = twinsea.read(real("pairs/humboldt_buoy.csv.gz"))
    era5 = twinsea.read(real("pairs/humboldt_era5.csv.gz"))
    correction = twinsea.long_term(buoy.sel(time="2007"), era5).correction
    knots = np.array(correction["quantities"]["hm0"]["knots"])[[10, 18, 19]]
    np.testing.assert_allclose(knots, [(1.722, 2.194), (2.813, 3.714), (3.316, 4.587)], rtol=0.01)
    assert correction["noise"]["sigma"] == pytest.approx(0.0756, rel=0.02)
    assert correction["odd_years"] == [1995, 2001, 2015]
    with pytest.raises(twinsea.InputError, match="2001"):
        twinsea.long_term(buoy.sel(time="2001"), era5)


def test_rounded_heights_and_banded_periods_leave_no_staircase(tmp_path):
    long = hindcast()
    long = long.assign(
        hm0=(2 * long["hm0"]).round() / 2, tp=1.1 ** np.round(np.log(long["tp"]) / np.log(1.1))
    )
    limits = [("hm0", 1.5), ("hm0", 1.75), ("tp", 7), ("tp", 7.4)]
    operations = [{"name": str(limit), "hours": 1, "limits": {name: limit}} for name, limit in limits]
    tables = long_term(tmp_path, SITE.round(1), long, operations).tables
    for name, limit in limits:
        row = whole(tables, str(limit))
        assert row["workable"] == pytest.approx((measured()[name] <= limit).mean(), abs=0.02)
        assert row["workable_correction_high"] - row["workable_correction_low"] < 0.1


def test_a_splice_in_the_periods_turned_directions_and_many_rejections_are_named(tmp_path):
    direction = (200 + 30 * wander(9, 20)).round() % 360
    long = hindcast().assign(dir_mean=(direction + 180) % 360)
    long.loc[:"2013", "tp"] *= 0.88
    long.loc["2012-02", "hm0"] = 40
    site = records_of(measured().assign(dir_mean=direction).loc["2018"], tmp_path / "site.csv")
    checked = twinsea.quality_control(records_of(long, tmp_path / "long.csv"))
    warnings = twinsea.long_term(site, checked).correction["warnings"]
    assert any("from 2014 on its tp is 1.1" in text for text in warnings)
    assert any("its dir_mean is usually 180° from the site's" in text for text in warnings)
    assert any(text.startswith("696 of its records are rejected") for text in warnings)


SEASON = np.cos(2 * np.pi * (YEARS.day_of_year.to_numpy() - 105) / 365.25)
BY_PERIOD = {"name": "transfer", "hours": 12, "limits": {"tp": 8}}


def warned(answer, words):
    return any(words in text for text in answer.correction["warnings"])


def test_a_sound_series_has_no_warning(tmp_path):
    assert long_term(tmp_path, SITE, hindcast(), [BY_PERIOD]).correction["warnings"] == []


def test_a_limit_on_a_period_gets_the_windows_that_a_buoy_would_show(tmp_path):
    buoy = measured()
    buoy["tp"] *= np.exp(0.08 * np.random.default_rng(2).standard_normal(len(buoy)))
    answer = long_term(tmp_path, buoy.loc["2018"], hindcast(), [BY_PERIOD])
    ours = whole(answer.tables)[["workable", "start_share_known"]].tolist()
    assert ours == pytest.approx(plain_shares(buoy["tp"], limit=8), abs=0.025)
    assert ours == pytest.approx(plain_shares(answer.tables["series"]["tp_roughened"], limit=8))
    smooth = long_term(tmp_path, buoy.loc["2018"], hindcast(), [BY_PERIOD], noise=False)
    assert whole(smooth.tables)["start_share_known"] > ours[1] + 0.1
    assert warned(smooth, "its tp is smoother than the site's")


def test_a_bias_that_turns_with_the_seasons_is_corrected(tmp_path):
    long = hindcast(factor=1)
    answer = long_term(tmp_path, SITE, long.assign(hm0=long["hm0"] * np.exp(0.2 * SEASON)))
    assert "with the seasons" in answer.correction["reason"]
    truth = (measured()["hm0"] <= 1.5).groupby(YEARS.month).mean()
    np.testing.assert_allclose(
        answer.tables["workability_by_month_of_year"]["workable"][:12], truth, atol=0.06
    )


def test_what_the_correction_leaves_wrong_in_a_season_is_named(tmp_path):
    long = hindcast()
    answer = long_term(tmp_path, SITE, long.assign(tp=long["tp"] * np.exp(0.12 * SEASON)), [BY_PERIOD])
    assert warned(answer, "the site's tp is still")
    weak_sensor = SITE.assign(hm0=SITE["hm0"].where(SITE.index.month < 10, SITE["hm0"] / 2))
    assert warned(long_term(tmp_path, weak_sensor, long), "from Oct to Dec the site's hm0 is still 0.")
    short = SITE.assign(tp=SITE["tp"].where(SITE.index.month < 5))
    assert warned(long_term(tmp_path, short, long, [BY_PERIOD]), "share tp in only 4.0 months")


def test_faults_that_the_correction_would_disguise_are_found_first(tmp_path):
    long = hindcast()
    long.loc["2012-01":"2012-03", "tp"] = 7
    long.loc["2014-01", "hm0"] = 1
    answer = long_term(tmp_path, SITE, long.round(2), [BY_PERIOD])
    assert answer.tables["workability"].set_index("month")["known_hours"]["2012-02"] == 0
    assert warned(answer, "tp is frozen at one value for 2184 h")
    assert warned(answer, "Hm0 keeps one value for 744 h")

    daily = long_term(tmp_path, SITE, hindcast()[::24].reindex(YEARS).interpolate())
    assert warned(daily, "filled in from records 24 h apart")
    assert daily.tables["return_values"].dropna(subset="hm0")["doubt"].str.contains("filled in").all()


def test_the_storms_of_a_sheltered_site_have_a_doubt(tmp_path):
    direction = 270 + 30 * wander(9, 20).clip(-2.9, 2.9)
    buoy = measured().assign(hm0=measured()["hm0"] * (0.7 + 0.3 * np.tanh((direction - 270) / 20)))
    answer = long_term(tmp_path, buoy.loc["2018"], hindcast().assign(dir_mean=direction))
    assert answer.tables["return_values"].dropna(subset="hm0")["doubt"].str.contains("one direction").all()


def test_an_answer_that_the_sites_own_hours_contradict_has_a_warning(tmp_path):
    sea_breeze = 1 + 0.5 * SITE.index.hour.isin(range(12, 20))
    site = SITE.assign(hm0=SITE["hm0"] * sea_breeze)
    afternoon = TRANSFER | {"hours": 4, "shift": [12, 20]}
    measured_share = (site["hm0"].round(3)[sea_breeze > 1] <= 1.5).mean()
    answer = long_term(tmp_path, site, hindcast(), [afternoon])
    assert warned(answer, f"workable and the records {measured_share:.0%}")

    jumpy = hindcast()
    jumpy["tp"] *= np.exp(0.1 * np.random.default_rng(2).standard_normal(len(jumpy)))
    assert warned(long_term(tmp_path, SITE, jumpy, [BY_PERIOD]), "possible starts and the records")


def test_return_values_have_a_doubt_where_the_sites_heights_level_off(tmp_path):
    behind_a_bar = SITE.assign(hm0=2 * np.tanh(0.6 * SITE["hm0"]))
    values = long_term(tmp_path, behind_a_bar, hindcast()).tables["return_values"].dropna(subset="hm0")
    assert values["doubt"].str.contains("the highest seas of the measured hours").all()


def test_a_swapped_sensor_is_not_taken_for_a_season(tmp_path):
    site = SITE.assign(hm0=SITE["hm0"].where(SITE.index < "2018-08-15", 0.7 * SITE["hm0"]))
    assert warned(long_term(tmp_path, site, hindcast()), "about 2018-08-1")
    seasonal = SITE.assign(hm0=SITE["hm0"] * np.exp(0.2 * SEASON[-len(SITE) :]))
    assert not warned(long_term(tmp_path, seasonal, hindcast()), "and stay so")

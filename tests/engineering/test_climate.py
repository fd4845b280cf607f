"""Site tables and return values, against known truth, Coles (2001), scipy and pyextremes."""

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.stats

import twinsea
from tests.support.inputs import save
from tests.support.real import real
from tests.support.runs import run
from tests.support.series import parameters, weather, with_typhoon
from twinsea.core.messages import Message
from twinsea.engineering.site import describe_site
from twinsea.models import extremes
from twinsea.models.glukhovsky import exceeded_height, mean_height


@pytest.mark.parametrize(
    ("relative", "ratios"),
    [
        (0, [2.421, 2.024, 1.953, 1.612]),
        (0.2, [2.092, 1.813, 1.762, 1.511]),
        (0.5, [1.628, 1.489, 1.463, 1.329]),
    ],
)
def test_glukhovskys_ratios(relative, ratios):
    depth = np.array([1 / relative if relative else np.inf])
    np.testing.assert_allclose(
        [exceeded_height(np.ones(1), depth, share)[0] for share in (0.01, 0.04, 0.05, 0.13)],
        ratios,
        atol=6e-4,
    )
    assert mean_height(np.array([ratios[-1] - 5e-4]), depth) == pytest.approx(1, abs=2e-3)


def test_classes_include_their_lower_edge_and_north_is_centred(tmp_path):
    table = pd.DataFrame(
        {
            "time": pd.date_range("2018-01-31 22:00", periods=4, freq="h"),
            "Hs": [0.5, 0.99, 1, 1],
            "Tp": [6, 6.4, 7, np.nan],
            "MWD": [349, 11, 11.25, np.nan],
        }
    )
    found = twinsea.site_tables(twinsea.read(save(tmp_path / "a.csv", table)))
    scatter, rose = (found[name].query("season == 'all'").fillna(-1) for name in ("scatter", "rose"))
    assert scatter[["height_from", "period_from", "count"]].to_numpy().tolist() == [
        [0.5, 6, 2],
        [1, 7, 1],
        [1, -1, 1],
    ]
    assert rose[["sector", "count"]].to_numpy().tolist() == [[0, 2], [22.5, 1], [-1, 1]]
    assert found["exceedance"].query("height == 1")[["month", "count", "days"]].to_numpy().tolist() == [
        ["Jan", 0, 0],
        ["Feb", 2, 1],
        ["all", 2, 1],
    ]
    assert found["return_values"]["hm0"].isna().all()


def test_each_tables_counts_add_up_to_the_usable_records(simulated_run):
    usable, tables = simulated_run.summary["counts"]["usable"], simulated_run.tables
    for table in (
        tables["scatter"],
        tables["rose"],
        *(part for _, part in tables["rose_systems"].groupby("systems")),
    ):
        by_season = table.groupby("season")["count"].sum()
        assert by_season["all"] == by_season["DJF"] == by_season["Jan"] + by_season["Feb"] == usable
    assert (
        tables["heights"]["count"].iloc[-1]
        == tables["exceedance"].query("month == 'all'")["count"].iloc[0]
        == usable
    )
    assert tables["storms"]["hm0"][0] == tables["heights"]["hm0_max"].iloc[-1]


def test_coles_port_pirie_and_rain():
    levels = pd.read_csv(real("long/portpirie.csv"))["SeaLevel"].to_numpy()
    gev, gumbel = (
        extremes.extreme_value(levels, np.array([100.0]), 0.95, is_gumbel=kind) for kind in (False, True)
    )
    assert (gev.location, gev.scale, gev.shape, gumbel.location, gumbel.scale) == pytest.approx(
        (3.87476, 0.19804, -0.05011, 3.86944, 0.19489), abs=1e-4
    )
    assert gev.levels[:, 0] == pytest.approx([4.688, 4.50, 5.27], abs=0.012)
    rain = pd.read_csv(real("long/rain.csv"))["rain_mm"].to_numpy()
    found = extremes.pareto(rain[rain > 30], 30, np.array([100 * 365 * 152 / rain.size]), 0.95)
    assert (found.scale, found.shape, *found.levels[:, 0]) == pytest.approx(
        (7.4402, 0.1845, 106.33, 80.9, 185.0), rel=1e-3
    )


def test_the_fits_are_scipys_on_simulated_maxima():
    maxima, years = scipy.stats.genextreme.rvs(0.1, 5, 0.8, 40, random_state=1), np.array([50.0])
    assert extremes.extreme_value(maxima, years, 0.95).levels[0] == pytest.approx(
        scipy.stats.genextreme.isf(0.02, *scipy.stats.genextreme.fit(maxima)), rel=1e-3
    )
    by_moments = scipy.stats.pearson3.isf(
        0.02, scipy.stats.skew(maxima, bias=False), maxima.mean(), maxima.std(ddof=1)
    )
    level, low, high = extremes.pearson3(maxima, years, 0.95).levels[:, 0]
    assert low < level == pytest.approx(by_moments)
    assert level < high


def test_twenty_real_years_and_pyextremes(buoy):
    from pyextremes import get_extremes

    records = twinsea.quality_control(buoy)
    tables = twinsea.site_tables(records)
    fit, values = (
        tables["return_fits"].iloc[0],
        tables["return_values"].query("method == 'peaks'").set_index("years"),
    )
    assert fit[["observed_years", "location", "count", "scale"]].tolist() == pytest.approx(
        [20, 3.414, 161, 1.418], rel=2e-3
    )
    assert values["hm0"][50] == pytest.approx(10.38, abs=0.01)
    assert "four times" in values["reason"][100]
    theirs = get_extremes(
        records["hm0"][records["qc_flag"] < 4].to_series(), "POT", threshold=fit["location"], r="48h"
    )
    np.testing.assert_array_equal(
        np.sort(tables["return_events"].query("method == 'peaks'")["time"]), theirs.index
    )


def test_a_year_with_a_gap_in_its_storm_season_gives_no_maximum(tmp_path):
    time = pd.date_range("2000", "2012", freq="6h", inclusive="left")
    hm0 = (2 + np.cos(2 * np.pi * time.day_of_year / 365)) * np.random.default_rng(0).lognormal(
        0, 0.1, time.size
    )
    lost = ((time.year == 2003) & (time.month == 1)) | ((time.year == 2006) & time.month.isin([6, 7, 8]))
    tables = twinsea.site_tables(
        twinsea.read(save(tmp_path / "a.csv", pd.DataFrame({"time": time, "Hs": hm0})[~lost]))
    )
    assert set(tables["return_events"].query("method == 'annual'")["time"].dt.year) == {
        *range(2000, 2012)
    } - {2003}


def site(hm0, hours=1, config=None, **columns):
    return twinsea.site_tables(twinsea.quality_control(parameters(hm0, hours, **columns)), config)


def values_of(tables, method="peaks"):
    return tables["return_values"].query("method == @method").set_index("years")


@pytest.fixture(scope="module")
def buoy():
    return twinsea.read([real("long/A.txt.gz"), real("long/Ar.txt.gz")])


def test_the_steadied_fit_is_the_least_of_scipys_likelihood_with_its_penalty():
    excess = scipy.stats.genpareto.rvs(0.3, scale=1.2, size=80, random_state=2)

    def cost(p):
        return scipy.stats.genpareto.nnlf((p[0], 0, p[1]), excess) + p[0] ** 2 / (2 * 0.05**2)

    shape, scale = scipy.optimize.minimize(cost, [0.01, 1], method="Nelder-Mead", tol=1e-8).x
    found = extremes.pareto(excess + 3, 3, np.array([400.0]), 0.95, shape_deviation=0.05)
    assert found.levels[0] == pytest.approx(3 + scipy.stats.genpareto.isf(1 / 400, shape, 0, scale), rel=1e-4)


@pytest.mark.parametrize(("step", "fifty_years"), [(1, 10.38), (3, 9.70), (6, 9.75)])
def test_a_real_buoys_return_values_at_each_step(buoy, step, fifty_years):
    thinned = buoy.isel(time=buoy["time"].dt.hour % step == 0)
    tables = twinsea.site_tables(twinsea.quality_control(thinned))
    assert values_of(tables)["hm0"][50] == pytest.approx(fifty_years, abs=0.02)
    assert set(tables["return_values"]["doubt"]) == {""}
    if step == 1:
        assert values_of(tables, "peaks_steadied")["hm0"][50] == pytest.approx(10.97, abs=0.01)
        january = tables["exceedance"].query("month == 'Jan' and height == 1.5")
        assert january["days"].item() == pytest.approx(13, abs=1)


def test_summers_alone_give_no_return_value_and_the_months_are_named():
    records = parameters(weather(8 * 8766))
    tables = twinsea.site_tables(records.isel(time=records["time"].dt.month.isin([5, 6, 7, 8, 9])))
    assert tables["return_values"]["hm0"].isna().all()
    assert {reason.partition(": ")[2] for reason in tables["return_values"]["reason"]} == {
        "Jan, Feb, Mar, Apr, Oct, Nov, Dec"
    }


def test_a_storm_season_that_was_seldom_observed_is_a_doubt():
    time = pd.date_range("2000", "2020", freq="3h")
    is_winter = time.month.isin([11, 12, 1, 2])
    records = parameters(weather(time.size, hours=10) * np.where(is_winter, 2, 1), time=time)
    tables = twinsea.site_tables(records.isel(time=~is_winter | (time.year < 2008)))
    assert "stormy months were observed less" in values_of(tables)["doubt"][25]
    assert values_of(twinsea.site_tables(records))["doubt"][25] == ""


def test_a_value_far_above_all_that_was_seen_has_a_doubt_and_does_not_open_the_report(tmp_path):
    hm0 = 0.6 + 0.3 * weather(14 * 2922, hours=10)
    for number, peak in enumerate([9.8, 9, 8.5, 8, 7, 6.5, 6, 5.5, 5, 4.5, 4, 4, 3.5, 3]):
        hm0 = with_typhoon(hm0, 1800 + 2922 * number, peak)
    table = pd.DataFrame({"time": pd.date_range("2000", periods=hm0.size, freq="3h"), "Hs": hm0.round(2)})
    results = run(save(tmp_path / "a.csv", table), tmp_path / "out", report={"enabled": True})
    fifty = values_of(results.tables).loc[50]
    assert fifty["hm0"] > 15
    assert fifty["doubt"] == "it is far above the highest observed, 9.8 m"
    opening = (
        (tmp_path / "out/report.html").read_text().partition('id="answers"')[2].partition("</section>")[0]
    )
    assert "cannot be trusted: it is far above" in opening
    assert f"{fifty['hm0']:.1f} m" not in opening


def test_a_shallow_site_doubts_its_return_values_and_keeps_its_storm_in_the_converted_heights():
    hm0 = weather(2 * 8766)
    tables = site(hm0 * 4.39 / hm0.max(), dpt=6)
    assert "6.0 m of water" in values_of(tables)["doubt"][5]
    whole = tables["heights"].iloc[-1]
    assert whole["h13pct_converted_max"] == pytest.approx(4.39)
    assert whole["h1pct_converted_max"] == pytest.approx(4.39 * 1.628 / 1.329, rel=1e-3)
    assert whole["converted_beyond_range"] == (hm0 * 4.39 / hm0.max() > 3 * 1.329).sum()


def test_days_are_counted_for_one_year():
    time = pd.date_range("2001", "2005", freq="6h", inclusive="left")
    records = parameters(np.where(time.day <= 3, 2, 1), time=time)
    days = twinsea.site_tables(records)["exceedance"].query("height == 1.5").set_index("month")["days"]
    assert days[["Jan", "Feb", "all"]].tolist() == [3, 3, 36]


@pytest.mark.parametrize("last_day", [1, 10])
def test_a_month_that_every_year_saw_in_part_is_not_scaled_up(last_day):
    time = pd.date_range("2001", "2005", freq="6h", inclusive="left")
    time = time[(time.month == 9) | ((time.month == 10) & (time.day <= last_day))]
    table = twinsea.site_tables(parameters(np.where(time.day == 1, 2, 1), time=time))["exceedance"]
    days = table.query("month == 'Oct'").set_index("height")["days"]
    assert days[[0, 1.5]].tolist() == pytest.approx([last_day, 1])


def test_storms_are_marked_and_a_rejected_one_is_warned_of(caplog):
    hm0 = 1 + 0.1 * np.sin(np.arange(400))
    hm0[[50, 100, 150]] = 15, 5, 4
    hm0[[148, 149, 151]] = 2.2, 3, np.nan
    hm0[199:202] = 2.5, 3, 2.5
    tables = site(hm0, 6, {"climate": {"storms": 3}})
    assert tables["storms"][["hm0", "doubt"]].to_numpy().tolist() == [
        [5, "suspect"],
        [4, "beside a gap"],
        [3, ""],
    ]
    assert tables["storms_rejected"][["hm0", "tests"]].to_numpy().tolist() == [
        [15, "beyond_observation_error"]
    ]
    assert "among the largest storms: 15.00 m (2018-01-13T12:00:00Z)" in caplog.text
    assert "records 6 h apart miss the highest hours" in caplog.text


def test_each_reason_and_doubt_in_a_table_is_kept_as_a_message():
    hm0 = weather(2 * 8766)
    hm0[hm0.argmax() + 1] = np.nan
    records = twinsea.quality_control(parameters(hm0, dpt=6)).assign_attrs(utc_offset=0)
    config = twinsea.Config()
    described = describe_site(records, config)
    values = described.tables["return_values"]
    cells = {*values["reason"], *values["doubt"], *described.tables["storms"]["doubt"]} - {""}
    assert {"beside a gap", "fewer than 10 years have an annual maximum"} < cells
    assert cells == {reason for reason in described.reasons if isinstance(reason, Message)}


@pytest.mark.parametrize("name", ["a.csv", "z.csv"])
def test_a_lower_copy_of_a_storm_never_wins_and_the_storm_is_marked(tmp_path, name):
    hm0 = with_typhoon(weather(600), 300).round(2)
    table = pd.DataFrame({"time": pd.date_range("2018", periods=600, freq="h"), "Hs": hm0})
    copy = table[280:320].assign(Hs=(0.7 * table["Hs"]).round(2))
    paths = [save(tmp_path / "m.csv", table), save(tmp_path / name, copy)]
    storm = run(paths, tmp_path / "out").tables["storms"].iloc[0]
    assert (storm["hm0"], storm["doubt"]) == (9, "disputed between copies")


def test_heights_in_half_metres_give_the_return_values_of_the_fine_ones():
    hm0 = weather(12 * 8766, noise=0.02, hours=20)
    fine, rounded = (
        values_of(twinsea.site_tables(parameters(one)), "peaks_steadied")
        for one in (hm0, np.round(2 * hm0) / 2)
    )
    assert rounded["hm0"][25] == pytest.approx(fine["hm0"][25], rel=0.04)

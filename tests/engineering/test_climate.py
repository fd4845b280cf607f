"""Site tables and return values, against known truth, Coles (2001), scipy and pyextremes."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import twinsea
from tests.support.inputs import save
from tests.support.real import real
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


def test_twenty_real_years_and_pyextremes():
    from pyextremes import get_extremes

    records = twinsea.quality_control(twinsea.read([real("long/A.txt.gz"), real("long/Ar.txt.gz")]))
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

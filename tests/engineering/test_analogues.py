"""Motions in hours that have no spectrum."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import twinsea
from tests.support.long_seas import TRUTH, records_of, whole
from twinsea.report.operation_answer import doubts_of_motions

FREQ = np.arange(3, 51) / 100
SEA = TRUTH.loc["2017":]
SITE = SEA.loc["2018-01":"2018-06"]
PERIODS = np.geomspace(2, 34, 80)


def spectra(sea):
    """A wind sea over a long swell that has a fifth of the energy, which one JONSWAP cannot show."""
    hm0, tp = (sea[name].to_numpy()[:, None] for name in ("hm0", "tp"))
    wind_sea = twinsea.models.jonswap(FREQ, hs=hm0 * 0.8**0.5, tp=tp, gamma=5)
    swell = twinsea.models.jonswap(FREQ, hs=hm0 * 0.2**0.5, tp=16, gamma=1)
    density = wind_sea + swell
    density *= (hm0 / 4) ** 2 / (0.01 * density.sum(-1, keepdims=True))
    return xr.Dataset({"efth": (("time", "freq"), density)}, {"time": sea.index, "freq": FREQ})


def oscillator(path, period):
    ratio = period / PERIODS
    amplitude = 1 / np.hypot(1 - ratio**2, 0.3 * ratio)
    rows = pd.DataFrame({"period": PERIODS, "dof": "heave", "amplitude": amplitude, "phase": 0})
    pd.concat([rows.assign(heading=heading) for heading in range(0, 181, 45)]).to_csv(path, index=False)
    return path


def answer(folder, long, rao, **changes):
    lift = {"name": "lift", "hours": 6, "rao": rao, "limits": {"heave": 0.9}} | changes
    config = {
        "workability": {"operations": [lift]},
        "climate": {"enabled": False},
        "report": {"enabled": False},
    }
    return twinsea.long_term(spectra(SITE), records_of(long, folder / "long.csv"), config)


@pytest.mark.parametrize("heading", [30, "best", "worst", "hold"])
def test_the_swell_under_a_wind_sea_reaches_the_other_years(tmp_path, heading):
    rao = oscillator(tmp_path / "rao.csv", 16)
    tables = answer(tmp_path, SEA.assign(hm0=0.8 * SEA["hm0"]), rao, heading=heading).tables
    truth = twinsea.vessel_motions(spectra(SEA), rao, heading=0)["heave"].values
    assert np.median(np.abs(tables["motions"]["heave"] / truth - 1)) < 0.02
    assert whole(tables, "lift")["workable"] == pytest.approx((truth <= 0.9).mean(), abs=0.015)
    assert whole(tables, "lift")["workable"] == pytest.approx((tables["motions"]["heave"] <= 0.9).mean())
    errors = tables["motion_errors"].set_index("sea")
    assert errors["error"]["analogues"] < 0.1 < 0.5 < errors["error"]["jonswap"]
    assert errors["false_go"]["jonswap"] > 10 * errors["false_go"]["analogues"]


def test_the_reports_answer_says_how_often_borrowed_spectra_misjudge_an_hour():
    errors = {"sea": ["jonswap", "analogues"], "hours": 2000, "false_go": [500, 60], "false_stop": [400, 140]}
    assert "3% of the hours are wrongly good and 7% wrongly bad" in next(
        doubts_of_motions(pd.DataFrame(errors))
    )


def test_hours_outside_anything_measured_are_counted_and_not_calmer_than_a_jonswap(tmp_path):
    rao = oscillator(tmp_path / "rao.csv", 22)
    long = SEA.copy()
    long.loc["2017-03", "tp"] = 22 + np.resize([0, 0.001], 744)  # One value would count as frozen.
    tables, correction = answer(tmp_path, long, rao)
    motions = tables["motions"].set_index("time").loc["2017-03"]
    assert motions["outside_measured"].all()
    assert correction["analogues"]["hours_outside"] >= len(motions)
    density = twinsea.models.jonswap(
        FREQ, hs=long.loc["2017-03", "hm0"].to_numpy()[:, None], tp=22, gamma=3.3
    )
    jonswap = xr.Dataset({"efth": (("time", "freq"), density)}, {"time": motions.index.values, "freq": FREQ})
    least = twinsea.vessel_motions(jonswap, rao, heading=0)["heave"].values
    assert (motions["heave"] > 0.97 * least).all()


def test_a_series_with_no_period_is_matched_on_its_height(tmp_path):
    rao = oscillator(tmp_path / "rao.csv", 16)
    tables, correction = answer(tmp_path, SEA[["hm0"]], rao, limits={"hm0_above_12s": 0.6})
    assert correction["analogues"]["matched_on"] == ["hm0"]
    long_waves = 4 * np.sqrt(0.01 * spectra(SEA)["efth"].values @ np.clip((1 / 12 - FREQ) / 0.01 + 0.5, 0, 1))
    assert whole(tables, "lift")["workable"] == pytest.approx((long_waves <= 0.6).mean(), abs=0.03)


def test_a_site_without_spectra_gives_no_motions(tmp_path):
    lift = {"name": "lift", "hours": 6, "rao": oscillator(tmp_path / "rao.csv", 16), "limits": {"heave": 1}}
    site, long = records_of(SITE, tmp_path / "site.csv"), records_of(SEA, tmp_path / "long.csv")
    tables, correction = twinsea.long_term(site, long, {"workability": {"operations": [lift]}})
    assert np.isnan(whole(tables, "lift")["workable"])
    assert any("cannot give heave" in warning for warning in correction["warnings"])


def test_hours_that_lack_their_period_get_a_warning_and_count_in_the_error(tmp_path):
    rao = oscillator(tmp_path / "rao.csv", 7)
    complete = answer(tmp_path, SEA, rao).tables["motion_errors"]["error"][0]
    tables, correction = answer(tmp_path, SEA.assign(tp=SEA["tp"].where(SEA.index.year == 2018)), rao)
    assert (
        "lift: 50% of the hours have no period, so their motions are much less exact"
        in correction["warnings"]
    )
    assert tables["motion_errors"]["error"][0] > 2 * complete

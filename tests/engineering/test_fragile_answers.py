"""An answer that rests on bridged, rounded, filled or dead readings says so, and a sound one does not."""

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support.inputs import save
from tests.support.series import parameters, weather
from tests.support.work import ask, directional, whole
from twinsea import models, wording
from twinsea.report.operation_answer import doubts_of_shares
from twinsea.stages.qc import quality_warnings

HOURS = np.arange(24 * 90)
SEA = weather(HOURS.size)
WIND = weather(HOURS.size, 1, mean=8).round(1)
TIDE = np.abs(1.2 * np.sin(2 * np.pi * HOURS / 12.42)).round(2)
DEAD = (HOURS >= 600) & (HOURS < 1200)


@pytest.fixture
def heard(caplog):
    yield caplog
    # Each warning is about an operation or a file. The text after that name must have a translation.
    texts = [record.args[0].values["text"] for record in caplog.get_records("call")]
    with wording.speaking("zh"):
        assert [text for text in texts if wording.translated(text) == text] == []


def test_a_sound_series_has_no_warning(heard):
    records = parameters(np.where(HOURS % 40, SEA, np.nan), wind_speed=WIND, current_speed=TIDE)
    ask(twinsea.quality_control(records), hours=2, limits={"hm0": 1.5, "wind": 12, "current": 1.15})
    assert not heard.messages


def test_a_current_that_is_lost_at_peak_flow_gives_the_share_without_bridging(heard):
    ask(parameters(SEA, current_speed=np.where(TIDE > 0.9, np.nan, TIDE)), hours=6, limits={"current": 0.9})
    assert "by bridging gaps; if they are bad, the workable share falls from 100% to 54%" in heard.text


@pytest.mark.parametrize(("step", "limit"), [(0.1, 1.2), (0.5, 1.5), (0.5, 1.6)])
def test_rounded_heights_give_a_share_that_is_below_the_truth(heard, step, limit):
    rounded = (np.round(SEA / step) * step).round(1)
    ask(parameters(rounded), hours=6, limits={"hm0": limit})
    least = (rounded < limit - step / 2).mean()
    assert f"falls from {(rounded <= limit).mean():.0%} to {least:.0%}" in heard.text
    assert least < (limit >= SEA).mean()


def test_a_limit_midway_between_rounded_heights_is_exact(heard):
    ask(parameters(np.round(SEA * 2) / 2), hours=6, limits={"hm0": 1.25})
    assert not heard.messages


@pytest.mark.parametrize("first", [0, 600])
def test_a_buoy_on_deck_is_rejected_beside_gaps(first):
    on_deck = (first <= HOURS) & (first + 500 > HOURS)
    hm0 = np.where(on_deck, np.random.default_rng(0).uniform(0.02, 0.08, HOURS.size), SEA)
    hm0[(first - 12 <= HOURS) & (first + 512 > HOURS) & ~on_deck] = np.nan
    assert ((twinsea.quality_control(parameters(hm0))["qc_flag"] == 4) == on_deck).all()


def test_a_calm_between_gaps_stays_at_a_site_that_has_calms():
    hm0 = weather(HOURS.size, mean=0.2)
    hm0[590:660] = np.r_[[0.6] * 2, [np.nan] * 12, np.linspace(0.1, 0.15, 42), [np.nan] * 12, [0.6] * 2]
    assert (twinsea.quality_control(parameters(hm0))["qc_flag"][604:646] < 4).all()


@pytest.mark.parametrize("factor", [0.3048, 1 / 0.3048])
@pytest.mark.parametrize("gap", [0, 6])
def test_a_rescaled_month_is_told(heard, factor, gap):
    hm0 = np.where(DEAD, factor * SEA, SEA)
    hm0[1200 : 1200 + gap] = np.nan
    records = twinsea.quality_control(parameters(hm0))
    ask(records, hours=6, limits={"hm0": 1.5})
    assert "have heights that seem scaled by" in heard.text
    assert "with a jump at each end" in quality_warnings(records, [])[0]


@pytest.mark.parametrize("fault", ["rounded vector", "flicker", "blips", "component", "dropouts"])
def test_a_dead_anemometer_is_unknown(heard, fault):
    rng = np.random.default_rng(0)
    angle = rng.uniform(0, 2 * np.pi, HOURS.size)
    is_dead = (HOURS % 200 >= 180) if fault == "dropouts" else DEAD
    stuck = {
        "rounded vector": 3.2,
        "flicker": rng.choice([0, 0.1], HOURS.size),
        "blips": 2.0 * (HOURS % 24 == 12),
        "component": WIND,
        "dropouts": 0,
    }
    speed = np.where(is_dead, stuck[fault], WIND)
    east = (speed * np.sin(angle)).round(2)
    north = np.where(is_dead & (fault == "component"), 0, speed * np.cos(angle)).round(2)
    direction = np.degrees(np.arctan2(east, north)) % 360
    records = parameters(SEA, wind_speed=np.hypot(east, north), wind_direction=direction)
    state = ask(records, hours=6, limits={"wind": 10})["workable_hours"]["state"]
    assert (state[is_dead] == "unknown").all()
    assert (state[~is_dead] == "unknown").sum() <= 2
    assert "so those hours are unknown" in heard.text


def test_a_stuck_vane_leaves_the_speed_known():
    records = parameters(SEA, wind_speed=WIND, wind_direction=np.where(DEAD, 90, HOURS % 360))
    assert whole(ask(records, hours=6, limits={"wind": 10}))["unknown_hours"] == 0


def test_a_stuck_period_is_unknown():
    records = parameters(SEA, tp=np.where(DEAD, 8, weather(HOURS.size, 2, mean=9)))
    assert whole(ask(records, hours=6, limits={"tp": 10}))["unknown_hours"] == DEAD.sum()


@pytest.mark.parametrize("winters", [[], [2018], [2018, 2019, 2020]])
def test_thinly_observed_months_are_named(heard, winters):
    time = pd.date_range("2018", "2020-12-31 23:00", freq="h")
    is_winter = time.month.isin([1, 2, 12])
    hm0 = weather(time.size) + is_winter
    kept = ~is_winter | time.year.isin(winters)
    tables = ask(parameters(hm0[kept], time=time[kept]), hours=6, limits={"hm0": 1.5})
    opening = " ".join(doubts_of_shares(tables["workability_by_month_of_year"]))
    for text in (heard.text, opening):
        assert ("never: Jan, Feb, Dec" in text) == (len(winters) < 3)


@pytest.mark.parametrize(("step", "peak", "is_told"), [(2, 10, True), (0.25, 10, False), (2, 4, False)])
def test_a_resonance_between_the_raos_periods_is_told_where_it_has_energy(
    tmp_path, heard, step, peak, is_told
):
    rows = pd.MultiIndex.from_product(
        [np.arange(3, 26, step), range(0, 181, 30)], names=["period", "heading"]
    )
    period, heading = (rows.get_level_values(name).to_numpy() for name in rows.names)
    slope = np.degrees((2 * np.pi / period) ** 2 / 9.81) * np.sin(np.radians(heading))
    roll = -1j * slope / (1 - (10 / period) ** 2 + 0.15j * 10 / period)
    table = pd.DataFrame({"dof": "roll", "amplitude": abs(roll), "phase": np.angle(roll, deg=True)}, rows)
    freq = np.arange(0.04, 0.33, 0.004)
    sea = directional([90, 100], 0.8, 0.5, freq, models.jonswap(freq, hs=1, tp=peak))
    ask(sea, hours=1, rao=save(tmp_path / "a.csv", table.reset_index()), limits={"roll": 3})
    assert ("the peak of roll between 9 and 11 s" in heard.text) == is_told


def test_slack_water_between_hourly_readings_may_be_too_short(heard):
    ask(parameters(SEA, current_speed=TIDE), hours=2, limits={"current": 0.5})
    assert "the share of starts falls from 11% to 0%" in heard.text


@pytest.mark.parametrize("hours", [3, 6, 24])
@pytest.mark.parametrize("fill", ["ffill", "interpolate"])
def test_filled_records_are_told_with_their_true_step(heard, hours, fill):
    coarse = pd.Series(SEA).where(HOURS % hours == 0)
    ask(parameters(getattr(coarse, fill)().round(3)), hours=6, limits={"hm0": 1.5})
    assert f"hm0 seems filled in from records {hours} h apart" in heard.text


@pytest.mark.parametrize("count", [0, 8])
def test_a_return_value_from_suspect_peaks_has_a_doubt(count):
    hm0 = weather(6 * 4 * 365 * 3)[::6]
    hm0[200 + 400 * np.arange(count)] = hm0.max() * np.linspace(1.3, 1.6, count)
    values = twinsea.site_tables(twinsea.quality_control(parameters(hm0, 6)))["return_values"]
    doubts = values.dropna(subset="hm0")["doubt"]
    assert set(doubts.str.contains("largest storms have a suspect peak")) == {count > 0}


def test_hourly_winds_about_the_half_hour_are_neither_coarse_nor_bridged(tmp_path, heard):
    time = pd.date_range("2020", periods=HOURS.size, freq="h")
    late = pd.to_timedelta(np.random.default_rng(0).integers(28, 33, time.size), "min")
    waves = save(tmp_path / "a.csv", pd.DataFrame({"time": time, "Hs": SEA}))
    winds = save(tmp_path / "b.csv", pd.DataFrame({"time": time + late, "wind speed": WIND}))
    assert whole(ask(twinsea.read([waves, winds]), hours=6, limits={"wind": 12}))["bridged_hours"] == 0
    assert not heard.messages

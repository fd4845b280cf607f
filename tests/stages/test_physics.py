"""Records that no sea gives are rejected, each for its own reason. Real freak waves and calms stay."""

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support import inputs, seas
from tests.support.inputs import save
from tests.support.real import REFERENCE, real
from tests.support.runs import run
from twinsea import models
from twinsea.core.bands import Bands
from twinsea.schema.codes import PHYSICS_TESTS, QcTest

BANDS = Bands.of(inputs.FREQ)


def marked(records, test):
    found = records["qc_tests"].values & test > 0
    assert (records["qc_flag"].values[found] >= 4).all()
    return np.flatnonzero(found).tolist()


def judged(density, bands=BANDS):
    return twinsea.quality_control(seas.dataset(density, bands))


def of_surface(tmp_path, elevation, rate=4, name="elevation", **config):
    time = inputs.START + pd.to_timedelta(np.arange(elevation.size) / rate, "s")
    return twinsea.quality_control(
        twinsea.read(save(tmp_path / "a.csv", pd.DataFrame({"time": time, name: elevation.round(4)})), config)
    )


def gaussian_sea(seed=4):
    return seas.surface(models.jonswap(seas.FINE.freq, hs=3, tp=9)[None], seed)[0]


def test_frequencies_in_radians_are_too_steep_and_the_error_says_what_to_set(tmp_path):
    frame = inputs.spectra_frame().set_axis(["time", *(2 * np.pi * inputs.FREQ).round(4)], axis=1)
    frame.iloc[:, 1:] /= 2 * np.pi
    path = save(tmp_path / "a.csv", frame)
    with pytest.raises(twinsea.InputError, match=r"too_steep.*rad/s.*input\.frequency_unit"):
        run(path, tmp_path / "out")
    assert run(path, tmp_path / "out", input={"frequency_unit": "rad/s"}).summary["counts"]["usable"] == 30


def test_energy_at_periods_that_only_a_sensor_makes():
    density = inputs.densities()
    density[7, 0] = 16
    assert (
        marked(judged(density), QcTest.LONG_PERIOD_ENERGY)
        == marked(judged(density), QcTest.IMPOSSIBLE_PERIOD)
        == [7]
    )


def test_the_copies_of_a_frozen_spectrum_stay_out_across_empty_rows():
    density = inputs.densities()
    density[10:20], density[14] = density[9], np.nan
    assert marked(judged(density), QcTest.FROZEN) == [10, 11, 12, 13, 15, 16, 17, 18, 19]


def test_a_dying_buoy_stays_out_and_a_real_calm_stays_in():
    density = inputs.densities(90)
    dying, calm = (
        density.copy(),
        density * np.interp(np.arange(90), [10, 40, 50, 80], [1, 0.06, 0.06, 1])[:, None] ** 2,
    )
    dying[30:60] = (density[30:60] * np.random.default_rng(1).uniform(0.0006, 0.006, (30, 1))).round(2)
    assert marked(judged(dying), QcTest.DYING | QcTest.NO_DATA) == [*range(30, 60)]
    assert (judged(calm.round(3))["qc_flag"] == 1).all()


def test_stray_dates_are_named_and_make_no_months(tmp_path):
    frame = inputs.spectra_frame()
    frame.loc[[3, 9], "time"] = pd.to_datetime(["1970-01-01", "2080-01-06"])
    results = run(save(tmp_path / "a.csv", frame), tmp_path / "out")
    assert marked(results.records, QcTest.STRAY_DATE) == [0, 29]
    assert (
        results.tables["monthly"]["month"].tolist()
        == results.tables["model_comparison"]["month"].tolist()
        == ["2018-01", "all"]
    )
    assert "1970-01-01T00:00:00Z, 2080-01-06" in results.summary["warnings"][0]
    assert twinsea.monthly_statistics(results.records).sizes["time"] == 1


def test_a_smooth_false_wave_is_rejected_and_a_real_freak_wave_stays(tmp_path):
    seconds = np.arange(4096) / 4 - 500
    false = gaussian_sea() + 4 * np.sin(2 * np.pi * seconds / 24) * np.exp(-((seconds / 14) ** 2))
    assert marked(of_surface(tmp_path, false), QcTest.FALSE_WAVE) == [0]
    # The likeliest shape of a high crest is the sea's own autocorrelation.
    shape = np.cos(2 * np.pi * seconds[:, None] * seas.FINE.freq[:400]) @ models.jonswap(
        seas.FINE.freq[:400], hs=3, tp=9
    )
    freak = of_surface(tmp_path, gaussian_sea() + (5.5 - gaussian_sea()[2000]) * shape / shape.max()).isel(
        time=0
    )
    assert freak["qc_flag"] < 3
    assert freak["hmax"] / freak["hm0"] > 2.2
    assert freak["crest_max"] / freak["hm0"] > 1.5


def test_a_fading_signal_and_one_stuck_between_empty_cells(tmp_path):
    assert marked(
        of_surface(tmp_path, gaussian_sea() * np.linspace(1, 0, 4096) ** 1.5), QcTest.FADING_SIGNAL
    ) == [0]
    stuck = gaussian_sea()
    stuck[1000:1800], stuck[1000:1800:7] = stuck[1000], np.nan
    assert marked(of_surface(tmp_path, stuck), QcTest.TOO_MANY_BAD_SAMPLES) == [0]


@pytest.mark.parametrize(
    ("seconds", "held"), [(0.5, False), (2, False), (3.5, False), (8, False), (1.5, True)]
)
def test_drop_outs_bias_neither_heights_nor_periods(tmp_path, seconds, held):
    names, ratios, size = ["hm0", "h13", "tm02", "tz"], [], int(4 * seconds)
    for seed in range(6):
        rng, clean = np.random.default_rng(seed), gaussian_sea(seed)
        spoilt = clean.copy()
        for start in rng.choice(np.arange(60, 4000, size + 12), 300 // size, replace=False):
            spoilt[start : start + size] = (
                spoilt[start - 1] + 0.004 * rng.standard_normal(size) if held else np.nan
            )
        ratios.append(
            of_surface(tmp_path, spoilt)[names].to_array() / of_surface(tmp_path, clean)[names].to_array()
        )
    np.testing.assert_allclose(np.mean(ratios, 0), 1, atol=0.02 if seconds < 5 else 0.03)


@pytest.mark.parametrize(
    ("heading", "per_dbar", "air"),
    [
        ("pressure (dbar)", 1, 0),
        ("Pressure [kPa]", 10, 10.13),
        ("p_Pa", 1e4, 0),
        ("压力(hPa)", 100, 10.13),
        ("pressure (psi)", 1.45038, 10.13),
        ("head (m)", 0.9945, 0),
    ],
)
def test_a_pressure_column_is_a_gauge(tmp_path, heading, per_dbar, air):
    pressure = per_dbar * (inputs.head_of_water(np.arange(2400) / 2, 12) + air)
    record = of_surface(tmp_path, pressure, 2, heading, station={"depth": 12}).isel(time=0)
    assert (record["hm0"], record["dpt"]) == pytest.approx((inputs.HM0, 12), rel=0.02)
    assert record["hmax"].isnull()
    with pytest.raises(twinsea.InputError, match=r"input\.columns\.pressure"):
        of_surface(tmp_path, pressure, 2, heading, input={"columns": {"elevation": 2}, "units": "m"})


def test_gauges_in_the_air_too_deep_or_at_another_depth_stay_out(tmp_path, caplog):
    seconds, noise = np.arange(2400) / 2, 0.001 * np.random.default_rng(0).standard_normal(2400)
    for pressure, depth, test in (
        (0.05 + noise, None, QcTest.OUT_OF_WATER),
        (inputs.head_of_water(seconds, 90) + noise, 90, QcTest.MOSTLY_TAIL),
        (inputs.head_of_water(seconds, 8), 30, QcTest.DEPTH_DISAGREES),
    ):
        assert marked(
            of_surface(tmp_path, pressure, 2, "pressure (dbar)", station={"depth": depth}), test
        ) == [0]
    of_surface(tmp_path, inputs.head_of_water(seconds, 8), 2)
    assert "as a head of water is" in caplog.text


def test_the_pressure_of_simulated_bursts_gives_their_true_heights(simulated_files):
    records = twinsea.quality_control(twinsea.read(simulated_files, {"input": {"surface": "pressure"}}))
    counts, error = (
        records["qc_flag"].values < 4,
        records["hm0"].values / pd.read_csv(simulated_files / "truth.csv")["hm0"] - 1,
    )
    assert counts.mean() > 0.5
    assert (error[counts].abs() < 0.1).mean() >= 0.9
    assert (records["tail_share"][counts] <= 0.5).all()


def test_the_oceanlyz_bursts_give_their_published_heights():
    given = {
        "columns": {"pressure": 1},
        "pressure_unit": "Pa",
        "sample_interval": 0.1,
        "start": "2020-01-01",
        "record_seconds": 1024,
    }
    records = twinsea.read(
        real("pressure/waterpressure_5burst.csv.gz"), {"input": given, "station": {"sensor_height": 0.05}}
    )
    np.testing.assert_allclose(records["hm0"], [0.32, 0.33, 0.35, 0.35, 0.36], rtol=0.1)


def test_a_slightly_negative_density_is_rounding_and_a_large_one_has_its_reason():
    density = inputs.densities()
    density[2, 0], density[5, 9] = -1e-21, -0.4
    records = judged(density)
    assert records["hm0"][2] == pytest.approx(inputs.heights(density[2]))
    assert marked(records, QcTest.NEGATIVE_DENSITY) == [5]


def test_uneven_stamps_cover_their_hours_and_lost_records_do_not(tmp_path):
    minutes = np.add.outer(np.arange(744) * 60, [40, 50]).ravel()
    for kept, coverage in ((minutes, 1), (np.delete(minutes[::2], slice(1, None, 4)), 0.75)):
        table = pd.DataFrame(
            {"time": pd.Timestamp("2018-01-01") + pd.to_timedelta(kept, "min"), "Hs": 1 + kept % 7 / 100}
        )
        assert run(save(tmp_path / "a.csv", table), tmp_path / "out").monthly["coverage"][0] == pytest.approx(
            coverage, abs=0.003
        )


@pytest.mark.parametrize("name", ["46042w1996.txt.gz", "41013w2020.txt.gz", "44013.data_spec"])
def test_healthy_real_buoys_lose_nothing_to_physics(name):
    assert (
        marked(
            twinsea.quality_control(twinsea.read(real(f"ndbc/{name}"))),
            PHYSICS_TESTS | QcTest.NEGATIVE_DENSITY,
        )
        == []
    )


def test_real_faults():
    august = twinsea.quality_control(twinsea.read(real("ndbc/SWD-46022-2014.txt"))).sel(time="2014-08")
    assert august["hm0"][august["qc_flag"] < 4].mean() == pytest.approx(1.27, abs=0.03)
    gps = twinsea.quality_control(twinsea.read(real("faults/records/false-wave.csv.gz", REFERENCE)))
    assert marked(gps, QcTest.IMPOSSIBLE_WAVE) == [1]

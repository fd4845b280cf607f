"""Windows against a plain loop and the references; motions against waveresponse; RAO files; the command."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import twinsea
from tests.support import inputs, seas, vessels
from tests.support.inputs import save
from tests.support.real import real
from tests.support.runs import run
from twinsea import models
from twinsea.core.bands import Bands
from twinsea.engineering.motions import Vessel, Waves
from twinsea.models.vessel import cos_squared


def series(hm0, hours=1, start="2018-01-30"):
    bands = Bands.of(inputs.FREQ)
    shape = inputs.densities(1)[0] / bands.hm0(inputs.densities(1)[0]) ** 2
    return seas.dataset(np.outer(np.square(hm0), shape), bands, start, hours)


def ask(records, bridge_hours=3, station=None, **operation):
    settings = {"bridge_hours": bridge_hours, "operations": [{"name": "a"} | operation]}
    return twinsea.workability(records, {"workability": settings, "station": station or {}})


def whole(tables):
    return tables["workability"].iloc[-1]


def plain_loop(hm0, steps, bridge):
    values, known = list(hm0), [n for n, value in enumerate(hm0) if not math.isnan(value)]
    for before, after in zip(known, known[1:], strict=False):  # noqa: RUF007
        for n in range(before + 1, after if after - before - 1 <= bridge else 0):
            values[n] = hm0[before] + (hm0[after] - hm0[before]) * (n - before) / (after - before)

    def fits(at, length, limit):
        return at + length <= len(values) and all(value <= limit for value in values[at : at + length])

    def end_of_job(at):
        for length, limit in steps:
            at = next((n + length for n in range(at, len(values)) if fits(n, length, limit)), None)
            if at is None:
                return None
        return at

    total = sum(length for length, _ in steps)
    ends = [end_of_job(n) for n in range(len(values))]
    starts = [n for n, end in enumerate(ends) if end == n + total]
    waits = [min(s for s in starts if s >= n) - n for n in range(starts[-1] + 1)] if starts else [math.nan]
    durations = [end - n for n, end in enumerate(ends) if end] or [math.nan]
    return {
        "workable": sum(value <= min(limit for _, limit in steps) for value in values)
        / sum(not math.isnan(v) for v in values),
        "start_share": len(starts) / (len(values) - total + 1),
        "wait_mean": np.mean(waits),
        "wait_p90": np.percentile(waits, 90),
        "duration_p50": np.percentile(durations, 50),
        "censored_waits": len(values) - len(waits) * bool(starts),
    }


@given(
    st.integers(0, 10**6),
    st.integers(0, 4),
    st.lists(st.tuples(st.integers(1, 9), st.floats(1.2, 2.2)), min_size=1, max_size=3),
)
def test_windows_equal_a_plain_loops(seed, bridge, steps):
    rng = np.random.default_rng(seed)
    hm0 = 1.5 + 0.6 * np.sin(np.cumsum(rng.uniform(0, 0.5, 150))) + rng.uniform(0, 0.1, 150)
    for start in rng.integers(1, 140, 6):
        hm0[start : start + rng.integers(1, 7)] = np.nan
    found = whole(
        ask(
            series(hm0).dropna("time"),
            bridge,
            steps=[{"hours": h, "limits": {"hm0": limit}} for h, limit in steps],
        )
    )
    expected = plain_loop(hm0, steps, bridge)
    assert found[[*expected]].to_dict() == pytest.approx(expected, nan_ok=True)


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
    found = whole(
        ask(
            twinsea.read(real("ndbc/41013w2020.txt.gz"), {"directions": {"enabled": False}}),
            bridge,
            hours=hours,
            limits={"hm0": 1.5},
        )
    )
    assert (found["workable"], found["start_share"]) == pytest.approx((0.6568, expected[0]), abs=0.002)
    assert found[["wait_mean", "wait_p90", "censored_waits"]].tolist() == pytest.approx(
        expected[1:], rel=0.01
    )


def test_other_limits_and_options():
    records = series(np.tile([1.0, 2.0], 24), start="2018-03-20")
    swell = Bands.of(inputs.FREQ).hm0(records["efth"].values[0] * (inputs.FREQ < 0.125))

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


def test_waits_are_censored_by_a_long_gap_and_years_give_a_range():
    hm0 = np.r_[np.ones(8760), np.tile([1.0, 2.0], 4380)]
    hm0[4000:4200] = np.nan
    found = ask(series(hm0, start="2018-01-01"), hours=1, limits={"hm0": 1.5})
    assert (whole(found)["censored_waits"], whole(found)["unknown_hours"], whole(found)["wait_p90"]) == (
        201,
        200,
        1,
    )
    january = found["workability_by_month_of_year"].iloc[0]
    assert january[["workable", "workable_low", "workable_high", "years"]].tolist() == [0.75, 0.5, 1, 2]


@pytest.mark.parametrize(
    ("operation", "cause"),
    [
        ("limits: {hm0: -1}", "above 0"),
        ("limits: {hm0: 1.5 m}", "no unit"),
        ("limits: {hmo: 1}", "did you mean hm0"),
        ("limits: {heave: 1}", "needs the vessel's rao"),
        ("limits: {hm0: 1}, shift: [8, 10]", "do not fit"),
        ("limit: {hm0: 1}", "did you mean limits"),
        ("limits: {roll: 1}, rao: heave.csv", "lacks the motions"),
        ("limits: {roll: 1}, rao: absent.csv", "No such file"),
    ],
)
def test_a_wrong_operation_is_refused_before_any_work(cli, operation, cause):
    save(Path("heave.csv"), vessels.as_csv(["heave"]))
    save(Path("a.txt"), inputs.ndbc())
    save(
        Path("a.yaml"),
        f"input: {{paths: a.txt}}\nworkability:\n  operations:\n    - {{name: a, hours: 6, {operation}}}\n",
    )
    outcome = cli("run", "a.yaml")
    assert (outcome.status, cause in outcome.text, Path("out").exists()) == (2, True, False), outcome.text


FREQ = np.arange(0.03, 0.39, 0.002)
JONSWAP = models.jonswap(FREQ, hs=2, tp=8)


def directional(coming_from, r1, r2, freq=FREQ, density=JONSWAP):
    turn = np.exp(1j * np.radians(270 - coming_from))
    parts = {
        "efth": density,
        "a1": r1 * turn.real,
        "b1": r1 * turn.imag,
        "a2": r2 * (turn**2).real,
        "b2": r2 * (turn**2).imag,
    }
    return xr.Dataset(
        {name: (("time", "freq"), (v + 0 * freq)[None]) for name, v in parts.items()},
        {"time": [inputs.START], "freq": freq},
    )


@pytest.fixture(scope="module")
def rao(tmp_path_factory):
    return twinsea.read_rao(save(tmp_path_factory.mktemp("rao") / "a.csv", vessels.as_csv()))


SPREADINGS = {
    "poisson": lambda angle: 1 / (1.64 - 1.6 * np.cos(angle)),
    "cos2": lambda angle: np.cos(angle).clip(0) ** 2,
    "cos2s, s = 3": lambda angle: np.cos(angle / 2) ** 6,
    "cos2s, s = 25": lambda angle: np.cos(angle / 2) ** 50,
}


@pytest.fixture(scope="module")
def fine_raos(tmp_path_factory):
    """Ours and waveresponse's, too fine for interpolation to tell."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(vessels, "PERIODS", 1 / np.arange(0.025, 0.4, 0.002))
        patch.setattr(vessels, "GOING_TO", np.arange(0, 181, 5.0))
        ours = twinsea.read_rao(save(tmp_path_factory.mktemp("rao") / "a.csv", vessels.as_csv()))
    return ours, [*vessels.waveresponse_raos(ours), vessels.waveresponse_raos(ours, (-30, 12))]


@pytest.mark.parametrize("shape", SPREADINGS)
@pytest.mark.parametrize("coming_from", [20, 100, 170, 250, 320])
def test_motions_agree_with_waveresponse(fine_raos, coming_from, shape):
    """It is given the whole spreading, and we four moments."""
    (fine, their_raos), ways = fine_raos, np.arange(0, 360, 2.0)
    weights = SPREADINGS[shape](angle := np.radians(ways - coming_from))
    r1, r2 = (np.average(np.cos(order * angle), weights=weights) for order in (1, 2))
    density = JONSWAP[:, None] * weights / (2 * weights.sum())
    ours = twinsea.vessel_motions(
        directional(coming_from, r1, r2), fine, heading=40, points={"tip": (-30, 12)}
    )
    theirs = [vessels.waveresponse_amplitude(one, FREQ, ways, density, 40) for one in their_raos]
    np.testing.assert_allclose(
        ours[[*vessels.NAMES, "tip_motion"]].to_array()[:, 0] * np.r_[1, 1, 1, [np.pi / 180] * 3, 1],
        theirs,
        rtol=0.01,
    )


def test_a_point_that_follows_the_surface_has_the_seas_own_moments(tmp_path):
    path = save(
        tmp_path / "a.csv",
        "period,heading,dof,amplitude,phase\n"
        + "".join(f"{p},{h},heave,1,0\n" for p in (4, 30) for h in (0, 90, 180)),
    )
    found = twinsea.vessel_motions(directional(10, 0.7, 0.3), path, heading=0, points={"p": (0, 0)})
    moments = [(JONSWAP * 0.002 * (2 * np.pi * FREQ) ** n).sum() for n in (0, 2, 4)]
    np.testing.assert_allclose(
        found[["heave", "p_velocity", "p_acceleration"]].to_array()[:, 0], 2 * np.sqrt(moments), rtol=1e-3
    )
    assert found["roll"].isnull().all()


def test_the_references_of_a_real_supply_vessel():
    bands = Bands.even(0.02, 0.5, 0.002)
    energy = models.jonswap(bands.freq, hs=2, tp=8)[None]
    energy, vessel = 0.25 * energy / energy.sum(), twinsea.read_rao(real("rao/supply.re1"))
    for way, expected in ((0, [0.3879, 0, 1.9016]), (90, [1.0514, 2.1273, 0.4633])):
        found = twinsea.vessel_motions(
            directional(way, 1, 1, bands.freq, energy[0] / 0.002), vessel, heading=0
        )
        np.testing.assert_allclose(
            found[["heave", "roll", "pitch"]].to_array()[:, 0], expected, rtol=0.01, atol=0.01 * (not way)
        )
    first = np.exp(1j * np.radians([30]))
    found = Vessel(vessel, {}, bands).amplitudes([Waves(energy, first, cos_squared(first))], np.zeros(1))
    np.testing.assert_allclose(found[0, 0, 2:5], [0.6309, 1.3638, 1.7998], rtol=0.01)


@pytest.mark.parametrize("heading", [0, 60, 120, 250])
def test_four_moments_give_the_motions_of_the_full_model_spectra(heading):
    (freq, width, ways, density), vessel = vessels.model_month(), twinsea.read_rao(real("rao/supply.re1"))
    ours = twinsea.vessel_motions(
        twinsea.read(real("models/W001933N55743_201605.nc")), vessel, heading=heading
    )
    for n, name in enumerate(vessels.NAMES):
        gains = vessel.gains(vessel.values[..., n] * (180 / np.pi if n > 2 else 1), Bands.of(freq, width))
        full = 2 * np.sqrt(
            (density * 10 * width[:, None] * gains[:, np.round((ways - heading) / 5).astype(int) % 72]).sum(
                (1, 2)
            )
        )
        assert np.median(np.abs(ours[name] / full - 1)) < 0.03


def test_what_a_one_peak_jonswap_costs_in_a_real_year():
    found = ask(
        twinsea.read(real("ndbc/41013w2020.txt.gz")),
        hours=1,
        rao=real("rao/supply.re1"),
        heading=120,
        limits={"heave": 0.4},
    )
    table = found["workability_comparison"].set_index("sea")
    assert table["workable"].tolist() == pytest.approx([0.632, 0.599], abs=0.002)
    # Hours at the very limit fall either way with the spreading that is made from four moments.
    assert table.loc["jonswap", ["false_go", "false_stop"]].tolist() == pytest.approx([270, 551], rel=0.05)


def test_the_best_heading_and_the_worst_without_directions(tmp_path):
    path, sea = save(tmp_path / "a.csv", vessels.as_csv()), directional(75, 1, 1)
    best = ask(sea, hours=1, rao=path, heading="best", limits={"roll": 1})["motions"].iloc[0]
    blind = ask(sea[["efth"]], hours=1, rao=path, heading=75, limits={"roll": 1})["motions"].iloc[0]
    assert (best["heading"] % 180, blind["heading_rule"]) == (75, "worst")
    assert blind["roll"] == pytest.approx(
        twinsea.vessel_motions(sea, path, heading=np.arange(0, 360, 5))["roll"].max().item(), rel=1e-3
    )


def test_a_finished_run_answers_new_questions_and_names_stay_text(cli):
    name = '=1+1, "吊装"'
    operations = [{"name": name, "hours": 3, "limits": {"hm0": 2.5}}]
    results = run(save(Path("a.txt"), inputs.ndbc()), Path("out"), workability={"operations": operations})
    Path("a.txt").unlink()
    assert cli("workability", "out").status == cli("report", "out").status == 0
    assert Path("out/workability/workability.csv").read_bytes() == Path("out/workability.csv").read_bytes()
    assert set(pd.read_csv("out/workability.csv")["operation"]) == {f"'{name}"}
    assert "=1+1, &#34;吊装&#34;" in Path("out/report.html").read_text()
    assert cli("workability", "out", "--hours", 1, "--limit", "hm0=2.45").status == 0
    assert pd.read_csv("out/workability/workability.csv")["workable"].iloc[-1] == pytest.approx(
        (results.records["hm0"] <= 2.45).mean()
    )

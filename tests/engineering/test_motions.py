"""Vessel motions against waveresponse and references; their statistics, and the choice of heading."""

import numpy as np
import pytest

import twinsea
from tests.support import vessels
from tests.support.inputs import save
from tests.support.real import real
from tests.support.work import FREQ, JONSWAP, ask, directional, whole
from twinsea import models
from twinsea.core.bands import Bands
from twinsea.engineering.motions import Vessel, Waves
from twinsea.models.vessel import cos_squared

SPREADINGS = {
    "poisson": lambda angle: 1 / (1.64 - 1.6 * np.cos(angle)),
    "cos2": lambda angle: np.cos(angle).clip(0) ** 2,
    "cos2s, s = 3": lambda angle: np.cos(angle / 2) ** 6,
    "cos2s, s = 25": lambda angle: np.cos(angle / 2) ** 50,
}


def long_crested_roll(off_the_bow):
    """The invented vessel's significant roll in degrees, in the JONSWAP sea from this angle off its bow."""
    squares = np.degrees(np.abs(vessels.motions()[..., vessels.NAMES.index("roll")])) ** 2
    by_period = [np.interp(180 - off_the_bow, vessels.GOING_TO, row) for row in squares]
    return 2 * np.sqrt((np.interp(FREQ, 1 / vessels.PERIODS, by_period) * JONSWAP * 0.002).sum())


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
    found = Vessel(vessel, {}, bands).motions([Waves(energy, first, cos_squared(first))], np.zeros(1))
    np.testing.assert_allclose(
        [found[name].item() for name in ("heave", "roll", "pitch")], [0.6309, 1.3638, 1.7998], rtol=0.01
    )


@pytest.mark.parametrize("heading", [0, 60, 120, 250])
def test_four_moments_give_the_motions_of_the_full_model_spectra(heading):
    (freq, width, ways, density), vessel = vessels.model_month(), twinsea.read_rao(real("rao/supply.re1"))
    ours = twinsea.vessel_motions(
        twinsea.read(real("models/W001933N55743_201605.nc")), vessel, heading=heading
    )
    fine = freq[:, None] + width[:, None] * np.linspace(-0.475, 0.475, 20)
    for n, name in enumerate(vessels.NAMES):
        squares = np.abs(vessel.values[..., n] * (180 / np.pi if n > 2 else 1)) ** 2
        by_way = np.array([np.interp(ways - heading, vessel.heading, row, period=360) for row in squares])
        gains = np.array([np.interp(fine, vessel.freq, column).mean(1) for column in by_way.T]).T
        full = 2 * np.sqrt((density * 10 * width[:, None] * gains).sum((1, 2)))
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
    assert blind["roll"] == pytest.approx(max(map(long_crested_roll, range(0, 181, 15))), rel=1e-3)


@pytest.fixture
def vessel(tmp_path):
    return save(tmp_path / "vessel.csv", vessels.as_csv())


@pytest.mark.parametrize("has_directions", [True, False])
def test_the_most_probable_maximum_is_rayleighs_with_the_responses_own_period(tmp_path, has_directions):
    rows = "".join(f"{period},{heading},heave,1,0\n" for period in (2, 40) for heading in (0, 90, 180))
    path = save(tmp_path / "a.csv", "period,heading,dof,amplitude,phase\n" + rows)
    sea = directional(10, 0.7, 0.3) if has_directions else directional(10, 0.7, 0.3)[["efth"]]
    m0, m2, m4 = ((JONSWAP * 0.002 * (2 * np.pi * FREQ) ** n).sum() for n in (0, 2, 4))
    heave, velocity = (
        np.sqrt(2 * a * np.log(1800 * np.sqrt(b / a) / (2 * np.pi))) for a, b in ((m0, m2), (m2, m4))
    )
    job = {"hours": 1, "rao": path, "points": {"p": (0, 0)}, "statistic": "maximum", "statistic_hours": 0.5}
    motions = ask(sea, limits={"heave": 9}, **job)["motions"].iloc[0]
    assert motions[["heave", "heave_max", "p_velocity_max"]].tolist() == pytest.approx(
        [2 * m0**0.5, heave, velocity], rel=1e-3
    )
    assert [whole(ask(sea, limits={"heave": f * heave}, **job))["workable"] for f in (0.99, 1.01)] == [0, 1]
    assert twinsea.vessel_motions(sea, path, heading=0, maximum_hours=0.5)["heave_max"] == pytest.approx(
        heave, rel=1e-3
    )


def test_a_limit_on_the_maximum_in_a_real_year():
    records = twinsea.read(real("ndbc/41013w2020.txt.gz"))
    job = {"hours": 1, "rao": real("rao/supply.re1"), "heading": 120, "limits": {"heave": 0.6}}
    shares = [whole(ask(records, statistic=name, **job))["workable"] for name in ("significant", "maximum")]
    # The reference has a factor of 1.86, that of 1000 waves. This vessel heaves some 1400 times in 3 h.
    assert shares == [pytest.approx(0.81, abs=0.01), pytest.approx(0.51, abs=0.025)]


def test_a_held_heading_must_suit_the_whole_job(vessel):
    """The waves turn by a right angle after 12 h, and only a head or following sea keeps the roll low."""
    sea = directional(np.repeat([30, 120], 12), 0.99, 0.96)
    job = {"rao": vessel, "limits": {"roll": 1.5}}
    best, held = (ask(sea, hours=6, heading=rule, **job) for rule in ("best", "hold"))
    assert whole(best)["start_share"] == whole(held)["workable"] == 1
    by_hour = held["workable_hours"].query("start == 1")
    assert by_hour.index.tolist() == [*range(7), *range(12, 19)]
    assert np.abs(by_hour["heading"] % 180 - np.repeat([30, 120], 7)).max() <= 15

    in_two_steps = ask(sea, steps=[{"hours": 8}, {"hours": 8}], heading="hold", **job)
    assert whole(in_two_steps)["start_share"] == 0


def test_a_range_of_headings_may_cross_north(vessel):
    """Waves from 60° are 40° off the bow at one end of the range, and 80° at the other."""
    sea = directional(60, 1, 1)
    job = {"hours": 1, "rao": vessel, "heading_range": [340, 20], "limits": {"roll": 1}}
    best, worst = (ask(sea, heading=rule, **job)["motions"].iloc[0] for rule in ("best", "worst"))
    assert [best["heading"], best["roll"], worst["roll"]] == pytest.approx(
        [20, long_crested_roll(40), long_crested_roll(80)], rel=1e-3
    )


def test_each_step_has_the_heading_that_is_best_for_its_own_limits(vessel):
    steps = [{"hours": 1, "limits": {"roll": 1}}, {"hours": 1, "limits": {"pitch": 1.2}}]
    found = whole(ask(directional([60] * 5, 0.99, 0.96), steps=steps, rao=vessel, heading="best"))
    assert found[["workable", "start_share"]].tolist() == [0, 1]


@pytest.mark.parametrize(("depth", "is_warned"), [(13, False), (15, False), (40, True), (7, True)])
def test_an_rao_for_another_depth_is_warned_of(caplog, depth, is_warned):
    ask(
        directional(60, 0.8, 0.4),
        station={"depth": depth},
        hours=1,
        rao="example-barge.csv",
        limits={"roll": 1},
    )
    assert (f"its RAO is for 13 m of water, but the site has {depth} m" in caplog.text) == is_warned


def test_python_is_warned_of_a_doubtful_rao(tmp_path, caplog):
    rows = "".join(f"{period},{heading},heave,1,0\n" for period in (3, 5) for heading in (0, 90, 180))
    rao = twinsea.read_rao(save(tmp_path / "a.csv", "period,heading,dof,amplitude,phase\n" + rows))
    twinsea.vessel_motions(directional(10, 0.7, 0.3), rao, heading=0)
    assert "too short to check" in caplog.messages[0]
    assert "of the wave energy lies outside" in caplog.messages[1]

"""An RAO with too few periods or headings gives a warning, or no answer."""

import io

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support import vessels
from tests.support.inputs import save
from tests.support.work import ask, directional

SEA = directional([90, 100], 0.8, 0.5)


@pytest.fixture
def table():
    return pd.read_csv(io.StringIO(vessels.as_csv()))


@pytest.mark.parametrize(
    ("kept", "warning"),
    [
        ("period > 0", None),
        ("period not in [20, 25] and heading % 45 == 0", None),
        ("period <= 5 or period >= 12.5", "holes between the RAO's periods, chiefly from 5 to 12.5 s"),
        ("heading in [0, 45, 135, 180]", "headings leave a gap of 90°"),
        ("heading in [0, 90, 180]", "headings leave a gap of 90°"),
    ],
)
def test_a_coarse_rao_gives_a_warning(tmp_path, caplog, table, kept, warning):
    rao = save(tmp_path / "a.csv", table.query(kept))
    ask(SEA, hours=1, rao=rao, limits={"roll": 1.5})
    twinsea.vessel_motions(SEA, rao, heading=0)
    assert [warning in line for line in caplog.messages] == [True, True] * bool(warning)


@pytest.mark.parametrize(
    ("headings", "limit"),
    [([0], "roll"), ([0, 180], "sway"), ([0, 180], "yaw"), ([0, 180], "tip_motion"), ([90], "pitch")],
)
def test_a_motion_that_the_headings_cannot_give_is_refused(tmp_path, table, headings, limit):
    noisy = table.assign(amplitude=table["amplitude"] + 0.001)
    rao = save(tmp_path / "a.csv", noisy[noisy["heading"].isin(headings)])
    with pytest.raises(twinsea.ConfigError, match=f"lacks the motions for the limit on {limit}"):
        ask(SEA, hours=1, rao=rao, points={"tip": [-30, 12]}, limits={limit: 1})


def test_a_motion_that_is_zero_throughout_is_refused(tmp_path, table):
    rao = save(tmp_path / "a.csv", table.assign(amplitude=table["amplitude"] * (table["dof"] != "roll")))
    with pytest.raises(twinsea.ConfigError, match="lacks the motions for the limit on roll"):
        ask(SEA, hours=1, rao=rao, limits={"roll": 1})


def test_head_seas_alone_give_pitch_and_no_roll(tmp_path, caplog, table):
    rao = save(tmp_path / "a.csv", table.query("heading == 0"))
    motions = ask(SEA, hours=1, rao=rao, limits={"pitch": 1})["motions"]
    assert (motions["pitch"] > 0).all()
    assert np.isnan(motions["roll"]).all()
    assert ["gap of 360°" in line and "far too low" in line for line in caplog.messages] == [True]

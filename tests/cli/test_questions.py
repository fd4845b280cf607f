"""`twinsea workability`, and the same questions in Python: every option acts, or is refused."""

from pathlib import Path

import pandas as pd
import pytest

import twinsea
from tests.support import inputs, vessels
from tests.support.inputs import save
from tests.support.runs import run

LIFT = {
    "name": "lift",
    "hours": 6,
    "rao": "example-barge.csv",
    "heading": 30,
    "points": {"tip": [-30, 20]},
    "limits": {"hs": 2, "tip_motion": 0.25},
}
TOW = {
    "name": "tow",
    "steps": [{"hours": 2, "limits": {"hm0": 1}}, {"hours": 3, "limits": {"hm0": 1.2, "tp": 9}}],
}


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
        ("limits: {hm0: 1}, statistic: maximum", "statistic needs the vessel's rao"),
        ("limits: {hm0: 1}, rao_body: 2", "but no rao"),
        ("limits: {heave: 1}, rao: heave.csv, statistic_hours: 1", "needs statistic: maximum"),
        ("limits: {heave: 1}, rao: heave.csv, rao_axis: Hz", "is for WAMIT"),
        (
            "limits: {heave: 1}, rao: heave.csv, heading: 90, heading_range: [300, 60]",
            "outside heading_range",
        ),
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


@pytest.fixture(scope="module")
def finished(simulated_files, tmp_path_factory):
    """An AWAC's directions are from magnetic north."""
    out = tmp_path_factory.mktemp("finished")
    return run(simulated_files, out, workability={"operations": [LIFT, TOW]}, studies={"enabled": False})


@pytest.mark.parametrize(
    ("options", "operation", "station"),
    [
        ("--heading 90", LIFT | {"heading": 90}, {}),
        ("--operation lift --hours 12", LIFT | {"hours": 12}, {}),
        ("--operation lift --limit hm0=0.8", LIFT | {"limits": {"tip_motion": 0.25, "hm0": 0.8}}, {}),
        ("--operation lift --limit tip_motion=none", LIFT | {"limits": {"hs": 2}}, {}),
        (
            "--operation lift --set workability.operations.0.statistic=maximum",
            LIFT | {"statistic": "maximum"},
            {},
        ),
        ("--operation lift --set station.magnetic_declination=-30", LIFT, {"magnetic_declination": -30}),
        (
            "--operation tow --limit tp=5",
            TOW | {"steps": [TOW["steps"][0], {"hours": 3, "limits": {"hm0": 1.2, "tp": 5}}]},
            {},
        ),
    ],
)
def test_one_of_the_runs_operations_is_asked_again_with_one_thing_changed(
    cli, finished, options, operation, station
):
    assert cli("workability", finished.out, "--out", "answer", *options.split()).status == 0
    found = pd.read_csv("answer/workability.csv")
    expected = twinsea.workability(
        finished.records, {"workability": {"operations": [operation]}, "station": station}
    )
    before = finished.tables["workability"].query("operation == @operation['name']")
    assert found["start_share"].tolist() == pytest.approx(
        expected["workability"]["start_share"].tolist(), abs=1e-6
    )
    assert found["start_share"].tolist() != pytest.approx(before["start_share"].tolist(), abs=1e-6)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--hours 3", "--operation which of 'lift', 'tow'"),
        ("--operation drill", "only 'lift', 'tow'"),
        ("--operation tow --heading 90", "needs a vessel"),
        ("--operation tow --hours 9", "has steps"),
        ("--operation tow --limit hm0=2", "in several places"),
        ("--hours 3 --limit hm0=1 --heading worst", "needs a vessel"),
        ("--hours 3 --limit hm0=1 --limit hs=2", "given twice"),
        ("--operation tow --set workability.operations.0.hours=3", "changes 'lift'"),
        ("--set qc.max_hm0=1", "cannot apply to a finished run"),
        ("--set climate.storms=3", "cannot apply to a finished run"),
        ("--config other.yaml", "spectrum.fmax cannot apply"),
    ],
)
def test_an_option_that_cannot_act_is_refused(cli, finished, options, cause):
    save(
        Path("other.yaml"),
        "spectrum: {fmax: 0.3}\nworkability: {operations: [{name: a, hours: 1, limits: {hm0: 1}}]}",
    )
    outcome = cli("workability", finished.out, "--out", "answer", *options.split())
    assert (outcome.status, cause in outcome.text) == (2, True), outcome.text


def test_the_answer_says_which_north_its_heading_is_from(cli, finished):
    assert "lift: its heading is from magnetic north" in " ".join(finished.summary["warnings"])
    assert "bow at 30°, from magnetic north" in cli("workability", finished.out, "--out", "a").text
    turned = cli("workability", finished.out, "--out", "a", "--set", "station.magnetic_declination=-6")
    assert "bow at 30°, from true north" in turned.text
    assert set(pd.read_csv("a/motions.csv", dtype=str)["north"].dropna()) == {"true"}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"input": {"units": "ft"}}, r"input\.units cannot apply"),
        ({"qc": {"max_hm0": 2}}, r"qc\.max_hm0 cannot apply"),
        ({"station": {"magnetic_declination": 5}}, "no direction in them is marked as magnetic"),
    ],
)
def test_python_refuses_a_setting_that_the_records_were_not_made_with(tmp_path, settings, cause):
    path = save(tmp_path / "a.csv", "time,Hs,MWD\n2018-01-01 00:00,1,20\n2018-01-01 01:00,1.1,30\n")
    config = settings | {"workability": {"operations": [TOW]}}
    for answer in (twinsea.workability, twinsea.site_tables):
        with pytest.raises(twinsea.ConfigError, match=cause):
            answer(twinsea.quality_control(twinsea.read(path)), config)
        assert answer(twinsea.quality_control(twinsea.read(path, config), config), config)


def test_a_new_depth_takes_the_place_of_the_stated_one(tmp_path):
    path = save(tmp_path / "a.csv", "time,Hs\n2018-01-01 00:00,1\n2018-01-01 01:00,1.1\n")
    records = twinsea.read(path, {"station": {"depth": 5}})
    work = {"workability": {"operations": [{"name": "a", "hours": 1, "limits": {"min_depth": 8}}]}}
    shares = [
        twinsea.workability(records, work | more)["workability"]["workable"][0]
        for more in ({}, {"station": {"depth": 9}})
    ]
    assert shares == [0, 1]


def test_an_earlier_answers_table_in_the_users_folder_is_named_and_kept(cli, finished):
    question = ["workability", finished.out, "--out", "answer", "--hours", "3", "--limit", "hm0=2"]
    assert "was there before" not in cli(*question, "--set", "workability.operations.0.repeat=2").text
    assert "campaigns.csv was there before, and is no part of this answer" in cli(*question).text
    assert Path("answer/campaigns.csv").exists()

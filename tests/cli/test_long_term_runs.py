"""The long term through `twinsea run`, `twinsea workability` and the report."""

import json
import re
import time
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import twinsea
from tests.support.long_seas import hindcast, measured, saved
from tests.support.runs import command, summary, tables

OPERATION = "workability.operations=[{name: transfer, hours: 12, limits: {hm0: 1.5}}]"
LONG = "long_term.paths=data/long.csv"


@pytest.fixture
def files(cli):
    Path("data").mkdir()
    saved(measured().loc["2018"], Path("data/site.csv"))
    saved(hindcast().loc["2016":], Path("data/long.csv"))


@pytest.mark.usefixtures("files")
def test_the_sites_own_results_stay_even_where_its_folder_holds_the_hindcast(cli):
    assert cli(*command("data/site.csv", "alone", OPERATION)).status == 0
    assert cli(*command("data", "out", OPERATION, LONG)).status == 0
    assert tables(Path("out")) == tables(Path("alone"))
    correction = json.loads(Path("out/long_term/correction.json").read_text())
    assert (correction["applied"], correction["lag_hours"], correction["format_version"]) == (True, 0, 3)
    for path in Path("out/long_term").glob("*.csv"):
        assert set(pd.read_csv(path)["origin"]) == {"corrected model output"}, path
    assert "LT_workability" in openpyxl.load_workbook("out/tables.xlsx").sheetnames

    assert cli(*command("data/site.csv", "out", OPERATION)).status == 0
    assert not list(Path("out").glob("long_term/*"))


@pytest.mark.usefixtures("files")
def test_a_new_question_gets_the_runs_own_series(cli):
    assert cli(*command("data/site.csv", "out", OPERATION, LONG, "long_term.seed=4")).status == 0
    outcome = cli("workability", "out")
    assert "CORRECTED MODEL OUTPUT" in outcome.text
    asked = tables(Path("out/workability/long_term"))
    assert "workability.csv" in asked
    assert asked.items() <= tables(Path("out/long_term")).items()

    records, long = twinsea.open_records("out"), twinsea.open_records("out/long_term/as_read.nc")
    ours = twinsea.long_term(records, long).tables["series"]["hm0"]
    pd.testing.assert_series_equal(ours, pd.read_csv("out/long_term/series.csv")["hm0"], rtol=1e-6)
    assert cli("workability", "out", "--set", "long_term.seed=5").status == 0
    assert tables(Path("out/workability/long_term")) != asked


@pytest.mark.usefixtures("files")
def test_a_changed_hindcast_is_read_again(cli):
    run = command("data/site.csv", "out", OPERATION, LONG)
    assert cli(*run).status == 0
    saved(hindcast(factor=0.5).loc["2016":], Path("data/long.csv"))
    assert cli(*run).status == 0
    assert summary(Path("out"))["long_term"]["quantities"]["hm0"]["site_over_long"] == pytest.approx(
        2, abs=0.05
    )


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    "change",
    [
        "units=ft",
        *(
            pytest.param(change, marks=pytest.mark.thorough)
            for change in ("missing=[1.0]", "noise=false", "seed=1", "leave_out_years=[2016]")
        ),
    ],
)
def test_after_a_changed_setting_a_cached_long_term_equals_a_fresh_one(cli, change):
    assert cli(*command("data/site.csv", "reused", OPERATION, LONG)).status == 0
    before = tables(Path("reused/long_term"))
    for out in ("reused", "fresh"):
        assert cli(*command("data/site.csv", out, OPERATION, LONG, f"long_term.{change}")).status == 0
    assert tables(Path("reused/long_term")) == tables(Path("fresh/long_term")) != before


@pytest.mark.usefixtures("files")
def test_an_unchanged_rerun_prints_the_same_answers(cli):
    campaign = OPERATION.replace("hours: 12", "hours: 12, repeat: 3")
    time.sleep(0.06)  # A file that has just changed is not trusted to be steady.
    first, second = (cli(*command("data/site.csv", "out", campaign, LONG)).text for _ in range(2))
    assert "nothing has changed" in second
    starts = re.findall("transfer: Start in .*", first)
    assert len(starts) == 2
    assert re.findall("transfer: Start in .*", second) == starts


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    ("content", "words"),
    [
        (hindcast().loc["2016"].rename_axis("time").to_csv(), "too little overlap"),
        ("time,Q7,Q8\n2018-01-01,1,1\n2018-01-02,2,2\n", "write long_term in place of input"),
    ],
    ids=["apart", "unreadable"],
)
def test_a_refused_series_costs_only_the_long_term(cli, content, words):
    Path("data/long.csv").write_text(content)
    outcome = cli(*command("data/site.csv", "out", OPERATION, LONG, "report.enabled=true"))
    assert outcome.status == 3
    assert words in outcome.text
    assert words in Path("out/report.html").read_text()
    assert cli("report", "out", "--language", "zh").status == 0
    assert not re.search("overlap with|none is an", Path("out/report.html").read_text())
    assert [path.name for path in Path("out/long_term").iterdir()] == ["correction.json"]
    assert Path("out/workability.csv").exists()
    assert cli("workability", "out", "--set", "long_term.noise=false").status == 2


@pytest.mark.usefixtures("files")
def test_the_report_leads_with_the_long_term_and_marks_it(cli):
    assert cli(*command("data/site.csv", "out", OPERATION, LONG, "report.enabled=true")).status == 0
    english = Path("out/report.html").read_text()
    assert english.index("corrected model output") < english.index("<h1>")
    assert english.index('id="long_term"') < english.index('id="work"')
    assert cli("report", "out").status == 0
    pictures = re.compile('"data:.*?"')  # A stored table's seven digits may move a pixel.
    assert pictures.sub("", Path("out/report.html").read_text()) == pictures.sub("", english)
    assert cli("report", "out", "--language", "zh").status == 0
    assert "经订正的模式结果" in Path("out/report.html").read_text()

"""report.html and `twinsea plot`."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.support import inputs
from tests.support.inputs import save
from tests.support.runs import command, summary


@pytest.fixture
def finished(simulated_run, tmp_path):
    return Path(shutil.copytree(simulated_run.out, tmp_path / "out"))


def test_the_report_is_rebuilt_whole_and_self_contained(cli, finished):
    assert cli("report", finished, "--also", "svg").status == 0
    page, found = (finished / "report.html").read_text(), summary(finished)
    assert page.index("Simulated data.") < page.index("<h1>")
    assert f"{found['counts']['usable']} of 288 records are usable" in page
    assert f"{found['studies']['site_formula']['formula']['gamma2']['factor']:.3f} B" in page
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)"', page))
    assert not re.search(r"https?:|url\(|@import", page)
    assert (
        page.count("<img")
        == len(list(finished.glob("figures/*.png")))
        == len(list(finished.glob("figures/*.svg")))
        >= 13
    )
    assert (finished / "records.nc").exists()

    assert cli(*command(summary(finished)["configuration"]["input"]["paths"][0], finished)).status == 0
    assert not [*finished.glob("report.html"), *finished.glob("figures/*")], "a stale report must go"


def test_names_stay_text_and_sections_without_data_say_why(cli):
    name = '=1+1 <script>"江苏"'
    save(Path("<b>@SUM(A1).wap"), inputs.wap())
    assert (
        cli("run", "--input", "<b>@SUM(A1).wap", "--out", "out", "--set", f"station.name={name}").status == 0
    )
    page = Path("out/report.html").read_text()
    assert "=1+1 &lt;script&gt;&#34;江苏&#34;" in page
    assert "@font-face" in page, "the name needs it, even in English"
    assert "&lt;b&gt;@SUM(A1).wap" in page
    assert page.count("<script") == 2
    assert page.count("<figure") == 2
    assert "wave parameters but no spectra" in page
    assert not any(re.search(r'(?m)(^|,)"?[=@+]', path.read_text()) for path in Path("out").glob("*.csv"))


def test_one_record_and_no_extras_still_make_a_report(cli):
    save(Path("a.txt"), inputs.ndbc(1))
    extras = ("report.enabled=true", "studies.enabled=false", "fit.refine=false")
    assert cli(*command("a.txt", "out", *extras)).status == 0
    page = Path("out/report.html").read_text()
    assert "set spectrum.dof" in page
    assert not re.search(r"\bnan\b", re.sub(r"base64,[^\"]*", "", page.partition("<script")[0]))


def test_plot_draws_any_record_that_has_a_spectrum(cli, finished, simulated_run):
    table = simulated_run.records[["peak_status", "hm0", "f_cutoff"]].to_dataframe()
    for chosen in (
        table["peak_status"] == 1,
        (table["peak_status"] == 4) & table["hm0"].notna(),
        table["f_cutoff"].notna(),
    ):
        time = table.index[chosen][0]
        assert cli("plot", finished, "--time", time).status == 0
        assert (finished / f"plots/{time:%Y%m%dT%H%M%S}Z.png").exists()
    assert (
        cli(
            "plot",
            finished,
            "--time",
            table.index[table["peak_status"] == 0][0],
            "--surface",
            "--out",
            "a.pdf",
        ).status
        == 0
    )
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
    assert (
        "has no spectrum (too_" in cli("plot", finished, "--time", table.index[table["hm0"].isna()][0]).text
    )


def test_a_folder_that_is_no_run_is_refused_and_left_alone(cli):
    outcome = cli("report", "nowhere")
    assert (outcome.status, Path("nowhere").exists()) == (1, False)
    assert "not the summary of a finished run" in outcome.text


def test_site_tables_and_workbook_can_be_off_and_a_later_report_makes_them(cli):
    save(Path("a.wap"), inputs.wap())
    assert cli(*command("a.wap", "out", "climate.enabled=false", "report.enabled=true")).status == 2
    assert cli(*command("a.wap", "out", "climate.enabled=false", "report.workbook=false")).status == 0
    assert not {"scatter.csv", "return_values.csv", "tables.xlsx"} & {*summary(Path("out"))["outputs"]}
    assert cli("report", "out").status == 0
    assert 'id="roses"' in Path("out/report.html").read_text()
    assert Path("out/tables.xlsx").exists()


def test_storm_peaks_that_only_the_steadied_method_can_fit_still_get_their_plot(cli):
    """Heights that are held just under a ceiling have a tail too short for the plain fit."""
    time = pd.date_range("2018-01-01", periods=8760, freq="h")
    storms = np.arange(8760) / 120
    heights = 2 + np.sin(2 * np.pi * storms) * (1 - 0.2 * (np.floor(storms) / 73) ** 4)
    save(Path("a.csv"), pd.DataFrame({"time": time, "hm0": heights.round(4)}))
    assert cli(*command("a.csv", "out", "report.enabled=true", "extremes.threshold=2.5")).status == 0
    values = pd.read_csv("out/return_values.csv").dropna(subset="hm0")
    assert set(values["method"]) == {"peaks_steadied"}
    assert len(pd.read_csv("out/return_events.csv")) == 73
    assert Path("out/figures/return_plot.png").exists()

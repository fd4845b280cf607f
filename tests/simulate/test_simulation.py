"""The simulated stand-ins, and a run on a whole simulated year against its truth."""

import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import twinsea
from benchmarks.baseline import mhkit_blocks
from twinsea.parsing.hints import Hints
from twinsea.parsing.source import Source
from twinsea.readers.awac import wpr


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    folder = tmp_path_factory.mktemp("year")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        twinsea.run(twinsea.load_config("jiangsu2018.yaml", overrides=["report.enabled=false"]))
    files, out = folder / "data-samples/jiangsu2018", folder / "out/jiangsu2018"
    yield files, out, pd.read_csv(files / "truth.csv").fillna({"fault": ""}), pd.read_csv(out / "records.csv")
    shutil.rmtree(files)


def test_the_year_is_twelve_files_of_hourly_bursts(year):
    files, out, truth, records = year
    assert len(list(files.glob("*.wpr"))) == 12
    assert len(records) == 8760
    assert records["time"].tolist() == truth["time"].tolist()
    assert records["duration"].median() == 1024
    assert pd.read_csv(out / "monthly.csv")["month"].tolist() == [
        *(f"2018-{m:02}" for m in range(1, 13)),
        "all",
    ]


def test_hm0_is_unbiased(year):
    _, _, truth, records = year
    assert (records["hm0"] / truth["hm0"])[records["qc_flag"] < 4].mean() == pytest.approx(1, abs=0.02)


def test_every_planted_fault_is_found_and_little_else(year):
    _, _, truth, records = year
    by_fault = dict(list(records.groupby(truth["fault"])))
    assert all((by_fault[fault]["qc_flag"] == 4).all() for fault in ("stuck", "gain", "short"))
    assert (by_fault["lost_echo"]["basis"] == "pressure").all()
    assert (by_fault["spikes"]["samples_spiky"] >= 6).all()
    assert (by_fault["spikes"]["crest_max"] < 1.5 * by_fault["spikes"]["hm0"]).all()
    assert (by_fault[""]["qc_flag"] != 1).mean() < 0.001
    assert by_fault[""][["samples_spiky", "samples_stuck"]].sum(axis=None) < 10


def test_every_output_says_that_it_is_simulated(year):
    for path in year[1].glob("[!.]*"):
        if path.suffix == ".nc":
            with xr.open_dataset(path) as file:
                text = str(file.attrs)
        elif path.suffix == ".xlsx":
            text = pd.read_excel(path, engine="calamine", header=None).to_csv()
        else:
            text = path.read_text()[:20000]
        assert "simulated" in text.lower(), path.name


def test_the_mark_travels_with_the_files_and_with_records_nc(simulated_files, simulated_run, tmp_path):
    renamed = shutil.copy(next(simulated_files.glob("*.wpr")), tmp_path / "site.dat")
    assert twinsea.read(renamed)["simulated"].all()
    assert twinsea.read(simulated_run.out / "records.nc")["simulated"].all()


def test_real_data_is_not_called_simulated(real_run):
    assert not real_run.summary["simulated"]
    assert "origin" not in pd.read_csv(real_run.out / "monthly.csv")


def test_mhkit_reads_the_same_samples(cli, tmp_path):
    assert cli("simulate", "--days", 0.25, "--out", "few").status == 0
    path = tmp_path / "few/simulated-2018-01.wpr"
    headers, theirs = mhkit_blocks(path)
    (ours,) = wpr.read(Source(path, path.stat().st_size), Hints()).parts
    assert np.array_equal(np.array([header["time"] for header in headers]).astype("datetime64[s]"), ours.time)
    np.testing.assert_array_equal(
        np.round(1000 * ours.pressure).ravel(), theirs["pressure"][: ours.pressure.size]
    )
    np.testing.assert_array_equal(
        np.round(1000 * ours.surface).reshape(-1, 2),
        np.c_[theirs["dist1"], theirs["dist2"]][: ours.pressure.size],
    )


def test_the_seed_settles_the_files(cli, tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        cli("simulate", "--days", 0.5, "--seed", seed, "--out", name)
    a, b, c = ((tmp_path / name / "simulated-2018-01.wpr").read_bytes() for name in "abc")
    assert a == b != c


def test_a_users_file_is_not_replaced_by_a_simulation(cli, tmp_path):
    (tmp_path / "truth.csv").write_text("mine")
    assert cli("simulate", "--days", 0.5, "--out", tmp_path).status == 2
    assert (tmp_path / "truth.csv").read_text() == "mine"


def test_the_ship_borne_example_follows_its_change_of_cadence(cli, tmp_path):
    settings = ("simulation.start=2004-09-04", "simulation.days=4", "report.enabled=false")
    assert (
        cli("run", "mike-sbwr.yaml", *(word for setting in settings for word in ("--set", setting))).status
        == 0
    )
    records, truth = twinsea.open_records("out/mike-sbwr"), pd.read_csv("data-samples/mike-sbwr/truth.csv")
    assert set(np.diff(records["time"].values) / np.timedelta64(1, "m")) == {45, 90}
    assert records["freq"].values[[0, -1]] == pytest.approx([0.04, 0.5], abs=0.01)
    assert np.mean((records["hm0"].values / truth["hm0"])[records["qc_flag"].values < 4]) == pytest.approx(
        1, abs=0.02
    )
    assert (
        records["qc_flag"].values[truth["fault"].isin(["stuck", "gain", "short", "lost_echo"])] == 4
    ).all()
    assert records["simulated"].all()

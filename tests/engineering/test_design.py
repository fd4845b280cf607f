"""Design exports, read back."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support.exports import heights_read_back

STATE = ("--hs1", 3, "--tp1", 14, "--hs2", 4, "--tp2", 7)


def exported(folder="design"):
    return [next(Path(folder).glob(pattern)) for pattern in ("*-spectrum.csv", "*.Comp", "*-elevation.csv")]


def test_each_export_of_a_sea_state_returns_its_height(cli):
    assert cli("design", *STATE).status == 0
    assert heights_read_back(*exported()) == pytest.approx([5] * 3, rel=0.01)
    assert twinsea.read(exported()[2], {"input": {"start": "2020-01-01"}})["simulated"].all()


def test_each_export_of_a_record_returns_its_measured_height(cli, simulated_run):
    record = simulated_run.records.dropna("time", subset=["di"]).isel(time=3)
    assert (
        cli("design", simulated_run.out, "--time", str(record["time"].values)[:16], "--out", "design").status
        == 0
    )
    assert heights_read_back(*exported()) == pytest.approx([record["hm0"].item()] * 3, rel=0.01)
    assert all("simulated" in path.read_text()[:500] for path in Path("design").iterdir())


def test_exports_keep_the_rules_of_orcaflex_and_openfast(cli):
    cli("design", *STATE, "--duration", 1200, "--heading", 30)
    table, components, series = exported()
    assert (pd.read_csv(table) > 0).all(axis=None)
    omega, height, heading, phase = np.loadtxt(components).T
    multiples = omega * 1200 / (2 * np.pi)
    np.testing.assert_allclose(multiples, np.unique(multiples.round()), atol=1e-6)
    assert (heading == 30).all()
    seconds, elevation = pd.read_csv(series).iloc[:200, :2].to_numpy().T
    np.testing.assert_allclose(
        np.cos(omega * seconds[:, None] + np.radians(phase)) @ height / 2, elevation, atol=1e-4
    )


def test_a_long_series_passes_openfasts_check_in_single_precision_and_states_its_cut_offs(cli):
    cli("design", "--hs1", 1.5, "--tp1", 12, "--hs2", 1.2, "--tp2", 3, "--duration", 10800)
    omega = np.loadtxt(exported()[1])[:, 0]
    multiples = omega.astype(np.float32) / (np.float32(2 * np.pi) / np.float32(10800))
    assert np.abs(multiples - multiples.round()).max() < 0.001
    low, high, step = map(float, re.findall(r"[<>]= ([\d.]+)", exported()[1].read_text()))
    assert low < omega[0] < omega[-1] < min(high, np.pi / step)


def test_systems_are_exported_with_their_directions(cli, simulated_run):
    """Waves from the north go towards -y, where x points east."""
    systems = pd.read_csv(simulated_run.out / "systems.csv").dropna(subset="direction")
    time, pair = next((time, rows) for time, rows in systems.groupby("time") if len(rows) == 2)
    assert cli("design", simulated_run.out, "--time", time, "--systems", "--out", "design").status == 0
    _, height, heading, _ = np.loadtxt(exported()[1]).T
    expected = np.sum(pair["hm0"] ** 2 * np.exp(1j * np.radians(270 - pair["direction"])))
    assert np.sum(2 * height**2 * np.exp(1j * np.radians(heading))) == pytest.approx(expected, rel=0.05)


def test_the_seed_settles_the_series(cli):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        cli("design", *STATE, "--seed", seed, "--out", name)
    a, b, c = (exported(name)[2].read_bytes() for name in "abc")
    assert a == b != c


@pytest.mark.parametrize(("by", "periods"), [("month", ["Jan", "Feb", "all"]), ("season", ["DJF", "all"])])
def test_the_occurrence_table_counts_each_fitted_record_once(cli, simulated_run, by, periods):
    assert cli("design", simulated_run.out, "--by", by, "--out", ".").status == 0
    table, records = pd.read_csv(f"occurrence-by-{by}.csv"), pd.read_csv(simulated_run.out / "records.csv")
    assert table[by].unique().tolist() == periods
    assert table.groupby(by)["share_of_two_peaked"].sum().tolist() == pytest.approx([1] * len(periods))
    sea = {
        "hs_swell": records["hs1_refined"],
        "tp_swell": 1 / records["fp1_refined"],
        "hs_sea": records["hs2_refined"],
        "tp_sea": 1 / records["fp2_refined"],
    }
    for _, row in table[table[by] == "all"].iterrows():
        inside = [
            values.between(row[f"{name}_from"], row[f"{name}_to"], "left") for name, values in sea.items()
        ]
        assert row["count"] == np.all(inside, axis=0).sum()


def test_a_wrong_request_says_what_would_do(cli, simulated_run):
    rejected = simulated_run.records["time"].values[simulated_run.records["qc_flag"].values == 4][0]
    for words, message in (
        ((simulated_run.out, "--time", str(rejected)[:16]), "the nearest with one is at"),
        ((simulated_run.out, "--time", "2019-01-01"), "the nearest is at 2018-02-06T23"),
        (STATE[:6], "--tp2"),
        ((*STATE, "--time-step", 2), "highest frequency"),
        ((*STATE, "--duration", 60), "at least 420 s"),
    ):
        outcome = cli("design", *words, "--out", "design")
        assert outcome.status == 2
        assert message in outcome.text
    assert not Path("design").exists()

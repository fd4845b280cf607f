"""What users stored with any released format must open, whole, in every later release."""

import json
import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import twinsea
from tests.support.runs import run
from twinsea.core.provenance import FORMAT_VERSION


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def stored(request):
    return Path(__file__).with_name(f"format-{request.param}")


def test_the_records_open_with_every_variable(stored):
    records = twinsea.open_records(stored)
    with netCDF4.Dataset(stored / "records.nc") as file:
        for name in file.variables.keys() - {"time", "station"}:
            found = records[name].transpose(*file[name].dimensions)
            np.testing.assert_array_equal(
                found, np.ma.filled(file[name][...], np.nan if found.dtype.kind == "f" else 0)
            )


def test_the_records_serve_as_input(stored, tmp_path):
    again, before = run(stored / "records.nc", tmp_path).records, twinsea.open_records(stored)
    for name in {"hm0", "bimodal", "gamma1", "di", "dir_mean", "wind_speed"} & {*before}:
        np.testing.assert_allclose(again[name], before[name], rtol=1e-5)
    assert again.attrs["utc_offset"] == 8


def test_the_site_formula_and_the_configuration_load(stored):
    law = json.loads((stored / "site_formula.json").read_text())["formula"]["gamma2"]
    formula = twinsea.SiteFormula.load(stored / "site_formula.json")
    assert formula.shape(0.8)["gamma2"] == pytest.approx(law["factor"] * 0.8 ** -law["exponent"])
    assert twinsea.load_config(stored / "site.yaml").spectrum.dof == 32


def test_the_folder_gives_its_report_and_new_answers(stored, cli):
    """Tables with a row for each record, which neither needs, are not kept here."""
    shutil.copytree(stored, "out")
    assert cli("report", "out").status == 0
    usable = json.loads((stored / "summary.json").read_text())["counts"]["usable"]
    assert f"{usable} of 72 records are usable" in Path("out/report.html").read_text()
    assert (
        cli("workability", "out", "--hours", 3, "--limit", "roll=1", "--rao", "example-barge.csv").status == 0
    )

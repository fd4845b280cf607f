"""What users stored with format 1 must open, whole, in every later release."""

import json
import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import twinsea
from tests.support.runs import run

STORED = Path(__file__).with_name("format-1")


def test_the_records_open_with_every_variable():
    records = twinsea.open_records(STORED)
    with netCDF4.Dataset(STORED / "records.nc") as file:
        for name in file.variables.keys() - {"time", "station"}:
            found = records[name].transpose(*file[name].dimensions)
            np.testing.assert_array_equal(
                found, np.ma.filled(file[name][...], np.nan if found.dtype.kind == "f" else 0)
            )


def test_the_records_serve_as_input(tmp_path):
    again, stored = run(STORED / "records.nc", tmp_path).records, twinsea.open_records(STORED)
    for name in ("hm0", "bimodal", "gamma1", "di"):
        np.testing.assert_allclose(again[name], stored[name])
    assert again.attrs["utc_offset"] == 8


def test_the_site_formula_and_the_configuration_load():
    law = json.loads((STORED / "site_formula.json").read_text())["formula"]["gamma2"]
    formula = twinsea.SiteFormula.load(STORED / "site_formula.json")
    assert formula.shape(0.8)["gamma2"] == pytest.approx(law["factor"] * 0.8 ** -law["exponent"])
    assert twinsea.load_config(STORED / "site.yaml").spectrum.dof == 32


def test_the_report_is_rebuilt_from_the_folder(cli):
    """The two tables with a row for each record are not kept here; the report needs neither."""
    shutil.copytree(STORED, "out")
    assert cli("report", "out").status == 0
    usable = json.loads((STORED / "summary.json").read_text())["counts"]["usable"]
    assert f"{usable} of 72 records are usable" in Path("out/report.html").read_text()

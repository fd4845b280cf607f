"""The stored files, as other programs see them."""

import copy
import functools
import hashlib
import json
import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import wavespectra  # noqa: F401 - it adds `.spec` to Datasets
import xarray as xr
from compliance_checker.cf import util
from compliance_checker.runner import CheckSuite, ComplianceChecker
from hypothesis import example, given
from hypothesis import strategies as st

import twinsea
from tests.support import inputs
from tests.support.inputs import save
from tests.support.runs import run
from twinsea.outputs.csv import write_csv


@pytest.fixture(scope="module")
def mixed_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mixed")
    save(folder / "a.csv", inputs.spectra_frame(40))
    save(folder / "b.csv", inputs.spectra_frame(30, np.arange(5, 100) / 200, inputs.hours(41)[-1]))
    return run(
        folder,
        folder / "out",
        station={"name": "如东", "latitude": 32.5, "longitude": 121.5},
        studies={"enabled": False},
    )


def remembered(search):
    once = functools.cache(search)
    return lambda file: copy.copy(once(file))


@pytest.mark.parametrize("name", ["records.nc", "monthly.nc"])
@pytest.mark.parametrize("results", ["simulated_run", "mixed_run"])
def test_netcdf_files_pass_the_checker_for_cf_1_11(request, results, name, tmp_path, monkeypatch):
    # The checker searches the whole file anew for each variable, which takes a minute.
    for search in ("auxiliary_coordinate", "z", "geophysical", "latitude", "longitude", "time", "axis"):
        name_of = f"get_{search}_variables"
        monkeypatch.setattr(util, name_of, remembered(getattr(util, name_of)))
    CheckSuite.load_all_available_checkers()
    path, report = request.getfixturevalue(results).out / name, tmp_path / "report.txt"
    passed, errors = ComplianceChecker.run_checker(
        str(path), ["cf:1.11"], 0, "strict", output_filename=str(report)
    )
    assert (passed, errors) == (True, False), report.read_text()


def test_wavespectra_gets_our_height_and_period(simulated_run):
    with xr.open_dataset(simulated_run.out / "records.nc") as stored:
        stored = stored.dropna("time", subset=["hm0"])
        np.testing.assert_allclose(stored.spec.hs(tail=False), stored["hm0"], rtol=1e-6)
        np.testing.assert_allclose(stored.spec.tp(smooth=False), stored["tp"], rtol=1e-6)


def test_the_csv_has_the_netcdfs_values_and_empty_cells_for_none(simulated_run):
    table, stored = (
        pd.read_csv(simulated_run.out / "records.csv", keep_default_na=False, na_values=""),
        twinsea.open_records(simulated_run.out),
    )
    assert table["time"][0] == "2018-01-26T00:00:00Z"
    fixed = "hm0 tp tm02 hmax h13 qc_flag qc_tests bimodal bimodal_p"
    fixed += " fp1 fp2 f_split hs1 hs2 gamma1 gamma2 alpha1 alpha2 di di_refined width"
    for name in fixed.split():
        np.testing.assert_allclose(table[name], stored[name], rtol=1e-6)
    assert set(table["fit_status"][table["di"].isna()]) == {"one_peak", "rejected"}


@given(st.lists(st.floats(), min_size=1, max_size=200))
@example([0.99999996, 9.9999996e-5, 9999999.6, 1e-5, -1.2345675e-100, 12345678, 0.1, 1e15, 1.7e308, 5e-324])
def test_numbers_are_written_to_seven_digits(tmp_path_factory, values):
    path = tmp_path_factory.getbasetemp() / "numbers.csv"
    write_csv(path, {"word": np.full(len(values), "a"), "value": np.array(values, float)}, origin="")
    written = [float(line.removeprefix("a,") or "nan") for line in path.read_text().splitlines()[1:]]
    np.testing.assert_allclose(written, values, rtol=5.1e-7, atol=1e-290)


def test_stored_records_open_whole(mixed_run):
    stored = twinsea.open_records(mixed_run.out)
    assert stored.equals(mixed_run.records)
    assert stored["station"] == "如东"


def test_the_summary_has_checksums_settings_and_times(simulated_run):
    summary = json.loads((simulated_run.out / "summary.json").read_text())
    assert [file["sha256"] for file in summary["inputs"]] == [
        hashlib.sha256(Path(file["path"]).read_bytes()).hexdigest() for file in summary["inputs"]
    ]
    assert (summary["counts"]["records"], summary["configuration"]["spectrum"]["window"]) == (288, "hann")
    assert {"ingest", "fit", "writing"} <= summary["stages"].keys()


def test_files_of_a_later_format_are_refused(simulated_run, tmp_path):
    records = shutil.copy(simulated_run.out / "records.nc", tmp_path)
    with netCDF4.Dataset(records, "a") as file:
        file.format_version = 99
    formula = save(tmp_path / "site_formula.json", '{"format_version": 99}')
    for load, path in (
        (twinsea.open_records, records),
        (twinsea.read, records),
        (twinsea.SiteFormula.load, formula),
    ):
        with pytest.raises(twinsea.InputError, match="Upgrade twinsea"):
            load(path)


def test_a_variable_with_no_value_takes_no_room_and_is_missing_to_every_reader(tmp_path):
    out = run(save(tmp_path / "a.txt", inputs.ndbc()), tmp_path / "out").out
    with netCDF4.Dataset(out / "records.nc") as file, xr.open_dataset(out / "records.nc") as opened:
        assert file["hmax"][:].mask.all()
        assert opened["hmax"].isnull().all()
    assert twinsea.open_records(out)["hmax"].isnull().all()

"""Buoy formats and NetCDF, on simulated files."""

import gzip

import numpy as np
import pytest
import xarray as xr

import twinsea
from tests.support import inputs
from tests.support.inputs import FREQ, HM0, save
from tests.support.runs import run, tables
from twinsea.schema.codes import QcTest


@pytest.mark.parametrize("write", [inputs.ndbc, inputs.ndbc_realtime, inputs.spotter_spectra])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_ready_made_spectra_are_told_by_content(tmp_path, write, pack):
    records = twinsea.read(save(tmp_path / "unnamed", pack(write().encode())))
    np.testing.assert_array_equal(records["time"], inputs.hours(30))
    np.testing.assert_array_equal(records["efth"], inputs.densities())


def test_a_missing_band_makes_the_record_missing_and_a_high_density_does_not(tmp_path):
    density = inputs.densities(3)
    density[0, 5], density[1], density[2, 5] = 999, 0, 341.24
    records = twinsea.read(save(tmp_path / "buoy.txt", inputs.ndbc(density=density)))
    assert records["qc_flag"].values.tolist() == [9, 9, 2]
    assert records["hm0"].isnull().values.tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("name", "write", "hm0"),
    [
        ("b}2018-01-13T00h00Z.raw", inputs.datawell_raw, HM0),
        ("b}2018-01-13T00h00Z.spt", inputs.datawell_spt, 2),
        ("displacement.csv", inputs.spotter_displacement, HM0),
    ],
)
def test_single_records(tmp_path, name, write, hm0):
    records = twinsea.read(save(tmp_path / name, write()))
    assert records["time"].values[0] == inputs.START
    assert records["hm0"].item() == pytest.approx(hm0, rel=0.01)


def test_overlapping_files_that_disagree_make_the_record_suspect(tmp_path):
    density = inputs.densities()
    save(tmp_path / "a.txt", inputs.ndbc(density=density[:20]))
    density[15] *= 2
    save(tmp_path / "b.txt", inputs.ndbc(density=density[10:], start=inputs.hours(11)[-1]))
    records = twinsea.read(tmp_path)
    assert records.sizes["time"] == 30
    assert np.flatnonzero(records["qc_tests"].values == QcTest.DUPLICATE_DISAGREES).tolist() == [15]


def efth():
    return xr.DataArray(inputs.densities(), {"time": inputs.hours(30), "freq": FREQ}, name="efth")


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_efth_in_either_order(tmp_path, kind):
    efth().T.to_netcdf(tmp_path / "a.nc", format=kind)
    np.testing.assert_array_equal(twinsea.read(tmp_path / "a.nc")["efth"], inputs.densities())


@pytest.mark.parametrize(("units", "circle"), [("m2 s degree-1", 360), ("m2 s rad-1", 2 * np.pi)])
def test_efth_is_summed_over_direction(tmp_path, units, circle):
    spread = efth().expand_dims(dir=np.arange(0, 360, 15.0), site=[1]) / circle
    spread.assign_attrs(units=units).to_netcdf(tmp_path / "a.nc")
    np.testing.assert_allclose(twinsea.read(tmp_path / "a.nc")["efth"], inputs.densities())


def test_several_sites_in_one_file_are_refused(tmp_path):
    efth().expand_dims(site=[1, 2]).to_netcdf(tmp_path / "a.nc")
    with pytest.raises(twinsea.InputError, match=r"2 stations; set input\.station"):
        twinsea.read(tmp_path / "a.nc")


def test_cdip_flags_are_honoured(tmp_path):
    file = efth().rename(time="waveTime", freq="waveFrequency").to_dataset(name="waveEnergyDensity")
    file.assign(waveFlagPrimary=("waveTime", np.resize([1, 3, 4, 9], 30))).to_netcdf(tmp_path / "a.nc")
    assert twinsea.read(tmp_path / "a.nc")["qc_flag"].values[:4].tolist() == [2, 3, 4, 9]


def test_cdip_displacement(tmp_path):
    heave = inputs.elevation(np.arange(4608) / 1.28)
    heave[100] = -999.99
    xr.Dataset(
        {"xyzZDisplacement": ("n", heave), "xyzSampleRate": 1.28, "xyzStartTime": inputs.START}
    ).to_netcdf(tmp_path / "a.nc")
    np.testing.assert_allclose(twinsea.read(tmp_path / "a.nc")["hm0"], [HM0, HM0], rtol=0.01)


def test_our_own_records_give_the_same_tables_again(simulated_run, tmp_path):
    assert tables(run(simulated_run.out, tmp_path).out) == tables(simulated_run.out)


def test_so_do_records_on_mixed_grids(tmp_path):
    save(tmp_path / "a.csv", inputs.spectra_frame(40))
    save(tmp_path / "b.csv", inputs.spectra_frame(30, np.arange(5, 100) / 200, inputs.hours(41)[-1]))
    first = run(tmp_path / "*.csv", tmp_path / "first")
    assert first.records["rebinned"].values.tolist() == [0] * 40 + [1] * 30
    np.testing.assert_allclose(inputs.heights(first.records["efth"].values), first.records["hm0"])
    assert tables(run(first.out / "records.nc", tmp_path / "second").out) == tables(first.out)


def test_a_spotter_file_that_lost_a_column_is_refused(tmp_path):
    lines = (line.rpartition(",")[0] for line in inputs.spotter_spectra().splitlines())
    with pytest.raises(twinsea.InputError, match="no column 'variancedensity_37'"):
        twinsea.read(save(tmp_path / "a.csv", "\n".join(lines)))

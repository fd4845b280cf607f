"""Real files, against their instruments' own figures."""

import gzip

import numpy as np
import pandas as pd
import pytest
import scipy.io

import twinsea
from tests.support import inputs
from tests.support.real import real
from tests.support.runs import command


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("awac/nortec_awac.nmea", 10),
        ("awac/test_data.wad", 1),
        ("awac/test_data.wap", 100),
        ("datawell/buoy}2005-07-01T00h00Z.raw", 1),
        ("datawell/buoy}2024-09-09T01h15Z.spt", 1),
        ("ndbc/41001_2008.nc", 302),
        ("ndbc/42098w9999.nc", 100),
        ("ndbc/44013.data_spec", 1075),
        ("ndbc/44097.data_spec", 1099),
        ("ndbc/SWD-46022-2014.txt", 3063),
        ("spotter/spotter_20210929.csv", 179),
    ],
)
def test_a_wave_file_runs_with_no_configuration(cli, name, count):
    assert cli(*command(real(name), "out")).status == 0
    assert len(pd.read_csv("out/records.csv")) == count


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("ndbc/41013d2020.txt.gz", "directions"),
        ("awac/AWAC_test01.wpr", "only current profiles"),
        ("awac/H-AWAC_test01.wpr", "only current profiles"),
        ("cdip/028p0_d24_rt.nc", "all 7 records are flagged bad"),
        ("awac/PNORE_20260116.nmea", "all 31 records are flagged bad"),
        ("awac/PNORW_20260116.nmea", "all 31 records are flagged bad"),
        ("awac/PNORB_20260116.nmea", "companion"),
        ("datawell/buoy}2005-07.hiw", "companion"),
        ("datawell/buoy}2005-07.his", "companion"),
        ("ndbc/44013.spec", "companion"),
        ("ndbc/44097.spec", "companion"),
        ("awac/burst_data.mat", "MATLAB"),
    ],
)
def test_any_other_file_is_refused_for_its_reason(cli, name, reason):
    outcome = cli(*command(real(name), "out"))
    assert outcome.status == 1
    assert reason in outcome.text
    assert real(name).name in outcome.text


def test_directions_are_refused_under_any_name(tmp_path):
    renamed = inputs.save(
        tmp_path / "waves.txt", gzip.decompress(real("ndbc/41013d2020.txt.gz").read_bytes())
    )
    with pytest.raises(twinsea.InputError, match="directions"):
        twinsea.read(renamed)


@pytest.mark.parametrize(
    "name", ["awac/nortec_awac.nmea", "spotter/spotter_20210929.csv", "datawell/buoy}2024-09-09T01h44Z.spt"]
)
def test_hm0_is_the_instruments_own(name):
    records = twinsea.read(real(name))
    np.testing.assert_allclose(records["hm0"], records["hm0_provider"], atol=0.01, equal_nan=False)


def test_datawell_wave_heights_are_the_vendors():
    records = twinsea.read(real("datawell") / "*.raw")
    vendor = pd.read_csv(
        real("datawell/buoy}2005-07.hiw"), header=None, index_col=0, parse_dates=True
    ).tz_localize(None)
    vendor = vendor.reindex(records["time"].values, method="nearest")
    np.testing.assert_allclose(records["hmax"], vendor[2] / 100, atol=0.01)
    np.testing.assert_allclose(records["h13"], vendor[6] / 100, rtol=0.01)


def test_datawell_records_give_a_largest_wave_table(cli):
    assert cli(*command(real("datawell") / "*.raw", "out")).status == 0
    table = pd.read_csv("out/hmax.csv")
    assert (table["by"] == "width").sum() == 15
    assert table.groupby("by")["count"].sum().tolist() == [24] * 5
    assert table.iloc[-1]["count":].notna().all()


def test_the_wad_gives_its_known_height_with_the_ranges_in_order():
    record = twinsea.read(real("awac/test_data.wad")).isel(time=0)
    assert record["hm0"] == pytest.approx(1.55, rel=0.02)
    assert record["efth"].sel(freq=slice(0.75, 1)).sum() < 0.01 * record["efth"].sum()


def test_pressure_and_surface_tracking_agree_in_the_wad():
    heights = [
        twinsea.read(
            real("awac/test_data.wad"),
            {"input": {"surface": surface}, "spectrum": {"fmin": 0.04, "fmax": 0.2}},
        )["hm0"].item()
        for surface in ("ast", "pressure")
    ]
    assert heights[0] != heights[1]
    assert heights[0] == pytest.approx(heights[1], rel=0.03)


def test_the_real_4_hz_burst_has_two_peaks(tmp_path):
    content = scipy.io.loadmat(real("awac/burst_data.mat"), simplify_cells=True)
    surface = content["burst_data"]["processed"]["ast_comb"]
    path = inputs.save(tmp_path / "burst.csv", pd.DataFrame({"t": np.arange(4096) / 4, "eta": surface}))
    record = twinsea.flag_bimodal(twinsea.read(path, {"input": {"start": "2020-01-01"}})).isel(time=0)
    assert record["bimodal"] == 1
    assert record["hm0"] == pytest.approx(1.32, rel=0.03)
    assert (record["fp1"], record["fp2"]) == pytest.approx((0.07, 0.156), abs=0.011)


def test_a_failed_wap_burst_is_rejected_and_its_hmax_kept_apart():
    first = twinsea.read(real("awac/test_data.wap")).isel(time=0)
    assert (first["qc_flag"], first["hm0"]) == (4, 0.48)
    assert np.isnan(first["hmax"])
    assert first["hmax_derived"] == pytest.approx(1.67 * 0.48, abs=0.01)


def test_a_change_of_bands_keeps_each_records_variance_and_results():
    early, late = real("ndbc/SWD-46022-2004.txt"), real("ndbc/SWD-46022-2004b.txt")
    both, alone = (
        twinsea.flag_bimodal(twinsea.read(paths), {"spectrum": {"dof": 30}})
        for paths in ([late, early], late)
    )
    assert (both.sizes["freq"], both["rebinned"].sum(), (both["qc_flag"] == 9).sum()) == (38, 2214, 18)
    np.testing.assert_allclose(inputs.heights(both["efth"].values), both["hm0"])
    np.testing.assert_array_equal(both["fp2"].sel(time=alone["time"]), alone["fp2"])


def test_rows_of_zeros_are_missing_and_never_calm():
    records = twinsea.read(real("ndbc/SWD-46022-2014.txt"))
    assert (records["qc_flag"] == 9).sum() == records["hm0"].isnull().sum() == 626


def test_two_stations_at_once_are_refused(tmp_path):
    for station in ("46042", "41013"):
        inputs.save(tmp_path / f"{station}w2018.txt", inputs.ndbc())
    with pytest.raises(twinsea.ConfigError, match="different stations"):
        twinsea.read(tmp_path)

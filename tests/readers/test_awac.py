"""The AWAC's forms, on simulated files of a sea with known height."""

import gzip

import numpy as np
import pytest

import twinsea
from tests.support import inputs
from tests.support.inputs import HM0, save
from tests.support.runs import run
from twinsea.schema.codes import Basis, FitStatus, QcTest


def assert_bursts(records, count):
    np.testing.assert_array_equal(records["time"], inputs.hours(count))
    np.testing.assert_allclose(records["hm0"], HM0, rtol=0.01)
    assert (records["efth"].sel(freq=slice(0.5, 1)) < 1e-4).all()  # Swapped ranges would show here.


@pytest.mark.parametrize("options", [{}, {"suv": True}, {"between": b"\xa5\x31 stage record"}], ids=str)
def test_binary_bursts(tmp_path, options):
    records = twinsea.read(save(tmp_path / "site.wpr", inputs.wpr(**options)))
    assert_bursts(records, 3)
    np.testing.assert_allclose(records["dpt"], 10, atol=0.01)


def test_a_long_block_of_another_kind_is_no_damage(tmp_path, caplog):
    assert_bursts(twinsea.read(save(tmp_path / "a.wpr", inputs.wpr() + inputs.block(0x65, 20_000))), 3)
    assert "damaged" not in caplog.text


def test_bursts_of_stage_data_are_refused_by_name(tmp_path):
    with pytest.raises(twinsea.InputError, match="stage data"):
        twinsea.read(save(tmp_path / "a.wpr", inputs.wpr(samples=0, between=b"a level")))


def test_a_packed_binary_file_is_not_sliced(tmp_path):
    path = save(tmp_path / "site.wpr.gz", gzip.compress(inputs.wpr(30), 0))
    assert_bursts(twinsea.read(path, {"engine": {"slice_megabytes": 0.05}}), 30)


def test_a_bad_checksum_costs_one_sample(tmp_path, caplog):
    content = bytearray(inputs.wpr())
    content[784 + 60 + 24 * 100 + 7] ^= 0x40
    records = twinsea.read(save(tmp_path / "site.wpr", bytes(content)))
    assert_bursts(records, 3)
    assert records["samples_bridged"].values.tolist() == [2, 0, 0]
    assert f"24, first at byte {784 + 60 + 2400}" in caplog.text


def test_a_lost_header_loses_its_burst_and_spoils_no_other(tmp_path, caplog):
    content = bytearray(inputs.wpr())
    content[784 + 60 + 24 * 600 + 5] ^= 1
    records = twinsea.read(save(tmp_path / "site.wpr", bytes(content)))
    np.testing.assert_array_equal(records["time"], inputs.hours(3)[::2])
    assert "samples lost with their burst's header: 600" in caplog.text


def test_pressure_stands_in_where_surface_tracking_fails(tmp_path):
    path = save(tmp_path / "site.wpr", inputs.wpr(echo=False))
    records = run(path, tmp_path / "out").records
    np.testing.assert_allclose(records["hm0"], HM0, rtol=0.02)
    assert (records["basis"] == Basis.PRESSURE).all()
    assert (records["qc_flag"] == 3).all()
    assert records["hmax"].isnull().all()
    assert (records["f_cutoff"] == 0.27).all()  # cosh(k z)/cosh(k d) falls to 0.1 at 0.273 Hz.
    assert (twinsea.read(path, {"input": {"surface": "ast"}})["qc_flag"] == 4).all()


@pytest.mark.parametrize("suv", [False, True])
@pytest.mark.parametrize("counters", [False, True])
def test_wad_layouts(tmp_path, counters, suv):
    for name, text in {
        "wad": inputs.wad(counters=counters, suv=suv),
        "whd": inputs.whd(),
        "hdr": inputs.hdr(),
    }.items():
        save(tmp_path / f"site.{name}", text)
    assert_bursts(twinsea.read(tmp_path), 2)
    assert_bursts(twinsea.read(tmp_path / "site.wad"), 2)


def test_counters_without_their_headers_say_what_is_missing(tmp_path):
    path = save(tmp_path / "site.wad", inputs.wad(counters=True))
    with pytest.raises(twinsea.InputError, match=r"\.whd"):
        twinsea.read(path)
    save(tmp_path / "site.whd", inputs.whd())
    with pytest.raises(twinsea.InputError, match=r"input\.sample_interval"):
        twinsea.read(path)


def test_an_aquadopp_export_is_read_by_its_pressure(tmp_path):
    save(tmp_path / "site.hdr", inputs.hdr(columns="Spare"))
    assert (twinsea.read(save(tmp_path / "site.wad", inputs.wad()))["basis"] == Basis.PRESSURE).all()


def test_one_deployment_in_four_forms_is_read_once(tmp_path):
    folder = tmp_path / "in"
    folder.mkdir()
    files = {
        "site.wpr": inputs.wpr(2),
        "site.wad": inputs.wad(counters=True),
        "site.whd": inputs.whd(),
        "site.hdr": inputs.hdr(),
    }
    files |= {f"site00{n + 1}.wad": inputs.wad(1, counters=True, first=n) for n in range(2)}
    files["site.wap"] = inputs.wap(2, hm0=HM0, error=[0, 2048])
    for name, content in files.items():
        save(folder / name, content)
    results = run(folder, tmp_path / "out")
    assert_bursts(results.records, 2)
    assert results.summary["duplicates"] == {"repeated": 2, "in_another_form": 4}
    assert results.records["qc_flag"].values.tolist() == [2, 4]
    assert not results.summary["left_out"]


@pytest.mark.parametrize("width", inputs.WAP_WITHOUT)
def test_wap_layouts_with_and_without_spectra(tmp_path, width):
    path, expected = save(tmp_path / "site.wap", inputs.wap(width=width)), inputs.heights(inputs.densities())
    alone = twinsea.read(path)
    np.testing.assert_allclose(alone["hm0"], expected, atol=0.0051)
    assert (alone["tp"][0], alone["tm02"][0]) == (12.5, 5.1)
    np.testing.assert_array_equal(alone["hmax"], 3.7 if width > 17 else np.nan)
    save(tmp_path / "site.was", inputs.was())
    np.testing.assert_array_equal(twinsea.read(tmp_path)["efth"], inputs.densities())


def test_parameters_alone_get_statistics_and_a_reason_for_no_fit(tmp_path):
    results = run(save(tmp_path / "site.wap", inputs.wap()), tmp_path / "out")
    assert (results.records["fit_status"] == FitStatus.NO_SPECTRUM).all()
    assert results.monthly["hm0"].item() == pytest.approx(
        inputs.heights(inputs.densities()).mean(), abs=0.005
    )


def test_a_was_that_lost_a_row_gives_no_record_another_ones_spectrum(tmp_path):
    lines = inputs.was().splitlines(keepends=True)
    save(tmp_path / "site.was", "".join(lines[:11] + lines[12:]))
    density = twinsea.read(save(tmp_path / "site.wap", inputs.wap()))["efth"].values
    np.testing.assert_array_equal(density[:8], inputs.densities()[:8])
    assert np.isnan(density[10:]).all()


def test_vendor_codes_reject_warn_or_pass(tmp_path):
    records = twinsea.read(save(tmp_path / "site.wap", inputs.wap(5, error=[0, 128, 512, 1024, 1])))
    assert records["qc_tests"].values.tolist() == [
        0,
        0,
        QcTest.VENDOR_WARNING,
        QcTest.VENDOR_ERROR,
        QcTest.VENDOR_ERROR,
    ]


@pytest.mark.parametrize("scale", [1, 1e4], ids=["m2", "cm2"])
def test_nmea_densities_take_the_unit_that_gives_the_stated_height(tmp_path, scale):
    records = twinsea.read(save(tmp_path / "log.txt", inputs.nmea(scale=scale)))
    np.testing.assert_allclose(records["efth"], inputs.densities())


def test_the_station_clock_is_turned_to_utc(tmp_path):
    records = twinsea.read(save(tmp_path / "site.wpr", inputs.wpr(1)), {"station": {"utc_offset": "+08:00"}})
    assert records["time"].values[0] == np.datetime64("2018-01-12T16:00")

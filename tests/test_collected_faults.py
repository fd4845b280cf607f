"""A collection of faulty and untidy files, whose right answers are known."""

import numpy as np
import pytest

import twinsea
from tests.support.real import REFERENCE, real

UTC_8 = {"station": {"utc_offset": 8}}
SPECTRA = "12h-zh-after cm-zh date-hhmm date-hour datenum excel-date-time long omega-title rad-density-only"
SPECTRA += " title-cm2 title-m2-cm title-radac title-radar transposed zone-bjt zone-title"


def read(name, settings=None):
    return twinsea.read(real(f"faults/{name}", REFERENCE), settings or {})


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        *((f"s-{name}.csv", {}) for name in SPECTRA.split()),
        *((f"s-zone-{name}.csv", UTC_8) for name in ("datecol", "title-utc")),
        *((name, {}) for name in ("spec.xls", "spec.xlsx", "folder.zip")),
    ],
    ids=str,
)
def test_untidy_spectra_give_the_clean_result(name, settings):
    records = read(f"tables/{name}", settings)
    np.testing.assert_array_equal(
        records["time"], np.datetime64("2018-08-20T00") + np.arange(30).astype("m8[h]")
    )
    np.testing.assert_allclose(records["hm0"][:3], [0.436, 0.426, 0.423], atol=0.001)


@pytest.mark.parametrize(
    ("name", "settings", "hm0"),
    [
        *(
            (f"tables/e-{name}.csv", {}, 0.48)
            for name in ("cm-glue", "cm-msl", "cm-wl", "unitcol", "ymd-zh2")
        ),
        ("tables/perburst", {}, 0.48),
        ("records/held-samples.csv", {}, 6.44),
        ("records/pressure.csv", {"station": {"depth": 10}}, 1.92),
        ("records/tiny-negative.csv", {}, 1.914),
        ("instruments/0-and-360.nc", {}, 1.914),
        ("instruments/spotter-parsed", {}, 1.925),
        ("instruments/ww3-log10.nc", {}, 0.744),
        ("instruments/padded}2011-01-01T00h00Z.raw", {}, 1.83),
    ],
    ids=str,
)
def test_the_first_height_is_the_known_one(name, settings, hm0):
    assert read(name, settings)["hm0"][0].item() == pytest.approx(hm0, rel=0.01)


def test_a_400_khz_awac_ranges_at_its_own_rate():
    assert read("instruments/400khz.wpr")["tp"].item() == pytest.approx(12.5)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("records/omega.csv", r"input\.frequency_unit"),
        ("records/stuck-with-gaps.csv", "too_many_bad_samples"),
        ("instruments/tilted.wpr", "leans"),
        ("tables/s-two-stations.csv", r"input\.station"),
        ("tables/s-zone-cst.csv", r"input\.time_zone"),
    ],
)
def test_what_cannot_be_used_says_why(tmp_path, name, advice):
    with pytest.raises(twinsea.InputError, match=advice):
        twinsea.run({"input": {"paths": real(f"faults/{name}", REFERENCE)}, "out": tmp_path})

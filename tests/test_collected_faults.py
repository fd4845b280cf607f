"""A collection of faulty and untidy files, whose right answers are known."""

import numpy as np
import pandas as pd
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


# Either name is right for a mean period, and for a direction.
ALIKE = {"tz": ("tz", "tm02"), "tm02": ("tz", "tm02"), "dir_mean": ("dir_mean", "dir_peak")}


def test_every_spelling_gives_its_right_records():
    cases = sorted(real("faults/spellings", REFERENCE).glob("*/case.yaml"))
    assert len(cases) == 50
    for case in cases:
        records = twinsea.read(case.parent / "input", case)
        records = records.isel(time=records["qc_flag"].values < 4)
        right = pd.read_csv(case.parent / "right.csv", index_col=0).dropna(how="all").sort_index()
        times = pd.to_datetime(right.index, utc=True).tz_convert(None)
        np.testing.assert_array_equal(records["time"], times, err_msg=case.parent.name)
        for name, values in right.items():
            found = (records[other] for other in ALIKE.get(name, (name,)))
            assert any(np.allclose(one, values, atol=0.011, equal_nan=True) for one in found), (case, name)


def test_the_providers_files_give_their_counts_and_means():
    for name, rows in pd.read_csv(real("expected/providers.csv", REFERENCE)).groupby("file"):
        settings = {"station": "16"} if name.startswith("cefas") else {}
        records = twinsea.read(real(f"providers/{name}"), {"input": settings})
        span = [f"{stamp}Z" for stamp in records["time"].values[[0, -1]].astype("M8[m]")]
        assert [records.sizes["time"], *span] == rows[["rows", "first", "last"]].iloc[0].tolist(), name
        for row in rows.itertuples():
            found = [records[other].values for other in ALIKE.get(row.quantity, (row.quantity,))]
            values = next(one[np.isfinite(one)] for one in found if np.isfinite(one).sum() == row.count)
            # The reference counts north as the file has it, which may be 360.
            most = 360 * np.mean(values == 0) if "dir" in row.quantity else 0
            assert -0.001 <= row.mean - values.mean() <= 0.001 + most, (name, row.quantity)


@pytest.mark.parametrize(
    ("name", "settings", "quantity", "first"),
    [
        ("going-to-csv", {}, "dir_peak", 311),
        ("wind-to-direction", {}, "wind_direction", 250),
        ("wind-name-beats-components", {}, "wind_direction", 216.87),
        ("swan-nc-cartesian/table-cartesian.nc", {}, "dir_mean", 240),
        ("legend-below", {}, "hm0", 2.87),
        ("tabs-spaced-time", {}, "hm0", 2.87),
        ("workbook-totals-above", {}, "hm0", 2.87),
        ("workbook-refusals/hidden.xlsx", {}, "hm0", 2),
        ("netcdf-own-names", {"columns": {"hm0": "Hs_site"}}, "hm0", 2.87),
    ],
    ids=str,
)
def test_outside_formats_give_their_first_value(name, settings, quantity, first):
    assert read(f"formats/{name}", {"input": settings})[quantity][0].item() == pytest.approx(first, abs=0.01)

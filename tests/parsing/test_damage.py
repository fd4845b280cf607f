"""Cut and corrupted files of each format that we parse, and the limits on size."""

import gzip
import random

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import twinsea
from tests.support import inputs
from tests.support import more_inputs as more
from tests.support.inputs import save
from twinsea.ingest.read_task import UNEXPECTED

# The first file is the one to damage.
FORMATS = {
    "wpr": lambda: {"a.wpr": inputs.wpr()},
    "timed wad": lambda: {"a.wad": inputs.wad()},
    "counted wad": lambda: {"a.wad": inputs.wad(counters=True), "a.whd": inputs.whd(), "a.hdr": inputs.hdr()},
    "whd": lambda: {"a.whd": inputs.whd(), "a.wad": inputs.wad(counters=True), "a.hdr": inputs.hdr()},
    "hdr": lambda: {"a.hdr": inputs.hdr(), "a.whd": inputs.whd(), "a.wad": inputs.wad(counters=True)},
    "wap": lambda: {"a.wap": inputs.wap(), "a.was": inputs.was()},
    "was": lambda: {"a.was": inputs.was(), "a.wap": inputs.wap()},
    "nmea": lambda: {"a.nmea": inputs.nmea()},
    "ndbc": lambda: {"a.txt": inputs.ndbc()},
    "gzip": lambda: {"a.txt.gz": gzip.compress(inputs.ndbc().encode(), mtime=0)},
    "realtime": lambda: {"a.data_spec": inputs.ndbc_realtime()},
    "raw": lambda: {"b}2018-01-13T00h00Z.raw": inputs.datawell_raw()},
    "spt": lambda: {"b}2018-01-13T00h00Z.spt": inputs.datawell_spt()},
    "spotter spectra": lambda: {"a.csv": inputs.spotter_spectra()},
    "displacement": lambda: {"a.csv": inputs.spotter_displacement(20)},
    "series": lambda: {"a.csv": inputs.series_frame(20).to_csv(index=False)},
    "spectra": lambda: {"a.csv": inputs.spectra_frame().to_csv(index=False)},
} | {
    name: lambda name=name, write=write: {name: write()}
    for name, write in (more.TEXTS | more.BINARIES).items()
}
# One record, or packed so that what is left cannot be checked or found.
ALL_OR_NOTHING = (".spt", ".xlsx", ".ods", ".tgz")


class Specimen:
    def __init__(self, folder, files):
        self.path, *_ = [save(folder / name, content) for name, content in files.items()]
        self.config = {"input": {"station": more.STATIONS.get(self.path.name)}}
        self.content, self.whole = self.path.read_bytes(), twinsea.read(folder, self.config)

    def check(self, content, *, compare=True):
        """It gives a plain refusal, or records that are right unless flagged. Returns their number."""
        self.path.write_bytes(content)
        try:
            records = twinsea.quality_control(
                twinsea.read(self.path.parent, self.config), {"qc": {"physics": False}}
            )
        except twinsea.InputError as error:
            message = str(error)
        else:
            trusted = records.isel(time=records["qc_flag"].values < 3)
            expected = self.whole["hm0"].reindex(time=trusted["time"], method="nearest", tolerance="20min")
            if compare:
                np.testing.assert_allclose(trusted["hm0"], expected, rtol=0.02)
            return records["hm0"].count()
        assert UNEXPECTED not in message
        assert str(self.path.parent) in message
        return 0


@pytest.fixture(scope="module", params=FORMATS)
def specimen(request, tmp_path_factory):
    return Specimen(tmp_path_factory.mktemp("damage"), FORMATS[request.param]())


JUNK = [b"\0", b"\xff", b"#", b'"', b"?\n?"]
SEEDS = pytest.mark.parametrize(
    "seeds", [range(25), pytest.param(range(25, 75), marks=pytest.mark.thorough)], ids=["quick", "thorough"]
)


@SEEDS
def test_a_cut_file_gives_no_wrong_record(specimen, seeds):
    for seed in seeds:
        specimen.check(specimen.content[: random.Random(seed).randrange(len(specimen.content))])


@SEEDS
def test_a_corrupted_file_gives_no_wrong_record(specimen, seeds):
    for seed in seeds:
        content = corrupted(specimen.content, random.Random(seed))
        specimen.check(content, compare=can_show_damage(specimen.content, content))


def can_show_damage(whole, damaged):
    """Classic NetCDF has no checksum, and a gzip stream loses its own with its last eight bytes."""
    has_lost_checksum = whole.startswith(b"\x1f\x8b") and damaged[-8:] != whole[-8:]
    return not whole.startswith(b"CDF") and not has_lost_checksum


def corrupted(content, rng):
    at = rng.randrange(len(content))
    length = rng.randint(1, 200)
    return content[:at] + rng.choice(JUNK) * length + content[at + length :]


@pytest.mark.parametrize("junk", ["#" * 68, "#" * 3, " " * 40 + "x"])
def test_a_row_whose_time_is_overwritten_is_not_taken_for_midnight(tmp_path, caplog, junk):
    rows = [f"2018-01-13 {hour:02}:00:00,{1 + hour / 10}" for hour in range(1, 20)]
    rows[9] = f"2018-01-13{junk},2.0"
    records = twinsea.read(save(tmp_path / "a.csv", "\n".join(["time,hm0", *rows, ""])))
    assert records["time"].dt.hour.values.tolist() == [*range(1, 10), *range(11, 20)]
    assert "rows with no readable time: 1, first at line 11" in caplog.text


@pytest.mark.parametrize("kind", ["int32", "float64"])
def test_a_netcdf_time_that_is_cut_through_is_not_read(tmp_path, kind):
    time = pd.date_range("2018-01-13", periods=9, freq="h")
    dataset = xr.Dataset({"hs": ("time", np.linspace(1, 2, 9), {"units": "m"})}, {"time": time})
    encoding = {"time": {"dtype": kind, "units": "seconds since 1970-01-01"}}
    dataset.to_netcdf(tmp_path / "whole.nc", format="NETCDF3_CLASSIC", encoding=encoding)
    content = (tmp_path / "whole.nc").read_bytes()
    for lost in range(1, 9):
        records = twinsea.read(save(tmp_path / "cut.nc", content[:-lost]))
        assert set(records.indexes["time"]) < set(time)


def test_a_triaxys_report_does_not_take_the_values_of_one_whose_title_is_lost(tmp_path):
    specimen = Specimen(tmp_path, FORMATS["a.DIRSPEC"]())
    title = specimen.content.index(b"TRIAXYS", len(specimen.content) // 2)
    damaged = specimen.content[:title] + b"\0" + specimen.content[title + 1 :]
    assert specimen.check(damaged) == specimen.whole.sizes["time"] - 2


def test_damage_near_the_end_spares_the_records_before_it(specimen):
    count, at = specimen.whole.sizes["time"], int(0.95 * len(specimen.content))
    least = 0 if specimen.path.suffix in ALL_OR_NOTHING else max(1, int(0.85 * count))
    assert specimen.check(specimen.content[:at]) >= least


def test_a_damaged_line_is_counted_and_placed(tmp_path, caplog):
    lines = inputs.ndbc().split("\n")
    lines[7] = lines[7][:60]
    assert twinsea.read(save(tmp_path / "a.txt", "\n".join(lines))).sizes["time"] == 29
    assert "a.txt: damaged lines: 1, first at line 8" in caplog.text


@pytest.mark.parametrize(
    ("write", "limit"),
    [
        (lambda: "time,elevation\n" + "1" * 300_000, "longer than the limit of 100,000"),
        (
            lambda: gzip.compress(inputs.ndbc(1).encode() + b"\n" * 70_000_000, 1),
            "unpacks to more than the limit",
        ),
        (
            lambda: inputs.spectra_frame(2, np.arange(3000, 8000) / 1e4).to_csv(index=False),
            "beyond the limit of 4,096",
        ),
    ],
    ids=["line", "unpacked", "bands"],
)
def test_a_file_beyond_a_limit_is_refused(tmp_path, write, limit):
    with pytest.raises(twinsea.InputError, match=limit):
        twinsea.read(save(tmp_path / "a", write()))


def test_too_many_samples_in_a_record_are_refused(tmp_path):
    seconds = np.r_[np.arange(3000) / 1000, 4 + np.arange(1500) * 2]
    path = save(tmp_path / "a.txt", inputs.rows(seconds, inputs.elevation(seconds)))
    with pytest.raises(twinsea.InputError, match="samples in a record"):
        twinsea.read(path, {"input": {"start": "2018-01-01", "record_seconds": 3600}})

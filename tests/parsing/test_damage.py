"""Cut and corrupted files of each format that we parse, and the limits on size."""

import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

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


JUNK = st.sampled_from([b"\0", b"\xff", b"#", b'"', b"?\n?"])


@given(st.randoms(use_true_random=True))
def test_a_cut_file_gives_no_wrong_record(specimen, rng):
    specimen.check(specimen.content[: rng.randrange(len(specimen.content))])


@given(st.randoms(use_true_random=True), JUNK, st.integers(1, 200))
def test_a_corrupted_file_gives_no_wrong_record(specimen, rng, junk, length):
    at = rng.randrange(len(specimen.content))
    # In classic NetCDF any bytes are a number, and there is no checksum to tell the wrong ones by.
    is_checkable = not specimen.content.startswith(b"CDF")
    specimen.check(
        specimen.content[:at] + junk * length + specimen.content[at + length :], compare=is_checkable
    )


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

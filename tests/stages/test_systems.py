"""Wave systems and their directions, against simulated truth and the providers' own figures."""

import struct

import numpy as np
import pandas as pd
import pytest
import scipy.io

import twinsea
from tests.support import inputs, seas, system_seas
from tests.support import more_inputs as more
from tests.support.inputs import save
from tests.support.real import real
from twinsea import models
from twinsea.schema.codes import North, QcTest, SystemKind


def apart(one, other):
    return np.abs((np.asarray(one) - other + 180) % 360 - 180)


@pytest.mark.parametrize("kind", system_seas.COUNTS)
def test_the_count_and_the_curve_are_found(kind):
    share, di = system_seas.score(kind, 32, 150)
    assert min(share, system_seas.score(kind, 16, 150)[0]) >= 0.95
    assert di <= 13


def test_systems_keep_m0_stay_lazy_and_need_no_scatter():
    bands = seas.GRIDS["0.01 Hz"]
    truth = models.double_jonswap(bands.freq, hs1=1, hs2=1.5, fp1=0.08, fp2=0.2, gamma1=4, gamma2=2)
    lazy = twinsea.fit_systems(seas.dataset(np.outer([1, 4, np.nan], truth)).chunk(time=2))
    assert lazy["system_hm0"].chunks
    found = lazy.compute()
    np.testing.assert_allclose(found["system_hm0"][:2, :2], [[1, 1.5], [2, 3]], rtol=0.02)
    np.testing.assert_allclose(found["system_tp"][0], [12.5, 5, np.nan], rtol=0.01)
    np.testing.assert_allclose(bands.hm0(found["efth_systems"].values), found["hm0"], rtol=1e-6)
    assert found["systems_status"].values.tolist() == [0, 0, 4]


def crossing_sea(seconds, depth=12):
    """A swell from 120° and a wind sea from 10°: complex waves in time, wavenumbers, ω and headings."""
    rng, freq = np.random.default_rng(0), np.arange(40, 340) / 1024
    density, k = models.double_jonswap(freq, hs1=1, hs2=1.2, fp1=0.08, fp2=0.22), np.full(300, 0.1)
    for _ in range(300):
        k = (k + (2 * np.pi * freq) ** 2 / 9.81 / np.tanh(k * depth)) / 2
    going_to = np.radians(np.where(freq < 0.15, 120, 10) + 180 + 8 * rng.standard_normal(300))
    waves = np.sqrt(2 * density / 1024) * np.exp(2j * np.pi * (rng.random(300) - freq * seconds[:, None]))
    return waves, k, 2 * np.pi * freq, going_to


def awac(*, suv, heading=70, pitch=0, depth=12, kilohertz=1000):
    """One burst at 1 Hz. Beam 1 lies along the heading; 2 and 3 follow clockwise, seen from above."""
    waves, k, omega, going_to = crossing_sea(np.arange(1024.0), depth)
    reach = 0.9 * (depth - 0.5)
    along, up = (
        omega * np.cosh(k * (reach + 0.5)) / np.sinh(k * depth),
        -1j * omega * np.sinh(k * (reach + 0.5)) / np.sinh(k * depth),
    )
    if suv:
        velocities = [waves @ (along * part) for part in (np.sin(going_to), np.cos(going_to), 0 * k)]
    else:
        slant, facing = (
            np.radians(25),
            [np.cos(going_to - np.radians(heading + turn)) for turn in (0, 120, 240)],
        )
        velocities = [
            waves
            @ ((along * np.sin(slant) * c + up * np.cos(slant)) * np.exp(1j * k * reach * np.tan(slant) * c))
            for c in facing
        ]
    ranges = [depth - 0.5 + (waves @ np.exp(-1j * omega * lag)).real for lag in (-0.25, 0.25)]
    head = (depth - 0.5 + (waves @ (np.cosh(k / 2) / np.cosh(k * depth))).real) * 1.0055
    samples = (1000 * np.c_[head, ranges[0], np.real(velocities).T, ranges[1]]).round().astype(int)

    def sealed(block):
        return bytes(block) + struct.pack(
            "<H", (0xB58C + sum(struct.unpack(f"<{len(block) // 2}H", block))) % 65536
        )

    opening = inputs.wpr(0)
    head_block = bytearray(opening[48:270])
    head_block[6:8] = struct.pack("<H", kilohertz)
    header = struct.pack(
        "<BBH6sH6xhh36x", 0xA5, 0x31, 30, bytes.fromhex("000013001801"), 1024, 10 * heading, 10 * pitch
    )
    body = b"".join(
        sealed(struct.pack("<BBHHH2xhhhH4x", 0xA5, *((0x36, 0) if suv else (0x30, 12)), *row))
        for row in samples
    )
    return opening[:48] + sealed(head_block) + opening[272:] + sealed(header) + body


@pytest.mark.parametrize("suv", [True, False], ids=["SUV", "beams"])
def test_a_crossing_sea_returns_both_directions(tmp_path, suv):
    save(tmp_path / "wind.csv", "time,wind speed,wind direction\n2018-01-13 00:00,8,15\n")
    save(tmp_path / "a.wpr", awac(suv=suv))
    found = twinsea.fit_systems(twinsea.read(tmp_path, {"station": {"magnetic_declination": -6}})).isel(
        time=0
    )
    assert apart(found["system_direction"][:2], np.array([114, 4])).max() < 5
    assert found["crossing_12"] == pytest.approx(110, abs=5)
    assert found["system_kind"].values.tolist() == [SystemKind.SWELL, SystemKind.WIND_SEA, 0]
    assert (found["north"], twinsea.read(tmp_path)["north"]) == (North.TRUE, North.MAGNETIC)


def test_tilt_a_400_khz_head_and_a_submerged_buoy(tmp_path):
    def read(depth=None, **options):
        return twinsea.read(
            save(tmp_path / "a.wpr", awac(suv=True, **options)), {"station": {"depth": depth}}
        ).isel(time=0)

    assert (read(pitch=25)["qc_tests"], read(pitch=25)["qc_flag"]) == (QcTest.TILTED, 4)
    assert read(kilohertz=400)["tz"] / read()["tz"] == pytest.approx(2 / 1.5)
    assert (read(200)["dpt"], read(200)["qc_tests"]) == (pytest.approx(200), 0)


def test_datawell_displacements_are_north_and_west(tmp_path):
    up, east, north = more.displacements(np.arange(2304) / 1.28)
    text = "".join(
        f"0, {100 * z:.0f}, {100 * n:.0f}, {-100 * e:.0f}\n" for z, e, n in zip(up, east, north, strict=True)
    )
    assert twinsea.read(save(tmp_path / "b}2018-01-13T00h00Z.raw", text))["dir_mean"].item() == pytest.approx(
        more.FROM, abs=1
    )


def test_ndbc_directions_join_by_time_and_their_loss_spoils_nothing(tmp_path):
    save(tmp_path / "41000w2018.txt", inputs.ndbc())
    for letter, value in zip("dijk", (200, 200, 80, 50), strict=True):
        save(
            tmp_path / f"41000{letter}2018.txt",
            inputs.ndbc(start=inputs.hours(6)[-1], density=np.full((20, 38), value)),
        )
    found = twinsea.fit_systems(twinsea.read(tmp_path))
    np.testing.assert_allclose(found["dir_mean"], np.r_[[np.nan] * 5, [200] * 20, [np.nan] * 5], rtol=1e-5)
    assert found["spread"][5] == pytest.approx(np.degrees(np.sqrt(0.4)), rel=1e-5)
    assert found["system_count"].notnull().all()


def test_the_simulated_year_has_its_directions_and_wind(simulated_run, simulated_files):
    records, truth = simulated_run.records, pd.read_csv(simulated_files / "truth.csv")
    two = (records["system_count"].values == 2) & (truth[["hs1", "hs2"]].min(axis=1).to_numpy() > 0.3)
    for n in (0, 1):
        assert (
            np.nanmedian(
                apart(records["system_direction"][two, n], truth[f"direction{n + 1}"][two].to_numpy())
            )
            < 5
        )
    table = pd.read_csv(simulated_run.out / "systems.csv")
    assert len(table) == records["system_count"].sum()
    assert set(table["kind"]) == {"swell", "wind_sea"}


def test_awac_nmea_gives_the_vendors_directions():
    first = twinsea.read(real("awac/nortec_awac.nmea")).isel(time=0)
    assert (first["dir_peak"], first["dir_mean"]) == pytest.approx((156.74, 158.27), abs=0.4)
    assert first["spread_peak"] == pytest.approx(7.76, abs=0.8)


def test_spotter_and_ndbc_give_the_buoys_own_directions():
    table = (
        pd.read_csv(real("spotter/spotter_20210929.csv")).rename(columns=str.strip).sort_values("Epoch Time")
    )
    found = twinsea.read(real("spotter/spotter_20210929.csv"))
    np.testing.assert_allclose(
        found[["dir_mean", "spread"]].to_array().T,
        table[["Mean Direction (deg)", "Mean Directional Spread (deg)"]],
        atol=0.002,
    )
    ours, theirs = (
        twinsea.read(real(f"ndbc/44013.{end}"))["dir_peak"].to_series() for end in ("data_spec", "txt")
    )
    assert (apart((ours - theirs).dropna(), 0) <= 2.01).mean() > 0.97


def test_cdip_moments_give_its_own_peak_direction():
    import netCDF4

    with netCDF4.Dataset(path := real("cdip/028p0_d24_rt.nc")) as file:
        assert np.median(apart(twinsea.read(path)["dir_peak"], file["waveDp"][:].filled())) < 1


def test_datawell_displacements_give_the_buoys_own_peak_direction():
    ours = twinsea.read(str(real("datawell")) + "/*.raw")["dir_peak"].to_series()
    table = pd.read_csv(real("datawell/buoy}2005-07.his"), header=None)
    theirs = (
        table[2].set_axis(pd.to_datetime(table[0]).dt.tz_localize(None)).reindex(ours.index, method="nearest")
    )
    assert abs((ours - theirs).mean()) < 3
    assert (ours - theirs).std() < 12


def test_a_real_suv_burst_gives_its_toolboxs_direction(tmp_path):
    burst = scipy.io.loadmat(real("awac/burst_data.mat"), simplify_cells=True)["burst_data"]["processed"]
    ranges, size = 16.8 + np.asarray(burst["ast"]).reshape(-1, 2), len(burst["velocity_enu"])
    dates = inputs.awac_dates(inputs.START + pd.to_timedelta(np.arange(size) / 2, "s"))
    path = save(
        tmp_path / "a.wad",
        inputs.rows(
            dates,
            16.8 + burst["pressure"],
            ranges,
            np.zeros((size, 4)),
            burst["velocity_enu"],
            np.zeros((size, 3)),
        ),
    )
    found = twinsea.read(path, {"spectrum": {"fmin": 0.04, "fmax": 0.5}}).isel(time=0)
    assert (found["dir_mean"], found["spread"]) == pytest.approx((200.9, 40.2), abs=3)

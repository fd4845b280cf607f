"""RAO files: one invented vessel in every format, unit and convention, and real files."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import twinsea
from tests.support import vessels
from tests.support.inputs import save
from tests.support.real import REFERENCE, real

K = (2 * np.pi / vessels.PERIODS) ** 2 / 9.81


@pytest.fixture(scope="module")
def rao(tmp_path_factory):
    return twinsea.read_rao(save(tmp_path_factory.mktemp("rao") / "a.csv", vessels.as_csv()))


def our_table():
    return pd.read_csv(io.StringIO(vessels.as_csv()))


def assert_same(found, expected):
    np.testing.assert_allclose(found.freq, expected.freq, rtol=1e-3)
    np.testing.assert_allclose(found.heading, expected.heading)
    np.testing.assert_allclose(found.values, expected.values, atol=3e-4)


FORMATS = {
    "a.4": vessels.as_wamit,
    "b.4": lambda: vessels.as_wamit(by_frequency=True),
    "a.LIS": vessels.as_aqwa,
    "a.re1": vessels.as_veres,
    "a.yml": vessels.as_orcaflex,
}


@pytest.mark.parametrize("name", FORMATS)
def test_the_same_rao_in_each_format(tmp_path, rao, name):
    found = twinsea.read_rao(save(tmp_path / name, text := FORMATS[name]()), length=1)
    np.testing.assert_allclose(found.values, rao.values, atol=3e-4)
    assert (found.heading == rao.heading).all()
    assert found.warnings == rao.warnings == ()
    with pytest.raises(twinsea.ConfigError, match=name):
        twinsea.read_rao(
            save(tmp_path / name, text[: len(text) // 3] + "@" + text[len(text) // 3 + 150 :]), length=1
        )


def test_conventions_are_checked_and_never_guessed(tmp_path, rao):
    path = save(tmp_path / "a.4", vessels.as_wamit(50))
    with pytest.raises(twinsea.ConfigError, match="ULEN"):
        twinsea.read_rao(path)
    save(tmp_path / "a.out", " Gravity:     9.81000                Length scale:       50.00000\n")
    np.testing.assert_allclose(twinsea.read_rao(path).values, rao.values, atol=3e-4)
    table = pd.read_csv(save(tmp_path / "a.csv", vessels.as_csv()))
    assert (
        "opposes the wave's slope"
        in twinsea.read_rao(save(tmp_path / "b.csv", table.assign(phase=-table["phase"]))).warnings[0]
    )


def test_real_rao_files_and_the_example_barge():
    assert twinsea.read_rao(Path(__file__).parents[2] / "configs/example-barge.csv").warnings == ()
    assert (
        twinsea.read_rao(real("rao/box.LIS"), body=2).warnings
        == twinsea.read_rao(real("rao/semisub.4")).warnings
        == ()
    )
    assert "leave a gap of 180°" in twinsea.read_rao(real("rao/PlatformOrcaflexSmall.yml")).warnings[0]
    with pytest.raises(twinsea.ConfigError, match="load RAOs"):
        twinsea.read_rao(real("rao/barge_100x30x4.yml"))


@pytest.mark.parametrize(("gravity", "metres"), [("9.80665", 1), ("32.174", 0.3048), ("9810.0", 0.001)])
def test_aqwas_unit_of_length_is_read_from_its_gravity(tmp_path, rao, gravity, metres):
    head = f"  WATER  DEPTH  . . . . =  {300 / metres:.1f}\n"
    head += f"  ACCELERATION  DUE  TO GRAVITY . . . . =  {gravity}\n"
    found = twinsea.read_rao(save(tmp_path / "a.LIS", head + vessels.as_aqwa(metres)))
    assert_same(found, rao)
    assert found.depth == pytest.approx(300, abs=0.1)


def test_an_aqwa_file_that_states_no_unit_is_asked_about(tmp_path, rao):
    path = save(tmp_path / "a.LIS", vessels.as_aqwa(0.3048))
    with pytest.raises(twinsea.ConfigError, match=r"rao_length to 1 for metres or 0\.3048"):
        twinsea.read_rao(path)
    assert_same(twinsea.read_rao(path, length=0.3048), rao)


def wamit_with(first_column, turn=0, ulen=1):
    table = np.loadtxt(io.StringIO(vessels.as_wamit(ulen)))
    table[:, 0] = first_column(2 * np.pi / table[:, 0])
    table[:, 1] += turn
    return "".join(" ".join(f"{value:.7E}" for value in row) + "\n" for row in table)


def wamit_log(turn=0, ulen=1, depth="infinite"):
    periods = "".join(f" Wave period (sec) =  {period:.6E}\n" for period in vessels.PERIODS)
    return f" Gravity: 9.81  Length scale: {ulen}\n Water depth: {depth}\n PHIBODY = {turn:.1f}\n{periods}"


def in_30_metres(omega):
    k = omega**2 / 9.81
    for _ in range(200):
        k = (k + omega**2 / (9.81 * np.tanh(30 * k))) / 2
    return k


COLUMN_1 = {
    "period": lambda omega: 2 * np.pi / omega,
    "rad/s": lambda omega: omega,
    "Hz": lambda omega: omega / (2 * np.pi),
    "deep_wavenumber": lambda omega: 40 * omega**2 / 9.81,
    "wavenumber": lambda omega: 40 * in_30_metres(omega),
}


@pytest.mark.parametrize("axis", COLUMN_1)
def test_wamits_first_column_is_settled_by_its_log_or_a_setting_and_never_misread(tmp_path, rao, axis):
    path = save(tmp_path / "a.4", wamit_with(COLUMN_1[axis], ulen=40))
    assert_same(twinsea.read_rao(path, length=40, axis=axis, depth=30), rao)
    if axis in {"period", "rad/s"}:
        assert_same(twinsea.read_rao(path, length=40), rao)
    else:
        with pytest.raises(twinsea.ConfigError, match="rao_axis"):
            twinsea.read_rao(path, length=40)
    save(tmp_path / "a.out", wamit_log(ulen=40, depth=30))
    assert_same(twinsea.read_rao(path), rao)


def test_wamits_headings_are_turned_to_the_body(tmp_path, rao):
    path = save(tmp_path / "a.4", wamit_with(COLUMN_1["period"], turn=60))
    assert "check that headings are from the bow" in " ".join(twinsea.read_rao(path, length=1).warnings)
    save(tmp_path / "a.out", wamit_log(turn=60))
    assert_same(twinsea.read_rao(path), rao)


def test_veres_forces_are_refused(tmp_path):
    path = save(tmp_path / "a.re8", vessels.as_veres().replace("MOTION", "WAVE EXCITATION FORCE"))
    with pytest.raises(twinsea.ConfigError, match=r"line 1 says.*FORCE"):
        twinsea.read_rao(path)


def test_orcaflex_is_scaled_to_the_vessels_own_length(tmp_path, rao):
    text = vessels.as_orcaflex().replace("  - Name: a\n", "  - Name: a\n    Length: 200\n")
    text += "Vessels:\n  - Name: b\n    VesselType: a\n    Length: 50\n"
    found = twinsea.read_rao(save(tmp_path / "a.yml", text))
    np.testing.assert_allclose(found.freq, 2 * rao.freq, rtol=1e-5)
    np.testing.assert_allclose(found.values, rao.values * [1, 1, 1, 4, 4, 4], atol=3e-4)


@pytest.mark.parametrize(
    ("general", "unit", "per_degree_a_metre"),
    [
        ("User\n  LengthUnits: km", "amplitude", 1000),
        ("SI", "max slope", np.pi / 180 / K[:, None, None]),
        ("US", "steepness", np.pi / K[:, None, None]),
    ],
    ids=["km", "slope", "steepness"],
)
def test_orcaflexs_units_of_rotation(tmp_path, rao, general, unit, per_degree_a_metre):
    text = vessels.as_orcaflex(per_degree_a_metre).replace("US", general)
    text = text.replace("    Draughts", f"    RAOWaveUnit: {unit}\n    Draughts")
    assert_same(twinsea.read_rao(save(tmp_path / "a.yml", text)), rao)


def test_orcaflexs_directions_may_differ_in_their_periods(tmp_path, rao):
    found = twinsea.read_rao(
        save(tmp_path / "a.yml", re.sub(r" +- \[25\.0,.*\n", "", vessels.as_orcaflex(), count=1))
    )
    np.testing.assert_allclose(np.delete(found.values, 1, 0), np.delete(rao.values, 1, 0), atol=3e-4)
    np.testing.assert_allclose(found.values[1], rao.values[1], atol=0.05)
    assert "direction 0° lacks some periods" in found.warnings[0]


def test_a_round_body_moves_alike_from_every_side(tmp_path, rao):
    text = (
        vessels.as_orcaflex().replace("xz plane", "Circular").partition("            - RAODirection: 15")[0]
    )
    found = twinsea.read_rao(save(tmp_path / "a.yml", text))
    following, from_starboard = rao.values[:, rao.heading == 180], found.values[:, found.heading == 90]
    # Waves that go to port: its surge becomes sway, and bow down becomes port down.
    np.testing.assert_allclose(from_starboard[..., 1:4], following[..., [0, 2, 4]] * [1, 1, -1], atol=3e-4)
    assert found.warnings == ()


def capytaine_dataset():
    """Laid out as Capytaine 3.0 exports it, with forces that give the invented vessel's motions."""
    motions, omega = vessels.motions().conj(), 2 * np.pi / vessels.PERIODS
    rng = np.random.default_rng(0)
    mass, stiffness, added, damping = np.eye(6) + 0.1 * rng.random((4, 6, 6))
    added, damping = (np.multiply.outer(1 + omega, matrix) for matrix in (added, damping))
    w = omega[:, None, None]
    force = np.einsum("fij,fdj->fdi", stiffness - w**2 * (mass + added) - 1j * w * damping, motions)
    dofs, names = ("influenced_dof", "radiating_dof"), [name.title() for name in vessels.NAMES]
    by_wave = ("complex", "omega", "wave_direction")
    variables = {
        "RAO": ((*by_wave, dofs[1]), [motions.real, motions.imag]),
        "excitation_force": ((*by_wave, dofs[0]), [force.real, force.imag]),
        "inertia_matrix": (dofs, mass),
        "hydrostatic_stiffness": (dofs, stiffness),
        "added_mass": (("omega", *dofs), added),
        "radiation_damping": (("omega", *dofs), damping),
    }
    coords = {"omega": omega, "wave_direction": np.radians(vessels.GOING_TO), "complex": ["re", "im"]}
    return xr.Dataset(
        variables, coords | dict.fromkeys(dofs, names) | {"water_depth": np.inf, "forward_speed": 0.0}
    )


@pytest.mark.parametrize("without", [[], ["RAO"]], ids=["motions", "forces"])
@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_64BIT"])
def test_capytaines_netcdf(tmp_path, rao, without, form):
    capytaine_dataset().drop_vars(without).to_netcdf(tmp_path / "a.nc", format=form)
    found = twinsea.read_rao(tmp_path / "a.nc")
    assert_same(found, rao)
    assert found.depth == np.inf
    assert ["no viscous damping" in warning for warning in found.warnings] == [True] * len(without)


def test_capytaines_forces_without_a_mass_and_its_motions_under_way_are_refused(tmp_path):
    capytaine_dataset().drop_vars(["RAO", "inertia_matrix"]).to_netcdf(tmp_path / "a.nc")
    capytaine_dataset().assign_coords(forward_speed=3.0).to_netcdf(tmp_path / "b.nc")
    for name, cause in (("a.nc", "nor the inertia_matrix"), ("b.nc", "zero speed")):
        with pytest.raises(twinsea.ConfigError, match=cause):
            twinsea.read_rao(tmp_path / name)


def rotations_times(table, factor):
    is_rotation = table["dof"].isin(["roll", "pitch", "yaw"])
    return table.assign(amplitude=table["amplitude"] * np.where(is_rotation, factor, 1)), is_rotation


def with_unit_column(table):
    table, is_rotation = rotations_times(table, np.radians(1) / ((2 * np.pi / table["period"]) ** 2 / 9.81))
    return table.assign(Unit=np.where(is_rotation, "deg/deg", "m/m"))


def with_units_row(table):
    units = pd.DataFrame([["[s]", "[rad]", "-", "m/m, rad/m", "[°]"]], columns=table.columns)
    return pd.concat(
        [units, rotations_times(table, np.radians(1))[0].assign(heading=np.radians(table["heading"]))]
    )


TABLES = {
    "units in the header": lambda t: t.rename(columns={"period": "Period (s)", "phase": "Phase [deg]"}),
    "radians": lambda t: t.assign(phase=np.radians(t["phase"])).rename(columns={"phase": "phase (rad)"}),
    "rad/s": lambda t: t.assign(period=2 * np.pi / t["period"]).rename(
        columns={"period": "frequency (rad/s)"}
    ),
    "feet": lambda t: rotations_times(t, 0.3048)[0].rename(
        columns={"amplitude": "amplitude (ft/ft or deg/ft)"}
    ),
    "remarks": lambda t: t.assign(Remarks="checked, twice")[["Remarks", *t.columns[::-1]]],
    "a column of units": with_unit_column,
    "a row of units": with_units_row,
}


@pytest.mark.parametrize("change", TABLES)
@pytest.mark.parametrize("form", ["csv", "semicolons", "xlsx"])
def test_our_table_as_people_keep_it(tmp_path, rao, change, form):
    table, path = TABLES[change](our_table()), tmp_path / f"a.{form}"
    if form == "xlsx":
        table.to_excel(path, index=False)
    else:
        table.to_csv(path, index=False, **({"sep": ";", "decimal": ","} if form == "semicolons" else {}))
    found = twinsea.read_rao(path)
    assert_same(found, rao)
    assert found.warnings == ()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda t: t.rename(columns={"phase": "phase [rad]"}), "too large for the radians of the header"),
        (lambda t: t.rename(columns={"period": "frequency"}), "hz or rad/s"),
        (lambda t: t.rename(columns={"amplitude": "amplitude (kN/m)"}), "kn/m"),
        (lambda t: t.assign(heading=np.radians(t["heading"])), r"heading \(rad\)"),
        (lambda t: t.assign(speed=5), "line 2: its speed"),
        (lambda t: t.assign(phase=np.radians(t["phase"])).query("period < 15"), r"phase \(rad\)"),
    ],
)
def test_what_our_table_leaves_open_is_asked(tmp_path, change, cause):
    with pytest.raises(twinsea.ConfigError, match=cause):
        twinsea.read_rao(save(tmp_path / "a.csv", change(our_table())))


def test_long_waves_show_phases_to_be_radians(tmp_path, rao):
    table = our_table()
    found = twinsea.read_rao(save(tmp_path / "a.csv", table.assign(phase=np.radians(table["phase"]))))
    assert_same(found, rao)
    assert "read as radians" in found.warnings[0]


def test_the_long_wave_check_knows_shallow_water_from_a_wrong_unit(tmp_path):
    def warnings(factor, note=""):
        omega = 2 * np.pi / 63
        slope = factor * np.degrees(omega / np.sqrt(9.81 * 10))
        rows = [
            f"{period},{heading},heave,1,0\n{period},{heading},pitch,{slope * along},{heading - 90}\n"
            for period in (63, 5)
            for heading, along in ((0, 1), (90, 0), (180, 1))
        ]
        path = save(tmp_path / "a.csv", note + "period,heading,dof,amplitude,phase\n" + "".join(rows))
        return " ".join(twinsea.read_rao(path).warnings)

    assert warnings(1) == warnings(1, "# water depth: 10 m\n") == ""
    assert "degrees and radians" in warnings(57.3)
    assert "degrees and radians" in warnings(1 / 57.3, "# water depth: 10 m\n")


@pytest.mark.parametrize(
    ("name", "motion", "expected"),
    [
        ("aqwa-feet/feet.LIS", "roll", 1.493),
        ("wamit-phibody/turned.4", "roll", 1.493),
        ("wamit-wavenumber/wavenumbers.4", "roll", 1.493),
        ("orcaflex-vessel-length/half-length.yml", "pitch", 1.55),
        ("orcaflex-refused/one-period-fewer.yml", "roll", 1.493),
    ],
)
def test_the_known_motions_of_files_that_were_misread(name, motion, expected):
    records = twinsea.read(real("models/ww3station.spec"))
    found = twinsea.vessel_motions(records, real(f"faults/raos/{name}", REFERENCE), heading=70)
    assert found[motion][0] == pytest.approx(expected, abs=0.002)

"""An invented vessel, written in each RAO format from its description, and waveresponse's view of an RAO."""

import numpy as np

PERIODS, GOING_TO = np.array([40, 25, 20, 16, 12.5, 10, 8, 6.25, 5, 4, 2.5]), np.arange(0, 181, 15.0)
NAMES = ("surge", "sway", "heave", "roll", "pitch", "yaw")


def motions():
    """By period, anticlockwise direction and motion: x forward, y to port, radians, phases that lead."""
    omega, angle = 2 * np.pi / PERIODS[:, None], np.radians(GOING_TO)
    k, along, across = omega**2 / 9.81, np.cos(angle), np.sin(angle)

    def follows(period):
        r = omega * period / (2 * np.pi)
        return np.exp(-6 * k * (1.3 + 0.3 * along)) / (1 - r**2 + 0.4j * r)

    parts = (
        -1j * along * follows(3),
        -1j * across * follows(3),
        follows(7),
        -1j * k * across * follows(9),
        1j * k * along * follows(6),
        k * along * across * follows(4),
    )
    return np.stack(parts, -1)


def _rows(values):
    return ((period, way, values[p, w]) for w, way in enumerate(GOING_TO) for p, period in enumerate(PERIODS))


_DEGREES = np.array([1, 1, 1, *[180 / np.pi] * 3])


def as_csv(dofs=NAMES):
    return "period,heading,dof,amplitude,phase\n" + "".join(
        f"{period},{180 - way},{name},{abs(v):.6g},{np.angle(v, deg=True):.3f}\n"
        for period, way, row in _rows(motions() * _DEGREES)
        for name, v in zip(NAMES, row, strict=True)
        if name in dofs
    )


def as_wamit(ulen=1.0, *, by_frequency=False):
    return "".join(
        f"{2 * np.pi / period if by_frequency else period:14.6E}{way:14.6E}{mode:6d}"
        f"{abs(v):14.6E}{np.angle(v, deg=True):14.6E}{v.real:14.6E}{v.imag:14.6E}\n"
        for period, way, row in _rows(motions() * [1, 1, 1, ulen, ulen, ulen])
        for mode, v in enumerate(row, 1)
    )


def as_aqwa(metres=1):
    text = " * * * * F O R   S T R U C T U R E   1 * * * *\n"
    for title, scale in (("", 1), ("VEL ", 9)):
        text += f"   {title}R.A.O.S-VARIATION WITH WAVE PERIOD/FREQUENCY\n  PERIOD FREQ DIRECTION\n"
        for period, way, row in _rows(motions() * _DEGREES * scale * [1, 1, 1, metres, metres, metres]):
            pairs = "".join(f"{abs(v):12.7f}{-np.angle(v, deg=True):9.2f}" for v in row)
            direction = f"{way:.2f}" if period == PERIODS[0] else ""
            text += f"{period:8.2f}{2 * np.pi / period:8.4f}{direction:>9}{pairs}\n"
    return text


def as_veres():
    """Its heading 30 has waves that go aft and to starboard, the mirror image of our table's 150."""
    text = " MOTION TRANSFER FUNCTIONS - VERES\n\n\n\n\n\n1025 9.81\n80 20 5\n0 5\n"
    text += f"1 {GOING_TO.size} {PERIODS.size} 6\n0 0 0 0 0\n"
    for period, way, row in _rows(motions() * [1, -1, 1, -1, 1, -1] * [-1, -1, 1, -1, -1, 1]):
        text += f"{180 - way}\n" * bool(period == PERIODS[0]) + f"{2 * np.pi / period:.7f}\n"
        text += "".join(f"{dof} {v.real:.7E} {v.imag:.7E}\n" for dof, v in enumerate(row, 1))
    return text


def as_orcaflex(per_degree_a_metre=0.3048):
    """In feet, with lags from the trough, and with bow-up pitch."""
    declared = (
        "RAOResponseUnits: degrees|WavesReferredToBy: period (s)|RAOPhaseConvention: lags"
        "|RAOPhaseUnitsConvention: degrees|RAOPhaseRelativeToConvention: trough"
        "|SurgePositive: forward|SwayPositive: port|HeavePositive: up"
        "|RollPositiveStarboard: down|PitchPositiveBow: up|YawPositiveBow: port|Symmetry: xz plane"
    )
    text = "General:\n  UnitsSystem: US\nVesselTypes:\n  - Name: a\n" + "".join(
        f"    {line}\n" for line in declared.split("|")
    )
    text += "    Draughts:\n      - DisplacementRAOs:\n          RAOs:\n"
    values = -motions() * _DEGREES * [1, 1, 1, 1, -1, 1]
    values[..., 3:] *= per_degree_a_metre
    for period, way, row in _rows(values):
        text += (
            f"            - RAODirection: {way}\n              RAOPeriodOrFrequency, RAOSurgeAmp:\n"
            * bool(period == PERIODS[0])
        )
        pairs = ", ".join(f"{abs(v):.6g}, {-np.angle(v, deg=True):.3f}" for v in row)
        text += f"                - [{period}, {pairs}]\n"
    return text


def waveresponse_raos(rao, point=None):
    """Its six motions, or the vertical one of a point by waveresponse's own transform."""
    import waveresponse

    convention = {"freq_hz": True, "degrees": True, "clockwise": True, "waves_coming_from": True}
    raos = [waveresponse.RAO(rao.freq, rao.heading, rao.values[..., n], **convention) for n in range(6)]
    return waveresponse.rigid_transform_heave(np.array([*point, 0.0]), *raos[2:5]) if point else raos


def waveresponse_amplitude(rao, freq, coming_from, density, heading):
    """`density` is per Hz and degree, by frequency and direction."""
    import waveresponse

    sea = waveresponse.WaveSpectrum(
        freq, coming_from, density, freq_hz=True, degrees=True, clockwise=True, waves_coming_from=True
    )
    return 2 * waveresponse.calculate_response(rao, sea, heading, heading_degrees=True).std()


def model_month():
    """A real WAVEWATCH III file, decoded here: frequencies, widths, directions and m²/Hz/degree."""
    import netCDF4

    from tests.support.real import real

    with netCDF4.Dataset(real("models/W001933N55743_201605.nc")) as file:
        file.set_auto_mask(False)
        coming_from = (file["direction"][:] + 180) % 360
        order = np.argsort(coming_from)
        density = np.radians(10 ** file["efth"][:, 0].astype(float) - 1e-12)[..., order].clip(0)
        return (
            file["frequency"][:].astype(float),
            file["frequency2"][:] - file["frequency1"][:],
            coming_from[order].astype(float),
            density,
        )

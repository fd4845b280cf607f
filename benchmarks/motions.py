"""A year of motions against waveresponse."""

import numpy as np

import twinsea
from benchmarks.support import Figure, least_seconds, real_year
from tests.support import vessels
from tests.support.real import DATA

_THEIR_RECORDS = 5


def speed():
    """six motions of a real supply vessel at 24 headings, in every record of NDBC 41013, 2020"""
    records = twinsea.read(real_year("41013w2020"))
    rao, headings, ways = (
        twinsea.read_rao(DATA / "rao/supply.re1"),
        np.arange(0, 360, 15.0),
        np.arange(0, 360, 10.0),
    )
    raos, freq = vessels.waveresponse_raos(rao), records["freq"].values
    # Its 2-D spectra are made beforehand, so that only its responses are timed.
    seas = records["efth"].values[:_THEIR_RECORDS, :, None] * np.cos(np.radians(ways - 90) / 2) ** 2 / 180

    def theirs():
        import waveresponse

        for density in seas:
            sea = waveresponse.WaveSpectrum(
                freq, ways, density, freq_hz=True, degrees=True, clockwise=True, waves_coming_from=True
            )
            for one in raos:
                [
                    waveresponse.calculate_response(one, sea, heading, heading_degrees=True).std()
                    for heading in headings
                ]

    ours, slow = least_seconds(lambda: twinsea.vessel_motions(records, rao, heading=headings), theirs)
    yield Figure("twinsea, the year", ours, "s")
    yield Figure(
        f"against waveresponse, timed on {_THEIR_RECORDS} records",
        slow / _THEIR_RECORDS / (ours / records.sizes["time"]),
        "×",
        least=100,
    )

"""All that a reader is handed beside its file."""

from typing import Self

import numpy as np

from twinsea.config.input import Input
from twinsea.config.settings import Station
from twinsea.core import clock
from twinsea.parsing.zones import fixed_zone

FROM_START = {"start": "setting", "zone": {"value": "input.start", "from": "setting"}}
"""The entries of `Reading.read_as` for a file whose times count from `input.start`."""


class Hints(Input):
    """The `input` section without its paths, and what a reader may need of the station."""

    utc_offset: float | None = None
    depth: float | None = None
    sensor_height: float = 0

    @classmethod
    def of(cls, settings: Input, station: Station) -> Self:
        return cls(
            **settings.model_dump(exclude={"paths", "exclude"}),
            utc_offset=station.utc_offset if "utc_offset" in station.model_fields_set else None,
            depth=station.depth,
            sensor_height=station.sensor_height,
        )

    @property
    def offset(self) -> np.timedelta64:
        """How far the station's clock is ahead of UTC."""
        return clock.offset(self.utc_offset or 0)

    @property
    def station_zone(self) -> dict[str, str]:
        """The station's zone and where it came from, as an entry of `Reading.read_as`."""
        return {
            "value": fixed_zone(self.utc_offset or 0).name,
            "from": "default" if self.utc_offset is None else "setting",
        }

    @property
    def first_instant(self) -> np.datetime64:
        """`input.start` in UTC. It must be set."""
        assert self.start
        return clock.instant(self.start, self.utc_offset or 0)

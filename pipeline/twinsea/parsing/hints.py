"""All that a reader is handed beside its file."""

from typing import Self

import numpy as np

from twinsea.config.settings import Input, Station
from twinsea.core import clock


class Hints(Input):
    """The `input` section without its paths, and the station's clock."""

    utc_offset: float = 0

    @classmethod
    def of(cls, settings: Input, station: Station) -> Self:
        return cls(**settings.model_dump(exclude={"paths", "exclude"}), utc_offset=station.utc_offset)

    @property
    def offset(self) -> np.timedelta64:
        return clock.offset(self.utc_offset)

    @property
    def first_instant(self) -> np.datetime64:
        assert self.start
        return clock.instant(self.start, self.utc_offset)

"""Times as people read them: on the station's clock."""

import re

import numpy as np

from twinsea.core.clock import offset
from twinsea.wording import _, language

_BEIJING_OFFSET = 8
_IN_UTC = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ")


def zone_name(utc_offset: float) -> str:
    if utc_offset == _BEIJING_OFFSET and language() == "zh":
        return _("Beijing time")
    return f"UTC{utc_offset:+g}" if utc_offset else "UTC"


def local_time(time: str, utc_offset: float) -> str:
    """Such as 2018-01-31 14:00, from a time in UTC."""
    moment = np.datetime64(time.removesuffix("Z"))
    return str((moment + offset(utc_offset)).astype("datetime64[m]")).replace("T", " ")


def with_local_times(text: str, utc_offset: float) -> str:
    """The text with each time such as 2018-01-31T06:00:00Z on the station's clock."""
    return _IN_UTC.sub(lambda time: local_time(time[0], utc_offset), text)


def span_of_years(first: str, last: str) -> str:
    """Such as 1989–2019, from two times in UTC. The few hours that a zone or a lag may add do not count."""
    margin = np.timedelta64(2, "D")
    start, end = (np.datetime64(time.removesuffix("Z")) for time in (first, last))
    if end - start > 2 * margin:
        start, end = start + margin, end - margin
    return "–".join(dict.fromkeys(str(time.astype("datetime64[Y]")) for time in (start, end)))

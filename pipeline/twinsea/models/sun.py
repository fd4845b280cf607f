"""Whether the sun is up, to within a few minutes."""

import numpy as np

from twinsea.core.arrays import Array

_J2000 = 946_728_000  # Noon on 1 January 2000, in seconds since 1970.
_SECONDS_PER_DAY = 86400
_OBLIQUITY = np.radians(23.439)  # The tilt of the Earth's axis.
_HORIZON = np.radians(-0.833)  # The sun's altitude when its upper edge sets, with refraction.


def is_daylight(seconds: Array, *, latitude: float, longitude: float) -> Array:
    """Whether the sun is up at `seconds` since 1970 UTC, at a place given in degrees north and east."""
    days = (seconds - _J2000) / _SECONDS_PER_DAY
    anomaly = np.radians(357.528 + 0.9856003 * days)
    mean_longitude = 280.46 + 0.9856474 * days
    ecliptic_longitude = np.radians(mean_longitude + 1.915 * np.sin(anomaly) + 0.02 * np.sin(2 * anomaly))
    declination = np.arcsin(np.sin(_OBLIQUITY) * np.sin(ecliptic_longitude))
    right_ascension = np.arctan2(np.cos(_OBLIQUITY) * np.sin(ecliptic_longitude), np.cos(ecliptic_longitude))

    sidereal_time = np.radians(280.46 + 360.9856474 * days + longitude)
    hour_angle = sidereal_time - right_ascension
    north = np.radians(latitude)
    sine_of_altitude = np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(
        hour_angle
    )
    return np.asarray(sine_of_altitude > np.sin(_HORIZON))

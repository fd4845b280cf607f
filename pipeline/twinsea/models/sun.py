"""Whether the sun is up, to within a few minutes."""

import numpy as np

from twinsea.core.arrays import Array

_J2000 = 946_728_000
_HORIZON = np.radians(-0.833)  # Its upper edge, with refraction.


def is_daylight(seconds: Array, *, latitude: float, longitude: float) -> Array:
    days = (seconds - _J2000) / 86400
    anomaly, tilt, north = np.radians(357.528 + 0.9856003 * days), np.radians(23.439), np.radians(latitude)
    along = np.radians(280.46 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.02 * np.sin(2 * anomaly))
    declination = np.arcsin(np.sin(tilt) * np.sin(along))
    hour_angle = np.radians(280.46 + 360.9856474 * days + longitude) - np.arctan2(
        np.cos(tilt) * np.sin(along), np.cos(along)
    )
    height = np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(hour_angle)
    return np.asarray(height > np.sin(_HORIZON))

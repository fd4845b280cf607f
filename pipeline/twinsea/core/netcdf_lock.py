"""netCDF-C is not thread-safe, so readers and writers take turns."""

import threading

NETCDF_LOCK = threading.RLock()

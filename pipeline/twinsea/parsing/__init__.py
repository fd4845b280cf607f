"""What readers share: bytes, text, cells, numbers, times, units, NetCDF access and limits."""

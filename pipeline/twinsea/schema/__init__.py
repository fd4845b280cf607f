"""Every stored variable and code. These tables feed the NetCDF attributes, the CSV files and the docs."""

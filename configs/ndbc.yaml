# Ready-made spectra: NDBC's text or NetCDF files, CDIP, Spotter, or any NetCDF with efth.
#     twinsea run ndbc.yaml --input '46042w*.txt.gz'

# spectrum:
#   dof: 24            # If the provider states it; else it is estimated from the data.

fit:
  significant_only: true   # Fit only those second peaks that are more than sampling noise.

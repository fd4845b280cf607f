# A ship-borne wave recorder, set up as at Ocean Weather Station Mike (Wen C. et al. 2017):
# 30-minute records every 90 minutes, and every 45 from day 250 of 2004.
#
# Those records are not public. With no input, the run makes SIMULATED ones and uses them.
# No real SBWR file has been seen, so check the columns and units against yours.

input:
  sample_interval: 0.59
  record_seconds: 1800
  columns:             # Added to give the elevation. Or name one column as `elevation`.
    heave: heave
    pressure: pressure
  # units: cm          # If the header gives none.
  # response: [[0.04, 1.0], [0.2, 1.1], [0.5, 1.6]]   # Hz and the factor on amplitude, from your calibration.

spectrum:
  fmin: 0.04
  fmax: 0.5

simulation:
  kind: sbwr

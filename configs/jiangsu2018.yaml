# A year of hourly AWAC bursts on a shallow shelf, set up as in Yang et al. 2024.
#
# Their Jiangsu records are not public. With no input, the run makes a SIMULATED year and uses that;
# its figures say nothing about Jiangsu. For your own files:
#     make year CONFIG=jiangsu2018.yaml INPUT=/path/to/folder

station:
  utc_offset: 8        # The instrument's clock and the months are on Beijing time.
  sensor_height: 0.5   # Of the head above the bed, in m.

spectrum:
  resolution: 0.01
  window: hann
  overlap: 0.5

fit:
  gamma_min: 1
  gamma_max: 7
  gamma_step: 0.1

simulation:
  kind: awac

# A year of hourly AWAC bursts on a shallow shelf, set up as in Yang et al. 2024.
#
# Their Jiangsu records are not public. With no input, the run makes a SIMULATED year and uses that;
# its figures say nothing about Jiangsu. For your own files:
#     make year CONFIG=jiangsu2018.yaml INPUT=/path/to/folder

station:
  utc_offset: 8        # The instrument's clock and the months are on Beijing time.
  sensor_height: 0.5   # Of the head above the bed, in m.
  # magnetic_declination: -6   # Without it, an AWAC's directions are from magnetic north.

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

workability:
  operations:
    - name: crew transfer
      hours: 12
      limits: {hm0: 1.5}
    - name: lift
      hours: 24
      rao: example-barge.csv   # An invented 80 m barge; docs/workability.md has its assumptions.
      heading: best
      points: {crane_tip: [-30, 20]}
      limits: {hm0: 2.0, crane_tip_motion: 0.25, roll: 1.0}   # With wind in the input, add `wind: 15`.

# A measured year, and thirty years of hindcast that it corrects.
#
# With no input, the run makes a SIMULATED year and a SIMULATED hindcast of it; their figures describe no real
# site. For your own files, fill in `input` and `long_term`, and take out `simulation`.

station:
  utc_offset: 8
  sensor_height: 0.5

# input:
#   paths: [awac]
# long_term:
#   paths: [era5/*.nc]
#   station: 32.6,121.7    # The point to read, in a file that has several.

simulation:
  kind: awac
  hindcast_years: 30

workability:
  operations:
    - name: crew transfer
      hours: 12
      limits: {hm0: 1.5}
    - name: lift
      hours: 24
      rao: example-barge.csv   # An invented 80 m barge.
      heading: best
      points: {crane_tip: [-30, 20]}
      limits: {hm0: 2.0, crane_tip_motion: 0.25, roll: 1.0}
    - name: foundations
      repeat: 60               # A campaign: each job starts as soon as it can after the last.
      alpha: 0.9
      steps:
        - {name: position, hours: 6, limits: {hm0: 2.0}}
        - {name: lift and drive, hours: 18, limits: {hm0: 1.25, wind: 12}}
        - {name: grout, hours: 12, limits: {hm0: 1.5}, pausable: true}

# As stored with format 3. Its input was three days of a simulated AWAC, with wind.
station: {name: simulated site, utc_offset: 8, magnetic_declination: -6}
spectrum: {dof: 32, fmax: 0.5}
report: {enabled: false}
workability:
  operations:
    - {name: transfer, hours: 12, pausable: true, shift: ["06:30", 18], limits: {hm0: 1.5, wind: 12, dir_mean: [330, 150]}}

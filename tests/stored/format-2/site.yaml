# As stored with format 2. Its input was three days of a simulated AWAC, with wind.
station: {name: simulated site, utc_offset: 8, magnetic_declination: -6}
spectrum: {dof: 32, fmax: 0.5}
report: {enabled: false, language: en}
workability:
  operations:
    - {name: transfer, hours: 3, shift: [6, 18], limits: {hm0: 1.5, wind: 12}}
    - name: lift
      alpha: 0.9
      limits: {hm0_by_tp: [[6, 2.5], [20, 1]]}
      steps: [{name: lower, hours: 2, limits: {hm0_above_10s: 0.5}}]

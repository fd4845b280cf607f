# As stored with format 1. Its input was data-samples/simulated-spectra.csv.
station: {name: simulated site, utc_offset: 8}
spectrum: {dof: 32}
fit: {refine: true}
report: {enabled: false}

# A plain table of time and elevation, from a wave staff, a radar or a model.
#     twinsea run table.yaml --input data-samples/simulated-elevation.csv

station:
  utc_offset: 0        # The clock of times that name no zone.

input:
  record_seconds: 1800
  # Only where the file leaves them open; the run says so when it needs one.
  # columns: {time: 1, elevation: 2}
  # units: cm
  # date_order: dmy
  # start: 2018-01-01T00:00:00

# Text exports of an AWAC. Keep .whd and .hdr beside each .wad, and .was beside each .wap.
#     twinsea run awac-exports.yaml --input /path/to/folder

station:
  utc_offset: 0        # The exports name no zone: give that of the instrument's clock.
  sensor_height: 0.5   # Of the head above the bed, in m.

input:
  surface: auto        # Surface tracking, and pressure in bursts where that fails.
  exclude: ["*.pdf", "*.docx"]

# Half-hour displacement files of a Datawell Waverider. Their times are in their names.
#     twinsea run datawell.yaml --input /path/to/folder

spectrum:              # The buoy's own band.
  fmin: 0.025
  fmax: 0.58

# What some providers' files leave unsaid. The first whose signs are all found applies.
#   columns: headings that the file has     says: a pattern in its notes, its attributes or its name
#   one_of: headings of which it has one    modelled: true if it is model output
#   names: what its own headings stand for  repeats: true if the first of two like headings is the main one
#   flags: its quality codes that are good, and those that are suspect; any other is bad

- name: ERA5
  columns: [valid_time]
  one_of: [swh, mwd, mwp, pp1d, u10]
  zone: UTC
  modelled: true
  names: {mwp: energy period, msl: air pressure, sp: air pressure}

- name: ERA5
  says: '(?im)^#?ERA5,LONGITUDE|^reanalysis-era5|ecmwf|European Centre for Medium'
  zone: UTC
  modelled: true
  names: {mwp: energy period, msl: air pressure, sp: air pressure}

- name: ERA5
  columns: [swh, mwp]
  modelled: true
  names: {mwp: energy period, msl: air pressure, sp: air pressure}

- name: NORA3
  says: '(?m)^#NORA3_wave'
  zone: UTC
  modelled: true
  names: {Pdir: peak wave direction to, thq: mean wave direction to, tmp: energy period}

- name: NORA10
  says: 'NORA10 DATA'
  zone: UTC
  modelled: true
  repeats: true

- name: WAVEWATCH III
  columns: [cur, curdir]
  one_of: [wnd, efth, ef]
  modelled: true
  names: {curdir: current direction from}

- name: MEDS
  columns: [STN_ID, Q_FLAG]
  one_of: [VCAR, VWH$]
  zone: UTC
  date_order: mdy
  repeats: true
  names: {VWH$: significant wave height, VTP$: peak period, WSS$: maximum wind speed}
  flags: {good: [0, 1, 5], suspect: [3, 6, 7]}

- name: Channel Coastal Observatory
  columns: [Date/Time (GMT), Flag, Hs (Hm0)(m), Dirp (degrees)]
  flags: {good: [0, 6, 8], suspect: [2, 3, 4, 5, 7]}

- name: MetOcean Solutions
  columns: [hs_sw1, dpm, wsp, csp0]
  modelled: true
  speed_unit: kn
  names: {lev: tide, ss: surge, cb: cloud}

- name: Open-Meteo
  says: utc_offset_seconds
  modelled: true

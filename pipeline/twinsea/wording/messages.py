"""Messages of the readers and stages that the report repeats, as patterns for `retold`.

A field {n} is a number, and a field {said} is itself such a message. The first that fits is taken.
"""

MESSAGES = """
{name}: the limit on {limit} is unknown in {n} of the recorded hours, which the shares leave out
{name}: records {n} h apart cannot show windows: the hours between them are gaps
{name}: records {n} h apart hide the peaks between them, so windows look more frequent than they are
{name}: for {names}, records {n} h apart cannot show windows: the hours between them are gaps
{name}: for {names}, records {n} h apart hide the peaks between them, so windows look more frequent than \
they are
{name}: {n} h, first at {time}, are unknown rather than good, since a rejected reading that may be a real \
sea breaks a limit
{name}: {n} h, first at {time}, count as good by the records about them, though a rejected reading, taken \
as a fault, breaks a limit
{name}: {limit} is {n} throughout, and is taken as given
{name}: {limit} is frozen at one value for {n} h, first at {time}, so those hours are unknown
{name}: the RAO's headings leave a gap of {n}°, so motions in seas from there are a guess, and may be far \
too low
{name}: {n} of the wave energy lies in holes between the RAO's periods, chiefly from {n2} to {n3} s, \
so motions may be far too low
{name}: {limit} drops out to zero for {n} h, first at {time}, so those hours are unknown
{name}: {limit} has a frozen component for {n} h, first at {time}, so those hours are unknown
{name}: {limit} seems filled in from records {n} h apart, which hide the peaks between them, so windows \
look more frequent than they are
{name}: {n} of the known hours are good only by bridging gaps; if they are bad, the workable share falls \
from {n2} to {n3}
{name}: values of {limit} are rounded onto its limit, or to within half a step of it; if they break it, \
the workable share falls from {n} to {n2}
{name}: {limit} changes fast for readings {n} h apart, and {n2} of the windows have at most that to spare, \
so they may not exist; if each is that much shorter, the share of starts falls from {n3} to {n4}
{name}: {n} h, first at {time}, have heights that seem scaled by {n2}; they are {n3} workable, and the \
other hours {n4}
{name}: the shares and waits of all months together are not a year's, since these were observed little or \
never: {said}. An evenly observed year would be {n} workable, for {n2} here
{name}: the RAO's periods are too far apart for the peak of {said} between {n} and {n2} s, so that motion \
may be {n3} too low
from {time} to {time2} Hm0 is {n} times the sea on both sides, with a jump at each end; those records \
count, so check their unit
{n} of the {n2} largest storms have a suspect peak
{name}: no shift or day is long enough for the whole job in one go, so it has no starts or waits
{name}: short gaps count as bad, which lengthens the mean wait from {n} to {n2} h; \
workability.bridge_hours can bridge them
{name}: its heading is from magnetic north in {n} of {n2} records, as their directions are; \
station.magnetic_declination makes both true
{name}: its RAO is for deep water, but the site has {n} m, where the vessel moves differently
{name}: its RAO is for {n} m of water, but the site has {n2} m, where the vessel moves differently
station.magnetic_declination is not applied to {n} records, whose files do not say that their directions \
are magnetic
{name}: its {said} at {n} s is {n2}° out of phase with the wave's slope: check the phases' unit
{name}: it rolls in head or following seas of {n} s: check that headings are from the bow
{name}: its phases all lie within 2π, and follow long waves only as radians, so they are read as radians; \
the heading `phase (rad)` would say so
{name}: its vessel is {n} times as long as the vessel type, and is scaled to that
{name}: its direction {n}° lacks some periods, which are filled from its others
{name}: points count from its RAOOrigin, {n} m forward and {n2} m to port
{name}: it holds no RAO, so motions are solved from its forces, with no viscous damping and no mooring
{name}: it has no .out file; its pitch in long waves shows that ULEN is 1 m
{name}: its .out file gives a ULEN of {n} m, but rao_length is used
{name}: it states its own lengths, so rao_length is not used
{n} rejected records would have been among the largest storms: {names}. storms_rejected.csv lists all, with \
their tests
records {n} h apart miss the highest hours of storms, so the largest storms and the return values are on the \
low side
{said}: {n}, first at {said2}
{said}: {n}
line {n}: {said}
line {n}
byte {n}
damaged lines
lines cut short
gzip streams cut short
damaged or cut bytes skipped
blocks of other kinds skipped
samples lost with their burst's header
cells that are not numbers
rows with too many cells
rows with no readable time
rows with {n} for no value
lines with an impossible date
records with no usable time
lines that are no sentence or fail their checksum
repeated samples, read once
times with samples that disagree, left as gaps
samples too few or too sparse to make a record
samples that the buoy marks as suspect
samples that the file flags as bad
damaged spectra
it is empty
it holds no records
it is binary, in no format that twinsea reads
it is not a table of numbers, nor any other format that twinsea reads
it is a PDF document, not data
it is a picture, not data
it is an office document, not data
the archive is cut or damaged; the files before that are read
of its columns ({names}) none is an elevation, a pressure, a wave height or a frequency. {advice}
the date {date} is ambiguous, since {advice}
its times are in {zone}, which {advice}
it holds {n} stations; set input.station to one: {names}
gauge pressure
empty bands at its ends are left out
absolute pressure, less input.air_pressure
absolute pressure, less the barometer's
{name} is turned by 180°
rows with too few cells
rows of another table below, not read
rows with no known unit
cells that are no direction
records of a hidden sheet that a visible one replaces
its rows begin in the year {n}
its rows begin in month {n}
Hm0 is converted from H1/10, by dividing it by {n}
{name}: Hm0 is converted from H1/10, by dividing it by {n}
{name}: column {names} is not understood; to read it, name its quantity, as in {setting}
{name}: column {names} is not understood ({words}); to read it, name its quantity, as in {setting}
{name}: column {names} is read, though {words} in its heading is not understood; {setting} would leave it out
{name}: column {names} runs against the strongest winds; if it has the other sense, say so in {setting}
{name}: column {names} is a Beaufort force, which gives no speed; {setting} silences this
{name}: its wind or current is of other times than the waves, and is not used
{setting} names {names}, which no file has
{n} records lie far in time from all others, and stay out: {times}
{n} records have a period or a wave height that cannot go with their Hm0, first at {time}; those values are \
dropped. If there are many, check the columns' units
{name}: most are marked {said}: {advice}
{name}: it holds {n} bodies or draughts, and the first is read; rao_body chooses
{name}: its longest period, {n} s, is too short to check its conventions against long waves
{name}: its heave at {n} s is {n2} of the wave, not about 1
{name}: its {said} at {n} s is {size} times the wave's slope, not about 1: check degrees and radians
{name}: its {said} at {n} s opposes the wave's slope: check the headings, and lead against lag
{name}: the limit on {limit} needs a quantity that the records lack, so no hour is known to be good
{name}: the limit on daylight needs station.latitude and station.longitude, so no hour is known to be good
{name}: {n} of {n2} records have no directions by band, so the worst heading is taken for them
{name}: {n} of the wave energy lies outside the RAO's periods, where its last values are held
too little data: {cause}
the period is beyond four times the observed length
less than a year was observed
fewer than 10 storms passed the threshold
fewer than 10 years have an annual maximum
the storms have fewer than 4 different heights
too short a return period for this method
the likelihood has no sound maximum
these months were hardly observed: {said}
it is far above the highest observed, {n} m
it is far below the highest observed, {n} m
it is more than {n} m of water usually allows
the stormy months were observed less than the others, which makes it too low
it rests on a lone suspect record of {n} m
disputed between copies
beside a gap
plain table
NDBC historical
NDBC realtime
NDBC standard meteorological
frequency
density
spreadsheet days
MATLAB days
packed date
""".strip().split("\n")

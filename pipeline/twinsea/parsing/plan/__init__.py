"""How the columns of a table, or the variables of a NetCDF file, are read.

`words` cuts a heading into known words, and `meaning` says what they add up to. `columns` weighs that against
the settings, the notes and the provider. `choice` makes the plan, `apply` carries it out, and `checks` tests
the result against the data.

The terms used throughout:

- A tag is what a word means in words.tsv, such as `wave`, `height` or `significant`.
- A role is what a column is: a quantity as records.nc names it (`hm0`), or its job in the table (`flag`).
- A plan says which column gives each quantity, in which unit, and why the other columns are not read.
- A source says where such a decision came from: a setting, the heading, the title, a default and so on.
- A flow is the wind or the current. A part of the sea is a swell, a wind sea or another partition.
- A direction's sense is whether it is coming from or going to.
- A column is open if a setting would have it read, or read otherwise. The run warns of each such question.
"""

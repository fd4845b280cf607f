"""How the columns of a table, or the variables of a NetCDF file, are read.

`words` cuts a heading into known words, and `meaning` says what they add up to. `columns` weighs that against
the settings, the notes and the provider. `choice` makes the plan, `apply` carries it out, and `checks` tests
the result against the data.
"""

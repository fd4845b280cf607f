"""Plain tables, read in four steps that `reader` runs.

1. `layout`, `header` and `body` find the table in a text, and parse it into `cells`.
2. `reshape` gives it a row for each time.
3. `table` says what each column means, and keeps the account of how it was read.
4. `times` builds each row's time, and `samples`, `spectra` or `parameters` reads the values.

`slices` does the same for a long series, a piece at a time. The other modules serve those above.
"""

"""Plain tables. `layout`, `header` and `cells` make the grid, `reshape` gives it a row for each time, and
`table` puts it before the plan of `parsing.plan`. The other modules read its times and its kinds of content.
"""

"""Spans of time in milliseconds, in which a table's times are built up. A day is `parsing.dates.DAY`."""

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE

LONGEST_SAMPLE_STEP = 2500
"""Rows that are further apart are not samples of waves."""

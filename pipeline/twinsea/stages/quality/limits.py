"""Units of time, and the limits that several tests share."""

SECONDS_PER_HOUR = 3600
SECONDS_PER_DAY = 24 * SECONDS_PER_HOUR
SECONDS_PER_WEEK = 7 * SECONDS_PER_DAY

HOURLY_UP_TO_HOURS = 1.5  # Records at most this far apart count as hourly, and others as coarse.
IMPOSSIBLE_JUMP = 3  # No sea changes its height by more than this factor within an hour.
LOWEST_JUMP_TOP_METRES = 0.8  # A sudden jump or fall counts only if its higher side exceeds this.
LEVEL_RECORDS = 3  # So many records in a row show the level of the sea on one side of a jump.

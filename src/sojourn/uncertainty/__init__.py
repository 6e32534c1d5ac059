"""95% intervals for the log's sampling error and the uncertainty of rates and repair times."""

TAIL = 0.025

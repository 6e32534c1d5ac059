"""95% intervals for the log's sampling error."""

"""From cells to names, numbers, durations and times."""

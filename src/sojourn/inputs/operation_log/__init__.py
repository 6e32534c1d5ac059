"""From tables of cells to sojourns: reading, validating and shaping the log of states."""

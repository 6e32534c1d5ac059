"""From files to sojourns: reading, validating and shaping."""

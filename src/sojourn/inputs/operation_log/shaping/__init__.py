"""From the records of all deliveries to sojourns. Works on arrays of codes, never row by row."""

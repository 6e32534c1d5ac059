"""From the records of all deliveries to sojourns. Works on arrays of codes, never row by row.

`exports` (a delivery's arrays) -> `combined` (all in one) -> `events` or `intervals` (segments of time) ->
`segments` (sojourns) -> `window` -> `plausibility` (signs of a misread log)
"""

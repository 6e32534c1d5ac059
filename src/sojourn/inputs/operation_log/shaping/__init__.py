"""From the records of all deliveries to sojourns. Works on arrays of codes, never row by row.

`exports` (a delivery's arrays) -> `combined` (all in one) -> `holding` (states from sparse signals) ->
`events` or `intervals` (segments of time) -> `segments` (sojourns) -> `chatter` -> `window` ->
`plausibility` (signs of a misread log)
"""

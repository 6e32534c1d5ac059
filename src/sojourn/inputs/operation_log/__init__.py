"""The log of operation states.

`reading` makes each file a delivery: `roles` -> `parsing` (with `signals`) -> `validation` -> `records`.
`history` joins all deliveries into sojourns, by the steps in `shaping`.
"""

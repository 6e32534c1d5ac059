"""Failure records: work orders and life tables.

`reading` makes each file a delivery: `roles` -> `work_orders` or `life_tables` -> `validation`.
`history` makes failures of all deliveries: `exports` -> `naming` -> `joining`.
"""

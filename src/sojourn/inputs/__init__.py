"""From users' files to validated records, and from a log's records to sojourns.

    file -> table of cells -> validated records     `tabular`, for any kind of record
    the log's records -> sojourns                   `operation_log`
    work orders and life tables -> failures         `failure_records`
    a log -> a first study                          `onboarding`

Each package imports only those above it.
"""

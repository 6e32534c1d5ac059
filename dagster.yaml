# The Dagster instance for one machine. Sojourn copies this file into a new Dagster home, where you can edit it.
telemetry:
  enabled: false
nux:
  enabled: false

concurrency:
  runs:
    max_concurrent_runs: 2
    tag_concurrency_limits:  # a second run of a study would only wait for the first
      - key: sojourn/study
        value: {applyLimitPerUniqueValue: true}
        limit: 1

run_monitoring:
  enabled: true
  start_timeout_seconds: 300

# Runs report through Dagster's events, so their standard output is not worth a file each.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager

retention:
  sensor:
    purge_after_days: {skipped: 1, failure: 30, success: 30}
  schedule:
    purge_after_days: 30

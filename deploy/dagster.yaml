# The Dagster instance for a fleet: PostgreSQL keeps the record of runs, and Celery workers take a run each.
# Every machine needs this file in its DAGSTER_HOME, the same installation, and the studies at the same path.
telemetry:
  enabled: false
nux:
  enabled: false

storage:
  postgres:
    postgres_url: {env: SOJOURN_POSTGRES_URL}  # postgresql+psycopg2://user:password@host:port/database

run_launcher:
  module: sojourn_pipelines.launcher
  class: FleetRunLauncher
  config:
    broker: {env: SOJOURN_REDIS_URL}  # redis://:password@host:port/0
    backend: {env: SOJOURN_REDIS_URL}
    default_queue: dagster

concurrency:
  runs:
    max_concurrent_runs: 2  # the number of workers
    tag_concurrency_limits:
      - key: sojourn/study
        value: {applyLimitPerUniqueValue: true}
        limit: 1

run_monitoring:
  enabled: true
  start_timeout_seconds: 900

compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager

retention:
  sensor:
    purge_after_days: {skipped: 1, failure: 30, success: 30}
  schedule:
    purge_after_days: 30

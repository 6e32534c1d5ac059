"""A fleet's Celery worker: `celery --app sojourn_pipelines.worker worker`. Needs the `fleet` extra."""

import os

from dagster_celery.app import app

app.conf.update(
    broker_url=os.environ["SOJOURN_REDIS_URL"],
    result_backend=os.environ["SOJOURN_REDIS_URL"],
    worker_concurrency=1,
    # A run that a busy worker had reserved would wait behind it, and be lost if it died.
    worker_disable_prefetch=True,
    worker_prefetch_multiplier=1,
    # A process that has held a long log gives its memory back.
    worker_max_memory_per_child=1_500_000,
)

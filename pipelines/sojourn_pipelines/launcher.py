"""A fleet's run launcher. Needs the `fleet` extra."""

from dagster_celery.launcher import CeleryRunLauncher


class FleetRunLauncher(CeleryRunLauncher):
    """Celery's own signals the worker without marking the run, which then ends as failed and is retried."""

    def terminate(self, run_id: str) -> bool:
        run = self._instance.get_run_by_id(run_id)
        if run is None or run.is_finished:
            return False
        self._instance.report_run_canceling(run)
        return super().terminate(run_id)

"""How assets reach their study."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import dagster as dg
from pydantic import PrivateAttr

from sojourn.findings import refuse
from sojourn.refresh import last_run
from sojourn.refresh.intake import Intake
from sojourn.refresh.run import StudyRun
from sojourn.store.layout import Store
from sojourn_assets.names import partition_key
from sojourn_pipelines.event_log import connections_kept
from sojourn_pipelines.folders import studies_in
from sojourn_pipelines.indexing import keep_indexes


def stores_in(folder: Path) -> dict[str, Store]:
    """Each study by its partition key."""
    return {partition_key(store.name): store for store in map(Store, studies_in(folder))}


class StudyFolders(dg.ConfigurableResource):
    """A folder of studies. A run locks its study and reads its inputs once, so all its assets agree."""

    folder: str
    quiet_seconds: float

    _held: ExitStack = PrivateAttr()
    _runs: dict[str, StudyRun] = PrivateAttr(default_factory=dict)
    _tried: bool = PrivateAttr(False)

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator["StudyFolders"]:
        try:
            with ExitStack() as self._held:
                if context.instance is not None:
                    self._held.enter_context(connections_kept(context.instance))
                try:
                    yield self
                finally:
                    for run in self._runs.values():
                        if run.failure is None and run.intake.shown_version():
                            last_run.succeed(run.intake.store)
        finally:
            self._runs.clear()
            for finding in keep_indexes([Path(self.folder)])[1] if self._tried else ():
                dg.get_dagster_logger().warning(str(finding))

    def stores(self) -> dict[str, Store]:
        return stores_in(Path(self.folder))

    def open(self, key: str) -> StudyRun:
        if key not in self._runs:
            store = self.stores().get(key)
            if store is None:
                raise refuse(
                    "no_study",
                    f"there is no study '{key}' here. Restore it, or delete its partition.",
                    self.folder,
                )
            with ExitStack() as lock:  # kept only on success, or the next asset would wait on this one
                lock.enter_context(store.writing())
                self._tried = True
                last_run.begin(store)
                self._runs[key] = StudyRun(Intake.take(store, self.quiet_seconds, wait=False))
                self._held.push(lock.pop_all())
        return self._runs[key]


class OpenStudy:
    """Stands in for `StudyFolders` where the caller has locked and opened the study already."""

    def __init__(self, run: StudyRun) -> None:
        self.run = run

    def open(self, key: str) -> StudyRun:
        return self.run

"""How assets reach their study."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import dagster as dg
from pydantic import PrivateAttr

from sojourn.findings import refuse
from sojourn.refresh.intake import Intake
from sojourn.refresh.run import StudyRun
from sojourn.store.layout import Store
from sojourn_assets.names import partition_key
from sojourn_pipelines.folders import studies_in


def stores_in(folder: Path) -> dict[str, Store]:
    """Each study by its partition key."""
    return {partition_key(store.name): store for store in map(Store, studies_in(folder))}


class StudyFolders(dg.ConfigurableResource):
    """A folder of studies. A run locks its study and reads its inputs once, so all its assets agree."""

    folder: str
    quiet_seconds: float

    _held: ExitStack = PrivateAttr()
    _runs: dict[str, StudyRun] = PrivateAttr(default_factory=dict)

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator["StudyFolders"]:
        with ExitStack() as self._held:
            yield self
        self._runs.clear()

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
                self._runs[key] = StudyRun(Intake.take(store, self.quiet_seconds, wait=False))
                self._held.push(lock.pop_all())
        return self._runs[key]


class OpenStudy:
    """Stands in for `StudyFolders` where the caller has locked and opened the study already."""

    def __init__(self, run: StudyRun) -> None:
        self.run = run

    def open(self, key: str) -> StudyRun:
        return self.run

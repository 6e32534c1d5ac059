"""One run of a study folder. This is the only place that decides whether a stage is computed or reused."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from sojourn.fingerprint import code_version, fingerprint
from sojourn.refresh import publishing
from sojourn.refresh.deliveries import StoredDeliveries
from sojourn.refresh.intake import Intake
from sojourn.stages.run import Run, published_stages, stages
from sojourn.stages.stage import Stage, stage
from sojourn.store.cache import Cache
from sojourn.store.versions import Version, load_version
from sojourn.tables.output import Output


@dataclass(frozen=True)
class Result:
    """The fingerprint of all that a stage's output was made from, and whether an earlier run made it."""

    fingerprint: str
    reused: bool
    seconds: float
    rows: int  # of its first table


class StudyRun(Run):
    """Adds to a run the study's files, the cache, and the two last stages, which write to the store."""

    def __init__(self, intake: Intake, on_result: Callable[[str, Result], None] = lambda *_: None) -> None:
        super().__init__(intake.study, {})
        self.stages = all_stages()
        self.intake = intake
        self.deliveries = {folder: StoredDeliveries(inbox) for folder, inbox in intake.inboxes.items()}
        self.on_result = on_result
        self.results: dict[str, Result] = {}
        self.failure: Exception | None = None
        cached = {*self.stages, *(files.cache_name for files in self.deliveries.values())}
        Cache(intake.store.cache, read_only=not intake.keep).keep_only(cached)

    @property
    def version(self) -> Version:
        return load_version(self.intake.store)

    def setting(self, name: str) -> object:
        return self.deliveries[name] if name in self.deliveries else super().setting(name)

    def compute(self, stage: Stage) -> Output:
        started = time.perf_counter()
        try:
            output, key, reused = self._cached(stage) if stage.name in stages() else self._written(stage)
        except Exception as error:
            self.failure = error
            raise
        rows = len(output[stage.tables[0]]) if stage.tables else 0
        self.results[stage.name] = Result(key, reused, time.perf_counter() - started, rows)
        self.on_result(stage.name, self.results[stage.name])
        return output

    def adopt(self, name: str, output: Output, result: Result) -> None:
        """Take a stage from a copy of this run in another process."""
        self.outputs[name], self.results[name] = output, result
        self.on_result(name, result)

    def _key(self, stage: Stage, **instead: object) -> str:
        # An empty output is the same whatever it was made from. So the log reaches the equipment's stages
        # only in a study that has failure records.
        earlier = [self.results[name].fingerprint for name in stage.upstream if not self.outputs[name].empty]
        settings = {name: self.setting(name) for name in stage.settings} | instead
        return fingerprint(code_version(), stage.name, list(settings.values()), earlier)

    def _cached(self, stage: Stage) -> tuple[Output, str, bool]:
        key = self._key(stage)
        kept = Cache(self.intake.store.cache / stage.name, read_only=not self.intake.keep)
        unsettled = any(self.deliveries[name].unsettled for name in stage.settings if name in self.deliveries)
        if not unsettled and (output := kept.load(key)) is not None:
            return output, key, True
        if stage.each:
            output = self._by_item(stage, stage.each, kept)
        else:
            kept.keep_only(())
            output = super().compute(stage)
        kept.save(key, output)
        return output, key, False

    def _by_item(self, stage: Stage, setting: str, kept: Cache) -> Output:
        """Each item is kept under a fingerprint of its own, and the stage is given only the new ones."""
        arguments = self.arguments(stage)
        items = {self._key(stage, **{setting: item}): item for item in arguments[setting]}
        kept.keep_only(items)
        outputs = {key: output for key in items if (output := kept.load(key)) is not None}
        new = {key: item for key, item in items.items() if key not in outputs}
        for key, output in zip(new, stage.by_item(**arguments | {setting: (*new.values(),)}), strict=True):
            kept.save(key, output)
            outputs[key] = output
        return stage.joined([outputs[key] for key in items])

    def _written(self, stage: Stage) -> tuple[Output, str, bool]:
        """The store is its cache: it counts as reused if it left the store as it was."""
        before = self.intake.committed_version(), self.intake.shown_version()
        output = stage(run=self)
        reused = before == (self.intake.committed_version(), self.intake.shown_version())
        return output, self.intake.fingerprint, reused

    def sources(self) -> dict[str, str]:
        """For each table that stages fill, a fingerprint of theirs."""
        keys: dict[str, list[str]] = {}
        for name in published_stages():
            for table in self.outputs[name].tables:
                keys.setdefault(table, []).append(self.results[name].fingerprint)
        return {table: fingerprint(parts) for table, parts in keys.items()}


@stage(after=published_stages())
def published_results(run: StudyRun) -> Output:
    """Every table, committed to Delta Lake as one version with its inputs' hashes, study file, code version
    and seed."""
    if run.intake.committed_version() is None:
        publishing.commit(run.intake, run.tables, run.sources())
    return Output(metrics={"version": run.version.number})


@stage(after=(published_results.name,))
def report(run: StudyRun) -> Output:
    """The version's HTML report and Parquet tables, which replace the last ones in results/latest in one
    step."""
    if run.intake.shown_version() is None:
        publishing.show(run.intake.store, run.version, run.study, run.tables)
    return Output(metrics={"version": run.version.number})


def all_stages() -> dict[str, Stage]:
    """A stage for each asset, each after those that it rests on."""
    return {**stages(), published_results.name: published_results, report.name: report}

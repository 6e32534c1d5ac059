"""One run of one study. This is the only place that decides whether a stage is computed or reused."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from sojourn.analysis.graph import gather, run_checked, stages
from sojourn.analysis.stage import Output
from sojourn.fingerprint import code_version, fingerprint
from sojourn.refresh import publishing
from sojourn.refresh.ingestion import Ingestion
from sojourn.refresh.intake import Intake
from sojourn.store.cache import Cache
from sojourn.store.versions import Version, load_version


@dataclass(frozen=True)
class Result:
    """A step's output, the fingerprint of all that it was made from, and whether an earlier run made it."""

    output: Output
    fingerprint: str
    reused: bool
    seconds: float


def upstream_of(step: str) -> tuple[str, ...]:
    if step == "published_results":  # it takes every stage, but the last ones imply the rest
        taken = {name for stage in stages().values() for name in stage.upstream}
        return tuple(name for name in stages() if name not in taken)
    fixed = {"raw_logs": (), "sojourns": ("raw_logs",), "report": ("published_results",)}
    return fixed[step] if step in fixed else stages()[step].upstream


def steps() -> tuple[str, ...]:
    return ("raw_logs", "sojourns", *stages(), "published_results", "report")


class StudyRun:
    """Asking for a step settles all before it, so no selection of assets can get round a check."""

    def __init__(self, intake: Intake, on_result: Callable[[str, Result], None] = lambda *_: None) -> None:
        self.intake = intake
        self.ingestion = Ingestion(intake)
        self.on_result = on_result
        self.results: dict[str, Result] = {}
        self.failure: Exception | None = None

    @property
    def version(self) -> Version:
        return load_version(self.intake.store)

    def resolve(self, step: str) -> Result:
        if step not in self.results:
            for earlier in upstream_of(step):
                self.resolve(earlier)
            started = time.perf_counter()
            try:
                output, key, reused = self._settle(step)
            except Exception as error:
                self.failure = error
                raise
            self.results[step] = Result(output, key, reused, time.perf_counter() - started)
            self.on_result(step, self.results[step])
        return self.results[step]

    def _settle(self, step: str) -> tuple[Output, str, bool]:
        intake = self.intake
        if step == "raw_logs":
            return self._memoized(step, self.ingestion.fingerprint, self.ingestion.raw_logs)
        if step == "sojourns":
            key = fingerprint(self.ingestion.fingerprint, intake.study.window)
            return self._memoized(step, key, self.ingestion.sojourns)
        if step == "published_results":
            reused = intake.committed_version() is not None
            if not reused:
                publishing.commit(intake, self._tables(), self._sources())
            return Output(figures={"version": self.version.number}), intake.fingerprint, reused
        if step == "report":
            reused = intake.shown_version() is not None
            if not reused:
                publishing.show(intake.store, self.version, intake.study, self._tables())
            return Output(figures={"version": self.version.number}), intake.fingerprint, reused
        stage = stages()[step]
        earlier = [self.results[name].fingerprint for name in stage.upstream]
        key = fingerprint(code_version(), step, stage.settings_of(intake.study), earlier)
        return self._memoized(step, key, partial(run_checked, stage, intake.study, self._outputs()))

    def _memoized(self, step: str, key: str, compute: Callable[[], Output]) -> tuple[Output, str, bool]:
        cache = Cache(self.intake.store.cache / step, read_only=not self.intake.inbox.keep)
        if (output := cache.load(key)) is not None:
            return output, key, True
        cache.keep_only(())
        output = compute()
        cache.save(key, output)
        return output, key, False

    def _outputs(self) -> dict[str, Output]:
        return {step: self.results[step].output for step in ("sojourns", *stages()) if step in self.results}

    def _tables(self) -> publishing.Tables:
        return gather(self._outputs())

    def _sources(self) -> dict[str, str]:
        """For each table that stages fill, a fingerprint of theirs."""
        keys: dict[str, list[str]] = {}
        for step, output in self._outputs().items():
            for name in output.tables:
                keys.setdefault(name, []).append(self.results[step].fingerprint)
        return {name: fingerprint(parts) for name, parts in keys.items()}

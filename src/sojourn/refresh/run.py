"""One run of one study. This is the only place that decides whether a stage is computed or reused."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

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


@cache
def before(step: str) -> tuple[str, ...]:
    """Every step that this one rests on, in the order of `steps`."""
    if step not in stages():
        return steps()[: steps().index(step)]
    taken = stages()[step].upstream
    return tuple(name for name in steps() if name in taken or any(name in before(each) for each in taken))


def just_before(step: str) -> tuple[str, ...]:
    """Those that no other of them rests on, which draw the same lineage with far fewer lines."""
    return tuple(name for name in before(step) if not any(name in before(each) for each in before(step)))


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
            for earlier in before(step):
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
        kept = Cache(self.intake.store.cache / step, read_only=not self.intake.inbox.keep)
        if (output := kept.load(key)) is not None:
            return output, key, True
        kept.keep_only(())
        output = compute()
        kept.save(key, output)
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

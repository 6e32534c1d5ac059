"""`sojourn pull`."""

from pathlib import Path

from sojourn.findings import Finding, InputError, refuse, suggestion
from sojourn.input_folders import INPUT_FOLDERS
from sojourn.refresh.pulling import Pulled, held_back, pull
from sojourn.store.inbox import Inbox
from sojourn.store.layout import Store
from sojourn.study.loading import load_study
from sojourn_pipelines.folders import require_studies
from sojourn_pipelines.terminal import say, tell, tell_findings


def pull_studies(paths: list[Path], again: str | None) -> int:
    code = 0
    for folder in require_studies(paths):
        try:
            findings = _pull_study(folder, again)
        except InputError as error:
            say(f"{folder}: bad input; nothing was pulled.")
            findings = list(error.findings)
        tell_findings(findings)
        code = 2 if any(finding.severity == "error" for finding in findings) else code
    return code


def _pull_study(folder: Path, again: str | None) -> list[Finding]:
    store = Store(folder)
    study = load_study(store.study_file)
    if again is not None and again not in study.sources:
        raise refuse("unknown_source", f"there is no source '{again}'. {suggestion(again, study.sources)}")
    if not study.sources:
        say(f"{folder}: no `sources` to pull.")
        return []
    findings = []
    with store.writing(on_wait=lambda: tell(f"Waiting for another run of {store.name} to end.")):
        for name in [again] if again else study.sources:
            pulled = pull(study, name, Inbox(store, folder=study.sources[name].into), again=bool(again))
            say(f"{folder}: {name}: {_fetched(pulled)}.")
            findings += pulled.findings
        findings += [found for kind in INPUT_FOLDERS for found in held_back(Inbox(store, folder=kind))]
    return findings


def _fetched(pulled: Pulled) -> str:
    if pulled.rows:
        return f"{pulled.rows:,} new row(s) in {pulled.deliveries:,} batch(es)"
    if pulled.deliveries:
        return f"{pulled.deliveries:,} new or changed object(s)"
    return "failed" if any(finding.severity == "error" for finding in pulled.findings) else "nothing new"

"""Pulls a study's sources into its store, where each batch is a delivery like any file."""

import os
import random
import time
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, field
from typing import Any

from sojourn.findings import Finding, InputError
from sojourn.fingerprint import fingerprint
from sojourn.input_folders import INPUT_FOLDERS
from sojourn.inputs.sources.batch import Batch, SourceDown, about
from sojourn.inputs.sources.bucket import new_objects
from sojourn.inputs.sources.patience import within
from sojourn.store.arrivals import is_input
from sojourn.store.disk import write_json
from sojourn.store.inbox import Inbox
from sojourn.store.layout import Store, read_record
from sojourn.study.loading import load_study
from sojourn.study.schema import Study

WAIT_SECONDS = 60.0  # for each batch from a database
SENSOR_WAIT_SECONDS = 20.0  # Dagster gives a sensor a minute in all


@dataclass
class Pulled:
    """What one source gave. Rows are counted for a database only."""

    deliveries: int = 0
    rows: int = 0
    findings: list[Finding] = field(default_factory=list)


def pull(study: Study, name: str, inbox: Inbox, deadline: float | None = None, again: bool = False) -> Pulled:
    """Fetch what is new in one source, or with `again` all of it anew. The caller holds the store's lock.

    The sensor gives a `deadline` on the monotonic clock, after which no batch is begun.
    """
    selection = fingerprint(study.sources[name].selection)
    if again:
        inbox.discard(name)  # saved with the first batch, so a source that is down loses nothing
    pulled = Pulled(findings=[*_doubts(study, name, inbox, selection), *_left_behind(name, inbox)])
    if any(finding.severity == "error" for finding in pulled.findings):
        return pulled
    try:
        with closing(_fetch(study, name, inbox, hurried=deadline is not None)) as items:
            while (deadline is None or time.monotonic() < deadline) and (item := next(items, None)):
                if isinstance(item, Finding):
                    pulled.findings.append(item)
                    continue
                place = {**item.place, "selection": selection}
                pulled.deliveries += inbox.add(item.name, item.chunks, name, place, is_file=item.rows is None)
                pulled.rows += item.rows or 0
    except SourceDown as error:
        message = f"{error} What was pulled before stays in use."
        pulled.findings.append(about(name, "error", "source_down", message))
    return pulled


def _fetch(study: Study, name: str, inbox: Inbox, hurried: bool) -> Generator[Batch | Finding, None, None]:
    source = study.sources[name]
    if source.url is not None:
        return new_objects(name, source.url, inbox.places, is_input)
    from sojourn.inputs.sources.database import Reached, new_rows  # SQLAlchemy takes a while to import

    own = [entry for entry in inbox.entries if entry.source == name]
    reached = Reached(own[-1].place, [inbox.path_of(entry) for entry in own]) if own else None
    seconds = SENSOR_WAIT_SECONDS if hurried else WAIT_SECONDS
    return within(seconds, new_rows(name, source, reached, seconds, audit=not hurried))


def _doubts(study: Study, name: str, inbox: Inbox, selection: str) -> Iterator[Finding]:
    """Whether an edit of the study would have rows skipped, or pulled a second time."""
    own = [entry for entry in inbox.entries if entry.source == name]
    if own and own[-1].place["selection"] != selection:
        message = (
            "its table, query, cursor or url has changed, so the place reached no longer holds and nothing "
            f"was pulled. Change it back, or replace its deliveries with `sojourn pull --again {name}`."
        )
        yield about(name, "error", "source_changed", message)
    elif not own and study.sources[name].url is None:
        former = {
            entry.source: entry.place["selection"]
            for entry in inbox.active
            if entry.source and entry.source not in study.sources
        }
        for other, theirs in former.items():
            withdraw = f"withdraw those with `sojourn retract STUDY {other}`"
            if theirs == selection:
                message = f"its rows were pulled as '{other}' already. Give it that name, or {withdraw}."
                yield about(name, "error", "source_changed", message)
            else:
                message = f"the rows of the former source '{other}' still count. If they recur, {withdraw}."
                yield about(name, "warning", "former_source", message)


def _left_behind(name: str, inbox: Inbox) -> Iterator[Finding]:
    """What a source gave before its `into` was changed stays where it was put."""
    for folder in INPUT_FOLDERS:
        if folder != inbox.folder and any(
            entry.source == name for entry in Inbox(inbox.store, keep=False, folder=folder).active
        ):
            message = (
                f"what it gave before its `into` changed is still read as {folder}. Withdraw that with "
                f"`sojourn retract STUDY {folder}/{name}`."
            )
            yield about(name, "warning", "former_source", message)


def unset_variables(study: Study) -> Iterator[Finding]:
    for name, source in study.sources.items():
        if source.url_env and not os.getenv(source.url_env):
            message = f"the variable {source.url_env} is not set here, and a pull needs it."
            yield about(name, "warning", "variable_unset", message)


def held_back(inbox: Inbox) -> Iterator[Finding]:
    """The remedies for pulled deliveries, which have no file that could be corrected or deleted."""
    held = {entry.source: entry for entry in inbox.active if entry.source and entry.fate == "held"}
    for source, entry in held.items():
        again = f", then use `sojourn pull --again {source}`" if "cursor" in entry.place else ""
        message = (
            f"'{entry.file}' is held back, and is read again whenever the study changes. Mend the study, or "
            f"withdraw it with `sojourn retract`, or correct the records in the source{again}."
        )
        yield about(source, "warning", "pull_held_back", message)


def pull_if_free(store: Store, seconds: float) -> list[Finding]:
    """The sensor's pull, which waits for no lock and begins no batch after `seconds`.

    A source that is not due or not reached gives its last findings again.
    """
    deadline = time.monotonic() + seconds
    with suppress(InputError, _Locked):  # a run reports a broken study or store
        study = load_study(store.study_file)
        if study.sources:
            with store.writing(on_wait=_give_up):
                return _pull_due(store, study, deadline)
    return []


def _pull_due(store: Store, study: Study, deadline: float) -> list[Finding]:
    # On disk, since Dagster replaces a sensor's process at will. It is no part of the record.
    path = store.results / "pulls.json"
    before: dict[str, Any] = {}
    with suppress(FileNotFoundError, InputError):
        before = read_record(path)
    keys = {name: fingerprint(name, source) for name, source in study.sources.items()}
    notes = {key: before[key] for key in keys.values() if key in before}

    def turn(name: str) -> float:
        """Sources in trouble come last and by lot, so that one's timeouts cannot starve another."""
        return random.random() if notes.get(keys[name], {}).get("findings") else 0

    for name in sorted(study.sources, key=turn):
        source, key = study.sources[name], keys[name]
        every = source.every.of("second") if source.every else 0
        if time.monotonic() >= deadline or 0 <= time.time() - notes.get(key, {}).get("at", 0) < every:
            continue
        findings = pull(study, name, Inbox(store, folder=source.into), deadline).findings
        notes.pop(key, None)
        if findings or every:
            notes[key] = {"at": time.time() if every else 0, "findings": list(map(asdict, findings))}
    if notes != before:
        write_json(path, notes)
    return [Finding(**found) for key in keys.values() for found in notes.get(key, {}).get("findings", ())]


class _Locked(Exception):
    """Another process is writing to the store."""


def _give_up() -> None:
    raise _Locked

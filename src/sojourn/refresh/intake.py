"""A study folder's inputs at one moment."""

from contextlib import suppress
from dataclasses import dataclass

from sojourn.findings import Finding, InputError
from sojourn.fingerprint import code_version, fingerprint
from sojourn.input_folders import INPUT_FOLDERS, LOGS
from sojourn.refresh import pulling
from sojourn.store import latest
from sojourn.store.arrivals import Arrival, list_files
from sojourn.store.inbox import Inbox
from sojourn.store.layout import Store
from sojourn.store.versions import Version, newest_version
from sojourn.study.loading import parse_study, read_study_file
from sojourn.study.schema import Study


@dataclass(frozen=True)
class Intake:
    store: Store
    inboxes: dict[str, Inbox]
    study: Study
    study_file: bytes
    stamp: str
    keep: bool

    @classmethod
    def take(
        cls, store: Store, quiet_seconds: float, wait: bool, keep: bool = True, pull: bool = True
    ) -> "Intake":
        """Unless `keep` is off, the caller holds the store's lock, and the sources are pulled first."""
        inboxes = {folder: Inbox(store, keep, folder) for folder in INPUT_FOLDERS}
        if keep and pull:
            with suppress(InputError):  # a broken study is refused below, once the files are kept
                study = parse_study(read_study_file(store.study_file))
                for name, source in study.sources.items():
                    inbox = inboxes[source.into]
                    inbox.notices += pulling.pull(study, name, inbox).findings
        # Before reading, so that it is never newer than what was read.
        stamp = inputs_stamp(store, 0 if wait else quiet_seconds) or ""
        for inbox in inboxes.values():  # first, so that files are kept even while the study is broken
            inbox.receive(quiet_seconds, wait)
        study_file = read_study_file(store.study_file)
        study = parse_study(study_file)
        logs = inboxes[LOGS]
        if not (logs.entries or logs.refused or study.operation or len(study.states) == 1):
            if any(source.into == LOGS for source in study.sources.values()):
                message = "no row of the log has been pulled yet, so there is nothing to analyse."
                raise InputError(*logs.notices, Finding("error", "nothing_pulled", message))
            remedy = "Put one there, or give the figures under `operation` in study.yaml."
            raise InputError(
                *logs.notices,
                Finding("error", "no_log", f"there is no log to read. {remedy}", str(store.logs)),
            )
        return cls(store, inboxes, study, study_file, stamp, keep)

    @property
    def notices(self) -> list[Finding]:
        """What was said of files and sources as they arrived. It holds for this run only."""
        inboxes = self.inboxes.values()
        return [notice for inbox in inboxes for notice in (*inbox.notices, *pulling.held_back(inbox))]

    @property
    def fingerprint(self) -> str:
        contents = [inbox.contents for inbox in self.inboxes.values()]
        return fingerprint(code_version(), self.store.name, self.study, contents)

    def committed_version(self) -> Version | None:
        """The newest version, if it was made from just these inputs."""
        version = newest_version(self.store)
        return version if version is not None and version.fingerprint == self.fingerprint else None

    def shown_version(self) -> Version | None:
        """That version, if results/latest shows it too, so that nothing is left to do."""
        version = self.committed_version()
        return version if version is not None and latest.shown(self.store) == version.identity else None


def inputs_stamp(store: Store, quiet_seconds: float) -> str | None:
    """A digest of a study's whole files, without reading them; None while study.yaml is being written."""
    study = Arrival.of("", store.study_file)
    if study.rest_needed(quiet_seconds):
        return None
    files = [
        (folder, file.name, file.stamp)
        for folder in INPUT_FOLDERS
        for file in list_files(store.folder / folder).files
        if not file.rest_needed(quiet_seconds) and file.is_whole()
    ]
    return fingerprint(code_version(), study.stamp, files)

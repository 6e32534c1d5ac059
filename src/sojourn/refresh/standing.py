"""How a study's shown results stand now. Cheap enough to ask every few seconds."""

from collections.abc import Iterable
from datetime import UTC, datetime

import pyarrow.parquet as pq

from sojourn.findings import Finding, InputError
from sojourn.fingerprint import fingerprint
from sojourn.input_folders import INPUT_FOLDERS
from sojourn.store import latest
from sojourn.store.inbox import Inbox
from sojourn.store.layout import Store
from sojourn.store.versions import newest_version
from sojourn.tables.record import HEADLINE
from sojourn.tables.schema import Table


def shown_rows(store: Store, table: Table) -> list[dict]:
    """A table's rows in results/latest; none where that is missing or not whole."""
    if latest.shown(store) is None:
        return []
    return pq.ParquetFile(store.latest / f"{table.name}.parquet").read().to_pylist()


def staleness(store: Store) -> list[Finding]:
    """A warning once the newest record is older than the study allows. It goes by the clock, so it is no
    part of any version."""
    headline = (shown_rows(store, HEADLINE) or [{}])[-1]
    if headline.get("stale_at") is None or datetime.now(UTC) <= headline["stale_at"]:
        return []
    message = (
        f"The newest record is of {headline['newest_record']:%Y-%m-%d %H:%M} UTC, which is older than "
        "`stale_after` allows. The results may no longer describe the plant: see that records still arrive."
    )
    return [Finding("warning", "stale_records", message)]


def failing_sources(notices: Iterable[Finding]) -> dict[str, str]:
    """Why each source that gave an error could not be pulled from in full."""
    errors = (notice for notice in notices if notice.severity == "error" and "source" in notice.data)
    return {notice.data["source"]: notice.message for notice in errors}


def refresh_stamp(store: Store, files_stamp: str, notices: Iterable[Finding]) -> str:
    """A digest of every reason to run a study: while it stays the same, another run would change nothing.

    Besides its files, those are what was pulled, which sources are down, whether it is stale, and whether
    results/latest is out of step with the store, as after a restore.
    """
    down = sorted(failing_sources(notices))
    try:
        pulled = [Inbox(store, keep=False, folder=folder).pulled for folder in INPUT_FOLDERS]
        newest, shown = newest_version(store), latest.shown(store)
    except InputError as error:  # for a run to report
        return fingerprint(files_stamp, str(error))
    identity = newest and newest.identity
    return fingerprint(
        files_stamp, pulled, down, bool(staleness(store)), identity != shown and (identity, shown)
    )

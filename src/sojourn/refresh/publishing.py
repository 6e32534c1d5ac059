"""Commits a run's tables as a version, and shows it in results/latest."""

import gzip
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime
from typing import TypeAlias

import pandas as pd

from sojourn.fingerprint import code_version
from sojourn.refresh.intake import Intake
from sojourn.report.edition import Edition
from sojourn.store import delta, latest, parquet
from sojourn.store.changes import compare, down_changes, input_changes
from sojourn.store.disk import write_bytes
from sojourn.store.layout import Store
from sojourn.store.reading import StoredTables, stamped
from sojourn.store.versions import Pin, Version, load_version, newest_version
from sojourn.study.schema import Study
from sojourn.tables.catalog import catalog
from sojourn.tables.record import HEADLINE

Tables: TypeAlias = Mapping[str, pd.DataFrame]

_NAMED = 3


def commit(intake: Intake, tables: Tables, sources: Mapping[str, str]) -> None:
    """Until the manifest is written no reader looks at the new Delta versions, so a crash leaves no trace."""
    store, previous = intake.store, newest_version(intake.store)
    number = 1 if previous is None else previous.number + 1
    now = datetime.now(UTC).replace(microsecond=0)
    trend = tables[HEADLINE.name].assign(version=number, created_at=now)
    if previous is not None:
        trend = pd.concat([StoredTables(store, previous)[HEADLINE.name], HEADLINE.frame(trend)])
    tables = {**tables, HEADLINE.name: HEADLINE.frame(trend)}
    sources = {name: source for name, source in sources.items() if name != HEADLINE.name}

    inputs = intake.fingerprint

    def pinned(name: str) -> Pin | None:
        frame, folder = tables[name], store.tables / name
        if previous and (pin := previous.tables.get(name)) and pin.fingerprint == sources.get(name):
            return pin
        if not frame.empty:
            return Pin(delta.commit(folder, catalog()[name], frame), sources.get(name, inputs))
        if folder.exists():  # so that Delta's own readers see it empty too
            delta.commit(folder, catalog()[name], frame)
        return None

    with ThreadPoolExecutor() as pool:  # a small table's commit mostly waits for the disk
        pins = {name: pin for name, pin in zip(tables, pool.map(pinned, tables), strict=True) if pin}
    study_sha256 = store.keep_original(intake.study_file)
    version = Version(
        number, now.isoformat(), store.name, study_sha256, code_version(), intake.study.seed, inputs, pins
    )
    if previous is not None:
        both = StoredTables(store, previous), StoredTables(store, version, tables)
        changed = [*_first_few(input_changes(*both)), *_first_few(list(down_changes(*both)))]
        version = replace(version, changes="; ".join(changed))
    version.save(store)


def _first_few(changes: list[str]) -> list[str]:
    return changes[:_NAMED] + [f"and {len(changes) - _NAMED} more"] * (len(changes) > _NAMED)


def show(store: Store, version: Version, study: Study, tables: Tables) -> None:
    """Write the version's report and plain Parquet copies, then point results/latest at them."""
    from sojourn.report.page import render  # matplotlib takes a while to import

    tables = {**tables, HEADLINE.name: StoredTables(store, version)[HEADLINE.name]}
    stored = StoredTables(store, version, tables)
    folder = latest.new_folder(store, version.number)

    def copy(name: str) -> None:
        parquet.write(
            stamped(parquet.to_arrow(catalog()[name], tables[name]), version),
            folder / f"{name}.parquet",
            portable=True,
        )

    with ThreadPoolExecutor(1) as pool:
        copies = pool.map(copy, tables)
        if not store.report_of(version.number).exists():
            before = (
                StoredTables(store, load_version(store, version.number - 1)) if version.number > 1 else None
            )
            changes = compare(before, stored) if before is not None else None
            page = render(Edition(study, version, tables, changes))
            write_bytes(store.report_of(version.number), gzip.compress(page.encode(), 6))
        list(copies)
    (folder / latest.REPORT).write_text(stored.report(), encoding="utf-8")
    latest.show(store, folder, version)

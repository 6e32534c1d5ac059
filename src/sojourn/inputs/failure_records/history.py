"""From all deliveries so far to the `failures` table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sojourn.findings import Finding, listing
from sojourn.inputs.delivery import Delivery
from sojourn.inputs.failure_records.exports import NUMBERS, ZONED, Export, Exports, combined, in_use
from sojourn.inputs.failure_records.joining import join_orders
from sojourn.inputs.failure_records.naming import named
from sojourn.inputs.failure_records.period import observed_period
from sojourn.inputs.matching import tally, unmatched
from sojourn.inputs.summary import summarize
from sojourn.inputs.tabular.values.cells import NO_VALUE
from sojourn.inputs.tabular.values.names import fold
from sojourn.inputs.tabular.values.times import EXCEL_DAYS
from sojourn.study import STUDY_FILE
from sojourn.study.failures import EquipmentNames, Failures
from sojourn.tables.failures import FAILURES, ITEM_SPANS, RECORD_PERIOD
from sojourn.tables.schema import Rows, Table
from sojourn.units import SECONDS


@dataclass(frozen=True)
class FailureHistory:
    """The tables, every finding that still holds, and the positions of the deliveries left out."""

    tables: dict[Table, Rows]
    findings: tuple[Finding, ...]
    held: frozenset[int]


def assemble_failures(
    deliveries: Sequence[Delivery], options: Failures | None, names: EquipmentNames, sojourn_unit: str
) -> FailureHistory:
    """Join deliveries, given in order of arrival. Raises `InputError` only for an unreadable `observed`."""
    exports = in_use(deliveries)
    standing = _standing_findings(deliveries, exports)
    if options is None or len(deliveries) == len(exports.held):
        missing = [_no_records()] if options and not deliveries else []
        return FailureHistory({}, (*summarize(standing), *missing), frozenset(exports.held))
    orders = [export for export in exports.live if export.kind]
    lives = [export for export in exports.live if not export.kind]
    dated = next((export.kind.clock != NUMBERS for export in orders if export.kind), None)
    zoned = any(export.kind.clock == ZONED for export in orders if export.kind)
    tables: dict[Table, Rows] = {
        RECORD_PERIOD: [observed_period(options, dated, sojourn_unit) | {"zoned": zoned}]
    }
    findings: list[Finding] = []
    frames = []
    if orders:
        ticks = 1e6 * SECONDS[sojourn_unit] if dated else 1
        rows = named(combined(orders), options, names, findings)
        findings += [] if dated else _like_dates(rows["start"], options, sojourn_unit)
        tables[ITEM_SPANS] = _spans(rows, bool(options.items), ticks)
        frames.append(_failure_rows(join_orders(rows[rows["failure"]], findings), bool(dated), ticks))
    if lives:
        rows = named(combined(lives), options, names, findings)
        frames.append(_declared(rows[rows["count"] > 0]))
        findings += _added_up(rows)
    failures = tables[FAILURES] = FAILURES.joined(frames)
    if not failures["failed"].any():
        message = "the records hold no failure of the study's equipment. If they should, check `where`."
        findings.append(Finding("info", "no_failures", message))
    # A file that is held back may have just the values that an entry is for.
    complete = not any(finding.severity == "error" for finding in standing)
    unused = unmatched([*standing, *_tally_renamed(exports.live, options)]) if complete else []
    return FailureHistory(tables, (*summarize(standing), *unused, *findings), frozenset(exports.held))


def _no_records() -> Finding:
    message = "the study expects failure records, but has none. Put their files in failures/."
    return Finding("warning", "no_failure_records", message, STUDY_FILE)


def _standing_findings(deliveries: Sequence[Delivery], exports: Exports) -> list[Finding]:
    """Those of each name's latest delivery, and of earlier ones whose rows still count."""
    latest = {delivery.name: position for position, delivery in enumerate(deliveries)}
    standing = sorted({*latest.values(), *(export.position for export in exports.live)})
    joining = [exports.findings[position] for position in latest.values() if position in exports.findings]
    return [*joining, *(finding for position in standing for finding in deliveries[position].findings)]


def _tally_renamed(exports: Sequence[Export], options: Failures) -> Iterator[Finding]:
    entries = [value for value in options.rename if fold(value) not in NO_VALUE]
    for export in exports if entries else ():
        values = export.rows["component"].cat.categories.tolist() if "component" in export.rows else []
        present = set(map(fold, values))
        yield tally("failures.rename", {value: fold(value) in present for value in entries}, values)


def _like_dates(times: pd.Series, options: Failures, sojourn_unit: str) -> Iterator[Finding]:
    if not options.time_format and len(times) and times.between(*EXCEL_DAYS).all():
        message = (
            f"times like {times.iloc[0]:.10g} were taken to count {sojourn_unit}s, but could be Excel dates. "
            "Set `time_format: excel` or `time_format: number` under `failures`."
        )
        yield Finding("warning", "numbers_like_dates", message)


def _spans(rows: pd.DataFrame, listed: bool, ticks: float) -> pd.DataFrame:
    """Unless the items are `listed`, one with only other work may be of another kind, and gets no span."""
    rows = rows.assign(end=np.fmax(rows["start"], rows["end"]))
    spans = rows.groupby(["unit", "item", "block"], observed=True, dropna=False).agg(
        start=("start", "min"), end=("end", "max"), failure=("failure", "any")
    )
    return (spans.loc[spans["failure"] | listed, ["start", "end"]] / ticks).reset_index()


def _failure_rows(failures: pd.DataFrame, dated: bool, ticks: float) -> pd.DataFrame:
    stamps = {
        name: pd.DatetimeIndex(failures[end].to_numpy().astype("datetime64[us]"), tz="UTC")
        for name, end in {"failed_at": "start", "restored_at": "end"}.items()
        if dated
    }
    times = {end: failures[end] / ticks for end in ("start", "end")}
    return _declared(failures.assign(**stamps, **times, failed=True, count=1))


def _declared(rows: pd.DataFrame) -> pd.DataFrame:
    flags = {flag: False for flag in ("open", "date_only") if flag not in rows}
    return FAILURES.frame(rows.assign(**flags).filter([column.name for column in FAILURES.columns]))


def _added_up(lives: pd.DataFrame) -> Iterator[Finding]:
    """Nothing tells a later count of the same items from a table of other ones."""
    files = lives.drop_duplicates(["component", "source"])
    if len(shared := files.loc[files["component"].duplicated(keep=False), "file"].unique()):
        message = (
            f"the life tables {listing(shared)} have lives of the same component, and were added up as "
            "different items. If one is an update of another, retract the older."
        )
        yield Finding("warning", "life_tables_added", message)

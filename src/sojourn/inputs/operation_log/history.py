"""From all deliveries so far to the `sojourns` table."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sojourn import limits
from sojourn.findings import Finding
from sojourn.inputs.delivery import Delivery
from sojourn.inputs.matching import TALLY, no_match, unmatched
from sojourn.inputs.operation_log.shaping.chatter import without_chatter
from sojourn.inputs.operation_log.shaping.combined import GAP, CombinedLog, combine
from sojourn.inputs.operation_log.shaping.endings import endings
from sojourn.inputs.operation_log.shaping.events import event_segments
from sojourn.inputs.operation_log.shaping.exports import Export, Kind, Rows, supersede
from sojourn.inputs.operation_log.shaping.holding import hold_values
from sojourn.inputs.operation_log.shaping.intervals import interval_segments
from sojourn.inputs.operation_log.shaping.misreading import judge_instants, judge_intervals, judge_sojourns
from sojourn.inputs.operation_log.shaping.overlaps import Clash
from sojourn.inputs.operation_log.shaping.plausibility import check_plausibility
from sojourn.inputs.operation_log.shaping.segments import duration_segments, to_sojourns
from sojourn.inputs.operation_log.shaping.window import clip
from sojourn.inputs.operation_log.states import TOO_MANY_STATES
from sojourn.inputs.summary import summarize
from sojourn.inputs.tabular.values.names import fold
from sojourn.inputs.tabular.values.times import EXCEL_DAYS
from sojourn.sorting import natural
from sojourn.study.log import Log, Window
from sojourn.tables.logs import LOG_CLOCK, LOG_ENDINGS, SOJOURNS
from sojourn.tables.schema import Table

Reasons = dict[int, list[Finding]]
_SEGMENTS = {"events": event_segments, "intervals": interval_segments, "durations": duration_segments}


@dataclass(frozen=True)
class History:
    """The `sojourns` table, every finding that still holds, and the positions of the deliveries left out.

    A delivery that was held back stays in `held` after a corrected one has come, but its findings go.
    """

    sojourns: pd.DataFrame
    findings: tuple[Finding, ...]
    held: frozenset[int]
    zoned: bool = False  # whether its times are in a known zone, and so were turned into UTC
    endings: Sequence[Mapping[str, Any]] = ()

    @property
    def tables(self) -> dict[Table, pd.DataFrame]:
        clock, endings = LOG_CLOCK.frame([{"zoned": self.zoned}]), LOG_ENDINGS.frame(self.endings)
        return {SOJOURNS: self.sojourns, LOG_CLOCK: clock, LOG_ENDINGS: endings}


def assemble(
    deliveries: Sequence[Delivery], log: Log, window: Window, sojourn_unit: str, state_names: tuple[str, ...]
) -> History:
    """Join deliveries, given in order of arrival. One that cannot be joined to those before it is held back.

    Raises `InputError` only for a window that cannot be applied to this log.
    """
    combining = partial(combine, log=log, sojourn_unit=sojourn_unit, state_names=state_names)
    exports = [
        Export.of(position, delivery)
        for position, delivery in enumerate(deliveries)
        if delivery.records is not None and len(delivery.records)
    ]
    held: Reasons = {position: [] for position, delivery in enumerate(deliveries) if delivery.records is None}
    held |= _faulty_versions(exports, combining)
    while True:
        usable = [export for export in exports if export.position not in held]
        misfits = _misfits(usable)
        live, replaced = supersede([export for export in usable if export.position not in misfits])
        findings: list[Finding] = []
        try:
            findings += _check_clock(live, log, sojourn_unit)
            sojourns, ends = _table(combining(live), window, findings) if live else (SOJOURNS.frame(), [])
        except Clash as clash:
            held |= clash.reasons
        else:
            held |= misfits
            standing = _standing_findings(deliveries, live, held)
            # A file that is held back may have just the values that an entry is for.
            complete = not any(finding.severity == "error" for finding in standing)
            unused = unmatched([*standing, *findings]) if complete else []
            findings = [finding for finding in findings if _is_news(finding, unused, complete)]
            said = (*summarize([*standing, *replaced]), *unused, *findings)
            return History(sojourns, said, frozenset(held), any(export.kind.zoned for export in live), ends)


def _is_news(finding: Finding, unused: Sequence[Finding], complete: bool) -> bool:
    """A rule that names no row needs no word of its own if a tag or a condition of it matches nothing."""
    if finding.code != "unmatched_entry":
        return finding.code != TALLY
    causes = ("log.rules.", f"log.rules.{finding.data['entry']}.")
    keys = [f"{cause.data['key']}." for cause in unused]
    return complete and not any(key == causes[0] or key.startswith(causes[1]) for key in keys)


def _faulty_versions(exports: Sequence[Export], combining: Callable[..., CombinedLog]) -> Reasons:
    """A file that overlapped itself stays out whole, even once a correction replaces the rows at fault."""
    last = {export.name: export.position for export in exports}
    reasons: Reasons = {}
    for export in exports:
        if export.kind.shape == "intervals" and export.position != last[export.name]:
            try:
                interval_segments(combining([export]))
            except Clash as clash:
                reasons |= clash.reasons
    return reasons


def _misfits(exports: Sequence[Export]) -> Reasons:
    """The exports of another kind than those before them, or that bring too many states."""
    reasons: Reasons = {}
    kinds: dict[str, Kind] = {}
    states_of: dict[str, set[str]] = {}
    states: Counter[str] = Counter()
    for export in exports:
        wholly = export.name in kinds and None in (kinds[export.name].clock, export.kind.clock)
        other = next((name for name in kinds if not (wholly and name == export.name)), None)
        own = {fold(name) for role in ("state", "next_state") for name in export.names.get(role, ()) if name}
        dropped = states_of.get(export.name, set())
        total = len(states) + len(own - states.keys()) - sum(states[name] == 1 for name in dropped - own)
        if other is not None and kinds[other] != export.kind:
            reasons[export.position] = [_unlike(export, other, kinds[other])]
        elif total > limits.STATES:
            message = f"the file is held back: with it the log has {TOO_MANY_STATES}"
            reasons[export.position] = [Finding("error", "too_many_states", message, export.name)]
        else:
            kinds[export.name], states_of[export.name] = export.kind, own
            if own != dropped:
                states = states + Counter(own) - Counter(dropped)
    return reasons


def _unlike(export: Export, name: str, kind: Kind) -> Finding:
    if (kind.shape, kind.has_units) != (export.kind.shape, export.kind.has_units):
        remedy = "Name the `columns` under `log`, export both alike"
    else:
        remedy = f"Set `{'timezone' if kind.dated and export.kind.dated else 'time_format'}` under `log`"
    other = "its earlier version" if name == export.name else name
    message = (
        f"the file is held back: it holds {export.kind}, but {other} holds {kind}. {remedy}, "
        "or retract one of them."
    )
    return Finding("error", "unlike_files", message, export.name)


def _check_clock(exports: Sequence[Export], log: Log, sojourn_unit: str) -> list[Finding]:
    """Only the whole log can tell: a count of hours passes through the range of Excel's dates too."""
    if not exports or exports[0].kind.clock != "numbers" or log.time_format or sojourn_unit == "day":
        return []
    if not all(EXCEL_DAYS[0] <= export.span[0] and export.span[1] <= EXCEL_DAYS[1] for export in exports):
        return []
    times = f"times like {exports[0].span[0]:.10g}"
    remedy = "Set `time_format: excel` or `time_format: number` under `log`."
    if any((export.rows["start"] % 1).any() for export in exports):
        message = f"{times} could be Excel dates or count {sojourn_unit}s. {remedy}"
        doubt = Finding("error", "ambiguous_time", message, data={"time_formats": ["excel", "number"]})
        raise Clash({export.position: [replace(doubt, file=export.name)] for export in exports})
    message = f"{times} were taken to count {sojourn_unit}s, but could be Excel dates. {remedy}"
    return [Finding("warning", "numbers_like_dates", message, exports[0].name)]


def _standing_findings(
    deliveries: Sequence[Delivery], live: Sequence[Export], held: Reasons
) -> list[Finding]:
    """Those of each name's latest delivery, and of earlier ones whose rows still count."""
    latest = {delivery.name: position for position, delivery in enumerate(deliveries)}
    standing = {*latest.values(), *(export.position for export in live)}
    return [
        finding
        for position in sorted(standing, key=lambda position: (natural(deliveries[position].name), position))
        for finding in (*held.get(position, ()), *deliveries[position].findings)
    ]


def _segments(combined: CombinedLog) -> Rows:
    signs = list(judge_intervals(combined))
    combined.findings += signs
    try:
        return _SEGMENTS[combined.kind.shape](combined)
    except Clash as clash:
        next(iter(clash.reasons.values())).extend(signs)  # they may say why the intervals overlap
        raise


def _table(
    combined: CombinedLog, window: Window, findings: list[Finding]
) -> tuple[pd.DataFrame, list[dict[str, Any]]]:
    """With the rows of `log_endings`."""
    hold_values(combined)
    _check_rules(combined)
    segments = _segments(combined)
    logged, ends = to_sojourns(segments, combined), list(endings(segments, window, combined))
    del segments
    combined.rows = {}
    sojourns = clip(without_chatter(logged, combined), window, combined)
    # `min_stay` would hide the sojourns that last no time. What the window does has been said once.
    unjoined = (
        sojourns if combined.log.min_stay is None else clip(logged, window, replace(combined, findings=[]))
    )
    del logged
    judge_instants(unjoined, combined)
    judge_sojourns(sojourns, combined)
    states, state_codes = _in_use(combined.states, sojourns["state"], sojourns["next_state"])
    check_plausibility(sojourns, states, combined)
    findings += combined.findings
    files = [export.name for export in combined.exports]
    state, next_state = (_categorical(states, codes) for codes in state_codes)
    units = sojourns["unit"] if combined.units else np.full(len(state), -1, np.int8)
    columns = {
        "realization": _realizations(sojourns),
        "state": state,
        "next_state": next_state,
        "duration": sojourns["duration"] / combined.ticks,
        "censored": sojourns["next_state"] == GAP,
        "file": _named(files, sojourns["source"]),
        "row": sojourns["row"],
        "unit": _named(combined.units, units),
    }
    if combined.kind.clock:
        columns["start"] = sojourns["start"] / combined.ticks
    if combined.kind.dated:
        columns["started_at"] = pd.DatetimeIndex(sojourns["start"], dtype="datetime64[us, UTC]", copy=False)
    return SOJOURNS.frame(pd.DataFrame(columns, copy=False)), ends


def _check_rules(combined: CombinedLog) -> None:
    """Counts the rows that fit no rule, and points out the rules that name no row."""
    log, rows = combined.log, combined.rows
    unfit = rows.pop("unfit", np.zeros(0, bool))
    message = (
        "row(s) fit no rule, and are unobserved. Add a rule for them, or end `log.rules` with `otherwise`."
    )
    combined.note("warning", "no_rule_fits", unfit, rows, message)
    for state, rule in log.rules.items():
        renamed = fold(state) in map(fold, [*log.rename, *log.unobserved])
        if rule and not renamed and not (rows["state"] == combined.code_of(state)).any():
            hint = " Its conditions never hold together, or an earlier rule always comes first."
            combined.findings.append(no_match("log.rules", state, hint))


def _in_use(names: Sequence[str], *codes: np.ndarray) -> tuple[list[str], list[np.ndarray]]:
    """The names that occur, each once, and the codes into them. Code -1 stays."""
    used = np.zeros(len(names) + 1, bool)
    for column in codes:
        used[column] = True
    kept = list(dict.fromkeys(name for name, occurs in zip(names, used, strict=False) if occurs))
    if len(kept) == len(names):
        return kept, list(codes)
    places = {name: place for place, name in enumerate(kept)}
    recode = np.array([*(places.get(name, -1) for name in names), -1], codes[0].dtype)
    return kept, [recode[column] for column in codes]


def _named(names: Sequence[str], codes: np.ndarray) -> pd.Categorical:
    kept, (recoded,) = _in_use(names, codes)
    return _categorical(kept, recoded)


def _categorical(names: Sequence[str], codes: np.ndarray) -> pd.Categorical:
    return pd.Categorical.from_codes(codes, pd.Index(names, dtype="str"), validate=False)


def _realizations(sojourns: Rows) -> np.ndarray:
    firsts = np.flatnonzero(sojourns["begins"])
    units = sojourns["unit"][firsts]
    numbers = np.arange(len(firsts)) - np.searchsorted(units, units) + 1
    return np.repeat(numbers, np.diff(firsts, append=len(sojourns["row"])))

"""From all deliveries so far to the `sojourns` table."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sojourn import limits
from sojourn.findings import Finding
from sojourn.inputs.delivery import Delivery
from sojourn.inputs.operation_log.shaping.events import event_pieces
from sojourn.inputs.operation_log.shaping.intervals import interval_pieces
from sojourn.inputs.operation_log.shaping.ledger import GAP, Ledger, open_ledger
from sojourn.inputs.operation_log.shaping.overlaps import Clash
from sojourn.inputs.operation_log.shaping.parts import Kind, Part, Rows, supersede
from sojourn.inputs.operation_log.shaping.plausibility import remark
from sojourn.inputs.operation_log.shaping.spells import duration_pieces, to_spells
from sojourn.inputs.operation_log.shaping.window import clip
from sojourn.inputs.operation_log.states import TOO_MANY_STATES
from sojourn.inputs.summary import summarize
from sojourn.inputs.tabular.values.names import fold
from sojourn.inputs.tabular.values.times import EXCEL_DAYS
from sojourn.sorting import natural
from sojourn.study.log import Log, Window
from sojourn.tables.logs import SOJOURNS

Reasons = dict[int, list[Finding]]
_PIECES = {"events": event_pieces, "intervals": interval_pieces, "durations": duration_pieces}


@dataclass(frozen=True)
class History:
    """The `sojourns` table, every finding that still holds, and the positions of the deliveries left out.

    A delivery that was held back stays in `held` after a corrected one has come, but its findings go.
    """

    sojourns: pd.DataFrame
    findings: tuple[Finding, ...]
    held: frozenset[int]


def assemble(
    deliveries: Sequence[Delivery], log: Log, window: Window, sojourn_unit: str, state_names: tuple[str, ...]
) -> History:
    """Join deliveries, given in order of arrival. One that cannot be joined to those before it is held back.

    Raises `InputError` only for a window that cannot be applied to this log.
    """

    def ledger_of(parts: Sequence[Part]) -> Ledger:
        return open_ledger(parts, log, sojourn_unit, state_names)

    parts = [
        Part.of(position, delivery)
        for position, delivery in enumerate(deliveries)
        if delivery.records is not None and len(delivery.records)
    ]
    held: Reasons = {position: [] for position, delivery in enumerate(deliveries) if delivery.records is None}
    held |= _faulty_versions(parts, ledger_of)
    while True:
        usable = [part for part in parts if part.position not in held]
        misfits = _misfits(usable)
        live, replaced = supersede([part for part in usable if part.position not in misfits])
        findings: list[Finding] = []
        try:
            findings += _check_clock(live, log, sojourn_unit)
            sojourns = (
                _sojourns(ledger_of(live), window, bool(state_names), findings) if live else SOJOURNS.frame()
            )
        except Clash as clash:
            held |= clash.reasons
        else:
            held |= misfits
            standing = _standing_findings(deliveries, live, held)
            return History(sojourns, (*summarize([*standing, *replaced]), *findings), frozenset(held))


def _faulty_versions(parts: Sequence[Part], ledger_of: Callable[[Sequence[Part]], Ledger]) -> Reasons:
    """A file that overlapped itself stays out whole, even once a correction replaces the rows at fault."""
    last = {part.name: part.position for part in parts}
    reasons: Reasons = {}
    for part in parts:
        if part.kind.shape == "intervals" and part.position != last[part.name]:
            try:
                interval_pieces(ledger_of([part]))
            except Clash as clash:
                reasons |= clash.reasons
    return reasons


def _misfits(parts: Sequence[Part]) -> Reasons:
    """The parts of another kind than those before them, or that bring too many states."""
    reasons: Reasons = {}
    kinds: dict[str, Kind] = {}
    states_of: dict[str, set[str]] = {}
    states: Counter[str] = Counter()
    for part in parts:
        wholly = part.name in kinds and None in (kinds[part.name].clock, part.kind.clock)
        other = next((name for name in kinds if not (wholly and name == part.name)), None)
        own = {fold(name) for role in ("state", "next_state") for name in part.names.get(role, ()) if name}
        dropped = states_of.get(part.name, set())
        total = len(states) + len(own - states.keys()) - sum(states[name] == 1 for name in dropped - own)
        if other is not None and kinds[other] != part.kind:
            reasons[part.position] = [_unlike(part, other, kinds[other])]
        elif total > limits.STATES:
            message = f"the file is held back: with it the log has {TOO_MANY_STATES}"
            reasons[part.position] = [Finding("error", "too_many_states", message, part.name)]
        else:
            kinds[part.name], states_of[part.name] = part.kind, own
            if own != dropped:
                states = states + Counter(own) - Counter(dropped)
    return reasons


def _unlike(part: Part, name: str, kind: Kind) -> Finding:
    if (kind.shape, kind.has_units) != (part.kind.shape, part.kind.has_units):
        remedy = "Name the `columns` under `log`, export both alike"
    else:
        remedy = (
            "Set `timezone` under `log`"
            if kind.dated and part.kind.dated
            else "Set `time_format` under `log`"
        )
    other = "its earlier version" if name == part.name else name
    message = (
        f"the file is held back: it holds {part.kind}, but {other} holds {kind}. {remedy}, "
        "or retract one of them."
    )
    return Finding("error", "unlike_files", message, part.name)


def _check_clock(parts: Sequence[Part], log: Log, sojourn_unit: str) -> list[Finding]:
    """Only the whole log can tell: a count of hours passes through the range of Excel's dates too."""
    if not parts or parts[0].kind.clock != "numbers" or log.time_format or sojourn_unit == "day":
        return []
    if not all(EXCEL_DAYS[0] <= part.span[0] and part.span[1] <= EXCEL_DAYS[1] for part in parts):
        return []
    times = f"times like {parts[0].span[0]:.10g}"
    remedy = "Set `time_format: excel` or `time_format: number` under `log`."
    if any((part.rows["start"] % 1).any() for part in parts):
        message = f"{times} could be Excel dates or count {sojourn_unit}s. {remedy}"
        doubt = Finding("error", "ambiguous_time", message, data={"time_formats": ["excel", "number"]})
        raise Clash({part.position: [replace(doubt, file=part.name)] for part in parts})
    message = f"{times} were taken to count {sojourn_unit}s, but could be Excel dates. {remedy}"
    return [Finding("warning", "numbers_like_dates", message, parts[0].name)]


def _standing_findings(deliveries: Sequence[Delivery], live: Sequence[Part], held: Reasons) -> list[Finding]:
    """Those of each name's latest delivery, and of earlier ones whose rows still count."""
    latest = {delivery.name: position for position, delivery in enumerate(deliveries)}
    standing = {*latest.values(), *(part.position for part in live)}
    return [
        finding
        for position in sorted(standing, key=lambda position: (natural(deliveries[position].name), position))
        for finding in (*held.get(position, ()), *deliveries[position].findings)
    ]


def _sojourns(ledger: Ledger, window: Window, declared: bool, findings: list[Finding]) -> pd.DataFrame:
    spells = clip(to_spells(_PIECES[ledger.kind.shape](ledger), ledger), window, ledger)
    ledger.rows = {}
    states, state_codes = _in_use(ledger.states, spells["state"], spells["next_state"])
    remark(spells, states, declared, ledger)
    findings += ledger.findings
    files = [part.name for part in ledger.parts]
    columns = {
        "realization": _realizations(spells),
        "state": pd.Categorical.from_codes(state_codes[0], pd.Index(states, dtype="str"), validate=False),
        "next_state": pd.Categorical.from_codes(
            state_codes[1], pd.Index(states, dtype="str"), validate=False
        ),
        "duration": spells["duration"] / ledger.ticks,
        "censored": spells["next_state"] == GAP,
        "file": _named(files, spells["source"]),
        "row": spells["row"],
        "unit": _named(
            ledger.units, spells["unit"] if ledger.units else np.full(len(spells["row"]), -1, np.int8)
        ),
    }
    if ledger.kind.clock:
        columns["start"] = spells["start"] / ledger.ticks
    if ledger.kind.dated:
        columns["started_at"] = pd.DatetimeIndex(
            spells["start"].view("datetime64[us]"), copy=False
        ).tz_localize("UTC")
    return SOJOURNS.frame(pd.DataFrame(columns, copy=False))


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
    return pd.Categorical.from_codes(recoded, pd.Index(kept, dtype="str"), validate=False)


def _realizations(spells: Rows) -> np.ndarray:
    firsts = np.flatnonzero(spells["begins"])
    units = spells["unit"][firsts]
    numbers = np.arange(len(firsts)) - np.searchsorted(units, units) + 1
    return np.repeat(numbers, np.diff(firsts, append=len(spells["row"])))

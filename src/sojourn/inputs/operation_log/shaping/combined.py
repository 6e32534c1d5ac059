"""All exports' records in one set of arrays, with one code and one spelling for each state and unit."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sojourn.findings import Finding, Severity
from sojourn.inputs.operation_log.shaping.exports import Export, Kind, Rows, pick
from sojourn.inputs.operation_log.signals import SIGNAL
from sojourn.inputs.operation_log.states import UNOBSERVED
from sojourn.inputs.summary import counted
from sojourn.inputs.tabular.ordering import by_unit
from sojourn.inputs.tabular.values.names import fold
from sojourn.sorting import natural
from sojourn.study.durations import Length
from sojourn.study.log import Log
from sojourn.units import SECONDS

GAP = -1  # as a state, unobserved; as a next state, censored
UNSTATED = -2  # the next state of a row whose file has no such column; a signal that a row leaves as it was
_VOTES = 100


@dataclass
class CombinedLog:
    """`rows` are grouped by unit. `source` is a place in `exports`, which are in the log's own order."""

    exports: list[Export]
    rows: Rows
    states: list[str]
    units: list[str]
    log: Log
    sojourn_unit: str
    findings: list[Finding] = field(default_factory=list)
    declared: tuple[str, ...] = ()  # the study's states
    signals: dict[str, list[str]] = field(default_factory=dict)  # the texts that their codes stand for

    @property
    def kind(self) -> Kind:
        return self.exports[0].kind

    @property
    def ticks(self) -> int:
        """How many of the arrays' units of time make one sojourn unit."""
        return SECONDS[self.sojourn_unit] * 10**6 if self.kind.dated else 1

    @property
    def longest_gap(self) -> float:
        """`max_gap` in ticks, and a hair more so that rounding does not make an equal gap longer."""
        return self.in_ticks(self.log.max_gap or Length(0)) * (1 + 1e-9)

    def in_ticks(self, length: Length) -> float:
        return length.of(self.sojourn_unit) * self.ticks

    def code_of(self, state: str) -> int:
        folded = [fold(name) for name in self.states]
        return self.states.index(state) if state in self.states else folded.index(fold(state))

    def place(self, rows: Rows, index: int) -> tuple[str, int]:
        return self.exports[rows["source"][index]].name, int(rows["row"][index])

    def length(self, ticks: float) -> str:
        return f"{ticks / self.ticks:,.6g} {self.sojourn_unit}s"

    def warn(self, code: str, message: str, rows: Rows | None = None, index: int = 0) -> None:
        """A warning on the whole log, or on one of `rows`."""
        file, row = (None, None) if rows is None else self.place(rows, index)
        self.findings.append(Finding("warning", code, message, file, row))

    def note(self, severity: Severity, code: str, where: np.ndarray, rows: Rows, message: str) -> None:
        """A finding that counts the rows under a mask and points at the first, if there are any."""
        if count := np.count_nonzero(where):
            file, row = self.place(rows, int(np.argmax(where)))
            self.findings.append(replace(counted(severity, code, count, message, row), file=file))


def combine(
    exports: Sequence[Export], log: Log, sojourn_unit: str, state_names: Sequence[str]
) -> CombinedLog:
    exports = sorted(
        exports, key=lambda export: (_period(export, log), natural(export.name), export.position)
    )
    findings: list[Finding] = []
    states, state_codes = _unify_spellings(
        exports, ("state", "next_state"), state_names, log.spelt_states, findings
    )
    units, unit_codes = _unify_spellings(exports, ("unit",), (), (), findings)
    state_codes[UNOBSERVED] = GAP
    signals = {
        name: _unify_spellings(exports, (name,), (), (), [])
        for name in exports[0].names
        if name.startswith(SIGNAL)
    }

    def column(export: Export, name: str) -> np.ndarray:
        if name in signals:
            texts, codes = signals[name]
            recoded = [*(codes.get(text, GAP) for text in export.names[name]), UNSTATED]
            return np.array(recoded, _small(texts))[export.rows[name]]
        if name in export.names:
            codes, kind = (unit_codes, _small(units)) if name == "unit" else (state_codes, _small(states))
            return np.array([*(codes[text] for text in export.names[name]), GAP], kind)[export.rows[name]]
        if name in export.rows:
            return export.rows[name]
        return np.full(len(export), UNSTATED if name == "next_state" else 0, np.int8)

    names = dict.fromkeys(["unit", *(name for export in exports for name in export.rows)])
    coded = [
        {
            **{name: column(export, name) for name in names},
            "source": np.full(len(export), number, _small(exports)),
        }
        for number, export in enumerate(exports)
    ]
    rows, values = _grouped_by_unit(coded), {name: texts for name, (texts, _) in signals.items()}
    return CombinedLog(exports, rows, states, units, log, sojourn_unit, findings, tuple(state_names), values)


def _grouped_by_unit(exports: Sequence[Rows]) -> Rows:
    """Files list their units in runs, so ordering the runs is far quicker than ordering the rows."""
    if len(exports) == 1:
        return pick(exports[0], by_unit(exports[0]["unit"]))
    starts = [
        np.flatnonzero(np.append(True, export["unit"][1:] != export["unit"][:-1])) for export in exports
    ]
    lengths = [np.diff(own, append=len(export["unit"])) for export, own in zip(exports, starts, strict=True)]
    order = np.argsort(
        np.concatenate([export["unit"][own] for export, own in zip(exports, starts, strict=True)]),
        kind="stable",
    )
    ordered = np.concatenate(lengths)[order]
    places = np.empty_like(ordered)
    places[order] = np.cumsum(ordered) - ordered
    total = ordered.sum()
    rows = {
        name: np.empty(total, np.result_type(*{export[name].dtype for export in exports}))
        for name in exports[0]
    }
    own_places = np.split(places, np.cumsum([len(own) for own in starts[:-1]]))
    for export, first, length, place in zip(exports, starts, lengths, own_places, strict=True):
        targets = np.repeat(place - first, length) + np.arange(len(export["unit"]))
        for name, column in rows.items():
            column[targets] = export[name]
    return rows


def _small(items: Sequence[object]) -> np.dtype:
    return np.min_scalar_type(-len(items) - 2)


def _period(export: Export, log: Log) -> tuple[float, ...]:
    if export.kind.clock is None:
        return ()
    return (export.rows["start"][np.argmin(export.rows["row"])],) if log.order == "file" else export.span


def _unify_spellings(
    exports: Sequence[Export],
    roles: Sequence[str],
    declared: Sequence[str],
    own: Sequence[str],
    findings: list[Finding],
) -> tuple[list[str], dict[str, int]]:
    """The names in order, and each spelling's place among them. The study's `own` spellings win."""
    spellings: dict[str, list[str]] = {}
    seen = dict.fromkeys(name for export in exports for role in roles for name in export.names.get(role, ()))
    for name in dict.fromkeys([*own, *seen]):
        if name != UNOBSERVED and name not in declared:
            spellings.setdefault(fold(name), []).append(name)
    uses = _first_uses(
        exports, roles, {name for group in spellings.values() if len(group) > 1 for name in group}
    )
    chosen = {key: group[0] if group[0] in own else _usual(group, uses) for key, group in spellings.items()}
    names = [*declared, *sorted(chosen.values(), key=natural)]
    codes = {name: place for place, name in enumerate(names)}
    codes.update({name: codes[chosen[key]] for key, group in spellings.items() for name in group})
    if merged := [
        f"'{name}' as '{chosen[fold(name)]}'" for name in sorted(uses) if name != chosen[fold(name)]
    ]:
        message = f"{roles[0]}s that differ only in how they are typed are one: read {', '.join(merged[:8])}."
        findings.append(Finding("info", f"{roles[0]}_spelling", message))
    return names, codes


def _usual(group: Sequence[str], uses: dict[str, set[float]]) -> str:
    """The commonest spelling in the earliest records, which a growing log soon cannot change."""
    earliest = sorted((time, name) for name in group for time in uses.get(name, ()))[:_VOTES]
    return Counter(name for _, name in earliest).most_common(1)[0][0] if earliest else min(group)


def _first_uses(exports: Sequence[Export], roles: Sequence[str], names: set[str]) -> dict[str, set[float]]:
    """The first times at which each name occurs, or its first places in a log without times."""
    uses: dict[str, set[float]] = {}
    before = 0
    for export in exports if names else ():
        for role in roles:
            for code, name in enumerate(export.names.get(role, ())):
                if name in names and (places := np.flatnonzero(export.rows[role] == code)).size:
                    times = np.unique(export.rows["start"][places]) if export.kind.clock else before + places
                    uses.setdefault(name, set()).update(times[:_VOTES].tolist())
        before += len(export)
    return uses

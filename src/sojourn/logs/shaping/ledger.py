"""All parts' records in one set of arrays, with one code and one spelling for each state and unit."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sojourn.findings import Finding, Severity
from sojourn.logs.delivery import UNOBSERVED
from sojourn.logs.ordering import by_unit
from sojourn.logs.shaping.parts import Kind, Part, Rows, pick
from sojourn.logs.values.names import fold, natural
from sojourn.study.log import Log
from sojourn.units import SECONDS

GAP = -1  # as a state, unobserved; as a next state, censored
UNSTATED = -2  # the next state of a row whose file has no such column


@dataclass
class Ledger:
    """`rows` are grouped by unit. `source` is a place in `parts`, which are in the log's own order."""

    parts: list[Part]
    rows: Rows
    states: list[str]
    units: list[str]
    log: Log
    sojourn_unit: str
    findings: list[Finding] = field(default_factory=list)

    @property
    def kind(self) -> Kind:
        return self.parts[0].kind

    @property
    def ticks(self) -> int:
        """How many of the arrays' units of time make one sojourn unit."""
        return SECONDS[self.sojourn_unit] * 10**6 if self.kind.dated else 1

    @property
    def longest_gap(self) -> float:
        """`max_gap` in ticks, and a hair more so that rounding does not make an equal gap longer."""
        return (self.log.max_gap or 0) * self.ticks * (1 + 1e-9)

    def code_of(self, state: str) -> int:
        return self.states.index(state)

    def place(self, rows: Rows, index: int) -> tuple[str, int]:
        return self.parts[rows["source"][index]].name, int(rows["row"][index])

    def note(self, severity: Severity, code: str, where: np.ndarray, rows: Rows, message: str) -> None:
        """A finding that counts the rows under a mask and points at the first, if there are any."""
        if count := np.count_nonzero(where):
            place = self.place(rows, int(np.argmax(where)))
            self.findings.append(Finding(severity, code, f"{count:,} {message}", *place))


def open_ledger(parts: Sequence[Part], log: Log, sojourn_unit: str, state_names: Sequence[str]) -> Ledger:
    parts = sorted(parts, key=lambda part: (_period(part, log), natural(part.name), part.position))
    own = [*log.rename.values(), *([log.fill] if log.fill else []), *log.priority]
    findings: list[Finding] = []
    states, state_codes = _spell(parts, ("state", "next_state"), state_names, own, findings)
    units, unit_codes = _spell(parts, ("unit",), (), (), findings)
    state_codes[UNOBSERVED] = GAP

    def column(part: Part, name: str) -> np.ndarray:
        if name in part.names:
            codes, kind = (unit_codes, _small(units)) if name == "unit" else (state_codes, _small(states))
            return np.array([*(codes[text] for text in part.names[name]), GAP], kind)[part.rows[name]]
        if name in part.rows:
            return part.rows[name]
        return np.full(len(part), UNSTATED if name == "next_state" else 0, np.int8)

    names = dict.fromkeys(["unit", *(name for part in parts for name in part.rows)])
    columns = {name: [column(part, name) for part in parts] for name in names}
    rows = {name: own[0] if len(own) == 1 else np.concatenate(own) for name, own in columns.items()}
    rows["source"] = np.repeat(np.arange(len(parts), dtype=_small(parts)), [len(part) for part in parts])
    return Ledger(parts, pick(rows, by_unit(rows["unit"])), states, units, log, sojourn_unit, findings)


def _small(items: Sequence[object]) -> np.dtype:
    return np.min_scalar_type(-len(items) - 2)


def _period(part: Part, log: Log) -> tuple[float, ...]:
    if part.kind.clock is None:
        return ()
    return (part.rows["start"][np.argmin(part.rows["row"])],) if log.order == "file" else part.span


def _spell(
    parts: Sequence[Part],
    roles: Sequence[str],
    declared: Sequence[str],
    own: Sequence[str],
    findings: list[Finding],
) -> tuple[list[str], dict[str, int]]:
    """The names in order, and each spelling's place among them.

    The study's spelling wins, and then that of the earliest record, which no later delivery can change.
    """
    spellings: dict[str, list[str]] = {}
    seen = dict.fromkeys(name for part in parts for role in roles for name in part.names.get(role, ()))
    for name in dict.fromkeys([*own, *seen]):
        if name != UNOBSERVED and name not in declared:
            spellings.setdefault(fold(name), []).append(name)
    rivals = {name for group in spellings.values() if len(group) > 1 for name in group}
    first_use = _first_uses(parts, roles, rivals) if rivals else {}
    chosen = {
        key: group[0]
        if group[0] in own
        else min(group, key=lambda name: (first_use.get(name, (np.inf,)), name))
        for key, group in spellings.items()
    }
    names = [*declared, *sorted(chosen.values(), key=natural)]
    codes = {name: place for place, name in enumerate(names)}
    codes.update({name: codes[chosen[key]] for key, group in spellings.items() for name in group})
    if merged := [
        f"'{name}' as '{chosen[fold(name)]}'"
        for name in sorted(rivals & first_use.keys())
        if name != chosen[fold(name)]
    ]:
        message = f"{roles[0]}s that differ only in letter case are one: read {', '.join(merged[:8])}."
        findings.append(Finding("info", f"{roles[0]}_spelling", message))
    return names, codes


def _first_uses(parts: Sequence[Part], roles: Sequence[str], names: set[str]) -> dict[str, tuple[float, ...]]:
    first: dict[str, tuple[float, ...]] = {}
    for number, part in enumerate(parts):
        for rank, role in enumerate(roles):
            for code, name in enumerate(part.names.get(role, ())):
                if name in names and (uses := np.flatnonzero(part.rows[role] == code)).size:
                    use = (
                        (part.rows["start"][uses].min(), rank) if part.kind.clock else (number, uses[0], rank)
                    )
                    first[name] = min(first.get(name, use), use)
    return first

"""Merges a study's `operation` figures with the log's. The log wins wherever it has the figure."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from sojourn.distributions.families import law_from
from sojourn.distributions.piecewise import ROUNDED_SUM
from sojourn.findings import Finding, InputError, listing
from sojourn.stages.operation.transition_rows import Transition, transition_listing, transitions_in
from sojourn.study import STUDY_FILE
from sojourn.study.operation import GivenTransition, Operation
from sojourn.tables.operation import TRANSITIONS


@dataclass(frozen=True)
class _Exit:
    count: int | None
    probability: float
    mean_sojourn: float
    probability_source: str = "log"
    mean_source: str = "log"


def merged_transitions(
    counts: pd.DataFrame, operation: Operation, names: Sequence[str], adjust: bool
) -> tuple[pd.DataFrame, list[Finding]]:
    """The `transitions` table. Raises `InputError` where the two together leave a figure unknown."""
    logged = _logged(counts, adjust)
    rows, faults, crowded = [], [], []
    for source in names:
        exits = logged.get(source, {})
        given = operation.transitions.get(source, {})
        added = {to: figures for to, figures in given.items() if to not in exits and not figures.ruled_out}
        if exits and sum(figures.probability or 0 for figures in added.values()) > 1 - ROUNDED_SUM:
            crowded.append(source)
        elif added and (found := _faults(source, added, bool(exits))):
            faults += found
        elif added:
            exits = _merged(exits, added)
        elif not exits and any(figures.probability == 0 for figures in given.values()):
            faults.append(_wrong_sum(source, 0))
        rows += [{"from_state": source, "to_state": to, **vars(exits[to])} for to in names if to in exits]
    if faults:
        raise InputError(*faults)
    return TRANSITIONS.frame(rows), _unused(transitions_in(counts), operation, crowded)


def _logged(counts: pd.DataFrame, adjust: bool) -> dict[str, dict[str, _Exit]]:
    if adjust:
        probabilities, means = counts["adjusted_probability"], counts["adjusted_mean_sojourn"]
    else:
        probabilities = counts["count"] / counts.groupby("from_state")["count"].transform("sum")
        means = counts["mean_sojourn"]
    rows: dict[str, dict[str, _Exit]] = defaultdict(dict)
    for (source, target), *figures in zip(
        transitions_in(counts), counts["count"], probabilities, means, strict=True
    ):
        rows[source][target] = _Exit(*figures)
    return rows


def _merged(logged: Mapping[str, _Exit], added: Mapping[str, GivenTransition]) -> dict[str, _Exit]:
    """Given counts are pooled with the log's. Given probabilities stand, and the log's share the rest."""
    weights = {to: figures.count or figures.probability or 1 for to, figures in added.items()}
    if any(figures.count for figures in added.values()):
        log_weight = float(sum(seen.count or 0 for seen in logged.values()))
    else:
        log_weight = 1 - sum(weights.values()) if logged else 0
    total = log_weight + sum(weights.values())
    shared = "log and given"
    exits = {
        to: replace(seen, probability=seen.probability * log_weight / total, probability_source=shared)
        for to, seen in logged.items()
    }
    for to, figures in added.items():
        mean = law_from(figures.law or {}).mean if figures.mean is None else figures.mean
        sources = (
            shared if logged and figures.count else "given",
            "given law" if figures.mean is None else "given",
        )
        exits[to] = _Exit(figures.count, weights[to] / total, mean, *sources)
    return exits


def _faults(source: str, added: Mapping[str, GivenTransition], logged: bool) -> list[Finding]:
    faults = []
    # A state's only exit needs no probability.
    sole = len(added) == 1 and not logged
    if not sole and (bare := [to for to, given in added.items() if not (given.count or given.probability)]):
        cause = f"no log has the way to {listing(bare)}, so nothing says how often it is taken."
        faults.append(_fault(source, f"{cause} Add a `count` or a `probability`."))
    elif not logged and (total := sum(given.probability or 0 for given in added.values())):
        faults += [_wrong_sum(source, total)] if abs(total - 1) > ROUNDED_SUM else []
    if untimed := [to for to, given in added.items() if given.mean is None and given.law is None]:
        cause = (
            f"no log has the way to {listing(untimed)}, so nothing says how long the sojourn before it lasts."
        )
        faults.append(_fault(source, f"{cause} Add a `mean` or a `law`."))
    return faults


def _wrong_sum(source: str, total: float) -> Finding:
    return _fault(
        source,
        f"the probabilities of leaving '{source}' sum to {total:g}, and no log has the rest. "
        "Make them sum to 1.",
    )


def _fault(source: str, message: str) -> Finding:
    return Finding("error", "invalid_study", f"operation.transitions.{source}: {message}", STUDY_FILE)


def _unused(seen: Sequence[Transition], operation: Operation, crowded: Sequence[str]) -> list[Finding]:
    given = {(source, to): operation.transitions.get(source, {}).get(to) for source, to in seen}
    doubled = [
        transition
        for transition, figures in given.items()
        if figures
        and any(figure is not None for figure in (figures.count, figures.probability, figures.mean))
    ]
    findings = []
    if doubled:
        message = (
            f"The log has {transition_listing(doubled)}, so the counts, probabilities and means given for "
            "them under `operation` are not used. Remove them there, or use a study without the log."
        )
        findings.append(Finding("warning", "given_not_used", message, STUDY_FILE))
    if crowded:
        message = (
            f"The probabilities given for leaving {listing(crowded)} leave nothing for the other exits that "
            "the log shows, so only the log is used there. Lower them to sum to less than 0.99."
        )
        findings.append(Finding("error", "given_row_full", message, STUDY_FILE))
    return findings

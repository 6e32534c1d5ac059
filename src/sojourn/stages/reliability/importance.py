"""The stage that says where to act."""

import math
from collections import defaultdict

from sojourn.findings import Finding
from sojourn.models.registry import MIXTURE
from sojourn.plant.importance import Subject, importances, mean_gain
from sojourn.plant.lifetime import Lifetime, Lifetimes
from sojourn.stages.equipment.component_laws import lifetimes_in
from sojourn.stages.lifetime_rows import failure_share_rows
from sojourn.stages.mixes import shares_of
from sojourn.stages.stage import stage
from sojourn.tables.importance import FAILURE_SHARES, IMPORTANCE
from sojourn.tables.lifetimes import LIFETIMES
from sojourn.tables.mixture import MIX
from sojourn.tables.output import Output

MOST_GAINS = 100  # kinds of part; each gain takes every lifetime to be integrated again


@stage(IMPORTANCE, FAILURE_SHARES)
def importance(
    component_laws: Output,
    risk: Output,
    optimization: Output,
    critical_level: int,
    importance_time: float | None,
    horizon_length: float,
) -> Output:
    """Which blocks and parts decide the plant's failure, what better ones would gain, and where it fails."""
    lifetimes = lifetimes_in(component_laws)
    if lifetimes is None or risk[LIFETIMES].empty:
        return Output()
    plant, failure_shares = lifetimes.plant, []
    for source in (risk, optimization):
        for scenario in source[MIX]["scenario"].unique():
            shares = shares_of(source, scenario)
            failing = _failing(lifetimes, shares, critical_level)
            failures = {state: share * (state in failing) for state, share in shares.items()}
            failure_shares += failure_share_rows(MIXTURE.name, scenario, failures)
    shares, weights = shares_of(risk, "current"), defaultdict[Lifetime, float](float)
    for state, life in _failing(lifetimes, shares, critical_level).items():
        weights[life] += shares[state]
    current = risk[LIFETIMES].set_index("level").loc[critical_level]
    time = importance_time or (
        current["risk_time"] if 0 < current["risk_time"] < math.inf else horizon_length
    )
    found = importances(plant, weights, time)
    kinds = sorted(plant.components, key=lambda kind: -found[Subject(None, kind)].criticality)
    gains = {}
    if math.isfinite(current["mean"]):
        gains = {Subject(None, kind): mean_gain(weights, kind) for kind in kinds[:MOST_GAINS]}
    rows = [
        {
            "model": MIXTURE.name,
            "subject": subject.kind,
            **subject._asdict(),
            "time": time,
            **measures._asdict(),
            "mean_gain": gains.get(subject, math.nan),
            "relative_gain": gains.get(subject, math.nan) / current["mean"],
            "method": "exact",
        }
        for subject, measures in found.items()
    ]
    findings = []
    if 0 < len(gains) < len(kinds):
        message = (
            f"The gain from a lower rate is given for the {MOST_GAINS} most critical kinds of part only."
        )
        findings.append(Finding("info", "gains_limited", message))
    metrics = {"time": time} | ({"largest_mean_gain": max(gains.values())} if gains else {})
    return Output.of({IMPORTANCE: rows, FAILURE_SHARES: failure_shares}, findings, metrics)


def _failing(lifetimes: Lifetimes, shares: dict[str, float], level: int) -> dict[str, Lifetime]:
    """The states with a share in which the plant can fail."""
    lives = {state: lifetimes.of(state, level) for state, share in shares.items() if share > 0}
    return {state: life for state, life in lives.items() if life is not None and life.ends}

"""The stage that sets each `what_if` entry beside the study as it is."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from sojourn.findings import InputError
from sojourn.models.interface import Problem, Upkeep
from sojourn.models.maintained.comparison import Baseline, compare
from sojourn.models.registry import AGEING, MAINTAINED
from sojourn.plant.lifetime import Lifetimes
from sojourn.plant.maintenance import Duty, Maintenance
from sojourn.stages.decisions.what_if_findings import what_if_findings
from sojourn.stages.reliability.baseline import baseline_in
from sojourn.stages.reliability.best_policies import searched
from sojourn.stages.reliability.scenarios import current_problem, upkeep_from
from sojourn.stages.stage import stage
from sojourn.study.settings import Simulation, TimeUnits
from sojourn.study.what_if.entry import Variant, WhatIf, about
from sojourn.tables.choices import BEST_POLICIES, COST_CURVE, WHAT_IF
from sojourn.tables.output import Output

if TYPE_CHECKING:
    from sojourn.models.maintained.solver import Maintained


@stage(WHAT_IF, BEST_POLICIES, COST_CURVE, each="what_if_entries")
def what_if(
    transition_probabilities: Output,
    limit_probabilities: Output,
    fit_tests: Output,
    component_laws: Output,
    repair_laws: Output,
    best_policies: Output,
    maintained: Output,
    what_if_entries: tuple[WhatIf, ...],
    upkeep: Maintenance | None,
    duties: dict[str, Duty],
    time_units: TimeUnits,
    idle_wear: float,
    critical_level: int,
    permitted: float,
    simulation: Simulation,
) -> Iterator[Output]:
    """What each change under `what_if` would do to the lifetime, the outages and the cost, beside the study
    as it is."""
    current = baseline = None
    operation = transition_probabilities, limit_probabilities, fit_tests
    if any(entry.variant for entry in what_if_entries) and (
        problem := current_problem(operation, component_laws, time_units, idle_wear, permitted, simulation)
    ):
        from sojourn.models.maintained.solver import Maintained  # imports numba

        kept = upkeep_from(upkeep, repair_laws, best_policies, duties, critical_level)
        current = Maintained(problem, kept)
        baseline = baseline_in(maintained) or Baseline.of(current)
    for entry in what_if_entries:
        if entry.variant is None:
            yield Output(findings=entry.findings)
        elif current is None or baseline is None:
            yield _unsolved(entry, "the operation has no single long-run mix. See the finding on that.")
        else:
            yield _beside(current, baseline, entry, entry.variant, upkeep is not None, time_units)


def _beside(
    current: Maintained,
    baseline: Baseline,
    entry: WhatIf,
    variant: Variant,
    maintained: bool,
    units: TimeUnits,
) -> Output:
    problem = _changed_problem(current.problem, variant)
    try:
        upkeep, search = searched(problem, _changed_upkeep(current, variant), units, entry.name)
    except InputError as error:
        return _unsolved(entry, " ".join(each.message for each in error.findings))
    changed = replace(current, problem=problem, upkeep=upkeep, like=baseline.like)
    differences = compare(baseline, changed)
    keys = {"name": entry.name, "model": (MAINTAINED if maintained or variant.upkeep else AGEING).name}
    rows = [{**keys, "quantity": quantity, **each._asdict()} for quantity, each in differences.items()]
    findings = what_if_findings(entry, current, changed, differences, maintained, units.lifetime)
    return Output(
        {WHAT_IF.name: WHAT_IF.frame(rows), **search.tables}, (*entry.findings, *search.findings, *findings)
    )


def _unsolved(entry: WhatIf, cause: str) -> Output:
    return Output(findings=(*entry.findings, about(entry.name, "error", "what_if_not_solved", cause)))


def _changed_problem(current: Problem, variant: Variant) -> Problem:
    """With the laws that were learnt from the plant as it is."""
    learnt = {name: current.lifetimes.plant.components[name] for name in variant.learnt}
    plant = replace(variant.plant, components={**variant.plant.components, **learnt})
    return replace(current, lifetimes=Lifetimes(plant), idle_wear=variant.idle_wear)


def _changed_upkeep(current: Maintained, variant: Variant) -> Upkeep:
    """With the repair times that were learnt, also for a block in a further copy of a structure."""
    before, after = current.problem.lifetimes.plant.origins, variant.plant.origins
    laws = {before[name]: policy.repair for name, policy in current.upkeep.maintenance.policies.items()}
    maintenance = variant.upkeep or Maintenance.without_repair(variant.duties)
    policies = {
        name: replace(policy, repair=laws[after[name]]) if policy.learn_repair else policy
        for name, policy in maintenance.policies.items()
    }
    return Upkeep(replace(maintenance, policies=policies), variant.duties, current.upkeep.level)

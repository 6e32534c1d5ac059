"""The stage that finds each replacement age and inspection interval that is given as `best`."""

import math
from typing import TYPE_CHECKING, Any

from sojourn.findings import refuse
from sojourn.models.interface import Problem, Upkeep
from sojourn.plant.maintenance import Duty, Maintenance
from sojourn.stages.reliability.maintained_findings import unrepaired_reason
from sojourn.stages.reliability.policy_findings import policy_findings
from sojourn.stages.reliability.scenarios import current_problem, upkeep_from
from sojourn.stages.stage import stage
from sojourn.study import STUDY_FILE
from sojourn.study.settings import Simulation, TimeUnits
from sojourn.tables.choices import BEST_POLICIES, COST_CURVE
from sojourn.tables.output import Output
from sojourn.tables.schema import Records

if TYPE_CHECKING:
    from sojourn.models.maintained.comparison import Estimate


@stage(BEST_POLICIES, COST_CURVE)
def best_policies(
    transition_probabilities: Output,
    limit_probabilities: Output,
    fit_tests: Output,
    component_laws: Output,
    repair_laws: Output,
    upkeep: Maintenance | None,
    duties: dict[str, Duty],
    time_units: TimeUnits,
    idle_wear: float,
    critical_level: int,
    permitted: float,
    simulation: Simulation,
) -> Output:
    """The replacement ages and inspection intervals of least long-run cost, where they are given as `best`,
    and the cost at other values."""
    if upkeep is None or not upkeep.sought:
        return Output()
    operation = transition_probabilities, limit_probabilities, fit_tests
    current = current_problem(operation, component_laws, time_units, idle_wear, permitted, simulation)
    if current is None:
        return Output()
    kept = upkeep_from(upkeep, repair_laws, Output(), duties, critical_level)
    return searched(current, kept, time_units, None)[1]


def searched(
    problem: Problem, upkeep: Upkeep, time_units: TimeUnits, what_if: str | None
) -> tuple[Upkeep, Output]:
    """The upkeep with a value for each `best` key that has none yet, and the search's rows and findings.

    Raises `InputError` where there is no long run, or nothing to prevent.
    """
    if not upkeep.maintenance.sought:
        return upkeep, Output()
    from sojourn.models.maintained.policy_search import PolicySearch, cost_of  # imports numba

    search = PolicySearch(problem, upkeep)
    equipment = search.equipment
    if equipment.unrepaired:
        message = (
            f"`best` needs a long-run cost, and there is none, since {unrepaired_reason(equipment)}. Give "
            "each a `repair_in` that has a state in which time is spent, or give a time in place of `best`."
        )
        raise refuse("no_best_policy", message, STUDY_FILE)
    for (block, key), life in search.lives().items():
        if math.isinf(life):
            message = f"'{block}' never wears in the long run, so no `{key}` is best. Remove that key."
            raise refuse("no_best_policy", message, STUDY_FILE)
    optimum = search.optimum()
    tables: Records = {BEST_POLICIES: [], COST_CURVE: []}
    cost = cost_of(optimum.long_run)
    for sought, best in optimum.keys.items():
        keys = {"what_if": what_if, **sought._asdict()}
        simulated = optimum.long_run.histories or any(each.histories for each in best.curve.values())
        row = {
            "value": best.value,
            "low": best.low,
            "high": best.high,
            "at_edge": best.at_edge,
            "method": "simulated" if simulated else "exact",
        }
        row |= _cells(best.saving, "saving", "saving_error") if best.saving else {}
        tables[BEST_POLICIES].append(keys | row | _cells(cost, "cost_rate", "standard_error"))
        tables[COST_CURVE] += [
            keys
            | {"value": value, "unavailability": own.figures.unavailability if own.rates else math.nan}
            | _cells(cost_of(own), "cost_rate", "standard_error")
            for value, own in best.curve.items()
        ]
    values = {sought: best.value for sought, best in optimum.keys.items()}
    findings = policy_findings(optimum, equipment, time_units.lifetime, what_if)
    return upkeep._replace(maintenance=upkeep.maintenance.with_values(values)), Output.of(tables, findings)


def _cells(estimate: "Estimate", value: str, error: str) -> dict[str, Any]:
    return {value: estimate.value, error: estimate.error if estimate.method == "simulated" else math.nan}

"""The stage for the plant as it is maintained."""

import math
from collections.abc import Iterator
from typing import Any

from sojourn.models.maintained.comparison import Baseline
from sojourn.models.maintained.equipment import Equipment
from sojourn.models.maintained.long_run import LongRun, Rates
from sojourn.models.registry import MAINTAINED
from sojourn.plant.maintenance import Duty, Maintenance
from sojourn.stages.lifetime_rows import failure_share_rows, lifetime_rows
from sojourn.stages.operation.process import start_from
from sojourn.stages.reliability.baseline import DRAWS, ESTIMATES, baseline_rows
from sojourn.stages.reliability.maintained_findings import maintained_findings, unrepaired_reason
from sojourn.stages.reliability.maintenance_checks import maintenance_checks
from sojourn.stages.reliability.scenarios import current_problem, scenarios, upkeep_from
from sojourn.stages.stage import stage
from sojourn.study.settings import Simulation, TimeUnits
from sojourn.tables.importance import FAILURE_SHARES
from sojourn.tables.lifetimes import LIFETIMES, RISK_CURVE
from sojourn.tables.maintained import DOWNTIME, MAINTENANCE_PLAN, OUTAGES
from sojourn.tables.output import Output
from sojourn.tables.schema import Records

_TABLES = (OUTAGES, DOWNTIME, MAINTENANCE_PLAN, LIFETIMES, RISK_CURVE, FAILURE_SHARES)


@stage(*_TABLES, ESTIMATES, DRAWS)
def maintained(
    transition_probabilities: Output,
    limit_probabilities: Output,
    fit_tests: Output,
    component_laws: Output,
    repair_laws: Output,
    best_policies: Output,
    optimization: Output,
    upkeep: Maintenance | None,
    duties: dict[str, Duty],
    time_units: TimeUnits,
    idle_wear: float,
    critical_level: int,
    permitted: float,
    simulation: Simulation,
) -> Output:
    """The plant as it is run and repaired: its availability, outages, lost supply and cost, what causes
    them, and the time from new to its first outage."""
    if upkeep is None:
        return Output()
    operation = transition_probabilities, limit_probabilities, fit_tests
    current = current_problem(operation, component_laws, time_units, idle_wear, permitted, simulation)
    if current is None:
        return Output()
    from sojourn.models.maintained.solver import Maintained  # imports numba

    kept = upkeep_from(upkeep, repair_laws, best_policies, duties, critical_level)
    problems = scenarios(current, optimization, start_from(transition_probabilities, limit_probabilities))
    solved = {scenario: Maintained(problem, kept) for scenario, problem in problems}
    tables: Records = {table: [] for table in _TABLES}
    for scenario, model in solved.items():
        equipment, long_run, first = model.equipment, model.long_run, model.first_outage
        figures = _outages(equipment, long_run) if long_run else {"reason": unrepaired_reason(equipment)}
        tables[OUTAGES].append({"scenario": scenario, **figures})
        if long_run and long_run.rates:
            tables[DOWNTIME] += [
                {"scenario": scenario, **row} for row in _downtime(equipment, long_run.rates)
            ]
        if first:
            levels = [
                first if level == critical_level else None for level in range(1, equipment.plant.levels + 1)
            ]
            for table, rows in lifetime_rows(MAINTAINED, scenario, levels, permitted).items():
                tables[table] += rows
            failures = dict(zip(equipment.states, first.failures, strict=True))
            tables[FAILURE_SHARES] += failure_share_rows(MAINTAINED.name, scenario, failures)
    now = solved["current"]
    tables[MAINTENANCE_PLAN] = list(_plan(now.equipment))
    metrics = now.long_run.figures._asdict() if now.long_run else {}
    metrics |= {"mean_lifetime": now.first_outage.mean} if now.first_outage else {}
    findings = [
        *maintenance_checks(now.equipment, time_units.lifetime),
        *maintained_findings(solved, time_units.lifetime),
    ]
    metrics = {name: value for name, value in metrics.items() if not math.isnan(value)}
    return Output.of({**tables, **baseline_rows(Baseline.of(now))}, findings, metrics)


def _outages(equipment: Equipment, long_run: LongRun) -> dict[str, Any]:
    (unavailability, frequency, shortfall, cost_rate), errors = long_run.figures, long_run.errors
    never = math.nan if unavailability else math.inf  # no outage begins in a plant that is always down either
    row = {
        "unavailability": unavailability,
        "frequency": frequency,
        "mean_up_time": (1 - unavailability) / frequency if frequency else never,
        "mean_down_time": unavailability / frequency if frequency and long_run.rates else math.nan,
        "method": long_run.method,
    }
    if errors:
        row |= {"standard_error": errors.unavailability, "frequency_error": errors.frequency}
    if any(equipment.supplies):
        row |= {"shortfall": shortfall, "shortfall_error": errors.shortfall if errors else math.nan}
    if equipment.maintenance.has_costs:
        row |= {"cost_rate": cost_rate, "cost_rate_error": errors.cost_rate if errors else math.nan}
    return row


def _downtime(equipment: Equipment, rates: Rates) -> Iterator[dict[str, Any]]:
    """A share of nothing is missing."""
    total = rates.figures(equipment)
    downtime, outages, cost = (
        each or math.nan for each in (total.unavailability, total.frequency, total.cost_rate)
    )
    by_state, by_block = rates.costs(equipment)
    for number, state in enumerate(equipment.states):
        yield {
            "by": "state",
            "state": state,
            "downtime_share": rates.downtime[number].sum() / downtime,
            "outage_share": (rates.outages[number].sum() + rates.at_change[number]) / outages,
            "change_share": rates.at_change[number] / outages,
            "cost_share": by_state[number] / cost,
        }
    for number, block in enumerate(equipment.arrays.blocks):
        yield {
            "by": "block",
            "block": block,
            "downtime_share": rates.downtime[:, number].sum() / downtime,
            "outage_share": rates.outages[:, number].sum() / outages,
            "cost_share": by_block[number] / cost,
        }


def _plan(equipment: Equipment) -> Iterator[dict[str, Any]]:
    for number, (block, policy) in enumerate(zip(equipment.arrays.blocks, equipment.policies, strict=True)):
        row = {
            "block": block,
            "copies": equipment.arrays.copies[number],
            "most_running": equipment.running[:, number].max(),
            "idle_wear": equipment.idle_wear[number],
            "common_cause": policy.common_cause,
            "inspect_every": policy.inspect_every or math.nan,
        }
        if policy.repair:
            row |= {"repair_mean": policy.repair.mean, "repair_family": policy.repair.name}
            row |= {"repair_in": ", ".join(policy.repair_in)} if policy.repair_in else {}
            row |= (
                {"crew": policy.crew, "crew_size": equipment.maintenance.crews[policy.crew]}
                if policy.crew
                else {}
            )
        if math.isfinite(policy.replace_age):
            row |= {"replace_age": policy.replace_age, "replace_takes": policy.replace_takes}
        yield row

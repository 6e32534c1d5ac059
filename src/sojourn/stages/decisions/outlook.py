"""The stage for the risk from now on."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any

from sojourn import limits
from sojourn.models.maintained.outlook.present import Chance, Copies
from sojourn.plant.maintenance import Duty, Maintenance
from sojourn.stages.decisions import outlook_findings
from sojourn.stages.decisions.outlook_actions import actions_on, nothing_down
from sojourn.stages.decisions.units_now import UnitNow, units_now
from sojourn.stages.equipment.component_laws import lifetimes_in
from sojourn.stages.reliability.scenarios import current_problem, upkeep_from
from sojourn.stages.stage import stage
from sojourn.study.outlook import Outlook
from sojourn.study.settings import Simulation, TimeUnits
from sojourn.tables.failures import RECORD_PERIOD
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.outlook import ITEMS_NOW, OUTLOOK, OUTLOOK_ACTIONS
from sojourn.tables.output import Output

# Caps on the simulated steps of all rows of `outlook` together, and of all rows of `outlook_actions`.
STEPS, ACTION_STEPS = 8e9, 2e9


@stage(OUTLOOK, OUTLOOK_ACTIONS)
def outlook(
    sojourns: Output,
    failures: Output,
    transition_probabilities: Output,
    limit_probabilities: Output,
    fit_tests: Output,
    exposure: Output,
    component_laws: Output,
    repair_laws: Output,
    best_policies: Output,
    outlook: Outlook | None,
    upkeep: Maintenance | None,
    duties: dict[str, Duty],
    time_units: TimeUnits,
    idle_wear: float,
    critical_level: int,
    seed: int,
) -> Output:
    """Each unit's risk of an outage in the coming days, from its state now and what is down, and how
    repairing or taking out a copy of each block would change it."""
    log, items, lifetimes = sojourns[SOJOURNS], exposure[ITEMS_NOW], lifetimes_in(component_laws)
    if lifetimes is None or (outlook is None and log["started_at"][:1].isna().all()):
        return Output()
    from sojourn.models.maintained.outlook.solver import OutlookSolver  # imports numba

    operation = transition_probabilities, limit_probabilities, fit_tests
    # No risk time is sought, and the accuracy sets the number of runs.
    problem = current_problem(
        operation, component_laws, time_units, idle_wear, math.nan, Simulation(seed=seed)
    )
    if problem is None:
        return Output(findings=(outlook_findings.no_process(asked=outlook is not None),))
    settings, plant = outlook or Outlook(), lifetimes.plant
    kept = upkeep_from(upkeep, repair_laws, best_policies, duties, critical_level)
    found = units_now(sojourns, items, bool(failures[RECORD_PERIOD]["dated"].any()), plant, time_units)
    recorded = list(islice(found, limits.OUTLOOK_UNITS + 1))
    units = [unit.overridden(settings, plant) for unit in recorded[: limits.OUTLOOK_UNITS]]
    periods = settings.lengths(time_units.lifetime)
    share = 1 / len(periods) / len({(unit.state, unit.elapsed, unit.copies) for unit in units})

    @cache
    def solver_for(lasting: str | None) -> OutlookSolver:
        """`lasting` is a state that has never been seen to end."""
        own = replace(problem, shares={lasting: 1.0}, transitions=None) if lasting else problem
        return OutlookSolver(own, kept, periods)

    rows, action_rows, solved = [], [], []
    for unit in units:
        solver = solver_for(None if unit.state in problem.states else unit.state)
        arrays = solver.equipment.arrays
        unit = unit._replace(copies=tuple(copy for copy in unit.copies if copy.block in arrays.blocks))
        actions = list(actions_on(unit.copies, dict(zip(arrays.blocks, arrays.copies.tolist(), strict=True))))
        cases: dict[Copies, float] = {each.copies: share * ACTION_STEPS / len(actions) for each in actions}
        cases |= dict.fromkeys(
            (unit.copies, nothing_down(unit.copies)), share * STEPS / (1 + bool(unit.down))
        )
        chances = solver.chances(unit.state, unit.elapsed * time_units.sojourn_in_lifetime, cases)
        now = _now(unit) | {
            "down_now": solver.is_down(unit.state, unit.copies),
            "permitted": settings.permitted,
        }
        rows += [
            now | row for row in _rows(periods, chances[unit.copies], chances[nothing_down(unit.copies)])
        ]
        for action in actions:
            keys: dict[str, Any] = {
                "unit": unit.name,
                "block": action.copy.block,
                "item": unit.tag(action.copy),
            }
            keys |= {"action": action.kind, "down_now": solver.is_down(unit.state, action.copies)}
            action_rows += [
                keys | row for row in _action_rows(periods, chances[action.copies], chances[unit.copies])
            ]
        solved.append((unit, solver.equipment))
    table, action_table = OUTLOOK.frame(rows), OUTLOOK_ACTIONS.frame(action_rows)
    table["over_limit"] = (table["outage_probability"] > table["permitted"]) & (table["method"] != "bound")
    findings = [
        *outlook_findings.of_figures(table, action_table, time_units),
        *outlook_findings.of_overrides(recorded, settings),
        *outlook_findings.of_states(solved, log, time_units),
        *outlook_findings.of_repairs(solved),
        *outlook_findings.of_copies(solved, items, settings),
    ]
    metrics = {"outage_probability": table.loc[table["period"] == periods[0], "outage_probability"].max()}
    return Output.of(
        {OUTLOOK: table, OUTLOOK_ACTIONS: action_table},
        findings,
        {name: value for name, value in metrics.items() if not math.isnan(value)},
    )


def _now(unit: UnitNow) -> dict[str, Any]:
    return {
        "unit": unit.name,
        "as_of": unit.as_of,
        "state": unit.state,
        "time_in_state": unit.elapsed if unit.state else math.nan,
        "down": unit.described(unit.down),
    }


def _figures(period: float, chance: Chance) -> dict[str, Any]:
    return {
        "period": period,
        "outage_probability": chance.probability,
        "standard_error": chance.probability_error,
        "expected_downtime": chance.downtime,
        "downtime_error": chance.downtime_error,
        "method": chance.method,
    }


def _rows(periods: list[float], chances: list[Chance], whole: list[Chance]) -> Iterator[dict[str, Any]]:
    for period, chance, other in zip(periods, chances, whole, strict=True):
        yield _figures(period, chance) | {
            "nothing_down_probability": other.probability,
            "nothing_down_error": other.probability_error,
            "nothing_down_method": other.method,
        }


def _action_rows(periods: list[float], chances: list[Chance], now: list[Chance]) -> Iterator[dict[str, Any]]:
    for period, chance, other in zip(periods, chances, now, strict=True):
        bound = "bound" in (chance.method, other.method)
        yield _figures(period, chance) | {
            "change": math.nan if bound else chance.probability - other.probability
        }

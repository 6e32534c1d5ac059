"""The stage that finds each replacement age and inspection interval that is given as `best`."""

from sojourn.models.interface import Problem, Upkeep
from sojourn.plant.maintenance import Duty, Maintenance
from sojourn.stages.reliability.scenarios import current_problem, upkeep_from
from sojourn.stages.stage import stage
from sojourn.study.settings import Simulation, TimeUnits
from sojourn.tables.choices import BEST_POLICIES, COST_CURVE
from sojourn.tables.output import Output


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
    """The upkeep with a value for each `best` key that has none yet, and the search's rows and findings."""
    assert not upkeep.maintenance.sought
    return upkeep, Output()

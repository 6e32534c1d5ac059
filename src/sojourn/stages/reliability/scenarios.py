"""The problems that the models which follow the changes of state are solved for."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from sojourn.models.interface import Problem, Upkeep
from sojourn.models.transitions import Transitions
from sojourn.plant.maintenance import Duty, Maintenance, Sought
from sojourn.stages.equipment.component_laws import lifetimes_in
from sojourn.stages.equipment.repair_laws import repairs_in
from sojourn.stages.operation.process import Start, process_from
from sojourn.study.settings import Simulation, TimeUnits
from sojourn.tables.choices import BEST_POLICIES
from sojourn.tables.lifetimes import OPTIMUM
from sojourn.tables.operation import STATES
from sojourn.tables.output import Output


def current_problem(
    operation: tuple[Output, Output, Output],
    component_laws: Output,
    time_units: TimeUnits,
    idle_wear: float,
    permitted: float,
    simulation: Simulation,
) -> Problem | None:
    """`operation` is what `process_from` takes. None without equipment, or without one long-run mix."""
    lifetimes = lifetimes_in(component_laws)
    shares = operation[1][STATES].set_index("state")["limit_probability"]
    if lifetimes is None or shares.empty or shares.hasnans:
        return None
    process = process_from(*operation)
    transitions = Transitions.of(process, time_units.sojourn_in_lifetime) if process else None
    return Problem(
        lifetimes, shares.to_dict(), permitted, transitions, idle_wear, simulation.runs, simulation.seed
    )


def upkeep_from(
    maintenance: Maintenance | None,
    repair_laws: Output,
    best_policies: Output,
    duties: Mapping[str, Duty],
    level: int,
) -> Upkeep:
    """With the repair times that were learnt, and the `best` values that were found."""
    maintenance, laws = maintenance or Maintenance.without_repair(duties), repairs_in(repair_laws)
    policies = {name: replace(policy, repair=laws.get(name)) for name, policy in maintenance.policies.items()}
    found = {
        Sought(block, key): value
        for block, key, value in best_policies[BEST_POLICIES][["block", "key", "value"]].to_numpy()
    }
    return Upkeep(replace(maintenance, policies=policies).with_values(found), duties, level)


def scenarios(current: Problem, optimization: Output, start: Start) -> Iterator[tuple[str, Problem]]:
    """The current process, and each best mix that a change of durations can reach.

    A start from p_b follows the mix's own shares. Any other is the same for every mix.
    """
    yield "current", current
    for scenario, rows in optimization[OPTIMUM].groupby("scenario", sort=False):
        if rows["reachable"].all():
            best = rows.set_index("state")
            ratios = best["optimal_mean_sojourn"] / best["current_mean_sojourn"]
            factors = ratios.where(best["current_mean_sojourn"] > 0).fillna(1)[list(current.states)]
            scaled = current.transitions and current.transitions.scaled(factors.to_numpy())
            shares = best["optimal_probability"]
            if scaled and start is Start.LONG_RUN:
                scaled = replace(scaled, initial=shares[list(current.states)].to_numpy(float, copy=True))
            yield scenario, replace(current, shares=shares.to_dict(), transitions=scaled)

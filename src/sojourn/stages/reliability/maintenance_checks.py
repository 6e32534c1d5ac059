"""Maintenance keys that are valid, but seldom mean what their author meant."""

from collections.abc import Iterator

import numpy as np

from sojourn.findings import Finding, listing
from sojourn.models.maintained.equipment import Equipment
from sojourn.stages.reliability.scenarios import current_problem, upkeep_from
from sojourn.stages.run import Run
from sojourn.study import STUDY_FILE
from sojourn.tables.output import Output

_NEGLIGIBLE = 0.01


def maintenance_checks(equipment: Equipment, unit: str) -> Iterator[Finding]:
    arrays, policies, maintenance = equipment.arrays, equipment.policies, equipment.maintenance

    def blocks(chosen: np.ndarray | list[bool]) -> str:
        return listing(name for name, own in zip(arrays.blocks, chosen, strict=True) if own)

    if idle := [name for name in maintenance.crews if not any(p.crew == name and p.repair for p in policies)]:
        message = (
            f"No block that is repaired has the crew {listing(idle)}, so no repair waits for it. Give its "
            "blocks a `repair` time, and name it as their `crew`."
        )
        yield Finding("warning", "crew_without_work", message, STUDY_FILE)

    if short := [
        equipment.states[b] for b in np.flatnonzero(~arrays.states_up(equipment.running).diagonal())
    ]:
        message = (
            f"In {listing(short)} the copies that are `running` are not enough for what the state needs. "
            "The plant counts as up while enough copies work, but those beyond `running` wear as if idle. "
            "Raise it."
        )
        yield Finding("warning", "too_few_running", message, STUDY_FILE)

    hazards = (
        arrays.counts
        * (arrays.speeds * np.nan_to_num(equipment.repair_means, posinf=0)[arrays.mode_blocks])
        ** arrays.shapes
    )
    if (slow := np.bincount(arrays.mode_blocks, equipment.shares @ hazards, len(policies)) > 1).any():
        message = (
            f"A repair of {blocks(slow)} takes longer than a copy usually lasts. A bare number is in "
            f"{unit}s: if another unit was meant, write it, as in `repair: 36 h`."
        )
        yield Finding("warning", "repair_outlasts_life", message, STUDY_FILE)

    dearest = max(maintenance.outage_costs.values(), default=0)
    priced = [(p.costs.repair, mean) for p, mean in zip(policies, equipment.repair_means, strict=True)]
    shares = [dearest * mean / cost for cost, mean in priced if cost and 0 < mean < np.inf]
    if dearest and shares and max(shares) < _NEGLIGIBLE:
        message = (
            f"An outage as long as a repair costs under {_NEGLIGIBLE:.0%} of that repair, so the costs all "
            f"but ignore downtime. A bare `outage_cost` is per {unit}: if another unit was meant, write it, "
            "as in `outage_cost: 1000/h`."
        )
        yield Finding("warning", "outage_nearly_free", message, STUDY_FILE)

    stopped = np.array([policy.replace_takes > 0 for policy in policies], bool)
    if (in_step := stopped & (arrays.copies > 1) & ~equipment.on_standby).any():
        message = (
            f"The copies of {blocks(in_step)} start new together, so they first reach `replace.age` "
            "together, and may stop the plant then. That shortens the time to the first outage. In the "
            "long run, failures have put them out of step. Planners who stagger replacements will do "
            "better than both."
        )
        yield Finding("info", "replaced_together", message)


def checks_without_solving(run: Run) -> Iterator[Finding]:
    """Those that `maintained` would make. None of them rests on the value of a `best` key."""
    study = run.study
    if study.upkeep is None:
        return
    problem = current_problem(
        (run.output("transition_probabilities"), run.output("limit_probabilities"), run.output("fit_tests")),
        run.output("component_laws"),
        study.time_units,
        study.idle_wear,
        study.permitted,
        study.simulation,
    )
    if problem is not None:
        given = study.upkeep.with_values(dict.fromkeys(study.upkeep.sought, np.inf))
        upkeep = upkeep_from(given, run.output("repair_laws"), Output(), study.duties, study.critical_level)
        yield from maintenance_checks(Equipment.of(problem, upkeep), study.time_units.lifetime)

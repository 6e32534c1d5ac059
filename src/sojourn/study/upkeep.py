"""Resolves a study's maintenance keys for each block of its plant, or says which one is wrong."""

import math
from collections.abc import Mapping

from sojourn.distributions.families import law_from
from sojourn.findings import listing, suggestion
from sojourn.plant.equipment import Plant
from sojourn.plant.maintenance import INSPECT_EVERY, REPLACE_AGE, Costs, Duty, Maintenance, Policy, Sought
from sojourn.study.components import ComponentSpec
from sojourn.study.equipment import BlockSpec, StateSpec
from sojourn.study.maintenance import MaintenanceSpec
from sojourn.study.repair_times import GivenRepair
from sojourn.study.section import Misplaced

POOL = "all blocks"  # the name of the crew in `crews: 1`


def duties_of(plant: Plant, blocks: Mapping[str, BlockSpec], idle_wear: float) -> dict[str, Duty]:
    """A block runs where the state needs it, and in any state that its `running` names."""
    needed = {state: plant.under(gate) for state, gate in plant.needs.items()}
    duties = {}
    for name, block in plant.blocks.items():
        spec = blocks[block.origin or name]
        usual = spec.running if isinstance(spec.running, int) else block.copies
        running = {state: usual * (name in used) for state, used in needed.items()}
        running |= spec.running if isinstance(spec.running, dict) else {}
        duties[name] = Duty(running, idle_wear if spec.idle_wear is None else spec.idle_wear)
    return duties


def maintenance_of(
    plant: Plant,
    blocks: Mapping[str, BlockSpec],
    states: Mapping[str, StateSpec],
    common: MaintenanceSpec | None,
    components: Mapping[str, ComponentSpec],
) -> Maintenance | None:
    outage = {name: state.outage_cost for name, state in states.items() if state.outage_cost is not None}
    shortfall = {name: cost for name, state in states.items() if (cost := state.shortfall_cost) is not None}
    if not (
        common or outage or shortfall or any(each.policy_keys or each.capacity for each in blocks.values())
    ):
        return None
    for name in shortfall:
        if not plant.supplies(plant.needs[name]):
            message = "this state needs no `supply`, alone or in series. Add one, or use `outage_cost`."
            raise Misplaced(message, "states", name, "shortfall_cost")
    common = common or MaintenanceSpec()
    by_origin = {name: _policy(name, spec, common, components) for name, spec in blocks.items() if spec.parts}
    ranks = {name: rank for rank, name in enumerate(blocks)}
    origins = plant.origins
    policies = {
        name: by_origin[origins[name]] for name in sorted(origins, key=lambda name: ranks[origins[name]])
    }
    crews = {POOL: common.crews} if isinstance(common.crews, int) else common.crews or {}
    maintenance = Maintenance(policies, crews, outage, shortfall)
    for block, key in maintenance.sought:
        if fault := _why_no_best(maintenance, origins, key):
            raise Misplaced(f"{fault}, or give a time in place of `best`.", "blocks", block, *key.split("."))
    return maintenance


def _why_no_best(maintenance: Maintenance, origins: Mapping[str, str], key: str) -> str:
    policies = maintenance.policies
    if lost := {
        origins[name]: None for name, own in policies.items() if not (own.repair or own.learn_repair)
    }:
        return (
            f"`best` is the least cost in the long run, which needs every block to be repaired. Give "
            f"{listing(lost)} a `repair` time"
        )
    losses = any([*maintenance.outage_costs.values(), *maintenance.shortfall_costs.values()])
    if key == INSPECT_EVERY and not losses:
        return (
            "`best` is the least cost, and while downtime is free it is cheapest never to inspect. Give the "
            "states an `outage_cost` and this block `costs: {inspect: ...}`"
        )
    if not (losses or any(own.costs.repair for own in policies.values())):
        return (
            "`best` is the least cost, and here a failure costs nothing. Give this block "
            "`costs: {repair: ..., replace: ...}` and the states any `outage_cost`"
        )
    return ""


def _policy(
    name: str, spec: BlockSpec, common: MaintenanceSpec, components: Mapping[str, ComponentSpec]
) -> Policy:
    if spec.common_cause and all(components[part].ages for part in spec.parts or ()):
        message = "this is a share of a constant rate, and the block has only Weibull parts. Remove it."
        raise Misplaced(message, "blocks", name, "common_cause")
    repair = common.repair if spec.repair is None else spec.repair
    given = repair if isinstance(repair, GivenRepair) else None
    every, age = spec.inspect.every if spec.inspect else 0.0, spec.replace.age if spec.replace else math.inf
    return Policy(
        repair=law_from(given.spec) if given else None,
        repair_error_factor=given.error_factor if given else None,
        own_repair=spec.repair is not None,
        learn_repair=repair == "learn",
        crew=_crew(name, spec.crew, common),
        repair_in=spec.repair_in,
        common_cause=spec.common_cause or 0.0,
        inspect_every=0.0 if every == "best" else every,
        replace_age=math.inf if age == "best" else age,
        replace_takes=spec.replace.takes if spec.replace else 0.0,
        costs=Costs(**spec.costs.model_dump()) if spec.costs else Costs(),
        sought=tuple(
            Sought(name, key) for key, own in ((REPLACE_AGE, age), (INSPECT_EVERY, every)) if own == "best"
        ),
    )


def _crew(block: str, crew: str | None, common: MaintenanceSpec) -> str | None:
    named = common.crews if isinstance(common.crews, dict) else {}
    if crew is None or crew in named:
        return POOL if isinstance(common.crews, int) else crew
    remedy = suggestion(crew, named) if named else f"Write `maintenance: {{crews: {{{crew}: 1}}}}`."
    raise Misplaced(f"'{crew}' is not under `maintenance.crews`. {remedy}", "blocks", block, "crew")

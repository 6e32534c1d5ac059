"""Entries that are valid, but seldom mean what their author meant. Each warning is a code and a message."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from sojourn.findings import listing
from sojourn.study.components import ComponentSpec
from sojourn.study.equipment import BlockSpec
from sojourn.study.schema import Study
from sojourn.study.what_if.merging import FIGURES, inner
from sojourn.study.what_if.usage import usage

Warnings = Iterator[tuple[str, str]]


def traps(entry: dict[str, Any], study: Study, changed: Study) -> Warnings:
    unused = list(_unused(entry, study, changed))
    if not unused and _as_solved(study) == _as_solved(changed):
        yield "what_if_changes_nothing", "this changes nothing in the plant. Check its values, or remove it."
    yield from unused
    for name, written in inner(entry, "components").items():
        if name in study.components and name in changed.components:
            yield from _component(name, written, study.components[name], changed.components[name])
    in_series = usage(changed).in_series
    for name, written in inner(entry, "blocks").items():
        if name in study.blocks and name in changed.blocks:
            old, new = study.blocks[name], changed.blocks[name]
            yield from _build(name, written, old, new, name in in_series)
            yield from _policy(name, old, new, changed)
    yield from _crews(entry, study, changed)


def _as_solved(study: Study) -> str:
    upkeep = study.upkeep
    if upkeep:
        policies = {
            name: replace(policy, own_repair=True, repair_error_factor=None)
            for name, policy in upkeep.policies.items()
        }
        upkeep = replace(upkeep, policies=policies)
    return repr((study.plant, upkeep, study.duties, study.equipment_names.learnt))


def _unused(entry: dict[str, Any], study: Study, changed: Study) -> Warnings:
    before, used = usage(study), usage(changed)
    if idle := [name for name in inner(entry, "blocks") if name in changed.blocks.keys() - used.blocks]:
        yield "what_if_unused", f"no state needs {listing(idle)}, so that change does nothing. See `needs`."
    unfitted = changed.components.keys() - used.components
    if spare := [name for name in inner(entry, "components") if name in unfitted]:
        message = f"no needed block has {listing(spare)}, so that change does nothing. See `parts`."
        yield "what_if_unused", message
    if lost := [name for name in changed.blocks if name in before.blocks - used.blocks and name not in idle]:
        yield (
            "what_if_block_dropped",
            f"no state needs {listing(lost)} any more, so it is left out with its failures and costs. A list "
            "replaces the study's whole list. Name it again, or confirm with `null` under `blocks`.",
        )
    policies = changed.upkeep.policies.values() if changed.upkeep else ()
    if inner(entry, "maintenance").get("repair") is not None and all(each.own_repair for each in policies):
        message = "no block uses `maintenance.repair`, as each has its own `repair`. Change those instead."
        yield "what_if_unused", message


def _component(name: str, written: Any, old: ComponentSpec, new: ComponentSpec) -> Warnings:
    stay = [state for state in new.in_state if state not in inner(written, "in_state")]
    if stay and (old.lives, old.learn) != (new.lives, new.learn) and inner(written).keys() & FIGURES:
        yield (
            "what_if_in_state_stays",
            f"'{name}' gets a new usual figure, but in {listing(stay)} the study's `in_state` figure stays. "
            "Give that too, or remove it with `in_state: null`.",
        )
    if old.learn == "rate_by_state" and not new.learn and not new.in_state:
        yield (
            "what_if_learnt_law_replaced",
            f"'{name}' gets one figure for all states, in place of the rates that were learnt for each. Add "
            "`in_state` where it wears faster or slower; `component_laws` has the learnt rates.",
        )
    if old.learn == "weibull" and not new.learn and new.weibull is None:
        yield (
            "what_if_learnt_law_replaced",
            f"'{name}' gets a constant rate in place of its learnt Weibull law, so it no longer ages. Give a "
            "`weibull` to keep that; `component_laws` has the learnt shape.",
        )


def _build(name: str, written: Any, old: BlockSpec, new: BlockSpec, in_series: bool) -> Warnings:
    if new.copies > old.copies and in_series:
        yield (
            "what_if_copy_in_series",
            f"'{name}' is needed alone or in `series`, which takes all {new.copies} copies, so a further one "
            f"is no spare there. For a spare, need {{at_least: {old.copies}, of: [{name}]}}.",
        )
    parts = inner(written, "parts")
    if parts and old.parts and parts.keys().isdisjoint(old.parts):
        yield (
            "what_if_part_added",
            f"'{name}' gets {listing(parts)} on top of {listing(old.parts)}. If one of those goes, give it "
            "`null`. If all stay, list them too.",
        )


def _policy(name: str, old: BlockSpec, new: BlockSpec, changed: Study) -> Warnings:
    if isinstance(old.running, int) and isinstance(new.running, dict):
        others = [state for state in changed.states if state not in new.running]
        if others and old.running < new.copies:
            yield (
                "what_if_running_replaced",
                f"`running` of '{name}' is no longer {old.running} in {listing(others)}: all copies run "
                "where they are needed. Give a number for each state.",
            )
    if new.inspect and not old.inspect:
        yield (
            "what_if_failures_hidden",
            f"with `inspect`, a failure of '{name}' stays hidden until the next inspection, whereas the "
            "study sees it at once. To compare intervals, give the study today's `inspect`.",
        )
    costed = new.costs.model_fields_set if new.costs else set()
    for key in ("replace", "inspect") if changed.upkeep and changed.upkeep.has_costs else ():
        if getattr(new, key) and not getattr(old, key) and key not in costed:
            yield "what_if_cost_left_out", f"`{key}` of '{name}' costs nothing. Give it `costs.{key}`."


def _crews(entry: dict[str, Any], study: Study, changed: Study) -> Warnings:
    """One pool serves every block, and named crews only those that name them."""
    if not (study.upkeep and study.upkeep.crews and changed.upkeep and changed.upkeep.crews):
        return
    before, after = _waiting(study), _waiting(changed)
    moved = [
        name
        for name, waits in after.items()
        if waits != before.get(name, waits) and "crew" not in inner(entry, "blocks", name)
    ]
    if joined := [name for name in moved if after[name]]:
        yield (
            "what_if_crews_differ",
            f"a number of `crews` is one pool for all blocks, so {listing(joined)} may now wait too. To keep "
            "that from happening, give each crew by its name.",
        )
    if freed := [name for name in moved if not after[name]]:
        yield (
            "what_if_crews_differ",
            f"no crew is left for {listing(freed)}, so its repairs never wait. Give it a `crew`.",
        )


def _waiting(study: Study) -> dict[str, bool]:
    """For each block that is repaired, whether it has a crew."""
    policies, origins = study.upkeep.policies if study.upkeep else {}, study.block_origins
    return {origins[name]: bool(own.crew) for name, own in policies.items() if own.repair or own.learn_repair}

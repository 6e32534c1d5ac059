"""What an entry may not do, beyond what a study may not. Each check raises `Misplaced`."""

from collections.abc import Collection, Iterable
from typing import Any

from sojourn.findings import suggestion
from sojourn.study.components import ComponentSpec
from sojourn.study.schema import Study
from sojourn.study.section import Misplaced, Place, as_list
from sojourn.study.what_if.entry import KEYS, STATE_KEYS
from sojourn.study.what_if.merging import FIGURES, STRUCTURES, inner
from sojourn.study.what_if.usage import usage

_FORMS = {key for form in STRUCTURES for key in form}
_NO_RECORDS = "an entry cannot learn anything new, as the records are of the plant as it is."


def check_written(entry: Any, study: Study) -> None:
    """Before the merge, after which these would go unseen or be blamed on something else."""
    if not isinstance(entry, dict):
        raise Misplaced("this takes the keys to change, as in {blocks: {pump: {copies: 4}}}.")
    if study.plant is None:
        raise Misplaced("there is no equipment to change. Add `components`, `blocks` and `states`.")
    _require_among(entry, KEYS, "an entry changes only the equipment and its maintenance.")
    if "states" in entry and entry["states"] is None:
        raise Misplaced("an entry keeps the study's states. Name one to change, or leave this out.", "states")
    states = inner(entry, "states")
    _require_among(states, study.states, "an entry keeps the operation, so it cannot add a state.", "states")
    for name, state in states.items():
        if state is None:
            message = "an entry keeps the operation, so it cannot remove a state. Try `needs: nothing`."
            raise Misplaced(message, "states", name)
        _require_among(inner(state), STATE_KEYS, "only needs and costs can change.", "states", name)
    for name, block in inner(entry, "blocks").items():
        if name not in study.blocks and isinstance(block, dict) and block.keys().isdisjoint(_FORMS):
            remedy = f"{suggestion(name, study.blocks)} A new block needs `parts` or a structure."
            raise Misplaced(f"the study has no such block. {remedy}", "blocks", name)
    for name, component in inner(entry, "components").items():
        _check_component(name, inner(component), study)
        wears = {("in_state", state): wear for state, wear in inner(component, "in_state").items()}
        for place, wear in [((), component), *wears.items()]:
            _require_levels(wear, study.plant.levels, ("components", name, *place))


def check_merged(study: Study, changed: Study) -> None:
    if changed.plant is None:
        raise Misplaced("this leaves no equipment. Keep a block that some state needs.")
    learnt = _learnt_repairs(study)
    for name in (name for name in _learnt_repairs(changed) if name not in learnt):
        message = f"the study learns no repair time for '{name}', and {_NO_RECORDS} Give it a `repair` time."
        place = ("maintenance",) if changed.blocks[name].repair is None else ("blocks", name)
        raise Misplaced(message, *place, "repair")
    used = usage(changed)
    for name in (name for name in changed.blocks if name not in {*study.blocks, *used.blocks}):
        remedy = f"Name it under `needs`. Or, for an old one: {suggestion(name, study.blocks)}"
        raise Misplaced(f"this block is new, and no state needs it. {remedy}", "blocks", name)
    for name in (name for name in changed.components if name not in {*study.components, *used.components}):
        remedy = f"Name it in a block's `parts`. Or, for an old one: {suggestion(name, study.components)}"
        raise Misplaced(f"this component is new, and no needed block has it. {remedy}", "components", name)
    staffed = {*_crews(study), *(block.crew for block in changed.blocks.values())}
    for name in (name for name in _crews(changed) if name not in staffed):
        remedy = (
            f"Or, for an old one: {suggestion(name, _crews(study))}"
            if _crews(study)
            else "Or write a number, like `crews: 2`, for one pool that serves all blocks."
        )
        message = f"this crew is new, and no block has it. Give its blocks `crew: {name}`. {remedy}"
        raise Misplaced(message, "maintenance", "crews", name)


def _require_among(keys: Iterable[str], known: Collection[str], cause: str, *place: str) -> None:
    for key in keys:
        if key not in known:
            raise Misplaced(f"{cause} {suggestion(key, known)}", *place, key)


def _check_component(name: str, written: dict[str, Any], study: Study) -> None:
    if written.get("learn") is not None:
        message = f"{_NO_RECORDS} Remove this, and give a figure if the law is to change."
        raise Misplaced(message, "components", name, "learn")
    if not written or "learn" in written or any(written.get(key) is not None for key in FIGURES):
        return
    if name not in study.components:
        remedy = f"{suggestion(name, study.components)} A new one needs a `rate`, `mean` or `weibull`."
        raise Misplaced(f"the study has no such component. {remedy}", "components", name)
    if study.components[name].learn and written.keys() <= ComponentSpec.model_fields.keys():
        raise Misplaced(
            "its law is learnt, and can only be replaced whole. Give it a `rate`, `mean` or `weibull` too.",
            *("components", name, next(iter(written))),
        )


def _require_levels(wear: Any, levels: int, place: Place) -> None:
    figures = {key: inner(wear).get(key) for key in FIGURES} | {
        "weibull": inner(wear, "weibull").get("scale")
    }
    for key, figure in figures.items():
        if figure is not None and len(as_list(figure)) != levels:
            message = f"this has {len(as_list(figure))} value(s), but the study has {levels} level(s)."
            raise Misplaced(f"{message} Give one for each, level 1 first.", *place, key)


def _learnt_repairs(study: Study) -> list[str]:
    policies, origins = study.upkeep.policies if study.upkeep else {}, study.block_origins
    return [origins[name] for name, policy in policies.items() if policy.learn_repair]


def _crews(study: Study) -> dict[str, int]:
    """The named ones."""
    return inner(study.maintenance and study.maintenance.crews)

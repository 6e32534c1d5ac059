"""What the event loop knows of the plant, and what it keeps track of, as arrays of records.

Two things are dressed as something else, so that the loop has fewer cases:
- Replacement at an age A is one more failure mode, a Weibull law of scale A and infinite shape.
- A common cause is one more block, of one copy, whose failure `strikes` the real block.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sojourn.distributions.families import with_mean
from sojourn.distributions.quadrature import Panels
from sojourn.models.maintained.equipment import NO_CREW, Equipment
from sojourn.models.switching.simulation.alias_table import AliasTable, alias_table, uniforms_of
from sojourn.models.switching.simulation.event_loop import Structure
from sojourn.models.switching.simulation.simulator import structure_of
from sojourn.models.transitions import Transitions

NONE = 2**32 - 1
WORKING, HIDDEN, IN_REPAIR, IN_REPLACEMENT = range(4)


def _record(integers: str, numbers: str = "", counters: str = "") -> np.dtype:
    kinds = {np.float64: numbers, np.uint64: counters, np.uint32: integers}
    return np.dtype([(name, kind) for kind, names in kinds.items() for name in names.split()], align=True)


# A crew is a chain of blocks by priority, from `crew` through `next_in_crew`. `queued` copies have failures
# that are known, and the first `served` of them are being repaired.
BLOCK = _record(
    "first_copy copies first_mode modes strikes standby crew next_in_crew crew_size law steps queued served",
    "idle_wear repair_mean inspect_every last_inspected replace_takes",
)
# A block in a state. It wears alike in states with the same `wear`.
SETTING = _record("running repairable wear")
# A failure mode in a state, whose cumulative hazard is (speed * t) ** shape / per_part.
MODE = _record("", "per_part speed shape")
# `place` is among the absent copies, `planned` tells that its next event is a replacement, `since` is when
# its clocks were last read or it went down, and `work` is the repair time that is left.
COPY = _record("block first_clock status place planned", "pace since work", "random")
# A failure mode of one copy. It strikes when `age`, which grows at `speed`, reaches `limit`.
CLOCK = _record("", "age limit speed shape")
TALLY = _record("", "downtime outages repairs replacements absence")
STATE_TALLY = _record("", "at_change shortfall")
# `reached` is the least capacity that meets the supply, at which its gate has no spare weight.
SUPPLY = _record("gate", "supply step reached")
# A copy of a plant that is not new. `row` is that of its age in `Outset.times`, or of its work left if it is
# down. It runs for the share `pace` of the time. Since the last inspection, made once in `every`, it may have
# failed unseen, but not in more running time than `unseen`.
USED = _record("row", "pace every unseen")


class Outset(NamedTuple):
    """How a history begins. With no `copies`, as new."""

    copies: np.ndarray
    down: np.ndarray  # the copies that are down, in the order in which they failed
    times: np.ndarray  # (rows, equally likely values)
    modes: np.ndarray  # (modes,): how each has worn so far, for a unit of running time
    longest_interval: float  # between inspections


NEW = Outset(np.zeros(0, USED), np.zeros(0, np.uint32), np.zeros((0, 0)), np.zeros(0, MODE), 0.0)


class Layout(NamedTuple):
    """The part that does not change. `blocks` and `copies` are copied for each thread's use."""

    blocks: np.ndarray
    copies: np.ndarray
    settings: np.ndarray  # (states, blocks)
    modes: np.ndarray  # (states, modes)
    kinds: np.ndarray  # (states,): alike where all their settings are
    supplies: np.ndarray
    supply_offsets: np.ndarray  # (states + 1,): where each state's begin
    structure: Structure
    sojourns: AliasTable
    repairs: AliasTable  # with a "state" for each law, stretched to a mean of 1


class Condition(NamedTuple):
    """The part that changes during a history."""

    blocks: np.ndarray
    copies: np.ndarray
    clocks: np.ndarray
    queue: np.ndarray  # (copies,): each block's queued copies, in order of arrival, from its `first_copy`
    absent: np.ndarray  # (copies + 1,): the copies that are down, and in the last place their number
    spares: np.ndarray  # (gates,): the weight that each can still lose
    stack: np.ndarray
    # A tournament tree: each node has the earliest event under it and its copy. The leaves are the copies.
    due: np.ndarray
    who: np.ndarray

    @classmethod
    def of(cls, layout: Layout) -> "Condition":
        copies, leaves = len(layout.copies), 1 << max(len(layout.copies) - 1, 1).bit_length()
        clocks = np.zeros(layout.blocks["copies"] @ layout.blocks["modes"], CLOCK)
        lists = np.zeros(copies, np.uint32), np.zeros(copies + 1, np.uint32)
        gates = layout.structure.spares.copy(), layout.structure.spares.copy()
        tree = np.full(2 * leaves, np.inf), np.arange(2 * leaves, dtype=np.uint32) % leaves
        return cls(layout.blocks.copy(), layout.copies.copy(), clocks, *lists, *gates, *tree)


def layout_of(equipment: Equipment) -> Layout:
    real, states = len(equipment.policies), len(equipment.states)
    shocked = [block for block, policy in enumerate(equipment.policies) if policy.common_cause]
    by_block = [_own_modes(equipment, block) for block in range(real)] + [
        _shock(equipment, b) for b in shocked
    ]
    laws, repairs = _repair_laws(equipment)
    blocks = np.zeros(len(by_block), BLOCK)
    blocks["copies"], blocks["modes"] = 1, [modes.shape[1] for modes in by_block]
    blocks["strikes"], blocks["crew"], blocks["next_in_crew"] = [NONE] * real + shocked, NONE, NONE
    _fill(blocks[:real], copies=equipment.arrays.copies, standby=equipment.on_standby, law=laws)
    _fill(blocks[:real], idle_wear=equipment.idle_wear, repair_mean=equipment.repair_means)
    for key in ("inspect_every", "replace_takes"):
        blocks[key][:real] = [getattr(policy, key) for policy in equipment.policies]
    _fill(blocks, first_copy=_firsts(blocks["copies"]), first_mode=_firsts(blocks["modes"]))
    _link_crews(equipment, blocks)
    # An event is one step, and more where it has many copies, modes or gates to look through.
    blocks["steps"] += 1 + (blocks["standby"] * blocks["copies"] + blocks["modes"]) // 4
    blocks["steps"][:real] += np.diff(equipment.arrays.membership.indptr)[:real].astype(np.uint32) // 16

    copies = np.zeros(blocks["copies"].sum(), COPY)
    copies["block"] = np.repeat(np.arange(len(blocks)), blocks["copies"])
    copies["first_clock"] = _firsts(blocks["modes"][copies["block"]])

    settings = np.zeros((states, len(blocks)), SETTING)
    _fill(
        settings[:, :real], running=equipment.running * equipment.on_standby, repairable=equipment.repairable
    )
    for block, modes in enumerate(by_block):
        wear = np.column_stack([modes["speed"], modes["shape"], settings["running"][:, block]])
        settings["wear"][:, block] = _kinds(wear)
    kinds = _kinds(np.hstack([settings["wear"], settings["repairable"]]))

    supplies = [
        (gate.supply, gate.step, gate.step * gate.at_least, number)
        for own in equipment.supplies
        for number, gate in own.items()
    ]
    return Layout(
        blocks,
        copies,
        settings,
        np.hstack([np.zeros((states, 0), MODE), *by_block]),
        kinds,
        np.array(supplies, SUPPLY),
        np.cumsum([0, *map(len, equipment.supplies)]),
        structure_of(equipment.arrays),
        alias_table(equipment.transitions, uniforms_of(equipment.transitions)),
        repairs,
    )


def _own_modes(equipment: Equipment, block: int) -> np.ndarray:
    """(states, the block's modes). Unless some copies stand by, the speeds allow for idleness already."""
    arrays, policy = equipment.arrays, equipment.policies[block]
    own, replaced = np.flatnonzero(arrays.mode_blocks == block), math.isfinite(policy.replace_age)
    modes = np.zeros((len(equipment.states), len(own) + replaced), MODE)
    _fill(modes, per_part=1, speed=1 / policy.replace_age, shape=math.inf)
    speeds = arrays.speeds[:, own] * (1 - policy.common_cause * equipment.constant_modes[own])
    _fill(modes[:, : len(own)], per_part=1 / arrays.counts[own], speed=speeds, shape=arrays.shapes[:, own])
    if not equipment.on_standby[block]:
        modes["speed"] *= equipment.mean_paces[:, [block]]
    return modes


def _shock(equipment: Equipment, block: int) -> np.ndarray:
    arrays, modes = equipment.arrays, np.zeros((len(equipment.states), 1), MODE)
    rates = arrays.speeds[:, (arrays.mode_blocks == block) & equipment.constant_modes].sum(axis=1)
    paces = np.where(equipment.running[:, block] > 0, 1, equipment.idle_wear[block])
    _fill(modes[:, 0], per_part=1, speed=equipment.policies[block].common_cause * rates * paces, shape=1)
    return modes


def _link_crews(equipment: Equipment, blocks: np.ndarray) -> None:
    """A block that waits only for the right state gets a crew of its own, with a place for every copy."""
    numbers, sizes = equipment.crews
    crews = [(np.flatnonzero(numbers == crew), sizes[crew]) for crew in set(numbers) - {NO_CREW}]
    waits = (numbers == NO_CREW) & equipment.repairable.any(axis=0) & ~equipment.repairable.all(axis=0)
    crews += [(np.array([block]), blocks["copies"][block]) for block in np.flatnonzero(waits)]
    for members, size in crews:
        blocks["crew"][members], blocks["crew_size"][members] = members[0], size
        blocks["next_in_crew"][members[:-1]], blocks["steps"][members] = members[1:], len(members) // 8


def _repair_laws(equipment: Equipment) -> tuple[list[int], AliasTable]:
    """Each block's law by number, and the table. Laws that differ only in scale are one."""
    numbers: dict[str, int] = {}
    laws, panels = [], list[Panels]()
    for policy in equipment.policies:
        law = with_mean(policy.repair or equipment.transitions.laws[0].law, 1.0)
        values = np.hstack(list(law.parameters().values()))
        laws.append(numbers.setdefault(f"{law.name} {[f'{value:.10g}' for value in values]}", len(numbers)))
        if len(panels) < len(numbers):
            panels.append(Panels.of(law))
    panels, ones = panels or [equipment.transitions.laws[0]], np.ones(len(panels) or 1)
    sources = np.arange(len(ones))
    draws = Transitions(tuple(map(str, sources)), ones, sources, 0 * sources, ones, tuple(panels), ones)
    return laws, alias_table(draws, uniforms_of(draws))


def _fill(records: np.ndarray, **fields: Any) -> None:
    for name, values in fields.items():
        records[name] = values


def _firsts(sizes: np.ndarray) -> np.ndarray:
    return np.cumsum(sizes) - sizes


def _kinds(rows: np.ndarray) -> np.ndarray:
    """A number for each row, which equal rows share."""
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in rows], np.int64)

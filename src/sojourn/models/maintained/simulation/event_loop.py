"""The compiled discrete-event simulation of a maintained plant's histories."""

from typing import NamedTuple

import numpy as np
from numpy import int64, uint64

from sojourn.models.maintained.simulation.events import (
    assign,
    dispatch,
    draw_life,
    fail,
    order_repair,
    put_back,
    restore,
    start_life,
    start_replacement,
    take_out,
)
from sojourn.models.maintained.simulation.records import HIDDEN, NONE, WORKING, Condition, Layout, Outset
from sojourn.models.maintained.simulation.starting import start
from sojourn.models.switching.compiled import inlined
from sojourn.models.switching.simulation.draws import GAMMA, drawn, mix, uniform
from sojourn.models.switching.simulation.event_loop import CUT_OFF, UNFINISHED


class Plan(NamedTuple):
    key: np.uint64  # from the seed
    warm_up: float  # nothing is counted before this time
    until: float
    to_first_outage: bool
    max_steps: int  # for one history, once it is set up


class Results(NamedTuple):
    """The tallies have a first axis for the warm-up and the time after it, and are summed over histories."""

    by_block: np.ndarray  # (2, states, blocks)
    by_state: np.ndarray  # (2, states)
    times: np.ndarray  # (histories,): when each ended
    endings: np.ndarray  # (histories,): the state of its first outage, `CUT_OFF` or `UNFINISHED`
    downtimes: np.ndarray  # (histories,): each one's in all, or NaN if it had no outage


@inlined
def simulate(
    plan: Plan, layout: Layout, outset: Outset, now: Condition, first_history: int, results: Results
) -> int:
    """Fill in the results, up to any unfinished history. Returns the steps."""
    total, one_state = 0, len(layout.kinds) == 1
    for history in range(len(results.times)):
        # A history's numbers depend on the seed and its own number alone.
        seed = mix(plan.key + uint64(first_history + history) * GAMMA)
        path_random, blame_random = mix(seed), mix(seed - GAMMA)
        state = start(layout, outset, now, seed, uniform(mix(path_random)))
        time, change, outcome, steps = 0.0, np.inf, uint64(0), 0
        ending, down, pause = UNFINISHED, False, plan.warm_up
        stopped, downtime = False, 0.0
        counted, by_block, by_state = False, results.by_block[0], results.by_state[0]
        if not one_state:
            path_random += GAMMA
            outcome, change = drawn(layout.sojourns, state, path_random)
        root = uint64(layout.structure.roots[state])
        while steps < plan.max_steps:
            due, before = now.due[1], time
            time = min(due, min(change, pause))
            if down and time > before:
                blame_random += GAMMA
                downtime += time - before
                by_block[state, _blamed(layout, now, root, blame_random)].downtime += time - before
                by_state[state].shortfall += _missing(layout, now, state) * (time - before)
                steps += now.absent[-1]
            if time == pause:
                if counted:
                    ending = CUT_OFF
                    break
                counted, by_block, by_state, pause = (
                    True,
                    results.by_block[1],
                    results.by_state[1],
                    plan.until,
                )
            elif due <= change:
                block = _copy_event(layout, now, now.who[1], state, time, by_block)
                steps += now.blocks[block].steps + (now.blocks[block].queued >> 4)
                if not down and now.spares[root] < 0:
                    by_block[state, block].outages += 1
            else:
                left, state = state, uint64(layout.sojourns.targets[outcome])
                steps += _change_state(layout, now, left, state, time)
                path_random += GAMMA
                outcome, length = drawn(layout.sojourns, state, path_random)
                change, root = time + length, uint64(layout.structure.roots[state])
                by_state[state].at_change += not down and now.spares[root] < 0
            down = now.spares[root] < 0
            stopped |= down
            if down and plan.to_first_outage:
                ending = int(int64(state))
                break
        results.times[history], results.endings[history] = time, ending
        results.downtimes[history] = downtime if stopped else np.nan
        total += steps + len(now.copies) + len(now.spares) // 8
        if ending == UNFINISHED:
            break
    return total


@inlined
def _copy_event(layout: Layout, now: Condition, copy: int, state: int, time: float, tally: np.ndarray) -> int:
    """Returns the real block that it befell."""
    own = now.copies[copy]
    number, block = own.block, now.blocks[own.block]
    if own.status == HIDDEN:
        order_repair(layout, now, copy, state, time)
    elif own.status != WORKING:
        tally[state, number].absence += time - own.since
        restore(layout, now, copy, state, time)
    elif own.planned:
        tally[state, number].replacements += 1
        draw_life(layout, now, copy, state)
        if block.replace_takes:
            start_replacement(layout, now, copy, time)
        else:
            start_life(layout, now, copy, state, time)
    elif block.strikes == NONE:
        tally[state, number].repairs += 1
        fail(layout, now, copy, state, time)
    else:
        draw_life(layout, now, copy, state)
        start_life(layout, now, copy, state, time)
        number, block = block.strikes, now.blocks[block.strikes]
        for each in range(block.first_copy, block.first_copy + block.copies):
            if now.copies[each].status == WORKING:
                tally[state, number].repairs += 1
                fail(layout, now, each, state, time)
    if block.standby:
        assign(layout, now, number, state, time, False)
    return number


@inlined
def _change_state(layout: Layout, now: Condition, old: int, new: int, time: float) -> int:
    """Returns the steps."""
    if layout.kinds[old] == layout.kinds[new]:
        return 1
    steps = 1 + len(now.blocks) // 16
    for number in range(len(now.blocks)):
        before, after = layout.settings[old, number], layout.settings[new, number]
        block = now.blocks[number]
        if before.wear != after.wear:
            assign(layout, now, number, new, time, True)
            steps += (1 + block.copies * block.modes) // 2
        if before.repairable != after.repairable:
            dispatch(layout, now, block.crew, new, time)
    return steps


@inlined
def _blamed(layout: Layout, now: Condition, root: int, random: uint64) -> int:
    """One draw of the Shapley value: the block that brings the plant up, as copies return in random order."""
    absent, copy = now.absent[-1], now.absent[0]
    if absent > 1:
        while now.spares[root] < 0:
            random = mix(random)
            copy = now.absent[int64(uniform(random) * now.absent[-1])]
            put_back(layout, now, copy)
        while now.absent[-1] < absent:
            take_out(layout, now, now.absent[now.absent[-1]])
    return now.copies[copy].block


@inlined
def _missing(layout: Layout, now: Condition, state: int) -> float:
    """The supply that a plant which is down lacks: all of it, if anything else that it needs is down."""
    missing, wanted, others_down = 0.0, 0.0, -now.spares[layout.structure.roots[state]]
    for number in range(layout.supply_offsets[state], layout.supply_offsets[state + uint64(1)]):
        own = layout.supplies[number]
        wanted += own.supply
        if now.spares[own.gate] < 0:
            missing += own.supply - (own.reached + own.step * now.spares[own.gate])
            others_down -= 1
    return wanted if others_down else missing

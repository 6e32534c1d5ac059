"""How a history begins: as new, or with copies that have aged or are down.

A mode that has lasted to the cumulative hazard H strikes at H + E, with E the variate that a new one draws.
"""

import numpy as np
from numpy import int64, uint64

from sojourn.models.maintained.simulation.events import (
    assign,
    draw_life,
    order_repair,
    schedule,
    start_life,
    take_out,
)
from sojourn.models.maintained.simulation.records import WORKING, Condition, Layout, Outset
from sojourn.models.switching.compiled import inlined
from sojourn.models.switching.simulation.draws import GAMMA, mix, uniform

_CYCLES = 2.0**20  # of the longest inspection interval, over which all the others are in every phase alike


@inlined
def start(layout: Layout, outset: Outset, now: Condition, seed: uint64, luck: float) -> uint64:
    """Returns the first state."""
    state, used = uint64(0), len(outset.copies) > 0
    for cumulative in layout.sojourns.initial:
        state += uint64(cumulative <= luck)
    for gate in range(len(now.spares)):
        now.spares[gate] = layout.structure.spares[gate]
    now.absent[-1] = 0
    calendar = uniform(mix(~seed)) * _CYCLES * outset.longest_interval
    for number in range(len(now.blocks)):
        block = now.blocks[number]
        block.queued = block.served = 0
        if used and outset.copies[block.first_copy].every:
            block.last_inspected = -(calendar % outset.copies[block.first_copy].every)
        for place in range(block.copies):
            copy = block.first_copy + place
            now.copies[copy].random = mix(mix(seed + uint64(number + 1) * GAMMA) + uint64(place))
            draw_life(layout, now, copy, state)
            if used:
                _wear(outset, now, copy)
            start_life(layout, now, copy, state, 0.0)
    for copy in outset.down:
        take_out(layout, now, copy)
        now.copies[copy].work = _drawn_time(outset, now, copy)
        order_repair(layout, now, copy, state, 0.0)
        draw_life(layout, now, copy, state)
    for number in range(len(now.blocks)):
        if now.blocks[number].standby:
            assign(layout, now, number, state, 0.0, False)
    if outset.longest_interval:
        _strike_unseen(now)
    return state


@inlined
def _drawn_time(outset: Outset, now: Condition, copy: int) -> float:
    now.copies[copy].random += GAMMA
    column = int64(uniform(mix(now.copies[copy].random)) * outset.times.shape[1])
    return outset.times[outset.copies[copy].row, column]


@inlined
def _wear(outset: Outset, now: Condition, copy: int) -> None:
    """Give a new copy its age. It is known to have worked when it was last inspected."""
    own, used = now.copies[copy], outset.copies[copy]
    block = now.blocks[own.block]
    unseen = min(-block.last_inspected * used.pace, used.unseen)
    age = max(_drawn_time(outset, now, copy), unseen)
    for number in range(block.modes if age else 0):
        clock, mode = now.clocks[own.first_clock + number], outset.modes[block.first_mode + number]
        clock.age = mode.speed * age
        if mode.shape < np.inf:
            hazard = clock.limit**clock.shape + (mode.speed * (age - unseen)) ** mode.shape
            clock.limit, clock.shape = hazard ** (1 / mode.shape), mode.shape


@inlined
def _strike_unseen(now: Condition) -> None:
    """A copy that failed since its last inspection does so at once, whether or not it now wears."""
    for copy in range(len(now.copies)):
        own = now.copies[copy]
        for number in range(now.blocks[own.block].modes if own.status == WORKING else 0):
            clock = now.clocks[own.first_clock + number]
            if clock.limit < clock.age:
                own.planned = False
                schedule(now, copy, 0.0)

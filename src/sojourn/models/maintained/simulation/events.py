"""What happens to a copy: it wears, fails, waits, is repaired or replaced, and is as new again.

A failure mode of `count` parts with Weibull shape k strikes at the age (E / count)^(1/k), where E is a
standard exponential variate. Each copy has one next event, and its own stream of random numbers, so that two
plants that differ in one block meet the same luck in the others.
"""

import numpy as np
from numpy import uint64

from sojourn.models.maintained.simulation.records import (
    HIDDEN,
    IN_REPAIR,
    IN_REPLACEMENT,
    NONE,
    WORKING,
    Condition,
    Layout,
)
from sojourn.models.maintained.simulation.ziggurat import exponential
from sojourn.models.switching.compiled import inlined
from sojourn.models.switching.simulation.draws import GAMMA, drawn


@inlined
def schedule(now: Condition, copy: int, time: float) -> None:
    """Set the time of a copy's next event."""
    node = uint64(len(now.due) // 2 + copy)
    now.due[node] = time
    while node > 1:
        rival = now.due[node ^ uint64(1)]
        winner = node ^ uint64(rival < time)  # as arithmetic, since no processor could predict a branch here
        node, time = node >> uint64(1), min(time, rival)
        now.due[node], now.who[node] = time, now.who[winner]


@inlined
def _read_clocks(now: Condition, copy: int, time: float) -> None:
    """Bring a working copy's ages up to date."""
    own = now.copies[copy]
    for number in range(now.blocks[own.block].modes):
        clock = now.clocks[own.first_clock + number]
        clock.age += clock.speed * (time - own.since)


@inlined
def _run_clocks(layout: Layout, now: Condition, copy: int, state: int, time: float, pace: float) -> None:
    """Let its ages run on at this state's speeds times a pace, until the first reaches its limit."""
    own = now.copies[copy]
    block, soonest, planned = now.blocks[own.block], np.inf, False
    for number in range(block.modes):
        clock, mode = now.clocks[own.first_clock + number], layout.modes[state, block.first_mode + number]
        if mode.shape != clock.shape:  # the same hazard, as an age in this shape
            power, clock.shape = clock.shape / mode.shape, mode.shape
            clock.age, clock.limit = clock.age**power, clock.limit**power
        clock.speed = speed = mode.speed * pace
        wait = max(clock.limit - clock.age, 0.0) / speed
        if wait < soonest:
            soonest, planned = wait, mode.shape == np.inf
    own.since, own.pace, own.planned = time, pace, planned
    schedule(now, copy, time + soonest)


@inlined
def draw_life(layout: Layout, now: Condition, copy: int, state: int) -> None:
    """Give a copy new parts. This is done as its last life ends, so that no event waits for the draw."""
    own = now.copies[copy]
    block = now.blocks[own.block]
    for number in range(block.modes):
        clock, mode = now.clocks[own.first_clock + number], layout.modes[state, block.first_mode + number]
        if mode.shape < np.inf:  # a replacement takes no luck, so adding one leaves the stream as it is
            own.random += GAMMA
        hazard = exponential(own.random) * mode.per_part
        clock.limit = hazard if mode.shape == 1 else hazard ** (1 / mode.shape)
        clock.age, clock.shape = 0.0, mode.shape


@inlined
def start_life(layout: Layout, now: Condition, copy: int, state: int, time: float) -> None:
    """Set a copy with new parts running, and draw the time that its next repair will take."""
    own = now.copies[copy]
    block, own.status = now.blocks[own.block], WORKING
    _run_clocks(layout, now, copy, state, time, 1.0)
    own.random += GAMMA
    own.work = block.repair_mean * drawn(layout.repairs, uint64(block.law), own.random)[1]


@inlined
def assign(layout: Layout, now: Condition, number: int, state: int, time: float, new_state: bool) -> None:
    """Let a block's first working copies run, and the rest stand by."""
    block, to_run = now.blocks[number], layout.settings[state, number].running
    for copy in range(block.first_copy, block.first_copy + block.copies):
        own = now.copies[copy]
        if own.status == WORKING:
            pace = block.idle_wear if block.standby and to_run <= 0 else 1.0
            to_run -= 1
            if new_state or pace != own.pace:
                _read_clocks(now, copy, time)
                _run_clocks(layout, now, copy, state, time, pace)


@inlined
def dispatch(layout: Layout, now: Condition, crew: int, state: int, time: float) -> None:
    """Put a crew on the first copies of its first blocks. A repair that it leaves keeps its progress."""
    number, free = crew, now.blocks[crew].crew_size
    while number != NONE:
        block = now.blocks[number]
        serving = min(block.queued, free) * layout.settings[state, number].repairable
        free -= serving
        while block.served < serving:
            copy = now.queue[block.first_copy + block.served]
            schedule(now, copy, time + now.copies[copy].work)
            block.served += 1
        while block.served > serving:
            block.served -= 1
            copy = now.queue[block.first_copy + block.served]
            now.copies[copy].work = now.due[len(now.due) // 2 + copy] - time
            schedule(now, copy, np.inf)
        number = block.next_in_crew


@inlined
def _count(layout: Layout, now: Condition, block: int, change: int) -> None:
    """Add a copy's weight to the gates that hold it, or take it off, and so on up from each that turns."""
    structure, member, waiting = layout.structure, uint64(block), uint64(0)
    while True:
        for link in range(structure.parent_offsets[member], structure.parent_offsets[member + uint64(1)]):
            gate = structure.parents[link]
            before = now.spares[gate]
            now.spares[gate] = after = before + change * structure.weights[link]
            if (before < 0) != (after < 0):
                now.stack[waiting] = len(structure.copies) + gate
                waiting += uint64(1)
        if not waiting:
            return
        waiting -= uint64(1)
        member = uint64(now.stack[waiting])


@inlined
def take_out(layout: Layout, now: Condition, copy: int) -> None:
    own = now.copies[copy]
    own.place = now.absent[-1]
    now.absent[own.place], now.absent[-1] = copy, own.place + 1
    _count(layout, now, own.block, -1)


@inlined
def put_back(layout: Layout, now: Condition, copy: int) -> None:
    """The copy is left just past the end of the absent ones, where `take_out` would put it."""
    own, end = now.copies[copy], now.absent[-1] - uint64(1)
    last = now.absent[end]
    now.copies[last].place = own.place
    now.absent[own.place] = last
    now.absent[end], now.absent[-1] = copy, end
    _count(layout, now, own.block, 1)


@inlined
def fail(layout: Layout, now: Condition, copy: int, state: int, time: float) -> None:
    own = now.copies[copy]
    block = now.blocks[own.block]
    take_out(layout, now, copy)
    own.since = time
    if block.inspect_every:
        own.status = HIDDEN
        inspections = np.floor((time - block.last_inspected) / block.inspect_every) + 1
        schedule(now, copy, block.last_inspected + inspections * block.inspect_every)
    else:
        order_repair(layout, now, copy, state, time)
    draw_life(layout, now, copy, state)


@inlined
def order_repair(layout: Layout, now: Condition, copy: int, state: int, time: float) -> None:
    own = now.copies[copy]
    block, own.status = now.blocks[own.block], IN_REPAIR
    schedule(now, copy, time + own.work if block.crew == NONE else np.inf)
    if block.crew != NONE:
        now.queue[block.first_copy + block.queued] = copy
        block.queued += 1
        dispatch(layout, now, block.crew, state, time)


@inlined
def start_replacement(layout: Layout, now: Condition, copy: int, time: float) -> None:
    own = now.copies[copy]
    take_out(layout, now, copy)
    own.status, own.since = IN_REPLACEMENT, time
    schedule(now, copy, time + now.blocks[own.block].replace_takes)


@inlined
def restore(layout: Layout, now: Condition, copy: int, state: int, time: float) -> None:
    """At the end of a repair or a replacement."""
    own = now.copies[copy]
    block = now.blocks[own.block]
    if own.status == IN_REPAIR and block.crew != NONE:
        block.queued, block.served, behind = block.queued - 1, block.served - 1, False
        for place in range(block.first_copy, block.first_copy + block.queued):
            behind |= now.queue[place] == copy
            now.queue[place] = now.queue[place + behind]
        dispatch(layout, now, block.crew, state, time)
    put_back(layout, now, copy)
    start_life(layout, now, copy, state, time)

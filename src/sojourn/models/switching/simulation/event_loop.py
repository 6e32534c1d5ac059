"""The compiled discrete-event simulation of lives, for both models.

Each failure mode has an age a, which grows at the current state's speed. With n live parts of Weibull shape
k, it next strikes at the age (a^k + E / n)^(1/k), where E is a standard exponential variate.

Most sojourns hold no failure. The inner loop skips through those, adding up only a bound on the share of the
way to the nearest failure. The sojourn in which that may reach 1 is followed failure by failure.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from sojourn.models.switching.compiled import compiled
from sojourn.models.switching.simulation.alias_table import AliasTable
from sojourn.models.switching.simulation.draws import GAMMA, drawn, mix, uniform

# What ended a life, where it was not a failure; a failure is the number of the transition under way.
ENDLESS, CUT_OFF, UNFINISHED = -1, -2, -3

_MAX_SKIP = 4096  # sojourns between two looks at the cap on steps


class Settings(NamedTuple):
    key: np.uint64  # from the seed
    restart: bool
    exponential: bool
    transitions: int
    until: float
    max_steps: int  # for one life
    event_steps: int  # counted for each failure, and each sojourn that is followed in full


class Wear(NamedTuple):
    """See `PlantArrays`. States in which everything wears alike share a group."""

    mode_blocks: np.ndarray  # (modes,)
    mode_offsets: np.ndarray  # (blocks + 1,): where each block's modes begin
    counts: np.ndarray  # (modes,)
    groups: np.ndarray  # (states,)
    speeds: np.ndarray  # (groups, modes)
    shapes: np.ndarray  # (groups, modes)


class Structure(NamedTuple):
    copies: np.ndarray  # (blocks,)
    spares: np.ndarray  # (gates,): the weight of members that each can lose when new
    parent_offsets: np.ndarray  # (members + 1,): where each member's `parents` begin
    parents: np.ndarray  # (links,): gates
    weights: np.ndarray  # (links,)
    roots: np.ndarray  # (states,): gates


@compiled
def _failure_age(age: float, shape: float, parts: float, counter: uint64) -> float:
    if parts == 0:
        return np.inf
    hazard = -np.log(1 - uniform(mix(counter))) / parts
    return age + hazard if shape == 1 else (age**shape + hazard) ** (1 / shape)


@compiled
def _lose_copy(block: int, structure: Structure, spares: np.ndarray, stack: np.ndarray) -> None:
    """Take the copy's weight from each gate that holds it, and so on up from each gate that falls."""
    stack[0], waiting = block, 1
    while waiting:
        waiting -= 1
        member = stack[waiting]
        for link in range(structure.parent_offsets[member], structure.parent_offsets[member + 1]):
            gate = structure.parents[link]
            spares[gate] -= structure.weights[link]
            if -structure.weights[link] <= spares[gate] < 0:
                stack[waiting] = len(structure.copies) + gate
                waiting += 1


@compiled
def simulate_lives(
    settings: Settings,
    table: AliasTable,
    wear: Wear,
    structure: Structure,
    first_life: int,
    times: np.ndarray,
    endings: np.ndarray,
) -> tuple[np.ndarray, int]:
    """Fill `times` and `endings`, up to any unfinished life. Returns the transition counts and the steps."""
    mode_blocks, mode_offsets, counts, groups, speeds, shapes = wear
    states, modes, total_steps = len(groups), len(counts), 0
    ages, failure_ages, age_shapes = np.zeros(modes), np.zeros(modes), np.zeros(modes)
    paces, group_paces, skipped = np.zeros(states), np.zeros(len(speeds)), np.zeros(len(speeds))
    live, spares, stack = structure.copies.copy(), structure.spares.copy(), structure.spares.copy()
    made = np.zeros(settings.transitions, np.int64)
    for life in range(len(times)):
        # A life's numbers depend on the seed and its own number alone. With a stream of its own for the
        # operation process, every level and model meets the same sojourns.
        path_rng = mix(settings.key + uint64(2 * (first_life + life)) * GAMMA)
        wear_rng = mix(settings.key + uint64(2 * (first_life + life) + 1) * GAMMA)
        state: Any = uint64(0)
        start = uniform(mix(path_rng))
        for b in range(states):
            state += uint64(table.initial[b] <= start)
        time, steps, ending, renew = 0.0, 0, UNFINISHED, True
        while ending == UNFINISHED and steps < settings.max_steps:
            if renew:
                for block in range(len(live)):
                    live[block] = structure.copies[block]
                for gate in range(len(spares)):
                    spares[gate] = structure.spares[gate]
                for m in range(modes):
                    wear_rng += GAMMA
                    ages[m], age_shapes[m] = 0.0, shapes[groups[state], m]
                    parts = counts[m] * live[mode_blocks[m]]
                    failure_ages[m] = _failure_age(0.0, age_shapes[m], parts, wear_rng)
            # An exponential part that has not failed is as good as new already.
            renew = settings.restart and not settings.exponential

            # A state's pace is the share of the way to the nearest failure that a unit of time there goes.
            # It is infinite where a sojourn must be followed in full.
            for group in range(len(speeds)):
                pace = np.inf if renew else 0.0
                for m in range(modes):
                    if speeds[group, m] > 0 and failure_ages[m] < np.inf:
                        pace = max(pace, speeds[group, m] / max(failure_ages[m] - ages[m], 1e-300))
                        if shapes[group, m] != age_shapes[m]:
                            pace = np.inf
                group_paces[group] = pace
            endless, pace_to_cut_off = table.recurrent[state], 1 / (settings.until - time)
            for b in range(states):
                pace = np.inf if spares[structure.roots[b]] < 0 else group_paces[groups[b]]
                endless &= (pace == 0) | (not table.recurrent[b])
                paces[b] = max(pace, pace_to_cut_off)
            if endless:
                ending = ENDLESS
                break

            # Skip the sojourns in which nothing can fail, and then age the modes by them.
            progress, sojourns = 0.0, 0
            while True:
                path_rng += GAMMA
                outcome, length = drawn(table, state, path_rng)
                made[table.transitions[outcome]] += 1
                sojourns += 1
                progress += paces[state] * length
                if not progress < 1 or sojourns == _MAX_SKIP:  # infinity times 0 stops it too
                    break
                skipped[groups[state]] += length
                state = uint64(table.targets[outcome])
            steps += sojourns + settings.event_steps
            for group in range(len(speeds)):
                time += skipped[group]
                for m in range(modes):
                    ages[m] += speeds[group, m] * skipped[group]
                skipped[group] = 0.0

            # Follow the last sojourn in full.
            group = groups[state]
            for m in range(0 if settings.exponential else modes):
                if shapes[group, m] != age_shapes[m] and speeds[group, m] > 0:
                    power = age_shapes[m] / shapes[group, m]  # the same hazard, as an age in this shape
                    ages[m], failure_ages[m] = ages[m] ** power, failure_ages[m] ** power
                    age_shapes[m] = shapes[group, m]
            while spares[structure.roots[state]] >= 0:
                wait, struck = length, -1
                for m in range(modes):
                    due = max(failure_ages[m] - ages[m], 1e-300) / speeds[group, m]
                    if due < wait:
                        wait, struck = due, m
                time += wait
                length -= wait
                for m in range(modes):
                    ages[m] += speeds[group, m] * wait
                if struck < 0:
                    break
                steps += settings.event_steps
                renew, block = settings.restart, mode_blocks[struck]
                live[block] -= 1
                for m in range(mode_offsets[block], mode_offsets[block + 1]):
                    wear_rng += GAMMA
                    failure_ages[m] = _failure_age(ages[m], age_shapes[m], counts[m] * live[block], wear_rng)
                _lose_copy(block, structure, spares, stack)
            if time >= settings.until:
                ending = CUT_OFF
            elif spares[structure.roots[state]] < 0:
                ending = table.transitions[outcome]
            state = uint64(table.targets[outcome])
        times[life], endings[life] = time, ending
        total_steps += steps
        if ending == UNFINISHED:
            break
    return made, total_steps

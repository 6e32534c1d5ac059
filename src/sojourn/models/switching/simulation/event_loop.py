"""The compiled simulation of lives, for both models.

Each cause of failure has an age, and the age at which it next strikes. Most sojourns hold no failure, so a
*stride* runs through sojourns and only adds up how much of the way to the nearest failure they can have gone.
The sojourn that may complete the way is then followed with care, failure by failure.

States in which everything wears alike share a *manner*: a row of `speeds` and `shapes`. Indices are
unsigned where speed counts, which spares numba its test for negative ones.
"""

from typing import Any

import numpy as np
from numpy import int64, uint64

from sojourn.models.switching.compiled import compiled

Array = np.ndarray

# What ended a life, where it was not a failure; a failure is the number of the transition under way.
ENDLESS, CUT_OFF, UNFINISHED = -1, -2, -3
SOJOURN_EFFORT = 5

_STEP = uint64(0x9E3779B97F4A7C15)
_LONGEST_STRIDE = 4096


@compiled
def _mix(counter: uint64) -> uint64:
    """SplitMix64, by Steele, Lea and Flood. A life's numbers depend on the seed and its own number alone."""
    counter = (counter ^ (counter >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    counter = (counter ^ (counter >> uint64(27))) * uint64(0x94D049BB133111EB)
    return counter ^ (counter >> uint64(31))


@compiled
def _uniform(draw: uint64) -> float:
    return int64(draw >> uint64(11)) * 2.0**-53


@compiled
def _strike(age: float, shape: float, parts: float, counter: uint64) -> float:
    """The age at which the first of so many parts of this age fails."""
    if parts == 0:
        return np.inf
    hazard = -np.log(1 - _uniform(_mix(counter))) / parts
    return age + hazard if shape == 1 else (age**shape + hazard) ** (1 / shape)


@compiled
def simulate_lives(
    key: uint64,
    first_life: int,
    rules: tuple[bool, bool, float, int, int, int],
    draws: tuple[Array, Array, uint64, Array, Array, Array, Array, Array],
    causes: tuple[Array, Array, Array, Array, Array, Array],
    structure: tuple[Array, Array, Array, Array, Array],
    work: tuple[Array, Array, Array, Array, Array, Array, Array, Array, Array],
    results: tuple[Array, Array, Array],
) -> int:
    """Fill `lives` and `endings`, add to `passes`, and return the effort. An unfinished life stops it."""
    restart, exponential, until, most_effort, careful_effort, failure_effort = rules
    initial, recurrent, bits, thresholds, routes, targets, starts, widths = draws
    owners, first_causes, counts, manners, speeds, shapes = causes
    copies, new_spares, first_parents, parents, roots = structure
    ages, limits, forms, manner_paces, paces, spent, live, spares, falling = work
    lives, endings, passes = results
    states, blocks, total, one = len(initial), len(copies), 0, uint64(1)
    for life in range(len(lives)):
        # With a stream of its own for the path, every level and model meets the same sojourns.
        path = _mix(key + uint64(2 * (first_life + life)) * _STEP)
        luck = _mix(key + uint64(2 * (first_life + life) + 1) * _STEP)
        state: Any = uint64(0)
        start = _uniform(_mix(path))
        for b in range(states):
            state += uint64(initial[b] <= start)
        time, effort, ending, renew = 0.0, 0, UNFINISHED, True
        while ending == UNFINISHED and effort < most_effort:
            if renew:
                for block in range(blocks):
                    live[block] = copies[block]
                for gate in range(len(spares)):
                    spares[gate] = new_spares[gate]
                for cause in range(len(ages)):
                    luck += _STEP
                    ages[cause], forms[cause] = 0.0, shapes[manners[state], cause]
                    limits[cause] = _strike(0.0, forms[cause], counts[cause] * live[owners[cause]], luck)
            # An exponential part that has not failed is as good as new already.
            renew = restart and not exponential

            # Each state's pace: the share of the way to the nearest failure that a unit of time there goes.
            for manner in range(len(speeds)):
                pace = np.inf if renew else 0.0
                for cause in range(len(ages)):
                    if speeds[manner, cause] > 0 and limits[cause] < np.inf:
                        pace = max(pace, speeds[manner, cause] / max(limits[cause] - ages[cause], 1e-300))
                        if shapes[manner, cause] != forms[cause]:
                            pace = np.inf
                manner_paces[manner] = pace
            endless, least = recurrent[state], 1 / (until - time)
            for b in range(states):
                pace = np.inf if spares[roots[b]] < 0 else manner_paces[manners[b]]
                endless &= (pace == 0) | (not recurrent[b])
                paces[b] = max(pace, least)
            if endless:
                ending = ENDLESS
                break

            gone, sojourns = 0.0, 0
            while True:
                path += _STEP
                draw = _mix(path)
                slot = (state << bits) + (draw >> (uint64(64) - bits))
                outcome = slot + slot + uint64((draw << bits) >> one >= thresholds[slot])
                # The outcome took the leading bits. Multiplying spreads the others evenly over a new number.
                length = starts[outcome] + widths[outcome] * _uniform(draw * _STEP)
                passes[routes[outcome]] += 1
                sojourns += 1
                gone += paces[state] * length
                if not gone < 1 or sojourns == _LONGEST_STRIDE:  # infinity times 0 stops it too
                    break
                spent[manners[state]] += length
                state = uint64(targets[outcome])
            effort += careful_effort + SOJOURN_EFFORT * sojourns
            for manner in range(len(speeds)):
                time += spent[manner]
                for cause in range(len(ages)):
                    ages[cause] += speeds[manner, cause] * spent[manner]
                spent[manner] = 0.0

            manner = manners[state]
            for cause in range(0 if exponential else len(ages)):
                if shapes[manner, cause] != forms[cause] and speeds[manner, cause] > 0:
                    power = forms[cause] / shapes[manner, cause]  # the same hazard, as an age in this shape
                    ages[cause], limits[cause] = ages[cause] ** power, limits[cause] ** power
                    forms[cause] = shapes[manner, cause]
            while True:
                if spares[roots[state]] < 0:
                    ending = routes[outcome]
                    break
                wait, struck = length, -1
                for cause in range(len(ages)):
                    due = max(limits[cause] - ages[cause], 1e-300) / speeds[manner, cause]
                    if due < wait:
                        wait, struck = due, cause
                time += wait
                length -= wait
                for cause in range(len(ages)):
                    ages[cause] += speeds[manner, cause] * wait
                if struck < 0:
                    break
                effort += failure_effort
                renew, block = restart, owners[struck]
                live[block] -= 1
                for cause in range(first_causes[block], first_causes[block + 1]):
                    luck += _STEP
                    limits[cause] = _strike(ages[cause], forms[cause], counts[cause] * live[block], luck)
                falling[0], waiting = block, 1
                while waiting:
                    waiting -= 1
                    member = falling[waiting]
                    for link in range(first_parents[member], first_parents[member + 1]):
                        spares[parents[link]] -= 1
                        if spares[parents[link]] == -1:
                            falling[waiting] = blocks + parents[link]
                            waiting += 1
            if time >= until:
                ending = CUT_OFF
            state = uint64(targets[outcome])
        lives[life], endings[life] = time, ending
        total += effort
        if ending == UNFINISHED:
            break
    return total

"""The compiled simulation of lives, for both models.

Each cause of failure has an age, and the age at which it next strikes. Most sojourns hold no failure, so the
inner loop only adds up how much of the way to the nearest failure they can have gone. The sojourn that may
complete the way is followed with care, failure by failure.
"""

import numpy as np

from sojourn.reliability.switching.compiled import compiled

Array = np.ndarray

# What ended a life, where it was not a failure; a failure is the number of the transition under way.
ENDLESS, CUT_OFF, UNFINISHED = -1, -2, -3
SOJOURN_EFFORT = 6

_STEP = np.uint64(0x9E3779B97F4A7C15)
_LONGEST_STRIDE = 4096


@compiled
def _mix(counter: np.uint64) -> np.uint64:
    """SplitMix64, by Steele, Lea and Flood. A life's numbers depend on the seed and its own number alone."""
    counter = (counter ^ (counter >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    counter = (counter ^ (counter >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return counter ^ (counter >> np.uint64(31))


@compiled
def _uniform(counter: np.uint64) -> float:
    return np.int64(_mix(counter) >> np.uint64(11)) * 2.0**-53  # type: ignore[return-value]


@compiled
def simulate_lives(
    key: np.uint64,
    first_life: int,
    rules: tuple[bool, bool, float, int, int, int],
    draws: tuple[Array, Array, Array, Array, Array],
    causes: tuple[Array, Array, Array, Array, Array],
    structure: tuple[Array, Array, Array, Array, Array],
    work: tuple[Array, Array, Array, Array, Array, Array, Array, Array],
    results: tuple[Array, Array, Array],
) -> int:
    """Fill `lives` and `endings`, add to `passes`, and return the effort. An unfinished life ends the call."""
    restart, exponential, until, most_effort, careful_effort, failure_effort = rules
    initial, recurrent, thresholds, moves, lengths = draws
    owners, first_causes, counts, speeds, shapes = causes
    copies, new_spares, first_parents, parents, roots = structure
    ages, limits, forms, paces, spent, live, spares, falling = work
    lives, endings, passes = results
    states, slots, blocks, total = len(initial), thresholds.shape[1], len(copies), 0
    for life in range(len(lives)):
        # Separate streams give every level and model the same operation history.
        path = _mix(key + np.uint64(2 * (first_life + life)) * _STEP)
        luck = _mix(key + np.uint64(2 * (first_life + life) + 1) * _STEP)
        state, start = 0, _uniform(path)
        while initial[state] <= start:
            state += 1
        time, effort, ending, renew = 0.0, 0, UNFINISHED, True
        while ending == UNFINISHED and effort < most_effort:
            if renew:
                for block in range(blocks):
                    live[block] = copies[block]
                for gate in range(len(spares)):
                    spares[gate] = new_spares[gate]
                for cause in range(len(ages)):
                    ages[cause], limits[cause], forms[cause] = 0.0, -1.0, shapes[state, cause]
            renew = restart and not exponential

            for b in range(states):
                paces[b] = np.inf if renew or (roots[b] >= 0 and spares[roots[b]] < 0) else 0.0
            for cause in range(len(ages)):
                if limits[cause] < 0:
                    luck += _STEP
                    limits[cause] = _strike(
                        ages[cause], forms[cause], counts[cause] * live[owners[cause]], luck
                    )
                if limits[cause] < np.inf and not renew:
                    nearness = 1 / max(limits[cause] - ages[cause], 1e-300)
                    for b in range(states):
                        reshaped = shapes[b, cause] != forms[cause] and speeds[b, cause] > 0
                        paces[b] = max(paces[b], np.inf if reshaped else speeds[b, cause] * nearness)
            endless = recurrent[state]
            for b in range(states):
                endless = endless and not (recurrent[b] and paces[b] > 0)
                paces[b] = max(paces[b], 1 / (until - time))
            if endless:
                ending = ENDLESS
                break

            gone, sojourns = 0.0, 0
            while True:
                place = _uniform(path + _STEP) * slots
                path += _STEP + _STEP
                slot = np.uint32(place)
                outcome = np.uint32(2 * slot + (place - slot >= thresholds[np.uint32(state), slot]))
                route, target = moves[np.uint32(state), outcome, 0], moves[np.uint32(state), outcome, 1]
                length = lengths[np.uint32(state), outcome, 0]
                length += lengths[np.uint32(state), outcome, 1] * _uniform(path)
                passes[route] += 1
                sojourns += 1
                gone += paces[np.uint32(state)] * length
                if not gone < 1 or sojourns == _LONGEST_STRIDE:  # infinity times 0 stops it too
                    break
                spent[np.uint32(state)] += length
                state = np.int64(target)  # type: ignore[assignment]
            for b in range(states):
                if spent[b] > 0:
                    time += spent[b]
                    for cause in range(len(ages)):
                        ages[cause] += speeds[b, cause] * spent[b]
                    spent[b] = 0.0

            effort += careful_effort + SOJOURN_EFFORT * sojourns
            for cause in range(len(ages)):
                if shapes[state, cause] != forms[cause] and speeds[state, cause] > 0:
                    power = forms[cause] / shapes[state, cause]  # the same hazard, as an age under this shape
                    ages[cause], limits[cause] = ages[cause] ** power, limits[cause] ** power
                    forms[cause] = shapes[state, cause]
            while True:
                if roots[state] >= 0 and spares[roots[state]] < 0:
                    ending = np.int64(route)  # type: ignore[assignment]
                    break
                wait, struck = length, -1
                for cause in range(len(ages)):
                    if limits[cause] < 0:
                        luck += _STEP
                        parts = counts[cause] * live[owners[cause]]
                        limits[cause] = _strike(ages[cause], forms[cause], parts, luck)
                    if limits[cause] - ages[cause] < wait * speeds[state, cause] and speeds[state, cause] > 0:
                        wait, struck = max(limits[cause] - ages[cause], 0.0) / speeds[state, cause], cause
                time += wait
                length -= wait
                for cause in range(len(ages)):
                    ages[cause] += speeds[state, cause] * wait
                if struck < 0:
                    break
                effort += failure_effort
                renew, block = restart, owners[struck]
                live[block] -= 1
                for cause in range(first_causes[block], first_causes[block + 1]):
                    limits[cause] = -1.0  # to be drawn again, for the copies that are left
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
            state = np.int64(target)  # type: ignore[assignment]
        lives[life], endings[life] = time, ending
        total += effort
        if ending == UNFINISHED:
            break
    return total


@compiled
def _strike(age: float, shape: float, parts: float, counter: np.uint64) -> float:
    """The age at which the first of so many parts of this age fails."""
    if parts == 0:
        return np.inf
    hazard = -np.log(1 - _uniform(counter)) / parts
    return age + hazard if shape == 1 else (age**shape + hazard) ** (1 / shape)

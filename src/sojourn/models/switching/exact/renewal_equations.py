"""The Markov renewal equations in the Laplace domain, solved one condition after another."""

import numpy as np

from sojourn.models.switching.compiled import compiled

Array = np.ndarray


@compiled
def sweep(
    points: Array,
    moments: Array,
    process: tuple[Array, Array, Array],
    effects: tuple[Array, Array, Array, Array, Array],
    work: tuple[Array, Array, Array, Array],
    times_up: Array,
    failures: Array,
) -> None:
    """Add to `times_up` the transform of R at each point, and to `failures` that of failure in each state.

    `moments[point, row]` holds the transforms of the basis functions: for each state, a row against each of
    its transitions' laws and then one against its survival. The unknowns are the discounted numbers of visits
    to each state in each condition. They are found by Grassmann, Taksar and Heyman's elimination, which
    carries each row's distance from 1, its slack, and so subtracts nothing however short the sojourns.
    """
    initial, routes, targets = process
    kinds, entries, firsts, successors, moves = effects
    flows, matrix, endings, by_state = work
    visits, slack, inverse = by_state[0], by_state[1], by_state[2]
    states, conditions, width = len(initial), len(firsts) - 1, entries.shape[2]
    for point in range(len(points)):
        moment = moments[point]
        for b in range(states):
            for k in range(width):
                endings[b, k] = points[point] * moment[routes[b + 1] + b, k]
                for route in range(routes[b], routes[b + 1]):
                    endings[b, k] += moment[route + b, k]
                for x in range(conditions):
                    flows[x, b, k] = 0
        for x in range(conditions):
            own, failure = firsts[x], firsts[x + 1] - 1
            for b in range(states):
                visits[b] = initial[b] if x == 0 else 0.0
                for other in range(states):
                    matrix[b, other] = 0
            for b in range(states):
                entry, move, stay = entries[kinds[b]], moves[kinds[b], x], moment[routes[b + 1] + b]
                if entry[own, 0] == 0:
                    slack[b] = 1  # down on entry, so no sojourn here ends in this condition
                    continue
                for route in range(routes[b], routes[b + 1]):
                    kept, arriving = 0j, 0j
                    for k in range(width):
                        kept += moment[route + b, k] * entry[own, k]
                        arriving += moment[route + b, k] * flows[x, b, k]
                    matrix[b, targets[route]] = kept
                    visits[targets[route]] += arriving
                lost, discounted = 0j, 0j
                for k in range(width):
                    lost += endings[b, k] * (move[k] + entry[failure, k])
                    discounted += stay[k] * entry[own, k]
                slack[b] = lost + points[point] * discounted
            for pivot in range(states):
                total = slack[pivot]
                for later in range(pivot + 1, states):
                    total += matrix[pivot, later]
                inverse[pivot] = 1 / total
                for later in range(pivot + 1, states):
                    visits[later] += visits[pivot] * inverse[pivot] * matrix[pivot, later]
                    if matrix[later, pivot] != 0:
                        share = matrix[later, pivot] * inverse[pivot]
                        slack[later] += share * slack[pivot]
                        for other in range(pivot + 1, states):
                            matrix[later, other] += share * matrix[pivot, other]
            for b in range(states - 1, -1, -1):
                for later in range(b + 1, states):
                    visits[b] += visits[later] * matrix[later, b]
                visits[b] *= inverse[b]
                entry, move, stay = entries[kinds[b]], moves[kinds[b], x], moment[routes[b + 1] + b]
                time_up, failed = 0j, 0j
                for k in range(width):
                    time_up += stay[k] * (entry[own, k] + move[k])
                    failed += endings[b, k] * entry[failure, k]
                times_up[point] += visits[b] * time_up
                failures[point, b] += visits[b] * failed
                for pair in range(own + 1, failure):
                    if entries[kinds[b], firsts[successors[pair]], 0] != 0:
                        for k in range(width):
                            flows[successors[pair], b, k] += visits[b] * entry[pair, k]

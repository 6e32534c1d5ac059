"""The Markov renewal equations of the lifetime T, in the Laplace domain.

Let v(b, x) be the expected number of sojourns that begin in operation state b and equipment state x, each
discounted by exp(-s t). With K the sojourn kernel, Q_bl = p_bl H_bl, H_b their sum over l, and all integrals
over t > 0,

    v(l, y) = p_l(0) [y is new] + sum over b, x of v(b, x) integral exp(-s t) K_b(x, y, t) dQ_bl(t),
    R*(s) = sum over b, x, y of v(b, x) integral exp(-s t) K_b(x, y, t) (1 - H_b(t)) dt,
    E exp(-s T) = sum over b, x of v(b, x) integral exp(-s t) K_b(x, failure, t) (dH_b + s (1 - H_b) dt).

R* is the transform of the reliability function. Nothing is repaired, so the equipment states are solved in
order, each as a linear system over the operation states. GTH elimination carries each row's deficit from a
sum of 1, and so subtracts nothing, however short the sojourns are beside the life.

E. Cinlar, "Introduction to Stochastic Processes", 1975.
W. K. Grassmann, M. I. Taksar and D. P. Heyman, "Regenerative analysis and steady state distributions for
Markov chains", 1985.
"""

from typing import NamedTuple

import numpy as np

from sojourn.models.switching.compiled import compiled
from sojourn.models.switching.exact.adjoint import adjoint
from sojourn.models.switching.exact.sojourn_kernel import Slopes, Transforms
from sojourn.models.transitions import Transitions


class Coefficients(NamedTuple):
    """C as sparse rows. The entries of x are x itself, then the later states it can become, then failure.

    Only the first basis function is not 0 at time 0, so C_b(x, x, 0) is 0 just where b is down in x.
    """

    groups: np.ndarray  # (operation states,): states with the same C share a group
    values: np.ndarray  # (groups, entries, basis functions)
    offsets: np.ndarray  # (equipment states + 1,): where the entries of each x begin
    successors: np.ndarray  # (entries,): y

    @property
    def functions(self) -> int:
        return self.values.shape[2]

    def size(self, transitions: Transitions) -> int:
        states = len(transitions.states)
        integrals = (len(transitions.targets) + states) * self.functions
        return (len(self.offsets) - 1) * integrals + states * self.values[0].size

    def solve(self, transitions: Transitions, s: np.ndarray, integrals: np.ndarray) -> Transforms:
        is_move = self.successors < len(self.offsets) - 1
        is_move[self.offsets[:-1]] = False
        moves = np.add.reduceat(self.values * is_move[:, None], self.offsets[:-1], axis=1)
        initial = np.array(transitions.initial, float)
        found = Transforms(np.zeros(len(s), complex), np.zeros((len(s), len(initial)), complex))
        _solve(s, integrals, initial, transitions.offsets, transitions.targets, self, moves, found)
        return found

    def adjoint(
        self, transitions: Transitions, s: np.ndarray, integrals: np.ndarray, failing: bool
    ) -> Slopes:
        return adjoint(self, transitions, s, integrals, failing)


@compiled
def _solve(
    s: np.ndarray,
    integrals: np.ndarray,
    initial: np.ndarray,
    offsets: np.ndarray,
    targets: np.ndarray,
    kernel: Coefficients,
    moves: np.ndarray,  # (groups, equipment states, basis functions): C summed over the later y that are up
    found: Transforms,
) -> None:
    states, (_, equipment_states, functions) = len(initial), moves.shape
    for point in range(len(s)):
        integral = integrals[point]
        ends = np.zeros((states, functions), np.complex128)  # the integrals against dH_b + s (1 - H_b) dt
        for b in range(states):
            for k in range(functions):
                ends[b, k] = s[point] * integral[offsets[b + 1] + b, k]
                for i in range(offsets[b], offsets[b + 1]):
                    ends[b, k] += integral[i + b, k]
        inflow = np.zeros((equipment_states, states, functions), np.complex128)  # v(b, x) C_b(x, y, k), by y
        for x in range(equipment_states):
            itself, failure = kernel.offsets[x], kernel.offsets[x + 1] - 1
            system = np.zeros((states + 2, states), np.complex128)
            matrix, deficit, visits = system[:states], system[states], system[states + 1]
            for b in range(states if x == 0 else 0):
                visits[b] = initial[b]
            for b in range(states):
                c, move = kernel.values[kernel.groups[b]], moves[kernel.groups[b], x]
                if c[itself, 0] == 0:
                    deficit[b] = 1  # down on entry, so no sojourn in b ends in x
                    continue
                for i in range(offsets[b], offsets[b + 1]):
                    unchanged, arriving = 0j, 0j
                    for k in range(functions):
                        unchanged += integral[i + b, k] * c[itself, k]
                        arriving += integral[i + b, k] * inflow[x, b, k]
                    matrix[b, targets[i]] = unchanged
                    visits[targets[i]] += arriving
                left, discounted = 0j, 0j
                for k in range(functions):
                    left += ends[b, k] * (move[k] + c[failure, k])
                    discounted += integral[offsets[b + 1] + b, k] * c[itself, k]
                deficit[b] = left + s[point] * discounted
            gth_solve(matrix, deficit, visits)
            for b in range(states - 1, -1, -1):
                c, move = kernel.values[kernel.groups[b]], moves[kernel.groups[b], x]
                time_up, failed = 0j, 0j
                for k in range(functions):
                    time_up += integral[offsets[b + 1] + b, k] * (c[itself, k] + move[k])
                    failed += ends[b, k] * c[failure, k]
                found.reliability[point] += visits[b] * time_up
                found.failure[point, b] += visits[b] * failed
                for entry in range(itself + 1, failure):
                    y = kernel.successors[entry]
                    if c[kernel.offsets[y], 0] != 0:  # b is up in y
                        for k in range(functions):
                            inflow[y, b, k] += visits[b] * c[entry, k]


@compiled
def gth_solve(matrix: np.ndarray, deficit: np.ndarray, visits: np.ndarray) -> None:
    """Replace `visits` by v = visits + v matrix, where each row sums to 1 - deficit. Overwrites all three."""
    size = len(visits)
    for pivot in range(size):
        total = deficit[pivot]
        for later in range(pivot + 1, size):
            total += matrix[pivot, later]
        matrix[pivot, pivot] = inverse = 1 / total
        for later in range(pivot + 1, size):
            visits[later] += visits[pivot] * inverse * matrix[pivot, later]
            if matrix[later, pivot] != 0:
                share = matrix[later, pivot] * inverse
                deficit[later] += share * deficit[pivot]
                for other in range(pivot + 1, size):
                    matrix[later, other] += share * matrix[pivot, other]
    for row in range(size - 1, -1, -1):
        for later in range(row + 1, size):
            visits[row] += visits[later] * matrix[later, row]
        visits[row] *= matrix[row, row]

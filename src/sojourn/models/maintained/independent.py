"""The exact long run of copies that depend neither on each other nor on the operation state.

Each copy is an alternating renewal process. With reliability R, replacement age A, and mean times r to
repair and d to replace, a cycle is up for u = the integral of R to A, and down for v = (1 - R(A)) r + R(A) d.
So a copy is down with probability q = v / (u + v), whatever the laws. With U_b(q) the probability that state
b's structure is down, and I_bi = dU_b / dq_i the probability that copy i is critical,

    unavailability = sum over b of p_b U_b
    outages begun by copy i = sum over b of p_b I_bi / (u_i + v_i)
    outages begun by the change b -> l = its rate, times P(b is up and l is down)
    copy i's Shapley value in U_b = the integral over x from 0 to 1 of q_i I_bi(x q).

Barlow and Proschan, "Statistical Theory of Reliability and Life Testing", 1975.
G. Owen, "Multilinear extensions of games", 1972.
"""

import math
from itertools import compress
from typing import NamedTuple

import numpy as np

from sojourn.distributions.quadrature import gauss
from sojourn.models.gradient import Gradient, long_run_gradient
from sojourn.models.maintained.equipment import NO_CREW, Equipment
from sojourn.models.maintained.long_run import Figures, Rates
from sojourn.models.maintained.structures import Structures

_NODES = 24  # the Shapley values are exact up to 48 copies, and are scaled to their known sum
_LOG_CERTAIN = math.log(750)  # of a cumulative hazard that nothing survives, in floating point


class Cycle(NamedTuple):
    """Of one copy, in the long run."""

    unavailability: float
    repairs: float  # for each unit of time
    replacements: float


def are_independent(equipment: Equipment) -> bool:
    arrays, policies, visited = equipment.arrays, equipment.policies, equipment.transitions.recurrent
    by_state = (equipment.mean_paces, equipment.repairable, arrays.speeds, arrays.shapes)
    return bool(
        all((each[visited] == each[visited][0]).all() for each in by_state)
        and not equipment.on_standby.any()
        and (equipment.crews[0] == NO_CREW).all()
        and not any(each.common_cause or each.inspect_every for each in policies)
        # Copies that never fail would be replaced in step for ever.
        and all(math.isinf(each.replace_age) for each in compress(policies, ~equipment.wearing(visited)))
    )


class Independent:
    """For equipment that `are_independent`, with no block left unrepaired. Raises `TooComplex`."""

    def __init__(self, equipment: Equipment) -> None:
        blocks = equipment.arrays.blocks
        cycles = np.reshape([_cycle(equipment, block) for block in range(len(blocks))], (-1, 3)).T
        structures = Structures(equipment.plant, dict(zip(blocks, cycles[0].tolist(), strict=True)))
        self._equipment, self._stopping = equipment, _stopping(equipment, structures)
        self._rates, transitions = _within_states(equipment, cycles, structures), equipment.transitions
        np.add.at(self._rates.at_change, transitions.targets, transitions.change_rates * self._stopping)

    def rates(self) -> Rates:
        return self._rates

    def gradient(self) -> Gradient:
        """Of the `Figures`."""
        equipment = self._equipment
        while_in = self._rates.by_state(equipment) / np.where(equipment.shares > 0, equipment.shares, 1)
        lumps = np.outer(Figures(0, 1, 0, 0), self._stopping)
        return long_run_gradient(equipment.transitions, while_in, lumps)


def _within_states(equipment: Equipment, cycles: np.ndarray, structures: Structures) -> Rates:
    """All but the outages that begin at a change. `cycles` has the fields of each block's `Cycle` as rows."""
    blocks, copies, shares = equipment.arrays.blocks, equipment.arrays.copies, equipment.shares
    q, repairs, replacements = cycles
    stops = repairs + replacements * [each.replace_takes > 0 for each in equipment.policies]
    rates, (nodes, weights) = Rates.zeros(equipment), gauss(_NODES)
    needs = [equipment.plant.needs[state] for state in equipment.states]
    for state, gate in enumerate(needs):
        if gate is None or not shares[state]:
            continue
        found = structures.birnbaum(gate, np.append(nodes, 1))
        critical = np.array([found.get(name, np.zeros(_NODES + 1)) for name in blocks]) * copies[:, None]
        blame = q * (critical[:, :-1] @ weights)
        rates.downtime[state] = shares[state] * structures.down(gate) * blame / (blame.sum() or 1)
        rates.outages[state] = shares[state] * critical[:, -1] * stops
        rates.shortfall[state] = shares[state] * structures.shortfall(gate)
    rates.repairs[:], rates.replacements[:] = (
        np.outer(shares, copies * each) for each in (repairs, replacements)
    )
    return rates


def _stopping(equipment: Equipment, structures: Structures) -> np.ndarray:
    """For each transition of the long run, the probability that it begins an outage."""
    transitions, needs = equipment.transitions, [equipment.plant.needs[state] for state in equipment.states]
    lost = np.zeros(len(transitions.sources))
    for number in np.flatnonzero(transitions.change_rates):
        before, after = needs[transitions.sources[number]], needs[transitions.targets[number]]
        lost[number] = structures.down(before, after) - structures.down(before)
    return lost.clip(0)


def _cycle(equipment: Equipment, block: int) -> Cycle:
    arrays, policy, state = equipment.arrays, equipment.policies[block], equipment.shares.argmax()
    speeds = arrays.speeds[state] * equipment.mean_paces[state, block]
    modes = slice(*np.searchsorted(arrays.mode_blocks, [block, block + 1]))
    wearing = speeds[modes] > 0
    if not wearing.any():
        return Cycle(0.0, 0.0, 0.0)
    counts, speeds, shapes = (each[modes][wearing] for each in (arrays.counts, speeds, arrays.shapes[state]))
    age = policy.replace_age / equipment.mean_paces[state, block]
    hazard = float(counts @ (speeds * age) ** shapes)
    failing, lasting = -math.expm1(-hazard), math.exp(-hazard)
    up = failing / (counts @ speeds) if (shapes == 1).all() else _mean_life(counts, speeds, shapes, age)
    down = failing * equipment.repair_means[block] + lasting * policy.replace_takes
    return Cycle(down / (up + down), failing / (up + down), lasting / (up + down))


def _mean_life(counts: np.ndarray, speeds: np.ndarray, shapes: np.ndarray, age: float) -> float:
    """The integral of R up to an age, in log time, where Weibull laws of any shape are smooth."""
    from scipy.integrate import quad  # slow to import

    typical, certain = (
        ((level - np.log(counts)) / shapes - np.log(speeds)).min() for level in (0, _LOG_CERTAIN)
    )
    end = min(certain, math.log(age))
    edges = min(typical, end) - np.array([40, 4, 4 / shapes.max(), 0])

    def integrand(log_time: float) -> float:
        return math.exp(log_time - counts @ (speeds * math.exp(log_time)) ** shapes)

    return quad(integrand, edges.min(), end, points=edges[1:], epsabs=0, epsrel=1e-10, limit=200)[0]

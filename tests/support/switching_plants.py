"""Made-up plants that switch state, and slow, plain solutions of them that share no code with the product."""

from itertools import product

import numpy as np

from sojourn.distributions.families import law_from, with_mean
from sojourn.models.interface import Problem
from sojourn.models.switching.solver import Switching
from sojourn.models.transitions import Transitions
from sojourn.operation.process import Process
from sojourn.plant.equipment import Block, Component, Gate, Life, Plant
from sojourn.plant.lifetime import Lifetimes
from structures import working_weight

LAWS = [
    {"family": "exponential", "mean": 1},
    {"family": "weibull", "scale": 1, "shape": 0.4},
    {"family": "weibull", "scale": 1, "shape": 6},
    {"family": "gamma", "scale": 1, "shape": 0.2},
    {"family": "lognormal", "mu": 0, "sigma": 1.5},
    {"family": "uniform", "low": 0.5, "high": 2},
    {"family": "triangular", "low": 0, "mode": 1, "high": 4},
    {"family": "chimney", "edges": [0, 1, 2, 5], "masses": [0.2, 0, 0.8]},
    {"family": "double_trapezium", "edges": [1, 2, 4], "heights": [1, 0, 2]},
    {"family": "fixed", "value": 1},
    {"family": "empirical", "values": [0, 0, 1, 2.5, 7]},
]


def law(family="exponential", **parameters):
    return law_from({"family": family, **parameters})


def process_of(transitions, initial=None):
    """From {(state, next state): (weight, law)}. It starts in the first state unless told otherwise."""
    states = tuple(dict.fromkeys(state for pair in transitions for state in pair))
    weights, laws = np.zeros((len(states),) * 2), {}
    for (source, target), (weight, sojourn) in transitions.items():
        pair = states.index(source), states.index(target)
        weights[pair], laws[pair] = weight, sojourn
    initial = np.eye(len(states))[0] if initial is None else np.array(initial, float)
    return Process(states, initial, weights / weights.sum(axis=1, keepdims=True), laws)


def cycle(**laws):
    """The states in turn, each with its law."""
    names = list(laws)
    return process_of({(a, b): (1, laws[a]) for a, b in zip(names, [*names[1:], names[0]], strict=True)})


def lines(copies, needs, rate=1.0, shape=1.0):
    """Copies of one line, and how many of them each state needs."""
    gates = {f"{count} lines": Gate(count, ("line",)) for count in needs.values() if count}
    needed = {state: f"{count} lines" if count else None for state, count in needs.items()}
    return Plant(
        1, {"pump": Component((Life(rate, shape),))}, {"line": Block({"pump": 1}, copies)}, gates, needed
    )


def solver(plant, process, idle_wear=1.0, permitted=0.05, runs=4000, seed=1):
    transitions = Transitions.of(process)
    problem = Problem(Lifetimes(plant), {}, permitted, transitions, idle_wear, runs, seed)
    return Switching(problem, transitions, level=1)


def random_case(seed, laws=LAWS, shapes=(1.0,), mean_sojourn=None):
    """A plant with shared blocks and rates that depend on the state, a process, and an idle wear."""
    rng = np.random.default_rng(seed)
    states = [f"z{number}" for number in range(rng.integers(2, 5))]

    def lives():
        return (Life(float(rng.uniform(0.2, 1.5)), float(rng.choice(shapes))),)

    components = {kind: Component(lives(), {str(rng.choice(states)): lives()}) for kind in "pq"}
    parts = [{"p": 1}, {"q": 2}, {"p": 1, "q": 1}]
    blocks = {name: Block(own, int(rng.integers(1, 3))) for name, own in zip("abc", parts, strict=True)}
    gates = {}
    for number in range(4):
        members = tuple(rng.choice([*blocks, *gates], size=2, replace=False).tolist())
        size = sum(blocks[member].copies if member in blocks else 1 for member in members)
        gates[f"g{number}"] = Gate(int(rng.integers(1, size + 1)), members)
    needs = {state: str(rng.choice(list(gates))) for state in states}
    if rng.random() < 0.3:
        needs[states[-1]] = None
    scale = mean_sojourn or 10 ** rng.uniform(-1.3, 0.3)
    transitions = {
        (a, b): (rng.uniform(0.2, 1), with_mean(law_from(rng.choice(laws)), scale * rng.uniform(0.3, 2)))
        for a, b in product(states, states)
        if a != b
    }
    process = process_of(transitions, rng.dirichlet(np.ones(len(states))))
    return Plant(1, components, blocks, gates, needs), process, float(rng.choice([0, 0.3, 1]))


def _members_up(plant, name, alive):
    if name in plant.blocks:
        return sum(up for (block, _), up in alive.items() if block == name)
    gate = plant.gates[name]
    up = {member: _members_up(plant, member, alive) for member in gate.members}
    return 1 * (working_weight(gate, up) >= gate.at_least)


def _is_up(plant, state, alive):
    return plant.needs[state] is None or _members_up(plant, plant.needs[state], alive) > 0


def _holds(plant, name, block):
    inside = plant.gates[name].members if name in plant.gates else ()
    return name == block or any(_holds(plant, member, block) for member in inside)


def _life(plant, state, block, kind, idle_wear):
    life = plant.components[kind].life(state, 1)
    return life.rate * (1 if _holds(plant, plant.needs[state], block) else idle_wear), life.shape


def markov_chain(plant, process, idle_wear, restart):
    """For exponential sojourns and parts: the starting probabilities and the rates between all (transition
    under way, live copies), with failure as the last row and column and an empty diagonal."""
    copies = [(name, copy) for name, block in plant.blocks.items() for copy in range(block.copies)]
    new = (True,) * len(copies)
    places = [
        (pair, alive)
        for pair, alive in product(process.laws, product((True, False), repeat=len(copies)))
        if _is_up(plant, process.states[pair[0]], dict(zip(copies, alive, strict=True)))
    ]
    numbers = {place: number for number, place in enumerate(places)}
    start, rates = np.zeros(len(places) + 1), np.zeros((len(places) + 1,) * 2)
    for number, (pair, alive) in enumerate(places):
        start[number] = (alive == new) * process.initial[pair[0]] * process.probabilities[pair]
        for following in (each for each in process.laws if each[0] == pair[1]):
            after = numbers.get((following, new if restart else alive), -1)
            rates[number, after] += process.probabilities[following] / process.laws[pair].mean
        for index, (block, _) in enumerate(copies):
            for kind, count in plant.blocks[block].parts.items() if alive[index] else ():
                after = numbers.get((pair, (*alive[:index], False, *alive[index + 1 :])), -1)
                rates[number, after] += (
                    count * _life(plant, process.states[pair[0]], block, kind, idle_wear)[0]
                )
    return start, rates


def brute_force(plant, process, idle_wear, restart, runs, seed=0):
    """Lives, following every single part through every sojourn, and the state in which each life ended."""
    rng = np.random.default_rng(seed)
    parts = [
        (name, copy, kind)
        for name, block in plant.blocks.items()
        for copy, (kind, count) in product(range(block.copies), block.parts.items())
        for _ in range(count)
    ]
    strengths, hazards = rng.exponential(size=(runs, len(parts))), np.zeros((runs, len(parts)))
    states = rng.choice(len(process.states), size=runs, p=process.initial)
    times, going = np.zeros(runs), np.ones(runs, bool)
    while going.any():
        for b, state in enumerate(process.states):
            here = np.flatnonzero(going & (states == b))
            following = rng.choice(len(process.states), size=len(here), p=process.probabilities[b])
            lengths = np.zeros(len(here))
            for target in np.unique(following):
                lengths[following == target] = process.laws[b, target].sample(
                    rng, (following == target).sum()
                )
            if restart:
                strengths[here], hazards[here] = rng.exponential(size=(len(here), len(parts))), 0
            rates, shapes = np.array(
                [_life(plant, state, name, kind, idle_wear) for name, _, kind in parts]
            ).T
            ages, dead = hazards[here] ** (1 / shapes), hazards[here] >= strengths[here]
            with np.errstate(divide="ignore"):
                left = np.where(dead, 0, (strengths[here] ** (1 / shapes) - ages) / rates)
            failure = np.full(len(here), np.inf)
            for moment in left.T:
                alive = {}
                for (name, copy, _), lasts in zip(parts, left.T, strict=True):
                    alive[name, copy] = alive.get((name, copy), True) & (lasts > moment)
                failure = np.where(_is_up(plant, state, alive), failure, np.minimum(failure, moment))
            hazards[here] = (ages + rates * lengths[:, None]) ** shapes
            times[here] += np.minimum(failure, lengths)
            going[here] = failure > lengths
            states[here] = np.where(going[here], following, b)
    return times, states

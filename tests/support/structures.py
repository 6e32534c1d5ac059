"""Made-up plants and hand-made upstream tables for the reliability tests, and a brute-force evaluation."""

import itertools
from dataclasses import replace

import mpmath
import numpy as np

from sojourn.plant.equipment import Block, Component, Gate, Life, Plant
from sojourn.plant.lifetime import Lifetimes
from sojourn.study.loading import load_study
from sojourn.tables.operation import STATES, TRANSITIONS
from sojourn.tables.output import Output
from stage_runs import evaluate


def plant_of(blocks, gates):
    """Blocks are (life or rate, copies), each of one part named like it. State `on` needs the last gate."""
    lives = {name: life if isinstance(life, Life) else Life(life) for name, (life, _) in blocks.items()}
    return Plant(
        1,
        {name: Component((life,)) for name, life in lives.items()},
        {name: Block({name: 1}, copies) for name, (_, copies) in blocks.items()},
        {name: Gate(at_least, tuple(members)) for name, (at_least, members) in gates.items()},
        {"on": list(gates)[-1]},
    )


def lifetime_of(blocks, gates):
    return Lifetimes(plant_of(blocks, gates)).of("on", 1)


def random_plant(seed, weibull=False):
    """A few blocks, some alike, under gates that freely share blocks and each other."""
    rng = np.random.default_rng(seed)
    blocks = {
        f"b{index}": (
            Life(float(rng.choice([0.5, 1, 1, 3])), float(rng.choice([0.7, 1, 2.5])) if weibull else 1.0),
            int(rng.choice([1, 1, 1, 2, 3, 6])),
        )
        for index in range(rng.integers(2, 6))
    }
    sizes, gates = {name: copies for name, (_, copies) in blocks.items()}, {}
    for index in range(rng.integers(1, 7)):
        members = [str(name) for name in rng.choice(list(sizes), rng.integers(1, 4))] + list(gates)[-1:]
        members = list(dict.fromkeys(members))
        size = sum(sizes[member] for member in members)
        gates[f"g{index}"] = (int(rng.choice([1, size, rng.integers(1, size + 1)])), members)
        sizes[f"g{index}"] = 1
    return plant_of(blocks, gates)


def with_capacities(plant, seed):
    """Most gates, and the last one, made supply gates with random capacities in steps of 0.5."""
    rng, gates = np.random.default_rng(seed), dict(plant.gates)
    for name, gate in plant.gates.items():
        if name == list(gates)[-1] or rng.random() < 0.6:
            weights = rng.choice([1, 2, 3, 7, 20], len(gate.members)).tolist()
            copies = [plant.blocks[each].copies if each in plant.blocks else 1 for each in gate.members]
            at_least = int(rng.integers(1, np.dot(weights, copies) + 1))
            gates[name] = Gate(at_least, gate.members, tuple(weights), (at_least - 0.4) / 2, 0.5)
    return replace(plant, gates=gates)


def working_weight(gate, alive):
    return sum(
        alive[each] * (gate.weights[at] if gate.weights else 1) for at, each in enumerate(gate.members)
    )


@mpmath.workdps(80)
def enumerated(plant, time, forced=None):
    """R and risk over every count of live copies. `forced` is a block, and whether one copy of it is up."""
    totals = [mpmath.mpf(0), mpmath.mpf(0)]
    for alive, probability in outcomes(plant, time, forced):
        totals[1 - alive[plant.needs["on"]]] += probability
    return totals


def outcomes(plant, time, forced=None):
    """Each count of live copies, with the gates that are then up, and its probability."""
    laws = []
    for name, block in plant.blocks.items():
        life = plant.components[name].life("on", 1)
        down = -mpmath.expm1(-((mpmath.mpf(life.rate) * time) ** life.shape))
        free, sure = (block.copies - 1, forced[1]) if forced and forced[0] == name else (block.copies, 0)
        laws.append(
            [
                (n + sure, mpmath.binomial(free, n) * (1 - down) ** n * down ** (free - n))
                for n in range(free + 1)
            ]
        )
    for outcome in itertools.product(*laws):
        alive = {name: count for name, (count, _) in zip(plant.blocks, outcome, strict=True)}
        for name, gate in plant.gates.items():
            alive[name] = int(working_weight(gate, alive) >= gate.at_least)
        yield alive, mpmath.fprod(chance for _, chance in outcome)


def study_of(means, **sections):
    """A state for each mean lifetime, needing one exponential part, or nothing where the mean is None."""
    failing = {state: mean for state, mean in means.items() if mean is not None}
    return load_study(
        {
            "format": 1,
            "time_units": {"sojourn": "hour", "lifetime": "year"},
            "components": {state: {"mean": mean} for state, mean in failing.items()},
            "blocks": {state: {"parts": {state: 1}} for state in failing},
            "states": {state: {"needs": state if state in failing else "nothing"} for state in means},
            **sections,
        }
    )


def operating(study, shares, visits=None):
    """Upstream outputs for a process with these shares of time and of visits, and 10 hours a transition."""
    shares = np.array(shares, dtype=float)
    visits = (shares > 0) / np.count_nonzero(shares) if visits is None else np.array(visits, dtype=float)
    sojourns = 10 * shares / np.where(visits > 0, visits, np.nan)
    names = study.state_names
    states = [
        {"state": name, "limit_probability": share, "embedded_probability": visit, "mean_sojourn": sojourn}
        for name, share, visit, sojourn in zip(names, shares, visits, sojourns, strict=True)
    ]
    exits = [
        {"from_state": names[0], "to_state": target, "mean_sojourn": factor * sojourns[0]}
        for target, factor in zip(names[1:], (0.5, 1.5), strict=False)
    ]
    return {
        "limit_probabilities": Output.of({STATES: states}),
        "transition_probabilities": Output.of({TRANSITIONS: exits}),
    }


def run(stage, study, shares, visits=None, **outputs):
    return evaluate(stage, study, operating(study, shares, visits) | outputs)


def codes(output):
    return {finding.code: finding for finding in output.findings}

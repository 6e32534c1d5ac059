"""Sojourn against RePyability 0.15 on the oil terminal's structure "pier route and 2 of 3 rail lines".

Each round builds the structure anew and finds R at 1,000 times, the mean lifetime, the risk time and Birnbaum
importance. Sojourn starts from the counts of parts. RePyability gets each line collapsed to one node, in
several drawings, and the fastest drawing counts. Needs the `benchmarks` extra.
"""

import math
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from repyability import NonRepairableRBD, PerfectReliability
from surpyval import Exponential

from sojourn.models.mixture.mixture import Mixture
from sojourn.plant.equipment import Block, Component, Gate, Life, Plant
from sojourn.plant.importance import Subject, importances
from sojourn.plant.lifetime import Lifetimes, log_of

ROUNDS = 60
TIMES = np.linspace(0, 1, 1000)
PERMITTED = 0.05
IMPORTANCE_TIME = 0.1
RATES = {"pipe_600": 0.0062, "pipe_500": 0.0071, "pipe_350": 0.0059, "pier_valve": 0.0167, "valve": 0.0166}
LINES = {
    "s1": ({"pipe_600": 176, "pier_valve": 2}, 2),
    "s2": ({"pipe_600": 717, "valve": 2}, 2),
    "narrow": ({"pipe_350": 360, "valve": 2}, 2),
    "wide": ({"pipe_500": 360, "valve": 2}, 1),
}
# Collapsing the lines and making their laws is left out of RePyability's time.
LAWS = {
    name: Exponential.from_params([sum(RATES[kind] * count for kind, count in parts.items())])
    for name, (parts, _) in LINES.items()
}
STAGES = (["s1 0", "s1 1"], ["s2 0", "s2 1"], ["narrow 0", "narrow 1", "wide 0"])


class Answers(NamedTuple):
    reliability: Any
    mean: float
    risk_time: float
    birnbaum: list[float]


def sojourn() -> Answers:
    plant = Plant(
        levels=1,
        components={kind: Component((Life(rate),)) for kind, rate in RATES.items()},
        blocks={name: Block(parts, copies) for name, (parts, copies) in LINES.items()},
        gates={
            "first": Gate(1, ("s1",)),
            "second": Gate(1, ("s2",)),
            "pier": Gate(2, ("first", "second")),
            "rail": Gate(2, ("narrow", "wide")),
            "both": Gate(2, ("pier", "rail")),
        },
        needs={"z4": "both"},
    )
    life = Lifetimes(plant).of("z4", 1)
    assert life is not None
    found = importances(plant, {life: 1.0}, IMPORTANCE_TIME)
    return Answers(
        life.probabilities(log_of(TIMES)).up,
        life.moments.mean,
        Mixture([life]).risk_time(np.ones(1), PERMITTED),
        [found[Subject(name, None)].birnbaum for name in LINES],
    )


def repyability(stages: list[list[str]], k: dict[str, int]) -> Answers:
    """A drawing in which each stage's nodes all feed the next stage's."""
    edges = [
        edge for pair in zip([["in"], *stages], [*stages, ["out"]], strict=True) for edge in product(*pair)
    ]
    laws = {node: LAWS.get(node.split()[0], PerfectReliability) for stage in stages for node in stage}
    diagram = NonRepairableRBD(edges, laws, k=k)
    birnbaum = diagram.birnbaum_importance(IMPORTANCE_TIME)
    return Answers(
        diagram.sf(TIMES),
        diagram.mean(),
        diagram.time_to_reliability(1 - PERMITTED),
        [birnbaum[f"{name} 0"] for name in LINES],
    )


def main() -> None:
    first, second, rail = STAGES
    rivals: dict[str, Callable[[], Answers]] = {
        "no junction": partial(repyability, [first, second, rail], {"out": 2}),
        "one junction": partial(repyability, [first, second, ["joint"], rail], {"out": 2}),
        "two junctions": partial(repyability, [first, ["joint 1"], second, ["joint 2"], rail], {"out": 2}),
        "rail first": partial(repyability, [rail, ["joint"], first, second], {"joint": 2}),
    }
    for rival in rivals.values():
        for ours, theirs in zip(sojourn(), rival(), strict=True):
            np.testing.assert_allclose(ours, theirs, rtol=1e-8)
    contenders = {"Sojourn": sojourn, **rivals}
    best = dict.fromkeys(contenders, math.inf)
    for _, (name, work) in product(range(ROUNDS), contenders.items()):  # in turn, so that load hits all alike
        start = time.perf_counter()
        work()
        best[name] = min(best[name], time.perf_counter() - start)
    for name, seconds in best.items():
        print(f"{name if name == 'Sojourn' else f'RePyability, {name}':28}{seconds * 1000:7.2f} ms")
    ratio = min(best[name] for name in rivals) / best["Sojourn"]
    print(f"The answers agree. RePyability's time is {ratio:.1f} times Sojourn's, best of {ROUNDS}.")


if __name__ == "__main__":
    main()

"""The `maintained` model against RePyability 0.15, and its growth with the size of the plant.

Each figure is the best of a few rounds, after a first that compiles. Rivals take turns, and must agree.
Needs the `benchmarks` extra.
"""

import math
import time
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from repyability import RepairableRBD
from surpyval import Exponential, LogNormal, Weibull

import sojourn
from sojourn.distributions.families import law_from
from sojourn.models.interface import Problem, Upkeep
from sojourn.models.maintained.simulation.simulator import Simulator
from sojourn.models.maintained.solver import Maintained
from sojourn.models.transitions import Transitions
from sojourn.operation.process import Process
from sojourn.plant.lifetime import Lifetimes

HISTORIES, TEN_YEARS = 10_000, 87_600.0
MEANS = {"pump": (1000, 50), "valve": (5000, 10)}  # of life and repair, in hours
SIGMA = 0.5  # of the lognormal repairs


def model(study: dict[str, Any], transitions: Transitions | None = None) -> Maintained:
    loaded = sojourn.load_study({"format": 1, "time_units": {"sojourn": "hour", "lifetime": "hour"}, **study})
    assert loaded.plant and loaded.upkeep
    upkeep = Upkeep(loaded.upkeep, loaded.duties)
    return Maintained(Problem(Lifetimes(loaded.plant), {"on": 1.0}, transitions=transitions), upkeep)


def best_times(rounds: int, **rivals: Callable[[], Any]) -> tuple[dict[str, float], dict[str, Any]]:
    answers, best = {name: work() for name, work in rivals.items()}, dict.fromkeys(rivals, math.inf)
    for _, (name, work) in product(range(rounds), rivals.items()):
        start = time.perf_counter()
        work()
        best[name] = min(best[name], time.perf_counter() - start)
    return best, answers


def histories(ageing: bool) -> None:
    """Two of three pumps and a valve."""
    components, blocks, theirs = {}, {}, {}
    for name, (life, repair) in MEANS.items():
        scale, mu = life / math.gamma(1.5), math.log(repair) - SIGMA**2 / 2
        components[name] = {"weibull": {"scale": scale, "shape": 2}} if ageing else {"mean": life}
        law = {"family": "lognormal", "mu": mu, "sigma": SIGMA} if ageing else repair
        blocks[name] = {"parts": {name: 1}, "copies": 3 if name == "pump" else 1, "repair": law}
        theirs[name] = {
            "reliability": Weibull.from_params([scale, 2]) if ageing else Exponential.from_params([1 / life]),
            "repairability": LogNormal.from_params([mu, SIGMA])
            if ageing
            else Exponential.from_params([1 / repair]),
        }
    needs = {"series": ["valve", {"at_least": 2, "of": ["pump"]}]}
    study = {"components": components, "blocks": blocks, "states": {"on": {"needs": needs}}}
    equipment = model(study | {"maintenance": {"crews": 1} if ageing else {}}).equipment
    pumps = [f"pump {copy}" for copy in range(3)]
    edges = [*product(["in"], pumps), *product(pumps, ["valve"]), ("valve", "out")]
    nodes = {node: theirs[node.split()[0]] for node in [*pumps, "valve"]}
    diagram = RepairableRBD(edges, nodes, k={"valve": 2}, repair_crews=1 if ageing else None)

    def ours(threads: int) -> float:
        batches = Simulator(equipment, 1, threads).batches(HISTORIES, until=TEN_YEARS)
        return sum(batch.totals.downtime.sum() for batch in batches) / (HISTORIES * TEN_YEARS)

    def rival() -> float:
        options = {"engine": "numba", "control_variate": False, "conditional": False}
        found = diagram.availability(TEN_YEARS, mc_samples=HISTORIES, **options)
        return 1 - found.system_uptime / (HISTORIES * TEN_YEARS)

    best, found = best_times(5, one=lambda: ours(1), two=lambda: ours(2), rival=rival)
    assert found["one"] == found["two"]
    # A crew of theirs never leaves a repair for a block of higher priority, so the plants differ a little.
    np.testing.assert_allclose(found["one"], found["rival"], rtol=0.15 if ageing else 0.02)
    print(
        f"{'Weibull, lognormal, one crew' if ageing else 'Exponential'}: {best['one']:.3f} s on one thread, "
        f"{best['rival'] / best['one']:.1f} times as fast as RePyability's {best['rival']:.3f} s. Two "
        f"threads take {best['two'] / best['one']:.2f} of that. Unavailability {found['one']:.5f} and "
        f"{found['rival']:.5f}."
    )


def one_crew() -> None:
    """Unlike blocks, of which all but two are needed."""

    def study(count: int) -> dict[str, Any]:
        names = [f"b{number}" for number in range(count)]
        return {
            "components": {name: {"mean": 1000 + 100 * number} for number, name in enumerate(names)},
            "blocks": {
                name: {"parts": {name: 1}, "repair": 10 + number} for number, name in enumerate(names)
            },
            "states": {"on": {"needs": {"at_least": count - 2, "of": names}}},
            "maintenance": {"crews": 1},
        }

    def ours() -> float:
        ten = model(study(10))
        long_run, first = ten.long_run, ten.first_outage
        assert long_run and first and long_run.method == "exact" and not first.curve_simulated
        return long_run.figures.unavailability

    def rival() -> float:
        seven = study(7)
        nodes = {
            name: {
                "reliability": Exponential.from_params([1 / seven["components"][name]["mean"]]),
                "repairability": Exponential.from_params([1 / block["repair"]]),
            }
            for name, block in seven["blocks"].items()
        }
        edges = [*product(["in"], nodes), *product(nodes, ["out"])]
        return 1 - RepairableRBD(edges, nodes, k={"out": 5}, repair_crews=1).mean_availability()

    best, _ = best_times(3, ours=ours, rival=rival)
    print(
        f"One crew, exactly: ten blocks take {best['ours']:.2f} s with the first outage and its curve, "
        f"{best['ours'] / best['rival']:.2f} of RePyability's {best['rival']:.2f} s for the long run of "
        "seven."
    )


def independent(count: int) -> Callable[[], Any]:
    """Unlike blocks in groups of five. Each state needs some groups, and may be followed by any other."""
    rng, names, states = np.random.default_rng(1), [f"b{number}" for number in range(count)], range(20)
    groups = [names[first : first + 5] for first in range(0, count, 5)]
    needs = [
        {"series": [{"at_least": int(rng.integers(2, 5)), "of": own} for own in groups if rng.random() < 0.8]}
        for _ in states
    ]
    study = {
        "components": {name: {"mean": rng.uniform(5e3, 5e4)} for name in names},
        "blocks": {name: {"parts": {name: 1}, "repair": rng.uniform(5, 50)} for name in names},
        "states": {str(state): {"needs": needs[state]} for state in states},
    }
    law = law_from({"family": "gamma", "scale": 4, "shape": 2})
    laws = {pair: law for pair in product(states, states) if pair[0] != pair[1]}
    process = Process(tuple(map(str, states)), np.eye(20)[0], (1 - np.eye(20)) / 19, laws)
    loaded = model(study, Transitions.of(process))

    def long_run() -> None:
        found = Maintained(loaded.problem, loaded.upkeep).long_run
        assert found and found.method == "exact"

    return long_run


def growth() -> None:
    best, _ = best_times(2, small=independent(100), large=independent(1000))
    print(
        f"Independent blocks in 20 states: 100 take {best['small']:.2f} s and 1,000 take "
        f"{best['large']:.2f} s, {best['large'] / best['small']:.1f} times as long."
    )


if __name__ == "__main__":
    histories(ageing=False)
    histories(ageing=True)
    one_crew()
    growth()

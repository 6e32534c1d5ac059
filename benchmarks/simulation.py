"""Speed of the switching models on the seven-state terminal. Run: python benchmarks/simulation.py

The target: a million `ageing` lives on two threads take at most twice as long as one numpy thread takes just
to draw two uniform numbers for each of their sojourns. Each time is the best of several, taken in turn.
"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))

import numpy as np

from sojourn.models.switching.exact.ageing import AgeingKernel
from sojourn.models.switching.exact.inversion import Inversion
from sojourn.models.switching.exact.lifetime import ExactLifetime
from sojourn.models.switching.exact.state_space import StateSpace
from sojourn.models.switching.plant_arrays import PlantArrays
from sojourn.models.switching.simulation.alias_table import alias_table, uniforms_of
from sojourn.models.switching.simulation.simulator import Lives, Simulator
from sojourn.models.transitions import Transitions
from sojourn.stages.operation.process import process_from
from sojourn.study.loading import load_study
from sojourn.tables.output import Output
from stage_runs import evaluate

LIVES = 1_000_000
TARGET = 2.0
REPEATS = 5
BUFFER = 2**15  # fits the processor's cache, which is numpy at its best


def best_times(tasks: dict[str, Callable[[], object]]) -> dict[str, tuple[float, float]]:
    """The least wall time and the least CPU time of each task."""
    seen: dict[str, list[tuple[float, float]]] = {name: [] for name in tasks}
    for _ in range(REPEATS):
        for name, task in tasks.items():
            wall, cpu = time.perf_counter(), time.process_time()
            task()
            seen[name].append((time.perf_counter() - wall, time.process_time() - cpu))
    return {name: tuple(np.min(times, axis=0)) for name, times in seen.items()}


def draw_uniforms(count: int) -> None:
    rng, buffer = np.random.default_rng(1), np.empty(BUFFER)
    for _ in range(count // BUFFER):
        rng.random(out=buffer)


def main() -> int:
    study, outputs = load_study(Path(__file__).parents[1] / "data/seven-states"), {"sojourns": Output()}
    stages = ("transition_probabilities", "limit_probabilities", "fit_tests")
    process = process_from(*(evaluate(name, study, outputs) for name in stages))
    evaluate("optimization", study, outputs)
    transitions = Transitions.of(process, study.time_units.sojourn_in_lifetime)
    equipment = PlantArrays.of(study.plant, transitions.states, level=1, idle_wear=1)
    model = AgeingKernel(equipment, StateSpace.of(equipment), transitions.longest)

    def simulate(threads: int) -> Lives:
        table = alias_table(transitions, uniforms_of(transitions))
        return Simulator(equipment, restart=False, seed=1).run(table, LIVES, 1e9, threads=threads)

    lives = simulate(2)
    sojourns, exact = int(lives.transition_counts.sum()), ExactLifetime(model, transitions).summary.mean
    print(f"{LIVES:,} lives of {sojourns / LIVES:.1f} sojourns each")
    print(f"mean {lives.times.mean():.6f} +- {lives.times.std() / LIVES**0.5:.6f}; exact {exact:.6f}\n")
    times = best_times(
        {
            "numpy, two uniforms a sojourn": lambda: draw_uniforms(2 * sojourns),
            "event loop, two threads": lambda: simulate(2),
            "event loop, one thread": lambda: simulate(1),
            "exact mean and sd": lambda: ExactLifetime(model, replace(transitions)).summary,
            "exact curve and risk time": lambda: Inversion(ExactLifetime(model, replace(transitions))).curve(
                0.05
            ),
            "the whole stage": lambda: evaluate("switching_lifetimes", study, dict(outputs)),
        }
    )
    baseline = times["numpy, two uniforms a sojourn"][0]
    print(f"{'':32}{'wall s':>9}{'CPU s':>9}{'ratio':>8}")
    for name, (wall, cpu) in times.items():
        print(f"{name:32}{wall:9.4f}{cpu:9.4f}{wall / baseline:8.2f}")
    ratio = times["event loop, two threads"][0] / baseline
    print(f"\nTwo threads take {ratio:.2f} times numpy's time; the target is at most {TARGET:g}.")
    return int(ratio > TARGET)


if __name__ == "__main__":
    sys.exit(main())

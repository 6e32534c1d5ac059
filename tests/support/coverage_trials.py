"""How often the intervals cover the truth, and how often the checks cry wolf, on simulated logs."""

from collections import defaultdict

import numpy as np
import pandas as pd

from known_plants import KnownPlant, Walk, as_outputs
from sojourn.models.mixture.mixture import Mixture
from sojourn.models.switching.exact.ageing import AgeingKernel
from sojourn.models.switching.exact.laplace import BromwichLine
from sojourn.models.switching.exact.lifetime import ExactLifetime
from sojourn.models.switching.exact.state_space import StateSpace
from sojourn.models.switching.plant_arrays import PlantArrays
from sojourn.models.transitions import Transitions
from sojourn.operation.chain import long_run
from sojourn.operation.checks.differences import LEVEL, Difference
from sojourn.operation.checks.drift import History, drift
from sojourn.operation.checks.markov_order import markov_order_test
from sojourn.operation.checks.shares import jackknife_errors, shares_test
from sojourn.operation.estimation import estimate
from sojourn.operation.process import Process
from sojourn.plant.lifetime import Lifetimes
from sojourn.stages.operation.process import process_from
from sojourn.study.schema import Study
from sojourn.tables.lifetimes import LIFETIMES
from sojourn.tables.output import Output
from sojourn.tables.uncertainty import INTERVALS
from stage_runs import evaluate

TRANSITIONS, FEW_TRANSITIONS = 500, 149
LIFETIME_FIGURES = [
    f"{model} {each}" for model in ("mixture", "ageing") for each in ("mean_lifetime", "risk_time")
]
OPERATION_FIGURES = ["p_bl", "M_bl", "M_b", "p_b"]
CHECKS = ("memory", "drift", "shares")


def ageing(study: Study, process: Process) -> dict[str, float]:
    """The exact solver's mean and risk time, without the whole curves and the `restart` model."""
    transitions = Transitions.of(process, study.time_units.sojourn_in_lifetime)
    equipment = PlantArrays.of(study.plant, process.states, 1, study.idle_wear)
    exact = ExactLifetime(AgeingKernel(equipment, StateSpace.of(equipment), transitions.longest), transitions)
    line = BromwichLine(0.6 * exact.summary.mean, 32, 14)
    risks = np.maximum.accumulate(line.invert(exact.transform(line))[0])
    return {"mean": exact.summary.mean, "risk_time": float(np.interp(study.permitted, risks, line.times))}


def truths(plant: KnownPlant) -> dict[tuple[str, str, str], float]:
    """By figure, state and next state."""
    process, study = plant.process, plant.study
    run, names = long_run(process.probabilities, plant.means), process.states
    mixture = Mixture.of(Lifetimes(study.plant), dict(zip(names, run.limit, strict=True)), 1)
    lifetimes = mixture.mean(run.limit), mixture.risk_time(run.limit, study.permitted)
    figures = zip(LIFETIME_FIGURES, (*lifetimes, *ageing(study, process).values()), strict=True)
    known = {(figure, "", ""): value for figure, value in figures}
    for state, name in enumerate(names):
        known |= {("p_b", name, ""): run.limit[state], ("M_b", name, ""): run.mean_sojourns[state]}
    for pair in process.laws:
        keys = names[pair[0]], names[pair[1]]
        known |= {("p_bl", *keys): process.probabilities[pair], ("M_bl", *keys): plant.means[pair]}
    return known


def intervals_from(study: Study, log: pd.DataFrame) -> pd.DataFrame:
    outputs = as_outputs(log)
    needed = ("transition_probabilities", "limit_probabilities", "fit_tests")
    process = process_from(*(evaluate(name, study, outputs) for name in needed))
    life = {"scenario": "current", "model": "ageing", "level": 1, **ageing(study, process)}
    outputs["switching_lifetimes"] = Output.of({LIFETIMES: [life]})
    return evaluate("intervals", study, outputs)[INTERVALS]


def coverage(plant: KnownPlant, transitions: int, logs: int, seed: int = 1) -> dict[str, float]:
    """The share of intervals that hold the truth. A lifetime figure without an interval is a miss."""
    rng, known, hits = np.random.default_rng(seed), truths(plant), defaultdict(list)
    for _ in range(logs):
        rows = intervals_from(plant.study, plant.log(transitions, rng))
        for row in rows.fillna({"state": "", "to_state": "", "model": ""}).itertuples():
            symbol = ("M" if row.quantity == "mean_sojourn" else "p") + ("_bl" if row.to_state else "_b")
            key = f"{row.model} {row.quantity}" if row.model else symbol, row.state, row.to_state
            if key in known:
                hits[key[0]].append(row.low <= known[key] <= row.high)
    lifetimes = {figure: sum(hits[figure]) / logs for figure in LIFETIME_FIGURES}
    return lifetimes | {figure: float(np.mean(hits[figure])) for figure in OPERATION_FIGURES}


def changes_in(walk: Walk) -> list[Difference]:
    rows = np.arange(len(walk.states))
    return drift(History(rows, *walk, np.ones(len(rows))).take(rows[::-1]))


def checks_of(plant: KnownPlant, walk: Walk) -> dict[str, Difference | None]:
    """What the stage `model_checks` finds, without the tables around it."""
    size, adjust = len(plant.exits), plant.study.censoring == "adjust"
    found, times = estimate(*walk[:3], size, adjust), np.bincount(walk.states, walk.durations, size)
    limit, counts = long_run(found.probabilities, found.means).limit, np.bincount(walk.states, minlength=size)
    errors = jackknife_errors(walk[:3], walk.first, size, adjust)
    return {
        "memory": markov_order_test(walk.states, walk.following, walk.first, size),
        "drift": next(iter(changes_in(walk)), None),
        "shares": None if limit is None else shares_test(times / times.sum(), limit, counts, errors),
    }


def false_alarms(plant: KnownPlant, transitions: int, logs: int, seed: int = 1) -> pd.DataFrame:
    """By check, the shares of its tests that reject at 5% (NaN if it has none), and of logs that warn."""
    rng = np.random.default_rng(seed)
    found = [checks_of(plant, plant.walk(transitions, rng)) for _ in range(logs)]
    rows = {}
    for check in CHECKS:
        own = [each[check] for each in found if each[check]]
        rejected = pd.Series([each.p_value for each in own]).dropna() <= LEVEL
        warned = sum(each.verdict == "differs" for each in own) / logs
        rows[check] = {"rejected": rejected.mean() if len(rejected) > logs / 4 else np.nan, "warned": warned}
    return pd.DataFrame(rows).T


def doubling_caught(plant: KnownPlant, transitions: int, logs: int, recent: float, seed: int = 1) -> float:
    """How often the busiest state is named, when its sojourns double in this last share of the log."""
    rng, busiest, caught = np.random.default_rng(seed), plant.process.initial.argmax(), 0
    for _ in range(logs):
        walk = plant.walk(transitions, rng)
        walk.durations[(walk.states == busiest) & (np.linspace(1, 0, len(walk.states)) < recent)] *= 2
        named = {(each.state, each.quantity, each.verdict) for each in changes_in(walk)}
        caught += (busiest, "mean_sojourn", "differs") in named
    return caught / logs

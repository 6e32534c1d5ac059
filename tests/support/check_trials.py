"""How often the checks of the operation model cry wolf, or catch a change, on simulated logs."""

import numpy as np
import pandas as pd

from known_plants import KnownPlant, Walk
from sojourn.operation.chain import long_run
from sojourn.operation.checks.differences import LEVEL, Difference
from sojourn.operation.checks.drift import History, drift
from sojourn.operation.checks.markov_order import markov_order_test
from sojourn.operation.checks.shares import jackknife_errors, shares_test
from sojourn.operation.estimation import estimate

CHECKS = ("memory", "drift", "shares")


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

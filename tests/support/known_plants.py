"""Made-up plants whose true figures are known, and logs simulated from them."""

import math
from bisect import bisect
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from ruamel.yaml import YAML

from places import DATA
from sojourn.distributions.families import law_from, with_mean
from sojourn.operation.chain import long_run
from sojourn.operation.estimation import CENSORED
from sojourn.operation.process import Process
from sojourn.study.loading import load_study
from sojourn.study.schema import Study
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.output import Output

TERMINAL_STUDY = DATA / "oil-terminal" / "study.yaml"


class Walk(NamedTuple):
    states: np.ndarray
    following: np.ndarray
    durations: np.ndarray
    first: np.ndarray


@dataclass(frozen=True)
class KnownPlant:
    """`exits` gives each state's next states, with a weight and a mean sojourn, and `law` their shape.

    A log's realizations have `length` transitions, or are cut off after an exponential time of mean `watch`.
    They start in a state drawn from the long run's `embedded` or `limit` probabilities.
    """

    equipment: dict
    exits: dict
    law: dict
    length: int = 10**9
    watch: float | None = None
    start: str = "embedded"
    keys: dict = field(default_factory=dict)

    @cached_property
    def study(self) -> Study:
        return load_study({**self.equipment, **self.keys})

    @cached_property
    def process(self) -> Process:
        names, law = tuple(self.exits), law_from(self.law)
        weights, laws = np.zeros((len(names),) * 2), {}
        for source, row in self.exits.items():
            for target, (weight, mean) in row.items():
                pair = names.index(source), names.index(target)
                weights[pair], laws[pair] = weight, with_mean(law, mean)
        probabilities = weights / weights.sum(axis=1, keepdims=True)
        return Process(names, getattr(long_run(probabilities, self.means), self.start), probabilities, laws)

    @cached_property
    def means(self) -> np.ndarray:
        return np.array([[row.get(to, (0, 0))[1] for to in self.exits] for row in self.exits.values()], float)

    def walk(self, transitions: int, rng: np.random.Generator) -> Walk:
        process, rows, done = self.process, [], 0
        steps, starts = process.probabilities.cumsum(axis=1)[:, :-1].tolist(), process.initial.cumsum()[:-1]
        sizes = iter(with_mean(law_from(self.law), 1).sample(rng, 10 * transitions))
        while done < transitions:
            state = bisect(starts, rng.random())
            left = math.inf if self.watch is None else rng.exponential(self.watch)
            for step in range(min(self.length, transitions - done)):
                target = bisect(steps[state], rng.random())
                duration = self.means[state, target] * next(sizes)
                if duration > left:
                    rows.append((state, CENSORED, left, step == 0))
                    break
                rows.append((state, target, duration, step == 0))
                state, left, done = target, left - duration, done + 1
        return Walk(*map(np.array, zip(*rows, strict=True)))

    def log(self, transitions: int, rng: np.random.Generator) -> pd.DataFrame:
        """Rows of `sojourns`. Each realization begins when the one before ended."""
        states, following, durations, first = self.walk(transitions, rng)
        columns = {
            "realization": first.cumsum(),
            "state": pd.Categorical.from_codes(states, self.process.states),
            "next_state": pd.Categorical.from_codes(following, self.process.states),
            "start": durations.cumsum() - durations,
            "duration": durations,
            "censored": following == CENSORED,
        }
        return pd.DataFrame(columns)


def as_outputs(log: pd.DataFrame) -> dict[str, Output]:
    return {"sojourns": Output.of({SOJOURNS: log})}


def _terminal() -> dict:
    """The example's equipment at its first level."""
    study = YAML(typ="safe").load(TERMINAL_STUDY)
    study["components"] = {name: {"rate": part["rate"][0]} for name, part in study["components"].items()}
    return {key: value for key, value in study.items() if key != "optimize"}


# The counts and, rounded, the means of the oil terminal example.
TERMINAL_EXITS = {
    "z1": {"z2": (1, 1920), "z3": (1, 480), "z5": (24, 2000), "z6": (5, 1250), "z7": (14, 1130)},
    "z2": {"z1": (1, 9960), "z7": (4, 810)},
    "z3": {"z1": (1, 575)},
    "z4": {"z7": (1, 380)},
    "z5": {"z1": (21, 875), "z2": (1, 480), "z4": (1, 300), "z6": (10, 436), "z7": (10, 1043)},
    "z6": {"z1": (2, 476), "z5": (14, 476), "z7": (5, 476)},
    "z7": {"z1": (17, 874), "z2": (2, 2159), "z5": (7, 2159), "z6": (7, 2159)},
}
STATION = {
    "format": 1,
    "time_units": {"sojourn": "hour", "lifetime": "year"},
    "components": {"pump": {"rate": 2.5, "in_state": {"boost": {"rate": 5}}}, "filter": {"rate": 1}},
    "blocks": {"line": {"copies": 3, "parts": {"pump": 1}}, "intake": {"parts": {"filter": 1}}},
    "states": {
        "low": {"needs": {"parallel": ["line"]}},
        "normal": {"needs": {"at_least": 2, "of": ["line"]}},
        "boost": {"needs": {"series": ["line", "intake"]}},
        "flush": {"needs": {"series": ["intake", {"parallel": ["line"]}]}},
    },
    "idle_wear": 0.5,
}
REPAIRED = STATION | {"maintenance": {"repair": "2 days"}}
STATION_EXITS = {
    "low": {"normal": (7, 30), "flush": (3, 50)},
    "normal": {"low": (5, 60), "boost": (3, 25), "flush": (2, 80)},
    "boost": {"normal": (8, 12), "low": (2, 20)},
    "flush": {"low": (5, 6), "normal": (5, 8)},
}
PLANTS = {
    "terminal": KnownPlant(
        _terminal(), TERMINAL_EXITS, {"family": "gamma", "scale": 1, "shape": 1.5}, length=4
    ),
    "skewed": KnownPlant(REPAIRED, STATION_EXITS, {"family": "lognormal", "mu": 0, "sigma": 1.1}),
    "censored": KnownPlant(
        REPAIRED,
        STATION_EXITS,
        {"family": "weibull", "scale": 1, "shape": 1.3},
        watch=150,
        keys={"censoring": "adjust"},
    ),
}
EXPONENTIAL = {"family": "exponential", "mean": 1}
_MANY = [f"part {number}" for number in range(8)]
# For the intervals alone.
INTERVAL_PLANTS = {
    "regular": KnownPlant(REPAIRED, STATION_EXITS, {"family": "gamma", "scale": 1, "shape": 25}),
    "exponential": KnownPlant(REPAIRED, STATION_EXITS, EXPONENTIAL),
    **PLANTS,
    "heavy": KnownPlant(REPAIRED, STATION_EXITS, {"family": "lognormal", "mu": 0, "sigma": 1.6}),
    "shutdowns": KnownPlant(
        REPAIRED | {"states": STATION["states"] | {"off": {"needs": "intake"}}, "idle_wear": 0},
        STATION_EXITS | {"flush": STATION_EXITS["flush"] | {"off": (2, 6)}, "off": {"low": (1, 800)}},
        {"family": "gamma", "scale": 1, "shape": 1.5},
    ),
    "many parts": KnownPlant(
        REPAIRED
        | {
            "components": {name: {"rate": 0.5} for name in _MANY} | {"filter": {"rate": 1}},
            "blocks": STATION["blocks"] | {"line": {"copies": 3, "parts": dict.fromkeys(_MANY, 1)}},
        },
        STATION_EXITS,
        EXPONENTIAL,
    ),
    "weibull": KnownPlant(
        REPAIRED | {"components": {"pump": {"weibull": {"scale": 0.3, "shape": 2}}, "filter": {"rate": 1}}},
        STATION_EXITS,
        EXPONENTIAL,
        keys={"simulation": {"runs": 10_000}},
    ),
}


def _sparse_exits(states: int, exits: int) -> dict:
    """Exits whose weights fall off as 1, 1/2, 1/3 and so on."""
    rng = np.random.default_rng(1)
    steps = [np.append(1, 2 + rng.permutation(states - 2)[: exits - 1]) for _ in range(states)]
    return {
        f"s{state}": {
            f"s{(state + step) % states}": (1 / rank, rng.uniform(1, 50)) for rank, step in enumerate(own, 1)
        }
        for state, own in enumerate(steps)
    }


BARE = {"format": 1, "time_units": {"sojourn": "hour", "lifetime": "year"}}
# For the checks alone. `glimpses` is a Markov chain seen for a few sojourns at a time, from random moments.
SOUND_PLANTS = {
    **PLANTS,
    "glimpses": KnownPlant(
        BARE,
        {
            state: {target: (weight, 10 * rank) for target, (weight, _) in row.items()}
            for rank, (state, row) in enumerate(STATION_EXITS.items(), 1)
        },
        EXPONENTIAL,
        watch=80,
        start="limit",
        keys={"censoring": "adjust"},
    ),
    "sparse": KnownPlant(
        BARE, _sparse_exits(15, 8), {"family": "lognormal", "mu": 0, "sigma": 1.5}, length=20
    ),
}

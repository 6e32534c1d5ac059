"""Rebuilds logs/reconstructed.parquet. The log is MADE UP to fit published figures; it is not a record.

The figures are those of K. Kolowrocki and J. Soszynska-Budny, "Statistical identification of complex
technical system operation process": first states, transition counts, mean sojourns and one raw sample.
The order of the sojourns and all other durations are drawn at random.
"""

import itertools
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

SEED = 2026
FIRST_STATES = {1: 14, 2: 2, 5: 9, 6: 8, 7: 8}
COUNTS = {
    1: {2: 1, 3: 1, 5: 24, 6: 5, 7: 14},
    2: {1: 1, 7: 4},
    3: {1: 1},
    4: {7: 1},
    5: {1: 21, 2: 1, 4: 1, 6: 10, 7: 10},
    6: {1: 2, 5: 14, 7: 5},
    7: {1: 17, 2: 2, 5: 7, 6: 7},
}
MEANS = {
    1: {2: 1920, 3: 480, 6: 1250, 7: 1129.6},
    2: {1: 9960, 7: 810},
    3: {1: 575},
    4: {7: 380},
    5: {1: 874.7, 2: 480, 4: 300, 6: 436.3, 7: 1042.5},
    7: {1: 874.1},
}
# The paper leaves out six means, but gives these. The missing ones of a state are taken as equal.
STATE_MEANS = {6: 475.76, 7: 1497.16}
SAMPLE_1_5 = (
    *(930, 3840, 1290, 480, 5575, 4680, 4350, 2100, 840, 2460, 1560, 1020),
    *(1860, 960, 930, 910, 480, 410, 960, 480, 1440, 4710, 540, 5180),
)
SHAPE = 1.5  # of the gamma law that spreads the made-up durations; the real sample's is about that
END = 0


def durations(rng: np.random.Generator, source: int, target: int) -> list[float]:
    if (source, target) == (1, 5):
        return [float(value) for value in SAMPLE_1_5]
    counts, printed = COUNTS[source], MEANS.get(source, {})
    mean = printed.get(target)
    if mean is None:
        rest = STATE_MEANS[source] * sum(counts.values()) - sum(counts[to] * printed[to] for to in printed)
        mean = rest / sum(count for to, count in counts.items() if to not in printed)
    total = mean * counts[target]
    values = np.round(rng.dirichlet(np.full(counts[target], SHAPE)) * total)
    values[values.argmax()] += total - values.sum()
    return list(values.round(9))


def paths(rng: np.random.Generator) -> list[list[int]] | None:
    """Walk from each first state, using up the counted transitions; None if some are left over."""
    entered = Counter(FIRST_STATES)
    for targets in COUNTS.values():
        entered.update(targets)
    exits = {}
    for state, targets in COUNTS.items():
        ends = [END] * (entered[state] - sum(targets.values()))
        exits[state] = list(rng.permutation([*Counter(targets).elements(), *ends]))
    walks = [[int(state)] for state in rng.permutation(list(Counter(FIRST_STATES).elements()))]
    for walk in walks:  # every realization has at least one transition
        options = exits[walk[0]]
        walk.append(int(options.pop(next(index for index, target in enumerate(options) if target != END))))
    for options in exits.values():
        rng.shuffle(options)
    for walk in walks:
        while (target := exits[walk[-1]].pop()) != END:
            walk.append(int(target))
    return None if any(exits.values()) else walks


def reconstruct() -> pd.DataFrame:
    rng = np.random.default_rng(SEED)
    while (walks := paths(rng)) is None:
        pass
    left = {
        (source, target): durations(rng, source, target) for source in COUNTS for target in COUNTS[source]
    }
    return pd.DataFrame(
        (
            (f"realization {number:02}", f"z{source}", f"z{target}", left[source, target].pop(0))
            for number, walk in enumerate(walks, 1)
            for source, target in itertools.pairwise(walk)
        ),
        columns=["unit", "state", "next_state", "duration"],
    )


if __name__ == "__main__":
    reconstruct().to_parquet(Path(__file__).parent / "logs" / "reconstructed.parquet", index=False)

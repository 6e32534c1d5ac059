"""The stage that evaluates each operation state's structure."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from sojourn.findings import Finding, listing
from sojourn.plant.equipment import Plant
from sojourn.plant.exponentials import expand
from sojourn.plant.levels import crossings, means_in_level
from sojourn.plant.lifetime import Moments
from sojourn.plant.structure.errors import TooComplex, TooManyCapacities, TooManyCopies, TooManyPaths
from sojourn.stages.equipment.component_laws import lifetimes_in
from sojourn.stages.stage import stage
from sojourn.study import ASSUMED_STRUCTURE, STUDY_FILE
from sojourn.tables.mixture import RELIABILITY_TERMS, STATE_LIFETIMES
from sojourn.tables.output import Output

_REMEDIES = {
    TooManyCapacities: "Round the capacities to a coarser step, or merge blocks that are nearly alike.",
    TooManyCopies: "Merge blocks with near-equal rates.",
    TooManyPaths: "Name the groups that paths have in common as blocks of their own, or list each path's "
    "blocks in the order of flow.",
}


@stage(STATE_LIFETIMES, RELIABILITY_TERMS)
def state_reliability(component_laws: Output) -> Output:
    """How long the plant would last if it stayed in one operation state, for each state and level."""
    if (lifetimes := lifetimes_in(component_laws)) is None:
        return Output()
    plant, expanded = lifetimes.plant, cache(expand)
    rows, terms, refused = [], [], dict[str, list[str]]()
    for state in plant.needs:
        try:
            lives = [lifetimes.of(state, level) for level in range(1, plant.levels + 1)]
        except TooComplex as refusal:
            refused.setdefault(f"{refusal} {_REMEDIES[type(refusal)]}", []).append(state)
            continue
        moments = [life.moments if life else Moments(math.inf, math.inf) for life in lives]
        in_level = means_in_level(np.array([mean for mean, _ in moments]))
        for index, life in enumerate(lives):
            keys = {"state": state, "level": index + 1}
            rows.append({**keys, **moments[index]._asdict(), "mean_in_level": in_level[index]})
            terms += [
                {**keys, "coefficient": factor, "rate": rate}
                for rate, factor in (expanded(life) or {}).items()
            ]
    findings = [
        Finding(
            "error",
            "structure_too_complex",
            f"No lifetime is given for {listing(states)}, nor for a mix with time there: {cause}",
        )
        for cause, states in refused.items()
    ]
    means = [row["mean"] for row in rows if row["level"] == 1 and row["mean"] != math.inf]
    figures = {"shortest_mean_lifetime": min(means), "longest_mean_lifetime": max(means)} if means else {}
    return Output.of(
        {STATE_LIFETIMES: rows, RELIABILITY_TERMS: terms},
        [*findings, *_crossed(plant), *_assumed(plant)],
        figures,
    )


def _assumed(plant: Plant) -> Iterator[Finding]:
    if ASSUMED_STRUCTURE in plant.gates:
        message = (
            "The structure is still the one that `sojourn init` drafted, which takes every copy of every "
            "block to be needed. If there is any redundancy, the lifetime and availability are far too "
            f"low. Say what each state `needs`; if this is right, rename '{ASSUMED_STRUCTURE}'."
        )
        yield Finding("warning", "structure_assumed", message, STUDY_FILE)


def _crossed(plant: Plant) -> Iterator[Finding]:
    if found := list(crossings(plant)):
        first = found[0]
        yield Finding(
            "warning",
            "weibull_levels_cross",
            f"The Weibull laws of {listing(dict.fromkeys(each.component for each in found))} cross, because "
            f"their shapes differ by level: {'before' if first.before else 'after'} time {first.time:.3g}, "
            f"'{first.component}' is likelier to keep level {first.level + 1} than level {first.level}, "
            "which cannot be. Each level's figures follow its own law, and a mean time in a level "
            "that would be negative is left out. Give the levels one shape.",
        )

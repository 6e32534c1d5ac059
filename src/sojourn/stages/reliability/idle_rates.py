"""Tells of `in_state` figures that `idle_wear` scales down, since their block is idle in that state."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from sojourn.findings import Finding, listing
from sojourn.models.interface import Problem
from sojourn.plant.maintenance import Duty
from sojourn.study import STUDY_FILE
from sojourn.study.components import Learning

_MOST_NAMED = 4


def given_in_state(laws: pd.DataFrame, learning: Mapping[str, Learning]) -> pd.DataFrame:
    """The rows of `component_laws` that rest on an `in_state` figure, and not on that state's own records."""
    by_state = laws["component"].isin(
        [name for name, how in learning.items() if how.method == "rate_by_state"]
    )
    usual = laws["component"].map(laws[laws["state"].isna()].set_index("component")["study_rate"])
    own_figure = laws["study_rate"].notna() & (laws["study_rate"] != usual)
    learnt = laws["failures"].notna() & (laws["exposure"] > 0)
    return laws[laws["state"].notna() & (~by_state | (own_figure & ~learnt))]


def idle_rates(
    problem: Problem, laws: pd.DataFrame, learning: Mapping[str, Learning], duties: Mapping[str, Duty]
) -> Iterator[Finding]:
    """A warning where the leading model uses a figure nowhere as it stands. Else a note will do."""
    plant = problem.lifetimes.plant
    given = given_in_state(laws, learning)
    given = given[given["state"].isin(problem.states) & (given["rate"] > 0)]
    needed = {state: plant.under(plant.needs[state]) for state in set(given["state"])}
    unused, notes = list[str](), list[str]()
    for law in given.to_dict("records"):
        state = law["state"]
        blocks = [name for name, block in plant.blocks.items() if law["component"] in block.parts]
        wears = {name: 1.0 if duties[name].running[state] else duties[name].idle_wear for name in blocks}
        slowed = {name: wear for name, wear in wears.items() if wear < 1}
        for wear in dict.fromkeys(slowed.values()):
            idle = [plant.blocks[name].origin or name for name in slowed if slowed[name] == wear]
            (unused if slowed == wears else notes).append(_scaled(law, idle, wear))
        # `ageing` knows neither `running` nor a block's own `idle_wear`.
        if problem.idle_wear < 1 and (rest := [b for b in blocks if b not in {*slowed, *needed[state]}]):
            idle = [plant.blocks[name].origin or name for name in rest]
            notes.append(f"{_scaled(law, idle, problem.idle_wear)}, under `ageing` only")
    if unused:
        yield Finding(
            "warning",
            "idle_rate_scaled",
            f"`idle_wear` also multiplies an `in_state` figure: {_joined(unused)}. If the figure is meant as "
            "it stands, set `idle_wear: 1` and give each idle state's figure under `in_state`, or name the "
            "state under the block's `running`.",
            STUDY_FILE,
        )
    if notes:
        message = f"`idle_wear` multiplies an `in_state` figure in a block that is idle: {_joined(notes)}."
        yield Finding("info", "idle_rate_scaled", message, STUDY_FILE)


def _scaled(law: Mapping[Any, Any], blocks: list[str], wear: float) -> str:
    if law["family"] == "weibull":
        used = f"has a Weibull scale of {law['scale'] / wear:.3g}" if wear else "does not age"
        figures = f"{used}, in place of {'' if wear else 'a Weibull scale of '}{law['scale']:.3g}"
    else:
        figures = f"fails at a rate of {law['rate'] * wear:.3g}, not {law['rate']:.3g}"
    return (
        f"in '{law['state']}', '{law['component']}' {figures} "
        f"({listing(dict.fromkeys(blocks), _MOST_NAMED)} idle, at `idle_wear: {wear:g}`)"
    )


def _joined(clauses: list[str]) -> str:
    rest = len(clauses) - _MOST_NAMED
    return "; ".join(clauses[:_MOST_NAMED]) + f"; and {rest} more" * (rest > 0)

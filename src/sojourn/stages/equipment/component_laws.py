"""The stage that gives every model its plant."""

from dataclasses import replace
from functools import lru_cache

import pandas as pd
from pydantic import TypeAdapter

from sojourn.plant.equipment import Component, Life, Plant
from sojourn.plant.lifetime import Lifetimes
from sojourn.stages.stage import stage
from sojourn.tables.equipment import COMPONENT_LIVES, STRUCTURE
from sojourn.tables.output import Output

_JSON = TypeAdapter(Plant)


@stage(COMPONENT_LIVES, STRUCTURE)
def component_laws(plant: Plant | None) -> Output:
    """The plant that all models see: each component's lifetime law, and what each state needs."""
    if plant is None:
        return Output()
    lives = [
        {"component": name, "state": state, "level": level, "rate": life.rate, "shape": life.shape}
        for name, component in plant.components.items()
        for state, by_level in [(None, component.lives), *component.in_state.items()]
        for level, life in enumerate(by_level, 1)
    ]
    structure = {"json": _JSON.dump_json(replace(plant, components={})).decode()}
    metrics = {"components": len(plant.components), "blocks": len(plant.blocks)}
    return Output.of({COMPONENT_LIVES: lives, STRUCTURE: [structure]}, metrics=metrics)


@lru_cache(maxsize=1)  # so that the stages of one run share its structure functions and integrals
def lifetimes_in(component_laws: Output) -> Lifetimes | None:
    """The plant with its lifetime in each state, or None for a study without equipment."""
    if component_laws[STRUCTURE].empty:
        return None
    by_component = component_laws[COMPONENT_LIVES].groupby("component", sort=False)
    structure = _JSON.validate_json(component_laws[STRUCTURE]["json"].item())
    return Lifetimes(replace(structure, components={name: _component(rows) for name, rows in by_component}))


def _component(rows: pd.DataFrame) -> Component:
    def lives(own: pd.DataFrame) -> tuple[Life, ...]:
        return tuple(map(Life, own["rate"].tolist(), own["shape"].tolist()))

    in_state = {state: lives(own) for state, own in rows.groupby("state", sort=False)}
    return Component(lives(rows[rows["state"].isna()]), in_state)

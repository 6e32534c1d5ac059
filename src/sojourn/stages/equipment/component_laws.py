"""The stage that gives every model its plant."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from sojourn.learning.weibull import mean_rate, plot_points
from sojourn.plant.equipment import Component, Life, Plant
from sojourn.plant.lifetime import Lifetimes
from sojourn.stages.equipment.component_records import ComponentRecords
from sojourn.stages.equipment.figure_check import compare, contradictions
from sojourn.stages.equipment.learnt_laws import ChosenLaw, Learner
from sojourn.stages.stage import stage
from sojourn.study.components import Learning
from sojourn.tables.equipment import COMPONENT_LIVES, STRUCTURE
from sojourn.tables.laws import COMPONENT_LAWS, WEIBULL_POINTS
from sojourn.tables.output import Output

_JSON = TypeAdapter(Plant)
_MOST_POINTS = 200


@stage(COMPONENT_LAWS, WEIBULL_POINTS, COMPONENT_LIVES, STRUCTURE)
def component_laws(
    exposure: Output, plant: Plant | None, learning: Mapping[str, Learning], critical_level: int
) -> Output:
    """The plant that all models see: each component's lifetime law, from the study or learnt from the failure
    records, and what each state needs."""
    if plant is None:
        return Output()
    laws, rows, points, comparisons = {}, [], [], {}
    for name, records in ComponentRecords.each(exposure, plant.components):
        given, error_factor = plant.components[name], learning[name].error_factor
        laws[name] = law = Learner(
            name, given, learning[name], records, critical_level, plant.levels
        ).choose()
        if comparison := compare(given, error_factor, records, critical_level):
            comparisons[name] = comparison
            law.columns[None]["study_p_value"] = comparison.p_value
        keys = {"component": name, "source": law.source, "error_factor": error_factor}
        rows += [keys | row for row in _law_rows(law, given, records, critical_level)]
        points += [{"component": name, **point} for point in _points(law, records)]
    lives = [
        {"component": name, "state": state, "level": level, "rate": life.rate, "shape": life.shape}
        for name, law in laws.items()
        for state, by_level in [(None, law.component.lives), *law.component.in_state.items()]
        for level, life in enumerate(by_level, 1)
    ]
    structure = {"json": _JSON.dump_json(replace(plant, components={})).decode()}
    sources = {name: law.source for name, law in laws.items()}
    learnt = sum(source != "study" for source in sources.values())
    return Output.of(
        {COMPONENT_LAWS: rows, WEIBULL_POINTS: points, COMPONENT_LIVES: lives, STRUCTURE: [structure]},
        [*(found for law in laws.values() for found in law.findings), *contradictions(comparisons, sources)],
        {"components": len(laws), "learnt": learnt, "blocks": len(plant.blocks)},
    )


def _law_rows(
    law: ChosenLaw, given: Component, records: ComponentRecords, level: int
) -> Iterator[dict[str, Any]]:
    def figures(component: Component, state: str | None, prefix: str) -> dict[str, Any]:
        life = (component.lives if state is None else component.in_state.get(state, component.lives))[
            level - 1
        ]
        weibull = {"scale": 1 / life.rate, "shape": life.shape} if life.shape != 1 else {}
        return {prefix + key: value for key, value in {"rate": mean_rate(*astuple(life)), **weibull}.items()}

    counts = {row["state"]: row for row in records.rows[["state", "failures", "exposure"]].to_dict("records")}
    if counts:
        counts[None] = {"failures": records.failures, "exposure": records.exposure}
    for state in (None, *law.component.in_state):
        row = figures(law.component, state, "") | (figures(given, state, "study_") if given.lives else {})
        family = "weibull" if "shape" in row else "exponential"
        yield {"state": state, "family": family, **row, **counts.get(state, {}), **law.columns[state]}


def _points(law: ChosenLaw, records: ComponentRecords) -> list[dict[str, Any]]:
    """The first failures show most on a Weibull plot, so where there are many the later ones are thinned."""
    if law.weibull is None:
        return []
    points = pd.DataFrame(plot_points(records.ages, law.weibull)._asdict())
    if len(points) > _MOST_POINTS:
        spread = np.linspace(0, 1, _MOST_POINTS) ** 2 * (len(points) - _MOST_POINTS)
        points = points.take(np.arange(_MOST_POINTS) + spread.astype(int))
    return list(points.to_dict("records"))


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

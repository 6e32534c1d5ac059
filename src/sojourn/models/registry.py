"""The lifetime models. Stages, tables, summaries and the report take their names and order from here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sojourn.models.interface import Problem, Solution


@dataclass(frozen=True)
class Model:
    """A model, and all the words that the summary and the report need for it."""

    name: str  # its key in tables
    title: str  # its name in plain words
    attribution: str  # ends a sentence, to say whose figure it is
    description: str  # what it assumes, for the report's readers
    solver: str  # a function, as `module:name`, so that listing the models imports no mathematics
    headline: bool = True  # whether it has columns in the table of that name, and a place in the summary
    always_exact: bool = False  # whether it never simulates

    def solve(self, problem: Problem) -> Sequence[Solution | None]:
        """A solution for each level from 1, or None where none can be found."""
        return resolve_name(self.solver)(problem)


MIXTURE = Model(
    name="mixture",
    title="published formula",
    attribution="by the published formula",
    description="The plant is in one state for life, drawn by the long-run shares of time. Nothing is "
    "repaired.",
    solver="sojourn.models.mixture.solver:solve",
    always_exact=True,
)
RESTART = Model(
    name="restart",
    title="as new at each change",
    attribution="by the restart model",
    description="Every part is renewed whenever the state changes, as in the published simulation.",
    solver="sojourn.models.switching.solver:restart",
    headline=False,
)
AGEING = Model(
    name="ageing",
    title="wear carried over",
    attribution="with wear carried over",
    description="The plant keeps changing state, and wear and failures go with it. Nothing is repaired.",
    solver="sojourn.models.switching.solver:ageing",
)
MAINTAINED = Model(
    name="maintained",
    title="as maintained",
    attribution="as it is maintained",
    description="The plant keeps changing state, and its blocks are run and repaired as the study says. Its "
    "lifetime ends at the first outage.",
    solver="sojourn.models.maintained.solver:solve",
)
HOW_TO_ADD_REPAIR = (
    "If failed blocks are repaired, add a time like `maintenance: {repair: 2 days}` to study.yaml."
)

# Each allows for more than the one before, so the last headline model that a study has leads.
MODELS = {model.name: model for model in (MIXTURE, RESTART, AGEING, MAINTAINED)}
HEADLINE_MODELS = tuple(model for model in MODELS.values() if model.headline)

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
    """`name` is its key in tables, and `title` its name in plain words.

    `solver` and `tail_integral` are functions, given as `module:name` so that listing the models imports no
    mathematics. The second takes a problem, a level and times, and integrates R(t, u) from each to infinity;
    without it, that is read off the risk curve. A `headline` model has columns in the table of that name
    and a place in the summary. One that is `always_exact` never simulates.
    """

    name: str
    title: str
    solver: str
    tail_integral: str | None = None
    headline: bool = True
    always_exact: bool = False

    def solve(self, problem: Problem) -> Sequence[Solution | None]:
        """A solution for each level from 1, or None where none can be found."""
        return resolve_name(self.solver)(problem)


MIXTURE = Model(
    "mixture",
    "published formula",
    "sojourn.models.mixture.solver:solve",
    tail_integral="sojourn.models.mixture.solver:tail_integral",
    always_exact=True,
)
RESTART = Model("restart", "as new at each change", "sojourn.models.switching.solver:restart", headline=False)
AGEING = Model("ageing", "wear carried over", "sojourn.models.switching.solver:ageing")

# From the furthest from a real plant to the nearest, so the last headline model that a study has leads.
MODELS = {model.name: model for model in (MIXTURE, RESTART, AGEING)}
HEADLINE_MODELS = tuple(model for model in MODELS.values() if model.headline)

"""Names the sources of error, for `uncertainty_sources` and for what each interval says that it covers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sojourn.models.registry import MAINTAINED, Model
from sojourn.uncertainty.evidence import Evidence
from sojourn.uncertainty.propagation import Propagation
from sojourn.uncertainty.stress import Stress

_MOST_SOURCES = 10
_NO_SHARE = 1e-12  # what rounding leaves of none


@dataclass(frozen=True, eq=False)
class ErrorSources:
    """`transitions` is that table, and `unit` the sojourn unit in the lifetime unit.

    The components in `exact_rates` and the blocks in `exact_repairs` have figures with no stated error.
    """

    evidence: Evidence
    transitions: pd.DataFrame
    unit: float
    exact_rates: list[str]
    exact_repairs: list[str]

    def matter_to(self, model: Model) -> bool:
        return bool(self.evidence.observed or self._of_equipment(model.name))

    def covers(self, model: str, found: Propagation, figure: int) -> str:
        """Empty where it would be only a simulation's error, which the figure's own table has."""
        errors = ["log"] * bool(found.influence) + self._of_equipment(model)
        return ", ".join(errors + ["simulation"] * bool(errors and found.errors[figure]))

    def _of_equipment(self, model: str) -> list[str]:
        kinds = {doubt.source for doubt in self.evidence.doubts}
        rates = ["some rates" if self.exact_rates else "rates"] * ("rate" in kinds)
        repairs = ["some repair times" if self.exact_repairs else "repair times"] * ("repair" in kinds)
        return rates + repairs * (model == MAINTAINED.name)

    def stressed(self, stress: Stress | None) -> dict[str, Any]:
        if stress is None:
            return {}
        return {
            "thin_state": stress.state,
            "stress_sojourn": stress.sojourn / self.unit,
            "stress": stress.figure,
        }

    def rows(self, shares: np.ndarray, quantity: str, model: str | None) -> list[dict[str, Any]]:
        """The greatest shares, of the log's sources alone or else of all, in the order of `Propagation`."""
        named = self._of_log if model is None else [*self._of_log, *self._of_doubts, {"source": "simulation"}]
        named = named[len(named) - len(shares) :]  # a figure may be without the log's
        worst = np.argsort(-shares, kind="stable")[:_MOST_SOURCES]
        keys = {"quantity": quantity, "model": model}
        return [
            {**keys, **named[place], "share": shares[place]} for place in worst if shares[place] > _NO_SHARE
        ]

    @cached_property
    def _of_log(self) -> list[dict[str, Any]]:
        if (observed := self.evidence.observed) is None:
            return []
        process = observed.process
        counts = self.transitions.set_index(["from_state", "to_state"])["count"].to_dict()
        pairs = [
            (process.states[b], process.states[to])
            for b, to in zip(process.sources, process.targets, strict=True)
        ]
        rows = [
            {"source": "transition", "from_state": b, "to_state": to, "count": counts[b, to]}
            for b, to in pairs
        ]
        return [*rows, {"source": "start", "count": int(observed.starts.sum())}]

    @property
    def _of_doubts(self) -> list[dict[str, Any]]:
        places = ("source", "component", "state", "block")
        return [
            {key: getattr(each, key) for key in places} | {"count": each.records}
            for each in self.evidence.doubts
        ]

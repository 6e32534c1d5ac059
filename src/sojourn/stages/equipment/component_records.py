"""What the records say of one component, from the `exposure` stage's tables."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sojourn.learning.weibull import Ages
from sojourn.plant.equipment import Component
from sojourn.tables.laws import AGES, EXPOSURE
from sojourn.tables.output import Output


@dataclass(frozen=True, eq=False)
class ComponentRecords:
    """`rows` are the component's rows of `exposure`. There are none if the records do not cover it."""

    rows: pd.DataFrame
    ages: Ages

    @classmethod
    def each(cls, exposure: Output, components: Iterable[str]) -> Iterator[tuple[str, "ComponentRecords"]]:
        rows, ages = exposure[EXPOSURE], exposure[AGES]
        own_rows, own_ages = (table.groupby("component").indices for table in (rows, ages))
        columns = [ages[column].to_numpy(float) for column in Ages._fields]
        for name in components:
            watched = Ages(*(column[own_ages.get(name, [])] for column in columns))
            yield name, cls(rows.take(own_rows.get(name, [])), watched)

    @property
    def failures(self) -> int:
        return int(self.rows["failures"].sum())

    @property
    def exposure(self) -> float:
        return float(self.rows["exposure"].sum())

    @property
    def by_state(self) -> pd.DataFrame:
        """The rows of the states whose failures are known, by state."""
        return self.rows.dropna(subset=["state", "failures"]).set_index("state")

    def usual_exposure(self, given: Component, level: int) -> float:
        """With the time in each state weighted by the study's `in_state` ratio, so as at the usual rate."""
        return float(
            np.dot(self.rows["exposure"], [given.speed(state, level) for state in self.rows["state"]])
        )

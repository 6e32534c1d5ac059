"""All that a report is made from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from sojourn.report.answers import Answers
from sojourn.report.charts.palette import Badges, badges
from sojourn.store.changes import Changes
from sojourn.store.versions import Version
from sojourn.study.schema import Study


@dataclass(frozen=True)
class Edition:
    """A version with its study and every published table, and how it differs from the one before."""

    study: Study
    version: Version
    tables: Mapping[str, pd.DataFrame]
    changes: Changes | None

    @cached_property
    def answers(self) -> Answers:
        return Answers(self.study, self.tables)

    @cached_property
    def badges(self) -> Badges:
        return badges(self.study, self.tables["states"])

"""A changed plant that keeps the long run by which it is compared, so that it is simulated only once."""

from dataclasses import dataclass
from functools import cached_property

from sojourn.models.maintained.long_run import Histories, LongRun
from sojourn.models.maintained.solver import Maintained


@dataclass(frozen=True, eq=False)
class Paired(Maintained):
    """`histories` are those of the plant as it is, if its long run is simulated."""

    histories: Histories | None

    @cached_property
    def long_run(self) -> LongRun | None:
        return super().long_run_like(self.histories)

    def long_run_like(self, histories: Histories | None) -> LongRun | None:
        return self.long_run if histories is self.histories else super().long_run_like(histories)

"""Which route gives the outlook: `exact` for Markov equipment that is small enough, else `simulated`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from sojourn.models.interface import Problem, Upkeep
from sojourn.models.maintained.equipment import Equipment
from sojourn.models.maintained.markov.chain import Chain, why_not_markov
from sojourn.models.maintained.outlook.exact import ExactOutlook
from sojourn.models.maintained.outlook.outset import Outsets
from sojourn.models.maintained.outlook.present import Chance, Copies, from_now
from sojourn.models.maintained.outlook.simulated import simulated_chance
from sojourn.models.maintained.simulation.simulator import Simulator
from sojourn.models.switching.exact.state_space import TooLarge


class OutlookSolver:
    """From one operation state, or from an unknown one, after a time in it, for several sets of copies."""

    def __init__(
        self, problem: Problem, upkeep: Upkeep, state: str | None, elapsed: float, periods: Sequence[float]
    ) -> None:
        if problem.transitions:
            problem = replace(problem, transitions=from_now(problem.transitions, state, elapsed))
        self.equipment, self._seed = Equipment.of(problem, upkeep), problem.seed
        self._periods, self._solved = periods, dict[Copies, list[Chance]]()

    def is_down(self, copies: Copies) -> bool:
        """Whether the plant is down now, in any state that it may be in."""
        arrays = self.equipment.arrays
        (up,) = arrays.states_up(arrays.copies - self._failed([copies]))
        return not up[self.equipment.transitions.initial > 0].any()

    def chances(self, cases: Mapping[Copies, float]) -> Mapping[Copies, list[Chance]]:
        """For each period. `cases` caps the steps of each simulation. Like units are solved once."""
        if new := [copies for copies in cases if copies not in self._solved]:
            found = self._exact(new) or [self._simulated(copies, cases[copies]) for copies in new]
            self._solved |= zip(new, found, strict=True)
        return self._solved

    def _exact(self, cases: Sequence[Copies]) -> list[list[Chance]] | None:
        if not why_not_markov(self.equipment):
            with suppress(TooLarge):
                chain = Chain(self.equipment)
                exact = ExactOutlook(chain, chain.numbered(self._failed(cases)))
                return list(map(list, zip(*map(exact.chances, self._periods), strict=True)))
        return None

    def _simulated(self, copies: Copies, steps: float) -> list[Chance]:
        outset = self._outsets.of(copies)
        return [simulated_chance(self._simulator, outset, period, steps) for period in self._periods]

    def _failed(self, cases: Sequence[Copies]) -> np.ndarray:
        """(cases, blocks)."""
        blocks = self.equipment.arrays.blocks
        failed = np.zeros((len(cases), len(blocks)), np.int64)
        for row, copies in zip(failed, cases, strict=True):
            np.add.at(row, [blocks.index(copy.block) for copy in copies if copy.down], 1)
        return failed

    @cached_property
    def _simulator(self) -> Simulator:
        return Simulator(self.equipment, self._seed)

    @cached_property
    def _outsets(self) -> Outsets:
        return Outsets(self.equipment, self._simulator.layout)

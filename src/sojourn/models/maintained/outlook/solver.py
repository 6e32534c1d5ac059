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
from sojourn.models.maintained.outlook.present import Chance, Copies, Present
from sojourn.models.maintained.outlook.simulated import simulated_chance
from sojourn.models.maintained.simulation.simulator import Simulator
from sojourn.models.switching.exact.state_space import TooLarge

Chances = dict[Copies, list[Chance]]  # for each period


class OutlookSolver:
    """For all units of one plant. `state` is None where it is not known."""

    def __init__(self, problem: Problem, upkeep: Upkeep, periods: Sequence[float]) -> None:
        self._problem, self._upkeep, self._periods = problem, upkeep, periods
        self.equipment, self._solved = Equipment.of(problem, upkeep), dict[object, Chances]()

    def is_down(self, state: str | None, copies: Copies) -> bool:
        """Whether the plant is down now, in any state that it may be in."""
        arrays = self.equipment.arrays
        (up,) = arrays.states_up(arrays.copies - self._failed([copies]))
        return not up[Present.of(self.equipment.transitions, state, 0).initial > 0].any()

    def chances(self, state: str | None, elapsed: float, cases: Mapping[Copies, float]) -> Chances:
        """`cases` caps the steps of each simulation. Like units are solved once."""
        if (key := (state, elapsed, *cases)) not in self._solved:
            present = Present.of(self.equipment.transitions, state, elapsed)
            self._solved[key] = self.exact(present, list(cases)) or self.simulated(present, cases)
        return self._solved[key]

    def exact(self, present: Present, cases: Sequence[Copies]) -> Chances | None:
        if self._markov:
            with suppress(TooLarge):
                chain, outlooks = self._markov
                starts = chain.numbered(self._failed(cases)).tolist()
                by_period = [each.chances(present.initial, present.first, starts) for each in outlooks]
                return dict(zip(cases, map(list, zip(*by_period, strict=True)), strict=True))
        return None

    def simulated(self, present: Present, cases: Mapping[Copies, float]) -> Chances:
        problem = self._problem
        if problem.transitions:
            problem = replace(problem, transitions=present.followed_by(problem.transitions))
        simulator = Simulator(Equipment.of(problem, self._upkeep), problem.seed)
        outsets, found = Outsets(simulator.equipment, simulator.layout), {}
        for copies, steps in cases.items():
            outset = outsets.of(copies)
            found[copies] = [simulated_chance(simulator, outset, period, steps) for period in self._periods]
        return found

    def _failed(self, cases: Sequence[Copies]) -> np.ndarray:
        """(cases, blocks)."""
        blocks = self.equipment.arrays.blocks
        failed = np.zeros((len(cases), len(blocks)), np.int64)
        for row, copies in zip(failed, cases, strict=True):
            np.add.at(row, [blocks.index(copy.block) for copy in copies if copy.down], 1)
        return failed

    @cached_property
    def _markov(self) -> tuple[Chain, list[ExactOutlook]] | None:
        if not why_not_markov(self.equipment):
            with suppress(TooLarge):
                chain = Chain(self.equipment)
                return chain, [ExactOutlook(chain, period) for period in self._periods]
        return None

"""Copies as they are now, in the form that the simulator starts from.

An age that is not known has the law of a renewal process's current age in the long run, whose density is in
proportion to the copy's reliability R(a) (D. R. Cox, "Renewal Theory", 1962). An age is turned into each
failure mode's wear at the long run's mix of states.
"""

import math

import numpy as np

from sojourn.distributions.residual import time_left
from sojourn.models.maintained.equipment import Equipment
from sojourn.models.maintained.outlook.present import Copies, Copy, has_age, is_renewed, work_done
from sojourn.models.maintained.simulation.records import USED, Layout, Outset

_LEVELS = (np.arange(1024) + 0.5) / 1024  # a law is drawn from as its quantiles at these
_LAST_HAZARD = 40  # nothing outlives so much more


class Outsets:
    def __init__(self, equipment: Equipment, layout: Layout) -> None:
        self._equipment, self._layout = equipment, layout
        self._numbers = {name: number for number, name in enumerate(equipment.arrays.blocks)}
        self._modes, self._unlisted = layout.modes[0].copy(), np.zeros(len(layout.copies), USED)
        for number, block in enumerate(layout.blocks):
            self._describe(number, block)
        self._has_age, self._is_renewed = has_age(equipment), is_renewed(equipment)
        self._usual_ages = [self._ages(Copy(name, 0)) for name in self._numbers]
        # The last row, of ages of 0, is for the blocks that stand for a common cause.
        self._unlisted["row"] = np.minimum(layout.copies["block"], len(self._numbers))

    def of(self, copies: Copies) -> Outset:
        used, times, down = self._unlisted.copy(), [*self._usual_ages, 0 * _LEVELS], []
        done = work_done(self._equipment, copies)
        for copy in sorted(copies, key=lambda each: -(each.down_for or 0)):
            place = self._layout.blocks["first_copy"][self._numbers[copy.block]] + copy.number
            used["row"][place] = len(times)
            if copy.down:
                down.append(place)
                law = self._equipment.policies[self._numbers[copy.block]].repair
                law = time_left(law, done[copy]) if law and done[copy] else law
                times.append(law.quantile(_LEVELS) if law else np.inf + _LEVELS)
            else:
                times.append(self._ages(copy))
                used["unseen"][place] = copy.age if copy.known else math.inf
        longest = float(used["every"].max(initial=0))
        return Outset(used, np.array(down, np.uint32), np.array(times), self._modes, longest)

    def _describe(self, number: int, block: np.void) -> None:
        """How its modes wear, and its copies run, over the long run."""
        equipment, real = self._equipment, number if number < len(self._numbers) else block["strikes"]
        shares, paces = equipment.shares, equipment.mean_paces[:, real]
        own = slice(block["first_mode"], block["first_mode"] + block["modes"])
        modes = self._layout.modes[:, own]  # whose speeds allow for idleness, unless some copies stand by
        wear = (shares * paces if block["standby"] else shares)[:, None] * modes["speed"]
        self._modes["speed"][own] = wear.sum(axis=0) / (shares @ paces or 1)
        self._modes["shape"][own] = modes["shape"][wear.argmax(axis=0), np.arange(block["modes"])]
        copies = self._unlisted[block["first_copy"] :][: block["copies"]]
        copies["pace"], copies["unseen"] = shares @ paces, math.inf
        copies["every"] = equipment.policies[real].inspect_every
        if block["standby"]:
            running = equipment.running[:, [real]] > np.arange(len(copies))
            copies["pace"] = shares @ np.where(running, 1, equipment.idle_wear[real])

    def _ages(self, copy: Copy) -> np.ndarray:
        """Planned replacements are not on record, and are taken to have been made when they were due."""
        number = self._numbers[copy.block]
        block, oldest = self._layout.blocks[number], self._equipment.policies[number].replace_age
        modes = self._modes[block["first_mode"] :][: block["modes"]]
        if not self._has_age[number]:
            return 0 * _LEVELS
        if copy.known or not self._is_renewed[number]:
            return np.full(len(_LEVELS), copy.age % oldest)
        modes, least = (
            modes[(modes["speed"] > 0) & (modes["shape"] < math.inf)],
            copy.age * math.isinf(oldest),
        )

        def hazard(ages: np.ndarray) -> np.ndarray:
            return np.outer(ages, modes["speed"]) ** modes["shape"] @ (1 / modes["per_part"])

        so_far = hazard(np.array([least]))[0]
        ends = ((so_far + _LAST_HAZARD) * modes["per_part"]) ** (1 / modes["shape"]) / modes["speed"]
        if math.isinf(end := ends.min(initial=oldest)):  # it never wears
            return 0 * _LEVELS
        ages = least + (end - least) * np.linspace(0, 1, 4 * len(_LEVELS)) ** 4
        reliability = np.exp(so_far - hazard(ages))
        areas = np.append(0, np.cumsum(np.diff(ages) * (reliability[1:] + reliability[:-1])))
        return np.interp(_LEVELS * areas[-1], areas, ages)

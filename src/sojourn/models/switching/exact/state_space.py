"""The conditions that a plant's equipment can be in, and which can follow which.

A condition is the number of live copies of each block. A block that can no longer keep any state's structure
up counts as having none, so that a long series, or 998 out of 1,000, has only a few conditions.
"""

from dataclasses import dataclass

import numpy as np

from sojourn.models.switching.plant_arrays import PlantArrays

MOST_CONDITIONS = 1_100
_NUMBERS_AT_ONCE = 200_000


class TooLarge(Exception):
    """The exact route would take too long or too much memory. The message says what is too large."""


@dataclass(frozen=True, eq=False)
class StateSpace:
    """Conditions in an order in which damage only moves forward, from 0, which is as new.

    `steps` has a row for each failure of one copy: the condition before it, the block, the condition after.
    """

    live: np.ndarray
    up: np.ndarray  # by condition and state
    steps: np.ndarray
    leads: np.ndarray  # whether each condition can become each other one, or is it
    depth: int  # the longest run of failures

    @classmethod
    def of(cls, equipment: PlantArrays) -> "StateSpace":
        """Raises `TooLarge`."""
        live, steps = _explore(equipment)
        order = np.argsort(-live.sum(axis=1), kind="stable")
        steps[:, ::2] = np.argsort(order)[steps[:, ::2]]
        leads, depths = np.eye(len(live), dtype=bool), np.zeros(len(live), int)
        for before, after in np.unique(steps[:, ::2], axis=0)[::-1]:
            leads[before] |= leads[after]
            depths[before] = max(depths[before], depths[after] + 1)
        return cls(live[order], equipment.states_up(live[order]), steps, leads, int(depths[0]))


def _explore(equipment: PlantArrays) -> tuple[np.ndarray, np.ndarray]:
    wearing = equipment.wearing(np.arange(len(equipment.roots)))
    conditions, numbers, steps = [equipment.copies], {equipment.copies.tobytes(): 0}, []
    at_once, done = max(1, _NUMBERS_AT_ONCE // max(1, equipment.membership.shape[0])), 0
    while done < len(conditions):
        frontier = np.array(conditions[done:])
        failures = np.argwhere((frontier > 0) & wearing)
        for start in range(0, len(failures), at_once):
            rows, blocks = failures[start : start + at_once].T
            after = frontier[rows]
            after[np.arange(len(rows)), blocks] -= 1
            for row, block, live in zip(rows, blocks, after * equipment.mattering(after), strict=True):
                number = numbers.setdefault(live.tobytes(), len(conditions))
                if number == len(conditions):
                    conditions.append(live.copy())
                steps.append((done + row, block, number))
            if len(conditions) > MOST_CONDITIONS:
                raise TooLarge(f"its blocks can be in over {MOST_CONDITIONS:,} conditions")
        done += len(frontier)
    return np.array(conditions), np.array(steps, np.int64).reshape(-1, 3)

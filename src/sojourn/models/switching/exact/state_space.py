"""The equipment states of a plant whose parts are exponential and never repaired.

An equipment state is the number of live copies of each block. A block that can no longer keep any structure
up counts as having none, so that a long series, or 998 out of 1,000, has only a few states.
"""

from dataclasses import dataclass

import numpy as np

from sojourn.models.switching.plant_arrays import PlantArrays

MAX_EQUIPMENT_STATES = 1_100
_NUMBERS_AT_ONCE = 200_000


class TooLarge(Exception):
    """The problem is past a size limit of the exact solver. The message says which."""


@dataclass(frozen=True, eq=False)
class StateSpace:
    """State 0 is as new, and a failure always leads to a later state."""

    live: np.ndarray  # (equipment states, blocks): live copies
    up: np.ndarray  # (equipment states, operation states): whether the structure is up
    failures: np.ndarray  # a row for each failure of one copy: the state before, the block, the state after
    reachable: np.ndarray  # square: whether each equipment state is, or can become, each other one
    depth: int  # the longest run of failures

    @classmethod
    def of(cls, equipment: PlantArrays) -> "StateSpace":
        """Raises `TooLarge`."""
        live, steps = _explore(equipment)
        order = np.argsort(-live.sum(axis=1), kind="stable")
        steps[:, ::2] = np.argsort(order)[steps[:, ::2]]
        reachable, depths = np.eye(len(live), dtype=bool), np.zeros(len(live), int)
        for before, after in np.unique(steps[:, ::2], axis=0)[::-1]:
            reachable[before] |= reachable[after]
            depths[before] = max(depths[before], depths[after] + 1)
        return cls(live[order], equipment.states_up(live[order]), steps, reachable, int(depths[0]))


def _explore(equipment: PlantArrays) -> tuple[np.ndarray, np.ndarray]:
    """`live` and `failures`, by breadth-first search from the new plant."""
    wearing = equipment.wearing(np.arange(len(equipment.roots)))
    found, numbers, steps = [equipment.copies], {equipment.copies.tobytes(): 0}, []
    at_once, done = max(1, _NUMBERS_AT_ONCE // max(1, equipment.membership.shape[0])), 0
    while done < len(found):
        frontier = np.array(found[done:])
        failures = np.argwhere((frontier > 0) & wearing)
        for start in range(0, len(failures), at_once):
            rows, blocks = failures[start : start + at_once].T
            after = frontier[rows]
            after[np.arange(len(rows)), blocks] -= 1
            for row, block, live in zip(rows, blocks, after * equipment.relevant(after), strict=True):
                number = numbers.setdefault(live.tobytes(), len(found))
                if number == len(found):
                    found.append(live.copy())
                steps.append((done + row, block, number))
            if len(found) > MAX_EQUIPMENT_STATES:
                raise TooLarge(f"its blocks can be in over {MAX_EQUIPMENT_STATES:,} equipment states")
        done += len(frontier)
    return np.array(found), np.array(steps, np.int64).reshape(-1, 3)

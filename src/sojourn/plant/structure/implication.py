"""Whether a gate can be down while some others are all up.

It can exactly if P(others and gate) < P(others) when every copy may be up or down. Both probabilities and
their complements keep their relative accuracy, so they are compared from very rare failures to very rare
survivals, where the smallest cut sets and the smallest path sets decide.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from sojourn.plant.equipment import UNNAMED, Plant
from sojourn.plant.structure.structure_function import Structure

_HAZARDS = np.geomspace(1e-9, 30, 40)
_ROUNDING = 1e-8  # ten times the worst relative error of a structure's probabilities


def failing_alone(plant: Plant, gates: Collection[str], others: Collection[str]) -> set[str]:
    """Those of the gates that can. Parts whose rate is always 0 never fail. Raises `TooComplex`."""
    without = _all_up(plant, others) if gates and others else np.array([[1.0], [0.0]])
    return {
        gate
        for gate in gates
        if not np.allclose(_all_up(plant, [*others, gate]), without, rtol=_ROUNDING, atol=1e-250)
    }


def _all_up(plant: Plant, gates: Collection[str]) -> np.ndarray:
    """The probabilities that they are and that they are not, at each of the hazards."""
    top, series = f"{UNNAMED}all", plant.series(name for gate in gates for name in plant.in_series(gate))
    structure = Structure(replace(plant, gates={**plant.gates, top: series}), top)
    failing = {
        name
        for name, kind in plant.components.items()
        if any(lives[-1].rate for lives in (kind.lives, *kind.in_state.values()))
    }
    fails = [not failing.isdisjoint(parts) for parts in structure.series]
    return np.array(structure.probabilities(np.outer(fails, _HAZARDS)))

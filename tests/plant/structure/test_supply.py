"""Supply gates against enumeration in high precision."""

import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest

from sojourn.plant.equipment import Gate
from sojourn.plant.exponentials import expand
from sojourn.plant.lifetime import Lifetimes, log_of
from sojourn.plant.structure import structure_function
from sojourn.plant.structure.errors import TooComplex
from sojourn.plant.structure.structure_function import Structure
from structures import enumerated, outcomes, plant_of, random_plant, with_capacities, working_weight


def close(expected, rel=1e-11):
    return pytest.approx(float(expected), rel=rel, abs=0)


def supplied(blocks, weights, at_least):
    plant = plant_of(blocks, {"top": (1, blocks)})
    return replace(plant, gates={"top": Gate(at_least, tuple(blocks), tuple(weights), float(at_least))})


def independent_members(seed):
    rng = np.random.default_rng(seed)
    blocks = {f"b{i}": (float(rng.choice([1e-6, 0.5, 1, 1])), int(rng.integers(1, 4))) for i in range(4)}
    return with_capacities(plant_of(blocks, {"top": (1, blocks)}), seed)


@mpmath.workdps(80)
def critical(plant, name, time):
    return enumerated(plant, time, (name, 0))[1] - enumerated(plant, time, (name, 1))[1]


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_random_supply_gates_agree_with_enumeration(seed, shared):
    plant = with_capacities(random_plant(seed), seed) if shared else independent_members(seed)
    life, top = Lifetimes(plant).of("on", 1), plant.gates[plant.needs["on"]]
    terms = expand(life)
    for time in (1e-4, 1.5):
        hazards = life.hazards(log_of(time))
        expected = enumerated(plant, time)
        assert [each.item() for each in life.structure.probabilities(hazards)] == list(map(close, expected))
        with mpmath.workdps(80):
            missing = sum(
                probability * max(0, top.supply - top.step * working_weight(top, alive))
                for alive, probability in outcomes(plant, time)
            )
        assert life.structure.shortfall(hazards).item() == close(missing)
        for name, importance in life.structure.birnbaum(hazards).items():
            # A diagram's stated limit is on a copy's share of the risk.
            copy_down = -math.expm1(-hazards[life.structure.series_of[name]].item())
            limit = 1e-15 * float(expected[1]) / copy_down if shared else 1e-70
            assert importance.item() == pytest.approx(
                float(critical(plant, name, time)), rel=1e-10, abs=limit
            )
        if terms:
            total = math.fsum(factor * math.exp(-rate * time) for rate, factor in terms.items())
            assert total == pytest.approx(float(expected[0]), abs=1e-10)


def test_a_closed_form_follows_the_weights():
    plant = supplied({"large": (1, 1), "small": (2, 2)}, (2, 1), 2)
    assert expand(Lifetimes(plant).of("on", 1)) == {1: 1, 4: 1, 5: -1}


def test_too_many_sums_are_refused(monkeypatch):
    blocks = {f"b{index}": (1, 1) for index in range(40)}
    with pytest.raises(TooComplex, match="its 40 members add up in too many ways"):
        Structure(supplied(blocks, [10**7 + index**4 for index in range(40)], 2 * 10**8), "top")
    monkeypatch.setattr(structure_function, "MOST_SUPPLY_LEVELS", 2)
    plant = plant_of(dict.fromkeys("abc", (1, 1)), {"x": (2, "ab"), "y": (2, "ac"), "top": (1, "xy")})
    plant = replace(plant, gates={**plant.gates, "top": Gate(3, ("x", "y"), (1, 2), 3.0)})
    with pytest.raises(TooComplex, match="fall short by over 2 amounts"):
        Structure(plant, "top").shortfall(np.ones((3, 1)))

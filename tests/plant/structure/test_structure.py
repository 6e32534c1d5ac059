import itertools
import math

import mpmath
import numpy as np
import pytest
from scipy import stats

from sojourn.plant.equipment import Life
from sojourn.plant.exponentials import expand
from sojourn.plant.lifetime import Lifetimes, log_of
from sojourn.plant.structure.bdd import build
from sojourn.plant.structure.errors import TooComplex
from structures import enumerated, lifetime_of, random_plant


def close(expected, rel=1e-11):
    return pytest.approx(expected, rel=rel, abs=0)


def probabilities(life, time):
    up, down = life.probabilities(log_of(np.array([time, 1.0])))
    return [up[0], down[0]]


def birnbaum(life, time):
    by_block = life.structure.birnbaum(life.hazards(log_of(np.array([time, 1.0]))))
    return {name: importance[0] for name, importance in by_block.items()}


@pytest.mark.parametrize("seed", range(80))
def test_random_structures_agree_with_enumeration_in_both_tails(seed):
    plant = random_plant(seed, weibull=True)
    life = Lifetimes(plant).of("on", 1)
    for time in (1e-7, 0.4, 1.5):
        assert probabilities(life, time) == close([float(value) for value in enumerated(plant, time)])
    for name, importance in birnbaum(life, 0.2).items():
        with mpmath.workdps(80):
            expected = enumerated(plant, 0.2, (name, 1))[0] - enumerated(plant, 0.2, (name, 0))[0]
        assert importance == pytest.approx(float(expected), rel=1e-8, abs=1e-30)


@pytest.mark.parametrize("seed", range(60))
def test_the_closed_form_is_the_same_function_with_the_same_moments(seed):
    life = Lifetimes(random_plant(seed)).of("on", 1)
    terms = expand(life)
    if terms is None:
        assert life.structure.size > 8
        return
    for time in (0, 0.1, 1):
        total = math.fsum(factor * math.exp(-rate * time) for rate, factor in terms.items())
        assert total == pytest.approx(probabilities(life, time)[0], abs=1e-10)
    mean = math.fsum(factor / rate for rate, factor in terms.items())
    square = math.fsum(2 * factor / rate**2 for rate, factor in terms.items())
    assert life.moments == close((mean, math.sqrt(square - mean**2)), 1e-9)


def test_no_closed_form_where_it_would_cancel_or_does_not_exist():
    assert expand(lifetime_of({"a": (1, 22)}, {"top": (11, "a")})) is None
    assert expand(lifetime_of({"a": (1, 5000)}, {"top": (2, "a")})) is None
    assert expand(lifetime_of({"a": (Life(1, 2), 1)}, {"top": (1, "a")})) is None
    assert expand(lifetime_of({"a": (0.5, 5000)}, {"top": (5000, "a")})) == {2500: 1}


def test_a_block_used_twice_is_one_block():
    blocks = dict.fromkeys("abc", (-math.log(0.9), 1))
    life = lifetime_of(blocks, {"x": (2, "ab"), "y": (2, "ac"), "top": (1, "xy")})
    assert probabilities(life, 1) == close([0.891, 0.109])


@pytest.mark.parametrize(
    ("needed", "risk"), [(1, 1e-20), (2, 3.99997e-15), (3, 5.99992e-10), (4, 3.99994e-5)]
)
def test_tiny_risks_of_four_copies(needed, risk):
    life = lifetime_of({"a": (-math.log1p(-1e-5), 4)}, {"top": (needed, "a")})
    assert probabilities(life, 1)[1] == close(risk, 1e-6)


@pytest.mark.parametrize(("needed", "time"), [(2500, 0.4), (2500, 0.69), (2500, 1.1), (4990, 1e-9), (3, 30)])
@pytest.mark.parametrize("split", [(5000,), (2000, 3000), (1000, 1500, 2497, 3)])
def test_thousands_of_copies_agree_with_high_precision(split, needed, time):
    blocks = {f"b{index}": (1, copies) for index, copies in enumerate(split)}
    life = lifetime_of(blocks, {"top": (needed, blocks)})
    with mpmath.workdps(40):
        odds, term, law = 1 / mpmath.expm1(time), (-mpmath.expm1(-time)) ** 5000, []
        for alive in range(5001):
            law.append(term)
            term *= odds * (5000 - alive) / (alive + 1)
        expected = [float(sum(law[needed:])), float(sum(law[:needed]))]
        critical = float(law[needed] * needed / 5000 * mpmath.exp(time))
    assert probabilities(life, time) == close(expected, 1e-9)
    assert list(birnbaum(life, time).values()) == close([critical] * len(split), 1e-9)


def test_hundreds_of_unlike_members():
    rates = np.linspace(0.5, 2, 300)
    blocks = {f"b{index}": (rate, 1) for index, rate in enumerate(rates)}
    life = lifetime_of(blocks, {"top": (170, blocks)})
    assert probabilities(life, 0.5)[1] == close(stats.poisson_binom(np.exp(-rates / 2)).cdf(169), 1e-9)


def test_shared_blocks_with_thousands_of_copies():
    blocks = {"a": (1, 2000), "b": (1.1, 2000), "c": (0.9, 2000)}
    life = lifetime_of(blocks, {"x": (2000, "ab"), "y": (2100, "ac"), "top": (2, "xy")})
    a, b, c = (stats.binom(2000, math.exp(-rate * 0.67)) for rate, _ in blocks.values())
    alive = np.arange(2001)
    assert probabilities(life, 0.67)[0] == close(
        a.pmf(alive) @ (b.sf(1999 - alive) * c.sf(2099 - alive)), 1e-9
    )


def ladder(stages, shuffle=None):
    """Two rails joined by rungs, written as all paths from one end to the other."""
    blocks = {f"{rail}{stage}": (0.1, 1) for rail in "abr" for stage in range(stages)}
    gates = {}
    for rails in itertools.product("ab", repeat=stages):
        path = [f"{rails[0]}0"]
        for stage in range(1, stages):
            path += [f"r{stage}"] * (rails[stage] != rails[stage - 1]) + [f"{rails[stage]}{stage}"]
        gates["".join(rails)] = (len(path), shuffle(path) if shuffle else path)
    return blocks, {**gates, "top": (1, list(gates))}


@pytest.mark.parametrize("stages", [2, 11])
def test_a_bridge_and_a_ladder_written_as_paths(stages):
    up = math.exp(-0.1)
    both, one = up**2, 2 * up * (1 - up)  # that so many rails are fed
    for _ in range(stages - 1):
        both, one = both + one * up, one * (1 - up)
        both, one = both * up**2, both * 2 * up * (1 - up) + one * up
    life = lifetime_of(*ladder(stages))
    assert probabilities(life, 1)[0] == close(both + one)
    assert life.structure.steps[-1].logic.root < 20 * stages


def test_a_long_chain_of_overlapping_pairs_in_any_order():
    blocks = {f"b{index}": (2, 1) for index in range(300)}
    pairs = {f"p{i}": (2, [f"b{i}", f"b{i + 1}"]) for i in np.random.default_rng(1).permutation(299)}
    up = math.exp(-2)
    ends_down, ends_up = 1 - up, up
    for _ in range(299):
        ends_down, ends_up = (ends_down + ends_up) * (1 - up), ends_down * up
    assert probabilities(lifetime_of(blocks, {**pairs, "top": (1, pairs)}), 1)[1] == close(
        ends_down + ends_up
    )


def test_what_is_truly_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(build, "ALLOWANCES", (5000,))
    rng = np.random.default_rng(0)
    blocks = {f"b{index}": (1, 1) for index in range(80)}
    paths = {f"p{index}": (4, rng.choice(list(blocks), 4, replace=False)) for index in range(200)}
    with pytest.raises(TooComplex, match="shared between too many paths"):
        lifetime_of(blocks, {**paths, "top": (1, paths)})
    with pytest.raises(TooComplex, match="150,000 out of 300,000"):
        lifetime_of(dict.fromkeys("abc", (1, 100_000)), {"top": (150_000, "abc")})

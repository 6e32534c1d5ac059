"""R(t, u) written out as a sum of c * exp(-rate * t), where that is short and safe to evaluate."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, reduce
from typing import TypeAlias

from sojourn.plant.lifetime import Lifetime
from sojourn.plant.structure.bdd.evaluate import DOWN, UP, Diagram
from sojourn.plant.structure.k_out_of_n import KOutOfN
from sojourn.plant.structure.supply import Supply

MOST_TERMS = 100
MOST_MAGNITUDE = 100_000  # the sum of |c|: rounding in R is then about 1e-11 at worst
_MOST_COUNTED = 24  # members, past which a gate other than a series breaks one of those limits
_MOST_EDGES = 2_000

Terms: TypeAlias = dict[float, float]  # the coefficient of each rate
# While expanding, rates are whole multiples of a common unit, so that terms cancel exactly.
_Sum: TypeAlias = dict[int, int]
_ONE: _Sum = {0: 1}


class _TooLong(Exception):
    """The expansion is given up."""


def expand(lifetime: Lifetime | None) -> Terms | None:
    """The terms of one state's R, or None where it has Weibull parts or too many terms."""
    if lifetime is None or not lifetime.ends:
        return {0.0: 1.0}
    if any(life.shape != 1 for life in lifetime.lives.values()):
        return None
    rates = {kind: Fraction(str(life.rate)) for kind, life in lifetime.lives.items()}
    unit = math.lcm(*(rate.denominator for rate in rates.values()))
    sums = [
        {int(sum(count * rates[kind] for kind, count in parts.items()) * unit): 1}
        for parts in lifetime.structure.series
    ]
    try:
        for logic, inputs in lifetime.structure.steps:
            members = [sums[number] for number in inputs]
            if isinstance(logic, Diagram):
                sums.append(_diagram(logic, members))
            elif isinstance(logic, Supply):
                sums.append(_counted(logic.at_least, logic.copies, logic.weights, members))
            else:
                sums.append(_k_out_of_n(logic, members))
    except _TooLong:
        return None
    return mix([(1.0, {rate / unit: float(factor)}) for rate, factor in sums[-1].items()])


def mix(weighted: Iterable[tuple[float, Terms]]) -> Terms | None:
    """A weighted sum of sums by rising rate, or None where it is long or unsafe."""
    total: Terms = defaultdict(float)
    for weight, terms in weighted:
        for rate, factor in terms.items():
            total[rate] += weight * factor
    if len(total) > MOST_TERMS or sum(map(abs, total.values())) > MOST_MAGNITUDE:
        return None
    return {rate: factor for rate, factor in sorted(total.items()) if factor}


def _k_out_of_n(gate: KOutOfN, members: Sequence[_Sum]) -> _Sum:
    if gate.at_least == sum(gate.copies):
        return reduce(_times, map(_power, members, gate.copies))
    return _counted(gate.at_least, gate.copies, [1] * len(members), members)


def _counted(at_least: int, copies: Sequence[int], weights: Sequence[int], members: Sequence[_Sum]) -> _Sum:
    if sum(copies) > _MOST_COUNTED:
        raise _TooLong
    singles = [group for group, count in enumerate(copies) for _ in range(count)]

    @cache
    def enough(needed: int, first: int) -> _Sum:
        """That the copies from the first on give at least this weight."""
        if needed <= 0:
            return _ONE
        if needed > sum(weights[group] for group in singles[first:]):
            return {}
        without, given = (enough(needed - up * weights[singles[first]], first + 1) for up in (0, 1))
        return _plus(without, _times(members[singles[first]], _plus(given, without, -1)))

    return enough(at_least, 0)


def _diagram(diagram: Diagram, members: Sequence[_Sum]) -> _Sum:
    if sum(len(layer.low) for layer in diagram.layers) > _MOST_EDGES:
        raise _TooLong
    values: dict[int, _Sum] = {DOWN: {}, UP: _ONE}
    for layer in diagram.layers:
        copies, previous = (diagram.copies[layer.variable],), DOWN
        for owner, low, child in zip(layer.owners, layer.low, layer.children, strict=True):
            if low == 0:
                values[owner] = values[child]
            else:
                reached = _k_out_of_n(KOutOfN(int(low), copies), [members[layer.variable]])
                values[owner] = _plus(
                    values[owner], _times(reached, _plus(values[child], values[previous], -1))
                )
            previous = child
    return values[diagram.root]


def _power(base: _Sum, exponent: int) -> _Sum:
    if exponent == 1:
        return base
    half = _power(base, exponent // 2)
    return _times(_times(half, half), base if exponent % 2 else _ONE)


def _times(first: _Sum, second: _Sum) -> _Sum:
    product: _Sum = defaultdict(int)
    for rate, factor in first.items():
        for other_rate, other_factor in second.items():
            product[rate + other_rate] += factor * other_factor
    return _tidy(product)


def _plus(first: _Sum, second: _Sum, sign: int = 1) -> _Sum:
    return _tidy({rate: first.get(rate, 0) + sign * second.get(rate, 0) for rate in first | second})


def _tidy(terms: _Sum) -> _Sum:
    kept = {rate: factor for rate, factor in terms.items() if factor}
    if len(kept) > 2 * MOST_TERMS or any(abs(factor) > MOST_MAGNITUDE**2 for factor in kept.values()):
        raise _TooLong
    return kept

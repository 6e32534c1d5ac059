"""Gauss's rule on the bent pieces of all the laws of one state, with laws of one family taken together."""

from collections.abc import Callable, Sequence
from typing import TypeGuard

import numpy as np

from sojourn.distributions.base import Continuous, Law
from sojourn.distributions.quadrature import ORDER, Pieces, gauss, log_rule, split

Reading = Callable[[Law, np.ndarray], np.ndarray]
Rule = tuple[np.ndarray, np.ndarray, np.ndarray]  # for each row its law, and then its times and weights


class Bends:
    """Each law's durations are multiplied by its factor. One whose factor is 0 has no bent piece."""

    def __init__(self, laws: Sequence[Pieces], factors: np.ndarray) -> None:
        rows = [
            pieces.bent if factor > 0 else pieces.bent[:0]
            for pieces, factor in zip(laws, factors, strict=True)
        ]
        self._rows, self._factors = np.concatenate(rows), factors
        self._owners = np.repeat(np.arange(len(laws)), [len(each) for each in rows])
        means = np.array([pieces.law.mean for pieces in laws])[self._owners]
        places, ends = self._rows[:, 0], self._rows[:, 3]
        with np.errstate(over="ignore"):
            self._shares = np.where(places > 0, np.inf, -places * np.maximum(ends / means, 1) ** 2)
        families: dict[object, list[int]] = {}
        for number in np.unique(self._owners):
            law = laws[number].law
            families.setdefault(type(law) if _stacks(law) else number, []).append(number)
        self._families, self._ranks = np.zeros((2, len(laws)), np.intp)
        self._laws: list[Law] = []
        for members in families.values():
            self._families[members], self._ranks[members] = len(self._laws), np.arange(len(members))
            alike = [law for number in members if _stacks(law := laws[number].law)]
            self._laws.append(alike[0].stack(alike) if alike else laws[members[0]].law)

    def rules(self, cuts: np.ndarray, until: float, negligible: float) -> tuple[Rule, Rule]:
        """The rules against each law and against its survival. See `Transitions.nodes`."""
        kept = self._shares >= negligible
        rows, owners = self._rows[kept], self._owners[kept]
        factors = self._factors[owners]
        parents, starts, ends = split(rows[:, 2] * factors, rows[:, 3] * factors, cuts)
        rows, owners, factors = rows[parents], owners[parents], factors[parents]
        first, last = rows[:, 0].copy(), rows[:, 1].copy()
        cut = np.flatnonzero(parents[1:] == parents[:-1])
        places = self._by_half(
            lambda law, times: law.cdf(times),
            lambda law, times: -law.survival(times),
            first[cut] > 0,
            owners[cut],
            ends[cut] / factors[cut],
        )
        last[cut] = first[cut + 1] = places.clip(first[cut], last[cut])
        owners, first, last, starts, ends = (
            part[starts < until] for part in (owners, first, last, starts, ends)
        )
        factors = self._factors[owners, None]
        places, masses = log_rule(first, last)
        exits = self._by_half(
            lambda law, places: law.quantile(places),
            lambda law, places: law.upper_quantile(-places),
            first > 0,
            owners,
            places,
        )
        times, widths = _time_rule(starts[:, None], ends[:, None])
        survivals = self._each(lambda law, times: law.survival(times), owners, times / factors)
        return (owners, exits * factors, masses), (owners, times, widths * survivals)

    def _by_half(
        self, below: Reading, above: Reading, lower: np.ndarray, owners: np.ndarray, values: np.ndarray
    ) -> np.ndarray:
        found = np.empty(values.shape)
        for reading, chosen in ((below, lower), (above, ~lower)):
            found[chosen] = self._each(reading, owners[chosen], values[chosen])
        return found

    def _each(self, reading: Reading, owners: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Each row of values, read by its own law."""
        found, families = np.empty(values.shape), self._families[owners]
        for family in np.unique(families):
            chosen, law = families == family, self._laws[family]
            law = law.take(self._ranks[owners[chosen]]) if _stacks(law) else law
            found[chosen] = reading(law, values[chosen].T).T
        return found


def _stacks(law: Law) -> TypeGuard[Continuous]:
    """A batch of laws with a formula broadcasts in every method; a piecewise one does so only in `cdf`."""
    return isinstance(law, Continuous) and law.likelihood_parameters > 0


def _time_rule(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A heavy tail is smooth in log time. A piece of many decades lies where survival hardly changes."""
    nodes, weights = gauss(ORDER)
    in_logs = ends < 1e3 * starts
    growth = np.log(np.divide(ends, starts, out=np.ones_like(ends), where=in_logs))
    times = np.where(in_logs, starts * np.exp(growth * nodes), starts + (ends - starts) * nodes)
    return times, weights * np.where(in_logs, times * growth, ends - starts)

"""One quadrature rule for a mixture H = sum of p_l H_l, such as the sojourn in one operation state.

It integrates against each p_l dH_l(t), and against the mixture's survival, (1 - H(t)) dt. `quadrature` has
the method. Laws of one family are evaluated in one call: law by law, the nodes of 1,560 transitions take
0.9 s in place of 0.25 s, and a study needs them some 30 times.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeGuard

import numpy as np

from sojourn.distributions.base import Continuous, Law
from sojourn.distributions.quadrature import ORDER, Panels, gauss, log_gauss, split

_NARROW = 0.01  # of the time, and of the gap between cuts: two nodes are enough for such a panel


class Nodes(NamedTuple):
    """Arrays with an entry for each node."""

    measures: np.ndarray  # l for p_l dH_l(t), or the number of laws for (1 - H(t)) dt
    times: np.ndarray
    weights: np.ndarray


class MixtureRule:
    """Each law's durations are multiplied by its factor. A factor of 0 makes it an atom at 0."""

    def __init__(self, laws: Sequence[Panels], probabilities: np.ndarray, factors: np.ndarray) -> None:
        self._probabilities, self._factors, self._survival_measure = probabilities, factors, len(laws)
        uniform, curved, linear = [], [], []
        for panels, probability, factor in zip(laws, probabilities, factors, strict=True):
            uniform.append((panels.uniform if factor else np.eye(1, 3)) * (probability, factor, factor))
            curved.append(panels.curved if factor else panels.curved[:0])
            linear.append(panels.linear_survival * (factor, factor, probability, probability))
        self._uniform, self._uniform_laws = _joined(uniform)
        self._curved, self._curved_laws = _joined(curved)
        self._linear = _without_overlaps(np.concatenate(linear))
        tails, ends = self._curved[:, 0], self._curved[:, 3]
        means = np.array([panels.law.mean for panels in laws])[self._curved_laws]
        with np.errstate(over="ignore"):  # about an upper tail's greatest share of moments 0, 1 and 2
            self._tail_shares = np.where(tails > 0, np.inf, -tails * np.maximum(ends / means, 1) ** 2)
        families: dict[object, list[int]] = {}
        for number in np.unique(self._curved_laws):
            law = laws[number].law
            families.setdefault(type(law) if _stacks(law) else number, []).append(number)
        self._batch_of, self._place_in_batch = np.zeros((2, len(laws)), np.intp)
        self._batches: list[Law] = []
        for members in families.values():
            self._batch_of[members], self._place_in_batch[members] = len(self._batches), range(len(members))
            alike = [law for number in members if _stacks(law := laws[number].law)]
            self._batches.append(alike[0].stack(alike) if alike else laws[members[0]].law)

    def nodes(self, cuts: np.ndarray, until: float = np.inf, negligible: float = 0) -> Nodes:
        """A rule for integrands that are smooth between sorted cuts. Times from `until` on are left out.

        So is a far tail whose probability and whose shares of the first two moments are all `negligible`.
        """
        cuts = np.append(cuts[cuts < until], until) if until < np.inf else cuts
        rules = [*self._on_uniform(cuts), *self._on_linear(cuts), *self._on_curved(cuts, until, negligible)]
        measures, times, weights = map(np.concatenate, zip(*rules, strict=True))
        kept = (weights > 0) & (times < until)
        return Nodes(measures[kept], times[kept], weights[kept])

    def _on_uniform(self, cuts: np.ndarray) -> list[Nodes]:
        masses, lows, highs = self._uniform.T
        atoms = highs == lows
        parents, starts, ends = split(lows[~atoms], highs[~atoms], cuts)
        parents = np.flatnonzero(~atoms)[parents]
        weights = np.outer(masses[parents] * (ends - starts) / (highs - lows)[parents], gauss(ORDER)[1])
        return [
            Nodes(self._uniform_laws[atoms], lows[atoms], masses[atoms]),
            _flat(self._uniform_laws[parents], _nodes_between(starts, ends), weights),
        ]

    def _on_linear(self, cuts: np.ndarray) -> list[Nodes]:
        parents, starts, ends = split(self._linear[:, 0], self._linear[:, 1], cuts)
        between_cuts = np.diff(cuts, prepend=0, append=np.inf)[np.searchsorted(cuts, starts, "right")]
        narrow = ends - starts < _NARROW * np.minimum(starts, between_cuts)
        rules = []
        for chosen, order in ((narrow, 2), (~narrow, ORDER)):
            times, widths = _nodes_between(starts[chosen], ends[chosen], order), (ends - starts)[chosen, None]
            low, high, at_low, at_high = self._linear[parents[chosen]].T[:, :, None]
            survivals = at_high + (at_low - at_high) * (high - times) / (high - low)
            rules.append(_flat(self._survival_measure, times, survivals * widths * gauss(order)[1]))
        return rules

    def _on_curved(self, cuts: np.ndarray, until: float, negligible: float) -> list[Nodes]:
        kept = self._tail_shares >= negligible
        panels, laws = self._curved[kept], self._curved_laws[kept]
        lows, highs = panels[:, 2:].T * self._factors[laws]
        parents, starts, ends = split(lows, highs, cuts)
        first, last, laws = panels[parents, 0], panels[parents, 1], laws[parents]
        cut = np.flatnonzero(parents[1:] == parents[:-1])  # these ends are new, and need tail probabilities
        times = ends[cut] / self._factors[laws[cut]]
        tails = self._evaluate(_tail_probability, laws[cut], first[cut] > 0, times)
        last[cut] = first[cut + 1] = tails.clip(first[cut], last[cut])
        laws, first, last, starts, ends = (each[starts < until] for each in (laws, first, last, starts, ends))
        factors, probabilities = self._factors[laws, None], self._probabilities[laws, None]

        tails, masses = log_gauss(first, last)
        durations = self._evaluate(_quantile, laws, first > 0, tails) * factors

        # A heavy tail is smooth in log time. A panel of many decades lies where survival hardly changes.
        times, in_logs = _nodes_between(starts, ends), ends < 1e3 * starts
        jacobians = np.outer(ends - starts, np.ones(ORDER))
        times[in_logs] = log_gauss(starts[in_logs], ends[in_logs])[0]
        jacobians[in_logs] = times[in_logs] * np.log(ends[in_logs] / starts[in_logs])[:, None]
        survivals = -self._evaluate(_tail_probability, laws, np.zeros(len(laws), bool), times / factors)
        return [
            _flat(laws, durations, masses * probabilities),
            _flat(self._survival_measure, times, gauss(ORDER)[1] * jacobians * survivals * probabilities),
        ]

    def _evaluate(
        self, function: Callable[..., np.ndarray], laws: np.ndarray, lower: np.ndarray, values: np.ndarray
    ) -> np.ndarray:
        """The function at each row of values, for that row's law and for its lower or upper half."""
        found, groups = np.empty(values.shape), 2 * self._batch_of[laws] + lower
        for group in np.unique(groups):
            chosen, law = groups == group, self._batches[group // 2]
            law = law.take(self._place_in_batch[laws[chosen]]) if _stacks(law) else law
            found[chosen] = function(law, group % 2, values[chosen].T).T
        return found


def _tail_probability(law: Law, lower: bool, times: np.ndarray) -> np.ndarray:
    return law.cdf(times) if lower else -law.survival(times)


def _quantile(law: Law, lower: bool, tails: np.ndarray) -> np.ndarray:
    return law.quantile(tails) if lower else law.upper_quantile(-tails)


def _stacks(law: Law) -> TypeGuard[Continuous]:
    """A batch of laws with a formula broadcasts in every method; a piecewise one does so only in `cdf`."""
    return isinstance(law, Continuous) and law.likelihood_parameters > 0


def _joined(by_law: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """All laws' rows, and the law of each."""
    return np.concatenate(by_law), np.repeat(np.arange(len(by_law)), [len(rows) for rows in by_law])


def _nodes_between(starts: np.ndarray, ends: np.ndarray, order: int = ORDER) -> np.ndarray:
    return starts[:, None] + np.outer(ends - starts, gauss(order)[0])


def _flat(measures: np.ndarray | int, times: np.ndarray, weights: np.ndarray) -> Nodes:
    """From a measure, and a row of times and of weights, for each panel."""
    return Nodes(np.broadcast_to(measures, len(times)).repeat(times.shape[1]), times.ravel(), weights.ravel())


def _without_overlaps(linear: np.ndarray) -> np.ndarray:
    """Add up the panels of constant survival, which empirical laws have by the thousand."""
    linear = linear[linear[:, 1] > linear[:, 0]]
    constant = linear[:, 2] == linear[:, 3]
    edges = np.unique(linear[constant, :2])
    parents, starts, _ = split(linear[constant, 0], linear[constant, 1], edges)
    heights = np.bincount(np.searchsorted(edges, starts), linear[constant, 2][parents], len(edges))[:-1]
    return np.concatenate([linear[~constant], np.column_stack([edges[:-1], edges[1:], heights, heights])])

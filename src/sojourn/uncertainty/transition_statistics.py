"""Each transition's effective count and the central moments of its sojourns, from which the intervals follow.

Under censoring, sojourns are weighted as in Aalen and Johansen's estimator (1978), and variances are
Greenwood's.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sojourn.distributions.samples import size_cap
from sojourn.uncertainty.product_limit import ProductLimit

MOST_ROWS = 150_000
_LEAST_ROWS = 200  # of each transition
_ROWS_AT_ONCE = 1 << 16
_POWERS = np.arange(2, 5)[:, None]


def gamma_moments(variations: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The second to fourth central moments of gamma samples with a mean of 1 and these variances."""
    # A sample's spread about its own mean falls short of the law's by this factor.
    shortfall = (1 - 1 / counts.clip(1)) ** (_POWERS / 2)
    return np.array([variations, 2 * variations**2, 3 * variations**2 + 6 * variations**3]) * shortfall


@dataclass(frozen=True, eq=False)
class TransitionStatistics:
    """Arrays by transition, in order of `sources`.

    `seen` is the effective count, and 0 for a figure given without one. `moments` has the second to fourth
    central moments of sojourn / M_bl, which are `measured` or else assumed. Censoring multiplies the variance
    of M_bl, and by state that of M_b, beyond what these imply. `lasting` marks what counts in the long run.
    """

    states: int
    sources: np.ndarray
    targets: np.ndarray
    probabilities: np.ndarray
    means: np.ndarray
    lasting: np.ndarray
    seen: np.ndarray
    measured: np.ndarray
    moments: np.ndarray
    censoring: np.ndarray
    state_censoring: np.ndarray

    @classmethod
    def assumed(
        cls,
        probabilities: np.ndarray,
        means: np.ndarray,
        counts: np.ndarray,
        variations: np.ndarray,
        kept: np.ndarray,
    ) -> "TransitionStatistics":
        """From matrices, as if sojourns were gamma with these squared coefficients of variation.

        `kept` marks the states that are not set aside.
        """
        sources, targets = transitions = np.nonzero(probabilities)
        seen, spread = counts[transitions].astype(float), variations[transitions]
        moments = gamma_moments(spread, seen)
        figures = probabilities[transitions], means[transitions], kept[targets] | ~kept[sources], seen
        unmeasured = np.zeros(len(seen), bool), moments, np.ones(len(seen)), np.ones(len(kept))
        return cls(len(kept), sources, targets, *figures, *unmeasured)

    def by_state(self, values: np.ndarray) -> np.ndarray:
        """Sums over each state's transitions, which lie along the last axis."""
        present, firsts = np.unique(self.sources, return_index=True)
        sums = np.zeros((*values.shape[:-1], self.states))
        sums[..., present] = np.add.reduceat(values, firsts, axis=-1)
        return sums

    def measure(self, rows: "Rows") -> None:
        """Put the log's own spread in place of the assumed one, for the transitions that it has."""
        censored = rows.kinds >= len(self.sources)
        states = np.append(self.sources, np.arange(self.states))[rows.kinds]
        order = np.lexsort((censored, rows.durations, states))
        for own in np.split(order, np.flatnonzero(np.diff(states[order])) + 1):
            if not censored[own].all():
                self._measure_state(Rows(*(part[own] for part in rows)), ~censored[own])

    def _measure_state(self, rows: "Rows", ended: np.ndarray) -> None:
        """From rows in rising order. Completed ones get the weights of Aalen and Johansen's estimate."""
        law = ProductLimit(rows.weights, ended)
        each, left = law.each[ended], law.left
        weights, durations, end = rows.weights[ended], rows.durations[ended], rows.durations[-1]
        transitions, places = np.unique(rows.kinds[ended], return_inverse=True)
        masses = np.bincount(places, weights * each)
        means = np.where(self.means[transitions] > 0, self.means[transitions], 1)
        gaps, last_gaps = durations / means[places] - 1, end / means - 1
        powers = [np.bincount(places, weights * each * gaps**power) for power in _POWERS[:, 0]]
        moments = ((1 - left) * np.array(powers) / masses + left * last_gaps**_POWERS) * (
            self.means[transitions] > 0
        )
        self.measured[transitions], self.moments[:, transitions] = True, moments
        if ended.all():
            return
        self.seen[transitions] *= (
            masses**2 / np.bincount(places, weights * each**2) / np.bincount(places, weights)
        )
        exits = masses / masses.sum()

        def variance(values: np.ndarray, at_end: float) -> float:
            """Greenwood's, for the mean of a value that each completed sojourn has."""
            every = np.zeros(len(ended))
            every[ended] = values
            return float(rows.weights @ law.influence(every, at_end) ** 2)

        centres = np.bincount(places, weights * each * gaps) / masses
        for place in np.flatnonzero(moments[0] > 1e-12):
            own = (gaps - centres[place]) * (places == place) / exits[place]
            found = variance(own, last_gaps[place] - centres[place])
            self.censoring[transitions[place]] = found * self.seen[transitions[place]] / moments[0, place]
        lasting, means = self.lasting[transitions], self.means[transitions]
        if (counted := exits * lasting).any():
            mean = counted @ means / counted.sum()
            plain = counted**2 / self.seen[transitions] @ ((means - mean) ** 2 + moments[0] * means**2)
            if plain > 1e-18 * mean**2:
                found = variance((durations - mean) * lasting[places], counted.sum() * (end - mean))
                self.state_censoring[self.sources[transitions[0]]] = found / plain


class Rows(NamedTuple):
    """Sojourns that each stand for so many.

    A completed one's kind is its transition's place in the statistics; a censored one's is the number of
    transitions plus its state.
    """

    kinds: np.ndarray
    durations: np.ndarray
    weights: np.ndarray


def weighted_sample(
    statistics: TransitionStatistics,
    sojourns: tuple[np.ndarray, np.ndarray, np.ndarray],
    censored: np.ndarray,
    rng: np.random.Generator,
) -> Rows:
    """From states, next states (-1 if censored) and durations. `censored` counts those to use, by state.

    A long log is sampled. Rare transitions and long sojourns, which decide the spread, are kept for certain.
    """
    transitions, width = len(statistics.sources), statistics.states + 1
    counts = np.append(statistics.seen, censored)
    typical = np.append(statistics.means, statistics.by_state(statistics.probabilities * statistics.means))
    rates = np.where(counts > 0, size_cap(counts, MOST_ROWS, _LEAST_ROWS) / counts.clip(1), 0)
    slopes = np.divide(rates, 2 * typical, out=np.zeros_like(rates), where=typical > 0)
    kinds = np.full(statistics.states * width, transitions)
    kinds[statistics.sources * width + statistics.targets + 1] = np.arange(transitions)
    kinds[::width] = transitions + np.arange(statistics.states)
    parts = []
    for start in range(0, len(sojourns[0]), _ROWS_AT_ONCE):
        state, following, durations = (part[start : start + _ROWS_AT_ONCE] for part in sojourns)
        own = kinds.take(state.astype(np.intp) * width + following + 1)
        inclusion = rates.take(own) + slopes.take(own) * durations
        kept = np.flatnonzero(rng.random(len(own)) < inclusion)
        parts.append((own[kept], durations[kept], 1 / np.minimum(inclusion[kept], 1)))
    return Rows(*map(np.concatenate, zip(*parts, strict=True)))

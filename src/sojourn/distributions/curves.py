"""Points from which sojourn laws can be drawn with straight lines."""

from collections.abc import Sequence

import numpy as np

from sojourn.distributions.base import Continuous, Law

_POINTS = 60
_FAR = 0.999
_LEVELS = np.array([0.002, 0.01, 0.03, *np.linspace(0.1, 0.9, 9), 0.95, 0.99, _FAR])
_MOST_CORNERS = 24
_HAIR = 1e-9


def law_curve(law: Law, until: float = 0) -> dict[str, np.ndarray]:
    """The cdf and density from 0 to far in the tail, and at least to `until`. No density is infinite."""
    times = _times([law], until)
    density = law.density(times) if isinstance(law, Continuous) else np.full(len(times), np.nan)
    return {"time": times, "cdf": law.cdf(times), "density": np.where(np.isinf(density), np.nan, density)}


def mixed_curve(laws: Sequence[Law], probabilities: np.ndarray) -> dict[str, np.ndarray]:
    """H_b(t), the sum of p_bl H_bl(t)."""
    times = _times(laws, 0)
    if len(times) > 4 * _POINTS:
        times = times[np.linspace(0, len(times) - 1, 4 * _POINTS).astype(int)]
    cdf = sum(probability * law.cdf(times) for law, probability in zip(laws, probabilities, strict=True))
    return {"time": times, "cdf": np.minimum(cdf, 1)}


def _times(laws: Sequence[Law], until: float) -> np.ndarray:
    """An even grid, quantiles for where the mass is, and a point on each side of each corner or jump."""
    points = []
    for law in laws:
        kinks = law.kinks if len(law.kinks) <= _MOST_CORNERS else np.empty(0)
        corners = law.quantile(np.concatenate([[0, 1], kinks, np.minimum(kinks + _HAIR**1.5, 1)]))
        corners = corners[np.isfinite(corners)]
        points += [law.quantile(_LEVELS), corners * (1 - _HAIR), corners * (1 + _HAIR)]
    times = np.concatenate(points)
    times = np.unique(np.append(times, np.linspace(0, max(until, times.max()), _POINTS)))
    return times[np.append(np.diff(times) > _HAIR / 2 * times[1:], True)]

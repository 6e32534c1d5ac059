"""One interval from independent sources of error, each of which moves a figure down by d_i and up by u_i.

    ends = c +- h,    h^2 = sum of h_i^2,    c = sum of c_i h_i^2 / h^2,

with the half widths h_i = (u_i + d_i) / 2 and the offsets c_i = (u_i - d_i) / 2. In Cornish and Fisher's
expansion (1938) of a quantile, h_i goes with the standard deviation and c_i h_i^2 with the third cumulant,
and cumulants add. One source alone keeps its own ends, and many give a nearly even interval.
"""

from typing import NamedTuple

import numpy as np


class Combined(NamedTuple):
    ends: np.ndarray  # (2, figures): the moves down and up
    shares: np.ndarray  # (sources, figures): of h^2


def combined(moves: np.ndarray) -> Combined:
    """From (sources, 2, figures): the move at each end of a source's own interval.

    An infinite move leaves that end open.
    """
    finite = closed(moves)
    down, up = np.array([-finite.min(axis=1), finite.max(axis=1)]).clip(0)
    variances = ((up + down) / 2) ** 2
    shares = variances / np.maximum(variances.sum(axis=0), 1e-300)
    ends = (shares * (up - down) / 2).sum(axis=0) + np.sqrt(variances.sum(axis=0)) * [[-1], [1]]
    return Combined(opened(ends, moves), shares)


def closed(moves: np.ndarray) -> np.ndarray:
    """With each infinite move as the mirror of its source's other one."""
    return np.where(np.isinf(moves), np.where(np.isinf(moves), 0, -moves)[:, ::-1], moves)


def opened(ends: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """Infinite on each side on which any move is."""
    limits = np.array([[-np.inf], [np.inf]])
    return np.where((moves[:, :, None] == limits).any(axis=(0, 1)), limits, ends)

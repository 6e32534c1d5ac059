"""The interval of what following the advice gains: a figure at the advised shares, less that at present.

The advised shares p*_b are held whatever the true process is, by stretching each state's sojourns by
p*_b / p_b. That keeps the mean time per transition, unless all are then scaled to keep one state's mean.
A gain may have either sign, so its errors are joined on its own scale.
"""

import numpy as np

from sojourn.models.gradient import long_run_gradient
from sojourn.uncertainty.combination import closed, combined
from sojourn.uncertainty.propagation import Propagation, even_moves
from sojourn.uncertainty.surface import drawn_moves, ends_of


def gain_ends(now: Propagation, advised: Propagation, keep: int | None) -> np.ndarray:
    """For the first figure of each."""
    before, after, observed = now.estimates[0], advised.estimates[0], now.evidence.observed
    gain, moves = after - before, [even_moves(np.hypot(now.errors[:1], advised.errors[:1]))]
    if observed and now.influence:
        influence = now.influence.first(-before)
        if after and advised.influence:
            slopes, shares = advised.influence.stretches[:1].copy(), observed.process.shares
            if keep is not None:
                slopes[:, keep] -= slopes.sum()
            holding = long_run_gradient(observed.process, -slopes / np.where(shares > 0, shares, np.inf))
            influence = influence.plus(advised.influence.plus(observed.influence(holding)).first(after))
        moves.append(observed.moves(influence))
    gains = before * np.exp(now.draws[:, :1]) * (_drawn_ratios(now, advised) - 1)
    return gain + combined(np.concatenate([*moves, ends_of(gains)[None] - gain])).ends[:, 0]


def _drawn_ratios(now: Propagation, advised: Propagation) -> np.ndarray | float:
    """Of the advised figure to the present one. Doubts that only scale a gain must not make it a loss."""
    if not advised.estimates[0]:
        return 0.0
    usual, doubts = np.log(advised.estimates[0] / now.estimates[0]), now.evidence.doubts
    moves = closed(advised.doubt_moves[..., :1]) - closed(now.doubt_moves[..., :1])
    if (moves / usual > -1).all() and usual:
        return np.exp(usual * np.exp(drawn_moves(doubts, np.log1p(moves / usual))))
    return np.exp(usual + drawn_moves(doubts, moves))

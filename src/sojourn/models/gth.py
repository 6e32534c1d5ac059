"""Linear systems of a Markov chain, solved without subtraction so that tiny probabilities keep their digits.

This is GTH elimination, by halves so that matrix products do the work. A pivot is never 1 - P(x, x), but the
sum of all other ways out of x. The diagonal is therefore ignored, and rates serve as well as probabilities.

W. K. Grassmann, M. I. Taksar and D. P. Heyman, "Regenerative analysis and steady state distributions for
Markov chains", 1985.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

START = -1

ByGroup = dict[int, np.ndarray]
ByPair = dict[tuple[int, int], np.ndarray]


def accumulated(moves: np.ndarray, exits: np.ndarray, rewards: np.ndarray) -> np.ndarray:
    """The X = rewards + moves X of a chain whose rows sum to 1 - exits: what is earned until it is left.

    Shapes are (..., n, n), (..., n) and (..., n, columns).
    """
    size = moves.shape[-1]
    if size <= 1:
        return rewards / exits[..., None]
    half, rest = size // 2, size - size // 2
    onward = moves[..., :half, half:]
    sides = np.concatenate([onward, exits[..., :half, None], rewards[..., :half, :]], axis=-1)
    # From each state of the first half: where that half is left for, and what is earned until then.
    left = accumulated(moves[..., :half, :half], exits[..., :half] + onward.sum(axis=-1), sides)
    via = moves[..., half:, :half] @ left
    second = accumulated(
        moves[..., half:, half:] + via[..., :rest],
        exits[..., half:] + via[..., rest],
        rewards[..., half:, :] + via[..., rest + 1 :],
    )
    return np.concatenate([left[..., rest + 1 :] + left[..., :rest] @ second, second], axis=-2)


def fundamental(moves: np.ndarray, exits: np.ndarray) -> np.ndarray:
    """The fundamental matrix of such a chain: the mean visits to each state from each, until it is left."""
    return accumulated(moves, exits, np.broadcast_to(np.eye(moves.shape[-1]), moves.shape))


def earned_from_start(moves: ByPair, rewards: ByGroup) -> np.ndarray:
    """`accumulated` for a chain whose states come in groups, with moves between only some of them.

    The last reward is the exits. Nothing enters the group `START`. Empties both arguments.
    """
    steps = (step for step in _eliminated(moves, rewards) if START in step.entering)
    return np.sum([step.entering[START] @ step.earned for step in steps], axis=0)


def visits_and_earnings(moves: ByPair, rewards: ByGroup) -> tuple[ByGroup, ByGroup]:
    """For such a chain: the mean visits from `START` to each state, and what is earned from each."""
    visits, earnings = {START: np.ones((1, 1))}, dict[int, np.ndarray]()
    for group, entering, within, leaving, earned in reversed([*_eliminated(moves, rewards)]):
        never = np.zeros_like(earned[..., None, :, 0])
        arrivals = sum((visits[source] @ move for source, move in entering.items()), never)
        visits[group] = arrivals if within is None else arrivals @ within
        earnings[group] = sum((move @ earnings[target] for target, move in leaving.items()), earned)
    return visits, earnings


class _Step(NamedTuple):
    """A group as it is eliminated, beside those that are left."""

    group: int
    entering: ByGroup  # the moves from each of them
    within: np.ndarray | None  # its fundamental matrix, unless it is left at once
    leaving: ByGroup  # where it is left for
    earned: np.ndarray  # until then


def _eliminated(moves: ByPair, rewards: ByGroup) -> Iterator[_Step]:
    """Each group in turn, the one with the fewest paths through it first."""
    while rewards:
        sources: dict[int, list[int]] = {group: [] for group in rewards}
        targets: dict[int, list[int]] = {group: [] for group in (START, *rewards)}
        for source, target in (pair for pair in moves if pair[0] != pair[1]):
            sources[target].append(source)
            targets[source].append(target)
        group = min(rewards, key=lambda group: len(sources[group]) * len(targets[group]))
        sides = [*(moves.pop((group, target)) for target in targets[group]), rewards.pop(group)]
        cuts, left = np.cumsum([0, *(side.shape[-1] for side in sides[:-1])]), np.concatenate(sides, axis=-1)
        entering, within = {source: moves.pop((source, group)) for source in sources[group]}, None
        if (group, group) in moves:
            within = fundamental(
                moves.pop((group, group)), left[..., : cuts[-1]].sum(axis=-1) + left[..., -1]
            )
            left = within @ left
        for source, into in entering.items():
            *onward, reward = np.split(into @ left, cuts[1:], axis=-1)
            for target, move in zip(targets[group], onward, strict=True):
                moves[source, target] = moves.get((source, target), 0) + move
            if source != START:
                rewards[source] += reward
        *onward, reward = np.split(left, cuts[1:], axis=-1)
        yield _Step(group, entering, within, dict(zip(targets[group], onward, strict=True)), reward)


def visits_between(moves: np.ndarray, state: int) -> np.ndarray:
    """The mean visits to each state between two visits to this one, which all others must lead to."""
    others = np.delete(np.arange(len(moves)), state)
    visits = fundamental(moves[np.ix_(others, others)], moves[others, state])
    return np.insert(moves[state, others] @ visits, state, 1.0)

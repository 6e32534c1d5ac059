"""Linear systems of a Markov chain, solved without subtraction so that tiny probabilities keep their digits.

This is GTH elimination, by halves so that matrix products do the work. A pivot is never 1 - P(x, x), but the
sum of all other ways out of x. The diagonal is therefore ignored, and rates serve as well as probabilities.

W. K. Grassmann, M. I. Taksar and D. P. Heyman, "Regenerative analysis and steady state distributions for
Markov chains", 1985.
"""

import numpy as np

START = -1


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


def earned_from_start(moves: dict[tuple[int, int], np.ndarray], rewards: dict[int, np.ndarray]) -> np.ndarray:
    """`accumulated` for a chain whose states come in groups, with moves between only some of them.

    The last reward is the exits. Groups are eliminated in turn, the one with the fewest paths through it
    first, until only the group `START` is left, which nothing enters. Empties both arguments.
    """
    earned: np.ndarray = np.zeros(1)
    while rewards:
        sources: dict[int, list[int]] = {group: [] for group in rewards}
        targets: dict[int, list[int]] = {group: [] for group in (START, *rewards)}
        for source, target in (pair for pair in moves if pair[0] != pair[1]):
            sources[target].append(source)
            targets[source].append(target)
        group = min(rewards, key=lambda group: len(sources[group]) * len(targets[group]))
        sides = [*(moves.pop((group, target)) for target in targets[group]), rewards.pop(group)]
        cuts, left = np.cumsum([0, *(side.shape[-1] for side in sides[:-1])]), np.concatenate(sides, axis=-1)
        if (group, group) in moves:
            exits = left[..., : cuts[-1]].sum(axis=-1) + left[..., -1]
            left = accumulated(moves.pop((group, group)), exits, left)
        for source in sources[group]:
            *onward, reward = np.split(moves.pop((source, group)) @ left, cuts[1:], axis=-1)
            for target, move in zip(targets[group], onward, strict=True):
                moves[source, target] = moves.get((source, target), 0) + move
            if source == START:
                earned = earned + reward
            else:
                rewards[source] += reward
    return earned


def visits_between(moves: np.ndarray, state: int) -> np.ndarray:
    """The mean visits to each state between two visits to this one, which all others must lead to."""
    others = np.delete(np.arange(len(moves)), state)
    visits = accumulated(moves[np.ix_(others, others)], moves[others, state], np.eye(len(others)))
    return np.insert(moves[state, others] @ visits, state, 1.0)

"""Variable orders for a decision diagram, whose size depends on little else."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

_TIGHT = 8  # members, up to which a gate is taken to tie them together


class Rule(NamedTuple):
    """A gate whose members are numbered: the variables first, and then the rules before this one."""

    at_least: int
    members: tuple[int, ...]
    weights: tuple[int, ...]  # what one copy of each member counts for


def orders(variables: int, rules: Sequence[Rule]) -> Iterator[list[int]]:
    """Orders worth a try, the likeliest first. The last rule is the top gate."""
    visits = _visits(variables, rules)
    yield _interleaved(visits)
    yield list(dict.fromkeys(visits))
    yield _banded(variables, rules)


def _visits(variables: int, rules: Sequence[Rule]) -> list[int]:
    """The variables as a depth-first walk meets them, repeats included."""
    visits, seen, stack = [], set(), [variables + len(rules) - 1]
    while stack:
        member = stack.pop()
        if member < variables:
            visits.append(member)
        elif member not in seen:
            seen.add(member)
            stack.extend(reversed(rules[member - variables].members))
    return visits


def _interleaved(visits: Sequence[int]) -> list[int]:
    """Put each new variable beside the one met just before it, which lays parallel paths side by side."""
    following: dict[int, int] = {-1: -1}  # a linked list, which starts and ends at -1
    for previous, variable in pairwise([-1, *visits]):
        if variable not in following:
            following[variable], following[previous] = following[previous], variable
    order, variable = [], -1
    while (variable := following[variable]) >= 0:
        order.append(variable)
    return order


def _banded(variables: int, rules: Sequence[Rule]) -> list[int]:
    """Keep the members of small gates close together, in whatever order the study lists them."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    ties = [
        (gate, member)
        for gate, rule in enumerate(rules, start=variables)
        if len(rule.members) <= _TIGHT
        for member in rule.members
    ]
    size = variables + len(rules)
    ends = np.array(ties, dtype=np.int32).reshape(-1, 2).T
    graph = coo_array((np.ones(len(ties)), tuple(ends)), shape=(size, size)).tocsr()
    return [int(member) for member in reverse_cuthill_mckee(graph) if member < variables]

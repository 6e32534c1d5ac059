"""Builds the reduced, ordered decision diagram of gates that share members, one AND or OR at a time.

See Bryant, "Graph-based algorithms for Boolean function manipulation", 1986. `_apply` is that paper's Apply.
"""

from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

import numpy as np

from sojourn.plant.structure.bdd.evaluate import DOWN, UP, Diagram, Layer
from sojourn.plant.structure.bdd.ordering import Rule, orders
from sojourn.plant.structure.errors import TooManyPaths

# Edges made. Every order gets a small allowance before any gets a large one.
ALLOWANCES = (20_000, 200_000, 1_500_000)


def build_diagram(copies: Sequence[int], rules: Sequence[Rule]) -> Diagram:
    """The diagram of the last rule, over variables with so many copies each."""
    for allowance in ALLOWANCES:
        for order in orders(len(copies), rules):
            with suppress(_OutOfEdges):
                return _Builder(copies, order, allowance).diagram(rules)
    raise TooManyPaths(f"its {len(copies):,} blocks are shared between too many paths to evaluate exactly.")


class _OutOfEdges(Exception):
    """The allowance ran out."""


class _Node(NamedTuple):
    """Leads to `children[i]` when the copies that are up number from `cuts[i]` to below the next cut."""

    depth: int
    cuts: tuple[int, ...]
    children: tuple[int, ...]


class _Builder:
    def __init__(self, copies: Sequence[int], order: Sequence[int], allowance: int) -> None:
        self.copies = tuple(copies)
        self.order = order
        self.depths = {variable: depth for depth, variable in enumerate(order)}
        self.allowance = allowance
        self.nodes = [_Node(len(order), (), ())] * 2
        self.numbers: dict[_Node, int] = {}
        self.computed: dict[tuple[int, int, int], int] = {}

    def diagram(self, rules: Sequence[Rule]) -> Diagram:
        gates: dict[int, int] = {}
        for number, rule in enumerate(rules, start=len(self.copies)):
            gates[number] = root = self._gate(rule, gates)
        return self._layered(root)

    def _gate(self, rule: Rule, gates: dict[int, int]) -> int:
        def at_least(member: int, count: int) -> int:
            if count == 0:
                return UP
            return (
                gates[member] if member in gates else self._node(self.depths[member], (0, count), (DOWN, UP))
            )

        sizes = {member: 1 if member in gates else self.copies[member] for member in rule.members}
        weights = dict(zip(rule.members, rule.weights, strict=True))
        uncounted, lightest = sum(sizes[member] * weights[member] for member in sizes), min(rule.weights)
        if rule.at_least <= lightest:
            return self._apply_all(UP, [at_least(member, 1) for member in sizes])
        if rule.at_least > uncounted - lightest:
            return self._apply_all(DOWN, [at_least(member, size) for member, size in sizes.items()])
        # From the top down: each weight that may still be needed, and what so many copies up leave of it.
        layers, needs = [], {rule.at_least}
        for member in sorted(sizes, key=lambda member: self.nodes[at_least(member, 1)].depth):
            size, weight = sizes[member], weights[member]
            uncounted -= size * weight
            left = {}
            for needed in needs:
                fewest, most = max(0, -((uncounted - needed) // weight)), min(size, -(-needed // weight))
                left[needed] = {count: max(0, needed - count * weight) for count in range(fewest, most + 1)}
                self._spend(len(left[needed]))
            layers.append((member, left))
            needs = {rest for rests in left.values() for rest in rests.values() if rest}
        enough = {0: UP}  # the node for "the members further down give at least this weight"
        for member, left in reversed(layers):
            later, enough = enough, {0: UP}
            for needed, rests in left.items():
                ways = [self._apply(DOWN, at_least(member, own), later[rest]) for own, rest in rests.items()]
                enough[needed] = self._apply_all(UP, ways)
        return enough[rule.at_least]

    def _apply_all(self, absorbing: int, nodes: list[int]) -> int:
        # In pairs, so that no large partial result is rebuilt for each member.
        while len(nodes) > 1:
            pairs = zip(nodes[::2], [*nodes[1::2], 1 - absorbing], strict=False)
            nodes = [self._apply(absorbing, first, second) for first, second in pairs]
        return nodes[0]

    def _apply(self, absorbing: int, first: int, second: int) -> int:
        """OR where `absorbing` is UP, and AND where it is DOWN. Paths are too long for recursion."""

        def known(first: int, second: int) -> int | None:
            if first > second:
                first, second = second, first
            if first <= UP:
                return absorbing if absorbing in (first, second) else second
            return first if first == second else self.computed.get((absorbing, first, second))

        stack = [(first, second)]
        while (result := known(first, second)) is None:
            pair = stack[-1]
            if known(*pair) is None:
                depth, cuts, pairs = self._cofactors(*pair)
                children = [child for branch in pairs if (child := known(*branch)) is not None]
                if len(children) < len(pairs):
                    stack.extend(pairs)
                    continue
                self.computed[absorbing, min(pair), max(pair)] = self._node(depth, cuts, children)
            stack.pop()
        return result

    def _cofactors(self, first: int, second: int) -> tuple[int, Sequence[int], list[tuple[int, int]]]:
        """The depth of the upper node, its ranges, and where each range leaves the two."""
        one, other = self.nodes[first], self.nodes[second]
        if one.depth < other.depth:
            return one.depth, one.cuts, [(child, second) for child in one.children]
        if other.depth < one.depth:
            return other.depth, other.cuts, [(first, child) for child in other.children]
        if one.cuts == other.cuts:
            return one.depth, one.cuts, list(zip(one.children, other.children, strict=True))
        cuts = sorted({*one.cuts, *other.cuts})
        pairs = [
            (one.children[bisect_right(one.cuts, cut) - 1], other.children[bisect_right(other.cuts, cut) - 1])
            for cut in cuts
        ]
        return one.depth, cuts, pairs

    def _spend(self, edges: int) -> None:
        self.allowance -= edges
        if self.allowance < 0:
            raise _OutOfEdges

    def _node(self, depth: int, cuts: Sequence[int], children: Sequence[int]) -> int:
        self._spend(len(children))
        kept = [edge for edge, child in enumerate(children) if edge == 0 or child != children[edge - 1]]
        if len(kept) == 1:
            return children[0]
        if len(kept) < len(children):
            cuts, children = [cuts[edge] for edge in kept], [children[edge] for edge in kept]
        node = _Node(depth, tuple(cuts), tuple(children))
        number = self.numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number

    def _layered(self, root: int) -> Diagram:
        used = {root}
        for number in range(root, UP, -1):  # a node is made after its children
            if number in used:
                used.update(self.nodes[number].children)
        inner = sorted(used - {DOWN, UP}, key=lambda number: (-self.nodes[number].depth, number))
        renumbered = {old: new for new, old in enumerate([DOWN, UP, *inner])}
        layers = []
        for depth, numbers in groupby(inner, key=lambda number: self.nodes[number].depth):
            variable, edges = self.order[depth], []
            for number in numbers:
                _, cuts, children = self.nodes[number]
                for low, high, child in zip(
                    cuts, (*cuts[1:], self.copies[variable] + 1), children, strict=True
                ):
                    edges.append((renumbered[number], low, high, renumbered[child]))
            layers.append(Layer(variable, *np.array(edges).T))
        return Diagram(self.copies, tuple(layers), renumbered[root])

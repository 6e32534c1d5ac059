"""The plant's equipment, and what each operation state needs of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

UNNAMED = " #"  # no user's name starts with a space


@dataclass(frozen=True)
class Life:
    """A part's lifetime, with cumulative hazard (rate * t) ** shape. Shape 1 is exponential."""

    rate: float
    shape: float = 1.0


@dataclass(frozen=True)
class Component:
    """A kind of part: a `Life` for each reliability level 1..z, and others for some operation states.

    In a study's plant, one that is yet to be learnt may have none.
    """

    lives: tuple[Life, ...]
    in_state: Mapping[str, tuple[Life, ...]] = field(default_factory=dict)

    def life(self, state: str, level: int) -> Life:
        return self.in_state.get(state, self.lives)[level - 1]

    def speed(self, state: str, level: int) -> float:
        """How fast it wears in that state, as a multiple of its usual rate."""
        return self.life(state, level).rate / self.lives[level - 1].rate if state in self.in_state else 1.0


@dataclass(frozen=True)
class Block:
    """Independent, identical copies of a series of parts, counted by component name.

    Inside a copied structure its name has a suffix, and `origin` is the name that the study gave it.
    """

    parts: Mapping[str, int]
    copies: int = 1
    origin: str | None = None


@dataclass(frozen=True)
class Gate:
    """Up while at least so many members are. A member is a gate, or a block with each copy counted.

    A gate with a `supply` counts each member by its weight, which is its capacity in whole `step`s.
    """

    at_least: int
    members: tuple[str, ...]
    weights: tuple[int, ...] = ()
    supply: float | None = None
    step: float = 1.0

    @property
    def weight_of(self) -> dict[str, int]:
        """What one copy of each member counts for."""
        return dict(zip(self.members, self.weights or [1] * len(self.members), strict=True))


@dataclass(frozen=True)
class Plant:
    """Blocks and gates share one set of names, and a name is one physical thing wherever it stands.

    `gates` lists each gate after its members. `needs` gives each state's gate, or None where it needs
    nothing. Gates that the study left unnamed have names that start with `UNNAMED`.
    """

    levels: int
    components: Mapping[str, Component]
    blocks: Mapping[str, Block]
    gates: Mapping[str, Gate]
    needs: Mapping[str, str | None]

    @property
    def origins(self) -> dict[str, str]:
        """The study's name for each block."""
        return {name: block.origin or name for name, block in self.blocks.items()}

    def copies_named(self, name: str) -> list[tuple[str, int]]:
        """Each one's block and number there. The study's name stands for those in all copied structures."""
        blocks = {own: block for own, block in self.blocks.items() if name in (own, block.origin)}
        return [(own, number) for own, block in blocks.items() for number in range(block.copies)]

    def under(self, gate: str | None) -> set[str]:
        """The gate and all gates and blocks inside it."""
        found: set[str] = set()
        waiting = [] if gate is None else [gate]
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting.extend(self.gates[name].members if name in self.gates else ())
        return found

    def series(self, members: Iterable[str]) -> Gate:
        """The gate that needs all of these, with all their copies."""
        names = tuple(dict.fromkeys(members))
        return Gate(sum(self.blocks[name].copies if name in self.blocks else 1 for name in names), names)

    def in_series(self, name: str | None) -> list[str]:
        """The blocks and the gates other than series that must all be up for this one to be."""
        gate = self.gates.get(name or "")
        if gate and gate == self.series(gate.members):
            return list(dict.fromkeys(inner for member in gate.members for inner in self.in_series(member)))
        return [name] if name else []

    def supplies(self, gate: str | None) -> list[str]:
        """The supply gates that it needs outright. Only those have a shortfall."""
        return [name for name in self.in_series(gate) if name in self.gates and self.gates[name].supply]

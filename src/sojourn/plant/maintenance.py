"""How the plant is run and maintained. Times and rates are in the lifetime unit."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sojourn.distributions.base import Law


@dataclass(frozen=True)
class Duty:
    """How many copies of a block run in each state, and how fast the others wear beside a running one."""

    running: Mapping[str, int]
    idle_wear: float = 1.0


class Costs(NamedTuple):
    """Of each repair, planned replacement and inspection of one copy."""

    repair: float = 0.0
    replace: float = 0.0
    inspect: float = 0.0


REPLACE_AGE, INSPECT_EVERY = "replace.age", "inspect.every"
_FIELDS = {REPLACE_AGE: "replace_age", INSPECT_EVERY: "inspect_every"}


class Sought(NamedTuple):
    """A key that is given as `best`. All the plant's blocks that come from the study's `block` share it."""

    block: str
    key: str  # `REPLACE_AGE` or `INSPECT_EVERY`


@dataclass(frozen=True)
class Policy:
    """How one block is maintained. Without a `repair` law it is never repaired, unless it is to be learnt."""

    repair: Law | None = None
    repair_error_factor: float | None = None
    own_repair: bool = True  # or it is the one figure for all blocks that give none
    learn_repair: bool = False
    crew: str | None = None  # without one it never waits
    repair_in: tuple[str, ...] | None = None  # without any, in every state
    common_cause: float = 0.0
    inspect_every: float = 0.0  # at 0, a failure shows at once
    replace_age: float = math.inf
    replace_takes: float = 0.0
    costs: Costs = field(default_factory=Costs)
    sought: tuple[Sought, ...] = ()  # it cannot be solved until these have values

    def with_values(self, values: Mapping[Sought, float]) -> "Policy":
        given: dict[str, Any] = {_FIELDS[each.key]: values[each] for each in self.sought if each in values}
        return replace(self, **given, sought=tuple(each for each in self.sought if each not in values))


@dataclass(frozen=True)
class Maintenance:
    """Each block's policy, in the order in which crews serve them. The costs are rates, by state."""

    policies: Mapping[str, Policy]
    crews: Mapping[str, int] = field(default_factory=dict)
    outage_costs: Mapping[str, float] = field(default_factory=dict)
    shortfall_costs: Mapping[str, float] = field(default_factory=dict)  # for each unit of supply

    @classmethod
    def without_repair(cls, blocks: Iterable[str]) -> "Maintenance":
        """With this, the `maintained` model is `ageing`."""
        return cls(dict.fromkeys(blocks, Policy()))

    @property
    def has_costs(self) -> bool:
        return bool(
            self.outage_costs or self.shortfall_costs or any(any(p.costs) for p in self.policies.values())
        )

    @property
    def sought(self) -> tuple[Sought, ...]:
        return tuple(dict.fromkeys(each for policy in self.policies.values() for each in policy.sought))

    def with_values(self, values: Mapping[Sought, float]) -> "Maintenance":
        return replace(self, policies={name: own.with_values(values) for name, own in self.policies.items()})

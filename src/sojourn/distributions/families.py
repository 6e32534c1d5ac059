"""Every family by name. One listed here can be given in a study, pinned, fitted and tested."""

from collections.abc import Mapping
from typing import Any

from sojourn.distributions.base import Continuous, InvalidLaw, Law
from sojourn.distributions.discrete import Empirical, Fixed
from sojourn.distributions.likelihood import Exponential, Gamma, Lognormal, Weibull
from sojourn.distributions.piecewise import Chimney, DoubleTrapezium, QuasiTrapezium, Triangular, Uniform

CONTINUOUS: tuple[type[Continuous], ...] = (
    Exponential,
    Weibull,
    Gamma,
    Lognormal,
    Uniform,
    Triangular,
    DoubleTrapezium,
    QuasiTrapezium,
    Chimney,
)
_ALL: tuple[type[Law], ...] = (*CONTINUOUS, Fixed, Empirical)
FAMILIES = {family.name: family for family in _ALL}


class UnknownFamily(InvalidLaw):
    def __init__(self, name: object, key: str) -> None:
        super().__init__(f"'{name}' is not a family.", "family")
        self.key = key  # the name as it was looked up in `FAMILIES`


def family_named(name: object) -> type[Law]:
    """Letter case does not matter, and a hyphen or a space can stand for the underscore."""
    key = "_".join(str(name).lower().replace("-", " ").split())
    if key not in FAMILIES:
        raise UnknownFamily(name, key)
    return FAMILIES[key]


def law_from(spec: Mapping[str, Any]) -> Law:
    """The law that a study's `law`, or `Law.spec`, describes. Numbers may be text. Raises `InvalidLaw`."""
    if spec.get("family") is None:
        raise InvalidLaw(f"`family` is required. Add one of {', '.join(FAMILIES)}.")
    parameters = {key: value for key, value in spec.items() if key != "family"}
    return family_named(spec["family"]).from_parameters(parameters)


def with_mean(law: Law, mean: float) -> Law:
    """The law stretched to a mean. One that is always 0 has no shape to stretch, and becomes fixed."""
    return law.scaled(mean / law.mean) if mean > 0 and law.mean > 0 else Fixed(mean)

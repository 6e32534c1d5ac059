"""The interface of a law (probability distribution) of durations."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np

from sojourn.distributions.samples import Batch, Sample

# A number or a vector; in a batch of laws, an array with one more axis, the last.
Parameter: TypeAlias = Any
NEGATIVE = "a sojourn cannot be negative. Use 0 or more."


class InvalidLaw(ValueError):
    """A law that cannot be, and the key to blame, if one is."""

    def __init__(self, message: str, *path: str) -> None:
        super().__init__(message)
        self.path = path


@dataclass(frozen=True, eq=False)
class Law(ABC):
    """The distribution of a duration, such as a sojourn's H_bl.

    Each subclass is a family. Its fields are the keys of a study's `law`.
    """

    name: ClassVar[str]
    vectors: ClassVar[bool] = False
    needs_spread: ClassVar[bool] = True

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @abstractmethod
    def cdf(self, time: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def quantile(self, probability: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def scaled(self, factor: float) -> "Law":
        """The law of the sojourn times a positive factor."""

    @property
    def kinks(self) -> np.ndarray:
        """The probabilities, strictly inside (0, 1), at which `quantile` jumps or is not smooth."""
        return np.empty(0)

    def survival(self, time: np.ndarray) -> np.ndarray:
        """1 - cdf. Laws with an endless tail keep its relative accuracy."""
        return 1 - self.cdf(time)

    def upper_quantile(self, tail: np.ndarray) -> np.ndarray:
        """The inverse of `survival`."""
        return self.quantile(1 - tail)

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self.quantile(rng.random(size))

    @classmethod
    @abstractmethod
    def fit(cls, sample: Sample) -> Self: ...

    @abstractmethod
    def check(self) -> None:
        """Raise `InvalidLaw` unless the parameters make a law."""

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, Any]) -> Self:
        keys = [key.name for key in fields(cls)]
        takes = f"the {cls.name} law takes {', '.join(f'`{key}`' for key in keys)}."
        for key in parameters:
            if key not in keys:
                raise InvalidLaw(f"unknown key: {takes}", key)
        for key in keys:
            if key not in parameters:
                raise InvalidLaw(f"`{key}` is missing: {takes}")
        law = cls(**{key: read_numbers(parameters[key], key, cls.vectors) for key in keys})
        law.check()
        with np.errstate(over="ignore"):
            if not np.isfinite(law.mean):
                raise InvalidLaw("this law's mean is too large to compute with. Check its parameters.")
        return law

    def parameters(self) -> dict[str, Parameter]:
        return {key.name: getattr(self, key.name) for key in fields(self)}

    def spec(self) -> dict[str, Any]:
        """The family and its parameters, with the keys of a study's `law`."""
        plain = {key: np.asarray(value, float).tolist() for key, value in self.parameters().items()}
        return {"family": self.name, **plain}


@dataclass(frozen=True, eq=False)
class Continuous(Law):
    """A family with a density, which is fitted and tested for every transition.

    `fit_each` gives a batch of laws as one object, whose `cdf` broadcasts over the last axis of the times.
    """

    likelihood_parameters: ClassVar[int] = 0

    @classmethod
    @abstractmethod
    def fit_each(cls, batch: Batch) -> Self: ...

    @abstractmethod
    def density(self, time: np.ndarray) -> np.ndarray: ...

    @classmethod
    def fit(cls, sample: Sample) -> Self:
        return cls.fit_each(Batch.of([sample])).take(0)

    def refined(self, sample: Sample) -> Self:
        """The family's best guess at the law behind the sample that this was fitted to, to resample from."""
        return self

    @classmethod
    def stack(cls, laws: Sequence["Continuous"]) -> Self:
        """Single laws of this family as a batch."""
        return cls(**{key.name: np.array([getattr(law, key.name) for law in laws]).T for key in fields(cls)})

    def take(self, index: int | np.ndarray) -> Self:
        """One law of a batch, or a batch of some."""
        return type(self)(**{key: value.T[index].T for key, value in self.parameters().items()})


def read_numbers(given: Any, key: str, vector: bool = False) -> Parameter:
    """A finite number, or a list of them, from numbers or text."""
    try:
        numbers = np.array(given, float)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if numbers.ndim != vector or not numbers.size or not np.isfinite(numbers).all():
        wanted = "a list of numbers, like [0, 2.5, 10]" if vector else "one number, like 2.5 or 1e-5"
        raise InvalidLaw(f"this takes {wanted}, with a point and no unit.", key)
    return numbers if vector else float(numbers)


def require(holds: Any, message: str, *path: str) -> None:
    if not np.all(holds):
        raise InvalidLaw(message, *path)

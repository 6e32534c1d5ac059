"""The interface of a sojourn law."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np


class Law(ABC):
    """The distribution of a sojourn, H_bl."""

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

    @abstractmethod
    def spec(self) -> dict[str, Any]:
        """The family and its parameters, with the keys of a study's `law`."""

    @property
    def kinks(self) -> np.ndarray:
        """The probabilities, strictly inside (0, 1), at which `quantile` jumps or is not smooth."""
        return np.empty(0)

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self.quantile(rng.random(size))

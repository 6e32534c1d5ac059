"""Whether a difference is more than the simulation's error, and how a figure is shown with that error."""

import math
from typing import NamedTuple

_ROUNDING = 1e-6  # relative; exact figures that differ by less are the same


class Shown(NamedTuple):
    """A figure in words, and its standard error if it is simulated."""

    value: str
    error: str = ""

    def __str__(self) -> str:
        return f"{self.value} (s.e. {self.error})" if self.error else self.value


def clearly_less(value: float, other: float, *errors: float | None) -> bool:
    """By over two standard errors of the difference.

    The errors are taken as independent, which overstates the noise on common random numbers.
    """
    noise = 2 * math.hypot(*filter(None, errors))
    return other - value > noise and not math.isclose(value, other, rel_tol=_ROUNDING)

"""A chart's axes: what each spans, and where its ticks stand."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

_CALENDAR_STEPS = {
    "s": (1, 5, 15, 30),
    "m": (1, 5, 15, 30),
    "h": (1, 2, 3, 6, 12),
    "D": (1, 2, 4, 7, 14),
    "M": (1, 2, 3, 6),
    "Y": (1, 2, 5, 10, 20, 50, 100),
}
_MOST_DATES, _MOST_DECADES = 6, 7
_ROUNDING = 1e-9  # so that a tick at the very end of an axis is not lost


def plain(value: float) -> str:
    """A tick's number in full, with no offset or factor to overlook at the axis' end."""
    return f"{value:,.0f}" if 1e6 <= abs(value) < 1e8 else f"{value:,.6g}"


def in_percent(share: float) -> str:
    """With no digit that it does not need, and no exponent unless it is extreme."""
    if 0 < share < 1e-8:
        return f"{100 * share:.8g}%"
    return f"{100 * share:.10f}".rstrip("0").rstrip(".") + "%"


@dataclass(frozen=True)
class Axis:
    """It runs from `low` at the left or bottom to `high`. `ticks` has the text for each marked value."""

    label: str
    low: float
    high: float
    ticks: Mapping[float, str]
    log: bool = False

    def along(self, values: ArrayLike) -> np.ndarray:
        """From 0 at `low` to 1 at `high`, and not finite for a value that has no place on it."""
        scale = np.log if self.log else np.asarray
        with np.errstate(all="ignore"):
            return (scale(np.asarray(values, float)) - scale(self.low)) / (scale(self.high) - scale(self.low))


def linear(
    label: str,
    low: float,
    high: float,
    most: int = 6,
    text: Callable[[float], str] = plain,
    whole: bool = False,
) -> Axis:
    """Ticks at 1, 2 or 5 times a power of ten: `most` steps or fewer, if that leaves two ticks."""
    ticks = np.empty(0)
    if 0 < high - low < math.inf:
        least = (high - low) / most * (1 - _ROUNDING)
        steps = 10.0 ** math.floor(math.log10(least)) * np.array([1, 2, 5, 10])
        for step in steps[steps.searchsorted(least) :: -1].clip(whole):
            ticks = step * np.arange(
                math.ceil(low / step - _ROUNDING), math.floor(high / step + _ROUNDING) + 1
            )
            if len(ticks) > 1:
                break
    return Axis(label, low, high, {tick: text(tick) for tick in ticks.tolist()})


def logarithmic(label: str, low: float, high: float) -> Axis:
    """Ticks at powers of ten, and between them where those are few."""
    powers = np.arange(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    powers = powers[powers % math.ceil(len(powers) / _MOST_DECADES) == 0]
    rounds = np.outer(10.0**powers, (1, 2, 5) if high < 300 * low else 1).ravel().tolist()
    ticks = {tick: plain(tick) for tick in rounds if low <= tick <= high}
    return Axis(label, low, high, ticks if len(ticks) > 1 else linear(label, low, high).ticks, log=True)


def dated(label: str, low: float, high: float) -> Axis:
    """Of seconds since 1970, with ticks at round times of the calendar."""
    ends = np.array([math.ceil(low), math.floor(high)], "datetime64[s]")
    times: Iterable[np.datetime64] = ()
    for kind in (f"datetime64[{step}{unit}]" for unit, steps in _CALENDAR_STEPS.items() for step in steps):
        before, last = (ends - [1, 0]).astype(kind).astype(int)
        if last - before <= _MOST_DATES:
            times = np.arange(before + 1, last + 1).astype(kind).astype(ends.dtype)
            break
    days = (high - low) / 86_400
    form = "%Y-%m-%d" + ("" if days > 6 else " %H:%M" if days > 0.01 else " %H:%M:%S")
    return Axis(label, low, high, {float(time.astype(int)): f"{time.item():{form}}" for time in times})

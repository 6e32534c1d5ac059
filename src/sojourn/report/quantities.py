"""Numbers, shares and lengths of time, rounded for reading."""

import math

from sojourn.units import SECONDS


def rounded(value: float, digits: int = 3) -> str:
    """Without an exponent unless it is extreme."""
    if math.isnan(value):
        return "unknown"
    if math.isinf(value):
        return "unlimited"
    if value == 0 or not 1e-5 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def signed(value: float) -> str:
    return ("+" if value > 0 else "\N{MINUS SIGN}" * (value < 0)) + rounded(abs(value), 2)


def percent(share: float) -> str:
    """With enough digits that a share is never shown as none or all when it is not."""
    if math.isnan(share):
        return "-"
    nearest = min(share, 1 - share)
    return f"{share:.{min(9, max(1, -1 - math.floor(math.log10(nearest)))) if nearest > 0 else 0}%}"


def easy_unit(value: float, unit: str) -> str:
    """The unit in which a length of time is easiest to picture."""
    if not 0 < value < math.inf or 1 <= value < 100:
        return unit
    seconds = value * SECONDS[unit]
    return next(
        (name for name in ("year", "day", "hour", "minute") if seconds >= 2 * SECONDS[name]), "second"
    )


def in_unit(value: float, unit: str, other: str) -> float:
    return value * SECONDS[unit] / SECONDS[other]


def span(value: float, unit: str, familiar: bool = True) -> str:
    """A length of time, and in brackets the same in a unit that is easier to picture."""
    if not math.isfinite(value):
        return rounded(value)
    text, easy = f"{rounded(value)} {unit}s", easy_unit(value, unit)
    if familiar and easy != unit:
        text += f" ({rounded(in_unit(value, unit, easy))} {easy}s)"
    return text

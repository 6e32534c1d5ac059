"""Numbers, shares and lengths of time, rounded for reading."""

import math

from sojourn.units import SECONDS

_LEAST_SHARE = 1e-11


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


def percent(share: float, beside: float = 0.0) -> str:
    """With enough digits that a share is never shown as none or all, and with those of one `beside` it."""
    if math.isnan(share):
        return "-"
    nearest = min(share, 1 - share)
    if 0 < nearest < _LEAST_SHARE:
        return f"under {_LEAST_SHARE:.9%}" if share < 0.5 else f"over {1 - _LEAST_SHARE:.9%}"
    return f"{share:.{max(_decimals(nearest), _decimals(min(beside, 1 - beside)))}%}"


def share_up(down: float, rounding_down: bool = False) -> str:
    """An availability from its complement, which may be too small to subtract from 1."""
    if 0 < down < _LEAST_SHARE:
        return f"over {1 - _LEAST_SHARE:.9%}"
    return percent(1 - (_rounded_up(down) if rounding_down else down))


def chance(probability: float, method: str | None) -> str:
    """A probability, or the upper bound that stands for it."""
    return f"at most {percent(_rounded_up(probability))}" if method == "bound" else percent(probability)


def _rounded_up(share: float) -> float:
    """To the digits that are shown, so that a bound stays one."""
    steps = 100 * 10 ** _decimals(min(share, 1 - share))
    return math.ceil(round(share * steps, 6)) / steps


def portion(value: float) -> str:
    """A part of a whole, where the size of a tiny one does not matter."""
    if 0 < value < 0.001:
        return "<0.1%"
    return "-" if math.isnan(value) else f"{value:.1%}"


def _decimals(nearest: float) -> int:
    return min(9, max(1, -1 - math.floor(math.log10(nearest)))) if nearest > 0 else 0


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


def easy_span(value: float, unit: str) -> str:
    """A length of time in the unit that is easiest to picture."""
    easy = easy_unit(value, unit)
    return span(in_unit(value, unit, easy), easy, familiar=False)


def short_span(value: float, unit: str) -> str:
    """As `easy_span`, without the zeros that a setting like 7 days has no use for."""
    easy = easy_unit(value, unit)
    number = rounded(float(f"{in_unit(value, unit, easy):.12g}"))
    number = number.rstrip("0").rstrip(".") if "." in number and "e" not in number else number
    return f"{number} {easy}{'s' * (number != '1')}"


def span(value: float, unit: str, familiar: bool = True) -> str:
    """A length of time, and in brackets the same in a unit that is easier to picture."""
    if not math.isfinite(value):
        return rounded(value)
    text, easy = f"{rounded(value)} {unit}s", easy_unit(value, unit)
    if familiar and easy != unit:
        text += f" ({rounded(in_unit(value, unit, easy))} {easy}s)"
    return text

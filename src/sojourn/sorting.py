"""The order in which people expect names."""

import re


def natural(name: str) -> tuple[list[str | tuple[int, str]], str]:
    """A sort key that puts `day 2` before `day 10`."""
    parts = re.split(r"([0-9]+)", name.casefold())
    digits = [part.lstrip("0") for part in parts]
    return [(len(digits[i]), digits[i]) if i % 2 else part for i, part in enumerate(parts)], name

"""`log.rules`: for each state, conditions on columns. They are parsed as text, and never run as code."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field

from sojourn.study.section import Name, as_list

_COMPARISON = re.compile(r"(<=|>=|==|!=|<|>|=)\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)")
_SIGNS = str.maketrans({"≤": "<=", "≥": ">=", "≠": "!=", "\u2212": "-"})


class Comparison(NamedTuple):
    sign: str
    number: float


def comparisons(test: str) -> list[Comparison]:
    """All that must hold for a test like `>= 1 and < 5`. A plain value, also one like `<none>`, has none."""
    text = test.translate(_SIGNS).strip().casefold()
    if re.fullmatch(r"<[^<>]*>", text) or not re.match(r"[<>=]|!=|[-+.\d]+\s*[<>]", text):
        return []
    found = [_COMPARISON.fullmatch(piece) for piece in re.split(r"\s*(?:and|&|, )\s*", text)]
    if not all(found):
        raise ValueError(
            f'\'{test}\' is not a comparison with a number. Write one like "< 1.5" or ">= 1 and < 5", '
            "with a decimal point and no unit."
        )
    return [Comparison(match[1], float(match[2])) for match in found if match]


def _as_texts(condition: Any) -> Any:
    if isinstance(condition, Mapping):
        raise ValueError('this takes a value, a list of values, or a comparison in quotes like "< 1".')
    return [str(test).lower() if isinstance(test, bool) else test for test in as_list(condition)]


def _sensible(tests: tuple[str, ...]) -> tuple[str, ...]:
    bounds = []
    for test in tests:
        own = comparisons(test)
        low = max((number for sign, number in own if ">" in sign), default=-math.inf)
        high = min((number for sign, number in own if "<" in sign), default=math.inf)
        if low > high:
            raise ValueError(f'no number is \'{test}\'. For either of the two, list them: ["< 1", "> 5"].')
        bounds.append((low, high))
    above = [low for low, high in bounds if low > -math.inf and high == math.inf]
    below = [high for low, high in bounds if low == -math.inf and high < math.inf]
    if above and below and min(above) < max(below):
        raise ValueError(
            'a list holds if any of its items does, so this always would. Write a range as ">= 1 and < 5".'
        )
    return tests


def _as_conditions(rule: Any) -> Any:
    if isinstance(rule, str) and rule.strip().casefold() == "otherwise":
        return {}
    if not isinstance(rule, Mapping):
        raise ValueError(
            'a rule gives a condition for each column, as in {Current: "< 1", Pump: on}, or is `otherwise`.'
        )
    return rule


# A condition holds if any of its tests does, and a rule if all its conditions do. `otherwise` has none.
Condition = Annotated[
    tuple[str, ...], Field(min_length=1), BeforeValidator(_as_texts), AfterValidator(_sensible)
]
StateRule = Annotated[dict[Name, Condition], BeforeValidator(_as_conditions)]

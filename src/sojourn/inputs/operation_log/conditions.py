"""Tests a column's cells against the conditions that `rules` puts on it."""

import operator
import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sojourn.findings import Finding, listing
from sojourn.inputs.matching import tally
from sojourn.inputs.operation_log.reader import LogReader
from sojourn.inputs.summary import VARIES
from sojourn.inputs.tabular.values.cells import (
    as_text,
    distinct,
    floats,
    is_numeric,
    read_numbers,
    value_text,
)
from sojourn.inputs.tabular.values.names import BLANKS, fold
from sojourn.study.log import Log
from sojourn.study.rules import comparisons

_OPERATORS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
}
_TRUTH = {
    **dict.fromkeys(["true", "on", "yes", "wahr", "vrai", "verdadero", "vero", "prawda"], 1.0),
    **dict.fromkeys(["false", "off", "no", "falsch", "faux", "falso", "fałsz"], 0.0),
}
_NO_READING = re.compile(r"#?n/?a|nan|null|bad\b.*|unavailable|no data|i/o timeout|comm fail|\?+")


class Values(NamedTuple):
    """A column's values, as `numbers` where they are, and elsewhere as codes into the `words`."""

    numbers: np.ndarray  # NaN for a word; true and false are both numbers and words
    worded: np.ndarray  # the positions of the words
    codes: np.ndarray  # one for each of those positions
    words: list[str]

    def among(self, words: set[str]) -> np.ndarray:
        """Which values are one of these folded words."""
        found = np.zeros(len(self.numbers), bool)
        found[self.worded] = np.array([fold(word) in words for word in self.words], bool)[self.codes]
        return found

    def equal(self, value: str) -> np.ndarray:
        found = self.among(set(BLANKS) if fold(value) in BLANKS else {fold(value)})
        return found | (self.numbers == _as_number(value))

    def examples(self) -> list[str]:
        numbers = self.numbers[np.isfinite(self.numbers)]
        extremes = [numbers.min(), numbers.max()] if numbers.size else []
        some = pd.unique(np.append(extremes, numbers[:1000]))[:20]
        return [*self.words, *(f"{number:.12g}" for number in some)]


def _as_number(value: str) -> float:
    try:
        return float(_TRUTH.get(fold(value), value.replace(",", ".")))
    except ValueError:
        return np.nan


def read_values(cells: pa.Array, reader: LogReader) -> Values:
    if is_numeric(cells):
        numbers = floats(cells)
    else:
        numbers = read_numbers(value_text(cells), reader.options, reader.separator)
    worded = np.flatnonzero(np.isnan(numbers))
    codes, texts = distinct(pc.utf8_trim_whitespace(as_text(cells.take(worded))))
    words = texts.to_pylist()
    if any(fold(word) in _TRUTH for word in words):
        numbers = numbers.copy()
        numbers[worded] = np.array([_TRUTH.get(fold(word), np.nan) for word in words])[codes]
    return Values(numbers, worded, codes, words)


def conditions_on(signal: str, log: Log) -> dict[str, tuple[str, ...]]:
    """By state, in the order of the rules."""
    return {
        state: tests
        for state, rule in log.rules.items()
        for name, tests in rule.items()
        if fold(name) == fold(signal)
    }


def outcomes(values: Values, signal: str, reader: LogReader) -> tuple[np.ndarray, list[str]]:
    """Codes into texts like `010`, which say with a digit for each condition whether it holds."""
    codes, texts = np.zeros(len(values.numbers), np.int16), [""]
    for state, tests in conditions_on(signal, reader.options).items():
        passed = {test: _passes(values, test) for test in tests}
        found = {test: bool(own.any()) for test, own in passed.items()}
        examples = [] if all(found.values()) else values.examples()
        if len(codes):  # a tag that is absent has a warning of its own
            reader.findings.append(tally(f"log.rules.{state}.{signal}", found, examples))
        codes = 2 * codes + np.logical_or.reduce(list(passed.values()))
        texts = [text + digit for text in texts for digit in "01"]
        if len(texts) > 64:  # few of the combinations occur
            codes, occurring = pd.factorize(codes)
            texts = [texts[code] for code in occurring]
    return codes, texts


def _passes(values: Values, test: str) -> np.ndarray:
    if not (own := comparisons(test)):
        return values.equal(test)
    passed = [_OPERATORS[sign](values.numbers, number) for sign, number in own]
    return np.logical_and.reduce([~np.isnan(values.numbers), *passed])


def incomparable(values: Values, signal: str, known: set[str], reader: LogReader) -> np.ndarray:
    """Words like `Bad` where a number is compared, and like `NULL` where one is expected.

    `otherwise` must not make a state of them. Other words may be modes or codes beside an `off` or a 0.
    """
    tests = [test for own in conditions_on(signal, reader.options).values() for test in own]
    known = known | set(_TRUTH) | set(map(fold, tests))
    words = [word for word in values.words if fold(word) not in known]
    if not any(map(comparisons, tests)):
        numeric = not any(np.isnan(_as_number(test)) for test in tests)
        words = [word for word in words if numeric and _NO_READING.fullmatch(fold(word))]
    if not words:
        return np.zeros(len(values.numbers), bool)
    message = (
        f"{listing(words)} cannot be compared with a number, and counts as unobserved. "
        "List it under `log.unobserved` to confirm that, or name it in a rule."
    )
    reader.findings.append(Finding("warning", "not_a_number", message, column=signal, data=VARIES))
    return values.among(set(map(fold, words)))

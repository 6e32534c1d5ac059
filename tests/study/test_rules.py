"""Mistakes in the keys for signals get their line and a remedy."""

import pytest

from sojourn.findings import InputError
from sojourn.study.loading import parse_study
from sojourn.study.log import Log

HEAD = "format: 1\ntime_units: {sojourn: hour, lifetime: year}\nlog:\n"


@pytest.mark.parametrize(
    ("text", "line", "remedy"),
    [
        ("  rules:\n    a: {x: 1}\n    b: {x: '< five'}", 6, "Write one like"),
        ("  rules:\n    a: {x: '< 1,5'}", 5, "decimal point"),
        ("  rules:\n    a: {x: '1 < x < 5'}", 5, ">= 1 and < 5"),
        ("  rules:\n    a: {x: '< 1 or __import__(1)'}", 5, "not a comparison"),
        ("  rules:\n    a:\n      x: ['>= 1', '< 5']", 6, "Write a range as"),
        ("  rules:\n    a: {x: '< 1 and > 5'}", 5, "list them"),
        ("  rules:\n    a: {x: {min: 1}}", 5, "a comparison in quotes"),
        ("  rules:\n    a:\n      x:", 6, "has no value"),
        ("  rules:\n    a: x < 1", 5, "or is `otherwise`"),
        ("  rules:\n    a: otherwise\n    b: {x: 1}", 5, "Put this rule last"),
        ("  rules: {a: otherwise}\n  columns: {state: x}", 5, "Remove one"),
        ("  rules:\n    idel: otherwise\nstates: {idle: {}}", 5, "Did you mean 'idle'?"),
        ("  columns: {tag: t, state: x}", 4, "Name the `value` column"),
        ("  columns: {tag: t, value: v}", 4, "which tags"),
        ("  layout: pairs\n  columns: {state: x, end: e}", 5, "only a `time`"),
        ("  max_fill: 8 h", 4, "Add `fill`"),
        ("  min_stay: 30 m", 4, "Use s, min"),
        ("  year: 24", 4, "like 2024"),
    ],
)
def test_mistakes(text, line, remedy):
    with pytest.raises(InputError) as raised:
        parse_study((HEAD + text).encode())
    (finding,) = raised.value.findings
    assert finding.row == line
    assert remedy in finding.message


def test_a_dumped_section_loads_again():
    log = Log(rules={"a": {1: [True, "< 1"]}, "b": "otherwise"}, min_stay="30 s", max_gap=2)
    assert Log.model_validate(log.model_dump()) == log

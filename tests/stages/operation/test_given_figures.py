import numpy as np
import pytest

from operation_runs import Run, shuttle, walks
from sojourn.findings import InputError
from sojourn.study.loading import parse_study
from sojourn.tables.operation import STATE_DISTRIBUTIONS

BACK = {"b": {"a": {"mean": 1}}, "c": {"a": {"mean": 1}}}
UNIFORM = {"family": "uniform", "low": 0, "high": 8}


def given(row, log=None, rest=BACK, **more):
    return Run(log, operation={"transitions": {"a": row, **rest}, **more})


def test_means_and_laws_alone():
    run = given({"b": {"count": 3, "mean": 2}, "c": {"count": 1, "law": UNIFORM}, "a": {"count": 0}})
    assert run.transitions.loc["a"].reset_index().to_numpy().tolist() == [
        ["b", 3, 0.75, 2, "given", "given"],
        ["c", 1, 0.25, 4, "given", "given law"],
    ]
    assert (run.chosen().name, run.chosen().source, run.chosen("a", "c").source) == (
        "exponential",
        "assumed",
        "given",
    )
    assert "'a -> b'" in run.message("exponential_assumed")
    assert run.states.initial_probability.isna().all()
    assert run.process.initial == pytest.approx(np.array([2.5, 0.75, 0.25]) / 3.5)
    curve = run.table(STATE_DISTRIBUTIONS).query("state == 'a'")
    wanted = 0.75 * (1 - np.exp(-curve.time / 2)) + 0.25 * np.minimum(curve.time / 8, 1)
    assert curve.cdf.to_numpy() == pytest.approx(wanted.to_numpy())
    assert curve.cdf.iloc[-1] > 0.998


def test_a_law_beside_a_mean_gives_the_shape():
    law = given({"b": {"mean": 2, "law": UNIFORM}}).process.laws[0, 1]
    assert law.spec() == {"family": "uniform", "low": 0, "high": 4}


def test_rounded_probabilities_are_normalized():
    run = given(
        {"b": {"probability": 0.66, "mean": 1}, "c": {"probability": 0.33, "mean": 1}}, initial={"b": 4}
    )
    assert run.transitions.probability["a"].tolist() == pytest.approx([2 / 3, 1 / 3])
    assert run.process.initial.tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"b": {"probability": 0.6, "mean": 1}, "c": {"probability": 0.3, "mean": 1}}, "'a' sum to 0.9"),
        ({"b": {"probability": 0, "mean": 1}}, "'a' sum to 0"),
        ({"b": {"count": 2}}, "Add a `mean` or a `law`"),
        ({"b": {"count": 2, "mean": 1}, "c": {"mean": 1}}, "Add a `count` or a `probability`"),
    ],
)
def test_a_hole_that_no_log_fills_is_refused(row, words):
    with pytest.raises(InputError, match=words):
        given(row)


def test_a_given_state_with_no_exit_is_worth_a_warning():
    run = given({"b": {"count": 1, "mean": 1}, "lost": {"count": 1, "mean": 1}})
    assert run.severity["state_set_aside"] == "warning"


@pytest.mark.parametrize(
    ("figure", "share", "source"),
    [({"probability": 0.1}, 0.1, "given"), ({"count": 1}, 0.25, "log and given")],
)
def test_figures_fill_the_holes_of_a_log(figure, share, source):
    run = given({"c": figure | {"mean": 5}}, shuttle([1, 2, 3]), {"c": BACK["c"]})
    row = run.transitions.loc["a"]
    assert row.probability.to_dict() == pytest.approx({"b": 1 - share, "c": share})
    assert row.probability_source.to_dict() == {"b": "log and given", "c": source}
    assert row.mean_source.to_dict() == {"b": "log", "c": "given"}
    assert run.transitions.probability_source["b", "a"] == "log"
    assert "given_not_used" not in run.severity


def test_given_exits_bring_back_a_state_seen_only_last():
    run = Run(walks("a b a c"), operation={"transitions": {"c": {"a": {"mean": 5}}}})
    assert run.states.limit_probability.to_dict() == pytest.approx({"a": 0.25, "b": 0.125, "c": 0.625})


def test_the_log_wins_and_says_so():
    values = np.random.default_rng(1).exponential(3, 100)
    run = given(
        {"b": {"probability": 0.5, "mean": 99, "law": UNIFORM}}, shuttle(values), {}, initial={"b": 1}
    )
    assert run.transitions.loc[("a", "b"), ["probability", "mean_sojourn"]].tolist() == pytest.approx(
        [1, values.mean()]
    )
    assert run.states.initial_probability["a"] == 1
    assert run.chosen().source == "log"
    assert all(words in run.message("given_not_used") for words in ("means given", "`law` given"))


def test_a_given_law_shapes_a_transition_with_too_few_data():
    run = given({"b": {"law": UNIFORM}}, shuttle([1, 2, 3]), {})
    assert run.process.laws[0, 1].spec() == {"family": "uniform", "low": 0, "high": 4}
    assert "given_law_used" in run.severity


def test_given_probabilities_cannot_crowd_out_what_was_seen():
    run = given({"c": {"probability": 1, "mean": 1}}, shuttle([1, 2]), {})
    assert run.transitions.probability["a"].to_dict() == {"b": 1}
    assert run.severity["given_row_full"] == "error"


@pytest.mark.parametrize(
    ("section", "line", "words"),
    [
        (
            "operation:\n transitions:\n  a:\n   b: {probability: 0.7}\n   c: {probability: 0.4}",
            5,
            "sum to 1.1",
        ),
        ("operation:\n transitions:\n  a:\n   b: {probability: 0.7}\n   c: {count: 4}", 5, "mixes counts"),
        ("operation:\n transitions:\n  a:\n   b: {count: 1}\n   a: {count: 4}", 7, "follow itself"),
        ("operation:\n transitions:\n  a:\n   b: {count: 1, probability: 1}", 6, "not both"),
        ("operation:\n transitions:\n  a:\n   b: {}", 6, "give a `count`"),
        (
            "operation:\n transitions:\n  a:\n   b:\n    law:\n     family: fixed\n     value: 2 h",
            9,
            "one number",
        ),
        ("operation:\n initial: {a: 0.5, b: 0.2}", 4, "sum to 0.7"),
        ("fits:\n transitions:\n  a:\n   b: {family: chimny}", 6, "Did you mean 'chimney'"),
        ("fits:\n bins: 1", 4, "too small"),
    ],
)
def test_a_wrong_figure_gets_its_line(section, line, words):
    with pytest.raises(InputError, match=words) as caught:
        parse_study(f"format: 1\ntime_units: {{sojourn: hour, lifetime: year}}\n{section}\n".encode())
    assert [finding.row for finding in caught.value.findings] == [line]

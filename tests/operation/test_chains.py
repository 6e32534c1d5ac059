import numpy as np
import pandas as pd
import pytest
from scipy.linalg import null_space

from operation_runs import Run, walks
from sojourn.operation.chain import closed_classes, stationary


@pytest.mark.parametrize("seed", range(30))
def test_closed_classes_and_their_shares_agree_with_their_definitions(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(2, 14)
    matrix = rng.random((size, size)) * (rng.random((size, size)) < 0.08)
    matrix[np.arange(size), rng.integers(0, size, size)] += 0.5
    matrix /= matrix.sum(axis=1, keepdims=True)
    reaches = np.linalg.matrix_power(np.eye(size) + matrix, size) > 0
    closed = {tuple(np.flatnonzero(row)) for state, row in enumerate(reaches) if reaches[row, state].all()}
    classes = closed_classes(matrix)
    assert list(map(tuple, classes)) == sorted(closed)
    inner = matrix[np.ix_(classes[0], classes[0])]
    wanted = null_space(inner.T - np.eye(len(inner)), rcond=1e-10)[:, 0]
    assert stationary(inner) == pytest.approx(wanted / wanted.sum())


def test_a_state_with_no_exit_is_in_no_closed_class():
    assert closed_classes(np.zeros((0, 0))) == closed_classes(np.array([[0, 1], [0, 0]])) == ()
    assert [members.tolist() for members in closed_classes(np.diag([0, 1.0, 1e-30]))] == [[1], [2]]


def test_a_very_rare_state_keeps_its_digits():
    shares = stationary(np.array([[0, 1, 1e-30], [1, 0, 0], [1, 0, 0]]))
    assert shares[2] == pytest.approx(5e-31, rel=1e-12, abs=0)


def test_a_periodic_chain_with_its_shares_starts_and_total_times():
    run = Run(walks("a:1 b:2 c:5 a:3 b:2", "b:2 c:7 a:2"), horizon=10)
    assert run.states.embedded_probability.tolist() == pytest.approx([1 / 3] * 3)
    assert run.states.limit_probability.tolist() == pytest.approx([0.2, 0.2, 0.6])
    assert run.states.total_time.tolist() == pytest.approx([2, 2, 6])
    assert run.states.observed_share.tolist() == pytest.approx([0.25, 0.25, 0.5])
    assert run.states.initial_probability.tolist() == [0.5, 0.5, 0]


def test_each_unit_starts_a_realization():
    log = pd.concat([walks(text).assign(unit=unit) for unit, text in enumerate(["a b a", "b a", "b a"])])
    assert Run(log).states.initial_probability.tolist() == pytest.approx([1 / 3, 2 / 3])


def test_a_declared_state_that_is_never_seen_gets_nothing():
    run = Run(walks("a b a b"), states={"b": None, "spare": None, "a": None})
    assert run.states.limit_probability.to_dict() == {"b": 0.5, "spare": 0, "a": 0.5}
    assert run.states.role["spare"] == "never seen"
    assert np.isnan(run.states.mean_sojourn["spare"])
    assert "'spare'" in run.message("state_never_seen")
    assert run.process.states == ("b", "a")


@pytest.mark.parametrize("ending", ["x", "x y", "x y z"])
def test_states_seen_only_at_the_end_do_not_absorb_the_chain(ending):
    run = Run(walks(f"a:30 b:10 a:30 b:10 a:90 {ending}"))
    assert run.states.limit_probability.tolist() == [0.75, 0.25] + [0] * len(ending.split())
    assert set(run.states.role[ending.split()]) == {"set aside"}
    assert run.transitions.probability["a", "x"] == pytest.approx(1 / 3)
    assert run.states.mean_sojourn["a"] == run.process.laws[0, 1].mean == 30
    assert run.process.probabilities.tolist() == [[0, 1], [1, 0]]
    assert run.severity["state_set_aside"] == "info"
    assert "time_left_out" not in run.severity


def test_a_transient_state_stays_in_the_process_with_no_share():
    run = Run(walks("new:96 a b a b"))
    assert run.states.limit_probability.to_dict() == {"a": 0.5, "b": 0.5, "new": 0}
    assert run.process.states == ("a", "b", "new")
    assert run.process.initial.tolist() == [0.5, 0.5, 0]
    assert Run(walks(*["new:96 a b a b"] * 10)).process.initial.tolist() == [0, 0, 1]
    assert run.severity["time_left_out"] == "warning"
    assert "96% of the logged time is in 'new'" in run.message("time_left_out")


def test_two_closed_classes_keep_their_counts_and_fits():
    run = Run(walks("a b a b", "c d c d"))
    assert "('a', 'b'), ('c', 'd')" in run.message("several_closed_classes")
    assert run.transitions["count"].tolist() == [2, 1, 2, 1]
    assert run.chosen("c", "d")["mean"] == 1


@pytest.mark.parametrize(
    ("log", "code"),
    [
        (walks("a b a b", "c d c d"), "several_closed_classes"),
        (walks("a:0 b:0 a:0 b:0"), "no_time_passes"),
        (walks("a b c"), "no_return"),
        (walks("a", "b"), "no_transitions"),
        (None, "no_operation_data"),
    ],
)
@pytest.mark.parametrize("censoring", ["drop", "adjust"])
def test_without_a_single_limit_there_is_an_error_and_no_number(log, code, censoring):
    run = Run(log, censoring=censoring)
    assert [finding.code for finding in run.findings if finding.severity == "error"] == [code]
    assert run.states.limit_probability.isna().all()
    assert run.process is None


def test_states_follow_the_operation_section_and_then_natural_order():
    log = walks("z10 z2 Z3 z1 z10 z2")
    assert Run(log).states.index.tolist() == ["z1", "z2", "Z3", "z10"]
    operation = {"transitions": {"z10": {"z2": {"mean": 1}}}}
    assert Run(log, operation=operation).states.index.tolist() == ["z10", "z2", "z1", "Z3"]


def test_categories_that_no_row_uses_are_not_states():
    log = walks("b:3 d b:3 d").astype(
        dict.fromkeys(["state", "next_state"], pd.CategoricalDtype(list("dcba")))
    )
    assert Run(log).states.limit_probability.to_dict() == {"b": 0.75, "d": 0.25}


@pytest.mark.parametrize("seed", range(8))
def test_the_process_has_the_published_time_shares(seed):
    rng = np.random.default_rng(seed)
    path = np.cumsum(rng.integers(1, 4, 120)) % 4
    texts = [" ".join(f"s{state}:{rng.gamma(2, state + 1)}" for state in part) for part in np.split(path, 4)]
    run = Run(walks(*texts, "s0:3 end"), censoring=["drop", "adjust"][seed % 2])
    process = run.process
    means = np.zeros(4)
    for (source, target), law in process.laws.items():
        means[source] += process.probabilities[source, target] * law.mean
    times = np.linalg.matrix_power(process.probabilities, 500)[0] * means
    assert times / times.sum() == pytest.approx(run.states.limit_probability[list(process.states)].to_numpy())

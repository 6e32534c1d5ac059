import numpy as np
import pandas as pd
import pytest

from operation_runs import Run, shuttle, walks
from places import SHARED
from sojourn.distributions.discrete import Empirical
from sojourn.operation.estimation import CENSORED, estimate, group

SPELLS = SHARED / "real-logs/censored-spells.csv"


def random_exits(seed):
    """Whole durations, so that exits and censorings tie."""
    rng = np.random.default_rng(seed)
    size = rng.integers(2, 40)
    exits = np.append(1, rng.choice([CENSORED, 1, 2, 3], size - 1))
    return exits, rng.integers(0, 9, size).astype(float)


def aalen_johansen(exits, durations):
    left, masses, times = 1.0, np.zeros(4), np.zeros(4)
    for time in np.unique(durations):
        hazards = np.array([np.sum((durations == time) & (exits == to)) for to in range(4)]) / np.sum(
            durations >= time
        )
        masses += left * hazards
        times += left * hazards * time
        left *= 1 - hazards.sum()
    shares = masses / masses.sum()
    return shares, times + left * shares * durations.max(), left


@pytest.mark.parametrize("seed", range(40))
def test_adjusting_is_the_textbook_aalen_johansen_estimate(seed):
    exits, durations = random_exits(seed)
    found = estimate(np.zeros(len(exits), int), exits, durations, 4, adjust=True)
    shares, times, left = aalen_johansen(exits, durations)
    assert found.probabilities[0] == pytest.approx(shares)
    assert found.probabilities[0] * found.means[0] == pytest.approx(times)
    assert found.mass_left[0] == pytest.approx(left)


@pytest.mark.parametrize("seed", range(20))
def test_each_transitions_weighted_sample_gives_its_adjusted_mean_and_share(seed):
    exits, durations = random_exits(seed)
    stays = group(np.zeros(len(exits), int), exits, durations + 1, 4)[0]
    samples = [stays.sample(to, adjust=True) for to in stays.completed]
    assert [Empirical.fit(sample).mean for sample in samples] == pytest.approx(stays.adjusted.means)
    assert [sample.total / len(exits) for sample in samples] == pytest.approx(stays.adjusted.probabilities)


@pytest.mark.parametrize("states", [3, 15, 16, 200, 300])
def test_dropping_agrees_with_pandas_and_with_adjusting_for_nothing(states):
    rng = np.random.default_rng(states)
    state, following, duration = rng.integers(0, states, 900), rng.integers(-1, states, 900), rng.random(900)
    done = following != CENSORED
    wanted = pd.Series(duration[done]).groupby([state[done], following[done]]).agg(["size", "mean"])
    found = estimate(state, following, duration, states)
    assert found.counts[found.counts > 0].tolist() == wanted["size"].tolist()
    assert found.means[found.counts > 0] == pytest.approx(wanted["mean"].to_numpy())
    same = estimate(state[done], following[done], duration[done], states, adjust=True)
    assert np.array_equal(same.probabilities, found.probabilities)
    assert np.array_equal(same.means, found.means)


def test_dropping_warns_only_where_adjusting_would_matter():
    assert "censoring_matters" not in Run(shuttle([1, 2, 3] * 20, censored=[1])).severity
    run = Run(shuttle([1, 2, 3, 4, 5], censored=[6] * 100))
    assert run.severity["censoring_matters"] == "warning"
    assert "'a' from 3 to 5.857" in run.message("censoring_matters")
    assert run.states.mass_left.isna().all()


def test_adjusting_reaches_the_means_and_the_likelihood_fits():
    run = Run(shuttle([1, 2, 3, 4, 5], censored=[6] * 100), censoring="adjust")
    assert run.states.loc["a", ["mean_sojourn", "mass_left"]].tolist() == pytest.approx(
        [615 / 105, 100 / 105]
    )
    assert '"scale": 71.832' in run.fits().parameters["weibull"]
    assert run.severity["mass_left"] == "warning"
    assert "95.2% in 'a'" in run.message("mass_left")


def test_a_censored_sojourn_counts_only_for_exits_that_could_still_follow():
    run = Run(walks("a:1 b a:2 b a:8 c a:10 c a:5"), censoring="adjust")
    assert run.transitions.probability["a"].tolist() == pytest.approx([2 / 5, 3 / 5])
    assert run.fits("a", "b")["mean"]["exponential"] == pytest.approx(3 / 2)
    assert run.fits("a", "c")["mean"]["exponential"] == pytest.approx(23 / 2)


@pytest.mark.skipif(not SPELLS.exists(), reason="the SemiMarkov asthma data are not beside this checkout")
def test_real_censored_spells():
    rows = pd.read_csv(SPELLS, dtype={"id": str, "state.h": str, "state.j": str})
    censored = rows["state.h"] == rows["state.j"]
    log = pd.DataFrame(
        {
            "unit": rows.id,
            "realization": 1,
            "state": rows["state.h"],
            "next_state": rows["state.j"].mask(censored),
            "duration": rows.time,
            "censored": censored,
        }
    )
    dropped, adjusted = Run(log), Run(log, censoring="adjust")
    assert dropped.transitions["count"].tolist() == [95, 44, 112, 71, 115, 120]
    assert dropped.states.censored.sum() == 371
    assert dropped.states.mean_sojourn.round(6).tolist() == [0.638687, 0.527747, 0.410992]
    assert adjusted.states.mean_sojourn.round(6).tolist() == [3.237726, 2.390240, 1.975263]
    assert adjusted.states.mass_left.round(6).tolist() == [0.472769, 0.330126, 0.264276]
    assert dropped.severity["censoring_matters"] == "warning"

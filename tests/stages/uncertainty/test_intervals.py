from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from known_plants import PLANTS, STATION, as_outputs
from operation_runs import BARE, shuttle, walks
from sojourn.operation.chain import long_run
from sojourn.operation.estimation import estimate
from sojourn.study.loading import load_study
from sojourn.tables.lifetimes import LIFETIMES, RISK_CURVE
from sojourn.tables.output import Output
from sojourn.tables.uncertainty import INTERVALS, RISK_BAND, UNCERTAINTY_SOURCES
from sojourn.uncertainty import transition_statistics
from sojourn.uncertainty.analytic_intervals import StateErrors, transition_errors
from sojourn.uncertainty.bayesian_bootstrap import Resampler
from sojourn.uncertainty.transition_statistics import TransitionStatistics, weighted_sample
from stage_runs import evaluate

QUICK = {"simulation": {"runs": 200}, "uncertainty": {"resamples": 200}}
BOUNDS = {"low": [0.1, 0.4], "normal": [0.3, 0.8], "boost": [0.02, 0.1]}


class Run:
    def __init__(self, log=None, base=BARE, **keys):
        self.outputs = {"sojourns": Output()} if log is None else as_outputs(log)
        self.study = load_study(base | QUICK | keys)
        self.output = evaluate("intervals", self.study, self.outputs)
        self.rows = self.output[INTERVALS]
        self.findings = {finding.code: finding.message for finding in self.output.findings}

    def ends(self, quantity, state=None, to_state=None, model=None):
        """Low, estimate and high, or None where there is no row."""
        keys = self.rows[["quantity", "state", "to_state", "model"]].fillna("")
        rows = self.rows[(keys == [quantity, state or "", to_state or "", model or ""]).all(axis=1)]
        return tuple(rows[["low", "estimate", "high"]].iloc[0]) if len(rows) else None


def station_log(size=300):
    return PLANTS["censored"].log(size, np.random.default_rng(1))


@pytest.fixture(scope="module")
def station():
    return Run(
        station_log(), STATION, renewal={"mean": 0.01}, optimize={"bounds": BOUNDS}, censoring="adjust"
    )


def test_every_figure_lies_inside_its_interval(station):
    rows = station.rows
    assert ((rows["low"] < rows["estimate"]) & (rows["estimate"] < rows["high"])).all()
    chances = rows[rows["quantity"].isin(["probability", "limit_probability", "availability"])]
    assert chances["low"].min() >= 0
    assert chances["high"].max() <= 1
    published = pd.concat(
        station.outputs[name][LIFETIMES] for name in ("risk", "optimization", "switching_lifetimes")
    )
    means = published.set_index(["model", "scenario"])["mean"].sort_index()
    for model in ("mixture", "ageing"):
        now = means[model, "current"]
        assert station.ends("mean_lifetime", model=model)[1] == now
        assert station.ends("gain", model=model)[1] == pytest.approx(means[model, "optimal"] - now)
        assert station.ends("availability", model=model)[1] == pytest.approx(now / (now + 0.01))
    assert set(rows.loc[rows["quantity"] == "gain", "scenario"]) == {"optimal"}


@pytest.mark.parametrize(("model", "stage"), [("mixture", "risk"), ("ageing", "switching_lifetimes")])
def test_the_band_follows_the_curve_and_crosses_at_the_risk_time_ends(station, model, stage):
    band = station.output[RISK_BAND].query("model == @model")
    curve = station.outputs[stage][RISK_CURVE].query("model == @model and scenario == 'current'")
    assert band["risk"].tolist() == curve["risk"].tolist()
    assert ((band["low"] >= 0) & band["risk"].between(band["low"], band["high"]) & (band["high"] <= 1)).all()
    crossings = [np.interp(0.05, band[side], band["time"]) for side in ("high", "risk", "low")]
    assert crossings == pytest.approx(station.ends("risk_time", model=model), rel=0.04)


def test_a_seed_repeats_and_none_switches_off(station):
    def again(**keys):
        outputs = {name: output for name, output in station.outputs.items() if name != "intervals"}
        changes = {key: getattr(station.study, key).model_copy(update=value) for key, value in keys.items()}
        return evaluate("intervals", station.study.model_copy(update=changes), outputs)

    assert again()[INTERVALS].equals(station.rows)
    assert not again(simulation={"seed": 2})[INTERVALS].equals(station.rows)
    assert vars(again(uncertainty={"resamples": 0})) == vars(Output())
    assert "few_resamples" in {finding.code for finding in again(uncertainty={"resamples": 1}).findings}


def test_what_was_seen_once_is_not_certain():
    run = Run(walks("a:2 b:1 a:3 b:2 " * 20 + "a:2 c:40 a:1 b"))
    assert run.ends("probability", "c", "a") == pytest.approx((0.025, 1, 1))
    assert run.ends("probability", "a", "c")[::2] == pytest.approx(stats.beta(1.5, 41.5).interval(0.95))
    exponential = 2 * 40 / stats.chi2(2).ppf([0.975, 0.025])
    assert run.ends("mean_sojourn", "c", "a")[::2] == pytest.approx(exponential)
    assert run.ends("mean_sojourn", "c")[::2] == pytest.approx(exponential)
    low, share, high = run.ends("limit_probability", "c")
    assert 0 < low < share / 5 < 2 * share < high < 1
    assert "'c -> a' (seen once" in run.findings["thin_data"]
    assert run.output[UNCERTAINTY_SOURCES]["share"].sum() == pytest.approx(1)


def test_the_first_state_of_a_single_realization_is_not_certain():
    """The plant is frail in boost, and stays there long enough for a start there to matter."""
    run = Run(walks("boost:300 " + "low:2000 boost:300 " * 200 + "low"), STATION)
    low, estimate, high = run.ends("mean_lifetime", model="ageing")
    assert high - estimate > 0.2 * estimate > estimate - low


def test_a_few_equal_sojourns_are_not_certain_and_many_nearly_are():
    low, _, high = Run(shuttle([10] * 3)).ends("mean_sojourn", "a")
    assert low < 8 < 12 < high
    assert Run(shuttle([10] * 500)).ends("mean_sojourn", "a") == pytest.approx((10, 10, 10), rel=1e-3)


def test_states_outside_the_long_run_get_no_certain_share():
    run = Run(walks("start:3 " + "a:2 b:0 a:3 c:1 " * 5 + "a:1 end"))
    assert [run.ends("limit_probability", state) is None for state in ("start", "end", "b", "a")] == [
        1,
        1,
        1,
        0,
    ]
    assert "'start'" in run.findings["share_without_interval"]
    assert not run.rows[["low", "high"]].isna().any(axis=None)


def test_two_closed_classes_keep_the_transitions_intervals():
    assert set(Run(walks("a b a b", "c d c d")).rows["quantity"]) == {"probability", "mean_sojourn"}


def test_given_counts_are_taken_as_exponential_sojourns_unless_a_law_is_given():
    narrow = {"family": "uniform", "low": 9, "high": 11}
    given = {"a": {"b": {"count": 12, "mean": 10}}, "b": {"a": {"count": 12, "law": narrow}}}
    run = Run(operation={"transitions": given})
    assert run.ends("mean_sojourn", "a", "b")[::2] == pytest.approx(240 / stats.chi2(24).ppf([0.975, 0.025]))
    assert run.ends("mean_sojourn", "b", "a") == pytest.approx((10, 10, 10), rel=0.07)
    assert "spread_assumed" in run.findings


def test_bare_probabilities_get_no_interval():
    given = {"a": {"b": {"probability": 1, "mean": 10}}, "b": {"a": {"probability": 1, "mean": 2}}}
    run = Run(operation={"transitions": given})
    assert run.rows.empty
    assert list(run.findings) == ["no_sampling_error"]


@pytest.mark.parametrize(("chance", "has_shares"), [(0.01, True), (0.5, False)])
def test_a_bare_probability_beside_a_log(chance, has_shares):
    given = {"a": {"c": {"probability": chance, "mean": 3}}, "c": {"a": {"mean": 1}}}
    run = Run(shuttle(range(1, 30)), operation={"transitions": given})
    assert (run.ends("limit_probability", "a") is not None) == has_shares
    assert run.ends("probability", "a", "b")[2] == pytest.approx(1 - chance)
    assert run.ends("probability", "a", "c") is run.ends("limit_probability", "c") is None
    assert ("as exact" in run.findings["no_sampling_error"]) == has_shares


def test_weibull_parts_leave_ageing_out_and_a_state_that_needs_nothing_the_mixture_mean():
    components = STATION["components"] | {"filter": {"weibull": {"scale": 1, "shape": 2}}}
    run = Run(
        station_log(100),
        STATION,
        components=components,
        states=STATION["states"] | {"low": {"needs": "nothing"}},
    )
    assert run.rows.dropna(subset="model")[["model", "quantity"]].to_numpy().tolist() == [
        ["mixture", "risk_time"]
    ]
    assert "Weibull" in run.findings["no_ageing_interval"]


def evidence_of(walk, adjust, states=4):
    found = estimate(*walk[:3], states, adjust)
    run = long_run(found.probabilities, found.means)
    statistics = TransitionStatistics.assumed(
        found.probabilities, found.means, found.counts, np.ones((states,) * 2), run.kept
    )
    censored = np.bincount(walk.states[walk.following < 0], minlength=states) * adjust
    statistics.measure(weighted_sample(statistics, walk[:3], censored, np.random.default_rng(5)))
    return statistics, run


def test_errors_under_heavy_censoring_match_the_row_bootstrap():
    rng = np.random.default_rng(1)
    walk = replace(PLANTS["censored"], watch=80).walk(3000, rng)
    statistics, run = evidence_of(walk, adjust=True)
    picks = (rng.integers(len(walk.states), size=len(walk.states)) for _ in range(400))
    again = [estimate(*(part[rows] for part in walk[:3]), 4, True) for rows in picks]
    by_state = np.std([(each.probabilities * each.means).sum(axis=1) for each in again], axis=0)
    assert StateErrors.of(statistics).error.relative == pytest.approx(by_state / run.mean_sojourns, rel=0.2)
    by_pair = np.std([each.means[statistics.sources, statistics.targets] for each in again], axis=0)
    assert transition_errors(statistics).relative == pytest.approx(by_pair / statistics.means, rel=0.25)


@pytest.mark.parametrize("plant", ["skewed", "censored"])
def test_a_sample_of_a_long_log_gives_its_errors_and_keeps_an_outlier(plant, monkeypatch):
    walk = PLANTS[plant].walk(40_000, np.random.default_rng(1))
    walk.durations[np.flatnonzero(walk.following >= 0)[777]] = 1e5
    whole = StateErrors.of(evidence_of(walk, adjust=True)[0]).error.relative
    monkeypatch.setattr(transition_statistics, "MOST_ROWS", 10_000)
    sampled = StateErrors.of(evidence_of(walk, adjust=True)[0]).error.relative
    assert (sampled != whole).any()
    assert sampled == pytest.approx(whole, rel=0.3)


def test_the_transitions_parts_add_up_to_the_resamples_variance():
    statistics, run = evidence_of(PLANTS["censored"].walk(20_000, np.random.default_rng(1)), adjust=False)
    resampler, values = Resampler(statistics, run.embedded), np.array([3.0, 1, 0, 2])
    drawn = resampler.shares(4000, np.random.default_rng(2))
    assert drawn.mean(axis=0) == pytest.approx(run.limit, rel=0.003)
    assert resampler.share_variances(values[None]).sum() == pytest.approx((drawn @ values).var(), rel=0.1)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_gain_has_an_interval_where_only_some_resamples_give_a_state_time(station):
    """`low` keeps its share, so `boost` gets time in just the resamples where that share is small."""
    rest = 1 - station.ends("limit_probability", "low")[1]
    bounds = {"normal": [0, rest + 0.01], "boost": [0, 1]}
    run = Run(station_log(), STATION, optimize={"bounds": bounds}, censoring="adjust")
    low, gain, high = run.ends("gain", model="ageing")
    assert low < gain < high

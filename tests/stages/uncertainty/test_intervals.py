from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from interval_runs import Run
from known_plants import PLANTS, REPAIRED, STATION
from maintained_plants import HOURS
from operation_runs import shuttle, walks
from sojourn.models.registry import MODELS
from sojourn.operation.chain import long_run
from sojourn.operation.estimation import estimate
from sojourn.tables.lifetimes import LIFETIMES, RISK_CURVE
from sojourn.tables.maintained import OUTAGES
from sojourn.tables.output import Output
from sojourn.tables.uncertainty import INTERVALS, RISK_BAND, UNCERTAINTY_SOURCES
from sojourn.uncertainty import transition_statistics
from sojourn.uncertainty.analytic_intervals import state_errors, transition_errors
from sojourn.uncertainty.transition_statistics import TransitionStatistics, weighted_sample
from stage_runs import evaluate

BOUNDS = {"low": [0.1, 0.4], "normal": [0.3, 0.8], "boost": [0.02, 0.1]}


def station_log(size=300):
    return PLANTS["censored"].log(size, np.random.default_rng(1))


@pytest.fixture(scope="module")
def station():
    return Run(
        station_log(), REPAIRED, renewal={"mean": 0.01}, optimize={"bounds": BOUNDS}, censoring="adjust"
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


def test_no_resamples_switch_it_off_and_any_number_gives_the_same(station):
    def again(resamples):
        outputs = {name: output for name, output in station.outputs.items() if name != "intervals"}
        setting = station.study.uncertainty.model_copy(update={"resamples": resamples})
        return evaluate("intervals", station.study.model_copy(update={"uncertainty": setting}), outputs)

    assert again(1)[INTERVALS].equals(station.rows)
    assert vars(again(0)) == vars(Output())


def test_every_model_has_intervals_that_say_what_they_cover(station):
    lives = station.rows.query("quantity in ('mean_lifetime', 'risk_time')")
    assert lives["model"].value_counts().to_dict() == dict.fromkeys(MODELS, 2)
    assert set(station.rows["covers"]) == {"log"}
    assert (
        "the rates of 'pump', 'filter' and the repair times of 'line', 'intake'"
        in station.findings["taken_as_exact"]
    )
    low, down, high = station.ends("unavailability", model="maintained")
    assert station.ends("availability", model="maintained") == (1 - high, 1 - down, 1 - low)
    outages = station.outputs["maintained"][OUTAGES].set_index("scenario")["unavailability"]
    assert station.ends("downtime_saved", model="maintained")[1] == pytest.approx(down - outages["optimal"])


def test_the_published_formula_s_gain_is_as_unsure_as_the_present_mean(station):
    """At the advised shares that formula gives one figure, whatever the log."""
    (low, mean, high) = station.ends("mean_lifetime", model="mixture")
    gains = station.ends("gain", model="mixture")
    assert np.diff(gains) == pytest.approx([mean * np.log(high / low) / 2] * 2, rel=0.01)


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


def test_ten_logged_starts_are_a_source_of_error():
    """The plant is frail in boost, and stays there long enough for a start there to matter."""
    run = Run(walks(*["boost:3000 low:9000 boost:3100 low", "low:9100 boost:2900 low"] * 5), STATION)
    worst = run.output[UNCERTAINTY_SOURCES].query("model == 'ageing'").iloc[0]
    assert (worst["source"], worst["count"]) == ("start", 10)
    assert worst["share"] > 0.9


def test_a_figure_that_rests_on_a_thin_state_is_given_with_that_state_at_its_longest():
    usual = "low:20 normal:50 low:31 normal:44 " * 30
    run = Run(walks(usual + "low:25 boost:90 low:22 boost:200 low:20 boost:130 low"), STATION)
    row, (_, mean, longest) = run.row("mean_lifetime", model="ageing"), run.ends("mean_sojourn", "boost")
    assert (row["thin_state"], row["stress_sojourn"]) == ("boost", pytest.approx(longest))
    first, second, third = np.array([90, 200, 130]) * longest / mean
    longer = Run(
        walks(usual + f"low:25 boost:{first} low:22 boost:{second} low:20 boost:{third} low"), STATION
    )
    assert row["stress"] == pytest.approx(longer.ends("mean_lifetime", model="ageing")[1], rel=1e-6)
    assert "rests on 'boost'" in run.findings["thin_state"]
    assert Run(walks(usual + "low"), STATION).rows["stress"].isna().all()


@pytest.mark.parametrize(
    "log", ["low:20 boost:30 low", "low:20 boost:30 " * 3 + "low", "low:12 boost:12 " * 400 + "low"]
)
def test_sojourns_without_spread_leave_no_lifetime_certain(log):
    rows = Run(walks(log), STATION).rows.query("quantity != 'probability'")
    assert rows["model"].nunique() == 3
    assert ((rows["low"] < rows["estimate"]) & (rows["estimate"] < rows["high"])).all()


@pytest.mark.parametrize("censoring", ["drop", "adjust"])
def test_much_censored_mass_leaves_a_mean_open_above(censoring):
    log = walks(*[f"normal:{5 + each} low:{10 + each} normal:7 low" for each in range(40)])
    log.loc[log["censored"], "duration"] = 100
    run = Run(log, STATION, censoring=censoring)
    assert run.ends("mean_sojourn", "low")[2] == run.ends("mean_sojourn", "low", "normal")[2] == np.inf
    assert run.ends("mean_sojourn", "normal")[2] < 30
    assert "'low'" in run.findings["mean_unbounded"]
    assert run.row("mean_lifetime", model="mixture")["thin_state"] == "low"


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


def test_weibull_parts_are_simulated_and_a_state_that_needs_nothing_leaves_out_the_mixture_mean():
    components = STATION["components"] | {"filter": {"weibull": {"scale": 1, "shape": 2}}}
    states = STATION["states"] | {"low": {"needs": "nothing"}}
    run = Run(station_log(100), STATION, components=components, states=states, simulation={"runs": 2000})
    assert run.ends("mean_lifetime", model="mixture") is None
    for quantity in ("mean_lifetime", "risk_time"):
        low, estimate, high = run.ends(quantity, model="ageing")
        assert estimate / 2 < low < estimate < high < 2 * estimate
        assert run.row(quantity, model="ageing")["covers"] == "log, simulation"
    band = run.output[RISK_BAND].query("model == 'mixture'").iloc[-1]
    assert (
        band["low"] + 0.02 < band["risk"] < band["high"] - 0.02
    )  # the share of time that can fail is unsure


def test_a_simulated_plant_of_too_many_states_is_told_to_have_no_interval(monkeypatch):
    monkeypatch.setattr("sojourn.uncertainty.propagation.MOST_STATES", 3)
    run = Run(
        station_log(100),
        STATION,
        components=STATION["components"] | {"filter": {"weibull": {"scale": 1, "shape": 2}}},
    )
    assert run.ends("mean_lifetime", model="ageing") is None
    assert "the mean lifetime" in run.findings["no_ageing_interval"]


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
    assert state_errors(statistics).relative == pytest.approx(by_state / run.mean_sojourns, rel=0.2)
    by_pair = np.std([each.means[statistics.sources, statistics.targets] for each in again], axis=0)
    assert transition_errors(statistics).relative == pytest.approx(by_pair / statistics.means, rel=0.25)


@pytest.mark.parametrize("plant", ["skewed", "censored"])
def test_a_sample_of_a_long_log_gives_its_errors_and_keeps_an_outlier(plant, monkeypatch):
    walk = PLANTS[plant].walk(40_000, np.random.default_rng(1))
    walk.durations[np.flatnonzero(walk.following >= 0)[777]] = 1e5
    whole = state_errors(evidence_of(walk, adjust=True)[0]).relative
    monkeypatch.setattr(transition_statistics, "MOST_ROWS", 10_000)
    sampled = state_errors(evidence_of(walk, adjust=True)[0]).relative
    assert (sampled != whole).any()
    assert sampled == pytest.approx(whole, rel=0.3)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_gain_has_an_interval_where_the_advice_gives_a_state_no_time(station):
    rest = 1 - station.ends("limit_probability", "low")[1]
    bounds = {"normal": [0, rest + 0.01], "boost": [0, 1]}
    run = Run(station_log(), STATION, optimize={"bounds": bounds}, censoring="adjust")
    low, gain, high = run.ends("gain", model="ageing")
    assert low < gain < high


def two_states(frail, sturdy, count):
    """A frail and a sturdy state, with counted sojourns of these means."""
    return HOURS | {
        "components": {"a": {"mean": 10}, "b": {"mean": 1e6}},
        "blocks": {name: {"parts": {name: 1}} for name in "ab"},
        "states": {"frail": {"needs": "a"}, "sturdy": {"needs": "b"}},
        "operation": {
            "transitions": {
                "frail": {"sturdy": {"count": count, "mean": frail}},
                "sturdy": {"frail": {"count": count, "mean": sturdy}},
            }
        },
    }


def test_the_published_formula_s_intervals_agree_with_that_of_the_share():
    run = Run(base=two_states(10, 20, count=3))
    shares = np.array(run.ends("limit_probability", "frail"))
    lives = np.array(run.ends("mean_lifetime", model="mixture"))
    assert lives[::-1] == pytest.approx(1e6 - (1e6 - 10) * shares)


def test_a_risk_time_leaps_where_the_frail_state_s_share_may_be_under_the_permitted_risk():
    run = Run(base=two_states(10, 150, count=40))
    assert run.ends("limit_probability", "frail")[0] < 0.05
    _, time, high = run.ends("risk_time", model="mixture")
    assert time < 20 < 1000 < high


def test_of_two_thin_states_the_stress_figure_takes_the_one_that_harms():
    row = Run(base=two_states(1, 1, count=8), idle_wear=0).row("mean_lifetime", model="ageing")
    assert (row["thin_state"], row["stress"] < row["estimate"]) == ("frail", True)

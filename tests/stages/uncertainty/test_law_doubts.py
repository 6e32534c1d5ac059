"""The uncertainty of rates and repair times, on plants whose intervals have closed forms."""

import json
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from interval_runs import Run
from known_plants import PLANTS, STATION
from maintained_plants import HOURS, one_state
from sojourn import InputError, load_study
from sojourn.tables.laws import AGES, COMPONENT_LAWS, EXPOSURE, REPAIR_LAWS
from sojourn.tables.output import Output
from sojourn.tables.uncertainty import RISK_BAND, UNCERTAINTY_SOURCES


def expert(error_factor):
    """The law of a rate over its mean."""
    sigma = np.log(error_factor) / stats.norm.ppf(0.95)
    return stats.lognorm(sigma, scale=np.exp(-(sigma**2) / 2))


approx = partial(pytest.approx, rel=1e-3)
EXPERT_ENDS = np.array(expert(3).interval(0.95))


def exposed(*rows, ages=None):
    exposure = pd.DataFrame(rows, columns=["component", "state", "failures", "exposure"])
    return {"exposure": Output.of({EXPOSURE: exposure} | ({} if ages is None else {AGES: ages}))}


def sources(run, model, quantity="mean_lifetime"):
    return run.output[UNCERTAINTY_SOURCES].query("model == @model and quantity == @quantity")


def test_an_error_factor_gives_one_part_s_life_the_lognormal_interval():
    run = Run(base=one_state({"rate": 0.01, "error_factor": 3}))
    for model in ("mixture", "restart", "ageing"):
        assert run.ends("mean_lifetime", model=model)[::2] == approx(100 / EXPERT_ENDS[::-1])
        assert run.ends("risk_time", model=model)[::2] == approx(-100 * np.log(0.95) / EXPERT_ENDS[::-1])
    assert set(run.rows["covers"]) == {"rates"}
    band = run.output[RISK_BAND].query("model == 'mixture' and risk < 0.5")
    assert band["high"].to_numpy() == approx(-np.expm1(-band["time"] * EXPERT_ENDS[1] / 100))
    assert "record more failures, to learn the rate of 'part' better" in run.findings["thin_data"]


def test_without_a_log_or_any_doubt_there_is_no_interval():
    assert Run(base=one_state({"rate": 0.01})).rows.empty


@pytest.mark.parametrize("failures", [0, 4])
def test_a_learnt_rate_gives_jeffreys_interval(failures):
    run = Run(base=one_state({"learn": "rate"}), outputs=exposed(("part", None, failures, 1000)))
    rates = np.array(stats.gamma(failures + 0.5).interval(0.95)) / 1000
    assert run.ends("mean_lifetime", model="ageing")[::2] == approx(1 / rates[::-1])
    assert sources(run, "ageing")[["source", "component", "count"]].to_numpy().tolist() == [
        ["rate", "part", failures]
    ]


@pytest.mark.parametrize("factor", [3, 10])
def test_several_error_factors_give_the_quantiles_of_drawn_rates(factor):
    rates = {"a": 0.004, "b": 0.002, "c": 0.001}
    components = {name: {"rate": rate, "error_factor": factor} for name, rate in rates.items()} | {
        "d": {"rate": 0.001}
    }
    blocks = {"unit": {"parts": dict.fromkeys(components, 1)}}
    run = Run(base=HOURS, components=components, blocks=blocks, states={"on": {"needs": "unit"}})
    lives = 1 / (expert(factor).rvs((100_000, 3), random_state=1) @ list(rates.values()) + 0.001)
    low, _, high = run.ends("mean_lifetime", model="mixture")
    assert [np.mean(lives < low), np.mean(lives > high)] == approx([0.025, 0.025], abs=0.005)
    assert sources(run, "mixture")["component"].tolist() == ["a", "b", "c"]
    assert set(run.rows["covers"]) == {"some rates"}
    assert "the rates of 'd' as exact" in run.findings["taken_as_exact"]


def test_a_rate_for_each_state_is_a_source_for_each():
    components = STATION["components"] | {"pump": {"learn": "rate_by_state"}}
    seen = [
        ("pump", state, *each)
        for state, each in {
            "low": (40, 16),
            "normal": (300, 120),
            "boost": (2, 0.4),
            "flush": (30, 12),
        }.items()
    ]
    run = Run(
        PLANTS["skewed"].log(2000, np.random.default_rng(1)), STATION, exposed(*seen), components=components
    )
    worst = sources(run, "ageing").iloc[0]
    assert (worst["source"], worst["state"], worst["count"]) == ("rate", "boost", 2)
    assert run.row("mean_lifetime", model="ageing")["covers"] == "log, some rates"


def test_a_learnt_weibull_law_gives_nearly_the_likelihood_ratio_interval_of_its_mean():
    lives = 100 * np.random.default_rng(1).weibull(2, 60)
    ages = pd.DataFrame(
        {"component": "part", "entry": 0, "age": lives.clip(max=70), "parts": 1, "failures": lives < 70}
    )
    outputs = exposed(("part", None, ages["failures"].sum(), ages["age"].sum()), ages=ages)
    run = Run(base=one_state({"learn": "weibull"}), outputs=outputs)
    law = run.outputs["component_laws"][COMPONENT_LAWS].iloc[0]
    assert run.ends("mean_lifetime", model="mixture")[::2] == approx(
        (1 / law["high"], 1 / law["low"]), rel=0.06
    )
    assert set(sources(run, "mixture", "risk_time")["source"]) == {"rate", "shape"}


def test_a_repair_time_s_error_factor_moves_the_long_run_and_not_the_other_models():
    run = Run(base=one_state({"mean": 1000}, repair={"mean": 10, "error_factor": 3}))
    repairs = 10 * EXPERT_ENDS
    assert run.ends("unavailability", model="maintained")[::2] == approx(repairs / (1000 + repairs))
    assert run.ends("mean_down_time", model="maintained")[::2] == approx(repairs)
    assert (set(run.rows["model"]), set(run.rows["covers"])) == ({"maintained"}, {"repair times"})


def test_one_repair_time_for_all_blocks_is_one_error():
    study = one_state({"mean": 1e6}) | {
        "maintenance": {"repair": {"family": "fixed", "value": 10, "error_factor": 3}}
    }
    blocks = {name: {"parts": {"part": 1}} for name in "abcd"}
    run = Run(base=study, blocks=blocks, states={"on": {"needs": {"series": list(blocks)}}})
    assert run.ends("unavailability", model="maintained")[::2] == approx(4e-5 * EXPERT_ENDS)
    assert "the common repair time" in run.findings["thin_data"]


def test_a_learnt_repair_time_has_the_exponential_mean_s_interval():
    law = {"block": "unit", "repairs": 6, "parameters": json.dumps({"family": "exponential", "rate": 0.1})}
    run = Run(
        base=one_state({"mean": 1000}, repair="learn"),
        outputs={"repair_laws": Output.of({REPAIR_LAWS: [law]})},
    )
    assert run.ends("mean_down_time", model="maintained")[::2] == approx(
        120 / stats.chi2(12).ppf([0.975, 0.025]), rel=0.01
    )


def test_a_simulated_plant_s_interval_is_nearly_the_exact_one():
    """Repairs that are all but exponential force the simulation."""
    block = {"copies": 2, "running": 1, "idle_wear": 0.5}
    life, nearly = {"mean": 100, "error_factor": 3}, {"family": "gamma", "mean": 10, "sd": 9.999}
    exact = Run(base=one_state(life, repair=10, **block))
    simulated = Run(base=one_state(life, repair=nearly, **block), simulation={"runs": 20_000})
    low, _, high = simulated.ends("mean_down_time", model="maintained")
    assert low < 5 < high  # the rest of the quicker of two repairs, whatever the rate
    for quantity in ("unavailability", "mean_lifetime"):
        assert simulated.row(quantity, model="maintained")["covers"] == "rates, simulation"
        assert simulated.ends(quantity, model="maintained") == approx(
            exact.ends(quantity, model="maintained"), rel=0.12
        )


@pytest.mark.parametrize("factor", [1, "much", 1e9])
def test_a_wrong_error_factor_of_a_repair_is_placed(factor):
    with pytest.raises(InputError, match=r"blocks\.unit\.repair\.error_factor"):
        load_study(one_state({"mean": 1000}, repair={"mean": 10, "error_factor": factor}))


def test_many_parts_that_never_failed_leave_a_long_life_possible():
    names = [f"part {number}" for number in range(12)]
    run = Run(
        base=HOURS,
        outputs=exposed(*((name, None, 0, 1000) for name in names)),
        components={name: {"learn": "rate"} for name in names},
        blocks={"unit": {"parts": dict.fromkeys(names, 1)}},
        states={"on": {"needs": "unit"}},
    )
    assert run.ends("mean_lifetime", model="mixture")[2] == approx(1000 / 12 / stats.gamma(0.5).ppf(0.025))
    assert "6 in all" in run.findings["half_failures_add_up"]


def test_the_band_widens_before_the_risk_time_where_the_shape_is_unsure():
    ages = pd.DataFrame(
        {"component": "part", "entry": 0, "age": np.arange(40, 160, 10), "parts": 1, "failures": 1}
    )
    run = Run(base=one_state({"learn": "weibull"}), outputs=exposed(("part", None, 12, 1140), ages=ages))
    band = run.output[RISK_BAND].query("model == 'mixture' and risk > 0")
    early, at_risk_time = np.interp([0.001, 0.05], band["risk"], band["high"] / band["risk"])
    assert early > 2 * at_risk_time


def advised(life, **keys):
    """`off` needs nothing, and the best mix stays there as long as it may."""
    given = {"probability": 1, "mean": 10}
    return one_state(life, **keys) | {
        "states": {"on": {"needs": "unit"}, "off": {"needs": "nothing"}},
        "operation": {"transitions": {"on": {"off": given}, "off": {"on": given}}},
        "optimize": {"bounds": {"on": [0, 1], "off": [0, 1]}},
    }


def test_a_mix_with_no_downtime_saves_all_that_there_is():
    run = Run(base=advised({"mean": 1000, "error_factor": 3}, repair=5))
    assert run.ends("downtime_saved", model="maintained") == approx(
        run.ends("unavailability", model="maintained")
    )

"""`replace: {age: best}` and `inspect: {every: best}`."""

import math

import numpy as np
import pytest
from scipy import special
from scipy.optimize import minimize, minimize_scalar

from maintained_plants import HOURS, one_state
from sojourn import InputError, analyse, load_study
from sojourn.models.maintained import solver
from sojourn.tables.output import Output
from stage_runs import evaluate

WEIBULL = {"weibull": {"scale": 1000, "shape": 2.5}}
AGE, INTERVAL = {"replace": {"age": "best"}}, {"inspect": {"every": "best"}}
COSTS = {"costs": {"repair": 5, "replace": 1}}
ONE_CREW = {"maintenance": {"crews": 1}}  # two copies that share it are simulated


@pytest.fixture(autouse=True)
def _short_simulations(monkeypatch):
    monkeypatch.setattr(solver, "STEPS", 1e6)


def search(study):
    """The rows, and the findings' severities by code."""
    output = evaluate("best_policies", load_study(study), {"sojourns": Output()})
    return list(output.tables["best_policies"].itertuples()), {
        each.code: each.severity for each in output.findings
    }


def with_outage_cost(study, cost=1):
    study["states"]["on"]["outage_cost"] = cost
    return study


def cycle(age, scale=1000, shape=2.5):
    """A Weibull part's probability of failing by an age, and its mean time up to then."""
    hazard = (age / scale) ** shape
    return -np.expm1(-hazard), scale * math.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard)


def age_cost(age, repair=5, scale=1000, shape=2.5):
    failing, up = cycle(age, scale, shape)
    return (repair * failing + 1 - failing) / up


def test_the_textbooks_age_is_found_and_used_by_every_later_stage():
    study = one_state(WEIBULL, repair=0, **AGE, **COSTS)
    tables = analyse(load_study(study))
    (best,), curve = tables["best_policies"].itertuples(), tables["cost_curve"]
    assert (best.block, best.key, best.method, best.at_edge) == ("unit", "replace.age", "exact", False)
    assert best.value == pytest.approx(493.05, abs=0.005)
    assert best.cost_rate == pytest.approx(0.00346204, abs=5e-9)
    assert best.saving == pytest.approx(age_cost(math.inf) - best.cost_rate)
    assert age_cost(np.array([best.low, best.high])) == pytest.approx(1.01 * best.cost_rate, rel=1e-4)
    assert curve["cost_rate"].to_numpy() == pytest.approx(age_cost(curve["value"].to_numpy()))
    assert tables["outages"]["cost_rate"].item() == best.cost_rate
    assert tables["maintenance_plan"]["replace_age"].item() == best.value
    assert "best_policy_assumes" in set(tables["findings"]["code"])


def test_the_outlook_is_for_the_age_found():
    def risk(age):
        study = one_state(WEIBULL, repair=0, replace={"age": age}, **COSTS)
        study = load_study(study | {"outlook": {"state": "on", "periods": [800]}})
        return (
            evaluate("outlook", study, {"sojourns": Output()}).tables["outlook"]["outage_probability"].item()
        )

    assert risk("best") == pytest.approx(risk(493.05), rel=0.05)


@pytest.mark.parametrize("seed", range(8))
def test_no_age_costs_less_than_the_one_found(seed):
    scale, shape, repair = np.exp(np.random.default_rng(seed).uniform((-5, 0.1, 0.05), (12, 2.5, 5))).tolist()
    life, costs = {"weibull": {"scale": scale, "shape": shape}}, {"repair": repair, "replace": 1}
    (best,), _ = search(one_state(life, repair=0, costs=costs, **AGE))
    least = age_cost(scale * np.geomspace(1e-4, 100, 50_000), repair, scale, shape).min()
    assert best.cost_rate == pytest.approx(least, rel=1e-6)


def test_a_simulated_age_and_its_saving_agree_with_the_formula():
    (best,), _ = search(one_state(WEIBULL, copies=2, repair=1e-6, **AGE, **COSTS) | ONE_CREW)
    assert best.method == "simulated"
    assert best.low < 493.05 < best.high
    assert age_cost(best.value) < 1.01 * age_cost(493.05)
    saving = 2 * (age_cost(math.inf) - age_cost(best.value))
    assert best.saving == pytest.approx(saving, abs=4 * best.saving_error)


@pytest.mark.parametrize("inspection", [0.01, 1, 30])
def test_the_interval_agrees_with_the_closed_form(inspection):
    def cost(every):
        failing = -math.expm1(-every / 1000)
        return (inspection + 20 * failing) / every + 1 - 1000 * failing / every

    costs = {"inspect": inspection, "repair": 20}
    (best,), said = search(with_outage_cost(one_state({"mean": 1000}, repair=0, costs=costs, **INTERVAL)))
    true = minimize_scalar(cost, bounds=(1, 1000))
    assert cost(best.value) < 1.005 * true.fun
    assert best.low < true.x < best.high
    assert best.cost_rate == pytest.approx(cost(best.value), abs=4 * best.standard_error)
    assert "warning" not in said.values()


@pytest.mark.parametrize("crews", [{}, ONE_CREW], ids=["exact", "simulated"])
@pytest.mark.parametrize("life", [{"mean": 1000}, {"weibull": {"scale": 1000, "shape": 0.8}}])
def test_parts_that_do_not_wear_out_are_run_to_failure(life, crews):
    (best,), said = search(one_state(life, copies=2, repair=20, **AGE, **COSTS) | crews)
    assert (best.value, best.high, best.saving) == (math.inf, math.inf, 0)
    assert "run_to_failure" in said
    assert said["downtime_is_free"] == "warning"


def test_ages_that_bear_on_each_other_are_found_together_and_shared_by_copied_structures():
    def cost(ages):
        failing, up = cycle(ages)
        down, repair = 50 * failing + 5 * (1 - failing), np.array([5, 20])
        work, (a, b) = (repair * failing + 1 - failing) / (up + down), down / (up + down)
        return work @ (2, 1) + 3000 * a**2 * b

    block = {"parts": {"part": 1}, "repair": 50, "replace": {"age": "best", "takes": 5}}
    blocks = {"a": block | COSTS, "b": block | {"costs": {"repair": 20, "replace": 1}}}
    study = HOURS | {
        "components": {"part": WEIBULL},
        "blocks": blocks | {"train": {"series": ["a"], "copies": 2}},
        "states": {"on": {"needs": {"parallel": ["train", "b"]}, "outage_cost": 3000}},
    }
    rows, said = search(study)
    true = minimize(cost, [400, 400], method="Nelder-Mead", options={"fatol": 1e-14})
    assert {row.block: row.value for row in rows} == pytest.approx(
        dict(zip("ab", true.x, strict=True)), rel=2e-3
    )
    assert "warning" not in said.values()


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        (INTERVAL, "best_policy_at_edge"),
        (INTERVAL | {"costs": {"inspect": 5000}}, "best_policy_at_edge"),
        (AGE | {"costs": {"repair": 5}}, "best_policy_at_edge"),
        (AGE | {"costs": {"repair": 5, "replace": 4.5}}, "cost_curve_flat"),
    ],
)
def test_an_edge_or_a_flat_curve_is_told(keys, code):
    (best,), said = search(with_outage_cost(one_state(WEIBULL, repair=1, **keys)))
    assert code in said
    assert best.at_edge == (code == "best_policy_at_edge") == ("best_policy" not in said)


def test_outages_too_rare_to_price_are_told():
    study = one_state({"mean": 1000}, copies=4, repair=1, costs={"inspect": 1}, **INTERVAL)
    assert search(with_outage_cost(study, 1e12))[1]["best_policy_rough"] == "warning"


def test_without_best_the_stage_is_empty():
    study = load_study(one_state(WEIBULL, repair=0, replace={"age": 500}, **COSTS))
    assert evaluate("best_policies", study, {"sojourns": Output()}).empty


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("repair: 1, replace: {age: best}, costs: {replace: 1}", "a failure costs nothing"),
        ("replace: {age: best}, costs: {repair: 5}", "Give 'fan' a `repair` time"),
        ("repair: 1, inspect: {every: best}, costs: {repair: 5}", "cheapest never to inspect"),
        ("replace: {age: optimal}", "like 90 days, or `best`"),
        ("replace: best", "as in {key: value}"),
    ],
)
def test_a_search_that_cannot_work_is_refused_at_its_line(tmp_path, keys, words):
    (tmp_path / "study.yaml").write_text(
        "format: 1\ntime_units: {sojourn: hour, lifetime: hour}\ncomponents: {part: {mean: 9}}\n"
        f"blocks:\n  fan: {{parts: {{part: 1}}, {keys}}}\nstates: {{running: {{needs: fan}}}}\n"
    )
    with pytest.raises(InputError) as refused:
        load_study(tmp_path / "study.yaml")
    (finding,) = refused.value.findings
    assert finding.row == 5
    assert words in finding.message


def test_a_block_that_never_wears_is_refused():
    with pytest.raises(InputError, match="'unit' never wears"):
        search(one_state({"rate": 0}, repair=1, **AGE, **COSTS))

"""An entry's figures, and what is solved again for it. All plants are made up."""

import copy
import dataclasses
import math

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML

from maintained_plants import model_of, one_state, random_study
from places import ROOT
from plants import STUDY, events, make_study, refresh, work_orders
from sojourn import analyse, load_study
from sojourn.models.maintained import solver
from sojourn.models.maintained.solver import Maintained
from sojourn.stages.run import Run, stages
from sojourn.tables.choices import BEST_POLICIES, COST_CURVE, WHAT_IF
from sojourn.tables.output import Output
from sojourn_assets.decisions import what_if_asset
from sojourn_pipelines.commands.check import check_studies

PUMPS = ROOT / "tests/figures/maintained/pumps.yaml"
FOURTH = {"blocks": {"pump": {"copies": 4}}}


def solved(content, **entries):
    output = Run(load_study(content | {"what_if": entries}), {"sojourns": Output()}).output("what_if")
    return output[WHAT_IF].set_index(["name", "quantity"]), {each.code: each for each in output.findings}


def figures(model):
    first = {"mean_lifetime": model.first_outage.mean, "risk_time": model.first_outage.curve.risk_time}
    return pd.Series(first | model.long_run.figures._asdict()).drop("shortfall")


def test_the_right_values_of_a_fourth_pump_and_a_second_crew():
    crew = {"maintenance": {"crews": {"fitters": 2}}}
    rows, findings = solved(YAML(typ="safe").load(PUMPS), fourth=FOURTH, crew=crew)
    down = rows.xs("unavailability", level="quantity")
    assert down["value"].to_dict() == pytest.approx({"fourth": 2.122051e-3, "crew": 3.035885e-3}, rel=1e-6)
    assert down["current"].tolist() == pytest.approx([4.941593e-3] * 2, rel=1e-6)
    assert rows["change"].tolist() == pytest.approx((rows["value"] - rows["current"]).tolist())
    assert (set(rows["model"]), set(rows["method"]), findings) == ({"maintained"}, {"exact"}, {})


@pytest.mark.parametrize("seed", range(3))
def test_an_entry_gives_what_the_study_edited_by_hand_does(seed):
    content, rng = random_study(seed), np.random.default_rng(seed)
    by_hand, (one, other) = copy.deepcopy(content), rng.choice(["a", "b", "c"], 2).tolist()
    block = {"copies": content["blocks"][one]["copies"] + 1, "repair": rng.uniform(0.5, 3)}
    mean, cost, wear = rng.uniform(5, 50), rng.uniform(1, 9), rng.random()
    by_hand["blocks"][one].update(block)
    by_hand["components"][other]["mean"] = mean
    del by_hand["components"][other]["rate"]
    by_hand["states"]["y"]["outage_cost"] = cost
    by_hand["idle_wear"] = wear
    entry = {"blocks": {one: block}, "components": {other: {"mean": mean}}, "idle_wear": wear}
    rows, findings = solved(content, it=entry | {"states": {"y": {"outage_cost": cost}}})
    for column, study in (("value", by_hand), ("current", content)):
        assert rows.loc["it", column].to_dict() == pytest.approx(figures(model_of(study)).to_dict())
    assert "what_if_price_left_out" in findings


def test_without_maintenance_the_model_is_ageing_until_an_entry_has_some():
    content = one_state({"rate": [0.5, 2]}, copies=2) | {"risk": {"critical_level": 2}}
    third, repair = {"blocks": {"unit": {"copies": 3}}}, {"maintenance": {"repair": 0.1}}
    rows, findings = solved(content, third=third, repair=repair)
    means = rows.xs("mean_lifetime", level="quantity")
    assert means["model"].to_dict() == {"third": "ageing", "repair": "maintained"}
    assert means["current"].tolist() == pytest.approx([(1 + 1 / 2) / 2] * 2)
    assert means["value"].tolist() == pytest.approx([(1 + 1 / 2 + 1 / 3) / 2, (3 * 2 + 10) / (2 * 2**2)])
    assert list(rows.loc["third"].index) == ["mean_lifetime", "risk_time"]
    assert np.isnan(rows.loc[("repair", "unavailability"), "current"])
    assert findings["what_if_other_model"].data == {"what_if": "repair"}


def test_idle_wear_reaches_the_ageing_model():
    content = one_state({"rate": 1})
    content["states"]["off"] = {"needs": "nothing"}
    each = {"probability": 1, "mean": 1}
    content["operation"] = {"initial": {"on": 1}, "transitions": {"on": {"off": each}, "off": {"on": each}}}
    mean = solved(content, it={"idle_wear": 0})[0].loc["it", "mean_lifetime"]
    # Half of the sojourns in `on` end in failure, and half of those in `off` hide one if it wears there.
    assert (mean["model"], mean["current"], mean["value"]) == (
        "ageing",
        pytest.approx(4 / 3),
        pytest.approx(2),
    )


def test_only_the_checks_that_an_entry_newly_trips_are_passed_on():
    content = one_state({"mean": 100}, needs=2, copies=3, repair=1, running=1)
    slow, never = ({"blocks": {"unit": {"repair": repair}}} for repair in (500, "never"))
    findings = solved(content, slow=slow, never=never)[1]
    assert {code: each.data["what_if"] for code, each in findings.items()} == {
        "what_if_repair_outlasts_life": "slow",
        "what_if_never_repaired": "never",
    }


def test_an_entry_finds_its_own_best_age_and_a_failed_search_spoils_no_other():
    content = one_state({"weibull": {"scale": 1000, "shape": 2.5}}, repair=0, costs={"repair": 5})
    best = {"blocks": {"unit": {"replace": {"age": "best"}, "costs": {"replace": 1}}}}
    entries = {"lasting": best | {"components": {"part": {"rate": 0}}}, "renew": best}
    study = load_study(content | {"what_if": entries, "simulation": {"runs": 200}})
    output = Run(study, {"sojourns": Output()}).output("what_if")
    assert output[BEST_POLICIES].set_index("what_if")["value"].to_dict() == pytest.approx(
        {"renew": 493.05}, rel=1e-3
    )
    assert set(output[COST_CURVE]["what_if"]) == set(output[WHAT_IF]["name"]) == {"renew"}
    cost = output[WHAT_IF].set_index("quantity").loc["cost_rate", ["current", "value"]]
    assert cost.tolist() == pytest.approx([5 / (1000 * math.gamma(1.4)), 0.00346204], rel=1e-5)
    (error,) = (each for each in output.findings if each.severity == "error")
    assert error.message.startswith("What if 'lasting': 'unit' never wears")


def test_a_simulated_entry_shares_its_luck_and_says_where_it_falls_short(monkeypatch):
    monkeypatch.setattr(solver, "REQUESTED_STEPS", 2e5)
    block = {"copies": 2, "running": 1, "idle_wear": 0, "repair": {"family": "fixed", "value": 1}}
    content = one_state({"mean": 5}, **block) | {"simulation": {"runs": 500}}
    slower = {"blocks": {"unit": {"repair": {"value": 1.02}}}}
    lasting = {"components": {"old": {"weibull": {"scale": 1e6, "shape": 3}}}}
    lasting["blocks"] = {"casing": {"parts": {"old": 1}, "repair": 1}}
    lasting["states"] = {"on": {"needs": {"series": ["casing", {"parallel": ["unit"]}]}}}
    rows, findings = solved(
        content, slower=slower, lasting=lasting, many={"blocks": {"unit": {"copies": 20}}}
    )
    down = rows.loc["slower", "unavailability"]
    assert 0 < down["standard_error"] < down["value_error"]  # apart, it would be 1.4 times as large
    assert rows.loc[("many", "unavailability"), "method"] == "bound"
    assert {code: each.data["what_if"] for code, each in findings.items()} == {
        "what_if_simulation_not_settled": "lasting",
        "what_if_too_few_outages": "many",
        "what_if_first_outage_not_found": "many",
    }


def test_learnt_laws_stay_as_they_were_learnt_unless_the_entry_gives_a_figure():
    def trains(copies, life, repair):
        content = one_state(life, repair=repair) | {"states": {"on": {"needs": {"parallel": ["train"]}}}}
        content["blocks"]["train"] = {"series": ["unit"], "copies": copies}
        return content

    entries = {
        "third": {"blocks": {"train": {"copies": 3}}},
        "given": {"components": {"part": {"rate": 0.01}}},
    }
    records = {"block": "unit", "observed": {"start": "2026-01-01", "end": "2026-01-12"}}
    content = trains(2, {"learn": "rate"}, "learn") | {"failures": records, "what_if": entries}
    orders = work_orders().drop(columns="unit")
    tables = analyse(load_study(content | {"uncertainty": {"resamples": 0}}), failures=orders)
    down = tables["what_if"].query("quantity == 'unavailability'").set_index("name")["value"]
    rate = len(orders) / (2 * 11 * 24 - 2 * len(orders))  # two copies, less the repairs of two hours
    assert down.to_dict() == pytest.approx(
        {"third": (2 * rate / (1 + 2 * rate)) ** 3, "given": (0.02 / 1.02) ** 2}, rel=1e-6
    )


def test_a_further_crew_is_said_not_to_shorten_learnt_repairs():
    records = {"block": "unit", "observed": {"start": "2026-01-01", "end": "2026-01-12"}}
    content = one_state({"rate": 0.02}, copies=2, repair="learn") | {
        "failures": records,
        "maintenance": {"crews": 1},
        "what_if": {"crew": {"maintenance": {"crews": 2}}, "copy": {"blocks": {"unit": {"copies": 3}}}},
        "simulation": {"runs": 200},
        "uncertainty": {"resamples": 0},
    }
    findings = analyse(load_study(content), failures=work_orders().drop(columns="unit"))["findings"]
    (message,) = findings.query("code == 'what_if_wait_was_learnt'")["message"]
    assert message.startswith("What if 'crew'")


def test_a_mistake_in_a_mapping_spoils_nothing_else_and_fails_the_check():
    entries = {"bad": {"blocks": {"units": {"copies": 3}}}, "good": {"blocks": {"unit": {"copies": 3}}}}
    study = load_study(one_state({"rate": 1}, copies=2) | {"what_if": entries})
    with pytest.warns(UserWarning, match="What if 'bad': blocks.units: .* Did you mean 'unit'"):
        tables = analyse(study)
    assert set(tables["what_if"]["name"]) == {"good"}
    assert tables["headline"][["errors", "ageing_mean"]].iloc[0].tolist() == pytest.approx([1, 1.5])
    (check,) = what_if_asset.checks
    assert not check.result(study.what_if["bad"].findings).passed


@pytest.mark.slow
def test_each_entry_is_solved_once_and_no_other_stage_runs(tmp_path, monkeypatch, capsys):
    def run_with(*lines, rate=2.5):
        text = study.replace("2.5", str(rate)) + "what_if:\n" + "".join(f"  {line}\n" for line in lines)
        (folder / "study.yaml").write_text(text)
        solves.clear(), ran.clear()
        run = refresh(folder, "what_if")
        for name in stages() if rate == 2.5 else ():
            run.output(name)
        return run

    def copies(name, count):
        return f"{name}: {{blocks: {{line: {{copies: {count}}}}}}}"

    def counted(model, real=Maintained.exact_lifetime):
        solves.append(model.equipment.plant.blocks["line"].copies)
        return real(model)

    def watched(stage):
        return dataclasses.replace(
            stage, function=lambda **given: ran.add(stage.name) or stage.function(**given)
        )

    study = STUDY[: STUDY.index("renewal:")] + "uncertainty: {resamples: 0}\nmaintenance: {repair: 2 days}\n"
    folder, solves, ran = make_study(tmp_path / "station", study, first=events(40)), [], set()
    monkeypatch.setattr(Maintained, "exact_lifetime", counted)
    for name, stage in stages().items():
        monkeypatch.setitem(stages(), name, watched(stage))
    run_with()

    first = run_with(copies("a", 3), copies("b", 4))
    assert (solves, ran, first.deliveries["logs"].files_read) == ([3, 4], {"what_if"}, 0)
    moved = run_with("# moved", copies("a", 3), copies("b", 4))
    assert (ran, moved.intake.fingerprint) == (set(), first.intake.fingerprint)
    changed = run_with(copies("c", 1), copies("b", 5), copies("a", 3))
    assert (solves, ran) == ([1, 5], {"what_if"})
    kept = changed.outputs["what_if"][WHAT_IF].query("name != 'c'").reset_index(drop=True)
    for padding in ([], ["# moved"]):
        output = run_with(*padding, copies("bad", 0), copies("b", 5), copies("a", 3)).outputs["what_if"]
        line = study.count("\n") + 2 + len(padding)
        assert (solves, ran, output.findings[0].row) == ([], {"what_if"}, line)
        pd.testing.assert_frame_equal(output[WHAT_IF], kept)
    assert check_studies([folder]) == 2
    assert f"line {line}: What if 'bad': blocks.line.copies: 0 is too small" in capsys.readouterr().err

    run_with(copies("a", 3), rate=5)
    assert solves == [2, 3]
    assert len(list((folder / "results/cache/what_if").iterdir())) == 2  # the entry, and the whole

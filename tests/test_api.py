"""Simple studies through `analyse`, against values worked out by hand."""

import math

import pandas as pd
import pytest

from editions import Page, analysed, study_of

MODELS = ["mixture", "restart", "ageing"]
PAIR = {
    "components": {"pump": {"rate": [2, 4]}},
    "blocks": {"line": {"copies": 2, "parts": {"pump": 1}}},
    "renewal": {"mean": 0.25},
    "simulation": {"runs": 200},
}
EITHER = {"needs": {"parallel": ["line"]}}


@pytest.mark.parametrize("log", [None, pd.DataFrame({"state": ["run", "run"], "duration": [3, 4]})])
def test_a_plant_with_one_state_has_that_state_s_lifetime_under_every_model(log):
    edition = analysed(study_of(**PAIR, states={"run": EITHER}, optimize={"bounds": {"run": [0, 1]}}), log)
    tables = edition.tables
    assert set(tables["findings"]["severity"]) == {"info"}
    assert tables["states"]["limit_probability"].tolist() == [1]
    assert tables["lifetimes"]["mean"].tolist() == pytest.approx([0.75, 0.375] * 6)
    first = -math.log(1 - math.sqrt(0.05)) / 2
    assert tables["lifetimes"]["risk_time"].tolist() == pytest.approx([first, first / 2] * 6)
    assert tables["availability"]["availability"].tolist() == pytest.approx([0.75] * 6)
    assert "the plant lasts 274 days" in Page(edition).text()


def test_the_models_stand_side_by_side_with_the_current_mix_first():
    study = study_of(
        **PAIR,
        states={"run": EITHER, "off": {"needs": "nothing"}},
        operation={"transitions": {"run": {"off": {"mean": 10}}, "off": {"run": {"mean": 30}}}},
        optimize={"bounds": {"run": [0.1, 0.9], "off": [0.1, 0.9]}},
    )
    edition = analysed(study)
    wanted = [[scenario, model] for scenario in ("current", "optimal") for model in MODELS]
    for name in ("lifetimes", "risk_curve", "availability"):
        assert edition.tables[name][["scenario", "model"]].drop_duplicates().to_numpy().tolist() == wanted
    assert "its mean lifetime would be unlimited" in Page(edition).text()

import pytest

from places import DATA
from sojourn import load_study
from sojourn.stages.equipment.component_laws import lifetimes_in
from sojourn.stages.run import Run, stages
from sojourn.tables.equipment import COMPONENT_LIVES
from sojourn.tables.output import Output
from stage_runs import evaluate

EXAMPLES = sorted(path.parent for path in DATA.glob("*/study.yaml"))
AWKWARD = {
    "format": 1,
    "time_units": {"sojourn": "hour", "lifetime": "year"},
    "components": {
        "z": {"weibull": {"scale": [3, 1 / 3], "shape": 1.7}, "in_state": {"nan": {"rate": [0, 1e-300]}}},
        "None": {"mean": [7, 3]},
    },
    "blocks": {"line": {"parts": {"z": 2, "None": 1}}, "train": {"copies": 2, "series": ["line"]}},
    "states": {"nan": {"needs": {"parallel": ["train"]}}, "off": {"needs": "nothing"}},
}


@pytest.mark.parametrize(
    "source",
    [AWKWARD, *(path for path in EXAMPLES if not (path / "failures").exists())],
    ids=lambda source: getattr(source, "name", "awkward"),
)
def test_the_plant_comes_through_its_tables_whole_and_in_order(source):
    study = load_study(source)
    assert repr(lifetimes_in(evaluate("component_laws", study, {})).plant) == repr(study.plant)


def test_only_the_stages_that_make_its_laws_take_equipment_from_the_study():
    taking = [name for name, each in stages().items() if {"plant", "components", "blocks"} & {*each.settings}]
    assert taking == ["exposure", "component_laws"]


def test_other_laws_from_this_stage_reach_every_model():
    study = load_study(DATA / "five-states")
    before = Run(study, {"sojourns": Output()})
    own = before.output("component_laws")
    doubled = own[COMPONENT_LIVES].assign(rate=lambda lives: 2 * lives["rate"])
    after = Run(
        study, {"sojourns": Output(), "component_laws": Output({**own.tables, COMPONENT_LIVES.name: doubled})}
    )
    ratios = (
        after.tables["lifetimes"].set_index("model")["mean"]
        / before.tables["lifetimes"].set_index("model")["mean"]
    )
    assert ratios["mixture"].tolist() == pytest.approx([0.5, 0.5])
    assert set(ratios.index) == {"mixture", "restart", "ageing"} and (ratios < 0.7).all()

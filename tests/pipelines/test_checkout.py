"""`dagster dev` and `dg` find the checkout's definitions, over the examples."""

import os
import runpy
import tomllib
from unittest.mock import patch

from places import DATA, ROOT

TOOLS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]


def studies(**variables):
    with patch.dict(os.environ, variables):
        return runpy.run_module(TOOLS["dagster"]["module_name"])["defs"]().resources["studies"].stores()


def test_the_code_location_serves_the_examples_unless_told_otherwise(station):
    assert set(studies()) == {path.parent.name for path in DATA.glob("*/study.yaml")}
    assert set(studies(SOJOURN_STUDIES=str(station))) == {"station"}


def test_dg_has_the_same_location_and_the_folders_that_it_looks_for():
    project = TOOLS["dg"]["project"]
    assert project["code_location_target_module"] == TOOLS["dagster"]["module_name"]
    for key in ("root_module", "defs_module"):
        assert ROOT.joinpath("src", *project[key].split(".")).is_dir()

"""The docs' examples run, and the docs keep up with the product."""

import re
import runpy
import tomllib

import duckdb
import pandas as pd
import pytest

from places import ROOT
from plants import events
from sojourn import analyse
from sojourn.study.loading import parse_study
from surface import surface

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def examples(page, language):
    return re.findall(
        rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL
    )


def test_the_python_example_prints_what_it_says(capsys):
    (code,) = examples("commands.md", "python")
    exec(code, {})
    assert capsys.readouterr().out.strip() == code.rpartition("# ")[2].strip()


@pytest.mark.parametrize(
    "query", examples("bi.md", "sql"), ids=lambda query: re.search(r"(\w+)\.parquet", query)[1]
)
def test_the_sql_runs_in_duckdb(station, monkeypatch, query):
    monkeypatch.chdir(station.parent)
    rows = duckdb.connect(config={"autoinstall_known_extensions": False}).sql(query).df()
    assert set(rows["study"]) == {"station"}


def test_the_example_study_gives_all_three_models():
    study = parse_study(examples("study.md", "yaml")[0].encode() + b"simulation: {runs: 500}")
    log = events().replace("flush", "off").set_axis(["Machine", "Status", "Stamp"], axis=1)
    lifetimes = analyse(study, log)["lifetimes"]
    assert set(lifetimes["model"]) == {"mixture", "restart", "ageing"}


def test_the_data_dictionary_is_current():
    dictionary = runpy.run_path(ROOT / "docs/generate.py")["dictionary"]
    assert (ROOT / "docs/tables.md").read_text(encoding="utf-8") == dictionary(), "run docs/generate.py"


def test_every_key_command_and_flag_is_documented():
    words = set(re.findall(r"[\w-]+", " ".join(page.read_text(encoding="utf-8") for page in PAGES)))
    names = [entry for kind in ("api", "commands", "study keys", "checks") for entry in surface()[kind]]
    assert [name for name in names if re.split(r"[. ]", name)[-1] not in words] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_wheel_lists_every_example():
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    files = [*ROOT.glob("data/*/study.yaml"), *ROOT.glob("data/*/logs/*"), ROOT / "dagster.yaml"]
    assert wheel["force-include"].keys() == {path.relative_to(ROOT).as_posix() for path in files}


def test_the_script_rebuilds_the_examples_log():
    folder = ROOT / "data/oil-terminal"
    rebuilt = runpy.run_path(folder / "reconstruct.py")["reconstruct"]()
    pd.testing.assert_frame_equal(rebuilt, pd.read_parquet(folder / "logs/reconstructed.parquet"))

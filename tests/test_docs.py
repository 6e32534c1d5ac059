"""The docs' examples run, and the docs keep up with the product."""

import math
import re
import runpy
import tomllib

import duckdb
import pandas as pd
import pytest
from pydantic import TypeAdapter

from places import ROOT
from plants import events
from sojourn import Study, analyse
from sojourn.input_folders import INPUT_FOLDERS
from sojourn.study.document import Document
from sojourn.study.loading import parse_study
from sojourn.study.messages import sections_in
from surface import surface

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def text(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text(page), re.DOTALL)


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


def test_the_example_study_gives_every_model():
    study = parse_study(examples("study.md", "yaml")[0].encode() + b"simulation: {runs: 500}")
    log = events().replace("flush", "off").set_axis(["Machine", "Status", "Stamp"], axis=1)
    lifetimes = analyse(study, log)["lifetimes"]
    assert set(lifetimes["model"]) == {"mixture", "restart", "ageing", "maintained"}


def test_the_learning_example_is_a_study():
    study = parse_study(examples("learning.md", "yaml")[0].encode())
    assert [each.method for each in study.learning.values()] == ["rate", "rate_by_state", "weibull", None]


def test_the_best_age_is_the_one_that_its_page_quotes():
    (example,) = (each for each in examples("maintenance.md", "yaml") if "age: best" in each)
    hours = analyse(parse_study(example.encode()))["best_policies"]["value"].item()
    assert f"at an age of {hours / 24:.1f} days" in text("maintenance.md")


def test_the_example_of_experts_figures_needs_no_log():
    head = "format: 1\ntime_units: {sojourn: hour, lifetime: year}\n"
    study = parse_study((head + examples("operation.md", "yaml")[0]).encode())
    shares = analyse(study)["states"].set_index("state")["limit_probability"]
    pumping = 0.9 * 700 + 0.1 * 400 * math.gamma(1 + 1 / 1.5)
    assert shares["pumping"] == pytest.approx(pumping / (pumping + 0.9 * 975 + 0.1 * 480))


@pytest.mark.parametrize(
    "page",
    [page for page in sorted(ROOT.glob("docs/*.md")) if examples(page, "yaml")],
    ids=lambda page: page.name,
)
def test_every_section_of_a_yaml_example_is_valid(page):
    """Most examples are fragments, so the names that sections share are not checked."""
    for example in examples(page, "yaml"):
        for key, section in Document(page.name).parse(example).items():
            adapter = TypeAdapter(Study.model_fields[key].rebuild_annotation())
            assert adapter.validate_python(section, context={"lifetime_unit": "year"}) is not None


def test_the_data_dictionary_is_current():
    dictionary = runpy.run_path(ROOT / "docs/generate.py")["dictionary"]
    assert (ROOT / "docs/tables.md").read_text(encoding="utf-8") == dictionary(), "run docs/generate.py"


def study_keys():
    """Each key by its shortest path, with * for a user's name. Sections may share a key by inheritance."""
    paths, waiting = {}, [(Study, "")]
    for section, path in waiting:
        for key, field in section.model_fields.items():
            owner = [each for each in section.__mro__ if key in getattr(each, "model_fields", ())][-1]
            if (owner, key) not in paths:
                inner = list(sections_in(field.annotation))
                only_a_heading = section is Study and inner and not inner[0][1]
                paths[owner, key] = None if only_a_heading else path + (field.alias or key)
                waiting += [(each, f"{path}{key}.{'*.' * names}") for each, names in inner]
    return list(filter(None, paths.values()))


def listed(page):
    """The code in the first column of a page's tables."""
    rows = [re.split(r"(?<!\\)\|", line)[1:] for line in page.splitlines() if line.startswith("| ")]
    return [code for row in rows for code in re.findall(r"`([^`]+)`", row[0])]


def undocumented(study_page, logs_page):
    keys = {key for key in study_keys() if not key.startswith("failures.")}
    return sorted(keys - {*listed(study_page), *(f"log.{key}" for key in listed(logs_page))})


def test_every_study_key_has_a_row_in_the_reference():
    study_page, logs_page = text("study.md"), text("logs.md")
    assert undocumented(study_page, logs_page) == []
    assert undocumented(study_page.replace("`renewal.mean`", "`mean`"), logs_page) == ["renewal.mean"]
    assert undocumented("", logs_page) == sorted(
        key for key in study_keys() if not key.startswith(("log.", "failures."))
    )


def test_every_key_of_failure_records_has_a_row_on_their_page():
    keys = {key.removeprefix("failures.") for key in study_keys() if key.startswith("failures.")}
    assert "items" in keys
    assert keys <= {*listed(text("failures.md"))}


def test_the_reference_has_no_key_that_the_study_lacks():
    assert {key for key in listed(text("study.md")) if re.fullmatch(r"\w+\.[\w.*]+", key)} <= {*study_keys()}


def test_every_command_flag_function_and_check_has_its_row():
    rows, names = listed(text("commands.md")), surface()
    for name in names["commands"]:
        command, _, flag = name.partition(" ")
        assert any(row.split()[:2] == ["sojourn", command] and flag in row for row in rows), name
    for name in names["api"]:
        function, _, parameter = name.partition(" ")
        assert any(row.partition("(")[0] == function and parameter in row for row in rows), name
    assert {name.split()[1] for name in names["checks"]} <= {*rows}


def test_the_findings_and_columns_that_the_manual_lists_exist():
    source = " ".join(path.read_text(encoding="utf-8") for path in ROOT.glob("src/**/*.py"))
    known = set(re.findall(r"\w+", source + str(surface())))
    pages = [page for page in PAGES if page.name != "architecture.md"]
    names = {name for page in pages for name in listed(text(page)) if re.fullmatch(r"[a-z]+(_[a-z]+)+", name)}
    assert "too_few_outages" in names
    assert names - known == set()


def anchors(page):
    """Those that GitHub gives the headings. A comment in a block of code is no heading."""
    prose = re.sub(r"```.*?```", "", page, flags=re.DOTALL)
    headings = re.findall(r"^#+ (.+)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", text(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(text(target))):
            yield link


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_to_a_page_and_a_heading(page):
    assert list(broken_links(page)) == []


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    links = "[a](#keys-under-log) [b](page.md#keys-under-log) [c](#comment) [d](page.md#keys) [e](other.md)"
    page.write_text(f"## Keys under `log`\n```sh\n# comment\n```\n{links}")
    assert list(broken_links(page)) == ["#comment", "page.md#keys", "other.md"]


def test_the_wheel_lists_every_example():
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    files = [*ROOT.glob("data/*/study.yaml"), ROOT / "dagster.yaml"]
    files += [path for folder in INPUT_FOLDERS for path in ROOT.glob(f"data/*/{folder}/*")]
    assert wheel["force-include"].keys() == {path.relative_to(ROOT).as_posix() for path in files}


def test_the_script_rebuilds_the_examples_log():
    folder = ROOT / "data/oil-terminal"
    rebuilt = runpy.run_path(folder / "reconstruct.py")["reconstruct"]()
    pd.testing.assert_frame_equal(rebuilt, pd.read_parquet(folder / "logs/reconstructed.parquet"))
